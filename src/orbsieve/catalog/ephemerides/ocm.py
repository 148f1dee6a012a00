"""The trajectory and covariance blocks of the Orbit Comprehensive Message (CCSDS 502.0-B-3, 6)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.model import Covariance, Ephemeris
from orbsieve.catalog.ephemerides.segments import Label, Table, build_ephemeris
from orbsieve.catalog.ephemerides.state_tables import (
    Rows,
    Setting,
    check_centre,
    read_covariances,
    read_creation_us,
    read_frame,
    read_rows,
    read_time_system,
)
from orbsieve.ccsds.fields import (
    COMMENT,
    DATA,
    Block,
    Field,
    parse_number,
    quoted,
    same_unit,
    split_at,
)
from orbsieve.ccsds.read import read_messages
from orbsieve.ccsds.times import parse_time_us
from orbsieve.support.errors import InputError

MAX_RELATIVE_S = 3e9  # a century

_SECTIONS = ("META", "TRAJ", "PHYS", "COV", "MAN", "PERT", "OD", "USER")
_MARKERS = frozenset(f"{section}_{end}" for section in _SECTIONS for end in ("START", "STOP"))
_OPENERS = {"METADATA": "META"} | {s + end: s for s in _SECTIONS for end in ("", "_START")}
_WIDTHS = {"CARTPV": 6, "CARTPVA": 9}
_SATCAT = ("SATCAT", "NORAD", "CSPOC", "JSPOC", "USSPACECOM", "USSTRATCOM", "18SPCS", "18SDS")


class _Clock(NamedTuple):
    system: str
    meta: Block

    def parse_us(self, text: str) -> int:
        """A time, or seconds from `EPOCH_TZERO`."""
        if ":" in text:
            return parse_time_us(text)
        seconds = parse_number(text)
        if abs(seconds) > MAX_RELATIVE_S:
            raise ValueError(f"{text} s is more than a century from EPOCH_TZERO")
        return self.meta.time_us("EPOCH_TZERO") + round(seconds * 1e6)

    def optional_us(self, block: Block, key: str) -> int | None:
        text = block.text(key, "")
        try:
            return self.parse_us(text) if text else None
        except ValueError as error:
            raise block.error(f"{key}: {error}", key) from None


def read_ocm(text: str, source: str) -> list[Ephemeris]:
    """One ephemeris for each message. Of overlapping blocks the first counts, as in 6.2.5.5."""
    messages = read_messages(text, source, "OCM", _MARKERS)
    return [_read_message(message, source) for message in messages]


def _read_message(fields: list[Field], source: str) -> Ephemeris:
    sections = _sections(fields, source)
    if len(sections["META"]) != 1 or not sections["TRAJ"]:
        cause = "an OCM needs one block of metadata and, to be screened, a trajectory block"
        raise InputError(cause, source, fields[0].line)
    meta = sections["META"][0]
    clock = _Clock(read_time_system(meta, "UTC"), meta)
    if "EPOCH_TZERO" in meta:
        meta.time_us("EPOCH_TZERO")  # a fault in it is reported at its own line

    warnings: list[str] = []
    blocks = []
    for block in sections["TRAJ"]:
        kind = block.text("TRAJ_TYPE", "CARTPV")
        if kind.upper() in _WIDTHS:
            blocks.append(block)
        else:
            cause = f"the trajectory type {quoted(kind)} is not supported; use CARTPV or CARTPVA"
            refusal = block.error(cause, "TRAJ_TYPE")
            warnings.append(f"the block at line {block.line} is not used: {cause}")
    if not blocks:
        raise refusal
    covariances = _covariances(sections["COV"], clock, warnings)
    tables = [_table(block, clock, covariances) for block in blocks]
    created_us = read_creation_us(Block(split_at(fields, _OPENERS)[0], source))
    return build_ephemeris(_label(meta), tables, source, warnings, created_us)


def _sections(fields: list[Field], source: str) -> defaultdict[str, list[Block]]:
    sections = defaultdict(list)
    for run in split_at((field for field in fields if field.key != COMMENT), _OPENERS)[1:]:
        name = _OPENERS[run[0].key]
        if run[0].key.endswith("_START") and run[-1].key != f"{name}_STOP":
            cause = f"the block from line {run[0].line} must end with {name}_STOP"
            raise InputError(cause, source, run[-1].line)
        sections[name].append(Block(run, source))
    return sections


def _label(meta: Block) -> Label:
    """The object's number counts only if it is that of the public catalogue."""
    catalogue = meta.text("CATALOG_NAME", "SATCAT").upper().replace(" ", "")
    own = meta.text("OBJECT_DESIGNATOR", "")
    label = Label.of(
        meta.text("OBJECT_NAME", ""),
        meta.text("INTERNATIONAL_DESIGNATOR", ""),
        own if catalogue.startswith(_SATCAT) else "",
    )
    return label if label.id >= 0 or label.name else label._replace(name=own)


def _table(block: Block, clock: _Clock, covariances: list[Covariance]) -> Table:
    check_centre(block, "EARTH")
    _check_units(block, "TRAJ_UNITS")
    width = _WIDTHS[block.text("TRAJ_TYPE", "CARTPV").upper()]
    setting = _setting(read_frame(block, "TRAJ_REF_FRAME", "ICRF3"), block, "TRAJ", clock)
    from_us, to_us = (clock.optional_us(block, f"USEABLE_{end}_TIME") for end in ("START", "STOP"))
    rows = _rows(block, width, clock)
    rows = rows._replace(values=rows.values[:, :6])
    return Table(rows, setting, (from_us, to_us), covariances, block.line)


def _covariances(blocks: list[Block], clock: _Clock, warnings: list[str]) -> list[Covariance]:
    spans_us: list[tuple[int, int]] = []
    covariances = []
    for block in blocks:
        kind, ordering = block.text("COV_TYPE", "CARTPV"), block.text("COV_ORDERING", "LTM")
        layout = _layout(_WIDTHS.get(kind.upper(), 0), ordering.upper())
        if layout is None:
            form = quoted(f"{kind} {ordering}")
            warnings.append(f"covariances of the form {form} are not supported, nor used")
            continue
        _check_units(block, "COV_UNITS")
        rows = _rows(block, layout[0], clock)
        if not rows.lines:
            raise block.error("this covariance block is empty")
        frame = block.text("COV_REF_FRAME", "TNW_INERTIAL")
        rows = rows._replace(values=rows.values[:, layout[1]])
        setting = _setting(frame, block, "COV", clock)
        found = read_covariances(rows, frame, setting, block.source, warnings)
        covariances += [c for c in found if not any(a < c.time_us < b for a, b in spans_us)]
        spans_us += [(found[0].time_us, found[-1].time_us)] if found else []
    return covariances


def _layout(size: int, ordering: str) -> tuple[int, list[int]] | None:
    """How many numbers a line has, and where among them the 6 × 6 lower triangle is.

    The orderings `...WCC` fill the square, with correlations in the other triangle.
    """
    if not size or ordering not in ("LTM", "UTM", "FULL", "LTMWCC", "UTMWCC"):
        return None
    cells = [(row, column) for row in range(size) for column in range(size)]
    if ordering in ("LTM", "UTM"):
        cells = [(r, c) for r, c in cells if (c <= r if ordering == "LTM" else r <= c)]
    wanted = np.transpose(np.tril_indices(6))[:, :: -1 if ordering.startswith("UTM") else 1]
    return len(cells), [cells.index(tuple(cell)) for cell in wanted]


def _setting(frame: str, block: Block, prefix: str, clock: _Clock) -> Setting:
    return Setting(frame, clock.system, clock.optional_us(block, f"{prefix}_FRAME_EPOCH"))


def _rows(block: Block, width: int, clock: _Clock) -> Rows:
    lines = [f for f in block.fields if f.key in (DATA, "TRAJLINE", "COVLINE") and f.value]
    return read_rows(lines, (width,), width, block.source, clock.parse_us)


def _check_units(block: Block, key: str) -> None:
    """The list is for information only and overrides nothing, so another one is a warning sign."""
    units = block.text(key, "km").strip("[]").split(",")
    if not (same_unit(units[0], "km") or (key == "COV_UNITS" and same_unit(units[0], "km**2"))):
        raise block.error(f"{key} begins with {quoted(units[0])}; the standard has km", key)
