"""Errors of element sets, learned from the differences between those of a history."""
