"""`orbsieve pc`: the probability of collision of conjunction data messages."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orbsieve.cli import options, terminal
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
SHOWN_BESIDE_A_FILE = 10
WIDTH, INDENT = 80, "      "
CELL_WIDTHS = (15, 15, 19, -7, -9, 3)  # negative for a number, which is set to the right
METHODS = {"pc_3d": "3-D", "pc": "2-D", "pc_max": "max"}


def command(
    cdms: Messages,
    hbr: Radius = None,
    output: options.Output = None,
    strict: options.Strict = False,
) -> None:
    """Compute the probability of collision of conjunction data messages."""
    from orbsieve.api.cdms import assess_cdms
    from orbsieve.output.tables import check_outputs, check_table_path, write_table

    check_table_path(output)
    check_outputs(output, inputs=cdms)
    terminal.note_compilation()
    table = assess_cdms(cdms, hbr, strict=strict)
    if output:
        write_table(table, output)
    _show(table, SHOWN_BESIDE_A_FILE if output else len(table))
    if output:
        terminal.note(f"Wrote {counted(len(table), 'row')} to {output}.")


def _show(table: pl.DataFrame, most: int) -> None:
    """The riskiest first, each on one line, with its file and its notes below."""
    from orbsieve.risk.ranking import best_pc, riskiest_first

    ranked = riskiest_first(table).head(most).with_columns(best_pc(table.columns))
    _print_line("object 1", "object 2", "TCA (UTC)", "miss km", "Pc", "by")
    for row in ranked.iter_rows(named=True):
        details = [Path(row["file"]).name]
        if (best := row["best_pc"]) is None:
            _print_line(*"------")
        else:
            names = (row[f"name_{side}"] or row[f"id_{side}"] for side in (1, 2))
            miss = f"{row['miss_km']:.{3 if row['miss_km'] < 999 else 0}f}"
            method = next(word for name, word in METHODS.items() if row[name] == best)
            _print_line(*names, f"{row['tca']:%Y-%m-%d %H:%M:%S}", miss, _scientific(best), method)
            details.append(f"ids {row['id_1']} and {row['id_2']}, radius {row['hbr_m']:.3g} m")
        text = terminal.printable("; ".join(filter(None, [*details, row["note"]])))
        for line in textwrap.wrap(text, WIDTH - len(INDENT), break_on_hyphens=False):
            terminal.say(INDENT + line)
    if len(table) > most:
        terminal.say(f"  The {most} riskiest of {len(table):,}.")


def _scientific(probability: float) -> str:
    """In nine characters, even below 1e-99."""
    return f"{probability:.{2 if 0 < probability < 1e-99 else 3}e}"


def _print_line(*cells: str) -> None:
    from rich.cells import cell_len, set_cell_size

    line = ""
    for cell, width in zip(map(terminal.printable, cells), CELL_WIDTHS, strict=True):
        if cell_len(cell) > abs(width):
            cell = set_cell_size(cell, abs(width) - 1) + "~"
        line += "  " + (set_cell_size(cell, width) if width > 0 else cell.rjust(-width))
    terminal.say(line.rstrip())
