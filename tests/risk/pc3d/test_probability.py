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
from orbsieve.risk.pc3d.orbit import ORBITS, linearise, set_orbit
from orbsieve.risk.pc3d.probability import probability_3d


def both(states, sigmas_km, radius_km):
    covariances = np.array([covariance_ric(s, *k) for s, k in zip(states, sigmas_km, strict=True)])
    given = states[None], covariances[None], np.array([radius_km])
    return probability_2d(*given), probability_3d(*given).pc[0]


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
    orbits = np.zeros(1, ORBITS).view(np.recarray)[0]
    assert set_orbit(orbits, 0, state, covariance, True)
    np.testing.assert_allclose(np.ravel(linearise(orbits, 0, 0.0)), state, rtol=0, atol=1e-6)
    in_ric = for_states(ric_axes(state)) @ orbits.slopes[0].T
    np.testing.assert_allclose(in_ric @ in_ric.T, covariance, rtol=0, atol=1e-10)
    later = np.ravel(linearise(orbits, 0, 900.0))
    np.testing.assert_allclose(later, coast(state, 900, steps=300), rtol=0, atol=1e-6)

    def state_with(errors):
        orbits.errors[0] = errors
        return np.ravel(linearise(orbits, 0, 900.0))

    far = np.array([3, -2, 1, 2, -1, 3]) * 3000.0
    differences = [(state_with(far + step) - state_with(far - step)) / 2 for step in np.eye(6)]
    state_with(far)
    np.testing.assert_allclose(orbits.slopes[0], differences, rtol=1e-5, atol=1e-10)


def test_a_curvilinear_encounter_agrees_with_monte_carlo():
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
    assert not pc_2d.invalid[0]


@pytest.mark.parametrize("size", [3, 6])
def test_where_the_2d_method_is_called_valid_it_is_right(size):
    states, covariances, radii_km = random_encounters(100, seed=size)
    covariances = covariances[..., :size, :size]
    pc_2d = probability_2d(states, covariances, radii_km)
    curved = probability_3d(states, covariances, radii_km, shortcut=False).pc
    wrong = ~np.isclose(pc_2d.pc, curved, rtol=0.1, atol=1e-12)
    assert not (wrong & ~pc_2d.invalid).any()
    assert wrong.sum() >= 3
    assert pc_2d.invalid.sum() <= 40


def test_an_orbit_that_escapes_has_no_pc_3d():
    states = crossing(1.0) * [1, 1, 1, 2, 2, 2]
    assert np.isnan(probability_3d(states[None], np.array([[np.eye(3)] * 2]), np.ones(1)).pc[0])


@pytest.mark.parametrize(("size", "stretch"), [(3, 1), (6, 1), (6, 5)])
def test_the_shortcut_agrees_with_the_integral_over_time(size, stretch):
    """With in-track sigmas of up to 100 km, times the stretch."""
    states, covariances, radii_km = random_encounters(150, seed=size + stretch)
    given = states, covariances[..., :size, :size] * stretch**2, radii_km
    quick, integrated = (probability_3d(*given, shortcut=each).pc for each in (True, False))
    np.testing.assert_allclose(quick, integrated, rtol=0.03, atol=1e-20, equal_nan=False)
    assert (quick != integrated).sum() > 90


def test_the_shares_of_adjoining_spans_add_up():
    states = crossing(0.00002, radial_km=0.05)
    covariances = np.array([covariance_ric(state, 0.02, 0.1, 0.02) for state in states])
    spans_s = np.array([[-9000.0, 0], [0, 1000], [-9000, 1000], [0, 0]])
    found = probability_3d(
        np.array([states] * 4), np.array([covariances] * 4), np.full(4, 0.02), spans_s
    )
    assert found.share[0] + found.share[1] == pytest.approx(found.share[2], rel=1e-3)
    assert found.share[3] == 0 < found.share[1] < found.pc[1]
    np.testing.assert_allclose(found.pc, found.pc[3], rtol=1e-3)


def test_a_covariance_of_the_position_alone_may_collapse_on_the_way():
    """Without velocity errors, the cross-track sigma of neighbours is zero a quarter orbit on."""
    rng = np.random.default_rng(0)
    states = np.array([crossing(1e-6, radial_km=0.0)] * 300)
    offsets = rng.normal(size=(300, 3)) * [0.2, 0.5, 0.05]
    states[:, 1] = states[:, 0] + np.c_[offsets, -RATE_RAD_S * offsets[:, [1, 0, 2]] * [1, 1, 0.1]]
    covariances = np.broadcast_to(np.diag([0.1, 0.3, 0.1]) ** 2, (300, 2, 3, 3))
    found = probability_3d(states, covariances, np.full(300, 0.01))
    assert np.isfinite(found.pc).all()
    assert np.median(found.pc) > 1e-5
