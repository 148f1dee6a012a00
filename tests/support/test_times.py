from datetime import UTC, datetime

import pytest

from orbsieve.support.errors import OptionError
from orbsieve.support.times import Window, parse_instant


@pytest.mark.parametrize(
    "text", ["2025-04-16", "2025-04-16T00:00:00z", "2025-04-16 00:00 UTC", "2025-04-16T02:00+02:00"]
)
def test_times_are_utc_unless_they_say_otherwise(text):
    assert parse_instant(text) == datetime(2025, 4, 16, tzinfo=UTC)


@pytest.mark.parametrize("text", ["", "tomorrow", "16/04/2025", "0001-01-01T00:00+05:00"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(OptionError):
        parse_instant(text)


@pytest.mark.parametrize("days", [0, -1, float("nan"), float("inf"), 367])
def test_a_senseless_window_is_refused(days):
    with pytest.raises(OptionError, match="days"):
        Window(parse_instant("now"), days)
