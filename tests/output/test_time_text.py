import numpy as np
import polars as pl
import pytest
from polars.testing import assert_series_equal

from orbsieve.output.time_text import TIME_FORMAT, as_text
from orbsieve.support.times import DAY_US


@pytest.mark.parametrize(
    ("first_day", "days"), [(20_000, 7), (-3, 6), (-4700, 3000), (0, 10**5), (2_932_890, 20)]
)
def test_times_are_written_as_polars_writes_them(first_day, days):
    rng = np.random.default_rng(days)
    times_us = first_day * DAY_US + rng.integers(days * DAY_US, size=5000)
    times_us[:100] -= times_us[:100] % DAY_US + rng.integers(2, size=100)
    times = pl.Series("tca", times_us).cast(pl.Datetime("us", "UTC"))
    for some in (times, times.clone().scatter([0, 77], None), times[:3], times.clear(2)):
        assert_series_equal(as_text(some), some.dt.strftime(TIME_FORMAT))
