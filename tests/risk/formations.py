"""Ephemerides whose covariances an independent integrator has propagated, with J2."""

import numpy as np
from risk.screened import TCA
from scipy.integrate import solve_ivp

from orbsieve.catalog.ephemerides.covariances import Covariances
from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.earth.frames import for_states, ric_axes
from orbsieve.support.times import to_us

MU_KM3_S2, EARTH_RADIUS_KM, J2 = 398600.4415, 6378.1363, 1.08263e-3  # the real Earth, not SGP4's


def gravity(position):
    """Along the last axis; complex steps give its gradient."""
    radius2 = (position**2).sum(axis=-1, keepdims=True)
    zonal = 1.5 * J2 * EARTH_RADIUS_KM**2 / radius2
    latitude = 5 * position[..., 2:] ** 2 / radius2
    return -MU_KM3_S2 * position / radius2**1.5 * (1 + zonal * (np.array([1, 1, 3]) - latitude))


def fly(state, covariance_ric, duration_s, noise_km2_s3=0.0):
    """A function from times to states and TEME covariances, under white noise in acceleration."""

    def rate(_, y):
        matrix = np.eye(6, k=3)
        matrix[3:, :3] = gravity(y[:3] + 1e-20j * np.eye(3)).imag.T * 1e20
        spread = matrix @ y[6:].reshape(6, 6)
        noise = np.diag([0, 0, 0, 1, 1, 1]) * noise_km2_s3
        return np.r_[y[3:6], gravity(y[:3]), (spread + spread.T + noise).ravel()]

    axes = for_states(ric_axes(state))
    start = np.r_[state, (axes.T @ covariance_ric @ axes).ravel()]
    options = {"rtol": 1e-11, "atol": np.r_[[1e-10] * 6, [1e-13] * 36], "dense_output": True}
    solution = solve_ivp(rate, (0, duration_s), start, "DOP853", **options).sol

    def at(times_s):
        values = solution(times_s).T
        return values[:, :6], values[:, 6:].reshape(-1, 6, 6)

    return at


def tabulated(id, flight, duration_s, step_s, covariance_step_s, size=6):
    """From `TCA` on. A size of 3 keeps the covariance of the position alone."""
    times_s, given_s = (np.arange(0, duration_s + 1, step) for step in (step_s, covariance_step_s))
    times_us, given_us = (to_us(TCA) + each * 10**6 for each in (times_s, given_s))
    matrices = flight(given_s)[1]
    matrices[:, size:] = matrices[:, :, size:] = 0
    usable_us = int(times_us[0]), int(times_us[-1])
    segment = Segment(times_us, flight(times_s)[0], usable_us, Covariances.of(given_us, matrices))
    return Ephemeris(id, f"SAT {id}", "", "plan.oem", (segment,))


def perigee_state(perigee_km, eccentricity, inclination_rad):
    speed = np.sqrt(MU_KM3_S2 * (1 + eccentricity) / perigee_km)
    heading = np.array([0, np.cos(inclination_rad), np.sin(inclination_rad)])
    return np.r_[perigee_km, 0, 0, speed * heading]
