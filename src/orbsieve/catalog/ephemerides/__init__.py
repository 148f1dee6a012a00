"""Trajectories that are given as tables of states."""
