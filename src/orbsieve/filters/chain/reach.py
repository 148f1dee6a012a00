"""Each object's reach: how far from itself it counts as being, in each direction.

The filters prove that no two points which two arcs allow can coincide. So a reach is simply added
to an arc's error bounds, a pair's reach is the sum of both objects', and the filters need know
nothing of thresholds, volumes or covariances.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbsieve.paths.model import LEAST_RADIUS_KM, Arc, Arcs
from orbsieve.support.arrays import Floats

_TILT, _INVERSE_R, _PHASE = map(Arc._fields.index, ("tilt_error", "inverse_r_error", "phase_error"))


class Reach(NamedTuple):
    """For each arc, or one for all. The object slides along its orbit, then moves up and aside."""

    radial_km: Floats | float  # in the distance from the Earth's centre
    horizontal: Floats | float  # the angle at the Earth's centre, to any side
    along: Floats | float = 0.0  # in mean anomaly: it widens the timing test, and no other


class Cylinder(NamedTuple):
    """An object's share of a cylinder about a radial axis, which holds a sphere or a volume."""

    radial_km: Floats | float
    horizontal_km: Floats | float
    horizontal_km2: Floats | float  # of the square, which is not the share squared

    @classmethod
    def half_of(cls, radial_km: float, horizontal_km: float) -> "Cylinder":
        return cls(radial_km / 2, horizontal_km / 2, horizontal_km**2 / 2)

    def reach(self, least_km: Floats, farthest_km: float) -> Reach:
        """For arcs of these least radii, whose partners are at most `farthest_km` away.

        A point that is s from the axis and at a height z along it is at an angle below s / z, and
        its radius exceeds z by less than s² / 2z. Either object's radius gives a floor for z.
        """
        floor_km = np.maximum(least_km - farthest_km, 1e-3)
        radial_km = self.radial_km + self.horizontal_km2 / (2 * floor_km)
        return Reach(np.minimum(radial_km, farthest_km), self.horizontal_km / floor_km)


def widen(arcs: Arcs, least_km: Floats, reach: Reach) -> Arcs:
    """Arcs whose bounds hold every point within their objects' reach."""
    lowest_km = np.maximum(least_km - reach.radial_km, 1e-3)
    table = arcs.table.copy()
    table[_INVERSE_R] += np.minimum(reach.radial_km / (least_km * lowest_km), 1 / LEAST_RADIUS_KM)
    table[_TILT] += np.minimum(reach.horizontal, math.pi)
    table[_PHASE] += np.minimum(reach.along, math.pi)
    return replace(arcs, table=table)
