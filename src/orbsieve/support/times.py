"""Instants and windows.

An instant is an aware `datetime` in the interface and, in arrays, a count of microseconds since
1970 (`_us`) on a UTC calendar without leap seconds, which is how SGP4 counts. Kernels take
seconds from the window's start (`_s`).
"""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from orbsieve.support.errors import OptionError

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


def from_us(instant_us: int) -> datetime:
    return UNIX_EPOCH + timedelta(microseconds=int(instant_us))


def iso(instant: datetime) -> str:
    """ISO 8601 in UTC, to the microsecond."""
    return instant.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def parse_instant(when: str | datetime) -> datetime:
    """An ISO time or `now`. Without an offset it is UTC, never local time."""
    if isinstance(when, str):
        text = when.strip().upper()
        if text == "NOW":
            return datetime.now(UTC).replace(microsecond=0)
        try:
            when = datetime.fromisoformat(text.removesuffix("UTC").rstrip())
        except ValueError:
            raise OptionError(
                f"{when!r} is not a time; write it as 2025-04-16T00:00:00Z, 2025-04-16 or now"
            ) from None
    if when.year not in YEARS:
        raise OptionError(f"the year {when.year} is outside {YEARS[0]} to {YEARS[-1]}")
    return when.replace(tzinfo=UTC) if when.tzinfo is None else when.astimezone(UTC)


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
    def slices(self) -> list[Slice]:
        """Equal parts of at most a day: shorter ones repeat the sieve, longer ones blunt it."""
        count = math.ceil(self.days)
        edges_s = [number * (self.duration_s / count) for number in range(count)]
        return [Slice(*ends_s) for ends_s in pairwise([*edges_s, self.duration_s])]
