"""The trajectory and covariance blocks of the Orbit Comprehensive Message (CCSDS 502.0-B-3, 6)."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.covariances import Run
from orbsieve.catalog.ephemerides.label import Label, known_text
from orbsieve.catalog.ephemerides.messages import (
    MessageFile,
    check_centre,
    message_setting,
    read_creation_us,
    read_frame,
    read_time_system,
)
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.ephemerides.scanner import NUMBERS, TIMED
from orbsieve.catalog.ephemerides.segments import build_ephemeris
from orbsieve.catalog.ephemerides.sheet import Rows, Sheet
from orbsieve.catalog.ephemerides.state_tables import (
    Setting,
    Table,
    lower_triangle_columns,
    read_covariances,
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
from orbsieve.ccsds.times import parse_time_us, to_tai_us
from orbsieve.earth.frames import frame_named
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import InputError

MAX_RELATIVE_S = 3e9  # a century

_SECTIONS = ("META", "TRAJ", "PHYS", "COV", "MAN", "PERT", "OD", "USER")
_MARKERS = frozenset(f"{section}_{end}" for section in _SECTIONS for end in ("START", "STOP"))
_OPENERS = {"METADATA": "META"} | {s + end: s for s in _SECTIONS for end in ("", "_START")}
_WIDTHS = {"CARTP": 3, "CARTPV": 6, "CARTPVA": 9}
_US_CATALOGUE = re.compile(
    r"(THE|US|USA)?(SATCAT|NORAD|[CJ]SPOC|1[89](TH)?(SPCS|SDS|SPACE)|DOD|SPACETRACK|CELESTRAK)"
    r"|US(SF|AF|SPACE|STRATCOM|SATELLITECAT|CATALOG)|TRACSS|SPACEFORCE|SATELLITECATALOG(UE)?$"
)
"""How its names begin, in capitals and without spaces or punctuation."""


class _Clock(NamedTuple):
    """A time is a date, or seconds from `EPOCH_TZERO`. Leap seconds count among those."""

    system: str
    meta: Block

    def tai_us(self, seconds: Floats) -> Ints:
        zero_us = to_tai_us(self.system, self.meta.time_us("EPOCH_TZERO"))
        return zero_us + np.rint(seconds * 1e6).astype(np.int64)

    def optional_tai_us(self, block: Block, key: str) -> int | None:
        if not (text := block.text(key, "")):
            return None
        try:
            if ":" in text:
                return int(to_tai_us(self.system, parse_time_us(text)))
            if abs(seconds := parse_number(text)) > MAX_RELATIVE_S:
                raise ValueError(f"{text} s is more than a century from EPOCH_TZERO")
        except ValueError as error:
            raise block.error(f"{key}: {error}", key) from None
        return int(self.tai_us(np.array(seconds)))

    def rows(self, sheet: Sheet, width: int) -> Rows:
        """Lines of a time and so many numbers, with the times in TAI."""
        sheet.refuse_text()
        sheet = sheet[np.isin(sheet.kinds, (NUMBERS, TIMED))]
        relative = sheet.kinds == NUMBERS
        sheet.check_counts(sheet.lines["count"] - relative, (width,))
        rows = sheet.rows(width, skipped=relative)
        tai_us = Setting("", self.system).tai_us(rows)
        if relative.any():
            seconds = sheet[relative].values(1)[:, 0]
            for row in np.flatnonzero(relative)[abs(seconds) > MAX_RELATIVE_S][:1]:
                raise sheet.error(row, "this time is more than a century from EPOCH_TZERO")
            tai_us[relative] = self.tai_us(seconds)
        return rows._replace(times_us=tai_us)


def read_ocm(file: MessageFile) -> list[Ephemeris]:
    """One ephemeris for each message. Of overlapping blocks the first counts, as in 6.2.5.5."""
    return [_read_message(file, message) for message in file.messages("OCM", _MARKERS)]


def _read_message(file: MessageFile, fields: list[Field]) -> Ephemeris:
    source = file.source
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
            cause = f"the trajectory type {quoted(kind)} is not supported; use CARTPV"
            refusal = block.error(cause, "TRAJ_TYPE")
            warnings.append(f"the block at line {block.line} is not used: {cause}")
    if not blocks:
        raise refusal
    covariances = _covariances(file, sections["COV"], clock, warnings)
    tables = [_table(file, block, clock, covariances) for block in blocks]
    created_us = read_creation_us(Block(split_at(fields, _OPENERS)[0], source))
    return build_ephemeris(_label(meta).or_file_name(source), tables, source, warnings, created_us)


def _sections(fields: list[Field], source: str) -> defaultdict[str, list[Block]]:
    sections = defaultdict(list)
    for run in split_at((field for field in fields if field.key != COMMENT), _OPENERS)[1:]:
        name = _OPENERS[run[0].key]
        if run[0].key.endswith("_START") and run[-1].key != f"{name}_STOP":
            cause = f"the block from line {run[0].line} must end with {name}_STOP"
            raise InputError(cause, source, run[-1].line)
        sections[name].append(Block((_keyed(field, name) for field in run), source))
    return sections


def _keyed(field: Field, section: str) -> Field:
    """Some providers write the list of units on a line of its own, without its keyword."""
    is_units = field.key == DATA and field.value.startswith("[") and field.value.endswith("]")
    return field._replace(key=f"{section}_UNITS") if is_units else field


def _label(meta: Block) -> Label:
    """The object's number counts only if it is that of the public catalogue."""
    catalogue = re.sub(r"[\W_]", "", known_text(meta.text("CATALOG_NAME", ""))).upper()
    own = meta.text("OBJECT_DESIGNATOR", "")
    label = Label.of(
        meta.text("OBJECT_NAME", ""),
        meta.text("INTERNATIONAL_DESIGNATOR", ""),
        own if not catalogue or _US_CATALOGUE.match(catalogue) else "",
    )
    return label if label.id >= 0 or label.name else label._replace(name=known_text(own))


def _table(file: MessageFile, block: Block, clock: _Clock, covariances: list[Run]) -> Table:
    check_centre(block, "EARTH")
    _check_units(block, "TRAJ_UNITS")
    setting = _setting(read_frame(block, "TRAJ_REF_FRAME", "ICRF3"), block, "TRAJ", clock)
    from_us, to_us = (clock.optional_tai_us(block, f"USEABLE_{e}_TIME") for e in ("START", "STOP"))
    rows = clock.rows(file.table(block.fields), _WIDTHS[block.text("TRAJ_TYPE", "CARTPV").upper()])
    rows = rows._replace(values=rows.values[:, :6])
    return Table(rows, setting, block.line, covariances, (from_us, to_us))


def _covariances(
    file: MessageFile, blocks: list[Block], clock: _Clock, warnings: list[str]
) -> list[Run]:
    spans_us: list[tuple[int, int]] = []
    covariances = []
    for block in blocks:
        kind, ordering = block.text("COV_TYPE", "CARTPV"), block.text("COV_ORDERING", "LTM")
        layout = lower_triangle_columns(_WIDTHS.get(kind.upper(), 0), ordering.upper())
        if layout is None:
            form = quoted(f"{kind} {ordering}")
            warnings.append(f"covariances of the form {form} are not supported, nor used")
            continue
        _check_units(block, "COV_UNITS")
        rows = clock.rows(file.table(block.fields), layout[0])
        if not len(times_us := rows.times_us):
            raise block.error("this covariance block is empty")
        free = np.ones(len(times_us), bool)
        for start_us, stop_us in spans_us:
            free &= (times_us <= start_us) | (stop_us <= times_us)
        rows = rows._replace(values=rows.values.take(layout[1], axis=1))
        frame = block.text("COV_REF_FRAME", "TNW_INERTIAL")
        setting = _setting(frame_named(frame) or frame, block, "COV", clock)
        found = read_covariances(rows.take(free), frame, setting, block.source, warnings)
        covariances += found
        spans_us += [(times_us[0], times_us[-1])] if found else []
    return covariances


def _setting(frame: str, block: Block, prefix: str, clock: _Clock) -> Setting:
    return message_setting(frame, "TAI", clock.optional_tai_us(block, f"{prefix}_FRAME_EPOCH"))


def _check_units(block: Block, key: str) -> None:
    """The list is for information only and overrides nothing, so another one is a warning sign."""
    units = block.text(key, "km").strip("[]").split(",")
    if not (same_unit(units[0], "km") or (key == "COV_UNITS" and same_unit(units[0], "km**2"))):
        raise block.error(f"{key} begins with {quoted(units[0])}; the standard has km", key)
