"""Following an encounter to its ends.

For a region, the filters leave only the times at which two reaches touch. The encounter around
such a time lasts for as long as the pair is within its threshold, which may be days, and its
closest approach may lie anywhere in that.
"""

from functools import partial
from typing import Literal

import numpy as np

from orbsieve.screening.encounters import TICK_S, merge, pair_keys
from orbsieve.screening.job import Job, chained
from orbsieve.screening.search import CANDIDATE, search_each
from orbsieve.support.arrays import Floats, Records
from orbsieve.support.tasks import map_on_threads
from orbsieve.support.times import Slice

Sense = Literal[1, -1]  # forward or back in time. Times multiplied by it always grow

_FIRST_STEP_S = 32.0
_GROWTH = 8
_ENCOUNTERS_PER_TASK = 2048


def settle(job: Job, pieces: Records, span: Slice, threads: int | None = 1) -> Records:
    """The encounters to which pieces belong, as far as they lie within a span."""
    encounters = merge(pieces)
    if job.region and job.method == "chain" and len(encounters):
        is_point = encounters["entry_s"] == encounters["exit_s"]
        beyond = is_point & (encounters["miss_km"] > job.thresholds_km(encounters))
        shares = _by_whole_pairs(encounters.compress(~beyond))
        within = map_on_threads(partial(_follow, job, span), shares, threads)
        return chained([*within, encounters.compress(beyond)])
    return encounters


def _by_whole_pairs(encounters: Records) -> list[Records]:
    """Encounters that are in order of their pairs, cut into tasks."""
    keys = pair_keys(encounters)
    cuts = np.searchsorted(keys, keys[_ENCOUNTERS_PER_TASK::_ENCOUNTERS_PER_TASK])
    return np.split(encounters, np.unique(cuts[cuts > 0]))


def _follow(job: Job, span: Slice, encounters: Records) -> Records:
    forward = merge(_extend(job, encounters, span.end_s, 1))
    return merge(_extend(job, forward, span.start_s, -1))


def _extend(job: Job, encounters: Records, limit_s: float, sense: Sense) -> Records:
    """Search on from each in growing steps, until it ends or meets the next of its pair."""
    near, far = ("entry_s", "exit_s")[::sense]
    encounters = encounters.take(np.lexsort((sense * encounters[near], pair_keys(encounters))))
    limits_s = np.full(len(encounters), sense * limit_s)
    followed = np.flatnonzero(np.diff(pair_keys(encounters)) == 0)
    limits_s[followed] = sense * encounters[near][followed + 1]

    spans = _Spans(job.trajectories.spans, sense)
    rows, step_s = np.arange(len(encounters)), _FIRST_STEP_S
    while len(rows):
        edges_s = sense * encounters[far][rows]
        from_s, to_s = spans.shared_after(encounters[rows], edges_s)
        to_s = np.minimum(to_s, np.minimum(edges_s + step_s, limits_s[rows]))
        goes_on = (from_s <= edges_s + TICK_S) & (from_s < to_s)
        rows, from_s, to_s = rows[goes_on], from_s[goes_on], to_s[goes_on]

        candidates = np.empty(len(rows), CANDIDATE)
        candidates[["first", "second"]] = encounters[["first", "second"]][rows]
        candidates["start_s"], candidates["end_s"] = (sense * from_s, sense * to_s)[::sense]
        pieces, sources = search_each(
            job.trajectories.motion,
            candidates,
            job.thresholds_km(candidates),
            known_km=encounters["miss_km"][rows],
            roughly=job.is_clipped,
        )
        joined = sense * pieces[near] == from_s[sources]
        pieces, rows, to_s = pieces[joined], rows[sources[joined]], to_s[sources[joined]]

        encounters[far][rows] = pieces[far]
        closer = pieces["miss_km"] < encounters["miss_km"][rows]
        for field in ("tca_s", "miss_km"):
            encounters[field][rows[closer]] = pieces[field][closer]
        rows, step_s = rows[sense * pieces[far] == to_s], _GROWTH * step_s
    return encounters


class _Spans:
    """When objects exist, in one sense of time. Complex numbers sort as pairs do."""

    def __init__(self, spans: Records, sense: Sense) -> None:
        begin, end = ("start_s", "end_s")[::sense]
        self._sense, spans = sense, spans[::sense]
        self._begins_s = np.append(sense * spans[begin], np.inf)
        self._ends = np.append(sense * (spans["object"] + 1j * spans[end]), np.inf)

    def shared_after(self, pairs: Records, times_s: Floats) -> tuple[Floats, Floats]:
        """What two objects' next spans have in common after a time; an empty stretch if nothing."""
        from_s, to_s = times_s, np.full(len(times_s), np.inf)
        for objects in (self._sense * pairs["first"], self._sense * pairs["second"]):
            rows = np.searchsorted(self._ends, objects + 1j * times_s, side="right")
            is_own = self._ends.real[rows] == objects
            from_s = np.maximum(from_s, np.where(is_own, self._begins_s[rows], np.inf))
            to_s = np.minimum(to_s, self._ends.imag[rows])
        return from_s, to_s
