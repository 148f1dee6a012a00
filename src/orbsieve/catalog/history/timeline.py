"""Which of an object's element sets is in force at each instant.

An ordinary set is fitted to observations around its epoch, so the nearest in epoch counts.
CelesTrak fits its supplemental sets from their epochs forward, and marks in the name those that
come in turn: `[Segment 07]` of a series, and `[PM]` for the orbit after a manoeuvre.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from orbsieve.support.arrays import Bools, Ints
from orbsieve.support.times import HOUR_US, column_us

FOREVER_US = 2**61  # beyond any time, yet safe to add to
LAST_SEGMENT_US = 6 * HOUR_US  # as long as CelesTrak's others
UNMARKED_NAME = pl.col("name").str.replace(r"(?i)\s*\[(?:segment\s*\d+|PM)\]", "")
_SEGMENT_NUMBER = r"(?i)\[segment\s*(\d{1,9})\]"
_POST_MANOEUVRE = r"(?i)\[PM\]"


class Timeline(NamedTuple):
    """A *leg* is the stretch in which one set is in force. Legs are sorted by object and time."""

    first: Ints  # an object's legs run from its entry up to the next one
    from_us: Ints  # an object's first leg has always been in force
    epochs_us: Ints
    rows: Ints  # of `Catalog.element_sets`

    @classmethod
    def single(cls, epochs_us: Ints) -> "Timeline":
        """One set for each object."""
        first = np.arange(len(epochs_us) + 1)
        return cls(first, np.full(len(epochs_us), -FOREVER_US), epochs_us, first[:-1])

    @classmethod
    def of(cls, sets: pl.DataFrame, objects: Ints) -> "Timeline":
        """From sets sorted by id and epoch, and the index of each one's object, or −1."""
        epochs_us = column_us(sets["epoch"])
        if np.count_nonzero(objects >= 0) == objects.max(initial=-1) + 1:  # one for each
            rows = np.flatnonzero(objects >= 0)
            rows = rows[np.argsort(objects[rows])]
            return cls.single(epochs_us[rows])._replace(rows=rows)
        counts, valid_to_us = _segments_in_force(sets, epochs_us)
        rows = np.flatnonzero(counts & (objects >= 0))
        rows = rows[np.argsort(objects[rows], kind="stable")]
        tied = (np.diff(objects[rows]) == 0) & (np.diff(epochs_us[rows]) == 0)
        rows = np.delete(rows, np.flatnonzero(tied))  # the one given last counts

        earlier, later = rows[:-1], rows[1:]
        halfway_us = (epochs_us[earlier] + epochs_us[later]) // 2
        from_us = np.empty(len(rows), np.int64)
        from_us[1:] = np.where(
            sets["name"].str.contains(_POST_MANOEUVRE).to_numpy()[later],
            epochs_us[later],
            np.clip(valid_to_us[earlier], halfway_us, epochs_us[later]),
        )
        first = np.searchsorted(objects[rows], np.arange(objects.max(initial=-1) + 2))
        from_us[first[:-1]] = -FOREVER_US
        return cls(first, from_us, epochs_us[rows], rows)

    @property
    def has_changes(self) -> bool:
        return len(self.rows) >= len(self.first)

    @property
    def objects(self) -> Ints:
        """The index of each leg's object."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    @property
    def to_us(self) -> Ints:
        to_us = np.roll(self.from_us, -1)
        to_us[self.first[1:] - 1] = FOREVER_US
        return to_us

    def legs_at(self, indices: ArrayLike, times_us: ArrayLike) -> Ints:
        """The leg of each object at each time. At a change, the later set answers.

        The objects after those of the timeline, which are the ephemerides, have one leg each.
        """
        objects, at_us = np.broadcast_arrays(np.asarray(indices, np.int64), times_us)
        if not self.has_changes:
            return np.asarray(objects)
        listed = np.minimum(objects, len(self.first) - 2)
        low, end = self.first[listed], self.first[listed + 1]
        while (end - low > 1).any():
            middle = (low + end) // 2
            begun = self.from_us[middle] <= at_us
            low, end = np.where(begun, middle, low), np.where(begun, end, middle)
        return np.asarray(np.where(objects == listed, low, objects - listed - 1 + len(self.rows)))

    def only(self, kept: Bools) -> "Timeline":
        """Without the other legs, which must lie at the ends of their objects' timelines."""
        first = np.concatenate([[0], np.cumsum(kept)])[self.first]
        from_us = self.from_us[kept]
        from_us[first[:-1]] = -FOREVER_US
        return Timeline(first, from_us, self.epochs_us[kept], self.rows[kept])


def by_id_and_epoch(sets: pl.DataFrame) -> pl.DataFrame:
    """Those that tie keep their order."""
    if (np.diff(sets["id"].to_numpy()) > 0).all():
        return sets
    return sets.sort("id", "epoch", maintain_order=True)


def newest_sets(sets: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each object's last set, and the others. If it has no name it takes an older one's."""
    by_id = sets if sets["id"].is_sorted() else sets.sort("id", maintain_order=True)
    if np.diff(by_id["id"].to_numpy()).all():
        return by_id, by_id.clear()
    ordered = by_id_and_epoch(by_id)
    is_last = (pl.col("id") != pl.col("id").shift(-1)).fill_null(True)
    newest = ordered.filter(is_last)
    for column, label in (("name", UNMARKED_NAME), ("designator", pl.col("designator"))):
        if (blank := newest[column] == "").any():
            known = ordered.filter(pl.col(column) != "").group_by("id").agg(label.last())
            older = newest.select("id").join(known, "id", "left", maintain_order="left")[column]
            newest = newest.with_columns(older.fill_null("").zip_with(blank, newest[column]))
    return newest, ordered.filter(~is_last)


def issue_times_us(sets: pl.DataFrame) -> Ints:
    """When each set was known: at its epoch, or for a segment at that of its series' first.

    The sets are sorted by id and epoch.
    """
    issued_us = column_us(sets["epoch"]).copy()
    for series in _series(sets):
        issued_us[series] = issued_us[series[0]]
    return issued_us


def _segments_in_force(sets: pl.DataFrame, epochs_us: Ints) -> tuple[Bools, Ints]:
    """The sets that no series of segments overrules, and the time up to which each is meant."""
    counts, valid_to_us = np.ones(len(sets), bool), epochs_us.copy()
    ids = sets["id"].to_numpy()
    for series in _series(sets):  # oldest first, so that a later series overrules
        valid_to_us[series] = [*epochs_us[series[1:]], epochs_us[series[-1]] + LAST_SEGMENT_US]
        own = slice(*np.searchsorted(ids, [ids[series[0]], ids[series[0]] + 1]))
        counts[own] &= (epochs_us[own] < epochs_us[series[0]]) | (
            epochs_us[own] >= valid_to_us[series[-1]]
        )
        counts[series] = True
    return counts, valid_to_us


def _series(sets: pl.DataFrame) -> Iterator[list[int]]:
    """The rows of each series of segments. Several downloads interleave, and part by number."""
    if np.diff(sets["id"].to_numpy()).all():  # a series of one set changes nothing
        return
    marked = sets["id", "name"].with_row_index().filter(pl.col("name").str.ends_with("]"))
    numbers = pl.col("name").str.extract(_SEGMENT_NUMBER).cast(pl.Int64)
    segments = marked.select("id", "index", numbers).drop_nulls()
    for own in segments.partition_by("id", include_key=False):
        series: list[list[int]] = []
        reached: list[int] = []
        for row, number in own.rows():
            continued = [(last, k) for k, last in enumerate(reached) if last < number]
            if continued:
                k = max(continued)[1]
                series[k].append(row)
                reached[k] = number
            else:
                series.append([row])
                reached.append(number)
        yield from series
