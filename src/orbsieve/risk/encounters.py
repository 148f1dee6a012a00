"""From a screening's encounters to its assessed events, a batch at a time.

Objects that stay together come close again and again, and the closest of those minima need not be
the riskiest, since covariances turn and grow. So each is judged, and their shares are added up.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.risk.assess import tidied, with_probabilities
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.ranking import DOCKED, UNRESOLVED, best_pc
from orbsieve.risk.sizes.objects import with_sizes
from orbsieve.screening.events import SLOW_CROSSING_S, describe
from orbsieve.screening.job import Job
from orbsieve.support.arrays import Bools, Floats, Ints, Records

SLOW_KM_S = 0.02  # below it the risk may be spread over orbits, however short the encounter


@dataclass(frozen=True, eq=False)
class Assessor:
    """No row depends on which other encounters are in its batch."""

    catalog: Catalog
    job: Job
    assumptions: Assumptions
    every_minimum: bool = False
    least_pc: float | None = None  # of a screening by probability, which finds no other events

    def events(self, encounters: Records, threads: int | None = None) -> pl.DataFrame:
        """A row for each whole encounter, in their order; or for each of its minima, by time."""
        events = self._assessed(encounters, threads)
        if self.least_pc is None:
            return events
        return events.filter(best_pc(events.columns).ge(self.least_pc) | UNRESOLVED)

    def _assessed(self, encounters: Records, threads: int | None) -> pl.DataFrame:
        closest, states_teme = describe(self.catalog, self.job, encounters, threads)
        if not len(long := self._long(encounters, closest)):
            return tidied(self._judged(closest, states_teme, None, threads))
        from orbsieve.risk.minima import local_minima

        minima = local_minima(self.job, encounters[long], threads)
        owners, is_closest = long[minima["encounter"]], minima["is_closest"]
        spans_s = np.column_stack([minima["from_s"], minima["to_s"]])
        closest_spans_s = np.zeros((len(closest), 2))
        closest_spans_s[owners[is_closest]] = spans_s[is_closest]
        closest = self._judged(closest, states_teme, closest_spans_s, threads)

        owners = owners[~is_closest]
        returns = encounters[owners]
        returns["tca_s"] = minima["time_s"][~is_closest]
        described = describe(self.catalog, self.job, returns, threads)
        others = self._judged(*described, spans_s[~is_closest], threads)
        others = others.with_columns(row=owners, is_edge=minima["is_edge"][~is_closest])
        return tidied((_with_others if self.every_minimum else _with_totals)(closest, others))

    @cached_property
    def _sizes(self) -> pl.DataFrame:
        return self.assumptions.sizes(self.catalog)

    @cached_property
    def _worth_following(self) -> Bools:
        """By index: without covariances the closest minimum has the highest `pc_max`."""
        if self.every_minimum or self.assumptions.uncertainty:
            return np.ones(len(self.catalog), dtype=bool)
        listed = [False] * len(self.catalog.elements)
        return np.array(listed + [e.has_covariance for e in self.catalog.ephemerides], dtype=bool)

    def _long(self, encounters: Records, closest: pl.DataFrame) -> Ints:
        """The encounters that may hold several minima.

        The squared distance is convex while v² > 2n²d², which holds throughout one that is not
        slow. One that lasts longer than its speed accounts for has a manoeuvre in it.
        """
        followed = self._worth_following
        if not followed.any():
            return np.empty(0, np.int64)
        slow = ((closest["kind"] == "slow") | (closest["speed_km_s"] < SLOW_KM_S)).to_numpy()
        lasting = encounters["exit_s"] - encounters["entry_s"] > 2 * SLOW_CROSSING_S
        both = followed[encounters["first"]] & followed[encounters["second"]]
        docked = closest.select(DOCKED).to_series().to_numpy()
        return np.flatnonzero((slow | lasting) & both & ~docked)

    def _judged(
        self, events: pl.DataFrame, states: Floats, spans_s: Floats | None, threads: int | None
    ) -> pl.DataFrame:
        events, model = with_sizes(events, self._sizes), self.assumptions.uncertainty
        return with_probabilities(events, states, self.catalog, model, spans_s, threads)


def _of_long_encounters(closest: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """The closest minima and the others, each with the `row` of its encounter.

    The end of the window is no true minimum, but is judged like one: the risk may be rising there.
    """
    rows = others["row"].unique().sort()
    return pl.concat([closest[rows].with_columns(row=rows, is_edge=False), others])


def _with_others(closest: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """A row for each minimum, and for an edge that is riskier than all of them."""
    own, is_edge = best_pc(others.columns), pl.col("is_edge")
    kept = _of_long_encounters(closest, others).select(
        ~is_edge | (own > own.filter(~is_edge).max().over("row"))
    )
    others = others.filter(kept.to_series().tail(len(others))).drop("row", "is_edge")
    return pl.concat([closest, others]).sort("tca", maintain_order=True)


def _with_totals(closest: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """The closest minima, each speaking for its whole encounter.

    The sum is an upper bound, whether the chances at the minima exclude each other or repeat.
    """
    minima = _of_long_encounters(closest, others)
    own = best_pc(minima.columns)
    totals = (
        minima.group_by("row")
        .agg(
            pl.col("covariance_coarse").any(),
            judged=pl.col("share").count(),
            minima=(~pl.col("is_edge")).sum().cast(pl.Int64),
            tca_riskiest=pl.col("tca").get(pl.coalesce("share", own).arg_max()),
            pc_total=pl.max_horizontal(pl.col("share").cum_sum().max(), own.max()).clip(0, 1),
        )
        .filter(pl.col("judged") > 0)
        .sort("row")
    )
    if totals.is_empty():
        return closest
    return closest.with_columns(
        closest[name].clone().scatter(totals["row"], totals[name])
        for name in ("minima", "tca_riskiest", "pc_total", "covariance_coarse")
    )
