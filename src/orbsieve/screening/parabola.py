"""Relative motion over a short piece of time, as the parabola through three positions.

τ runs from -1 to 1 over the piece. The squared distance along a parabola is a quartic in τ, whose
extremes and threshold crossings can all be found: each lies between two roots of its derivative.
"""

import math
from typing import NamedTuple

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.vectors import Vector, add, dot, norm, scale, subtract

Quartic = tuple[float, float, float, float, float]  # from the constant term up
_FLAT = 1e-6


class Parabola(NamedTuple):
    """`middle + slope τ + quadratic τ²`, in km."""

    middle: Vector
    slope: Vector
    quadratic: Vector


@kernel
def through(first: Vector, middle: Vector, last: Vector) -> Parabola:
    quadratic = subtract(scale(add(first, last), 0.5), middle)
    return Parabola(middle, scale(subtract(last, first), 0.5), quadratic)


@kernel
def distance_km(p: Parabola, tau: float) -> float:
    return norm(add(p.middle, scale(add(p.slope, scale(p.quadratic, tau)), tau)))


@kernel
def least_distance_below(p: Parabola) -> float:
    """It is within half its quadratic term of the line midway between chord and tangent."""
    centre = add(p.middle, scale(p.quadratic, 0.5))
    tau = min(max(-dot(centre, p.slope) / (dot(p.slope, p.slope) + 1e-300), -1.0), 1.0)
    return norm(add(centre, scale(p.slope, tau))) - 0.5 * norm(p.quadratic)


@kernel
def greatest_distance_above(p: Parabola) -> float:
    """It is within its quadratic term of the chord, which is farthest at an end."""
    return max(distance_km(p, -1.0), distance_km(p, 1.0)) + norm(p.quadratic)


@kernel
def stretch_within(p: Parabola, within_km: float) -> tuple[float, float]:
    """The middle and half the length of a range of τ, outside which it is farther than that."""
    per_km2 = 1 / (dot(p.slope, p.slope) + 1e-200)
    nearest = -dot(p.middle, p.slope) * per_km2
    room_km2 = (within_km + norm(p.quadratic)) ** 2 - dot(p.middle, p.middle)
    half = math.sqrt(max(nearest**2 + room_km2 * per_km2, 0.0))
    low, high = min(max(nearest - half, -1.0), 1.0), min(max(nearest + half, -1.0), 1.0)
    return (low + high) / 2, (high - low) / 2


@kernel
def closest_beside(p: Parabola, cubic: Vector, tau: float) -> tuple[float, float]:
    """Where a minimum at τ moves, and the distance there, if `cubic` (τ³ - τ) is added."""
    at = add(p.middle, scale(add(p.slope, scale(p.quadratic, tau)), tau))
    at = add(at, scale(cubic, (tau * tau - 1) * tau))
    slope = add(add(p.slope, scale(p.quadratic, 2 * tau)), scale(cubic, 3 * tau * tau - 1))
    step = -dot(at, slope) / (dot(slope, slope) + 2 * dot(at, p.quadratic))
    return tau + step, norm(add(at, scale(slope, step)))


@kernel
def squared_excess(p: Parabola, threshold_km: float) -> Quartic:
    """The squared distance less the squared threshold."""
    return (
        dot(p.middle, p.middle) - threshold_km**2,
        2 * dot(p.middle, p.slope),
        dot(p.slope, p.slope) + 2 * dot(p.middle, p.quadratic),
        2 * dot(p.slope, p.quadratic),
        dot(p.quadratic, p.quadratic),
    )


@kernel
def is_surely_monotone(p: Parabola, error_km: float) -> bool:
    """Whether the distance only rises or only falls, on any smooth path within the error.

    The slope of τ³ - τ is at most 5.2 times its own greatest value.
    """
    q = squared_excess(p, 0.0)
    fastest_km = norm(p.slope) + 2 * norm(p.quadratic)
    by_error = error_km * (fastest_km + 6 * (greatest_distance_above(p) + error_km))
    return abs(q[1]) - 2 * abs(q[2]) - 3 * abs(q[3]) - 4 * q[4] > 2 * by_error


@kernel
def monotone_breaks(q: Quartic) -> tuple[float, float, float, float, float]:
    """Ascending values of τ from -1 to 1, between which the quartic only rises or only falls."""
    slope = _derivative(q)
    if q[2] > 3 * abs(q[3]):  # it is convex, as for any fast pass
        return -1.0, -1.0, -1.0, root_or_end(slope, -1.0, 1.0), 1.0
    quadratic = _derivative(slope)
    apex = root_or_end(_derivative(quadratic), -1.0, 1.0)
    one, two = root_or_end(quadratic, -1.0, apex), root_or_end(quadratic, apex, 1.0)
    return (
        -1.0,
        root_or_end(slope, -1.0, one),
        root_or_end(slope, one, two),
        root_or_end(slope, two, 1.0),
        1.0,
    )


@routine
def root_or_end(q: Quartic, low: float, high: float) -> float:
    """The root of a polynomial that is monotone from `low` to `high`, or `high` if it has none."""
    at_low, at_high = _value(q, low), _value(q, high)
    if at_low == 0:
        return low
    if not at_low * at_high < 0:
        return high
    slope, share = _derivative(q), at_low / (at_low - at_high)
    if abs(_value(slope, low)) < _FLAT * abs(at_high - at_low):  # as beside a closest approach
        share = math.sqrt(share)
    elif abs(_value(slope, high)) < _FLAT * abs(at_high - at_low):
        share = 1 - math.sqrt(1 - share)
    tau = low + (high - low) * share
    for _ in range(60):  # Newton's method, or bisection where that leaves the bracket
        value = _value(q, tau)
        low, high = (tau, high) if value * at_low > 0 else (low, tau)
        step = value / _value(slope, tau)
        if math.fabs(step) < 1e-11:
            break
        tau = tau - step if low < tau - step < high else 0.5 * (low + high)
    return tau


@kernel
def _value(q: Quartic, tau: float) -> float:
    return q[0] + tau * (q[1] + tau * (q[2] + tau * (q[3] + tau * q[4])))


@kernel
def _derivative(q: Quartic) -> Quartic:
    return q[1], 2 * q[2], 3 * q[3], 4 * q[4], 0.0
