"""The stepped search: each encounter of a pair in a stretch of time, on the true trajectories.

It steps through the stretch with parabolas whose error is bounded. A piece that is clear of the
threshold by more than that error is passed over, one whose error is negligible is solved, and any
other is halved. So a fast pass is refined in one step, and a slow pair is followed for days.

Only positions are used, because SGP4's velocity is not quite the derivative of its position.
"""

from typing import Any, NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine, signed, with_room
from orbsieve.kernels.vectors import norm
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
from orbsieve.screening.samples import apart, parabola_error_km, radii_apart_km, sample
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.trajectory.motion import Motion

CANDIDATE = np.dtype(
    [("first", np.int32), ("second", np.int32), ("start_s", np.float64), ("end_s", np.float64)]
)
"""Two objects, and a stretch of time throughout which both exist."""

TOLERANCE_KM = 1e-4  # on the bound; the errors themselves are far smaller
_RELATIVE_TOLERANCE = 1e-4  # of the threshold, for those under a kilometre
_LONGEST_S = 640.0  # an eighth of the shortest orbit
_SHORTEST_S = 1e-3  # where the halving ends at a jump, of which SGP4 has a few
_ROUGHLY = 1e-3  # of the threshold: the error of a fast pass whose ends do not matter
_POLISH_S = 0.5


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

    A `radial_km` below the threshold stands for a volume, to which the encounters will be clipped.
    A candidate may then be dropped whole if its two radii stay farther apart than that, and the
    ends of a fast pass may be put a little outside the threshold, which saves most of the halving.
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
        start, end_s = sample(motion, pair, candidate["start_s"]), candidate["end_s"]
        step_s = _LONGEST_S
        while start.time_s < end_s:
            end = sample(motion, pair, min(start.time_s + step_s, end_s))
            while True:
                step_s = end.time_s - start.time_s
                middle = sample(motion, pair, start.time_s + 0.5 * step_s)
                parabola = through(apart(start), apart(middle), apart(end))
                error_km = parabola_error_km(parabola, start, middle, end)
                spare_km = least_distance_below(parabola) - threshold_km
                if spare_km > error_km:
                    break
                is_whole = start.time_s == candidate["start_s"] and end.time_s == end_s
                if is_whole and radii_apart_km(parabola, start, middle, end) > radial_km + error_km:
                    break
                if step_s < _SHORTEST_S and error_km > tolerance_km:  # a jump is no motion
                    parabola, error_km = through(apart(start), apart(start), apart(start)), 0.0
                piece = start.time_s, end.time_s
                if not error_km > tolerance_km:
                    count = _solve(parabola, threshold_km, whose, piece, found, count)
                    break
                is_thin = radial_km < threshold_km
                if is_thin and is_whole and _is_brisk(parabola, error_km, threshold_km, step_s):
                    before = count
                    count = _solve(parabola, threshold_km + error_km, whose, piece, found, count)
                    if before < count <= len(found.encounters):
                        _polish(motion, pair, piece, found.encounters[before])
                    break
                end = middle
            # The error grows as the cube of the step, so this one is likely to be accepted too.
            room = max(spare_km, tolerance_km) / (error_km + 1e-300)
            step_s *= 2.0 if room > 8 else 1.25 if room > 2 else 1.0
            start, step_s = end, min(max(step_s, _SHORTEST_S / 2), _LONGEST_S)
    return count


@kernel
def _is_brisk(parabola: Parabola, error_km: float, threshold_km: float, step_s: float) -> bool:
    """Whether a piece is straight, so that it has one minimum, and tells its time well enough.

    The error moves that time by its own length, and by tilting a path that is up to four
    half-lengths away, by less than eleven times as much.
    """
    half_km = norm(parabola.slope)
    is_straight = half_km > max(threshold_km / 4, 20 * norm(parabola.quadratic))
    is_sharp = 12 * error_km < _POLISH_S * half_km / (0.5 * step_s)
    return is_straight and is_sharp and error_km < _ROUGHLY * threshold_km


@kernel
def _polish(
    motion: Motion, pair: tuple[int, int], piece_s: tuple[float, float], encounter: Any
) -> None:
    """Find a rough encounter's closest approach again, on a parabola that is short."""
    time_s = encounter["tca_s"]
    short_s = max(time_s - _POLISH_S, piece_s[0]), min(time_s + _POLISH_S, piece_s[1])
    start, end = sample(motion, pair, short_s[0]), sample(motion, pair, short_s[1])
    middle = sample(motion, pair, 0.5 * (short_s[0] + short_s[1]))
    parabola = through(apart(start), apart(middle), apart(end))
    closest, miss_km = 0.0, distance_km(parabola, 0.0)
    for tau in monotone_breaks(squared_excess(parabola, 0.0)):
        if distance_km(parabola, tau) < miss_km:
            closest, miss_km = tau, distance_km(parabola, tau)
    encounter["tca_s"], encounter["miss_km"] = _time_s(short_s, closest), miss_km


@routine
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
