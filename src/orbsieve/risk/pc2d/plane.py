"""Two objects near their closest approach, seen in the plane across their relative velocity."""

import math
from typing import NamedTuple

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.matrices import (
    IDENTITY,
    ZERO,
    Matrix,
    apply,
    apply_transposed,
    combine,
    major_direction,
)
from orbsieve.kernels.vectors import (
    Vector,
    add,
    cross,
    dot,
    norm,
    ric_directions,
    state_vectors,
    subtract,
    unit,
)
from orbsieve.risk.pc2d.disc import Gaussian
from orbsieve.support.arrays import Floats

SIGMA_FLOOR = 1e-4  # of the hard-body radius; NASA's CARA tools clip at the same value
ROUNDING = 1e-12  # a singular correlation matrix may have a determinant this far below zero


class Body(NamedTuple):
    """An inertial state, and its covariance in km and s along the rows of `axes`."""

    position: Vector
    velocity: Vector
    axes: Matrix
    position_position: Matrix
    velocity_position: Matrix  # zero if the covariance is of the position alone


class Plane(NamedTuple):
    """The encounter plane: the combined uncertainty's principal axes, and the normal."""

    major: Vector
    minor: Vector
    normal: Vector
    gaussian: Gaussian
    floored: bool  # whether the lesser sigma had to be raised


@kernel
def _block(covariance: Floats, row: int) -> Matrix:
    return (
        (covariance[row, 0], covariance[row, 1], covariance[row, 2]),
        (covariance[row + 1, 0], covariance[row + 1, 1], covariance[row + 1, 2]),
        (covariance[row + 2, 0], covariance[row + 2, 1], covariance[row + 2, 2]),
    )


@routine
def body_of(state: Floats, covariance: Floats, in_ric: bool) -> Body:
    position, velocity = state_vectors(state)
    axes = ric_directions(position, velocity) if in_ric else IDENTITY
    coupling = _block(covariance, 3) if len(covariance) == 6 else ZERO
    return Body(position, velocity, axes, _block(covariance, 0), coupling)


@routine
def inertial_product(axes: Matrix, block: Matrix, vector: Vector) -> Vector:
    """A block of a covariance, given along `axes`, times an inertial vector."""
    return apply_transposed(axes, apply(block, apply(axes, vector)))


@kernel
def combined_product(first: Body, second: Body, vector: Vector) -> Vector:
    """The covariance of the relative position times a vector; the errors are independent."""
    return add(
        inertial_product(first.axes, first.position_position, vector),
        inertial_product(second.axes, second.position_position, vector),
    )


@routine
def is_indefinite(matrix: Matrix) -> bool:
    """Whether some direction has a negative variance, which is so if any principal minor is."""
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = matrix
    slack = 1 + ROUNDING
    return (
        min(xx, yy, zz) < 0
        or max(xy**2 - slack * xx * yy, xz**2 - slack * xx * zz, yz**2 - slack * yy * zz) > 0
        or dot(matrix[0], cross(matrix[1], matrix[2])) < -ROUNDING * xx * yy * zz
    )


@routine
def encounter_plane(first: Body, second: Body, radius_km: float) -> Plane:
    """Projection along the relative velocity is what moves both to the exact closest approach."""
    normal = unit(subtract(second.velocity, first.velocity))
    x = unit(cross(normal, IDENTITY[0] if abs(normal[0]) < 0.5 else IDENTITY[1]))
    y = cross(normal, x)
    spread_x, spread_y = combined_product(first, second, x), combined_product(first, second, y)
    xx, xy, yy = dot(x, spread_x), dot(y, spread_x), dot(y, spread_y)

    middle, half_gap = (xx + yy) / 2, math.sqrt(((xx - yy) / 2) ** 2 + xy**2)
    cos, sin = major_direction(xx, xy, yy)
    major = combine(x, cos, y, sin)
    minor = cross(normal, major)

    floor = (SIGMA_FLOOR * radius_km) ** 2
    greater, lesser = middle + half_gap, middle - half_gap
    offset = subtract(second.position, first.position)
    gaussian = Gaussian(
        dot(offset, major),
        dot(offset, minor),
        math.sqrt(floor if greater < floor else greater),
        math.sqrt(floor if lesser < floor else lesser),
    )
    return Plane(major, minor, normal, gaussian, lesser < floor)


@kernel
def relative_speed(first: Body, second: Body) -> float:
    return norm(subtract(second.velocity, first.velocity))
