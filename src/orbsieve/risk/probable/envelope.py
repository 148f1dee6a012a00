"""Bounds on each arc's errors, above and below, for every hour and a half of a slice.

An error is split into a lead along the orbit, and what is then left radially and across the plane.
Upper bounds say how far a collision can be from the nominal path. Lower bounds say how thinly the
probability is spread, so that none of it may reach the limit.
"""

import math
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from orbsieve.kernels.jit import kernel
from orbsieve.paths.model import Arc, Arcs
from orbsieve.risk.probable.errors import BIN_S, Errors
from orbsieve.support.arrays import Floats, Records, Singles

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


def envelope_of(arcs: Arcs, errors: Errors, radii_km: Floats) -> Envelope:
    bodies, eccentricity = _bodies(arcs, radii_km)
    bins = np.zeros((len(arcs), len(errors.edges_s) - 1, 6), np.float32)
    if errors.assumed:
        most, least = (
            each[np.searchsorted(errors.objects, arcs.object)] for each in errors.assumed
        )
        _put_assumed(bins, most, least, eccentricity, bodies["slope"], errors.follow_orbit)
    bodies["is_steady"], bodies["is_blind"] = errors.follow_orbit, not errors.assumed
    for index, given in errors.given.items():
        own = np.flatnonzero(arcs.object == index)
        assumed = bins[own, :, :3] * given.lacking[:, None]
        bins[own, :, :3], bins[own, :, 3:] = np.maximum(assumed, given.most_km), 0.0
        bodies["is_blind"][own] = given.coarse or (given.lacking.any() and not errors.assumed)
        bodies["is_steady"][own] = False
    by_bin = bins.swapaxes(0, 1)
    bodies["whole"] = np.hstack(
        [reduce(np.maximum, by_bin)[:, :3], reduce(np.minimum, by_bin)[:, 3:]]
    )
    return Envelope(bodies, bins, float(errors.edges_s[0]))


def _bodies(arcs: Arcs, radii_km: Floats) -> tuple[Records, Singles]:
    """With the arcs' eccentricities."""
    arc, bodies = Arc(*arcs.table), np.zeros(len(arcs), BODY)
    eccentricity = np.minimum(np.hypot(arc.xi, arc.eta) / arc.inverse_p, 0.99)
    bodies["radius_km"] = radii_km[arcs.object]
    bodies["axis_km"] = 1 / (arc.inverse_p * (1 - eccentricity**2))
    bodies["slope"] = eccentricity / np.sqrt(1 - eccentricity**2) + SHORT_PERIOD_SLOPE
    return bodies, eccentricity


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
