"""An object's element sets, each in its turn, over one window."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.history.timeline import FOREVER_US, Timeline
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.times import Window, to_us
from orbsieve.trajectory.sgp4.jumps import GAP_S
from orbsieve.trajectory.spans import BACKWARDS, SPAN, Ending, Uncovered, clipped, joined_gaps

OVERLAP_S = 300.0
"""A leg is also searched this far beyond its turn: the time to fly 2,000 km in low orbit."""


class Turns(NamedTuple):
    """Each leg's object, and when the leg is in force. Legs are sorted by object and time."""

    objects: Ints
    from_s: Floats
    to_s: Floats

    @classmethod
    def between(cls, objects: Ints, from_us: Ints, to_us: Ints, window: Window) -> "Turns":
        return cls(objects, (from_us - window.start_us) / 1e6, (to_us - window.start_us) / 1e6)

    @classmethod
    def of(cls, timeline: Timeline, tabulated: "Turns", window: Window) -> "Turns":
        """Those of the element sets, then those of the ephemerides."""
        listed = cls.between(timeline.objects, timeline.from_us, timeline.to_us, window)
        tabulated = tabulated._replace(objects=tabulated.objects + len(timeline.first) - 1)
        return cls._make(map(np.concatenate, zip(listed, tabulated, strict=True)))

    @property
    def has_changes(self) -> bool:
        return bool((np.diff(self.objects) == 0).any())

    def after(self, legs: int) -> "Turns":
        """Without so many legs at the start, and with the remaining objects counted from 0."""
        objects = self.objects[legs:]
        return Turns(objects - objects[:1].sum(), self.from_s[legs:], self.to_s[legs:])

    def shifted(self, shifts_s: Floats) -> "Turns":
        """With each leg's start moved, and with it the end of the leg before."""
        return Turns(self.objects, self.from_s + shifts_s, self.to_s + np.roll(shifts_s, -1))


def legs_within(timeline: Timeline, window: Window) -> Bools:
    reach_us = round(OVERLAP_S * 1e6)
    begun = timeline.from_us < to_us(window.end) + reach_us
    return begun & (timeline.to_us > window.start_us - reach_us)


def stand_ins(timeline: Timeline, kept: Bools, endings: Sequence[Ending]) -> Bools:
    """The other legs of the objects that have a set which SGP4 gives up on."""
    objects = timeline.objects
    failing = objects[kept][[ending.index for ending in endings]]
    return np.isin(objects, failing) & ~kept


def around_endings(timeline: Timeline, endings: Sequence[Ending], window: Window) -> Timeline:
    """Where a set ends before its turn does, the neighbour on that side takes over."""
    from_us, ends_us = timeline.from_us.copy(), timeline.to_us
    for leg, time_s, cause in endings:
        time_us, backwards = window.start_us + round(time_s * 1e6), cause.startswith(BACKWARDS)
        never_good = time_us == timeline.epochs_us[leg]
        if (backwards or never_good) and from_us[leg] > -FOREVER_US:
            from_us[leg] = max(from_us[leg], time_us)
        if not backwards and ends_us[leg] < FOREVER_US:
            from_us[leg + 1] = min(from_us[leg + 1], time_us)
    return timeline._replace(from_us=from_us)


def absences(
    endings: Sequence[Ending], uncovered: Sequence[Uncovered], turns: Turns, window: Window
) -> tuple[tuple[Ending, ...], tuple[Uncovered, ...]]:
    """The objects', from their legs'. A leg that ends while another is to come leaves a gap."""
    from_s, to_s = (times_s.clip(0, window.duration_s) for times_s in (turns.from_s, turns.to_s))
    final, lacking = [], list(uncovered)
    for leg, time_s, cause in endings:
        if cause.startswith(BACKWARDS):
            gap, outermost = Uncovered(leg, 0.0, time_s), from_s[leg] == 0
        else:
            gap, outermost = (
                Uncovered(leg, time_s, window.duration_s),
                to_s[leg] == window.duration_s,
            )
        if outermost and from_s[leg] < to_s[leg]:
            final.append(Ending(int(turns.objects[leg]), time_s, cause))
        else:
            lacking.append(gap)
    gaps = clipped(np.array(sorted(lacking), SPAN), from_s, to_s)
    gaps["object"] = turns.objects[gaps["object"]]
    return tuple(final), tuple(joined_gaps(gaps[gaps["end_s"] - gaps["start_s"] > GAP_S]))
