"""`screen`: from catalogues to conjunctions."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from orbsieve.api.arguments import DEFAULT_DAYS, DEFAULT_THRESHOLD_KM, check_threads
from orbsieve.api.inputs import load_inputs
from orbsieve.api.result import Screening
from orbsieve.api.run import run_screening
from orbsieve.api.selection import Order
from orbsieve.api.settings import Propagator, Settings
from orbsieve.screening.execution import Execution
from orbsieve.screening.job import Method
from orbsieve.support.notes import issue_warnings, log
from orbsieve.support.progress import Progress, silent


def screen(
    catalog: Any,
    start: str | datetime | None = None,
    days: float = DEFAULT_DAYS,
    threshold_km: float = DEFAULT_THRESHOLD_KM,
    primaries: Any = None,
    *,
    strict: bool = False,
    exclude_fleet: bool = False,
    volume: str | Sequence[float] | None = None,
    volume_shape: Literal["box", "ellipsoid"] = "box",
    hbr_m: float | None = None,
    radii: str | Path | Mapping[int, float] | None = None,
    uncertainty: str | None = None,
    sort: Order | None = None,
    max_miss_km: float | None = None,
    min_pc: float | None = None,
    top: int | None = None,
    exclude_slow: bool = False,
    every_minimum: bool = False,
    method: Method = "chain",
    propagator: Propagator = "sgp4",
    drag: bool = False,
    threads: int | None = None,
    client: Any = None,
    checkpoint: str | Path | None = None,
    progress: Progress = silent,
    expect: Callable[[int], None] | None = None,
) -> Screening:
    """Find every encounter of two objects within `threshold_km` of each other.

    The summary's warnings are also issued as Python warnings.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        start: An ISO time or a datetime (UTC unless it says otherwise), or "now". By default,
            the hour in which the catalogue was current.
        days: The length of the window.
        threshold_km: The greatest distance that counts as an approach.
        primaries: Screen only these against all: ids, name patterns such as "STARLINK*", or files.
        strict: Stop at a bad record instead of skipping it.
        exclude_fleet: Leave out pairs of two primaries.
        volume: Radial, in-track and cross-track half-axes in km, screened instead of the threshold.
        volume_shape: Whether the volume is a box or an ellipsoid.
        hbr_m: The combined hard-body radius of a pair.
        radii: Radii of single objects in metres, by id: a mapping or a CSV file.
        uncertainty: The model of a covariance to assume for objects that have none.
        sort: By default "time", or "distance" if `top` is given.
        max_miss_km: Keep only the events that are this close.
        min_pc: Keep only those this probable, by `pc_3d`, else an undoubted `pc`, else `pc_max`.
        top: Keep only the first so many, after sorting.
        exclude_slow: Leave out docked and formation-flying pairs, whose `kind` is "slow".
        every_minimum: A row for each local minimum of the distance, not for each encounter.
        method: "sweep" uses no orbit filter. It is slower, and serves to check the "chain".
        propagator: "numerical" integrates a force model from SGP4's states at the start.
        drag: Add drag to the numerical model.
        threads: By default, one for each core.
        client: A `dask.distributed.Client` to run on.
        checkpoint: A folder from which an interrupted run resumes.
        progress: Called with a task's name, the steps done and the steps in all.
        expect: Called before the work with an estimate of the rows (0 for a small job). It may
            raise an error to stop the run.
    """
    settings = Settings.of(locals())
    check_threads(threads)
    for warning in settings.warnings:
        log.warning(warning)
    catalog, primary, window = load_inputs(catalog, start, days, primaries, strict=strict)
    execution = Execution(
        threads, client, None if checkpoint is None else Path(checkpoint), progress
    )
    result = run_screening(catalog, window, settings, primary, execution, expect)
    issue_warnings(result.summary["warnings"])
    return result
