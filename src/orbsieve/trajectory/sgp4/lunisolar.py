"""The pull of the Sun and the Moon on orbits of 225 minutes and more (Hujsak's theory).

Each body's attraction is averaged over the satellite's revolution. What is left is a secular rate
and a term with half the body's period, for each of five elements.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import kernel
from orbsieve.kernels.trig import TAU, atan2, sincos
from orbsieve.support.arrays import Floats, Records
from orbsieve.support.times import DAY_US, UNIX_EPOCH_JD
from orbsieve.trajectory.sgp4.near_earth import Mean, floored
from orbsieve.trajectory.sgp4.orbit import Epoch, Record

SUN_MOTION, SUN_ECCENTRICITY, SUN_STRENGTH = 1.19459e-5, 0.01675, 2.9864797e-6
MOON_MOTION, MOON_ECCENTRICITY, MOON_STRENGTH = 1.5835218e-4, 0.05490, 4.7968065e-7
SIN_OBLIQUITY, COS_OBLIQUITY = 0.39785416, 0.91744867
EQUATORIAL_WITHIN = 5.2359877e-2  # 3°: nearer the equator, the node's secular drift is left out
LYDDANE_BELOW = 0.2  # the inclination under which the periodic terms avoid dividing by sin i

# Each periodic term is a sum over f2 = sin²f / 2 − 1/4, f3 = −sin f cos f / 2 and sin f, where f
# is the body's true anomaly.
_PERIODIC = [
    (f"{element}_{factor}", np.float64)
    for element in ("eccentricity", "inclination", "anomaly", "perigee", "node")
    for factor in ("f2", "f3", "sin")
    if factor != "sin" or element in ("anomaly", "perigee")
]
BODY = np.dtype([("anomaly", np.float64), *_PERIODIC])
_BOUNDED = ("eccentricity", "inclination", "node")
LUNISOLAR = np.dtype(
    [
        ("inclination", np.float64),
        ("inclination_rate", np.float64),
        ("sun", BODY),
        ("moon", BODY),
        # Bounds on the periodic shift of an element, and on that shift's second derivative
        *[(f"{element}_{kind}", np.float64) for element in _BOUNDED for kind in ("swing", "bend")],
    ]
)


class Shifts(NamedTuple):
    """Changes to the elements. Those of the node and the perigee are sin i δΩ and δω + cos i δΩ."""

    eccentricity: float
    inclination: float
    anomaly: float
    perigee: float
    node: float


class _Body(NamedTuple):
    """The orbit of the Sun or the Moon about the Earth, on the equator."""

    strength: float
    motion: float
    eccentricity: float
    anomaly: Floats
    sin_i: Floats | float
    cos_i: Floats | float
    node: Floats | float
    sin_perigee: Floats | float
    cos_perigee: Floats | float


def julian_date(epoch: Epoch) -> Floats:
    """In one double, so rounded to 40 µs as in the reference implementation."""
    days, rest_us = np.divmod(epoch.time_us, DAY_US)
    return np.add(days + UNIX_EPOCH_JD, rest_us / DAY_US)


def lunisolar_terms(epoch: Epoch) -> tuple[Records, dict[str, Floats]]:
    """LUNISOLAR records, and the secular rates to add to the ORBIT records."""
    day = julian_date(epoch) - 2415020.0  # from noon on 31 December 1899
    terms = np.zeros(len(day), LUNISOLAR)
    rates = _attraction(epoch, _sun(day), terms["sun"])
    rates += _attraction(epoch, _moon(day), terms["moon"])
    _bound_shifts(terms)
    eccentricity, inclination, anomaly, perigee, node = rates
    terms["inclination"], terms["inclination_rate"] = epoch.inclination, inclination
    tilted = np.minimum(epoch.inclination, math.pi - epoch.inclination) >= EQUATORIAL_WITHIN
    node = np.where(tilted, node / np.sin(epoch.inclination), 0)
    return terms, {
        "eccentricity_rate": eccentricity,
        "anomaly_rate": anomaly,
        "perigee_rate": perigee - np.cos(epoch.inclination) * node,
        "node_rate": node,
    }


def _bound_shifts(terms: Records) -> None:
    """A shift is a sinusoid in 2f, and f runs at up to 1 + 2e times the body's mean motion."""
    for element in _BOUNDED:
        for body, motion in (("sun", SUN_MOTION), ("moon", MOON_MOTION)):
            amplitude = np.hypot(terms[body][f"{element}_f2"], terms[body][f"{element}_f3"]) / 4
            terms[f"{element}_swing"] += amplitude
            terms[f"{element}_bend"] += 6 * motion**2 * amplitude


def _sun(day: Floats) -> _Body:
    anomaly = (6.2565837 + 0.017201977 * day) % TAU
    plane = SIN_OBLIQUITY, COS_OBLIQUITY, 0.0
    return _Body(
        SUN_STRENGTH, SUN_MOTION, SUN_ECCENTRICITY, anomaly, *plane, -0.98088458, 0.1945905
    )


def _moon(day: Floats) -> _Body:
    ecliptic_node = (4.5236020 - 9.2422029e-4 * day) % TAU
    sin_ecliptic, cos_ecliptic = np.sin(ecliptic_node), np.cos(ecliptic_node)
    cos_i = 0.91375164 - 0.03568096 * cos_ecliptic
    sin_i = np.sqrt(1 - cos_i**2)
    node = np.arcsin(0.089683511 * sin_ecliptic / sin_i)
    between_nodes = np.arctan2(
        SIN_OBLIQUITY * sin_ecliptic / sin_i,
        np.cos(node) * cos_ecliptic + COS_OBLIQUITY * np.sin(node) * sin_ecliptic,
    )
    perigee_longitude = 5.8351514 + 0.0019443680 * day
    perigee = perigee_longitude + between_nodes - ecliptic_node
    anomaly = (4.7199672 + 0.22997150 * day - perigee_longitude) % TAU
    orientation = sin_i, cos_i, node, np.sin(perigee), np.cos(perigee)
    return _Body(MOON_STRENGTH, MOON_MOTION, MOON_ECCENTRICITY, anomaly, *orientation)


def _direction(
    epoch: Epoch, body: _Body, sin_u: Floats | float, cos_u: Floats | float
) -> tuple[Floats, Floats, Floats]:
    """A direction in the body's plane, along the satellite's perigee, semi-latus and pole."""
    sin_node, cos_node = np.sin(epoch.node - body.node), np.cos(epoch.node - body.node)
    along = cos_u * cos_node + sin_u * body.cos_i * sin_node
    level = sin_u * body.cos_i * cos_node - cos_u * sin_node
    across, pole = _rotated(level, sin_u * body.sin_i, epoch.inclination)
    return *_rotated(along, across, epoch.perigee), pole


def _rotated(x: Floats, y: Floats | float, angle: Floats) -> tuple[Floats, Floats]:
    """The coordinates on axes that have turned by `angle`."""
    sine, cosine = np.sin(angle), np.cos(angle)
    return x * cosine + y * sine, y * cosine - x * sine


def _attraction(epoch: Epoch, body: _Body, periodic: Records) -> Floats:
    """Fill in one body's periodic terms, and return its secular rates in the order of `Shifts`.

    Averaged over the satellite's revolution, each element's rate is a quadratic form in the
    direction of the body. With P towards the body's perigee and Q a quarter turn on, PP + QQ is
    secular, while 2 PQ and QQ − PP go with twice the body's anomaly.
    """
    p = _direction(epoch, body, body.sin_perigee, body.cos_perigee)
    q = _direction(epoch, body, body.cos_perigee, -body.sin_perigee)
    pp, qq = _rate_forms(epoch, p, p), _rate_forms(epoch, q, q)
    pq = _rate_forms(epoch, p, q) + _rate_forms(epoch, q, p)
    e2 = epoch.eccentricity**2
    isotropic = {"anomaly": 14 + 6 * e2, "perigee": -6 * np.sqrt(1 - e2)}
    scale = body.strength / epoch.motion

    periodic["anomaly"] = body.anomaly
    rates = pp + qq
    for row, element in enumerate(Shifts._fields):
        periodic[f"{element}_f2"] = 2 * scale * pq[row]
        periodic[f"{element}_f3"] = 2 * scale * (qq[row] - pp[row])
        if element in isotropic:
            periodic[f"{element}_sin"] = 3 * scale * body.eccentricity * isotropic[element]
            rates[row] += isotropic[element]
    return rates * scale * body.motion


def _rate_forms(epoch: Epoch, first: tuple[Floats, ...], second: tuple[Floats, ...]) -> Floats:
    """The bilinear forms behind the rates of the five elements, for two directions."""
    (x1, y1, _), (x2, y2, z2) = first, second
    e2 = epoch.eccentricity**2
    beta = np.sqrt(1 - e2)
    apsidal = 12 * x1 * x2 - 3 * y1 * y2
    radial = 6 * (x1 * x2 + y1 * y2) + (1 + e2) * apsidal
    along, across = _rotated((1 + 4 * e2) * x1, (1 - e2) * y1, -epoch.perigee)
    torque = 3 * z2 / beta
    eccentricity = -15 * epoch.eccentricity * beta * x1 * y2
    return np.array([eccentricity, torque * along, -radial, beta * apsidal, torque * across])


@kernel
def _periodic(body: Record, motion: float, eccentricity: float, t: float) -> Shifts:
    anomaly = body.anomaly + motion * t
    sin_f, cos_f = sincos(anomaly + 2.0 * eccentricity * sincos(anomaly)[0])
    f2, f3 = 0.5 * sin_f * sin_f - 0.25, -0.5 * sin_f * cos_f
    return Shifts(
        body.eccentricity_f2 * f2 + body.eccentricity_f3 * f3,
        body.inclination_f2 * f2 + body.inclination_f3 * f3,
        body.anomaly_f2 * f2 + body.anomaly_f3 * f3 + body.anomaly_sin * sin_f,
        body.perigee_f2 * f2 + body.perigee_f3 * f3 + body.perigee_sin * sin_f,
        body.node_f2 * f2 + body.node_f3 * f3,
    )


@kernel
def periodic_shifts(terms: Record, t: float) -> Shifts:
    sun = _periodic(terms.sun, SUN_MOTION, SUN_ECCENTRICITY, t)
    moon = _periodic(terms.moon, MOON_MOTION, MOON_ECCENTRICITY, t)
    return Shifts(
        sun[0] + moon[0], sun[1] + moon[1], sun[2] + moon[2], sun[3] + moon[3], sun[4] + moon[4]
    )


@kernel
def perturb(terms: Record, mean: Mean, t: float) -> Mean:
    """Add the periodic terms of both bodies, and the drift of the inclination."""
    shifts = periodic_shifts(terms, t)
    tilt, swivel = shifts.inclination, shifts.node
    inclination = terms.inclination + terms.inclination_rate * t + tilt
    sin_i, cos_i = sincos(inclination)

    # Lyddane moves the orbit's pole instead of its node. His term in the longitude takes the node
    # within one turn of zero, so the position jumps where that wraps, and where the form changes.
    direct = inclination >= LYDDANE_BELOW
    lyddane_shift = atan2(swivel, sin_i + tilt * cos_i)
    lyddane_term = tilt * sin_i * (mean.node - TAU * np.trunc(mean.node / TAU))
    node_shift = swivel / sin_i if direct else lyddane_shift
    perigee_shift = shifts.perigee - (0.0 if direct else lyddane_term)
    return Mean(
        mean.axis,
        floored(mean.eccentricity) + shifts.eccentricity,
        sin_i,
        cos_i,
        mean.node + node_shift,
        mean.perigee + perigee_shift - cos_i * node_shift,
        mean.anomaly + shifts.anomaly,
    )
