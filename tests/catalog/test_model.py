from datetime import UTC, datetime, timedelta

import polars as pl
import pytest
from catalog_samples import THREE_LE, as_oem

from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.catalog.synthetic import DEFAULT_EPOCH, synthetic_catalog
from orbsieve.support.errors import OptionError
from orbsieve.support.times import Window


def test_indices_count_through_elements_then_ephemerides():
    catalog = read_catalog(THREE_LE, as_oem("7"))
    assert catalog.index_of(7) == 3
    assert catalog.take([3, 0, 0]).ids.tolist() == [5, 7]
    assert catalog.take(catalog.ids > 7).ids.tolist() == [25544, 100_001]
    assert len(catalog.take([])) == 0
    with pytest.raises(OptionError, match="object 8 is not in"):
        catalog.index_of(8)


@pytest.mark.parametrize("count", [10, 1000])
@pytest.mark.parametrize("days", [-4000, 30, 4000])
def test_stray_epochs_do_not_move_the_start(count, days):
    catalog = synthetic_catalog(count)
    strays = catalog.elements.head(3).with_columns(pl.col("epoch") + timedelta(days=days))
    assert Catalog(pl.concat([catalog.elements, strays])).default_start() == catalog.default_start()
    assert timedelta(0) <= DEFAULT_EPOCH - catalog.default_start() <= timedelta(hours=3)


@pytest.mark.parametrize(
    ("name", "collision"),
    [
        ("1996_cerise_ariane", datetime(1996, 7, 24, 9, 48, tzinfo=UTC)),
        ("2009_iridium33_cosmos2251", datetime(2009, 2, 10, 16, 56, tzinfo=UTC)),
    ],
)
def test_the_historic_collisions_lie_in_the_default_window(data, name, collision):
    start = read_catalog(data / "catalogs" / f"{name}.3le").default_start()
    assert start < collision < start + timedelta(days=7)


def test_ephemerides_alone_start_when_two_of_them_exist():
    starts = {"1": 0, "2": 100, "3": 105, "4": 110}
    catalog = read_catalog(as_oem(id, id, minute) for id, minute in starts.items())
    assert catalog.default_start() == datetime(2025, 4, 16, 1, 45, tzinfo=UTC)
    assert catalog.take([0]).default_start() == datetime(2025, 4, 16, tzinfo=UTC)


@pytest.mark.parametrize(
    ("offset_days", "days", "says"),
    [
        (0, 7, None),
        (10, 7, None),
        (30, 7, "30 days before"),
        (-37, 7, "30 days after"),
        (0, 60, "far end"),
    ],
)
def test_the_warning_on_old_elements(offset_days, days, says):
    window = Window(DEFAULT_EPOCH + timedelta(days=offset_days), days)
    warning = synthetic_catalog(100).age_warning(window)
    assert says in warning if says else warning is None
