"""Each encounter as a keep-out zone: an ellipse in its encounter plane, which a burn moves.

The 2-D probability is log-concave in the miss, and close to a Gaussian. A zone is the Gaussian
that has the same peak, and reaches the target at the same points of both principal axes. Zones
only propose burns and colour the map. No probability that is promised comes from them.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.earth.frames import ric_axes, transform
from orbsieve.kernels.jit import compiled, routine
from orbsieve.operations.avoidance.burns import SECOND_US, Burn
from orbsieve.operations.avoidance.encounters import Encounters, coasted_by
from orbsieve.operations.avoidance.response import Response
from orbsieve.risk.pc2d.disc import Gaussian, disc_probability
from orbsieve.risk.pc2d.maximum import ASPECT_RATIO
from orbsieve.support.arrays import Bools, Floats, Ints

_SIGMA_FLOOR = 0.02  # of the hard-body radius, which then decides the zone's width alone
_LEAD_SIGMAS = 3.0
_HALVINGS = 18
_SAMPLED_BURNS = 53


class Zones(NamedTuple):
    """In units of each zone's own sigmas, the miss is `centres − gains · change`."""

    times_s: Floats
    centres: Floats  # [n, 2]
    gains: Floats  # [n, 2, 6]
    log_peaks: Floats
    others: Ints

    @property
    def log_pc(self) -> Floats:
        """Without a burn."""
        return np.asarray(self.log_peaks - np.vecdot(self.centres, self.centres) / 2)

    def highest_log_pc(self, response: Response, dv_km_s: float) -> Floats:
        """About the most that a burn of this size can make of each.

        The misses that burns can make lie in a box, along the way that they move the miss most.
        """
        impulses = response.thrusting.impulses
        sample = impulses[np.linspace(0, len(impulses) - 1, _SAMPLED_BURNS).astype(np.int64)]
        moves = dv_km_s * self.gains @ np.hstack(list(sample))
        axes = np.linalg.eigh(moves @ moves.mT)[1].mT
        reach = 2 * np.abs(axes @ moves).max(axis=2)  # with a return, there are two burns
        left = (np.abs(axes @ self.centres[..., None])[..., 0] - reach).clip(min=0)
        return np.asarray(self.log_peaks - np.vecdot(left, left) / 2)

    def take(self, rows: Ints | Bools) -> "Zones":
        return Zones._make(column[rows] for column in self)

    def joined(self, other: "Zones") -> "Zones":
        """In order of time."""
        both = Zones._make(map(np.concatenate, zip(self, other, strict=True)))
        return both.take(np.argsort(both.times_s, kind="stable"))

    def raised_to(self, pc: Floats) -> "Zones":
        """Widened where a full assessment has found more than they say."""
        log_pc = np.log(np.maximum(pc, 1e-300))
        low = log_pc > self.log_pc
        log_peaks = np.where(low, np.maximum(self.log_peaks, log_pc + 0.1), self.log_peaks)
        squared = np.maximum(np.vecdot(self.centres, self.centres), 1e-12)
        shrink = np.sqrt(np.where(low, np.minimum(2 * (log_peaks - log_pc) / squared, 1.0), 1.0))
        centres, gains = self.centres * shrink[:, None], self.gains * shrink[:, None, None]
        return self._replace(centres=centres, gains=gains, log_peaks=log_peaks)

    def capped_at(self, pc: float) -> "Zones":
        """Lowered where a full assessment has found less than this."""
        return self._replace(log_peaks=self.log_peaks - (self.log_pc - math.log(pc)).clip(min=0))

    def before(self, burn: Burn, response: Response) -> "Zones":
        """Zones that were met after a burn, as they lie without it."""
        times_us = response.times_us[0] + np.rint(self.times_s * SECOND_US).astype(np.int64)
        moved = (self.gains @ response.changes(burn, times_us)[..., None])[..., 0]
        return self._replace(centres=self.centres + moved)


def keep_out_zones(
    encounters: Encounters,
    response: Response,
    target_pc: float,
    *,
    pc: Floats | None = None,
    drift_km: float = 0.0,
    burn: Burn | None = None,
) -> Zones:
    """For burns that move the satellite by up to `drift_km` from the path of these encounters.

    That is the path of `response`, or the one after `burn`. No zone says less than a known `pc`.
    """
    crossings, leads_s = at_crossings(encounters, drift_km)
    apart, passing = crossings.relative
    own = crossings.states_teme[:, 0]
    plane = _plane_axes(passing)
    to_plane = plane[:, None] @ ric_axes(crossings.states_teme).mT
    combined = transform(to_plane, crossings.covariances_ric[..., :3, :3]).sum(axis=1)
    variances, turns = np.linalg.eigh(combined)
    plane = turns.mT @ plane
    sigmas = np.sqrt(np.maximum(variances, (_SIGMA_FLOOR * encounters.radii_km[:, None]) ** 2))
    peaks, unknown = np.empty(len(sigmas)), ~encounters.has_covariance
    _fit(np.array(encounters.radii_km), target_pc, sigmas, peaks)
    peaks[unknown] = 1.0
    reach_km = maximum_reach_km(encounters.radii_km[unknown, None], target_pc)
    sigmas[unknown] = reach_km / math.sqrt(-2 * math.log(target_pc))

    whitening = plane / sigmas[..., None]
    misses = apart + own[:, 3:] * leads_s[:, None]
    # After a burn, the satellite passes each place at another time than the plan does.
    times_us = crossings.times_us + np.rint(leads_s * SECOND_US).astype(np.int64)
    if burn:
        shifts = response.displacements(times_us) @ response.changes(burn, times_us)[..., None]
        ahead_s = np.vecdot(shifts[..., 0], own[:, 3:]) / np.vecdot(own[:, 3:], own[:, 3:])
        times_us = times_us + np.rint(ahead_s * SECOND_US).astype(np.int64)
    zones = Zones(
        response.seconds(encounters.times_us),
        (whitening @ misses[..., None])[..., 0],
        whitening @ response.displacements(times_us),
        np.log(peaks),
        encounters.others,
    )
    if pc is not None:
        zones = zones.raised_to(pc)
    return zones.before(burn, response) if burn else zones


def maximum_reach_km(radii_km: Floats, pc: float) -> Floats:
    """The miss beyond which `pc_max` is below a probability, where there is no covariance."""
    return np.asarray(radii_km * max(math.sqrt(ASPECT_RATIO / (math.e * pc)), 1.0))


def at_crossings(encounters: Encounters, drift_km: float) -> tuple[Encounters, Floats]:
    """The encounters if the satellite were ahead by the time that brings it nearest; and that time.

    A burn, like an in-track error, moves it along its curved orbit. So straight lines serve best
    where the two orbits cross, as far as either can take it there.
    """
    variances_km2 = encounters.covariances_ric[:, :, 1, 1].sum(axis=1).clip(min=0)
    speeds_km_s = np.linalg.norm(encounters.states_teme[:, 0, 3:], axis=1)
    most_s = np.maximum(drift_km, _LEAD_SIGMAS * np.sqrt(variances_km2)) / speeds_km_s
    leads_s = np.zeros(len(most_s))
    for _ in range(2):
        (apart, passing), own = encounters.relative, encounters.states_teme[:, 0]
        plane = _plane_axes(passing)
        miss, sweep = ((plane @ vector[..., None])[..., 0] for vector in (apart, own[:, 3:]))
        wanted_s = np.vecdot(miss, sweep) / np.maximum(np.vecdot(sweep, sweep), 1e-12)
        step_s = (leads_s + wanted_s).clip(-most_s, most_s) - leads_s
        encounters = encounters.with_satellite(coasted_by(own, step_s)).at_closest()
        leads_s += step_s
    return encounters, leads_s


def _plane_axes(velocities: Floats) -> Floats:
    """Two unit vectors [n, 2, 3] across each velocity; any two, if it is zero."""
    normals = np.where(velocities.any(axis=1, keepdims=True), velocities, 1.0)
    first = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    axes = np.stack([first, np.cross(normals, first)], axis=1)
    return np.asarray(axes / np.linalg.norm(axes, axis=2, keepdims=True))


@routine
def _contour_km(minor: float, major: float, radius_km: float, level: float, axis: int) -> float:
    """How far along a principal axis, the minor one first, the probability falls to a level."""
    near, far = 0.0, radius_km + (major if axis else minor) * math.sqrt(-2 * math.log(level))
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        gaussian = Gaussian(middle * axis, middle * (1 - axis), major, minor)
        if disc_probability(gaussian, radius_km) > level:
            near = middle
        else:
            far = middle
    return far


@compiled
def _fit(radii_km: Floats, target_pc: float, sigmas: Floats, peaks: Floats) -> None:
    """Replace the uncertainty's sigmas [n, 2] by the zone's."""
    for row in range(len(peaks)):
        minor, major, radius_km = sigmas[row, 0], sigmas[row, 1], radii_km[row]
        peaks[row] = peak = disc_probability(Gaussian(0.0, 0.0, major, minor), radius_km)
        level = min(target_pc, peak / math.e)
        for axis in range(2):
            reach_km = _contour_km(minor, major, radius_km, level, axis)
            sigmas[row, axis] = reach_km / math.sqrt(2 * math.log(peak / level))
