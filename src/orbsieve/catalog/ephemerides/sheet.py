"""A file as lines of times and numbers, read in bulk, and the few lines of text between them."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from orbsieve.catalog.ephemerides.scanner import LINE, MAX_MAGNITUDE, TEXT, TIMED, scan_lines
from orbsieve.ccsds.fields import Field, parse_number, quoted
from orbsieve.ccsds.times import parse_time_us
from orbsieve.support.arrays import Bools, Floats, Ints, Records
from orbsieve.support.errors import InputError

_USUAL_LINE_BYTES, _USUAL_NUMBER_BYTES = 32, 10  # with less, a file is scanned twice
_TIME = re.compile(r"\d{4}[-/]\S*(?:(?<!:\d\d)\s+\d+:\S*)?")
_COMPACT_TIME = re.compile(r"(\d\d)?(\d\d)(\d{3})(\d\d)(\d\d)(\d\d(?:\.\S*)?)(?!\S)")


class Rows(NamedTuple):
    """A table as its file has it."""

    times_us: Ints  # on the file's own clock
    values: Floats
    lines: Ints
    leap: Bools  # whether the time's second was 60

    def take(self, rows: Ints | Bools | slice) -> "Rows":
        return Rows(self.times_us[rows], self.values[rows], self.lines[rows], self.leap[rows])


@dataclass(frozen=True, eq=False)
class Sheet:
    """Some of a file's lines, as `scanner` describes them."""

    source: str
    data: bytes
    numbers: Floats  # of the whole file
    lines: Records

    @classmethod
    def scan(cls, text: str, source: str, *, compact_times: bool = False) -> "Sheet":
        data = (text if text.endswith("\n") else text + "\n").encode(errors="replace")
        needed = len(data) // np.array([_USUAL_LINE_BYTES, _USUAL_NUMBER_BYTES])
        while True:
            room = needed + 1
            lines, numbers = np.empty(room[0], LINE), np.empty(room[1])
            scan_lines(np.frombuffer(data, np.uint8), compact_times, lines, numbers, needed)
            if (needed < room).all():
                return cls(source, data, numbers, lines[: needed[0]])

    @classmethod
    def of_fields(cls, fields: Sequence[Field], source: str) -> "Sheet":
        """With each field's value, which must not be blank, as a line."""
        sheet = cls.scan("\n".join(field.value.replace("\n", " ") for field in fields), source)
        numbers = np.array([field.line for field in fields], np.int64)
        sheet.lines["number"] = numbers[sheet.lines["number"] - 1]
        return sheet

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Ints | Bools | slice) -> "Sheet":
        if isinstance(rows, slice):
            return replace(self, lines=self.lines[rows])
        # NumPy copies records quickly only by `take`.
        places = np.flatnonzero(rows) if rows.dtype == bool else rows
        return replace(self, lines=self.lines.take(places))

    @cached_property
    def kinds(self) -> Ints:
        return self.lines["kind"].copy()

    def between(self, first_line: int, last_line: int) -> "Sheet":
        """The lines with these numbers, and those between them."""
        numbers = self.lines["number"]
        return self[bisect_left(numbers, first_line) : bisect_right(numbers, last_line)]

    def text(self, row: int | np.integer) -> str:
        offset = self.lines["offset"][row]
        return self.data[offset : self.data.index(b"\n", offset)].decode(errors="replace").strip()

    def texts(self) -> Iterator[tuple[int, str]]:
        """The number and the text of each line."""
        return zip(self.lines["number"].tolist(), map(self.text, range(len(self))), strict=True)

    def error(self, row: int | np.integer, cause: str) -> InputError:
        return InputError(cause, self.source, int(self.lines["number"][row]))

    def refuse_text(self) -> None:
        """Where there should be nothing but times and numbers, name what is neither."""
        for row in np.flatnonzero(self.kinds == TEXT)[:1]:
            raise self.error(row, _fault(self.text(row)))

    def values(self, width: int, skipped: Bools | int = 0) -> Floats:
        """So many numbers from the start of each line, which may run on into the next lines."""
        firsts = self.lines["first"] + skipped
        if not len(firsts):
            return np.empty((0, width))
        return np.asarray(sliding_window_view(self.numbers, width)[firsts])

    def rows(self, width: int, skipped: Bools | int = 0) -> Rows:
        """The times of the lines, and the first numbers that follow each."""
        times_us, numbers, leap = (self.lines[name].copy() for name in ("value", "number", "leap"))
        return Rows(times_us, self.values(width, skipped), numbers, leap)

    def timed_rows(self, widths: Collection[int], kept: int) -> Rows:
        """Lines of a time and one of `widths` numbers, of which the first `kept` count."""
        self.refuse_text()
        for row in np.flatnonzero(self.kinds != TIMED)[:1]:
            raise self.error(row, _time_fault(self.text(row).split()[0]))
        self.check_counts(self.lines["count"], widths)
        return self.rows(kept)

    def check_counts(self, counts: Ints, widths: Collection[int]) -> None:
        """Refuse a line whose time is followed by another count of numbers."""
        for row in np.flatnonzero(np.all([counts != width for width in widths], axis=0))[:1]:
            cause = f"{counts[row]} numbers follow the time, where {min(widths)} are needed"
            raise self.error(row, cause)

    def totals(self, rows: Ints) -> Ints:
        """How many numbers there are from each of these lines to the next of them, or the end."""
        if not len(rows):
            return rows
        last = self.lines[-1]
        return np.diff(self.lines["first"][rows], append=last["first"] + last["count"])


def _fault(text: str) -> str:
    """Why the scanner could not read a line."""
    key, _, value = text.partition("=")
    if key.strip().upper() == "EPOCH":
        return f"EPOCH: {_time_fault(value.strip())}"
    if found := _COMPACT_TIME.match(text):
        century, year, day, *clock = found.groups()
        if _time_fault(f"{century or 20}{year}-{day}T{':'.join(clock)}"):
            return f"{quoted(found[0])} is not a time such as 2025106120000.000"
    elif (found := _TIME.match(text)) and (
        cause := _time_fault(" ".join(found[0].replace("/", "-").split()))
    ):
        return cause
    for word in text[found.end() if found else 0 :].split():
        try:
            if abs(parse_number(word)) > MAX_MAGNITUDE:
                return f"a number is beyond {MAX_MAGNITUDE:g}"
        except ValueError as error:
            return str(error)
    return f"{quoted(text)} is not a line of times and numbers"


def _time_fault(text: str) -> str:
    try:
        parse_time_us(text)
    except ValueError as error:
        return str(error)
    return ""
