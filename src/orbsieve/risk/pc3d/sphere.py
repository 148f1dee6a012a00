"""Integrals of the relative state's Gaussian over the hard-body sphere."""

import math

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.matrices import apply, apply_transposed
from orbsieve.kernels.trig import sincos
from orbsieve.kernels.vectors import Vector, dot, subtract
from orbsieve.risk.pc2d.disc import normal_mass
from orbsieve.risk.pc3d.overlap import Overlap, velocity_at
from orbsieve.risk.pc3d.point import SMALL_SPHERE

WINDOW_SIGMAS = 5.0
NODES = 8, 14, 24  # along each angle, for a sphere below half the least sigma, below it, and above
_ROOT_TAU = math.sqrt(2 * math.pi)


@kernel
def entry_rate(overlap: Overlap, radius_km: float) -> float:
    """The expected number of entries into the sphere per second."""
    return _over_sphere(overlap, radius_km, False)


@kernel
def mass_inside(overlap: Overlap, radius_km: float) -> float:
    """The probability of being inside the sphere."""
    if radius_km >= SMALL_SPHERE * overlap.sigmas_km[0]:
        return _over_sphere(overlap, radius_km, True)
    mass = 4 / 3 * math.pi * radius_km**3
    for axis in range(3):
        sigma_km = math.sqrt(overlap.sigmas_km[axis] ** 2 + radius_km**2 / 5)
        mass *= _density(overlap.position_km[axis], sigma_km)
    return mass


@routine
def _over_sphere(overlap: Overlap, radius_km: float, inside: bool) -> float:
    """The mass inside or the flux inward, by the midpoint rule in two angles.

    The nodes gather where the density along the two narrow axes is, so an uncertainty far thinner
    than the sphere is resolved as well as a wide one.
    """
    (mean_x, mean_y, mean_z), (sigma_x, sigma_y, sigma_z) = overlap.position_km, overlap.sigmas_km
    count = NODES[0 if radius_km < sigma_x / 2 else 1 if radius_km < sigma_x else 2]
    first_polar, polar_step = _angles(mean_x, sigma_x, radius_km, count)
    total = 0.0
    for ring in range(count):
        sin, cos = sincos(first_polar + ring * polar_step)
        x, ring_km = radius_km * cos, radius_km * sin
        first_azimuth, azimuth_step = _angles(mean_y, sigma_y, ring_km, count)
        weight = ring_km * polar_step * azimuth_step * _density(x - mean_x, sigma_x)
        for node in range(count):
            sin, cos = sincos(first_azimuth + node * azimuth_step)
            y, z = ring_km * cos, ring_km * sin
            if inside:
                mass = normal_mass((abs(mean_z) - z) / sigma_z, (abs(mean_z) + z) / sigma_z)
                total += weight * _density(y - mean_y, sigma_y) * z * mass
            else:
                total += weight * (_flux(overlap, (x, y, z)) + _flux(overlap, (x, y, -z)))
    return total


@kernel
def _angles(mean_km: float, sigma_km: float, radius_km: float, count: int) -> tuple[float, float]:
    """The first of the angles at which radius · cos(angle) is likely, and the step to the next."""
    centre, reach = min(max(mean_km / radius_km, -1.0), 1.0), WINDOW_SIGMAS * sigma_km / radius_km
    low, high = math.acos(min(centre + reach, 1.0)), math.acos(max(centre - reach, -1.0))
    step = (high - low) / count
    return low + step / 2, step


@kernel
def _flux(overlap: Overlap, point_km: Vector) -> float:
    """The mean inward speed, times the radius and the density along the two wider axes."""
    outward = apply_transposed(overlap.axes, point_km)
    mean = -dot(outward, velocity_at(overlap, point_km))
    speed = _mean_positive_part(mean, dot(outward, apply(overlap.velocity_covariance, outward)))
    if speed == 0:
        return 0.0
    (_, y, z), (_, sigma_y, sigma_z) = subtract(point_km, overlap.position_km), overlap.sigmas_km
    squared = (y * (1 / sigma_y)) ** 2 + (z * (1 / sigma_z)) ** 2
    return speed * math.exp(-squared / 2) * (1 / (math.tau * sigma_y * sigma_z))


@kernel
def _density(offset: float, sigma: float) -> float:
    return math.exp(-((offset / sigma) ** 2) / 2) / (sigma * _ROOT_TAU)


@kernel
def _mean_positive_part(mean: float, variance: float) -> float:
    """The expectation of max(0, x) for a Gaussian x."""
    if not mean**2 < WINDOW_SIGMAS**2 * variance:
        return max(mean, 0.0)
    sigma = math.sqrt(variance)
    return variance * _density(mean, sigma) + mean * math.erfc(-mean / (sigma * math.sqrt(2))) / 2
