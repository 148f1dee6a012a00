import random
from datetime import UTC, date, datetime, time, timedelta, timezone

import numpy as np
import pytest

from orbsieve.support.errors import OptionError
from orbsieve.support.times import Window, from_us, parse_instant


@pytest.mark.parametrize(
    "day",
    [
        *("2025-04-16", "2025/4/16", "2025.04.16", "16/04/2025", "4/16/2025", "16.04.2025"),
        *("16 Apr 2025", "16-APR-2025", "16Apr2025", "April 16th, 2025", "2025 Apr 16"),
        *("Wed, 16 Apr 2025", "2025-106", "2025/106", "2025:106", "2025106"),
    ],
)
def test_dates_as_people_type_them(day):
    assert parse_instant(day) == datetime(2025, 4, 16, tzinfo=UTC)
    for clock in ("T13:05:00.25z", " 1:05:00,25 pm UTC", " 15:35:00.25 +02:30", ":08:05:00.25-05"):
        assert parse_instant(day + clock) == datetime(2025, 4, 16, 13, 5, 0, 250_000, tzinfo=UTC)


@pytest.mark.parametrize(
    "when",
    [
        *("20250416T000000Z", "2025-04-15 24:00", "2025-04-16 12 am", "2025-04-16T0200+0200"),
        *(date(2025, 4, 16), np.datetime64("2025-04-16"), np.datetime64("2025-04-16T00", "ns")),
    ],
)
def test_other_forms_of_a_time(when):
    assert parse_instant(when) == datetime(2025, 4, 16, tzinfo=UTC)


def test_today_is_the_start_of_the_day_in_utc():
    before, today, after = map(parse_instant, ("now", "Today", "now"))
    assert today.date() in (before.date(), after.date())
    assert today.timetz() == time(tzinfo=UTC)


def test_every_iso_time_means_what_the_standard_library_says():
    rng = random.Random(0)
    for _ in range(300):
        zone = timezone(timedelta(minutes=15 * rng.randint(-48, 56)))
        instant = from_us(rng.randrange(4 * 10**15)).astimezone(zone)
        text = instant.isoformat(rng.choice("T "), rng.choice(["hours", "minutes", "microseconds"]))
        assert parse_instant(text) == datetime.fromisoformat(text)


@pytest.mark.parametrize(
    ("when", "cause"),
    [
        ("", "is not a time"),
        ("16/04/25", "is not a time"),
        ("16 Apl 2025", "is not a time"),
        ("03/04/2025", "could be 2025-03-04 or 2025-04-03"),
        ("2025-366", "not a day of the calendar"),
        ("30 Feb 2025", "not a day of the calendar"),
        ("2025-04-16 13:00 pm", "not a time of day"),
        ("2025-04-16 12:00 EST", "names a time zone"),
        ("0001-01-01T00:00+05:00", "the year 1 is outside"),
        (np.datetime64("NaT"), "is not a time"),
        (2025.3, "is not a time"),
    ],
)
def test_what_is_no_time_is_refused(when, cause):
    with pytest.raises(OptionError, match=cause):
        parse_instant(when)


@pytest.mark.parametrize("days", [0, -1, float("nan"), float("inf"), 367])
def test_a_senseless_window_is_refused(days):
    with pytest.raises(OptionError, match="days"):
        Window(parse_instant("now"), days)
