"""The radii that an object can have at any angle: its space occupancy, and the classical range."""

import numpy as np

from orbsieve.paths.zonal.elements import MeanElements
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.arrays import Floats
from orbsieve.support.times import DAY_S

# As the apsides turn, the extreme radii change only through the frozen eccentricity and the term in
# cos 2θ. Those bend them by under 30 km/rad², or by 6 m between two samples this far apart.
_APSIDAL_STEP = 0.04
_LEAST_STEPS = 6  # at a critical inclination the vector moves although the apsides stand still
_NEWTON_STEPS = 5
_SLACK_KM = 0.01  # covers the sampling, and the terms in e² that the extremes' angles leave out
_TINY_KM = 1e-9


def apogee_perigee_km(elements: MeanElements) -> tuple[Floats, Floats]:
    """The least and the greatest radius of the mean ellipse."""
    swing_km = elements.axis_km * elements.eccentricity
    return elements.axis_km - swing_km, elements.axis_km + swing_km


def occupancy_km(orbits: ZonalOrbits, duration_s: float) -> tuple[Floats, Floats]:
    """The least and the greatest radius over every θ and the whole window, with no buffer."""
    span_s = np.minimum(duration_s, orbits.apsidal_period_days * DAY_S)
    turn = np.sqrt(abs(orbits.cook.frequency_squared)) * span_s
    steps = np.maximum(np.ceil(turn / _APSIDAL_STEP), _LEAST_STEPS)
    least_km, greatest_km = _extremes_km(orbits, 0.0)
    for step in range(1, int(steps.max(initial=0)) + 1):
        going = np.flatnonzero(steps >= step)
        low_km, high_km = _extremes_km(orbits.take(going), span_s[going] * step / steps[going])
        least_km[going] = np.minimum(least_km[going], low_km)
        greatest_km[going] = np.maximum(greatest_km[going], high_km)
    return least_km - _SLACK_KM, greatest_km + _SLACK_KM


def _extremes_km(orbits: ZonalOrbits, time_s: Floats | float) -> tuple[Floats, Floats]:
    u, v = orbits.elements.axis_km * orbits.eccentricity_at(time_s)
    oblate_km = orbits.oblate_km
    angles = np.array([_peak_angle(u, v, -oblate_km), _peak_angle(-u, -v, oblate_km)])
    least_km, greatest_km = orbits.radius_km(angles, time_s)
    return least_km, greatest_km


def _peak_angle(u: Floats, v: Floats, w: Floats) -> Floats:
    """The θ at which u cos θ + v sin θ + w cos 2θ is greatest.

    There (cos θ, sin θ) = (u / (λ - 2w), v / (λ + 2w)), for the one λ above 2|w| that makes this a
    unit vector. Newton's method on the reciprocal of its length rises to that λ from below.
    """
    u, v = u + np.copysign(_TINY_KM, u), v + np.copysign(_TINY_KM, v)
    multiplier = np.maximum(abs(u) + 2 * w, abs(v) - 2 * w)
    for _ in range(_NEWTON_STEPS):
        cos, sin = u / (multiplier - 2 * w), v / (multiplier + 2 * w)
        square = cos**2 + sin**2
        slope = cos**2 / (multiplier - 2 * w) + sin**2 / (multiplier + 2 * w)
        multiplier = multiplier + (np.sqrt(square) - 1) * square / slope
    return np.arctan2(v / (multiplier + 2 * w), u / (multiplier - 2 * w))
