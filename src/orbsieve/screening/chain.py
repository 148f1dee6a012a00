"""One slice through the chain: fit, occupancy, path and timing filters, then the search."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from orbsieve.filters.chain.passages import Tables, passages
from orbsieve.filters.chain.reach import widen
from orbsieve.filters.occupancy import (
    batches,
    by_slice,
    count_pairs,
    overlaps_between,
    overlaps_within,
    shells_km,
)
from orbsieve.paths.fit import fit_arcs
from orbsieve.paths.model import Arcs
from orbsieve.paths.regression import TIME_FLOOR_S
from orbsieve.screening.encounters import merge, pair_keys
from orbsieve.screening.job import Finder, Job, Pieces, Plan, chained
from orbsieve.screening.search import CANDIDATE, search_each
from orbsieve.support.arrays import Floats, Ints, Records, is_among
from orbsieve.support.times import Slice

_PAIRS_PER_TASK = 12_000_000
_USUAL_THRESHOLD_KM = 20.0  # past it, tasks shrink so that each finds a modest number of encounters


def plan_slice(job: Job, span: Slice, pool: Executor) -> Plan:
    """The span may be several of the window's slices, each of which still has its own arcs."""
    slices = job.trajectories.window.slices_within(span)
    arcs = fit_arcs(job.trajectories, slices, pool)
    order, widened, radial_km, rows, pairs = _occupancy(job, arcs)
    chain = _Chain(job, widened, radial_km, Tables.of(widened, job.trajectories.window.slice_s / 2))
    work: Callable[[Ints], Pieces] = chain.screen
    if region := job.open_region:
        finder = region.finder(job.trajectories, arcs.take(order), widened.object)
        work = partial(chain.find_minima, finder)
    per_task = int(_PAIRS_PER_TASK * min(_USUAL_THRESHOLD_KM / job.threshold_km, 1) ** 1.5)
    return Plan(
        [partial(work, batch) for batch in batches(rows, per_task)],
        Counter(pairs=pairs, after_occupancy=count_pairs(rows)),
    )


def _occupancy(job: Job, arcs: Arcs) -> tuple[Ints, Arcs, Floats, Ints, int]:
    """An order, primaries first; in it the widened arcs and `_Chain.radial_km`; and their pairs.

    Those come as the rows that overlap, and as a count of all.
    """
    least_km, greatest_km = shells_km(arcs)
    reach = job.reach(arcs, least_km)
    floor_km = by_slice(least_km - reach.radial_km, arcs.slice)
    top_km = by_slice(greatest_km + reach.radial_km, arcs.slice)
    primary = np.ones(len(arcs), bool) if job.primary is None else job.primary[arcs.object]
    order = np.argsort(floor_km, kind="stable")  # which of a pair comes first shows in the last bit
    order = np.concatenate([order[primary[order]], order[~primary[order]]])
    floor_km, top_km = floor_km[order], top_km[order]

    fleet = range(int(primary.sum()))
    others = range(fleet.stop, len(arcs))
    count = partial(np.bincount, minlength=len(arcs.origins_s))
    own, rest = count(arcs.slice[primary]), count(arcs.slice[~primary])
    rows, pairs = overlaps_between(floor_km, top_km, fleet, others), int(own @ rest)
    if job.within_fleet or job.primary is None:
        rows = np.concatenate([rows, overlaps_within(floor_km, top_km, fleet)])
        pairs += int(own @ (own - 1)) // 2
    radial_km = np.where(reach.along, np.inf, reach.radial_km + np.zeros(len(arcs)))
    return order, widen(arcs, least_km, reach).take(order), radial_km[order], rows, pairs


@dataclass(frozen=True, eq=False)
class _Chain:
    """What the threads of one slice share."""

    job: Job
    arcs: Arcs
    radial_km: Floats  # the reach in radius, unless a slide along the orbit could add to it
    tables: Tables

    def screen(self, rows: Ints) -> Pieces:
        """An encounter that ends within a candidate is within one pair of arcs, and so one task."""
        funnel = Counter(after_path=0, after_timing=0, candidates=0)
        found, cut = [], []
        for left in passages(self.tables, self.tables, rows, funnel):
            candidates, left = self._candidates(left)
            funnel.update(candidates=len(candidates))
            pieces, sources = search_each(
                self.job.trajectories.motion,
                candidates,
                self.job.thresholds_km(candidates),
                self.radial_km[left["first"]] + self.radial_km[left["second"]],
                roughly=self.job.is_clipped,
            )
            at_start = pieces["entry_s"] == candidates["start_s"][sources]
            at_end = pieces["exit_s"] == candidates["end_s"][sources]
            found.append(pieces)
            cut.append(pieces.compress(at_start | at_end))
        encounters = merge(chained(found))
        if not any(map(len, cut)):
            return Pieces(encounters, encounters[:0], funnel)
        unsettled = is_among(pair_keys(encounters), np.sort(pair_keys(chained(cut))))
        return Pieces(encounters.compress(~unsettled), encounters.compress(unsettled), funnel)

    def find_minima(self, finder: Finder, rows: Ints) -> Pieces:
        funnel, found = Counter(after_path=0, after_timing=0, candidates=0), []
        for left in passages(self.tables, self.tables, rows, funnel, finder.sift):
            candidates, left = self._candidates(left)
            funnel.update(candidates=len(candidates))
            found.append(finder.minima(candidates, left))
        return Pieces(merge(chained(found)), chained([]), funnel)

    def _candidates(self, left: Records) -> tuple[Records, Records]:
        """Passages as stretches of objects, with times back in double precision; and which."""
        arcs, one, other = self.arcs, left["first"], left["second"]
        candidates = np.empty(len(left), CANDIDATE)
        candidates["first"], candidates["second"] = arcs.object[one], arcs.object[other]
        origins_s = arcs.origins_s[arcs.slice[one]]
        start_s = left["start_s"] + (origins_s - TIME_FLOOR_S)
        end_s = left["end_s"] + (origins_s + TIME_FLOOR_S)
        starts_s, ends_s = arcs.bounds_s.T
        candidates["start_s"] = np.maximum(start_s, np.maximum(starts_s[one], starts_s[other]))
        candidates["end_s"] = np.minimum(end_s, np.minimum(ends_s[one], ends_s[other]))
        kept = candidates["start_s"] < candidates["end_s"]  # so never an object with itself
        return candidates.compress(kept), left.compress(kept)
