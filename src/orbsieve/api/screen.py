"""`screen`: from catalogues to conjunctions."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from orbsieve.api.arguments import (
    DEFAULT_DAYS,
    DEFAULT_THRESHOLD_KM,
    Duration,
    Instant,
    check_threads,
)
from orbsieve.api.inputs import Links, load_inputs
from orbsieve.api.screening.result import Screening
from orbsieve.api.screening.run import run_screening
from orbsieve.api.screening.selection import Order
from orbsieve.api.screening.settings import Propagator, Settings
from orbsieve.catalog.read import Source
from orbsieve.catalog.select import Selectors
from orbsieve.risk.assumptions import Radii
from orbsieve.risk.levels import LevelsOption
from orbsieve.risk.uncertainty.models import Uncertainty
from orbsieve.screening.execution import Execution
from orbsieve.screening.job import Method
from orbsieve.support.notes import issue_warnings, log
from orbsieve.support.progress import Progress, silent

if TYPE_CHECKING:
    from distributed import Client


def screen(
    catalog: Source,
    start: Instant | None = None,
    days: Duration = DEFAULT_DAYS,
    threshold_km: float = DEFAULT_THRESHOLD_KM,
    primaries: Selectors | None = None,
    *,
    strict: bool = False,
    as_of: Instant | None = None,
    links: Links | None = None,
    exclude_fleet: bool = False,
    volume: str | Sequence[float] | None = None,
    volume_shape: Literal["box", "ellipsoid"] = "box",
    hbr_m: float | None = None,
    radii: Radii | None = None,
    uncertainty: Uncertainty | None = None,
    screen_pc: float | None = None,
    sort: Order | None = None,
    max_miss_km: float | None = None,
    min_pc: float | None = None,
    top: int | None = None,
    exclude_slow: bool = False,
    every_minimum: bool = False,
    merge_docked: bool = False,
    levels: LevelsOption | None = None,
    track: str | PathLike[str] | None = None,
    method: Method = "chain",
    propagator: Propagator = "sgp4",
    drag: bool = False,
    threads: int | None = None,
    client: "Client | None" = None,
    checkpoint: str | Path | None = None,
    progress: Progress = silent,
    expect: Callable[[int], None] | None = None,
) -> Screening:
    """Find every encounter of two objects within `threshold_km` of each other.

    The summary's warnings are also issued as Python warnings.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        start: A datetime, an `np.datetime64` or text such as "2026-03-12" or "now", in UTC unless
            it says otherwise. By default, the hour in which the catalogue was current.
        days: The length of the window, as a number or a `timedelta`.
        threshold_km: The greatest distance that counts as an approach.
        primaries: Screen only these against all: ids, name patterns such as "STARLINK*", or files.
        strict: Stop at a bad record, or at a label that several objects share.
        as_of: Ignore the records from after this time, to replay what was known then.
        links: Objects that are one, such as `{"plan.oem": 25544}` or `"STN=25544"`.
        exclude_fleet: Leave out pairs of two primaries.
        volume: Radial, in-track and cross-track half-axes in km, screened instead of the threshold;
            or "space-force" for the standard box of each primary's regime.
        volume_shape: Whether the volume is a box or an ellipsoid.
        hbr_m: The combined hard-body radius of a pair.
        radii: Radii of single objects in metres, by id: a mapping, a CSV file, NASA's table or
            the SATCAT; or a list of these, of which the first that has an object counts.
        uncertainty: A covariance to assume for objects that have none: a model from
            `learn_uncertainty` or its file, "typical", "socrates", or radial, in-track and
            cross-track sigmas in km, and optionally their growth in km a day.
        screen_pc: Find the encounters that are this probable, however far apart the nominal paths
            pass, instead of those within the threshold. The summary's `unjudged` lists the
            objects that are too uncertain for that.
        sort: By default "time", or "distance" if `top` is given.
        max_miss_km: Keep only the events that are this close.
        min_pc: Keep only those this probable, by `pc_total`, or without one by `pc_max`.
        top: Keep only the first so many, after sorting.
        exclude_slow: Leave out docked and formation-flying pairs, whose `kind` is "slow".
        every_minimum: A row for each local minimum of the distance, not for each encounter.
        merge_docked: One row for a pass of a docked stack, and none for the stack's own pairs.
        levels: The probabilities from which an event is red and yellow; 1e-4 and 1e-7 by default.
        track: An event store, made if need be, to which all that is found is added, before any
            cut-off. `Screening.tracked` then tells what has changed.
        method: "sweep" uses no orbit filter. It is slower, and serves to check the "chain".
        propagator: "numerical" integrates a force model from SGP4's states at the start.
        drag: Add drag to the numerical model.
        threads: By default, one for each core.
        client: A `dask.distributed.Client` to run on.
        checkpoint: A folder from which an interrupted run resumes.
        progress: Called with a task's name, the steps done and the steps in all.
        expect: Called before the work with an estimate of the rows (0 for a small job). It may
            raise an error to stop the run.

    Returns:
        The conjunctions, in order of time unless sorted, with the summary of the run.

    Raises:
        OptionError: An argument makes no sense, a primary is unknown, or the result cannot fit.
        InputError: A source yields no object, or with `strict` has a bad record.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(2000)
        >>> result = orbsieve.screen(catalog, days=1, threshold_km=5)
        >>> result.events["miss_km"].max() <= 5
        True
        >>> len(orbsieve.screen(catalog, days=1, sort="probability", top=3).events)
        3
    """
    settings = Settings.of(locals())
    check_threads(threads)
    for warning in settings.warnings:
        log.warning(warning)
    catalog, primary, window = load_inputs(
        catalog,
        start,
        days,
        primaries,
        strict=strict,
        as_of=as_of,
        links=links,
        threads=threads,
        progress=progress,
    )
    folder = None if checkpoint is None else Path(checkpoint)
    execution = Execution(threads, client, folder, progress)
    result = run_screening(catalog, window, settings, primary, execution, expect)
    issue_warnings(result.summary["warnings"])
    return result
