"""The Orbit Ephemeris Message (CCSDS 502.0-B-3, section 5), as KVN or XML."""

import re
from collections import defaultdict
from itertools import groupby

from orbsieve.catalog.ephemerides.model import Covariance, Ephemeris
from orbsieve.catalog.ephemerides.segments import Label, Table, build_ephemeris
from orbsieve.catalog.ephemerides.state_tables import (
    Rows,
    Setting,
    check_centre,
    make_rows,
    read_covariances,
    read_creation_us,
    read_frame,
    read_rows,
    read_time_system,
)
from orbsieve.ccsds.fields import COMMENT, DATA, Block, Field, parse_number, quoted, split_at
from orbsieve.ccsds.read import read_messages
from orbsieve.ccsds.times import format_time
from orbsieve.support.errors import InputError

STATE_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
COVARIANCE_UNITS = {
    f"C{row}_{column}": "km**2" + ("", "/s", "/s**2")[f"{row}{column}".count("DOT")]
    for count, row in enumerate(STATE_UNITS, 1)
    for column in list(STATE_UNITS)[:count]
}
NUMBER_COMMENT = "{} has the catalogue number {}"
"""The standard has no keyword for the number beside the designator, so orbsieve writes this."""

_MARKERS = frozenset({"META_START", "META_STOP", "COVARIANCE_START", "COVARIANCE_STOP"})
_NUMBER_COMMENT = re.compile(NUMBER_COMMENT.format(r"(\S+)", r"(\d+)"))


def read_oem(text: str, source: str) -> list[Ephemeris]:
    """One ephemeris for each object of each message. Of overlapping segments the later counts."""
    ephemerides = []
    for message in read_messages(text, source, "OEM", _MARKERS):
        header, *parts = split_at(message, {"META_START", "METADATA"})
        _refuse_data(header, source, "before META_START")
        if not parts:
            raise InputError("the OEM has no segment", source, message[0].line)
        tables: dict[Label, list[Table]] = defaultdict(list)
        warnings: dict[Label, list[str]] = defaultdict(list)
        for part in parts:
            meta, data = _split_segment(part, source)
            label = _label(meta)
            tables[label].append(_read_table(meta, data, warnings[label]))
        created_us = read_creation_us(Block(header, source))
        ephemerides += [
            build_ephemeris(o, tables[o][::-1], source, warnings[o], created_us) for o in tables
        ]
    return ephemerides


def _split_segment(fields: list[Field], source: str) -> tuple[Block, list[Field]]:
    head, *rest = split_at(fields, {"META_STOP", "DATA"})
    meta = Block(head, source)
    if len(rest) != 1:
        raise meta.error("the segment that opens here needs one META_STOP, followed by states")
    _refuse_data(head, source, "before META_STOP")
    return meta, rest[0][1:]


def _read_table(meta: Block, data: list[Field], warnings: list[str]) -> Table:
    check_centre(meta)
    frame_epoch_us = _time_us(meta, "REF_FRAME_EPOCH")
    setting = Setting(read_frame(meta, "REF_FRAME"), read_time_system(meta), frame_epoch_us)

    source, is_xml = meta.source, meta.fields[0].key == "METADATA"
    rows, matrices = (_xml_data if is_xml else _kvn_data)(data, source)
    covariances: list[Covariance] = []
    for frame, run in groupby(matrices, lambda m: m[0].text("COV_REF_FRAME", setting.frame)):
        blocks, triangles = zip(*run, strict=True)
        times_us, lines = [b.time_us("EPOCH") for b in blocks], [b.line for b in blocks]
        table = make_rows(times_us, triangles, lines, source)
        covariances += read_covariances(table, frame, setting, source, warnings)

    warnings += _cut_short(meta, rows)
    usable_us = _time_us(meta, "USEABLE_START_TIME"), _time_us(meta, "USEABLE_STOP_TIME")
    return Table(rows, setting, usable_us, covariances, meta.line)


def _kvn_data(fields: list[Field], source: str) -> tuple[Rows, list[tuple[Block, list[float]]]]:
    """The states, and each covariance's keywords with its lower triangle."""
    states, *sections = split_at((f for f in fields if f.key != COMMENT), {"COVARIANCE_START"})
    for field in states:
        if field.key != DATA:
            raise InputError(f"{quoted(field.key)} among the states", source, field.line)
    rows = read_rows(states, (6, 9), 6, source)
    matrices = []
    for section in sections:
        if section[-1].key != "COVARIANCE_STOP":
            cause = "the segment must end with COVARIANCE_STOP; is the file cut short?"
            raise InputError(cause, source, section[-1].line)
        opening, *runs = split_at(section, {"EPOCH"})
        _refuse_data(opening, source, "before the covariance's EPOCH")
        matrices += [(Block(run, source), _triangle(run, source)) for run in runs]
    return rows, matrices


def _triangle(fields: list[Field], source: str) -> list[float]:
    numbers: list[float] = []
    for field in fields:
        try:
            numbers += map(parse_number, field.value.split()) if field.key == DATA else ()
        except ValueError as error:
            raise InputError(str(error), source, field.line) from None
    if len(numbers) != len(COVARIANCE_UNITS):
        cause = f"this covariance has {len(numbers)} numbers; a lower triangle has 21"
        raise InputError(cause, source, fields[0].line)
    return numbers


def _xml_data(fields: list[Field], source: str) -> tuple[Rows, list[tuple[Block, list[float]]]]:
    times_us, states, lines, matrices = [], [], [], []
    for run in split_at(fields, {"STATEVECTOR", "COVARIANCEMATRIX"})[1:]:
        block = Block(run, source)
        if run[0].key == "STATEVECTOR":
            times_us.append(block.time_us("EPOCH"))
            states.append([block.number(*column) for column in STATE_UNITS.items()])
            lines.append(run[0].line)
        else:
            matrices.append((block, [block.number(*term) for term in COVARIANCE_UNITS.items()]))
    return make_rows(times_us, states, lines, source), matrices


def _label(meta: Block) -> Label:
    identifier = meta.text("OBJECT_ID", "")
    numbers = {found[1]: found[2] for found in map(_NUMBER_COMMENT.match, meta.comments) if found}
    return Label.of(meta.text("OBJECT_NAME", ""), identifier, numbers.get(identifier, identifier))


def _time_us(meta: Block, key: str) -> int | None:
    """An optional time. The standard spells `USEABLE` so, and not everyone follows it."""
    spelt = key if key in meta else key.replace("USEABLE", "USABLE")
    return meta.time_us(spelt) if spelt in meta else None


def _cut_short(meta: Block, rows: Rows) -> list[str]:
    stop_us, times_us = _time_us(meta, "STOP_TIME"), rows.times_us
    if stop_us is None or len(times_us) < 2 or stop_us - times_us[-1] < times_us[-1] - times_us[-2]:
        return []
    last, stop = format_time(times_us[-1]), format_time(stop_us)
    return [f"the states end at {last}, before STOP_TIME {stop}; is the file cut short?"]


def _refuse_data(fields: list[Field], source: str, where: str) -> None:
    for field in fields:
        if field.key == DATA:
            raise InputError(f"{quoted(field.value)} stands {where}", source, field.line)
