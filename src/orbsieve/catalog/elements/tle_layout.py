"""Where each number stands in the two lines of an element set, and how it is written."""

import re
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from orbsieve.support.arrays import Floats, Ints

ALPHA_5 = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"
"""The first of an id's five places. A stands for 10; I and O are left out."""

EPOCH_STEP_US = 864  # the last decimal of the day
_POWERS_OF_TEN = np.array([10.0**power for power in range(-99, 10)])
WIDTH = 68  # of a line without its checksum


class Field(NamedTuple):
    """Columns of a line, counted from 1 as in the format's description, and what they may hold."""

    name: str
    first: int
    last: int
    pattern: str

    def of(self, line: str) -> pl.Expr:
        return pl.col(line).str.slice(self.first - 1, self.last - self.first + 1)


_ANGLE = r"(?:[ +0-9][0-9]| [ +])[0-9]\.[0-9]{4}"
# A power of ten below -9 takes the place of the sign, as in `64000-10`.
_POWER = r"(?:[ +0-][ 0-9]{5}[ +0-][ 0-9]|[0-9]{5}-[0-9]{2})"
ID = Field(
    "catalogue number", 3, 7, f"(?:[{ALPHA_5}][0-9]{{4}}| [0-9]{{4}}|  [0-9]{{3}}|   [ 0-9][0-9])"
)
DESIGNATOR = Field("designator", 10, 17, "[ -~]{8}")
EPOCH = Field("epoch", 19, 32, r"[ 0-9][0-9][ 0-9]{2}[0-9]\.[0-9]{8}")
BSTAR = Field("drag term", 54, 61, _POWER)
TYPE = Field("ephemeris type", 63, 63, "[ 0-9]")
ANGLES = {
    "inclination_deg": Field("inclination", 9, 16, _ANGLE),
    "node_deg": Field("node", 18, 25, _ANGLE),
    "perigee_deg": Field("argument of perigee", 35, 42, _ANGLE),
    "mean_anomaly_deg": Field("mean anomaly", 44, 51, _ANGLE),
}
ECCENTRICITY = Field("eccentricity", 27, 33, "[ 0-9]{6}[0-9]")
MEAN_MOTION = Field("mean motion", 53, 63, r"[ +0-9][0-9]\.[0-9]{8}")

LAYOUT = {
    "one": [
        ID,
        Field("classification", 8, 8, "[ A-Z]"),
        DESIGNATOR,
        EPOCH,
        Field("first derivative of the mean motion", 34, 43, r"[ +0-9-]\.[0-9]{8}"),
        Field("second derivative of the mean motion", 45, 52, _POWER),
        BSTAR,
        TYPE,
        Field("element set number", 65, 68, "[ 0-9]{4}"),
    ],
    "two": sorted(
        [ID, *ANGLES.values(), ECCENTRICITY, MEAN_MOTION, Field("revolution", 64, 68, "[ 0-9]{5}")],
        key=lambda field: field.first,
    ),
}


_CLOSED_UP = {
    "one": (
        re.compile(
            r"1 (\w?\d{1,4})([A-Z]?) (?:(\d{5}[A-Z]*) )?(\d{5}\.\d{8}) (\S{9,10}) "
            r"(\S{7,8}) (\S{7,8}) (\d) (\d{2,5})"
        ),
        "1 {:>5}{:1} {:8} {} {:>10} {:>8} {:>8} {} {:>5}",
    ),
    "two": (
        re.compile(r"2 (\w{1,5}) (\S+) (\S+) (\d{7}) (\S+) (\S+) (\d\d?\.\d{8}) ?(\d{2,6})"),
        "2 {:>5} {:>8} {:>8} {} {:>8} {:>8} {:>11}{:>6}",
    ),
}


def spread_out(text: str, line: str) -> str:
    """The line with its words back in their columns; the last digit is taken as the checksum."""
    words, columns = _CLOSED_UP[line]
    found = words.fullmatch(" ".join(text.split()))
    return columns.format(*found.groups("")) if found else text


def power_value(digits: Ints, exponents: Ints) -> Floats:
    """`-11606-4` is −0.11606e-4: a product, as in the reference code, to its last bit."""
    return np.asarray(digits / 1e5 * _POWERS_OF_TEN[exponents + 99])


class Grid:
    """Lines that fit the layout, as one array of characters for each column."""

    def __init__(self, lines: pl.Series) -> None:
        joined = lines.str.head(WIDTH).str.join().item().encode()
        self._codes = np.frombuffer(joined, np.uint8).reshape(-1, WIDTH).T.copy()
        digits = self._codes - np.uint8(ord("0"))
        self._digits = digits * (digits < 10)  # a space is a zero

    def checksums(self) -> NDArray[np.uint16]:
        """The sum of each line's digits, a minus sign counting 1, modulo 10."""
        worth = self._digits + (self._codes == ord("-"))
        return np.asarray(worth.sum(axis=0, dtype=np.uint16) % 10)

    def integers(self, first: int, last: int) -> Ints:
        values = np.zeros(self._digits.shape[1], np.int64)
        for digits in self._digits[first - 1 : last]:
            values = 10 * values + digits
        return values

    def decimals(self, field: Field, places: int) -> Floats:
        """One division of two exact numbers, so the result is the nearest float."""
        point = field.last - places
        whole, part = self.integers(field.first, point - 1), self.integers(point + 1, field.last)
        return np.asarray((whole * 10**places + part) / 10.0**places)

    def powers(self, field: Field) -> Floats:
        first, last = field.first, field.last
        is_tiny = self._signs(last - 2) < 0
        digits = self._signs(first) * self.integers(first + 1, last - 2)
        exponents = self._signs(last - 1) * self.integers(last, last)
        return power_value(
            np.where(is_tiny, self.integers(first, last - 3), digits),
            np.where(is_tiny, -self.integers(last - 1, last), exponents),
        )

    def catalogue_numbers(self) -> Ints:
        worth = np.array([max(ALPHA_5.find(chr(code)), 0) for code in range(128)])
        return np.asarray(
            worth[self._codes[ID.first - 1]] * 10_000 + self.integers(ID.first + 1, ID.last)
        )

    def _signs(self, column: int) -> Ints:
        return np.where(self._codes[column - 1] == ord("-"), -1, 1)


def parse_alpha_5(text: str) -> int | None:
    """100001 from `A0001`; None from anything that is not a letter and four digits."""
    if not re.fullmatch(f"[{ALPHA_5[10:]}][0-9]{{4}}", text):
        return None
    return ALPHA_5.index(text[0]) * 10_000 + int(text[1:])
