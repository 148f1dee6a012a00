"""Three-vectors as tuples, which kernels keep in registers."""

import math

from orbsieve.kernels.jit import kernel
from orbsieve.support.arrays import Floats

Vector = tuple[float, float, float]


@kernel
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@kernel
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def scale(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@kernel
def unit(a: Vector) -> Vector:
    return scale(a, 1 / norm(a))


@kernel
def ric_directions(position: Vector, velocity: Vector) -> tuple[Vector, Vector, Vector]:
    """Radial, in-track and cross-track, as `earth.frames.ric_axes` gives them for arrays."""
    radial, cross_track = unit(position), unit(cross(position, velocity))
    return radial, cross(cross_track, radial), cross_track


@kernel
def state_vectors(state: Floats) -> tuple[Vector, Vector]:
    """The position and the velocity in a row of six."""
    return (state[0], state[1], state[2]), (state[3], state[4], state[5])


@kernel
def put_state(state: Floats, position: Vector, velocity: Vector) -> None:
    state[0], state[1], state[2] = position
    state[3], state[4], state[5] = velocity
