"""Passages put through the filters again, with the reach that their own pair needs."""

import math
from typing import Any, NamedTuple

import numpy as np

from orbsieve.filters.chain.sieve import PASSAGE, put_passage
from orbsieve.filters.chain.step import LANES, STEPS, outcome, step
from orbsieve.kernels.float32 import HALF, single
from orbsieve.kernels.jit import compiled, kernel, unsigned
from orbsieve.paths.model import FIELDS, Arc
from orbsieve.risk.probable import pair_reach
from orbsieve.risk.probable.envelope import Body, Envelope, extent_during, whole_extent
from orbsieve.risk.probable.pair_reach import (
    PAIRS,
    PairReach,
    find_peaks,
    gather,
    may_reach,
    put_extent,
    reach_of,
)
from orbsieve.support.arrays import Ints, Records, Singles
from orbsieve.support.times import DAY_S

PAD_TURNS = 0.5  # between a collision and its closest approach

_HALF_DAY_S = single(DAY_S / 2)  # no arc reaches farther from the origin of time
_TILT, _INVERSE_P, _ERROR, _RATE, _PHASE = map(
    Arc._fields.index, ("tilt_error", "inverse_p", "inverse_r_error", "phase_rate", "phase_error")
)


class Tables(NamedTuple):
    by_arc: Singles  # not widened
    sides: Singles
    origin_s: float
    envelope: Envelope
    limit: float


class _Room(NamedTuple):
    reaches: Records
    firsts: Ints  # on the stack, of the passages in each of their lanes
    steps: Records
    widened: Singles  # [side, lane, field of Arc]
    waiting: Records  # the passages in the steps' lanes


def sift(tables: Tables, stack: Records, depth: int) -> int:
    """Keep, at the bottom of the stack, what is left of its passages. Returns their number."""
    widened, waiting = np.zeros((2, LANES, FIELDS), np.float32), np.empty(LANES, PASSAGE)
    room = _Room(
        np.zeros(1, pair_reach.LANES),
        np.empty(PAIRS + 1, np.int64),
        np.zeros(1, STEPS),
        widened,
        waiting,
    )
    return _sift(tables, stack, depth, room)


@compiled
def _sift(tables: Tables, stack: Records, depth: int, room: _Room) -> int:
    reaches, bodies, kept, used, done = room.reaches[0], tables.envelope.bodies, 0, 0, 0
    while done < depth:
        count = _share_out(stack, done, depth, room.firsts)
        _load_pairs(tables, stack, room.firsts[:count], reaches)
        find_peaks(reaches)
        for lane in range(count):
            if not may_reach(reaches, lane, tables.limit):
                continue
            reach = reach_of(reaches, lane, tables.limit)
            for passage in stack[room.firsts[lane] : room.firsts[lane + 1]]:
                if bodies[passage["first"]]["is_blind"] or bodies[passage["second"]]["is_blind"]:
                    stack[kept], kept = passage, kept + 1
                    continue
                _load_step(tables, passage, reach, room, used)
                if (used := used + 1) == LANES:
                    kept, used = _keep_what_is_left(room, used, stack, kept), 0
        done = room.firsts[count]
    return _keep_what_is_left(room, used, stack, kept)


@kernel
def _share_out(stack: Records, at: int, depth: int, firsts: Ints) -> int:
    """Where each lane's passages begin, and how many lanes: a pair's two nodes share one."""
    count, last = 0, stack[at]
    firsts[0] = at
    while count < PAIRS and at < depth:
        at += 1
        passage = stack[unsigned(min(at, depth - 1))]
        is_same = (passage["first"] == last["first"]) & (passage["second"] == last["second"])
        is_same &= (passage["start_s"] == last["start_s"]) & (passage["end_s"] == last["end_s"])
        firsts[unsigned(count + 1)], last = at, passage
        count += (not is_same) | (at == depth)
    return count


@kernel
def _load_pairs(tables: Tables, stack: Records, firsts: Ints, reaches: Any) -> None:
    """With the errors of any time at which the closest approach may lie."""
    for lane, first in enumerate(firsts):
        passage = stack[unsigned(first)]
        start_s, end_s = max(passage["start_s"], -_HALF_DAY_S), min(passage["end_s"], _HALF_DAY_S)
        reaches.arcs[0, lane], reaches.arcs[1, lane] = passage["first"], passage["second"]
        reaches.stretch_s[0, lane] = HALF * (end_s + start_s)
        reaches.stretch_s[1, lane] = HALF * (end_s - start_s)
    gather(reaches, tables.sides)
    for lane, first in enumerate(firsts):
        passage = stack[unsigned(first)]
        if passage["end_s"] < math.inf:
            one, two = unsigned(passage["first"]), unsigned(passage["second"])
            rate = min(abs(tables.by_arc[one, _RATE]), abs(tables.by_arc[two, _RATE]))
            from_s = tables.origin_s + passage["start_s"] - math.tau * PAD_TURNS / rate
            to_s = tables.origin_s + passage["end_s"] + math.tau * PAD_TURNS / rate
            put_extent(reaches.a, lane, extent_during(tables.envelope, one, from_s, to_s))
            put_extent(reaches.b, lane, extent_during(tables.envelope, two, from_s, to_s))


@kernel
def _load_step(tables: Tables, passage: Any, reach: PairReach, room: _Room, lane: int) -> None:
    first, second, steps = unsigned(passage["first"]), unsigned(passage["second"]), room.steps[0]
    one, two = tables.envelope.bodies[first], tables.envelope.bodies[second]
    share = _lead_share(one, two)
    _widen(tables.by_arc[first], one, reach, share, room.widened[0, lane])
    _widen(tables.by_arc[second], two, reach, 1 - share, room.widened[1, lane])
    steps.a.row[lane] = steps.b.row[lane] = lane
    steps.side[lane], room.waiting[lane] = passage["side"], passage
    steps.stretch_s[0, lane], steps.stretch_s[1, lane] = passage["start_s"], passage["end_s"]


@kernel
def _keep_what_is_left(room: _Room, used: int, stack: Records, kept: int) -> int:
    step(room.steps[0], (room.widened[0], room.widened[1]), False)
    for lane in range(used):
        left, own = outcome(room.steps[0], lane), room.waiting[lane]
        if not left.start_s > left.end_s:
            put_passage(
                stack, kept, own["first"], own["second"], left.side, left.start_s, left.end_s
            )
            kept += 1
    return kept


@kernel
def _lead_share(one: Body, two: Body) -> float:
    """The first's, in the likeliest collision. Every stage must look for it at the same time."""
    own, other = whole_extent(one).most.lead_km, whole_extent(two).most.lead_km
    return (own**2 + 1e-12) / (own**2 + other**2 + 2e-12)


@kernel
def _widen(arc: Singles, body: Body, reach: PairReach, share: float, out: Singles) -> None:
    """By its share of the slide, and half of the rest, of which only the sum matters."""
    for field in range(FIELDS):
        out[field] = arc[field]
    inverse_r = (1 + body["slope"]) * arc[_INVERSE_P]  # at most, since the slope exceeds e
    nearer = max(1 - reach.radial_km * inverse_r, 0.1)
    out[_ERROR] += min(0.5 * reach.radial_km * inverse_r**2 / nearer, inverse_r)
    out[_TILT] += min(0.5 * reach.aside_km * inverse_r, math.pi)
    out[_PHASE] += min(share * reach.along_km / body["axis_km"], math.pi)
