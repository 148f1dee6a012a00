"""The pairs of an earlier and a later element set that errors are learned from."""

from typing import NamedTuple

import numpy as np

from orbsieve.risk.uncertainty.learned.classes import AGES_DAYS, Table, at_ages
from orbsieve.risk.uncertainty.learned.differences import COMPONENTS, History
from orbsieve.support.arrays import Floats, Ints

LEAST_AGE_DAYS, GREATEST_AGE_DAYS = 0.15, 18.0
RESOLUTION_KM = np.array([0.001, 0.001, 0.005, 0.001, 0.001])  # keeps a logarithm from −∞


class Pairs(NamedTuple):
    earlier: Ints
    later: Ints
    objects: Ints
    knots: Ints  # the nearest of `AGES_DAYS`
    ages_days: Floats
    logs: Floats  # of the size of each component
    in_track_km: Floats  # by which the later set leads

    @classmethod
    def of(cls, history: History, threads: int | None) -> "Pairs":
        """Each set with the earlier one that is nearest to each of the tabulated ages."""
        rows = np.arange(len(history))
        earlier = np.column_stack([history.nearest(rows, -age_days) for age_days in AGES_DAYS])
        ages_days = history.ages_days(earlier, rows[:, None])
        is_new = np.diff(earlier, axis=1, prepend=-1) != 0
        later, column = np.nonzero(
            is_new & (ages_days > LEAST_AGE_DAYS) & (ages_days < GREATEST_AGE_DAYS)
        )
        earlier, ages_days = earlier[later, column], ages_days[later, column]
        found_km = history.components(earlier, later, threads)
        logs = np.log(np.abs(found_km) + RESOLUTION_KM)
        knots = np.digitize(ages_days, np.sqrt(AGES_DAYS[1:] * AGES_DAYS[:-1]))
        in_track_km = found_km[:, COMPONENTS.index("in_track")]
        pairs = cls(earlier, later, history.objects[later], knots, ages_days, logs, in_track_km)
        return pairs.take(np.flatnonzero(np.isfinite(logs).all(axis=1)))

    def take(self, rows: Ints) -> "Pairs":
        return Pairs._make(column[rows] for column in self)

    def excess(self, table: Table, traits: Ints) -> Floats:
        curves, kinds = table.curves(traits)
        return self.logs - at_ages(curves, kinds[self.earlier], self.ages_days)
