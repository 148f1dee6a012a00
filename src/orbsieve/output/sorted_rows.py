"""A table that takes rows in any order and gives them back sorted, in bounded memory.

It is an external merge sort. Rows that outgrow memory go to disk as sorted runs. Columns without a
value are left out on the way: they are half of a usual screening's, and cost as much to sort.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import polars as pl

from orbsieve.output.block_file import BlockFile
from orbsieve.support.frames import beside, blanks

ROWS_IN_MEMORY = 1 << 19
_RUNS_IN_MEMORY = 4  # until the first is written; from then on, one
_ROWS_PER_BLOCK = 1 << 12
_BLOCKS_PER_BATCH = 16
_MARK = "sorted_rows_mark"


class SortedRows:
    """`arrange` sorts a frame by a total order, and may cut it after its first `most` rows.

    It must do without the columns that are null throughout the frame.
    """

    def __init__(
        self, arrange: Callable[[pl.DataFrame], pl.DataFrame], most: int | None = None
    ) -> None:
        self._arrange, self._most = arrange, most
        self._schema = pl.Schema()
        self._held: list[pl.DataFrame] = []
        self._blocks = BlockFile()
        self._firsts: list[pl.DataFrame] = []  # the first row of each block
        self._spilled = 0

    def add(self, rows: pl.DataFrame) -> None:
        self._schema = self._schema or rows.schema
        count = len(rows) + sum(map(len, self._held))
        is_small = count < _ROWS_PER_BLOCK and not self.on_disk
        self._held.append(rows if is_small else _without_blanks(rows))
        limit = ROWS_IN_MEMORY // (_RUNS_IN_MEMORY if self.on_disk else 1)
        if count <= limit:
            return
        if self._most and self._most < limit // 2:
            self._held = [self._arrange(_joined(self._held))]
        else:
            self._spill_held()

    def close(self) -> None:
        """After the last rows, and before any are read."""
        if self.on_disk:
            self._spill_held()
        else:
            self._held = [self._with_blanks(self._arrange(_joined(self._held)))]

    def __len__(self) -> int:
        count = self._spilled + len(self._held[0])
        return min(count, self._most or count)

    @property
    def on_disk(self) -> bool:
        return bool(self._blocks)

    def batches(self) -> Iterator[pl.DataFrame]:
        """All rows in order, as one frame or more."""
        if not self.on_disk:
            yield self._held[0]
            return
        left = len(self)
        for batch in self._merged():
            yield self._with_blanks(batch.head(left))
            if (left := left - len(batch)) <= 0:
                return

    def unsorted(self, columns: Sequence[str]) -> Iterator[pl.DataFrame]:
        """These columns of all rows, in no order, as one frame or more."""
        if not self.on_disk or len(self) < self._spilled:
            yield from (batch[list(columns)] for batch in self.batches())
            return
        numbers = range(len(self._blocks))
        for first in numbers[::_BLOCKS_PER_BATCH]:
            rows = self._blocks.read(numbers[first : first + _BLOCKS_PER_BATCH], columns)
            yield self._with_blanks(rows, columns)

    def scan(self) -> pl.LazyFrame:
        """All rows in no order, for queries that Polars can stream."""
        if not self.on_disk:
            return self._held[0].lazy()
        from polars.io.plugins import register_io_source

        def source(
            columns: list[str] | None, wanted: pl.Expr | None, *_: object
        ) -> Iterator[pl.DataFrame]:
            names = [*(columns or ()), *([] if wanted is None else wanted.meta.root_names())]
            names = list(dict.fromkeys(names) if columns else self._schema)
            for frame in self.unsorted(names):
                kept = frame if wanted is None else frame.filter(wanted)
                yield kept.select(columns or pl.all())

        return register_io_source(source, schema=self._schema)

    def __getstate__(self) -> dict[str, Any]:
        """Another process gets the rows themselves."""
        return {"arrange": self._arrange, "rows": pl.concat(self.batches())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        SortedRows.__init__(self, state["arrange"])
        self._held = [state["rows"]]

    def _with_blanks(self, rows: pl.DataFrame, names: Sequence[str] = ()) -> pl.DataFrame:
        """With these columns, or with all, in their order."""
        names, present = names or self._schema.names(), set(rows.columns)
        missing = {name: self._schema[name] for name in names if name not in present}
        return beside(rows, **blanks(missing, len(rows)))[list(names)]

    def _spill_held(self) -> None:
        """As several runs, since a sort holds its rows twice."""
        rows = _joined(self._held)
        self._held = [rows.clear()]
        runs = max(round(len(rows) * _RUNS_IN_MEMORY / ROWS_IN_MEMORY), 1)
        for run in rows.iter_slices(len(rows) // runs + 1):
            self._spill(self._arrange(run))

    def _spill(self, run: pl.DataFrame) -> None:
        self._blocks.append(run, _ROWS_PER_BLOCK)
        self._firsts.append(run.gather_every(_ROWS_PER_BLOCK))
        self._spilled += len(run)

    def _merged(self) -> Iterator[pl.DataFrame]:
        """Blocks are read in the order of their first rows, and no unread row precedes those."""
        order = self._arrange(_joined(self._firsts).with_row_index(_MARK))[_MARK].to_list()
        per_batch = max(_BLOCKS_PER_BATCH // 2, len(self._firsts) // 4)
        waiting = self._held[0]
        for start in range(0, len(order), per_batch):
            numbers = order[start : start + per_batch]
            rows = _joined([waiting, self._blocks.read(numbers)]).rechunk()
            del waiting  # or the sort would hold its rows three times
            mark = pl.int_range(pl.len()) == len(rows) - self._blocks.rows_in(numbers[-1])
            rows = self._arrange(rows.with_columns(mark.alias(_MARK)))
            marks = rows.drop_in_place(_MARK)
            ready = marks.arg_true()[0] if marks.any() else len(rows)
            waiting = rows.slice(ready)
            # A copy, which does not keep the rest alive.
            yield rows[pl.int_range(ready, eager=True)]
        yield waiting


def _without_blanks(rows: pl.DataFrame) -> pl.DataFrame:
    return rows[[column.name for column in rows if column.null_count() < len(rows)] or rows.columns]


def _joined(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """With the columns of those that have rows, and without a copy."""
    frames = list(frames)
    filled = [frame for frame in frames if len(frame)]
    return pl.concat(filled or frames[:1], how="diagonal", rechunk=False)
