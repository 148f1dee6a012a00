"""From passages that may last a day to the few seconds in which two objects can really meet.

One step applies the path and timing filters to a passage's own stretch of time. The shorter
the stretch, the less the nodes move in it and the sharper both filters are, so the step is
repeated on what it leaves, halved if need be. Steps run side by side, one in each vector lane.
"""

from typing import NamedTuple

import numpy as np

from orbsieve.filters.chain.sieve import PASSAGE, put_passage
from orbsieve.filters.chain.timing import abreast, in_sector, passage, stretch, together, trim
from orbsieve.filters.nodes import Planes, have_nodes, node_sectors, on_side
from orbsieve.filters.radius import band, clear
from orbsieve.kernels.float32 import HALF, ONE, PI, ZERO, asin_above, sincos, single
from orbsieve.kernels.jit import compiled, kernel, unsigned
from orbsieve.paths.model import FIELDS, Arc, arc_at, node_at, shape_near
from orbsieve.support.arrays import Records, Singles

LANES = 128
SPARE_PASSAGES = 64 * LANES  # room for a stack to grow: at most 2 LANES for each halving
SHORT_S = 600.0  # in a stretch this short the nodes all but stand still: halving gains nothing

# The lanes' table holds the first arc's fields, the second's, and then these.
_SIDE, _START, _END, _LEFT_START, _LEFT_END, _HAS_NODES = range(2 * FIELDS, 2 * FIELDS + 6)
_ROWS = _HAS_NODES + 1
# With its shape in its type, the compiler sees that rows never overlap and vectorises the steps.
_TABLE = np.dtype([("rows", np.float32, (_ROWS, LANES))])


class Lanes(NamedTuple):
    """Working space for one thread."""

    table: Records
    passages: Records


def new_lanes() -> Lanes:
    return Lanes(np.zeros(1, _TABLE), np.zeros(LANES, PASSAGE))


@compiled
def narrow(
    arcs: Singles, stack: Records, depth: int, lanes: Lanes, out: Records
) -> tuple[int, int]:
    """Work down a stack of passages, and move to `out` those that no step can shorten.

    `arcs` has a row for each arc. Stops when the stack is empty or `out` is full, and returns how
    many passages each then holds.
    """
    table = lanes.table[0]["rows"]
    count = 0
    while depth > 0 and count + LANES <= len(out):
        used = min(depth, LANES)
        depth -= used
        for lane in range(used):
            lanes.passages[lane] = stack[depth + lane]
            _load(arcs, lanes.passages[lane], table, lane)
        for lane in range(used):
            _step_lane(table, lane)
        for lane in range(used):
            if not table[_LEFT_START, lane] > table[_LEFT_END, lane]:
                depth, count = _file(table, lane, lanes.passages[lane], stack, depth, out, count)
    return depth, count


@kernel
def _load(arcs: Singles, passage: np.void, table: Singles, lane: int) -> None:
    first, second = unsigned(passage["first"]), unsigned(passage["second"])
    for field in range(FIELDS):
        table[field, lane] = arcs[first, field]
        table[FIELDS + field, lane] = arcs[second, field]
    table[_SIDE, lane] = passage["side"]
    table[_START, lane], table[_END, lane] = passage["start_s"], passage["end_s"]


@kernel
def _step_lane(table: Singles, lane: int) -> None:
    a, b = arc_at(table, lane), arc_at(table[FIELDS:], lane)
    start_s = max(table[_START, lane], a.start_s, b.start_s)
    end_s = min(table[_END, lane], a.end_s, b.end_s)
    left = step(a, b, table[_SIDE, lane], start_s, end_s)
    table[_START, lane], table[_END, lane] = start_s, end_s
    table[_LEFT_START, lane], table[_LEFT_END, lane], table[_HAS_NODES, lane] = left


@kernel
def step(a: Arc, b: Arc, side: float, start_s: float, end_s: float) -> tuple[float, float, float]:
    """What is left of a stretch (its ends cross if nothing is), and 1 if the planes have nodes."""
    time_s = HALF * (start_s + end_s)
    early_s, late_s = start_s - time_s, end_s - time_s
    within_s = abs(HALF * (end_s - start_s))
    reach = a.tilt_error + b.tilt_error

    sin_delta, cos_delta = sincos(node_at(b, time_s) - node_at(a, time_s))
    planes = Planes(a.cos_i, a.sin_i, b.cos_i, b.sin_i, cos_delta, sin_delta)
    delta_rate = b.node_rate - a.node_rate
    first, second = node_sectors(planes, abs(delta_rate) * within_s, reach)
    nodes = have_nodes(first, second)
    placed, sign = nodes & (side != ZERO), -ONE if side < ZERO else ONE

    band_a = band(shape_near(a, time_s, within_s), first)
    band_b = band(shape_near(b, time_s, within_s), second)
    apart = placed & clear(band_a, band_b, sign, ZERO)

    first, second = on_side(first, sign), on_side(second, sign)
    angle_a = asin_above(first.spread) if placed else PI
    angle_b = asin_above(second.spread) if placed else PI
    passage_a = passage(a, first, angle_a, time_s, within_s)
    passage_b = passage(b, second, angle_b, time_s, within_s)
    slack = stretch(passage_a, angle_a) + stretch(passage_b, angle_b)
    both = together(passage_a, passage_b, abreast(planes, delta_rate, within_s, reach), slack)
    one, other = in_sector(passage_a, first, angle_a), in_sector(passage_b, second, angle_b)

    # A trim to one comb can leave an end between the teeth of another, so go round twice.
    left = trim(other, *trim(one, *trim(both, early_s, late_s)))
    left = trim(both, *trim(other, *trim(one, *trim(both, *left))))
    left_start_s, left_end_s = start_s + (left[0] - early_s), end_s - (late_s - left[1])
    return left_start_s, single(-np.inf) if apart else left_end_s, ONE if nodes else ZERO


@kernel
def _file(
    table: Singles, lane: int, was: np.void, stack: Records, depth: int, out: Records, count: int
) -> tuple[int, int]:
    """Put what a step left of a passage back on the stack, or in `out`."""
    first, second, side = was["first"], was["second"], was["side"]
    start_s, end_s = table[_LEFT_START, lane], table[_LEFT_END, lane]
    before_s, after_s = table[_END, lane] - table[_START, lane], end_s - start_s
    if side == 0 and table[_HAS_NODES, lane]:
        put_passage(stack, depth, first, second, ONE, start_s, end_s)
        put_passage(stack, depth + 1, first, second, -ONE, start_s, end_s)
        return depth + 2, count
    if after_s < before_s / 2:
        put_passage(stack, depth, first, second, side, start_s, end_s)
        return depth + 1, count
    if before_s > SHORT_S:
        halfway_s = HALF * (start_s + end_s)
        put_passage(stack, depth, first, second, side, halfway_s, end_s)
        put_passage(stack, depth + 1, first, second, side, start_s, halfway_s)
        return depth + 2, count
    put_passage(out, count, first, second, side, start_s, end_s)
    return depth, count + 1
