"""Orbits of one day, and eccentric ones of half a day, in step with the Earth's tesseral field.

The theory integrates a resonant longitude λ and the mean motion from the epoch, in fixed steps of
half a day. The steps that a window needs are worked out once and kept as *knots*, so that a state
costs the same however old its element set is.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.trig import TAU, sincos
from orbsieve.support.arrays import Bools, Floats, Records
from orbsieve.trajectory.sgp4.lunisolar import julian_date
from orbsieve.trajectory.sgp4.near_earth import axis_factor, drag_lead
from orbsieve.trajectory.sgp4.orbit import KE, Epoch, Record

STEP_MIN = 720.0
EARTH_RATE = 4.37526908801129966e-3  # radians a minute
Knot = tuple[float, float, float, float]  # λ, the mean motion, and the motion's two derivatives

# The mean motion changes by a sum of amplitude × sin(j ω + k λ − phase). The rows are j, k, phase.
_G22, _G32, _G44, _G52, _G54 = 5.7686396, 0.95240898, 1.8014998, 1.0508330, 4.4108898
_DAILY = [(0, 1, 0.13130908), (0, 2, 2 * 2.8843198), (0, 3, 3 * 0.37448087)]
_HALF_DAILY = [
    *[(2, 1, _G22), (0, 1, _G22), (1, 1, _G32), (-1, 1, _G32), (2, 2, _G44)],
    *[(0, 2, _G44), (1, 1, _G52), (-1, 1, _G52), (1, 2, _G54), (-1, 2, _G54)],
]
_HARMONICS = np.array(_DAILY + _HALF_DAILY)
_FIRST_HALF_DAILY, _HARMONIC_COUNT = len(_DAILY), len(_HARMONICS)

RESONANCE = np.dtype(
    [
        ("revolutions", np.int64),  # in a day: 1 or 2, or 0 for an orbit that is not resonant
        ("sidereal_angle", np.float64),  # this and the next three: at the epoch
        ("longitude", np.float64),
        ("motion", np.float64),
        ("perigee", np.float64),
        ("perigee_rate", np.float64),  # by the zonal field alone
        ("longitude_excess", np.float64),  # the rate of λ less the mean motion
        ("motion_swing", np.float64),  # a bound on the motion's change, up to the last knots
        ("first_step", np.int64),  # the steps from the epoch that have knots
        ("last_step", np.int64),
        ("first_knot", np.int64),
        ("amplitudes", np.float64, (_HARMONIC_COUNT,)),
    ]
)


def resonance_terms(epoch: Epoch, orbits: Records, zonal_perigee_rate: Floats) -> Records:
    """RESONANCE records for deep-space orbits whose rates include the Sun and the Moon."""
    daily = (epoch.motion > 0.0034906585) & (epoch.motion < 0.0052359877)
    half_daily = (epoch.motion >= 8.26e-3) & (epoch.motion <= 9.24e-3) & (epoch.eccentricity >= 0.5)
    revolutions = daily + 2 * half_daily
    sidereal_angle = _sidereal_angle(julian_date(epoch))
    longitude = epoch.anomaly + daily * epoch.perigee + revolutions * (epoch.node - sidereal_angle)
    rate = orbits["anomaly_rate"] + daily * orbits["perigee_rate"]
    rate += revolutions * (orbits["node_rate"] - EARTH_RATE)

    terms = np.zeros(len(orbits), RESONANCE)
    terms["revolutions"], terms["sidereal_angle"] = revolutions, sidereal_angle
    terms["longitude"], terms["longitude_excess"] = longitude % TAU, rate - epoch.motion
    terms["motion"] = epoch.motion
    terms["perigee"], terms["perigee_rate"] = epoch.perigee, zonal_perigee_rate
    amplitudes = [*_daily_amplitudes(epoch), *_half_daily_amplitudes(epoch)]
    terms["amplitudes"] = np.transpose(3 * epoch.motion**2 * np.array(amplitudes))
    return terms


def tabulate(terms: Records, from_min: Floats, to_min: Floats) -> Floats:
    """The knots that serve these times from each epoch. Notes in `terms` where to find them."""
    terms["first_step"], terms["last_step"] = from_min / STEP_MIN, to_min / STEP_MIN
    counts = np.where(terms["revolutions"], terms["last_step"] - terms["first_step"] + 1, 0)
    terms["first_knot"] = np.cumsum(counts) - counts
    knots = np.empty((counts.sum(), 4))
    if len(knots):
        _fill_knots(terms, knots)
    return knots


def _sidereal_angle(julian_date: Floats) -> Floats:
    """Greenwich mean sidereal time (IAU 1982)."""
    centuries = (julian_date - 2451545.0) / 36525
    seconds = polyval(centuries, [0, 0, 0.093104, -6.2e-6])
    seconds = seconds + (876600 * 3600 + 8640184.812866) * centuries + 67310.54841
    return np.mod(np.radians(seconds) / 240, TAU)


def _daily_amplitudes(epoch: Epoch) -> list[Floats]:
    """For the harmonics (3, 1), (2, 2) and (3, 3): strength × F(i) × G(e) / aˡ."""
    a, e2 = epoch.axis, epoch.eccentricity**2
    sin_i, cos_i = np.sin(epoch.inclination), np.cos(epoch.inclination)
    f311 = 0.9375 * sin_i**2 * (1 + 3 * cos_i) - 0.75 * (1 + cos_i)
    f220, f330 = 0.75 * (1 + cos_i) ** 2, 1.875 * (1 + cos_i) ** 3
    return [
        2.1460748e-6 * f311 * (1 + 2 * e2) / a**3,
        2 * 1.7891679e-6 * f220 * polyval(e2, [1, -2.5, 0.8125]) / a**2,
        3 * 2.2123015e-7 * f330 * polyval(e2, [1, -6, 6.60937]) / a**3,
    ]


def _half_daily_amplitudes(epoch: Epoch) -> list[Floats]:
    """Two terms for each of the harmonics (2, 2), (3, 2), (4, 4), (5, 2) and (5, 4)."""
    a = epoch.axis
    strengths = [
        1.7891679e-6 / a**2,
        3.7393792e-7 / a**3,
        2 * 7.3636953e-9 / a**4,
        1.1428639e-7 / a**5,
        2 * 2.1765803e-9 / a**5,
    ]
    f = _inclination_functions(np.sin(epoch.inclination), np.cos(epoch.inclination))
    g = _eccentricity_functions(epoch.eccentricity)
    return [strengths[term // 2] * f[term] * g[term] for term in range(len(_HALF_DAILY))]


def _inclination_functions(s: Floats, c: Floats) -> list[Floats]:
    """Kaula's F220, F221, F321, F322, F441, F442, F522, F523, F542 and F543."""
    s2, c2 = s**2, c**2
    return [
        0.75 * (1 + c) ** 2,
        1.5 * s2,
        1.875 * s * (1 - 2 * c - 3 * c2),
        -1.875 * s * (1 + 2 * c - 3 * c2),
        26.25 * s2 * (1 + c) ** 2,
        39.375 * s2**2,
        9.84375 * s * (s2 * (1 - 2 * c - 5 * c2) + 0.33333333 * (-2 + 4 * c + 6 * c2)),
        s * (4.92187512 * s2 * (-2 - 4 * c + 10 * c2) + 6.56250012 * (1 + 2 * c - 3 * c2)),
        29.53125 * s * (2 - 8 * c + c2 * (-12 + 8 * c + 10 * c2)),
        29.53125 * s * (-2 - 8 * c + c2 * (12 + 8 * c - 10 * c2)),
    ]


def _eccentricity_functions(e: Floats) -> list[Floats]:
    """The theory's piecewise fits to G201, G211, G310, G322, G410, G422, G520, G532, G521, G533."""

    def fit(lower: Bools, below: list[float], above: list[float]) -> Floats:
        return np.where(lower, polyval(e, below), polyval(e, above))

    low, mid = e <= 0.65, e < 0.7
    g520 = fit(low, [-532.114, 3017.977, -5740.032, 3708.276], [1464.74, -4664.75, 3763.64])
    # fmt: off
    return [
        -0.306 - (e - 0.64) * 0.44,
        fit(low, [3.616, -13.247, 16.29], [-72.099, 331.819, -508.738, 266.724]),
        fit(low, [-19.302, 117.39, -228.419, 156.591], [-346.844, 1582.851, -2415.925, 1246.113]),
        fit(low, [-18.9068, 109.7927, -214.6334, 146.5816],
                 [-342.585, 1554.908, -2366.899, 1215.972]),
        fit(low, [-41.122, 242.694, -471.094, 313.953], [-1052.797, 4758.686, -7193.992, 3651.957]),
        fit(low, [-146.407, 841.88, -1629.014, 1083.435],
                 [-3581.69, 16178.11, -24462.77, 12422.52]),
        np.where(e > 0.715, polyval(e, [-5149.66, 29936.92, -54087.36, 31324.56]), g520),
        fit(mid, [-853.666, 4690.25, -8624.77, 5341.4],
                 [-40023.88, 170470.89, -242699.48, 115605.82]),
        fit(mid, [-822.71072, 4568.6173, -8491.4146, 5337.524],
                 [-51752.104, 218913.95, -309468.16, 146349.42]),
        fit(mid, [-919.2277, 4988.61, -9064.77, 5542.21],
                 [-37995.78, 161616.52, -229838.2, 109377.94]),
    ]
    # fmt: on


@routine
def _knot(terms: Record, longitude: float, motion: float, t: float) -> Knot:
    perigee = terms.perigee + terms.perigee_rate * t
    daily = terms.revolutions == 1
    pull = slope = 0.0
    for row in range(
        0 if daily else _FIRST_HALF_DAILY, _FIRST_HALF_DAILY if daily else _HARMONIC_COUNT
    ):
        j, k, phase = _HARMONICS[row, 0], _HARMONICS[row, 1], _HARMONICS[row, 2]
        sine, cosine = sincos(j * perigee + k * longitude - phase)
        pull += terms.amplitudes[row] * sine
        slope += terms.amplitudes[row] * k * cosine
    return longitude, motion, pull, slope * (motion + terms.longitude_excess)


@kernel
def _advance(terms: Record, knot: Knot, span: float) -> tuple[float, float]:
    """λ and the mean motion `span` minutes from a knot, by their Taylor series."""
    longitude, motion, pull, pull_rate = knot
    return (
        longitude + span * (motion + terms.longitude_excess + 0.5 * span * pull),
        motion + span * (pull + 0.5 * span * pull_rate),
    )


@routine
def _integrate(terms: Record, knot: Knot, step: int, last_step: int) -> Knot:
    """From the knot of one step to that of another, farther from the epoch."""
    direction = 1 if last_step > step else -1
    while step != last_step:
        step += direction
        longitude, motion = _advance(terms, knot, direction * STEP_MIN)
        knot = _knot(terms, longitude, motion, step * STEP_MIN)
    return knot


@compiled
def _fill_knots(resonances: Records, knots: Floats) -> None:
    for terms in resonances:
        if not terms.revolutions:
            continue
        for direction, farthest in ((-1, terms.first_step), (1, terms.last_step)):
            knot = _knot(terms, terms.longitude, terms.motion, 0.0)
            for step in range(0, farthest + direction, direction):
                if terms.first_step <= step <= terms.last_step:
                    for column in range(4):
                        knots[terms.first_knot + step - terms.first_step, column] = knot[column]
                swing = abs(knot[1] - terms.motion)
                swing += STEP_MIN * (abs(knot[2]) + 0.5 * STEP_MIN * abs(knot[3]))
                terms.motion_swing = max(terms.motion_swing, swing)
                knot = _integrate(terms, knot, step, step + direction)


@routine
def resonate(
    orbit: Record, terms: Record, knots: Floats, node: float, perigee: float, t: float
) -> tuple[float, float, float]:
    """The mean motion, and the semi-major axis and mean anomaly that replace those of `drift`."""
    step = int(t / STEP_MIN)
    if terms.first_step <= step <= terms.last_step:
        row = terms.first_knot + step - terms.first_step
        knot = knots[row, 0], knots[row, 1], knots[row, 2], knots[row, 3]
    else:
        knot = _integrate(terms, _knot(terms, terms.longitude, terms.motion, 0.0), 0, step)
    longitude, motion = _advance(terms, knot, t - step * STEP_MIN)
    anomaly = longitude - terms.revolutions * (node - terms.sidereal_angle - EARTH_RATE * t)
    anomaly -= perigee if terms.revolutions == 1 else 0.0
    factor = axis_factor(orbit, t)
    return motion, (KE / motion) ** (2 / 3) * factor * factor, anomaly + drag_lead(orbit, t)
