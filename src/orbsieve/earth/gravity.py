"""As much dynamics as it takes to judge a table of states, and to fill the gaps in it."""

import math

import numpy as np

from orbsieve.kernels.jit import compiled, kernel
from orbsieve.kernels.vectors import Vector, add, dot, norm, scale, subtract
from orbsieve.support.arrays import Floats, Ints

# EGM96. Ephemerides follow the real Earth, whose pull is a millionth weaker than SGP4's.
MU_KM3_S2 = 398600.4415
EARTH_RADIUS_KM = 6378.1363
J2 = 1.0826267e-3

MAX_TURN_RAD = 0.45  # the longest step that one polynomial spans: 7 minutes of a low orbit
_SUBSTEP_RAD = 0.02  # at which Runge-Kutta errs by centimetres in a revolution


@kernel
def tide_km_s2(one_km: Vector, two_km: Vector) -> Vector:
    """The pull of the Earth's centre at the second place, less that at the first."""
    one, two = MU_KM3_S2 / norm(one_km) ** 3, MU_KM3_S2 / norm(two_km) ** 3
    return subtract(scale(one_km, one), scale(two_km, two))


@kernel
def gravity_km_s2(position_km: Vector) -> Vector:
    """The pull of the Earth's centre and of J2."""
    x, y, z = position_km
    inverse_square = 1 / (x * x + y * y + z * z)
    central = -MU_KM3_S2 * inverse_square * math.sqrt(inverse_square)
    oblate = 1.5 * J2 * EARTH_RADIUS_KM**2 * inverse_square * central
    level = central + oblate * (1 - 5 * z * z * inverse_square)
    return level * x, level * y, (level + 2 * oblate) * z


def turns_rad(times_s: Floats, states: Floats) -> Floats:
    """How coarse each step is: its length times the greatest speed over radius within it.

    On a circle that is the angle turned. No orbit is taken as slower than the circle there.
    """
    turns = np.diff(np.asarray(times_s, float))
    _turn_steps(np.ascontiguousarray(states, float), turns)
    return turns


def coast(states: Floats, durations_s: Floats, turn_rad: float) -> Floats:
    """The states after durations of up to this turn."""
    columns = np.array(states.T, float, order="C")
    substeps = int(turn_rad / _SUBSTEP_RAD) + 1
    _coast_columns(tuple(columns), durations_s / substeps, substeps)
    return np.ascontiguousarray(columns.T)


def divide_steps(times_s: Floats, states: Floats) -> tuple[Floats, Floats]:
    """The table with states added, so that no step is longer than `MAX_TURN_RAD`.

    The object coasts forward from one state and backward from the next, and the two paths are
    blended. What `gravity_km_s2` leaves out grows with the time from a path's own state, and so
    as that path's weight falls.
    """
    parts = step_parts(times_s, states)
    if parts.max() == 1:
        return times_s, states
    steps_s = np.diff(times_s)
    step = np.repeat(np.arange(len(parts)), parts)
    first = np.cumsum(parts) - parts

    forward, backward = states[step], states[step]
    ahead, behind = states[:-1].copy(), states[1:].copy()
    for part in range(1, parts.max()):
        long = np.flatnonzero(parts > part)
        part_s = steps_s[long] / parts[long]
        ahead[long] = coast(ahead[long], part_s, MAX_TURN_RAD)
        behind[long] = coast(behind[long], -part_s, MAX_TURN_RAD)
        forward[first[long] + part] = ahead[long]
        backward[first[long] + parts[long] - part] = behind[long]

    share = ((np.arange(len(step)) - first[step]) / parts[step])[:, None]
    apart = backward - forward
    blended = forward + share**2 * (3 - 2 * share) * apart
    blended[:, 3:] += 6 * share * (1 - share) / steps_s[step, None] * apart[:, :3]
    divided_s = times_s[step] + share[:, 0] * steps_s[step]
    return np.append(divided_s, times_s[-1]), np.vstack([blended, states[-1]])


def step_parts(times_s: Floats, states: Floats) -> Ints:
    """Into how many parts `divide_steps` cuts each step."""
    return np.ceil(turns_rad(times_s, states) / MAX_TURN_RAD).astype(np.int64)


@compiled
def _turn_steps(states: Floats, steps: Floats) -> None:
    """Replace the length of each step by its turn."""
    for row in range(len(steps)):
        position, velocity = state_at(states, row)
        next_position, next_velocity = state_at(states, row + 1)
        radius_squared, speed_squared = dot(position, position), dot(velocity, velocity)
        climb, radius_km = dot(position, velocity), math.sqrt(radius_squared)
        twice_energy = speed_squared - 2 * MU_KM3_S2 / radius_km
        lowest_km = min(radius_km, math.sqrt(dot(next_position, next_position)))

        bound = max(-twice_energy, 0.0)
        half_a_period = bound**3 * steps[row] ** 2 > (math.pi * MU_KM3_S2) ** 2
        if half_a_period or climb < 0 <= dot(next_position, next_velocity):
            semi_latus_km = max(radius_squared * speed_squared - climb**2, 0.0) / MU_KM3_S2
            eccentricity = math.sqrt(max(1 + twice_energy * semi_latus_km / MU_KM3_S2, 0.0))
            lowest_km = min(lowest_km, max(semi_latus_km / (1 + eccentricity), EARTH_RADIUS_KM))
        circular = MU_KM3_S2 / lowest_km
        steps[row] *= math.sqrt(max(twice_energy + 2 * circular, circular)) / lowest_km


@kernel
def state_at(states: Floats, row: int) -> tuple[Vector, Vector]:
    """The position and the velocity in a row of a table."""
    position = states[row, 0], states[row, 1], states[row, 2]
    return position, (states[row, 3], states[row, 4], states[row, 5])


@compiled
def _coast_columns(columns: tuple[Floats, ...], steps_s: Floats, substeps: int) -> None:
    """The states advance side by side, so that the loop over them vectorises."""
    x, y, z, vx, vy, vz = columns
    for _ in range(substeps):
        for k in range(len(steps_s)):
            position, velocity = stepped((x[k], y[k], z[k]), (vx[k], vy[k], vz[k]), steps_s[k])
            (x[k], y[k], z[k]), (vx[k], vy[k], vz[k]) = position, velocity


@kernel
def stepped(position: Vector, velocity: Vector, step_s: float) -> tuple[Vector, Vector]:
    """The state after one step of Nyström's form of classical Runge-Kutta."""
    start = gravity_km_s2(position)
    middle = gravity_km_s2(_moved(position, velocity, start, step_s / 2))
    end = gravity_km_s2(_moved(position, velocity, middle, step_s))
    mean = scale(add(start, scale(middle, 2.0)), 1 / 3)
    gained = scale(add(add(start, end), scale(middle, 4.0)), step_s * (1 / 6))
    return _moved(position, velocity, mean, step_s), add(velocity, gained)


@kernel
def _moved(position: Vector, velocity: Vector, acceleration: Vector, time_s: float) -> Vector:
    return add(position, scale(add(velocity, scale(acceleration, time_s / 2)), time_s))
