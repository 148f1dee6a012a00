"""A catalogue's arcs, fitted once and kept, to tell which of its objects a newcomer may meet."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from orbsieve.filters.chain.passages import Tables, passages
from orbsieve.filters.chain.reach import Reach, widen
from orbsieve.filters.occupancy import shells_km
from orbsieve.paths.fit import fit_arcs
from orbsieve.paths.model import Arcs
from orbsieve.screening.job import Job, Region
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.tasks import IN_LINE, thread_pool
from orbsieve.support.times import Slice
from orbsieve.trajectory.trajectories import Trajectories


class _Slice(NamedTuple):
    """With the arcs in order of their least radii."""

    span: Slice
    objects: Ints
    least_km: Floats
    tables: Tables


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The arcs need no reach, so they serve any threshold and any volume."""

    _slices: list[_Slice]

    @classmethod
    def of(
        cls, trajectories: Trajectories, threads: int | None, region: Region | None = None
    ) -> "Neighbourhood":
        """With a region in which each object has a reach of its own, the arcs take that on."""
        legs, owners = trajectories.overlapping()
        slices = []
        with thread_pool(threads) as pool:
            for span in trajectories.window.slices:
                arcs = fit_arcs(legs, *span, pool)
                least_km = shells_km(arcs)[0]
                if region:
                    reach = region.reach(replace(arcs, object=owners[arcs.object]), least_km)
                    arcs, least_km = widen(arcs, least_km, reach), least_km - reach.radial_km
                arcs = arcs.take(order := np.argsort(least_km))
                slices.append(
                    _Slice(span, owners[arcs.object], least_km[order], _tables(arcs, span))
                )
        return cls(slices)

    def near(self, job: Job) -> Ints:
        """The objects that may be within reach of any of a job's primaries, and a few more.

        The job's objects are its own. Each takes twice its share: the whole of a pair's reach.
        """
        legs, owners = job.trajectories.overlapping()
        wanted = np.ones(len(owners), bool) if job.primary is None else job.primary[owners]
        legs = replace(legs, spans=legs.spans[wanted[legs.spans["object"]]])
        found = [np.empty(0, np.int64)]
        for span, objects, floors_km, tables in self._slices:
            arcs = fit_arcs(legs, *span, IN_LINE)
            least_km, greatest_km = shells_km(arcs)
            share = job.reach(replace(arcs, object=owners[arcs.object]), least_km)
            reach = Reach(*(2 * part for part in share))
            ends = np.searchsorted(floors_km, greatest_km + reach.radial_km, side="right")
            rows = np.column_stack([np.arange(len(arcs)), 0 * ends, ends])[ends > 0]
            own = _tables(widen(arcs, least_km, reach), span)
            found += [objects[left["second"]] for left in passages(own, tables, rows, Counter())]
        return np.unique(np.concatenate(found))


def _tables(arcs: Arcs, span: Slice) -> Tables:
    return Tables.of(arcs, 0.5 * (span.end_s - span.start_s))
