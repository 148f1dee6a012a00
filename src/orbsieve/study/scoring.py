"""The filters against the truth, over every pair of a sample (section 5)."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from orbsieve.filters.orbit_path.verdicts import Verdict
from orbsieve.filters.orbit_path.zonal import FINE, PairBounds, ZonalTest
from orbsieve.paths.zonal.buffers import Buffers, load_buffers, radial_cells
from orbsieve.paths.zonal.extent import apogee_perigee_km
from orbsieve.study.angles import NodeErrors, NodeTally, node_errors
from orbsieve.study.sample import Sample, map_reporting, overlap, overlapping_pairs, row_blocks
from orbsieve.study.tally import Histogram, Score
from orbsieve.study.truth import radial_gap_km
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.progress import Progress, silent

THRESHOLDS_KM = (0.0, 0.1, 0.5, 1.0, 2.0, 3.0, 4.0)
STEP_KM = 1e-3
_INWARD = np.array([1, -1])  # an error is positive where the theory's range is too narrow


class Block(NamedTuple):
    """Pairs that the truth or some occupancy filter keeps. No other pair counts for anything."""

    first: Ints
    second: Ints
    crossing: Bools  # not nearly coplanar; the rest of the fields are for these pairs alone
    true_km: Floats
    bare: PairBounds
    buffered: dict[str, PairBounds]
    nodes: NodeErrors


class Scoring:
    """Totals for several sets of buffers. The first set decides which pairs the errors are of."""

    def __init__(self, sample: Sample, buffers: Mapping[str, Buffers]) -> None:
        self.sample, self.chosen = sample, next(iter(buffers))
        orbits, duration_s = sample.orbits, sample.window.duration_s
        self._bare = ZonalTest(orbits, duration_s, 0.0, load_buffers("none"), FINE)
        self._tests = {name: ZonalTest(orbits, duration_s, 0.0, b) for name, b in buffers.items()}
        self.extents_km = {
            name: sample.extent_km - _INWARD[:, None] * tables.occupancy_km[radial_cells(orbits)]
            for name, tables in buffers.items()
        }
        self._plain_km = {
            "without_buffers": sample.extent_km,
            "apogee_perigee": np.array(apogee_perigee_km(orbits.elements)),
        }
        self._true_km = sample.truth.extent_km
        every_km = np.array([self._true_km, *self.extents_km.values(), *self._plain_km.values()])
        self._widest_km = np.array([every_km[:, 0].min(axis=0), every_km[:, 1].max(axis=0)])

        self.occupancy = {name: Score() for name in (*buffers, *self._plain_km)}
        self.path = {name: Score() for name in buffers}
        self.without_buffers = Score()
        self.by_threshold = {threshold_km: Score() for threshold_km in THRESHOLDS_KM}
        self.coplanar_pairs = 0
        self.breaches = dict.fromkeys(buffers, 0)  # pairs with a true radius outside their bounds
        self.bound_errors, self.gap_errors = Histogram(STEP_KM), Histogram(STEP_KM)
        self.worst_bound_km = np.zeros((2, len(sample)))  # each object's, of either sign
        self.nodes = NodeTally(len(sample))

    def run(self, threads: int = 1, progress: Progress = silent) -> "Scoring":
        count = len(self.sample)
        for block in map_reporting(self._measure, row_blocks(count), "Pairs", threads, progress):
            self._score_occupancy(block)
            self._score_path(block)
            self._tally_errors(block)
        for score in self.occupancy.values():
            score.pairs = count * (count - 1) // 2
        return self

    def path_summary(self, name: str) -> dict[str, Any]:
        return {**self.path[name].summary(), "pairs_outside_bounds": self.breaches[name]}

    def _measure(self, rows: range) -> Block:
        first, second = overlapping_pairs(self._widest_km, rows)
        crossing = self._tests[self.chosen].bound(first, second).verdict != Verdict.COPLANAR
        pairs = first[crossing], second[crossing]
        given = overlap(self.extents_km[self.chosen], *pairs)
        return Block(
            first,
            second,
            crossing,
            self.sample.truth.node_radii_km(*pairs),
            self._bare.bound(*pairs),
            {name: test.bound(*pairs) for name, test in self._tests.items()},
            node_errors(self.sample, pairs[0][given], pairs[1][given]),
        )

    def _score_occupancy(self, block: Block) -> None:
        positive = overlap(self._true_km, block.first, block.second)
        for name, extent_km in (self.extents_km | self._plain_km).items():
            kept = overlap(extent_km, block.first, block.second)
            self.occupancy[name].add(kept, positive, 0)
            if name == self.chosen:
                self.coplanar_pairs += int(np.count_nonzero(kept & ~block.crossing))

    def _score_path(self, block: Block) -> None:
        """A positive pair that never reaches the path filter is a false negative too."""
        pairs = block.first[block.crossing], block.second[block.crossing]
        true_gap_km = radial_gap_km(block.true_km)
        for name, bounds in block.buffered.items():
            given = overlap(self.extents_km[name], *pairs)
            kept = given & (bounds.verdict != Verdict.REMOVED)
            self.path[name].add(kept, true_gap_km <= 0, given.sum())
            breached = ((bounds.radius_km - block.true_km) * _INWARD > 0).any(axis=(1, 2, 3))
            self.breaches[name] += int(np.count_nonzero(given & breached))

        given = overlap(self.extents_km[self.chosen], *pairs)
        kept = given & (radial_gap_km(block.bare.radius_km) <= 0)
        self.without_buffers.add(kept, true_gap_km <= 0, given.sum())
        gap_km, true_gap_km = (
            radial_gap_km(block.buffered[self.chosen].radius_km),
            true_gap_km[given],
        )
        for threshold_km, score in self.by_threshold.items():
            score.add(gap_km[given] <= threshold_km, true_gap_km <= threshold_km, given.sum())

    def _tally_errors(self, block: Block) -> None:
        objects = np.column_stack([block.first, block.second])[block.crossing]
        given = overlap(self.extents_km[self.chosen], *objects.T)
        given &= block.bare.verdict != Verdict.COPLANAR  # at 10° exactly, rounding decides
        predicted_km, true_km = block.bare.radius_km[given], block.true_km[given]
        errors_km = (predicted_km - true_km) * _INWARD
        self.bound_errors.add(errors_km)
        self.gap_errors.add(radial_gap_km(predicted_km).clip(0) - radial_gap_km(true_km).clip(0))
        self.nodes.add(block.nodes)
        owners, errors_km = objects[given].repeat(4), errors_km.ravel()
        np.minimum.at(self.worst_bound_km[0], owners, errors_km)
        np.maximum.at(self.worst_bound_km[1], owners, errors_km)
