"""Reading Conjunction Data Messages (CCSDS 508.0-B-1), as KVN or XML."""

import math
import re
from typing import NamedTuple

import numpy as np

from orbsieve.ccsds.cdm.radius import radius_fault
from orbsieve.ccsds.fields import COMMENT, Block, Field, parse_number, quoted, split_at, split_unit
from orbsieve.ccsds.read import message_kind, read_messages
from orbsieve.earth.frames import FRAMES, frame_named, to_teme
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import InputError

STATE_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
_AXES = ("R", "T", "N", "RDOT", "TDOT", "NDOT")
COVARIANCE_UNITS = {
    f"C{_AXES[row]}_{_AXES[column]}": ("m**2", "m**2/s", "m**2/s**2")[row // 3 + column // 3]
    for row in range(6)
    for column in range(row + 1)
}
"""The keywords of the lower triangle, row by row."""
LOWER_TRIANGLE = np.tril_indices(6)
M2_PER_KM2 = 1e6
ORBIT_RADII_KM = (6_000.0, 1.5e6)  # from inside the Earth to its Hill sphere

_POSITION_KEYS, _VELOCITY_KEYS = list(COVARIANCE_UNITS)[:6], list(COVARIANCE_UNITS)[6:]
_LENGTH = re.compile(r"(.*?)\s*\[?\s*(km|m|meters?|metres?)?\s*\]?", re.IGNORECASE)


class CdmObject(NamedTuple):
    designator: str
    name: str
    kind: str  # PAYLOAD, ROCKET BODY, DEBRIS, ... or empty
    state_teme: Floats
    covariance_ric: Floats  # 6 × 6, in km and s; zero where the message gives none
    is_calculated: bool  # as opposed to a default covariance
    exclusion_radius_m: float | None
    area_m2: float | None


class Cdm(NamedTuple):
    source: str
    tca_us: int
    objects: tuple[CdmObject, CdmObject]
    hbr_m: float | None
    stated_miss_m: float | None
    stated_pc: float | None


class NotCdmError(InputError):
    """A file of another kind, as opposed to a CDM that is damaged."""


def read_cdms(text: str, source: str) -> list[Cdm | InputError]:
    """Each message of a file, or what is wrong with it."""
    messages = read_messages(text, source, "CDM") if text.strip() else []
    if not messages:
        kind = message_kind(text)
        cause = f"it is an {kind}" if kind else "there is no CCSDS_CDM_VERS line or <cdm> element"
        raise NotCdmError(f"not a CDM: {cause}", source)
    found: list[Cdm | InputError] = []
    for fields in messages:
        try:
            found.append(_message(fields, source))
        except InputError as error:
            found.append(error)
    return found


def _message(fields: list[Field], source: str) -> Cdm:
    relative, *blocks = (Block(run, source) for run in split_at(fields, {"OBJECT"}))
    blocks.sort(key=lambda block: block.text("OBJECT").upper())
    if [block.text("OBJECT").upper() for block in blocks] != ["OBJECT1", "OBJECT2"]:
        raise relative.error("a CDM needs one OBJECT1 and one OBJECT2; is the file complete?")
    tca_us = relative.time_us("TCA")
    # Terms that only one object lacks show a file that is cut short.
    keys = [
        key
        for group in (_POSITION_KEYS, _VELOCITY_KEYS)
        if any(_is_given(block, key) for block in blocks for key in group)
        for key in group
    ]
    first, second = (_object(block, tca_us, keys) for block in blocks)
    return Cdm(
        source,
        tca_us,
        (first, second),
        hbr_m=_commented_radius_m(Block(fields, source), "HBR|HARD[ _-]BODY[ _]RADIUS"),
        stated_miss_m=_optional(relative, "MISS_DISTANCE", "m"),
        stated_pc=_optional(relative, "COLLISION_PROBABILITY"),
    )


def _object(block: Block, tca_us: int, covariance_keys: list[str]) -> CdmObject:
    terms_m2 = [
        block.number(key, unit) if key in covariance_keys else 0.0
        for key, unit in COVARIANCE_UNITS.items()
    ]
    covariance = np.empty((6, 6))
    covariance[LOWER_TRIANGLE] = covariance.T[LOWER_TRIANGLE] = np.divide(terms_m2, M2_PER_KM2)
    if np.abs(covariance).max() > ORBIT_RADII_KM[1] ** 2:
        raise block.error("the covariance is larger than any orbit", "CR_R")
    return CdmObject(
        designator=re.sub(r"^0+(?=\d+$)", "", block.text("OBJECT_DESIGNATOR", "")),
        name=block.text("OBJECT_NAME", ""),
        kind=block.text("OBJECT_TYPE", ""),
        state_teme=_state_teme(block, tca_us),
        covariance_ric=covariance,
        is_calculated=block.text("COVARIANCE_METHOD", "").upper() != "DEFAULT",
        exclusion_radius_m=_commented_radius_m(block, "EXCLUSION[ _]VOLUME[ _]RADIUS"),
        area_m2=_optional(block, "AREA_PC", "m**2"),
    )


def _state_teme(block: Block, tca_us: int) -> Floats:
    if (centre := block.text("ORBIT_CENTER", "EARTH")).upper() != "EARTH":
        raise block.error(f"the orbit is about {quoted(centre)}, not the Earth", "ORBIT_CENTER")
    name = block.text("REF_FRAME")
    if not (frame := frame_named(name)):
        cause = f"the frame {quoted(name)} is none of {', '.join(FRAMES)}"
        raise block.error(cause, "REF_FRAME")
    state = np.array([block.number(key, unit) for key, unit in STATE_UNITS.items()])
    least_km, most_km = ORBIT_RADII_KM
    if not (least_km < math.hypot(*state[:3]) and np.abs(state).max() < most_km):
        raise block.error("the state is not that of an Earth orbit, in km and km/s", "X")
    state_teme: Floats = to_teme(frame, [tca_us], state[None])[0]
    if not np.cross(state_teme[:3], state_teme[3:]).any():
        raise block.error("the velocity is zero or radial, so there is no RTN frame", "X_DOT")
    return state_teme


def _is_given(block: Block, key: str) -> bool:
    """Providers write NaN or null where the standard has them leave the line out."""
    return split_unit(block.text(key, ""))[0].upper() not in ("", "NAN", "NULL", "N/A")


def _optional(block: Block, key: str, unit: str | None = None) -> float | None:
    return block.number(key, unit) if _is_given(block, key) else None


def _commented_radius_m(block: Block, names: str) -> float | None:
    """Version 1.0 has no keyword for a radius; NASA and the US Space Force use comments."""
    for key, value, line in block.fields:
        found = key == COMMENT and re.fullmatch(rf"(?i)({names})\s*[=:]\s*(.*)", value)
        if not found or not (length := _LENGTH.fullmatch(found[2])):
            continue
        if length[1].upper() in ("", "NAN", "NULL", "N/A"):
            continue
        try:
            radius_m = parse_number(length[1]) * (1000 if (length[2] or "").lower() == "km" else 1)
        except ValueError as error:
            raise InputError(f"{found[1]}: {error}", block.source, line) from None
        if radius_m and (fault := radius_fault(radius_m)):
            raise InputError(f"{found[1]} {fault}", block.source, line)
        return radius_m or None
    return None
