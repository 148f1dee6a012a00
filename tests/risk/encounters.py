"""Seeded encounters, and two-body motion written apart from the code under test."""

import numpy as np

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.earth.frames import for_states, ric_axes

RADIUS_KM = 7000.0
SPEED_KM_S = np.sqrt(MU_KM3_S2 / RADIUS_KM)
RATE_RAD_S = SPEED_KM_S / RADIUS_KM


def crossing(angle_rad, *, radial_km=0.0, lead_km=0.0, climb_km_s=0.0, faster=1.0):
    """Two states at their closest approach, on orbits that cross at this angle.

    The second orbit is `radial_km` higher at the crossing, which its object passes `lead_km` ahead.
    """
    heading = faster * np.array([0, np.cos(angle_rad), np.sin(angle_rad)])
    first = np.array([RADIUS_KM, 0, 0, 0, SPEED_KM_S, 0])
    second = np.r_[RADIUS_KM + radial_km, 0, 0, SPEED_KM_S * heading + [climb_km_s, 0, 0]]
    states = np.array([first, coast(second, lead_km / SPEED_KM_S)])
    for _ in range(3):
        position, velocity = (states[1] - states[0]).reshape(2, 3)
        states = coast(states, np.clip(-position @ velocity / (velocity @ velocity), -500, 500))
    return states


def coast(states, time_s, steps=20):
    """Runge–Kutta."""

    def rate(y):
        radius = np.linalg.norm(y[..., :3], axis=-1, keepdims=True)
        return np.concatenate([y[..., 3:], -MU_KM3_S2 * y[..., :3] / radius**3], axis=-1)

    step = time_s / steps
    for _ in range(steps):
        a = rate(states)
        b = rate(states + step / 2 * a)
        c = rate(states + step / 2 * b)
        states = states + step / 6 * (a + 2 * b + 2 * c + rate(states + step * c))
    return states


def covariance_ric(state, radial_km, in_track_km, cross_track_km):
    """As orbit determination leaves it: a lead along the path, and small errors of the orbit."""
    position, velocity = state.reshape(2, 3) @ ric_axes(state).T
    gravity = -MU_KM3_S2 * position / np.linalg.norm(position) ** 3
    root = np.zeros((6, 6))
    root[:, 0] = np.r_[velocity, gravity] * in_track_km / np.linalg.norm(velocity)
    root[[0, 4], 1] = radial_km, -RATE_RAD_S * radial_km
    root[3, 2] = RATE_RAD_S * radial_km
    root[4, 3] = RATE_RAD_S * radial_km / 20
    root[2, 4], root[5, 5] = cross_track_km, RATE_RAD_S * cross_track_km
    return root @ root.T


def inertial(states, covariances_ric):
    axes = for_states(ric_axes(states))
    return axes.mT @ covariances_ric @ axes


def random_encounters(count, seed):
    """States, covariances and radii in km, from nearly parallel to head-on and metres to 100 km."""
    rng = np.random.default_rng(seed)

    def between(low, high, size=None):
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    states, covariances = [], []
    for _ in range(count):
        sigmas = between([0.003, 0.1, 0.003], [0.3, 100, 0.1], (2, 3))
        radial_km, lead_km, _ = rng.normal(size=3) * np.linalg.norm(sigmas, axis=0) * 1.5
        angle = rng.choice([between(0.003, 1), rng.uniform(1, 3), np.pi - between(0.001, 0.1)])
        climb = rng.normal() * between(0.001, 0.3)
        faster = rng.choice([1, 1, rng.uniform(1, 1.3)])
        pair = crossing(
            angle, radial_km=radial_km, lead_km=lead_km, climb_km_s=climb, faster=faster
        )
        states.append(pair)
        covariances.append([covariance_ric(pair[k], *sigmas[k]) for k in range(2)])
    return np.array(states), np.array(covariances), between(0.002, 0.03, count)
