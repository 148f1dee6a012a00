"""The first look at every pair whose shells overlap: a path test and a timing test, fused.

This loop runs a hundred million times a day, so each test is in its cheapest form, over the whole
slice at once. What is left goes to `narrowing`, which looks closely.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from orbsieve.filters.chain.outlines import (
    ANYWHERE,
    AT_NODE,
    BLOCK,
    IN_STEP,
    OPPOSITE,
    outline_at,
    verdict,
)
from orbsieve.kernels.jit import compiled, kernel, signed, unsigned
from orbsieve.support.arrays import Ints, Records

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

Words = NDArray[np.uint32]


def new_verdicts(arcs: int) -> Words:
    """Working space for one thread."""
    return np.empty(arcs + BLOCK, np.uint32)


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

        own = outline_at(outlines[0][arc // BLOCK]["rows"], arc % BLOCK)
        blocks = range(first - first % BLOCK, first + partners, BLOCK)
        for block in blocks:
            tile = outlines[1][unsigned(block // BLOCK)]["rows"]
            for k in range(BLOCK):
                verdicts[unsigned(block + k)] = verdict(own, outline_at(tile, k))
        for k in range(first - first % BLOCK, first):
            verdicts[k] = 0
        for k in range(first + partners, first + partners + -(first + partners) % BLOCK):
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
    for k in range(BLOCK):
        bits = verdicts[unsigned(block + k)]
        crossing = np.uint32(crossing + (bits & (IN_STEP - 1) != 0))
        left = np.uint32(left | (bits > IN_STEP) << k)
    return signed(crossing), signed(left)


@kernel
def _emit(out: Records, count: int, first: int, second: int, bits: int) -> int:
    """Write one passage, and a second that counts only if both nodes are left."""
    at_node = bits & (AT_NODE | ANYWHERE) == AT_NODE
    opposite = bits & (OPPOSITE | ANYWHERE) == OPPOSITE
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
