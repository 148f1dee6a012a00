"""What OEM and OCM have in common: rows of numbers, and the frame and clock that they are in."""

from collections.abc import Callable, Container, Sequence
from typing import Literal, NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.model import Covariance
from orbsieve.ccsds.fields import Block, Field, parse_number, quoted
from orbsieve.ccsds.times import TIME_SYSTEMS, parse_time_us, to_utc_us
from orbsieve.earth.frames import FRAMES, frame_named, to_teme_matrices, transform
from orbsieve.earth.orientation import orientation_warning
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import InputError

MAX_MAGNITUDE = 1e30  # far above any state or variance, and far below overflow

_ORBIT_AXES: dict[str, Literal["RIC", "TNW"]] = {
    **dict.fromkeys(("RTN", "RIC", "RSW", "QSW", "UVW", "RSW_INERTIAL"), "RIC"),
    **dict.fromkeys(("TNW", "TNW_INERTIAL"), "TNW"),
}


class Rows(NamedTuple):
    """A table as its file has it."""

    times_us: Ints  # on the file's own clock
    values: Floats
    lines: Sequence[int]


class Setting(NamedTuple):
    """The frame and the time system of a table."""

    frame: str
    time_system: str
    frame_epoch_us: int | None = None  # on the same clock; holds TOD still, and no other frame

    @property
    def warnings(self) -> list[str]:
        warning = orientation_warning() if self.frame == "ITRF" else None
        return [warning] if warning else []

    def to_teme_matrices(self, utc_us: Ints) -> Floats:
        if self.frame_epoch_us is None or frame_named(self.frame) != "TOD":
            return to_teme_matrices(self.frame, utc_us)
        epoch_us = to_utc_us(self.time_system, [self.frame_epoch_us])
        to_gcrf = to_teme_matrices("GCRF", epoch_us).mT @ to_teme_matrices(self.frame, epoch_us)
        return to_teme_matrices("GCRF", utc_us) @ to_gcrf


def read_creation_us(header: Block) -> int | None:
    """`CREATION_DATE`, which is always UTC. One that cannot be read is as good as none."""
    try:
        return header.time_us("CREATION_DATE")
    except InputError:
        return None


def check_centre(block: Block, default: str | None = None) -> None:
    centre = block.text("CENTER_NAME", default)
    if centre.upper() != "EARTH":
        cause = f"the centre is {quoted(centre)}; only orbits about the Earth can be screened"
        raise block.error(cause, "CENTER_NAME")


def read_time_system(block: Block, default: str | None = None) -> str:
    system = block.text("TIME_SYSTEM", default)
    if system.upper() not in TIME_SYSTEMS:
        cause = f"the time system {quoted(system)} is not supported; use {', '.join(TIME_SYSTEMS)}"
        raise block.error(cause, "TIME_SYSTEM")
    return system.upper()


def read_frame(block: Block, key: str, default: str | None = None) -> str:
    name = block.text(key, default)
    if frame := frame_named(name):
        return frame
    raise block.error(f"the frame {quoted(name)} is not supported; use {', '.join(FRAMES)}", key)


def read_rows(
    lines: Sequence[Field],
    widths: Container[int],
    kept: int,
    source: str,
    parse_time: Callable[[str], int] = parse_time_us,
) -> Rows:
    """Lines of a time and one of `widths` numbers, of which the first `kept` count."""
    times_us, values = [], []
    for line in lines:
        time, *cells = line.value.split()
        try:
            times_us.append(parse_time(time))
            if len(cells) not in widths:
                raise ValueError(f"{len(cells)} numbers follow the time, where {kept} are needed")
            values.append([parse_number(cell) for cell in cells][:kept])
        except ValueError as error:
            raise InputError(str(error), source, line.line) from None
    return make_rows(times_us, values, [line.line for line in lines], source)


def make_rows(
    times_us: Sequence[int], values: Sequence[Sequence[float]], lines: Sequence[int], source: str
) -> Rows:
    table = np.array(values, dtype=float, ndmin=2)[: len(lines)]
    for row in np.flatnonzero((abs(table) > MAX_MAGNITUDE).any(axis=1))[:1]:
        raise InputError(f"a number is beyond {MAX_MAGNITUDE:g}", source, lines[row])
    return Rows(np.array(times_us, np.int64), table, lines)


def read_covariances(
    rows: Rows, name: str, states: Setting, source: str, warnings: list[str]
) -> list[Covariance]:
    """From lower triangles in the frame of this name. An unknown one costs only the covariances."""
    frame, axes = frame_named(name), _ORBIT_AXES.get(name.upper())
    if not (frame or axes):
        warnings.append(f"covariances in the frame {quoted(name)} are not supported, nor used")
        return []
    matrices = np.zeros((len(rows.lines), 6, 6))
    below, beside = np.tril_indices(6)
    matrices[:, below, beside] = matrices[:, beside, below] = rows.values
    for row in np.flatnonzero((matrices.diagonal(axis1=1, axis2=2) < 0).any(axis=1))[:1]:
        raise InputError("this covariance has a negative variance", source, rows.lines[row])
    utc_us = to_utc_us(states.time_system, rows.times_us)
    if frame:
        setting = (
            states if frame == frame_named(states.frame) else Setting(frame, states.time_system)
        )
        matrices = transform(setting.to_teme_matrices(utc_us), matrices)
    pairs = zip(utc_us.tolist(), matrices, strict=True)
    return [Covariance(time_us, axes or "TEME", matrix) for time_us, matrix in pairs]
