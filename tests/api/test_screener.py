"""A prepared catalogue gives the rows, and says the things, that a whole run does."""

import pickle
import warnings
from dataclasses import replace
from datetime import timedelta

import polars as pl
import pytest
from hostile import KINDS, population
from orbits import EPOCH
from polars.testing import assert_frame_equal
from scene import DECAYING, FLEET, scene

import orbsieve
from orbsieve.api.screener import Screener
from orbsieve.catalog.model import Catalog
from orbsieve.support.times import Window

pytestmark = pytest.mark.filterwarnings("ignore::orbsieve.OrbsieveWarning")
CATALOG, DAYS = scene(), 2


def assert_as_whole_run(catalog, new, result, **options):
    whole = orbsieve.screen(catalog, EPOCH, DAYS, primaries=new, **options)
    assert len(whole.events) > 0
    assert_frame_equal(result.events, whole.events, check_exact=True)
    for key in ("objects", "events_found", "settings"):
        assert result.summary[key] == whole.summary[key]
    for key in ("ended", "uncovered", "unjudged"):
        assert sorted(map(str, result.summary[key])) == sorted(map(str, whole.summary[key]))
    assert sorted(result.summary["warnings"]) == sorted(whole.summary["warnings"])


@pytest.fixture(scope="module")
def busiest():
    return orbsieve.screen(CATALOG, EPOCH, DAYS, exclude_slow=True).events["id_1"].mode().max()


@pytest.fixture(scope="module")
def plan(tmp_path_factory, busiest):
    path = tmp_path_factory.mktemp("plan") / "plan.oem"
    orbsieve.write_ephemeris(CATALOG, busiest, path, start=EPOCH, days=DAYS)
    return path


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"volume": "space-force"},
        {"volume": (2, 10, 6), "volume_shape": "ellipsoid", "sort": "distance"},
        {"uncertainty": (0.2, 1, 0.2), "radii": dict.fromkeys(range(12, 190), 3.0), "top": 3},
        {"uncertainty": (2, 30, 2), "screen_pc": 1e-9},
        {"uncertainty": (2, 30, 2), "screen_pc": 1e-7, "radii": {20: 300.0}},
    ],
    ids=["sphere", "space-force", "ellipsoid", "probability", "screen-pc", "large-partner"],
)
def test_an_ephemeris_takes_its_objects_place(plan, options):
    result = Screener(CATALOG, EPOCH, DAYS, **options).screen(plan)
    assert_as_whole_run(CATALOG, plan, result, **options)


def test_a_neighbour_that_is_an_ephemeris_is_fitted_too(plan, tmp_path):
    met = Screener(CATALOG, EPOCH, DAYS).screen(plan).events["id_2"][0]
    other = orbsieve.write_ephemeris(CATALOG, met, tmp_path / "other.oem", start=EPOCH, days=DAYS)
    catalog = orbsieve.read_catalog([CATALOG, other])
    result = Screener(catalog, EPOCH, DAYS).screen(plan)
    assert met in result.events["id_2"]
    assert result.events.equals(orbsieve.screen(catalog, EPOCH, DAYS, primaries=plan).events)


def test_one_screener_serves_call_after_call(plan, busiest):
    screener = pickle.loads(pickle.dumps(Screener(CATALOG, EPOCH, DAYS)))
    read = orbsieve.read_catalog(plan)
    stranger = replace(read.ephemerides[0], id=-1, name="NEWCOMER")
    later = CATALOG.select(20).elements.with_columns(pl.col("epoch") + timedelta(hours=20))
    for new, options in [
        (Catalog(later), {"threshold_km": 30}),
        (CATALOG.select(FLEET), {"exclude_fleet": True}),
        (replace(read, ephemerides=(stranger,)), {}),
        (replace(read, ephemerides=(stranger,)), {"links": {"NEWCOMER": busiest}}),
        (read, {}),
    ]:
        assert_as_whole_run(CATALOG, new, screener.screen(new, **options), **options)
    assert screener.screen(read.ephemerides[0]).events.equals(screener.screen(plan).events)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_hostile_newcomers(kind):
    everything = population(kind, 3, 40, Window(EPOCH, DAYS), 5)
    is_new = everything.ids % 3 == 0
    known, new = everything.take(~is_new), everything.take(is_new)
    found = Screener(known, EPOCH, DAYS).screen(new).events
    assert len(found) > 3
    assert_frame_equal(found, orbsieve.screen(known, EPOCH, DAYS, primaries=new).events)


def test_a_quiet_answer_is_not_a_lack_of_pairs_and_an_ending_is_a_warning():
    screener = Screener(CATALOG, EPOCH, DAYS, 0.001)
    with warnings.catch_warnings(action="error"):
        assert screener.screen(CATALOG.select(20)).events.is_empty()
    with pytest.warns(orbsieve.OrbsieveWarning, match=f"primary {DECAYING} .* ends"):
        screener.screen(CATALOG.select(DECAYING))


def test_a_newcomer_that_is_larger_than_all_loses_no_probable_event(plan):
    read = orbsieve.read_catalog(plan)
    giant = replace(read, ephemerides=(replace(read.ephemerides[0], id=9999, designator=""),))
    options = {"uncertainty": (2, 30, 2), "screen_pc": 1e-5, "radii": {9999: 400.0}}
    found = Screener(CATALOG, EPOCH, DAYS, **options).screen(giant).events
    assert len(found) > 1
    assert_frame_equal(found, orbsieve.screen(CATALOG, EPOCH, DAYS, 5, giant, **options).events)


def test_a_threshold_that_makes_no_sense_is_refused():
    with pytest.raises(orbsieve.OptionError, match="threshold"):
        Screener(CATALOG, EPOCH, 0.1).screen(CATALOG.select(20), threshold_km=-1)
