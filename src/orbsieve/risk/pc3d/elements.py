"""Two-body motion in equinoctial elements, with its partial derivatives (Broucke and Cefola, 1972).

The elements are the logarithm of the mean motion, the eccentricity vector (k, h), the tilt of the
plane (p, q) and the mean longitude.
"""

import math
from typing import NamedTuple

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.matrices import Matrix
from orbsieve.kernels.trig import sincos
from orbsieve.kernels.vectors import Vector, scale

Elements = tuple[float, float, float, float, float, float]
Planar = tuple[float, float, float, float]  # x, y and their rates, along the equinoctial axes

MAX_ECCENTRICITY = 0.99
_SERIES_ECCENTRICITY = 0.3
_CUBE_ROOT_MU = MU_KM3_S2 ** (1 / 3)


class InPlane(NamedTuple):
    """A state in the orbit's plane, and its derivatives by the four elements that act there."""

    state: Planar
    by_log_motion: Planar
    by_k: Planar
    by_h: Planar
    by_longitude: Planar


@routine
def elements_of(radius_km: float, velocity: Vector) -> Elements:
    """Of a state on the x axis that moves in the x–y plane; NaN if its orbit is no ellipse."""
    k = radius_km * velocity[1] ** 2 / MU_KM3_S2 - 1
    h = -radius_km * velocity[0] * velocity[1] / MU_KM3_S2
    squared = k**2 + h**2 if k**2 + h**2 < MAX_ECCENTRICITY**2 else math.nan
    axis_km = radius_km * (1 + k) / (1 - squared)
    eccentric = 2 * math.atan(h / (1 + math.sqrt(1 - squared) + k))  # longitude, at true 0
    sin, cos = sincos(eccentric)
    return math.log(MU_KM3_S2 / axis_km**3) / 2, k, h, 0.0, 0.0, eccentric - k * sin + h * cos


@routine
def element_errors(nominal: InPlane, position: Vector, velocity: Vector) -> Elements:
    """What small errors of the state do to `elements_of`, whose state is `nominal`."""
    (radius_km, _, u, w), (dx, dy, dz), (du, dw, dz_dot) = nominal.state, position, velocity
    inverse_axis = 2 / radius_km - (u**2 + w**2) / MU_KM3_S2
    log_motion = -3 * (dx / radius_km**2 + (u * du + w * dw) / MU_KM3_S2) / inverse_axis
    momentum, d_momentum = radius_km * w, w * dx + radius_km * dw - u * dy
    k = (w * d_momentum + momentum * dw) / MU_KM3_S2
    h = -(u * d_momentum + momentum * du) / MU_KM3_S2 - dy / radius_km
    p = -dz / (2 * radius_km)
    longitude = (dy - nominal.by_k[1] * k - nominal.by_h[1] * h) / nominal.by_longitude[1]
    return log_motion, k, h, p, (dz_dot / 2 + p * u) / w, longitude


@kernel
def _eccentric_longitude(k: float, h: float, mean_longitude: float) -> tuple[float, float]:
    """Its sine and cosine, by Newton's method from a series, or else from Danby's start."""
    sin, cos = sincos(mean_longitude)
    lag = k * sin - h * cos
    longitude = mean_longitude + lag * (1 + k * cos + h * sin)
    if k**2 + h**2 > _SERIES_ECCENTRICITY**2:
        longitude = mean_longitude + math.copysign(0.85 * math.sqrt(k**2 + h**2), lag)
    step = 0.0
    for _ in range(20):
        sin, cos = sincos(longitude)
        step = (mean_longitude - longitude + k * sin - h * cos) / (1 - k * cos - h * sin)
        longitude += step
        if not abs(step) > 1e-7:  # the next step would be its square
            break
    return sin + step * cos, cos - step * sin


@kernel
def plus(a: Planar, b: Planar, weight: float) -> Planar:
    return a[0] + weight * b[0], a[1] + weight * b[1], a[2] + weight * b[2], a[3] + weight * b[3]


@routine
def in_plane(elements: Elements, time_s: float) -> InPlane:
    """NaN if the elements are not those of an ellipse."""
    log_motion, k, h, _, _, mean_longitude = elements
    third = math.exp(log_motion / 3)
    motion, axis_km = third**3, _CUBE_ROOT_MU / third**2
    sin, cos = _eccentric_longitude(k, h, mean_longitude + motion * time_s)
    lag, nearer = k * sin - h * cos, k * cos + h * sin  # e sin E and e cos E
    root, near = math.sqrt(1 - k**2 - h**2), 1 / (1 - nearer)
    beta, speed = 1 / (1 + root), motion * axis_km * near
    x, y = axis_km * (cos + beta * h * lag - k), axis_km * (sin - beta * k * lag - h)
    vx, vy = speed * (beta * h * nearer - sin), speed * (cos - beta * k * nearer)

    fall = -motion * near**3
    by_longitude = vx / motion, vy / motion, fall * x, fall * y
    # The derivatives of β·lag and β·nearer, and then of the state, at a fixed eccentric longitude.
    beta_k, beta_h = beta**2 * k / root, beta**2 * h / root
    lag_k, lag_h = beta_k * lag + beta * sin, beta_h * lag - beta * cos
    nearer_k, nearer_h = beta_k * nearer + beta * cos, beta_h * nearer + beta * sin
    by_k = (
        axis_km * (h * lag_k - 1),
        -axis_km * (beta * lag + k * lag_k),
        vx * cos * near + speed * h * nearer_k,
        vy * cos * near - speed * (beta * nearer + k * nearer_k),
    )
    by_h = (
        axis_km * (beta * lag + h * lag_h),
        -axis_km * (k * lag_h + 1),
        vx * sin * near + speed * (beta * nearer + h * nearer_h),
        vy * sin * near - speed * k * nearer_h,
    )
    return InPlane(
        (x, y, vx, vy),
        plus((-2 * x / 3, -2 * y / 3, vx / 3, vy / 3), by_longitude, motion * time_s),
        plus(by_k, by_longitude, sin),
        plus(by_h, by_longitude, -cos),
        by_longitude,
    )


@kernel
def equinoctial_axes(p: float, q: float) -> Matrix:
    """Two in the orbit's plane, and its normal."""
    norm = 1 / (1 + p**2 + q**2)
    return (
        scale((1 - p**2 + q**2, 2 * p * q, -2 * p), norm),
        scale((2 * p * q, 1 + p**2 - q**2, 2 * q), norm),
        scale((2 * p, -2 * q, 1 - p**2 - q**2), norm),
    )
