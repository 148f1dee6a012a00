"""What every object feels alike at one instant: the Earth's attitude, Sun, Moon and weather.

Earth orientation and space weather come from the tables that heyoka ships. Beyond either end of
a table its nearest row is used.
"""

import warnings
from collections.abc import Callable
from datetime import datetime
from types import ModuleType

import erfa
import numpy as np

from orbsieve.support.arrays import Floats
from orbsieve.support.errors import import_extra
from orbsieve.support.times import DAY_S, Window, from_us, to_us

COLUMNS = (
    *(f"to_itrs_{row}{column}" for row in range(3) for column in range(3)),
    *(f"{body}_{axis}" for body in ("sun", "moon") for axis in "xyz"),
    *("f107", "f107_mean", "ap", "day_of_year"),
)

AU_KM = erfa.DAU / 1000
UNIX_EPOCH_MJD = 40587.0
SERIES_STEP_DAYS = 1 / 96  # a chord of the Moon's path this long is 0.3 km off it


def import_heyoka() -> ModuleType:
    return import_extra("heyoka", "numerical", "numerical propagation (Linux only)")


def environment(start: datetime, times_s: Floats) -> Floats:
    """One row of `COLUMNS` for each of these ascending times. Vectors are in GCRS, in km."""
    utc_mjd = UNIX_EPOCH_MJD + (to_us(start) / 1e6 + times_s) / DAY_S
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)  # years whose leap seconds are unknown
        tt_mjd = utc_mjd + (erfa.dat(start.year, start.month, start.day, 0) + erfa.TTMTAI) / DAY_S
        sun_au = _smooth(lambda mjd: -erfa.epv00(erfa.DJM0, mjd)[0]["p"], tt_mjd)
    moon_au = _smooth(lambda mjd: erfa.moon98(erfa.DJM0, mjd)["p"], tt_mjd)
    return np.column_stack(
        [
            _gcrs_to_itrs(utc_mjd, tt_mjd).reshape(-1, 9),
            sun_au * AU_KM,
            moon_au * AU_KM,
            *_space_weather(utc_mjd),
        ]
    )


def weather_warning(window: Window) -> str | None:
    """What to tell the user if drag has to do without the space weather of its day."""
    end = from_us((import_heyoka().sw_data().table["mjd"][-1] - UNIX_EPOCH_MJD) * DAY_S * 1e6)
    if window.end <= end:
        return None
    return (
        f"heyoka's space weather ends on {end:%Y-%m-%d}, so drag takes that day's for later ones; "
        "a newer heyoka has more"
    )


def _gcrs_to_itrs(utc_mjd: Floats, tt_mjd: Floats) -> Floats:
    """Precession and nutation (IAU 2006/2000A), the Earth's rotation, and polar motion."""
    table = import_heyoka().eop_data().table
    # Time runs evenly through a window, so a leap second inside it must not jolt the Earth.
    ut1_utc_s = np.unwrap(table["delta_ut1_utc"], period=1)
    leaps_s = table["delta_ut1_utc"] - ut1_utc_s
    row = max(np.searchsorted(table["mjd"], utc_mjd[0], side="right") - 1, 0)
    ut1_mjd = utc_mjd + (np.interp(utc_mjd, table["mjd"], ut1_utc_s) + leaps_s[row]) / DAY_S
    pole = [np.interp(utc_mjd, table["mjd"], table[axis]) * erfa.DAS2R for axis in ("pm_x", "pm_y")]
    celestial = _smooth(lambda mjd: np.column_stack(erfa.xys06a(erfa.DJM0, mjd)), tt_mjd)
    return np.asarray(
        erfa.c2tcio(erfa.c2ixys(*celestial.T), erfa.era00(erfa.DJM0, ut1_mjd), erfa.pom00(*pole, 0))
    )


def _space_weather(utc_mjd: Floats) -> list[Floats]:
    """The inputs of NRLMSISE-00, which takes the solar flux of the day before."""
    table = import_heyoka().sw_data().table
    year = erfa.jd2cal(erfa.DJM0, utc_mjd)[0]
    return [
        np.interp(utc_mjd - 1, table["mjd"], table["f107"]),
        np.interp(utc_mjd, table["mjd"], table["f107a_center81"]),
        np.interp(utc_mjd, table["mjd"], table["Ap_avg"]),
        utc_mjd - erfa.cal2jd(year, 1, 1)[1],
    ]


def _smooth(series: Callable[[Floats], Floats], mjd: Floats) -> Floats:
    """A costly series, evaluated sparsely and interpolated."""
    knots = np.arange(mjd[0], mjd[-1] + SERIES_STEP_DAYS, SERIES_STEP_DAYS)
    return np.column_stack([np.interp(mjd, knots, column) for column in series(knots).T])
