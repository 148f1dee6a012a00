"""Which objects manoeuvre, from changes of orbit that nature does not make.

Drag only lowers an orbit, at a rate that the sets themselves state, and turns no plane. One bad
set looks like a manoeuvre and its undoing, so a change must last, or come a second time.
"""

import numpy as np

from orbsieve.earth.constants import EARTH_RADIUS_KM
from orbsieve.risk.uncertainty.learned.classes import ANY, MANOEUVRING, STEADY
from orbsieve.risk.uncertainty.learned.differences import History
from orbsieve.support.arrays import Bools, Ints

NOISE_KM = 0.005  # of the semi-major axis in low orbit: 99.5% of debris never rises by half of it
NOISE_POWER = 2.3  # of the orbit's size: 0.1 km for navigation satellites, 0.3 km at GEO
NOISE_ECCENTRICITY = 0.02  # the noise has doubled here, as sunlight works on the period
RESONANCE_KM_DAY = 0.15  # the most by which the Earth's ellipticity moves a deep-space orbit
STORM = 5.0  # times the stated drag, which no change of the weather is taken to exceed
FALL_NOISES = 40.0
TURN = np.radians(0.03)  # of the inclination in low orbit
WATCHED_SETS = 3  # before which an object is not called steady


def behaviours(history: History) -> Ints:
    """What each set and those before it show of its object: `STEADY`, `MANOEUVRING` or `ANY`."""
    rows, firsts = np.arange(len(history)), history.firsts
    one, two, three = (np.maximum(rows - back, firsts) for back in (1, 2, 3))
    changed = _changed(history, one, rows)
    over_two = _changed(history, two, rows)
    lasting = changed[one] & over_two & _changed(history, three, one)
    undoing = changed[one] & ~over_two
    evidence = np.cumsum((changed & ~undoing).astype(np.int64) + lasting)
    seen = evidence - evidence[firsts] >= 2
    # One change that may yet prove to be a bad set leaves the question open.
    open_question = (rows - firsts < WATCHED_SETS - 1) | changed
    return np.where(seen, MANOEUVRING, np.where(open_question, ANY, STEADY))


def _changed(history: History, earlier: Ints, later: Ints) -> Bools:
    orbits, days = history.propagator.orbits, history.ages_days(earlier, later)
    axis_km, is_deep = orbits["axis"] * EARTH_RADIUS_KM, orbits["deep_row"] >= 0
    decay_km_day = np.abs(2 * 1440 * orbits["c1"] * axis_km)
    noise_km = NOISE_KM * (axis_km / 7000) ** NOISE_POWER
    noise_km *= 1 + orbits["eccentricity"] / NOISE_ECCENTRICITY
    noise_km = noise_km[later] + is_deep[later] * RESONANCE_KM_DAY * days
    by_drag_km = STORM * np.maximum(decay_km_day[earlier], decay_km_day[later]) * days
    rise_km = axis_km[later] - axis_km[earlier]
    fell = -rise_km > by_drag_km + np.where(is_deep[later], 1.0, FALL_NOISES) * noise_km
    inclination = np.arctan2(orbits["sin_i"], orbits["cos_i"])
    turned = np.abs(inclination[later] - inclination[earlier]) > TURN
    return np.asarray((rise_km > noise_km) | fell | (turned & ~is_deep[later]))
