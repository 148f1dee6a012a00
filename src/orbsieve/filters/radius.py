"""Bounds on the radius in a sector, and the test that two paths pass clear of each other there."""

from typing import NamedTuple

from orbsieve.filters.nodes import Sector
from orbsieve.kernels.float32 import HALF, TWO, single
from orbsieve.kernels.jit import kernel
from orbsieve.paths.model import Arc, Shape, amplitude, whole_shape

# 1 - cos u = sin²u / (1 + cos u), and cos u > 0.71 in a sector whose spread is within its limit.
VERSINE = single(0.585)


class Band(NamedTuple):
    """1/r is within `margin` of `even + odd` in a sector, and of `even - odd` opposite it."""

    even: float
    odd: float
    margin: float


class Allowance(NamedTuple):
    """One object's share of what a threshold allows a pair. The two shares add."""

    reach: float  # in the chord between their directions, each taken in its own plane
    inverse_r: float  # in the difference of their 1/r


@kernel
def band(shape: Shape, sector: Sector) -> Band:
    """Turn θ by u from the sector's direction, and bound each term's change by |sin u|."""
    cos, sin, spread = sector
    along = shape.xi * cos + shape.eta * sin
    slope = shape.eta * cos - shape.xi * sin
    conic = abs(slope) + VERSINE * spread * abs(along)
    oblate = TWO * abs(shape.oblate) * (TWO * abs(sin * cos) + spread)
    even = shape.inverse_p + shape.oblate * (cos * cos - sin * sin)
    return Band(even, along, (conic + oblate) * spread + shape.error)


@kernel
def clear(first: Band, second: Band, side: float, allowed: float) -> bool:
    """Whether the two 1/r differ by more than `allowed`, at the node (+1) or opposite (-1)."""
    gap = (first.even - second.even) + side * (first.odd - second.odd)
    return abs(gap) > first.margin + second.margin + allowed


@kernel
def allowance(arc: Arc, threshold_km: float) -> Allowance:
    """With w = 1/r, the squared distance is ((w₁ - w₂)² + w₁ w₂ chord²) / (w₁ w₂)².

    So a distance D needs chord ≤ D √(w₁ w₂) and |w₁ - w₂| ≤ D w₁ w₂. Each geometric mean is at
    most the arithmetic one, which splits into a share for each object.
    """
    shape = whole_shape(arc)
    highest = shape.inverse_p + amplitude(shape)
    share = HALF * threshold_km * highest
    return Allowance(share + arc.tilt_error, share * highest)
