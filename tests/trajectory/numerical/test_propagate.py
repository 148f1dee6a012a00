import sys
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest
from orbits import EPOCH, catalog_of

import orbsieve
from orbsieve.earth.frames import from_teme, to_teme
from orbsieve.support.times import Window
from orbsieve.trajectory.numerical import cache, numerical_catalog
from orbsieve.trajectory.numerical import propagate as propagation
from orbsieve.trajectory.numerical.forces import BALLISTIC_M2_KG_PER_BSTAR
from orbsieve.trajectory.trajectories import Trajectories

hy = pytest.importorskip("heyoka")

ANGLES_DEG = np.array([[10, 100, 200, 300], [40, 130, 220, 310], [0, 90, 180, 270]])
SHORT = Window(EPOCH, 0.05)


@pytest.fixture(autouse=True)
def paths(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    return tmp_path / "paths"


def four_orbits(bstar=1e-4):
    """Low, sun-synchronous, transfer and geostationary."""
    heights_km = [300, 700, 250, 35780], [320, 900, 35800, 35790]
    return catalog_of(*heights_km, [51.6, 98.5, 27, 0.1], ANGLES_DEG, bstar)


def states_of(catalog):
    return [ephemeris.segments[0].states_teme for ephemeris in catalog.ephemerides]


@pytest.fixture(scope="module")
def taylor():
    if not hasattr(hy.model, "eo_dynamics"):
        pytest.skip("this heyoka has no model of its own to compare with")
    series = {"iau2006_thresh": 1e-2, "elp2000_thresh": 1e-4, "vsop2013_thresh": 1e-4}
    dynamics = hy.model.eo_dynamics(max_geo_degree=23, max_geo_order=23, Cb=hy.par[0], **series)
    return hy.taylor_adaptive_batch(dynamics, np.zeros((6, 4)), tol=1e-11, compact_mode=True)


@pytest.mark.parametrize(("drag", "tolerance_km"), [(False, 1e-3), (True, 0.05)])
def test_agrees_with_heyokas_own_model_and_integrator(taylor, drag, tolerance_km):
    """Nothing but the coefficients is shared: not the frames, Sun, Moon or method."""
    catalog, window = four_orbits(), Window(EPOCH, 1.0)
    ours = Trajectories.of(numerical_catalog(catalog, window, drag=drag), window)
    start_teme = Trajectories.of(catalog, window).states(range(4), 0)
    taylor.state[:] = from_teme("GCRF", [window.start_us], start_teme).T
    taylor.pars[:] = 1e-4 * BALLISTIC_M2_KG_PER_BSTAR * drag
    tt_s = (EPOCH - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds() + 37 + erfa.TTMTAI
    taylor.set_time(tt_s)
    time_s = 86_333.0  # between two samples
    taylor.propagate_until(tt_s + time_s)

    expected = to_teme("GCRF", [window.start_us + int(time_s * 1e6)], taylor.state.T)
    errors_km = np.linalg.norm((ours.states(range(4), time_s) - expected)[:, :3], axis=1)
    assert errors_km.max() < tolerance_km
    if drag:
        free = Trajectories.of(numerical_catalog(catalog, window), window)
        assert (
            np.linalg.norm(free.states([0], time_s)[0, :3] - expected[0, :3]) > 200 * tolerance_km
        )


def test_a_later_run_propagates_only_what_is_new_or_damaged(paths, monkeypatch):
    catalog, counts, integrate = four_orbits(), [], propagation.integrate
    monkeypatch.setattr(
        propagation, "integrate", lambda s, *rest: counts.append(len(s)) or integrate(s, *rest)
    )
    part = states_of(numerical_catalog(catalog.take([1, 3]), SHORT))
    whole = states_of(numerical_catalog(catalog, SHORT))
    next(paths.glob("*/*.npy")).write_bytes(b"\x93NUMPY cut short")
    again = states_of(numerical_catalog(catalog, SHORT))
    numerical_catalog(catalog, SHORT, drag=True)
    numerical_catalog(catalog, Window(EPOCH, 0.06))

    assert counts == [2, 2, 1, 4, 4]
    np.testing.assert_array_equal(whole[1::2], part)
    np.testing.assert_allclose(again, whole, rtol=0, atol=1e-9)


def test_batches_keep_their_objects_and_report_progress(monkeypatch):
    monkeypatch.setattr(propagation, "BATCH_OBJECTS", 1)
    catalog, steps = four_orbits(), []
    made = numerical_catalog(catalog, SHORT, threads=2, progress=lambda _, *n: steps.append(n))
    assert made.ids.tolist() == catalog.ids.tolist()
    assert steps == [(done, 4) for done in range(5)]
    sgp4 = Trajectories.of(catalog, SHORT).states(range(4), SHORT.duration_s)
    assert abs(np.array(states_of(made))[:, -1] - sgp4).max() < 20


def test_old_windows_are_dropped_and_an_unusable_cache_does_no_harm(paths, monkeypatch):
    monkeypatch.setattr(cache, "KEPT_BYTES", 0)
    expected = states_of(numerical_catalog(four_orbits(), SHORT))
    numerical_catalog(four_orbits(), Window(EPOCH, 0.01))
    (kept,) = paths.iterdir()
    monkeypatch.setattr(cache, "cache_folder", lambda: next(kept.iterdir()))  # a file
    np.testing.assert_allclose(states_of(numerical_catalog(four_orbits(), SHORT)), expected)


def test_a_reentry_ends_the_path_and_is_reported():
    catalog = catalog_of([180, 500], [190, 500], 53, ANGLES_DEG[:, :2], bstar=2e-3)
    with pytest.warns(UserWarning, match="OBJECT 1|object 1"):
        found = orbsieve.screen(catalog, EPOCH, 1, propagator="numerical", drag=True)
    assert [gap["id"] for gap in found.summary["uncovered"]] == [1]
    made = numerical_catalog(catalog, Window(EPOCH, 1), drag=True)
    assert made.ephemerides[0].warnings[0].startswith("object 1 re-enters at about 2025-03-01T")
    falling, staying = states_of(made)
    assert np.isfinite(falling).all()
    assert len(falling) < len(staying)
    assert 100 < np.linalg.norm(falling[-1, :3]) - 6378.135 < 130


def test_an_object_that_sgp4_has_lost_gets_no_path():
    catalog = catalog_of([150, 500], [160, 500], 53, ANGLES_DEG[:, :2], bstar=[0.05, 0])
    made = numerical_catalog(catalog, Window(datetime(2025, 4, 1, tzinfo=UTC), 1e-3))
    assert [len(ephemeris.segments) for ephemeris in made.ephemerides] == [0, 1]


def test_a_window_beyond_heyokas_tables_uses_their_last_values():
    window = Window(datetime(2090, 1, 1, tzinfo=UTC), 0.05)
    made = numerical_catalog(four_orbits(0.0).take([1]), window, drag=True)
    assert made.ephemerides[0].segments[0].usable_us[1] == window.start_us + 4320 * 10**6
    assert "space weather ends" in made.ephemerides[0].warnings[0]


def test_a_numerical_screening_finds_what_sampling_its_paths_does():
    catalog = catalog_of(700, 700, [50, 100], np.zeros((3, 2)))
    window = Window(datetime(2025, 2, 28, 23, 50, tzinfo=UTC), 0.02)
    found = orbsieve.screen(catalog, window.start, window.days, 50, propagator="numerical")
    times_s = np.arange(590, 610, 1e-3)
    states = Trajectories.of(numerical_catalog(catalog, window), window).states([[0], [1]], times_s)
    miss_km = np.linalg.norm(states[0, :, :3] - states[1, :, :3], axis=1).min()
    assert found.events["miss_km"].to_list() == [pytest.approx(miss_km, abs=1e-3)]


def test_without_heyoka_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "heyoka", None)
    with pytest.raises(orbsieve.OrbsieveError, match=r"pip install .*\[numerical\]"):
        numerical_catalog(four_orbits(), SHORT)
