"""OMM as CSV, the way providers serve it and the way spreadsheets save it."""

import csv
import re
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from orbsieve.catalog.elements.omm import (
    KEYWORDS,
    TLE_LINES,
    check_columns,
    keyword_columns,
    parse_table,
)
from orbsieve.catalog.records import Batch, Rule, numbered_lines, sift
from orbsieve.support.errors import InputError

DELIMITERS = ",;\t|"
HEADING_WITHIN_CHARACTERS = 20_000
MAX_LINES_IN_A_CELL = 10
_TELLING = {"EPOCH", "MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "MEAN_ANOMALY", *TLE_LINES}


class Heading(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]


def split_row(row: str, delimiter: str) -> list[str]:
    """The cells of one line, so that a stray quotation mark costs no other."""
    try:
        return next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [row]


def find_heading(text: str) -> Heading | None:
    """The line that names the columns, below any title."""
    start = text[:HEADING_WITHIN_CHARACTERS]
    if not re.search("(?i)epoch|eccentricity|line.?1", start):
        return None
    for number, row in enumerate(start.split("\n"), start=1):
        delimiter = max(DELIMITERS, key=row.count)
        cells = split_row(row.lstrip("#").rstrip(delimiter + " "), delimiter)
        if len(_TELLING & keyword_columns(cells).keys()) >= 2:
            return Heading(number, delimiter, cells)
    return None


def read_omm_csv(text: str, heading: Heading, source: str) -> Batch:
    columns = keyword_columns(heading.cells)
    check_columns(columns, source, heading.line)
    _check_distinct(heading, source)
    rows = _rows(text, heading)
    cells, width = pl.col("cells"), len(heading.cells)
    fits = cells.list.len() == width
    if not rows.select(fits.all()).item():  # empty cells past the last heading are harmless
        fits = (cells.list.len() >= width) & (
            cells.list.slice(width).list.join("").str.strip_chars() == ""
        )
    cause = pl.format(f"{{}} cells in this row, but {width} in the heading", cells.list.len())
    rows, ragged = sift(rows, [Rule(fits, cause)], source)
    table = rows.select("line", **{key: cells.list.get(at) for key, at in columns.items()})
    del rows  # the cells of a million rows take 300 MB
    return parse_table(table, source, ragged, from_spreadsheet=True)


def _check_distinct(heading: Heading, source: str) -> None:
    names = [cell.strip().upper() for cell in heading.cells]
    for keyword in KEYWORDS:
        if names.count(keyword) > 1:
            raise InputError(f"two columns are named {keyword}", source, heading.line)


def _unwrapped(text: str, heading: Heading) -> str:
    """Put a row with a line break in a cell on its first line, and leave its others blank."""
    lines = text.split("\n")
    open_ended = [at for at in range(heading.line, len(lines)) if lines[at].count('"') % 2]
    for first, last in pairwise(open_ended):
        if lines[first] and last - first < MAX_LINES_IN_A_CELL:
            row = " ".join(lines[first : last + 1])
            with suppress(csv.Error):
                cells = next(csv.reader([row], delimiter=heading.delimiter, strict=True))
                if len(cells) == len(heading.cells):
                    lines[first : last + 1] = [row] + [""] * (last - first)
    return "\n".join(lines)


def _rows(text: str, heading: Heading) -> pl.DataFrame:
    """`line` and `cells` of each row that is not blank, a comment or the heading once more."""
    lines = numbered_lines(_unwrapped(text, heading) if '"' in text else text)
    row = pl.col("text")
    rows = lines.slice(heading.line).filter(
        row.str.strip_chars_start(f' "{heading.delimiter}') != "",
        ~row.str.starts_with("# "),
        row != lines["text"][heading.line - 1],
    )
    has_quotes = row.str.contains('"', literal=True)
    plain = rows.filter(~has_quotes).select("line", cells=row.str.split(heading.delimiter))
    quoted = rows.filter(has_quotes)
    if quoted.is_empty():
        return plain
    # Text has no NUL (see text.py), and Polars takes strings far faster than lists of them.
    joined = pl.Series(["\0".join(split_row(each, heading.delimiter)) for each in quoted["text"]])
    return pl.concat([plain, quoted.select("line", cells=joined.str.split("\0"))]).sort("line")
