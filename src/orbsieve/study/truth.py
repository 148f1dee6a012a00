"""The paper's ranges of radius at the mutual nodes, read off propagated paths with no theory.

A range covers every argument of latitude θ that the node of the two osculating planes takes, at
every time of the window. So a path is first reduced to its planes, and to its envelope: the least
and the greatest radius at each θ over all revolutions. A pair then costs microseconds.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.support.arrays import Floats, Ints, Singles

ANGLES = 1440  # a chord this short is 2 m off the radius at an eccentricity of 0.1
PLANE_STEP_S = 3 * 3600.0  # only where θ turns back does it leave the range of these samples
_PER_RADIAN = ANGLES / math.tau


class Truth(NamedTuple):
    envelopes_km: Singles  # [object, θ, (least, greatest)]
    planes: Floats  # [object, time, axis of `plane_axes`, 3]; the first and last are the ends

    @property
    def extent_km(self) -> Floats:
        """[(least, greatest), object], at any θ."""
        least_km, greatest_km = np.moveaxis(self.envelopes_km, -1, 0)
        return np.array([least_km.min(axis=1), greatest_km.max(axis=1)], float)

    def node_radii_km(self, first: Ints, second: Ints) -> Floats:
        """[pair, object, node, (least, greatest)]; node 0 lies along n₁ × n₂."""
        ranges_km = np.empty((len(first), 2, 2, 2))
        _fill_ranges(self, np.ascontiguousarray(first), np.ascontiguousarray(second), ranges_km)
        return ranges_km


def radial_gap_km(ranges_km: Floats) -> Floats:
    """How far apart a pair's ranges are at the nearer node; negative where they overlap."""
    one, other = ranges_km[:, 0], ranges_km[:, 1]
    gaps_km = np.maximum(one[..., 0] - other[..., 1], other[..., 0] - one[..., 1])
    return np.minimum(gaps_km[:, 0], gaps_km[:, 1])


def plane_samples(times_s: Floats) -> Ints:
    """Which of a path's samples its planes are kept at."""
    count = math.ceil(times_s[-1] / PLANE_STEP_S) + 1
    return np.linspace(0, len(times_s) - 1, count).round().astype(np.int64)


def plane_axes(states: Floats) -> Floats:
    """Unit vectors [..., 3, 3]: to the ascending node, a quarter turn on, and along the normal."""
    normal = np.cross(states[..., :3], states[..., 3:])
    node = np.cross([0, 0, 1], normal)
    axes = np.stack([node, np.cross(normal, node), normal], axis=-2)
    return np.asarray(axes / np.sqrt(np.vecdot(axes, axes))[..., None])


def argument_of_latitude(axes: Floats, direction: Floats) -> Floats:
    along, across = (np.vecdot(axes[..., axis, :], direction) for axis in range(2))
    return np.asarray(np.arctan2(across, along))


class Polar(NamedTuple):
    """A path in its osculating plane, sample by sample."""

    theta: Floats  # unwrapped
    radius_km: Floats
    slope_km: Floats  # dr/dθ

    @classmethod
    def of(cls, path: Floats) -> "Polar":
        (x, y, z), (vx, vy, vz) = path.T[:3], path.T[3:]
        hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
        momentum, radius_km = np.sqrt(hx**2 + hy**2 + hz**2), np.sqrt(x**2 + y**2 + z**2)
        theta = np.unwrap(np.arctan2(z * momentum, hx * y - hy * x))
        return cls(theta, radius_km, (x * vx + y * vy + z * vz) * radius_km / momentum)

    def envelope_km(self) -> Floats | None:
        """[θ, (least, greatest)], or None for a path of less than two revolutions.

        The first pass at a θ comes up to a revolution after the start, and the last as long before
        the end. The trend of the outermost two is carried on to each end of the window.
        """
        if self.theta[-1] - self.theta[0] <= 2 * math.tau:
            return None
        envelope_km, latest = np.empty((ANGLES, 2)), np.empty((ANGLES, 2))
        _fill_envelope(self, envelope_km, latest)
        return envelope_km


@compiled
def _fill_envelope(path: Polar, envelope_km: Floats, latest: Floats) -> None:
    """`latest` remembers each θ's last pass: its time in samples, and its radius."""
    first, end = math.ceil(path.theta[0] * _PER_RADIAN), math.ceil(path.theta[-1] * _PER_RADIAN)
    sample, last = 0, len(path.theta) - 1
    for step in range(first, end):
        while sample < last - 1 and path.theta[sample + 1] * _PER_RADIAN < step:
            sample += 1
        now, radius_km = _pass(path, sample, step / _PER_RADIAN)
        angle = step % ANGLES
        if step < first + ANGLES:
            envelope_km[angle, 0] = envelope_km[angle, 1] = radius_km
        _widen(envelope_km, angle, radius_km)
        if first + ANGLES <= step < first + 2 * ANGLES:
            _widen(envelope_km, angle, _carry_on(latest, angle, now, radius_km, 0))
        if step >= end - ANGLES:
            _widen(envelope_km, angle, _carry_on(latest, angle, now, radius_km, last))
        latest[angle, 0], latest[angle, 1] = now, radius_km


@kernel
def _pass(path: Polar, sample: int, theta: float) -> tuple[float, float]:
    """The time and, by Hermite's cubic, the radius at an angle between two samples."""
    turn = path.theta[sample + 1] - path.theta[sample]
    rise_km = path.radius_km[sample + 1] - path.radius_km[sample]
    s = (theta - path.theta[sample]) / turn
    leaving_km, arriving_km = path.slope_km[sample] * turn, path.slope_km[sample + 1] * turn
    bend_km = (1 - s) * (leaving_km - rise_km) - s * (arriving_km - rise_km)
    return sample + s, path.radius_km[sample] + s * (rise_km + (1 - s) * bend_km)


@kernel
def _carry_on(latest: Floats, angle: int, now: float, radius_km: float, time: int) -> float:
    trend_km: float = (radius_km - latest[angle, 1]) / (now - latest[angle, 0])
    return radius_km + trend_km * (time - now)


@kernel
def _widen(envelope_km: Floats, angle: int, radius_km: float) -> None:
    envelope_km[angle, 0] = min(envelope_km[angle, 0], radius_km)
    envelope_km[angle, 1] = max(envelope_km[angle, 1], radius_km)


@compiled
def _fill_ranges(truth: Truth, first: Ints, second: Ints, ranges_km: Floats) -> None:
    for pair in range(len(first)):
        for side in range(2):
            own, other = (second[pair], first[pair]) if side else (first[pair], second[pair])
            low, high = _node_interval(truth.planes, own, other)
            for node in range(2):
                half_turn = 0.0 if node == side else math.pi
                found_km = _range_km(truth.envelopes_km, own, low + half_turn, high + half_turn)
                ranges_km[pair, side, node, 0], ranges_km[pair, side, node, 1] = found_km


@routine
def _node_interval(planes: Floats, own: int, other: int) -> tuple[float, float]:
    """The θ that own × other takes in the plane of `own`."""
    low, high, theta = math.inf, -math.inf, 0.0
    for time in range(planes.shape[1]):
        along = across = 0.0
        for k in range(3):
            along -= planes[own, time, 1, k] * planes[other, time, 2, k]
            across += planes[own, time, 0, k] * planes[other, time, 2, k]
        turn = math.atan2(across, along) - theta
        theta += turn - math.tau * math.floor(turn / math.tau + 0.5)
        low, high = min(low, theta), max(high, theta)
    return low, high


@routine
def _range_km(envelopes_km: Singles, own: int, low: float, high: float) -> tuple[float, float]:
    start, end = low * _PER_RADIAN, min(high, low + math.tau) * _PER_RADIAN
    least_km = min(_between(envelopes_km, own, start, 0), _between(envelopes_km, own, end, 0))
    greatest_km = max(_between(envelopes_km, own, start, 1), _between(envelopes_km, own, end, 1))
    for step in range(math.ceil(start), math.ceil(end)):
        least_km = min(least_km, envelopes_km[own, step % ANGLES, 0])
        greatest_km = max(greatest_km, envelopes_km[own, step % ANGLES, 1])
    return least_km, greatest_km


@kernel
def _between(envelopes_km: Singles, own: int, place: float, side: int) -> float:
    step = math.floor(place)
    before_km: float = envelopes_km[own, step % ANGLES, side]
    after_km: float = envelopes_km[own, (step + 1) % ANGLES, side]
    return before_km + (place - step) * (after_km - before_km)
