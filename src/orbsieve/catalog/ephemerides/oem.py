"""The Orbit Ephemeris Message (CCSDS 502.0-B-3, section 5), as KVN or XML."""

import math
import re
from collections import defaultdict

import numpy as np

from orbsieve.catalog.ephemerides.covariances import Run
from orbsieve.catalog.ephemerides.label import ASSUMED_COMMENT, NUMBER_COMMENT, Label
from orbsieve.catalog.ephemerides.messages import (
    MessageFile,
    check_centre,
    message_setting,
    read_creation_us,
    read_frame,
    read_time_system,
)
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.ephemerides.oem_xml import COVARIANCE_UNITS, Triangles, xml_data
from orbsieve.catalog.ephemerides.scanner import EPOCH, FRAME, TIMED
from orbsieve.catalog.ephemerides.segments import build_ephemeris
from orbsieve.catalog.ephemerides.sheet import Rows, Sheet
from orbsieve.catalog.ephemerides.state_tables import Table, cut_short, read_covariances
from orbsieve.catalog.identity.labels import PLACEHOLDER_NUMBERS, is_designator, plain_name
from orbsieve.ccsds.cdm.model import STATE_UNITS
from orbsieve.ccsds.fields import COMMENT, DATA, Block, Field, quoted, split_at
from orbsieve.support.errors import InputError

__all__ = ["COVARIANCE_UNITS", "STATE_UNITS", "read_oem"]

_MARKERS = frozenset({"META_START", "META_STOP", "COVARIANCE_START", "COVARIANCE_STOP"})
_NUMBER_COMMENT = re.compile(NUMBER_COMMENT.format(r"(\S+)", r"(\d+)"))


def read_oem(file: MessageFile) -> list[Ephemeris]:
    """One ephemeris for each object of each message. Of overlapping segments the later counts."""
    source, ephemerides = file.source, []
    for message in file.messages("OEM", _MARKERS):
        header, *parts = split_at(message, {"META_START", "METADATA"})
        _refuse_data(header, source, "before META_START")
        if not parts:
            raise InputError("the OEM has no segment", source, message[0].line)
        tables: dict[Label, list[Table]] = defaultdict(list)
        warnings: dict[Label, list[str]] = defaultdict(list)
        for part in parts:
            meta, data = _split_segment(part, source)
            label = _label(meta)
            tables[label].append(_read_table(file, meta, data, warnings[label]))
        head = Block(header, source)
        created_us = read_creation_us(head)
        is_assumed = any(comment.startswith(ASSUMED_COMMENT) for comment in head.comments)
        for label, own in tables.items():
            named = label.or_file_name(source) if len(tables) == 1 else label
            ephemerides += [
                build_ephemeris(named, run[::-1], source, warnings[label], created_us, is_assumed)
                for run in _by_object(named, own)
            ]
    return ephemerides


def _by_object(label: Label, tables: list[Table]) -> list[list[Table]]:
    """Under a label that says little, a segment that starts all over may be another object's."""
    is_true = label.id >= 0 and label.id not in PLACEHOLDER_NUMBERS
    if plain_name(label.name) and (is_true or is_designator(label.designator)):
        return [tables]
    runs: list[list[Table]] = []
    start_us = math.inf
    for table in tables:
        times_us = table.rows.times_us
        if not runs or (len(times_us) > 1 and times_us[0] <= start_us < math.inf):
            runs.append([])
        runs[-1].append(table)
        start_us = times_us[0] if len(times_us) > 1 else start_us
    return runs


def _split_segment(fields: list[Field], source: str) -> tuple[Block, list[Field]]:
    head, *rest = split_at(fields, {"META_STOP", "DATA"})
    meta = Block(head, source)
    if len(rest) != 1:
        raise meta.error("the segment that opens here needs one META_STOP, followed by states")
    _refuse_data(head, source, "before META_STOP")
    return meta, rest[0][1:]


def _read_table(file: MessageFile, meta: Block, data: list[Field], warnings: list[str]) -> Table:
    check_centre(meta)
    frame, frame_epoch_us = read_frame(meta, "REF_FRAME"), _time_us(meta, "REF_FRAME_EPOCH")
    setting = message_setting(frame, read_time_system(meta), frame_epoch_us)
    rows, triangles = xml_data(data, file.source) if file.sheet is None else _kvn_data(file, data)
    covariances: list[Run] = []
    for name, table in triangles:
        covariances += read_covariances(table, name or frame, setting, file.source, warnings)
    warnings += cut_short(rows.times_us, _time_us(meta, "STOP_TIME"), "STOP_TIME")
    usable_us = _time_us(meta, "USEABLE_START_TIME"), _time_us(meta, "USEABLE_STOP_TIME")
    return Table(rows, setting, meta.line, covariances, usable_us)


def _kvn_data(file: MessageFile, fields: list[Field]) -> tuple[Rows, Triangles]:
    states, *sections = split_at((f for f in fields if f.key != COMMENT), {"COVARIANCE_START"})
    for field in states:
        if field.key != DATA:
            raise InputError(f"{quoted(field.key)} among the states", file.source, field.line)
    rows = file.table(states).timed_rows((6, 9), 6)
    triangles: Triangles = []
    for section in sections:
        if section[-1].key != "COVARIANCE_STOP":
            cause = "the segment must end with COVARIANCE_STOP; is the file cut short?"
            raise InputError(cause, file.source, section[-1].line)
        triangles += _kvn_triangles(file.table(section))
    return rows, triangles


def _kvn_triangles(sheet: Sheet) -> Triangles:
    """Each `EPOCH` opens a covariance: perhaps a `COV_REF_FRAME`, and 21 numbers on any lines."""
    sheet.refuse_text()
    kinds = sheet.kinds
    if len(sheet) and kinds[0] != EPOCH:
        raise sheet.error(0, f"{quoted(sheet.text(0))} stands before the covariance's EPOCH")
    for row in np.flatnonzero(kinds == TIMED)[:1]:
        raise sheet.error(row, "a state stands among the covariances")
    epochs, frames = np.flatnonzero(kinds == EPOCH), np.flatnonzero(kinds == FRAME)
    counts = sheet.totals(epochs)
    for wrong in np.flatnonzero(counts != len(COVARIANCE_UNITS))[:1]:
        cause = f"this covariance has {counts[wrong]} numbers; a lower triangle has 21"
        raise sheet.error(epochs[wrong], cause)

    owners, given = np.searchsorted(epochs, frames) - 1, sheet.lines["value"][frames]
    hashes = np.full(len(epochs), -1)
    hashes[owners] = given
    for row in frames[hashes[owners] != given][:1]:
        raise sheet.error(row, "COV_REF_FRAME is given twice, differently")
    triangles = []
    for each in dict.fromkeys(hashes[np.diff(hashes, prepend=-2) != 0].tolist()):
        name = sheet.text(frames[(given == each).argmax()]).partition("=")[2] if each >= 0 else ""
        triangles.append((name.strip(), sheet[epochs[hashes == each]].rows(len(COVARIANCE_UNITS))))
    return triangles


def _label(meta: Block) -> Label:
    identifier = meta.text("OBJECT_ID", "")
    numbers = {found[1]: found[2] for found in map(_NUMBER_COMMENT.match, meta.comments) if found}
    return Label.of(meta.text("OBJECT_NAME", ""), identifier, numbers.get(identifier, identifier))


def _time_us(meta: Block, key: str) -> int | None:
    """An optional time. The standard spells `USEABLE` so, and not everyone follows it."""
    spelt = key if key in meta else key.replace("USEABLE", "USABLE")
    return meta.time_us(spelt) if spelt in meta else None


def _refuse_data(fields: list[Field], source: str, where: str) -> None:
    for field in fields:
        if field.key == DATA:
            raise InputError(f"{quoted(field.value)} stands {where}", source, field.line)
