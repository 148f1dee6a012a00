"""As much dynamics as it takes to judge a table of states, and to fill the gaps in it."""

import numpy as np

from orbsieve.support.arrays import Floats

# EGM96. Ephemerides follow the real Earth, whose pull is a millionth weaker than SGP4's.
MU_KM3_S2 = 398600.4415
EARTH_RADIUS_KM = 6378.1363
J2 = 1.0826267e-3

MAX_TURN_RAD = 0.45  # the longest step that one polynomial spans: 7 minutes of a low orbit
_SUBSTEP_RAD = 0.02  # at which Runge-Kutta errs by centimetres in a revolution


def gravity_km_s2(positions_km: Floats) -> Floats:
    """The pull of the Earth's centre and of J2. Axis 1 holds x, y and z."""
    x, y, z = positions_km[:, 0], positions_km[:, 1], positions_km[:, 2]
    inverse_square = 1 / (x * x + y * y + z * z)
    central = -MU_KM3_S2 * inverse_square * np.sqrt(inverse_square)
    oblate = 1.5 * J2 * EARTH_RADIUS_KM**2 * inverse_square * central
    level = central + oblate * (1 - 5 * z * z * inverse_square)
    return np.stack([level * x, level * y, (level + 2 * oblate) * z], axis=1)


def turns_rad(times_s: Floats, states: Floats) -> Floats:
    """How coarse each step is: its length times the greatest speed over radius within it.

    On a circle that is the angle turned. No orbit is taken as slower than the circle there.
    """
    positions_km, velocities_km_s = states[:, :3], states[:, 3:]
    radius_km = np.linalg.norm(positions_km, axis=1)
    speed_squared = np.einsum("ij,ij->i", velocities_km_s, velocities_km_s)
    climb = np.einsum("ij,ij->i", positions_km, velocities_km_s)
    twice_energy = speed_squared - 2 * MU_KM3_S2 / radius_km

    semi_latus_km = np.maximum(radius_km**2 * speed_squared - climb**2, 0) / MU_KM3_S2
    eccentricity = np.sqrt(np.maximum(1 + twice_energy * semi_latus_km / MU_KM3_S2, 0))
    perigee_km = np.maximum(semi_latus_km / (1 + eccentricity), EARTH_RADIUS_KM)
    step_s = np.diff(times_s)
    mean_motion_rad_s = np.maximum(-twice_energy[:-1], 0) ** 1.5 / MU_KM3_S2
    may_pass_perigee = ((climb[:-1] < 0) & (climb[1:] >= 0)) | (mean_motion_rad_s * step_s > np.pi)
    lowest_km = np.minimum(radius_km[:-1], radius_km[1:])
    lowest_km = np.where(may_pass_perigee, np.minimum(perigee_km[:-1], lowest_km), lowest_km)

    circular = MU_KM3_S2 / lowest_km
    fastest_km_s = np.sqrt(np.maximum(twice_energy[:-1] + 2 * circular, circular))
    return np.asarray(step_s * fastest_km_s / lowest_km)


def coast(states: Floats, durations_s: Floats, turn_rad: float) -> Floats:
    """The states after durations of up to this turn, by Nyström's form of classical Runge-Kutta."""
    substeps = int(turn_rad / _SUBSTEP_RAD) + 1
    position, velocity, h = states[:, :3], states[:, 3:], durations_s[:, None] / substeps
    for _ in range(substeps):
        start = gravity_km_s2(position)
        middle = gravity_km_s2(position + h / 2 * velocity + h**2 / 8 * start)
        end = gravity_km_s2(position + h * velocity + h**2 / 2 * middle)
        position = position + h * velocity + h**2 / 6 * (start + 2 * middle)
        velocity = velocity + h / 6 * (start + 4 * middle + end)
    return np.hstack([position, velocity])


def divide_steps(times_s: Floats, states: Floats) -> tuple[Floats, Floats]:
    """The table with states added, so that no step is longer than `MAX_TURN_RAD`.

    The object coasts forward from one state and backward from the next, and the two paths are
    blended. What `gravity_km_s2` leaves out grows with the time from a path's own state, and so
    as that path's weight falls.
    """
    parts = np.ceil(turns_rad(times_s, states) / MAX_TURN_RAD).astype(np.int64)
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
