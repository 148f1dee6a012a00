import json
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scene import COUNT, DECAYING, DOCKED, FLEET, FORMATION, START, scene, write_scene

from orbsieve.api.screen import screen
from orbsieve.support.errors import OptionError

CATALOG = scene()
PAIR_IN_FLEET = [pl.col(id).is_in(FLEET) for id in ("id_1", "id_2")]


@pytest.fixture(scope="module")
def whole():
    return screen(CATALOG, days=2, threads=1)


def encounters(events):
    """Whichever object comes first."""
    ids = ("id_1", "id_2")
    low, high = pl.min_horizontal(ids).alias("low"), pl.max_horizontal(ids).alias("high")
    return events.select(low, high, pl.col("miss_km").round(4)).sort(pl.all())


def test_a_pair_that_stays_together_is_one_row_across_slices(whole):
    slow = whole.events.filter(kind="slow").sort("id_1")
    assert slow.select("id_1", "id_2").rows() == [DOCKED, FORMATION]
    assert slow.select("entry", "exit").unique().rows() == [(START, START + timedelta(days=2))]
    assert whole.events["tca"].is_sorted()
    assert len(whole.events) > 200


def test_the_summary_is_json_and_accounts_for_the_run(whole):
    summary = whole.summary
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    assert summary["settings"]["start"] == "2025-03-01T00:00:00.000000Z"
    assert (summary["objects"], summary["events"]) == (COUNT, len(whole.events))
    assert (summary["slow_events"], summary["warnings"]) == (2, [])
    (ended,) = summary["ended"]
    assert ended["id"] == DECAYING
    assert summary["settings"]["start"] < ended["time"] < summary["settings"]["end"]
    assert list(summary["funnel"])[:2] == ["pairs", "after_occupancy"]


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_change_nothing(whole, threads):
    again = screen(CATALOG, days=2, threads=threads)
    assert_frame_equal(again.events, whole.events, check_exact=True)
    assert again.summary == whole.summary


def test_primaries_come_first_and_get_all_their_events(whole):
    fleet = screen(CATALOG, days=2, primaries="FLEET-*")
    assert fleet.events["id_1"].is_in(FLEET).all()
    assert fleet.summary["settings"]["primaries"] == list(FLEET)
    wanted = whole.events.filter(pl.any_horizontal(PAIR_IN_FLEET))
    assert_frame_equal(encounters(fleet.events), encounters(wanted), abs_tol=2e-4)

    others = screen(CATALOG, days=2, primaries=FLEET, exclude_fleet=True).events
    assert 0 < len(others) == len(wanted.filter(~pl.all_horizontal(PAIR_IN_FLEET))) < len(wanted)


def test_cut_offs_and_orders(whole):
    passes = whole.events.filter(kind="pass")
    closest = screen(CATALOG, days=2, top=5, exclude_slow=True)
    assert_frame_equal(closest.events, passes.sort("miss_km").head(5))
    assert (closest.summary["events"], closest.summary["events_found"]) == (5, len(whole.events))

    near = screen(CATALOG, days=2, max_miss_km=1.5).events
    assert_frame_equal(near, whole.events.filter(pl.col("miss_km") <= 1.5))

    likely = screen(CATALOG, days=2, min_pc=1e-4, sort="probability").events
    wanted = whole.events.filter(pl.col("pc_max") >= 1e-4).sort("pc_max", descending=True)
    assert_frame_equal(likely, wanted)
    assert 2 < len(likely) < len(whole.events)


def test_a_spherical_volume_is_the_threshold(whole):
    with pytest.warns(UserWarning, match="takes the place"):
        sphere = screen(CATALOG, days=2, threshold_km=1, volume=(5, 5, 5), volume_shape="ellipsoid")
    assert_frame_equal(encounters(sphere.events), encounters(whole.events), abs_tol=2e-4)


def test_what_could_pass_for_safety_is_a_warning(tmp_path):
    path = write_scene(tmp_path)
    path.write_text(path.read_text().replace("2 00200 ", "2 00201 "))
    with pytest.warns(UserWarning) as caught:
        result = screen(path, start=START, days=2, primaries=DECAYING)
    skipped, ended = (str(warning.message) for warning in caught)
    assert skipped.startswith(f"skipped {path}, line ")
    assert ended.startswith(f"primary {DECAYING} OBJECT {DECAYING} ends at 2025-03-0")
    assert result.summary["warnings"] == [skipped, ended]
    assert result.summary["rejected"][0]["source"] == str(path)

    with pytest.warns(UserWarning, match="92 days before the window"):
        screen(CATALOG, start=date(2025, 6, 1), days=0.01)


def test_one_object_gives_an_empty_result_that_can_be_written(whole, tmp_path):
    with pytest.warns(UserWarning, match="no pair"):
        result = screen(CATALOG.take([0]), days=1)
    assert result.events.schema == whole.events.schema
    result.write(tmp_path / "events.csv", format="socrates")
    result.write_report(tmp_path / "report.html")
    assert len((tmp_path / "events.csv").read_text().splitlines()) == 1
    assert result.write_cdms(tmp_path / "cdm") == []


def test_cdms_are_written_for_rows_of_the_users_choice(whole, tmp_path):
    chosen = whole.events.filter(kind="pass").sort("miss_km", descending=True).head(3)
    for path, miss_km in zip(whole.write_cdms(tmp_path, chosen), chosen["miss_km"], strict=True):
        lines = [line.split() for line in path.read_text().splitlines()]
        xyz = [float(words[2]) for words in lines if words[:1] in (["X"], ["Y"], ["Z"])]
        assert np.linalg.norm(np.subtract(xyz[:3], xyz[3:])) == pytest.approx(miss_km, abs=1e-5)
    with pytest.raises(OptionError, match="rows of this screening"):
        whole.write_cdms(tmp_path, chosen.with_columns(id_1=99_999))


@pytest.mark.parametrize(
    "wrong",
    [
        {"days": "7"},
        {"days": float("nan")},
        {"threshold_km": 0},
        {"threshold_km": None},
        {"start": 2025},
        {"threads": 1.5},
        {"method": "fast"},
        {"sort": "miss"},
        {"top": True},
        {"volume": (1, 2)},
        {"volume": 5},
    ],
)
def test_a_senseless_argument_is_refused_before_the_catalogue_is_read(wrong):
    with pytest.raises(OptionError):
        screen("no such file", **wrong)
