"""Along the burns of one time and direction: the least that leaves every zone, and the risk."""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.operations.avoidance.response import (
    IMPULSE_S,
    Change,
    Ray,
    Thrusting,
    change,
    fired_s,
)
from orbsieve.operations.avoidance.zones import Zones
from orbsieve.support.arrays import Floats, Ints

LEAST_KM_S = 1e-8  # a hundredth of a millimetre a second
_NOT_YET = (-1.0, -1.0)  # times of firing that no zone has seen
_BEYOND = 1 + 1e-4  # an edge of a zone


class Thruster(NamedTuple):
    acceleration_km_s2: float
    error: float  # the share by which a burn may fall short or overshoot
    most_km_s: float
    deadline_s: float  # by which the burn is over
    end_s: float  # by which the return is over


def least_clear(
    thrusting: Thrusting, thruster: Thruster, zones: Zones, rays: Floats, pc: float
) -> Floats:
    """For rays [n, 5], the least size at which no zone is above `pc`; infinite if there is none."""
    sizes, zones = np.empty(len(rays)), zones.take(zones.log_peaks > math.log(pc))
    _fill_sizes(thrusting, thruster, zones, np.ascontiguousarray(rays), math.log(pc), sizes)
    return sizes


class Risks(NamedTuple):
    """By ray and size: the worst of all zones, and of all that the thruster may deliver."""

    pc: Floats  # NaN where the burn would not be over in time
    shares: Floats  # of the burn
    zones: Ints


def riskiest(
    thrusting: Thrusting,
    thruster: Thruster,
    zones: Zones,
    rays: Floats,
    sizes: Floats,
    floor: float,
) -> Risks:
    """For rising sizes. A probability below the floor comes as the floor."""
    shape = len(rays), len(sizes)
    found = Risks(np.full(shape, math.log(floor)), np.ones(shape), np.zeros(shape, np.int64))
    _fill_risks(thrusting, thruster, zones, np.ascontiguousarray(rays), sizes, found)
    return found._replace(pc=np.exp(found.pc))


@kernel
def _ray(rays: Floats, row: int) -> Ray:
    return Ray(rays[row, 0], rays[row, 1], (rays[row, 2], rays[row, 3], rays[row, 4]))


@kernel
def _duration_s(thruster: Thruster, size: float) -> float:
    return max(size / thruster.acceleration_km_s2, IMPULSE_S)


@kernel
def _is_in_time(thruster: Thruster, ray: Ray, duration_s: float) -> bool:
    is_back = ray.return_s == math.inf or ray.return_s + duration_s + 1 < thruster.end_s
    return is_back and ray.start_s + duration_s <= thruster.deadline_s


@kernel
def _gain(zones: Zones, row: int, axis: int, made: Change) -> float:
    gains, total = zones.gains, 0.0
    for part in range(3):
        total += gains[row, axis, part] * made[0][part] + gains[row, axis, part + 3] * made[1][part]
    return total


@kernel
def _parabola(zones: Zones, row: int, made: Change) -> tuple[float, float, float]:
    """At a size s, the logarithm of the probability is c + b s − a s² / 2."""
    dx, dy = _gain(zones, row, 0, made), _gain(zones, row, 1, made)
    x, y = zones.centres[row, 0], zones.centres[row, 1]
    return dx * dx + dy * dy + 1e-30, x * dx + y * dy, zones.log_peaks[row] - (x * x + y * y) / 2


@routine
def _least_size(
    thrusting: Thrusting, thruster: Thruster, zones: Zones, ray: Ray, log_pc: float
) -> float:
    """Step out of each zone in turn, until a whole round of them has had no objection."""
    size, row, content = LEAST_KM_S, 0, 0
    fired, made = _NOT_YET, (ray.direction, ray.direction)
    while True:
        duration_s = _duration_s(thruster, size)
        if size > thruster.most_km_s or not _is_in_time(thruster, ray, duration_s):
            return math.inf
        if content == len(zones.times_s):
            return size
        so_far = fired_s(ray, duration_s, zones.times_s[row])
        if so_far != fired:
            fired, made = so_far, change(thrusting, ray, duration_s, zones.times_s[row])
        a, b, c = _parabola(zones, row, made)
        spread = b * b + 2 * a * (c - log_pc)
        if fired[0] > 0 and spread > 0:
            low, high = (b - math.sqrt(spread)) / a, (b + math.sqrt(spread)) / a
            if low < size * (1 + thruster.error) and size * (1 - thruster.error) < high:
                # A longer burn acts differently, so it grows by a step of time at most.
                most = size + thruster.acceleration_km_s2 * thrusting.step_s
                size, content, fired = min(high / (1 - thruster.error) * _BEYOND, most), 0, _NOT_YET
                continue
        content += 1
        row = (row + 1) % len(zones.times_s)


@routine
def _raise_risks(
    thrusting: Thrusting, thruster: Thruster, zones: Zones, ray: Ray, sizes: Floats, out: Risks
) -> None:
    """Raise the logarithms in `out` to each zone's, for burns that last about equally long."""
    duration_s, floor = _duration_s(thruster, sizes[len(sizes) // 2]), out.pc[0]
    fired, made = _NOT_YET, (ray.direction, ray.direction)
    for row in range(len(zones.times_s)):
        so_far = fired_s(ray, duration_s, zones.times_s[row])
        if so_far != fired:
            fired, made = so_far, change(thrusting, ray, duration_s, zones.times_s[row])
        a, b, c = _parabola(zones, row, made)
        if b * b < 2 * a * (floor - c):
            continue
        for column, size in enumerate(sizes):
            delivered = min(max(b / a, size * (1 - thruster.error)), size * (1 + thruster.error))
            log_pc = c + (b - a * delivered / 2) * delivered
            if log_pc > out.pc[column]:
                out.pc[column], out.shares[column], out.zones[column] = (
                    log_pc,
                    delivered / size,
                    row,
                )


@compiled
def _fill_sizes(
    thrusting: Thrusting, thruster: Thruster, zones: Zones, rays: Floats, log_pc: float, out: Floats
) -> None:
    for row in range(len(rays)):
        out[row] = _least_size(thrusting, thruster, zones, _ray(rays, row), log_pc)


@compiled
def _fill_risks(
    thrusting: Thrusting,
    thruster: Thruster,
    zones: Zones,
    rays: Floats,
    sizes: Floats,
    out: Risks,
) -> None:
    for row in range(len(rays)):
        ray, first = _ray(rays, row), 0
        while first < len(sizes):
            end, longest_s = first + 1, _duration_s(thruster, sizes[first]) + thrusting.step_s / 4
            while end < len(sizes) and _duration_s(thruster, sizes[end]) < longest_s:
                end += 1
            alike = Risks(
                out.pc[row, first:end], out.shares[row, first:end], out.zones[row, first:end]
            )
            _raise_risks(thrusting, thruster, zones, ray, sizes[first:end], alike)
            first = end
        for column, size in enumerate(sizes):
            if not _is_in_time(thruster, ray, _duration_s(thruster, size)):
                out.pc[row, column] = math.nan
