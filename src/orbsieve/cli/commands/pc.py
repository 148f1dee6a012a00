"""`orbsieve pc`: the probability of collision of conjunction data messages."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orbsieve.cli import options, terminal
from orbsieve.output.summary_text import counted
from orbsieve.support.errors import InputError

if TYPE_CHECKING:
    import polars as pl

    from orbsieve.ccsds.cdm.read import Cdm

Messages = Annotated[
    list[Path],
    typer.Argument(
        metavar="CDM...",
        help="CDM 1.0 files in KVN or XML, folders or archives; - is standard input.",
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


def command(
    cdms: Messages,
    hbr: Radius = None,
    output: options.Output = None,
    strict: options.Strict = False,
) -> None:
    """Compute the probability of collision of conjunction data messages."""
    from orbsieve.output.tables import check_outputs, check_table_path, write_table
    from orbsieve.risk.assumptions import check_radius
    from orbsieve.risk.messages import assess_messages

    if hbr is not None:
        check_radius("the hard-body radius", hbr)
    check_table_path(output)
    check_outputs(output, inputs=cdms)
    messages = _read(cdms, strict)
    terminal.note_compilation()
    table = assess_messages(messages, hbr)
    if output:
        write_table(table, output)
    _show(table, SHOWN_BESIDE_A_FILE if output else len(table))
    if output:
        terminal.note(f"Wrote {counted(len(table), 'row')} to {output}.")


def _read(paths: list[Path], strict: bool) -> list[Cdm | InputError]:
    """A damaged message keeps its place, so that the table shows what has no probability."""
    from orbsieve.ccsds.cdm.read import NotCdmError
    from orbsieve.risk.messages import messages_at

    found = list(messages_at(paths))
    faults = [message for message in found if isinstance(message, InputError)]
    if not found:
        raise InputError("holds no file", str(paths[0]))
    damaged = [fault for fault in faults if not isinstance(fault, NotCdmError)]
    if len(faults) == len(found) or (strict and damaged):
        raise (damaged or faults)[0]
    for fault in faults:
        terminal.warn(f"skipped {fault}")
    return [message for message in found if not isinstance(message, NotCdmError)]


def _show(table: pl.DataFrame, most: int) -> None:
    import polars as pl

    def cell(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    riskiest = table.sort(
        pl.coalesce("pc_3d", "pc"), descending=True, nulls_last=True, maintain_order=True
    )
    rows = [
        (
            Path(row["file"]).name,
            cell(row["miss_km"], ".3f"),
            cell(row["hbr_m"], ".3g"),
            *(cell(row[column], ".3e") for column in ("pc_max", "pc", "pc_3d")),
            row["note"] or "",
        )
        for row in riskiest.head(most).iter_rows(named=True)
    ]
    terminal.print_table(
        ["file", "miss_km", "hbr_m", "pc_max", "pc", "pc_3d", "note"], rows, "<>>>>><"
    )
    if len(table) > most:
        terminal.say(f"  The {most} riskiest of {len(table):,}.")
    for column, what in (
        (table["pc_doubtful"], "pc is doubtful, and pc_3d the better value,"),
        (table["pc_mended"], "a covariance was not positive definite, and was mended,"),
        (table["hbr_source"].str.contains("default"), "a default size is used (--hbr gives one)"),
    ):
        if count := int(column.sum()):
            terminal.warn(f"{what} in {counted(count, 'message')}")
