"""Where a quartic path first and last touches a volume.

In units of its half-axes the volume is a cube or a ball, and lies behind a tangent plane. Each step
goes as far as the path, bending all that it can, needs to reach that plane. So no corner is missed.
"""

import math
from typing import Any

import numpy as np

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.vectors import Vector, add, dot, norm, scale

Quartic = tuple[Vector, Vector, Vector, Vector, Vector]  # in τ, from the constant term up

_TOUCH = 1e-7  # of a half-axis
_LANES = 4  # each object's volume from the path's start, and then each from its end

WALKS = np.dtype(
    [
        ("path", np.float64, (5, 3, _LANES)),  # in half-axes, and in the sense of the walk
        ("size", np.float64, (_LANES,)),
        ("tau", np.float64, (_LANES,)),
    ]
)
"""Four walks that go side by side, since each step waits for a root and a division."""
Walks = Any  # a record of that type


@kernel
def set_path(walks: Walks, side: int, path_km: Quartic, half_axes_km: Vector) -> None:
    for axis in range(3):
        per_km = 1 / half_axes_km[axis]
        for power in range(5):
            term = path_km[power][axis] * per_km
            walks.path[power, axis, side] = term
            walks.path[power, axis, side + 2] = -term if power % 2 else term


@kernel
def start(walks: Walks, side: int, half_axes_km: Vector, margin_km: float) -> None:
    """For the volume and a margin around it. Half-axes of zero stand for no volume."""
    least_km = min(half_axes_km)
    walks.size[side] = walks.size[side + 2] = 1 + margin_km / least_km
    walks.tau[side] = walks.tau[side + 2] = -1.0 if least_km > 0 else math.inf


@routine
def touches(walks: Walks, is_box: bool) -> tuple[float, float]:
    """The share of the path until a volume is touched, from its start and from its end.

    It is above 1 if neither is.
    """
    moving = 1
    while moving:
        moving = 0
        for lane in range(_LANES):
            moving += _advance(walks, lane, is_box)
    tau = walks.tau
    return (min(tau[0], tau[1]) + 1) / 2, (min(tau[2], tau[3]) + 1) / 2


@kernel
def _advance(walks: Walks, lane: int, is_box: bool) -> bool:
    q1, q2, q3, q4 = (
        _term(walks, 1, lane),
        _term(walks, 2, lane),
        _term(walks, 3, lane),
        _term(walks, 4, lane),
    )
    tau = walks.tau[lane]
    high = add(q2, scale(add(q3, scale(q4, tau)), tau))
    at = add(_term(walks, 0, lane), scale(add(q1, scale(high, tau)), tau))
    normal = _nearest_face(at) if is_box else scale(at, 1 / norm(at))
    gap = dot(normal, at) - walks.size[lane]
    c1, c2, c3, c4 = dot(normal, q1), dot(normal, q2), dot(normal, q3), dot(normal, q4)
    closing = -(c1 + tau * (2 * c2 + tau * (3 * c3 + tau * 4 * c4)))
    bend = 2 * abs(c2) + 6 * abs(c3) + 12 * abs(c4)
    step = 2 * gap / abs(closing + math.sqrt(closing * closing + 2 * bend * gap))
    moves: bool = (gap > _TOUCH) & (tau <= 1)
    walks.tau[lane] = tau + step if moves else tau
    return moves


@kernel
def _term(walks: Walks, power: int, lane: int) -> Vector:
    return walks.path[power, 0, lane], walks.path[power, 1, lane], walks.path[power, 2, lane]


@kernel
def _nearest_face(at: Vector) -> Vector:
    x, y, z = abs(at[0]), abs(at[1]), abs(at[2])
    is_x = (x >= y) & (x >= z)
    is_y = (y >= z) & (not is_x)
    return (
        math.copysign(1.0, at[0]) if is_x else 0.0,
        math.copysign(1.0, at[1]) if is_y else 0.0,
        0.0 if is_x | is_y else math.copysign(1.0, at[2]),
    )
