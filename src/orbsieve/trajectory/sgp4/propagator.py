"""The element sets of a catalogue made ready for kernels, and one state from them."""

import math
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.vectors import Vector
from orbsieve.support.arrays import Floats, Records
from orbsieve.trajectory.sgp4.lunisolar import LUNISOLAR, lunisolar_terms, perturb
from orbsieve.trajectory.sgp4.near_earth import (
    KEPLER_ROUNDS,
    Mean,
    drift,
    ellipse_of,
    kepler_round,
    osculate,
)
from orbsieve.trajectory.sgp4.orbit import Epoch, Record, orbit_terms
from orbsieve.trajectory.sgp4.resonance import RESONANCE, resonance_terms, resonate, tabulate

# SGP4's error codes
GOOD = 0
BAD_MEAN_ECCENTRICITY = 1
BAD_MEAN_MOTION = 2
BAD_PERTURBED_ECCENTRICITY = 3
BAD_SEMI_LATUS = 4
DECAYED = 6

LEAST_MEAN_ECCENTRICITY = -0.001
_NOWHERE = (math.nan, math.nan, math.nan)


class Propagator(NamedTuple):
    """SGP4's constants for many objects. Kernels only read it, so threads can share one."""

    orbits: Records
    lunisolar: Records  # this and the next: one row for each deep-space object
    resonances: Records
    knots: Floats


def build_propagator(
    elements: pl.DataFrame, start_us: int, from_s: Floats | float, to_s: Floats | float
) -> Propagator:
    """A propagator that counts seconds from `start_us`.

    It is right at any time, and fast for resonant orbits between `from_s` and `to_s`.
    """
    with np.errstate(all="ignore"):  # senseless elements give NaN, and then a bad first state
        epoch = Epoch.of(elements)
        orbits = orbit_terms(epoch, start_us)
        deep = np.flatnonzero(epoch.in_deep_space)
        if not len(deep):
            return Propagator(
                orbits, np.empty(0, LUNISOLAR), np.empty(0, RESONANCE), np.empty((0, 4))
            )
        orbits["deep_row"][deep] = np.arange(len(deep))
        zonal_perigee_rate = orbits["perigee_rate"][deep]
        lunisolar, rates = lunisolar_terms(epoch.take(deep))
        for name, rate in rates.items():
            orbits[name][deep] += rate
        resonances = resonance_terms(epoch.take(deep), orbits[deep], zonal_perigee_rate)
    from_min, to_min = ((time_s - orbits["epoch_s"])[deep] / 60 for time_s in (from_s, to_s))
    return Propagator(orbits, lunisolar, resonances, tabulate(resonances, from_min, to_min))


@kernel
def minutes_from_epoch(orbit: Record, time_s: float) -> float:
    return (time_s - orbit.epoch_s) / 60.0  # type: ignore[no-any-return]


@routine
def propagate(propagator: Propagator, index: int, time_s: float) -> tuple[int, Vector, Vector]:
    """The error code, and the TEME position and velocity, which are NaN for the codes 1 to 4."""
    orbit = propagator.orbits[index]
    t = minutes_from_epoch(orbit, time_s)
    mean = drift(orbit, t)
    if orbit.deep_row >= 0 and propagator.resonances[orbit.deep_row].revolutions:
        resonance = propagator.resonances[orbit.deep_row]
        motion, axis, anomaly = resonate(
            orbit, resonance, propagator.knots, mean.node, mean.perigee, t
        )
        if motion <= 0.0:
            return BAD_MEAN_MOTION, _NOWHERE, _NOWHERE
        mean = Mean(
            axis, mean.eccentricity, mean.sin_i, mean.cos_i, mean.node, mean.perigee, anomaly
        )
    if mean.eccentricity >= 1.0 or mean.eccentricity < LEAST_MEAN_ECCENTRICITY:
        return BAD_MEAN_ECCENTRICITY, _NOWHERE, _NOWHERE
    if orbit.deep_row >= 0:
        mean = perturb(propagator.lunisolar[orbit.deep_row], mean, t)
        if mean.eccentricity < 0.0 or mean.eccentricity > 1.0:
            return BAD_PERTURBED_ECCENTRICITY, _NOWHERE, _NOWHERE

    ellipse = ellipse_of(mean, orbit.deep_row >= 0)
    if ellipse.e_cos * ellipse.e_cos + ellipse.e_sin * ellipse.e_sin > 1.0:
        return BAD_SEMI_LATUS, _NOWHERE, _NOWHERE
    guess, sine, cosine = ellipse.mean_latitude, 0.0, 0.0
    for _ in range(KEPLER_ROUNDS):
        guess, sine, cosine, solved = kepler_round(ellipse, guess)
        if solved:
            break
    radius, position_km, velocity_km_s = osculate(ellipse, sine, cosine)
    return DECAYED if radius < 1.0 else GOOD, position_km, velocity_km_s
