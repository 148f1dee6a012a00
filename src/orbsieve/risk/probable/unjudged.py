"""The objects for which an empty list of probable encounters means nothing.

The larger an object's errors, the thinner its probability is spread. From some size on, not even a
pass straight through its nominal position reaches the limit, so it looks safe for being unknown.
"""

from typing import NamedTuple

import numpy as np

from orbsieve.risk.probable.region import Probable
from orbsieve.support.arrays import Floats, Ints
from orbsieve.trajectory.tables.covariance import interpolate_covariances
from orbsieve.trajectory.trajectories import Trajectories

STEP_S, MOST_STEPS = 3 * 3600.0, 64


class Unjudged(NamedTuple):
    index: int  # type: ignore[assignment]
    from_s: float
    to_s: float


def unjudged(region: Probable, trajectories: Trajectories) -> list[Unjudged]:
    """From the first to the last time, widened to a step, at which each object cannot be judged.

    The test is a direct hit at right angles, by a perfectly known object of its own size or the
    median one, whichever is larger.
    """
    duration_s = region.window.duration_s
    times_s = np.linspace(0, duration_s, min(int(duration_s / STEP_S), MOST_STEPS) + 2)
    objects = np.unique(trajectories.spans["object"]).astype(np.int64)
    if not len(objects):
        return []
    own_km = region.radii_km[objects, None]
    radius_km = own_km + np.maximum(own_km, np.median(region.radii_km))
    radial_km, in_track_km, cross_km = _sigmas_km(region, trajectories, objects, times_s)
    area_km2 = radial_km * np.sqrt((in_track_km**2 + cross_km**2) / 2)
    lost = ~(radius_km**2 >= 2 * area_km2 * region.limit)  # also where there is no covariance
    rows = np.flatnonzero(lost.any(axis=1))
    from_s = times_s[(lost[rows].argmax(axis=1) - 1).clip(0)]
    to_s = times_s[::-1][(lost[rows, ::-1].argmax(axis=1) - 1).clip(0)]
    return list(map(Unjudged, objects[rows].tolist(), from_s.tolist(), to_s.tolist()))


def _sigmas_km(
    region: Probable, trajectories: Trajectories, objects: Ints, times_s: Floats
) -> Floats:
    """`[axis, object, time]`; NaN where there is no covariance, and 0 where there is no state."""
    catalog, times_us = region.catalog, region.window.start_us + (times_s * 1e6).astype(np.int64)
    sigmas_km = np.full((len(objects), len(times_s), 3), np.nan)
    if region.model:
        five = region.model.sigmas_km(catalog, objects[:, None], times_us)
        np.square(five, out=five)
        for axis, (at_node, at_apex) in enumerate(((0, 1), (2, 2), (3, 4))):
            sigmas_km[..., axis] = np.sqrt((five[..., at_node] + five[..., at_apex]) / 2)
    for row in np.flatnonzero(objects >= len(catalog.elements)):
        ephemeris = catalog.ephemerides[objects[row] - len(catalog.elements)]
        usable_us = np.reshape([segment.usable_us for segment in ephemeris.segments], (-1, 2, 1))
        exists = ((usable_us[:, 0] <= times_us) & (times_us <= usable_us[:, 1])).any(axis=0)
        sigmas_km[row, ~exists], steps = 0.0, np.flatnonzero(exists)
        if ephemeris.has_covariance and len(steps):
            states = trajectories.states(objects[row], times_s[steps])
            wanted = [(ephemeris, np.arange(len(steps)))]
            ric = interpolate_covariances(wanted, times_us[steps], states).ric
            given = np.sqrt(np.abs(ric.diagonal(axis1=1, axis2=2)[:, :3]))
            sigmas_km[row, steps] = np.where(np.isnan(given), sigmas_km[row, steps], given)
    return sigmas_km.transpose(2, 0, 1)
