"""Stepping through a stretch of time with parabolas whose error is bounded.

A piece that is clear of the threshold by more than that error is passed over, one whose error is
negligible is solved, and any other is halved. So a fast pass is refined in one step. A piece that
is as clearly inside only lengthens its encounter, so a slow pair takes long steps too. Where
an encounter's ends do not matter, a piece that is simple enough is solved with a larger error.

Only positions are used, because SGP4's velocity is not quite the derivative of its position.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine, signed
from orbsieve.kernels.vectors import Vector, norm, state_vectors
from orbsieve.screening.parabola import (
    Parabola,
    closest_beside,
    distance_km,
    greatest_distance_above,
    is_surely_monotone,
    least_distance_below,
    monotone_breaks,
    root_or_end,
    squared_excess,
    through,
)
from orbsieve.screening.samples import (
    Sample,
    apart,
    cubic_km,
    parabola_error_km,
    radii_apart_km,
    sample,
)
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.trajectory.motion import Motion

DOUBT = np.dtype([("start_s", np.float64), ("end_s", np.float64), ("least_km", np.float64)])
"""Where an encounter may come closer than its `miss_km`, and how close at the most."""

LONGEST_S = 640.0  # an eighth of the shortest orbit
_SHORTEST_S = 1e-3  # where the halving ends at a jump, of which SGP4 has a few
_ROUGHLY = 1e-3  # of the threshold: the error of a piece, if an encounter's ends do not matter
_ROUGHLY_S = 0.5  # and of its closest approach
_SLIP = 12  # of that approach along the path, in errors: see `_is_brisk`


class Found(NamedTuple):
    encounters: Records
    sources: Ints  # the candidate of each
    doubts: Records


class _Rough(NamedTuple):
    parabola: Parabola
    cubic_km: Vector
    piece_s: tuple[float, float]
    error_km: float
    beside_km: float  # the error once the cubic term is added


@compiled
def step_through(
    motion: Motion,
    candidates: Records,
    limits_km: Floats,
    states: Floats,
    may_doubt: bool,
    roughly: bool,
    found: Found,
) -> int:
    """Fill `found` as far as it reaches, and return the room that is needed.

    Each candidate has a threshold, a radial limit and a tolerance, and the states at the start, the
    middle and the end of its first piece.
    """
    count = 0
    for source, candidate in enumerate(candidates):
        threshold_km, radial_km = limits_km[source, 0], limits_km[source, 1]
        tolerance_km = limits_km[source, 2]
        pair = signed(candidate["first"]), signed(candidate["second"])
        whose = min(pair[0], pair[1]), max(pair[0], pair[1]), source
        from_s, to_s = candidate["start_s"], candidate["end_s"]
        start = _given(states[source], 0, from_s)
        end = _given(states[source], 2, min(from_s + LONGEST_S, to_s))
        middle = _given(states[source], 1, from_s + 0.5 * (end.time_s - from_s))
        beyond = end  # the end of the last piece that was halved
        while start.time_s < to_s:
            piece_s, step_s = (start.time_s, end.time_s), end.time_s - start.time_s
            samples = start, middle, end
            parabola = through(apart(start), apart(middle), apart(end))
            error_km, beside_km = parabola_error_km(parabola, start, middle, end)
            least_km = least_distance_below(parabola)
            outside_km = least_km - threshold_km
            inside_km = threshold_km - greatest_distance_above(parabola) if may_doubt else 0.0
            is_whole = piece_s == (from_s, to_s)
            is_rough = roughly and error_km < _ROUGHLY * threshold_km
            widened_km = threshold_km + error_km
            is_thin = is_whole and radial_km < threshold_km
            if is_thin and radii_apart_km(parabola, samples, widened_km) > radial_km + error_km:
                break
            if step_s < _SHORTEST_S and error_km > tolerance_km:  # a jump is no motion
                parabola, error_km = through(apart(start), apart(start), apart(start)), 0.0
                outside_km = 0.0

            if outside_km > error_km:
                pass
            elif not error_km > tolerance_km:
                count = _solve(parabola, threshold_km, whose, piece_s, found, count)
            elif is_rough and is_whole and _is_brisk(parabola, error_km, threshold_km, step_s):
                before = count
                count = _solve(parabola, widened_km, whose, piece_s, found, count)
                if before < count <= len(found.encounters):
                    rough = _Rough(parabola, cubic_km(start, end), piece_s, error_km, beside_km)
                    _mend(found.encounters[before], found.doubts[before], rough, tolerance_km)
            elif inside_km > error_km:
                count = _add_inside(found, count, whose, samples)
                _doubt(found, count, piece_s, least_km - error_km)
            elif is_rough and is_surely_monotone(parabola, error_km):
                count = _solve(parabola, widened_km, whose, piece_s, found, count)
                if min(distance_km(parabola, -1.0), distance_km(parabola, 1.0)) <= widened_km:
                    _doubt(found, count, piece_s, least_km - error_km)
            else:
                end, beyond = middle, end
                middle = sample(motion, pair, start.time_s + 0.5 * (end.time_s - start.time_s))
                continue
            if end.time_s == to_s:
                break
            # The error grows as the cube of the step, so this one is likely to be accepted too.
            room = max(outside_km, inside_km, tolerance_km) / (error_km + 1e-300)
            step_s *= 2.0 if room > 8 else 1.25 if room > 2 else 1.0
            start, step_s = end, min(max(step_s, _SHORTEST_S / 2), LONGEST_S)
            is_pending = beyond.time_s > start.time_s
            end = beyond if is_pending else sample(motion, pair, min(start.time_s + step_s, to_s))
            middle = sample(motion, pair, start.time_s + 0.5 * (end.time_s - start.time_s))
    return count


@kernel
def _given(states: Floats, k: int, time_s: float) -> Sample:
    return Sample(time_s, state_vectors(states[0, k])[0], state_vectors(states[1, k])[0])


@kernel
def _is_brisk(parabola: Parabola, error_km: float, threshold_km: float, step_s: float) -> bool:
    """Whether a piece is straight, so that it has one minimum, and tells its time well enough.

    The error moves that time by its own length, and by tilting a path that is up to four
    half-lengths away, by less than eleven times as much.
    """
    half_km = norm(parabola.slope)
    is_straight = half_km > max(threshold_km / 4, 20 * norm(parabola.quadratic))
    is_sharp = _SLIP * error_km < _ROUGHLY_S * half_km / (0.5 * step_s)
    return is_straight and is_sharp


@kernel
def _mend(encounter: Any, doubt: Any, rough: _Rough, tolerance_km: float) -> None:
    """Better a brisk pass's closest approach, or else leave it in doubt.

    A slip s along a straight path adds less than s² / 2d to a miss of d, which a wide miss hides.
    """
    parabola, cubic, (start_s, end_s), error_km, beside_km = rough
    tca_s, least_km = encounter["tca_s"], encounter["miss_km"] - error_km
    tau, miss_km = closest_beside(parabola, cubic, 2 * (tca_s - start_s) / (end_s - start_s) - 1)
    is_forgiven = (2 * _SLIP * beside_km) ** 2 < 2 * least_km * tolerance_km
    if is_forgiven and start_s < tca_s < end_s and abs(tau) < 1:
        encounter["tca_s"], encounter["miss_km"] = _time_s((start_s, end_s), tau), miss_km
        return
    doubt["start_s"], doubt["end_s"] = (
        max(tca_s - _ROUGHLY_S, start_s),
        min(tca_s + _ROUGHLY_S, end_s),
    )
    doubt["least_km"], encounter["miss_km"] = least_km, least_km + 2 * error_km


@kernel
def _add_inside(
    found: Found,
    count: int,
    whose: tuple[int, int, int],
    samples: tuple[Sample, Sample, Sample],
) -> int:
    """A piece that is within the threshold throughout, at the closest of its samples."""
    start_s, end_s, tca_s, miss_km = samples[0].time_s, samples[2].time_s, math.nan, math.inf
    for at in samples:
        if norm(apart(at)) < miss_km:
            tca_s, miss_km = at.time_s, norm(apart(at))
    return _add_encounter(found, count, whose, (start_s, end_s, tca_s), miss_km)


@kernel
def _doubt(found: Found, count: int, piece_s: tuple[float, float], least_km: float) -> None:
    """Note that the last encounter may come as close as this, in its last piece."""
    if count <= len(found.encounters):
        doubt, miss_km = found.doubts[count - 1], found.encounters[count - 1]["miss_km"]
        if least_km < miss_km:
            if not doubt["least_km"] < miss_km:  # no earlier piece can hold the closest approach
                doubt["start_s"] = piece_s[0]
            doubt["end_s"], doubt["least_km"] = piece_s[1], min(doubt["least_km"], least_km)


@routine
def _solve(
    parabola: Parabola,
    threshold_km: float,
    whose: tuple[int, int, int],
    piece_s: tuple[float, float],
    found: Found,
    count: int,
) -> int:
    """Add the encounters of one piece, a stretch at a time in which the distance is monotone."""
    excess = squared_excess(parabola, threshold_km)
    breaks = monotone_breaks(excess)
    for k in range(len(breaks) - 1):
        low, high = breaks[k], breaks[k + 1]
        if low == high:
            continue
        low_km, high_km = distance_km(parabola, low), distance_km(parabola, high)
        if not min(low_km, high_km) <= threshold_km:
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
    found: Found,
    count: int,
    whose: tuple[int, int, int],
    times_s: tuple[float, float, float],
    miss_km: float,
) -> int:
    """Lengthen the last encounter if this one continues it, or else begin another."""
    (first, second, source), (entry_s, exit_s, tca_s) = whose, times_s
    encounters, sources, doubts = found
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
        encounter["miss_km"], doubts[count]["least_km"] = miss_km, math.inf
    return count + 1
