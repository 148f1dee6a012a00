"""Element sets that are already in memory: data frames, mappings and `sgp4`'s `Satrec`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from orbsieve.catalog.elements.omm import (
    check_columns,
    keyword_columns,
    parse_messages,
    parse_table,
)
from orbsieve.catalog.elements.omm_json import as_message
from orbsieve.catalog.records import Batch, accept, standard_designator
from orbsieve.support.errors import InputError
from orbsieve.support.times import DAY_US, UNIX_EPOCH_JD

MINUTES_PER_DAY = 1440


def is_frame(source: object) -> bool:
    """Whether it is a frame of Polars or of pandas, which need not be installed to ask."""
    return isinstance(source, pl.DataFrame | pl.LazyFrame) or (
        hasattr(source, "iloc") and hasattr(source, "columns")
    )


def is_satrec(source: object) -> bool:
    return hasattr(source, "no_kozai") and hasattr(source, "jdsatepoch")


def read_frame(frame: Any) -> Batch:
    """A frame whose columns are OMM keywords, those of `Catalog.elements`, or two TLE lines."""
    source = "data frame"
    is_polars = isinstance(frame, pl.DataFrame | pl.LazyFrame)
    if is_polars:
        frame = frame.lazy().collect()
    elif keyword_columns(map(str, frame.index.names)):
        frame = frame.reset_index(allow_duplicates=True)
    columns = keyword_columns(map(str, frame.columns))
    check_columns(columns, source)
    table = pl.DataFrame(
        {
            keyword: _polars_text(frame.to_series(at))
            if is_polars
            else _pandas_text(frame.iloc[:, at])
            for keyword, at in columns.items()
        }
    )
    batch = parse_table(table.with_row_index("line"), source)
    if is_polars and frame.schema.get("source") == pl.String and len(batch.elements) == len(frame):
        batch = batch._replace(
            elements=batch.elements.with_columns(frame["source"].fill_null(source))
        )
    return _by_position(batch, "row")


def read_mappings(mappings: Sequence[Mapping[Any, Any]]) -> Batch:
    """OMM messages as `json.load` or `csv.DictReader` gives them."""
    messages = [as_message(mapping) for mapping in mappings]
    return _by_position(parse_messages(messages, range(len(messages)), "OMM mapping"), "item")


def read_satrecs(satrecs: Sequence[Any]) -> Batch:
    def values(attribute: str) -> pl.Series:
        return pl.Series([getattr(satrec, attribute) for satrec in satrecs], dtype=pl.Float64)

    def whole_us(days: pl.Series) -> pl.Series:
        return (days * DAY_US).round().cast(pl.Int64, strict=False)

    epoch_us = whole_us(values("jdsatepoch") - UNIX_EPOCH_JD) + whole_us(values("jdsatepochF"))
    records = pl.DataFrame(
        {
            "id": [int(satrec.satnum) for satrec in satrecs],
            "name": "",
            "designator": [getattr(satrec, "intldesg", "").strip() for satrec in satrecs],
            "epoch": epoch_us.cast(pl.Datetime("us", "UTC")),
            "ephemeris_type": [
                int(str(getattr(satrec, "ephtype", 0)).strip() or 0) for satrec in satrecs
            ],
            "mean_motion_rev_day": values("no_kozai") * (MINUTES_PER_DAY / math.tau),
            "eccentricity": values("ecco"),
            "inclination_deg": values("inclo") * (180 / math.pi),
            "node_deg": values("nodeo") * (180 / math.pi),
            "perigee_deg": values("argpo") * (180 / math.pi),
            "mean_anomaly_deg": values("mo") * (180 / math.pi),
            "bstar": values("bstar"),
        }
    ).with_columns(designator=standard_designator(pl.col("designator")))
    return _by_position(accept(records.with_row_index("line"), "Satrec"), "item")


def _polars_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary):
        raise InputError(
            f"the column {column.name} holds {column.dtype}, not numbers or text", "data frame"
        )
    if isinstance(column.dtype, pl.Datetime):
        return column.dt.convert_time_zone("UTC").dt.strftime("%Y-%m-%dT%H:%M:%S%.6f")
    return column.cast(pl.String)


def _pandas_text(column: Any) -> pl.Series:
    """Through text, which keeps every bit of a float and needs no Arrow."""
    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return pl.Series([None if missing else str(cell) for cell, missing in cells], dtype=pl.String)


def _by_position(batch: Batch, unit: str) -> Batch:
    """What is in memory has positions, counted from 0, where a file has lines."""
    rejected = [InputError(e.cause, f"{e.source}, {unit} {e.line}") for e in batch.rejected]
    return batch._replace(rejected=rejected)
