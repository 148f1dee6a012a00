"""The covariance of an ephemeris between the times at which it is given.

The two neighbours are carried to the wanted time by the dynamics and blended there, linearly,
which keeps the result positive semidefinite. Some covariances were never propagated: fixed or
growing sigmas, or those of the position alone. They are held along the orbit's own axes instead.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.ccsds.cdm.model import UNKNOWN_SIGMA_KM
from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.earth.frames import for_states, ric_axes, transform
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.trajectory.tables.packed import segment_states
from orbsieve.trajectory.tables.transition import transitions

ROWS_AT_ONCE = 4096
UNCORRELATED = 1e-3
SAME = 1e-4  # a relative difference of two covariances that printing may leave
UNEXPLAINED = 1.0  # the relative difference at which one variance is three times the other
FAR_RAD = 0.5  # along the orbit: beyond it, only the dynamics can say what lies between


class Interpolated(NamedTuple):
    """By time, along the radial, in-track and cross-track axes; NaN where there is none."""

    ric: Floats  # [n, 6, 6], in km and km/s
    leanings: Floats  # [n, 2, 3, 3]: the position's, had the blend leant toward either neighbour
    coarse: Bools  # the neighbours are too far apart to say anything of the time between

    @classmethod
    def blank(cls, count: int) -> "Interpolated":
        shapes = (count, 6, 6), (count, 2, 3, 3)
        return cls(np.full(shapes[0], np.nan), np.full(shapes[1], np.nan), np.zeros(count, bool))


class _Neighbours(NamedTuple):
    """The given covariances before and after some times, along the second axis."""

    rows: Ints
    offsets_s: Floats
    states_teme: Floats
    transitions: Floats  # from the wanted time to theirs
    matrices_teme: Floats


def interpolate_covariances(
    wanted: Iterable[tuple[Ephemeris, Ints]], times_us: Ints, states_teme: Floats
) -> Interpolated:
    """Each ephemeris comes with its rows of the times and states. Only neighbours are touched."""
    found = Interpolated.blank(len(times_us))
    parts = (
        _neighbours(segment, rows[inside], times_us, states_teme)
        for ephemeris, rows in wanted
        for segment, inside in _covering(ephemeris, times_us[rows])
    )
    for neighbours in _gathered(parts):
        blended = _blend(neighbours, states_teme[neighbours.rows])
        for column, values in zip(found, blended, strict=True):
            column[neighbours.rows] = values
    return found


def covariances_teme(ephemeris: Ephemeris, times_us: ArrayLike) -> Floats:
    """Covariances [n, 6, 6] in km and km/s; NaN outside the times that one segment's span."""
    wanted_us = np.asarray(times_us, dtype=np.int64)
    states = np.full((len(wanted_us), 6), np.nan)
    for segment, inside in _covering(ephemeris, wanted_us):
        states[inside] = segment_states(segment, wanted_us[inside])
    found = interpolate_covariances([(ephemeris, np.arange(len(states)))], wanted_us, states)
    return transform(for_states(ric_axes(states).mT), found.ric)


def _covering(ephemeris: Ephemeris, times_us: Ints) -> Iterator[tuple[Segment, Bools]]:
    """Where two segments meet, the later one answers, as it does for the state."""
    left = np.ones(len(times_us), dtype=bool)
    for segment in reversed(ephemeris.segments):
        if len(given_us := segment.covariances.times_us):
            first_us, last_us = segment.usable_us
            start_us, end_us = max(first_us, given_us[0]), min(last_us, given_us[-1])
            if (inside := left & (start_us <= times_us) & (times_us <= end_us)).any():
                left &= ~inside
                yield segment, inside


def _neighbours(segment: Segment, rows: Ints, times_us: Ints, states_teme: Floats) -> _Neighbours:
    given_us, wanted_us = segment.covariances.times_us, times_us[rows]
    before = np.searchsorted(given_us, wanted_us, side="right") - 1
    places = np.column_stack([before, before + (given_us[before] < wanted_us)])
    offsets_s = (given_us[places] - wanted_us[:, None]) / 1e6
    states, flows = transitions(states_teme[rows].repeat(2, axis=0), offsets_s.ravel())
    matrices = segment.covariances.teme(places.ravel(), states)
    shape = (len(rows), 2, 6, 6)
    return _Neighbours(
        rows, offsets_s, states.reshape(shape[:3]), flows.reshape(shape), matrices.reshape(shape)
    )


def _gathered(parts: Iterable[_Neighbours]) -> Iterator[_Neighbours]:
    """Joined, since most segments have too few events to be worth a round of array operations."""
    waiting, count = [], 0
    for part in parts:
        waiting.append(part)
        if (count := count + len(part.rows)) >= ROWS_AT_ONCE:
            yield _Neighbours._make(map(np.concatenate, zip(*waiting, strict=True)))
            waiting, count = [], 0
    if waiting:
        yield _Neighbours._make(map(np.concatenate, zip(*waiting, strict=True)))


def _blend(given: _Neighbours, states_teme: Floats) -> Interpolated:
    held = transform(for_states(ric_axes(given.states_teme)), given.matrices_teme)
    to_ric = for_states(ric_axes(states_teme))[:, None]
    carried = transform(to_ric @ np.linalg.inv(given.transitions), given.matrices_teme)

    variances = np.abs(np.diagonal(held, axis1=-2, axis2=-1))
    limits = UNCORRELATED**2 * variances[..., None] * variances[..., None, :]
    held_mismatch, carried_mismatch = _mismatch(held), _mismatch(carried)
    correlated = np.triu(held**2 > limits, 1).any(axis=(1, 2, 3))
    propagated = correlated & (held_mismatch > SAME)
    has_velocity = (variances[..., 3:].max(axis=2) > 0).all(axis=1)
    carry = propagated & has_velocity & (carried_mismatch < 2 * held_mismatch)
    ends = np.where(carry[:, None, None, None], carried, held)
    # Where providers have no covariance, they write zeros or sigmas of ten Earth radii.
    widest_km2 = variances[..., :3].max(axis=2)
    ends[((widest_km2 == 0) | (widest_km2 > UNKNOWN_SIGMA_KM**2)).any(axis=1)] = np.nan

    step_s = given.offsets_s[:, 1] - given.offsets_s[:, 0]
    share = (-given.offsets_s[:, 0] / np.maximum(step_s, 1e-6))[:, None, None]
    change = ends[:, 1] - ends[:, 0]
    ric = ends[:, 0] + share * change
    lean = (np.minimum(share, 1 - share) * change)[:, :3, :3]
    lowest_km = np.linalg.norm(given.states_teme[..., :3], axis=2).min(axis=1)
    far_apart = step_s * np.sqrt(MU_KM3_S2 / lowest_km**3) > FAR_RAD
    leanings = np.stack([ric[:, :3, :3] - lean, ric[:, :3, :3] + lean], axis=1)
    explained = carry & (carried_mismatch < UNEXPLAINED)
    return Interpolated(ric, leanings, propagated & far_apart & ~explained)


def _mismatch(pairs: Floats) -> Floats:
    """How much two covariances of position differ, relative to their mean, in any direction."""
    first, second = np.nan_to_num(pairs[:, :, :3, :3]).swapaxes(0, 1)
    variances, axes = np.linalg.eigh((first + second) / 2)
    floor = 1e-12 * np.abs(variances).max(axis=1, keepdims=True) + 1e-30
    whitening = axes.mT / np.sqrt(np.abs(variances) + floor)[..., None]
    return np.asarray(np.linalg.norm(transform(whitening, second - first), axis=(1, 2)))
