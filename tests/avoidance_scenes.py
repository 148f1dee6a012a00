"""Satellites, threats and messages for the tests of avoidance, on a propagation of their own.

Nothing here uses the product's dynamics or its probability.
"""

from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.integrate import dblquad, solve_ivp

from orbsieve.catalog.ephemerides.model import Covariances, Ephemeris, Segment
from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.ccsds.cdm.model import COVARIANCE_UNITS, STATE_UNITS
from orbsieve.support.times import to_us

MU, RADIUS, J2 = 398600.4418, 6378.137, 1.08262668e-3
START = datetime(2026, 3, 1, tzinfo=UTC)
SPAN_S, THREAT_S = 43_200.0, 21_000.0
SATELLITE = np.array([7050.0, 0, 0, 0, -1.05, 7.45])
OWN_KM, OTHER_KM = (0.01, 0.08, 0.01), (0.02, 0.2, 0.02)


def axes(state):
    radial, normal = state[:3], np.cross(state[:3], state[3:])
    rows = np.array([radial, np.cross(normal, radial), normal])
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def fly(state, from_s, to_s, thrust_ric=(0, 0, 0)):
    """The state as a function of time."""

    def rates(_, y):
        r2 = y[:3] @ y[:3]
        bulge = 1.5 * J2 * RADIUS**2 / r2 * (np.array([1, 1, 3]) - 5 * y[2] ** 2 / r2)
        pushed = thrust_ric @ axes(y) if any(thrust_ric) else 0
        return np.append(y[3:], pushed - MU * y[:3] / r2**1.5 * (1 + bulge))

    accuracy = {"rtol": 1e-11, "atol": 1e-11, "dense_output": True}
    return solve_ivp(rates, (from_s, to_s), state, "DOP853", **accuracy).sol


def after(state, from_s, to_s, dv_km_s, duration_s=0.0):
    """The state at `to_s`, after a burn that starts in this state."""
    if duration_s:
        state = fly(state, from_s, from_s + duration_s, dv_km_s / duration_s)(from_s + duration_s)
    else:
        state = state + np.append([0, 0, 0], dv_km_s @ axes(state))
    return fly(state, from_s + duration_s, to_s)(to_s)


def crossing(state, turn_rad=1.7, radial_km=0.02, ahead_km=0.05):
    """Another object, on an orbit that is turned about the radius."""
    radial, along, normal = axes(state)
    level = (state[3:] @ along) * (np.cos(turn_rad) * along + np.sin(turn_rad) * normal)
    position = state[:3] + radial_km * radial + ahead_km * along
    return np.append(position, level + (state[3:] @ radial) * radial)


def probability(states, covariances_ric, radius_km):
    """By quadrature over the disc, for states near the closest approach."""
    apart = states[1] - states[0]
    plane = np.linalg.svd(apart[None, 3:])[2][1:]
    turned = [plane @ axes(state).T for state in states]
    covariance = sum(t @ c @ t.T for t, c in zip(turned, covariances_ric, strict=True))
    inverse, miss = np.linalg.inv(covariance), plane @ apart[:3]

    def density(r, angle):
        x = r * np.array([np.cos(angle), np.sin(angle)]) - miss
        return r * np.exp(-x @ inverse @ x / 2)

    mass = dblquad(density, 0, 2 * np.pi, 0, radius_km, epsabs=0, epsrel=1e-4)[0]
    return mass / (2 * np.pi * np.sqrt(np.linalg.det(covariance)))


def variances(sigmas_km):
    return np.diag(np.square(sigmas_km))


def at(time_s):
    return START + timedelta(seconds=time_s)


def seconds(instant):
    return (instant - START).total_seconds()


def dv_km_s(row):
    return (
        np.array([row[f"dv_{axis}_m_s"] for axis in ("radial", "in_track", "cross_track")]) / 1000
    )


def message(states, covariances, tca_s=THREAT_S, made_s=0.0, ids=(1, 2), hbr_m=20, frame="TEME"):
    """A covariance of None is left out."""
    lines = ["CCSDS_CDM_VERS = 1.0"]
    if made_s is not None:
        lines.append(f"CREATION_DATE = {at(made_s):%Y-%m-%dT%H:%M:%S}")
    lines += [f"TCA = {at(tca_s):%Y-%m-%dT%H:%M:%S.%f}", f"COMMENT HBR = {hbr_m} [m]"]
    for side, (id, state, covariance) in enumerate(zip(ids, states, covariances, strict=True), 1):
        lines += [f"OBJECT = OBJECT{side}", f"OBJECT_DESIGNATOR = {id}", f"OBJECT_NAME = SAT {id}"]
        lines += ["COVARIANCE_METHOD = CALCULATED", f"REF_FRAME = {frame}"]
        lines += [f"{key} = {value}" for key, value in zip(STATE_UNITS, state, strict=True)]
        if covariance is not None:
            terms = covariance[np.tril_indices(3)] * 1e6
            lines += [f"{key} = {term}" for key, term in zip(COVARIANCE_UNITS, terms, strict=False)]
    return "\n".join(lines) + "\n"


def segment(flight, from_s, to_s, sigmas_km):
    times_s = np.linspace(from_s, to_s, round((to_s - from_s) / 60) + 1)
    times_us = to_us(START) + np.rint(times_s * 1e6).astype(np.int64)
    matrices = np.zeros((len(times_us[::5]) * bool(sigmas_km), 6, 6))
    matrices[:, :3, :3] = variances(sigmas_km or (0, 0, 0))
    given = Covariances.of(times_us[::5], matrices, "RIC")
    return Segment(times_us, flight(times_s).T.copy(), tuple(times_us[[0, -1]].tolist()), given)


def ephemeris(id, name, state, time_s, sigmas_km=OTHER_KM):
    """Through a state, over the whole span."""
    flight = fly(fly(state, time_s, 0)(0) if time_s else state, 0, SPAN_S)
    return Ephemeris(id, name, "", f"{id}.oem", (segment(flight, 0, SPAN_S, sigmas_km),))


def catalog(*ephemerides):
    return Catalog(ELEMENTS.to_frame(), ephemerides)


FLIGHT = fly(SATELLITE, 0, SPAN_S)
PLAN = ephemeris(1, "OURSAT", SATELLITE, 0, OWN_KM)
MEETING = FLIGHT(THREAT_S), crossing(FLIGHT(THREAT_S))
COVARIANCES = variances(OWN_KM), variances(OTHER_KM)
THREAT = ephemeris(2, "THREAT", MEETING[1], THREAT_S)


def in_the_way(
    row, share=1.0, time_s=39_000.0, id=3, name="LURKER", sigmas_km=(0.005, 0.02, 0.005)
):
    """An object that the satellite meets head to head after this share of a row's burn."""
    burn_s = seconds(row["burn_time"])
    state = after(FLIGHT(burn_s), burn_s, time_s, share * dv_km_s(row), row["duration_s"])
    return ephemeris(id, name, crossing(state, -1.2, 0.0, 0.0), time_s, sigmas_km)
