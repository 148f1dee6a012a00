"""Forgetting the events that are over."""

from pathlib import Path

from orbsieve.operations.tracking.database import writing
from orbsieve.operations.tracking.updates import delete_updates


def prune(path: Path, before_us: int) -> int:
    """Delete each event that was over by then, whole, and give their number.

    The runs that stay no longer vouch for that time: should an old run be added again, its events
    would otherwise seem to be gone.
    """
    with writing(path, compact=True) as database:
        count, kept = delete_updates(database, before_us)
        database.execute("UPDATE runs SET complete_from = max(complete_from, ?)", (before_us,))
        ended = database.execute("SELECT key FROM runs WHERE end < ?", (before_us,)).fetchall()
        needed = set(kept["run"].unique())
        database.executemany(
            "DELETE FROM runs WHERE key = ?", (run for run in ended if run[0] not in needed)
        )
        database.execute("DELETE FROM coverage WHERE run NOT IN (SELECT key FROM runs)")
    return count
