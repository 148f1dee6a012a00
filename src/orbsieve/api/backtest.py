"""`backtest`: what was known at one time, against what came after."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from orbsieve.api.arguments import (
    Duration,
    Instant,
    check_count,
    check_days,
    check_start,
    check_threads,
)
from orbsieve.api.inputs import announce_catalog, load_catalog
from orbsieve.api.rankings import CLOSE_KM, HBR_M, RANKS, WINDOW, ranks_of_later_passes
from orbsieve.api.uncertainty import check_floor
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import Source
from orbsieve.output.summary_text import reading_warnings, short_time
from orbsieve.output.tables import json_ready, write_json, write_table
from orbsieve.risk.assumptions import check_radius
from orbsieve.risk.uncertainty.learned.file import typical
from orbsieve.risk.uncertainty.learned.learning import FLOOR_KM, learn
from orbsieve.risk.uncertainty.learned.model import LearnedUncertainty
from orbsieve.study import figures
from orbsieve.study.backtest import coverage, forecast_errors
from orbsieve.study.backtest_figures import backtest_figures
from orbsieve.support.errors import OptionError
from orbsieve.support.files import make_folder
from orbsieve.support.notes import issue_warnings, log
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import to_us

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.figure import Figure

FILES = SUMMARY, COVERAGE, PASSES, MODEL = (
    "summary.json",
    "coverage.csv",
    "passes.csv",
    "model.json",
)
MAX_TOP = 100_000
CAUTION = (
    "later element sets are not the truth: they have errors of their own, and share the biases of "
    "the earlier ones"
)


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """What `backtest` found. The page on uncertainty explains the columns.

    Attributes:
        model: What was learned from the sets that were known.
        coverage: The shares of errors within one, two and three sigmas, by class, age and axis.
        passes: For each window and ranking, how many of the later close passes were in its list.
        summary: The settings, the counts and the warnings.
    """

    model: LearnedUncertainty
    coverage: pl.DataFrame
    passes: pl.DataFrame
    summary: dict[str, Any]
    _errors: pl.DataFrame
    _ranks: pl.DataFrame

    def __repr__(self) -> str:
        line = "<Backtest: as of {as_of}, {later_sets:,} later sets of {objects:,} objects>"
        return line.format(**self.summary)

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """By the names of their files. Needs the `plots` extra."""
        return backtest_figures(self._errors, self.coverage, self._ranks, self.summary["top"])

    def write(self, folder: str | PathLike[str], *, with_figures: bool = True) -> None:
        """Write the summary, the tables, the model and the figures into a folder."""
        drawn = self.figures if with_figures else {}
        make_folder(folder := Path(folder))
        write_json({**self.summary, "figures": list(drawn)}, folder / SUMMARY)
        write_table(self.coverage, folder / COVERAGE)
        write_table(self.passes, folder / PASSES)
        self.model.write(folder / MODEL)
        for name, figure in drawn.items():
            figures.save(figure, folder / name)


def backtest(
    history: Source,
    as_of: Instant,
    days: Duration = 5,
    *,
    start: Instant | None = None,
    top: int = 400,
    hbr_m: float = HBR_M,
    floor_km: str | Sequence[float] = FLOOR_KM,
    strict: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> Backtest:
    """Learn from what was known at a time, predict, and score against the later element sets.

    Args:
        history: A `Catalog`, or anything that `read_catalog` takes, with sets from both sides of
            `as_of`.
        as_of: The time of the forecast. Nothing later is learned from or screened with.
        days: How far beyond it the later sets count.
        start: Of the six hours in which passes are ranked. By default, the last six of each day.
        top: The length of each ranking's list.
        hbr_m: The combined radius of every pair. With 1000, the probability that ranks a pass is
            that of coming within 1 km, which is what the later passes are counted by.
        floor_km: As in `learn_uncertainty`.
        strict: Stop at a bad record instead of skipping it.
        threads: By default, one for each core.
        progress: Called with a task's name, the steps done and the steps in all.

    Returns:
        The scores, with the model and the figures.

    Raises:
        OptionError: No set follows `as_of`, or an argument makes no sense.
        InputError: The history cannot be read, or has too little before `as_of`.

    Example:
        >>> found = orbsieve.backtest(orbsieve.synthetic_history(500), "2025-12-29", days=2)
        >>> scores = found.coverage.filter(model="learned", grouping="kind", age_days=2)
        >>> 0.55 < scores["within_1"].mean() < 0.8
        True
    """
    time, days, floor = check_start(as_of, "as_of"), check_days(days), check_floor(floor_km)
    top, threads = check_count("top", top, MAX_TOP), check_threads(threads)
    hbr_m = check_radius("hbr_m", hbr_m)
    first = None if start is None else check_start(start)
    catalog = load_catalog(history, strict=strict)
    if catalog is not history:
        announce_catalog(catalog)
    whole = Catalog.of(catalog.element_sets)  # an ephemeris is no forecast of these
    known = whole.as_of(time)
    starts = _starts(whole, time, days, first)
    model = learn(known, typical().table, floor, threads)
    models = {"learned": model, "typical": typical()}
    errors = forecast_errors(whole, known, to_us(time), days, models, threads)
    if errors.is_empty():
        raise OptionError(f"no object has a set from the {days:g} days after {short_time(time)}")
    ranks = [RANKS.to_frame()]
    for done, begin in enumerate(starts, 1):
        ranks.append(ranks_of_later_passes(whole, known, begin, models, top, threads, hbr_m))
        progress("Ranking passes", done, len(starts))

    caveats = list(_caveats(whole, time, starts))
    for caveat in caveats:
        log.warning(caveat)
    scored = errors.filter(model="learned", axis="radial")
    summary: dict[str, Any] = {
        **{"as_of": time, "days": days, "top": top, "close_km": CLOSE_KM, "floor_km": floor},
        **{"objects": scored["id"].n_unique(), "later_sets": len(scored), "model": str(model)},
        "hbr_m": hbr_m,
        "warnings": [*reading_warnings(catalog), *caveats],
    }
    issue_warnings(summary["warnings"])
    together = pl.concat(ranks)
    passes = together.group_by("start", "lead_days", "ranking", maintain_order=True).agg(
        later_passes=pl.len().cast(pl.Int64), caught=pl.col("rank").count().cast(pl.Int64)
    )
    return Backtest(model, coverage(errors), passes, json_ready(summary), errors, together)


def _starts(whole: Catalog, time: datetime, days: float, first: datetime | None) -> list[datetime]:
    """Of the windows that the history still covers."""
    end = whole.default_start()
    if first is None:
        ends = (time + timedelta(days=min(day + 1, days)) for day in range(int(-(-days // 1))))
        return [each - WINDOW for each in ends if time + WINDOW <= each <= end]
    if not time <= first <= end:
        raise OptionError(
            f"the passes must start between the forecast and the history's end, {short_time(end)}"
        )
    return [first]


def _caveats(whole: Catalog, time: datetime, starts: list[datetime]) -> list[str]:
    caveats, basis = [CAUTION], typical().basis
    if time < basis.last_epoch and basis.first_epoch < whole.default_start():
        caveats.append(
            f"the typical table, from which learning starts, knows sets up to "
            f"{short_time(basis.last_epoch)}; scores before then may flatter both models"
        )
    if not starts:
        caveats.append("the history ends too soon after the forecast for any passes to be ranked")
    return caveats
