"""One screening, from a catalogue and its settings to the result."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache, partial

import polars as pl

from orbsieve.api.arguments import check_threads
from orbsieve.api.compile import compile_for
from orbsieve.api.screening.event_table import EventTable
from orbsieve.api.screening.result import Screening
from orbsieve.api.screening.settings import Settings
from orbsieve.api.screening.size import foresee
from orbsieve.api.screening.summary import summarise
from orbsieve.api.tracking import track_screening
from orbsieve.catalog.model import Catalog
from orbsieve.output.summary_text import reading_warnings
from orbsieve.risk.assess import any_covariance
from orbsieve.risk.encounters import Assessor
from orbsieve.risk.stacks import Stacks
from orbsieve.screening.changes import across_changes
from orbsieve.screening.execution import Execution
from orbsieve.screening.job import Findings, Job, Region
from orbsieve.screening.pipeline import stream_conjunctions
from orbsieve.screening.volumes.region import Volumes
from orbsieve.support.arrays import Bools
from orbsieve.support.errors import OptionError
from orbsieve.support.tasks import map_ahead, pool_or_in_line
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories


def run_screening(
    catalog: Catalog,
    window: Window,
    settings: Settings,
    primary: Bools | None,
    execution: Execution,
    expect: Callable[[int], None] | None = None,
    alike: Trajectories | None = None,
) -> Screening:
    """`expect` is told about how many rows will come, before the work begins.

    `alike` is as for `Trajectories.of`.
    """
    compile_for(settings, execution.threads)
    catalog, propagated = propagate(catalog, window, settings, execution)
    job = job_for(
        catalog, Trajectories.of(propagated, window, execution.threads, alike), settings, primary
    )
    size = foresee(_assessor(catalog, job, settings), settings.selection, execution.checkpoint)
    if expect:
        expect(round(size.kept))
    stream = partial(stream_conjunctions, execution=execution._replace(expected=size.found))
    result = collect(
        catalog, settings, across_changes(job, stream, execution.threads), execution.threads
    )
    result.summary["warnings"][:0] = reading_warnings(propagated)
    return result


def propagate(
    catalog: Catalog, window: Window, settings: Settings, how: Execution
) -> tuple[Catalog, Catalog]:
    """The catalogue that describes the objects, and the one whose trajectories are screened."""
    if settings.propagator != "numerical":
        return catalog, catalog
    from orbsieve.trajectory.numerical import numerical_catalog

    return catalog.frozen_at(window.start), numerical_catalog(
        catalog,
        window,
        drag=settings.drag,
        threads=how.threads,
        client=how.client,
        progress=how.progress,
    )


def job_for(
    catalog: Catalog, trajectories: Trajectories, settings: Settings, primary: Bools | None
) -> Job:
    region: Region | None = None
    if volume := settings.volume:
        half_axes_km = volume.half_axes_by_object(catalog, trajectories)
        region = Volumes.around(primary, half_axes_km, volume.shape)
    if settings.screen_pc is not None:
        region = _probable(
            catalog.following(trajectories.timeline),
            trajectories.window,
            settings,
            settings.screen_pc,
        )
    within_fleet = not settings.exclude_fleet
    return Job(trajectories, settings.reach_km, settings.method, primary, within_fleet, region)


def _probable(catalog: Catalog, window: Window, settings: Settings, limit: float) -> Region:
    from orbsieve.risk.probable.region import Probable  # other screenings need not load it

    model = settings.assumptions.uncertainty
    if not any_covariance(catalog, model):
        raise OptionError(
            "screening by probability needs covariances, and no object has one; give "
            "--uncertainty typical, or a model from `orbsieve uncertainty`"
        )
    radii_km = settings.assumptions.sizes(catalog)["radius_m"].to_numpy() / 1000
    return Probable(catalog, window, model, radii_km, limit, float(settings.threshold_km))


def collect(
    catalog: Catalog,
    settings: Settings,
    batches: Iterable[tuple[Job, Findings]],
    threads: int | None,
) -> Screening:
    """Assess and cut each batch as it comes. The last one's job holds for them all."""
    table, funnel, threads = None, Counter[str](), check_threads(threads)
    assessor = lru_cache(1)(lambda job: _assessor(catalog, job, settings))

    def assess(batch: tuple[Job, Findings]) -> tuple[Job, pl.DataFrame, Counter[str]]:
        job, (encounters, counted) = batch
        return job, assessor(job).events(encounters, threads), counted

    with pool_or_in_line(min(threads, 2)) as pool:  # parts of an assessment take only one core
        for job, events, counted in map_ahead(pool, assess, batches, int(threads > 1)):
            if table is None:
                stacks = Stacks.of(catalog, job.trajectories)
                table = EventTable(settings.selection, stacks, keep_all=bool(settings.track))
            table.add(events)
            funnel.update(counted)
    assert table is not None  # the last batch always comes
    table.close()
    catalog = catalog.following(job.trajectories.timeline)
    summary = summarise(catalog, settings, job, funnel, table)
    summary["levels"] = dict(table.levels)
    tracked = track_screening(catalog, settings, job, table, summary)
    return Screening(
        table, summary, catalog, job.trajectories, settings.assumptions, job.region, tracked
    )


def _assessor(catalog: Catalog, job: Job, settings: Settings) -> Assessor:
    catalog, every_minimum = (
        catalog.following(job.trajectories.timeline),
        settings.selection.every_minimum,
    )
    return Assessor(catalog, job, settings.assumptions, every_minimum, settings.screen_pc)
