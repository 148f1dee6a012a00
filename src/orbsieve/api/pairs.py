"""`filter_pairs`: from catalogues to the pairs whose paths may come close."""

import math
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import polars as pl

from orbsieve import __version__
from orbsieve.api.arguments import (
    Duration,
    Instant,
    check_choice,
    check_count,
    check_threads,
    check_threshold,
)
from orbsieve.api.inputs import Links, load_inputs
from orbsieve.api.screening.summary import absences
from orbsieve.catalog.history.usage import caveat_rows, input_settings, records_used
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import Source
from orbsieve.filters.orbit_path.pairs import PathFilter, fitted_filter, zonal_filter
from orbsieve.filters.orbit_path.verdicts import Verdict
from orbsieve.output import summary_text
from orbsieve.output.tables import (
    FORMAT_VERSION,
    VERSION_KEY,
    json_ready,
    write_batches,
    write_json,
)
from orbsieve.paths.zonal.buffers import Buffers, load_buffers
from orbsieve.paths.zonal.field import DEFAULT_DEGREE, J
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.notes import issue_warnings, log
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import Window
from orbsieve.trajectory.departures import departure_warning
from orbsieve.trajectory.trajectories import Trajectories

Model = Literal["zonal", "fitted"]

NO_DRAG = (
    "The zonal model ignores drag and manoeuvres, so it can remove a pair that has a conjunction; "
    "--model fitted cannot."
)

_NAMES = {
    Verdict.KEPT: "overlap",
    Verdict.COPLANAR: "coplanar",
    Verdict.OUTSIDE_THEORY: "outside_theory",
}
_REASONS = pl.Series("reason", map(_NAMES.get, Verdict), pl.Enum(_NAMES.values()))  # by verdict


@dataclass(frozen=True, eq=False, repr=False)
class FilteredPairs:
    """What `filter_pairs` found. The pairs are listed only when they are asked for."""

    summary: dict[str, Any]
    _filter: PathFilter
    _catalog: Catalog
    _threads: int

    def __repr__(self) -> str:
        return "<FilteredPairs: {pairs_kept:,} of {pairs_total:,} kept>".format(**self.summary)

    @cached_property
    def pairs(self) -> pl.DataFrame:
        """Every kept pair: `id_1` < `id_2`, and the `reason` that it was kept. 17 bytes a row."""
        return pl.concat(self.batches(), rechunk=False)

    def batches(self) -> Iterator[pl.DataFrame]:
        """The rows of `pairs`, up to about a million at a time, so that none has to be held."""
        ids = self._catalog.ids
        with ThreadPoolExecutor(self._threads) as pool:
            for first, second, verdicts in self._filter.kept(pool):
                one, other = ids[first], ids[second]
                columns = {"id_1": np.minimum(one, other), "id_2": np.maximum(one, other)}
                yield pl.DataFrame({**columns, "reason": _REASONS.gather(verdicts)})

    def write(self, path: str | Path) -> None:
        """Write the pairs as .csv, .parquet or .json, a batch at a time."""
        write_batches(self.batches(), path)

    def write_summary(self, path: str | Path) -> None:
        write_json(self.summary, path)


def filter_pairs(
    catalog: Source,
    start: Instant | None = None,
    days: Duration = 5,
    threshold_km: float = 0,
    *,
    model: Model = "zonal",
    buffers: str | Path = "published",
    degree: int = DEFAULT_DEGREE,
    strict: bool = False,
    as_of: Instant | None = None,
    links: Links | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> FilteredPairs:
    """Remove the pairs whose paths stay more than `threshold_km` apart, whatever their timing.

    An object that has no trajectory for some of the window keeps all its pairs. The summary's
    warnings are also issued as Python warnings.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        start: An ISO time or a datetime (UTC unless it says otherwise), or "now". By default,
            the hour in which the catalogue was current.
        days: The length of the window.
        threshold_km: The distance D within which two paths count as meeting.
        model: "zonal" is the theory of Rivero and others, which ignores drag and so can lose a
            conjunction. "fitted" bounds the trajectories themselves, and loses none.
        buffers: For "zonal": "published", "calibrated", "none", or a file of buffers.
        degree: For "zonal": the highest zonal harmonic.
        strict: Stop at a bad record, or at a label that several objects share.
        as_of: Ignore the records from after this time.
        links: Objects that are one, such as `{"plan.oem": 25544}`.
        threads: By default, one for each core.
        progress: Called with a task's name, the steps done and the steps in all.

    Returns:
        The counts at each stage, and the kept pairs on demand.

    Raises:
        InputError: A file cannot be read.
        OptionError: An argument makes no sense.

    Example:
        >>> found = orbsieve.filter_pairs(orbsieve.synthetic_catalog(100), days=1, model="fitted")
        >>> len(found.pairs) == found.summary["pairs_kept"] < found.summary["pairs_total"] == 4950
        True
    """
    settings = FilterSettings.of(threshold_km, model, buffers, degree)
    threads = check_threads(threads)
    read, _, window = load_inputs(
        catalog,
        start,
        days,
        strict=strict,
        as_of=as_of,
        links=links,
        threads=threads,
        progress=progress,
    )
    if warning := settings.window_warning(window):
        log.warning(warning)
    result = run_filter(read, window, settings, threads, progress)
    issue_warnings(result.summary["warnings"])
    return result


@dataclass(frozen=True)
class FilterSettings:
    threshold_km: float
    model: Model
    buffers: Buffers
    buffers_name: str
    degree: int

    @classmethod
    def of(
        cls, threshold_km: float, model: Model, buffers: str | Path, degree: int
    ) -> "FilterSettings":
        return cls(
            check_threshold(threshold_km, zero=True),
            check_choice("model", model, ("zonal", "fitted")),
            load_buffers(buffers),
            str(buffers),
            check_count("degree", degree, max(J), least=min(J)),
        )

    def describe(self, window: Window) -> dict[str, Any]:
        zonal = self.model == "zonal"
        return {
            "start": window.start,
            "days": window.days,
            "threshold_km": self.threshold_km,
            "model": self.model,
            "buffers": self.buffers_name if zonal else None,
            "degree": self.degree if zonal else None,
        }

    def window_warning(self, window: Window) -> str | None:
        if self.model == "fitted":
            is_void = self.buffers_name != "published" or self.degree != DEFAULT_DEGREE
            return "--buffers and --degree count only for the zonal model" if is_void else None
        if window.days <= self.buffers.days:
            return None
        return (
            f"the buffers were made for {self.buffers.days:g} days and the window is longer "
            f"({window.days:g} days), so they may not cover the theory's errors; orbsieve "
            "calibrate makes others, and the fitted model needs none"
        )


def run_filter(
    catalog: Catalog, window: Window, settings: FilterSettings, threads: int, progress: Progress
) -> FilteredPairs:
    trajectories = Trajectories.of(catalog, window, threads)
    with ThreadPoolExecutor(threads) as pool:
        if settings.model == "fitted":
            test = fitted_filter(trajectories, settings.threshold_km, pool, progress)
        else:
            starts_teme = trajectories.start_states()
            starts_teme[trajectories.lacking()] = np.nan
            orbits = ZonalOrbits.from_states(starts_teme, degree=settings.degree)
            test = zonal_filter(orbits, window.duration_s, settings.threshold_km, settings.buffers)
        counts = test.count(pool, progress)

    reasons = Counter(filter(None, test.exclusions.tolist()))
    summary = json_ready(
        {
            VERSION_KEY: FORMAT_VERSION,
            "orbsieve_version": __version__,
            "settings": {**input_settings(catalog), **settings.describe(window)},
            "objects": len(catalog),
            "objects_outside_theory": reasons.total(),
            "outside_theory_reasons": dict(reasons.most_common()),
            **_funnel(len(catalog), counts),
            "warnings": [
                *summary_text.reading_warnings(catalog),
                *filter(None, [catalog.age_warning(window), settings.window_warning(window)]),
                *(_zonal_warnings(catalog, window) if settings.model == "zonal" else ()),
                *_lacking_warnings(catalog, trajectories),
            ],
            **absences(catalog, trajectories),
        }
    )
    followed = catalog.following(trajectories.timeline)
    if settings.model == "zonal":  # the theory knows only the state at the start
        followed = followed.frozen_at(window.start)
    used = records_used(followed, window)
    summary |= {"records": used, "caveats": caveat_rows(catalog)}
    return FilteredPairs(summary, test, catalog, threads)


def _zonal_warnings(catalog: Catalog, window: Window) -> list[str]:
    return [NO_DRAG, *filter(None, [departure_warning(catalog, window, "the zonal model")])]


def _lacking_warnings(catalog: Catalog, trajectories: Trajectories) -> list[str]:
    """Ephemerides first: some debris has decayed in every catalogue."""
    lacking = catalog.objects.filter(trajectories.lacking()).sort(
        pl.col("epoch").is_not_null(), "id"
    )
    lines = [
        f"{summary_text.object_name(id, name)} has no trajectory for some or all of the window, "
        "so all its pairs are kept"
        for id, name in lacking.select("id", "name").rows()
    ]
    return summary_text.first_few(lines, "objects, which --summary lists as `uncovered` or `ended`")


def _funnel(objects: int, counts: dict[Verdict, int]) -> dict[str, int]:
    tested = counts[Verdict.REMOVED] + counts[Verdict.KEPT]
    return {
        "pairs_total": math.comb(objects, 2),
        "pairs_outside_theory": counts[Verdict.OUTSIDE_THEORY],
        "pairs_after_occupancy": tested + counts[Verdict.COPLANAR],
        "pairs_coplanar": counts[Verdict.COPLANAR],
        "pairs_path_tested": tested,
        "pairs_after_path": counts[Verdict.KEPT],
        "pairs_kept": sum(counts.values()) - counts[Verdict.REMOVED],
    }
