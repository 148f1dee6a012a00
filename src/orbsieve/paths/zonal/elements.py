"""Mean elements from a state, by removing the first-order short-period terms of J2.

The terms are Brouwer's, written in polar-nodal variables, where they are closed in the
eccentricity and regular for circular and for equatorial orbits. An element set's own elements will
not do: their eccentricity lacks the frozen part.
"""

from typing import NamedTuple

import numpy as np

from orbsieve.paths.zonal.field import MU_KM3_S2, RADIUS_KM, J
from orbsieve.support.arrays import Floats

_ITERATIONS = 3  # each gains a factor of J2


class MeanElements(NamedTuple):
    """Angles are in radians. (ξ, η) = e (cos ω, sin ω) is the eccentricity vector."""

    axis_km: Floats
    xi: Floats
    eta: Floats
    inclination: Floats
    node: Floats

    @property
    def eccentricity(self) -> Floats:
        return np.hypot(self.xi, self.eta)

    @property
    def mean_motion(self) -> Floats:
        """In rad/s."""
        return np.sqrt(MU_KM3_S2 / self.axis_km**3)


def mean_elements(states_teme: Floats) -> MeanElements:
    """From states [..., 6] in km and km/s. An open orbit or a missing state gives NaN."""
    with np.errstate(all="ignore"):
        mean = osculating = _polar_nodal(states_teme)
        for _ in range(_ITERATIONS):
            mean = osculating - _short_period(mean)
        _, theta, node, inclination, _, _ = mean
        semi_latus_km, e_cos, e_sin = _conic(mean)
        return MeanElements(
            semi_latus_km / (1 - e_cos**2 - e_sin**2),
            e_cos * np.cos(theta) + e_sin * np.sin(theta),
            e_cos * np.sin(theta) - e_sin * np.cos(theta),
            inclination,
            node,
        )


def _polar_nodal(states: Floats) -> Floats:
    """Radius, argument of latitude, node, inclination, radial speed and angular momentum."""
    position, velocity = states[..., :3], states[..., 3:]
    x, y, z = np.moveaxis(position, -1, 0)
    hx, hy, hz = np.moveaxis(np.cross(position, velocity), -1, 0)
    radius = np.linalg.norm(position, axis=-1)
    node, inclination = np.arctan2(hx, -hy), np.arctan2(np.hypot(hx, hy), hz)
    along = x * np.cos(node) + y * np.sin(node)
    across = (y * np.cos(node) - x * np.sin(node)) * np.cos(inclination) + z * np.sin(inclination)
    speed, momentum = np.vecdot(position, velocity) / radius, np.sqrt(hx**2 + hy**2 + hz**2)
    return np.array([radius, np.arctan2(across, along), node, inclination, speed, momentum])


def _conic(polar_nodal: Floats) -> tuple[Floats, Floats, Floats]:
    """The semi-latus rectum, and e times the cosine and the sine of the true anomaly."""
    radius, _, _, _, speed, momentum = polar_nodal
    semi_latus_km = momentum**2 / MU_KM3_S2
    return semi_latus_km, semi_latus_km / radius - 1, semi_latus_km * speed / momentum


def _short_period(mean: Floats) -> Floats:
    """The osculating polar-nodal variables less the mean ones."""
    _, theta, _, inclination, _, momentum = mean
    p, e_cos, e_sin = _conic(mean)
    root = np.sqrt(1 - e_cos**2 - e_sin**2)
    centre = 2 * np.arctan2(e_sin, 1 + root + e_cos) + root * e_sin / (1 + e_cos)  # ν - M
    c, s = np.cos(inclination), np.sin(inclination)
    cos2, sin2 = np.cos(2 * theta), np.sin(2 * theta)
    bulge = 2 - 3 * s**2
    torque = (3 + 4 * e_cos) * cos2 + 2 * e_sin * sin2

    radius = p * (bulge * (1 + e_cos / (1 + root) + 2 * root / (1 + e_cos)) - s**2 * cos2)
    latitude = (
        (15 * s**2 - 12) * centre
        + (3 - 3.5 * s**2 + 2 * bulge * e_cos) * sin2
        - e_sin * (10 - 12 * s**2 + bulge * (2 + e_cos) / (1 + root) + (2 - 4 * s**2) * cos2)
    )
    node = c * (6 * centre - (3 + 4 * e_cos) * sin2 + 2 * e_sin * (3 + cos2))
    speed = (momentum / p) * (
        2 * (1 + e_cos) ** 2 * s**2 * sin2 - bulge * e_sin * (root + (1 + e_cos) ** 2 / (1 + root))
    )
    terms = [radius, latitude, node, -s * c * torque, speed, -momentum * s**2 * torque]
    shifts: Floats = -J[2] / 4 * (RADIUS_KM / p) ** 2 * np.array(terms)
    return shifts
