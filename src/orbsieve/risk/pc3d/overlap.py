"""The Gaussian of the relative state at one time, and how far it is from the hard-body sphere."""

import math
from typing import NamedTuple

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.matrices import (
    Matrix,
    add_outer,
    apply,
    apply_transposed,
    principal_axes,
    trace,
)
from orbsieve.kernels.vectors import Vector, add, dot, norm, scale, subtract
from orbsieve.risk.pc2d.plane import SIGMA_FLOOR
from orbsieve.risk.pc3d.orbit import Orbits
from orbsieve.risk.pc3d.peak import ROUNDING, Peak, velocity_spread

REACHED_SIGMAS = 3.0


class Overlap(NamedTuple):
    """Positions are along the principal `axes`, the narrowest first. Velocities are inertial."""

    axes: Matrix
    position_km: Vector
    sigmas_km: Vector
    velocity_km_s: Vector  # the mean, given that the relative position is zero
    velocity_gain: Matrix  # what a km along each axis adds to that mean
    velocity_covariance: Matrix  # what is left when the position is given
    settled: bool


@kernel
def _divided(rows: Matrix, by: Vector) -> Matrix:
    return scale(rows[0], 1 / by[0]), scale(rows[1], 1 / by[1]), scale(rows[2], 1 / by[2])


@kernel
def in_sigmas(vector: Vector, sigmas: Vector) -> float:
    return norm((vector[0] / sigmas[0], vector[1] / sigmas[1], vector[2] / sigmas[2]))


@kernel
def _sigma_km(covariance: Matrix, axis: Vector, floor_km2: float) -> float:
    return math.sqrt(max(dot(axis, apply(covariance, axis)), 0.0) + floor_km2)


@routine
def overlap_at(orbits: Orbits, peak: Peak, radius_km: float) -> Overlap:
    floor_km = SIGMA_FLOOR * radius_km
    covariance = peak.covariance
    axes, floor_km2 = principal_axes(covariance), floor_km**2 + ROUNDING * trace(covariance)
    sigmas = (
        _sigma_km(covariance, axes[0], floor_km2),
        _sigma_km(covariance, axes[1], floor_km2),
        _sigma_km(covariance, axes[2], floor_km2),
    )
    gain, left = velocity_spread(orbits, _divided(axes, sigmas))
    position, gain = apply(axes, peak.mean_km), _divided(gain, sigmas)
    velocity = subtract(peak.mean_km_s, apply_transposed(gain, position))
    return Overlap(axes, position, sigmas, velocity, gain, left, peak.settled)


@kernel
def velocity_at(overlap: Overlap, point_km: Vector) -> Vector:
    """The mean relative velocity, given the relative position."""
    return add(overlap.velocity_km_s, apply_transposed(overlap.velocity_gain, point_km))


@kernel
def sigmas_to_cube(overlap: Overlap, radius_km: float) -> float:
    """To the cube around the sphere; zero inside it."""
    x, y, z = overlap.position_km
    gaps = max(abs(x) - radius_km, 0.0), max(abs(y) - radius_km, 0.0), max(abs(z) - radius_km, 0.0)
    return in_sigmas(gaps, overlap.sigmas_km)


@routine
def sigmas_to_surface(overlap: Overlap, radius_km: float) -> tuple[float, float]:
    """A lower and an upper bound."""
    narrowest_km, _, widest_km = overlap.sigmas_km
    distance_km = norm(overlap.position_km)
    gap_km = abs(distance_km - radius_km)
    to_centre = in_sigmas(overlap.position_km, overlap.sigmas_km)
    to_cube = sigmas_to_cube(overlap, radius_km)
    lower = max(to_centre - radius_km / narrowest_km, to_cube, gap_km / widest_km)
    # The point of the surface in line with the mean shows what is attained.
    return lower, gap_km * (to_centre / distance_km if distance_km > 0 else 1 / narrowest_km)


@routine
def sigmas_per_second(overlap: Overlap, radius_km: float) -> float:
    """How fast the Gaussian moves past the part of the sphere that it can reach, in its sigmas."""
    (x, y, z), r = overlap.position_km, radius_km
    velocity = velocity_at(overlap, (min(max(x, -r), r), min(max(y, -r), r), min(max(z, -r), r)))
    spread = add_outer(overlap.velocity_covariance, velocity, velocity)
    for axis in range(3):
        reach_km = min(radius_km, REACHED_SIGMAS * overlap.sigmas_km[axis])
        shear = scale(overlap.velocity_gain[axis], reach_km)
        spread = add_outer(spread, shear, shear)
    squared = 0.0
    for row in _divided(overlap.axes, overlap.sigmas_km):
        squared += abs(dot(row, apply(spread, row)))
    return math.sqrt(squared)
