"""A screening's rows: cut as they come, sorted in the end, and on disk if they are many."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from orbsieve.api.screening.selection import EventSelection
from orbsieve.api.screening.size import FRAME_BYTES, check_memory
from orbsieve.output.sorted_rows import SortedRows
from orbsieve.risk.levels import count_levels, with_levels
from orbsieve.risk.stacks import Stacks, merged, speaking_rows
from orbsieve.support.frames import rows_at

_INDICES = "index_1", "index_2"


class EventTable:
    """With `keep_all`, `uncut` has every row that was found, in order of time."""

    def __init__(self, selection: EventSelection, stacks: Stacks, keep_all: bool = False) -> None:
        self.found = 0  # before the cut-offs
        self.levels = Counter[str]()  # likewise, unless a whole kind is left out
        self.uncut = SortedRows(partial(_arrange, EventSelection())) if keep_all else None
        self._selection, self._stacks = selection, stacks
        self._cut_offs = replace(selection, sort="time", top=None)
        order = EventSelection(sort=selection.order, top=selection.top)
        self._rows = SortedRows(partial(_arrange, order), selection.top)
        self._of_stacks: list[pl.DataFrame] = []

    def add(self, events: pl.DataFrame) -> None:
        self.found += len(events)
        alone, of_stacks = self._stacks.split(with_levels(events, self._selection.levels))
        if len(of_stacks):
            self._of_stacks.append(of_stacks)
        self._keep(alone)

    def close(self) -> None:
        if self._of_stacks:
            self._keep(self._stacks.grouped(pl.concat(self._of_stacks)))
            self._of_stacks.clear()
        self._rows.close()
        if self.uncut is not None:
            self.uncut.close()

    def __len__(self) -> int:
        return len(self._rows)

    def batches(self) -> Iterator[pl.DataFrame]:
        """All rows in order, as one frame or more."""
        return (batch.drop(_INDICES) for batch in self._rows.batches())

    def unsorted(self, columns: Sequence[str]) -> Iterator[pl.DataFrame]:
        """These columns of all rows, as one frame or more."""
        return self._rows.unsorted(columns)

    def scan(self) -> pl.LazyFrame:
        """All rows in no order, with the objects' indices. Collect with the streaming engine."""
        return self._rows.scan()

    def frame(self) -> pl.DataFrame:
        check_memory(len(self), FRAME_BYTES, "as one table, though not if written to a file")
        return pl.concat(self.batches())

    def _keep(self, events: pl.DataFrame) -> None:
        """All rows of one encounter come at once."""
        if self.uncut is not None:
            self.uncut.add(events)
        of_kind = EventSelection(exclude_slow=self._selection.exclude_slow).apply(events)
        speaking = rows_at(of_kind[["level"]], speaking_rows(of_kind).to_numpy())
        self.levels.update(count_levels(speaking))
        kept = self._cut_offs.apply(events)
        self._rows.add(merged(kept) if self._selection.merge_docked else kept)


def _arrange(selection: EventSelection, events: pl.DataFrame) -> pl.DataFrame:
    """Events at one instant come in the order of their objects, however they were found."""
    ties = pl.min_horizontal(_INDICES), pl.max_horizontal(_INDICES)
    return selection.apply(events.sort("tca", *ties))
