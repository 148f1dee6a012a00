"""The paper's path filter: the zonal theory and its buffers, laid out for `ranges.py`."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbsieve.filters.occupancy import count_pairs
from orbsieve.filters.orbit_path.ranges import Tables, Track, judge_rows, new_lanes
from orbsieve.filters.orbit_path.verdicts import Verdict, Verdicts
from orbsieve.filters.radius import allowance
from orbsieve.kernels.float32 import ROUNDING, ZERO
from orbsieve.kernels.jit import compiled
from orbsieve.paths.model import Arc, arc_at, shape_near
from orbsieve.paths.zonal.arcs import zonal_arcs
from orbsieve.paths.zonal.buffers import Buffers, inclination_cells, load_buffers, radial_cells
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.arrays import Floats, Ints, Singles
from orbsieve.support.times import DAY_S


class Grid(NamedTuple):
    """How finely a rectangle is cut. It bears on tightness and on speed, never on enclosure."""

    arc_days: float
    sectors: int


FAST, FINE = Grid(2.5, 3), Grid(0.25, 32)


@dataclass(frozen=True, eq=False)
class PairBounds:
    """The node is n₁ × n₂, then the opposite one, at which θ is π greater. Buffers are included."""

    theta: Floats  # [pair, object, (least, greatest)]
    radius_km: Floats  # [pair, object, node, (least, greatest)]
    verdict: Verdicts

    @property
    def estimate_km(self) -> Floats:
        """The paper's MOID: the lesser gap between the ranges at a node. NaN if coplanar."""
        gaps_km = self.radius_km[..., 0].max(axis=1) - self.radius_km[..., 1].min(axis=1)
        return np.where(self.verdict == Verdict.COPLANAR, np.nan, gaps_km.min(axis=1).clip(0))


class ZonalTest:
    """The filter for any pairs of these orbits, which are all inside the theory's domain."""

    def __init__(
        self,
        orbits: ZonalOrbits,
        duration_s: float,
        threshold_km: float,
        buffers: Buffers,
        grid: Grid = FAST,
    ) -> None:
        count = 2 * math.ceil(duration_s / DAY_S / grid.arc_days / 2)
        slices = zonal_arcs(orbits, duration_s, count)
        joints = np.empty((count + 1, 3, len(orbits)), np.float32)
        reach, node_turn = np.zeros((2, len(orbits)))
        for k, arcs in enumerate(slices):
            _read_arcs(arcs.table, float(threshold_km), joints[k : k + 2], reach, node_turn)

        first = Arc(*slices[0].table)
        columns = {
            **first._asdict(),
            "reach": reach + ROUNDING * (1 + abs(node_turn)),  # ΔΩ is rounded in proportion
            "buffer_km": buffers.radial_km[radial_cells(orbits)],
            "inclination_cell": inclination_cells(orbits.elements.inclination),
        }
        tracks = np.array([columns[name] for name in Track._fields], np.float32)
        node = first.node + first.node_rate * first.start_s + np.outer([0, 1], node_turn)
        nodes = np.stack([node, np.cos(node), np.sin(node)], axis=1, dtype=np.float32)
        angular = np.radians([buffers.start_deg, buffers.end_deg], dtype=np.float32).reshape(2, -1)
        self.tables = Tables(tracks, nodes, joints, angular, float(threshold_km), grid.sectors)

    def judge(self, rows: Ints) -> Verdicts:
        """A verdict for each pair of the rows (object, first partner, end of partners)."""
        return self._run(rows, 0).verdict

    def bound(self, first: Ints, second: Ints) -> PairBounds:
        """The bounds behind the verdicts, for pairs of indices."""
        rows = np.column_stack([first, second, np.add(second, 1)]).astype(np.int64)
        if not ((rows[:, :2] >= 0) & (rows[:, :2] < self.tables.tracks.shape[1])).all():
            raise IndexError("an index is outside the orbits")
        return self._run(rows, len(rows))

    def _run(self, rows: Ints, reported: int) -> PairBounds:
        verdicts = np.empty(count_pairs(rows), np.uint8)
        theta = np.empty((reported, 2, 2), np.float32)
        radius_km = np.empty((reported, 2, 2, 2), np.float32)
        judge_rows(self.tables, rows, new_lanes(self.tables), verdicts, theta, radius_km)
        return PairBounds(theta.astype(float), radius_km.astype(float), verdicts)


def bound_pairs(
    orbits: ZonalOrbits,
    duration_s: float,
    first: Ints,
    second: Ints,
    *,
    threshold_km: float = 0.0,
    buffers: Buffers | None = None,
    fine: bool = False,
) -> PairBounds:
    """Bounds as the filter has them or, with `fine`, close enough to the exact ones to study."""
    buffers = buffers or load_buffers("none")
    test = ZonalTest(orbits, duration_s, threshold_km, buffers, FINE if fine else FAST)
    return test.bound(first, second)


@compiled
def _read_arcs(
    table: Singles, threshold_km: float, ends: Singles, reach: Floats, node_turn: Floats
) -> None:
    """Note the shapes at both ends of one slice's arcs, and add the slice to the other two."""
    for k in range(table.shape[1]):
        arc = arc_at(table, k)
        for end, time_s in enumerate((arc.start_s, arc.end_s)):
            shape = shape_near(arc, time_s, ZERO)
            ends[end, 0, k], ends[end, 1, k], ends[end, 2, k] = shape.inverse_p, shape.xi, shape.eta
        reach[k] = max(reach[k], allowance(arc, threshold_km).reach)
        node_turn[k] += arc.node_rate * (arc.end_s - arc.start_s)
