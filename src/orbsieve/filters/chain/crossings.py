"""Where two orbits are at the same radius: what takes the nodes' place as the planes become one.

Objects that meet are abreast, so the second's θ follows from the first's, and the difference of
their 1/r is `level + swing cos(θ - φ)` within a margin. It vanishes in two sectors, one to each
side of φ, or in one where the orbits only touch, or nowhere.
"""

import math
from typing import NamedTuple

from orbsieve.filters.nodes import Planes, Sector, cos_mutual_inclination
from orbsieve.kernels.float32 import HALF, HALF_PI, ONE, TINY, TWO, ZERO, length, sincos, single
from orbsieve.kernels.jit import kernel
from orbsieve.paths.model import Arc, Shape, node_at

_THREE = single(3)


class Gap(NamedTuple):
    """The first object's 1/r less the second's, at the first's θ."""

    level: float
    xi: float
    eta: float
    margin: float


class Crossing(NamedTuple):
    sector: Sector  # in the first object's plane
    is_one_of_two: bool
    is_nowhere: bool


@kernel
def facing(a: Arc, b: Arc) -> Arc:
    """The second arc; but if it comes head-on, as seen from the other side of its plane.

    There it runs backwards, at π - θ, and can be abreast of the first. The choice is made at one
    fixed time, since the two sides of a crossing must keep their meaning from step to step.
    """
    sin, cos = sincos(node_at(b, ZERO) - node_at(a, ZERO))
    cos_gamma = cos_mutual_inclination(Planes(a.cos_i, a.sin_i, b.cos_i, b.sin_i, cos, sin))
    way = math.copysign(ONE, cos_gamma)
    turn = (ONE - way) * HALF_PI
    return Arc(
        b.start_s, b.end_s, way * b.cos_i, b.sin_i, b.node + turn, b.node_rate, b.tilt_error,
        b.inverse_p, b.inverse_p_rate, way * b.xi, way * b.xi_rate, b.eta, b.eta_rate, b.oblate,
        b.inverse_r_error,
        way * b.phase + turn, way * b.phase_rate, way * b.phase_quadratic, b.phase_sin_2u,
        b.phase_error,
    )  # fmt: skip


@kernel
def gap_between(a: Shape, b: Shape, cos: float, sin: float, slack: float) -> Gap:
    """For objects whose θ₁ - θ₂ is within `slack` of the angle with this cosine and sine."""
    oblate = length(a.oblate - b.oblate * (cos * cos - sin * sin), TWO * b.oblate * sin * cos)
    steepest = length(b.xi, b.eta) + TWO * abs(b.oblate)
    return Gap(
        a.inverse_p - b.inverse_p,
        a.xi - (b.xi * cos - b.eta * sin),
        a.eta - (b.xi * sin + b.eta * cos),
        a.error + b.error + oblate + steepest * slack,
    )


@kernel
def crossing(gap: Gap, side: float) -> Crossing:
    """The sector past φ for a side of +1, or the one before it; or else one that holds both.

    The two are told apart only while the margin, which holds the drift of φ, cannot swap them.
    """
    swing = length(gap.xi + TINY, gap.eta)
    per_swing, toward = ONE / swing, math.copysign(ONE, -gap.level)
    # From the nearer of φ and its opposite, the cosines and sines of the sectors' two edges.
    near = min((abs(gap.level) + gap.margin) * per_swing, ONE)
    far = min(max((abs(gap.level) - gap.margin) * per_swing, -ONE), ONE)
    near_sin, far_sin = math.sqrt(ONE - near * near), math.sqrt(ONE - far * far)
    are_two = min(near_sin, far_sin) * swing > gap.margin

    per_middle = ONE / (length(near + far, near_sin + far_sin) + TINY)
    cos = (near + far) * per_middle if are_two else ONE
    sin = (near_sin + far_sin) * per_middle * side * toward if are_two else ZERO
    both = far_sin if far > ZERO else ONE
    spread = HALF * length(near - far, near_sin - far_sin) if are_two else both

    x, y = toward * (gap.xi + TINY) * per_swing, toward * gap.eta * per_swing
    sector = Sector(x * cos - y * sin, x * sin + y * cos, spread)
    return Crossing(sector, are_two, abs(gap.level) > swing + gap.margin)


@kernel
def centres_apart(gap: Gap, a: Shape, b: Shape) -> float:
    """A bound on the difference of two equations of the centre, ν - M, for objects abreast.

    At a fixed θ, either moves by less than 3 / (1 - e) times the eccentricity vector's step.
    """
    e_a, e_b = length(a.xi, a.eta) / a.inverse_p, length(b.xi, b.eta) / b.inverse_p
    step = (length(gap.xi, gap.eta) + e_b * abs(gap.level)) / a.inverse_p
    return _THREE * step / (ONE - max(e_a, e_b))


@kernel
def seen_by_second(sector: Sector, cos: float, sin: float, slack: float) -> Sector:
    """A sector of the first object's plane in the second's, for θ₁ - θ₂ as in `gap_between`."""
    return Sector(
        sector.cos * cos + sector.sin * sin,
        sector.sin * cos - sector.cos * sin,
        sector.spread + slack,
    )
