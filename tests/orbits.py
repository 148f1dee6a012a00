"""Seeded element sets of every kind, and what a path model says of a position."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import numpy as np
import polars as pl

from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.earth.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbsieve.paths.fit import fit_arcs
from orbsieve.paths.model import Arc
from orbsieve.support.times import DAY_S, Slice, Window
from orbsieve.trajectory.trajectories import Trajectories

EPOCH = datetime(2025, 3, 1, tzinfo=UTC)
AWKWARD_INCLINATIONS_DEG = [0, 0.01, 11.46, 63.435, 90, 116.565, 179.99, 180]


def catalog_of(perigee_km, apogee_km, inclination_deg, angles_deg, bstar=0.0):
    """From heights, and rows of node, argument of perigee and mean anomaly."""
    perigee_km, apogee_km = np.broadcast_arrays(perigee_km, apogee_km)
    axis_km, count = EARTH_RADIUS_KM + (perigee_km + apogee_km) / 2, len(angles_deg[0])
    columns = {
        "id": np.arange(1, count + 1),
        "name": [f"OBJECT {k + 1}" for k in range(count)],
        "designator": [""] * count,
        "epoch": [EPOCH] * count,
        "source": ["test"] * count,
    }
    numbers = {
        "mean_motion_rev_day": np.sqrt(MU_KM3_S2 / axis_km**3) * DAY_S / (2 * np.pi),
        "eccentricity": (apogee_km - perigee_km) / (2 * axis_km),
        "inclination_deg": inclination_deg,
        "node_deg": angles_deg[0],
        "perigee_deg": angles_deg[1],
        "mean_anomaly_deg": angles_deg[2],
        "bstar": bstar,
    }
    columns |= {name: np.zeros(count) + values for name, values in numbers.items()}
    return Catalog(pl.DataFrame({name: columns[name] for name in ELEMENTS}, ELEMENTS))


def mixed_catalog(seed, count):
    """Circular to nearly open, re-entering to beyond geostationary, at any inclination."""
    rng = np.random.default_rng(seed)
    perigee_km = rng.choice([160, 300, 550, 1200, 20000, 35700], count) * rng.uniform(1, 1.2, count)
    apogee_km = perigee_km + 10 ** rng.uniform(-1, 5.5, count)
    inclination_deg = np.where(
        rng.random(count) < 0.3,
        rng.choice(AWKWARD_INCLINATIONS_DEG, count),
        rng.uniform(0, 180, count),
    )
    bstar = rng.choice([1, 1, 1, -1], count) * 10 ** rng.uniform(-5, -1.5, count)
    angles_deg = rng.uniform(0, 360, (3, count))
    return catalog_of(perigee_km, apogee_km, inclination_deg, angles_deg, bstar)


def fitted(catalog, days=1.0):
    trajectories = Trajectories.of(catalog, Window(EPOCH, days))
    with ThreadPoolExecutor(1) as pool:
        return trajectories, fit_arcs(trajectories, [Slice(0.0, days * DAY_S)], pool)


def positions_km(trajectories, objects, times_s):
    """[axis, ...] for objects and times that broadcast together."""
    objects, times_s = np.broadcast_arrays(objects, times_s)
    states = trajectories.states(objects.ravel(), times_s.ravel())
    return states[:, :3].T.reshape(3, *times_s.shape)


def share_of_bounds(trajectories, arcs, fractions):
    """For each arc, the most of its tilt, 1/r and phase errors that is used at these times."""
    arc = Arc(*arcs.table.astype(float)[:, :, None])
    starts_s, ends_s = arcs.bounds_s.T[:, :, None]
    times_s = np.minimum(starts_s + fractions * (ends_s - starts_s), ends_s)
    x, y, z = positions_km(trajectories, arcs.object[:, None], times_s)
    t = times_s - arcs.origin_s - (arc.start_s + arc.end_s) / 2

    turned = (x + 1j * y) * np.exp(-1j * (arc.node + arc.node_rate * t))
    theta = np.arctan2(turned.imag * arc.cos_i + z * arc.sin_i, turned.real)
    radius_km = np.sqrt(x * x + y * y + z * z)
    tilt = np.arcsin(np.clip((z * arc.cos_i - turned.imag * arc.sin_i) / radius_km, -1, 1))

    inverse_p = arc.inverse_p + arc.inverse_p_rate * t
    vector = (arc.xi + arc.xi_rate * t + 1j * (arc.eta + arc.eta_rate * t)) / inverse_p
    e, anomaly = np.abs(vector), theta - np.angle(vector)
    inverse_r = inverse_p * (1 + e * np.cos(anomaly)) + arc.oblate * np.cos(2 * theta)

    eccentric = np.arctan2(np.sqrt(1 - e * e) * np.sin(anomaly), e + np.cos(anomaly))
    mean = (
        np.angle(vector) + eccentric - e * np.sin(eccentric) + arc.phase_sin_2u * np.sin(2 * theta)
    )
    lead = np.angle(
        np.exp(1j * (mean - arc.phase - arc.phase_rate * t - arc.phase_quadratic * t * t))
    )

    used = tilt / arc.tilt_error, (1 / radius_km - inverse_r) / arc.inverse_r_error
    return np.abs([*used, lead / arc.phase_error]).max(axis=2).T
