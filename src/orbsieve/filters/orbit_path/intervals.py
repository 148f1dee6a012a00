"""The angles that a mutual node covers in each plane as the planes turn (section 4.1).

As ΔΩ goes round, the node n₁ × n₂ of `nodes.py` traces an ellipse in each object's axes. For the
plane nearer to the equator the ellipse holds the origin, so the node circulates and its angle is
monotonic. In the other plane it swings between two turning points. That is all of the paper's
cases, for a drift of any sign and size. Nothing here branches, so it vectorises.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.filters.nodes import Planes, cos_mutual_inclination
from orbsieve.kernels.float32 import ONE, PER_TURN, PI, TURN, ZERO, atan2, single
from orbsieve.kernels.jit import kernel

Pair = tuple[float, float]


class Turn(NamedTuple):
    """A node, or a value of ΔΩ. The angle is not wrapped."""

    angle: float
    cos: float
    sin: float


@kernel
def turn_between(first: Turn, second: Turn) -> Turn:
    """ΔΩ from the two nodes. Its sine agrees in sign with its whole turns, even beside ±π."""
    angle = second.angle - first.angle
    cos = second.cos * first.cos + second.sin * first.sin
    sin = second.sin * first.cos - second.cos * first.sin
    return Turn(angle, cos, math.copysign(sin, angle - _whole_turns(angle)))


@kernel
def cos_gamma(p: Planes, cos_delta: float) -> float:
    """Here and below, `p` gives the inclinations alone."""
    return cos_mutual_inclination(Planes(p.cos_i1, p.sin_i1, p.cos_i2, p.sin_i2, cos_delta, ZERO))


@kernel
def nearest_coplanar(p: Planes, start: Turn, end: Turn) -> float:
    """The greatest |cos γ| on the way."""
    most = ONE if _passes(start, end, ZERO) else max(start.cos, end.cos)
    least = -ONE if _passes(start, end, PI) else min(start.cos, end.cos)
    return max(cos_gamma(p, most), -cos_gamma(p, least))


@kernel
def node_intervals(
    p: Planes, start: Turn, end: Turn, first: Pair, second: Pair
) -> tuple[Pair, Pair]:
    """The least and the greatest θ in each plane, given its buffers for the start and the end."""
    one, other = p.cos_i1 * p.sin_i2, -p.sin_i1 * p.cos_i2
    swapped = abs(other) > abs(one)  # the second plane is the nearer to the equator
    major, minor = _ordered((one, other), swapped)
    flat, steep = _ordered((p.sin_i1, p.sin_i2), swapped)
    # Mirrored if need be, the node circulates with ΔΩ and swings about θ = 0, so θ never jumps.
    mirrored = major < ZERO
    major, minor = abs(major), -minor if mirrored else minor

    at_start = _ordered((first[0], second[0]), swapped)
    at_end = _ordered((first[1], second[1]), swapped)
    circuit = _circulation(major, minor, steep, start, end, (at_start[0], at_end[0]))
    swing = _swing(major, minor, flat, start, end, (at_start[1], at_end[1]))
    low_1, low_2 = _ordered((circuit[0], swing[0]), swapped)
    high_1, high_2 = _ordered((circuit[1], swing[1]), swapped)
    return _unmirrored(low_1, high_1, mirrored), _unmirrored(low_2, high_2, mirrored)


@kernel
def _circulation(
    major: float, minor: float, height: float, start: Turn, end: Turn, buffers: Pair
) -> Pair:
    first = atan2(height * start.sin, major * start.cos + minor) + _whole_turns(start.angle)
    last = atan2(height * end.sin, major * end.cos + minor) + _whole_turns(end.angle)
    return _between(first, last, buffers)


@kernel
def _swing(
    major: float, minor: float, height: float, start: Turn, end: Turn, buffers: Pair
) -> Pair:
    """The node turns back where ΔΩ is the paper's ±α. That point takes the end's buffer."""
    first = atan2(height * start.sin, minor * start.cos + major)
    last = atan2(height * end.sin, minor * end.cos + major)
    low, high = _between(first, last, buffers)
    tangent = math.sqrt(abs((major - minor) * (major + minor)))
    alpha, farthest = atan2(tangent, -minor), atan2(height, tangent) + buffers[1]
    return (
        min(low, -farthest) if _passes(start, end, -alpha) else low,
        max(high, farthest) if _passes(start, end, alpha) else high,
    )


@kernel
def _between(first: float, last: float, buffers: Pair) -> Pair:
    return min(first - buffers[0], last - buffers[1]), max(first + buffers[0], last + buffers[1])


@kernel
def _passes(start: Turn, end: Turn, angle: float) -> bool:
    """Whether ΔΩ takes this value on the way, up to whole turns."""
    before = np.floor((start.angle - angle) * PER_TURN)
    return bool(before != np.floor((end.angle - angle) * PER_TURN))


@kernel
def _whole_turns(angle: float) -> float:
    return single(TURN * np.rint(angle * PER_TURN))


@kernel
def _ordered(pair: Pair, swapped: bool) -> Pair:
    return pair[1] if swapped else pair[0], pair[0] if swapped else pair[1]


@kernel
def _unmirrored(low: float, high: float, mirrored: bool) -> Pair:
    return PI - high if mirrored else low, PI - low if mirrored else high
