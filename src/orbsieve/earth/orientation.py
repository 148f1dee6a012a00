"""The Earth's measured orientation: UT1 and polar motion, which only ITRF needs.

No theory predicts them. They come from the file that `ORBSIEVE_EOP` names, and are otherwise taken
as zero: each 0.1 s of UT1 - UTC then turns a low orbit by 50 m, and the pole adds up to 20 m.
"""

import math
import os
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from orbsieve.earth.leap_seconds import utc_to_tai_us
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.delimited import find_heading, plain_name, read_rows
from orbsieve.support.errors import InputError
from orbsieve.support.text import read_text
from orbsieve.support.times import DAY_US, UNIX_EPOCH_MJD

VARIABLE = "ORBSIEVE_EOP"

_ARCSECOND_RAD = math.pi / 648_000
_COLUMNS = {"MJD": (30_000, 130_000), "UT1-UTC": (-2, 2), "X": (-2, 2), "Y": (-2, 2)}  # and ranges
_FINALS_COLUMNS = (slice(7, 15), slice(58, 68), slice(18, 27), slice(37, 46))


class Orientation(NamedTuple):
    ut1_minus_utc_s: Floats
    pole_x_rad: Floats
    pole_y_rad: Floats


def orientation_warning() -> str | None:
    """What to tell someone who reads or writes ITRF without measured values."""
    if os.environ.get(VARIABLE):
        return None
    return (
        "ITRF is converted with UT1 = UTC and no polar motion, which moves a low orbit by 50 m "
        f"for each 0.1 s of UT1 - UTC and by up to 20 m more; set {VARIABLE} to a file of Earth "
        "orientation parameters, or use an inertial frame"
    )


def earth_orientation(utc_us: Ints) -> Orientation:
    """The values at these instants, linear between the days of the file."""
    name = os.environ.get(VARIABLE)
    if not name or not len(utc_us):
        return Orientation(*np.zeros((3, len(utc_us))))
    days_us, daily = _read(Path(name))
    if utc_us.min() < days_us[0] or utc_us.max() > days_us[-1]:
        ends_us = np.array([days_us[0], days_us[-1], utc_us.min(), utc_us.max()])
        dates = np.datetime_as_string(ends_us.astype("datetime64[us]"), "D")
        cause = "{} covers {} to {}, but ITRF is needed from {} to {}".format(VARIABLE, *dates)
        raise InputError(cause, name)
    # UT1 - UTC jumps at a leap second; UT1 - TAI does not.
    smooth_s = np.interp(utc_us, days_us, daily.ut1_minus_utc_s - _leap_s(days_us))
    return Orientation(
        smooth_s + _leap_s(utc_us),
        np.interp(utc_us, days_us, daily.pole_x_rad),
        np.interp(utc_us, days_us, daily.pole_y_rad),
    )


def _leap_s(utc_us: Ints) -> Floats:
    return (utc_to_tai_us(utc_us) - utc_us) / 1e6


@lru_cache(maxsize=1)
def _read(path: Path) -> tuple[Ints, Orientation]:
    try:
        rows = [_numbers(texts, path, line) for line, texts in _rows(read_text(path), str(path))]
    except InputError as error:
        raise InputError(f"{error.cause} (named by {VARIABLE})", str(path), error.line) from None
    if not rows:
        raise InputError(f"no Earth orientation parameters (named by {VARIABLE})", str(path))
    mjd, ut1_s, x_arcsec, y_arcsec = np.array(sorted(rows)).T
    days_us = ((mjd - UNIX_EPOCH_MJD) * DAY_US).astype(np.int64)
    return days_us, Orientation(ut1_s, x_arcsec * _ARCSECOND_RAD, y_arcsec * _ARCSECOND_RAD)


def _rows(text: str, source: str) -> list[tuple[int, list[str]]]:
    """The line number and the four values of each day that has any."""
    if heading := find_heading(text, lambda cells: len(_columns(cells)) == len(_COLUMNS)):
        columns = _columns(heading.cells)
        rows = [(n, [row[at] for at in columns]) for n, row in read_rows(text, heading, source)]
    else:
        lines = enumerate(text.split("\n"), start=1)
        rows = [(n, [line[columns] for columns in _FINALS_COLUMNS]) for n, line in lines]
    # The IERS lists days past its predictions, left blank.
    return [(number, texts) for number, texts in rows if "".join(texts[1:]).strip()]


def _columns(cells: list[str]) -> list[int]:
    names = [plain_name(cell) for cell in cells]
    return [names.index(name) for name in map(plain_name, _COLUMNS) if name in names]


def _numbers(texts: list[str], path: Path, line: int) -> list[float]:
    numbers = []
    for text, (name, (least, most)) in zip(texts, _COLUMNS.items(), strict=True):
        try:
            numbers.append(float(text.replace(",", ".")))
        except ValueError:
            numbers.append(math.nan)
        if not least < numbers[-1] < most:
            cause = "not a row of the IERS's finals2000A or CelesTrak's EOP CSV"
            raise InputError(f"{cause}: {name} is '{text.strip()[:40]}'", str(path), line)
    return numbers
