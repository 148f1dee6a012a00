"""Tables that run across a leap second.

orbsieve counts time on the UTC calendar, as SGP4 does, and that has no room for a leap second. On
it, a true trajectory jumps at midnight by one second's flight. So a table is interpolated in atomic
time and shown as two segments, each with the offset that holds on its side of midnight.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from orbsieve.catalog.ephemerides.covariances import Covariances
from orbsieve.catalog.ephemerides.model import Segment
from orbsieve.earth.gravity import MAX_TURN_RAD, coast, turns_rad
from orbsieve.earth.leap_seconds import tai_to_utc_us, utc_to_tai_us
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.times import DAY_US

LEAP_WARNING = (
    "an ephemeris runs across a leap second; a pass within that second is given a time up to a "
    "second before or after it"
)


def ignores_leap_second(tai_us: Ints, states: Floats) -> bool:
    """Whether the states run on across a leap second as if there were none, as SGP4's do."""
    utc_us = tai_to_utc_us(tai_us)
    for step in np.flatnonzero(np.diff(tai_us - utc_us))[:1]:
        steps_s = np.array(
            [(times_us[step + 1] - times_us[step]) / 1e6 for times_us in (utc_us, tai_us)]
        )
        turn_rad = turns_rad(np.array([0, steps_s[1]]), states[step : step + 2])[0]
        if steps_s[0] >= 0 and turn_rad <= 2 * MAX_TURN_RAD:
            reached = coast(states[[step, step]], steps_s, turn_rad)
            calendar_km, atomic_km = np.linalg.norm(reached[:, :3] - states[step + 1, :3], axis=1)
            return bool(calendar_km < atomic_km)
    return False


def on_calendar(segment: Segment) -> Iterator[Segment]:
    """A segment whose times are TAI, as one in UTC for each stretch between leap seconds."""
    first_us, last_us = segment.usable_us
    start_us, stop_us = tai_to_utc_us(np.array([first_us, last_us])).tolist()
    midnights_us = np.arange(start_us // DAY_US, stop_us // DAY_US + 1) * DAY_US
    offsets_us = utc_to_tai_us(midnights_us) - midnights_us
    for offset_us in np.unique(offsets_us).tolist():
        days_us = midnights_us[offsets_us == offset_us]
        usable_us = (
            max(first_us - offset_us, int(days_us[0])),
            min(last_us - offset_us, int(days_us[-1]) + DAY_US),
        )
        if usable_us[0] < usable_us[1]:
            yield replace(_retimed(segment, partial(np.add, -offset_us)), usable_us=usable_us)


def as_utc(segment: Segment) -> Segment:
    """A segment that ignores leap seconds, back on the calendar that it was made on."""
    start_us, stop_us = tai_to_utc_us(np.array(segment.usable_us)).tolist()
    return replace(_retimed(segment, tai_to_utc_us), usable_us=(start_us, stop_us))


def _retimed(segment: Segment, convert: Callable[[Ints], Ints]) -> Segment:
    times_us = convert(segment.times_us)
    runs = []
    for run in segment.covariances.runs:
        # Most files have a covariance with each state, and one array of times serves both.
        shared = np.array_equal(run.times_us, segment.times_us)
        runs.append(run._replace(times_us=times_us if shared else convert(run.times_us)))
    return replace(segment, times_us=times_us, covariances=Covariances(tuple(runs)))
