"""Which of many straight, simultaneous motions come close to each other: a hashed grid."""

import math
from typing import Any, NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, with_room
from orbsieve.kernels.trig import nearest_whole
from orbsieve.kernels.vectors import Vector, add, dot, scale
from orbsieve.support.arrays import Ints, Records

LINE = np.dtype(
    [
        *[(axis, np.float64) for axis in ("x", "y", "z")],  # km, at the middle of the step
        *[(f"half_{axis}", np.float64) for axis in ("x", "y", "z")],  # from there to its end
        ("sag_km", np.float64),  # the farthest that the object is from the line; NaN if absent
        ("radius_km", np.float64),  # of a sphere about the middle that holds all of that
    ]
)

# Cells are as wide as the largest sphere. So that a few wild ones cannot coarsen the grid, those
# beyond this radius, which no orbit reaches in a step, are compared with every other line instead.
WIDEST_KM = 150.0


class Grid(NamedTuple):
    """Working memory for one thread."""

    ends: Ints  # for each bucket, where its lines end in `order`
    buckets: Ints  # for each line, or −1 if it is not in the grid
    order: Ints
    ordered: Records

    @classmethod
    def for_lines(cls, count: int) -> "Grid":
        size = 1 << max(8, (2 * count).bit_length())
        integers = (np.empty(length, np.int64) for length in (size, count, count))
        return cls(next(integers), next(integers), next(integers), np.empty(count, LINE))


def close_pairs(grid: Grid, lines: Records, threshold_km: float) -> Ints:
    """Rows of two indices into `lines`: each pair that may come within the threshold, once."""
    pairs, count = with_room(
        len(lines),
        lambda room: np.empty((room, 2), np.int64),
        lambda out: _close_pairs(grid, lines, float(threshold_km), out),
    )
    return pairs[:count]


@compiled
def _close_pairs(grid: Grid, lines: Records, threshold_km: float, pairs: Ints) -> int:
    """Fill `pairs` as far as it reaches, and return the room that is needed."""
    size = len(grid.ends)
    # Cell (i, j, k) has the bucket i + j × row + k × layer, modulo the size. Three cells in a row
    # are thus one run of `order`, and five runs hold the half of the neighbours that comes later.
    row = int(size ** (1 / 3))
    layer = row * row + row // 2
    gridded = _sort(grid, lines, threshold_km, row, layer)
    count = 0
    for here in range(gridded):
        line, bucket = grid.ordered[here], grid.buckets[grid.order[here]]
        for offset in (0, row, layer - row, layer, layer + row):
            first = _end_of(grid, bucket + offset - 2, gridded) if offset else here + 1
            for place in range(first, _end_of(grid, bucket + offset + 1, gridded)):
                there = place if place < gridded else place - gridded
                if _may_meet(line, grid.ordered[there], threshold_km):
                    count = _note(pairs, count, grid.order[here], grid.order[there])

    for wild in range(len(lines)):
        if grid.buckets[wild] >= 0 or math.isnan(lines[wild]["sag_km"]):
            continue
        for other in range(len(lines)):
            unseen = grid.buckets[other] >= 0 or other > wild
            if unseen and _may_meet(lines[wild], lines[other], threshold_km):
                count = _note(pairs, count, wild, other)
    return count


@kernel
def _sort(grid: Grid, lines: Records, threshold_km: float, row: int, layer: int) -> int:
    """A counting sort by bucket. Returns the number of lines in the grid."""
    widest_km = 1.0
    for line in lines:
        if _fits(line):
            widest_km = max(widest_km, line["radius_km"])
    per_km = 1 / (2 * widest_km + threshold_km)
    for bucket in range(len(grid.ends)):
        grid.ends[bucket] = 0
    for k in range(len(lines)):
        line, grid.buckets[k] = lines[k], -1
        if _fits(line):
            cell = nearest_whole(line["x"] * per_km) + row * nearest_whole(line["y"] * per_km)
            cell += layer * nearest_whole(line["z"] * per_km)
            grid.buckets[k] = int(cell) & (len(grid.ends) - 1)
            grid.ends[grid.buckets[k]] += 1
    total = 0
    for bucket in range(len(grid.ends)):  # for now each bucket's start, which filling moves on
        grid.ends[bucket], total = total, total + grid.ends[bucket]
    for k in range(len(lines)):
        if grid.buckets[k] >= 0:
            place = grid.ends[grid.buckets[k]]
            grid.order[place], grid.ordered[place] = k, lines[k]
            grid.ends[grid.buckets[k]] += 1
    return total


@kernel
def _fits(line: Any) -> bool:
    return bool(line["sag_km"] >= 0.0 and line["radius_km"] <= WIDEST_KM)


@kernel
def _end_of(grid: Grid, bucket: int, gridded: int) -> int:
    """Past the last bucket, both the buckets and the lines go round a second time."""
    end: int = grid.ends[bucket & (len(grid.ends) - 1)]
    return end + gridded if bucket >= len(grid.ends) else end


@kernel
def _may_meet(one: Any, other: Any, threshold_km: float) -> bool:
    apart: Vector = other["x"] - one["x"], other["y"] - one["y"], other["z"] - one["z"]
    half: Vector = (
        other["half_x"] - one["half_x"],
        other["half_y"] - one["half_y"],
        other["half_z"] - one["half_z"],
    )
    when = min(max(-dot(apart, half) / (dot(half, half) + 1e-300), -1.0), 1.0)
    closest = add(apart, scale(half, when))
    reach_km: float = threshold_km + one["sag_km"] + other["sag_km"]
    return dot(closest, closest) <= reach_km * reach_km


@kernel
def _note(pairs: Ints, count: int, one: int, other: int) -> int:
    if count < len(pairs):
        pairs[count, 0], pairs[count, 1] = one, other
    return count + 1
