"""Bounds on each arc's errors, above and below, for every hour and a half of a slice.

An error is split into a lead along the orbit, and what is then left radially and across the plane.
Upper bounds say how far a collision can be from the nominal path. Lower bounds say how thinly the
probability is spread, so that none of it may reach the limit.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from orbsieve.catalog.model import Catalog
from orbsieve.kernels.jit import kernel
from orbsieve.paths.model import Arc, Arcs
from orbsieve.risk.probable.tabulated import tabulated_sigmas_km
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.support.arrays import Floats, Ints, Records, Singles
from orbsieve.trajectory.legs import OVERLAP_S

BIN_S = 5400.0
SHORT_PERIOD_SLOPE = 0.002  # of the path against the horizontal, that J2 adds to the ellipse's
NEAR_CIRCULAR = 0.02  # the slope up to which in-track and along the orbit are one direction
DRIFT = 6.0  # in-track sigmas that a radial one grows into within half an orbit

BODY = np.dtype(
    [
        ("whole", np.float32, (6,)),  # an `Extent` for the whole slice
        ("radius_km", np.float32),  # of the hard body
        ("axis_km", np.float32),
        ("slope", np.float32),  # the steepest, against the horizontal
        ("is_steady", np.bool_),  # its errors keep their size along the orbit
        ("is_blind", np.bool_),  # at some time it has no covariance that can be trusted
    ]
)
Body = Any  # a record of that type


class Sigmas(NamedTuple):
    radial_km: float
    lead_km: float  # at the orbit's mean speed
    cross_km: float


class Extent(NamedTuple):
    most: Sigmas
    least: Sigmas


class Envelope(NamedTuple):
    bodies: Records  # by arc
    bins: Singles  # [arc, bin, the six numbers of an `Extent`]
    start_s: float  # of the first bin


def envelope_of(
    arcs: Arcs, catalog: Catalog, model: UncertaintyModel | None, radii_km: Floats, start_us: int
) -> Envelope:
    """For arcs of the catalogue's objects, with times that count from `start_us`."""
    first, last = (arcs.bounds_s.min(), arcs.bounds_s.max()) if len(arcs) else (0.0, 0.0)
    edges_s = BIN_S * np.arange(first // BIN_S - 1, last // BIN_S + 3)
    edges_us = start_us + np.rint(edges_s * 1e6).astype(np.int64)
    objects, rows = np.unique(arcs.object, return_inverse=True)
    bodies, eccentricity = _bodies(arcs, radii_km)
    bins = np.zeros((len(arcs), len(edges_s) - 1, 6), np.float32)
    if model:
        most, least = (each[rows] for each in _assumed(model, catalog, objects, edges_us))
        _put_assumed(bins, most, least, eccentricity, bodies["slope"], model.follows_orbit)
    bodies["is_steady"], bodies["is_blind"] = bool(model and model.follows_orbit), not model
    for row in np.flatnonzero(objects >= len(catalog.elements)):
        ephemeris = catalog.ephemerides[objects[row] - len(catalog.elements)]
        if ephemeris.has_covariance:
            own, given = rows == row, tabulated_sigmas_km(ephemeris, edges_us)
            assumed = bins[own, :, :3] * given.lacking[:, None]
            bins[own, :, :3], bins[own, :, 3:] = np.maximum(assumed, given.most_km), 0.0
            bodies["is_blind"][own] = given.coarse or (given.lacking.any() and not model)
            bodies["is_steady"][own] = False
    bodies["whole"] = np.hstack([bins[..., :3].max(axis=1), bins[..., 3:].min(axis=1)])
    return Envelope(bodies, bins, float(edges_s[0]))


def _bodies(arcs: Arcs, radii_km: Floats) -> tuple[Records, Singles]:
    """With the arcs' eccentricities."""
    arc, bodies = Arc(*arcs.table), np.zeros(len(arcs), BODY)
    eccentricity = np.minimum(np.hypot(arc.xi, arc.eta) / arc.inverse_p, 0.99)
    bodies["radius_km"] = radii_km[arcs.object]
    bodies["axis_km"] = 1 / (arc.inverse_p * (1 - eccentricity**2))
    bodies["slope"] = eccentricity / np.sqrt(1 - eccentricity**2) + SHORT_PERIOD_SLOPE
    return bodies, eccentricity


def _assumed(
    model: UncertaintyModel, catalog: Catalog, objects: Ints, edges_us: Ints
) -> tuple[Singles, Singles]:
    """The greatest and the least `[object, bin, axis]`, over the sets in force and all phases.

    A sigma is monotone in the age, so its extremes lie at the ends of bins and legs, or at epochs.
    """
    at_edges = model.sigmas_km(catalog, objects[:, None], edges_us).astype(np.float32)
    early, late = at_edges[:, :-1], at_edges[:, 1:]
    most, least = np.maximum(early, late), np.minimum(early, late)
    timeline = catalog.timeline
    owners = np.tile(timeline.objects, 3)
    times_us = np.concatenate([timeline.from_us - 1, timeline.from_us, timeline.epochs_us])
    inside = (edges_us[0] <= times_us) & (times_us < edges_us[-1]) & np.isin(owners, objects)
    if inside.any():
        owners, times_us = owners[inside], times_us[inside]
        sigmas_km = model.sigmas_km(catalog, owners, times_us).astype(np.float32)
        for shift_us in (-2e6 * OVERLAP_S, 2e6 * OVERLAP_S):  # a change may be moved
            bins = np.searchsorted(edges_us[1:-1], times_us + shift_us, "right")
            np.maximum.at(most, (np.searchsorted(objects, owners), bins), sigmas_km)
            np.minimum.at(least, (np.searchsorted(objects, owners), bins), sigmas_km)
    at_node, at_apex = [0, 2, 3], [1, 2, 4]
    return (
        np.maximum(most[..., at_node], most[..., at_apex]),
        np.minimum(least[..., at_node], least[..., at_apex]),
    )


def _put_assumed(
    bins: Singles, most: Singles, least: Singles, e: Singles, slope: Singles, follows_orbit: bool
) -> None:
    e, slope = e[:, None], slope[:, None]
    radial_km, lead_km, cross_km = most.transpose(2, 0, 1)
    if not follows_orbit:
        # A level error is a lead and a radial one at once. With any correlation between two parts,
        # (1 + 1/ε) times the variance of one and (1 + ε) times the other's bound both; ε is 1/4.
        radial_km = np.sqrt(radial_km**2 + 5 * (slope * lead_km) ** 2)
        lead_km = lead_km * np.sqrt(1.25 * (1 + e) / (1 - e))
    bins[..., 0], bins[..., 1] = radial_km, np.sqrt(lead_km**2 + (DRIFT * radial_km) ** 2)
    bins[..., 2], bins[..., 3:] = cross_km * (1 + e), least * (1 - e[..., None])
    steep = np.flatnonzero(slope > NEAR_CIRCULAR)
    bins[steep, :, 3:] = (bins[steep, :, 3:].min(axis=2) / np.hypot(1, slope[steep]))[..., None]


@kernel
def whole_extent(body: Body) -> Extent:
    return _extent(body["whole"])


@kernel
def _extent(six: Singles) -> Extent:
    return Extent(
        Sigmas(np.float64(six[0]), np.float64(six[1]), np.float64(six[2])),
        Sigmas(np.float64(six[3]), np.float64(six[4]), np.float64(six[5])),
    )


@kernel
def extent_during(envelope: Envelope, arc: int, from_s: float, to_s: float) -> Extent:
    """For a stretch that is long, or leaves the bins, that of the whole slice."""
    first, last = (from_s - envelope.start_s) / BIN_S, (to_s - envelope.start_s) / BIN_S
    if not (first >= 0 and last < envelope.bins.shape[1] and last - first < 2):
        return whole_extent(envelope.bodies[arc])
    most, least = _extent(envelope.bins[arc, math.floor(first)])
    for bin in range(math.floor(first) + 1, math.floor(last) + 1):
        high, low = _extent(envelope.bins[arc, bin])
        most = Sigmas(max(most[0], high[0]), max(most[1], high[1]), max(most[2], high[2]))
        least = Sigmas(min(least[0], low[0]), min(least[1], low[1]), min(least[2], low[2]))
    return Extent(most, least)


@kernel
def covers(envelope: Envelope, time_s: float) -> bool:
    return 0 <= time_s - envelope.start_s < BIN_S * envelope.bins.shape[1]
