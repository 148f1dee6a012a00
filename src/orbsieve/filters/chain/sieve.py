"""The first look at every pair whose shells overlap: a path test and a timing test, fused.

This loop runs a hundred million times a day, so each test is in its cheapest form, over the whole
slice at once. What is left goes to `narrowing`, which looks closely.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from orbsieve.filters.chain.timing import greatest_centre
from orbsieve.filters.nodes import Planes, cos_mutual_inclination, distinct_node_sectors, have_nodes
from orbsieve.filters.radius import rough_band
from orbsieve.kernels.float32 import HALF, ROUNDING, single
from orbsieve.kernels.jit import compiled, kernel, signed, unsigned
from orbsieve.kernels.trig import sincos
from orbsieve.paths.model import (
    Arc,
    Arcs,
    Shape,
    arc_at,
    half_length_s,
    middle_s,
    node_at,
    whole_shape,
)
from orbsieve.support.arrays import Ints, Records, Singles

PASSAGE = np.dtype(
    [
        ("first", np.int32),  # the two arcs
        ("second", np.int32),
        ("side", np.float32),  # +1 beside the node n₁ × n₂, -1 opposite, 0 anywhere
        ("start_s", np.float32),
        ("end_s", np.float32),
    ]
)
"""A place and a stretch of time in which a meeting of two arcs is not yet ruled out."""

_AT_NODE, _OPPOSITE, _ANYWHERE, _IN_STEP = 1, 2, 4, 8  # the bits of a verdict
_BLOCK = 32  # verdicts that are searched at once, as the bits of a word

Words = NDArray[np.uint32]


class Outline(NamedTuple):
    """An arc reduced to what the sieve needs, taken at the origin of time."""

    cos_i: float
    sin_i: float
    cos_node: float
    sin_node: float
    node_turn: float  # from the origin to either end of the slice
    reach: float
    inverse_p: float
    xi: float
    eta: float
    oblate: float
    inverse_r_error: float
    w: float  # the quaternion that takes the x axis to the object's mean place
    x: float
    y: float
    z: float
    phase_turn: float
    phase_error: float  # of θ itself, against the steady turn


_TILE = np.dtype([("rows", np.float32, (len(Outline._fields), _BLOCK))])
"""A block of outlines. With its shape in its type, every field is at a fixed distance."""


def new_verdicts(arcs: int) -> Words:
    """Working space for one thread."""
    return np.empty(arcs + _BLOCK, np.uint32)


def outline(arcs: Arcs, half_slice_s: float) -> Records:
    tiles = np.zeros(len(arcs) // _BLOCK + 1, _TILE)
    _fill_outlines(arcs.table, half_slice_s, tiles)
    return tiles


@compiled
def _fill_outlines(table: Singles, half_slice_s: float, tiles: Records) -> None:
    for k in range(table.shape[1]):
        for field, value in enumerate(_outline(arc_at(table, k), half_slice_s)):
            tiles[k // _BLOCK]["rows"][field, k % _BLOCK] = value


@kernel
def _outline(arc: Arc, half_slice_s: float) -> Outline:
    shape = whole_shape(arc)
    node = node_at(arc, 0.0)
    phase = arc.phase - arc.phase_rate * np.float64(middle_s(arc))
    bend = abs(arc.phase_quadratic) * half_length_s(arc) ** 2
    sin_node, cos_node = sincos(node)
    sin_half_i, cos_half_i = sincos(0.5 * math.atan2(arc.sin_i, arc.cos_i))
    sin_sum, cos_sum = sincos(0.5 * (node + phase))
    sin_gap, cos_gap = sincos(0.5 * (node - phase))
    return Outline(
        arc.cos_i, arc.sin_i, single(cos_node), single(sin_node),
        single(arc.node_rate * half_slice_s), arc.tilt_error,
        shape.inverse_p, shape.xi, shape.eta, shape.oblate, shape.error,
        single(cos_half_i * cos_sum), single(sin_half_i * cos_gap),
        single(sin_half_i * sin_gap), single(cos_half_i * sin_sum),
        single(arc.phase_rate * half_slice_s),
        single(arc.phase_error + abs(arc.phase_sin_2u) + bend + greatest_centre(arc)),
    )  # fmt: skip


@kernel
def _outline_at(t: Singles, k: int) -> Outline:
    return Outline(
        t[0, k], t[1, k], t[2, k], t[3, k], t[4, k], t[5, k], t[6, k], t[7, k], t[8, k], t[9, k],
        t[10, k], t[11, k], t[12, k], t[13, k], t[14, k], t[15, k], t[16, k],
    )  # fmt: skip


@kernel
def _shape(o: Outline) -> Shape:
    return Shape(o.inverse_p, o.xi, o.eta, o.oblate, o.inverse_r_error)


@kernel
def _verdict(a: Outline, b: Outline) -> int:
    cos_delta = b.cos_node * a.cos_node + b.sin_node * a.sin_node
    sin_delta = b.sin_node * a.cos_node - b.cos_node * a.sin_node
    planes = Planes(a.cos_i, a.sin_i, b.cos_i, b.sin_i, cos_delta, sin_delta)
    drift, reach = abs(a.node_turn - b.node_turn), a.reach + b.reach

    first, second = distinct_node_sectors(planes, drift, reach)
    one, two = rough_band(_shape(a), first), rough_band(_shape(b), second)
    even, odd, margin = one.even - two.even, one.odd - two.odd, one.margin + two.margin
    verdict = _bit(not abs(even + odd) > margin, _AT_NODE) | _bit(
        not abs(even - odd) > margin, _OPPOSITE
    )
    verdict |= _bit(not have_nodes(first, second), _ANYWHERE)
    return verdict | _bit(not _out_of_step(a, b, planes, drift, reach), _IN_STEP)


@kernel
def _bit(holds: bool, bit: int) -> int:
    return bit if holds else 0


@kernel
def _out_of_step(a: Outline, b: Outline, planes: Planes, drift: float, reach: float) -> bool:
    """Whether one object stays ahead of the other, counted from their mutual node.

    If they are ψ apart in that sense, the quaternion from one's frame to the other's has
    z = cos(γ/2) sin(ψ/2), and the chord between them is at least 2|z|. This holds for planes that
    coincide too. A turn of the planes moves 2z by at most its angle, and a turn of the phases by
    at most its angle times cos(γ/2).
    """
    z = a.w * b.z - a.z * b.w + a.y * b.x - a.x * b.y
    cos2_half_gamma = HALF * cos_mutual_inclination(planes) + (HALF + ROUNDING)
    slip = abs(a.phase_turn - b.phase_turn) + a.phase_error + b.phase_error
    excess = abs(z + z) - (reach + drift)
    return excess * abs(excess) > cos2_half_gamma * slip * slip


@compiled
def sieve(
    outlines: tuple[Records, Records], rows: Ints, verdicts: Words, out: Records
) -> tuple[int, int, int, int]:
    """Sieve rows of (arc, first partner, end of partners) for as long as `out` has room.

    The outlines are those of the arcs and those of the partners, which may be the same.
    Returns the rows done, the pairs left by the path test and by both tests, and the passages.
    """
    after_path = after_timing = count = 0
    for row in range(len(rows)):
        arc, first, partners = rows[row, 0], rows[row, 1], rows[row, 2] - rows[row, 1]
        if count + 2 * partners > len(out):
            return row, after_path, after_timing, count

        own = _outline_at(outlines[0][arc // _BLOCK]["rows"], arc % _BLOCK)
        blocks = range(first - first % _BLOCK, first + partners, _BLOCK)
        for block in blocks:
            tile = outlines[1][unsigned(block // _BLOCK)]["rows"]
            for k in range(_BLOCK):
                verdicts[unsigned(block + k)] = _verdict(own, _outline_at(tile, k))
        for k in range(first - first % _BLOCK, first):
            verdicts[k] = 0
        for k in range(first + partners, first + partners + -(first + partners) % _BLOCK):
            verdicts[k] = 0

        for block in blocks:
            crossing, left = _tally(verdicts, block)
            after_path += crossing
            while left:
                k, left = block + trailing_zeros(left), left & (left - 1)
                count = _emit(out, count, arc, k, verdicts[unsigned(k)])
                after_timing += 1
    return len(rows), after_path, after_timing, count


@kernel
def _tally(verdicts: Words, block: int) -> tuple[int, int]:
    """How many of a block's paths cross, and a bit for each pair that is in step as well."""
    crossing = left = np.uint32(0)
    for k in range(_BLOCK):
        verdict = verdicts[unsigned(block + k)]
        crossing = np.uint32(crossing + (verdict & (_IN_STEP - 1) != 0))
        left = np.uint32(left | (verdict > _IN_STEP) << k)
    return signed(crossing), signed(left)


@kernel
def _emit(out: Records, count: int, first: int, second: int, verdict: int) -> int:
    """Write one passage, and a second that counts only if both nodes are left."""
    at_node = verdict & (_AT_NODE | _ANYWHERE) == _AT_NODE
    opposite = verdict & (_OPPOSITE | _ANYWHERE) == _OPPOSITE
    side = signed(at_node) - signed(opposite & (not at_node))
    put_passage(out, count, first, second, side, -math.inf, math.inf)
    put_passage(out, count + 1, first, second, -1, -math.inf, math.inf)
    return count + 1 + (at_node & opposite)


@kernel
def put_passage(
    out: Records, at: int, first: int, second: int, side: float, start_s: float, end_s: float
) -> None:
    slot = out[at]
    slot["first"], slot["second"], slot["side"] = first, second, side
    slot["start_s"], slot["end_s"] = start_s, end_s
