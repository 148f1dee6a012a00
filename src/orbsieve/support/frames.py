"""Plain operations on tables, without Polars' query engine.

The engine hands each query to its threads, which costs a fifth of a millisecond however few the
rows are. A `Screener` works on tables of a dozen rows, and would spend much of its time on that.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from orbsieve.support.arrays import Bools, Ints

_FEW = 1000  # values, up to which Python is done sooner


def rows_at(frame: pl.DataFrame, rows: Ints | Bools) -> pl.DataFrame:
    """At these places, or under this mask. Rows that follow each other are not copied."""
    places = np.flatnonzero(rows) if rows.dtype == bool else rows
    if not len(places):
        return frame.slice(0, 0)
    if places[-1] - places[0] == len(places) - 1 and (np.diff(places) == 1).all():
        return frame.slice(int(places[0]), len(places))
    return frame.filter(rows) if rows.dtype == bool else frame[places]


def distinct(values: pl.Series) -> list[Any]:
    """In the order in which they first come."""
    few = values if len(values) <= _FEW else values.unique(maintain_order=True)
    return list(dict.fromkeys(few.to_list()))


def beside(frame: pl.DataFrame, **columns: pl.Series) -> pl.DataFrame:
    """As `with_columns`."""
    if columns.keys() & frame.columns:
        return frame.with_columns(**columns)
    return frame.hstack([values.alias(name) for name, values in columns.items()])


def blank(dtype: pl.DataType, count: int) -> pl.Series:
    """A column of so many nulls."""
    return _null(dtype).new_from_index(0, count)


def blanks(schema: Mapping[str, pl.DataType], count: int) -> dict[str, pl.Series]:
    return {name: blank(dtype, count) for name, dtype in schema.items()}


@cache
def _null(dtype: pl.DataType) -> pl.Series:
    return pl.Series([None], dtype=dtype)
