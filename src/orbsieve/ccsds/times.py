"""CCSDS time codes (calendar and day of year) and the time systems that they are counted in."""

import re
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.earth.leap_seconds import TT_MINUS_TAI_US, tai_to_utc_us, utc_to_tai_us
from orbsieve.support.arrays import Ints
from orbsieve.support.times import UNIX_EPOCH, YEARS

_AHEAD_OF_TAI_US = {"TAI": 0, "TT": TT_MINUS_TAI_US, "GPS": -19_000_000}
TIME_SYSTEMS = ("UTC", *_AHEAD_OF_TAI_US)

_TIME = re.compile(
    r"(\d{4}-(?:\d\d-\d\d|\d{3}))[T ]([01]\d|2[0-3]):([0-5]\d):((?:[0-5]\d|60)(?:\.\d*)?)"
    r"(?:Z|\+00:?00)?",
    re.ASCII | re.IGNORECASE,
)


def parse_time_us(text: str) -> int:
    """Microseconds since 1970 from `2025-04-16T12:00:00.5` or `2025-106T12:00:00.5Z`.

    The calendar has no leap seconds, so 23:59:60 is the next midnight. Raises ValueError.
    """
    found = _TIME.fullmatch(text)
    if not found:
        raise ValueError(
            f"{text[:40]!r} is not a time such as 2025-04-16T12:00:00 or 2025-106T12:00:00"
        )
    day, hour, minute, second = found.groups()
    minutes = _days_since_1970(day) * 1440 + int(hour) * 60 + int(minute)
    return minutes * 60_000_000 + round(float(second) * 1e6)


@lru_cache(maxsize=1024)
def _days_since_1970(text: str) -> int:
    year, *rest = map(int, text.split("-"))
    if year not in YEARS:
        raise ValueError(f"the year {year} is outside {YEARS[0]} to {YEARS[-1]}")
    try:
        day = date(year, *rest) if len(rest) == 2 else date(year, 1, 1) + timedelta(rest[0] - 1)
    except ValueError:
        day = date.min
    if day.year != year:
        raise ValueError(f"there is no day {text}")
    return (day - UNIX_EPOCH.date()).days


def format_time(time_us: int) -> str:
    """The calendar form, to the microsecond."""
    return str(np.datetime64(int(time_us), "us"))


def to_utc_us(system: str, times_us: ArrayLike) -> Ints:
    """UTC from the readings of a clock that keeps one of `TIME_SYSTEMS`."""
    readings_us = np.asarray(times_us, dtype=np.int64)
    return readings_us if system == "UTC" else tai_to_utc_us(readings_us - _AHEAD_OF_TAI_US[system])


def to_tai_us(system: str, times_us: ArrayLike) -> Ints:
    """TAI from such readings."""
    readings_us = np.asarray(times_us, dtype=np.int64)
    return utc_to_tai_us(readings_us) if system == "UTC" else readings_us - _AHEAD_OF_TAI_US[system]
