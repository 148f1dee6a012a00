"""Tables as people type them and spreadsheets save them. Every CSV that orbsieve takes comes here.

The heading may stand below a title, and sets the delimiter. Blank rows, comments, rules and repeats
of the heading are passed over. Cells come back as text, with the line of the file that they are on.
"""

import csv
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from orbsieve.support.errors import InputError

DELIMITERS = ";\t|,"  # the comma comes last, as beside another delimiter it is a decimal comma
SPACES = " "
HEADING_WITHIN_CHARACTERS = 20_000
MAX_LINES_IN_A_CELL = 10

_REMARK = re.compile(r"(^|\s)#.*")
_RULE = r"^[\s|:+]*[-=]{3}[-=\s|:+]*$"


class Heading(NamedTuple):
    """The line that names the columns, counted from 1; 0 for a table that has none."""

    line: int
    delimiter: str
    cells: list[str]


class Row(NamedTuple):
    line: int
    cells: list[str]


def plain_name(cell: str) -> str:
    """A column's name without letter case or separators: `noradcatid` for `NORAD Cat. ID`."""
    return re.sub(r"[\s_.-]", "", cell).lower()


def split_row(row: str, delimiter: str) -> list[str]:
    """The cells of one line, so that a stray quotation mark costs no other."""
    if delimiter == SPACES:
        row = row.strip().replace("\t", SPACES)
    try:
        return next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [row]


def find_heading(
    text: str, is_heading: Callable[[list[str]], bool], *, spaces: bool = False
) -> Heading | None:
    """The first line whose cells pass the test. With `spaces`, those may part the cells too."""
    for number, line in enumerate(text[:HEADING_WITHIN_CHARACTERS].split("\n"), start=1):
        row = line.lstrip("#")
        for delimiter in max(DELIMITERS, key=row.count) + SPACES * spaces:
            cells = [cell.strip() for cell in split_row(row.rstrip(delimiter + " "), delimiter)]
            if is_heading(cells):
                return Heading(number, delimiter, cells)
    return None


def no_heading(text: str, names: list[str]) -> Heading:
    """For a table that starts with its first row: the columns are taken to be `names`."""
    first = next((row for _, row in typed_lines(text)), "")
    return Heading(0, next((mark for mark in DELIMITERS if mark in first), SPACES), names)


def typed_lines(text: str) -> list[tuple[int, str]]:
    """The number and the content of each line that has any, without remarks after `#`."""
    rows = enumerate((_REMARK.sub("", line).strip() for line in text.split("\n")), start=1)
    return [(number, row) for number, row in rows if row.strip(f' "{DELIMITERS}')]


def numbered_lines(text: str) -> pl.DataFrame:
    """The columns `line`, counted from 1, and `text`."""
    lines: pl.Series = pl.Series([text]).str.split("\n").item()
    return lines.to_frame("text").with_row_index("line", offset=1)


def read_rows(text: str, heading: Heading, source: str) -> list[Row]:
    """The rows of a small table, each as wide as the heading, with its cells trimmed.

    As people type them, rows may leave out their last cells and end in a remark after `#`.

    Raises:
        InputError: A row has more cells than the heading.
    """
    width, rows = len(heading.cells), []
    for number, line in _lines(text, heading).rows():
        if line.lstrip().startswith("#"):
            continue
        cells = split_row(_REMARK.sub("", line), heading.delimiter)
        if len(cells) < width and heading.delimiter != SPACES:  # the `#` may be part of a name
            cells = split_row(line, heading.delimiter)
        if "".join(cells[width:]).strip():
            raise _ragged(len(cells), width, source, number)
        rows.append(Row(number, [cell.strip() for cell in (cells + [""] * width)[:width]]))
    return rows


def read_columns(
    text: str, heading: Heading, columns: Mapping[str, int], source: str
) -> tuple[pl.DataFrame, list[InputError]]:
    """`line` and the named columns of a table of any size, and a fault for each row that is cut
    short or too long. Cells keep their padding, since a TLE's is part of it.
    """
    rows = _split(_lines(text, heading), heading.delimiter)
    cells, width = pl.col("cells"), len(heading.cells)
    fits, faults = cells.list.len() == width, []
    if not rows.select(fits.all()).item():  # empty cells past the last heading are harmless
        fits = (cells.list.len() >= width) & (
            cells.list.slice(width).list.join("").str.strip_chars() == ""
        )
        ragged = rows.filter(~fits).select("line", cells.list.len()).rows()
        faults = [_ragged(count, width, source, number) for number, count in ragged]
        rows = rows.filter(fits)
    return rows.select("line", **{key: cells.list.get(at) for key, at in columns.items()}), faults


def whole_numbers(written: pl.Expr) -> pl.Expr:
    """Null for a cell that holds none. Data frames and spreadsheets turn 5 into 5.0 or 5,00."""
    return written.str.extract(r"^\s*([+-]?[0-9]{1,18})(?:[.,]00?)?\s*$").cast(pl.Int64)


def _ragged(count: int, width: int, source: str, line: int) -> InputError:
    return InputError(f"{count} cells in this row, but {width} in the heading", source, line)


def _lines(text: str, heading: Heading) -> pl.DataFrame:
    """`line` and `text` of each row below the heading that holds data."""
    lines = numbered_lines(_unwrapped(text, heading) if '"' in text else text)
    row = pl.col("text")
    return lines.slice(heading.line).filter(
        row.str.strip_chars_start(f' \t"{heading.delimiter}') != "",
        ~row.str.starts_with("# "),
        ~row.str.contains(_RULE),
        row != (lines["text"][heading.line - 1] if heading.line else ""),
    )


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


def _split(lines: pl.DataFrame, delimiter: str) -> pl.DataFrame:
    """`line` and `cells`. Only rows that need it go through the slower `split_row`."""
    row = pl.col("text")
    is_plain = ~row.str.contains('"', literal=True) & (delimiter != SPACES)
    plain = lines.filter(is_plain).select("line", cells=row.str.split(delimiter))
    others = lines.filter(~is_plain)
    if others.is_empty():
        return plain
    # Text has no NUL (see text.py), and Polars takes strings far faster than lists of them.
    joined = pl.Series(["\0".join(split_row(each, delimiter)) for each in others["text"]])
    return pl.concat([plain, others.select("line", cells=joined.str.split("\0"))]).sort("line")
