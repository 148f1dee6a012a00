"""State transition matrices under the Earth's mass and its oblateness."""

import math

import numpy as np

from orbsieve.earth.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbsieve.earth.gravity import stepped
from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.matrices import IDENTITY
from orbsieve.kernels.vectors import Vector, add, cross, dot, norm, scale, state_vectors, subtract
from orbsieve.support.arrays import Floats

STEP_RAD = 0.03  # of a Runge–Kutta step at the perigee
NUDGES = 1e-2, 1e-5  # km and km/s, for central differences that keep ten digits


def transitions(states_teme: Floats, durations_s: Floats) -> tuple[Floats, Floats]:
    """The states [n, 6] after these times, and their derivatives [n, 6, 6] by the given ones."""
    ends, matrices = np.empty((len(states_teme), 6)), np.empty((len(states_teme), 6, 6))
    _fill(np.array(states_teme, float, order="C"), np.array(durations_s, float), ends, matrices)
    return ends, matrices


@kernel
def perigee_rate_rad_s(position: Vector, velocity: Vector) -> float:
    """How fast an orbit turns where it is fastest, above the ground."""
    momentum2, radius_km = norm(cross(position, velocity)) ** 2, norm(position)
    energy = dot(velocity, velocity) / 2 - MU_KM3_S2 / radius_km
    eccentricity = math.sqrt(max(1 + 2 * energy * momentum2 / MU_KM3_S2**2, 0.0))
    perigee_km = max(momentum2 / (MU_KM3_S2 * (1 + eccentricity)), EARTH_RADIUS_KM)
    return math.sqrt(MU_KM3_S2 * (1 + eccentricity) / perigee_km**3)


@routine
def coasted(position: Vector, velocity: Vector, step_s: float, steps: int) -> tuple[Vector, Vector]:
    for _ in range(steps):
        position, velocity = stepped(position, velocity, step_s)
    return position, velocity


@compiled
def _fill(states: Floats, durations_s: Floats, ends: Floats, matrices: Floats) -> None:
    for row in range(len(states)):
        state = states[row]
        position, velocity = state_vectors(state)
        turn = abs(durations_s[row]) * perigee_rate_rad_s(position, velocity)
        steps = math.ceil(turn / STEP_RAD) if math.isfinite(turn) else 0
        step_s = durations_s[row] / max(steps, 1)
        end = coasted(position, velocity, step_s, steps)
        for column in range(6):
            nudge = NUDGES[column // 3]
            shift = scale(IDENTITY[column % 3], nudge if column < 3 else 0.0)
            kick = scale(IDENTITY[column % 3], 0.0 if column < 3 else nudge)
            more = coasted(add(position, shift), add(velocity, kick), step_s, steps)
            less = coasted(subtract(position, shift), subtract(velocity, kick), step_s, steps)
            ends[row, column] = end[column // 3][column % 3]
            for part in range(6):
                change = more[part // 3][part % 3] - less[part // 3][part % 3]
                matrices[row, part, column] = change / (2 * nudge)
