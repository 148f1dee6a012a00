"""The catalogue: every object that was read, with all its records."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from numbers import Integral
from os import PathLike
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from orbsieve.catalog.caveats import Caveat
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.history import ages
from orbsieve.catalog.history.arranging import arrange, only_rows
from orbsieve.catalog.history.joining import issue_time_us
from orbsieve.catalog.history.timeline import (
    UNMARKED_NAME,
    Timeline,
    by_id_and_epoch,
    issue_times_us,
)
from orbsieve.catalog.identity.labels import identities
from orbsieve.support.arrays import Ints
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.frames import distinct, rows_at
from orbsieve.support.times import Window, column_us, from_us, parse_instant, to_us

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


class UnknownObjectError(OptionError, KeyError):
    """An id that the catalogue does not have."""

    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would quote it


class CatalogObject(NamedTuple):
    """One object, as `catalog[id]` gives it."""

    id: int
    name: str
    designator: str
    source: str
    epoch: datetime | None  # of its newest element set; None if it follows an ephemeris
    element_sets: pl.DataFrame  # all that it has, oldest first


@dataclass(frozen=True, eq=False, repr=False)
class Catalog:
    """Objects with distinct ids, each given by SGP4 element sets or by an ephemeris.

    An object's *index* counts through `elements`, which is sorted by id, then `ephemerides`.

    Attributes:
        elements: The newest element set of each object that has no ephemeris.
        ephemerides: One for each other object, joined from all its files.
        rejected: The records that could not be read.
        superseded: The element sets beyond those in `elements`, and the overlaid ephemerides.
        warnings: What was read on a guess.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(100)
        >>> 7 in catalog, 25544 in catalog
        (True, False)
        >>> catalog[7].id, len(catalog[7].element_sets)
        (7, 1)
    """

    elements: pl.DataFrame
    ephemerides: tuple[Ephemeris, ...] = ()
    rejected: tuple[InputError, ...] = ()
    superseded: int = 0
    warnings: tuple[str, ...] = ()
    history: pl.DataFrame = field(default_factory=ELEMENTS.to_frame)  # the sets not in `elements`
    parts: tuple[Ephemeris, ...] = ()  # as they were read, of the objects that have several
    caveats: tuple[Caveat, ...] = ()
    linked: frozenset[int] = frozenset()  # the objects whose records the user vouches for
    known_at: datetime | None = None  # if later records have been cut off
    primary_files: tuple[str, ...] = ()  # whose element sets the user gave as primaries
    followed: Timeline | None = None  # by a run, where that is not what the epochs give

    __iter__ = None  # or Python would try the ids 0, 1, 2, ...

    @classmethod
    def of(cls, sets: pl.DataFrame, parts: Sequence[Ephemeris] = ()) -> "Catalog":
        """From records whose ids are settled. Of two that tie, the later in order counts."""
        return cls(**arrange(sets, parts)._asdict())

    def __len__(self) -> int:
        return len(self.elements) + len(self.ephemerides)

    def __repr__(self) -> str:
        return (
            f"<Catalog: {len(self.elements):,} element sets, {len(self.ephemerides):,} "
            f"ephemerides, {len(self.rejected):,} rejected, {self.superseded:,} further records>"
        )

    def __contains__(self, id: object) -> bool:
        from orbsieve.catalog.select import matches

        return isinstance(id, Integral | str) and bool(matches(self, str(id)).any())

    def __getitem__(self, id: int | str) -> CatalogObject:
        """The object with this id, or the only one with this name or designator."""
        from orbsieve.catalog.select import only_match

        row = self.objects.row(only_match(self, str(id)), named=True)
        return CatalogObject(**row, element_sets=self.element_sets.filter(id=row["id"]))

    @cached_property
    def objects(self) -> pl.DataFrame:
        """`id`, `name`, `designator`, `source` and `epoch` (null for an ephemeris), by index."""
        listed = self.elements["id", "name", "designator", "source", "epoch"]
        if (
            len(self.history)
            and np.isin(self.history["id"].to_numpy(), listed["id"].to_numpy()).any()
        ):
            several = pl.col("id").is_in(self.history["id"].implode())
            listed = listed.with_columns(pl.when(several).then(UNMARKED_NAME).otherwise("name"))
        tabulated = [(e.id, e.name, e.designator, e.source, None) for e in self.ephemerides]
        return listed.vstack(pl.DataFrame(tabulated, listed.schema, orient="row"))

    @cached_property
    def ids(self) -> Ints:
        """The objects' ids, by index."""
        tabulated = np.array([each.id for each in self.ephemerides], np.int64)
        ids = np.concatenate([self.elements["id"].to_numpy(), tabulated])
        ids.flags.writeable = False
        return ids

    @cached_property
    def identities(self) -> pl.Series:
        """By index, text that names an object from run to run, as a negative id does not.

        It is the catalogue number, else the international designator, else the name.
        """
        return identities(self.objects)

    @property
    def epochs_us(self) -> Ints:
        """The epochs of `elements`, by index."""
        return column_us(self.elements["epoch"])

    @cached_property
    def element_sets(self) -> pl.DataFrame:
        """Every element set of every object, by id and epoch, with the columns of `elements`."""
        if self.history.is_empty():
            return self.elements
        return by_id_and_epoch(self.history.vstack(self.elements))

    @property
    def ephemeris_records(self) -> list[Ephemeris]:
        """Every ephemeris as it was read, before an object's files were joined."""
        several = {part.id for part in self.parts}
        return [*self.parts, *(each for each in self.ephemerides if each.id not in several)]

    @property
    def sources(self) -> list[str]:
        """The files that the records came from."""
        names = [*distinct(self.objects["source"]), *distinct(self.history["source"])]
        return list(dict.fromkeys([*names, *(part.source for part in self.parts)]))

    @cached_property
    def timeline(self) -> Timeline:
        """Which of `element_sets` is in force when, for the objects of `elements`."""
        if self.history.is_empty() or self.elements.is_empty():
            return Timeline.single(self.epochs_us)
        if self.followed is not None:
            return self.followed
        sets = self.element_sets
        return Timeline.of(sets, indices_of(self.elements["id"].to_numpy(), sets["id"].to_numpy()))

    def sets_at(self, indices: ArrayLike, times_us: ArrayLike) -> Ints:
        """The row of `element_sets` in force for objects at times; −1 for an ephemeris."""
        by_leg = np.concatenate([self.timeline.rows, np.full(len(self.ephemerides), -1)])
        return by_leg[self.timeline.legs_at(indices, times_us)]

    def epochs_at(self, indices: ArrayLike, times_us: ArrayLike) -> Ints:
        """The epoch of the set in force for objects at times; for an ephemeris, its first time."""
        starts_us = [e.segments[0].times_us[0] if e.segments else 0 for e in self.ephemerides]
        by_leg = np.concatenate([self.timeline.epochs_us, np.array(starts_us, np.int64)])
        return by_leg[self.timeline.legs_at(indices, times_us)]

    def index_of(self, id: int) -> int:
        """The index of the object with this catalogue number."""
        index = int(indices_of(self.ids, np.array(id))) if len(self) else -1
        if index < 0:
            raise UnknownObjectError(f"object {id} is not in the catalogue")
        return index

    def take(self, indices: ArrayLike) -> "Catalog":
        """The objects at these indices, or under this mask, each once and in their old order."""
        wanted = np.asarray(indices)
        kept = np.zeros(len(self), dtype=bool)
        if wanted.size:
            kept[wanted] = True
        listed, tabulated = np.split(kept, [len(self.elements)])
        ids = set(self.ids[kept].tolist())
        history = self.history
        return replace(
            self,
            elements=rows_at(self.elements, listed),
            ephemerides=tuple(self.ephemerides[row] for row in np.flatnonzero(tabulated)),
            history=rows_at(history, np.isin(history["id"].to_numpy(), self.ids[kept])),
            parts=tuple(part for part in self.parts if part.id in ids),
            caveats=tuple(caveat for caveat in self.caveats if ids.intersection(caveat.ids)),
            followed=None,
        )

    def select(self, *selectors: "Selector | Iterable[Selector]") -> "Catalog":
        """The objects that any selector names, with all their records.

        Args:
            selectors: As for `--primary`: ids, designators, names, patterns such as "STARLINK*",
                files that list them, and catalogues.

        Returns:
            A catalogue of those objects.

        Raises:
            OptionError: A selector names no object.

        Example:
            >>> orbsieve.synthetic_catalog(100).select(3, "5,8").ids.tolist()
            [3, 5, 8]
        """
        from orbsieve.catalog.select import Primaries

        return self.take(Primaries.read(self, selectors).mask(self))

    def as_of(self, time: str | date | np.datetime64) -> "Catalog":
        """What was known at a time: the catalogue without the records from after it.

        An element set dates from its epoch, a series of segments from the first one's, and an
        ephemeris from its `CREATION_DATE`.

        Args:
            time: UTC unless it says otherwise.

        Returns:
            A catalogue of the objects that had a record then, under the same ids.

        Raises:
            OptionError: No record is that old.

        Example:
            >>> catalog = orbsieve.synthetic_catalog(100, epoch="2026-01-01")
            >>> len(catalog.as_of("2025-12-31T12:00")) < len(catalog.as_of("2026-01-01")) == 100
            True
        """
        instant = parse_instant(time if isinstance(time, str | datetime) else str(time))
        time_us, sets = to_us(instant), self.element_sets
        known = self.with_records(
            sets.filter(issue_times_us(sets) <= time_us),
            [part for part in self.ephemeris_records if issue_time_us(part) <= time_us],
            [caveat for caveat in self.caveats if caveat.known_us <= time_us],
        )
        if not len(known):
            raise OptionError(f"every record is from after {instant:%Y-%m-%dT%H:%M:%SZ}")
        return replace(known, known_at=instant)

    def link(self, links: Mapping[str, int | str]) -> "Catalog":
        """Make objects one, whatever their labels and states say.

        Args:
            links: From an object's name, id or file to the object that it really is.

        Returns:
            A catalogue in which the second of each pair has the records of both.

        Raises:
            OptionError: A side names no object, or several.

        Example:
            >>> len(orbsieve.synthetic_catalog(100).link({"7": 8})[8].element_sets)
            2
        """
        from orbsieve.catalog.identity.links import link

        return link(self, links)

    def with_records(
        self, sets: pl.DataFrame, parts: Sequence[Ephemeris], caveats: Iterable[Caveat]
    ) -> "Catalog":
        """The same reading, with these records and what is still to be said of them."""
        made = Catalog.of(sets, parts)
        return replace(
            made,
            rejected=self.rejected,
            warnings=self.warnings,
            caveats=tuple(dict.fromkeys([*caveats, *made.caveats])),
            linked=self.linked,
            known_at=self.known_at,
        )

    def frozen_at(self, time: datetime) -> "Catalog":
        """The same objects and records, with the set in force at this time in force for good."""
        if not self.timeline.has_changes:
            return self
        legs = self.timeline.legs_at(np.arange(len(self.elements)), to_us(time))
        rows, sets = self.timeline.rows[legs], self.element_sets
        labels = self.objects.head(len(rows)).select("name", "designator")
        others = sets[np.delete(np.arange(len(sets)), rows)]
        elements = sets[rows].with_columns(labels)
        return replace(self, elements=elements, history=others, followed=only_rows(sets, rows))

    def following(self, timeline: Timeline) -> "Catalog":
        """With the changes of set where a screening's `Trajectories` have them."""
        return replace(self, followed=timeline) if self.timeline.has_changes else self

    def default_start(self) -> datetime:
        """The hour in which the catalogue was current, which old or stray epochs do not move.

        With ephemerides alone it is the first instant that two of them cover.
        """
        if not len(self):
            raise InputError("the catalogue has no objects")
        if self.elements.is_empty():
            return from_us(ages.first_overlap_us(self.ephemerides))
        issued_us = issue_times_us(self.element_sets)[self.timeline.rows]
        return from_us(
            ages.current_hour_us(np.maximum.reduceat(issued_us, self.timeline.first[:-1]))
        )

    def age_warning(self, window: Window) -> str | None:
        """What to tell the user if the typical element set is weeks from some of the window."""
        return ages.age_warning(self.timeline, window)


Selector = int | str | PathLike[str] | Catalog


def indices_of(ids: Ints, wanted: Ints) -> Ints:
    """Where each wanted id stands among the ids; -1 if nowhere."""
    order = np.argsort(ids)
    found = order[np.searchsorted(ids, wanted, sorter=order).clip(max=len(ids) - 1)]
    return np.where(ids[found] == wanted, found, -1)
