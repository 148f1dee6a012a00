"""Screening across a change of record, so that a pass there is neither lost nor doubled.

Two records of one object differ, mostly along the track, so they give one pass two times. If the
change falls between those, a plain cut would find the pass twice, or not at all. So each leg is
searched as an object of its own, and a little beyond its turn. A change that would cut a pass is
then moved clear of it, by seconds, and each object is left with one trajectory again.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from orbsieve.filters.chain.reach import Reach
from orbsieve.paths.model import Arcs
from orbsieve.screening.following import settle
from orbsieve.screening.job import Finder, Findings, Job, OpenRegion, Region, chained
from orbsieve.screening.pipeline import in_region
from orbsieve.screening.search import CANDIDATE, search_each
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.support.times import Slice
from orbsieve.trajectory.legs import OVERLAP_S
from orbsieve.trajectory.motion import Motion
from orbsieve.trajectory.sgp4.jumps import GAP_S
from orbsieve.trajectory.trajectories import Trajectories

_CLEARANCE_S = 0.01  # between a pass and a change that was moved for it
_LONGEST_S = OVERLAP_S / 2  # a longer encounter spans the change, and its two parts are joined
_ROUNDS = 4  # a change that is moved may come to cut another pass


class _Passes(NamedTuple):
    """Encounters near a change: their two legs, and the time that any set takes for them."""

    legs: Ints
    from_s: Floats
    to_s: Floats


@dataclass(frozen=True, eq=False)
class _ByLeg:
    """An object's region for each of its legs. What counts is decided once they are joined."""

    region: Region
    owners: Ints

    @property
    def key(self) -> str:
        return self.region.key

    def reach(self, arcs: Arcs, least_km: Floats) -> Reach:
        return self.region.reach(replace(arcs, object=self.owners[arcs.object]), least_km)

    def thresholds_km(self, pairs: Records) -> Floats:
        return self.region.thresholds_km(_of_objects(pairs, self.owners))

    def keep(self, motion: Motion, encounters: Records) -> Records:
        return encounters


@dataclass(frozen=True, eq=False)
class _OpenByLeg(_ByLeg):
    region: OpenRegion

    def finder(self, trajectories: Trajectories, arcs: Arcs, objects: Ints) -> Finder:
        return self.region.finder(trajectories, arcs, self.owners[objects])


def across_changes(
    job: Job, stream: Callable[[Job], Iterable[Findings]], threads: int | None = None
) -> Iterator[tuple[Job, Findings]]:
    """Batches of whole encounters, each with a job whose trajectories describe it.

    Those near a change come last, with the changes where they were finally put. That job holds
    for the earlier batches too.
    """
    legs, turns = job.trajectories.legs, job.trajectories.turns
    if legs is None or turns is None:
        yield from ((job, findings) for findings in stream(job))
        return
    overlapping, owners = job.trajectories.overlapping()
    region = _OpenByLeg(job.open_region, owners) if job.open_region else None
    by_leg = replace(
        job,
        trajectories=overlapping,
        primary=None if job.primary is None else job.primary[owners],
        region=region or (job.region and _ByLeg(job.region, owners)),
    )
    waiting = []
    for found, funnel in stream(by_leg):
        found = found[owners[found["first"]] != owners[found["second"]]]
        start_s, end_s = _shared_turn_s(found, turns.from_s + OVERLAP_S, turns.to_s - OVERLAP_S)
        clear = (start_s < found["entry_s"]) & (found["exit_s"] < end_s)
        waiting.append(found[~clear])
        yield job, Findings(in_region(job, _of_objects(found[clear], owners), threads), funnel)

    near = chained(waiting)
    shifts_s = _shifts_s(_passes_near_changes(legs, near, *turns[1:]), *turns[1:])
    job = replace(job, trajectories=job.trajectories.shifted(shifts_s))
    assert job.trajectories.turns is not None
    pieces = _in_force(by_leg, near, *job.trajectories.turns[1:])
    whole = settle(job, _of_objects(pieces, owners), Slice(0.0, legs.window.duration_s))
    yield job, Findings(in_region(job, whole, threads), Counter())


def _of_objects(pairs: Records, owners: Ints) -> Records:
    named = pairs.copy()
    named["first"], named["second"] = owners[pairs["first"]], owners[pairs["second"]]
    return named


def _shared_turn_s(encounters: Records, from_s: Floats, to_s: Floats) -> tuple[Floats, Floats]:
    """When both legs of each encounter are in force."""
    first, second = encounters["first"], encounters["second"]
    return np.maximum(from_s[first], from_s[second]), np.minimum(to_s[first], to_s[second])


def _passes_near_changes(
    trajectories: Trajectories, encounters: Records, from_s: Floats, to_s: Floats
) -> _Passes:
    """In order of their say: those in force at their closest approach first, then the closest."""
    start_s, end_s = _shared_turn_s(encounters, from_s, to_s)
    tca_s = encounters["tca_s"]
    beyond_s = np.where(tca_s - start_s < end_s - tca_s, start_s - GAP_S, end_s + GAP_S)
    near = np.flatnonzero((start_s < end_s) & (np.abs(tca_s - beyond_s) < _LONGEST_S))
    out_of_turn = (tca_s < start_s) | (tca_s >= end_s)
    near = near[np.lexsort((encounters["miss_km"][near], out_of_turn[near]))]
    found = encounters[near]
    legs = np.column_stack([found["first"], found["second"]]).astype(np.int64)

    # The same pass under the sets on the other side of the change, taken as straight.
    others = legs + (beyond_s[near, None] >= to_s[legs]) - (beyond_s[near, None] < from_s[legs])
    states = trajectories.states(others, found["tca_s"][:, None]).reshape(-1, 2, 6)
    apart_km, apart_km_s = np.split(states[:, 1] - states[:, 0], 2, axis=1)
    with np.errstate(all="ignore"):  # two that keep their distance have no such time
        other_tca_s = found["tca_s"] - np.vecdot(apart_km, apart_km_s) / np.vecdot(
            apart_km_s, apart_km_s
        )
    first_s = np.fmin(found["entry_s"], other_tca_s) - _CLEARANCE_S
    last_s = np.fmax(found["exit_s"], other_tca_s) + _CLEARANCE_S
    brief = last_s - first_s < _LONGEST_S
    return _Passes(legs[brief], first_s[brief], last_s[brief])


def _shifts_s(passes: _Passes, from_s: Floats, to_s: Floats) -> Floats:
    """How far each leg's start moves. The first pass that a change cuts decides which way."""
    moved_s, ways = np.append(from_s, -np.inf), np.zeros(len(from_s) + 1, np.int64)
    changes = np.hstack([passes.legs, passes.legs + 1])  # where its legs begin, and end
    for _ in range(_ROUNDS):
        cuts = (passes.from_s[:, None] < moved_s[changes]) & (
            moved_s[changes] < passes.to_s[:, None]
        )
        for row, column in np.argwhere(cuts).tolist():
            change = changes[row, column]
            ways[change] = ways[change] or (-1 if column < 2 else 1)
            if ways[change] > 0:
                limit_s = min(from_s[change] + OVERLAP_S, 0.5 * (from_s[change] + to_s[change]))
                moved_s[change] = min(max(moved_s[change], passes.to_s[row]), limit_s)
            else:
                limit_s = max(from_s[change] - OVERLAP_S, from_s[change - 1 : change + 1].mean())
                moved_s[change] = max(min(moved_s[change], passes.from_s[row]), limit_s)
    return np.asarray(moved_s[:-1] - from_s)


def _in_force(job: Job, encounters: Records, from_s: Floats, to_s: Floats) -> Records:
    """The encounters within their legs' turns. One that reaches beyond is searched again."""
    start_s, end_s = _shared_turn_s(encounters, from_s, to_s - GAP_S)
    whole = (start_s <= encounters["entry_s"]) & (encounters["exit_s"] <= end_s)
    cut = np.empty(len(encounters), CANDIDATE)
    cut["first"], cut["second"] = encounters["first"], encounters["second"]
    cut["start_s"] = np.maximum(encounters["entry_s"], start_s)
    cut["end_s"] = np.minimum(encounters["exit_s"], end_s)
    cut = cut[~whole & (cut["start_s"] < cut["end_s"])]
    pieces = search_each(job.trajectories.motion, cut, job.thresholds_km(cut))[0]
    return chained([encounters[whole], pieces])
