"""The least distance between two curves, whatever their shape and whenever each point is reached.

A curve is a chain of cubic arcs. Two arcs are minimised only if neither their bounding spheres nor
their ranges of radius show them to be farther apart than the best pair so far.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.vectors import Vector, dot, subtract
from orbsieve.support.arrays import Floats

TOLERANCE_KM = 1e-4
_PROBES = np.linspace(0, 1, 5)[:, None] ** np.arange(4)
_HERMITE = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [-3, -2, 3, -1], [2, 1, -2, 1]], float)
_MAX_ROUNDS = 40
_MAX_NEWTON_STEPS = 8
_SETTLED = 1e-4  # a Newton step this small leaves about its square


class Curve(NamedTuple):
    """Arcs short enough, at a fifth of a radian or less, for two to have one closest approach."""

    cubics: Floats  # [arc, power, axis], in a parameter that runs from 0 to 1
    centres: Floats
    least_km: Floats  # bounds on each arc's distance from the origin
    greatest_km: Floats
    reach_km: float  # no arc strays farther from its centre
    hop_km: float  # and no two successive centres are farther apart


def hermite_cubics(points: Floats, tangents: Floats) -> Floats:
    """The arcs between successive points [..., n, axis]. A tangent is a rate times the step."""
    ends = points[..., :-1, :], tangents[..., :-1, :], points[..., 1:, :], tangents[..., 1:, :]
    return np.asarray(_HERMITE @ np.stack(ends, axis=-2))


def curve_of(cubics: Floats) -> Curve:
    probes = _PROBES @ cubics
    centres = probes[:, 2].copy()
    radii_km = np.sqrt(np.vecdot(probes, probes))
    # Between two probes the radius leaves their chord by an eighth of a second difference.
    slack_km = abs(np.diff(radii_km, 2)).max(axis=1) / 4
    return Curve(
        np.ascontiguousarray(cubics),
        centres,
        radii_km.min(axis=1) - slack_km,
        radii_km.max(axis=1) + slack_km,
        float(np.linalg.norm(probes[:, [0, -1]] - centres[:, None], axis=-1).max()),
        float(np.linalg.norm(np.diff(centres, axis=0), axis=-1).max(initial=TOLERANCE_KM)),
    )


def sampled_curve(states: Floats, step_s: float) -> Curve:
    """The curve through evenly spaced states."""
    return curve_of(hermite_cubics(states[:, :3], states[:, 3:] * step_s))


@compiled
def least_distance_km(one: Curve, other: Curve) -> float:
    lowest_km, highest_km, best_km = math.inf, 0.0, math.inf
    for j in range(len(other.cubics)):
        lowest_km = min(lowest_km, other.least_km[j])
        highest_km = max(highest_km, other.greatest_km[j])
    # A few scattered arcs first: the sooner the best is small, the more the bounds discard.
    for stride in (61, 1):
        for i in range(0, len(one.cubics), stride):
            if max(one.least_km[i] - highest_km, lowest_km - one.greatest_km[i]) < best_km:
                best_km = _arc_to_curve_km(one, i, other, best_km)
            if best_km < TOLERANCE_KM:
                return best_km
    return best_km


@routine
def _arc_to_curve_km(one: Curve, i: int, other: Curve, best_km: float) -> float:
    centre = one.centres[i, 0], one.centres[i, 1], one.centres[i, 2]
    j = 0
    while j < len(other.cubics):
        apart = subtract(centre, (other.centres[j, 0], other.centres[j, 1], other.centres[j, 2]))
        spare_km = math.sqrt(dot(apart, apart)) - one.reach_km - other.reach_km - best_km
        if spare_km > 0:
            j += 1 + int(spare_km / other.hop_km)
            continue
        gap_km = max(one.least_km[i] - other.greatest_km[j], other.least_km[j] - one.greatest_km[i])
        if gap_km < best_km:
            best_km = _arc_to_arc_km(one.cubics, i, other.cubics, j, best_km)
        j += 1
    return best_km


@routine
def _arc_to_arc_km(ones: Floats, i: int, others: Floats, j: int, best_km: float) -> float:
    """The lesser of `best_km` and the arcs' distance, by the Illinois method along the first.

    Nesting the two parameters keeps each step well posed where the arcs are parallel.
    """
    low, high = 0.0, 1.0
    low_km, low_slope, foot = _point_to_arc(ones, i, low, others, j, 0.5)
    high_km, high_slope, foot = _point_to_arc(ones, i, high, others, j, foot)
    best_km = min(best_km, low_km, high_km)
    if low_slope >= 0 or high_slope <= 0:
        return best_km
    last_slope = 0.0
    for _ in range(_MAX_ROUNDS):
        along = low + (high - low) * low_slope / (low_slope - high_slope)
        distance_km, slope, foot = _point_to_arc(ones, i, along, others, j, foot)
        best_km = min(best_km, distance_km)
        stalled = 0.5 if slope * last_slope > 0 else 1.0
        if slope < 0:
            low, low_slope, high_slope = along, slope, high_slope * stalled
        else:
            high, high_slope, low_slope = along, slope, low_slope * stalled
        last_slope = slope
        # The squared distance is convex, so it lies above its tangent.
        if distance_km**2 - 2 * abs(slope) * (high - low) > max(best_km - TOLERANCE_KM, 0.0) ** 2:
            break
    return best_km


@routine
def _point_to_arc(
    ones: Floats, i: int, along: float, others: Floats, j: int, foot: float
) -> tuple[float, float, float]:
    """A point's distance from an arc, half its square's slope, and the arc's nearest parameter."""
    point, heading = _evaluate(ones, i, along)[:2]
    for _ in range(_MAX_NEWTON_STEPS):
        nearest, tangent, bend = _evaluate(others, j, foot)
        offset = subtract(point, nearest)
        stiffness = max(dot(tangent, tangent) - dot(offset, bend), TOLERANCE_KM)
        before, foot = foot, min(max(foot + dot(offset, tangent) / stiffness, 0.0), 1.0)
        if abs(foot - before) < _SETTLED:
            break
    offset = subtract(point, _evaluate(others, j, foot)[0])
    return math.sqrt(dot(offset, offset)), dot(offset, heading), foot


@kernel
def _evaluate(cubics: Floats, arc: int, s: float) -> tuple[Vector, Vector, Vector]:
    """The point and its first two derivatives."""
    x, dx, ddx = _cubic(cubics, arc, 0, s)
    y, dy, ddy = _cubic(cubics, arc, 1, s)
    z, dz, ddz = _cubic(cubics, arc, 2, s)
    return (x, y, z), (dx, dy, dz), (ddx, ddy, ddz)


@kernel
def _cubic(cubics: Floats, arc: int, axis: int, s: float) -> Vector:
    b, c, d = cubics[arc, 1, axis], cubics[arc, 2, axis], cubics[arc, 3, axis]
    value = cubics[arc, 0, axis] + s * (b + s * (c + s * d))
    return value, b + s * (2 * c + 3 * s * d), 2 * c + 6 * s * d
