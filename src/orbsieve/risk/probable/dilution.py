"""The most probability that two objects' errors allow, even if their paths meet exactly.

A disc of radius R holds at most R² / 2σ₁σ₂ of a Gaussian with the principal sigmas σ₁ and σ₂. A
miss of m sigmas lowers that by exp(−m²/2), so only misses within √(2 ln(peak / limit)) matter.
"""

import math

from orbsieve.kernels.float32 import ONE, TWO, single
from orbsieve.kernels.jit import kernel
from orbsieve.risk.probable.envelope import Extent, Sigmas

# In single precision, which holds them exactly, so that they serve either.
MARGIN = single(1.25)  # for the curve of the orbits between the node and the likeliest collision
PASSES = single(2.5)  # a slow encounter is judged over a whole orbit, with both nodes
ORBITS = single(20)  # over which one minimum of a pair that drifts past may gather its probability
NODE_SIGMAS = single(8)  # planes that part by fewer cross-track sigmas have no node to speak of


@kernel
def combined(one: Sigmas, two: Sigmas) -> Sigmas:
    return Sigmas(
        math.sqrt(one.radial_km**2 + two.radial_km**2),
        math.sqrt(one.lead_km**2 + two.lead_km**2),
        math.sqrt(one.cross_km**2 + two.cross_km**2),
    )


@kernel
def area_km2(least: Sigmas, radial: float, across: float) -> float:
    """σ₁σ₂ of one object's errors, seen along a relative velocity.

    `radial` is the squared share of that velocity which is radial, and `across` that of the rest
    which is across the object's plane.
    """
    up, along, aside = least.radial_km**2, least.lead_km**2, least.cross_km**2
    level = up * (along * across + aside * (ONE - across))
    return math.sqrt((ONE - radial) * level + radial * along * aside)


@kernel
def crossing_peak(radius_km: float, one_km2: float, two_km2: float) -> float:
    """Of one pass. The area of a sum is at least the sum of the areas (Minkowski)."""
    return MARGIN * min(radius_km**2 / (TWO * (one_km2 + two_km2)), ONE)


@kernel
def coplanar_peak(radius_km: float, least: Sigmas, axes_apart_km: float) -> float:
    """Of one orbit in one plane: the cross-section, times the way through the density.

    The way across the plane passes the radial peak at most 2.5 times, counting the errors' own
    motion, and the other way round. The way along the orbit is longest where the two just touch.
    """
    along = ONE + math.sqrt(axes_apart_km / least.radial_km)
    passes = PASSES / least.radial_km + (PASSES + along) / least.cross_km
    peak = radius_km**2 * passes / (TWO * least.lead_km)
    return MARGIN * (peak if peak < PASSES else PASSES)  # also if a sigma is zero


@kernel
def steady_least(extent: Extent, is_steady: bool) -> Sigmas:
    """An error of the position alone shrinks to nothing within a quarter of an orbit."""
    return extent.least if is_steady else Sigmas(0.0, 0.0, 0.0)


@kernel
def sigmas_within(peak: float, limit: float) -> float:
    """How many sigmas a miss may be; NaN if even none is too many."""
    return math.sqrt(2 * math.log(peak / limit)) if peak >= limit else math.nan
