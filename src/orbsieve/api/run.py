"""One screening, from a catalogue and its settings to the result."""

from pathlib import Path
from typing import Any

from orbsieve.api.arguments import check_threads
from orbsieve.api.result import Screening
from orbsieve.api.settings import Settings
from orbsieve.api.summary import summarise
from orbsieve.catalog.model import Catalog
from orbsieve.output.summary_text import reading_warnings
from orbsieve.risk.assess import assess
from orbsieve.screening.events import describe
from orbsieve.screening.job import Job
from orbsieve.screening.pipeline import find_conjunctions
from orbsieve.screening.volume import keep_inside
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
    job = Job(trajectories, settings.reach_km, settings.method, primary, not settings.exclude_fleet)

    encounters, funnel = find_conjunctions(job, checkpoint=checkpoint, **execution)
    threads = check_threads(execution.get("threads"))
    if settings.volume:
        encounters = keep_inside(settings.volume, job, encounters, threads)
    events = assess(*describe(catalog, job, encounters, threads), catalog, settings.assumptions)
    events = settings.selection.apply(events)

    summary = summarise(catalog, settings, job, funnel, len(encounters), events)
    summary["warnings"][:0] = reading_warnings(propagated)
    events = events.drop("index_1", "index_2")
    return Screening(events, summary, catalog, trajectories, settings.assumptions)
