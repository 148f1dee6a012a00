"""When a catalogue was current, and how far a window is from that."""

from collections.abc import Sequence

import numpy as np

from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.history.timeline import Timeline
from orbsieve.support.arrays import Ints
from orbsieve.support.times import DAY_US, HOUR_US, Window, to_us

STALE_DAYS = 14  # SGP4 errs by a kilometre or more for each day from the epoch
RENEWAL_US = 3 * DAY_US  # most of a catalogue is renewed daily, and nearly all within this time


def current_hour_us(epochs_us: Ints) -> int:
    """The hour of the last general renewal, which neither old sets nor stray ones move.

    That is the last three days with a third as many epochs as the fullest, and more than one.
    """
    ordered_us = np.sort(epochs_us)
    ends = np.searchsorted(ordered_us, ordered_us + RENEWAL_US, "right")
    counts = ends - np.arange(len(ends))
    last = np.flatnonzero(counts >= max(counts.max() / 3, min(counts.max(), 2)))[-1]
    current_us = np.quantile(ordered_us[: ends[last]], 0.9, method="higher")
    return int(max(current_us, ordered_us[last])) // HOUR_US * HOUR_US


def first_overlap_us(ephemerides: Sequence[Ephemeris]) -> int:
    """The second start among the ephemerides that are not over when the median one begins."""
    starts_us = np.array([e.segments[0].usable_us[0] for e in ephemerides])
    ends_us = np.array([e.segments[-1].usable_us[1] for e in ephemerides])
    current = ends_us >= np.quantile(starts_us, 0.5, method="higher")
    return int(np.sort(starts_us[current])[:2][-1])


def age_warning(timeline: Timeline, window: Window) -> str | None:
    """What to tell the user if the typical element set in force is weeks from its epoch."""
    objects = np.arange(len(timeline.first) - 1)
    if not len(objects):
        return None
    start_age_days, end_age_days = (
        (time_us - timeline.epochs_us[timeline.legs_at(objects, time_us)]) / DAY_US
        for time_us in (window.start_us, to_us(window.end))
    )
    gap_days = np.median(np.minimum(start_age_days, end_age_days).clip(0))
    lead_days = np.median(-np.maximum(start_age_days, end_age_days))
    reach_days = np.median(np.maximum(np.abs(start_age_days), np.abs(end_age_days)))
    if gap_days > STALE_DAYS:
        distance = f"are {gap_days:,.0f} days before the window"
    elif lead_days > STALE_DAYS:
        distance = f"are {lead_days:,.0f} days after the window"
    elif reach_days > 2 * STALE_DAYS:
        distance = f"are {reach_days:,.0f} days from the far end of the window"
    else:
        return None
    return (
        f"the epochs of the elements {distance} (median); SGP4 errs by kilometres for each "
        "day, so the approaches found that far away are not real ones"
    )
