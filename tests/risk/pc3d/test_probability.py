import numpy as np
import pytest
from risk.encounters import (
    RATE_RAD_S,
    SPEED_KM_S,
    coast,
    covariance_ric,
    crossing,
    random_encounters,
)

from orbsieve.earth.frames import for_states, ric_axes
from orbsieve.risk.pc2d.probability import probability_2d
from orbsieve.risk.pc3d.orbit import uncertain_orbit
from orbsieve.risk.pc3d.probability import probability_3d


def both(states, sigmas_km, radius_km):
    covariances = np.array([covariance_ric(s, *k) for s, k in zip(states, sigmas_km, strict=True)])
    pc_2d = probability_2d(states[None], covariances[None], np.array([radius_km]))
    return pc_2d, probability_3d(states, covariances, radius_km)


def sampled(states, sigmas_km, count):
    """Small errors of each orbit, then a lead along the orbit that results."""
    rng = np.random.default_rng(1)
    samples = []
    for state, (radial_km, in_track_km, cross_track_km) in zip(states, sigmas_km, strict=True):
        small = covariance_ric(state, radial_km, 0, cross_track_km)
        errors = rng.multivariate_normal(np.zeros(6), small, count) @ for_states(ric_axes(state))
        lead_s = rng.normal(size=(count, 1)) * in_track_km / np.linalg.norm(state[3:])
        samples.append(coast(state + errors, lead_s, steps=2))
    return np.array(samples)


@pytest.mark.parametrize(
    "state",
    [
        [7000, 0, 0, 0, -SPEED_KM_S, 0],  # circular, equatorial and retrograde
        [-3000, 6000, 2000, -7, -1, 6],
        [20_000, 30_000, -9000, -2, -0.5, 1],
    ],
)
def test_the_orbit_follows_two_body_motion(state):
    state = np.array(state, dtype=float)
    covariance = covariance_ric(state, 0.01, 0.1, 0.02)
    orbit = uncertain_orbit(state, covariance, in_ric=True)
    states, slopes = orbit.linearised(np.zeros((2, 6)), np.array([0.0, 900.0]))
    np.testing.assert_allclose(states, [state, coast(state, 900, steps=300)], rtol=0, atol=1e-6)
    in_ric = for_states(ric_axes(state)) @ slopes[0]
    np.testing.assert_allclose(in_ric @ in_ric.T, covariance, rtol=0, atol=1e-10)


def test_a_bent_encounter_agrees_with_monte_carlo():
    states = crossing(1.0, radial_km=0.02, lead_km=110, faster=1.3)
    sigmas_km, radius_km = [(0.02, 1, 0.05), (0.02, 70, 0.05)], 0.3
    pairs = sampled(states, sigmas_km, 150_000)
    for reach_km in (np.inf, 3, 1):
        position, velocity = np.split(pairs[1] - pairs[0], 2, axis=1)
        time_s = -np.vecdot(position, velocity) / np.vecdot(velocity, velocity)
        near = np.linalg.norm(position + velocity * time_s[:, None], axis=1) < reach_km
        pairs = coast(pairs[:, near], time_s[near, None], steps=1)
    hits = (np.linalg.norm((pairs[1] - pairs[0])[:, :3], axis=1) < radius_km).sum()
    pc_2d, curved = both(states, sigmas_km, radius_km)
    assert curved * 150_000 == pytest.approx(hits, abs=3 * np.sqrt(hits))
    assert pc_2d.curvilinear[0]
    assert pc_2d.pc[0] < curved / 2


def test_a_slow_encounter_agrees_with_monte_carlo():
    states = crossing(0.00002, radial_km=0.05)
    sigmas_km, radius_km = [(0.02, 0.1, 0.02)] * 2, 0.02
    pairs = coast(sampled(states, sigmas_km, 6000), -np.pi / RATE_RAD_S, steps=100)
    entries, was_inside = 0, np.zeros(6000, bool)
    for _ in range(300):
        inside = np.linalg.norm((pairs[1] - pairs[0])[:, :3], axis=1) < radius_km
        entries, was_inside = entries + (inside & ~was_inside).sum(), inside
        pairs = coast(pairs, 2 * np.pi / RATE_RAD_S / 299, steps=1)
    pc_2d, curved = both(states, sigmas_km, radius_km)
    assert curved * 6000 == pytest.approx(entries, abs=3 * np.sqrt(entries))
    assert pc_2d.slow[0]


@pytest.mark.parametrize("radius_km", [0.001, 0.03, 0.3])
def test_where_lines_are_straight_the_two_methods_agree(radius_km):
    states = crossing(2.0, radial_km=radius_km)
    pc_2d, curved = both(states, [(0.004, 0.2, 0.003)] * 2, radius_km)
    assert curved == pytest.approx(pc_2d.pc[0], rel=0.01)
    assert not pc_2d.doubtful[0]


@pytest.mark.parametrize("size", [3, 6])
def test_what_is_not_doubted_is_right(size):
    states, covariances, radii_km = random_encounters(100, seed=size)
    covariances = covariances[..., :size, :size]
    pc_2d = probability_2d(states, covariances, radii_km)
    curved = np.array(list(map(probability_3d, states, covariances, radii_km)))
    wrong = ~np.isclose(pc_2d.pc, curved, rtol=0.1, atol=1e-12)
    assert not (wrong & ~pc_2d.doubtful).any()
    assert wrong.sum() >= 3
    assert pc_2d.doubtful.sum() <= 40


def test_an_orbit_that_escapes_has_no_pc_3d():
    states = crossing(1.0) * [1, 1, 1, 2, 2, 2]
    assert np.isnan(probability_3d(states, np.array([np.eye(3)] * 2), 0.01))
