"""From the pieces of a candidate, as they are stepped through, to its encounters."""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.vectors import norm
from orbsieve.screening.job import ENCOUNTER
from orbsieve.screening.parabola import (
    Parabola,
    distance_km,
    monotone_breaks,
    root_or_end,
    squared_excess,
)
from orbsieve.screening.samples import Sample, apart
from orbsieve.support.arrays import Ints, Records

DOUBT = np.dtype([("start_s", np.float64), ("end_s", np.float64), ("least_km", np.float64)])
"""Where an encounter may come closer than its `miss_km`, and how close at the most."""


class Found(NamedTuple):
    encounters: Records
    sources: Ints  # the candidate of each
    doubts: Records

    @classmethod
    def empty(cls, room: int) -> "Found":
        return cls(np.empty(room, ENCOUNTER), np.empty(room, np.int64), np.empty(room, DOUBT))


@kernel
def add_inside(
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
def add_doubt(found: Found, count: int, piece_s: tuple[float, float], least_km: float) -> None:
    """Note that the last encounter may come as close as this, in its last piece."""
    if count <= len(found.encounters):
        doubt, miss_km = found.doubts[count - 1], found.encounters[count - 1]["miss_km"]
        if least_km < miss_km:
            if not doubt["least_km"] < miss_km:  # no earlier piece can hold the closest approach
                doubt["start_s"] = piece_s[0]
            doubt["end_s"], doubt["least_km"] = piece_s[1], min(doubt["least_km"], least_km)


@routine
def add_solved(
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
        times_s = time_at_s(piece_s, low), time_at_s(piece_s, high), time_at_s(piece_s, closest)
        count = _add_encounter(found, count, whose, times_s, miss_km)
    return count


@kernel
def time_at_s(piece_s: tuple[float, float], tau: float) -> float:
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
