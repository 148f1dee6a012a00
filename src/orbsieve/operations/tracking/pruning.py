"""Forgetting the events that are over."""

from pathlib import Path

import polars as pl

from orbsieve.operations.tracking.database import UPDATES, select, writing
from orbsieve.operations.tracking.history import in_events, over_at

_READ = ("object_1", "object_2", "tca", "entry", "exit", "kind")


def prune(path: Path, before_us: int) -> int:
    """Delete each event that was over by then, whole, and give their number.

    The runs that stay no longer vouch for that time: should an old run be added again, its events
    would otherwise seem to be gone.
    """
    with writing(path, compact=True) as database:
        schema = {"rowid": pl.Int64(), **{name: UPDATES[name] for name in _READ}}
        updates = in_events(select(database, schema, "updates"))
        over = updates.filter(over_at().max().over("event") < before_us)
        rows = over.select("rowid").sort("rowid").iter_rows()
        database.executemany("DELETE FROM updates WHERE rowid = ?", rows)
        database.execute(
            "UPDATE runs SET complete_from = ?1 WHERE complete_from < ?1", (before_us,)
        )
        database.execute(
            "DELETE FROM runs WHERE end < ? AND key NOT IN (SELECT run FROM updates)", (before_us,)
        )
        database.execute("DELETE FROM coverage WHERE run NOT IN (SELECT key FROM runs)")
    return over["event"].n_unique()
