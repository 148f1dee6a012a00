"""One step of the narrowing: the path and timing filters on many passages, each in its own lane.

The step is a row of short loops over the lanes, which hand their results on through a table. One
long loop would run out of registers, and wait for its own results.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from orbsieve.filters.chain.crossings import (
    Gap,
    centres_apart,
    crossing,
    facing,
    gap_between,
    seen_by_second,
)
from orbsieve.filters.chain.timing import (
    Comb,
    Eccentricity,
    abreast,
    centre,
    eccentricity,
    passage,
    slopes,
    trim,
)
from orbsieve.filters.nodes import Planes, Sector, have_nodes, node_sectors, on_side
from orbsieve.filters.radius import band
from orbsieve.kernels.float32 import (
    HALF,
    ONE,
    PER_TURN,
    PI,
    TURN,
    TWO,
    ZERO,
    asin_above,
    atan2,
    sincos,
    single,
)
from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.transpose import gather_columns
from orbsieve.paths.model import FIELDS, arc_at, node_at, shape_near, shape_rate
from orbsieve.support.arrays import Singles

LANES = 72  # rows a power of two apart would collide in the cache


def _rows(*shape: int) -> tuple[type, tuple[int, ...]]:
    return np.float32, (*shape, LANES)


# With its shape in its type, the compiler sees that rows never overlap and vectorises the loops.
_OBJECT = np.dtype(
    [
        ("row", np.uint32, (LANES,)),
        ("arc", *_rows(FIELDS)),
        ("sector", *_rows(3)),
        ("inverse_r", *_rows(2)),  # in the sector, and its margin
        ("eccentricity", *_rows(4)),
        ("angle", *_rows()),  # half of the sector's
        ("phase", *_rows(3)),  # with the centre; its rate; its stretch: how far it can be from u
        ("error", *_rows()),  # of the phase, which is a part of its stretch
        ("comb", *_rows(3)),  # when it is in the sector
    ]
)
STEPS = np.dtype(
    [
        ("side", *_rows()),
        ("stretch_s", *_rows(2)),  # its start and end
        ("planes", *_rows(2)),  # the cosine and sine of ΔΩ
        ("abreast", *_rows(3)),
        ("gap", *_rows(4)),
        ("offset", *_rows(3)),  # the cosine and sine of θ₁ - θ₂, and its slack
        ("centres_apart", *_rows()),
        ("has_sides", *_rows()),  # each flag is 1 or 0
        ("is_placed", *_rows()),  # whether the sectors hold
        ("is_nowhere", *_rows()),
        ("is_stuck", *_rows()),
        ("comb", *_rows(3)),  # when the two are abreast
        ("left_s", *_rows(2)),  # while it is trimmed, from the stretch's middle
        ("a", _OBJECT),
        ("b", _OBJECT),
    ]
)
Steps = Any  # a record of that type
_NEVER_S = single(-1e9)


class Outcome(NamedTuple):
    first: int
    second: int
    side: float
    start_s: float  # of what is left; the ends cross if nothing is
    end_s: float
    before_s: float  # how long the stretch was
    has_sides: float  # 1 or 0
    is_stuck: float  # 1 if no part of the stretch would fare better


@kernel
def load(steps: Steps, lane: int, passage: np.void) -> None:
    steps.a.row[lane], steps.b.row[lane] = passage["first"], passage["second"]
    steps.side[lane] = passage["side"]
    steps.stretch_s[0, lane], steps.stretch_s[1, lane] = passage["start_s"], passage["end_s"]


@kernel
def step(steps: Steps, arcs: tuple[Singles, Singles], at_crossings: bool) -> None:
    """On every lane, beside the mutual nodes or where the radii cross."""
    gather_columns(arcs[0], steps.a.row, steps.a.arc)
    gather_columns(arcs[1], steps.b.row, steps.b.arc)
    if at_crossings:
        _face(steps)
    _relate_planes(steps)
    if at_crossings:
        _find_crossings(steps)
    else:
        _find_nodes(steps)
    _follow_object(steps, steps.a)
    _follow_object(steps, steps.b)
    if at_crossings:
        _cancel_stretches(steps)
    _compare_objects(steps)
    # A trim to one comb can leave an end between the teeth of another, so go round twice.
    for _ in range(2):
        _trim(steps.left_s, steps.comb)
        _trim(steps.left_s, steps.a.comb)
        _trim(steps.left_s, steps.b.comb)
    _trim(steps.left_s, steps.comb)
    for lane in range(LANES):  # an end that was not trimmed stays exactly as it was
        start_s, end_s = steps.stretch_s[0, lane], steps.stretch_s[1, lane]
        time_s = _middle(steps, lane)[0]
        steps.left_s[0, lane] = start_s + (steps.left_s[0, lane] - (start_s - time_s))
        steps.left_s[1, lane] = end_s - ((end_s - time_s) - steps.left_s[1, lane])


@kernel
def outcome(steps: Steps, lane: int) -> Outcome:
    return Outcome(
        steps.a.row[lane],
        steps.b.row[lane],
        steps.side[lane],
        steps.left_s[0, lane],
        steps.left_s[1, lane],
        steps.stretch_s[1, lane] - steps.stretch_s[0, lane],
        steps.has_sides[lane],
        steps.is_stuck[lane],
    )


@kernel
def _middle(steps: Steps, lane: int) -> tuple[float, float]:
    """Of the stretch, and how far its ends are from that."""
    start_s, end_s = steps.stretch_s[0, lane], steps.stretch_s[1, lane]
    return HALF * (start_s + end_s), abs(HALF * (end_s - start_s))


@kernel
def _face(steps: Steps) -> None:
    for lane in range(LANES):
        faced = facing(arc_at(steps.a.arc, lane), arc_at(steps.b.arc, lane))
        for field in range(FIELDS):
            steps.b.arc[field, lane] = faced[field]


@kernel
def _relate_planes(steps: Steps) -> None:
    for lane in range(LANES):
        a, b = arc_at(steps.a.arc, lane), arc_at(steps.b.arc, lane)
        steps.stretch_s[0, lane] = max(steps.stretch_s[0, lane], a.start_s, b.start_s)
        steps.stretch_s[1, lane] = min(steps.stretch_s[1, lane], a.end_s, b.end_s)
        time_s = _middle(steps, lane)[0]
        sin, cos = sincos(node_at(b, time_s) - node_at(a, time_s))
        steps.planes[0, lane], steps.planes[1, lane] = cos, sin
    for lane in range(LANES):
        planes, delta_rate, reach = _planes(steps, lane)
        _put(steps.abreast, lane, abreast(planes, delta_rate, _middle(steps, lane)[1], reach))


@kernel
def _find_nodes(steps: Steps) -> None:
    for lane in range(LANES):
        planes, delta_rate, reach = _planes(steps, lane)
        drift, side = abs(delta_rate) * _middle(steps, lane)[1], steps.side[lane]
        first, second = node_sectors(planes, drift, reach)
        _put(steps.a.sector, lane, on_side(first, math.copysign(ONE, side)))
        _put(steps.b.sector, lane, on_side(second, math.copysign(ONE, side)))
        nodes = have_nodes(first, second)
        is_steady = max(planes.sin_i1, planes.sin_i2) * drift < HALF * reach
        steps.has_sides[lane], steps.is_placed[lane] = single(nodes), single(nodes) * abs(side)
        steps.is_nowhere[lane], steps.is_stuck[lane] = ZERO, single(is_steady & (not nodes))


@kernel
def _find_crossings(steps: Steps) -> None:
    for lane in range(LANES):
        node = Comb(*_get(steps.abreast, lane))
        sin, cos = sincos(node.offset)
        _put(steps.offset, lane, (cos, sin, node.width + abs(node.rate) * _middle(steps, lane)[1]))
    for lane in range(LANES):
        a, b = arc_at(steps.a.arc, lane), arc_at(steps.b.arc, lane)
        time_s, within_s = _middle(steps, lane)
        one, two = shape_near(a, time_s, within_s), shape_near(b, time_s, within_s)
        gap = gap_between(one, two, *_get(steps.offset, lane))
        _put_four(steps.gap, lane, gap)
        steps.centres_apart[lane] = centres_apart(gap, one, two)
        steps.is_stuck[lane] = single(
            (shape_rate(a) + shape_rate(b)) * within_s < HALF * gap.margin
        )
    for lane in range(LANES):
        side, gap = steps.side[lane], Gap(*_get_four(steps.gap, lane))
        first, are_two, is_nowhere = crossing(gap, math.copysign(ONE, side))
        second = seen_by_second(first, *_get(steps.offset, lane))
        _put(steps.a.sector, lane, first)
        _put(steps.b.sector, lane, second)
        narrow = have_nodes(first, second)
        steps.has_sides[lane], steps.is_nowhere[lane] = single(narrow & are_two), single(is_nowhere)
        steps.is_placed[lane] = single(narrow & ((side != ZERO) | (not are_two)))
        steps.is_stuck[lane] *= single(not narrow)


@kernel
def _planes(steps: Steps, lane: int) -> tuple[Planes, float, float]:
    """With the rate of ΔΩ, and the pair's reach."""
    a, b = arc_at(steps.a.arc, lane), arc_at(steps.b.arc, lane)
    planes = Planes(
        a.cos_i, a.sin_i, b.cos_i, b.sin_i, steps.planes[0, lane], steps.planes[1, lane]
    )
    return planes, b.node_rate - a.node_rate, a.tilt_error + b.tilt_error


@routine
def _follow_object(steps: Steps, own: Steps) -> None:
    """Its radius in its sector, and when it is there."""
    for lane in range(LANES):
        shape = shape_near(arc_at(own.arc, lane), *_middle(steps, lane))
        sector = Sector(*_get(own.sector, lane))
        even, odd, margin = band(shape, sector)
        own.inverse_r[0, lane], own.inverse_r[1, lane] = even + odd, margin
        own.angle[lane] = asin_above(sector.spread) if steps.is_placed[lane] else PI
        _put_four(own.eccentricity, lane, eccentricity(shape, sector))
    for lane in range(LANES):
        sector, angle = Sector(*_get(own.sector, lane)), own.angle[lane]
        phase, rate, error = passage(arc_at(own.arc, lane), sector, angle, *_middle(steps, lane))
        least, most = slopes(Eccentricity(*_get_four(own.eccentricity, lane)), angle)
        _put(own.phase, lane, (phase, rate, error + max(most - ONE, ONE - least) * angle))
        own.error[lane], own.comb[1, lane], own.comb[2, lane] = error, rate, error + most * angle
    for lane in range(LANES):
        own.phase[0, lane] += centre(Eccentricity(*_get_four(own.eccentricity, lane)))
    for lane in range(LANES):
        own.comb[0, lane] = own.phase[0, lane] - atan2(own.sector[1, lane], own.sector[0, lane])


@kernel
def _cancel_stretches(steps: Steps) -> None:
    """Without sectors, each stretch is that of a whole turn. Like orbits stretch alike, though.

    Their centres differ little, both in the sectors' direction and wherever the objects meet. The
    second's stretch then counts only over the slack in θ₁ - θ₂.
    """
    for lane in range(LANES):
        errors, both = (
            steps.a.error[lane] + steps.b.error[lane],
            steps.a.phase[2, lane] + steps.b.phase[2, lane],
        )
        per_angle = (steps.b.phase[2, lane] - steps.b.error[lane]) * (TWO * PER_TURN)
        alike = errors + TWO * steps.centres_apart[lane] + per_angle * steps.offset[2, lane]
        saved = max(both - alike, ZERO) * (ONE - steps.is_placed[lane])
        steps.a.phase[2, lane] -= saved


@kernel
def _compare_objects(steps: Steps) -> None:
    for lane in range(LANES):
        node = Comb(*_get(steps.abreast, lane))
        a, b = _get(steps.a.phase, lane), _get(steps.b.phase, lane)
        both = Comb(a[0] - b[0] - node.offset, a[1] - b[1] - node.rate, node.width + a[2] + b[2])
        _put(steps.comb, lane, both)
        # Sectors that will never close, and a stretch that lies on a single tooth.
        turns = np.rint(both.offset * PER_TURN)
        farthest = abs(both.offset - TURN * turns) + abs(both.rate) * _middle(steps, lane)[1]
        steps.is_stuck[lane] *= single(min(farthest, PI) <= both.width)
    for lane in range(LANES):
        time_s = _middle(steps, lane)[0]
        gap = abs(steps.a.inverse_r[0, lane] - steps.b.inverse_r[0, lane])
        apart = gap > steps.a.inverse_r[1, lane] + steps.b.inverse_r[1, lane]
        is_over = apart & (steps.is_placed[lane] != ZERO) | (steps.is_nowhere[lane] != ZERO)
        steps.left_s[0, lane] = steps.stretch_s[0, lane] - time_s
        steps.left_s[1, lane] = _NEVER_S if is_over else steps.stretch_s[1, lane] - time_s


@kernel
def _trim(left_s: Singles, combs: Singles) -> None:
    for lane in range(LANES):
        comb = Comb(*_get(combs, lane))
        left_s[0, lane], left_s[1, lane] = trim(comb, left_s[0, lane], left_s[1, lane])


@kernel
def _get(rows: Singles, lane: int) -> tuple[float, float, float]:
    return rows[0, lane], rows[1, lane], rows[2, lane]


@kernel
def _put(rows: Singles, lane: int, values: tuple[float, float, float]) -> None:
    rows[0, lane], rows[1, lane], rows[2, lane] = values


@kernel
def _get_four(rows: Singles, lane: int) -> tuple[float, float, float, float]:
    return rows[0, lane], rows[1, lane], rows[2, lane], rows[3, lane]


@kernel
def _put_four(rows: Singles, lane: int, values: tuple[float, float, float, float]) -> None:
    rows[0, lane], rows[1, lane], rows[2, lane], rows[3, lane] = values
