"""The parts of `avoid`: its inputs, its full screenings and its result."""

from orbsieve.api.avoidance.result import Avoidance

__all__ = ["Avoidance"]
