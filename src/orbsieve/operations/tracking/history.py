"""The store's updates joined into events, each in the order of its data.

All of it follows from the set of runs, and none from the order in which they were added.
"""

import sqlite3
from collections.abc import Collection

import polars as pl

from orbsieve.operations.tracking.coverage import covered, holds_old_volumes
from orbsieve.operations.tracking.database import damage, select, unpacked
from orbsieve.operations.tracking.model import SAME_EVENT_US, SCREENING, UNDATED_US, VOLUME
from orbsieve.operations.tracking.updates import OVER, read_updates

RUNS = pl.Schema(
    {
        "key": pl.Int64(),
        **dict.fromkeys(("digest", "source"), pl.String()),
        **dict.fromkeys(("issued", "mean_issued", "start", "end", "complete_from"), pl.Int64()),
        "within_fleet": pl.Boolean(),
    }
)

_ORDER = ("newer", "older", "rank")


def read_runs(database: sqlite3.Connection) -> pl.DataFrame:
    """With a `rank` in time, which runs on the same data and window share."""
    runs = select(database, RUNS, "runs").sort("issued", "mean_issued", "start", "source")
    if any(runs.null_count().row(0)):
        raise damage()
    return runs.with_columns(rank=pl.struct("issued", "mean_issued", "start").rle_id())


def read_spans(database: sqlite3.Connection, run: int) -> pl.DataFrame:
    """Each `object` of a screening, with `issued`, `volume`, and any `start` and `end` it has."""
    if not (row := database.execute("SELECT spans FROM coverage WHERE run = ?", (run,)).fetchone()):
        raise damage()
    return unpacked(row[0], ("object", "issued", "volume", "start", "end"))


def read_history(
    database: sqlite3.Connection, objects: Collection[int] | None, since_us: int | None
) -> pl.DataFrame:
    """The updates of the events that involve these objects and are not over by then.

    They are sorted by `event` and then oldest first. `updated` is the time of an update's data,
    and `cleared` that of the first screening to cover it and not find it, if one does so before
    any other finds it.
    """
    runs = read_runs(database)
    updates = read_updates(database, objects, since_us)
    if not updates["run"].is_in(runs["key"].implode()).all():
        raise damage()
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
        .with_columns(over=OVER.max().over(same))
        .filter(pl.struct(same).is_last_distinct())
    )
    cleared = _clearances(database, updates, runs)
    return updates.with_columns(updated="newer", cleared=cleared)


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
    is_held = holds_old_volumes(select(database, {"key": pl.Int64(), **VOLUME}, "volumes"))
    found = [pl.DataFrame(schema={"row": claims["row"].dtype, "newer_run": pl.Int64()})]
    for run in runs.filter(source=SCREENING).iter_rows(named=True):
        window_us = [run["complete_from"] + SAME_EVENT_US, run["end"]]
        first, end = claims["tca"].search_sorted(pl.Series(window_us))
        within = claims[first:end].filter(pl.col("newer") <= run["issued"])
        if within.is_empty():
            continue
        missed = (
            covered(within, read_spans(database, run["key"]), is_held, run["within_fleet"])
            .with_columns(*_ages("later_1", "later_2", "_run"), rank_run=run["rank"])
            .filter(_precedes("", "_run"), _precedes("_run", "_next").fill_null(True))
        )
        found.append(missed.select("row", "newer_run"))
    firsts = pl.concat(found).group_by("row").agg(pl.min("newer_run"))
    blank = pl.repeat(None, len(updates), dtype=pl.Int64, eager=True)
    return blank.scatter(firsts["row"], firsts["newer_run"])
