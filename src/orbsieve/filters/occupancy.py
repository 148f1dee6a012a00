"""The space-occupancy filter: two objects whose shells of radii lie apart cannot meet.

Once the shells are sorted by least radius, those that overlap a given one and start above it are
a range of indices, so the surviving pairs are never listed.
"""

from itertools import pairwise

import numpy as np

from orbsieve.kernels.jit import compiled
from orbsieve.paths.model import Arcs, amplitude, arc_at, whole_shape
from orbsieve.support.arrays import Floats, Ints, Singles

_FEW_STRIPS = 4  # of pairs in all, which are not worth arranging
_FARTHEST_KM = 1e7  # shells that reach beyond it all overlap there


def shells_km(arcs: Arcs) -> tuple[Floats, Floats]:
    """The least and the greatest radius of each arc."""
    least_km, greatest_km = np.empty((2, len(arcs)))
    _fill_shells(arcs.table, least_km, greatest_km)
    return least_km, greatest_km


@compiled
def _fill_shells(table: Singles, least_km: Floats, greatest_km: Floats) -> None:
    for k in range(len(least_km)):
        shape = whole_shape(arc_at(table, k))
        least_km[k] = 1 / (shape.inverse_p + amplitude(shape))
        greatest_km[k] = 1 / max(shape.inverse_p - amplitude(shape), 0.0)


def by_slice(radii_km: Floats, slices: Ints) -> Floats:
    """On one scale, where each slice's shells lie above those of the one before and meet none."""
    return np.asarray(radii_km.clip(-_FARTHEST_KM, _FARTHEST_KM) + 4 * _FARTHEST_KM * slices)


def overlaps_within(least_km: Floats, top_km: Floats, group: range) -> Ints:
    """Rows of (shell, first partner, end of partners): each overlapping pair of a group, once.

    `least_km` ascends within the group, and `top_km` is each shell's top; both take in the reach.
    """
    members = np.arange(group.start, group.stop)
    ends = group.start + np.searchsorted(least_km[members], top_km[members], side="right")
    return _nonempty(members, members + 1, ends)


def overlaps_between(least_km: Floats, top_km: Floats, one: range, other: range) -> Ints:
    """As `overlaps_within`, for the pairs that have a shell in each of two groups."""
    rows = []
    for lower, upper, ties in ((one, other, "left"), (other, one, "right")):
        members, floors_km = np.arange(lower.start, lower.stop), least_km[upper.start : upper.stop]
        firsts = np.searchsorted(floors_km, least_km[members], side=ties)  # type: ignore[call-overload]
        ends = np.searchsorted(floors_km, top_km[members], side="right")
        rows.append(_nonempty(members, upper.start + firsts, upper.start + ends))
    return np.concatenate(rows)


def batches(rows: Ints, pairs: int) -> list[Ints]:
    """Cut rows into runs of about so many pairs, for threads to share."""
    counted = np.cumsum(rows[:, 2] - rows[:, 1]) // pairs
    cuts = (np.flatnonzero(counted[1:] != counted[:-1]) + 1).tolist()
    return [rows[first:end] for first, end in pairwise([0, *cuts, len(rows)])]


def in_strips(rows: Ints, width: int) -> Ints:
    """The same pairs, strip by strip of the partners, so that those stay in the cache."""
    arcs, firsts, ends = rows.T
    if count_pairs(rows) <= _FEW_STRIPS * width:
        return rows
    counts = (ends - 1) // width - firsts // width + 1
    row = np.repeat(np.arange(len(rows)), counts)
    strip = np.arange(len(row)) - (np.cumsum(counts) - counts - firsts // width)[row]
    order = np.argsort(strip, kind="stable")
    row, edges = row[order], strip[order] * width
    return np.column_stack(
        [arcs[row], np.maximum(firsts[row], edges), np.minimum(ends[row], edges + width)]
    )


def count_pairs(rows: Ints) -> int:
    return int((rows[:, 2] - rows[:, 1]).sum())


def _nonempty(members: Ints, firsts: Ints, ends: Ints) -> Ints:
    return np.column_stack([members, firsts, ends])[ends > firsts]
