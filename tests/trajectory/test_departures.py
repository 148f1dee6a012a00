import polars as pl
import pytest
from ephemeris_files import START
from records import element_set, renewed

from orbsieve import filter_pairs, read_catalog, screen
from orbsieve.catalog.model import Catalog
from orbsieve.support.times import Window
from orbsieve.trajectory.departures import departure_warning

ONE, TWO = element_set(1, "ONE"), element_set(2, "TWO", node_deg=90.0)
SETS = pl.concat([ONE, renewed(ONE, 12, 40), TWO, renewed(TWO, 12, 0.1)])


def test_only_a_later_set_that_disagrees_within_the_window_is_named():
    catalog = read_catalog(SETS)
    assert departure_warning(catalog, Window(START, 1), "it").endswith("elsewhere: 1 ONE (40 km)")
    assert departure_warning(catalog, Window(START, 0.2), "it") is None


def test_an_object_that_outlives_its_first_set_is_named():
    falling = ONE.with_columns(mean_motion_rev_day=16.4, bstar=0.05)
    catalog = Catalog.of(pl.concat([falling, renewed(ONE, 12)]))
    assert "1 ONE (outlives it)" in departure_warning(catalog, Window(START, 3), "it")


@pytest.mark.filterwarnings("ignore::orbsieve.OrbsieveWarning")
@pytest.mark.parametrize("model", ["zonal", "fitted"])
def test_the_zonal_filter_tells_of_it(model):
    warnings = filter_pairs(SETS, START, 1, model=model).summary["warnings"]
    assert any("1 ONE (40 km)" in line for line in warnings) == (model == "zonal")


def test_the_numerical_propagator_tells_of_it():
    pytest.importorskip("heyoka")
    with pytest.warns(match=r"the numerical propagator starts from .* 1 ONE \(40 km\)"):
        screen(SETS, START, 0.3, propagator="numerical")
