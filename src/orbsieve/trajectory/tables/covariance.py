"""The covariance of an ephemeris between the times at which it is given.

Along the orbit's own axes a covariance changes slowly, whereas in TEME its long axis swings round
with the object. So it is blended there, linearly, which also keeps it positive semidefinite.
"""

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.earth.frames import for_states, ric_axes, transform
from orbsieve.support.arrays import Floats, Ints
from orbsieve.trajectory.tables.packed import segment_states


def covariances_teme(ephemeris: Ephemeris, times_us: ArrayLike) -> Floats:
    """Covariances [n, 6, 6] in km and km/s; NaN outside the times that one segment's span."""
    wanted_us = np.asarray(times_us, dtype=np.int64)
    matrices = np.full((len(wanted_us), 6, 6), np.nan)
    for segment in ephemeris.segments:
        if segment.covariances:
            start_us = max(segment.usable_us[0], segment.covariances[0].time_us)
            end_us = min(segment.usable_us[1], segment.covariances[-1].time_us)
            inside = (start_us <= wanted_us) & (wanted_us <= end_us)
            if inside.any():
                matrices[inside] = _blend(segment, wanted_us[inside])
    return matrices


def _blend(segment: Segment, times_us: Ints) -> Floats:
    given_us = np.array([covariance.time_us for covariance in segment.covariances])
    before = np.searchsorted(given_us, times_us, side="right") - 1
    after = np.minimum(before + 1, len(given_us) - 1)
    share = (times_us - given_us[before]) / np.maximum(given_us[after] - given_us[before], 1)

    states = segment_states(segment, np.concatenate([given_us, times_us]))
    given_ric = _along_ric(segment, states[: len(given_us)])
    blended = given_ric[before] + share[:, None, None] * (given_ric[after] - given_ric[before])
    return transform(for_states(ric_axes(states[len(given_us) :]).mT), blended)


def _along_ric(segment: Segment, states: Floats) -> Floats:
    """The segment's covariances, given the states at their times."""
    axes = np.array([covariance.axes for covariance in segment.covariances])
    ric = ric_axes(states)
    tangent = states[:, 3:] / np.linalg.norm(states[:, 3:], axis=1, keepdims=True)
    tnw = np.stack([tangent, np.cross(ric[:, 2], tangent), ric[:, 2]], axis=1)
    to_ric = np.select(
        [(axes == "TEME")[:, None, None], (axes == "TNW")[:, None, None]],
        [ric, ric @ tnw.mT],
        np.eye(3),
    )
    matrices = np.array([covariance.matrix for covariance in segment.covariances])
    return transform(for_states(to_ric), matrices)
