"""Instants as ISO text, from tables of days, seconds and digits.

Polars' own formatting would take two fifths of the time in which it writes a screening's CSV.
"""

from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from orbsieve.support.times import DAY_US

TIME_FORMAT = "%Y-%m-%dT%H:%M:%S%.6fZ"

_TEXT = np.dtype([("day", "S10"), ("minute", "S8"), ("second", "S4"), ("rest", "S5")])
_FEW = 1000  # rows, for which the tables are not worth making
_FOUR_DIGIT_YEARS = np.array(["1000-01-01", "9999-12-31"], "datetime64[D]").astype(np.int64)


def as_text(times: pl.Series) -> pl.Series:
    """In UTC, by `TIME_FORMAT`."""
    times = times.cast(pl.Datetime("us"))
    if times.count() >= _FEW:
        days, day_us = np.divmod(times.to_physical().fill_null(strategy="min").to_numpy(), DAY_US)
        first, last = days.min(), days.max()
        if _FOUR_DIGIT_YEARS[0] <= first <= last <= min(first + len(days), _FOUR_DIGIT_YEARS[1]):
            dates = np.arange(first, last + 1).astype("datetime64[D]").astype("S10")
            texts = _joined(dates.take(days - first), day_us).alias(times.name)
            return texts.set(times.is_null(), None) if times.has_nulls() else texts
    return times.dt.strftime(TIME_FORMAT)


def _joined(dates: NDArray[np.bytes_], day_us: NDArray[np.int64]) -> pl.Series:
    """Of `2026-01-02`, `T03:04:0`, `5.67` and `8901Z`."""
    minutes, seconds, rests = _tables()
    hundredths = day_us // 10_000
    tens = hundredths // 1000
    texts = np.empty(len(dates), _TEXT)
    texts["day"], texts["minute"] = dates, minutes.take(tens)
    texts["second"] = seconds.take(hundredths - 1000 * tens)
    texts["rest"] = rests.take(day_us - 10_000 * hundredths)
    letters = pl.Series(texts.view(np.uint8).reshape(len(texts), _TEXT.itemsize))
    return letters.cast(pl.List(pl.UInt8)).cast(pl.Binary).cast(pl.String)


@cache
def _tables() -> tuple[NDArray[np.bytes_], ...]:
    minutes = [b"T%02d:%02d:%d" % (k // 360, k // 6 % 60, k % 6) for k in range(8640)]
    seconds = [b"%d.%02d" % divmod(k, 100) for k in range(1000)]
    return tuple(map(np.array, (minutes, seconds, [b"%04dZ" % k for k in range(10_000)])))
