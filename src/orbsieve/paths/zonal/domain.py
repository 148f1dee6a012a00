"""The orbits that the theory holds for (section 5), and why each of the others is left out."""

import numpy as np
from numpy.typing import NDArray

from orbsieve.paths.zonal.elements import MeanElements
from orbsieve.paths.zonal.field import RADIUS_KM
from orbsieve.support.arrays import Bools

MAX_ECCENTRICITY = 0.1
MAX_APOGEE_KM = 40_000.0
MIN_INCLINATION_DEG = 0.06
MIN_MUTUAL_INCLINATION_DEG = 10.0
"""Planes nearer than this, in either sense of motion, need not come closest at their nodes."""


def exclusions(elements: MeanElements) -> NDArray[np.str_]:
    """The first reason why each object is outside the theory, or "" if it is inside."""
    axis_km, e = elements.axis_km, elements.eccentricity
    from_equator_deg = 90 - abs(90 - np.degrees(elements.inclination))
    reasons = {
        "no closed orbit at the start": ~np.isfinite(elements).all(axis=0),
        f"eccentricity above {MAX_ECCENTRICITY:g}": e > MAX_ECCENTRICITY,
        f"apogee radius above {MAX_APOGEE_KM:,.0f} km": axis_km * (1 + e) > MAX_APOGEE_KM,
        f"within {MIN_INCLINATION_DEG:g}° of equatorial": from_equator_deg < MIN_INCLINATION_DEG,
        "perigee inside the Earth": axis_km * (1 - e) < RADIUS_KM,
    }
    return np.select(list(reasons.values()), list(reasons), "")


def inside_domain(elements: MeanElements) -> Bools:
    inside: Bools = exclusions(elements) == ""
    return inside
