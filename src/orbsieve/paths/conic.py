"""The osculating conic: the fit's first guess, and its guide to where to take samples."""

import math
from typing import NamedTuple

from orbsieve.earth.constants import EARTH_RADIUS_KM, J2, MU_KM3_S2
from orbsieve.kernels.jit import kernel
from orbsieve.kernels.trig import atan2
from orbsieve.kernels.vectors import Vector, cross, dot, norm, scale, subtract, unit

MAX_ECCENTRICITY = 0.98  # past it the mean anomaly is ill-conditioned, and short arcs do better


class Conic(NamedTuple):
    normal: Vector
    eccentricity: Vector
    semi_latus_km: float
    mean_motion: float
    mean_anomaly: float


@kernel
def osculating_conic(position_km: Vector, velocity_km_s: Vector) -> Conic:
    """For an orbit that is open or nearly so, the circle that turns at the same rate."""
    momentum = cross(position_km, velocity_km_s)
    radius_km = norm(position_km)
    eccentricity = subtract(scale(cross(velocity_km_s, momentum), 1 / MU_KM3_S2), unit(position_km))
    if not norm(eccentricity) < MAX_ECCENTRICITY:
        return Conic(unit(momentum), (0.0, 0.0, 0.0), radius_km, norm(momentum) / radius_km**2, 0.0)

    semi_latus_km = dot(momentum, momentum) / MU_KM3_S2
    axis_km = semi_latus_km / (1 - dot(eccentricity, eccentricity))
    e_sin = dot(position_km, velocity_km_s) / math.sqrt(MU_KM3_S2 * axis_km)
    mean_anomaly = atan2(e_sin, 1 - radius_km / axis_km) - e_sin
    mean_motion = math.sqrt(MU_KM3_S2 / axis_km**3)
    return Conic(unit(momentum), eccentricity, semi_latus_km, mean_motion, mean_anomaly)


@kernel
def node_regression(conic: Conic) -> float:
    """The node's rate under J2, in rad/s."""
    flatness = J2 * (EARTH_RADIUS_KM / conic.semi_latus_km) ** 2
    return -1.5 * flatness * conic.mean_motion * conic.normal[2]
