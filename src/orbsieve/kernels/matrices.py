"""3 × 3 matrices as tuples of their rows."""

import math

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.vectors import Vector, add, dot, scale

Matrix = tuple[Vector, Vector, Vector]

IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
ZERO = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
_SWEEPS = 8  # Jacobi's method converges quadratically, and takes three or four
_UNCORRELATED = 1e-5


@kernel
def combine(a: Vector, weight_a: float, b: Vector, weight_b: float) -> Vector:
    return add(scale(a, weight_a), scale(b, weight_b))


@kernel
def apply(matrix: Matrix, vector: Vector) -> Vector:
    return dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)


@kernel
def apply_transposed(matrix: Matrix, vector: Vector) -> Vector:
    return add(combine(matrix[0], vector[0], matrix[1], vector[1]), scale(matrix[2], vector[2]))


@kernel
def add_outer(matrix: Matrix, a: Vector, b: Vector) -> Matrix:
    """The matrix plus a bᵀ."""
    x, y, z = matrix
    return add(x, scale(b, a[0])), add(y, scale(b, a[1])), add(z, scale(b, a[2]))


@kernel
def trace(matrix: Matrix) -> float:
    return matrix[0][0] + matrix[1][1] + matrix[2][2]


@kernel
def stretch_above(matrix: Matrix) -> float:
    """The most that it lengthens a vector by, or up to a third more."""
    x, y, z = apply(matrix, matrix[0]), apply(matrix, matrix[1]), apply(matrix, matrix[2])
    return math.sqrt(math.sqrt(dot(x, x) + dot(y, y) + dot(z, z)))


@routine
def inverse_root(covariance: Matrix, floor: float) -> Matrix:
    """The inverse of the Cholesky factor, after `floor` is added to each variance.

    It turns a vector into independent errors, in sigmas.
    """
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = covariance
    first = 1 / math.sqrt(xx + floor)
    yx, zx = xy * first, xz * first
    second = 1 / math.sqrt(yy + floor - yx**2)
    zy = (yz - zx * yx) * second
    third = 1 / math.sqrt(zz + floor - zx**2 - zy**2)
    x, y = (first, 0.0, 0.0), (-yx * first * second, second, 0.0)
    return x, y, scale(add(combine(x, -zx, y, -zy), IDENTITY[2]), third)


@kernel
def major_direction(xx: float, xy: float, yy: float) -> tuple[float, float]:
    """The cosine and the sine of the major axis of a 2 × 2 covariance."""
    lean = (xx - yy) / 2
    half_gap = math.sqrt(lean**2 + xy**2)
    if half_gap == 0:
        return 1.0, 0.0
    # Of the two forms of the eigenvector, the one that does not cancel.
    cos, sin = (half_gap + lean, xy) if lean >= 0 else (xy, half_gap - lean)
    length = math.sqrt(cos**2 + sin**2)
    return cos / length, sin / length


@routine
def _decorrelated(covariance: Matrix, x: Vector, y: Vector) -> tuple[Vector, Vector, bool]:
    """The minor and the major axis in the plane of two axes, and whether they already were."""
    spread = apply(covariance, x)
    xx, xy, yy = dot(x, spread), dot(y, spread), dot(y, apply(covariance, y))
    if xx <= yy and xy**2 <= _UNCORRELATED**2 * xx * yy:
        return x, y, True
    cos, sin = major_direction(xx, xy, yy)
    return combine(x, -sin, y, cos), combine(x, cos, y, sin), False


@routine
def principal_axes(covariance: Matrix) -> Matrix:
    """As rows, the narrowest first, by Jacobi's rotations."""
    x, y, z = IDENTITY
    for _ in range(_SWEEPS):
        x, z, first = _decorrelated(covariance, x, z)
        y, z, second = _decorrelated(covariance, y, z)
        x, y, third = _decorrelated(covariance, x, y)
        if first and second and third:
            break
    return x, y, z
