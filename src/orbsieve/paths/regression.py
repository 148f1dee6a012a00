"""One arc, fitted to samples of a trajectory: first its plane, then its shape, then its phase.

Each part is a small linear correction to the osculating conic. Its error bound comes from the
residuals of that very part, so a poor fit gives a wide bound and never a wrong one.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.float32 import length
from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.trig import atan2, sincos, wrap
from orbsieve.kernels.vectors import Vector, add, dot, scale, unit
from orbsieve.paths.conic import MAX_ECCENTRICITY, Conic, node_regression
from orbsieve.paths.least_squares import MAX_TERMS, largest, regress
from orbsieve.paths.model import Arc
from orbsieve.paths.sampling import MAX_SAMPLES
from orbsieve.support.arrays import Floats

SAFETY = 2.0
"""A bound is this many times the largest residual at the samples, plus a floor. docs/method.md
gives the reason, and how much of the bounds dense sampling finds in use."""

# The floors are some ten times the rounding of the single-precision kernels.
ANGLE_FLOOR = 2e-5
INVERSE_R_FLOOR = 5e-6  # of 1/r: 35 m in low orbit
TIME_FLOOR_S = 0.02

MAX_NODE_RATE = 3e-6  # rad/s. J2 turns no plane faster than 2e-6; filters count on a slow drift


class Samples(NamedTuple):
    """Working space for one thread. Rows run over the samples of the arc at hand."""

    times_s: Floats
    positions_km: Floats
    polar: Floats  # rows as named below
    rows: Floats  # the terms of a regression, then its target
    gram: Floats


_TAU, _COS, _SIN, _INVERSE_R, _HEIGHT = range(5)  # τ runs from -1 to 1 over the arc


def new_samples() -> Samples:
    return Samples(
        np.empty(MAX_SAMPLES),
        np.empty((3, MAX_SAMPLES)),
        np.empty((5, MAX_SAMPLES)),
        np.empty((MAX_TERMS + 1, MAX_SAMPLES)),
        np.empty((MAX_TERMS + 1, MAX_TERMS)),
    )


class _Plane(NamedTuple):
    cos_i: float
    sin_i: float
    node: float
    turn: float  # of the node, per unit of τ


class _Shape(NamedTuple):
    """The coefficients of 1/r, with the changes per unit of τ."""

    inverse_p: float
    inverse_p_change: float
    xi: float
    xi_change: float
    eta: float
    eta_change: float
    oblate: float


@routine
def fit_arc(samples: Samples, count: int, guess: Conic, origin_s: float) -> Arc:
    """The arc from the first sample to the last. Its `phase_error` is NaN if there is none."""
    start_s, end_s = samples.times_s[0], samples.times_s[count - 1]
    middle_s, half_s = 0.5 * (start_s + end_s), max(0.5 * (end_s - start_s), TIME_FLOOR_S)
    for k in range(count):
        samples.polar[_TAU, k] = (samples.times_s[k] - middle_s) / half_s
    revolutions = guess.mean_motion * half_s / math.pi
    damping = 1e-3 / (1 + revolutions**2) ** 2

    plane = _fit_plane(samples, count, guess, half_s, damping)
    tilt = largest(samples.polar, _HEIGHT, count)
    shape, inverse_r_residual = _fit_shape(samples, count, guess, plane, damping)
    phase, phase_residual = _fit_phase(samples, count, shape, guess.mean_motion * half_s, damping)

    shape_change = abs(shape.inverse_p_change) + abs(shape.xi_change) + abs(shape.eta_change)
    phase_change = abs(phase[1]) + 2 * abs(phase[2])
    rounding = TIME_FLOOR_S / half_s
    return Arc(
        start_s - origin_s, end_s - origin_s,
        plane.cos_i, plane.sin_i, plane.node, plane.turn / half_s,
        SAFETY * tilt + ANGLE_FLOOR,
        shape.inverse_p, shape.inverse_p_change / half_s,
        shape.xi, shape.xi_change / half_s,
        shape.eta, shape.eta_change / half_s,
        shape.oblate,
        SAFETY * inverse_r_residual + INVERSE_R_FLOOR * shape.inverse_p + shape_change * rounding,
        wrap(phase[0]), phase[1] / half_s, phase[2] / half_s**2, phase[3],
        SAFETY * phase_residual + ANGLE_FLOOR + phase_change * rounding,
    )  # fmt: skip


@kernel
def _fit_plane(samples: Samples, count: int, guess: Conic, half_s: float, damping: float) -> _Plane:
    """Tilt the guess to meet the positions, and leave them resolved in the result.

    To first order, J2 takes an object out of its mean plane by a multiple of sin θ, which is
    again a plane: so the fit is to positions alone, not to angular momenta.
    """
    polar, rows, found = samples.polar, samples.rows, samples.gram[3]
    plane = _plane(guess.normal, node_regression(guess) * half_s, half_s)
    _resolve(samples, count, plane)
    for k in range(count):
        rows[0, k], rows[1, k] = polar[_COS, k], polar[_SIN, k]
        rows[2, k] = plane.sin_i * polar[_TAU, k] * polar[_COS, k]
        rows[3, k] = -polar[_HEIGHT, k]
    regress(rows, count, 3, 0, damping, samples.gram)

    to_node, past_node = _axes(plane)
    normal = add(guess.normal, add(scale(to_node, found[0]), scale(past_node, found[1])))
    plane = _plane(unit(normal), plane.turn + found[2], half_s)
    _resolve(samples, count, plane)
    return plane


@kernel
def _plane(normal: Vector, turn: float, half_s: float) -> _Plane:
    sin_i = math.sqrt(normal[0] ** 2 + normal[1] ** 2)
    limit = MAX_NODE_RATE * half_s
    return _Plane(normal[2], sin_i, atan2(normal[0], -normal[1]), min(max(turn, -limit), limit))


@kernel
def _axes(plane: _Plane) -> tuple[Vector, Vector]:
    """The directions of θ = 0 and θ = 90°, in the middle of the arc."""
    sin, cos = sincos(plane.node)
    return (cos, sin, 0.0), (-sin * plane.cos_i, cos * plane.cos_i, plane.sin_i)


@routine
def _resolve(samples: Samples, count: int, plane: _Plane) -> None:
    """Each position as θ, 1/r and the sine of its angle above the plane."""
    positions_km, polar = samples.positions_km, samples.polar
    for k in range(count):
        x, y, z = positions_km[0, k], positions_km[1, k], positions_km[2, k]
        sin, cos = sincos(plane.node + plane.turn * polar[_TAU, k])
        to_node, across = x * cos + y * sin, y * cos - x * sin
        past_node = across * plane.cos_i + z * plane.sin_i
        per_projection = 1 / math.sqrt(to_node * to_node + past_node * past_node)
        inverse_r = 1 / math.sqrt(x * x + y * y + z * z)
        polar[_COS, k], polar[_SIN, k] = to_node * per_projection, past_node * per_projection
        polar[_INVERSE_R, k] = inverse_r
        polar[_HEIGHT, k] = (z * plane.cos_i - across * plane.sin_i) * inverse_r


@kernel
def _fit_shape(
    samples: Samples, count: int, guess: Conic, plane: _Plane, damping: float
) -> tuple[_Shape, float]:
    polar, rows, found = samples.polar, samples.rows, samples.gram[7]
    to_node, past_node = _axes(plane)
    xi = dot(guess.eccentricity, to_node) / guess.semi_latus_km
    eta = dot(guess.eccentricity, past_node) / guess.semi_latus_km
    for k in range(count):
        tau, cos, sin = polar[_TAU, k], polar[_COS, k], polar[_SIN, k]
        rows[0, k], rows[1, k] = 1.0, tau
        rows[2, k], rows[3, k] = cos, tau * cos
        rows[4, k], rows[5, k] = sin, tau * sin
        rows[6, k] = cos * cos - sin * sin
        rows[7, k] = polar[_INVERSE_R, k] - xi * cos - eta * sin
    residual = regress(rows, count, 7, 2, damping, samples.gram)
    shape = _Shape(found[0], found[1], xi + found[2], found[3], eta + found[4], found[5], found[6])
    return shape, residual


@kernel
def _fit_phase(
    samples: Samples, count: int, shape: _Shape, advance: float, damping: float
) -> tuple[tuple[float, float, float, float], float]:
    """Whole turns are taken off against the guess's `advance`. A wrong count shows as residual."""
    polar, rows, found = samples.polar, samples.rows, samples.gram[4]
    for k in range(count):
        tau = polar[_TAU, k]
        rows[4, k] = _mean_latitude(shape, tau, polar[_COS, k], polar[_SIN, k]) - advance * tau
    anchor = rows[4, count // 2]
    for k in range(count):
        tau = polar[_TAU, k]
        rows[0, k], rows[1, k], rows[2, k] = 1.0, tau, tau * tau
        rows[3, k] = -2 * polar[_SIN, k] * polar[_COS, k]
        rows[4, k] = wrap(rows[4, k] - anchor)
    residual = regress(rows, count, 4, 3, damping, samples.gram)

    swing = length(shape.xi, shape.eta) + length(shape.xi_change, shape.eta_change)
    closed = swing < MAX_ECCENTRICITY * (shape.inverse_p - abs(shape.inverse_p_change))
    phase = anchor + found[0], advance + found[1], found[2], found[3]
    return phase, residual if closed else math.nan


@kernel
def _mean_latitude(shape: _Shape, tau: float, cos: float, sin: float) -> float:
    """ω + M, as ω + E less e sin E. The angle from E to ν is twice that of `half`."""
    p_km = 1 / (shape.inverse_p + shape.inverse_p_change * tau)
    ex = (shape.xi + shape.xi_change * tau) * p_km
    ey = (shape.eta + shape.eta_change * tau) * p_km
    e_cos, e_sin = ex * cos + ey * sin, ex * sin - ey * cos
    root = math.sqrt(1 - ex * ex - ey * ey)
    half = 1 + root + e_cos
    real, imaginary = half * half - e_sin * e_sin, 2 * half * e_sin
    eccentric = atan2(sin * real - cos * imaginary, cos * real + sin * imaginary)
    return eccentric - root * e_sin / (1 + e_cos)
