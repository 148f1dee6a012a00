"""Reading Conjunction Data Messages (CCSDS 508.0-B), versions 1.0 and 2.0, in any syntax."""

import math
import re
from contextlib import suppress

import numpy as np

from orbsieve.ccsds.cdm.flat import read_flat
from orbsieve.ccsds.cdm.model import (
    COVARIANCE_UNITS,
    LOWER_TRIANGLE,
    M2_PER_KM2,
    STATE_UNITS,
    UNKNOWN_SIGMA_KM,
    Cdm,
    CdmObject,
    covariance_units,
)
from orbsieve.ccsds.cdm.radius import BLANKS, object_radius, pair_radius, with_leading_comments
from orbsieve.ccsds.fields import Block, Field, parse_number, quoted, split_at, split_unit
from orbsieve.ccsds.read import message_kind, read_messages
from orbsieve.earth.frames import (
    FRAMES,
    for_states,
    frame_named,
    ric_axes,
    to_teme,
    to_teme_matrices,
    transform,
)
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import InputError
from orbsieve.support.text import without_controls

ORBIT_RADII_KM = (6_000.0, 1.5e6)  # from inside the Earth to its Hill sphere

_XYZ_UNITS = covariance_units("XYZ")
_AXES_ROUNDING = 0.01


class NotCdmError(InputError):
    """A file of another kind, as opposed to a CDM that is damaged."""


def read_cdms(text: str, source: str) -> list[Cdm | InputError]:
    """Each message of a file, or what is wrong with it."""
    kind = message_kind(text)
    messages = [] if kind else read_flat(text, source)
    if not messages and text.strip():
        messages += read_messages(text, source, "CDM")
    if not messages:
        cause = "there is no CCSDS_CDM_VERS line, <cdm> element or record with TCA and SAT1_X"
        raise NotCdmError(f"not a CDM: {f'it is an {kind}' if kind else cause}", source)
    found: list[Cdm | InputError] = []
    for fields in messages:
        try:
            found.append(fields if isinstance(fields, InputError) else _message(fields, source))
        except InputError as error:
            found.append(error)
    return found


def _message(fields: list[Field], source: str) -> Cdm:
    runs = with_leading_comments(split_at(fields, {"OBJECT"}))
    relative, *blocks = (Block(run, source) for run in runs)
    if sorted(block.text("OBJECT").upper() for block in blocks) != ["OBJECT1", "OBJECT2"]:
        raise relative.error("a CDM needs one OBJECT1 and one OBJECT2; is the file complete?")
    tca_us = relative.time_us("TCA")
    _check_complete(*blocks)
    blocks.sort(key=lambda block: block.text("OBJECT").upper())
    first, second = (_object(block, tca_us) for block in blocks)
    return Cdm(
        source,
        without_controls(relative.text("MESSAGE_ID", "")),
        tca_us,
        (first, second),
        radius=pair_radius(relative, blocks),
        stated_miss_m=_optional(relative, "MISS_DISTANCE", "m"),
        stated_pc=_stated_pc(relative),
        known_us=_known_us(relative, tca_us),
        created_us=_optional_time_us(relative, "CREATION_DATE"),
        originator=without_controls(relative.text("ORIGINATOR", "")),
    )


def _known_us(relative: Block, tca_us: int) -> int | None:
    """When it was made; for a message that replays a past screening, when that began."""
    given_us = (
        _optional_time_us(relative, key) for key in ("CREATION_DATE", "START_SCREEN_PERIOD")
    )
    times_us = [time_us for time_us in given_us if time_us is not None]
    return next((time_us for time_us in times_us if time_us < tca_us), min(times_us, default=None))


def _optional_time_us(block: Block, key: str) -> int | None:
    """For the times on which no probability depends."""
    with suppress(InputError):
        return block.time_us(key)
    return None


def _check_complete(earlier: Block, last: Block) -> None:
    """Terms that only the last object leaves out show a file that is cut short."""
    written = {field.key for field in last.fields}
    for key in COVARIANCE_UNITS if written.isdisjoint([*_XYZ_UNITS, "CSIG3EIGVEC3"]) else ():
        if _is_given(earlier, key) and key not in written:
            raise last.error(f"{key} is missing")


def _stated_pc(relative: Block) -> float | None:
    """Version 2.0 may list one for each of some percentiles; the greatest is taken."""
    if not _is_given(relative, key := "COLLISION_PROBABILITY"):
        return None
    try:
        return max(map(parse_number, split_unit(relative.text(key))[0].split()))
    except ValueError as error:
        raise relative.error(f"{key}: {error}", key) from None


def _object(block: Block, tca_us: int) -> CdmObject:
    state_teme = _state_teme(block, tca_us)
    covariance = _covariance_ric(block, tca_us, state_teme)
    is_calculated = block.text("COVARIANCE_METHOD", "").upper() != "DEFAULT"
    if covariance is not None:
        # Zeros called a default stand for no covariance; zeros called calculated, for no error.
        is_filler = not (is_calculated or covariance[:3, :3].any())
        if is_filler or covariance.diagonal()[:3].max() > UNKNOWN_SIGMA_KM**2:
            covariance = None
    designator = without_controls(block.text("OBJECT_DESIGNATOR", ""))
    number = re.fullmatch(r"0*(\d+)(\.0)?", designator)  # a data frame turns 5 into 5.0
    return CdmObject(
        designator=number[1] if number else designator,
        name=without_controls(block.text("OBJECT_NAME", "")),
        kind=block.text("OBJECT_TYPE", ""),
        state_teme=state_teme,
        covariance_ric=covariance,
        is_calculated=is_calculated,
        radius=object_radius(block, _optional(block, "AREA_PC", "m**2")),
        international_designator=without_controls(block.text("INTERNATIONAL_DESIGNATOR", "")),
    )


def _covariance_ric(block: Block, tca_us: int, state_teme: Floats) -> Floats | None:
    """Version 2.0 can also give it along the axes of a frame, or by its principal axes there."""
    if (covariance := _matrix(block, COVARIANCE_UNITS)) is not None:
        return covariance
    covariance = _matrix(block, _XYZ_UNITS)
    if covariance is None and (covariance := _from_principal_axes(block)) is None:
        return None
    frame = _frame(block, "ALT_COV_REF_FRAME")
    to_ric = for_states(ric_axes(state_teme)) @ to_teme_matrices(frame, [tca_us])[0]
    if not covariance[3:, 3:].any():  # a frame's spin would make up a covariance of the velocity
        to_ric[3:] = 0
    return transform(to_ric, covariance)


def _from_principal_axes(block: Block) -> Floats | None:
    """Three sigmas of the position in metres, then the unit vector of each."""
    if not _is_given(block, key := "CSIG3EIGVEC3"):
        return None
    text, unit = split_unit(block.text(key))
    try:
        numbers = np.array([parse_number(word) for word in text.replace(",", " ").split()])
    except ValueError as error:
        raise block.error(f"{key}: {error}", key) from None
    if len(numbers) != 12 or unit not in ("", "m"):
        raise block.error(f"{key} needs three sigmas in metres, and three vectors", key)
    sigmas_km, axes = numbers[:3] / 1000, numbers[3:].reshape(3, 3)
    if np.abs(axes).max() > 2 or not np.allclose(axes @ axes.T, np.eye(3), atol=_AXES_ROUNDING):
        raise block.error(f"the vectors of {key} are not unit vectors at right angles", key)
    if np.abs(sigmas_km).max() > ORBIT_RADII_KM[1]:
        raise block.error("the covariance is larger than any orbit", key)
    return np.pad(axes.T * sigmas_km**2 @ axes, (0, 3))


def _matrix(block: Block, units: dict[str, str]) -> Floats | None:
    """The terms of the position, and of the velocity, are each there in full or not at all."""
    keys = list(units)
    if not any(_is_given(block, key) for key in keys):
        return None
    count = len(keys) if any(_is_given(block, key) for key in keys[6:]) else 6
    terms_m2 = np.zeros(len(keys))
    terms_m2[:count] = [block.number(key, units[key]) for key in keys[:count]]
    covariance = np.empty((6, 6))
    covariance[LOWER_TRIANGLE] = covariance.T[LOWER_TRIANGLE] = terms_m2 / M2_PER_KM2
    if np.abs(covariance).max() > ORBIT_RADII_KM[1] ** 2:
        raise block.error("the covariance is larger than any orbit", keys[0])
    return covariance


def _frame(block: Block, key: str) -> str:
    if frame := frame_named(name := block.text(key)):
        return frame
    raise block.error(f"the frame {quoted(name)} is none of {', '.join(FRAMES)}", key)


def _state_teme(block: Block, tca_us: int) -> Floats:
    if (centre := block.text("ORBIT_CENTER", "EARTH")).upper() != "EARTH":
        raise block.error(f"the orbit is about {quoted(centre)}, not the Earth", "ORBIT_CENTER")
    frame = _frame(block, "REF_FRAME")
    state = np.array([block.number(key, unit) for key, unit in STATE_UNITS.items()])
    least_km, most_km = ORBIT_RADII_KM
    if not (least_km < math.hypot(*state[:3]) and np.abs(state).max() < most_km):
        raise block.error("the state is not that of an Earth orbit, in km and km/s", "X")
    state_teme: Floats = to_teme(frame, [tca_us], state[None])[0]
    if not np.cross(state_teme[:3], state_teme[3:]).any():
        raise block.error("the velocity is zero or radial, so there is no RTN frame", "X_DOT")
    return state_teme


def _is_given(block: Block, key: str) -> bool:
    return split_unit(block.text(key, ""))[0].upper() not in BLANKS


def _optional(block: Block, key: str, unit: str | None = None) -> float | None:
    return block.number(key, unit) if _is_given(block, key) else None
