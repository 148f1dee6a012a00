"""Upper bounds on the errors that an ephemeris's own covariances describe."""

from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.model import Covariances, Ephemeris, Segment
from orbsieve.ccsds.cdm.model import UNKNOWN_SIGMA_KM
from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.earth.frames import for_states, ric_axes, transform
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.trajectory.tables.covariance import interpolate_covariances
from orbsieve.trajectory.tables.packed import segment_states

STEP_US = 300_000_000  # at most, between the covariances that are looked at
# Whatever their correlations, three errors lie within independent ones of √3 times their sigmas.
ANY_CORRELATION = np.sqrt(3.0)


class Tabulated(NamedTuple):
    most_km: Floats  # [bin, axis]: radial, lead and cross-track
    lacking: Bools  # by bin: it has states without a covariance
    coarse: bool


def tabulated_sigmas_km(ephemeris: Ephemeris, edges_us: Ints) -> Tabulated:
    most_km, lacking = np.zeros((len(edges_us) - 1, 3)), np.zeros(len(edges_us) - 1, bool)
    coarse = False
    for segment in ephemeris.segments:
        given, between_us = _looked_at(segment, edges_us)
        times_us = np.concatenate([given.times_us, between_us])
        if not len(times_us):
            continue
        states = segment_states(segment, times_us)
        at_given, between = np.split(states, [len(given)])
        wanted = [(ephemeris, np.arange(len(between)))]
        blends = interpolate_covariances(wanted, between_us, between)
        ric = transform(for_states(ric_axes(at_given)), given.teme(np.arange(len(given)), at_given))
        widest_km2 = ric.diagonal(axis1=1, axis2=2)[:, :3].max(axis=1, initial=0.0)
        ric[(widest_km2 == 0) | (widest_km2 > UNKNOWN_SIGMA_KM**2)] = np.nan
        sigmas_km = ANY_CORRELATION * _sigmas_km(np.concatenate([ric, blends.ric]), states)
        for side in ("left", "right"):  # an edge belongs to both its bins
            bins = np.searchsorted(edges_us[1:-1], times_us, side)
            np.fmax.at(most_km, bins, sigmas_km)
            lacking[bins[np.isnan(sigmas_km[:, 0])]] = True
        coarse |= bool(blends.coarse.any())
    return Tabulated(most_km, lacking, coarse)


def _looked_at(segment: Segment, edges_us: Ints) -> tuple[Covariances, Ints]:
    """The given covariances, and times at the bins' edges and wherever those are far apart."""
    first_us = max(segment.usable_us[0], edges_us[0])
    last_us = min(segment.usable_us[1] - 1, edges_us[-1])
    given = segment.covariances.between(first_us, last_us)
    grid_us = np.arange(edges_us[0], edges_us[-1], STEP_US)
    is_bare = np.diff(np.searchsorted(given.times_us, [grid_us, grid_us + STEP_US]), axis=0)[0] == 0
    times_us = np.concatenate([grid_us[is_bare], edges_us, [first_us, last_us]])
    return given, np.unique(times_us[(first_us <= times_us) & (times_us <= last_us)])


def _sigmas_km(ric: Floats, states: Floats) -> Floats:
    """The most that each error comes to within half an orbit, to first order in eccentricity."""
    radius_km = np.linalg.norm(states[:, :3], axis=1)
    rising, ahead, _ = np.einsum("nij,nj->in", ric_axes(states), states[:, 3:])
    gravity, turn, zero = MU_KM3_S2 / radius_km**2, ahead / radius_km, np.zeros(len(states))
    axis_km = 1 / np.abs(2 / radius_km - (rising**2 + ahead**2) / MU_KM3_S2)

    def sigma(weights: Floats) -> Floats:
        return np.asarray(np.sqrt(np.abs(np.vecdot(weights.T, np.matvec(ric, weights.T)))))

    axes = np.eye(6)[..., None] + zero
    up = axes[0] - rising / ahead * axes[1]
    energy = gravity * axes[0] + rising * axes[3] + ahead * axes[4]
    has_velocity = np.trace(ric[:, 3:, 3:], axis1=1, axis2=2) != 0  # or the period is kept
    by_axis = has_velocity * 2 * axis_km**2 / MU_KM3_S2 * energy
    climb = has_velocity * (axes[3] + gravity / ahead * axes[1]) / turn
    swing_km = np.hypot(sigma(by_axis - up), sigma(climb))
    lead_km = sigma(axes[1]) * np.sqrt(MU_KM3_S2 / axis_km) / ahead
    return np.column_stack(
        [
            sigma(by_axis) + swing_km,
            lead_km + 1.5 * np.pi * sigma(by_axis) + 4 * swing_km,
            np.hypot(sigma(axes[2]), sigma(axes[5]) / turn),
        ]
    )
