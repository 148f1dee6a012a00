"""The mass of a two-dimensional Gaussian inside a disc.

Across the narrow axis the integral is a difference of error functions (Alfano, "A numerical
implementation of spherical object collision probability", 2005). What remains, written in the
angle around the disc, is periodic and analytic, so the midpoint rule converges geometrically.
Every term is positive, which keeps the relative accuracy until the result underflows.

A disc that is small beside both sigmas, as nearly all are, takes a short power series instead.
"""

import math
from typing import NamedTuple

from orbsieve.kernels.jit import kernel, routine

UNDERFLOW_SIGMAS = 39.0  # exp(−39²/2) is below the least double
CERTAIN_SIGMAS = 9.0  # exp(−9²/2) is below the rounding of 1
SMALL_DISC = 0.5  # its radius in the lesser sigma, up to which the series hardly cancels
_LAST_TERM = 1e-11


class Gaussian(NamedTuple):
    """A Gaussian in its principal axes, with the disc's centre as the origin."""

    mean_major: float
    mean_minor: float
    sigma_major: float
    sigma_minor: float


@kernel
def normal_mass(low: float, high: float) -> float:
    """Between two bounds with low + high ≥ 0, where the complements do not cancel."""
    return (math.erfc(low / math.sqrt(2)) - math.erfc(high / math.sqrt(2))) / 2


@kernel
def _nodes_per_quadrant(x: float, y: float, reach_x: float, reach_y: float) -> int:
    """Enough for ten digits.

    The integrand varies as exp(k cos θ), whose m-th harmonic is about exp(−m² / 2k) of its mean,
    and n nodes in a quadrant are exact below the harmonic 4n.
    """
    return 3 + int(2 * math.sqrt(x * reach_x + y * reach_y + 2 * reach_y**2))


@kernel
def _by_series(x: float, y: float, reach_x: float, reach_y: float) -> float:
    """The density at the centre, times the disc's area, times Σ gₙ / (n + 1)!.

    The density's derivatives are Hermite polynomials, and by the moments of the disc the gₙ are
    the coefficients of G(t) = Π exp(x² s t / (1 + 2st)) / √(1 + 2st) over both axes, with s a
    quarter of the reach squared. They follow from G′ = Σ s (x² V − U), where U is G divided by
    1 + 2st once, and V twice.
    """
    s_x, s_y = reach_x**2 / 4, reach_y**2 / 4
    u_x = u_y = v_x = v_y = total = weight = order = 1.0
    while weight * (abs(u_x) + abs(u_y) + abs(v_x) + abs(v_y)) > _LAST_TERM * total:
        g = (s_x * (x**2 * v_x - u_x) + s_y * (y**2 * v_y - u_y)) * (1 / order)
        u_x, u_y = g - 2 * s_x * u_x, g - 2 * s_y * u_y
        v_x, v_y = u_x - 2 * s_x * v_x, u_y - 2 * s_y * v_y
        order += 1
        weight *= 1 / order
        total += weight * g
    root = math.exp(-(x**2 + y**2) / 4)  # its square alone might underflow
    return root * total * root * reach_x * reach_y / 2


@routine
def disc_probability(gaussian: Gaussian, radius: float) -> float:
    """The work grows with the radius over the lesser sigma, which the caller bounds."""
    x = abs(gaussian.mean_major) / gaussian.sigma_major
    y = abs(gaussian.mean_minor) / gaussian.sigma_minor
    reach_x, reach_y = radius / gaussian.sigma_major, radius / gaussian.sigma_minor
    if not math.isfinite(x + y + reach_y):
        return math.nan
    if max(x - reach_x, y - reach_y) > UNDERFLOW_SIGMAS:
        return 0.0
    if max(reach_x, reach_y) < SMALL_DISC:
        return _by_series(x, y, reach_x, reach_y)
    outside = math.hypot(x / reach_x, y / reach_y) - 1  # in radii
    if outside * reach_x > UNDERFLOW_SIGMAS:
        return 0.0
    if -outside * reach_x > CERTAIN_SIGMAS:
        return 1.0

    nodes = _nodes_per_quadrant(x, y, reach_x, reach_y)
    step = math.pi / (2 * nodes)
    total = 0.0
    for node in range(nodes):
        along = reach_x * math.cos((node + 0.5) * step)
        half_chord = math.sin((node + 0.5) * step)
        both_sides = math.exp(-((x - along) ** 2) / 2) + math.exp(-((x + along) ** 2) / 2)
        across = normal_mass(y - reach_y * half_chord, y + reach_y * half_chord)
        total += both_sides * across * half_chord
    return min(1.0, total * step * reach_x / math.sqrt(2 * math.pi))
