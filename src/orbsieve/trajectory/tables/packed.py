"""Tabulated trajectories, packed for kernels. `hermite` has the method of interpolation."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.earth.gravity import divide_steps
from orbsieve.kernels.jit import compiled, kernel, routine
from orbsieve.kernels.vectors import Vector
from orbsieve.support.arrays import Floats, Ints, Records, Singles
from orbsieve.support.ordered import in_order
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
    corrections_km: Singles  # [n, 3, TERMS]: how the path leaves the chord to the next knot


class _Piece(NamedTuple):
    """The states of a segment that bear on some stretch of time."""

    segment: Segment
    rows: slice
    zero_us: int  # from which its times are counted

    @classmethod
    def around(cls, segment: Segment, start_us: int, stop_us: int, zero_us: int) -> "_Piece":
        first, last = np.searchsorted(segment.times_us, [start_us, stop_us]).tolist()
        return cls(segment, slice(max(first - 1 - REACH, 0), last + 2 + REACH), zero_us)

    def table(self) -> tuple[Floats, Floats]:
        """Its times and states, with more of them where the steps are long."""
        times_s = (self.segment.times_us[self.rows] - self.zero_us) / 1e6
        return divide_steps(times_s, np.asarray(self.segment.states[self.rows]))


def pack_tables(
    ephemerides: Sequence[Ephemeris], window: Window, threads: int | None = None
) -> Tables:
    """One row for each ephemeris, holding what the window needs of it.

    The knots are counted first and then fitted in place, since there may be gigabytes of them.
    """
    rows = [_pieces(ephemeris, window) for ephemeris in ephemerides]
    pieces = [piece for row in rows for piece in row]
    counts = np.array(
        list(in_order(lambda piece: len(piece.table()[0]), pieces, threads)), np.int64
    )
    segments = np.empty(len(pieces), SEGMENT)
    segments["last"] = np.cumsum(counts) - 1
    segments["first"] = segments["last"] + 1 - counts
    first_segment = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    tables = _empty_tables(first_segment, segments, counts.sum())
    for _ in in_order(lambda k: _fill(tables, k, pieces[k]), range(len(pieces)), threads):
        pass
    return tables


def segment_states(segment: Segment, times_us: Ints) -> Floats:
    """States [n, 6] at times within the segment's table, usable or not."""
    states = np.empty((len(times_us), 6))
    if len(times_us):
        piece = _Piece.around(segment, times_us.min(), times_us.max(), segment.times_us[0])
        knots_s, knot_states = piece.table()
        times_s = (times_us - piece.zero_us) / 1e6
        whole = np.array([(knots_s[0], knots_s[-1], 0, len(knots_s) - 1)], SEGMENT)
        tables = _empty_tables(np.array([0, 1], np.int64), whole, len(knots_s))
        wanted = np.zeros(len(knots_s), bool)
        wanted[np.searchsorted(knots_s[1:-1], times_s, side="right")] = True
        tables.knots[:, 0], tables.knots[:, 1:] = knots_s, knot_states[:, :3]
        fit_corrections(knots_s, knot_states, wanted, tables.corrections_km)
        _fill_states(tables, 0, times_s, states)
    return states


def _pieces(ephemeris: Ephemeris, window: Window) -> list[_Piece]:
    start_us, stop_us = window.start_us, window.start_us + math.ceil(window.duration_s * 1e6)
    return [
        _Piece.around(segment, max(first_us, start_us), min(last_us, stop_us), start_us)
        for segment in ephemeris.segments
        for first_us, last_us in [segment.usable_us]
        if first_us <= stop_us and start_us <= last_us and len(segment.times_us) > 1
    ]


def _empty_tables(first_segment: Ints, segments: Records, knots: int) -> Tables:
    corrections_km = np.zeros((knots, 3, TERMS), np.float32)
    return Tables(first_segment, segments, np.empty((knots, 4)), corrections_km)


def _fill(tables: Tables, place: int, piece: _Piece) -> None:
    times_s, states = piece.table()
    entry = tables.segments[place]
    start_s, end_s = ((end_us - piece.zero_us) / 1e6 for end_us in piece.segment.usable_us)
    entry["start_s"], entry["end_s"] = max(start_s, times_s[0]), min(end_s, times_s[-1])
    own = slice(entry["first"], entry["last"] + 1)
    tables.knots[own, 0], tables.knots[own, 1:] = times_s, states[:, :3]
    fit_corrections(times_s, states, np.ones(len(times_s), bool), tables.corrections_km[own])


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
    # Most tables have even steps, and in a large one each halving would miss the cache.
    share = (time_s - tables.knots[low, 0]) / (tables.knots[high, 0] - tables.knots[low, 0])
    guess = min(max(low + int(share * (high - low)), low), high - 1)
    if tables.knots[guess, 0] <= time_s < tables.knots[guess + 1, 0]:
        return guess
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
