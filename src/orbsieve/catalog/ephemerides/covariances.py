"""The covariances of a segment, kept as their file gave them until one is needed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.earth.frames import for_states, ric_axes, to_teme_matrices, transform
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.spool import Spooled

ORBIT_AXES = ("RIC", "TNW")
LOWER_TRIANGLE = np.tril_indices(6)


class Covariance(NamedTuple):
    """The 6 × 6 covariance of a state, in km and km/s.

    Along the orbit's own axes, RIC and TNW, the velocity is still the inertial one, as in a CDM.
    """

    time_us: int
    axes: Literal["TEME", "RIC", "TNW"]
    matrix: Floats


class Run(NamedTuple):
    """Successive covariances along the same axes."""

    times_us: Ints
    axes: str  # one of `ORBIT_AXES`, or a frame
    triangles: Floats | Spooled  # [n, 21]: the lower triangles, row by row

    def cut(self, first: int, end: int) -> "Run":
        return Run(self.times_us[first:end], self.axes, self.triangles[first:end])

    def matrices(self, rows: Ints) -> Floats:
        """Along the orbit's axes if they were given so, and otherwise in TEME."""
        first = rows.min()
        triangles = np.asarray(self.triangles[first : rows.max() + 1])[rows - first]
        matrices = from_triangles(triangles)
        if self.axes in (*ORBIT_AXES, "TEME"):
            return matrices
        return transform(to_teme_matrices(self.axes, self.times_us[rows]), matrices)


@dataclass(frozen=True, eq=False)
class Covariances:
    """Covariances in order of time. Only those that are asked for are fetched and turned."""

    runs: tuple[Run, ...] = ()  # none is empty

    @classmethod
    def of(cls, times_us: ArrayLike, matrices: Floats, axes: str = "TEME") -> "Covariances":
        """From matrices [n, 6, 6] in km and km/s, in order of time."""
        run = Run(np.asarray(times_us, np.int64), axes, matrices[:, *LOWER_TRIANGLE])
        return cls((run,) if len(matrices) else ())

    @classmethod
    def listed(cls, covariances: Iterable[Covariance]) -> "Covariances":
        """From single covariances, in order of time."""
        runs: list[Run] = []
        for axes, group in groupby(covariances, lambda covariance: covariance.axes):
            times_us, _, matrices = zip(*group, strict=True)
            runs += cls.of(times_us, np.array(matrices), axes).runs
        return cls(tuple(runs))

    @classmethod
    def sorted(cls, runs: Sequence[Run]) -> "Covariances":
        """From runs in any order, which may interleave. Equal times keep their order."""
        given = cls(tuple(runs))
        if (np.diff(given.times_us) >= 0).all():
            return given
        order = np.argsort(given.times_us, kind="stable")
        axes = np.repeat([run.axes for run in runs], [len(run.times_us) for run in runs])[order]
        triangles = np.concatenate([run.triangles for run in runs])[order]
        firsts = [0, *(np.flatnonzero(axes[1:] != axes[:-1]) + 1), len(order)]
        return cls(
            tuple(
                Run(given.times_us[order[first:end]], str(axes[first]), triangles[first:end])
                for first, end in pairwise(firsts)
            )
        )

    @cached_property
    def times_us(self) -> Ints:
        if len(self.runs) == 1:
            return self.runs[0].times_us
        return np.concatenate([np.empty(0, np.int64), *(run.times_us for run in self.runs)])

    def __len__(self) -> int:
        return len(self.times_us)

    def __getitem__(self, row: int) -> Covariance:
        run, _, rows = next(self._locate(np.array([range(len(self))[row]])))
        axes: Literal["TEME", "RIC", "TNW"] = (
            "RIC" if run.axes == "RIC" else "TNW" if run.axes == "TNW" else "TEME"
        )
        return Covariance(int(self.times_us[row]), axes, run.matrices(rows)[0])

    def __iter__(self) -> Iterator[Covariance]:
        return (self[row] for row in range(len(self)))

    def teme(self, rows: ArrayLike, states_teme: Floats) -> Floats:
        """The matrices [n, 6, 6] of these rows in TEME, given the states [n, 6] at their times."""
        wanted = np.asarray(rows, np.int64)
        matrices = np.empty((len(wanted), 6, 6))
        for run, places, own_rows in self._locate(wanted):
            given = run.matrices(own_rows)
            if run.axes in ORBIT_AXES:
                given = transform(for_states(_orbit_axes(run.axes, states_teme[places]).mT), given)
            matrices[places] = given
        return matrices

    def between(self, start_us: int, stop_us: int) -> "Covariances":
        """Those from one time to another, both included."""
        runs = (
            run.cut(*np.searchsorted(run.times_us, [start_us, stop_us + 1])) for run in self.runs
        )
        return Covariances(tuple(run for run in runs if len(run.times_us)))

    def __add__(self, later: "Covariances") -> "Covariances":
        return Covariances(self.runs + later.runs)

    def _locate(self, rows: Ints) -> Iterator[tuple[Run, Ints, Ints]]:
        """Each run that holds some of the rows, their places among them, and its own rows."""
        firsts = np.cumsum([0, *(len(run.times_us) for run in self.runs)])
        holders = np.searchsorted(firsts, rows, side="right") - 1
        for holder in np.unique(holders):
            places = np.flatnonzero(holders == holder)
            yield self.runs[holder], places, rows[places] - firsts[holder]


def from_triangles(triangles: Floats) -> Floats:
    """Symmetric matrices [n, 6, 6] from their lower triangles."""
    matrices = np.empty((len(triangles), 6, 6))
    below, beside = LOWER_TRIANGLE
    matrices[:, below, beside] = matrices[:, beside, below] = triangles
    return matrices


def _orbit_axes(name: str, states: Floats) -> Floats:
    """The unit vectors of RIC or TNW, as the rows of [n, 3, 3]."""
    ric = ric_axes(states)
    if name == "RIC":
        return ric
    tangent = states[:, 3:] / np.linalg.norm(states[:, 3:], axis=1, keepdims=True)
    return np.stack([tangent, np.cross(ric[:, 2], tangent), ric[:, 2]], axis=1)
