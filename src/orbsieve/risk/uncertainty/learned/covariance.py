"""From the five sigmas of a learned model to the covariance of a state.

Each of six independent errors is one of the orbit, so it keeps its size as the object moves on: of
the two parts of the eccentricity vector, the semi-major axis, the phase, the node and the
inclination. An error of phase lies along the velocity, and so is partly radial on an ellipse.
"""

import math

import numpy as np

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.kernels.jit import compiled, kernel
from orbsieve.kernels.vectors import Vector, dot, norm, ric_directions, state_vectors
from orbsieve.support.arrays import Floats

AXIS_SHARE = 0.5  # of the lesser radial variance, which is put down to the semi-major axis


def ric_covariances(sigmas_km: Floats, states_teme: Floats) -> Floats:
    """`[..., 6, 6]` from `[..., 5]` and `[..., 6]`; NaN where the state is."""
    out = np.zeros((*sigmas_km.shape[:-1], 6, 6))
    sigmas, states = (
        np.require(array, np.float64, ["C", "W"]).reshape(-1, array.shape[-1])
        for array in (sigmas_km, states_teme)
    )
    _fill(sigmas, states, out.reshape(-1, 6, 6))
    return out


@kernel
def latitude(radial: Vector, in_track: Vector) -> tuple[float, float]:
    """The cosine and sine of the argument of latitude; an equatorial orbit is at its node."""
    sin_i = math.sqrt(radial[2] ** 2 + in_track[2] ** 2)
    return (1.0, 0.0) if sin_i == 0 else (in_track[2] / sin_i, radial[2] / sin_i)


@compiled
def _fill(sigmas_km: Floats, states: Floats, out: Floats) -> None:
    for row in range(len(states)):
        state, covariance = states[row], out[row]
        position, velocity = state_vectors(state)
        radial, in_track, _ = ric_directions(position, velocity)
        radius_km, rising, ahead = norm(position), dot(velocity, radial), dot(velocity, in_track)
        cos, sin = latitude(radial, in_track)
        gravity, turn = MU_KM3_S2 / radius_km**2, ahead / radius_km
        # An open orbit has no mean size; it is taken for the circle through its position.
        inverse_axis = 2 / radius_km - dot(velocity, velocity) / MU_KM3_S2
        inverse_axis = inverse_axis if inverse_axis > 0 else 1 / radius_km

        at_node, at_apex, along, aside_at_node, aside_at_apex = sigmas_km[row]
        axis = math.sqrt(AXIS_SHARE) * min(at_node, at_apex)
        xi, eta = math.sqrt(at_node**2 - axis**2), math.sqrt(at_apex**2 - axis**2)
        for up, climb in ((xi * cos, -turn * xi * sin), (eta * sin, turn * eta * cos)):
            same_period = -(gravity * up + rising * climb) / ahead
            _add(covariance, (up, 0.0, 0.0, climb, same_period, 0.0))
        _add(covariance, (axis, 0.0, 0.0, 0.0, -gravity * axis / (2 * ahead), 0.0))
        lead_s = along / math.sqrt(MU_KM3_S2 * inverse_axis)
        _add(covariance, (rising * lead_s, ahead * lead_s, 0.0, -gravity * lead_s, 0.0, 0.0))
        for sigma_km, now, next in ((aside_at_node, cos, -sin), (aside_at_apex, sin, cos)):
            tilt = sigma_km * inverse_axis
            drift = tilt * (rising * now + ahead * next)
            _add(covariance, (0.0, 0.0, tilt * radius_km * now, 0.0, 0.0, drift))


@kernel
def _add(covariance: Floats, error: tuple[float, float, float, float, float, float]) -> None:
    for row in range(6):
        for column in range(6):
            covariance[row, column] += error[row] * error[column]
