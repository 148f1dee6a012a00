"""The search: each encounter of a pair in a stretch of time, on the true trajectories.

A first look settles when each encounter begins and ends, but may leave its closest approach in
doubt. A second look finds that, as an encounter within the least distance that the first has seen.
"""

import numpy as np

from orbsieve.kernels.jit import with_room
from orbsieve.screening.job import chained
from orbsieve.screening.recording import DOUBT, Found
from orbsieve.screening.stepping import LONGEST_S, step_through
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.trajectory.motion import Motion, evaluate_pairs

CANDIDATE = np.dtype(
    [("first", np.int32), ("second", np.int32), ("start_s", np.float64), ("end_s", np.float64)]
)
"""Two objects, and a stretch of time throughout which both exist."""

TOLERANCE_KM = 1e-4  # on the bound; the errors themselves are far smaller
_RELATIVE_TOLERANCE = 1e-4  # of the threshold, for those under a kilometre
_PER_BATCH = 4096  # candidates, whose first samples stay in the processor's cache


def search(motion: Motion, candidates: Records, threshold_km: float) -> Records:
    """The encounters within each candidate's stretch, cut off at its ends."""
    return search_each(motion, candidates, np.full(len(candidates), float(threshold_km)))[0]


def search_each(
    motion: Motion,
    candidates: Records,
    thresholds_km: Floats,
    radial_km: Floats | None = None,
    known_km: Floats | None = None,
    roughly: bool = False,
) -> tuple[Records, Ints]:
    """As `search`, with a threshold for each candidate. Also the candidate of each encounter.

    Encounters that will be clipped to a volume need less. A candidate may be dropped whole if its
    two radii stay farther apart than its `radial_km`. And `roughly` lets an encounter's ends lie a
    little outside the threshold, which saves most of the halving.

    A closest approach that cannot be below its candidate's `known_km` may be left as a mere sample.
    """
    tolerances_km = np.minimum(TOLERANCE_KM, _RELATIVE_TOLERANCE * thresholds_km)
    radial_km = thresholds_km if radial_km is None else radial_km
    limits_km = np.column_stack([thresholds_km, radial_km, tolerances_km])
    encounters, sources, doubts = _look(motion, candidates, limits_km, True, roughly)

    least_km = encounters["miss_km"]
    least_km = least_km if known_km is None else np.minimum(least_km, known_km[sources])
    if len(rows := np.flatnonzero(doubts["least_km"] < least_km)):
        again = candidates.take(sources[rows])
        again["start_s"], again["end_s"] = doubts["start_s"][rows], doubts["end_s"][rows]
        tolerances_km = tolerances_km[sources[rows]]
        within_km = least_km[rows] + tolerances_km
        limits_km = np.column_stack([within_km, within_km, tolerances_km])
        closer, owners, _ = _look(motion, again, limits_km, False, False)
        _take_closest(encounters, rows[owners], closer)
    return encounters, sources


def _take_closest(encounters: Records, rows: Ints, closer: Records) -> None:
    np.minimum.at(encounters["miss_km"], rows, closer["miss_km"])
    closest = np.flatnonzero(closer["miss_km"] == encounters["miss_km"][rows])
    closest = closest[np.diff(rows[closest], prepend=-1) > 0]
    encounters["tca_s"][rows[closest]] = closer["tca_s"][closest]


def _look(
    motion: Motion, candidates: Records, limits_km: Floats, is_first: bool, roughly: bool
) -> Found:
    """Most candidates take one piece, and its samples come far cheaper for many at once."""

    def look_from(first: int) -> Found:
        some, limits = candidates[first : first + _PER_BATCH], limits_km[first : first + _PER_BATCH]
        start_s = some["start_s"]
        end_s = np.minimum(start_s + LONGEST_S, some["end_s"])
        times_s = np.column_stack([start_s, start_s + 0.5 * (end_s - start_s), end_s])
        states = evaluate_pairs(motion, some, times_s)
        (encounters, sources, doubts), count = with_room(
            len(some) + 1024,
            Found.empty,
            lambda found: step_through(motion, some, limits, states, is_first, roughly, found),
        )
        return Found(encounters[:count], sources[:count] + first, doubts[:count])

    firsts = range(0, max(len(candidates), 1), _PER_BATCH)
    encounters, sources, doubts = zip(*map(look_from, firsts), strict=True)
    return Found(chained(encounters), np.concatenate(sources), chained(doubts, DOUBT))
