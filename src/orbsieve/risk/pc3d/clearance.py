"""Stretches of time in which a plane stands between the hard body and all likely errors.

A Gaussian can be very thin and very fast, as a covariance of the position alone is every quarter of
an orbit, and a march in sigmas then crawls. A separating plane does not mind how thin it is.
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
    trace,
)
from orbsieve.kernels.vectors import Vector, dot, norm, scale, state_vectors, unit
from orbsieve.risk.pc3d.orbit import Orbits
from orbsieve.risk.pc3d.peak import linearised

SHORTEST_RAD, LONGEST_RAD = 0.015, 0.3  # of a step, at the quicker perigee
_TIDE = 1.1  # the gradient of gravity is at most 2n², and itself lengthens the path a little


class _Motion(NamedTuple):
    """The relative state at one time, with its errors out to `sigmas`."""

    mean_km: Vector
    mean_km_s: Vector
    sigmas: float
    radius_km: float  # the hard body's, and what the curve of the orbits can add to those errors
    farthest_km: float
    fastest_km_s: float


@routine
def clear_until_s(
    orbits: Orbits, from_s: float, to_s: float, radius_km: float, sigmas: float
) -> float:
    """How far towards `to_s` no errors within so many sigmas make the objects touch."""
    rate = max(_perigee_rate(orbits, 0), _perigee_rate(orbits, 1))
    step_s = LONGEST_RAD / rate
    while from_s != to_s:
        motion = _motion(orbits, from_s, radius_km, sigmas, rate)
        while True:
            is_last = step_s >= abs(to_s - from_s)
            ahead_s = to_s - from_s if is_last else math.copysign(step_s, to_s - from_s)
            if _is_clear(orbits, motion, ahead_s, rate):
                break
            step_s = abs(ahead_s) / 2
            if step_s * rate < SHORTEST_RAD:
                return from_s
        from_s, step_s = to_s if is_last else from_s + ahead_s, min(2 * step_s, LONGEST_RAD / rate)
    return from_s


@kernel
def _perigee_rate(orbits: Orbits, side: int) -> float:
    """√(μ / r³) there."""
    log_motion, k, h = state_vectors(orbits.elements[side])[0]
    return math.exp(log_motion) / math.sqrt((1 - math.sqrt(k**2 + h**2)) ** 3)


@kernel
def _motion(orbits: Orbits, time_s: float, radius_km: float, sigmas: float, rate: float) -> _Motion:
    mean_km, mean_km_s, _, covariance = linearised(orbits, time_s)
    variance_km2, speed_variance, present = trace(covariance), 0.0, 0.0
    for side in range(2):
        for error in range(orbits.counts[side]):
            kick = state_vectors(orbits.slopes[side, error])[1]
            speed_variance += dot(kick, kick)
            present += orbits.errors[side, error] ** 2
    size_km2 = (sigmas + math.sqrt(present)) ** 2 * (variance_km2 + speed_variance / rate**2)
    return _Motion(
        mean_km,
        mean_km_s,
        sigmas,
        radius_km + 2 * size_km2 / EARTH_RADIUS_KM,
        norm(mean_km) + sigmas * math.sqrt(variance_km2),
        norm(mean_km_s) + sigmas * math.sqrt(speed_variance),
    )


@kernel
def _is_clear(orbits: Orbits, motion: _Motion, step_s: float, rate: float) -> bool:
    """On straight lines the gap to a plane is concave in time, so the step's ends decide.

    The tide, which grows as the square of the time, keeps it so.
    """
    reach_km = motion.farthest_km + abs(step_s) * motion.fastest_km_s / 3
    tide_km = _TIDE * (rate * step_s) ** 2 * reach_km
    if not motion.radius_km + tide_km < motion.farthest_km:
        return False
    normal = _normal(orbits, motion, step_s / 2, motion.radius_km + tide_km / 2)
    at_start = at_end = 0.0
    for side in range(2):
        for error in range(orbits.counts[side]):
            shift, kick = state_vectors(orbits.slopes[side, error])
            at_start += dot(normal, shift) ** 2
            at_end += dot(normal, combine(shift, 1.0, kick, step_s)) ** 2
    start_km = dot(normal, motion.mean_km) - motion.radius_km
    end_km = start_km + step_s * dot(normal, motion.mean_km_s) - tide_km
    sigmas = motion.sigmas
    return start_km > sigmas * math.sqrt(at_start) and end_km > sigmas * math.sqrt(at_end)


@kernel
def _normal(orbits: Orbits, motion: _Motion, half_s: float, slack_km: float) -> Vector:
    """A good plane: the best one for a Gaussian as wide as all that the step sweeps."""
    drift = scale(motion.mean_km_s, half_s / motion.sigmas)
    swept: Matrix = add_outer(ZERO, drift, drift)
    for side in range(2):
        for error in range(orbits.counts[side]):
            shift, kick = state_vectors(orbits.slopes[side, error])
            middle, change = combine(shift, 1.0, kick, half_s), scale(kick, half_s)
            swept = add_outer(add_outer(swept, middle, middle), change, change)
    whitening = inverse_root(swept, (slack_km / motion.sigmas) ** 2)
    middle_km = combine(motion.mean_km, 1.0, motion.mean_km_s, half_s)
    return unit(apply_transposed(whitening, apply(whitening, middle_km)))
