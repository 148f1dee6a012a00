"""Sine, cosine and arctangent without branches or library calls, so that loops over them vectorise.

Each is right to about 1e-15 in absolute terms, for angles up to 1e8 radians. The coefficients are
Chebyshev fits (`mpmath.chebyfit`) in the square of the reduced argument.
"""

import math

from orbsieve.kernels.jit import kernel

TAU = 2 * math.pi

# π in two parts. The first has 26 significant bits, so that its multiples are exact.
_PI_HIGH = 3.1415926218032837
_PI_LOW = 3.178650954705639e-08
_ROUNDER = 1.5 * 2.0**52  # a sum with this has no bits left for a fraction
_TAN_EIGHTH_PI = math.sqrt(2) - 1


@kernel
def nearest_whole(x: float) -> float:
    """The whole number nearest to x, for |x| below 2⁵¹."""
    return (x + _ROUNDER) - _ROUNDER


@kernel
def wrap(angle: float) -> float:
    """The same direction, between −π and π."""
    half_turns = 2 * nearest_whole(angle * (1 / TAU))
    return angle - half_turns * _PI_HIGH - half_turns * _PI_LOW


@kernel
def sincos(angle: float) -> tuple[float, float]:
    """The sine and the cosine. What a caller does not use is compiled away."""
    half_turns = nearest_whole(angle * (1 / math.pi))
    sign = 1.0 - 2.0 * abs(half_turns - 2.0 * nearest_whole(0.5 * half_turns))
    x = angle - half_turns * _PI_HIGH - half_turns * _PI_LOW
    x2 = x * x
    x4 = x2 * x2
    x8 = x4 * x4  # the terms are summed in pairs (Estrin), which halves the wait for the result
    sine = (
        (-0.16666666666666666 + 0.008333333333333316 * x2)
        + (-0.00019841269841254885 + 2.7557319219139183e-06 * x2) * x4
    ) + (
        (-2.505210761393476e-08 + 1.6058977114074673e-10 * x2)
        + (-7.643963965925357e-13 + 2.731365867494017e-15 * x2) * x4
    ) * x8
    cosine = (
        (-0.5 + 0.04166666666666633 * x2)
        + (-0.0013888888888860542 + 2.4801587292400646e-05 * x2) * x4
    ) + (
        (-2.755731776152069e-07 + 2.087663049158218e-09 * x2)
        + (-1.146467789230149e-11 + 4.627526516965407e-14 * x2) * x4
    ) * x8
    return sign * x + (sign * x * x2) * sine, sign + (sign * x2) * cosine


@kernel
def atan2(y: float, x: float) -> float:
    """The direction of (x, y), between −π and π; zero at the origin."""
    steep = abs(y) > abs(x)
    rise, run = (abs(x), abs(y)) if steep else (abs(y), abs(x))
    turned = rise > _TAN_EIGHTH_PI * run  # then measure from the diagonal
    rise, run = (rise - run, rise + run) if turned else (rise, run)
    angle = _small_atan(rise / (1.0 if run == 0.0 else run)) + (math.pi / 4 if turned else 0.0)
    angle = math.pi / 2 - angle if steep else angle
    return math.copysign(math.pi - angle if x < 0.0 else angle, y)


@kernel
def _small_atan(x: float) -> float:
    """The arctangent for |x| up to tan(π/8)."""
    x2 = x * x
    x4 = x2 * x2
    x8 = x4 * x4
    low = (-0.3333333333333324 + 0.1999999999989756 * x2) + (
        -0.1428571426595293 + 0.11111109627206857 * x2
    ) * x4
    middle = (-0.09090852255728335 + 0.0769104971487617 * x2) + (
        -0.06649556219483789 + 0.057359799104905136 * x2
    ) * x4
    high = -0.04482174587127949 + 0.022734660289432315 * x2
    return x + x * x2 * (low + x8 * (middle + x8 * high))
