"""An upper bound on the probability of one minimum, from the two osculating orbits.

Orbits can meet only at their mutual nodes. There a lead is exactly a change of time, however long
it is, so the pass is a straight one: its miss is the gap between the radii and between the times.
"""

import math
from typing import NamedTuple

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.trig import atan2, sincos, wrap
from orbsieve.kernels.vectors import Vector, cross, dot, norm, scale, subtract, unit
from orbsieve.risk.pc3d.brief import crossing_share
from orbsieve.risk.pc3d.probability import BRIEF_ORBITS, REACH_SIGMAS
from orbsieve.risk.probable.dilution import (
    MARGIN,
    NODE_SIGMAS,
    PASSES,
    area_km2,
    combined,
    coplanar_peak,
    crossing_peak,
    steady_least,
)
from orbsieve.risk.probable.envelope import Extent, Sigmas
from orbsieve.risk.probable.pair_reach import OBLATE

JUDGED_RAD = math.pi + 0.6  # each way from a slow minimum: its half orbit, and a pass's own width


class Orbit(NamedTuple):
    position: Vector
    velocity: Vector
    extent: Extent
    is_steady: bool


class _Conic(NamedTuple):
    radial: Vector
    ahead: Vector
    normal: Vector
    momentum: float
    semi_latus_km: float
    e_cos: float  # of the true anomaly
    e_sin: float
    root: float  # of 1 − e²; NaN if the orbit is open
    axis_km: float
    motion: float


class _AtNode(NamedTuple):
    radius_km: float
    time_s: float
    rising: float
    ahead: float
    e_cos: float
    e_sin: float


@kernel
def turn_rate(position: Vector) -> float:
    return math.sqrt(MU_KM3_S2 / norm(position) ** 3)


@kernel
def lingers(one: Orbit, two: Orbit) -> bool:
    """Whether the 3-D probability may look beyond this pass; anywhere near the minimum."""
    most, rate = combined(one.extent.most, two.extent.most), turn_rate(one.position)
    apart_km = norm(subtract(two.position, one.position))
    speed = norm(subtract(two.velocity, one.velocity)) - rate * apart_km
    reach_km = 2 * (apart_km + REACH_SIGMAS * norm(most))
    if reach_km * rate < BRIEF_ORBITS * math.tau * speed:
        return False
    states = (one.position, one.velocity), (two.position, two.velocity)
    return not crossing_share(states[0], states[1], most.cross_km) > MARGIN


@routine
def probability_bound(one: Orbit, two: Orbit, radius_km: float, at_minimum: bool) -> float:
    """From the states at the minimum, or else from any near one of its nodes. NaN says nothing.

    Osculating orbits that lie far apart change with the time at which they are taken. So for a
    lingering pair only those of the minimum, which the assessment uses, can tell the radial gap.
    """
    a, b, is_slow = _conic(one), _conic(two), lingers(one, two)
    if is_slow:
        one, two = _for_an_orbit(one), _for_an_orbit(two)
    most, line = combined(one.extent.most, two.extent.most), cross(a.normal, b.normal)
    parting_km = norm(line) * min(norm(one.position), a.semi_latus_km, b.semi_latus_km)
    if not parting_km > NODE_SIGMAS * most.cross_km:
        return _without_nodes(one, two, a, b, radius_km, at_minimum)
    line = scale(line, 1.0 if dot(line, a.radial) > 0 else -1.0)
    first, second = _angle_to(a, line), _angle_to(b, line)
    unsure_km = OBLATE * (first**2 + second**2) * a.axis_km / 2
    if is_slow and not at_minimum:
        return PASSES * _at_node(one, two, a, b, (first, second), radius_km, math.inf)
    total = _at_node(one, two, a, b, (first, second), radius_km, 0.0 if at_minimum else unsure_km)
    for turn in (-math.pi, math.pi):
        if is_slow and abs(first + turn) < JUDGED_RAD:
            total += _at_node(one, two, a, b, (first + turn, second + turn), radius_km, 0.0)
    return total


@kernel
def _for_an_orbit(orbit: Orbit) -> Orbit:
    extent = Extent(orbit.extent.most, steady_least(orbit.extent, orbit.is_steady))
    return Orbit(orbit.position, orbit.velocity, extent, orbit.is_steady)


@kernel
def _conic(orbit: Orbit) -> _Conic:
    radial, momentum = unit(orbit.position), cross(orbit.position, orbit.velocity)
    size, normal = norm(momentum), unit(momentum)
    semi_latus_km = size**2 / MU_KM3_S2
    e_cos = semi_latus_km / norm(orbit.position) - 1
    e_sin = size * dot(orbit.velocity, radial) / MU_KM3_S2
    root = math.sqrt(1 - e_cos**2 - e_sin**2)
    axis_km = semi_latus_km / root**2
    motion, ahead = math.sqrt(MU_KM3_S2 / axis_km**3), cross(normal, radial)
    return _Conic(radial, ahead, normal, size, semi_latus_km, e_cos, e_sin, root, axis_km, motion)


@kernel
def _angle_to(conic: _Conic, direction: Vector) -> float:
    return atan2(dot(direction, conic.ahead), dot(direction, conic.radial))


@kernel
def _centre(e_cos: float, e_sin: float, root: float) -> float:
    """The true anomaly less the mean one."""
    return 2 * atan2(e_sin, 1 + root + e_cos) + root * e_sin / (1 + e_cos)


@kernel
def _after(conic: _Conic, angle: float) -> _AtNode:
    sin, cos = sincos(angle)
    e_cos, e_sin = conic.e_cos * cos - conic.e_sin * sin, conic.e_sin * cos + conic.e_cos * sin
    mean = angle - _centre(e_cos, e_sin, conic.root) + _centre(conic.e_cos, conic.e_sin, conic.root)
    speed = MU_KM3_S2 / conic.momentum
    radius_km = conic.semi_latus_km / (1 + e_cos)
    return _AtNode(radius_km, mean / conic.motion, speed * e_sin, speed * (1 + e_cos), e_cos, e_sin)


@routine
def _at_node(
    one: Orbit,
    two: Orbit,
    a: _Conic,
    b: _Conic,
    angles: tuple[float, float],
    radius_km: float,
    unsure_km: float,
) -> float:
    """Along the first object's radial, in-track and cross-track axes there."""
    p, q = _after(a, angles[0]), _after(b, angles[1])
    cos, sin = dot(a.normal, b.normal), norm(cross(a.normal, b.normal))
    first, second = (p.rising, p.ahead, 0.0), (q.rising, q.ahead * cos, q.ahead * sin)
    most, other = one.extent.most, two.extent.most
    # The radii are straight lines only so far to either side of the node.
    width = min(0.5 * NODE_SIGMAS * combined(most, other).cross_km / (p.radius_km * sin), 1.0)
    unsure_km += p.radius_km * math.hypot(p.e_cos - q.e_cos, p.e_sin - q.e_sin) * width**2 / 2
    gap_km = q.radius_km - p.radius_km
    gap_km = math.copysign(max(abs(gap_km) - unsure_km, 0.0), gap_km)
    late_s = q.time_s - p.time_s
    offset = gap_km - second[0] * late_s, -second[1] * late_s, -second[2] * late_s

    relative = unit(subtract(second, first))
    x = unit(cross(first, second))  # across both paths, where no lead acts
    y = cross(relative, x)
    xx = xy = yy = 0.0
    for error in (
        (combined(most, other).radial_km, 0.0, 0.0),
        scale(first, most.lead_km / (a.motion * a.axis_km)),
        scale(second, other.lead_km / (b.motion * b.axis_km)),
        (0.0, 0.0, most.cross_km),
        (0.0, -sin * other.cross_km, cos * other.cross_km),
    ):
        along_x, along_y = dot(error, x), dot(error, y)
        xx, xy, yy = xx + along_x**2, xy + along_x * along_y, yy + along_y**2
    u, v, determinant = dot(offset, x), dot(offset, y), xx * yy - xy**2
    sigmas = math.sqrt((yy * u**2 - 2 * xy * u * v + xx * v**2) / determinant)
    if unsure_km == math.inf:
        sigmas = abs(v) / math.sqrt(yy)
    sigmas = max(sigmas - radius_km * math.sqrt((xx + yy) / determinant), 0.0)

    radial, level = relative[0] ** 2, relative[1] ** 2 + relative[2] ** 2
    areas = (
        area_km2(one.extent.least, radial, relative[2] ** 2 / level),
        area_km2(two.extent.least, radial, (cos * relative[2] - sin * relative[1]) ** 2 / level),
    )
    return crossing_peak(radius_km, *areas) * math.exp(-(sigmas**2) / 2)


@kernel
def _without_nodes(
    one: Orbit, two: Orbit, a: _Conic, b: _Conic, radius_km: float, at_minimum: bool
) -> float:
    """Head-on only dilution counts; side by side, also the distance at the minimum."""
    least, most = (
        combined(one.extent.least, two.extent.least),
        combined(one.extent.most, two.extent.most),
    )
    if dot(a.normal, b.normal) < 0:
        return PASSES * crossing_peak(radius_km, _narrowest_km2(least), 0.0)
    apart_km = abs(a.axis_km - b.axis_km) + 3 * most.radial_km
    peak = coplanar_peak(radius_km, least, apart_km)
    if not at_minimum:
        return math.inf
    # The mean longitudes drift, and the true ones swing about them.
    ahead = _angle_to(a, b.radial)
    there = _after(a, ahead)
    swing = 2 * math.hypot(there.e_cos - b.e_cos, there.e_sin - b.e_sin) / a.root**3
    drift = math.pi * abs(a.motion - b.motion) / a.motion
    gap_km = (abs(wrap(there.time_s * a.motion)) - drift - 2 * swing) * a.axis_km - radius_km
    return MARGIN * peak * math.exp(-((max(gap_km, 0.0) / most.lead_km) ** 2) / 2)


@kernel
def _narrowest_km2(least: Sigmas) -> float:
    radial, lead, aside = least
    return min(radial * lead, radial * aside, lead * aside)
