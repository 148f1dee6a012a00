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
    return utc_us + offsets_us[np.searchsorted(steps_us[1:], utc_us, side="right")]


def tai_to_utc_us(tai_us: Ints) -> Ints:
    steps_us, offsets_us = _table()
    return tai_us - offsets_us[np.searchsorted((steps_us + offsets_us)[1:], tai_us, side="right")]


@cache
def _table() -> tuple[Ints, Ints]:
    """The UTC instants at which TAI - UTC changed, and its value from each of them on."""
    import erfa

    table = erfa.leap_seconds.get()
    table = table[table["year"] >= 1972]
    months = ((table["year"] - 1970) * 12 + table["month"] - 1).astype("datetime64[M]")
    steps_us = months.astype("datetime64[us]").astype(np.int64)
    return steps_us, (table["tai_utc"] * 1e6).astype(np.int64)
