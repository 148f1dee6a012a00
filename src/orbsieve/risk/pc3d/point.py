"""A hard body that is small beside the errors, so that it only sweeps its cross-section.

That is the usual case, and needs neither the principal axes nor a quadrature over the sphere.
"""

import math
from typing import NamedTuple

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.matrices import (
    Matrix,
    apply,
    apply_transposed,
    combine,
    inverse_root,
    stretch_above,
    trace,
)
from orbsieve.kernels.trig import sincos
from orbsieve.kernels.vectors import Vector, dot, subtract
from orbsieve.risk.pc3d.orbit import Orbits
from orbsieve.risk.pc3d.peak import Peak, velocity_spread

SMALL_SPHERE = 0.15  # of the least sigma: as a point it is within 2%, out to 12 sigmas
STEADY_FLOW = 0.03  # the relative variance of the speed up to which its mean needs no quadrature
SPEED_NODES = 6  # with which a mean speed is within 1%


class Point(NamedTuple):
    """The relative velocity at the hard body's centre."""

    holds: bool  # whether the body may be taken for a point
    radius_sigmas: float  # at most
    pace: float  # how fast the Gaussian moves past it, in sigmas per second
    velocity_km_s: Vector
    spread: Matrix


@routine
def as_point(orbits: Orbits, peak: Peak, radius_km: float) -> Point:
    whitening = peak.whitening
    radius_sigmas = radius_km * stretch_above(whitening)
    gain, spread = velocity_spread(orbits, whitening)
    velocity = subtract(peak.mean_km_s, apply_transposed(gain, apply(whitening, peak.mean_km)))
    shear = pace = 0.0
    for row in whitening:
        pace += dot(row, velocity) ** 2 + abs(dot(row, apply(spread, row)))
    for axis in range(3):
        change = apply_transposed(
            gain, (whitening[0][axis], whitening[1][axis], whitening[2][axis])
        )
        whitened = apply(whitening, change)
        shear += radius_km**2 * dot(change, change)
        pace += radius_km**2 * dot(whitened, whitened)
    is_steady = shear < STEADY_FLOW * (dot(velocity, velocity) + trace(spread))
    holds = radius_sigmas < SMALL_SPHERE and is_steady
    return Point(holds, radius_sigmas, math.sqrt(pace), velocity, spread)


@routine
def sweeping_rate(peak: Peak, point: Point, radius_km: float) -> float:
    """Entries per second. The sphere is entered 2/3 of its radius upstream on average."""
    velocity, whitening = point.velocity_km_s, peak.whitening
    speed = _mean_speed(velocity, point.spread, dot(velocity, velocity) + trace(point.spread))
    offset = apply(whitening, combine(peak.mean_km, 1.0, velocity, 2 / 3 * radius_km / speed))
    density = whitening[0][0] * whitening[1][1] * whitening[2][2] / math.sqrt(math.tau**3)
    return math.pi * radius_km**2 * speed * density * math.exp(-dot(offset, offset) / 2)


@kernel
def _mean_speed(mean: Vector, spread: Matrix, squared: float) -> float:
    """Of a Gaussian velocity, from |v| = ∫ (1 − exp(−t v²)) t^(−3/2) dt / 2√π, with t = tan²."""
    unsteady = dot(mean, apply(spread, mean)) / squared
    for row in spread:
        unsteady += dot(row, row) / (2 * squared)
    if unsteady < STEADY_FLOW * squared:
        return math.sqrt(squared) * (1 - unsteady / (2 * squared))
    total, step = 0.0, math.pi / (2 * SPEED_NODES)
    for node in range(SPEED_NODES):
        sin, cos = sincos((node + 0.5) * step)
        added = squared * (cos / sin) ** 2 / 2  # 1 / 2t
        whitening = inverse_root(spread, added)
        whitened = apply(whitening, mean)
        thinning = whitening[0][0] * whitening[1][1] * whitening[2][2] * added * math.sqrt(added)
        total += (1 - thinning * math.exp(-dot(whitened, whitened) / 2)) / sin**2
    return math.sqrt(squared / math.pi) * total * step
