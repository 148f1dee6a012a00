"""The path after a burn: the burn's effect, propagated with J2, added to the planned path.

Over each step the planned state and the displaced one both coast. What the plan does beyond
coasting, such as drag, a finer gravity field and later burns, is then added to the displaced state
too, along its own radial, in-track and cross-track axes. Along fixed axes, a radial force of a
millionth of gravity would pull in-track on a satellite that has drifted ahead, and falsify a
week's drift by a fifth.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from orbsieve.catalog.ephemerides.model import Covariances, Ephemeris, Segment
from orbsieve.earth.constants import EARTH_RADIUS_KM, J2, MU_KM3_S2
from orbsieve.earth.gravity import state_at
from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.matrices import apply, apply_transposed
from orbsieve.kernels.vectors import Vector, add, ric_directions, scale, subtract
from orbsieve.operations.avoidance.burns import SECOND_US, Burn
from orbsieve.support.arrays import Floats, Ints
from orbsieve.trajectory.tables.covariance import interpolate_covariances
from orbsieve.trajectory.tables.packed import segment_states
from orbsieve.trajectory.tables.transition import STEP_RAD, coasted, perigee_rate_rad_s

State = tuple[Vector, Vector]

NODE_RAD = 0.26  # at the perigee: 24 nodes to a circular orbit
LOWEST_PERIGEE_KM = 100.0
_CROWDED = 0.25  # of a step: a state this near to a cut would only disturb the interpolation


def span_us(path: Ephemeris) -> tuple[int, int]:
    return path.segments[0].usable_us[0], path.segments[-1].usable_us[1]


def states_on(path: Ephemeris, times_us: Ints) -> Floats:
    """At times within the path. Where two segments meet, the later one answers."""
    starts_us = [segment.usable_us[0] for segment in path.segments[1:]]
    holders = np.searchsorted(starts_us, times_us, side="right")
    states = np.empty((len(times_us), 6))
    for holder in np.unique(holders).tolist():
        rows = holders == holder
        states[rows] = segment_states(path.segments[holder], times_us[rows])
    return states


def node_times_us(state: Floats, start_us: int, end_us: int) -> Ints:
    """Even steps of at most `NODE_RAD`."""
    rate = perigee_rate_rad_s(*state_at(state[None], 0))
    count = max(math.ceil((end_us - start_us) / SECOND_US * rate / NODE_RAD), 1)
    return start_us + np.rint(np.linspace(0, end_us - start_us, count + 1)).astype(np.int64)


def coasting_path(state: Floats, start_us: int, end_us: int) -> Ephemeris:
    """The path that leads to a state, where nothing else is known of it."""
    times_us = node_times_us(state, start_us, end_us)
    states = np.tile(state, (len(times_us), 1))
    _coast_back((times_us - start_us) / SECOND_US, states)
    return Ephemeris(-1, "", "", "", (Segment(times_us, states, (start_us, end_us)),))


def keplerian_period_s(state: Floats) -> float:
    return math.tau * math.sqrt(_semi_major_axes_km(state[None])[0] ** 3 / MU_KM3_S2)


def apsides_km(states: Floats) -> tuple[Floats, Floats]:
    """The radii of the perigee and the apogee. That of an open orbit is infinite."""
    axes_km, momentum = _semi_major_axes_km(states), np.cross(states[:, :3], states[:, 3:])
    squared = 1 - np.vecdot(momentum, momentum) / (MU_KM3_S2 * axes_km)
    swing_km = axes_km * np.sqrt(squared.clip(min=0))
    return axes_km - swing_km, np.where(axes_km < 0, np.inf, axes_km + swing_km)


def is_in_orbit(state: Floats) -> bool:
    """Whether it is on an ellipse that stays above the dense air."""
    (perigee_km,), (apogee_km,) = apsides_km(state[None])
    return bool(perigee_km > EARTH_RADIUS_KM + LOWEST_PERIGEE_KM and apogee_km < math.inf)


def anomalistic_period_s(states: Floats) -> float:
    """From perigee to perigee, to first order in J2, for states that are evenly spaced in time."""
    axis_km, momentum = _semi_major_axes_km(states).mean(), np.cross(states[:, :3], states[:, 3:])
    squared = np.vecdot(momentum, momentum)
    semi_latus_km, cos2_i = squared.mean() / MU_KM3_S2, (momentum[:, 2] ** 2 / squared).mean()
    oblate = 0.75 * J2 * (EARTH_RADIUS_KM / semi_latus_km) ** 2 * math.sqrt(semi_latus_km / axis_km)
    return float(math.tau * math.sqrt(axis_km**3 / MU_KM3_S2) / (1 + oblate * (3 * cos2_i - 1)))


def flown(plan: Ephemeris, burn: Burn) -> Ephemeris:
    """With a new segment wherever the thrust changes.

    The plan's covariances must be along its own axes, with which they then move.
    """
    edges_us = {start + lasted for start, _ in burn.firings for lasted in (0, burn.duration_us)}
    segments = [piece for segment in plan.segments for piece in _cut(segment, sorted(edges_us))]
    times_us = np.concatenate([segment.times_us for segment in segments])
    states = np.concatenate([segment.states_teme for segment in segments])
    kicks, thrusts = np.zeros((2, len(times_us), 3))
    for start_us, sign in burn.firings:
        dv_km_s = sign * np.array(burn.dv_ric_km_s)
        if burn.duration_us:
            firing = (start_us <= times_us) & (times_us < start_us + burn.duration_us)
            thrusts[firing] += dv_km_s * SECOND_US / burn.duration_us
        elif start_us < times_us[-1]:
            kicks[np.searchsorted(times_us, start_us, side="right") - 1] += dv_km_s
    _displace((times_us - times_us[0]) / SECOND_US, kicks, thrusts, states)
    parts = np.split(states, np.cumsum([len(segment.times_us) for segment in segments])[:-1])
    moved = (replace(segment, states=part) for segment, part in zip(segments, parts, strict=True))
    return replace(plan, segments=tuple(moved))


def _semi_major_axes_km(states: Floats) -> Floats:
    radii_km, speeds_km_s = np.linalg.norm(states.reshape(-1, 2, 3), axis=2).T
    return np.asarray(1 / (2 / radii_km - speeds_km_s**2 / MU_KM3_S2))


def _cut(segment: Segment, edges_us: list[int]) -> list[Segment]:
    """Its pieces between the edges, each with a state and a covariance at both ends."""
    (first_us, last_us), given_us = segment.usable_us, segment.times_us
    if not (inner_us := [edge_us for edge_us in edges_us if first_us < edge_us < last_us]):
        return [segment]
    ends_us, states = np.array([first_us, *inner_us, last_us]), segment.states_teme
    ends = np.vstack([states[0], segment_states(segment, ends_us[1:-1]), states[-1]])
    matrices = np.full((len(ends), 6, 6), np.nan)
    if segment.covariances:
        given = Ephemeris(-1, "", "", "", (segment,)), np.arange(len(ends))
        matrices = interpolate_covariances([given], ends_us, ends).ric
    margin_us = round(_CROWDED * np.diff(given_us).max())

    def covariance(end: int) -> Covariances:
        known = slice(end, end + bool(np.isfinite(matrices[end]).all()))
        return Covariances.of(ends_us[known], matrices[known], "RIC")

    pieces = []
    for end, (from_us, to_us) in enumerate(pairwise(ends_us.tolist())):
        rows = (from_us + margin_us <= given_us) & (given_us <= to_us - margin_us)
        between = segment.covariances.between(from_us + margin_us, to_us - margin_us)
        pieces.append(
            Segment(
                np.concatenate([[from_us], given_us[rows], [to_us]]),
                np.vstack([ends[end], states[rows], ends[end + 1]]),
                (from_us, to_us),
                covariance(end) + between + covariance(end + 1),
            )
        )
    return pieces


@kernel
def _row(table: Floats, row: int) -> Vector:
    return table[row, 0], table[row, 1], table[row, 2]


@kernel
def _store(states: Floats, row: int, position: Vector, velocity: Vector) -> None:
    for axis in range(3):
        states[row, axis], states[row, axis + 3] = position[axis], velocity[axis]


@kernel
def _steps(position: Vector, velocity: Vector, duration_s: float) -> int:
    return int(abs(duration_s) * perigee_rate_rad_s(position, velocity) / STEP_RAD) + 1


@routine
def _kicked(position: Vector, velocity: Vector, dv_ric: Vector) -> Vector:
    return add(velocity, apply_transposed(ric_directions(position, velocity), dv_ric))


@routine
def _driven(
    position: Vector, velocity: Vector, thrust_ric: Vector, step_s: float, steps: int
) -> State:
    """Half of each step's thrust comes before its coast, and half after."""
    if thrust_ric == (0.0, 0.0, 0.0):
        return coasted(position, velocity, step_s, steps)
    half = scale(thrust_ric, step_s / 2)
    for _ in range(steps):
        position, velocity = coasted(position, _kicked(position, velocity, half), step_s, 1)
        velocity = _kicked(position, velocity, half)
    return position, velocity


@compiled
def _coast_back(times_s: Floats, states: Floats) -> None:
    for row in range(len(times_s) - 1, 0, -1):
        position, velocity = state_at(states, row)
        duration_s = times_s[row - 1] - times_s[row]
        steps = _steps(position, velocity, duration_s)
        position, velocity = coasted(position, velocity, duration_s / steps, steps)
        _store(states, row - 1, position, velocity)


@routine
def _followed(old: State, planned: State, new: State) -> State:
    """The new state, with what takes the old one to the plan's, along the axes of each."""
    old_axes, new_axes = ric_directions(old[0], old[1]), ric_directions(new[0], new[1])
    moved = apply_transposed(new_axes, apply(old_axes, subtract(planned[0], old[0])))
    gained = apply_transposed(new_axes, apply(old_axes, subtract(planned[1], old[1])))
    return add(new[0], moved), add(new[1], gained)


@compiled
def _displace(times_s: Floats, kicks: Floats, thrusts: Floats, states: Floats) -> None:
    """A row's kick comes just before its state, and its thrust lasts until the next row."""
    old, new = state_at(states, 0), state_at(states, 0)
    for row in range(len(times_s)):
        planned = state_at(states, row)
        position, velocity = _followed(old, planned, new)
        velocity = _kicked(position, velocity, _row(kicks, row))
        _store(states, row, position, velocity)
        duration_s = times_s[min(row + 1, len(times_s) - 1)] - times_s[row]
        steps = _steps(planned[0], planned[1], duration_s)
        old = coasted(planned[0], planned[1], duration_s / steps, steps)
        new = _driven(position, velocity, _row(thrusts, row), duration_s / steps, steps)
