"""Screening by probability: every minimum of the distance whose risk may reach a limit."""
