"""The curvilinear probability of a brief encounter, in microseconds.

However long the uncertainty, collisions come from errors near the likeliest ones, and from a
short time around theirs. If the rate of collisions is Gaussian over that time, its integral is
the 2-D probability of the orbits as linearised there: Laplace's method. The rate is tried two
sigmas to either side, and where it is not as foreseen the method gives no answer.
"""

import math

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.kernels.float32 import single
from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.matrices import IDENTITY, ZERO, apply, trace
from orbsieve.kernels.vectors import Vector, cross, dot, norm, scale, subtract, unit
from orbsieve.risk.pc2d.disc import disc_probability
from orbsieve.risk.pc2d.plane import Body, encounter_plane
from orbsieve.risk.pc3d.orbit import Orbits
from orbsieve.risk.pc3d.peak import Peak, find_peak, velocity_spread

State = tuple[Vector, Vector]

CROSSING_SIGMAS, _THREE = single(16), single(3)  # so that they serve either precision
HOPELESS_SIGMAS = 12.0  # beyond it the density is below 1e-31 of its peak
TRIAL_SIGMAS = 2.0
# How far the logarithm of the rate may be off at the two trials. Their mean puts a quarter of
# itself into the integral, and their difference cancels to first order.
EVEN_TOLERANCE, ODD_TOLERANCE = 0.04, 0.25
VELOCITY_TOLERANCE = 0.02  # of the squared speed: its variance adds half as much to the rate


@kernel
def least_parting_km(miss_km: float, swing_km: float, cross_sigma_km: float) -> float:
    """How far two planes must part for each node to have a minimum of the distance, close by.

    `swing_km` is the amplitude of the relative motion within the plane. A minimum is at most
    miss × swing / parting² radians from its node.
    """
    return _THREE * math.sqrt((miss_km + swing_km) * swing_km) + CROSSING_SIGMAS * cross_sigma_km


@routine
def crossing_share(one: State, two: State, cross_sigma_km: float) -> float:
    """Above 1, the pass at the next node is an encounter of its own, however long the errors."""
    first, second = cross(one[0], one[1]), cross(two[0], two[1])
    radius_km = min(norm(one[0]), norm(two[0]))
    eccentricities = subtract(_eccentricity(one, first), _eccentricity(two, second))
    sizes_km = abs(dot(first, first) - dot(second, second)) / MU_KM3_S2
    swing_km = 2 * radius_km * norm(eccentricities) + 1.5 * sizes_km
    least_km = least_parting_km(norm(subtract(two[0], one[0])), swing_km, cross_sigma_km)
    return radius_km * norm(subtract(unit(first), unit(second))) / least_km


@kernel
def _eccentricity(state: State, momentum: Vector) -> Vector:
    return subtract(scale(cross(state[1], momentum), 1 / MU_KM3_S2), unit(state[0]))


@routine
def brief_probability(orbits: Orbits, radius_km: float) -> float:
    """NaN if the encounter is not brief."""
    orbits.errors[:] = 0.0
    peak = find_peak(orbits, 0.0, radius_km, True)
    if not peak.settled:
        return math.nan
    if peak.sigmas < HOPELESS_SIGMAS and not _is_gaussian_in_time(orbits, peak, radius_km):
        return math.nan
    origin = Body(ZERO[0], ZERO[0], IDENTITY, ZERO, ZERO)
    relative = Body(peak.mean_km, peak.velocity_km_s, IDENTITY, peak.covariance, ZERO)
    return disc_probability(encounter_plane(origin, relative, radius_km).gaussian, radius_km)


@kernel
def _log_rate(peak: Peak) -> float:
    """Of collisions, up to a constant; NaN if the peak was not found."""
    density = peak.whitening[0][0] * peak.whitening[1][1] * peak.whitening[2][2]
    log_rate = math.log(density * norm(peak.velocity_km_s)) - peak.sigmas**2 / 2
    return log_rate if peak.settled else math.nan


@kernel
def _is_gaussian_in_time(orbits: Orbits, peak: Peak, radius_km: float) -> bool:
    velocity = peak.velocity_km_s
    variance = trace(velocity_spread(orbits, peak.whitening)[1])
    if not variance < VELOCITY_TOLERANCE * dot(velocity, velocity):
        return False
    trial_s = TRIAL_SIGMAS / norm(apply(peak.whitening, velocity))
    foreseen = _log_rate(peak) - TRIAL_SIGMAS**2 / 2
    before = _log_rate(find_peak(orbits, peak.time_s - trial_s, radius_km, False)) - foreseen
    after = _log_rate(find_peak(orbits, peak.time_s + trial_s, radius_km, False)) - foreseen
    return abs(after + before) < 2 * EVEN_TOLERANCE and abs(after - before) < 2 * ODD_TOLERANCE
