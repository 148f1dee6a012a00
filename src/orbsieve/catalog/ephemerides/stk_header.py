"""The keywords of an STK ephemeris: its units, its frames and its times."""

import re
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from orbsieve.catalog.ephemerides.scanner import NUMBERS, TIMED
from orbsieve.catalog.ephemerides.sheet import Rows, Sheet
from orbsieve.catalog.ephemerides.state_tables import Setting
from orbsieve.ccsds.fields import Block, quoted
from orbsieve.ccsds.times import parse_time_us, to_tai_us

Meaning = TypeVar("Meaning")

METRE_KM = 1e-3
MAX_ELAPSED_S = 3e9  # a century

_UNITS_KM = {
    **dict.fromkeys(("Meters", "Meter", "m"), METRE_KM),
    **dict.fromkeys(("Kilometers", "Kilometer", "km"), 1.0),
    **dict.fromkeys(("Centimeters", "cm"), 1e-5),
    **dict.fromkeys(("Feet", "ft"), 0.3048e-3),
    **dict.fromkeys(("Kilofeet", "kft"), 0.3048),
    **dict.fromkeys(("NauticalMiles", "nm"), 1.852),
    **dict.fromkeys(("StatuteMiles", "mi"), 1.609344),
}
_FRAMES = {"J2000": "EME2000", "ICRF": "GCRF", "Inertial": "GCRF", "Fixed": "ITRF"}
_FRAMES |= {"TrueOfDate": "TOD", "MeanOfDate": "MOD", "TEMEOfDate": "TEME"}
_HELD_FRAMES = {"TrueOfEpoch": "TOD", "MeanOfEpoch": "MOD", "TEMEOfEpoch": "TEME"}
_HELD_FRAMES |= {"AlignmentAtEpoch": "ITRF"}
_TIME_KINDS = {"EpSec": NUMBERS, "UTCG": TIMED, "ISO-YMD": TIMED, "ISO-YD": TIMED}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(rf"(?i)\b(\d\d?) +({'|'.join(_MONTHS)}) +(\d{{4}}) +(\d\d?):")
_UTCG = re.compile(r"(?i)TimeFormat\s+UTCG")
_HEAD_CHARACTERS = 20_000


def with_iso_dates(text: str) -> str:
    """A file whose rows begin with dates such as `1 Jun 2025 12:00:00`, as the scanner needs it."""
    return _DATE.sub(_iso_date, text) if _UTCG.search(text, 0, _HEAD_CHARACTERS) else text


class Header(Block):
    """Its keys are in capitals. The defaults are STK's: metres, in the Earth-fixed frame."""

    def choice(self, key: str, meanings: Mapping[str, Meaning], default: str) -> Meaning:
        given = self.text(key.upper(), default)
        for name, meaning in meanings.items():
            if name.upper() == given.upper():
                return meaning
        cause = f"{key} {quoted(given)} is not supported; use {', '.join(meanings)}"
        raise self.error(cause, key.upper())

    def unit_km(self) -> float:
        return self.choice("DistanceUnit", _UNITS_KM, "Meters")

    def setting(self, key: str = "CoordinateSystem") -> Setting:
        """The frame that this keyword names. `rows` gives times in TAI."""
        self.choice("CentralBody", {"Earth": None}, "Earth")
        self.choice("TimeScale", {"TAI": None}, "TAI")
        frame = self.choice(key, _FRAMES | _HELD_FRAMES, "Fixed")
        is_held = self.text(key.upper(), "").upper() in map(str.upper, _HELD_FRAMES)
        return Setting(frame, "TAI", self._tai_us(f"{key}Epoch") if is_held else None)

    def covariance_setting(self) -> tuple[str, Setting]:
        """The name of the covariances' frame or axes, and their setting."""
        key = "CovarianceCoordinateSystem"
        name = self.text(key.upper(), "")
        if name and name.upper() not in map(str.upper, _FRAMES | _HELD_FRAMES):
            return name, Setting(name, "TAI")
        setting = self.setting(key) if name else self.setting()
        return setting.frame, setting

    def rows(self, sheet: Sheet, width: int, *, wrapped: bool = False) -> Rows:
        """Records of a time and so many numbers, which may be `wrapped` over several lines."""
        sheet.refuse_text()
        elapsed = self.choice("TimeFormat", _TIME_KINDS, "EpSec") == NUMBERS
        if not width:  # boundaries may be in seconds whatever the format
            elapsed = sheet.kinds[0] == NUMBERS
        opening = np.ones(len(sheet), bool)
        if wrapped:
            before = sheet.lines["first"] - sheet.lines["first"][0]
            opening = before % (width + 1) == 0 if elapsed else sheet.kinds != NUMBERS
            opening[0] = True
        openers = sheet[opening]
        for row in np.flatnonzero(openers.kinds != (NUMBERS if elapsed else TIMED))[:1]:
            raise openers.error(row, "this line does not begin with a time of the TimeFormat")
        openers.check_counts(sheet.totals(np.flatnonzero(opening)) - elapsed, (width,))
        rows = openers.rows(width, skipped=int(elapsed))
        if not elapsed:
            return rows._replace(times_us=Setting("", "UTC").tai_us(rows))
        seconds = openers.values(1)[:, 0]
        for row in np.flatnonzero(abs(seconds) > MAX_ELAPSED_S)[:1]:
            raise openers.error(row, "this time is more than a century from ScenarioEpoch")
        elapsed_us = np.rint(seconds * 1e6).astype(np.int64)
        return rows._replace(times_us=self._tai_us("ScenarioEpoch") + elapsed_us)

    def miscounted(self, count: int) -> list[str]:
        """A warning if the file has more or fewer states than it says."""
        stated = self.number("NUMBEROFEPHEMERISPOINTS", default=count)
        if stated == count:
            return []
        return [f"NumberOfEphemerisPoints is {stated:g}, but {count} follow; all of them are used"]

    def _tai_us(self, key: str) -> int:
        if key.upper() not in self:
            raise self.error(f"{key} is missing")
        text = self.text(key.upper()).strip('"')
        try:
            return int(to_tai_us("UTC", parse_time_us(_DATE.sub(_iso_date, text))))
        except ValueError:
            cause = f"{key}: {quoted(text)} is not a time such as 16 Apr 2025 12:00:00.000"
            raise self.error(cause, key.upper()) from None


def _iso_date(found: re.Match[str]) -> str:
    day, month, year, hour = found.groups()
    return f"{year}-{_MONTHS.index(month.lower()) + 1:02}-{day:0>2}T{hour:0>2}:"
