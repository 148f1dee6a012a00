"""What makes a status true."""

from dataclasses import replace
from datetime import timedelta
from itertools import permutations

import polars as pl
import pytest
from ephemeris_files import START
from polars.testing import assert_frame_equal
from records import as_ephemeris, element_set, renewed
from tracked import (
    AWAY,
    BYSTANDER,
    MINE,
    NEAR,
    NEAREST,
    TCA,
    THEIRS,
    WIDE,
    catalog,
    message,
    morning,
    only_event,
    receive,
    set_of,
)

import orbsieve
from orbsieve.catalog.model import Catalog


@pytest.fixture
def store(tmp_path):
    return tmp_path / "events.db"


@pytest.mark.parametrize(
    ("days", "status", "updates"),
    [
        ([NEAR], "new", 1),
        ([NEAR, NEAREST], "risen", 2),
        ([NEAR, WIDE], "fallen", 2),
        ([NEAR, AWAY], "gone", 1),
        ([NEAREST, AWAY, WIDE], "new", 2),
        ([AWAY, WIDE, NEAR], "risen", 2),
        ([WIDE, NEAR, AWAY], "gone", 2),
    ],
)
def test_the_status_is_the_same_in_any_order_of_adding(tmp_path, days, status, updates):
    stores = []
    for number, order in enumerate([*list(permutations(enumerate(days)))[::-3], enumerate(days)]):
        for day, ahead_km in order:
            morning(store := tmp_path / f"{number}.db", day, ahead_km)
        stores.append(orbsieve.tracked_events(store))
    for other in stores[1:]:
        assert_frame_equal(other.events, stores[0].events, check_exact=True)
        assert_frame_equal(other.updates, stores[0].updates, check_exact=True)
    event = only_event(store)
    assert (event["status"], event["updates"]) == (status, updates)
    assert event["updated"] == START + timedelta(days=len(days) - 1)
    assert (event["standing_level"] is None) == (status == "gone")


def test_the_same_records_in_a_later_window_leave_it_unchanged(store):
    morning(store, 0, NEAR)
    morning(store, 1, None, catalog(0, NEAR))
    assert only_event(store)["status"] == "unchanged"


def test_the_same_update_twice_changes_nothing(store):
    morning(store, 0, WIDE)
    morning(store, 1, NEAR)
    receive(store, message(0.5))
    before = store.read_bytes()
    morning(store, 1, NEAR, top=1, sort="probability", threads=1)
    receive(store, message(0.5), message(0.5))
    assert store.read_bytes() == before


def test_the_same_data_under_other_options_is_one_update_at_its_riskiest(store):
    morning(store, 0, WIDE)
    for hbr_m in (10, 40, 20):
        morning(store, 1, NEAR, hbr_m=hbr_m)
    event = only_event(store)
    assert (event["status"], event["updates"], event["hbr_m"]) == ("risen", 2, 40)


@pytest.mark.parametrize("cut", [{"max_miss_km": 1}, {"min_pc": 0.1}])
def test_a_cut_off_hides_nothing_from_the_store(store, cut):
    morning(store, 0, NEAR)
    assert morning(store, 1, WIDE, **cut).events.is_empty()
    assert only_event(store)["status"] == "fallen"


BOX = {"volume": (3, 8, 8)}


@pytest.mark.parametrize(
    ("first", "later", "is_gone"),
    [
        ({}, {"threshold_km": 4.9}, False),
        ({}, {"threshold_km": 6}, True),
        ({}, {"primaries": BYSTANDER}, False),
        ({}, {"primaries": THEIRS}, True),
        ({}, {"primaries": None}, True),
        ({}, {"primaries": [MINE, THEIRS], "exclude_fleet": True}, False),
        ({}, {"primaries": [MINE, BYSTANDER], "exclude_fleet": True}, True),
        ({}, {"days": 2}, False),
        ({}, {"days": timedelta(hours=76, minutes=15)}, False),
        ({}, {"days": timedelta(hours=76, minutes=25)}, True),
        ({}, {"start": TCA - timedelta(minutes=15)}, False),
        ({}, BOX, False),
        ({}, {"volume": (5, 6, 6)}, True),
        (BOX, BOX, True),
        (BOX, {"volume": (2.9, 9, 9)}, False),
        (BOX, BOX | {"volume_shape": "ellipsoid"}, False),
        (BOX, BOX | {"primaries": THEIRS}, False),
        (BOX, {"threshold_km": 11}, False),
        (BOX, {"threshold_km": 12}, True),
    ],
)
def test_only_a_screening_that_covers_an_event_makes_it_gone(store, first, later, is_gone):
    morning(store, 0, NEAR, **first)
    assert morning(store, 1, AWAY, **later).events.is_empty()
    assert only_event(store)["status"] == ("gone" if is_gone else "new")


BY_PC = {"uncertainty": (1, 2, 1), "screen_pc": 1e-7}


@pytest.mark.parametrize(
    ("first", "later", "is_gone"),
    [
        (BY_PC, BY_PC, True),
        (BY_PC, BY_PC | {"screen_pc": 1e-6}, False),
        (BY_PC, {"threshold_km": 10}, False),
        ({}, BY_PC, False),
        (BY_PC, BY_PC | {"uncertainty": (30, 100, 30)}, False),  # too uncertain to judge
    ],
)
def test_screening_by_probability_covers_only_its_like(store, first, later, is_gone):
    assert len(morning(store, 0, NEAR, **first).events) == 1
    assert morning(store, 1, AWAY, **later).events.is_empty()
    assert only_event(store)["status"] == ("gone" if is_gone else "new")


def test_a_missing_or_decayed_object_is_not_gone(store):
    morning(store, 0, NEAR)
    morning(store, 1, None, catalog(1, AWAY, without=[THEIRS]))
    falling = set_of(THEIRS, 2, mean_motion_rev_day=16.4, bstar=0.05)
    result = morning(store, 2, None, Catalog(pl.concat([set_of(MINE, 2), falling])))
    assert result.summary["ended"]
    assert only_event(store)["status"] == "new"


def test_an_older_record_of_either_object_clears_nothing(store):
    morning(store, 1, NEAR)
    morning(store, 2, None, Catalog(pl.concat([set_of(MINE, 2), set_of(THEIRS, 0, AWAY)])))
    assert only_event(store)["status"] == "new"


def test_an_epoch_in_the_future_does_not_outrank_the_next_day(store):
    crowd = [element_set(id, mean_motion_rev_day=id / 4) for id in range(10, 30)]
    for day, theirs in enumerate([set_of(THEIRS, 4, NEAR), set_of(THEIRS, 1, NEAREST)]):
        sets = [set_of(MINE, day), theirs, *(renewed(each, 24 * day) for each in crowd)]
        morning(store, day, None, Catalog(pl.concat(sets)))
    assert only_event(store)["status"] == "risen"


def plan(folder, name, ahead_km, created, minutes=(5940, 6060), id="UNKNOWN"):
    text = as_ephemeris(set_of(MINE, 0, ahead_km), id, name, minutes, created)
    (path := folder / f"{name} {created[:10]}.oem").write_text(text)
    return path


def test_an_unnumbered_object_stays_itself_and_its_plans_go_by_their_dates(store, tmp_path):
    others = catalog(0, NEAR, without=[MINE])
    new = plan(tmp_path, "CAPSULE", -1.0, "2025-04-17T00:00:00")
    old = plan(tmp_path, "CAPSULE", 0.0, "2025-04-16T06:00:00")
    stranger = plan(tmp_path, "BOOSTER", 3000.0, "2025-04-17T00:00:00")
    ids = {
        morning(store, 0, None, [others, *files], primaries="CAPSULE").events["id_1"][0]
        for files in ([stranger, new], [old])
    }
    assert len(ids) == 2
    for primaries in ("caps*", old):
        event = only_event(store, primaries=primaries)
        assert (event["identity_1"], event["status"]) == ("name:CAPSULE", "risen")


@pytest.mark.parametrize(("minutes", "status"), [((5940, 6010), "new"), ((5940, 6060), "gone")])
def test_a_plan_clears_an_event_only_where_it_has_states(store, tmp_path, minutes, status):
    morning(store, 0, NEAR)
    dodge = plan(tmp_path, "MINE", -AWAY, "2025-04-17T00:00:00", minutes, id=str(MINE))
    morning(store, 0, None, [catalog(0, NEAR, without=[MINE]), dodge])
    assert only_event(store)["status"] == status


def test_a_formation_is_one_event_and_never_gone_while_it_lasts(store):
    for day in range(3):
        leader = set_of(MINE, day)
        follower = leader.with_columns(id=pl.lit(2, pl.Int64), eccentricity=3e-4 - 3e-5 * day)
        morning(store, day, None, Catalog(pl.concat([leader, follower])))
    event = only_event(store)
    assert (event["kind"], event["updates"], event["status"]) == ("slow", 3, "risen")
    last_day = START + timedelta(days=6.5)
    assert orbsieve.prune_events(store, last_day) == 0
    assert only_event(store, since=last_day) == event
    assert orbsieve.tracked_events(store, exclude_slow=True).events.is_empty()


@pytest.mark.parametrize(
    ("minutes", "events"), [([0, 20], 1), ([0, 20.1], 2), ([0, 30, 15], 1), ([-46, 0, 46], 3)]
)
def test_closest_approaches_within_twenty_minutes_are_one_event(store, minutes, events):
    receive(store, *(message(day, minutes=each) for day, each in enumerate(minutes)))
    assert len(orbsieve.tracked_events(store).events) == events


def test_messages_and_screenings_take_their_order_from_their_data(store):
    receive(store, message(2.5, 1.0), message(0.5, 0.3, "OTHER"))
    morning(store, 1, NEAR, primaries=THEIRS)
    tracked = orbsieve.tracked_events(store)
    assert tracked.updates["source"].to_list() == ["CDM OTHER", "screening", "CDM CSPOC"]
    event = only_event(store)
    assert (event["status"], event["level"], event["miss_km"]) == (
        "fallen",
        "green",
        pytest.approx(1),
    )
    assert (event["standing_level"], event["standing_source"]) == ("red", "CDM OTHER")
    receive(store, message(2.7, 1.0, "OTHER"))
    assert only_event(store)["standing_source"] == "screening"


def test_a_providers_red_stands_though_a_screening_finds_nothing(store):
    receive(store, message(0.5))
    morning(store, 1, AWAY)
    event = only_event(store)
    assert (event["status"], event["standing_level"]) == ("gone", "red")


def test_a_message_beyond_the_threshold_is_not_gone(store):
    receive(store, message(0.5, miss_km=12))
    morning(store, 1, AWAY)
    assert only_event(store)["status"] == "new"


def test_nothing_replaces_an_undated_message(store):
    with pytest.warns(orbsieve.OrbsieveWarning, match="CREATION_DATE is missing"):
        receive(store, message(None))
    morning(store, 1, AWAY)
    assert only_event(store)["status"] == "new"
    receive(store, message(2, 1.0))
    assert only_event(store)["standing_level"] == "red"


def test_levels_are_those_of_whoever_asks(store):
    morning(store, 0, NEAR)
    levels = [only_event(store, levels=each)["level"] for each in (None, "1e-6,1e-9", (0.1, 0.01))]
    assert levels == ["yellow", "red", "green"]


def test_names_may_change(store):
    morning(store, 0, NEAR)
    renamed = catalog(1, NEAREST).elements.with_columns(name=pl.col("name") + " II")
    morning(store, 1, None, replace(catalog(1, NEAREST), elements=renamed))
    assert only_event(store, primaries="MINE")["name_1"] == "MINE II"
