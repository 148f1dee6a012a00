"""Checks of the arguments that several calls share. Each refuses before any work is done."""

from __future__ import annotations

import math
from collections.abc import Collection
from datetime import date, datetime, time
from numbers import Integral, Real
from typing import TypeVar

from orbsieve.support.errors import OptionError
from orbsieve.support.times import MAX_WINDOW_DAYS, parse_instant

DEFAULT_DAYS = 7
DEFAULT_THRESHOLD_KM = 5
MAX_THRESHOLD_KM = 10_000.0  # operators screen at 1 to 50 km
MAX_THREADS = 1024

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


def check_days(days: float) -> float:
    return check_number("days", days, MAX_WINDOW_DAYS)


def check_threshold(threshold_km: float, *, zero: bool = False) -> float:
    return check_number("the threshold in km", threshold_km, MAX_THRESHOLD_KM, zero=zero)


def check_threads(threads: int | None) -> int:
    """The number of threads; by default one for each core that the process may use."""
    if threads is not None:
        return check_count("threads", threads, MAX_THREADS)
    from orbsieve.support.tasks import core_count  # `--help` need not wait for it

    return core_count()


def check_start(start: str | date) -> datetime:
    """An ISO time, `now`, a date or a datetime, as an instant in UTC."""
    if isinstance(start, str | datetime):
        return parse_instant(start)
    if isinstance(start, date):
        return parse_instant(datetime.combine(start, time()))
    raise OptionError(f"start must be an ISO time, 'now' or a datetime, not {start!r}")
