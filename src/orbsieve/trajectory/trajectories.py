"""Every object's motion over one window: the truth that a screening is complete against."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.catalog.model import Catalog
from orbsieve.support.arrays import Floats, Records
from orbsieve.support.times import Window
from orbsieve.trajectory.lifetimes import CAUSES, Lifetimes, find_lifetimes
from orbsieve.trajectory.motion import Motion, evaluate
from orbsieve.trajectory.sgp4.jumps import GAP_S, find_jumps
from orbsieve.trajectory.sgp4.propagator import GOOD, Propagator, build_propagator
from orbsieve.trajectory.singularity import split_near_singularity
from orbsieve.trajectory.tables.packed import pack_tables

SPAN = np.dtype([("object", np.int32), ("start_s", np.float64), ("end_s", np.float64)])
"""A stretch of the window in which an object exists and its position is continuous."""


class Ending(NamedTuple):
    """The last good state of an element set, which may lie outside the window."""

    index: int  # type: ignore[assignment]
    time_s: float
    cause: str


class Uncovered(NamedTuple):
    """A part of the window that an ephemeris lacks, or in which SDP4 is singular."""

    index: int  # type: ignore[assignment]
    from_s: float
    to_s: float


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Objects are named by their catalogue index, and times are seconds from the window's start.

    `spans` is sorted by object and time. An ephemeris has one span for each segment. An element
    set has one, or none if it ends before the window, or several, at most a microsecond apart,
    if it jumps or shakes (see `jumps` and `singularity`).
    """

    window: Window
    count: int
    motion: Motion
    spans: Records
    endings: tuple[Ending, ...]
    uncovered: tuple[Uncovered, ...]

    @classmethod
    def of(cls, catalog: Catalog, window: Window) -> "Trajectories":
        propagator = build_propagator(catalog.elements, window.start_us, 0.0, window.duration_s)
        motion = Motion(propagator, pack_tables(catalog.ephemerides, window))
        lifetimes = find_lifetimes(propagator, catalog.elements, window)
        orbit_spans = _orbit_spans(propagator, lifetimes, window)
        searchable, singular = split_near_singularity(motion, orbit_spans, window.duration_s)
        spans, uncovered = [searchable], _joined(singular)
        rows = pairwise(motion.tables.first_segment)
        for index, (first, end) in enumerate(rows, len(catalog.elements)):
            spans.append(_table_spans(index, motion.tables.segments[first:end], window))
            uncovered += _gaps(index, spans[-1], window)
        endings = _endings(lifetimes)
        return cls(window, len(catalog), motion, np.concatenate(spans), endings, tuple(uncovered))

    def __len__(self) -> int:
        return self.count

    def states(self, indices: ArrayLike, times_s: ArrayLike) -> Floats:
        """TEME positions and velocities along a last axis of six. The arguments broadcast.

        Two scalars give one row.
        """
        indices, times_s = np.asarray(indices, np.int64), np.asarray(times_s, float)
        if indices.size and not 0 <= indices.min() <= indices.max() < len(self):
            raise IndexError(f"an index is outside the {len(self)} objects")
        if not np.isfinite(times_s).all():
            raise ValueError("a time is not finite")
        return evaluate(self.motion, indices, times_s)[0]


def _orbit_spans(propagator: Propagator, lifetimes: Lifetimes, window: Window) -> Records:
    ends_s = np.clip(lifetimes.last_good_s.T, 0, window.duration_s)
    alive = np.flatnonzero(ends_s[0] < ends_s[1])
    jumping, (jump_from_s, jump_to_s) = find_jumps(propagator, alive, ends_s[:, alive])
    objects = np.concatenate([alive, jumping])
    starts_s = np.concatenate([ends_s[0, alive], jump_to_s])
    stops_s = np.concatenate([ends_s[1, alive], jump_from_s])
    spans = np.empty(len(objects), SPAN)
    spans["object"] = np.sort(objects)
    spans["start_s"] = starts_s[np.lexsort((starts_s, objects))]
    spans["end_s"] = stops_s[np.lexsort((stops_s, objects))]
    return spans[spans["start_s"] < spans["end_s"]]


def _joined(spans: Records) -> list[Uncovered]:
    gaps: list[Uncovered] = []
    for index, from_s, to_s in spans.tolist():
        if gaps and gaps[-1].index == index and from_s - gaps[-1].to_s <= GAP_S:
            from_s = gaps.pop().from_s
        gaps.append(Uncovered(index, from_s, to_s))
    return gaps


def _table_spans(index: int, segments: Records, window: Window) -> Records:
    usable_s = np.clip([segments["start_s"], segments["end_s"]], 0, window.duration_s)
    return np.array([(index, start, end) for start, end in usable_s.T if start < end], SPAN)


def _gaps(index: int, spans: Records, window: Window) -> list[Uncovered]:
    from_s = [0.0, *spans["end_s"].tolist()]
    to_s = [*spans["start_s"].tolist(), window.duration_s]
    return [Uncovered(index, *gap) for gap in zip(from_s, to_s, strict=True) if gap[0] < gap[1]]


def _endings(lifetimes: Lifetimes) -> tuple[Ending, ...]:
    """A set that is bad at its very epoch fails in both directions, and is named once."""
    times_s, codes = lifetimes
    ended = codes != GOOD
    ended[:, 0] &= (times_s[:, 0] < times_s[:, 1]) | ~ended[:, 1]
    prefixes = "going back from its epoch, ", ""
    return tuple(
        Ending(index, float(times_s[index, side]), prefixes[side] + CAUSES[codes[index, side]])
        for index, side in np.argwhere(ended).tolist()
    )
