"""The formats in which operators send ephemerides to the US Space Force.

They are those of its Spaceflight Safety Handbook for Satellite Operators. Each has some lines of
free text, then a line for each state: a time in UTC, and six numbers in EME2000, km and km/s.

    NASA          25106120000.000 x y z vx vy vz
    UTC           2025/04/16 12:00:00.000 x y z vx vy vz
    Modified ITC  2025106120000.000 x y z vx vy vz

In Modified ITC each state is followed by the lower triangle of its covariance, on three lines of
seven numbers, and the header's last line names their frame.
"""

import re

import numpy as np

from orbsieve.catalog.ephemerides.covariances import Run
from orbsieve.catalog.ephemerides.label import ASSUMED_ORIGIN, Label, file_frame, file_label
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.ephemerides.scanner import NUMBERS
from orbsieve.catalog.ephemerides.segments import build_ephemeris
from orbsieve.catalog.ephemerides.sheet import Rows, Sheet
from orbsieve.catalog.ephemerides.state_tables import Setting, Table, cut_short, read_covariances
from orbsieve.ccsds.times import parse_time_us
from orbsieve.support.errors import InputError

TRIANGLE = 21

_OBJECT = re.compile(r"\bobject:(\S*) designator:(\S*) name:(.*)")  # as orbsieve writes it
_SPACECRAFT = re.compile(r"(?im)^spacecraft:[ \t]*(\S+(?: \S+)*)")
_NUMBERS = re.compile(r"(?!2 )\S+(\s+[-+.\d]\S*){5,}")  # but not the second line of a TLE


def read_space_force(text: str, first_line: int, source: str) -> Ephemeris:
    """The ephemeris whose first state stands on this line."""
    sheet = Sheet.scan(text, source, compact_times=True)
    above = list(sheet.between(1, first_line - 1).texts())
    header = "\n".join(line for _, line in above)
    if above and _NUMBERS.fullmatch(above[-1][1]):
        lost = next(number for number, line in above if _NUMBERS.fullmatch(line))
        raise InputError("this line of numbers does not begin with a time", source, lost)
    states, triangles = _records(sheet[len(above) :])

    setting = Setting(file_frame(source))
    warnings = cut_short(states.times_us, _header_us(header, "ephemeris_stop"), "ephemeris_stop")
    covariances: list[Run] = []
    if len(triangles.lines):
        frame = (
            re.sub(r"(?i)^MEME$", setting.frame, above[-1][1].split(":")[-1].strip())
            if above
            else ""
        )
        covariances = read_covariances(triangles, frame, setting, source, warnings)
    table = Table(states, setting, first_line, covariances)
    created_us, is_assumed = _header_us(header, "created"), ASSUMED_ORIGIN in header
    return build_ephemeris(
        _label(header, source), [table], source, warnings, created_us, is_assumed
    )


def _records(sheet: Sheet) -> tuple[Rows, Rows]:
    """The states, and the covariances. Zeros throughout stand for none, not for certainty."""
    rows = np.flatnonzero(sheet.kinds != NUMBERS)
    states = sheet[rows].timed_rows((6,), 6)
    counts = sheet.totals(rows) - 6
    for wrong in np.flatnonzero((counts != 0) & (counts != TRIANGLE))[:1]:
        cause = f"{counts[wrong]} numbers follow this state, where a covariance has {TRIANGLE}"
        hint = "; is the file cut short?" if wrong == len(rows) - 1 else ""
        raise sheet.error(rows[wrong], cause + hint)
    triangles = sheet[rows[counts > 0]].rows(TRIANGLE, skipped=6)
    return states, triangles if triangles.values[:, 0].any() else triangles.take(slice(0))


def _label(header: str, source: str) -> Label:
    """The file's name counts. The header helps where it agrees, or where the name says nothing."""
    filed, written = file_label(source), Label()
    if found := _OBJECT.search(header):
        written = Label.of(found[3], found[2], found[1])
    elif found := _SPACECRAFT.search(header):
        written = Label.of(found[1], "", "")
    if filed == Label() or (filed.id == written.id and written.name):
        return written
    return filed


def _header_us(header: str, key: str) -> int | None:
    """A time that SpaceX gives as `created:2025-04-16 12:00:00 UTC`."""
    found = re.search(rf"\b{key}: ?([-\d]+[ T][\d:.]+)", header)
    try:
        return parse_time_us(found[1]) if found else None
    except ValueError:
        return None
