"""Frames put aside on disk, to be read back a block at a time.

The file has no name, so that not even a kill leaves it behind. Text goes there as numbers, which
Polars writes and reads far faster, and its distinct values stay in memory.
"""

import os
import tempfile
import threading
import weakref
from collections.abc import Iterable, Sequence
from typing import IO, NamedTuple

import polars as pl
import polars.selectors as cs

from orbsieve.support.errors import OrbsieveError


class _Block(NamedTuple):
    offset: int
    size: int
    rows: int
    columns: list[str]


class BlockFile:
    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()
        self._blocks: list[_Block] = []
        self._categories = pl.Categories.random()
        # Polars forgets the codes once no series has their type.
        self._coded = pl.Series(dtype=pl.Categorical(self._categories))
        self._texts = pl.Series(dtype=pl.String)  # by code
        self._text_columns: set[str] = set()

    def __len__(self) -> int:
        return len(self._blocks)

    def append(self, rows: pl.DataFrame, rows_per_block: int) -> None:
        """As one block or more. All come before the first is read."""
        columns, texts = rows.columns, rows.select(cs.string()).columns
        self._text_columns.update(texts)
        coded = rows.with_columns(pl.col(texts).cast(self._coded.dtype).to_physical())
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(prefix="orbsieve-")  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            for block in coded.iter_slices(rows_per_block):
                packed = block.write_ipc_stream(None).getbuffer()
                self._blocks.append(
                    _Block(self._file.tell(), self._file.write(packed), len(block), columns)
                )
            self._file.flush()
        except OSError as error:
            raise OrbsieveError(
                f"cannot keep the results in {tempfile.gettempdir()}: {error.strerror}; "
                "TMPDIR names another folder"
            ) from error

    def read(self, numbers: Iterable[int], columns: Sequence[str] = ()) -> pl.DataFrame:
        """Some blocks end to end: with all their columns, or those of these that they have."""
        with self._lock:
            if self._texts.is_empty():
                self._texts = self._categories.to_series()
        rows = pl.concat(
            (self._read(self._blocks[k], columns) for k in numbers), how="diagonal", rechunk=True
        )
        texts, names = pl.lit(self._texts), self._text_columns.intersection(rows.columns)
        return rows.with_columns(texts.gather(pl.col(name)).alias(name) for name in names)

    def rows_in(self, number: int) -> int:
        return self._blocks[number].rows

    def _read(self, block: _Block, columns: Sequence[str]) -> pl.DataFrame:
        assert self._file
        with self._lock:
            self._file.seek(block.offset, os.SEEK_SET)
            packed = self._file.read(block.size)
        wanted = [name for name in block.columns if name in columns or not columns]
        return pl.read_ipc_stream(packed, columns=wanted or block.columns[:1])  # for its length
