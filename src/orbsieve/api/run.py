"""One screening, from a catalogue and its settings to the result."""

from collections import Counter
from collections.abc import Callable, Iterable

from orbsieve.api.arguments import check_threads
from orbsieve.api.event_table import EventTable
from orbsieve.api.result import Screening
from orbsieve.api.settings import Settings
from orbsieve.api.size import foresee
from orbsieve.api.summary import summarise
from orbsieve.catalog.model import Catalog
from orbsieve.output.summary_text import reading_warnings
from orbsieve.risk.encounters import Assessor
from orbsieve.screening.execution import Execution
from orbsieve.screening.job import Findings, Job
from orbsieve.screening.pipeline import stream_conjunctions
from orbsieve.screening.volumes.region import Volumes
from orbsieve.support.arrays import Bools
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories


def run_screening(
    catalog: Catalog,
    window: Window,
    settings: Settings,
    primary: Bools | None,
    execution: Execution,
    expect: Callable[[int], None] | None = None,
) -> Screening:
    """`expect` is told about how many rows will come, before the work begins."""
    propagated = propagate(catalog, window, settings, execution)
    assessor = assessor_for(catalog, Trajectories.of(propagated, window), settings, primary)
    size = foresee(assessor, settings.selection, execution.checkpoint)
    if expect:
        expect(round(size.kept))
    batches = stream_conjunctions(assessor.job, execution._replace(expected=size.found))
    result = collect(assessor, settings, batches, execution.threads)
    result.summary["warnings"][:0] = reading_warnings(propagated)
    return result


def propagate(catalog: Catalog, window: Window, settings: Settings, how: Execution) -> Catalog:
    """The catalogue whose trajectories are screened."""
    if settings.propagator != "numerical":
        return catalog
    from orbsieve.trajectory.numerical import numerical_catalog

    return numerical_catalog(
        catalog,
        window,
        drag=settings.drag,
        threads=how.threads,
        client=how.client,
        progress=how.progress,
    )


def assessor_for(
    catalog: Catalog, trajectories: Trajectories, settings: Settings, primary: Bools | None
) -> Assessor:
    """With the job that the settings ask for."""
    region = None
    if volume := settings.volume:
        half_axes_km = volume.half_axes_by_object(catalog, trajectories)
        region = Volumes.around(primary, half_axes_km, volume.shape)
    within_fleet = not settings.exclude_fleet
    job = Job(trajectories, settings.reach_km, settings.method, primary, within_fleet, region)
    every_minimum = settings.selection.every_minimum
    return Assessor(catalog, job, settings.assumptions, bool(volume), every_minimum)


def collect(
    assessor: Assessor, settings: Settings, batches: Iterable[Findings], threads: int | None
) -> Screening:
    """Assess and cut each batch as it comes."""
    catalog, job = assessor.catalog, assessor.job
    table, funnel = EventTable(settings.selection), Counter[str]()
    for encounters, counted in batches:
        table.add(assessor.events(encounters, check_threads(threads)))
        funnel.update(counted)
    table.close()
    summary = summarise(catalog, settings, job, funnel, table.found, table.scan())
    return Screening(table, summary, catalog, job.trajectories, settings.assumptions)
