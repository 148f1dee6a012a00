"""One slice through the chain: fit, occupancy, path and timing filters, then the search.

Pairs flow through in batches that stay in the processor's cache, so no list of them is stored.
"""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from orbsieve.filters.chain.narrowing import SPARE_PASSAGES, narrow, new_lanes
from orbsieve.filters.chain.sieve import PASSAGE, new_verdicts, outline, sieve
from orbsieve.filters.occupancy import (
    batches,
    count_pairs,
    overlaps_between,
    overlaps_within,
    shells_km,
)
from orbsieve.paths.fit import fit_arcs
from orbsieve.paths.model import Arcs
from orbsieve.paths.regression import TIME_FLOOR_S
from orbsieve.screening.job import ENCOUNTER, Findings, Job, combine
from orbsieve.screening.search import CANDIDATE, search
from orbsieve.support.arrays import Ints, Records, Singles
from orbsieve.support.times import Slice

_PAIRS_PER_TASK = 4_000_000
_PASSAGES_PER_BATCH = 200_000


def screen_slice(job: Job, span: Slice, pool: Executor) -> Findings:
    arcs = fit_arcs(job.trajectories, span.start_s, span.end_s, pool)
    arcs, rows, pairs = _occupancy(job, arcs)
    outlines = outline(arcs, 0.5 * (span.end_s - span.start_s), job.threshold_km)
    chain = _Chain(job, arcs, outlines, np.ascontiguousarray(arcs.table.T))
    found = combine(list(pool.map(chain.screen, batches(rows, _PAIRS_PER_TASK))))
    funnel = Counter(pairs=pairs, after_occupancy=count_pairs(rows))
    funnel.update(found.funnel)
    return Findings(found.encounters, funnel)


def _occupancy(job: Job, arcs: Arcs) -> tuple[Arcs, Ints, int]:
    """The arcs sorted, primaries first; their overlapping pairs; and how many pairs there were."""
    least_km, greatest_km = shells_km(arcs)
    primary = np.ones(len(arcs), bool) if job.primary is None else job.primary[arcs.object]
    order = np.argsort(least_km)
    order = np.concatenate([order[primary[order]], order[~primary[order]]])
    least_km, top_km = least_km[order], greatest_km[order] + job.threshold_km

    fleet = range(int(primary.sum()))
    others = range(fleet.stop, len(arcs))
    rows, pairs = overlaps_between(least_km, top_km, fleet, others), len(fleet) * len(others)
    if job.within_fleet or job.primary is None:
        rows = np.concatenate([rows, overlaps_within(least_km, top_km, fleet)])
        pairs += len(fleet) * (len(fleet) - 1) // 2
    return arcs.take(order), rows, pairs


@dataclass(frozen=True, eq=False)
class _Chain:
    """What the threads of one slice share."""

    job: Job
    arcs: Arcs
    outlines: Singles
    by_arc: Singles  # the arcs' table transposed, for fetching one arc at a time

    def screen(self, rows: Ints) -> Findings:
        funnel = Counter(after_path=0, after_timing=0, candidates=0)
        encounters = [np.empty(0, ENCOUNTER)]
        for passages in self._passages(rows, funnel):
            candidates = self._candidates(passages)
            funnel.update(candidates=len(candidates))
            encounters.append(
                search(self.job.trajectories.motion, candidates, self.job.threshold_km)
            )
        return Findings(np.concatenate(encounters), funnel)

    def _passages(self, rows: Ints, funnel: Counter[str]) -> Iterator[Records]:
        """Sieve and narrow. Each batch that is yielded is overwritten by the next."""
        room = _PASSAGES_PER_BATCH + 2 * len(self.arcs)
        stack = np.empty(room + SPARE_PASSAGES, PASSAGE)
        sharp, lanes = np.empty(_PASSAGES_PER_BATCH, PASSAGE), new_lanes()
        verdicts = new_verdicts(len(self.arcs))
        while len(rows):
            done, crossing, timely, depth = sieve(self.outlines, rows, verdicts, stack[:room])
            funnel.update(after_path=crossing, after_timing=timely)
            rows = rows[done:]
            while depth:
                depth, count = narrow(
                    self.by_arc, self.job.threshold_km, stack, depth, lanes, sharp
                )
                yield sharp[:count]

    def _candidates(self, passages: Records) -> Records:
        """Passages of arcs as stretches of objects, with their times back in double precision."""
        arcs, one, other = self.arcs, passages["first"], passages["second"]
        candidates = np.empty(len(passages), CANDIDATE)
        candidates["first"], candidates["second"] = arcs.object[one], arcs.object[other]
        start_s = passages["start_s"].astype(np.float64) + (arcs.origin_s - TIME_FLOOR_S)
        end_s = passages["end_s"].astype(np.float64) + (arcs.origin_s + TIME_FLOOR_S)
        starts_s, ends_s = arcs.bounds_s.T
        candidates["start_s"] = np.maximum(start_s, np.maximum(starts_s[one], starts_s[other]))
        candidates["end_s"] = np.minimum(end_s, np.minimum(ends_s[one], ends_s[other]))
        return candidates[candidates["start_s"] < candidates["end_s"]]  # so never an object twice
