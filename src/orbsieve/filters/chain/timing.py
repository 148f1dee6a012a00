"""The timing filter: two objects that meet are at the same mutual node at the same time.

That is three conditions, each of which holds on a comb of intervals in time: the first object is
in its sector, the second is in its own, and they are equally far past the node. The last is by
far the sharpest, because most of the node's motion cancels in it, and it still holds when the
planes coincide and the sectors are whole circles.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.filters.nodes import Planes, Sector, cos_mutual_inclination
from orbsieve.kernels.float32 import (
    ONE,
    PER_TURN,
    ROUNDING,
    TINY,
    TURN,
    TWO,
    ZERO,
    asin_above,
    atan2,
    length,
    single,
)
from orbsieve.kernels.jit import kernel
from orbsieve.paths.model import Arc, Shape, half_length_s, middle_s

_THREE, _FOUR = single(3), single(4)


class Comb(NamedTuple):
    """The times t, from the middle of an interval, with `offset + rate t` within `width` of 2πk."""

    offset: float
    rate: float
    width: float


class Eccentricity(NamedTuple):
    """In a sector's direction, whose true anomaly is ν."""

    e_cos: float
    e_sin: float
    e: float
    root: float  # of 1 - e²


class Passage(NamedTuple):
    """An object's angle u past its sector's direction, through its mean phase.

    While it is in the sector, `phase + centre + rate t` is within `error` of the sector's θ plus
    J u, with J as in `slopes`.
    """

    phase: float
    rate: float
    error: float


@kernel
def eccentricity(shape: Shape, sector: Sector) -> Eccentricity:
    p_km = ONE / shape.inverse_p
    e = length(shape.xi, shape.eta) * p_km
    e_cos = (shape.xi * sector.cos + shape.eta * sector.sin) * p_km
    e_sin = (shape.xi * sector.sin - shape.eta * sector.cos) * p_km
    return Eccentricity(e_cos, e_sin, e, math.sqrt(ONE - e * e))


@kernel
def centre(at: Eccentricity) -> float:
    """ν - M."""
    e_cos, e_sin, _, root = at
    return TWO * atan2(e_sin, ONE + root + e_cos) + root * e_sin / (ONE + e_cos)


@kernel
def slopes(at: Eccentricity, half_angle: float) -> tuple[float, float]:
    """The least and the greatest J = dM/dθ in the sector.

    It is (1 - e²)^(3/2) / (1 + e cos ν)², and e cos ν changes by at most e per radian.
    """
    e_cos, _, e, root = at
    lowest, highest = ONE + max(e_cos - e * half_angle, -e), ONE + min(e_cos + e * half_angle, e)
    cube = root * root * root
    return cube / (highest * highest), cube / (lowest * lowest)


@kernel
def passage(arc: Arc, sector: Sector, half_angle: float, time_s: float, within_s: float) -> Passage:
    """At a fixed θ, ω + M moves by less than 3 / (1 - e) times the eccentricity vector's step."""
    t, (e_bound, e_rate) = time_s - middle_s(arc), _eccentricity_bounds(arc)
    error = (
        arc.phase_error
        + abs(arc.phase_quadratic) * within_s * within_s
        + TWO * abs(arc.phase_sin_2u) * min(half_angle, ONE)
        + _THREE * e_rate * within_s / (ONE - e_bound)
    )
    phase = arc.phase + (arc.phase_rate + arc.phase_quadratic * t) * t
    return Passage(
        phase - TWO * arc.phase_sin_2u * sector.sin * sector.cos,
        arc.phase_rate + TWO * arc.phase_quadratic * t,
        error,
    )


@kernel
def _eccentricity_bounds(arc: Arc) -> tuple[float, float]:
    """The greatest length of the eccentricity vector in an arc, and its greatest speed."""
    half_s, swing_rate = half_length_s(arc), length(arc.xi_rate, arc.eta_rate)
    p_km = ONE / (arc.inverse_p - abs(arc.inverse_p_rate) * half_s)
    e = (length(arc.xi, arc.eta) + swing_rate * half_s) * p_km
    return e, (swing_rate + e * abs(arc.inverse_p_rate)) * p_km


@kernel
def greatest_centre(arc: Arc) -> float:
    """A bound on |ν - M|: E - M is at most e, and ν - E at most 2 asin(e / (1 + √(1 - e²)))."""
    e = _eccentricity_bounds(arc)[0]
    return e + TWO * asin_above(e / (ONE + math.sqrt(ONE - e * e)))


@kernel
def abreast(planes: Planes, delta_rate: float, within_s: float, reach: float) -> Comb:
    """What θ₁ - θ₂ must be for two objects to meet: that of the mutual node, within a width.

    At the node, (1 + cos γ) exp i(θ₁ - θ₂) is the complex number below, and its angle turns with
    ΔΩ by (cos i₁ + cos i₂) / (1 + cos γ). Both are regular for planes that coincide. Objects that
    are ψ apart, counted from the node, have a chord of at least 2 cos(γ/2) |sin(ψ/2)|.
    """
    cosines, sines = planes.cos_i1 + planes.cos_i2, planes.sin_i1 * planes.sin_i2
    real = planes.cos_delta * (ONE + planes.cos_i1 * planes.cos_i2) + sines
    offset = atan2(planes.sin_delta * cosines, real)

    drift = abs(delta_rate) * within_s
    facing = max(ONE + cos_mutual_inclination(planes), TINY)
    change = sines * drift * (abs(planes.sin_delta) + drift) + ROUNDING  # of cos γ
    per_least = ONE / max(facing - change, TINY)
    gain = cosines / facing
    width = (
        TWO * asin_above(min(reach * math.sqrt(per_least / TWO), ONE))
        + (abs(gain) * drift * change + _FOUR * ROUNDING) * per_least
    )
    return Comb(offset, gain * delta_rate, width)


@kernel
def trim(comb: Comb, start_s: float, end_s: float) -> tuple[float, float]:
    """Move both ends of an interval inwards to the comb's nearest teeth.

    The ends cross if no tooth is between them. With a width of π or more, they stay.
    """
    offset = -comb.offset if comb.rate < ZERO else comb.offset
    rate = abs(comb.rate)
    per_rate = ONE / (rate + TINY)
    at_start, at_end = offset + rate * start_s - comb.width, offset + rate * end_s + comb.width
    wait = TURN * np.ceil(at_start * PER_TURN) - at_start - TWO * comb.width
    overrun = at_end - TURN * np.floor(at_end * PER_TURN) - TWO * comb.width
    return start_s + max(wait, ZERO) * per_rate, end_s - max(overrun, ZERO) * per_rate
