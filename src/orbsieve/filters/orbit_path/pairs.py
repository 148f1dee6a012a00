"""All pairs of a catalogue through the occupancy filter and the path filter, for either model.

Pairs are judged a batch at a time and never stored, so memory does not grow with their number.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbsieve.filters.occupancy import batches, overlaps_within, shells_km
from orbsieve.filters.orbit_path.fitted import FittedTest
from orbsieve.filters.orbit_path.verdicts import Verdict, Verdicts
from orbsieve.filters.orbit_path.zonal import ZonalTest
from orbsieve.paths.fit import fit_arcs
from orbsieve.paths.zonal.buffers import Buffers, radial_cells
from orbsieve.paths.zonal.domain import exclusions
from orbsieve.paths.zonal.extent import occupancy_km
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.progress import Progress, silent
from orbsieve.trajectory.trajectories import Trajectories

NO_TRAJECTORY = "no trajectory for some of the window"
PAIRS_PER_BATCH = 1_000_000
_BATCHES_AT_ONCE = 16  # the most that are listed ahead of whoever takes them


class Pairs(NamedTuple):
    """Objects by their index in the catalogue."""

    first: Ints
    second: Ints
    verdict: Verdicts


@dataclass(frozen=True, eq=False)
class PathFilter:
    order: Ints  # the objects inside the theory, by least radius; rows count in this order
    rows: Ints  # (object, first partner, end of partners): the pairs that the occupancy test leaves
    judge: Callable[[Ints], Verdicts]
    exclusions: NDArray[np.str_]  # why each object is outside the theory; "" if it is inside

    def count(self, pool: Executor, progress: Progress = silent) -> dict[Verdict, int]:
        """How many pairs get each verdict, leaving out those that the occupancy test removes."""
        counts = np.zeros(len(Verdict), np.int64)
        tasks = batches(self.rows, PAIRS_PER_BATCH)
        for done, found in enumerate(pool.map(self._count, tasks), start=1):
            counts += found
            progress("Filtering pairs", done, len(tasks))
        everything = math.comb(len(self.exclusions), 2)
        counts[Verdict.OUTSIDE_THEORY] = everything - math.comb(len(self.order), 2)
        return dict(zip(Verdict, counts.tolist(), strict=True))

    def kept(self, pool: Executor) -> Iterator[Pairs]:
        """Every pair that is not removed, in one or more batches, in an order that never varies."""
        tasks = batches(self.rows, PAIRS_PER_BATCH)
        for k in range(0, len(tasks), _BATCHES_AT_ONCE):
            yield from pool.map(self._kept, tasks[k : k + _BATCHES_AT_ONCE])

        # With the excluded objects first, each one's new partners are all the objects after it.
        excluded = np.flatnonzero(self.exclusions != "")
        objects, places = np.concatenate([excluded, np.sort(self.order)]), np.arange(len(excluded))
        rows = np.column_stack([places, places + 1, np.full_like(places, len(objects))])
        for task in batches(rows, PAIRS_PER_BATCH):
            first, second = _spell_out(task)
            verdicts = np.full(len(first), Verdict.OUTSIDE_THEORY, np.uint8)
            yield Pairs(objects[first], objects[second], verdicts)

    def _count(self, rows: Ints) -> list[int]:
        verdicts = self.judge(rows)
        return [int(np.count_nonzero(verdicts == verdict.value)) for verdict in Verdict]

    def _kept(self, rows: Ints) -> Pairs:
        verdicts, (first, second) = self.judge(rows), _spell_out(rows)
        kept = np.flatnonzero(verdicts)
        return Pairs(self.order[first[kept]], self.order[second[kept]], verdicts[kept])


def zonal_filter(
    orbits: ZonalOrbits, duration_s: float, threshold_km: float, buffers: Buffers
) -> PathFilter:
    """The paper's two filters. The orbits may lie outside its domain."""
    reasons = exclusions(orbits.elements)
    inside = np.flatnonzero(reasons == "")
    orbits = orbits.take(inside)
    least_km, greatest_km = occupancy_km(orbits, duration_s)
    buffer_km = buffers.occupancy_km[radial_cells(orbits)]
    order, rows = _occupancy(least_km - buffer_km, greatest_km + buffer_km + threshold_km)
    test = ZonalTest(orbits.take(order), duration_s, threshold_km, buffers)
    return PathFilter(inside[order], rows, test.judge, reasons)


def fitted_filter(
    trajectories: Trajectories, threshold_km: float, pool: Executor, progress: Progress = silent
) -> PathFilter:
    """The same two filters on arcs fitted to the trajectories, for every object that has one."""
    window, count, lacking = trajectories.window, len(trajectories), trajectories.lacking()
    legs, owners = trajectories.overlapping()  # a screening may move a change of set
    legs = replace(legs, spans=legs.spans[~lacking[owners[legs.spans["object"]]]])
    slices, least_km, greatest_km = [], np.full(count, np.inf), np.full(count, -np.inf)
    for span in window.slices:
        arcs = fit_arcs(legs, [span], pool)
        arcs = replace(arcs, object=owners[arcs.object])
        floors_km, ceilings_km = shells_km(arcs)
        np.minimum.at(least_km, arcs.object, floors_km)
        np.maximum.at(greatest_km, arcs.object, ceilings_km)
        slices.append(arcs)
        progress("Fitting paths", len(slices), len(window.slices))
    inside = np.flatnonzero(~lacking)
    order, rows = _occupancy(least_km[inside], greatest_km[inside] + threshold_km)
    test = FittedTest(slices, inside[order], threshold_km)
    return PathFilter(inside[order], rows, test.judge, np.where(lacking, NO_TRAJECTORY, ""))


def _occupancy(least_km: Floats, top_km: Floats) -> tuple[Ints, Ints]:
    order = np.argsort(least_km, kind="stable")
    return order, overlaps_within(least_km[order], top_km[order], range(len(order)))


def _spell_out(rows: Ints) -> tuple[Ints, Ints]:
    own, first, end = rows.T
    lengths = end - first
    partners = np.arange(lengths.sum()) + np.repeat(end - np.cumsum(lengths), lengths)
    return np.repeat(own, lengths), partners
