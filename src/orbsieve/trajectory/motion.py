"""Where each object is, for kernels: TEME, km and km/s, at seconds from the window's start.

The answers hold within an object's spans (`Trajectories.spans`); nothing here checks for that.
"""

from typing import Any, NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine, unsigned
from orbsieve.kernels.vectors import Vector, put_state
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.trajectory.sgp4.orbit import ORBIT
from orbsieve.trajectory.sgp4.propagator import GOOD, Propagator, propagate
from orbsieve.trajectory.sgp4.sampling import (
    BLOCK,
    sample_orbit,
    sample_orbits,
    sample_scratch,
    sampled_state,
)
from orbsieve.trajectory.tables.packed import Tables, table_state

__all__ = [
    "Motion",
    "Request",
    "answer",
    "evaluate",
    "evaluate_pairs",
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

    The times ascend.
    """
    if len(times_s) and not is_tabulated(motion, index):
        leg = _leg_at(motion, index, times_s[0])
        if leg == _leg_at(motion, index, times_s[-1]):
            sample_orbit(motion.propagator, leg, times_s, out, scratch)
            return
    for k in range(len(times_s)):
        out[0, k], out[1, k], out[2, k] = position_km(motion, index, times_s[k])


def evaluate(motion: Motion, indices: Ints, times_s: Floats) -> tuple[Floats, Ints]:
    """From Python: a row of position and velocity, and SGP4's error code, per index and time.

    It is several times faster than `state` one by one, even with another object for each.
    """
    indices, times_s = np.broadcast_arrays(np.atleast_1d(indices), times_s)
    states, codes = _by_rows(motion, indices.reshape(-1), times_s.reshape(-1, 1))
    return states.reshape(*indices.shape, 6), codes.reshape(indices.shape)


def evaluate_pairs(motion: Motion, pairs: Records, times_s: Floats) -> Floats:
    """`[pair, side, time, 6]`, for records with a `first` and a `second`, by rows of times."""
    indices = np.column_stack([pairs["first"], pairs["second"]]).reshape(-1)
    states = _by_rows(motion, indices, times_s.repeat(2, axis=0))[0]
    return states.reshape(len(pairs), 2, *states.shape[1:])


class _Lanes(NamedTuple):
    rows: Ints
    orbits: Records
    times_s: Floats
    scratch: Floats


class Request(NamedTuple):
    """For each index a row of times, which ascend; and room for the answers."""

    indices: Ints
    times_s: Floats
    states: Floats
    codes: Ints
    lanes: _Lanes

    @classmethod
    def of(cls, indices: Ints, times_s: Floats) -> "Request":
        indices, times_s = indices.astype(np.int64), times_s.astype(float, order="C")
        lanes = _Lanes(
            np.empty(BLOCK, np.int64), np.empty(BLOCK, ORBIT), np.empty(BLOCK), sample_scratch()
        )
        shape = times_s.shape
        return cls(indices, times_s, np.empty((*shape, 6)), np.empty(shape, np.int64), lanes)


def _by_rows(motion: Motion, indices: Ints, times_s: Floats) -> tuple[Floats, Ints]:
    request = Request.of(indices, times_s)
    _evaluate(motion, request)
    return request.states, request.codes


@compiled
def _evaluate(motion: Motion, request: Request) -> None:
    answer(motion, request)


@routine
def answer(motion: Motion, request: Request) -> None:
    """Near-Earth sets go through vector lanes. The rest, and any error, are done one by one."""
    indices, times_s, _, _, lanes = request
    count = 0
    for row, index in enumerate(indices):
        leg = -1 if is_tabulated(motion, index) else _leg_at(motion, index, times_s[row, 0])
        is_one_leg = leg >= 0 and leg == _leg_at(motion, index, times_s[row, -1])
        if is_one_leg and motion.propagator.orbits[leg].deep_row < 0:
            lanes.rows[count], lanes.orbits[count] = row, motion.propagator.orbits[leg]
            count += 1
        else:
            for column in range(times_s.shape[1]):
                _answer_one(motion, request, row, column)
        if count == BLOCK or (count and row == len(indices) - 1):
            _answer_lanes(motion, request, count)
            count = 0


@kernel
def _answer_lanes(motion: Motion, request: Request, count: int) -> None:
    _, times_s, states, codes, lanes = request
    for column in range(times_s.shape[1]):
        for k in range(count):
            lanes.times_s[k] = times_s[unsigned(lanes.rows[k]), column]
        sample_orbits(lanes.orbits, lanes.times_s, count, lanes.scratch)
        for k in range(count):
            row = unsigned(lanes.rows[k])
            is_good, position, velocity = sampled_state(lanes.scratch, k)
            codes[row, column] = GOOD
            put_state(states[row, column], position, velocity)
            if not is_good:
                _answer_one(motion, request, lanes.rows[k], column)


@routine
def _answer_one(motion: Motion, request: Request, row: int, column: int) -> None:
    time_s = request.times_s[row, column]
    code, position, velocity = _coded_state(motion, request.indices[row], time_s)
    request.codes[row, column] = code
    put_state(request.states[row, column], position, velocity)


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
