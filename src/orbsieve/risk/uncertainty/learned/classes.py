"""Classes of element sets by orbit, drag and behaviour, and a table of what each adds to an error.

Classes are nested. The logarithm of a set's sigma is the sum over all the classes that it is in,
so a class that is not in a table leaves its members with what the wider ones say.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.earth.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbsieve.kernels.jit import compiled
from orbsieve.risk.uncertainty.learned.differences import COMPONENTS
from orbsieve.support.arrays import Floats, Ints, Records

AGES_DAYS = np.array([0.4, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0])
_LOG_AGES = np.log(AGES_DAYS)
POWERS = np.array([1.0, 1.0, 2.0, 1.0, 1.0])  # of the age, by component, where nothing is known
ONE_SIGMA = 0.6827
LEAST_OBJECTS = 5  # for a class to be learned

# A stored model names its classes by these numbers, so a change to them needs a new file version.
TRAITS = REGIME, SHAPE, DRAG, HEIGHT, INCLINATION, BEHAVIOUR = range(6)
TRAIT_NAMES = ("regime", "shape", "drag", "height", "inclination", "behaviour")
ANY = 0  # as a trait: not known, or not asked
STEADY, MANOEUVRING = 1, 2
RADIX = 64
_REGIMES_KM = (300, 400, 500, 600, 800, 1000, 2000, 33_000, 38_000)  # of the perigee
_SHAPES = (0.002, 0.01, 0.1)  # of the eccentricity
_DRAGS_KM_DAY = 10 ** np.arange(-3, 1.1, 0.5)  # of the semi-major axis, up or down
_HEIGHT_STEP_KM, _INCLINATION_STEP_DEG = 50, 4

Level = tuple[int, ...]  # the traits that tell its classes apart
WIDE: tuple[Level, ...] = ((), (REGIME,), (REGIME, SHAPE))
NARROW: tuple[Level, ...] = (
    (REGIME, SHAPE, DRAG),
    (REGIME, SHAPE, HEIGHT, INCLINATION),
    (REGIME, SHAPE, DRAG, HEIGHT, INCLINATION),
)
BY_BEHAVIOUR: tuple[Level, ...] = (
    (REGIME, SHAPE, BEHAVIOUR),
    (REGIME, SHAPE, HEIGHT, INCLINATION, BEHAVIOUR),
)


def traits_of_sets(sets: pl.DataFrame, orbits: Records) -> Ints:
    """`[set, trait]`, with no behaviour, given the sets' SGP4 terms."""
    axis_km, eccentricity = orbits["axis"] * EARTH_RADIUS_KM, orbits["eccentricity"]
    with np.errstate(all="ignore"):
        decay_km_day = 2 * 1440 * orbits["c1"] * axis_km
    inclination = np.radians(sets["inclination_deg"].to_numpy())
    traits = _traits(axis_km * (1 - eccentricity), eccentricity, inclination)
    traits[:, DRAG] = 1 + np.digitize(np.abs(decay_km_day), _DRAGS_KM_DAY)
    return traits


def traits_of_states(states: Floats) -> Ints:
    """Of osculating orbits, which say nothing of drag."""
    position, velocity = states[:, :3], states[:, 3:]
    momentum = np.cross(position, velocity)
    radial = position / np.linalg.norm(position, axis=1, keepdims=True)
    eccentricity = np.linalg.norm(np.cross(velocity, momentum) / MU_KM3_S2 - radial, axis=1)
    perigee_km = np.vecdot(momentum, momentum) / MU_KM3_S2 / (1 + eccentricity)
    inclination = np.arctan2(np.hypot(momentum[:, 0], momentum[:, 1]), momentum[:, 2])
    return _traits(perigee_km, eccentricity, inclination)


def _traits(perigee_km: Floats, eccentricity: Floats, inclination: Floats) -> Ints:
    height_km = np.nan_to_num(perigee_km - EARTH_RADIUS_KM)
    traits = np.full((len(height_km), len(TRAITS)), ANY)
    traits[:, REGIME] = 1 + np.digitize(height_km, _REGIMES_KM)
    traits[:, SHAPE] = 1 + np.digitize(eccentricity, _SHAPES)
    traits[:, HEIGHT] = 1 + height_km.clip(0, 2000) // _HEIGHT_STEP_KM
    traits[:, INCLINATION] = 1 + np.degrees(np.nan_to_num(inclination)) // _INCLINATION_STEP_DEG
    return traits


def class_codes(traits: Ints, level: Sequence[int] = TRAITS) -> Ints:
    """One number for each class of a level; −1 where a trait that it needs is not known."""
    wanted = traits[:, list(level)]
    codes = wanted @ RADIX ** np.array(level, np.int64)
    return np.where((wanted != ANY).all(axis=1) | (level is TRAITS), codes, -1)


def traits_of_codes(codes: Ints) -> Ints:
    return np.asarray(codes[:, None] // RADIX ** np.array(TRAITS) % RADIX)


class Table(NamedTuple):
    codes: Ints  # ascending
    terms: Floats  # [class, age, component], to be added to the logarithm of a sigma in km

    @classmethod
    def empty(cls) -> "Table":
        return cls(np.empty(0, np.int64), np.empty((0, len(AGES_DAYS), len(COMPONENTS))))

    def plus(self, other: "Table") -> "Table":
        codes, places = np.unique(np.append(self.codes, other.codes), return_inverse=True)
        terms = np.zeros((len(codes), *self.terms.shape[1:]))
        np.add.at(terms, places, np.concatenate([self.terms, other.terms]))
        return Table(codes, terms)

    def curves(self, traits: Ints) -> tuple[Floats, Ints]:
        """The logarithms `[kind, age, component]` for each kind of set, and the kind of each."""
        codes, kinds = np.unique(class_codes(traits), return_inverse=True)
        curves = np.zeros((len(codes), 1, 1)) + _LOG_AGES[:, None] * POWERS
        for level in (*WIDE, *NARROW, *BY_BEHAVIOUR) if len(self.codes) else ():
            wanted = class_codes(traits_of_codes(codes), level)
            rows = np.searchsorted(self.codes, wanted).clip(max=len(self.codes) - 1)
            listed = self.codes[rows] == wanted
            curves[listed] += self.terms[rows[listed]]
        return np.maximum.accumulate(curves, axis=1), kinds  # no error shrinks with age


def at_ages(curves: Floats, kinds: Ints, ages_days: Floats) -> Floats:
    """Powers of the age between the tabulated ones, and `POWERS` after the last.

    Before the first a sigma stays as it is there: sets that are hours apart rest on the same
    observations, so their difference says little of their error.
    """
    logs = np.log(np.maximum(np.abs(ages_days), AGES_DAYS[0]))
    values = np.empty((len(logs), len(COMPONENTS)))
    _interpolate(np.ascontiguousarray(curves), kinds.astype(np.int64), logs, values)
    return values


@compiled
def _interpolate(curves: Floats, kinds: Ints, log_ages: Floats, out: Floats) -> None:
    for row, log_age in enumerate(log_ages):
        below = 0
        for knot in _LOG_AGES[1:-1]:
            below += log_age >= knot
        beyond, curve = max(log_age - _LOG_AGES[-1], 0.0), curves[kinds[row]]
        share = (log_age - beyond - _LOG_AGES[below]) / (_LOG_AGES[below + 1] - _LOG_AGES[below])
        for k in range(len(POWERS)):
            low, high = curve[below, k], curve[below + 1, k]
            out[row, k] = low + share * (high - low) + beyond * POWERS[k]
