from datetime import timedelta

import numba
import numpy as np
import pytest
from ephemeris_files import START, START_US, ephemeris, fly, segment, sgp4_states

from orbsieve.catalog.ephemerides.model import Covariance
from orbsieve.earth.frames import for_states, ric_axes, transform
from orbsieve.support.times import Window
from orbsieve.trajectory.tables import hermite
from orbsieve.trajectory.tables.covariance import covariances_teme
from orbsieve.trajectory.tables.packed import pack_tables, segment_states, table_state

WINDOW = Window(START, 0.5)
LOW = sgp4_states([0])[0]
ECCENTRIC = np.array([6700, 0, 0, 0, 9, 4.5])


def errors_m(truth, times_s, decimals=12):
    """The greatest errors of position and velocity, the ends of the table included."""
    at_s = np.linspace(times_s[0], times_s[-1], 3001).round(3)
    table = segment(times_s, truth(times_s).round(decimals))
    found = segment_states(table, START_US + np.rint(at_s * 1e6).astype(np.int64))
    return 1e3 * np.linalg.norm((found - truth(at_s)).reshape(-1, 2, 3), axis=2).max(axis=0)


@pytest.mark.parametrize(
    "orbit",
    [(15.5, 0.001, 1e-4), (15.9, 0.002, 5e-3), (2.006, 0.72, 0), (5.4, 0.5, 1e-4), (1, 0, 0)],
)
def test_sgp4_every_minute_although_its_velocity_is_no_derivative(orbit):
    assert errors_m(lambda t: sgp4_states(t, *orbit), np.arange(0, 43201.0, 60))[0] < 0.1


@pytest.mark.parametrize("state", [LOW, ECCENTRIC])
@pytest.mark.parametrize("step_s", [1, 60, 240, 1800])
@pytest.mark.parametrize("count", [2, 3, 12])
def test_short_and_coarse_tables(state, step_s, count):
    times_s = np.arange(float(count)) * step_s
    position_m, velocity_m_s = errors_m(fly(state, 0, times_s[-1]), times_s)
    assert position_m < (1 if step_s > 240 else 0.2)
    assert velocity_m_s < 0.01


@pytest.mark.parametrize("seed", range(5))
def test_uneven_steps_do_not_magnify_rounding(seed):
    times_s = np.cumsum(np.random.default_rng(seed).choice([0.01, 2, 60, 240], 60)).round(2)
    assert errors_m(fly(LOW, 0, times_s[-1]), times_s, decimals=6)[0] < 0.1


def test_thrust():
    assert errors_m(fly(LOW, 0, 300, thrust_km_s2=1e-4), np.arange(0, 301.0, 60))[0] < 0.01


@pytest.mark.parametrize("burn_s", np.linspace(1201, 1259, 9))
def test_a_burn_inside_a_segment_disturbs_only_its_own_step(burn_s):
    before = fly(LOW, 0, burn_s)
    after = fly(before(burn_s) + np.r_[0, 0, 0, 1e-3, 0, 0], burn_s, 2400)
    times_s = np.arange(0, 2401.0, 60)
    table = segment(times_s, np.vstack([before(times_s[:21]), after(times_s[21:])]))
    at_s = np.arange(30.0, 2400, 60)
    found = segment_states(table, START_US + (at_s * 1e6).astype(np.int64))
    errors_km = abs(found - np.vstack([before(at_s[at_s < burn_s]), after(at_s[at_s >= burn_s])]))
    assert np.delete(errors_km[:, :3], 20, axis=0).max() < 1e-5
    assert errors_km[20, :3].max() < 0.15 * 60 * 1e-3


def test_segments_answer_for_their_usable_time_alone():
    times_s = np.arange(0, 601.0, 60)
    parts = [
        segment(
            times_s,
            sgp4_states(times_s) + 10 * k,
            usable_us=(START_US + a * 10**6, START_US + b * 10**6),
        )
        for k, (a, b) in enumerate([(30, 200), (200, 300), (400, 600)])
    ]
    tables = pack_tables([ephemeris(), ephemeris(*parts)], WINDOW)
    at_s = [29.99, 30, 199.99, 200, 300, 300.01, 400, 600, 600.01]
    found = [table_state(tables, 1, t)[0][0] for t in at_s] - sgp4_states(at_s)[:, 0]
    np.testing.assert_allclose(found, [np.nan, 0, 0, 10, 10, np.nan, 20, 20, np.nan], atol=1e-4)
    assert np.isnan(table_state(tables, 0, 100.0)).all()


def test_a_window_keeps_only_what_it_needs_and_changes_nothing():
    times_s = np.arange(0, 43201.0, 60)
    plans = [ephemeris(segment(times_s, sgp4_states(times_s)))]
    whole = pack_tables(plans, WINDOW)
    part = pack_tables(plans, Window(START + timedelta(seconds=6010), 600 / 86400))
    assert len(part.knots) < 25
    for time_s in (0, 20, 600):
        expected = table_state(whole, 0, time_s + 6010)
        np.testing.assert_allclose(table_state(part, 0, time_s), expected, rtol=0, atol=1e-8)
    assert numba.typeof(pack_tables((), WINDOW)) == numba.typeof(whole)


@pytest.mark.parametrize("axes", ["RIC", "TEME", "TNW"])
def test_a_covariance_turns_with_the_orbit_and_is_not_extrapolated(axes):
    times_s = np.arange(0, 3001.0, 60)
    states = fly(ECCENTRIC, 0, 3000)(times_s)
    ric = ric_axes(states)
    growing = np.diag([1.0, 100, 4, 1e-4, 1e-6, 1e-6]) * (1 + times_s / 600)[:, None, None]
    expected = transform(for_states(ric.mT), growing)
    tangent = states[:, 3:] / np.linalg.norm(states[:, 3:], axis=1)[:, None]
    tnw = np.stack([tangent, np.cross(ric[:, 2], tangent), ric[:, 2]], axis=1)
    given = {"RIC": growing, "TEME": expected, "TNW": transform(for_states(tnw), expected)}[axes]
    times_us = segment(times_s, states).times_us
    covariances = tuple(Covariance(times_us[k], axes, given[k]) for k in (1, 20, 49))

    found = covariances_teme(ephemeris(segment(times_s, states, covariances=covariances)), times_us)
    np.testing.assert_allclose(found[1:-1], expected[1:-1], atol=1e-4)
    assert np.isnan(found[[0, -1]]).all()


@pytest.mark.parametrize("state", [LOW, ECCENTRIC])
def test_one_round_of_gravity_serves_a_short_step(state, monkeypatch):
    times_s = np.array([0.0, hermite.SHORT_STEP_S])
    states, (once, twice, room) = fly(state, 0, 60)(times_s), np.empty((3, 3, hermite.TERMS))
    hermite._follow_gravity(times_s, states, 0, once, room)
    monkeypatch.setattr(hermite, "SHORT_STEP_S", 0)
    hermite._follow_gravity(times_s, states, 0, twice, room)
    assert 0 < np.abs(once - twice).sum() < 1e-6
