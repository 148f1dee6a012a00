"""UTC against atomic time, from ERFA's table of leap seconds.

After the table's last entry no further leap second is assumed. Before its first whole one, in
1972, TAI - UTC is held at 10 s.
"""

from functools import cache

import numpy as np

from orbsieve.support.arrays import Ints

TT_MINUS_TAI_US = 32_184_000


def utc_to_tai_us(utc_us: Ints) -> Ints:
    steps_us, offsets_us = _table()
    return utc_us + _offsets_at(utc_us, steps_us, offsets_us)


def tai_to_utc_us(tai_us: Ints) -> Ints:
    steps_us, offsets_us = _table()
    return tai_us - _offsets_at(tai_us, steps_us + offsets_us, offsets_us)


def _offsets_at(times_us: Ints, steps_us: Ints, offsets_us: Ints) -> Ints:
    if np.size(times_us) and np.min(times_us) >= steps_us[-1]:
        return np.asarray(offsets_us[-1])
    return offsets_us[np.searchsorted(steps_us[1:], times_us, side="right")]


@cache
def _table() -> tuple[Ints, Ints]:
    """The UTC instants at which TAI - UTC changed, and its value from each of them on."""
    import erfa

    table = erfa.leap_seconds.get()
    table = table[table["year"] >= 1972]
    months = ((table["year"] - 1970) * 12 + table["month"] - 1).astype("datetime64[M]")
    steps_us = months.astype("datetime64[us]").astype(np.int64)
    return steps_us, (table["tai_utc"] * 1e6).astype(np.int64)
