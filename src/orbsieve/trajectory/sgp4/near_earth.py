"""The steps from an ORBIT record to a state, which every object goes through.

    drift ─► (deep space only: resonance, Sun and Moon) ─► ellipse ─► Kepler's equation ─► state

No step branches or calls a library, so each serves a single state and a vectorised loop alike.
"""

import math
from typing import NamedTuple

from orbsieve.earth.constants import EARTH_RADIUS_KM, J2, J3
from orbsieve.kernels.jit import kernel
from orbsieve.kernels.trig import sincos, wrap
from orbsieve.kernels.vectors import Vector
from orbsieve.trajectory.sgp4.orbit import KE, Record

LEAST_ECCENTRICITY = 1e-6
LEAST_ONE_PLUS_COS_I = 1.5e-12  # keeps the J3 term finite at an inclination of 180°
KEPLER_ROUNDS = 10
KEPLER_LONGEST_STEP = 0.95
KEPLER_LAST_STEP = 3e-8  # Newton's next would be under e / (2 − 2e) times its square
SPEED_KM_S = EARTH_RADIUS_KM * KE / 60  # of a circular orbit at one Earth radius


class Mean(NamedTuple):
    """Mean elements at one time."""

    axis: float
    eccentricity: float
    sin_i: float
    cos_i: float
    node: float
    perigee: float
    anomaly: float


class Ellipse(NamedTuple):
    """The orbit with its long-period terms, in elements that are regular on a circle."""

    axis: float
    e_cos: float  # the eccentricity vector along the line of nodes
    e_sin: float  # and across it
    sin_i: float
    cos_i: float
    node: float
    mean_latitude: float  # the mean anomaly plus the argument of perigee


@kernel
def axis_factor(orbit: Record, t: float) -> float:
    """√(a / a₀) under drag. Past its root the orbit grows again, without sense and without end."""
    return 1.0 - t * (orbit.c1 + t * (orbit.d2 + t * (orbit.d3 + t * orbit.d4)))  # type: ignore[no-any-return]


@kernel
def drag_lead(orbit: Record, t: float) -> float:
    """How far the shrinking orbit has carried the object ahead."""
    return t * t * (orbit.lead2 + t * (orbit.lead3 + t * (orbit.lead4 + t * orbit.lead5)))  # type: ignore[no-any-return]


@kernel
def drift(orbit: Record, t: float) -> Mean:
    """The mean elements after t minutes of secular gravity and drag."""
    anomaly = orbit.anomaly + orbit.anomaly_rate * t
    height = 1.0 + orbit.eta * sincos(anomaly)[1]
    turn = orbit.turn_rate * t + orbit.turn_swing * (height * height * height - orbit.turn_at_epoch)
    swing = orbit.eccentricity_swing * (sincos(anomaly + turn)[0] - orbit.sin_anomaly)
    factor = axis_factor(orbit, t)
    return Mean(
        orbit.axis * factor * factor,
        orbit.eccentricity + orbit.eccentricity_rate * t - swing,
        orbit.sin_i,
        orbit.cos_i,
        orbit.node + t * (orbit.node_rate + t * orbit.node_drag),
        orbit.perigee + orbit.perigee_rate * t - turn,
        anomaly + turn + drag_lead(orbit, t),
    )


@kernel
def floored(eccentricity: float) -> float:
    """Drag may take the mean eccentricity below zero; the theory goes on with a near circle."""
    return LEAST_ECCENTRICITY if eccentricity < LEAST_ECCENTRICITY else eccentricity


@kernel
def ellipse_of(mean: Mean, deep: bool) -> Ellipse:
    """Add the long-period terms of J3. A deep-space eccentricity has been floored already."""
    eccentricity = mean.eccentricity if deep else floored(mean.eccentricity)
    sin_perigee, cos_perigee = sincos(mean.perigee)
    # Where the inclination moves, the rounding of 1 + cos i near 180° would be metres of noise.
    pole = 1.0 + mean.cos_i
    pole = mean.sin_i * mean.sin_i / (1.0 - mean.cos_i) if deep and pole < 1.0 else pole
    pole = pole if pole > LEAST_ONE_PLUS_COS_I else LEAST_ONE_PLUS_COS_I
    frozen = -0.5 * J3 / J2 * mean.sin_i / (mean.axis * (1.0 - eccentricity * eccentricity))
    e_cos = eccentricity * cos_perigee
    advance = frozen * e_cos * ((1.5 + 2.5 * mean.cos_i) / pole)
    return Ellipse(
        mean.axis,
        e_cos,
        eccentricity * sin_perigee + frozen,
        mean.sin_i,
        mean.cos_i,
        mean.node,
        wrap(mean.anomaly + mean.perigee + advance),
    )


@kernel
def kepler_round(ellipse: Ellipse, guess: float) -> tuple[float, float, float, bool]:
    """One Newton step for E + ω: the next guess, a sine and cosine, and whether they are final."""
    sine, cosine = sincos(guess)
    residual = (ellipse.mean_latitude - guess) + ellipse.e_cos * sine - ellipse.e_sin * cosine
    step = residual / (1.0 - ellipse.e_cos * cosine - ellipse.e_sin * sine)
    solved = abs(step) < KEPLER_LAST_STEP
    last = step if solved else 0.0  # so small a turn needs no new sine
    step = step if abs(step) < KEPLER_LONGEST_STEP else math.copysign(KEPLER_LONGEST_STEP, step)
    return guess + step, sine + last * cosine, cosine - last * sine, solved


@kernel
def osculate(ellipse: Ellipse, sine: float, cosine: float) -> tuple[float, Vector, Vector]:
    """Add the short-period terms of J2, given the sine and cosine of E + ω.

    Returns the radius in Earth radii, and the TEME position and velocity in km and km/s.
    """
    axis, e_cos, e_sin, sin_i, cos_i, node, _ = ellipse
    e_sin_anomaly = e_cos * sine - e_sin * cosine
    radius_by_axis = 1.0 - (e_cos * cosine + e_sin * sine)
    axis_by_radius = 1.0 / radius_by_axis
    beta2 = 1.0 - (e_cos * e_cos + e_sin * e_sin)
    beta = math.sqrt(beta2)
    lag = e_sin_anomaly / (1.0 + beta)
    sin_u = axis_by_radius * (sine - e_sin - e_cos * lag)
    cos_u = axis_by_radius * (cosine - e_cos + e_sin * lag)
    sin_2u, cos_2u = 2.0 * sin_u * cos_u, 1.0 - 2.0 * sin_u * sin_u

    by_semi_latus = 1.0 / (axis * beta2)
    j2_by_p = 0.5 * J2 * by_semi_latus
    j2_by_p2 = j2_by_p * by_semi_latus
    cos2_i = cos_i * cos_i
    sin2_i, legendre = 1.0 - cos2_i, 1.5 * (3.0 * cos2_i - 1.0)
    radius = axis * radius_by_axis * (1.0 - j2_by_p2 * beta * legendre)
    radius += 0.5 * j2_by_p * sin2_i * cos_2u
    sin_u, cos_u = _turned(sin_u, cos_u, -0.25 * j2_by_p2 * (7.0 * cos2_i - 1.0) * sin_2u)
    sin_node, cos_node = sincos(node + 1.5 * j2_by_p2 * cos_i * sin_2u)
    sin_i, cos_i = _turned(sin_i, cos_i, 1.5 * j2_by_p2 * cos_i * sin_i * cos_2u)

    by_axis = by_semi_latus * beta2
    speed_km_s = SPEED_KM_S * math.sqrt(by_axis)
    wobble = j2_by_p * by_axis
    climb_km_s = speed_km_s * (e_sin_anomaly * axis_by_radius - wobble * sin2_i * sin_2u)
    onward_km_s = speed_km_s * (beta * axis_by_radius + wobble * (sin2_i * cos_2u + legendre))
    plane = sin_node, cos_node, sin_i, cos_i
    radius_km = radius * EARTH_RADIUS_KM
    return (
        radius,
        _to_teme(plane, radius_km * cos_u, radius_km * sin_u),
        _to_teme(
            plane,
            climb_km_s * cos_u - onward_km_s * sin_u,
            climb_km_s * sin_u + onward_km_s * cos_u,
        ),
    )


@kernel
def _turned(sine: float, cosine: float, turn: float) -> tuple[float, float]:
    sin_turn, cos_turn = sincos(turn)
    return sine * cos_turn + cosine * sin_turn, cosine * cos_turn - sine * sin_turn


@kernel
def _to_teme(plane: tuple[float, float, float, float], along: float, across: float) -> Vector:
    """A vector in the orbit's plane, given along and across the line of nodes."""
    sin_node, cos_node, sin_i, cos_i = plane
    level = across * cos_i
    return along * cos_node - level * sin_node, along * sin_node + level * cos_node, across * sin_i
