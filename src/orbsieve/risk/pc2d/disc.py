"""The mass of a two-dimensional Gaussian inside a disc.

Across the narrow axis the integral is a difference of error functions (Alfano, "A numerical
implementation of spherical object collision probability", 2005). What remains, written in the
angle around the disc, is periodic and analytic, so the midpoint rule converges geometrically.
Every term is positive, which keeps the relative accuracy until the result underflows.
"""

import math
from typing import NamedTuple

from orbsieve.kernels.jit import kernel, routine

UNDERFLOW_SIGMAS = 39.0  # exp(−39²/2) is below the least double
CERTAIN_SIGMAS = 9.0  # exp(−9²/2) is below the rounding of 1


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


@routine
def disc_probability(gaussian: Gaussian, radius: float) -> float:
    """The work grows with the radius over the lesser sigma, which the caller bounds."""
    x = abs(gaussian.mean_major) / gaussian.sigma_major
    y = abs(gaussian.mean_minor) / gaussian.sigma_minor
    reach_x, reach_y = radius / gaussian.sigma_major, radius / gaussian.sigma_minor
    if not math.isfinite(x + y + reach_y):
        return math.nan
    outside = math.hypot(x / reach_x, y / reach_y) - 1  # in radii
    if max(x - reach_x, y - reach_y, outside * reach_x) > UNDERFLOW_SIGMAS:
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
