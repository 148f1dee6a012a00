"""Checks of the arguments that several calls share. Each refuses before any work is done."""

from __future__ import annotations

import math
from collections.abc import Collection
from datetime import date, datetime, timedelta
from numbers import Integral, Real
from typing import TYPE_CHECKING, TypeVar, Union

from orbsieve.support.errors import OptionError
from orbsieve.support.times import DAY_S, MAX_WINDOW_DAYS, parse_instant
from orbsieve.support.times import Instant as Instant

if TYPE_CHECKING:
    import numpy as np

DEFAULT_DAYS = 7
DEFAULT_THRESHOLD_KM = 5
MAX_THRESHOLD_KM = 10_000.0  # operators screen at 1 to 50 km
MAX_THREADS = 1024

Duration = Union[float, timedelta, "np.timedelta64"]
Choice = TypeVar("Choice", bound=str)


def check_number(name: str, value: object, most: float = math.inf, *, zero: bool = False) -> float:
    """A finite number above 0 (or from 0 on, with `zero`) and at most `most`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise OptionError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not (math.isfinite(number) and (number >= 0 if zero else number > 0) and number <= most):
        least = "0 or more" if zero else "above 0"
        limit = f"at most {most:,g}" if math.isfinite(most) else "finite"
        raise OptionError(f"{name} must be {least} and {limit}, not {number:g}")
    return number


def check_count(name: str, value: object, most: float = math.inf, *, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise OptionError(f"{name} must be a whole number, not {value!r}")
    if not least <= int(value) <= most:
        allowed = f"from {least} to {most:,}" if math.isfinite(most) else f"{least} or more"
        raise OptionError(f"{name} must be {allowed}, not {value}")
    return int(value)


def check_choice(name: str, value: Choice, choices: Collection[str]) -> Choice:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def check_days(days: Duration) -> float:
    return check_number("days", in_units(days, DAY_S), MAX_WINDOW_DAYS)


def in_units(duration: Duration, unit_s: float) -> float:
    """A number is taken to be in those units already."""
    if isinstance(duration, timedelta):
        return duration.total_seconds() / unit_s
    if isinstance(duration, int | float):
        return duration
    import numpy as np  # `--help` need not wait for it

    if not isinstance(duration, np.timedelta64):
        return duration
    if np.datetime_data(duration.dtype)[0] in ("Y", "M", "generic"):
        raise OptionError(f"{duration!r} has no fixed length; give it in days or seconds")
    return float(duration / np.timedelta64(1, "s")) / unit_s


def check_threshold(threshold_km: float, *, zero: bool = False) -> float:
    return check_number("the threshold in km", threshold_km, MAX_THRESHOLD_KM, zero=zero)


def check_threads(threads: int | None) -> int:
    """The number of threads; by default one for each core that the process may use."""
    if threads is not None:
        return check_count("threads", threads, MAX_THREADS)
    from orbsieve.support.tasks import core_count  # `--help` need not wait for it

    return core_count()


def check_start(start: Instant, name: str = "start") -> datetime:
    """As an instant in UTC."""
    if not (isinstance(start, str | date) or hasattr(start, "dtype")):
        raise OptionError(f"{name} must be an ISO time, 'now' or a datetime, not {start!r}")
    return parse_instant(start)
