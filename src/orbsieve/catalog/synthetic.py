"""A made-up population of any size, shaped like the public catalogue of the mid-2020s.

Every object is drawn on its own from fixed distributions, so the number of conjunctions grows
as the square of the count.
"""

import math
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.catalog.elements.tle_layout import EPOCH_STEP_US, power_value
from orbsieve.catalog.elements.write import tle_power, write_catalog
from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.earth.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError
from orbsieve.support.times import DAY_S, DAY_US, Instant, parse_instant, to_us

__all__ = ["DEFAULT_EPOCH", "synthetic_catalog", "write_catalog"]

DEFAULT_EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
MAX_COUNT = 5_000_000
MEAN_AGE_DAYS = 0.3
LOWEST_PERIGEE_KM = 170.0
BSTAR_SPREAD = 0.7  # standard deviation of its logarithm


class Normal(NamedTuple):
    mean: float
    deviation: float


class Family(NamedTuple):
    """Orbits of one kind. One apsis is at `altitude_km`, the other `stretch_km` from it."""

    name: str
    share: float
    altitude_km: Normal
    stretch_km: Normal
    inclination_deg: Normal
    bstar: float
    perigee_deg: Normal = Normal(0, 1e4)  # as good as uniform


SOUTH = Normal(275, 12)  # a perigee there leaves the satellite over the north

FAMILIES = (
    # Constellations keep to thin shells; some members are on their way up or down.
    Family("SHELL", 4.5, Normal(550, 7), Normal(0, 3), Normal(53.05, 0.003), 1e-4),
    Family("SHELL", 4.5, Normal(525, 7), Normal(0, 3), Normal(53.22, 0.003), 1e-4),
    Family("SHELL", 4.5, Normal(565, 7), Normal(0, 3), Normal(43.0, 0.003), 1e-4),
    Family("SHELL", 4.0, Normal(480, 7), Normal(0, 2), Normal(53.16, 0.003), 1e-4),
    Family("SHELL", 1.5, Normal(580, 7), Normal(0, 3), Normal(70.0, 0.003), 1e-4),
    Family("SHELL", 1.0, Normal(595, 7), Normal(0, 3), Normal(97.66, 0.003), 1e-4),
    Family("SHELL", 2.4, Normal(1200, 15), Normal(0, 3), Normal(87.9, 0.01), 1e-4),
    Family("RAISING", 3.0, Normal(400, 60), Normal(0, 5), Normal(50, 5), 4e-4),
    # Other satellites and rocket stages in low orbit.
    Family("POLAR", 7.0, Normal(530, 80), Normal(0, 20), Normal(97.6, 0.3), 5e-4),
    Family("LOW", 4.0, Normal(650, 150), Normal(0, 60), Normal(55, 20), 3e-4),
    Family("LOW", 5.0, Normal(900, 110), Normal(0, 40), Normal(80, 9), 1e-4),
    Family("LOW", 4.5, Normal(1450, 50), Normal(0, 70), Normal(76, 10), 1e-4),
    # Fragments keep one apsis near the height of their break-up.
    Family("DEBRIS", 8.0, Normal(840, 45), Normal(0, 170), Normal(98.9, 0.5), 3e-3),
    Family("DEBRIS", 4.0, Normal(760, 45), Normal(0, 130), Normal(74.0, 0.15), 2e-3),
    Family("DEBRIS", 1.0, Normal(750, 40), Normal(0, 100), Normal(86.4, 0.1), 2e-3),
    Family("DEBRIS", 8.0, Normal(800, 90), Normal(0, 150), Normal(98.6, 0.8), 2e-3),
    Family("DEBRIS", 6.0, Normal(950, 150), Normal(50, 300), Normal(72, 12), 1e-3),
    Family("DEBRIS", 4.0, Normal(1400, 150), Normal(100, 400), Normal(101, 1.5), 1e-3),
    # Above low orbit.
    Family("ELLIPSE", 3.0, Normal(900, 400), Normal(6000, 5000), Normal(50, 25), 5e-4),
    Family("TRANSFER", 6.0, Normal(550, 300), Normal(32000, 5000), Normal(15, 10), 1e-3),
    Family("MOLNIYA", 2.0, Normal(1400, 600), Normal(37550, 900), Normal(63.4, 1), 2e-4, SOUTH),
    Family("GNSS", 0.6, Normal(20180, 300), Normal(0, 400), Normal(55, 1), 0),
    Family("GNSS", 0.8, Normal(19130, 60), Normal(0, 80), Normal(64.8, 0.7), 0),
    Family("GNSS", 0.3, Normal(23222, 60), Normal(0, 30), Normal(56, 0.8), 0),
    Family("GEO", 2.2, Normal(35786, 6), Normal(0, 15), Normal(0.03, 0.03), 0),
    Family("DRIFTING", 4.7, Normal(35950, 300), Normal(0, 400), Normal(9, 5), 0),
)  # fmt: skip


def synthetic_catalog(
    count: int = 27_500, seed: int = 0, epoch: Instant = DEFAULT_EPOCH
) -> Catalog:
    """A made-up population of constellations, debris clouds and high orbits.

    Values are rounded as in a TLE, so that a written file reads back as the same population.

    Args:
        count: The number of objects. Their ids run from 1.
        seed: Picks the population: the same seed gives the same one.
        epoch: The element sets' epochs lie in the hours before this time.

    Returns:
        A catalogue, for any function that takes one.

    Raises:
        OptionError: The count, the seed or the epoch is out of range.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(100)
        >>> len(catalog), catalog.ids[:3].tolist()
        (100, [1, 2, 3])
    """
    if not 1 <= count <= MAX_COUNT:
        raise OptionError(f"the number of objects must be from 1 to {MAX_COUNT:,}, not {count:,}")
    if seed < 0:
        raise OptionError(f"the seed must not be negative, as {seed} is")
    rng = np.random.default_rng(seed)
    shares = np.array([family.share for family in FAMILIES])
    members = rng.choice(len(FAMILIES), count, p=shares / shares.sum())

    def draw(quantity: str) -> Floats:
        mean, deviation = np.array([getattr(family, quantity) for family in FAMILIES])[members].T
        return np.asarray(rng.normal(mean, deviation))

    apsis_km = draw("altitude_km")
    radii_km = _radius_km(np.array([apsis_km, apsis_km + draw("stretch_km")]))
    axis_km = radii_km.mean(axis=0)
    age_us = (rng.exponential(MEAN_AGE_DAYS, count) * DAY_US).astype(np.int64)
    bstar = np.array([family.bstar for family in FAMILIES])[members]
    elements = pl.DataFrame(
        {
            "id": np.arange(1, count + 1),
            "name": pl.Series([family.name for family in FAMILIES]).gather(members),
            "designator": "",
            "epoch": (to_us(parse_instant(epoch)) - age_us) // EPOCH_STEP_US * EPOCH_STEP_US,
            "mean_motion_rev_day": (np.sqrt(MU_KM3_S2 / axis_km**3) * DAY_S / math.tau).round(8),
            "eccentricity": (np.ptp(radii_km, axis=0) / (2 * axis_km)).round(7),
            "inclination_deg": np.abs(draw("inclination_deg")).clip(max=180).round(4),
            "node_deg": rng.uniform(0, 360, count).round(4),
            "perigee_deg": (draw("perigee_deg") % 360).round(4),
            "mean_anomaly_deg": rng.uniform(0, 360, count).round(4),
            "bstar": power_value(*tle_power(bstar * rng.lognormal(0, BSTAR_SPREAD, count))),
            "source": "synthetic",
        }
    )
    return Catalog(
        elements.with_columns(name=pl.format("SYNTHETIC {} {}", "name", "id")).cast(ELEMENTS)
    )


def _radius_km(altitude_km: Floats) -> Floats:
    """What is drawn too low is reflected upwards, since clipping would pile it into one shell."""
    return EARTH_RADIUS_KM + LOWEST_PERIGEE_KM + np.abs(altitude_km - LOWEST_PERIGEE_KM)
