"""From passages that may last a day to the few seconds in which two objects can really meet.

One step applies the path and timing filters to a passage's own stretch of time. The shorter
the stretch, the less the nodes move in it and the sharper both filters are, so the step is
repeated on what it leaves, halved if need be. Steps run side by side, one in each vector lane.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbsieve.filters.chain.sieve import put_passage
from orbsieve.filters.chain.step import LANES, STEPS, Outcome, load, outcome, step
from orbsieve.kernels.float32 import ONE, single
from orbsieve.kernels.jit import compiled, kernel, unsigned
from orbsieve.support.arrays import Records, Singles

SPARE_PASSAGES = 64 * LANES  # room for a stack to grow: at most 2 LANES for each halving
SHORT_S = 600.0  # in a stretch this short the nodes all but stand still: halving gains nothing
_NEARLY_HALF = single(0.472)  # the very middle of a row of evenly spaced passes is often on one


class Lanes(NamedTuple):
    """Working space for one thread."""

    steps: Records
    left: NDArray[np.uint32]  # the lanes in which a step leaves something


def new_lanes() -> Lanes:
    return Lanes(np.zeros(1, STEPS), np.zeros(LANES, np.uint32))


@compiled
def narrow(
    arcs: tuple[Singles, Singles],
    stack: Records,
    depth: int,
    lanes: Lanes,
    out: Records,
    at_crossings: bool,
) -> tuple[int, int]:
    """Work down a stack of passages, and move to `out` those that no step can shorten.

    `arcs` are the tables of the passages' first and second arcs, with a row for each.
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
