"""One screening, from a catalogue and its settings to the result."""

from pathlib import Path
from typing import Any

from orbsieve.api.arguments import check_threads
from orbsieve.api.result import Screening
from orbsieve.api.settings import Settings
from orbsieve.api.summary import summarise
from orbsieve.catalog.model import Catalog
from orbsieve.output.summary_text import reading_warnings
from orbsieve.risk.encounters import Assessor
from orbsieve.screening.encounters import by_time
from orbsieve.screening.execution import Execution
from orbsieve.screening.job import Job, chained, summed
from orbsieve.screening.pipeline import stream_conjunctions
from orbsieve.screening.volumes.region import Volumes
from orbsieve.support.arrays import Bools
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories


def run_screening(
    catalog: Catalog,
    window: Window,
    settings: Settings,
    primary: Bools | None = None,
    *,
    checkpoint: Path | None = None,
    **execution: Any,
) -> Screening:
    """`execution` holds `threads`, `client` and `progress`, none of which changes the result."""
    propagated = catalog
    if settings.propagator == "numerical":
        from orbsieve.trajectory.numerical import numerical_catalog

        propagated = numerical_catalog(catalog, window, drag=settings.drag, **execution)
    trajectories = Trajectories.of(propagated, window)
    region = None
    if volume := settings.volume:
        half_axes_km = volume.half_axes_by_object(catalog, trajectories)
        region = Volumes.around(primary, half_axes_km, volume.shape)
    job = Job(
        trajectories,
        settings.reach_km,
        settings.method,
        primary,
        not settings.exclude_fleet,
        region,
    )
    batches, funnels = zip(
        *stream_conjunctions(job, Execution(checkpoint=checkpoint, **execution)), strict=True
    )
    encounters, funnel = by_time(chained(batches)), summed(funnels)
    assessor = Assessor(
        catalog, job, settings.assumptions, bool(region), settings.selection.every_minimum
    )
    events = assessor.events(encounters, check_threads(execution.get("threads")))
    found = len(events)
    events = settings.selection.apply(events)

    summary = summarise(catalog, settings, job, funnel, found, events)
    summary["warnings"][:0] = reading_warnings(propagated)
    events = events.drop("index_1", "index_2")
    return Screening(events, summary, catalog, trajectories, settings.assumptions)
