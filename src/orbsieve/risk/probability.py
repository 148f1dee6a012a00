"""`collision_probability`: from states and covariances to the probability and its caveats."""

from numbers import Integral
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.ccsds.cdm.radius import MAX_RADIUS_M, MIN_RADIUS_M
from orbsieve.risk.pc2d.probability import probability_2d
from orbsieve.risk.pc3d.probability import probability_3d
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.errors import OptionError

FARTHEST_KM = 1.5e6  # nothing orbits the Earth beyond its Hill sphere
ASYMMETRY = 1e-4  # of a correlation: more than printing a matrix to six digits leaves


class Probability(NamedTuple):
    """Each field has the shape of the events: a NumPy scalar for one, an array for many."""

    pc: Floats
    """The 2-D probability at the exact closest approach; NaN without relative velocity."""
    pc_doubtful: Bools
    """Whether the encounter is too slow, or its uncertainty too long, for `pc` to be trusted."""
    pc_3d: Floats
    """Where `pc` is doubtful, the probability along the curved orbits; otherwise NaN."""
    pc_mended: Bools
    """Whether a covariance was not positive definite, and had to be remediated."""


def collision_probability(
    state_1: ArrayLike,
    covariance_1: ArrayLike,
    state_2: ArrayLike,
    covariance_2: ArrayLike,
    hbr_m: ArrayLike,
    *,
    covariance_frame: Literal["inertial", "ric"] = "inertial",
    max_3d: int | None = None,
) -> Probability:
    """The probability that two objects collide, for one encounter or for arrays of them.

    Args:
        state_1: Position and velocity near the closest approach, `[..., 6]`, in km and km/s, in
            an inertial frame centred on the Earth.
        covariance_1: Of that state, `[..., 6, 6]`, or of the position alone, `[..., 3, 3]`, in
            the same units.
        state_2: The other object's, at the same time and in the same frame.
        covariance_2: The other object's.
        hbr_m: The combined hard-body radius, in metres.
        covariance_frame: `"ric"` if each covariance is along its own object's radial, in-track
            and cross-track axes, as in a CDM.
        max_3d: How many of the events for which the 2-D method is not valid get `pc_3d`, the
            closest for their size first. By default all do.

    Returns:
        `pc`, `pc_doubtful`, `pc_3d` and `pc_mended`, in the shape to which the arguments' leading
        dimensions broadcast.

    Raises:
        OptionError: An argument has the wrong shape or unit, or is not finite or not symmetric.

    Example:
        >>> first, second = [7000.0, 0, 0, 0, 7.546, 0], [7000.2, 0, 0, 0, 0, 7.546]
        >>> covariance = [[0.05**2, 0, 0], [0, 0.5**2, 0], [0, 0, 0.03**2]]
        >>> found = orbsieve.collision_probability(
        ...     first, covariance, second, covariance, hbr_m=10, covariance_frame="ric"
        ... )
        >>> print(f"{found.pc:.1e}", found.pc_doubtful)
        2.6e-05 False
    """
    if covariance_frame not in ("inertial", "ric"):
        raise OptionError(f"covariance_frame must be inertial or ric, not {covariance_frame!r}")
    if max_3d is not None and not (isinstance(max_3d, Integral) and max_3d >= 0):
        raise OptionError(f"max_3d must be a whole number from 0 on, or None, not {max_3d!r}")
    in_ric = covariance_frame == "ric"
    shape, states, covariances, radii_km = _as_rows(
        [_state("state_1", state_1), _state("state_2", state_2)],
        [_covariance("covariance_1", covariance_1), _covariance("covariance_2", covariance_2)],
        _radius_km(hbr_m),
    )
    pc_2d = probability_2d(states, covariances, radii_km, in_ric=in_ric)
    pc_3d = np.full(len(states), np.nan)
    rows = _closest_first(np.flatnonzero(pc_2d.invalid), states, radii_km)[:max_3d]
    pc_3d[rows] = probability_3d(states[rows], covariances[rows], radii_km[rows], in_ric=in_ric).pc
    columns = (pc_2d.pc, pc_2d.invalid, pc_3d, pc_2d.remediated)
    return Probability._make(column.reshape(shape)[()] for column in columns)


def _closest_first(rows: Ints, states: Floats, radii_km: Floats) -> Ints:
    """The rows by miss distance over radius, since a `pc` that is not valid is no guide.

    Objects in the very same place share one element set, being docked, and come last.
    """
    miss_km = np.linalg.norm(states[rows, 1, :3] - states[rows, 0, :3], axis=1)
    order = np.argsort(np.where(miss_km > 0, miss_km / radii_km[rows], np.inf), kind="stable")
    return rows[order]


def _numbers(name: str, value: ArrayLike) -> Floats:
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise OptionError(f"{name} must be an array of numbers") from None
    if not np.isfinite(array).all():
        where = np.argwhere(~np.isfinite(array))[0].tolist()
        raise OptionError(f"{name}{where or ''} is not a finite number")
    return array


def _state(name: str, value: ArrayLike) -> Floats:
    state = _numbers(name, value)
    if state.shape[-1:] != (6,):
        raise OptionError(f"{name} must have the shape [..., 6], not {list(state.shape)}")
    if np.abs(state).max(initial=0) > FARTHEST_KM:
        raise OptionError(f"{name} is beyond any Earth orbit; give it in km and km/s, not metres")
    return state


def _covariance(name: str, value: ArrayLike) -> Floats:
    matrix = _numbers(name, value)
    if matrix.shape[-2:] not in ((3, 3), (6, 6)):
        shape = list(matrix.shape)
        raise OptionError(f"{name} must have the shape [..., 3, 3] or [..., 6, 6], not {shape}")
    for i, j in ((0, 1), (0, 2), (1, 2)):
        scale = np.abs(matrix[..., i, i]) + np.abs(matrix[..., j, j])
        if (np.abs(matrix[..., i, j] - matrix[..., j, i]) > ASYMMETRY * scale).any():
            raise OptionError(f"{name} is not symmetric; fill in both triangles")
    return matrix


def _radius_km(hbr_m: ArrayLike) -> Floats:
    radius_m = _numbers("hbr_m", hbr_m)
    if ((radius_m < MIN_RADIUS_M) | (radius_m > MAX_RADIUS_M)).any():
        raise OptionError(f"hbr_m must be from {MIN_RADIUS_M:g} to {MAX_RADIUS_M:,g} metres")
    return radius_m / 1000


def _as_rows(
    states: list[Floats], covariances: list[Floats], radii_km: Floats
) -> tuple[tuple[int, ...], Floats, Floats, Floats]:
    """The events' shape, and the arrays as the kernel takes them."""
    shapes = [*(s.shape[:-1] for s in states), *(c.shape[:-2] for c in covariances), radii_km.shape]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise OptionError(f"the arguments differ in their number of events: {shapes}") from None
    size = max(covariance.shape[-1] for covariance in covariances)
    state_rows, covariance_rows = np.empty((*shape, 2, 6)), np.zeros((*shape, 2, size, size))
    for side, (state, covariance) in enumerate(zip(states, covariances, strict=True)):
        given = covariance.shape[-1]
        state_rows[..., side, :] = state
        covariance_rows[..., side, :given, :given] = covariance
    return (
        shape,
        state_rows.reshape(-1, 2, 6),
        covariance_rows.reshape(-1, 2, size, size),
        np.broadcast_to(radii_km, shape).flatten(),
    )
