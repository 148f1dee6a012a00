import numpy as np
import pytest
from risk.encounters import RATE_RAD_S, coast, covariance_ric, crossing

from orbsieve.earth.frames import for_states, ric_axes
from orbsieve.risk.pc3d.clearance import clear_until_s
from orbsieve.risk.pc3d.orbit import ORBITS, set_orbit
from orbsieve.risk.pc3d.peak import find_peak

RADIUS_KM, SIGMAS = 0.01, 6.0
HALF_ORBIT_S = np.pi / RATE_RAD_S


def orbits_of(states, covariances):
    orbits = np.zeros(1, ORBITS).view(np.recarray)[0]
    for side in range(2):
        assert set_orbit(orbits, side, states[side], covariances[side], True)
    return orbits


def sigmas_at(orbits, time_s):
    orbits.errors[:] = 0.0
    return find_peak(orbits, time_s, RADIUS_KM, False).sigmas


@pytest.mark.parametrize(("size", "faster"), [(3, 1.0), (6, 1.0), (6, 1.25)])
def test_no_likely_collision_is_skipped(size, faster):
    """Neighbours that come close at some time, seen from up to half an orbit away."""
    rng, skipped_s, cut_short = np.random.default_rng(size), [], 0
    for _ in range(25):
        own = crossing(1e-6)[0] * np.repeat([1, faster], 3)
        offset = np.r_[rng.normal(size=3) * 0.4, rng.normal(size=3) * 10 ** rng.uniform(-3.3, -2)]
        meeting_s = rng.uniform(-1, 1) * HALF_ORBIT_S
        states = coast(np.array([own, own + offset @ for_states(ric_axes(own))]), -meeting_s, 200)
        sigmas_km = 10 ** rng.uniform([-2, -1.5, -2], [-1, -0.3, -1])
        orbits = orbits_of(states, [covariance_ric(s, *sigmas_km)[:size, :size] for s in states])
        end_s = np.copysign(HALF_ORBIT_S, meeting_s)
        clear_s = clear_until_s(orbits, 0.0, end_s, RADIUS_KM, SIGMAS)
        skipped_s.append(abs(clear_s))
        cut_short += clear_s != end_s
        if clear_s:
            assert not any(sigmas_at(orbits, t) < SIGMAS for t in np.linspace(0, clear_s, 40))
    assert np.mean(skipped_s) > 300
    assert cut_short > 5


def test_a_covariance_that_collapses_is_no_obstacle():
    states = crossing(1e-4, lead_km=5)
    orbits = orbits_of(states, [np.diag([0.1, 0.3, 0.1]) ** 2] * 2)
    assert clear_until_s(orbits, 0.0, HALF_ORBIT_S, RADIUS_KM, SIGMAS) == HALF_ORBIT_S
