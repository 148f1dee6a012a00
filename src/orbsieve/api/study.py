"""`validate` and `calibrate`: the zonal theory against numerical propagation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from orbsieve.api import inputs
from orbsieve.api.arguments import (
    Duration,
    check_count,
    check_days,
    check_number,
    check_start,
    check_threads,
)
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import Source
from orbsieve.output.summary_text import reading_warnings
from orbsieve.output.tables import json_ready, write_json
from orbsieve.paths.zonal.buffers import Buffers, load_buffers
from orbsieve.study import calibrate as calibration
from orbsieve.study import figures
from orbsieve.study import validate as experiments
from orbsieve.study.sample import Sample, draw_sample
from orbsieve.support.errors import OptionError
from orbsieve.support.files import make_folder
from orbsieve.support.notes import issue_warnings, log
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import Instant
from orbsieve.trajectory.numerical.environment import import_heyoka

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUMMARY_NAME = "summary.json"
MAX_MOIDS = 20_000
DEFAULT_MARGIN = 1.1  # docs/validation.md sets it beside others, on held-out objects
MAX_MARGIN = 10.0


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """What `validate` found. The page on validation explains the keys of `summary`."""

    summary: dict[str, Any]
    _found: experiments.Experiments

    def __repr__(self) -> str:
        line = "<Validation: {objects:,} objects, {pairs:,} pairs, {false_negatives:,} lost>"
        return line.format(**self.summary)

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """The paper's figures, by the names of their files. Needs the `plots` extra."""
        return figures.validation_figures(self._found)

    def write(self, folder: str | PathLike[str]) -> None:
        """Write `summary.json` and the figures into a folder, which is made if need be."""
        make_folder(folder := Path(folder))
        write_json({**self.summary, "figures": list(self.figures)}, folder / SUMMARY_NAME)
        for name, figure in self.figures.items():
            figures.save(figure, folder / name)


def validate(
    catalog: Source,
    start: Instant | None = None,
    days: Duration = 5,
    *,
    sample: int | None = None,
    seed: int = 0,
    buffers: Buffers | str | Path = "published",
    moids: int = 200,
    apsidal: int = 0,
    drift: bool = True,
    strict: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> Validation:
    """Score the zonal theory and its filters against numerical propagation, as the paper does.

    Needs the `numerical` extra. Every pair is scored, so the time goes as the square of `sample`.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        start: By default, the hour in which the catalogue was current.
        days: The length of the window.
        sample: How many of the objects inside the theory's domain to draw; by default all.
        seed: The seed of the draw.
        buffers: "published", "calibrated", "none", a file, or what `calibrate` returned.
        moids: For how many pairs the true MOID is found.
        apsidal: For how many objects the radial error is followed over an apsidal period (slow).
        drift: Whether one eccentricity vector is followed over its apsidal period.
        strict: Stop at a bad record instead of skipping it.
        threads: By default, one for each core.
        progress: Called with a task's name, the steps done and the steps in all.

    Returns:
        The rates and errors as a summary, and the figures.

    Raises:
        OptionError: An argument is out of range.
        InputError: The catalogue cannot be read, or the theory holds for under two of its objects.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(40)
        >>> found = orbsieve.validate(catalog, days=1, moids=0, drift=False)
        >>> found.summary["false_negatives"], found.summary["radial_error_km"]["p50"] < 1
        (0, True)
    """
    tables, threads = load_buffers(buffers), check_threads(threads)
    extras = experiments.Extras(
        check_count("moids", moids, MAX_MOIDS, least=0),
        check_count("apsidal", apsidal, least=0),
        drift,
    )
    drawn = _draw(catalog, start, days, sample, seed, strict, threads, progress)
    if drawn.sample.window.days > tables.days:
        longer = f"the buffers were made for {tables.days:g} days, and the window is longer"
        log.warning(longer)
        drawn.caveats.append(longer)
    name = "given" if isinstance(buffers, Buffers) else str(buffers)
    found = experiments.validate(
        drawn.catalog, drawn.sample, {name: tables}, extras, threads, progress
    )
    issue_warnings(drawn.caveats)
    summary = {"seed": seed, **found.summary(), "warnings": drawn.caveats}
    return Validation(json_ready(summary), found)


def calibrate(
    catalog: Source,
    start: Instant | None = None,
    days: Duration = 5,
    *,
    sample: int | None = None,
    seed: int = 0,
    margin: float = DEFAULT_MARGIN,
    strict: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> Buffers:
    """Make buffers for the zonal filter from its errors against numerical propagation.

    Needs the `numerical` extra. A sample of under 1,000 objects gets a warning.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        start: By default, the hour in which the catalogue was current.
        days: The longest window that the buffers are to hold for.
        sample: How many of the objects inside the theory's domain to draw; by default all.
        seed: The seed of the draw.
        margin: What the worst error of each cell is multiplied by, from 1 to 10.
        strict: Stop at a bad record instead of skipping it.
        threads: By default, one for each core.
        progress: Called with a task's name, the steps done and the steps in all.

    Returns:
        Buffers for `filter_pairs` and `validate`. Their `write` saves them as JSON.

    Raises:
        OptionError: An argument is out of range.
        InputError: The catalogue cannot be read, or the theory holds for under two of its objects.

    Example:
        >>> buffers = orbsieve.calibrate(orbsieve.synthetic_catalog(40), days=1)
        >>> buffers.days
        1.0
        >>> buffers.write("buffers.json")
    """
    if not 1 <= check_number("the margin", margin) <= MAX_MARGIN:
        raise OptionError(f"the margin must be from 1 to {MAX_MARGIN:g}, not {margin:g}")
    threads = check_threads(threads)
    drawn = _draw(catalog, start, days, sample, seed, strict, threads, progress)
    buffers = calibration.calibrate(drawn.sample, margin, threads, progress)
    if len(drawn.sample) < (few := calibration.FEW_OBJECTS):
        drawn.caveats.append(f"under {few:,} objects say little about the theory's worst errors")
    issue_warnings(drawn.caveats)
    return buffers


class _Drawn(NamedTuple):
    catalog: Catalog
    sample: Sample
    caveats: list[str]


def _draw(
    sources: Source,
    start: Instant | None,
    days: Duration,
    count: int | None,
    seed: int,
    strict: bool,
    threads: int,
    progress: Progress,
) -> _Drawn:
    if count is not None:
        check_count("the sample", count, least=2)
    check_count("the seed", seed, least=0)
    start, days = None if start is None else check_start(start), check_days(days)
    import_heyoka()
    catalog, _, window = inputs.load_inputs(
        sources, start, days, strict=strict, threads=threads, progress=progress
    )
    sample = draw_sample(catalog, window, count, seed, threads, progress)
    log.info(sample.account())
    caveats = [*reading_warnings(catalog), *filter(None, [catalog.age_warning(window)])]
    return _Drawn(catalog, sample, caveats)
