"""Dates and times as people type them. A form that could mean two days is refused, not guessed."""

import re
from datetime import UTC, datetime, timedelta, timezone

FORMS = "write it as 2025-04-16T12:00, 2025-04-16, 16 Apr 2025, 2025-106, today or now"

_MONTHS = (
    *("JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE"),
    *("JULY", "AUGUST", "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER"),
)
_DAYS_FROM_TODAY = {"YESTERDAY": -1, "TODAY": 0, "TOMORROW": 1}
_PARTS = {
    "year": r"(?P<year>\d{4})",
    "month": r"(?P<month>\d\d?)",
    "name": r"(?P<name>[A-Z]{3,9})",
    "day": r"(?P<day>\d\d?)(?:ST|ND|RD|TH)?",
    "ordinal": r"(?P<ordinal>\d{3})",
    "gap": "[-/., ]{0,2}",
}
_DATES = (
    "{year}[-/. ]{month}[-/. ]{day}",
    "{year}[-/.: ]?{ordinal}",
    "{day}{gap}{name}{gap}{year}",
    "{year}{gap}{name}{gap}{day}",
    "{name}{gap}{day}[-/., ]{{1,2}}{year}",
    r"(?P<first>\d\d?)[-/.](?P<other>\d\d?)[-/.]{year}",
    f"(?P<word>{'|'.join(_DAYS_FROM_TODAY)})",
)
_WEEKDAY = r"(?:(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? )?"
_CLOCK = (
    r"(?:(?:[T_:/]|,? (?:AT )?)(?P<hour>\d\d?)"
    r"(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)? ?(?P<half>[AP]M)?"
    r" ?(?:UTC|GMT)?(?:(?P<sign>[+-])(?P<east_h>[01]?\d)(?::?(?P<east_min>[0-5]\d))?)?)?"
    r" ?(?:Z|UTC|GMT)?"
)


def read_time(text: str) -> datetime:
    """A time, without a zone unless the text gives an offset. `today` is the day in UTC.

    Raises:
        ValueError: With the rest of a sentence that begins with the text.
    """
    words = " ".join(text.upper().split())
    if words == "NOW":
        return datetime.now(UTC).replace(microsecond=0)
    for date in _DATES:
        if found := re.fullmatch(_WEEKDAY + date.format(**_PARTS) + _CLOCK, words, re.ASCII):
            parts = {name: part for name, part in found.groupdict().items() if part}
            return (_midnight(parts) + _clock(parts)).replace(tzinfo=_zone(parts))
    try:
        return datetime.fromisoformat(words.removesuffix("UTC").rstrip())
    except ValueError:
        if re.search(r":\d\d ?[A-Z]{2,4}T$", words):
            raise ValueError("names a time zone; give UTC, or an offset such as -05:00") from None
        raise ValueError(f"is not a time; {FORMS}") from None


def _midnight(parts: dict[str, str]) -> datetime:
    if "word" in parts:
        today = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
        return today + timedelta(days=_DAYS_FROM_TODAY[parts["word"]])
    year, (month, day) = int(parts["year"]), _month_and_day(parts)
    try:
        days = int(parts.get("ordinal", 1)) - 1
        midnight = datetime(year, month, day, tzinfo=UTC) + timedelta(days=days)
        if midnight.year == year < datetime.max.year:  # noqa: DTZ901 (or 24:00 could overflow)
            return midnight
    except (ValueError, OverflowError):
        pass
    raise ValueError("is not a day of the calendar")


def _month_and_day(parts: dict[str, str]) -> tuple[int, int]:
    if "first" in parts:
        month, day = sorted(int(parts[key]) for key in ("first", "other"))
        if 0 < month < day <= len(_MONTHS):
            one, other = (f"{parts['year']}-{m:02}-{d:02}" for m, d in ((month, day), (day, month)))
            raise ValueError(f"could be {one} or {other}; write the one that you mean")
        return month, day
    if "name" in parts:
        months = [at for at, name in enumerate(_MONTHS, 1) if name.startswith(parts["name"])]
        if not months:
            raise ValueError(f"is not a time; {FORMS}")
        return months[0], int(parts["day"])
    return int(parts.get("month", 1)), int(parts.get("day", 1))


def _clock(parts: dict[str, str]) -> timedelta:
    hour = int(parts.get("hour", 0))
    if half := parts.get("half"):
        if not 1 <= hour <= 12:
            raise ValueError("is not a time of day")
        hour = hour % 12 + 12 * (half == "PM")
    seconds = float(parts.get("second", "0").replace(",", "."))
    clock = timedelta(hours=hour, minutes=int(parts.get("minute", 0)), seconds=seconds)
    if clock > timedelta(days=1):
        raise ValueError("is not a time of day")
    return clock


def _zone(parts: dict[str, str]) -> timezone | None:
    if "sign" not in parts:
        return None
    east = timedelta(hours=int(parts["east_h"]), minutes=int(parts.get("east_min", 0)))
    return timezone(-east if parts["sign"] == "-" else east)
