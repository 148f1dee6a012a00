"""Three samples of a pair, and what they prove of its motion between them."""

import math
from typing import NamedTuple

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.earth.gravity import tide_km_s2
from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.vectors import Vector, add, dot, norm, scale, subtract
from orbsieve.screening.parabola import Parabola, stretch_within, through
from orbsieve.trajectory.motion import Motion, position_km

_PARABOLA_ERROR = 1 / (9 * math.sqrt(3))  # the greatest |τ³ - τ| / 3!
_OBLATE_SHARE = 0.02


class Sample(NamedTuple):
    time_s: float
    first_km: Vector
    second_km: Vector


@routine
def sample(motion: Motion, pair: tuple[int, int], time_s: float) -> Sample:
    first_km, second_km = position_km(motion, pair[0], time_s), position_km(motion, pair[1], time_s)
    return Sample(time_s, first_km, second_km)


@kernel
def apart(at: Sample) -> Vector:
    return subtract(at.second_km, at.first_km)


@kernel
def parabola_error_km(
    parabola: Parabola, start: Sample, middle: Sample, end: Sample
) -> tuple[float, float]:
    """How far the relative position can be from the parabola; and once `cubic_km` is added.

    Gravity's share follows from a bound on the third derivative. With n² = μ/r³, the gradient of
    gravity is at most 2n², and changes by at most 6n² v/r ≤ 9n³ per second; the factors below
    leave room for separations as large as r. Any other force, such as thrust or the fictitious one
    of SGP4 near a re-entry, shows as a bend that gravity does not explain. An impulse, the worst
    case, takes the motion off the parabola by at most twice that bend.

    The cubic term leaves the next order in the turn, and the few thousandths that J2 adds.
    """
    half_s = 0.5 * (end.time_s - start.time_s)
    lowest_km = min(_lower_km(start), _lower_km(middle), _lower_km(end))
    turn = half_s * math.sqrt(MU_KM3_S2 / lowest_km**3)
    slope_km, bend_km = norm(parabola.slope), norm(parabola.quadratic)
    fastest_km, farthest_km = slope_km + 2 * bend_km, norm(parabola.middle) + slope_km + bend_km
    by_gravity_km = _PARABOLA_ERROR * turn**2 * (3 * fastest_km + 14 * turn * farthest_km)

    unexplained_km = norm(add(parabola.quadratic, scale(_tide(middle), -0.5 * half_s**2)))
    beside_km = by_gravity_km * (_OBLATE_SHARE + 2 * turn)
    return by_gravity_km + 4 * unexplained_km, beside_km + 4 * unexplained_km


@kernel
def cubic_km(start: Sample, end: Sample) -> Vector:
    """The multiple of τ³ - τ that gravity adds to the parabola, which is most of its error."""
    return scale(subtract(_tide(end), _tide(start)), (end.time_s - start.time_s) ** 2 / 48)


@kernel
def radii_apart_km(
    parabola: Parabola, samples: tuple[Sample, Sample, Sample], within_km: float
) -> float:
    """The least that the two radii differ by while the parabola is so near, but for its error.

    r₂ - r₁ is the relative position times the vector `_upward`. That is taken as straight in time,
    and strays by at most four times its bend, as the relative position does.
    """
    up = through(_upward(samples[0]), _upward(samples[1]), _upward(samples[2]))
    linear_km = dot(parabola.middle, up.slope) + dot(parabola.slope, up.middle)
    quadratic_km = dot(parabola.slope, up.slope) + dot(parabola.quadratic, up.middle)
    rest_km = abs(dot(parabola.quadratic, up.slope)) + 4 * within_km * norm(up.quadratic)
    tau, half = stretch_within(parabola, within_km)
    there_km = dot(parabola.middle, up.middle) + tau * (linear_km + tau * quadratic_km)
    changes_km = half * (abs(linear_km + 2 * tau * quadratic_km) + half * abs(quadratic_km))
    return abs(there_km) - changes_km - rest_km


@kernel
def _upward(at: Sample) -> Vector:
    radii_km = norm(at.first_km) + norm(at.second_km)
    return scale(add(at.first_km, at.second_km), 1 / radii_km)


@kernel
def _lower_km(at: Sample) -> float:
    return min(norm(at.first_km), norm(at.second_km))


@kernel
def _tide(at: Sample) -> Vector:
    return tide_km_s2(at.first_km, at.second_km)
