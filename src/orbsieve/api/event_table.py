"""A screening's rows: cut as they come, sorted in the end, and on disk if they are many."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from orbsieve.api.selection import EventSelection
from orbsieve.api.size import FRAME_BYTES, check_memory
from orbsieve.output.sorted_rows import SortedRows

_INDICES = "index_1", "index_2"
_LEADING = 1000


class EventTable:
    def __init__(self, selection: EventSelection) -> None:
        self.found = 0  # before the cut-offs
        self._cut_offs = replace(selection, sort="time", top=None)
        self._rows = SortedRows(partial(_arrange, selection), selection.top)

    def add(self, events: pl.DataFrame) -> None:
        self.found += len(events)
        self._rows.add(self._cut_offs.apply(events))

    def close(self) -> None:
        self._rows.close()

    def __len__(self) -> int:
        return len(self._rows)

    def batches(self) -> Iterator[pl.DataFrame]:
        """All rows in order, as one frame or more."""
        return (batch.drop(_INDICES) for batch in self._rows.batches())

    def scan(self) -> pl.LazyFrame:
        """All rows in no order, with the objects' indices. Collect with the streaming engine."""
        return self._rows.scan()

    def frame(self) -> pl.DataFrame:
        check_memory(len(self), FRAME_BYTES, "as one table, though not if written to a file")
        return pl.concat(self.batches())

    def leading(self) -> pl.DataFrame:
        """All rows; or, of those on disk, the first and the closest thousand of each kind."""
        batches = self.batches()
        kept = next(batches)
        is_first = pl.int_range(pl.len()).over("kind") < _LEADING
        is_close = pl.col("miss_km") <= pl.col("miss_km").bottom_k(_LEADING).max().over("kind")
        for batch in batches:
            kept = pl.concat([kept, batch]).filter(is_first | is_close)
        return kept


def _arrange(selection: EventSelection, events: pl.DataFrame) -> pl.DataFrame:
    """Events at one instant come in the order of their objects, however they were found."""
    ties = pl.min_horizontal(_INDICES), pl.max_horizontal(_INDICES)
    return selection.apply(events.sort("tca", *ties))
