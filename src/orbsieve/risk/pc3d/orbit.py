"""Two orbits whose equinoctial elements are Gaussian.

An error in these elements stays on a curved orbit however far along it reaches, which an error in
position and velocity does not. They are taken in the object's own radial, in-track and
cross-track axes at time zero, where no orbit is singular.
"""

import math
from typing import Any

import numpy as np

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.matrices import Matrix, apply, apply_transposed, combine
from orbsieve.kernels.vectors import Vector, dot, norm, ric_directions, scale, state_vectors
from orbsieve.risk.pc3d.elements import (
    Elements,
    element_errors,
    elements_of,
    equinoctial_axes,
    in_plane,
    plus,
)
from orbsieve.support.arrays import Floats

JITTER = 1e-13  # of each variance: it keeps rounding from making a singular covariance indefinite

ORBITS = np.dtype(
    [
        ("elements", np.float64, (2, 6)),
        ("root", np.float64, (2, 6, 6)),
        ("axes", np.float64, (2, 3, 3)),  # radial, in-track and cross-track, as inertial rows
        ("errors", np.float64, (2, 6)),  # those about which the orbits are linearised
        ("slopes", np.float64, (2, 6, 6)),  # of the inertial state, by each error
        ("counts", np.int64, (2,)),  # of the errors: 3 for a covariance of the position alone
    ]
)
"""Room for one encounter. The first index is the object, the second its independent errors.

An object's true elements are `elements + errors @ root`, for standard normal errors.
"""
Orbits = Any  # a record of that type


@kernel
def _put(row: Floats, values: tuple[float, ...]) -> None:
    for column in range(len(values)):
        row[column] = values[column]


@kernel
def _vector(row: Floats) -> Vector:
    return row[0], row[1], row[2]


@kernel
def period_s(orbits: Orbits) -> float:
    """The shorter of the two."""
    return 2 * math.pi * math.exp(-max(orbits.elements[0, 0], orbits.elements[1, 0]))


@routine
def _cholesky(covariance: Floats, size: int, root: Floats) -> bool:
    """Fill `root` so that rootᵀ root is the leading block; False if that is indefinite."""
    root[:] = 0.0
    for row in range(size):
        for column in range(row, size):
            rest = covariance[column, row] * (1 + JITTER if column == row else 1.0)
            for above in range(row):
                rest -= root[above, row] * root[above, column]
            if column == row and rest > 0:
                root[row, row] = math.sqrt(rest)
            elif root[row, row] > 0:
                root[row, column] = rest / root[row, row]
            elif rest != 0:
                return False
    return True


@kernel
def _keeping_the_period(radius_km: float, velocity: Vector, error: Vector) -> Vector:
    """The error of velocity under which one along the path is a lead on the same orbit."""
    gravity, squared = (-MU_KM3_S2 / radius_km**2, 0.0, 0.0), dot(velocity, velocity)
    lead_s = dot(error, velocity) / squared
    faster = (dot(gravity, error) - lead_s * dot(gravity, velocity)) / squared
    return combine(gravity, lead_s, velocity, faster)


@routine
def set_orbit(orbits: Orbits, side: int, state: Floats, covariance: Floats, in_ric: bool) -> bool:
    """False if the covariance is indefinite. The mean is NaN if the orbit is no ellipse.

    A covariance of the position alone gets the errors of velocity that keep the orbit's period.
    """
    position, velocity = state_vectors(state)
    axes, radius_km = ric_directions(position, velocity), norm(position)
    velocity = apply(axes, velocity)
    mean = elements_of(radius_km, velocity)
    _put(orbits.elements[side], mean)
    for axis in range(3):
        _put(orbits.axes[side, axis], axes[axis])

    size, root = 3, orbits.root[side]
    for row in range(3, len(covariance)):
        size = 6 if covariance[row, row] != 0 else size
    orbits.counts[side] = size
    if not _cholesky(covariance, size, root):
        return False
    nominal = in_plane(mean, 0.0)
    for error in range(size):
        shift, kick = state_vectors(root[error])
        if not in_ric:
            shift, kick = apply(axes, shift), apply(axes, kick)
        if size == 3:
            kick = _keeping_the_period(radius_km, velocity, shift)
        _put(root[error], element_errors(nominal, shift, kick))
    return True


@kernel
def _elements(orbits: Orbits, side: int) -> Elements:
    shape, phase = state_vectors(orbits.elements[side])
    for error in range(orbits.counts[side]):
        of_shape, of_phase = state_vectors(orbits.root[side, error])
        shape = combine(shape, 1.0, of_shape, orbits.errors[side, error])
        phase = combine(phase, 1.0, of_phase, orbits.errors[side, error])
    return shape[0], shape[1], shape[2], phase[0], phase[1], phase[2]


@kernel
def _inertial_axes(orbits: Orbits, side: int, p: float, q: float) -> Matrix:
    rows = orbits.axes[side]
    ric = _vector(rows[0]), _vector(rows[1]), _vector(rows[2])
    f, g, w = equinoctial_axes(p, q)
    return apply_transposed(ric, f), apply_transposed(ric, g), apply_transposed(ric, w)


@routine
def linearise(orbits: Orbits, side: int, time_s: float) -> tuple[Vector, Vector]:
    """An object's inertial state under its present errors; and its `slopes` are filled."""
    elements = _elements(orbits, side)
    p, q = elements[3], elements[4]
    axes, planar = _inertial_axes(orbits, side, p, q), in_plane(elements, time_s)
    (x, y, vx, vy), turn = planar.state, 2 / (1 + p**2 + q**2)
    for error in range(orbits.counts[side]):
        (log_motion, k, h), (dp, dq, longitude) = state_vectors(orbits.root[side, error])
        moved = plus((0.0, 0.0, 0.0, 0.0), planar.by_log_motion, log_motion)
        moved = plus(plus(moved, planar.by_k, k), planar.by_h, h)
        dx, dy, dvx, dvy = plus(moved, planar.by_longitude, longitude)
        about_f, about_g, about_w = scale((dq, dp, p * dq - q * dp), turn)
        shift = dx - about_w * y, dy + about_w * x, about_f * y - about_g * x
        kick = dvx - about_w * vy, dvy + about_w * vx, about_f * vy - about_g * vx
        slopes = apply_transposed(axes, shift) + apply_transposed(axes, kick)
        _put(orbits.slopes[side, error], slopes)
    return combine(axes[0], x, axes[1], y), combine(axes[0], vx, axes[1], vy)
