"""How a path responds to small thrust: the linear model that proposes burns.

Every burn is reduced to the change that it makes in the state at the path's end. Carried back
from there, that one vector gives the displacement at any encounter after the burn.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.earth.frames import ric_axes
from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.matrices import combine
from orbsieve.kernels.vectors import Vector, add, scale, subtract
from orbsieve.operations.avoidance.burns import SECOND_US, Burn
from orbsieve.operations.avoidance.flight import (
    anomalistic_period_s,
    node_times_us,
    span_us,
    states_on,
)
from orbsieve.support.arrays import Floats, Ints
from orbsieve.trajectory.tables.transition import transitions

IMPULSE_S = 1.0  # the model takes an impulse for a burn of this length

Change = tuple[Vector, Vector]
"""In the position and the velocity at the path's end."""


class Thrusting(NamedTuple):
    """The `Change` from thrust along each of the satellite's axes, at even steps of time."""

    step_s: float
    impulses: Floats  # [n, 6, 3], for 1 km/s
    integrals: Floats  # [n, 6, 3], for 1 km/s² from the start on


class Ray(NamedTuple):
    """The burns of one time and direction, whatever their size. Times are from the start."""

    start_s: float
    return_s: float  # infinite without a return
    direction: Vector


@dataclass(frozen=True, eq=False)
class Response:
    times_us: Ints
    states_teme: Floats
    to_end: Floats  # [n, 6, 6]: the transition matrices

    @classmethod
    def of(cls, path: Ephemeris) -> "Response":
        times_us = node_times_us(path.segments[0].states_teme[0], *span_us(path))
        states = states_on(path, times_us)
        coasted, steps = transitions(states[:-1], np.diff(times_us) / SECOND_US)
        steps += _turning(coasted, states[1:] - coasted) @ steps[:, :3]
        to_end = np.zeros((len(times_us), 6, 6))
        to_end[-1] = np.eye(6)
        _chain(steps, to_end)
        return cls(times_us, states, to_end)

    @cached_property
    def thrusting(self) -> Thrusting:
        step_s = float(self.seconds(self.times_us)[-1]) / (len(self.times_us) - 1)
        impulses = self.to_end[:, :, 3:] @ ric_axes(self.states_teme).mT
        integrals = (np.cumsum(impulses, axis=0) - (impulses + impulses[0]) / 2) * step_s
        return Thrusting(step_s, impulses, integrals)

    @cached_property
    def period_s(self) -> float:
        return anomalistic_period_s(self.states_teme)

    def seconds(self, times_us: Ints) -> Floats:
        return np.asarray((times_us - self.times_us[0]) / SECOND_US)

    def displacements(self, times_us: Ints) -> Floats:
        """The matrices [n, 3, 6] that take a `Change` to the displacement at these times."""
        nodes = np.searchsorted(self.times_us[:-1], times_us)
        onward = transitions(self.states_teme[nodes], (times_us - self.times_us[nodes]) / SECOND_US)
        return np.asarray(onward[1][:, :3] @ np.linalg.inv(self.to_end[nodes]))

    def changes(self, burn: Burn, times_us: Ints) -> Floats:
        """The `Change` [n, 6] that as much of the burn makes as is over by each time."""
        starts_s = [*self.seconds(np.array([start_us for start_us, _ in burn.firings])), np.inf]
        ray = Ray(starts_s[0], starts_s[1], burn.dv_ric_km_s)
        duration_s = max(burn.duration_us / SECOND_US, IMPULSE_S)
        found = [change(self.thrusting, ray, duration_s, until) for until in self.seconds(times_us)]
        return np.reshape(found, (-1, 6))

    def drift_km(self, dv_km_s: float, from_us: int) -> float:
        """About the farthest that a burn of this size, from a time on, takes the satellite."""
        shifts = np.linalg.norm(self.thrusting.impulses[self.times_us >= from_us, :3], axis=(1, 2))
        radii_km = np.linalg.norm(self.states_teme[:, :3], axis=1)
        # A lead in time is longest, as a distance, at the perigee.
        return float(dv_km_s * shifts.max() * radii_km.max() / radii_km.min())


def _turning(states: Floats, beyond: Floats) -> Floats:
    """How what a plan does beyond coasting turns with a displacement [n, 6, 3], as in `flown`."""
    _, in_track, cross_track = np.moveaxis(ric_axes(states), 1, 0)
    turned = np.cross(cross_track[:, None], beyond.reshape(-1, 2, 3)).reshape(-1, 6, 1)
    radii_km = np.linalg.norm(states[:, :3], axis=1, keepdims=True)
    return np.asarray(turned * (in_track / radii_km)[:, None])


@compiled
def _chain(steps: Floats, to_end: Floats) -> None:
    for node in range(len(steps) - 1, -1, -1):
        for row in range(6):
            for inner in range(6):
                for column in range(6):
                    to_end[node, row, column] += (
                        to_end[node + 1, row, inner] * steps[node, inner, column]
                    )


@kernel
def fired_s(ray: Ray, duration_s: float, until_s: float) -> tuple[float, float]:
    """How long the burn and the return have lasted by some time."""
    return (
        min(max(until_s - ray.start_s, 0.0), duration_s),
        min(max(until_s - ray.return_s, 0.0), duration_s),
    )


@routine
def change(thrusting: Thrusting, ray: Ray, duration_s: float, until_s: float) -> Change:
    """From 1 km/s along the ray, spread over a duration, as far as it is over by some time."""
    out_s, back_s = fired_s(ray, duration_s, until_s)
    position, velocity = _fired(thrusting, ray.direction, ray.start_s, out_s)
    if back_s > 0:
        undone = _fired(thrusting, ray.direction, ray.return_s, back_s)
        position, velocity = subtract(position, undone[0]), subtract(velocity, undone[1])
    return scale(position, 1 / duration_s), scale(velocity, 1 / duration_s)


@routine
def _fired(thrusting: Thrusting, direction: Vector, start_s: float, lasted_s: float) -> Change:
    end_s = start_s + lasted_s
    return (
        subtract(_since(thrusting, direction, end_s, 0), _since(thrusting, direction, start_s, 0)),
        subtract(_since(thrusting, direction, end_s, 3), _since(thrusting, direction, start_s, 3)),
    )


@routine
def _since(thrusting: Thrusting, direction: Vector, time_s: float, row: int) -> Vector:
    """Three rows of the integral up to a time. Between nodes, the impulses' effect is linear."""
    step_s, impulses, integrals = thrusting
    node = min(max(int(time_s / step_s), 0), len(impulses) - 2)
    past_s = time_s - node * step_s
    late_s = past_s**2 / (2 * step_s)
    here, there = _along(impulses[node], row, direction), _along(impulses[node + 1], row, direction)
    within = combine(here, past_s - late_s, there, late_s)
    return add(_along(integrals[node], row, direction), within)


@kernel
def _along(matrix: Floats, row: int, direction: Vector) -> Vector:
    x, y, z = direction
    return (
        matrix[row, 0] * x + matrix[row, 1] * y + matrix[row, 2] * z,
        matrix[row + 1, 0] * x + matrix[row + 1, 1] * y + matrix[row + 1, 2] * z,
        matrix[row + 2, 0] * x + matrix[row + 2, 1] * y + matrix[row + 2, 2] * z,
    )
