"""The epoch of an OMM, as the standard writes it and as spreadsheets leave it."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import polars as pl

from orbsieve.support.times import to_us

_USUAL = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-5][0-9](\.[0-9]{1,6})?$"
_EPOCH = re.compile(
    r"(?P<date>\d{4}-\d{3}|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d))"
    r"(?:(?:T|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>[0-5]\d|60)(?P<fraction>[.,]\d*)?)?"
    r" *(?P<half>[AP]M)? *(?:Z|UTC|GMT|(?P<offset>[+-]\d\d(?::?\d\d)?))?)?",
    re.ASCII,
)
_MEND = "use the file as it was served, or import EPOCH into the spreadsheet as text"


def parse_epochs(written: pl.Series, from_spreadsheet: bool) -> tuple[pl.Series, pl.Series]:
    """The epochs, and for each that is null because it cannot be trusted, the reason."""
    epochs = written.str.to_datetime(
        "%Y-%m-%dT%H:%M:%S%.f", time_unit="us", strict=False, cache=False
    )
    epochs_us, causes = (
        epochs.dt.epoch("us"),
        pl.repeat(None, len(written), dtype=pl.String, eager=True),
    )
    is_usual = written.str.contains(_USUAL) & epochs.is_not_null()
    unusual = (written.is_not_null() & ~is_usual).arg_true()
    if len(unusual):
        results = _parse_unusual(written.gather(unusual).to_list(), from_spreadsheet)
        epochs_us.scatter(
            unusual, pl.Series([r if isinstance(r, int) else None for r in results], dtype=pl.Int64)
        )
        causes.scatter(
            unusual,
            pl.Series([r if isinstance(r, str) else None for r in results], dtype=pl.String),
        )
    return epochs_us.cast(pl.Datetime("us", "UTC")), causes


def _parse_unusual(texts: Sequence[str], from_spreadsheet: bool) -> list[int | str]:
    """Microseconds or a cause. The column as a whole shows its order of day and month."""
    matches = [_EPOCH.fullmatch(text.upper()) for text in texts]
    found = [match for match in matches if match]
    day_first = _is_day_first(found)
    rounded = from_spreadsheet and _is_rounded(found)
    results: list[int | str] = []
    for text, match in zip(texts, matches, strict=True):
        try:
            if not match:
                raise ValueError(_what_else(text))
            results.append(_instant_us(match, day_first, rounded))
        except (ValueError, OverflowError) as error:
            results.append(f"EPOCH '{text[:40]}' {error}")
    return results


def _date_parts(match: re.Match[str]) -> list[int]:
    return [int(part) for part in re.split("[-/.]", match["date"])]


def _is_day_first(matches: Sequence[re.Match[str]]) -> bool | None:
    """Whether dates that end in the year begin with the day; None if nothing shows it."""
    dates = [_date_parts(match) for match in matches if not match["date"][:4].isdigit()]
    day_first, month_first = (any(date[place] > 12 for date in dates) for place in (0, 1))
    return day_first if day_first != month_first else None


def _is_rounded(matches: Sequence[re.Match[str]]) -> bool:
    """Fitted epochs have fractions of a second, and made-up ones lie on the hour."""
    return not any(match["fraction"] for match in matches) and any(
        match["minute"] not in (None, "00") or match["second"] not in (None, "00")
        for match in matches
    )


def _instant_us(match: re.Match[str], day_first: bool | None, rounded: bool) -> int:
    midnight = _midnight(match, day_first)
    if match["second"] is None:
        kept = "minutes" if match["hour"] else "the day"
        raise ValueError(f"is cut to {kept}, and an object moves 7 km in a second; {_MEND}")
    if rounded and not re.search(r"\dT\d", match[0]):  # a spreadsheet leaves the T form as text
        raise ValueError(
            f"is rounded to whole seconds, in each of which an object moves 7 km; {_MEND}"
        )
    hour, minute = int(match["hour"]), int(match["minute"])
    if hour > (12 if match["half"] else 23) or minute > 59:
        raise ValueError("is not a time of day")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "PM")
    fraction_us = round(float("0." + (match["fraction"] or ".")[1:]) * 1e6)
    clock = timedelta(
        hours=hour, minutes=minute, seconds=int(match["second"]), microseconds=fraction_us
    )
    return to_us(midnight + clock - _offset(match["offset"] or "+00"))


def _midnight(match: re.Match[str], day_first: bool | None) -> datetime:
    parts = _date_parts(match)
    if not match["date"][:4].isdigit():
        first, second, year = parts
        if not match["date"][-4:].isdigit() or (day_first is None and first != second):
            cut = "" if match["second"] else ", and is cut to minutes or less"
            raise ValueError(f"is ambiguous between day and month{cut}; {_MEND}")
        parts = [year, second, first] if day_first else [year, first, second]
    try:
        if len(parts) == 3:
            return datetime(parts[0], parts[1], parts[2], tzinfo=UTC)
        midnight = datetime(parts[0], 1, 1, tzinfo=UTC) + timedelta(days=parts[1] - 1)
        if midnight.year == parts[0]:
            return midnight
    except (ValueError, OverflowError):
        pass
    raise ValueError("is not a day of the calendar")


def _offset(text: str) -> timedelta:
    size = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return -size if text[0] == "-" else size


def _what_else(text: str) -> str:
    if re.fullmatch(r"\d{5}([.,]\d*)?", text):
        return f"is a count of days, as a spreadsheet or a TLE keeps it, not a date; {_MEND}"
    if re.fullmatch(r"\d\d?:\d\d([:.,]\d+)*", text):
        return f"has lost its date; {_MEND}"
    return "is not a time such as 2025-04-16T12:34:56.789012 or 2025-106T12:34:56.789012"
