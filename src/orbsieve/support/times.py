"""Instants and windows.

An instant is an aware `datetime` in the interface and, in arrays, a count of microseconds since
1970 (`_us`) on a UTC calendar without leap seconds, which is how SGP4 counts. Kernels take
seconds from the window's start (`_s`).
"""

import math
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, Union

from orbsieve.support.dates import read_time
from orbsieve.support.errors import OptionError

if TYPE_CHECKING:
    import numpy as np
    import polars as pl

    from orbsieve.support.arrays import Ints

Instant = Union[str, date, "np.datetime64"]
"""Text such as "2026-03-12T08:00" or "now", a date or a datetime: UTC unless it says otherwise."""

UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
UNIX_EPOCH_JD = 2440587.5
UNIX_EPOCH_MJD = 40587
DAY_S = 86400.0
HOUR_US = 3_600_000_000
DAY_US = 24 * HOUR_US
MAX_WINDOW_DAYS = 366.0
YEARS = range(1957, 2200)


def to_us(instant: datetime) -> int:
    return (instant - UNIX_EPOCH) // timedelta(microseconds=1)


def column_us(times: "pl.Series") -> "Ints":
    """Of a column without nulls, and without the overhead of one of Polars' queries."""
    return times.to_numpy().astype("datetime64[us]", copy=False).view("int64")


def from_us(instant_us: int) -> datetime:
    return UNIX_EPOCH + timedelta(microseconds=int(instant_us))


def iso(instant: datetime) -> str:
    """ISO 8601 in UTC, to the microsecond."""
    return instant.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def parse_instant(when: Instant) -> datetime:
    """Any form of a time, in UTC. Without an offset it is UTC already, never local time."""
    instant = _as_datetime(when)
    if instant.year not in YEARS:
        raise OptionError(f"the year {instant.year} is outside {YEARS[0]} to {YEARS[-1]}")
    return instant.replace(tzinfo=UTC) if instant.tzinfo is None else instant.astimezone(UTC)


def _as_datetime(when: Instant) -> datetime:
    if isinstance(when, str):
        try:
            return read_time(when)
        except ValueError as error:
            raise OptionError(f"{str(when)!r} {error}") from None
    if isinstance(when, date):
        return when if isinstance(when, datetime) else datetime.combine(when, time())
    import numpy as np  # `--help` need not wait for it

    if not isinstance(when, np.datetime64) or np.isnat(when):
        raise OptionError(f"{when!r} is not a time; give a datetime, an np.datetime64 or text")
    return _as_datetime(str(np.datetime_as_string(when, "us")))


class Slice(NamedTuple):
    """A part of the window that is screened on its own, in seconds from the window's start."""

    start_s: float
    end_s: float


@dataclass(frozen=True)
class Window:
    """The stretch of time that a run covers."""

    start: datetime
    days: float

    def __post_init__(self) -> None:
        if not 0 < self.days <= MAX_WINDOW_DAYS:
            raise OptionError(
                f"days must be above 0 and at most {MAX_WINDOW_DAYS:g}, not {self.days:g}"
            )

    @property
    def start_us(self) -> int:
        return to_us(self.start)

    @property
    def duration_s(self) -> float:
        return self.days * DAY_S

    @property
    def end(self) -> datetime:
        return self.at(self.duration_s)

    def at(self, time_s: float) -> datetime:
        return self.start + timedelta(seconds=float(time_s))

    @property
    def slice_s(self) -> float:
        return self.duration_s / math.ceil(self.days)

    def slices_within(self, span: Slice) -> list[Slice]:
        return [each for each in self.slices if span.start_s <= each.start_s < span.end_s]

    @property
    def slices(self) -> list[Slice]:
        """Equal parts of at most a day: shorter ones repeat the sieve, longer ones blunt it."""
        edges_s = [number * self.slice_s for number in range(math.ceil(self.days))]
        return [Slice(*ends_s) for ends_s in pairwise([*edges_s, self.duration_s])]
