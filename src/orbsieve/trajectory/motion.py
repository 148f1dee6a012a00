"""Where each object is, for kernels: TEME, km and km/s, at seconds from the window's start.

The answers hold within an object's spans (`Trajectories.spans`); nothing here checks for that.
"""

from typing import Any, NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.vectors import Vector
from orbsieve.support.arrays import Floats, Ints
from orbsieve.trajectory.sgp4.propagator import GOOD, Propagator, propagate
from orbsieve.trajectory.sgp4.sampling import sample_orbit, sample_scratch
from orbsieve.trajectory.tables.packed import Tables, table_state

__all__ = [
    "Motion",
    "evaluate",
    "is_tabulated",
    "position_km",
    "sample_positions",
    "sample_scratch",
    "state",
]


class Motion(NamedTuple):
    """The objects with element sets, then the ephemerides, in the order of the catalogue."""

    propagator: Propagator  # a row for each leg of the timeline
    tables: Tables
    first_leg: Ints  # an object's rows of the propagator run from its entry up to the next one
    from_s: Floats  # when each leg takes over from the one before

    @classmethod
    def of(cls, propagator: Propagator, tables: Tables) -> "Motion":
        """With an object for each element set."""
        count = len(propagator.orbits)
        return cls(propagator, tables, np.arange(count + 1), np.full(count, -np.inf))


@kernel
def is_tabulated(motion: Motion, index: int) -> bool:
    return index >= _listed(motion)


@kernel
def position_km(motion: Motion, index: int, time_s: float) -> Vector:
    return _coded_state(motion, np.int64(index), time_s)[1]


@kernel
def state(motion: Motion, index: int, time_s: float) -> tuple[Vector, Vector]:
    """Position and velocity. SGP4's velocity is not exactly the derivative of its position."""
    return _coded_state(motion, np.int64(index), time_s)[1:]


@routine
def sample_positions(
    motion: Motion, index: int, times_s: Floats, out: Floats, scratch: Floats
) -> None:
    """Fill `out[:3, k]` with the position at `times_s[k]`, five times faster than one by one.

    The times lie within one span.
    """
    if not is_tabulated(motion, index):
        leg = _leg_at(motion, index, times_s[0] if len(times_s) else 0.0)
        sample_orbit(motion.propagator, leg, times_s, out, scratch)
        return
    row = index - _listed(motion)
    for k in range(len(times_s)):
        out[0, k], out[1, k], out[2, k] = table_state(motion.tables, row, times_s[k])[0]


def evaluate(motion: Motion, indices: Ints, times_s: Floats) -> tuple[Floats, Ints]:
    """From Python: a row of position and velocity, and SGP4's error code, per index and time."""
    pairs = np.broadcast_arrays(np.atleast_1d(indices), times_s)
    indices, times_s = pairs[0].astype(np.int64, order="C"), pairs[1].astype(float, order="C")
    states, codes = np.empty((*indices.shape, 6)), np.empty(indices.shape, np.int64)
    _evaluate(motion, indices.ravel(), times_s.ravel(), states.reshape(-1, 6), codes.ravel())
    return states, codes


@compiled
def _evaluate(motion: Motion, indices: Ints, times_s: Floats, states: Floats, codes: Ints) -> None:
    for k in range(len(indices)):
        codes[k], position, velocity = _coded_state(motion, indices[k], times_s[k])
        states[k, 0], states[k, 1], states[k, 2] = position
        states[k, 3], states[k, 4], states[k, 5] = velocity


@kernel
def _coded_state(motion: Motion, index: Any, time_s: float) -> tuple[int, Vector, Vector]:
    """Callers widen the index first, so that this is compiled for one integer type only."""
    if not is_tabulated(motion, index):
        return propagate(motion.propagator, _leg_at(motion, index, time_s), time_s)
    position, velocity = table_state(motion.tables, index - _listed(motion), time_s)
    return GOOD, position, velocity


@kernel
def _listed(motion: Motion) -> int:
    return len(motion.first_leg) - 1


@kernel
def _leg_at(motion: Motion, index: int, time_s: float) -> int:
    """At a change of set, the later one answers."""
    low: int = motion.first_leg[index]
    end = motion.first_leg[index + 1]
    while end - low > 1:
        middle = (low + end) // 2
        if motion.from_s[middle] <= time_s:
            low = middle
        else:
            end = middle
    return low
