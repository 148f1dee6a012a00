"""The mutual nodes of two planes, and how far from them two objects can meet.

The paper (section 4.1) follows the nodes case by case. The cross product of the two normals,
written in each plane's own axes, has no cases: it depends on the inclinations and on the
difference ΔΩ = Ω₂ - Ω₁ alone, and its length is the sine of the mutual inclination γ.
"""

from typing import NamedTuple

from orbsieve.kernels.float32 import ONE, TINY, length, single
from orbsieve.kernels.jit import kernel

MAX_SPREAD = single(0.7)
"""Up to this spread (44°) two objects that meet are beside the same node, and never one at each.
Past it, the planes count as one."""


class Planes(NamedTuple):
    cos_i1: float
    sin_i1: float
    cos_i2: float
    sin_i2: float
    cos_delta: float  # of ΔΩ
    sin_delta: float


class Sector(NamedTuple):
    """The angles θ about one direction in an object's plane."""

    cos: float
    sin: float
    spread: float  # the sine of the greatest angle from that direction


@kernel
def cos_mutual_inclination(p: Planes) -> float:
    return p.cos_i1 * p.cos_i2 + p.sin_i1 * p.sin_i2 * p.cos_delta


@kernel
def node_sectors(p: Planes, drift: float, reach: float) -> tuple[Sector, Sector]:
    """Where each object must be to meet the other at the node n₁ × n₂, or opposite.

    ΔΩ may be off by `drift`, and `reach` is the largest chord between the objects' directions,
    each taken in its own plane. At an angle φ from the node an object is sin γ sin φ from the
    other plane, which is at most `reach`; and as ΔΩ drifts, the other plane's normal moves by at
    most `drift` times the sine of its inclination.
    """
    # With TINY, planes that coincide still give a direction.
    first = Sector(
        p.cos_i1 * p.sin_i2 * p.cos_delta - p.sin_i1 * p.cos_i2 + TINY,
        p.sin_i2 * p.sin_delta,
        reach + p.sin_i2 * drift,
    )
    second = Sector(
        p.cos_i1 * p.sin_i2 - p.sin_i1 * p.cos_i2 * p.cos_delta + TINY,
        p.sin_i1 * p.sin_delta,
        reach + p.sin_i1 * drift,
    )
    return _scaled(first), _scaled(second)


@kernel
def _scaled(sector: Sector) -> Sector:
    factor = ONE / length(sector.cos, sector.sin)
    return Sector(sector.cos * factor, sector.sin * factor, sector.spread * factor)


@kernel
def have_nodes(first: Sector, second: Sector) -> bool:
    """Whether the planes are far enough apart for the sectors to mean anything."""
    return (first.spread <= MAX_SPREAD) & (second.spread <= MAX_SPREAD)


@kernel
def on_side(sector: Sector, side: float) -> Sector:
    """The sector itself for a side of +1, and the opposite one for -1."""
    return Sector(side * sector.cos, side * sector.sin, sector.spread)
