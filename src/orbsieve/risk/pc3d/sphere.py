"""Integrals of the relative state's Gaussian over the hard-body sphere."""

import math
from functools import cache

import numpy as np

from orbsieve.risk.pc3d.overlap import Overlap
from orbsieve.support.arrays import Floats

WINDOW_SIGMAS = 5.0
FEW_NODES, MANY_NODES = 12, 24  # along each angle, for a sphere below and above the least sigma
ROWS_AT_ONCE = 64

_MARGINS = np.linspace(0, 6, 601)
_EXCESS = np.array(
    [
        math.exp(-x * x / 2) / math.sqrt(2 * math.pi) - x * math.erfc(x / 2**0.5) / 2
        for x in _MARGINS
    ]
)


def entry_rate(overlap: Overlap, radius_km: float) -> Floats:
    """The expected number of entries into the sphere per second, at each time."""
    starts = range(0, len(overlap.times_s), ROWS_AT_ONCE)
    parts = (overlap.take(slice(start, start + ROWS_AT_ONCE)) for start in starts)
    return np.concatenate([np.empty(0), *(_entry_rate(part, radius_km) for part in parts)])


def mass_inside(overlap: Overlap, radius_km: float) -> float:
    """The probability of being inside the sphere at the first time."""
    x, y, mass = _disc_nodes(overlap.take(slice(1)), radius_km)
    half_chord = np.sqrt(np.maximum(radius_km**2 - x**2 - y**2, 0))
    mean, sigma = abs(overlap.position_km[0, 2]), overlap.sigmas_km[0, 2] * math.sqrt(2)
    erfc = np.vectorize(math.erfc)
    along = (erfc((mean - half_chord) / sigma) - erfc((mean + half_chord) / sigma)) / 2
    return float((mass * half_chord / radius_km * along).sum())


def _entry_rate(overlap: Overlap, radius_km: float) -> Floats:
    x, y, mass = _disc_nodes(overlap, radius_km)
    z = np.sqrt(np.maximum(radius_km**2 - x**2 - y**2, 0))
    points = np.concatenate([np.stack([x, y, z], axis=1), np.stack([x, y, -z], axis=1)], axis=2)
    outward = points / radius_km
    velocity = overlap.velocity_km_s[..., None] + overlap.velocity_gain @ points
    inward = _mean_positive_part(
        -(outward * velocity).sum(axis=1),
        (outward * (overlap.velocity_covariance @ outward)).sum(axis=1),
    )
    rate: Floats = (np.tile(mass, 2) * _density(overlap, 2, points[:, 2]) * inward).sum(axis=1)
    return rate


def _disc_nodes(overlap: Overlap, radius_km: float) -> tuple[Floats, Floats, Floats]:
    """Nodes on a hemisphere, by their two narrow coordinates, and area times density in those.

    The nodes gather where that density is, so an uncertainty far thinner than the sphere is
    resolved as well as a wide one.
    """
    count = FEW_NODES if radius_km < overlap.sigmas_km[:, 0].min() else MANY_NODES
    polar, polar_weights = _angles(overlap, 0, np.full((1, 1), radius_km), count)
    ring_km = radius_km * np.sin(polar[:, 0])
    azimuth, azimuth_weights = _angles(overlap, 1, ring_km, count)
    x = np.repeat(radius_km * np.cos(polar[:, 0]), count, axis=1)
    y = (ring_km[..., None] * np.cos(azimuth)).reshape(x.shape)
    area = (radius_km * ring_km * polar_weights[:, 0])[..., None] * azimuth_weights
    return x, y, area.reshape(x.shape) * _density(overlap, 0, x) * _density(overlap, 1, y)


def _angles(overlap: Overlap, axis: int, radii_km: Floats, count: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights for the angles at which radius · cos(angle) is likely."""
    centre = np.clip(overlap.position_km[:, axis, None] / radii_km, -1, 1)
    reach = WINDOW_SIGMAS * overlap.sigmas_km[:, axis, None] / radii_km
    low, high = np.arccos(np.minimum(centre + reach, 1)), np.arccos(np.maximum(centre - reach, -1))
    nodes, weights = _gauss_legendre(count)
    half = (high - low)[..., None] / 2
    return low[..., None] + half * (1 + nodes), half * weights


@cache
def _gauss_legendre(count: int) -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(count)


def _density(overlap: Overlap, axis: int, at_km: Floats) -> Floats:
    mean, sigma = overlap.position_km[:, axis, None], overlap.sigmas_km[:, axis, None]
    return np.exp(-(((at_km - mean) / sigma) ** 2) / 2) / (sigma * math.sqrt(2 * math.pi))


def _mean_positive_part(mean: Floats, variance: Floats) -> Floats:
    """The expectation of max(0, x) for a Gaussian x."""
    sigma = np.sqrt(np.maximum(variance, 1e-60))
    excess = np.interp(np.abs(mean) / sigma, _MARGINS, _EXCESS, right=0.0)
    return np.asarray(np.maximum(mean, 0) + sigma * excess)
