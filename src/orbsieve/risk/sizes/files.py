"""Files of sizes: the user's own list, NASA CARA's table of radii, and CelesTrak's SATCAT."""

import math
import re
from pathlib import Path

import polars as pl

from orbsieve.catalog.fleet.lists import id_column, parse_id
from orbsieve.ccsds.cdm.radius import MAX_RADIUS_M, MIN_RADIUS_M, radius_fault
from orbsieve.ccsds.fields import parse_number, quoted
from orbsieve.risk.sizes.objects import FROM_NASA, FROM_RCS, GIVEN, SIZES
from orbsieve.support.archives import documents_at
from orbsieve.support.delimited import (
    Heading,
    find_heading,
    no_heading,
    plain_name,
    read_columns,
    read_rows,
    split_row,
    typed_lines,
    whole_numbers,
)
from orbsieve.support.errors import InputError
from orbsieve.support.text import decode

_RADIUS_HEADING = re.compile(r"(?:hbr|(?:hardbody)?radius)[(\[]?(\w*)[)\]]?")
_METRES = re.compile(r"m?|met(re|er)s?")
_NASA = {"id": "objectid", "size": "hbr", "origin": "hbrsource"}
_SATCAT = {"id": "noradcatid", "size": "rcs", "type": "objecttype", "status": "opsstatuscode"}
_TYPES = {"PAY": "PAYLOAD", "R/B": "ROCKET BODY", "DEB": "DEBRIS"}  # as a CDM names them
# CelesTrak's codes: operational, partly so, backup, spare and extended mission; dead and decayed.
_ACTIVE = dict.fromkeys("+PBSX", True) | dict.fromkeys("-D", False)


def read_sizes(path: Path) -> pl.DataFrame:
    """`SIZES` from a file of any of the three kinds, which its heading tells apart."""
    tables = [SIZES.to_frame()]
    for source, content, _ in documents_at(path):
        if isinstance(content, InputError):
            raise content
        tables.append(_read(decode(content, source), source))
    sizes = pl.concat(tables, how="diagonal")
    if sizes.is_empty():
        raise InputError("has no radii", str(path))
    return sizes


def listed_sizes(radii_m: dict[int, float]) -> pl.DataFrame:
    rows = [(id, radius_m, GIVEN, None, None) for id, radius_m in radii_m.items()]
    return pl.DataFrame(rows, SIZES, orient="row")


def _read(text: str, source: str) -> pl.DataFrame:
    heading = find_heading(text, _is_heading, spaces=True)
    if heading and _has(heading.cells, _NASA):
        table = _published(text, heading, _NASA, source)
        return table.select("id", radius_m=_plausible(pl.col("size")), source=pl.lit(FROM_NASA))
    if heading and not _radius_columns(heading.cells):
        kind = pl.col("type").str.strip_chars().str.to_uppercase()
        status = pl.col("status").str.strip_chars(" '").str.to_uppercase()
        return _published(text, heading, _SATCAT, source).select(
            "id",
            # A conducting sphere much larger than the wavelength shows its own cross-section.
            radius_m=_plausible((pl.col("size") / math.pi).sqrt()),
            source=pl.lit(FROM_RCS),
            object_type=kind.replace_strict(_TYPES, default="UNKNOWN"),
            active=status.replace_strict(_ACTIVE, default=None),
        )
    return listed_sizes(_listed(text, heading, source))


def _has(cells: list[str], columns: dict[str, str]) -> bool:
    return set(columns.values()) <= set(map(plain_name, cells))


def _radius_columns(cells: list[str]) -> list[tuple[int, str]]:
    """The place and the unit of each."""
    found = (_RADIUS_HEADING.fullmatch(plain_name(cell)) for cell in cells)
    return [(at, match[1]) for at, match in enumerate(found) if match]


def _is_heading(cells: list[str]) -> bool:
    is_list = bool(_radius_columns(cells)) and id_column(cells) is not None
    return is_list or _has(cells, _NASA) or _has(cells, _SATCAT)


def _plausible(radius_m: pl.Expr) -> pl.Expr:
    """Published tables write zero where they have no value."""
    return pl.when(radius_m.is_between(MIN_RADIUS_M, MAX_RADIUS_M)).then(radius_m)


def _published(text: str, heading: Heading, columns: dict[str, str], source: str) -> pl.DataFrame:
    """The columns of a large table, with `id` and `size` as numbers. A size may be blank."""
    names = [plain_name(cell) for cell in heading.cells]
    places = {key: names.index(name) for key, name in columns.items()}
    cells, faults = read_columns(text, heading, places, source)
    if faults:
        raise faults[0]
    written = pl.col("size").str.strip_chars()
    size = written.str.replace(",", ".").cast(pl.Float64, strict=False)
    id, blank = whole_numbers(pl.col("id")), written.str.contains(r"(?i)^(n/?a|nan|null|-)?$")
    for column, bad, what in (
        ("id", id.is_null(), "a catalogue number"),
        ("size", ~blank & ~(size.is_finite() & (size >= 0)).fill_null(False), "a size"),
    ):
        for line, cell in cells.filter(bad).select("line", column).head(1).rows():
            raise InputError(f"{quoted(cell)} is not {what}", source, line)
    return cells.with_columns(id=id, size=size)


def _listed(text: str, heading: Heading | None, source: str) -> dict[int, float]:
    """Radii in metres by id, from the columns `id` and `radius_m`, or two without a heading."""
    if not heading:
        heading = no_heading(text, ["id", "radius_m"])
        for line, row in typed_lines(text)[:1]:
            cells = split_row(row.rstrip(heading.delimiter), heading.delimiter)
            if len(cells) != 2 or parse_id(cells[0].strip()) is None:
                raise InputError("needs a heading with the columns id and radius_m", source, line)
    (radius_at, unit), *more = _radius_columns(heading.cells)
    if more or not _METRES.fullmatch(unit):
        raise InputError("needs one column of radii, in metres: radius_m", source, heading.line)
    id_at, radii_m = id_column(heading.cells) or 0, dict[int, float]()
    for line, cells in read_rows(text, heading, source):
        try:
            id, radius_m = _parse_row(cells[id_at], cells[radius_at])
            if radii_m.setdefault(id, radius_m) != radius_m:
                raise ValueError(f"object {id} has another radius further up")
        except ValueError as error:
            raise InputError(str(error), source, line) from None
    return radii_m


def _parse_row(id_text: str, radius_text: str) -> tuple[int, float]:
    if (id := parse_id(id_text)) is None:
        raise ValueError(f"{quoted(id_text)} is not a catalogue number")
    if not radius_text:
        raise ValueError(f"object {id} has no radius: the cell is empty; fill it or drop the row")
    # 1,500 could be either; no other number with one comma can.
    if not re.fullmatch(r"[1-9]\d{0,2},\d{3}", radius_text):
        radius_text = radius_text.replace(",", ".")
    radius_m = parse_number(radius_text)
    if fault := radius_fault(radius_m):
        raise ValueError(f"the radius {fault}")
    return id, radius_m
