"""What the formats have in common: tables of numbers, and the frame and clock that they are in."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.covariances import LOWER_TRIANGLE, Run, from_triangles
from orbsieve.catalog.ephemerides.sheet import Rows
from orbsieve.ccsds.fields import quoted
from orbsieve.ccsds.times import format_time, to_tai_us, to_utc_us
from orbsieve.earth.frames import frame_named, to_teme, to_teme_matrices, transform
from orbsieve.earth.leap_seconds import tai_to_utc_us
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import InputError

_ORBIT_AXES = {
    **dict.fromkeys(("RTN", "RIC", "RSW", "QSW", "UVW", "RSW_INERTIAL"), "RIC"),
    **dict.fromkeys(("TNW", "TNW_INERTIAL"), "TNW"),
}
_ROTATING_AXES = {"RSW_ROTATING": "RIC", "TNW_ROTATING": "TNW"}
_VARIANCES = np.flatnonzero(np.equal(*LOWER_TRIANGLE))


class Setting(NamedTuple):
    """The frame and the time system of a table."""

    frame: str
    time_system: str = "UTC"
    frame_epoch_us: int | None = None  # on the same clock; holds the frame still

    def tai_us(self, rows: Rows) -> Ints:
        """Atomic time, on which every second has a reading of its own."""
        leap_us = rows.leap * 1_000_000
        return to_tai_us(self.time_system, rows.times_us - leap_us) + leap_us

    def to_teme(self, utc_us: Ints, states: Floats) -> Floats:
        if self.frame_epoch_us is None:
            return to_teme(self.frame, utc_us, states)
        return to_teme("GCRF", utc_us, states @ self.held_to_gcrf().T)

    def held_to_gcrf(self) -> Floats:
        """The matrix [6, 6] that takes a state out of the frame as it stood at its epoch."""
        epoch_us = to_utc_us(self.time_system, [self.frame_epoch_us or 0])
        gcrf, own = (to_teme_matrices(frame, epoch_us)[0] for frame in ("GCRF", self.frame))
        own[3:, :3] = 0  # it does not spin with the Earth
        return np.asarray(gcrf.T @ own)


class Table(NamedTuple):
    """One block of states, or of positions alone."""

    rows: Rows
    setting: Setting
    line: int
    covariances: Sequence[Run] = ()  # at times in TAI, in any order
    usable_us: tuple[int | None, int | None] = (None, None)  # on its own clock


def read_covariances(
    rows: Rows, name: str, states: Setting, source: str, warnings: list[str]
) -> list[Run]:
    """From lower triangles in the frame of this name. An unknown one costs only the covariances.

    A triangle of six numbers is that of the position, and gets zeros for the velocity.
    """
    axes = frame_named(name) or _ORBIT_AXES.get(name.upper())
    if not axes and (axes := _ROTATING_AXES.get(name.upper())):
        warnings.append(f"of covariances in {name}, only that of the position is used")
        rows = rows._replace(values=rows.values[:, :6])
    if not axes:
        warnings.append(f"covariances in the frame {quoted(name)} are not supported, nor used")
    if not axes or not len(rows.lines):
        return []
    triangles, tai_us = rows.values, states.tai_us(rows)
    if lacking := len(LOWER_TRIANGLE[0]) - triangles.shape[1]:
        triangles = np.pad(triangles, [(0, 0), (0, lacking)])
    for row in np.flatnonzero(triangles.take(_VARIANCES, axis=1) < 0)[:1] // len(_VARIANCES):
        raise InputError("this covariance has a negative variance", source, int(rows.lines[row]))
    if states.frame_epoch_us is not None and axes == states.frame:
        return [_turned(Run(tai_us, "GCRF", triangles), states.held_to_gcrf())]
    if lacking and axes == "ITRF":  # whose spin would make up a covariance of the velocity
        matrices = to_teme_matrices(axes, tai_to_utc_us(tai_us))
        matrices[:, 3:] = 0
        return [_turned(Run(tai_us, "TEME", triangles), matrices)]
    return [Run(tai_us, axes, triangles)]


def lower_triangle_columns(size: int, ordering: str) -> tuple[int, list[int]] | None:
    """How many numbers a matrix has in this order, and which are its first six rows' triangle.

    The orderings are the OCM's. `...WCC` fill the square, with correlations in the other triangle.
    """
    if not size or ordering not in ("LTM", "UTM", "FULL", "LTMWCC", "UTMWCC"):
        return None
    cells = [(row, column) for row in range(size) for column in range(size)]
    if ordering in ("LTM", "UTM"):
        cells = [(r, c) for r, c in cells if (c <= r if ordering == "LTM" else r <= c)]
    wanted = np.transpose(np.tril_indices(min(size, 6)))[:, :: -1 if "UTM" in ordering else 1]
    return len(cells), [cells.index(tuple(cell)) for cell in wanted]


def cut_short(times_us: Ints, stop_us: int | None, stop_name: str) -> list[str]:
    """A warning if the states end a step or more before the time that the header gives."""
    if stop_us is None or len(times_us) < 2 or stop_us - times_us[-1] < times_us[-1] - times_us[-2]:
        return []
    last, stop = format_time(times_us[-1]), format_time(stop_us)
    return [f"the states end at {last}, before {stop_name} {stop}; is the file cut short?"]


def _turned(run: Run, matrices: Floats) -> Run:
    turned = transform(matrices, from_triangles(np.asarray(run.triangles)))
    return run._replace(triangles=turned[:, *LOWER_TRIANGLE])
