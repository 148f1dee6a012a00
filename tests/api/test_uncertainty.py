"""Learning errors, storing them, and using them."""

import json

import avoidance_scenes as scenes
import numpy as np
import polars as pl
import pytest

import orbsieve
from orbsieve import Catalog, InputError, OptionError, OrbsieveWarning
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.cli.main import run
from orbsieve.risk.uncertainty.learned.differences import History

NOW, LATER = "2026-01-01T06:00", "2026-01-04"


@pytest.fixture(scope="module")
def history():
    return orbsieve.synthetic_history(1200, seed=2)


@pytest.fixture(scope="module")
def model(history):
    return orbsieve.learn_uncertainty(history)


def sigmas(catalog, ids, time, model):
    found = orbsieve.covariances(catalog, ids, time, uncertainty=model)
    return np.sqrt(found.diagonal(axis1=1, axis2=2)[:, :3])


def test_a_long_lead_is_no_radial_error(history):
    one = history.elements.filter(pl.col("eccentricity") > 0.5).head(1)
    ahead = one.with_columns(pl.col("mean_anomaly_deg") + 0.5)
    both = History.of(pl.concat([one, ahead]))
    found = both.differences(
        np.array([0]), np.array([1]), both.time_at_s(np.radians(one["perigee_deg"][0] + 60))
    )
    assert found.in_track[0] > 50
    assert found.height[0] > 50
    assert abs(found.radial[0]) < 0.1


def test_manoeuvres_are_told_from_behaviour_alone(history, model):
    burns = history.elements["name"].str.contains("SHELL|RAISING")
    flags = model.objects["manoeuvres"].fill_null(False)
    assert flags.filter(burns).mean() > 0.85
    assert flags.filter(~burns).mean() < 0.01
    nameless = Catalog.of(
        history.element_sets.with_columns(name=pl.lit(""), id=pl.col("id") + 9000)
    )
    again = orbsieve.learn_uncertainty(nameless).objects
    assert again.drop("identity").equals(model.objects.drop("identity"))


def test_one_bad_set_is_no_manoeuvre_and_moves_no_sigma_far(history, model):
    id = history.elements.filter(pl.col("name").str.contains("LOW"))["id"][0]
    is_bad = (pl.col("id") == id) & (pl.int_range(pl.len()).over("id") == 4)
    spoiled = history.element_sets.with_columns(pl.col("mean_motion_rev_day") + 0.3 * is_bad)
    learned = orbsieve.learn_uncertainty(Catalog.of(spoiled))
    assert learned.objects.filter(identity=str(id))["manoeuvres"][0] is False
    assert (sigmas(history, id, LATER, learned) < 2.5 * sigmas(history, id, LATER, model)).all()


def test_nothing_after_the_forecast_is_learned_from(history):
    time = "2025-12-28"
    cut, whole = (
        orbsieve.learn_uncertainty(each, as_of=time) for each in (history.as_of(time), history)
    )
    assert cut.objects.equals(whole.objects)
    assert whole.basis.last_epoch.isoformat() < time


def test_a_small_history_leaves_other_objects_with_the_typical_errors(history):
    own = orbsieve.learn_uncertainty(history.select(7))
    with pytest.warns(OrbsieveWarning, match="lacks 3 of the objects"):
        found = sigmas(history, [1, 2, 3], LATER, own)
    np.testing.assert_allclose(found, sigmas(history, [1, 2, 3], LATER, "typical"))


def test_covariances_are_definite_grow_and_keep_their_floor(history, model):
    found = orbsieve.covariances(history, history.ids, LATER, uncertainty=model)
    found = found[~np.isnan(found[:, 0, 0])]
    scales = np.sqrt(found.diagonal(axis1=1, axis2=2))
    assert np.linalg.eigvalsh(found / scales[:, None] / scales[:, :, None]).min() > 0
    ids = history.elements.filter(pl.col("eccentricity") < 0.01)["id"].to_numpy()[:100]
    assert (
        np.nanmin(sigmas(history, ids, LATER, model)[:, 1] / sigmas(history, ids, NOW, model)[:, 1])
        > 0.97
    )
    floored = orbsieve.learn_uncertainty(history, floor_km="0.1,0.47,0.13")
    assert (np.nanmin(sigmas(history, ids, NOW, floored), axis=0) > [0.099, 0.46, 0.128]).all()


def test_fixed_sigmas_and_no_model(history):
    found = orbsieve.covariances(history, [1], NOW, uncertainty=[1, 2, 3])
    np.testing.assert_array_equal(found[0], np.diag([1, 4, 9, 0, 0, 0]))
    with pytest.warns(OrbsieveWarning, match="1 of 1 states have no covariance"):
        assert np.isnan(orbsieve.covariances(history, [1], NOW)).all()


@pytest.mark.parametrize(
    ("time", "warning"), [("2026-02-15", "45 days after its data"), ("2026-01-13", "extrapolated")]
)
def test_use_beyond_the_data_is_warned_of(history, model, time, warning):
    with pytest.warns(OrbsieveWarning, match=warning):
        sigmas(history, history.ids[:20], time, model)
    said = orbsieve.screen(history, time, 0.2, 20, uncertainty=model).summary["warnings"]
    assert any(warning in line for line in said)


def test_events_cdms_and_ephemerides_have_the_same_covariance(history, model, tmp_path):
    result = orbsieve.screen(history, LATER, 0.5, uncertainty=model, sort="probability", top=5)
    events = result.events
    assert set(events["covariance_1"]) == {"assumed:learned"}
    times = events["tca"].dt.replace_time_zone(None).to_numpy()
    columns = events.select(f"sigma_{axis}_2_km" for axis in ("radial", "in_track", "cross_track"))
    np.testing.assert_allclose(columns, sigmas(history, events["id_2"], times, model), rtol=1e-6)
    assert events["manoeuvres_1"].equals(model.objects["manoeuvres"][events["id_1"] - 1])

    paths = result.write_cdms(tmp_path / "cdms")
    assert "ASSUMED covariance" in paths[0].read_text()
    np.testing.assert_allclose(orbsieve.assess_cdms(paths)["pc"], events["pc"], rtol=1e-3)
    for name in ("plan.oem", "plan.itc"):
        path = orbsieve.write_ephemeris(history, 7, tmp_path / name, LATER, 0.1, uncertainty=model)
        assert "assumed" in path.read_text().lower()
        at = f"{LATER}T01:00:20"
        np.testing.assert_allclose(
            sigmas(path, 7, at, None), sigmas(history, 7, at, model), rtol=0.02
        )


@pytest.mark.parametrize("name", ["plan.oem", "plan.xml", "plan.itc"])
def test_an_assumed_covariance_is_not_laundered_by_a_file(tmp_path, name):
    plan, threat, copy = (tmp_path / each for each in (name, "threat.oem", "copy.oem"))
    bare = scenes.catalog(scenes.ephemeris(1, "OURSAT", scenes.SATELLITE, 0, None))
    window = {"start": scenes.START, "days": 0.5}
    orbsieve.write_ephemeris(bare, 1, plan, **window, uncertainty=scenes.OWN_KM)
    orbsieve.write_ephemeris(plan, 1, copy, **window)
    orbsieve.write_ephemeris(scenes.catalog(scenes.THREAT), 2, threat, **window)
    for path in (plan, copy):
        result = orbsieve.screen([path, threat], **window, primaries=1, top=1)
        told = result.events.select("covariance_1", "covariance_2", "level_basis").row(0)
        assert told == ("assumed:ephemeris", "ephemeris", "assumed")
    assert (
        orbsieve.assess_cdms(result.write_cdms(tmp_path / "cdms"))["level_basis"].item()
        == "assumed"
    )
    if name == "plan.oem":
        answer = orbsieve.avoid(threat, plan, **window)
        assert answer.summary["study"]
        assert orbsieve.read_catalog(answer.write_ephemeris(copy)).ephemerides[0].is_assumed


def test_the_command_writes_a_file_that_gives_the_same_errors(history, tmp_path):
    write_catalog(Catalog(history.select(*range(1, 200)).element_sets), sets := tmp_path / "h.csv")
    path = tmp_path / "model.json"
    assert run(["uncertainty", str(sets), "-o", str(path)]) == 0
    assert json.loads(path.read_text())["format_version"] == 2
    direct = sigmas(history, [1, 2, 300], LATER, orbsieve.learn_uncertainty(sets))
    np.testing.assert_array_equal(sigmas(history, [1, 2, 300], LATER, str(path)), direct)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "other"}, "not an uncertainty model"),
        ({"format_version": 3}, "format version 3"),
        ({"classes": []}, "'classes' is missing or damaged"),
        ({"objects": [["1", True, 1, 1, -1, 1, 1, None, None]]}, "'objects'"),
        ({"objects": [["1", True, 1, 1, None, 1, 1, None, None]]}, "'objects'"),
        ({"objects": [["1", True, 1, 1, 1, 1, 1, 15.1, None]]}, "'objects'"),
        ({"objects": [["1", True, 1, 1, 1, 1, 1, 15.1, -2]]}, "'objects'"),
        ({"objects": [["1", True, 1, 1, 1, 1, 1]]}, "'objects'"),
        ({"format_version": 1}, "'objects'"),
        ({"format_version": 1, "objects": [7]}, "'objects'"),
        ({"floor_km": [0, 1, 1]}, "'floor_km'"),
        ({"basis": None}, "'basis'"),
    ],
)
def test_a_damaged_file_is_refused(history, model, tmp_path, change, cause):
    path = model.write(tmp_path / "model.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=cause):
        sigmas(history, 1, NOW, path)


def test_refusals(history, tmp_path):
    with pytest.raises(InputError, match="no history to learn from"):
        orbsieve.learn_uncertainty(orbsieve.synthetic_catalog(20))
    with pytest.raises(OptionError, match="three sigmas"):
        orbsieve.learn_uncertainty(history, floor_km="1,2")
    with pytest.raises(InputError, match=r"absent\.json"):
        sigmas(history, 1, NOW, str(tmp_path / "absent.json"))
