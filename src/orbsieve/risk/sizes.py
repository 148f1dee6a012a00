"""Hard-body radii: the defaults by kind of object, and the user's file of exceptions."""

import re
from pathlib import Path
from typing import NamedTuple

import polars as pl

from orbsieve.catalog.elements.omm_csv import DELIMITERS, split_row
from orbsieve.catalog.select import ID_HEADING, parse_id
from orbsieve.ccsds.cdm.radius import radius_fault
from orbsieve.ccsds.fields import parse_number, quoted
from orbsieve.support.errors import InputError
from orbsieve.support.text import read_text

# The "exclusion volume radius" that the US Space Force's CDMs give to each kind of object.
PAYLOAD_M, ROCKET_BODY_M, DEBRIS_M = 5.0, 3.0, 1.0
DEFAULTS = f"{DEBRIS_M:g} m for debris, {ROCKET_BODY_M:g} m for rocket bodies, else {PAYLOAD_M:g} m"

_RADIUS_HEADING = re.compile(r"(?i)(?:hbr|(?:hard[ _-]?body[ _-]?)?radius)[ _]*[(\[]?(\w*)[)\]]?")
_METRES = re.compile(r"(?i)m?|met(re|er)s?")


class _Layout(NamedTuple):
    """Where the table starts and what its columns are."""

    first_row: int
    delimiter: str
    width: int
    id_column: int
    radius_column: int


def default_radius_m(name: pl.Expr) -> pl.Expr:
    """By the catalogue's naming; an object without a name counts as a payload, the largest."""
    return (
        pl.when(name.str.contains(r"(?i)\bDEB(RIS)?\b"))
        .then(DEBRIS_M)
        .when(name.str.contains(r"(?i)\bR/B\b|\bROCKET BODY\b"))
        .then(ROCKET_BODY_M)
        .otherwise(PAYLOAD_M)
    )


def read_radii(path: Path) -> dict[int, float]:
    """Radii in metres by id, from the columns `id` and `radius_m`, or two without a heading."""
    rows = [
        (number, row)
        for number, line in enumerate(read_text(path).split("\n"), start=1)
        if (row := re.sub(r"(^|\s)#.*", "", line).strip(" ")).strip(f' "{DELIMITERS}')
    ]
    if not rows:
        raise InputError("has no radii", str(path))
    layout = _layout(rows, str(path))
    radii_m: dict[int, float] = {}
    for number, row in rows[layout.first_row :]:
        try:
            id, radius_m = _parse_row(row, layout)
            if radii_m.setdefault(id, radius_m) != radius_m:
                raise ValueError(f"object {id} has another radius further up")
        except ValueError as error:
            raise InputError(str(error), str(path), number) from None
    if not radii_m:
        raise InputError("has no radii", str(path))
    return radii_m


def _cells(row: str, delimiter: str) -> list[str]:
    cells = row.split() if delimiter == " " else split_row(row.rstrip(delimiter), delimiter)
    return [cell.strip() for cell in cells]


def _delimiter(row: str) -> str:
    """The comma comes last, as beside another delimiter it is a decimal comma."""
    return next((mark for mark in ";\t|," if mark in row), " ")


def _layout(rows: list[tuple[int, str]], source: str) -> _Layout:
    """By the heading, which may stand below a title."""
    for position, (number, row) in enumerate(rows):
        cells = _cells(row, _delimiter(row))
        ids = [at for at, cell in enumerate(cells) if ID_HEADING.fullmatch(cell)]
        radii = [(at, m[1]) for at, c in enumerate(cells) if (m := _RADIUS_HEADING.fullmatch(c))]
        if ids and radii:
            if len(radii) > 1 or not _METRES.fullmatch(radii[0][1]):
                raise InputError("needs one column of radii, in metres: radius_m", source, number)
            return _Layout(position + 1, _delimiter(row), len(cells), ids[0], radii[0][0])
    number, row = rows[0]
    cells = _cells(row, _delimiter(row))
    if len(cells) != 2 or parse_id(cells[0]) is None:
        raise InputError("needs a heading with the columns id and radius_m", source, number)
    return _Layout(0, _delimiter(row), 2, 0, 1)


def _parse_row(row: str, layout: _Layout) -> tuple[int, float]:
    cells = _cells(row, layout.delimiter)
    if not max(layout.id_column, layout.radius_column) < len(cells) <= layout.width:
        raise ValueError(f"{len(cells)} cells in this row, where {layout.width} were expected")
    id_text, radius_text = cells[layout.id_column], cells[layout.radius_column]
    if (id := parse_id(id_text.removesuffix(".0"))) is None:
        raise ValueError(f"{quoted(id_text)} is not a catalogue number")
    # 1,500 could be either; no other number with one comma can.
    if not re.fullmatch(r"[1-9]\d{0,2},\d{3}", radius_text):
        radius_text = radius_text.replace(",", ".")
    radius_m = parse_number(radius_text)
    if fault := radius_fault(radius_m):
        raise ValueError(f"the radius {fault}")
    return id, radius_m
