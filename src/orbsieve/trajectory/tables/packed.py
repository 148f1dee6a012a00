"""Tabulated trajectories, packed for kernels. `hermite` has the method of interpolation."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.vectors import Vector
from orbsieve.support.arrays import Floats, Ints, Records, Singles
from orbsieve.support.times import Window
from orbsieve.trajectory.tables.hermite import REACH, TERMS, fit_corrections

EDGE_S = 1e-6  # times are kept to the microsecond, so this close to a segment is inside it

SEGMENT = np.dtype(
    [("start_s", np.float64), ("end_s", np.float64), ("first", np.int64), ("last", np.int64)]
)
"""The usable part of a segment, and its first and last knot."""


class Tables(NamedTuple):
    first_segment: Ints  # a row's segments run from its entry up to the next one
    segments: Records
    knots: Floats  # [n, 4]: time_s and the position in km
    corrections_km: (
        Singles  # [n, 3, TERMS]: how the path leaves the chord from each knot to the next
    )


def pack_tables(ephemerides: Sequence[Ephemeris], window: Window) -> Tables:
    """One row for each ephemeris, holding what the window needs of it."""
    first_segment, segments, count = [0], [], 0
    knots, corrections_km = [np.empty((0, 4))], [np.empty((0, 3, TERMS), np.float32)]
    for ephemeris in ephemerides:
        for segment in ephemeris.segments:
            times_s, states = _cut(segment, window)
            if len(times_s) < 2:
                continue
            new_knots, new_corrections_km = fit_corrections(times_s, states)
            start_s, end_s = ((end_us - window.start_us) / 1e6 for end_us in segment.usable_us)
            usable_s = max(start_s, times_s[0]), min(end_s, times_s[-1])
            segments.append((*usable_s, count, count + len(new_knots) - 1))
            knots.append(new_knots)
            corrections_km.append(new_corrections_km)
            count += len(new_knots)
        first_segment.append(len(segments))
    return Tables(
        np.array(first_segment, np.int64),
        np.array(segments, SEGMENT),
        np.concatenate(knots),
        np.concatenate(corrections_km),
    )


def segment_states(segment: Segment, times_us: Ints) -> Floats:
    """States [n, 6] at times within the segment's table, usable or not."""
    times_s = (segment.times_us - segment.times_us[0]) / 1e6
    knots, corrections_km = fit_corrections(times_s, segment.states_teme)
    whole = np.array([(0, times_s[-1], 0, len(knots) - 1)], SEGMENT)
    tables = Tables(np.array([0, 1], np.int64), whole, knots, corrections_km)
    states = np.empty((len(times_us), 6))
    _fill_states(tables, 0, (times_us - segment.times_us[0]) / 1e6, states)
    return states


def _cut(segment: Segment, window: Window) -> tuple[Floats, Floats]:
    """The times and states that bear on the window."""
    start_s, end_s = ((end_us - window.start_us) / 1e6 for end_us in segment.usable_us)
    if end_s < 0 or start_s > window.duration_s:
        return np.empty(0), np.empty((0, 6))
    times_s = (segment.times_us - window.start_us) / 1e6
    first, last = np.searchsorted(times_s, [max(start_s, 0), min(end_s, window.duration_s)])
    kept = slice(max(first - 1 - REACH, 0), last + 1 + REACH)
    return times_s[kept], segment.states_teme[kept]


@compiled
def _fill_states(tables: Tables, row: int, times_s: Floats, states: Floats) -> None:
    for i in range(len(times_s)):
        position, velocity = table_state(tables, row, times_s[i])
        for axis in range(3):
            states[i, axis], states[i, axis + 3] = position[axis], velocity[axis]


@routine
def table_state(tables: Tables, row: int, time_s: float) -> tuple[Vector, Vector]:
    """Position and its rate of change in TEME; NaN where the row has no segment.

    Where two segments meet, the later one answers.
    """
    knot = _knot_before(tables, row, time_s)
    if knot < 0:
        nowhere = math.nan, math.nan, math.nan
        return nowhere, nowhere
    half_s = (tables.knots[knot + 1, 0] - tables.knots[knot, 0]) / 2
    u = (time_s - tables.knots[knot, 0]) / half_s - 1
    x, dx = _coordinate(tables, knot, 0, u)
    y, dy = _coordinate(tables, knot, 1, u)
    z, dz = _coordinate(tables, knot, 2, u)
    return (x, y, z), (dx / half_s, dy / half_s, dz / half_s)


@kernel
def _knot_before(tables: Tables, row: int, time_s: float) -> int:
    """The knot that opens the interval around this time, or -1."""
    first, end = tables.first_segment[row], tables.first_segment[row + 1]
    if first == end:
        return -1
    while end - first > 1:
        middle = (first + end) // 2
        if tables.segments[middle]["start_s"] <= time_s:
            first = middle
        elif tables.segments[middle - 1]["end_s"] + EDGE_S < time_s:
            first = middle  # in the gap before it, or on its very edge
        else:
            end = middle
    segment = tables.segments[first]
    if not segment["start_s"] - EDGE_S <= time_s <= segment["end_s"] + EDGE_S:
        return -1
    low: int = segment["first"]
    high = segment["last"]
    while high - low > 1:
        middle = (low + high) // 2
        if tables.knots[middle, 0] <= time_s:
            low = middle
        else:
            high = middle
    return low


@kernel
def _coordinate(tables: Tables, knot: int, axis: int, u: float) -> tuple[float, float]:
    """The chord plus (1 - u²) times a polynomial, for u from -1 to 1, and its derivative by u."""
    correction = slope = 0.0
    for power in range(TERMS - 1, -1, -1):
        slope = slope * u + correction
        correction = correction * u + float(tables.corrections_km[knot, axis, power])
    start_km = tables.knots[knot, axis + 1]
    half_km = (tables.knots[knot + 1, axis + 1] - start_km) / 2
    arch = 1 - u * u
    return start_km + half_km * (
        u + 1
    ) + arch * correction, half_km + arch * slope - 2 * u * correction
