"""A catalogue's arcs, fitted once and kept, to tell which of its objects a newcomer may meet."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from orbsieve.filters.chain.passages import Tables, passages
from orbsieve.filters.chain.reach import Reach, widen
from orbsieve.filters.occupancy import by_slice, shells_km
from orbsieve.paths.fit import fit_arcs
from orbsieve.paths.model import Arcs
from orbsieve.screening.job import Job, Region
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.tasks import IN_LINE, thread_pool
from orbsieve.trajectory.trajectories import Trajectories


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The arcs need no reach, so they serve any threshold and any volume."""

    _objects: Ints  # of the arcs, which are in order of their slices and least radii
    _floors_km: Floats  # those radii, `by_slice`
    _tables: Tables

    @classmethod
    def of(
        cls, trajectories: Trajectories, threads: int | None, region: Region | None = None
    ) -> "Neighbourhood":
        """With a region in which each object has a reach of its own, the arcs take that on."""
        legs, owners = trajectories.overlapping()
        with thread_pool(threads) as pool:
            arcs = fit_arcs(legs, trajectories.window.slices, pool)
        arcs, least_km = replace(arcs, object=owners[arcs.object]), shells_km(arcs)[0]
        if region:
            reach = _in_each_slice(region.reach, arcs, least_km)
            arcs, least_km = widen(arcs, least_km, reach), least_km - reach.radial_km
        floors_km = by_slice(least_km, arcs.slice)
        arcs = arcs.take(order := np.argsort(floors_km))
        return cls(arcs.object, floors_km[order], Tables.of(arcs, trajectories.window.slice_s / 2))

    def near(self, job: Job) -> Ints:
        """The objects that may be within reach of any of a job's primaries, and a few more.

        The job's objects are its own. Each takes twice its share: the whole of a pair's reach.
        """
        (legs, owners), window = job.trajectories.overlapping(), job.trajectories.window
        wanted = np.ones(len(owners), bool) if job.primary is None else job.primary[owners]
        legs = replace(legs, spans=legs.spans[wanted[legs.spans["object"]]])
        arcs = fit_arcs(legs, window.slices, IN_LINE)
        arcs, (least_km, greatest_km) = replace(arcs, object=owners[arcs.object]), shells_km(arcs)
        share_of = partial(_in_each_slice, job.reach) if job.open_region else job.reach
        reach = Reach(*(2 * part for part in share_of(arcs, least_km)))
        firsts = np.searchsorted(self._floors_km, by_slice(np.array(-np.inf), arcs.slice))
        tops_km = by_slice(greatest_km + reach.radial_km, arcs.slice)
        ends = np.searchsorted(self._floors_km, tops_km, side="right")
        rows = np.column_stack([np.arange(len(arcs)), firsts, ends])[ends > firsts]
        own = Tables.of(widen(arcs, least_km, reach), window.slice_s / 2)
        found = passages(own, self._tables, rows, Counter())
        return np.unique(np.concatenate([self._objects[left["second"]] for left in found]))


def _in_each_slice(reach: Callable[[Arcs, Floats], Reach], arcs: Arcs, least_km: Floats) -> Reach:
    """Errors grow, so a reach for the whole window would be too wide on its first days."""
    parts = np.empty((len(Reach._fields), len(arcs)))
    for number in range(len(arcs.origins_s)):
        rows = np.flatnonzero(arcs.slice == number)
        own = replace(arcs.take(rows), origins_s=arcs.origins_s[[number]], slice=0 * rows)
        for part, values in zip(parts, reach(own, least_km[rows]), strict=True):
            part[rows] = values
    return Reach(*parts)
