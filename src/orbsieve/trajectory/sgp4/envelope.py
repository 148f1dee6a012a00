"""Bounds, over an interval of time, on each quantity that can make an SGP4 state bad.

Each is the better of two. One comes from the mean elements, holds at any phase, and serves for
long intervals. The other comes from the values at the two ends and closes in on short ones: no
function strays from its chord by more than |f″| × length² / 8.
"""

import math
from typing import NamedTuple

from orbsieve.earth.constants import J2, J3
from orbsieve.kernels.jit import kernel, routine
from orbsieve.trajectory.sgp4.lunisolar import periodic_shifts
from orbsieve.trajectory.sgp4.near_earth import drift, floored
from orbsieve.trajectory.sgp4.orbit import KE, Record
from orbsieve.trajectory.sgp4.propagator import Propagator

# Above the ground, |r″| is at most e × gravity on a Kepler orbit. The factor of four covers a phase
# that drag has sped up, and the spare eccentricity covers J2.
RADIAL_ACCELERATION = 4 * KE**2
SPARE_ECCENTRICITY = 0.02
Pair = tuple[float, float]


class Envelope(NamedTuple):
    least_mean_eccentricity: float
    least_eccentricity: float  # with the periodic terms of the Sun and the Moon
    elliptic: bool  # whether the eccentricity, with all its terms, is sure to stay under 1
    least_radius: float  # in Earth radii
    greatest_radius: float


@routine
def envelope_of(propagator: Propagator, index: int, ends: Pair, radii: Pair) -> Envelope:
    """`ends` are minutes from the epoch, and `radii` the radii there, or (0, ∞) if not known."""
    orbit = propagator.orbits[index]
    sag = (ends[1] - ends[0]) * (ends[1] - ends[0]) / 8.0
    least_mean, greatest_mean = _mean_eccentricity_range(orbit, ends, sag)
    least_e, greatest_e, motion_swing = floored(least_mean), floored(greatest_mean), 0.0
    if orbit.deep_row >= 0:
        terms = propagator.lunisolar[orbit.deep_row]
        shift = min(
            periodic_shifts(terms, ends[0]).eccentricity,
            periodic_shifts(terms, ends[1]).eccentricity,
        )
        least_e += max(-terms.eccentricity_swing, shift - sag * terms.eccentricity_bend)
        greatest_e += terms.eccentricity_swing
        motion_swing = propagator.resonances[orbit.deep_row].motion_swing / orbit.motion

    least_axis, greatest_axis = _axis_range(orbit, ends)
    # Drag alone moves the radius by at most 2 δa + a δe: once at the ends, and once between them.
    by_drag = 4.0 * (greatest_axis - least_axis)
    by_drag += 2.0 * greatest_axis * abs(orbit.eccentricity_rate * (ends[1] - ends[0]))
    # A change x of the motion scales the axis by (1 + x)^(−2/3): from 1 − |x| to 1 / (1 − |x|).
    least_axis, greatest_axis = least_axis * (1 - motion_swing), greatest_axis / (1 - motion_swing)
    e = greatest_e + abs(0.5 * J3 / J2 / (least_axis * (1.0 - greatest_e * greatest_e)))
    elliptic = e < 1.0 and motion_swing < 1.0

    radial_sag = sag * RADIAL_ACCELERATION * (e + SPARE_ECCENTRICITY if elliptic else 1.0)
    least_radius = min(radii[0], radii[1]) - radial_sag - by_drag
    greatest_radius = max(radii[0], radii[1]) + radial_sag + by_drag
    if elliptic:
        j2_by_p = J2 / (least_axis * (1.0 - e * e))
        stretch, ripple = 1.5 * j2_by_p * j2_by_p / J2, 0.25 * j2_by_p  # the short-period terms
        least_radius = max(least_radius, least_axis * (1 - e) * (1 - stretch) - ripple)
        greatest_radius = min(greatest_radius, greatest_axis * (1 + e) * (1 + stretch) + ripple)
    return Envelope(least_mean, least_e, elliptic, least_radius, greatest_radius)


@kernel
def _mean_eccentricity_range(orbit: Record, ends: Pair, sag: float) -> Pair:
    """In `drift` it is a straight line, less swing × sin(anomaly + turn)."""
    swing = abs(orbit.eccentricity_swing)
    line = orbit.eccentricity + orbit.eccentricity_swing * orbit.sin_anomaly
    line += orbit.eccentricity_rate * 0.5 * (ends[0] + ends[1])
    spread = swing + abs(orbit.eccentricity_rate * 0.5 * (ends[1] - ends[0]))

    eta = abs(orbit.eta)
    turn_slope = 3.0 * abs(orbit.turn_swing) * eta * (1.0 + eta) * (1.0 + eta)  # by the anomaly
    rate = abs(orbit.anomaly_rate) * (1.0 + 2.0 * turn_slope) + abs(orbit.turn_rate)
    at_ends = min(drift(orbit, ends[0]).eccentricity, drift(orbit, ends[1]).eccentricity)
    return max(line - spread, at_ends - sag * swing * rate * rate), line + spread


@kernel
def _axis_range(orbit: Record, ends: Pair) -> Pair:
    """Each power of t has its extremes at the ends, or at the epoch if that lies between them."""
    least = greatest = first_power = last_power = 1.0
    for coefficient in (orbit.c1, orbit.d2, orbit.d3, orbit.d4):
        first_power, last_power = first_power * ends[0], last_power * ends[1]
        first, last = coefficient * first_power, coefficient * last_power
        between = 0.0 if ends[0] * ends[1] < 0.0 else first
        least -= max(first, last, between)
        greatest -= min(first, last, between)
    if not least > 0.0:
        return 0.0, math.inf
    return orbit.axis * least * least, orbit.axis * greatest * greatest
