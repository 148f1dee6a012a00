"""The path filter on fitted arcs, which compares two radii at the same time, a step at a time.

It rests on the same bounds as the screening, so it keeps every pair that has a conjunction.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbsieve.filters.nodes import Planes, have_nodes, node_sectors
from orbsieve.filters.occupancy import count_pairs
from orbsieve.filters.orbit_path.verdicts import Verdict, Verdicts
from orbsieve.filters.radius import allowance, band, clear
from orbsieve.kernels.float32 import HALF, ONE, sincos, single
from orbsieve.kernels.jit import compiled, kernel, unsigned
from orbsieve.paths.model import Arc, Arcs, amplitude, arc_at, node_at, shape_near
from orbsieve.support.arrays import Ints, Singles

STEP_S = single(6 * 3600)  # the bands widen in proportion; this bears on sharpness and speed alone

_KEPT, _COPLANAR = Verdict.KEPT.value, Verdict.COPLANAR.value


class Layer(NamedTuple):
    """One slice's arcs, sorted by object."""

    table: Singles
    object: Ints
    first_arc: Ints  # of each object, and one past the last


class FittedTest:
    """The filter for any pairs of objects, which it numbers by their place in `order`."""

    def __init__(self, slices: Sequence[Arcs], order: Ints, threshold_km: float) -> None:
        places = np.zeros(order.max(initial=0) + 1, np.int64)
        places[order] = np.arange(len(order))
        self.layers = [_layer(arcs, places, len(order)) for arcs in slices]
        self.threshold_km = float(threshold_km)

    def judge(self, rows: Ints) -> Verdicts:
        """A verdict for each pair of the rows (object, first partner, end of partners)."""
        verdicts = np.zeros(count_pairs(rows), np.uint8)
        for layer in self.layers:
            by_arc = np.empty(len(layer.object), np.int32)
            _judge_layer(layer, rows, self.threshold_km, by_arc, verdicts)
        return verdicts


def _layer(arcs: Arcs, places: Ints, count: int) -> Layer:
    arcs = arcs.take(np.argsort(places[arcs.object], kind="stable"))
    objects = places[arcs.object]
    return Layer(arcs.table, objects, np.searchsorted(objects, np.arange(count + 1)))


@compiled
def _judge_layer(
    layer: Layer, rows: Ints, threshold_km: float, by_arc: NDArray[np.int32], verdicts: Verdicts
) -> None:
    done = 0
    for row in range(len(rows)):
        own, first, end = rows[row, 0], rows[row, 1], rows[row, 2]
        others = range(unsigned(layer.first_arc[first]), unsigned(layer.first_arc[end]))
        for other in others:
            by_arc[other] = 0
        for k in range(layer.first_arc[own], layer.first_arc[own + 1]):
            _judge_arc(layer.table, arc_at(layer.table, k), others, single(threshold_km), by_arc)
        for other in others:
            pair = done + layer.object[other] - first
            verdicts[pair] = max(verdicts[pair], min(by_arc[other], _COPLANAR))
        done += end - first


@kernel
def _judge_arc(
    table: Singles, own: Arc, others: range, threshold_km: float, by_arc: NDArray[np.int32]
) -> None:
    """Gather the verdicts of all steps as bits."""
    start_s = own.start_s
    while True:
        end_s = min(start_s + STEP_S, own.end_s)
        for other in others:
            by_arc[other] |= _verdict(own, arc_at(table, other), start_s, end_s, threshold_km)
        if end_s == own.end_s:
            return
        start_s = end_s


@kernel
def _verdict(a: Arc, b: Arc, start_s: float, end_s: float, threshold_km: float) -> int:
    start_s, end_s = max(start_s, b.start_s), min(end_s, b.end_s)
    time_s, within_s = HALF * (start_s + end_s), HALF * (end_s - start_s)
    shape_a, shape_b = shape_near(a, time_s, within_s), shape_near(b, time_s, within_s)
    allowed_a, allowed_b = allowance(a, threshold_km), allowance(b, threshold_km)
    allowed = allowed_a.inverse_r + allowed_b.inverse_r
    apart = (
        abs(shape_a.inverse_p - shape_b.inverse_p)
        > amplitude(shape_a) + amplitude(shape_b) + allowed
    )

    sin_delta, cos_delta = sincos(node_at(b, time_s) - node_at(a, time_s))
    planes = Planes(a.cos_i, a.sin_i, b.cos_i, b.sin_i, cos_delta, sin_delta)
    drift = abs(b.node_rate - a.node_rate) * within_s
    first, second = node_sectors(planes, drift, allowed_a.reach + allowed_b.reach)
    band_a, band_b = band(shape_a, first), band(shape_b, second)
    missed = clear(band_a, band_b, ONE, allowed) & clear(band_a, band_b, -ONE, allowed)
    verdict = (not missed) * _KEPT if have_nodes(first, second) else _COPLANAR
    return 0 if (start_s > end_s) | apart else verdict
