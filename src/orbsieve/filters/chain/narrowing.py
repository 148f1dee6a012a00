"""From passages that may last a day to the few seconds in which two objects can really meet.

One step applies the path and timing filters to a passage's own stretch of time. The shorter
the stretch, the less the nodes move in it and the sharper both filters are, so the step is
repeated on what it leaves, halved if need be. Steps run side by side, one in each vector lane.

Planes that nearly coincide have wide sectors or none, and leave long stretches. Those are narrowed
a second time, with the sectors in which the two radii cross.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbsieve.filters.chain.sieve import PASSAGE, put_passage
from orbsieve.filters.chain.step import LANES, STEPS, Outcome, load, outcome, step
from orbsieve.kernels.float32 import ONE, single
from orbsieve.kernels.jit import compiled, kernel, unsigned
from orbsieve.support.arrays import Records, Singles

SPARE_PASSAGES = 64 * LANES  # room for a stack to grow: at most 2 LANES for each halving
SHORT_S = 600.0  # in a stretch this short the nodes all but stand still: halving gains nothing
_LONG_S = 10.0  # a stretch that is worth a second narrowing
_NEARLY_HALF = single(0.472)  # the very middle of a row of evenly spaced passes is often on one
_LEFT_PER_BATCH = 50_000


class _Lanes(NamedTuple):
    steps: Records
    left: NDArray[np.uint32]  # the lanes in which a step leaves something


class Narrowing:
    """One thread's way through passages. `arcs` has a row for each arc."""

    def __init__(self, arcs: Singles) -> None:
        self._arcs = arcs
        self._lanes = _Lanes(np.zeros(1, STEPS), np.zeros(LANES, np.uint32))

    def left_of(self, stacks: Iterable[tuple[Records, int]]) -> Iterator[Records]:
        """From stacks, each with its depth and SPARE_PASSAGES of room: what is left, in batches."""
        for left in self._work_down(stacks, at_crossings=False):
            is_long = left["end_s"] - left["start_s"] > _LONG_S
            short, depth = left.compress(~is_long), int(is_long.sum())
            stack = np.empty(depth + SPARE_PASSAGES, PASSAGE)
            left.compress(is_long, out=stack[:depth])
            stack["side"][:depth] = 0
            for rest in self._work_down([(stack, depth)], at_crossings=True):
                yield np.concatenate([short, rest])
                short = short[:0]

    def _work_down(
        self, stacks: Iterable[tuple[Records, int]], at_crossings: bool
    ) -> Iterator[Records]:
        """At least one batch, and each is overwritten by the next."""
        out, count = np.empty(_LEFT_PER_BATCH, PASSAGE), 0
        for stack, depth in stacks:
            while depth:
                depth, added = _narrow(
                    self._arcs, stack, depth, self._lanes, out[count:], at_crossings
                )
                count += added
                if depth:
                    yield out[:count]
                    count = 0
        yield out[:count]


@compiled
def _narrow(
    arcs: Singles, stack: Records, depth: int, lanes: _Lanes, out: Records, at_crossings: bool
) -> tuple[int, int]:
    """Work down a stack of passages, and move to `out` those that no step can shorten.

    Stops when the stack is empty or `out` is full, and returns how many passages each then holds.
    """
    steps, count = lanes.steps[0], 0
    while depth > 0 and count + LANES <= len(out):
        used = min(depth, LANES)
        depth -= used
        for lane in range(used):
            load(steps, lane, stack[unsigned(depth + lane)])
        step(steps, arcs, at_crossings)
        left = 0
        for lane in range(used):  # without a branch, which would be a toss-up
            lanes.left[unsigned(left)], result = lane, outcome(steps, lane)
            left += not result.start_s > result.end_s
        for lane in lanes.left[:left]:
            depth, count = _file(outcome(steps, lane), stack, depth, out, count)
    return depth, count


@kernel
def _file(left: Outcome, stack: Records, depth: int, out: Records, count: int) -> tuple[int, int]:
    """Put what a step left of a passage back on the stack, or in `out`."""
    first, second, side = left.first, left.second, left.side
    start_s, end_s = left.start_s, left.end_s
    if side == 0 and left.has_sides:
        put_passage(stack, depth, first, second, ONE, start_s, end_s)
        put_passage(stack, depth + 1, first, second, -ONE, start_s, end_s)
        return depth + 2, count
    if end_s - start_s < left.before_s / 2:
        put_passage(stack, depth, first, second, side, start_s, end_s)
        return depth + 1, count
    if left.before_s > SHORT_S and not left.is_stuck:
        halfway_s = start_s + _NEARLY_HALF * (end_s - start_s)
        put_passage(stack, depth, first, second, side, halfway_s, end_s)
        put_passage(stack, depth + 1, first, second, side, start_s, halfway_s)
        return depth + 2, count
    put_passage(out, count, first, second, side, start_s, end_s)
    return depth, count + 1
