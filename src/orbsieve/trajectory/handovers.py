"""Ephemerides that jump, as where one file takes over from another that it disagrees with.

Each side of a jump is a leg, like an element set in its turn, so that a pass there is not lost.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.catalog.history.timeline import FOREVER_US
from orbsieve.earth.gravity import coast, turns_rad
from orbsieve.support.arrays import Floats
from orbsieve.support.times import Window, to_us
from orbsieve.trajectory.legs import OVERLAP_S, Turns
from orbsieve.trajectory.tables.packed import Tables, segment_states

JUMP_KM = 0.002  # rounding to the metre stays below this


class _Jump(NamedTuple):
    place: int  # of the segment after it
    time_us: int
    before: Floats
    after: Floats


def legs_of(ephemerides: Sequence[Ephemeris], window: Window) -> tuple[list[Ephemeris], Turns]:
    """An ephemeris for each leg, which coasts on a little beyond its turn; and those turns."""
    legs, rows = [], []
    for index, whole in enumerate(ephemerides):
        for first, last in pairwise([None, *_jumps(whole, window), None]):
            own = whole.segments[first.place if first else 0 : last.place if last else None]
            lead = [_coasting(first.time_us, first.after, -OVERLAP_S)] if first else []
            trail = [_coasting(last.time_us, last.before, OVERLAP_S)] if last else []
            legs.append(replace(whole, segments=(*lead, *own, *trail)) if first or last else whole)
            rows.append(
                (
                    index,
                    first.time_us if first else -FOREVER_US,
                    last.time_us if last else FOREVER_US,
                )
            )
    objects, from_us, until_us = np.array(rows, np.int64).reshape(-1, 3).T
    return legs, Turns.between(objects, from_us, until_us, window)


def joined_tables(tables: Tables, turns: Turns) -> Tables:
    """From a row for each leg to one for each object. The knots are shared."""
    legs = np.repeat(np.arange(len(turns.objects)), np.diff(tables.first_segment))
    segments = tables.segments.copy()
    segments["start_s"] = np.maximum(segments["start_s"], turns.from_s[legs])
    segments["end_s"] = np.minimum(segments["end_s"], turns.to_s[legs])
    is_cut = segments != tables.segments
    kept = ~is_cut | (segments["start_s"] < segments["end_s"])
    objects = np.arange(turns.objects.max(initial=-1) + 2)
    first_segment = np.searchsorted(turns.objects[legs[kept]], objects)
    return tables._replace(first_segment=first_segment, segments=segments[kept])


def _jumps(ephemeris: Ephemeris, window: Window) -> Iterator[_Jump]:
    for place, (earlier, later) in enumerate(pairwise(ephemeris.segments), 1):
        time_us = int(later.usable_us[0])
        if earlier.usable_us[1] == time_us and window.start_us < time_us < to_us(window.end):
            before, after = (_state_at(segment, time_us) for segment in (earlier, later))
            if np.linalg.norm(after[:3] - before[:3]) > JUMP_KM:
                yield _Jump(place, time_us, before, after)


def _state_at(segment: Segment, time_us: int) -> Floats:
    row = int(np.searchsorted(segment.times_us, time_us))
    if time_us in segment.times_us[row : row + 1]:
        return np.array(segment.states[row : row + 1])[0]  # type: ignore[no-any-return]
    return segment_states(segment, np.array([time_us]))[0]  # type: ignore[no-any-return]


def _coasting(time_us: int, state: Floats, duration_s: float) -> Segment:
    """From a state, forward or back."""
    offsets_s = np.sort([0.0, duration_s])
    states = np.array([state, state])
    states = coast(states, offsets_s, turns_rad(offsets_s, states)[0])
    times_us = time_us + np.rint(offsets_s * 1e6).astype(np.int64)
    return Segment(times_us, states, (int(times_us[0]), int(times_us[1])))
