"""`orbsieve backtest`: a forecast of errors and passes, scored against later element sets."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orbsieve.cli import options, terminal
from orbsieve.cli.options import history as history_options

if TYPE_CHECKING:
    from orbsieve.api.backtest import Backtest

AsOf = Annotated[
    str,
    typer.Option("--as-of", metavar="TIME", help="The time of the forecast.", show_default=False),
]
Folder = Annotated[
    Path,
    typer.Option("--output", "-o", metavar="DIR", help="For the tables, the model and figures."),
]
Days = Annotated[
    float, typer.Option("--days", metavar="DAYS", help="How far ahead the later sets count.")
]
Start = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="TIME",
        help="Rank the passes of the six hours from this time.",
        show_default="the last six of each day",
    ),
]
Top = Annotated[int, typer.Option("--top", metavar="N", help="The length of each ranking's list.")]
Hbr = Annotated[
    float,
    typer.Option(
        "--hbr",
        metavar="METRES",
        help="The combined radius of every pair; 1000 ranks by the chance of a pass under 1 km.",
    ),
]


def command(
    history: history_options.History,
    as_of: AsOf,
    output: Folder,
    days: Days = 5.0,
    start: Start = None,
    top: Top = 400,
    hbr_m: Hbr = 10.0,
    floor: history_options.Floor = None,
    strict: options.Strict = False,
    threads: options.Threads = None,
) -> None:
    """Learn from what was known at a time, predict, and score against the later element sets."""
    from orbsieve.api.backtest import FILES, backtest
    from orbsieve.output.tables import check_outputs
    from orbsieve.risk.uncertainty.learned.learning import FLOOR_KM
    from orbsieve.support.files import make_folder

    make_folder(output)
    check_outputs(*(output / name for name in FILES), inputs=history)
    if not (can_draw := find_spec("matplotlib") is not None):
        terminal.warn("there will be no figures: they need matplotlib, from the `plots` extra")
    with terminal.progress_bar() as progress:
        found = backtest(
            history,
            as_of,
            days,
            start=start,
            top=top,
            hbr_m=hbr_m,
            floor_km=floor or FLOOR_KM,
            strict=strict,
            threads=threads,
            progress=progress,
        )
    found.write(output, with_figures=can_draw)
    _show(found)
    terminal.note(f"Wrote {', '.join(FILES)}{' and the figures' * can_draw} to {output}.")


def _show(found: Backtest) -> None:
    import polars as pl

    shown = pl.col("age_days").is_between(1, found.summary["days"] + 0.5)
    scores = found.coverage.filter(shown, model="learned", grouping="kind")
    rows = [
        (
            kind,
            age,
            f"{axes['errors'][0]:,}",
            *(_shares(axis) for axis in axes.iter_rows(named=True)),
        )
        for (kind, age), axes in scores.group_by("class", "age_days", maintain_order=True)
    ]
    terminal.say(
        "Errors within 1, 2 and 3 sigmas of the learned model, in %; a Gaussian has 68 95 100:"
    )
    headings = "class", "age (days)", "later sets", "radial", "in-track", "cross-track"
    terminal.print_table(headings, rows, "<>>>>>")
    if len(found.passes):
        table = found.passes.pivot("ranking", index=["lead_days", "later_passes"], values="caught")
        terminal.say()
        terminal.say(
            f"Passes that later were under {found.summary['close_km']:g} km, and how many were "
            f"among the first {found.summary['top']:,} of each ranking:"
        )
        caught = [(f"{lead:.2f}", *counts) for lead, *counts in table.rows()]
        terminal.print_table(("days ahead", "later", *table.columns[2:]), caught, ">" * table.width)


def _shares(row: dict[str, float]) -> str:
    return " ".join(f"{100 * row[f'within_{k}']:3.0f}" for k in (1, 2, 3))
