"""`orbsieve report`: the page, from a saved result."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orbsieve.cli import terminal
from orbsieve.support.errors import OptionError

if TYPE_CHECKING:
    import polars as pl

    from orbsieve.output.report.separation import Distances

Events = Annotated[
    Path, typer.Argument(metavar="EVENTS", help="What `screen -o` wrote: CSV, Parquet or JSON.")
]
Page = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="The page.", show_default="EVENTS, ending in .html"
    ),
]
SavedSummary = Annotated[
    Path | None,
    typer.Option(
        "--summary",
        metavar="FILE",
        help="The run's summary, for its settings, warnings and funnel.",
    ),
]
Screened = Annotated[
    list[Path] | None,
    typer.Option(
        "--catalog",
        metavar="FILE",
        help="What was screened, to draw slow pairs over their whole encounter. May be repeated.",
    ),
]


def command(
    table: Events, output: Page = None, summary: SavedSummary = None, catalogs: Screened = None
) -> None:
    """Make the HTML report of a saved result."""
    from orbsieve.output.report.write import write_report
    from orbsieve.output.saved import read_events, read_summary
    from orbsieve.output.tables import check_outputs

    output = output or table.parent / f"{table.stem}.html"
    check_outputs(output, inputs=[table, summary, *(catalogs or ())])
    run = read_summary(summary) if summary else None
    events = read_events(table)
    distances = _distances(events, catalogs) if catalogs and len(events) else None
    write_report(events, run, output, distances)
    terminal.note(f"Wrote {output}: {terminal.counted(len(events), 'conjunction')}.")
    if not catalogs and (events["kind"] == "slow").any():
        terminal.note("With --catalog FILE, slow pairs are drawn over their whole encounter.")


def _distances(events: pl.DataFrame, catalogs: list[Path]) -> Distances:
    from datetime import timedelta

    import polars as pl

    from orbsieve.api.inputs import read_announced
    from orbsieve.output.report.separation import SAME_MISS_KM, distances_along
    from orbsieve.support.times import MAX_WINDOW_DAYS, Window
    from orbsieve.trajectory.trajectories import Trajectories

    catalog = read_announced(catalogs)
    times = pl.concat([events["entry"], events["tca"], events["exit"]]).to_frame("time")
    first, last = times.select(first=pl.min("time"), last=pl.max("time")).row(0)
    days = (last - first + timedelta(seconds=1)) / timedelta(days=1)
    terminal.note_compilation()
    trajectories = Trajectories.of(catalog, Window(first, min(days, MAX_WINDOW_DAYS)))
    distances = distances_along(trajectories, catalog.ids)
    id_1, id_2, tca_us = events.select("id_1", "id_2", pl.col("tca").dt.epoch("us")).to_numpy().T
    same = abs(distances(id_1, id_2, tca_us) - events["miss_km"].to_numpy()) <= SAME_MISS_KM
    if not same.any():
        raise OptionError(
            "the catalogue does not give these conjunctions; was another one screened?"
        )
    if not same.all():
        terminal.warn(f"the catalogue does not give {(~same).sum():,} of these conjunctions")
    return distances
