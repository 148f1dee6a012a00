"""The *peak overlap point*: the likeliest errors that put two objects in the same place.

Linearised about it, the relative state is the Gaussian that is right where the objects meet (Hall,
"Expected collision rates for tracked satellites", 2021). It is found by Gauss–Newton steps.
"""

import math
from typing import NamedTuple

from orbsieve.earth.constants import EARTH_RADIUS_KM
from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.matrices import (
    ZERO,
    Matrix,
    add_outer,
    apply,
    apply_transposed,
    combine,
    inverse_root,
    stretch_above,
    trace,
)
from orbsieve.kernels.vectors import Vector, dot, state_vectors, subtract
from orbsieve.risk.pc3d.orbit import Orbits, linearise

MAX_STEPS = 20
FIRST_STEPS = 4  # errors that are huge may still shrink during these, as the curve is found
HUGE_SIGMAS = 100.0  # such a time has no probability, and is not waited for
SETTLED = 1e-2  # a step below this share of the errors, or of one sigma, ends the search
STRAIGHT = 2e-3  # and so does one over which the orbits curve by less than this, in sigmas²
ROUNDING = 1e-14  # of the largest variance: a floor below this would be lost


class Peak(NamedTuple):
    """The second object relative to the first."""

    time_s: float
    mean_km: Vector  # of the linearised position
    mean_km_s: Vector  # of the linearised velocity
    covariance: Matrix  # of the position
    whitening: Matrix  # the inverse root of that, widened by the hard body
    velocity_km_s: Vector  # under the likeliest errors
    sigmas: float  # how unlikely those are
    settled: bool


@kernel
def _sign(side: int) -> float:
    return 2.0 * side - 1.0


@routine
def linearised(orbits: Orbits, time_s: float) -> tuple[Vector, Vector, Vector, Matrix]:
    """The mean state, the velocity under the present errors, and the position's covariance."""
    mean = mean_km_s = velocity = ZERO[0]
    covariance = ZERO
    for side in range(2):
        position, own_velocity = linearise(orbits, side, time_s)
        velocity = subtract(own_velocity, velocity)
        for error in range(orbits.counts[side]):
            shift, kick = state_vectors(orbits.slopes[side, error])
            position = combine(position, 1.0, shift, -orbits.errors[side, error])
            own_velocity = combine(own_velocity, 1.0, kick, -orbits.errors[side, error])
            covariance = add_outer(covariance, shift, shift)
        mean, mean_km_s = subtract(position, mean), subtract(own_velocity, mean_km_s)
    return mean, mean_km_s, velocity, covariance


@kernel
def _move_errors(orbits: Orbits, pull: Vector) -> float:
    """Set the errors that a pull on the relative position calls for, and say how far they moved."""
    moved = 0.0
    for side in range(2):
        for error in range(orbits.counts[side]):
            wanted = -_sign(side) * dot(pull, state_vectors(orbits.slopes[side, error])[0])
            moved += (wanted - orbits.errors[side, error]) ** 2
            orbits.errors[side, error] = wanted
    return math.sqrt(moved)


@kernel
def _curve(covariance: Matrix, whitening: Matrix, moved: float, sigmas: float) -> float:
    """What a step of the errors can add to the logarithm of the density, beyond its linear part."""
    bend_km = moved**2 * trace(covariance) / EARTH_RADIUS_KM
    return bend_km * stretch_above(whitening) * max(sigmas, 1.0)


@routine
def find_peak(orbits: Orbits, time_s: float, radius_km: float, any_time: bool) -> Peak:
    """At this time, or at the likeliest one near it, starting from the present errors.

    The hard body's own variance is added to the position's, since the objects need only touch.
    Errors that leave the ellipses end the search, and are forgotten.
    """
    peak = Peak(time_s, ZERO[0], ZERO[0], ZERO, ZERO, ZERO[0], math.nan, False)
    for count in range(MAX_STEPS):
        mean, mean_km_s, velocity, covariance = linearised(orbits, time_s)
        whitening = inverse_root(covariance, radius_km**2 / 4 + ROUNDING * trace(covariance))
        offset, pace = apply(whitening, mean), apply(whitening, velocity)
        wait_s = -dot(offset, pace) / dot(pace, pace) if any_time else 0.0
        offset, time_s = combine(offset, 1.0, pace, wait_s), time_s + wait_s
        sigmas = math.sqrt(dot(offset, offset))
        if not math.isfinite(sigmas):
            break
        moved = _move_errors(orbits, apply_transposed(whitening, offset))
        moved += abs(wait_s) * math.sqrt(dot(pace, pace))
        settled = moved < SETTLED * max(sigmas, 1.0)
        settled |= not any_time and _curve(covariance, whitening, moved, sigmas) < STRAIGHT
        mean = combine(mean, 1.0, velocity, wait_s)
        peak = Peak(time_s, mean, mean_km_s, covariance, whitening, velocity, sigmas, settled)
        if settled or (count >= FIRST_STEPS and sigmas > HUGE_SIGMAS):
            break
    if not peak.settled:
        orbits.errors[:] = 0.0
    return peak


@routine
def velocity_spread(orbits: Orbits, whitening: Matrix) -> tuple[Matrix, Matrix]:
    """Of the relative velocity: its change per whitened position, and the covariance left."""
    gain = covariance = ZERO
    for side in range(2):
        for error in range(orbits.counts[side]):
            shift, kick = state_vectors(orbits.slopes[side, error])
            gain = add_outer(gain, apply(whitening, shift), kick)
            covariance = add_outer(covariance, kick, kick)
    for row in gain:
        covariance = add_outer(covariance, row, subtract(ZERO[0], row))
    return gain, covariance
