"""`write_report`: the page, from a saved result."""

from datetime import timedelta
from os import PathLike
from pathlib import Path

import polars as pl

from orbsieve.api.inputs import read_announced
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import Source
from orbsieve.output.report import write
from orbsieve.output.report.separation import SAME_MISS_KM, Distances, distances_along
from orbsieve.output.saved import read_events, read_summary
from orbsieve.output.summary_text import counted
from orbsieve.output.tables import check_outputs
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import issue_warnings, log
from orbsieve.support.times import MAX_WINDOW_DAYS, Window


def write_report(
    table: str | PathLike[str],
    path: str | PathLike[str],
    *,
    summary: str | PathLike[str] | None = None,
    catalog: Source | None = None,
) -> None:
    """Make the HTML report of a saved result. `Screening.write_report` does it for a fresh one.

    Args:
        table: What `Screening.write` or `screen -o` wrote: CSV, Parquet or JSON.
        path: The page, which works offline.
        summary: The run's summary, for its settings, warnings and funnel.
        catalog: What was screened, to draw slow pairs over their whole encounter.

    Raises:
        InputError: The table or the summary cannot be read.
        OptionError: The page cannot be written, or the catalogue is not the one that was screened.

    Example:
        >>> orbsieve.screen(orbsieve.synthetic_catalog(2000), days=1).write("events.csv")
        >>> orbsieve.write_report("events.csv", "report.html")
    """
    table, summary = Path(table), None if summary is None else Path(summary)
    check_outputs(Path(path), inputs=[table, summary])
    run = read_summary(summary) if summary else None
    events = read_events(table)
    distances = None
    if catalog is not None and len(events):
        distances, strangers = _distances(events, read_announced(catalog))
        if strangers:
            issue_warnings([f"the catalogue does not give {strangers:,} of these conjunctions"])
    write.write_report(events, run, Path(path), distances)
    log.info(f"Wrote {path}: {counted(len(events), 'conjunction')}.")
    if catalog is None and (events["kind"] == "slow").any():
        log.info("With --catalog FILE, slow pairs are drawn over their whole encounter.")


def _distances(events: pl.DataFrame, catalog: Catalog) -> tuple[Distances, int]:
    """With the number of events that this catalogue does not give."""
    from orbsieve.trajectory.trajectories import Trajectories  # a plain report needs no kernel

    times = pl.concat([events["entry"], events["tca"], events["exit"]]).to_frame("time")
    first, last = times.select(first=pl.min("time"), last=pl.max("time")).row(0)
    days = (last - first + timedelta(seconds=1)) / timedelta(days=1)
    trajectories = Trajectories.of(catalog, Window(first, min(days, MAX_WINDOW_DAYS)))
    distances = distances_along(trajectories, catalog.ids)
    id_1, id_2, tca_us = events.select("id_1", "id_2", pl.col("tca").dt.epoch("us")).to_numpy().T
    same = abs(distances(id_1, id_2, tca_us) - events["miss_km"].to_numpy()) <= SAME_MISS_KM
    if not same.any():
        raise OptionError(
            "the catalogue does not give these conjunctions; was another one screened?"
        )
    return distances, int((~same).sum())
