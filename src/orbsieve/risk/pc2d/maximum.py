"""The greatest probability that a miss distance allows, whatever the uncertainty's size.

Alfano, "Relating position uncertainty to maximum conjunction probability" (2005): the ellipse is
turned so that its major axis lies along the miss, and scaled to give the most.
"""

import numpy as np

from orbsieve.support.arrays import Floats

ASPECT_RATIO = 3.0  # of the uncertainty that SOCRATES assumes: 300 m in-track, 100 m across


def maximum_probability(
    miss_km: Floats, radius_km: Floats, aspect_ratio: Floats | float = ASPECT_RATIO
) -> Floats:
    """Alfano's closed form; 1 where the bodies overlap."""
    nearness = radius_km / np.maximum(miss_km, radius_km)
    alpha = aspect_ratio * nearness**2
    closed_form = alpha / (1 + alpha) * np.exp(-np.log1p(alpha) / alpha)
    # The closed form overshoots for needles. A Gaussian on the line of the miss is the worst of
    # all, and gives from 0.484 to 0.5 times the nearness.
    return np.where(miss_km > radius_km, np.minimum(closed_form, nearness / 2), 1.0)


def dilution_km(miss_km: Floats, radius_km: Floats, aspect_ratio: Floats) -> Floats:
    """The minor sigma at the maximum. Beyond it, knowing less makes a collision look rarer."""
    alpha = aspect_ratio * (radius_km / np.maximum(miss_km, radius_km)) ** 2
    major_km = miss_km * np.sqrt(alpha / (2 * np.log1p(alpha)))
    return np.where(miss_km > radius_km, major_km / aspect_ratio, 0.0)
