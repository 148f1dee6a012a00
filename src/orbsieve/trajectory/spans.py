"""The stretches of a window in which an object exists, and those in which it does not."""

from typing import NamedTuple

import numpy as np

from orbsieve.support.arrays import Floats, Records
from orbsieve.support.times import Window
from orbsieve.trajectory.lifetimes import CAUSES, Lifetimes
from orbsieve.trajectory.sgp4.jumps import GAP_S, find_jumps
from orbsieve.trajectory.sgp4.propagator import GOOD, Propagator

BACKWARDS = "going back from its epoch, "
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


def clipped(spans: Records, from_s: Floats, to_s: Floats) -> Records:
    """What is left of the spans between two times for each object."""
    cut = spans.copy()
    cut["start_s"] = np.maximum(spans["start_s"], from_s[spans["object"]])
    cut["end_s"] = np.minimum(spans["end_s"], to_s[spans["object"]])
    return cut[cut["start_s"] < cut["end_s"]]


def orbit_spans(propagator: Propagator, lifetimes: Lifetimes, window: Window) -> Records:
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


def joined_gaps(spans: Records) -> list[Uncovered]:
    gaps: list[Uncovered] = []
    for index, from_s, to_s in spans.tolist():
        if gaps and gaps[-1].index == index and from_s - gaps[-1].to_s <= GAP_S:
            from_s = gaps.pop().from_s
        gaps.append(Uncovered(index, from_s, to_s))
    return gaps


def table_spans(index: int, segments: Records, window: Window) -> Records:
    usable_s = np.clip([segments["start_s"], segments["end_s"]], 0, window.duration_s)
    return np.array([(index, start, end) for start, end in usable_s.T if start < end], SPAN)


def gaps_of(index: int, spans: Records, window: Window) -> list[Uncovered]:
    from_s = [0.0, *spans["end_s"].tolist()]
    to_s = [*spans["start_s"].tolist(), window.duration_s]
    return [Uncovered(index, *gap) for gap in zip(from_s, to_s, strict=True) if gap[0] < gap[1]]


def endings_of(lifetimes: Lifetimes) -> tuple[Ending, ...]:
    """A set that is bad at its very epoch fails in both directions, and is named once."""
    times_s, codes = lifetimes
    ended = codes != GOOD
    ended[:, 0] &= (times_s[:, 0] < times_s[:, 1]) | ~ended[:, 1]
    prefixes = BACKWARDS, ""
    return tuple(
        Ending(index, float(times_s[index, side]), prefixes[side] + CAUSES[codes[index, side]])
        for index, side in np.argwhere(ended).tolist()
    )
