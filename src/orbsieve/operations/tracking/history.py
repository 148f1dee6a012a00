"""The store's updates joined into events, each in the order of its data.

All of it follows from the set of runs, and none from the order in which they were added.
"""

import sqlite3
from collections.abc import Collection

import polars as pl

from orbsieve.operations.tracking.coverage import covered
from orbsieve.operations.tracking.database import UPDATES, insert, select
from orbsieve.operations.tracking.model import SAME_EVENT_US, SCREENING, UNDATED_US, VOLUME, extent

RUNS = pl.Schema(
    {
        "key": pl.Int64(),
        **dict.fromkeys(("digest", "source"), pl.String()),
        **dict.fromkeys(("issued", "mean_issued", "start", "end", "complete_from"), pl.Int64()),
        "within_fleet": pl.Boolean(),
    }
)
PAIR = pl.min_horizontal("object_1", "object_2") * 2**32 + pl.max_horizontal("object_1", "object_2")

_ORDER = ("newer", "older", "rank")


def read_runs(database: sqlite3.Connection) -> pl.DataFrame:
    """With a `rank` in time, which runs on the same data and window share."""
    runs = select(database, RUNS, "runs").sort("issued", "mean_issued", "start", "source")
    return runs.with_columns(rank=pl.struct("issued", "mean_issued", "start").rle_id())


def read_history(
    database: sqlite3.Connection, objects: Collection[int] | None, since_us: int | None
) -> pl.DataFrame:
    """The updates of the events that involve these objects and are not over by then.

    They are sorted by `event` and then oldest first. `updated` is the time of an update's data,
    and `cleared` that of the first screening to cover it and not find it, if one does so before
    any other finds it.
    """
    runs = read_runs(database)
    updates = in_events(_read_updates(database, objects, since_us))
    if since_us is not None:
        updates = updates.filter(over_at().max().over("event") >= since_us)
    about = runs.select("source", "rank", "digest", run="key")
    updates = updates.join(about, "run").with_columns(_ages("issued_1", "issued_2"))
    # Rows on the same data cannot be put in order, so the riskiest of them speaks for all.
    same = ["event", *_ORDER, "source"]
    updates = (
        updates.sort(
            *same[:-1],
            "best_pc",
            -pl.col("miss_km"),
            pl.col("exit") - pl.col("entry"),  # the wider volume
            "digest",
            "tca",
        )
        .with_columns(over=over_at().max().over(same))
        .filter(pl.struct(same).is_last_distinct())
    )
    cleared = _clearances(database, updates, runs)
    return updates.with_columns(updated="newer", cleared=cleared)


def in_events(updates: pl.DataFrame) -> pl.DataFrame:
    """With the number of each one's `event`: a chain of claims on one pair that touch."""
    first, last = extent()
    updates = updates.with_columns(pair=PAIR, first=first, last=last).sort("pair", "first")
    reached = pl.col("last").cum_max().over("pair").shift()
    begins = (pl.col("pair") != pl.col("pair").shift()) | (pl.col("first") > reached)
    return updates.with_columns(event=begins.fill_null(True).cum_sum()).drop("first", "last")


def over_at() -> pl.Expr:
    """When an update's encounter has ended."""
    return pl.max_horizontal("tca", "exit")


def _read_updates(
    database: sqlite3.Connection, objects: Collection[int] | None, since_us: int | None
) -> pl.DataFrame:
    """All updates of each pair that may be wanted, since an event is a chain of them."""
    conditions = [] if since_us is None else [f"until >= {since_us:d}"]
    if objects is not None:
        database.execute("CREATE TEMP TABLE wanted (object INTEGER PRIMARY KEY)")
        insert(database, "wanted", pl.DataFrame({"object": list(objects)}, {"object": pl.Int64}))
        conditions.append("(+object_1 IN wanted OR +object_2 IN wanted)")
    if since_us is None:
        return select(database, UPDATES, " WHERE ".join(["updates", *conditions]))
    recent = f"FROM updates INDEXED BY updates_by_end WHERE {' AND '.join(conditions)}"
    pairs = (
        f"SELECT object_1 AS one, object_2 AS two {recent} UNION SELECT object_2, object_1 {recent}"
    )
    joined = f"({pairs}) CROSS JOIN updates ON object_1 = one AND object_2 = two"
    return select(database, UPDATES, joined)


def _ages(one: str, other: str, suffix: str = "") -> list[pl.Expr]:
    """An update is as recent as the newer of its two objects' records, and then the older."""
    return [
        pl.max_horizontal(one, other).alias(f"newer{suffix}"),
        pl.min_horizontal(one, other).alias(f"older{suffix}"),
    ]


def _precedes(one: str, other: str) -> pl.Expr:
    """Of two orders, by the suffixes of their columns."""
    earlier = pl.lit(False)
    for name in reversed(_ORDER):
        first, second = pl.col(name + one), pl.col(name + other)
        earlier = (first < second) | ((first == second) & earlier)
    return earlier


def _clearances(
    database: sqlite3.Connection, updates: pl.DataFrame, runs: pl.DataFrame
) -> pl.Series:
    screened = pl.when(pl.col("source") == SCREENING)
    has_next = screened.then("event").shift(-1).backward_fill() == pl.col("event")
    claims = (
        updates.select(
            *_ORDER,
            "tca",
            "miss_km",
            pl.col("^(object|issued|volume)_[12]$"),
            *(
                pl.when(has_next)
                .then(screened.then(name).shift(-1).backward_fill())
                .alias(f"{name}_next")
                for name in _ORDER
            ),
        )
        .with_row_index("row")
        .filter(pl.col("newer") != UNDATED_US)
        .sort("tca")
    )
    volumes = select(database, {"key": pl.Int64(), **VOLUME}, "volumes")
    found = [pl.DataFrame(schema={"row": claims["row"].dtype, "newer_run": pl.Int64()})]
    for run in runs.filter(source=SCREENING).iter_rows(named=True):
        window_us = [run["complete_from"] + SAME_EVENT_US, run["end"]]
        first, end = claims["tca"].search_sorted(pl.Series(window_us))
        within = claims[first:end].filter(pl.col("newer") <= run["issued"])
        if within.is_empty():
            continue
        query = database.execute("SELECT spans FROM coverage WHERE run = ?", (run["key"],))
        missed = (
            covered(within, pl.read_parquet(query.fetchone()[0]), volumes, run["within_fleet"])
            .with_columns(*_ages("later_1", "later_2", "_run"), rank_run=run["rank"])
            .filter(_precedes("", "_run"), _precedes("_run", "_next").fill_null(True))
        )
        found.append(missed.select("row", "newer_run"))
    firsts = pl.concat(found).group_by("row").agg(pl.min("newer_run"))
    blank = pl.repeat(None, len(updates), dtype=pl.Int64, eager=True)
    return blank.scatter(firsts["row"], firsts["newer_run"])
