"""The validity of the 2-D method, which assumes a brief encounter and rectilinear motion.

Both tests look at the *likeliest collision*: the errors of the two states that make the objects
meet and that the covariances find least surprising. That is where the probability comes from,
and with a long in-track uncertainty it can lie far from the closest approach.
"""

import math
from typing import NamedTuple

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.matrices import ZERO, combine, trace
from orbsieve.kernels.vectors import Vector, add, dot, norm, scale, subtract
from orbsieve.risk.pc2d.plane import (
    Body,
    Plane,
    combined_product,
    inertial_product,
    relative_speed,
)

BRIEF_ORBITS = 0.01  # the limit that NASA's CARA tools set on an encounter's reach in time
CURVATURE_TOLERANCE = 0.05  # in the logarithm of the probability; CARA recommends 0.01 to 0.1
NEGLIGIBLE_SIGMAS = 8.0  # beyond it the probability is below 1e-14 by either method


class Collision(NamedTuple):
    """Errors under which straight lines meet: C₁·pull for the first, −C₂·pull for the second."""

    pull: Vector
    time_s: float


@kernel
def _widened_sigmas(plane: Plane, radius_km: float) -> tuple[float, float]:
    """With the disc's own variance added: a shift much below its radius changes nothing."""
    return (
        math.sqrt(plane.gaussian.sigma_major**2 + radius_km**2 / 4),
        math.sqrt(plane.gaussian.sigma_minor**2 + radius_km**2 / 4),
    )


@kernel
def _solve_in_plane(plane: Plane, sigmas: tuple[float, float], vector: Vector) -> Vector:
    return combine(
        plane.major,
        dot(plane.major, vector) / sigmas[0] ** 2,
        plane.minor,
        dot(plane.minor, vector) / sigmas[1] ** 2,
    )


@routine
def likeliest_collision(
    first: Body, second: Body, plane: Plane, radius_km: float
) -> tuple[Collision, Collision]:
    """The likeliest collision, and what changes in it when it comes one sigma later."""
    sigmas, speed = _widened_sigmas(plane, radius_km), relative_speed(first, second)
    offset = subtract(second.position, first.position)
    spread = combined_product(first, second, plane.normal)
    pull = _solve_in_plane(plane, sigmas, offset)
    likeliest = Collision(pull, (dot(spread, pull) - dot(plane.normal, offset)) / speed)

    free = subtract(plane.normal, _solve_in_plane(plane, sigmas, spread))
    sigma_km = math.sqrt(max(dot(spread, free), 0.0))
    later = Collision(scale(free, 1 / sigma_km if sigma_km > 0 else 0.0), sigma_km / speed)
    return likeliest, later


@routine
def is_slow(first: Body, second: Body, radius_km: float) -> bool:
    """Whether passing through the uncertainty takes long enough for the orbits to turn."""
    miss_km = norm(subtract(second.position, first.position))
    variance_km2 = trace(first.position_position) + trace(second.position_position)
    reach_km = miss_km + radius_km + 3 * math.sqrt(variance_km2)
    period_s = 2 * math.pi * math.sqrt(norm(first.position) ** 3 / MU_KM3_S2)
    return reach_km > BRIEF_ORBITS * period_s * relative_speed(first, second)


@routine
def _departure_km(body: Body, pull: Vector, time_s: float) -> Vector:
    """How far an object with this error is from its straight line, to second order.

    An error along the velocity is a lead in time on the same curved orbit. The rest of the error
    drifts at its own rate, over the lead as over the time itself.
    """
    gravity = scale(body.position, -MU_KM3_S2 / norm(body.position) ** 3)
    error = inertial_product(body.axes, body.position_position, pull)
    lead_s = dot(error, body.velocity) / dot(body.velocity, body.velocity)
    along_s = time_s + lead_s
    fall = scale(gravity, along_s**2 / 2)
    if body.velocity_position == ZERO:
        return fall
    velocity_error = inertial_product(body.axes, body.velocity_position, pull)
    return add(fall, combine(velocity_error, along_s, gravity, -lead_s * along_s))


@routine
def is_curvilinear(first: Body, second: Body, plane: Plane, radius_km: float) -> bool:
    """Whether the curve of the orbits moves the likeliest collisions enough to matter."""
    likeliest, later = likeliest_collision(first, second, plane, radius_km)
    sigma_major, sigma_minor = _widened_sigmas(plane, radius_km)
    x, y = plane.gaussian.mean_major / sigma_major, plane.gaussian.mean_minor / sigma_minor
    for sigmas_later in (-2.0, 0.0, 2.0):
        pull = combine(likeliest.pull, 1.0, later.pull, sigmas_later)
        time_s = likeliest.time_s + sigmas_later * later.time_s
        shift = subtract(
            _departure_km(second, scale(pull, -1.0), time_s), _departure_km(first, pull, time_s)
        )
        dx, dy = dot(shift, plane.major) / sigma_major, dot(shift, plane.minor) / sigma_minor
        distance, change = math.sqrt(x**2 + y**2), math.sqrt(dx**2 + dy**2)
        # The logarithm of the density changes by −(x dx + y dy) − change² / 2; the two parts
        # are not allowed to cancel. The shift is an estimate, so it counts twice in the reach.
        matters = abs(x * dx + y * dy) + change**2 / 2 > CURVATURE_TOLERANCE
        if matters and distance - 2 * change < NEGLIGIBLE_SIGMAS:
            return True
    return False
