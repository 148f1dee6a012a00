"""Collision avoidance: a linear model proposes burns, and a full propagation judges each one."""
