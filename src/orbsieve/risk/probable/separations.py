"""The distance of a pair at evenly spaced times, which come far cheaper together than singly."""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.vectors import Vector, norm
from orbsieve.risk.minima import Pair, distance_km
from orbsieve.screening import parabola
from orbsieve.support.arrays import Floats
from orbsieve.trajectory.motion import Motion, sample_positions, sample_scratch

RUN = 32  # samples at a time
POLISH_S = 0.5


class Room(NamedTuple):
    """Working space for one thread."""

    times_s: Floats
    positions_km: Floats  # [side, axis, time]
    run_km: Floats
    scratch: Floats

    @classmethod
    def empty(cls) -> "Room":
        return cls(np.empty(RUN), np.empty((2, 3, RUN)), np.empty(RUN), sample_scratch())


@routine
def fill_run(motion: Motion, pair: Pair, first: int, room: Room) -> None:
    """Fill `run_km` as `distance_km` would, from a multiple of the pair's step on."""
    for k in range(RUN):
        room.times_s[k] = min(max((first + k) * pair.step_s, pair.from_s), pair.to_s)
    _sample(motion, pair, RUN, room)
    for k in range(RUN):
        apart_km = norm(_apart(room, k))
        exists = room.times_s[k] == (first + k) * pair.step_s and not math.isnan(apart_km)
        room.run_km[k] = apart_km if exists else math.inf


@routine
def polished(motion: Motion, pair: Pair, time_s: float, room: Room) -> tuple[float, float]:
    """The time and the distance of a minimum that is close by; or else those of this time.

    By positions alone, and so sharply that two ways to one minimum give one time.
    """
    if pair.from_s <= time_s - POLISH_S and time_s + POLISH_S <= pair.to_s:
        for k in range(3):
            room.times_s[k] = time_s + (k - 1) * POLISH_S
        _sample(motion, pair, 3, room)
        points_km = _apart(room, 0), _apart(room, 1), _apart(room, 2)
        before, here, after = (
            norm(points_km[0]) ** 2,
            norm(points_km[1]) ** 2,
            norm(points_km[2]) ** 2,
        )
        tau = 0.5 * (before - after) / (before - 2 * here + after)
        if abs(tau) < 1:
            return time_s + tau * POLISH_S, parabola.distance_km(parabola.through(*points_km), tau)
    return time_s, distance_km(motion, pair, time_s)


@kernel
def _sample(motion: Motion, pair: Pair, count: int, room: Room) -> None:
    for side, index in enumerate((pair.first, pair.second)):
        sample_positions(motion, index, room.times_s[:count], room.positions_km[side], room.scratch)


@kernel
def _apart(room: Room, k: int) -> Vector:
    one, two = room.positions_km[0], room.positions_km[1]
    return two[0, k] - one[0, k], two[1, k] - one[1, k], two[2, k] - one[2, k]
