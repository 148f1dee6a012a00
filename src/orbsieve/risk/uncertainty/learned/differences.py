"""How far an element set is from a later one of the same object.

The difference is measured along the orbit, or the curve of a long in-track error would show as a
radial one. It depends on the argument of latitude: at the node a cross-track error is one of the
node, and a quarter of an orbit on it is one of the inclination, which is often three times smaller.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.kernels.jit import compiled, kernel
from orbsieve.kernels.vectors import Vector, dot, norm, ric_directions
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.tasks import map_on_threads
from orbsieve.support.times import DAY_S, DAY_US, Window, column_us, from_us
from orbsieve.trajectory.motion import Motion, evaluate
from orbsieve.trajectory.sgp4.propagator import GOOD, Propagator, build_propagator, propagate
from orbsieve.trajectory.tables.packed import pack_tables

COMPONENTS = (
    "radial_at_node",
    "radial_at_apex",
    "in_track",
    "cross_track_at_node",
    "cross_track_at_apex",
)
"""The apex is a quarter of an orbit from the node. All are in km at the orbit's mean radius."""

_ROWS_PER_TASK = 65_536


class Differences(NamedTuple):
    """Of the later set from the earlier one, in km; NaN where SGP4 gives up on either."""

    radial: Floats  # from the earlier set's orbit, abreast of the later set's position
    in_track: Floats  # the arc between the two
    cross_track: Floats
    height: Floats  # the plain difference of the two distances from the Earth's centre
    speed_share: Floats  # the horizontal speed as a share of the mean speed
    radius_share: Floats  # the radius as a share of the semi-major axis


@dataclass(frozen=True, eq=False)
class History:
    """Element sets, sorted by id and epoch, that can be compared with each other."""

    sets: pl.DataFrame
    objects: Ints  # of each set, counted from 0
    epochs_us: Ints
    propagator: Propagator  # it counts seconds from the last epoch

    @classmethod
    def of(cls, sets: pl.DataFrame) -> "History":
        epochs_us = column_us(sets["epoch"])
        last_us = int(epochs_us.max())
        first_s = (epochs_us - last_us) / 1e6 - DAY_S
        propagator = build_propagator(sets, last_us, first_s, first_s + 16 * DAY_S)
        return cls(sets, sets["id"].rle_id().to_numpy().astype(np.int64), epochs_us, propagator)

    def __len__(self) -> int:
        return len(self.sets)

    @property
    def firsts(self) -> Ints:
        """For each set, the row of its object's first."""
        return np.searchsorted(self.objects, self.objects)

    @property
    def newest(self) -> Ints:
        """For each object, the row of its last set."""
        return np.flatnonzero(np.diff(self.objects, append=-1))

    def ages_days(self, earlier: Ints, later: Ints) -> Floats:
        return (self.epochs_us[later] - self.epochs_us[earlier]) / DAY_US

    def faded(self, values: Floats, memory_days: float) -> Floats:
        """By set: the sum of its object's `[set, column]` so far, in which older ones fade."""
        ranks, running = np.arange(len(self)) - self.firsts, values.copy()
        for rank in range(1, ranks.max() + 1):
            rows = np.flatnonzero(ranks == rank)
            fading = np.exp(-self.ages_days(rows - 1, rows) / memory_days)
            running[rows] += fading[:, None] * running[rows - 1]
        return running

    def nearest(self, rows: Ints, offset_days: float) -> Ints:
        """For each row, that of its object's set whose epoch is nearest to so many days on."""
        days = (self.epochs_us - self.epochs_us.min()) / DAY_US
        line = days + self.objects * 2 * (days.max() + abs(offset_days) + 1)  # an era for each
        wanted = line[rows] + offset_days
        after = np.searchsorted(line, wanted).clip(max=len(line) - 1)
        before = (after - 1).clip(0)
        return np.asarray(np.where(wanted - line[before] < line[after] - wanted, before, after))

    def time_at_s(self, latitude: Floats | float) -> Floats:
        """When each set passes this mean argument of latitude, nearest to its epoch."""
        orbits = self.propagator.orbits
        turn = (latitude - orbits["perigee"] - orbits["anomaly"] + math.pi) % math.tau - math.pi
        return np.asarray(orbits["epoch_s"] + 60 * turn / orbits["motion"])

    def states(self, rows: Ints, times_s: Floats) -> Floats:
        """TEME positions and velocities."""
        tables = pack_tables((), Window(from_us(int(self.epochs_us.max())), 1.0), 1)
        return evaluate(Motion.of(self.propagator, tables), rows, times_s)[0]

    def differences(
        self, earlier: Ints, later: Ints, times_s: Floats, threads: int | None = None
    ) -> Differences:
        """At the times that `times_s` gives by row for the later sets."""
        out, at_s = np.full((len(earlier), len(Differences._fields)), np.nan), times_s[later]

        def fill(first: int) -> None:
            rows = slice(first, first + _ROWS_PER_TASK)
            _fill(self.propagator, earlier[rows], later[rows], at_s[rows], out[rows])

        map_on_threads(fill, range(0, len(earlier), _ROWS_PER_TASK), threads)
        return Differences(*out.T)

    def components(self, earlier: Ints, later: Ints, threads: int | None = None) -> Floats:
        """The differences as `COMPONENTS`, along a last axis."""
        node, apex = (
            self.differences(earlier, later, self.time_at_s(latitude), threads)
            for latitude in (0.0, -math.pi / 2)
        )
        in_track = node.in_track / node.speed_share
        aside = (each.cross_track / each.radius_share for each in (node, apex))
        return np.column_stack([node.radial, apex.radial, in_track, *aside])


@compiled
def _fill(propagator: Propagator, earlier: Ints, later: Ints, times_s: Floats, out: Floats) -> None:
    known, (known_code, known_km, _) = -1, (GOOD, (0.0, 0.0, 0.0), 0)
    for row in range(len(earlier)):
        if later[row] != known:
            known = later[row]
            known_code, known_km = propagate(propagator, known, times_s[row])[:2]
        code, position, velocity = propagate(propagator, earlier[row], times_s[row])
        if code == GOOD and known_code == GOOD:
            for column, value in enumerate(_difference(position, velocity, known_km)):
                out[row, column] = value


@kernel
def _difference(
    position: Vector, velocity: Vector, other_km: Vector
) -> tuple[float, float, float, float, float, float]:
    radial, in_track, cross_track = ric_directions(position, velocity)
    radius_km, rising, ahead = norm(position), dot(velocity, radial), dot(velocity, in_track)
    x, y, other_radius_km = dot(other_km, radial), dot(other_km, in_track), norm(other_km)
    semi_latus_km = (radius_km * ahead) ** 2 / MU_KM3_S2
    e_cos, e_sin = semi_latus_km / radius_km - 1, radius_km * ahead * rising / MU_KM3_S2
    abreast_km = semi_latus_km / (1 + (e_cos * x - e_sin * y) / math.sqrt(x**2 + y**2))
    inverse_axis = 2 / radius_km - dot(velocity, velocity) / MU_KM3_S2
    return (
        other_radius_km - abreast_km,
        radius_km * math.atan2(y, x),
        dot(other_km, cross_track),
        other_radius_km - radius_km,
        ahead / math.sqrt(MU_KM3_S2 * inverse_axis),
        radius_km * inverse_axis,
    )
