"""The 3-D probability at the sigmas of old element sets, against sampling on circles."""

import numpy as np
import pytest

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.risk.pc3d.integral import expected_entries
from orbsieve.risk.pc3d.orbit import ORBITS, set_orbit
from orbsieve.risk.pc3d.point import _mean_speed
from orbsieve.risk.pc3d.probability import probability_3d
from orbsieve.risk.uncertainty.learned.covariance import ric_covariances

R_KM, BODY_KM, SIGMAS_KM = 6900.0, 0.2, np.array([[0.5, 200.0, 0.4], [0.3, 60.0, 0.3]])
SPEED = np.sqrt(MU_KM3_S2 / R_KM)


def on_circle(tilt, along_km, up_km=0.0, aside_km=0.0):
    """Position and velocity, in a plane that is tilted about the x axis."""
    node, ahead, normal = np.array(
        [[1, 0, 0], [0, np.cos(tilt), np.sin(tilt)], [0, -np.sin(tilt), np.cos(tilt)]]
    )
    cos, sin = np.cos(along_km / R_KM), np.sin(along_km / R_KM)
    outer = np.multiply.outer
    position = outer((R_KM + up_km) * cos, node) + outer((R_KM + up_km) * sin, ahead)
    return position + outer(aside_km, normal), SPEED * (outer(cos, ahead) - outer(sin, node))


def sampled(tilt, lag_km, gap_km, count=200_000):
    """The second's lead is drawn only where a hit is possible, and weighted by its density."""
    rng = np.random.default_rng(0)
    one, two = rng.normal(size=(2, 3, count)) * SIGMAS_KM[:, :, None]
    sigma_km, width_km = np.hypot(*SIGMAS_KM[:, 1]), 2.5 * np.tan(tilt / 2) + 0.6
    late_km = rng.uniform(-width_km, width_km, count)
    density = np.exp(-((lag_km + late_km) ** 2) / (2 * sigma_km**2)) / (
        np.sqrt(2 * np.pi) * sigma_km
    )
    flown_km = np.zeros(count)
    for _ in range(4):
        p, v = on_circle(0.0, flown_km, one[0], one[2])
        q, w = on_circle(tilt, flown_km + late_km, gap_km + two[0], two[2])
        flown_km -= SPEED * np.vecdot(q - p, w - v) / np.vecdot(w - v, w - v)
    return np.mean((np.linalg.norm(q - p, axis=1) < BODY_KM) * density) * 2 * width_km


@pytest.mark.parametrize(
    ("tilt_deg", "lag_km", "gap_km"),
    [(3, 100, 0.2), (40, 350, 0.5), (100, 500, -0.8), (150, 250, 0)],
)
def test_a_crossing_agrees_with_sampling_and_with_the_time_integral(tilt_deg, lag_km, gap_km):
    tilt = np.radians(tilt_deg)
    pair = on_circle(0.0, lag_km / 2), on_circle(tilt, -lag_km / 2, gap_km)
    states = np.array([[np.concatenate(each) for each in pair]])
    states[0, 1, 3:] *= np.sqrt(R_KM / (R_KM + gap_km))
    given = (
        states,
        ric_covariances(SIGMAS_KM[None, :, [0, 0, 1, 2, 2]], states),
        np.array([BODY_KM]),
    )
    pc = probability_3d(*given).pc[0]
    assert pc == pytest.approx(sampled(tilt, lag_km, gap_km), rel=0.07)
    assert pc == pytest.approx(probability_3d(*given, shortcut=False).pc[0], rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_the_mean_speed_of_a_gaussian(seed):
    rng = np.random.default_rng(seed)
    mean, root = rng.normal(size=3) * seed / 2, rng.normal(size=(3, 3)) * [1, 0.5, 0.05]
    speeds = np.linalg.norm(mean + rng.normal(size=(400_000, 3)) @ root.T, axis=1)
    spread = root @ root.T
    found = _mean_speed(tuple(mean), tuple(map(tuple, spread)), mean @ mean + spread.trace())
    assert found == pytest.approx(speeds.mean(), rel=0.01)


@pytest.mark.parametrize("tilt_deg", [2, 3, 4.75, 8])
@pytest.mark.parametrize("before_deg", [80, 85, 88, 89.5])
def test_the_time_integral_finds_a_pass_far_from_its_start(tilt_deg, before_deg):
    def entries(along_km):
        pair = on_circle(0.0, along_km + 10), on_circle(np.radians(tilt_deg), along_km - 10)
        states, orbits = (
            np.array([np.concatenate(each) for each in pair]),
            np.zeros(1, ORBITS).view(np.recarray)[0],
        )
        covariances = ric_covariances(np.tile([0.4, 0.4, 45, 0.3, 0.3], (2, 1)), states)
        for side in range(2):
            set_orbit(orbits, side, states[side], covariances[side], True)
        span = 0.0, 300 - along_km / SPEED
        return expected_entries(orbits, 0.01, (-300.0, span[1]), span)[0]

    assert entries(-np.radians(before_deg) * R_KM) == pytest.approx(entries(0.0), rel=0.1)
