"""The 2-D probability of many encounters."""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled
from orbsieve.risk.pc2d.disc import disc_probability
from orbsieve.risk.pc2d.maximum import ASPECT_RATIO, maximum_probability
from orbsieve.risk.pc2d.plane import body_of, encounter_plane, is_indefinite
from orbsieve.risk.pc2d.validity import is_curvilinear, is_slow
from orbsieve.risk.uncertainty.remediation import remediate
from orbsieve.support.arrays import Bools, Floats, Ints


class Pc2d(NamedTuple):
    """What rectilinear motion gives, by encounter."""

    pc: Floats  # NaN where there is no relative velocity, and so no encounter plane
    sigma_major_km: Floats  # of the combined uncertainty in the encounter plane
    sigma_minor_km: Floats
    sigma_angle_deg: Floats  # from the miss vector to the major axis, about the relative velocity
    slow: Bools
    curvilinear: Bools
    remediated: Bools

    @property
    def invalid(self) -> Bools:
        """Where the assumptions of the method fail."""
        return self.slow | self.curvilinear

    @property
    def aspect_ratio(self) -> Floats:
        return self.sigma_major_km / self.sigma_minor_km

    def maximum(self, miss_km: Floats, radii_km: Floats) -> Floats:
        """Alfano's maximum, for the uncertainty's own shape if that is longer than the usual."""
        aspect_ratio = np.fmax(self.aspect_ratio, ASPECT_RATIO)
        return np.fmax(maximum_probability(miss_km, radii_km, aspect_ratio), self.pc)

    @classmethod
    def blank(cls, count: int) -> "Pc2d":
        return cls._make([*np.full((4, count), np.nan), *np.zeros((3, count), bool)])

    def put(self, rows: Ints | Bools, part: "Pc2d") -> None:
        for column, values in zip(self, part, strict=True):
            column[rows] = values


def probability_2d(
    states: Floats, covariances: Floats, radii_km: Floats, *, in_ric: bool = True
) -> Pc2d:
    """For inertial `states[n, 2, 6]`, with `covariances[n, 2, k, k]` where k is 3 or 6."""
    found, indefinite = _run(states, covariances, radii_km, in_ric)
    if indefinite.any():
        remediated = covariances[indefinite]
        remediated[..., :3, :3] = remediate(remediated[..., :3, :3])
        again, _ = _run(states[indefinite], remediated, radii_km[indefinite], in_ric)
        found.put(indefinite, again)
        found.remediated[indefinite] = True
    return found


def plain_arrays(*arrays: Floats) -> list[Floats]:
    """Read-only or strided arrays would each compile a kernel anew."""
    return [np.require(array, np.float64, ["C", "W", "A"]) for array in arrays]


def _run(states: Floats, covariances: Floats, radii_km: Floats, in_ric: bool) -> tuple[Pc2d, Bools]:
    found, indefinite = Pc2d.blank(len(states)), np.empty(len(states), bool)
    states, covariances, radii_km = plain_arrays(states, covariances, radii_km)
    _fill(states, covariances, radii_km, in_ric, found, indefinite)
    return found, indefinite


@compiled
def _fill(
    states: Floats,
    covariances: Floats,
    radii_km: Floats,
    in_ric: bool,
    out: Pc2d,
    indefinite: Bools,
) -> None:
    for row in range(len(states)):
        first = body_of(states[row, 0], covariances[row, 0], in_ric)
        second = body_of(states[row, 1], covariances[row, 1], in_ric)
        radius_km = radii_km[row]
        plane = encounter_plane(first, second, radius_km)
        out.pc[row] = disc_probability(plane.gaussian, radius_km)
        along, across, out.sigma_major_km[row], out.sigma_minor_km[row] = plane.gaussian
        out.sigma_angle_deg[row] = math.degrees(math.atan(-across / along)) if across else 0.0
        out.slow[row] = is_slow(first, second, radius_km)
        out.curvilinear[row] = is_curvilinear(first, second, plane, radius_km)
        out.remediated[row] = plane.floored
        indefinite[row] = is_indefinite(first.position_position) or is_indefinite(
            second.position_position
        )
