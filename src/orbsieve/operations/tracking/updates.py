"""The updates in the store, and the events that they chain into.

They are kept as Parquet, a batch to a row. A fleet's year has millions, which SQLite would hand
over cell by cell ten times more slowly.
"""

import sqlite3
from collections.abc import Collection

import polars as pl

from orbsieve.operations.tracking.database import packed, unpacked
from orbsieve.operations.tracking.model import SAME_EVENT_US, VALUES

UPDATES = pl.Schema(
    {
        "run": pl.Int64(),
        **dict.fromkeys(("object_1", "object_2", "issued_1", "issued_2"), pl.Int64()),
        **dict.fromkeys(("volume_1", "volume_2"), pl.Int64()),
        **VALUES,
    }
)
OVER = pl.max_horizontal("tca", "exit")
"""When an update's encounter has ended."""

# An update claims its pair for a while, and those whose claims touch are one event. A slow
# encounter claims its whole length, since its closest moment moves with the window.
_SLOW = pl.when(pl.col("kind") == "slow")
_FIRST = pl.min_horizontal(pl.col("tca") - SAME_EVENT_US // 2, _SLOW.then("entry"))
_LAST = pl.max_horizontal(pl.col("tca") + SAME_EVENT_US // 2, _SLOW.then("exit"))
_PAIR = pl.min_horizontal("^object_.$") * 2**32 + pl.max_horizontal("^object_.$")
_LOOK_BACK_US = 3 * SAME_EVENT_US


def write_updates(database: sqlite3.Connection, rows: pl.DataFrame) -> None:
    if len(rows):
        rows = rows.select(UPDATES.names()).cast(UPDATES)
        ends_us = rows.select(least=_LAST.min(), most=_LAST.max()).row(0)
        database.execute("INSERT INTO updates VALUES (NULL, ?, ?, ?)", (*ends_us, packed(rows)))


def read_updates(
    database: sqlite3.Connection, objects: Collection[int] | None, since_us: int | None
) -> pl.DataFrame:
    """All updates of the events that involve these objects and are not over by then.

    Each has the number of its `event`.
    """
    wanted = pl.lit(True)
    if objects is not None:
        wanted = pl.any_horizontal(pl.col("object_1", "object_2").is_in(list(objects)))
    if since_us is None:
        return _in_events(_read(database, "1", wanted))
    cut_us, is_ahead = since_us - _LOOK_BACK_US, OVER.max().over("event") >= since_us
    recent = _read(database, f"last_end >= {cut_us:d}", wanted & _LAST.ge(cut_us))
    recent = _in_events(recent).filter(is_ahead)
    # Only an event that reaches back to the cut can have updates from before it.
    if long := recent.filter(_FIRST.le(cut_us)).select(_PAIR.unique()).to_series().to_list():
        earlier = _read(database, f"first_end < {cut_us:d}", _PAIR.is_in(long) & _LAST.lt(cut_us))
        return _in_events(pl.concat([earlier, recent.drop("event")])).filter(is_ahead)
    return recent


def delete_updates(database: sqlite3.Connection, before_us: int) -> tuple[int, pl.DataFrame]:
    """Those of the events that were over by then. Gives their number, and the updates left."""
    kept, gone = read_updates(database, None, before_us), [UPDATES.to_frame()]
    same = ["run", "object_1", "object_2", "tca"]
    lasting = kept.filter(OVER.lt(before_us)).select(same)
    query = "SELECT key FROM updates WHERE first_end < ?"
    for (key,) in database.execute(query, (before_us + SAME_EVENT_US,)).fetchall():
        rows = _read(database, f"key = {key:d}", pl.lit(True)).with_row_index()
        over = rows.filter(OVER.lt(before_us)).join(lasting, same, "anti")
        if len(over):
            gone.append(over.drop("index"))
            database.execute("DELETE FROM updates WHERE key = ?", (key,))
            write_updates(database, rows.join(over, "index", "anti"))
    return _in_events(pl.concat(gone))["event"].n_unique(), kept


def _read(database: sqlite3.Connection, batches: str, rows: pl.Expr) -> pl.DataFrame:
    stored = database.execute(f"SELECT rows FROM updates WHERE {batches}")
    return pl.concat(
        [UPDATES.to_frame(), *(unpacked(blob, UPDATES.names()).filter(rows) for (blob,) in stored)]
    )


def _in_events(updates: pl.DataFrame) -> pl.DataFrame:
    claims = updates.select(pair=_PAIR, first=_FIRST, last=_LAST).with_row_index()
    reached = pl.col("last").cum_max().over("pair").shift()
    begins = (pl.col("pair") != pl.col("pair").shift()) | (pl.col("first") > reached)
    numbered = claims.sort("pair", "first").select("index", event=begins.fill_null(True).cum_sum())
    return updates.with_columns(numbered.sort("index")["event"])
