"""Orbits under J2's secular rates: good to some 20 km, which tells one object from another.

A history of a quarter of a million sets is compared in a fraction of a second, with no kernel.
"""

import math
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.earth.constants import EARTH_RADIUS_KM, J2, MU_KM3_S2
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.times import DAY_S, column_us

_GREATEST_ECCENTRICITY = 0.999  # an open orbit is taken as this ellipse
_KEPLER_ROUNDS = 12


class Orbits(NamedTuple):
    """Elements in km and radians, with one entry for each orbit."""

    time_s: Floats
    motion: Floats  # the rate of the mean anomaly
    axis_km: Floats
    eccentricity: Floats
    inclination: Floats
    node: Floats
    perigee: Floats
    anomaly: Floats

    @classmethod
    def of_sets(cls, sets: pl.DataFrame) -> "Orbits":
        motion = sets["mean_motion_rev_day"].to_numpy() * (math.tau / DAY_S)
        angles = ("inclination_deg", "node_deg", "perigee_deg", "mean_anomaly_deg")
        return cls(
            column_us(sets["epoch"]) / 1e6,
            motion,
            np.cbrt(MU_KM3_S2 / motion**2),
            sets["eccentricity"].to_numpy(),
            *(np.radians(sets[name].to_numpy()) for name in angles),
        )

    @classmethod
    def of_states(cls, times_us: Ints, states: Floats) -> "Orbits":
        """The osculating elements, which give the position back, with the mean orbit's motion."""
        position, velocity = states[:, :3], states[:, 3:]
        radius_km, momentum = np.linalg.norm(position, axis=1), np.cross(position, velocity)
        h = np.linalg.norm(momentum, axis=1)
        e_cos = h**2 / (MU_KM3_S2 * radius_km) - 1
        e_sin = h * np.vecdot(position, velocity) / (MU_KM3_S2 * radius_km)
        e, true = (
            np.minimum(np.hypot(e_cos, e_sin), _GREATEST_ECCENTRICITY),
            np.arctan2(e_sin, e_cos),
        )
        eta = np.sqrt(1 - e**2)
        axis_km = radius_km * np.maximum(1 + e * np.cos(true), 1e-3) / eta**2
        inclination = np.arccos(np.clip(momentum[:, 2] / h, -1, 1))
        node = np.arctan2(momentum[:, 0], -momentum[:, 1])
        along, across = _plane_axes(inclination, node)
        latitude = np.arctan2(np.vecdot(position, across), np.vecdot(position, along))
        eccentric = np.arctan2(eta * np.sin(true), e + np.cos(true))

        # The energy is constant, so the mean axis follows from J2's potential, now and on average.
        oblate, sin2_i = J2 * EARTH_RADIUS_KM**2, np.sin(inclination) ** 2
        now = (3 * (position[:, 2] / radius_km) ** 2 - 1) / radius_km**3
        average = (1.5 * sin2_i - 1) / (axis_km * eta) ** 3
        inverse_km = np.maximum(1 / axis_km - oblate * (now - average), 0.5 / axis_km)
        motion = np.sqrt(MU_KM3_S2 * inverse_km**3)
        motion *= 1 + 0.75 * oblate * inverse_km**2 / eta**3 * (2 - 3 * sin2_i)
        anomaly = eccentric - e * np.sin(eccentric)
        return cls(times_us / 1e6, motion, axis_km, e, inclination, node, latitude - true, anomaly)

    def take(self, rows: Ints | Bools) -> "Orbits":
        return Orbits._make(column[rows] for column in self)

    @property
    def apogee_km(self) -> Floats:
        return self.axis_km * (1 + self.eccentricity)

    @property
    def rates(self) -> Floats:
        """Of the node, the perigee and the anomaly."""
        p_km, cos_i = self.axis_km * (1 - self.eccentricity**2), np.cos(self.inclination)
        scale = 0.75 * J2 * self.motion * (EARTH_RADIUS_KM / p_km) ** 2
        return np.array([-2 * scale * cos_i, scale * (5 * cos_i**2 - 1), self.motion])

    def at(self, time_s: Floats | float, rates: Floats) -> tuple[Floats, Floats]:
        """Positions and angular momenta, after turning at these rates."""
        node, perigee, mean = np.array(self[-3:]) + rates * (time_s - self.time_s)
        e = self.eccentricity
        mean = (mean + math.pi) % math.tau - math.pi
        eccentric = mean + 0.85 * e * np.sign(mean)  # Danby's start for Newton's method
        unsolved = np.arange(len(e))
        for _ in range(_KEPLER_ROUNDS):
            guess, own = eccentric[unsolved], e[unsolved]
            step = (guess - own * np.sin(guess) - mean[unsolved]) / (1 - own * np.cos(guess))
            eccentric[unsolved] -= step
            unsolved = unsolved[np.abs(step) > 1e-4]
            if not len(unsolved):
                break
        eta = np.sqrt(1 - e**2)
        x, y = self.axis_km * (np.cos(eccentric) - e), self.axis_km * eta * np.sin(eccentric)
        along, across = _plane_axes(self.inclination, node)
        cos, sin = np.cos(perigee), np.sin(perigee)
        position_km = (x * cos - y * sin)[:, None] * along + (x * sin + y * cos)[:, None] * across
        momentum = (np.sqrt(MU_KM3_S2 * self.axis_km) * eta)[:, None] * np.cross(along, across)
        return position_km, momentum


class Difference(NamedTuple):
    """Between two orbits, at the later one's time."""

    days: Floats
    apart_km: Floats
    drift_km: Floats  # as much of that as a change from one period to the other can explain
    burn_km_s: Floats  # the least Δv from one to the other


def difference(earlier: Orbits, later: Orbits) -> Difference:
    """The earlier orbit turns at the mean of both orbits' rates, which allows for steady drag."""
    old_rates, new_rates = earlier.rates, later.rates
    old_km, old_momentum = earlier.at(later.time_s, (old_rates + new_rates) / 2)
    new_km, new_momentum = later.at(later.time_s, new_rates)
    elapsed_s = np.abs(later.time_s - earlier.time_s)
    node_doubt, _, anomaly_doubt = np.abs(new_rates - old_rates) * elapsed_s / 2
    unexplained = np.linalg.norm(new_momentum - old_momentum, axis=1) - node_doubt * np.hypot(
        new_momentum[:, 0], new_momentum[:, 1]
    )
    return Difference(
        elapsed_s / DAY_S,
        np.linalg.norm(new_km - old_km, axis=1),
        anomaly_doubt * later.apogee_km,
        unexplained / np.maximum(earlier.apogee_km, later.apogee_km),  # as Δh = r × Δv
    )


def _plane_axes(inclination: Floats, node: Floats) -> tuple[Floats, Floats]:
    """Towards the ascending node, and a quarter of a revolution after it."""
    cos, sin, cos_i = np.cos(node), np.sin(node), np.cos(inclination)
    return (
        np.column_stack([cos, sin, np.zeros(len(node))]),
        np.column_stack([-sin * cos_i, cos * cos_i, np.sin(inclination)]),
    )
