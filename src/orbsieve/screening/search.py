"""The stepped search: each encounter of a pair in a stretch of time, on the true trajectories.

It steps through the stretch with parabolas whose error is bounded. A piece that is clear of the
threshold by more than that error is passed over, one whose error is negligible is solved, and any
other is halved. So a fast pass is refined in one step, and a slow pair is followed for days.

Only positions are used, because SGP4's velocity is not quite the derivative of its position.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.kernels.jit import compiled, kernel, routine, signed, with_room
from orbsieve.kernels.vectors import Vector, add, dot, norm, scale, subtract
from orbsieve.screening.job import ENCOUNTER
from orbsieve.screening.parabola import (
    Parabola,
    distance_km,
    least_distance_below,
    monotone_breaks,
    root_or_end,
    squared_excess,
    through,
)
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.trajectory.motion import Motion, position_km

CANDIDATE = np.dtype(
    [("first", np.int32), ("second", np.int32), ("start_s", np.float64), ("end_s", np.float64)]
)
"""Two objects, and a stretch of time throughout which both exist."""

TOLERANCE_KM = 1e-4  # on the bound; the errors themselves are far smaller
_RELATIVE_TOLERANCE = 1e-4  # of the threshold, for those under a kilometre
_LONGEST_S = 640.0  # an eighth of the shortest orbit
_SHORTEST_S = 1e-3  # where the halving ends at a jump, of which SGP4 has a few
_PARABOLA_ERROR = 1 / (9 * math.sqrt(3))  # the greatest |τ³ - τ| / 3!


class _Sample(NamedTuple):
    time_s: float
    first_km: Vector
    second_km: Vector


class _Found(NamedTuple):
    encounters: Records
    sources: Ints  # the candidate of each


def search(motion: Motion, candidates: Records, threshold_km: float) -> Records:
    """The encounters within each candidate's stretch, cut off at its ends."""
    return search_each(motion, candidates, np.full(len(candidates), float(threshold_km)))[0]


def search_each(
    motion: Motion, candidates: Records, thresholds_km: Floats, radial_km: Floats | None = None
) -> tuple[Records, Ints]:
    """As `search`, with a threshold for each candidate. Also the candidate of each encounter.

    A candidate may be dropped whole if its two radii stay more than its `radial_km` apart.
    """
    limits_km = np.column_stack([thresholds_km, thresholds_km if radial_km is None else radial_km])
    (encounters, sources), count = with_room(
        len(candidates) + 64,
        lambda room: (np.empty(room, ENCOUNTER), np.empty(room, np.int64)),
        lambda out: _search(motion, candidates, limits_km, _Found(*out)),
    )
    return encounters[:count], sources[:count]


@compiled
def _search(motion: Motion, candidates: Records, limits_km: Floats, found: _Found) -> int:
    """Fill `found` as far as it reaches, and return the room that is needed."""
    count = 0
    for source, candidate in enumerate(candidates):
        threshold_km, radial_km = limits_km[source, 0], limits_km[source, 1]
        tolerance_km = min(TOLERANCE_KM, _RELATIVE_TOLERANCE * threshold_km)
        first, second = signed(candidate["first"]), signed(candidate["second"])
        pair = min(first, second), max(first, second)
        whose = pair[0], pair[1], source
        start, end_s = _sample(motion, pair, candidate["start_s"]), candidate["end_s"]
        step_s = _LONGEST_S
        while start.time_s < end_s:
            end = _sample(motion, pair, min(start.time_s + step_s, end_s))
            while True:
                step_s = end.time_s - start.time_s
                middle = _sample(motion, pair, start.time_s + 0.5 * step_s)
                parabola = through(_apart(start), _apart(middle), _apart(end))
                error_km = _error_km(parabola, start, middle, end)
                spare_km = least_distance_below(parabola) - threshold_km
                if spare_km > error_km:
                    break
                is_whole = start.time_s == candidate["start_s"] and end.time_s == end_s
                if (
                    is_whole
                    and _radii_apart_km(parabola, start, middle, end) > radial_km + error_km
                ):
                    break
                if step_s < _SHORTEST_S and error_km > tolerance_km:  # a jump is no motion
                    parabola, error_km = through(_apart(start), _apart(start), _apart(start)), 0.0
                if not error_km > tolerance_km:
                    piece = start.time_s, end.time_s
                    count = _solve(parabola, threshold_km, whose, piece, found, count)
                    break
                end = middle
            # The error grows as the cube of the step, so this one is likely to be accepted too.
            room = max(spare_km, tolerance_km) / (error_km + 1e-300)
            step_s *= 2.0 if room > 8 else 1.25 if room > 2 else 1.0
            start, step_s = end, min(max(step_s, _SHORTEST_S / 2), _LONGEST_S)
    return count


@routine
def _sample(motion: Motion, pair: tuple[int, int], time_s: float) -> _Sample:
    first_km, second_km = position_km(motion, pair[0], time_s), position_km(motion, pair[1], time_s)
    return _Sample(time_s, first_km, second_km)


@kernel
def _apart(sample: _Sample) -> Vector:
    return subtract(sample.second_km, sample.first_km)


@kernel
def _error_km(parabola: Parabola, start: _Sample, middle: _Sample, end: _Sample) -> float:
    """How far the relative position can be from the parabola.

    Gravity's share follows from a bound on the third derivative. With n² = μ/r³, the gradient of
    gravity is at most 2n², and changes by at most 6n² v/r ≤ 9n³ per second; the factors below
    leave room for separations as large as r. Any other force, such as thrust or the fictitious one
    of SGP4 near a re-entry, shows as a bend that gravity does not explain. An impulse, the worst
    case, takes the motion off the parabola by at most twice that bend.
    """
    half_s = 0.5 * (end.time_s - start.time_s)
    lowest_km = min(_lower_km(start), _lower_km(middle), _lower_km(end))
    turn = half_s * math.sqrt(MU_KM3_S2 / lowest_km**3)
    slope_km, bend_km = norm(parabola.slope), norm(parabola.quadratic)
    fastest_km, farthest_km = slope_km + 2 * bend_km, norm(parabola.middle) + slope_km + bend_km
    by_gravity_km = _PARABOLA_ERROR * turn**2 * (3 * fastest_km + 14 * turn * farthest_km)

    tide = subtract(_gravity(middle.second_km), _gravity(middle.first_km))
    unexplained_km = norm(add(parabola.quadratic, scale(tide, -0.5 * half_s**2)))
    return by_gravity_km + 4 * unexplained_km


@kernel
def _radii_apart_km(parabola: Parabola, start: _Sample, middle: _Sample, end: _Sample) -> float:
    """The least that the two radii differ by, but for the parabola's error.

    r₂ - r₁ is the relative position times the vector `_upward`. That is taken as straight in time,
    and strays by at most four times its bend, as the relative position does.
    """
    up = through(_upward(start), _upward(middle), _upward(end))
    linear_km = dot(parabola.middle, up.slope) + dot(parabola.slope, up.middle)
    quadratic_km = dot(parabola.slope, up.slope) + dot(parabola.quadratic, up.middle)
    changes_km = abs(linear_km) + abs(quadratic_km) + abs(dot(parabola.quadratic, up.slope))
    farthest_km = norm(parabola.middle) + norm(parabola.slope) + norm(parabola.quadratic)
    return abs(dot(parabola.middle, up.middle)) - changes_km - 4 * farthest_km * norm(up.quadratic)


@kernel
def _upward(sample: _Sample) -> Vector:
    radii_km = norm(sample.first_km) + norm(sample.second_km)
    return scale(add(sample.first_km, sample.second_km), 1 / radii_km)


@kernel
def _lower_km(sample: _Sample) -> float:
    return min(norm(sample.first_km), norm(sample.second_km))


@kernel
def _gravity(at_km: Vector) -> Vector:
    return scale(at_km, -MU_KM3_S2 / norm(at_km) ** 3)


@kernel
def _solve(
    parabola: Parabola,
    threshold_km: float,
    whose: tuple[int, int, int],
    piece_s: tuple[float, float],
    found: _Found,
    count: int,
) -> int:
    """Add the encounters of one piece, a stretch at a time in which the distance is monotone."""
    excess = squared_excess(parabola, threshold_km)
    breaks = monotone_breaks(excess)
    for k in range(len(breaks) - 1):
        low, high = breaks[k], breaks[k + 1]
        low_km, high_km = distance_km(parabola, low), distance_km(parabola, high)
        if low == high or not min(low_km, high_km) <= threshold_km:
            continue
        closest, miss_km = (low, low_km) if low_km <= high_km else (high, high_km)
        if low_km > threshold_km:
            low = root_or_end(excess, low, high)
        elif high_km > threshold_km:
            high = root_or_end(excess, low, high)
        times_s = _time_s(piece_s, low), _time_s(piece_s, high), _time_s(piece_s, closest)
        count = _add_encounter(found, count, whose, times_s, miss_km)
    return count


@kernel
def _time_s(piece_s: tuple[float, float], tau: float) -> float:
    return piece_s[1] if tau == 1 else piece_s[0] + 0.5 * (tau + 1) * (piece_s[1] - piece_s[0])


@kernel
def _add_encounter(
    found: _Found,
    count: int,
    whose: tuple[int, int, int],
    times_s: tuple[float, float, float],
    miss_km: float,
) -> int:
    """Lengthen the last encounter if this one continues it, or else begin another."""
    (first, second, source), (entry_s, exit_s, tca_s) = whose, times_s
    encounters, sources = found
    if 0 < count <= len(encounters):
        last = encounters[count - 1]
        if sources[count - 1] == source and entry_s <= last["exit_s"]:
            last["exit_s"] = max(last["exit_s"], exit_s)
            if miss_km < last["miss_km"]:
                last["tca_s"], last["miss_km"] = tca_s, miss_km
            return count
    if count < len(encounters):
        encounter = encounters[count]
        encounter["first"], encounter["second"], sources[count] = first, second, source
        encounter["entry_s"], encounter["exit_s"], encounter["tca_s"] = times_s
        encounter["miss_km"] = miss_km
    return count + 1
