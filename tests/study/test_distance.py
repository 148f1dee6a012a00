import numpy as np
import pytest
from orbits import EPOCH, catalog_of, mixed_catalog
from scipy.optimize import least_squares
from scipy.spatial.distance import cdist
from zonal_orbits import kepler_state

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.paths.zonal.field import MU_KM3_S2 as FIELD_MU
from orbsieve.study.distance import least_distance_km, sampled_curve
from orbsieve.study.moid import keplerian_moid_km
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories

DURATION_S = 21_600.0


def state_on(*orbit, **angles):
    """Under SGP4's gravitational parameter."""
    return kepler_state(*orbit, **angles) * np.repeat([1, (MU_KM3_S2 / FIELD_MU) ** 0.5], 3)


def brute_force_km(trajectories, pair):
    """From the nearest samples of every two half hours, polished on SGP4 itself."""
    times_s = np.arange(0, DURATION_S, 15).reshape(12, -1)
    points = [trajectories.states(index, times_s)[..., :3] for index in pair]
    starts = []
    for i, j in np.ndindex(12, 12):
        distances_km = cdist(points[0][i], points[1][j])
        k, m = np.unravel_index(distances_km.argmin(), distances_km.shape)
        starts.append((distances_km[k, m], times_s[i, k], times_s[j, m]))

    def offset_km(both_s):
        return np.subtract(*trajectories.states(pair, both_s)[:, :3])

    options = {"bounds": (0, DURATION_S), "ftol": 1e-12, "xtol": 1e-12, "max_nfev": 30}
    polished = [least_squares(offset_km, start[1:], **options) for start in sorted(starts)[:40]]
    return min(np.linalg.norm(each.fun) for each in polished)


def found_km(trajectories, pair):
    times_s = np.arange(0, DURATION_S + 1, 30)
    return least_distance_km(*(sampled_curve(trajectories.states(k, times_s), 30) for k in pair))


@pytest.mark.parametrize("pair", np.arange(12).reshape(-1, 2).tolist())
def test_paths_of_every_kind_against_brute_force(pair):
    trajectories = Trajectories.of(mixed_catalog(3, 24), Window(EPOCH, 0.25))
    spans = trajectories.spans
    pair = spans["object"][spans["end_s"] - spans["start_s"] == DURATION_S][pair]
    assert found_km(trajectories, pair) == pytest.approx(
        brute_force_km(trajectories, pair), abs=0.01
    )


@pytest.mark.parametrize("inclination_deg", [0, 0.01, 1, 60, 180])
def test_parallel_and_crossing_paths_against_brute_force(inclination_deg):
    catalog = catalog_of([500, 540], [510, 600], [0, inclination_deg], [[0, 9], [0, 70], [0, 200]])
    trajectories = Trajectories.of(catalog, Window(EPOCH, 0.25))
    expected_km = brute_force_km(trajectories, [0, 1])
    assert found_km(trajectories, [0, 1]) == pytest.approx(expected_km, abs=0.002)


@pytest.mark.parametrize(
    ("other", "expected_km"),
    [
        ((7030, 0, 80), 30),
        ((7030, 0, 20), 30),  # in the same plane
        ((42_000, 0, 5), 35_000),
        ((7012 / 0.3, 0.7, 20), 12),  # its perigee
        ((7000, 0.1, 20), 0),
    ],
)
def test_keplerian_moid_from_a_circle(other, expected_km):
    circle = state_on(7000, 0, 20, theta=2.2)
    assert keplerian_moid_km(circle, state_on(*other)) == pytest.approx(expected_km, abs=0.003)


def test_an_open_orbit_has_no_keplerian_moid():
    assert np.isnan(keplerian_moid_km(state_on(7000, 0, 20), state_on(-7000, 2, 20)))
