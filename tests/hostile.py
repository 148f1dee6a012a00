"""Seeded populations built to slip past a filter, each object with a partner aimed at it."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl
from orbits import AWKWARD_INCLINATIONS_DEG, EPOCH, catalog_of, mixed_catalog

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.catalog.model import Catalog
from orbsieve.earth.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbsieve.support.times import Window, to_us
from orbsieve.trajectory.trajectories import Trajectories


def _log_uniform(rng, low, high, count):
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def _anywhere(rng, count):
    return rng.uniform(0, 180, count), rng.uniform(0, 360, (3, count))


def decaying(rng, count):
    perigee_km = rng.uniform(130, 330, count)
    apogee_km = perigee_km + _log_uniform(rng, 0.1, 3000, count)
    bstar = _log_uniform(rng, 1e-5, 1e-2, count)
    return catalog_of(perigee_km, apogee_km, *_anywhere(rng, count), bstar)


def dragged(rng, count):
    """B* far beyond any real object's, of either sign."""
    perigee_km = rng.uniform(180, 800, count)
    apogee_km = perigee_km + _log_uniform(rng, 0.1, 30000, count)
    bstar = rng.choice([-1, 1], count) * _log_uniform(rng, 1e-3, 3, count)
    return catalog_of(perigee_km, apogee_km, *_anywhere(rng, count), bstar)


def eccentric(rng, count):
    perigee_km = _log_uniform(rng, 150, 8000, count)
    e = 1 - _log_uniform(rng, 0.01, 0.9, count)
    apogee_km = (perigee_km + EARTH_RADIUS_KM) * (1 + e) / (1 - e) - EARTH_RADIUS_KM
    inclination_deg, angles_deg = _anywhere(rng, count)
    angles_deg[2] = -rng.uniform(0, 4000, count) * (1 - e) ** 1.5 % 360  # a perigee comes soon
    return catalog_of(perigee_km, apogee_km, inclination_deg, angles_deg, 1e-4)


def awkward(rng, count):
    """Equatorial, retrograde, polar and critical, low and high."""
    perigee_km = rng.choice([500, 5800, 20200, 35786], count) + rng.uniform(-5, 5, count)
    apogee_km = perigee_km + _log_uniform(rng, 1e-3, 3000, count)
    inclination_deg = rng.choice(AWKWARD_INCLINATIONS_DEG, count)
    return catalog_of(perigee_km, apogee_km, inclination_deg, _anywhere(rng, count)[1], 1e-4)


def molniya(rng, count):
    perigee_km = rng.uniform(200, 2500, count)
    inclination_deg = rng.normal(63.435, 0.5, count)
    return catalog_of(perigee_km, 40366 - perigee_km, inclination_deg, _anywhere(rng, count)[1])


def geostationary(rng, count):
    """Three crowded slots."""
    height_km, swing_km = rng.normal(35786, 1, count), rng.uniform(0, 12, count)
    node, perigee, _ = _anywhere(rng, count)[1]
    longitude = rng.choice([0, 75, 255], count) + rng.normal(0, 0.05, count)
    angles_deg = node, perigee, (longitude - node - perigee) % 360
    inclination_deg = rng.uniform(0, 0.04, count)
    return catalog_of(height_km - swing_km, height_km + swing_km, inclination_deg, angles_deg)


def trains(rng, count):
    """Four planes, in which neighbours overtake each other, and every tenth is docked."""
    plane = np.arange(count) * 4 // count
    height_km = 550 + rng.normal(0, 0.3, count)
    angles_deg = np.array([90.0 * plane, 0 * plane, rng.uniform(0, 10, count)])
    bstar = rng.normal(0, 1e-3, count)
    for column in (height_km, angles_deg[2], bstar):
        column[1::10] = column[:-1:10]
    return catalog_of(height_km, height_km + 2, 53, angles_deg, bstar)


def stale(rng, count):
    """Of every kind, with epochs up to three years before the window or after it."""
    elements = mixed_catalog(rng.integers(1 << 30), count).elements
    ages = rng.choice([1, 1, -1], count) * _log_uniform(rng, 5, 1000, count)
    epochs = pl.Series([EPOCH - timedelta(age) for age in ages])
    return Catalog(elements.with_columns(epoch=epochs, bstar=pl.col("bstar") / 30))


def manoeuvring(rng, count):
    """Ephemerides with a burn of up to 300 m/s: within a segment, between two, or in a gap."""
    count = max(count // 8, 3)
    perigee_km = rng.choice([700, 700, 35786], count)
    apogee_km = perigee_km + _log_uniform(rng, 1, 30000, count)
    coasting = catalog_of(perigee_km, apogee_km, *_anywhere(rng, count))
    source = Trajectories.of(coasting, Window(EPOCH, 2))
    ephemerides = []
    for index in range(count):
        times_s = np.arange(0, 2 * 86400 + 1, rng.choice([20, 60, 120]))
        burn = rng.integers(20, len(times_s) // 2)
        kick_km_s = rng.normal(size=3) * _log_uniform(rng, 1e-4, 0.17, 1)
        before = source.states(index, times_s)
        turn = 1e-3 * (times_s - times_s[burn])[:, None]
        after = before + np.hstack([kick_km_s * np.sin(turn) / 1e-3, kick_km_s * np.cos(turn)])
        times_us = to_us(EPOCH) + times_s * 1_000_000
        parts = [
            [(times_us, np.where(turn > 0, after, before))],
            [(times_us[: burn + 1], before[: burn + 1]), (times_us[burn:], after[burn:])],
            [(times_us[: burn - 5], before[: burn - 5]), (times_us[burn:], after[burn:])],
        ][index % 3]
        segments = tuple(Segment(*part, (part[0][0], part[0][-1])) for part in parts)
        ephemerides.append(Ephemeris(-1 - index, f"PLAN {index}", "", "test", segments))
    return Catalog(coasting.elements.clear(), tuple(ephemerides))


KINDS = [decaying, dragged, eccentric, awkward, molniya, geostationary, trains, stale, manoeuvring]


def population(kind, seed, count, window, threshold_km):
    """About `count` objects of one kind, and as many partners that pass them near the threshold."""
    rng = np.random.default_rng(seed)
    catalog = kind(rng, count)
    trajectories = Trajectories.of(catalog, window)
    spans = rng.choice(trajectories.spans, count)
    times_s = _awkward_times(rng, spans, window)
    targets = trajectories.states(spans["object"], times_s)
    elements = pl.concat([catalog.elements, _partners(rng, targets, times_s, window, threshold_km)])
    return replace(catalog, elements=elements.with_columns(id=pl.int_range(1, pl.len() + 1)))


def _awkward_times(rng, spans, window):
    """Half anywhere; half by the edge of a slice or the window, or by an object's first or last."""
    count = len(spans)
    slice_edges_s = rng.choice(np.ravel(window.slices), count)
    edges_s = np.choose(
        rng.integers(3, size=count), [slice_edges_s, spans["start_s"], spans["end_s"]]
    )
    edges_s += rng.choice([-1, 0, 1], count) * _log_uniform(rng, 1e-3, 300, count)
    times_s = np.where(
        rng.random(count) < 0.5, edges_s, rng.uniform(spans["start_s"], spans["end_s"])
    )
    return np.clip(times_s, spans["start_s"], spans["end_s"])


def _partners(rng, targets, times_s, window, threshold_km):
    """Element sets that pass the targets: alongside, head-on, nearly so, or at any angle."""
    count = len(targets)
    radius_km = np.linalg.norm(targets[:, :3], axis=1, keepdims=True)
    up = targets[:, :3] / radius_km
    left = _unit(np.cross(up, targets[:, 3:]))
    heading = rng.choice([0, np.pi, 0, np.pi, 1], count) * rng.choice([1, 1, 1, 2], count)
    heading += rng.choice([-1, 0, 1], count) * _log_uniform(rng, 1e-5, 3, count)
    inverse_p = np.cross(left, up) * np.cos(heading)[:, None] + left * np.sin(heading)[:, None]
    speed = 1 + rng.choice([0, 1], (count, 1)) * _log_uniform(rng, 1e-4, 0.4, (count, 1))
    climb = rng.normal(size=(count, 1)) * (speed - 1) / 3
    velocity = _unit(inverse_p + climb * up) * speed * np.sqrt(MU_KM3_S2 / radius_km)

    # Across the relative velocity, so that this is the miss; mostly just inside the threshold.
    across = np.where(
        rng.random((count, 1)) < 0.5,
        np.cross(up, velocity - targets[:, 3:]),
        rng.normal(size=(count, 3)),
    )
    miss = _unit(np.cross(velocity - targets[:, 3:], across))
    wanted_km = targets[:, :3] + miss * threshold_km * rng.uniform(0, 1, (count, 1)) ** 0.1
    epochs = pl.Series([window.at(time_s) for time_s in times_s])
    bstar = rng.choice([0, 1e-4, -1e-4, 1e-2], count)
    wanted = np.hstack([wanted_km, velocity])
    guess = wanted.copy()
    for _ in range(5):  # mean elements are not osculating ones: aim off by the error
        elements = _elements_of(guess, bstar).with_columns(epoch=epochs)
        reached = Trajectories.of(Catalog(elements), window).states(range(count), times_s)
        guess += np.clip(np.nan_to_num(wanted - reached), -_MOST_AIM_OFF, _MOST_AIM_OFF)
    return elements.drop_nans()


_MOST_AIM_OFF = np.repeat([3000, 0.01], 3)


def _unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _elements_of(states, bstar):
    position, velocity = states[:, :3], states[:, 3:]
    momentum = np.cross(position, velocity)
    pole = _unit(momentum)
    node = np.arctan2(pole[:, 0], -pole[:, 1])
    along = np.column_stack([np.cos(node), np.sin(node), 0 * node])
    axes = along + 1j * np.cross(pole, along)
    apse = np.sum(axes * (np.cross(velocity, momentum) / MU_KM3_S2 - _unit(position)), axis=1)
    e, true = np.minimum(np.abs(apse), 0.995), np.angle(np.sum(axes * position, axis=1) / apse)
    anomaly = np.arctan2(np.sqrt(1 - e * e) * np.sin(true), e + np.cos(true))
    semi_latus_km = np.sum(momentum**2, axis=1) / MU_KM3_S2
    heights_km = semi_latus_km / [1 + e, 1 - e] - EARTH_RADIUS_KM
    angles_deg = np.degrees([node, np.angle(apse), anomaly - e * np.sin(anomaly)]) % 360
    return catalog_of(*heights_km, np.degrees(np.arccos(pole[:, 2])), angles_deg, bstar).elements


def unmatched(encounters, others, threshold_km):
    """The encounters that `others` lack or give another miss for, unless they only graze."""
    tolerance_km = 2e-4 * min(threshold_km, 1)
    theirs = {}
    for first, second, entry_s, exit_s, _, miss_km in others.tolist():
        theirs.setdefault((first, second), []).append((entry_s, exit_s, miss_km))
    return [
        encounter
        for encounter in encounters[encounters["miss_km"] < threshold_km - tolerance_km]
        if not any(
            entry_s - 1e-3 <= encounter["tca_s"] <= exit_s + 1e-3
            and miss_km <= encounter["miss_km"] + tolerance_km
            for entry_s, exit_s, miss_km in theirs.get(
                (encounter["first"], encounter["second"]), []
            )
        )
    ]
