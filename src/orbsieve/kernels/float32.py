"""Single-precision arithmetic for the loops over pairs, eight of which fit in a vector register.

A plain literal would promote a whole expression to double precision, so constants go through
`single`. Nothing here branches or calls a library: either would keep a loop from vectorising.
"""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from orbsieve.kernels.jit import kernel

single = cast(Callable[[float], float], np.float32)
ZERO, HALF, ONE, TWO = single(0), single(0.5), single(1), single(2)
PI, HALF_PI, TURN = single(math.pi), single(math.pi / 2), single(math.tau)
PER_TURN = single(1 / math.tau)
ROUNDING = single(1e-6)  # covers a few operations on numbers near 1
TINY = single(1e-12)  # keeps a quotient finite; its square is still a normal number

# Taylor coefficients after the leading one, highest first. On their ranges (a quarter turn for
# the sine and cosine, tan(π/8) for the arctangent) the first term left out is below 2e-7.
_SINE = tuple(single((-1) ** k / math.factorial(2 * k + 1)) for k in range(5, 0, -1))
_COSINE = tuple(single((-1) ** k / math.factorial(2 * k)) for k in range(6, 0, -1))
_ARCTANGENT = tuple(single((-1) ** k / (2 * k + 1)) for k in range(6, 0, -1))
_TAN_EIGHTH_PI = single(math.tan(math.pi / 8))


@kernel
def _series(coefficients: tuple[float, ...], square: float) -> float:
    total = ZERO
    for coefficient in coefficients:
        total = (total + coefficient) * square
    return ONE + total


@kernel
def sincos(angle: float) -> tuple[float, float]:
    """Within 1e-6 for angles up to two turns."""
    half_turns = np.rint(angle * (TWO * PER_TURN))
    rest = angle - half_turns * PI
    sign = ONE - TWO * (half_turns - TWO * np.floor(HALF * half_turns))
    return sign * rest * _series(_SINE, rest * rest), sign * _series(_COSINE, rest * rest)


@kernel
def atan2(y: float, x: float) -> float:
    """Within 1e-6."""
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y))
    folded = small > _TAN_EIGHTH_PI * large
    ratio = (small - large if folded else small) / ((small + large if folded else large) + TINY)
    angle = ratio * _series(_ARCTANGENT, ratio * ratio) + (HALF * HALF_PI if folded else ZERO)
    angle = HALF_PI - angle if abs(y) > abs(x) else angle
    angle = PI - angle if x < ZERO else angle
    return -angle if y < ZERO else angle


@kernel
def asin_above(sine: float) -> float:
    """An upper bound on the arcsine, exact at 0 and 1, and past π/2 beyond 1."""
    return sine * (ONE + (HALF_PI - ONE) * sine * sine)


@kernel
def length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)
