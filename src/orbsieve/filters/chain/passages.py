"""From pairs of arcs to the passages that no filter rules out: the sieve, then two narrowings.

The first narrowing looks beside the mutual nodes. Planes that nearly coincide have wide sectors
there, or none, and leave long stretches: those are narrowed again where the two radii cross.
Pairs flow through in batches that stay in the processor's cache, so no list of them is stored.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from orbsieve.filters.chain.narrowing import SPARE_PASSAGES, Lanes, narrow, new_lanes
from orbsieve.filters.chain.outlines import outline
from orbsieve.filters.chain.sieve import PASSAGE, new_verdicts, sieve
from orbsieve.filters.occupancy import in_strips
from orbsieve.paths.model import Arcs
from orbsieve.support.arrays import Ints, Records, Singles

_PER_BATCH = 50_000
_STRIP = 2048  # partners, whose outlines and arcs fill half of a core's own cache
_LONG_S = 60.0  # a stretch that is worth the second narrowing

_Stack = tuple[Records, int]  # with its depth, and SPARE_PASSAGES of room above that


class Tables(NamedTuple):
    """Arcs in the two forms that the filters read."""

    outlines: Records
    by_arc: Singles

    @classmethod
    def of(cls, arcs: Arcs, half_slice_s: float) -> "Tables":
        return cls(outline(arcs, half_slice_s), np.ascontiguousarray(arcs.table.T))


def passages(
    own: Tables,
    partners: Tables,
    rows: Ints,
    funnel: Counter[str],
    sift: Callable[[Records, int], int] = lambda stack, depth: depth,
) -> Iterator[Records]:
    """For rows of (own arc, first partner, end of partners), whose survivors `funnel` counts.

    `sift` may thin a stack out, before and after the first narrowing.
    """
    narrowed = partial(_narrowed, (own.by_arc, partners.by_arc), new_lanes())
    sifted = ((stack, sift(stack, depth)) for stack, depth in _sieved(own, partners, rows, funnel))
    for left in narrowed(sifted, at_crossings=False):
        left = left[: sift(left, len(left))]
        is_long = left["end_s"] - left["start_s"] > _LONG_S
        short, depth = left.compress(~is_long), int(is_long.sum())
        if not depth:
            yield short
            continue
        stack = np.empty(depth + SPARE_PASSAGES, PASSAGE)
        left.take(np.flatnonzero(is_long), out=stack[:depth], mode="clip")  # or it is copied twice
        stack["side"][:depth] = 0
        for rest in narrowed([(stack, depth)], at_crossings=True):
            yield np.concatenate([short, rest], dtype=PASSAGE)
            short = short[:0]


def _sieved(own: Tables, partners: Tables, rows: Ints, funnel: Counter[str]) -> Iterator[_Stack]:
    stack = np.empty(_PER_BATCH + SPARE_PASSAGES, PASSAGE)
    outlines, verdicts = (own.outlines, partners.outlines), new_verdicts(len(partners.by_arc))
    rows = in_strips(rows, _STRIP)
    while len(rows):
        done, crossing, timely, depth = sieve(outlines, rows, verdicts, stack[:_PER_BATCH])
        funnel.update(after_path=crossing, after_timing=timely)
        rows = rows[done:]
        yield stack, depth


def _narrowed(
    arcs: tuple[Singles, Singles], lanes: Lanes, stacks: Iterable[_Stack], at_crossings: bool
) -> Iterator[Records]:
    """At least one batch, and each is overwritten by the next."""
    out, count = np.empty(_PER_BATCH, PASSAGE), 0
    for stack, depth in stacks:
        while depth:
            depth, added = narrow(arcs, stack, depth, lanes, out[count:], at_crossings)
            count += added
            if depth:
                yield out[:count]
                count = 0
    yield out[:count]
