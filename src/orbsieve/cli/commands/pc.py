"""`orbsieve pc`: the probability of collision of conjunction data messages."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orbsieve.cli import options, terminal
from orbsieve.cli.options import screen as shared
from orbsieve.output.summary_text import counted

if TYPE_CHECKING:
    import polars as pl

Messages = Annotated[
    list[Path],
    typer.Argument(
        metavar="CDM...",
        help="CDMs in KVN, XML, JSON or CSV: files, folders or archives; - is standard input.",
        show_default=False,
    ),
]
Radius = Annotated[
    float | None,
    typer.Option(
        "--hbr",
        metavar="METRES",
        help="Combined hard-body radius.",
        show_default="from each message",
    ),
]


def command(
    cdms: Messages,
    hbr: Radius = None,
    output: options.Output = None,
    strict: options.Strict = False,
    levels: shared.Levels = None,
    track: shared.Track = None,
    fail_on: shared.FailOn = None,
) -> None:
    """Compute the probability of collision of conjunction data messages."""
    from orbsieve.api.cdms import assess_cdms
    from orbsieve.cli import alerts
    from orbsieve.cli.display.event_list import SHOWN
    from orbsieve.output.tables import check_outputs, check_table_path, write_table
    from orbsieve.risk.levels import count_levels

    check_table_path(output)
    check_outputs(output, inputs=cdms)
    check_outputs(output, track)
    with terminal.warnings_last():
        table = assess_cdms(cdms, hbr, strict=strict, levels=levels, track=track)
        if output:
            write_table(table, output)
        with terminal.clear_of(filter(None, [output])):
            _show(table, SHOWN if output or track else len(table))
    if output:
        terminal.note(f"Wrote {counted(len(table), 'row')} to {output}.")
    if track:
        terminal.note(f"`orbsieve events {track}` joins them into events, and tells what changed.")
    unread = table["level"].null_count()
    doubt = f"{counted(unread, 'message')} could not be read" if unread else None
    alerts.fail_on(fail_on, count_levels(table), doubt)


def _show(table: pl.DataFrame, most: int) -> None:
    """The riskiest first, each with its file and its notes."""
    import polars as pl

    from orbsieve.cli.display.event_list import EventList, level_line
    from orbsieve.risk.ranking import riskiest_first

    unread = table["level"].null_count()
    counts = level_line(table) + f", {unread:,} not read" * bool(unread)
    terminal.say(f"{counted(len(table), 'message')}: {counts}.")
    terminal.say()
    if len(table) > most:
        terminal.say(f"The {most} riskiest:")
    ranked, listing = riskiest_first(table).head(most), EventList(digits=3)
    details = [
        "; ".join(filter(None, [Path(file).name, radius_m and f"radius {radius_m:.3g} m", note]))
        for file, radius_m, note in ranked.select("file", "hbr_m", "note").rows()
    ]
    listing.print(ranked.with_columns(details=pl.Series(details)))
    listing.legend()
