"""`track=`: putting a screening or some CDMs into a store. Nothing is loaded without one."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from orbsieve.output.summary_text import counted
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import log

if TYPE_CHECKING:
    import polars as pl

    from orbsieve.api.events import TrackedEvents
    from orbsieve.api.screening.event_table import EventTable
    from orbsieve.api.screening.settings import Settings
    from orbsieve.catalog.model import Catalog
    from orbsieve.ccsds.cdm.model import Cdm
    from orbsieve.output.summary_text import Summary
    from orbsieve.screening.job import Job


def as_store(track: str | PathLike[str] | None) -> Path | None:
    """An event store that can be written to."""
    if track is None:
        return None
    if not isinstance(track, str | PathLike):
        raise OptionError(f"track must be the file of an event store, not {track!r}")
    from orbsieve.operations.tracking.database import check_store

    check_store(Path(track))
    return Path(track)


def track_messages(store: Path, cdms: Sequence[Cdm], assessed: pl.DataFrame) -> list[str]:
    """With a row of the assessment for each message. Gives the warnings."""
    from orbsieve.operations.tracking.adding import add_messages
    from orbsieve.operations.tracking.runs import message_runs

    added = add_messages(store, message_runs(cdms, assessed))
    known = f"; it already had {len(cdms) - added:,}" if added < len(cdms) else ""
    log.info(f"Added {counted(added, 'CDM')} to {store}{known}.")
    if undated := sum(cdm.known_us is None for cdm in cdms):
        return [f"CREATION_DATE is missing in {counted(undated, 'message')}, taken as the oldest"]
    return []


def track_screening(
    catalog: Catalog, settings: Settings, job: Job, table: EventTable, summary: Summary
) -> TrackedEvents | None:
    if settings.track is None or table.uncut is None:
        return None
    from orbsieve.api.events import TrackedEvents
    from orbsieve.operations.tracking.adding import add_screening
    from orbsieve.operations.tracking.query import read_events
    from orbsieve.operations.tracking.runs import screening_run

    least_pc = summary["settings"]["screen_pc"]
    run = screening_run(catalog, job, table.uncut.batches, least_pc, summary["unjudged"])
    if add_screening(settings.track, run):
        log.info(f"Added this screening to {settings.track}.")
    else:
        log.info(f"{settings.track} already has this screening.")
    identities = None if job.primary is None else catalog.identities.filter(job.primary).to_list()
    start = job.trajectories.window.start
    levels, exclude_slow = settings.selection.levels, settings.selection.exclude_slow
    tables = read_events(settings.track, identities, start, levels, exclude_slow)
    return TrackedEvents(*tables, start, (), settings.track, levels)
