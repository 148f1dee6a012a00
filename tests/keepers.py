"""A fleet that holds its slots, with element sets that each stray from them in their own way."""

import math

import numpy as np
import polars as pl

import orbsieve
from orbsieve import Catalog
from orbsieve.support.times import column_us
from orbsieve.trajectory.sgp4.propagator import build_propagator

AXIS_KM, WANDER_KM = 6878, 2.0


def slots(count=200, seed=0):
    """Sets without drag, which are the stations themselves."""
    rng, sets = np.random.default_rng(seed), orbsieve.synthetic_catalog(count, seed).elements
    return sets.with_columns(
        epoch=pl.col("epoch").max(),
        mean_motion_rev_day=15.22,
        eccentricity=1e-4,
        inclination_deg=53.0,
        bstar=0.0,
        **{name: rng.uniform(0, 360, count) for name in ("node_deg", "mean_anomaly_deg")},
    )


def sets_on(slots, day, rng):
    """About so many days after the slots' epoch: near in phase, and wrong in rate and drag."""
    count, orbits = len(slots), build_propagator(slots, 0, 0.0, 0.0).orbits
    minutes = np.rint(1440 * (day + rng.uniform(-0.2, 0.2, count)))
    wander, rate, drag = rng.normal(size=(3, count))
    badness = rng.lognormal(0, 1, count)
    angles = _angles(orbits, minutes)
    angles["mean_anomaly_deg"] += wander * WANDER_KM / AXIS_KM
    return slots.with_columns(
        epoch=pl.Series(column_us(slots["epoch"]) + (minutes * 60e6).astype(np.int64)),
        mean_motion_rev_day=pl.col("mean_motion_rev_day") + 1.5e-4 * rate * np.sqrt(badness),
        bstar=1e-4 * drag * badness,
        **{name: np.degrees(angle % math.tau) for name, angle in angles.items()},
    ).cast(slots.schema)


def history(slots, days=range(-10, 1), seed=0):
    rng = np.random.default_rng(seed)
    return Catalog.of(pl.concat(sets_on(slots, day, rng) for day in days))


def carried(sets, days):
    """The same sinking orbits at a later epoch, by SGP4's secular terms."""
    orbits, minutes = build_propagator(sets, 0, 0.0, 0.0).orbits, 1440 * days
    angles = _angles(orbits, minutes)
    angles["mean_anomaly_deg"] += orbits["lead2"] * minutes**2
    return sets.with_columns(
        pl.col("epoch") + pl.duration(days=days),
        pl.col("mean_motion_rev_day") * (1 + 3 * orbits["c1"] * minutes),
        **{name: np.degrees(angle % math.tau) for name, angle in angles.items()},
    )


def _angles(orbits, minutes):
    names = {"node": "node", "perigee": "perigee", "mean_anomaly": "anomaly"}
    return {f"{name}_deg": orbits[a] + orbits[f"{a}_rate"] * minutes for name, a in names.items()}
