"""The ephemeris files of STK (`.e`), in their Cartesian forms."""

import re
from itertools import pairwise

import numpy as np

from orbsieve.catalog.ephemerides.covariances import Run, from_triangles
from orbsieve.catalog.ephemerides.label import file_label
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.ephemerides.scanner import TEXT
from orbsieve.catalog.ephemerides.segments import build_ephemeris
from orbsieve.catalog.ephemerides.sheet import Rows, Sheet
from orbsieve.catalog.ephemerides.state_tables import (
    Table,
    lower_triangle_columns,
    read_covariances,
)
from orbsieve.catalog.ephemerides.stk_header import METRE_KM, Header, with_iso_dates
from orbsieve.ccsds.fields import Field, quoted
from orbsieve.support.arrays import Floats

_STATE_WIDTHS = {"EPHEMERISTIMEPOS": 3, "EPHEMERISTIMEPOSVEL": 6, "EPHEMERISTIMEPOSVELACC": 9}
_COVARIANCE_SIZES = {"COVARIANCETIMEPOS": 3, "COVARIANCETIMEPOSVEL": 6}
_ORDERINGS = {"LOWERTRIANGULAR": "LTM", "LT": "LTM", "UPPERTRIANGULAR": "UTM", "UT": "UTM"}
_KEYWORD = re.compile(r"(?i)(?:(BEGIN|END)\s+)?([A-Z][A-Z0-9._]{4,})(?:\s+(.*))?")
_SECTION = re.compile(
    r"EPHEMERIS\w*TIME\w*|COVARIANCETIME\w*|STATEERRORTRANSITION|\w+TIMES|TRENDING\w+"
)
_SAMPLED_MATRICES = 16


def read_stk(text: str, source: str) -> Ephemeris:
    """The file names no object; only its own name can."""
    header, sections = _split(Sheet.scan(with_iso_dates(text), source))
    warnings: list[str] = []
    setting, km = header.setting(), header.unit_km()
    kind = next((key for key in sections if key in _STATE_WIDTHS), None)
    if kind is None:
        other = next((key for key in sections if key.startswith("EPHEMERIS")), None)
        given = f"{quoted(header.text(other))} is not supported" if other else "no states"
        raise header.error(f"{given}; use EphemerisTimePosVel or EphemerisTimePos", other)

    rows = header.rows(sections[kind], _STATE_WIDTHS[kind])
    warnings += header.miscounted(len(rows.lines))
    rows = rows._replace(values=rows.values[:, :6] * km)
    if "SEGMENTBOUNDARYTIMES" in sections:
        rows = _parted(rows, header.rows(sections["SEGMENTBOUNDARYTIMES"], 0))
    table = Table(rows, setting, header.line, _covariances(header, sections, warnings))
    return build_ephemeris(file_label(source), [table], source, warnings)


def _split(sheet: Sheet) -> tuple[Header, dict[str, Sheet]]:
    """The keywords, and the lines of numbers that follow some of them."""
    sheet = _without_comments(sheet)
    keywords = [
        (row, found)
        for row in np.flatnonzero(sheet.kinds == TEXT).tolist()
        if (found := _KEYWORD.fullmatch(sheet.text(row)))
    ]
    ends = [row for row, found in keywords if found[0].upper().split() == ["END", "EPHEMERIS"]]
    if not ends:
        raise sheet.error(-1, "the file must close with END Ephemeris; is it cut short?")
    if (row := ends[0] + 1) < len(sheet):
        raise sheet.error(row, f"{quoted(sheet.text(row))} stands after END Ephemeris")

    fields, sections = [], {}
    for (row, found), (end, _) in pairwise(keywords):
        key, lines = found[2].upper(), sheet[row + 1 : end]
        fields.append(Field(key, found[3] or found[2], int(sheet.lines["number"][row])))
        if len(lines) and (key in sections or not _SECTION.fullmatch(key)):
            raise lines.error(0, f"{quoted(lines.text(0))} cannot follow {quoted(found[0])}")
        if len(lines):
            sections[key] = lines
    return Header(fields, sheet.source), sections


def _without_comments(sheet: Sheet) -> Sheet:
    return sheet[np.frombuffer(sheet.data, np.uint8)[sheet.lines["offset"]] != ord("#")]


def _parted(rows: Rows, boundaries: Rows) -> Rows:
    """With two states at each boundary, which is where a table is cut."""
    steps_us = np.diff(rows.times_us)
    alone = np.pad((steps_us[:-1] > 0) & (steps_us[1:] > 0), 1)[: len(rows.lines)]
    counts = 1 + (alone & np.isin(rows.times_us, boundaries.times_us))
    return rows.take(np.repeat(np.arange(len(counts)), counts))


def _covariances(header: Header, sections: dict[str, Sheet], warnings: list[str]) -> list[Run]:
    kind = next((key for key in sections if key in _COVARIANCE_SIZES), None)
    if kind is None:
        return []
    size, km = _COVARIANCE_SIZES[kind], header.unit_km()
    rows = header.rows(sections[kind], size * (size + 1) // 2, wrapped=True)
    if km != METRE_KM:
        warnings.append("the covariances are taken to be in DistanceUnit, squared, not in m²")
    frame, setting = header.covariance_setting()
    triangles = _lower_triangles(header, rows.values, size) * km**2
    return read_covariances(
        rows._replace(values=triangles), frame, setting, header.source, warnings
    )


def _lower_triangles(header: Header, values: Floats, size: int) -> Floats:
    """Without a `CovarianceFormat`, the order is the one in which the numbers are covariances."""

    def columns(ordering: str) -> list[int]:
        layout = lower_triangle_columns(size, ordering)
        assert layout
        return layout[1]

    def is_sound(ordering: str) -> bool:
        sample = values[:: len(values) // _SAMPLED_MATRICES + 1, columns(ordering)]
        matrices = from_triangles(np.pad(sample, [(0, 0), (0, 21 - sample.shape[1])]))
        variances = matrices.diagonal(axis1=1, axis2=2)
        bounds = 1.01 * variances[:, :, None] * variances[:, None, :]
        return bool((variances >= 0).all() and (matrices**2 <= bounds).all())

    if "COVARIANCEFORMAT" in header:
        return values[:, columns(header.choice("CovarianceFormat", _ORDERINGS, ""))]
    usual, other = ("UTM", "LTM") if size == 3 else ("LTM", "UTM")
    return values[:, columns(other if is_sound(other) and not is_sound(usual) else usual)]
