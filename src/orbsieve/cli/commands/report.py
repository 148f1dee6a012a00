"""`orbsieve report`: the page, from a saved result."""

from pathlib import Path
from typing import Annotated

import typer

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
    from orbsieve.api.report import write_report
    from orbsieve.output.tables import check_outputs

    output = output or table.parent / f"{table.stem}.html"
    check_outputs(output, inputs=catalogs or ())
    write_report(table, output, summary=summary, catalog=catalogs or None)
