"""What a result gives for one event, and how a notebook shows it."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from scene import FORMATION, HOSTILE, START, scene

import orbsieve


@pytest.fixture(scope="module")
def result():
    return orbsieve.screen(scene(), START, days=1, uncertainty=(0.2, 0.2, 0.2))


@pytest.fixture
def axes():
    return pytest.importorskip("matplotlib.figure").Figure().subplots()


@pytest.fixture(scope="module")
def a_pass(result):
    return result.events.filter(kind="pass").sort("miss_km").head(1)


@pytest.mark.parametrize("frame", ["GCRF", "TEME"])
def test_an_events_states_are_those_of_its_objects(result, frame):
    row = result.events.row(-1, named=True)
    expected = orbsieve.states(scene(), [row["id_1"], row["id_2"]], row["tca"], frame=frame)
    np.testing.assert_allclose(result.states(-1, frame=frame), expected, atol=1e-6)
    assert np.linalg.norm(expected[1, :3] - expected[0, :3]) == pytest.approx(row["miss_km"])


def test_the_encounter_plane_has_the_miss_and_the_combined_sigma(result, a_pass, axes):
    assert result.plot_encounter_plane(a_pass, axes) is axes
    miss_km = axes.lines[1].get_xydata()[0]
    assert np.hypot(*miss_km) == pytest.approx(a_pass["miss_km"][0], abs=1e-5)
    assert miss_km[1] == pytest.approx(a_pass["radial_km"][0], abs=1e-3)
    one_sigma, *_, hard_body = (patch.get_xy() for patch in axes.patches)
    np.testing.assert_allclose(np.hypot(*(one_sigma - miss_km).T), 0.2 * 2**0.5)
    np.testing.assert_allclose(np.hypot(*hard_body.T), 0.01)


@pytest.mark.parametrize("kind", ["pass", "slow"])
def test_the_separation_is_least_at_the_closest_approach(result, a_pass, axes, kind):
    event = a_pass if kind == "pass" else result.events.filter(id_1=FORMATION[0], kind="slow")
    distances_km = result.plot_separation(event, axes).lines[0].get_ydata()
    assert np.nanmin(distances_km) == pytest.approx(event["miss_km"][0], abs=1e-4)
    assert np.nanmax(distances_km) > 1.5


@pytest.mark.parametrize("event", [10**6, "0", True, pl.DataFrame({"id_1": [1]})])
def test_what_is_no_event_is_refused(result, event):
    with pytest.raises(orbsieve.OptionError):
        result.states(event)


@pytest.mark.parametrize("other", ["elements", "radius"])
def test_rows_of_another_screening_are_refused(result, other, tmp_path):
    sets = scene().elements.with_columns(pl.col("mean_anomaly_deg") + 0.1 * (other == "elements"))
    rows = orbsieve.screen(orbsieve.Catalog(sets), START, days=1, hbr_m=20, top=5).events
    with pytest.raises(orbsieve.OptionError, match="this screening's own"):
        result.write_cdms(tmp_path, rows)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_its_own_rows_are_known_after_a_file(result, suffix, tmp_path):
    result.write(path := tmp_path / f"events.{suffix}")
    assert len(result.write_cdms(tmp_path / "cdms", orbsieve.read_table(path).tail(3))) == 3


def test_a_notebook_shows_names_as_text_and_every_warning():
    found = orbsieve.screen(scene(), START, days=3, primaries=[6, 5])
    page = found._repr_html_()
    assert HOSTILE[6] not in page and "&lt;script&gt;" in page
    assert page.count("<li>") == len(found.summary["warnings"]) > 0
    assert "<table>" not in orbsieve.screen(scene(), START, 0.001, primaries=50)._repr_html_()


@pytest.mark.parametrize("days", [timedelta(hours=24), np.timedelta64(1, "D")])
def test_times_and_durations_in_any_form(result, days):
    start = np.datetime64(START.replace(tzinfo=None), "ns")
    found = orbsieve.screen(scene(), start, days, uncertainty="0.2,0.2,0.2")
    assert found.events.equals(result.events)
    assert list(found.events.to_pandas().columns) == found.events.columns


def test_a_cut_off_beyond_the_threshold_is_a_warning():
    with pytest.warns(orbsieve.OrbsieveWarning, match="cut short by the threshold"):
        orbsieve.screen(scene(), START, 0.01, max_miss_km=50)
