"""A two-body orbit whose equinoctial elements are Gaussian.

An error in these elements stays on a curved orbit however far along it reaches, which an error in
position and velocity does not. The elements are the logarithm of the mean motion, the
eccentricity vector (k, h), the tilt of the plane (p, q) and the mean longitude. They are taken in
the object's own radial, in-track and cross-track axes at time zero, where no orbit is singular.
"""

from typing import NamedTuple

import numpy as np

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.earth.frames import for_states, ric_axes
from orbsieve.risk.uncertainty.remediation import state_root
from orbsieve.support.arrays import Floats

MAX_ECCENTRICITY = 0.99
STEP = 3e-8  # of a forward difference: the root of the rounding, as all elements are of order 1
_STEPS = np.vstack([np.zeros(6), STEP * np.eye(6)])


class UncertainOrbit(NamedTuple):
    """The elements are `mean + root @ errors`, for independent standard normal errors."""

    mean: Floats
    root: Floats
    to_inertial: Floats  # 6 × 6

    @property
    def period_s(self) -> float:
        return float(2 * np.pi / np.exp(self.mean[0]))

    def linearised(self, errors: Floats, times_s: Floats) -> tuple[Floats, Floats]:
        """For each row of errors and its time, the inertial state and its slopes by the errors."""
        states, slopes = _with_slopes(self.mean + errors @ self.root.T, times_s)
        return states @ self.to_inertial.T, self.to_inertial @ slopes @ self.root


def uncertain_orbit(state: Floats, covariance: Floats, *, in_ric: bool) -> UncertainOrbit | None:
    """From an inertial state and its covariance; None if the orbit is not an ellipse."""
    if not np.cross(state[:3], state[3:]).any():
        return None
    to_ric = for_states(ric_axes(state))
    state_ric = to_ric @ state
    mean = _elements(state_ric[0], state_ric[3], state_ric[4])
    if mean is None:
        return None
    root = state_root(state_ric, covariance) if in_ric else to_ric @ state_root(state, covariance)
    _, slopes = _with_slopes(mean[None], np.zeros(1))
    return UncertainOrbit(mean, np.linalg.solve(slopes[0], root), to_ric.T)


def _elements(radius_km: float, radial_km_s: float, in_track_km_s: float) -> Floats | None:
    """Of a state on the x axis that moves in the x–y plane."""
    k = radius_km * in_track_km_s**2 / MU_KM3_S2 - 1
    h = -radius_km * radial_km_s * in_track_km_s / MU_KM3_S2
    eccentricity = np.hypot(k, h)
    if not eccentricity < MAX_ECCENTRICITY:
        return None
    axis_km = radius_km * (1 + k) / (1 - eccentricity**2)
    eccentric = 2 * np.arctan2(h, 1 + np.sqrt(1 - eccentricity**2) + k)  # longitude, at true 0
    mean_longitude = eccentric - k * np.sin(eccentric) + h * np.cos(eccentric)
    return np.array([np.log(MU_KM3_S2 / axis_km**3) / 2, k, h, 0.0, 0.0, mean_longitude])


def _with_slopes(elements: Floats, times_s: Floats) -> tuple[Floats, Floats]:
    states = _states(elements[:, None] + _STEPS, times_s[:, None])
    return states[:, 0], (states[:, 1:] - states[:, :1]).swapaxes(1, 2) / STEP


def _eccentric_longitude(k: Floats, h: Floats, mean_longitude: Floats) -> Floats:
    """Kepler's equation by Newton's method, from Danby's start, which suits any ellipse."""
    ahead = np.sign(k * np.sin(mean_longitude) - h * np.cos(mean_longitude))
    longitude: Floats = mean_longitude + 0.85 * np.hypot(k, h) * ahead
    for _ in range(20):
        cos, sin = np.cos(longitude), np.sin(longitude)
        step = (mean_longitude - longitude + k * sin - h * cos) / (1 - k * cos - h * sin)
        longitude = longitude + step
        if not (np.abs(step) > 1e-9).any():  # the next step would be its square
            break
    return longitude


def _states(elements: Floats, times_s: Floats) -> Floats:
    """Broucke and Cefola's conversion, with the elements along the last axis."""
    log_motion, k, h, p, q, mean_longitude = elements.T
    motion = np.exp(log_motion)
    axis_km = np.cbrt(MU_KM3_S2 / motion**2)
    longitude = _eccentric_longitude(k, h, mean_longitude + motion * times_s.T)
    cos, sin = np.cos(longitude), np.sin(longitude)
    beta = 1 / (1 + np.sqrt(1 - k**2 - h**2))
    lag, nearer = k * sin - h * cos, k * cos + h * sin  # e sin E and e cos E
    x, y = axis_km * (cos + beta * h * lag - k), axis_km * (sin - beta * k * lag - h)
    speed = motion * axis_km / (1 - nearer)
    vx, vy = speed * (beta * h * nearer - sin), speed * (cos - beta * k * nearer)

    norm = 1 + p**2 + q**2
    f = np.stack([1 - p**2 + q**2, 2 * p * q, -2 * p]) / norm
    g = np.stack([2 * p * q, 1 + p**2 - q**2, 2 * q]) / norm
    return np.concatenate([x * f + y * g, vx * f + vy * g]).T
