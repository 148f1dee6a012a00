"""The catalogue: every object that was read, and what was set aside on the way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.support.arrays import Ints
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.times import DAY_US, HOUR_US, Window, from_us

STALE_DAYS = 14  # SGP4 errs by a kilometre or more for each day from the epoch
STRAY_US = 3 * DAY_US  # most of a catalogue is renewed daily, so no true download is this late

ELEMENTS = pl.Schema(
    {
        "id": pl.Int64(),
        "name": pl.String(),
        "designator": pl.String(),  # international, as 1998-067A; empty if unknown
        "epoch": pl.Datetime("us", "UTC"),
        "mean_motion_rev_day": pl.Float64(),
        "eccentricity": pl.Float64(),
        "inclination_deg": pl.Float64(),
        "node_deg": pl.Float64(),
        "perigee_deg": pl.Float64(),
        "mean_anomaly_deg": pl.Float64(),
        "bstar": pl.Float64(),
        "source": pl.String(),
    }
)


@dataclass(frozen=True, eq=False, repr=False)
class Catalog:
    """Objects with distinct ids, each given by an SGP4 element set or by an ephemeris.

    An object's *index* counts through `elements`, which is sorted by id, then `ephemerides`.
    """

    elements: pl.DataFrame
    ephemerides: tuple[Ephemeris, ...] = ()
    rejected: tuple[InputError, ...] = ()
    superseded: int = 0  # element sets and ephemerides set aside for newer data
    warnings: tuple[str, ...] = ()  # what was read on a guess

    def __len__(self) -> int:
        return len(self.elements) + len(self.ephemerides)

    def __repr__(self) -> str:
        return (
            f"<Catalog: {len(self.elements):,} element sets, {len(self.ephemerides):,} "
            f"ephemerides, {len(self.rejected):,} rejected, {self.superseded:,} set aside>"
        )

    @cached_property
    def objects(self) -> pl.DataFrame:
        """`id`, `name`, `designator`, `source` and `epoch` (null for an ephemeris), by index."""
        listed = self.elements.select("id", "name", "designator", "source", "epoch")
        tabulated = [(e.id, e.name, e.designator, e.source, None) for e in self.ephemerides]
        return pl.concat([listed, pl.DataFrame(tabulated, listed.schema, orient="row")])

    @property
    def ids(self) -> Ints:
        """The objects' ids, by index."""
        return self.objects["id"].to_numpy()

    @property
    def epochs_us(self) -> Ints:
        """The epochs of the element sets, by index."""
        return self.elements["epoch"].dt.epoch("us").to_numpy()

    def index_of(self, id: int) -> int:
        """The index of the object with this catalogue number."""
        index = int(indices_of(self.ids, np.array(id))) if len(self) else -1
        if index < 0:
            raise OptionError(f"object {id} is not in the catalogue")
        return index

    def take(self, indices: ArrayLike) -> "Catalog":
        """The objects at these indices, or under this mask, each once and in their old order."""
        wanted = np.asarray(indices)
        kept = np.zeros(len(self), dtype=bool)
        if wanted.size:
            kept[wanted] = True
        listed, tabulated = np.split(kept, [len(self.elements)])
        return replace(
            self,
            elements=self.elements.filter(pl.Series(listed)),
            ephemerides=tuple(self.ephemerides[row] for row in np.flatnonzero(tabulated)),
        )

    def default_start(self) -> datetime:
        """The hour in which the catalogue was current, which a few stray epochs do not move.

        With ephemerides alone it is the first instant that two of them cover.
        """
        if not len(self):
            raise InputError("the catalogue has no objects")
        if self.elements.is_empty():
            return from_us(_first_overlap_us(self.ephemerides))
        epochs_us = self.epochs_us
        median_us = np.quantile(epochs_us, 0.5, method="higher")
        current_us = np.quantile(epochs_us[epochs_us <= median_us + STRAY_US], 0.9, method="higher")
        return from_us(int(current_us) // HOUR_US * HOUR_US)

    def age_warning(self, window: Window) -> str | None:
        """What to tell the user if the typical element set is weeks from some of the window."""
        if self.elements.is_empty():
            return None
        start_age_days = (window.start_us - self.epochs_us) / DAY_US
        gap_days = np.median(np.maximum(start_age_days, -start_age_days - window.days))
        reach_days = np.median(np.maximum(-start_age_days, start_age_days + window.days))
        if gap_days > STALE_DAYS:
            side = "before" if np.median(start_age_days) > 0 else "after"
            distance = f"are {gap_days:,.0f} days {side} the window"
        elif reach_days > 2 * STALE_DAYS:
            distance = f"are {reach_days:,.0f} days from the far end of the window"
        else:
            return None
        return (
            f"the epochs of the elements {distance} (median); SGP4 errs by kilometres for each "
            "day, so the approaches found that far away are not real ones"
        )


def indices_of(ids: Ints, wanted: Ints) -> Ints:
    """Where each wanted id stands among the ids; -1 if nowhere."""
    order = np.argsort(ids)
    found = order[np.searchsorted(ids, wanted, sorter=order).clip(max=len(ids) - 1)]
    return np.where(ids[found] == wanted, found, -1)


def _first_overlap_us(ephemerides: Sequence[Ephemeris]) -> int:
    """The second start among the ephemerides that are not over when the median one begins."""
    starts_us = np.array([e.segments[0].usable_us[0] for e in ephemerides])
    ends_us = np.array([e.segments[-1].usable_us[1] for e in ephemerides])
    current = ends_us >= np.quantile(starts_us, 0.5, method="higher")
    return int(np.sort(starts_us[current])[:2][-1])
