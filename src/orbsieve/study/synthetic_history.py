"""A made-up history of element sets, with errors that differ from object to object."""

import math

import numpy as np
import polars as pl

from orbsieve.catalog.elements.tle_layout import EPOCH_STEP_US
from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.catalog.synthetic import DEFAULT_EPOCH, synthetic_catalog
from orbsieve.earth.constants import EARTH_RADIUS_KM
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError
from orbsieve.support.times import DAY_US, Instant
from orbsieve.trajectory.sgp4.propagator import build_propagator

MAX_DAYS = 60
# What each day adds to a set that the one before did not foresee, for the median object.
SHIFT_KM = 0.05  # of the eccentricity vector and the plane
DRAG_SHARE, LEAST_SINKING_KM = 0.2, 0.001  # of the semi-major axis: a share of the day's decay
BURN_KM = 0.08  # of the semi-major axis, in constellations
SPREAD = 0.6  # of the logarithm of an object's own factor


def synthetic_history(
    count: int = 2000, seed: int = 0, days: int = 10, epoch: Instant = DEFAULT_EPOCH
) -> Catalog:
    """The population of `synthetic_catalog`, with an earlier element set for each day before.

    Each orbit wanders at its own pace, and those of the constellations manoeuvre.

    Args:
        count: The number of objects.
        seed: Picks the population and its errors.
        days: How many earlier sets each object has.
        epoch: The newest sets' epochs lie in the hours before this time.

    Returns:
        A catalogue whose newest sets are those of `synthetic_catalog(count, seed, epoch)`.

    Raises:
        OptionError: An argument is out of range.

    Example:
        >>> len(orbsieve.synthetic_history(100, days=5)[7].element_sets)
        6
    """
    if not 1 <= days <= MAX_DAYS:
        raise OptionError(f"the history must be from 1 to {MAX_DAYS} days long, not {days}")
    sets, rng = [synthetic_catalog(count, seed, epoch).elements], np.random.default_rng([seed, 1])
    factors = rng.lognormal(0, SPREAD, count)
    for _ in range(days):
        sets.append(_a_day_before(sets[-1], factors, rng))
    return Catalog.of(pl.concat(sets[::-1]))


def _a_day_before(sets: pl.DataFrame, factors: Floats, rng: np.random.Generator) -> pl.DataFrame:
    """SGP4's secular terms, run backwards from sets that have been disturbed."""
    back_us = (rng.uniform(0.8, 1.2, len(sets)) * DAY_US).astype(np.int64)
    back_us -= back_us % EPOCH_STEP_US
    orbits, t = build_propagator(sets, 0, 0.0, 0.0).orbits, -back_us / 60e6
    axis_km = orbits["axis"] * EARTH_RADIUS_KM
    growth = np.minimum(-2 * orbits["c1"] * t, 0.002)  # drag's, short of a re-entry's
    burns = sets["name"].str.contains("SHELL|RAISING").to_numpy()
    sinking_km = DRAG_SHARE * growth * axis_km + LEAST_SINKING_KM
    surprises_km = rng.normal(size=(5, len(sets))) * factors
    # Nature's surprises never outweigh the drag itself.
    natural_km = np.maximum(sinking_km * surprises_km[0], -growth * axis_km)
    growth += np.where(burns, BURN_KM * surprises_km[0], natural_km) / axis_km
    xi, eta, tilt, swing = SHIFT_KM * surprises_km[1:] / axis_km

    perigee = orbits["perigee"] + orbits["perigee_rate"] * t
    latitude = (
        perigee
        + orbits["anomaly"]
        + (orbits["anomaly_rate"] - 0.75 * orbits["motion"] * growth) * t
    )
    vector = orbits["eccentricity"] * np.exp(1j * perigee) + xi + 1j * eta
    angles = {
        "node_deg": orbits["node"] + orbits["node_rate"] * t + swing,
        "perigee_deg": np.angle(vector),
        "mean_anomaly_deg": latitude - np.angle(vector),
    }
    return sets.with_columns(
        epoch=pl.col("epoch").dt.epoch("us") - pl.Series(back_us),
        mean_motion_rev_day=(pl.col("mean_motion_rev_day") * (1 + growth) ** -1.5).round(8),
        eccentricity=np.abs(vector).round(7),
        inclination_deg=(pl.col("inclination_deg") + np.degrees(tilt) / 2).clip(0, 180).round(4),
        **{name: np.degrees(angle % math.tau).round(4) % 360 for name, angle in angles.items()},
    ).cast(ELEMENTS)
