"""Writing a Conjunction Data Message, version 1.0 (CCSDS 508.0-B-1)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from orbsieve.ccsds.cdm.model import (
    COVARIANCE_UNITS,
    LOWER_TRIANGLE,
    M2_PER_KM2,
    STATE_UNITS,
    Cdm,
    CdmObject,
    Screen,
)
from orbsieve.ccsds.cdm.syntax import Group, Value
from orbsieve.ccsds.fields import COMMENT
from orbsieve.ccsds.times import format_time
from orbsieve.earth.frames import from_teme, ric_axes
from orbsieve.support.arrays import Floats

FRAME = "EME2000"  # the standard allows EME2000, GCRF and ITRF; not TEME
UNKNOWN = "UNKNOWN"
PC_2D, PC_MAXIMUM = "ALFANO-2005", "ALFANO-MAX-PROBABILITY"  # as SANA registers them

_RELATIVE_UNITS = {
    f"RELATIVE_{quantity}_{axis}": unit
    for quantity, unit in (("POSITION", "m"), ("VELOCITY", "m/s"))
    for axis in "RTN"
}
_VOLUME_UNITS = {f"SCREEN_VOLUME_{axis}": "m" for axis in "XYZ"}


class Header(NamedTuple):
    originator: str
    created_us: int
    comments: Sequence[str]


def message_tree(cdm: Cdm, header: Header) -> list[Group]:
    """Every value in the standard's order, ready for either syntax."""
    states = from_teme(FRAME, [cdm.tca_us] * 2, np.array([body.state_teme for body in cdm.objects]))
    head = [
        *(Value(COMMENT, comment) for comment in header.comments),
        Value("CREATION_DATE", format_time(header.created_us)),
        _text("ORIGINATOR", header.originator),
        _text("MESSAGE_FOR", cdm.objects[0].name),
        _text("MESSAGE_ID", cdm.message_id),
    ]
    segments = map(_segment, (1, 2), cdm.objects, states)
    return [Group("header", head), Group("body", [_relative(cdm), *segments])]


def _relative(cdm: Cdm) -> Group:
    first, second = (body.state_teme for body in cdm.objects)
    apart = (second - first).reshape(2, 3) @ ric_axes(first).T * 1000
    parts: list[Value | Group] = [
        *([Value(COMMENT, f"HBR = {cdm.radius.metres:.15g} [m]")] if cdm.radius else []),
        *(Value(COMMENT, comment) for comment in cdm.comments),
        Value("TCA", format_time(cdm.tca_us)),
        *_numbers({"MISS_DISTANCE": "m", "RELATIVE_SPEED": "m/s"}, np.linalg.norm(apart, axis=1)),
        Group("relativeStateVector", _numbers(_RELATIVE_UNITS, apart.ravel())),
        *(_screen(cdm.screen) if cdm.screen else ()),
    ]
    if cdm.stated_pc is not None:
        parts += _numbers({"COLLISION_PROBABILITY": ""}, np.array([cdm.stated_pc]))
        parts.append(_text("COLLISION_PROBABILITY_METHOD", cdm.pc_method))
    return Group("relativeMetadataData", parts)


def _screen(screen: Screen) -> Iterator[Value]:
    if screen.period_us:
        yield Value("START_SCREEN_PERIOD", format_time(screen.period_us[0]))
        yield Value("STOP_SCREEN_PERIOD", format_time(screen.period_us[1]))
    if screen.half_axes_km:
        yield Value("SCREEN_VOLUME_FRAME", "RTN")
        yield _text("SCREEN_VOLUME_SHAPE", screen.shape)
        yield from _numbers(_VOLUME_UNITS, np.multiply(screen.half_axes_km, 1000))
    yield Value("SCREEN_ENTRY_TIME", format_time(screen.entry_us))
    yield Value("SCREEN_EXIT_TIME", format_time(screen.exit_us))


def _segment(number: int, body: CdmObject, state: Floats) -> Group:
    metadata = {
        "OBJECT": f"OBJECT{number}",
        "OBJECT_DESIGNATOR": body.designator,
        "CATALOG_NAME": "SATCAT" if body.designator.isdecimal() else UNKNOWN,
        "OBJECT_NAME": body.name,
        "INTERNATIONAL_DESIGNATOR": body.international_designator,
        **({"OBJECT_TYPE": body.kind} if body.kind else {}),
        "EPHEMERIS_NAME": body.ephemeris_name or "NONE",
        "COVARIANCE_METHOD": "CALCULATED" if body.is_calculated else "DEFAULT",
        "MANEUVERABLE": "N/A",
        "REF_FRAME": FRAME,
    }
    covariance = np.zeros((6, 6)) if body.covariance_ric is None else body.covariance_ric
    terms = _numbers(COVARIANCE_UNITS, covariance[LOWER_TRIANGLE] * M2_PER_KM2)
    comments = [Value(COMMENT, body.covariance_comment)] if body.covariance_comment else []
    data = [
        Group("stateVector", _numbers(STATE_UNITS, state)),
        Group("covarianceMatrix", comments + terms),
    ]
    return Group(
        "segment",
        [Group("metadata", [_text(*item) for item in metadata.items()]), Group("data", data)],
    )


def _numbers(units: dict[str, str], numbers: Floats) -> list[Value]:
    """With the 16 digits that the standard allows."""
    pairs = zip(units.items(), numbers.tolist(), strict=True)
    return [Value(key, f"{number:.15E}", unit) for (key, unit), number in pairs]


def _text(key: str, text: str) -> Value:
    """The standard has text in upper case, comments aside."""
    return Value(key, text.strip().upper() or UNKNOWN)
