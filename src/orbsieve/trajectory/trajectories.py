"""Every object's motion over one window: the truth that a screening is complete against."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from orbsieve.catalog.history.timeline import Timeline
from orbsieve.catalog.model import Catalog
from orbsieve.support.arrays import Bools, Floats, Ints, Records
from orbsieve.support.frames import rows_at
from orbsieve.support.times import Window, column_us
from orbsieve.trajectory.handovers import joined_tables, legs_of
from orbsieve.trajectory.legs import (
    OVERLAP_S,
    Turns,
    absences,
    around_endings,
    legs_within,
    stand_ins,
)
from orbsieve.trajectory.lifetimes import find_lifetimes
from orbsieve.trajectory.motion import Motion, evaluate
from orbsieve.trajectory.sgp4.jumps import GAP_S
from orbsieve.trajectory.sgp4.propagator import build_propagator
from orbsieve.trajectory.singularity import split_near_singularity
from orbsieve.trajectory.spans import (
    SPAN,
    Ending,
    Uncovered,
    clipped,
    endings_of,
    gaps_of,
    joined_gaps,
    orbit_spans,
    table_spans,
)
from orbsieve.trajectory.tables.packed import EDGE_S, Tables, pack_tables

__all__ = ["SPAN", "Ending", "Trajectories", "Uncovered"]


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Objects are named by their catalogue index, and times are seconds from the window's start.

    `spans` is sorted by object and time. An ephemeris has one span for each segment. An element
    set has one, or none if it ends before the window, or several, at most a microsecond apart,
    if it jumps or shakes (see `jumps` and `singularity`). A change of record is one more jump.
    """

    window: Window
    count: int
    motion: Motion
    spans: Records
    endings: tuple[Ending, ...]
    uncovered: tuple[Uncovered, ...]
    timeline: Timeline  # the legs that bear on the window
    legs: "Trajectories | None" = None  # if records change: each leg as an object of its own
    turns: Turns | None = None  # of those legs

    @classmethod
    def of(
        cls,
        catalog: Catalog,
        window: Window,
        threads: int | None = None,
        alike: "Trajectories | None" = None,
    ) -> "Trajectories":
        """`alike` are those of a catalogue with the same ephemerides, which are not fitted anew."""
        sets, timeline = catalog.element_sets, catalog.timeline
        ephemerides, tabulated = legs_of(catalog.ephemerides, window)
        tables = (
            (alike.legs or alike).motion.tables
            if alike
            else pack_tables(ephemerides, window, threads)
        )
        kept = legs_within(timeline, window)
        if catalog.history.is_empty() and not tabulated.has_changes:
            return cls._of_sets(sets, tables, window)
        legs = cls._of_sets(rows_at(sets, timeline.rows[kept]), tables, window)
        if (spare := stand_ins(timeline, kept, legs.endings)).any():
            kept |= spare
            legs = cls._of_sets(rows_at(sets, timeline.rows[kept]), tables, window)
        timeline = around_endings(timeline.only(kept), legs.endings, window)
        if timeline.has_changes or tabulated.has_changes:
            return legs._joined(timeline, tabulated)
        return replace(legs, timeline=timeline)

    @classmethod
    def _of_sets(cls, sets: pl.DataFrame, tables: Tables, window: Window) -> "Trajectories":
        """With an object for each element set."""
        propagator = build_propagator(sets, window.start_us, 0.0, window.duration_s)
        motion = Motion.of(propagator, tables)
        lifetimes = find_lifetimes(propagator, sets, window)
        searchable, singular = split_near_singularity(
            motion, orbit_spans(propagator, lifetimes, window), window.duration_s
        )
        spans, uncovered = [searchable], joined_gaps(singular)
        for index, (first, end) in enumerate(pairwise(tables.first_segment), len(sets)):
            spans.append(table_spans(index, tables.segments[first:end], window))
            uncovered += gaps_of(index, spans[-1], window)
        return cls(
            window,
            len(sets) + len(tables.first_segment) - 1,
            motion,
            np.concatenate(spans),
            endings_of(lifetimes),
            tuple(uncovered),
            Timeline.single(column_us(sets["epoch"])),
        )

    def _joined(self, timeline: Timeline, tabulated: Turns) -> "Trajectories":
        """Of the objects that follow these legs, each in its turn."""
        turns = Turns.of(timeline, tabulated, self.window)
        spans = clipped(self.spans, turns.from_s, turns.to_s - GAP_S)
        spans["object"] = turns.objects[spans["object"]]
        from_s = turns.from_s[: len(timeline.rows)]
        tables = joined_tables(self.motion.tables, tabulated)
        return Trajectories(
            self.window,
            int(turns.objects[-1]) + 1,
            self.motion._replace(tables=tables, first_leg=timeline.first, from_s=from_s),
            spans,
            *absences(self.endings, self.uncovered, turns, self.window),
            timeline,
            self,
            turns,
        )

    def shifted(self, shifts_s: Floats) -> "Trajectories":
        """With the start of each leg's turn moved by so much, to the microsecond."""
        assert self.legs is not None
        assert self.turns is not None
        listed, shifts_us = len(self.timeline.rows), np.rint(shifts_s * 1e6).astype(np.int64)
        return self.legs._joined(
            self.timeline._replace(from_us=self.timeline.from_us + shifts_us[:listed]),
            self.turns.after(listed).shifted(shifts_us[listed:] / 1e6),
        )

    def overlapping(self) -> tuple["Trajectories", Ints]:
        """Each leg as an object, for its turn and a little beyond; and whose leg each is."""
        if self.legs is None or self.turns is None:
            return self, np.arange(len(self))
        objects, from_s, to_s = self.turns
        spans = clipped(self.legs.spans, from_s - OVERLAP_S, to_s + OVERLAP_S)
        return replace(self.legs, spans=spans), objects

    def lacking(self) -> Bools:
        """By index, whether an object has a gap, or no trajectory at the window's start."""
        lacking = np.ones(len(self), bool)
        lacking[self.spans["object"][self.spans["start_s"] == 0]] = False
        lacking[[gap.index for gap in self.uncovered]] = True
        return lacking

    def start_states(self) -> Floats:
        """TEME states at the window's start; NaN for an object that does not exist then."""
        present = self.spans["object"][self.spans["start_s"] == 0]
        states = np.full((len(self), 6), np.nan)
        states[present] = self.states(present, 0.0)
        return states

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

    def states_within_spans(
        self, indices: Ints, times_s: Floats, slack_s: float = EDGE_S
    ) -> Floats:
        """A row for each index and time; NaN further than the slack from the object's spans."""
        found = np.full((len(times_s), 6), np.nan)
        if len(spans := self.spans):
            # Complex numbers sort by their real part first: here by object, and then by time.
            starts = spans["object"] + 1j * (spans["start_s"] - slack_s)
            rows = (np.searchsorted(starts, indices + 1j * times_s, "right") - 1).clip(0)
            span = spans[rows]
            inside_s = times_s.clip(span["start_s"], span["end_s"])
            exists = (span["object"] == indices) & (np.abs(inside_s - times_s) <= slack_s)
            found[exists] = self.states(indices[exists], inside_s[exists])
        return found
