"""What a catalogue holds: its orbits by regime, and the ages of its element sets."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.history.ages import STALE_DAYS
from orbsieve.catalog.history.usage import caveat_rows, records_used
from orbsieve.catalog.model import Catalog
from orbsieve.earth.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbsieve.support.times import DAY_S, DAY_US, from_us, to_us

LOW_BELOW_KM = 2000.0
GEOSYNCHRONOUS_REV_DAY = (0.9, 1.1)  # takes in the graveyard
ECCENTRIC_FROM = 0.25
REGIMES = {
    "LEO": "low: apogee below 2,000 km",
    "MEO": "medium: between low and geosynchronous",
    "GEO": "geosynchronous: 0.9 to 1.1 revolutions a day",
    "HEO": "highly eccentric: eccentricity from 0.25",
    "beyond": "above geosynchronous",
}
EPOCH_QUANTILES = {"oldest": 0.0, "5%": 0.05, "median": 0.5, "95%": 0.95, "newest": 1.0}


def survey(catalog: Catalog, start: datetime) -> dict[str, Any]:
    """Counts and lists, with ages taken at `start`."""
    orbits = pl.concat(
        [
            catalog.elements.select("mean_motion_rev_day", "eccentricity"),
            _osculating_orbits(catalog.ephemerides),
        ]
    )
    counts = dict(orbits.select(_regime()).to_series().value_counts().rows())
    in_force = catalog.frozen_at(start)
    age_days = pl.Series((to_us(start) - in_force.epochs_us) / DAY_US)
    aged = in_force.elements.select("id", "name", "epoch", age_days=age_days).sort("epoch", "id")
    return {
        "objects": len(catalog),
        "element_sets": len(catalog.elements),
        "set_aside": catalog.superseded,
        "start": start,
        "sources": dict(catalog.objects["source"].value_counts().sort("source").rows()),
        "regimes": {regime: counts.get(regime, 0) for regime in REGIMES},
        "epochs": {
            name: from_us(int(np.quantile(catalog.epochs_us, share, method="higher")))
            for name, share in EPOCH_QUANTILES.items()
            if len(catalog.elements)
        },
        "stale": aged.filter(pl.col("age_days") > STALE_DAYS).to_dicts(),
        "ahead": aged.filter(pl.col("age_days") < -STALE_DAYS).reverse().to_dicts(),
        "ephemerides": [
            {
                "id": ephemeris.id,
                "name": ephemeris.name,
                "segments": len(ephemeris.segments),
                "from": from_us(ephemeris.segments[0].usable_us[0]),
                "to": from_us(ephemeris.segments[-1].usable_us[1]),
                "warnings": ephemeris.warnings,
            }
            for ephemeris in catalog.ephemerides
        ],
        "rejected": [
            {"source": e.source, "line": e.line, "cause": e.cause} for e in catalog.rejected
        ],
        "records": records_used(catalog),
        "caveats": caveat_rows(catalog),
    }


def _regime() -> pl.Expr:
    motion, eccentricity = pl.col("mean_motion_rev_day"), pl.col("eccentricity")
    axis_km = (MU_KM3_S2 / (motion * math.tau / DAY_S) ** 2).cbrt()
    slowest, fastest = GEOSYNCHRONOUS_REV_DAY
    return (
        pl.when(eccentricity >= ECCENTRIC_FROM)
        .then(pl.lit("HEO"))
        .when(axis_km * (1 + eccentricity) < EARTH_RADIUS_KM + LOW_BELOW_KM)
        .then(pl.lit("LEO"))
        .when(motion > fastest)
        .then(pl.lit("MEO"))
        .when(motion >= slowest)
        .then(pl.lit("GEO"))
        .otherwise(pl.lit("beyond"))
    )


def _osculating_orbits(ephemerides: Sequence[Ephemeris]) -> pl.DataFrame:
    """The size and shape of the orbit through each one's first state."""
    states = np.array([np.asarray(e.segments[0].states[:1]) for e in ephemerides]).reshape(-1, 6)
    position, velocity = states[:, :3], states[:, 3:]
    inverse_axis = 2 / np.linalg.norm(position, axis=1) - np.vecdot(velocity, velocity) / MU_KM3_S2
    semi_latus_km = np.sum(np.cross(position, velocity) ** 2, axis=1) / MU_KM3_S2
    motion_rad_s = np.sqrt(MU_KM3_S2 * inverse_axis.clip(0) ** 3)
    return pl.DataFrame(
        {
            "mean_motion_rev_day": motion_rad_s * DAY_S / math.tau,
            "eccentricity": np.sqrt((1 - semi_latus_km * inverse_axis).clip(0)),
        }
    )
