"""The probability of collision of each CDM in some files, as one table."""

import math
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import Any

import numpy as np
import polars as pl

from orbsieve.ccsds.cdm.radius import MAX_RADIUS_M, MIN_RADIUS_M
from orbsieve.ccsds.cdm.read import Cdm, CdmObject, NotCdmError, read_cdms
from orbsieve.risk.pc2d.maximum import maximum_probability
from orbsieve.risk.pc2d.probability import Pc2d, probability_2d
from orbsieve.risk.pc3d.probability import probability_3d
from orbsieve.risk.sizes.objects import default_radius_m
from orbsieve.support.archives import documents_at
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import InputError
from orbsieve.support.text import decode
from orbsieve.support.times import from_us

ROUNDING_M = 10.0  # a TCA that is rounded to the millisecond moves the states by up to 8 m

COLUMNS = pl.Schema(
    {
        "file": pl.String(),
        "id_1": pl.String(),
        "id_2": pl.String(),
        "name_1": pl.String(),
        "name_2": pl.String(),
        "tca": pl.Datetime("us", "UTC"),
        "miss_km": pl.Float64(),
        "speed_km_s": pl.Float64(),
        "hbr_m": pl.Float64(),
        "hbr_source": pl.String(),
        "pc_max": pl.Float64(),
        "pc": pl.Float64(),
        "pc_doubtful": pl.Boolean(),
        "pc_3d": pl.Float64(),
        "pc_mended": pl.Boolean(),
        "pc_stated": pl.Float64(),
        "note": pl.String(),
    }
)


def messages_at(paths: Iterable[str | PathLike[str]]) -> Iterator[Cdm | InputError]:
    """The CDMs in files, folders and archives, each read or else as its fault.

    A file of another kind is a `NotCdmError` only inside a folder or an archive, where it may
    well lie beside the messages.
    """
    for path in paths:
        for name, content, is_member in documents_at(path):
            try:
                if isinstance(content, InputError):
                    raise content
                yield from read_cdms(decode(content, name), name)
            except NotCdmError as error:
                yield error if is_member else InputError(error.cause, name)
            except InputError as error:
                yield error


def assess_messages(
    messages: Iterable[Cdm | InputError], hbr_m: float | None = None
) -> pl.DataFrame:
    """One row for each; that of a message that could not be read has only `file` and `note`."""
    rows = [
        _row(message, hbr_m) if isinstance(message, Cdm) else _refusal(message)
        for message in messages
    ]
    return pl.DataFrame(rows, COLUMNS).fill_nan(None)


def _refusal(error: InputError) -> dict[str, Any]:
    place = f"line {error.line}: " if error.line else ""
    return {"file": error.source, "note": f"not read: {place}{error.cause}"}


def _row(cdm: Cdm, hbr_m: float | None) -> dict[str, Any]:
    first, second = cdm.objects
    apart = second.state_teme - first.state_teme
    miss_km = math.hypot(*apart[:3])
    hbr_m, hbr_source = (hbr_m, "option") if hbr_m else hard_body_radius_m(cdm)
    probabilities, notes = _probabilities(cdm, np.array([miss_km]), np.array([hbr_m / 1000]))
    stated_m = cdm.stated_miss_m
    if stated_m and not math.isclose(stated_m, miss_km * 1000, rel_tol=0.01, abs_tol=ROUNDING_M):
        notes.insert(0, f"the states contradict MISS_DISTANCE, which is {stated_m:g} m")
    return {
        "file": cdm.source,
        "id_1": first.designator,
        "id_2": second.designator,
        "name_1": first.name,
        "name_2": second.name,
        "tca": from_us(cdm.tca_us),
        "miss_km": miss_km,
        "speed_km_s": math.hypot(*apart[3:]),
        "hbr_m": hbr_m,
        "hbr_source": hbr_source,
        **probabilities,
        "pc_stated": cdm.stated_pc,
        "note": "; ".join(notes) or None,
    }


def _probabilities(cdm: Cdm, miss_km: Floats, radii_km: Floats) -> tuple[dict[str, Any], list[str]]:
    """The columns that can be given, and the notes on them."""
    if lacking := _without_covariance(cdm):
        pc_max = maximum_probability(miss_km, radii_km)[0]
        return {"pc_max": pc_max}, [f"no pc: no covariance for {lacking}"]
    states = np.array([body.state_teme for body in cdm.objects])
    covariances = np.array([body.covariance_ric for body in cdm.objects])
    pc_2d = probability_2d(states[None], covariances[None], radii_km)
    doubtful = bool(pc_2d.invalid[0])
    pc_3d = (
        probability_3d(states[None], covariances[None], radii_km).pc[0] if doubtful else math.nan
    )
    columns = {
        "pc_max": pc_2d.maximum(miss_km, radii_km)[0],
        "pc": pc_2d.pc[0],
        "pc_doubtful": doubtful,
        "pc_3d": pc_3d,
        "pc_mended": bool(pc_2d.remediated[0]),
    }
    return columns, list(_notes(cdm, pc_2d, pc_3d))


def hard_body_radius_m(cdm: Cdm) -> tuple[float, str]:
    """The best that the message says of the pair's size, and where it says so."""
    if cdm.hbr_m:
        return cdm.hbr_m, "HBR comment"
    radii_m, sources = zip(*map(_object_radius_m, cdm.objects), strict=True)
    return sum(radii_m), " + ".join(dict.fromkeys(sources))


def _object_radius_m(body: CdmObject) -> tuple[float, str]:
    if body.exclusion_radius_m:
        return body.exclusion_radius_m, "exclusion volume"
    if MIN_RADIUS_M <= (radius_m := math.sqrt(max(body.area_m2 or 0, 0) / math.pi)) <= MAX_RADIUS_M:
        return radius_m, "AREA_PC"
    return pl.select(default_radius_m(pl.lit(f"{body.kind} {body.name}"))).item(), "default"


def _without_covariance(cdm: Cdm) -> str | None:
    """Zeros called a default stand for no covariance; zeros called calculated, for no error."""
    empty = [not body.covariance_ric[:3, :3].any() for body in cdm.objects]
    if all(empty):
        return "either object"
    for number, (body, is_empty) in enumerate(zip(cdm.objects, empty, strict=True), start=1):
        if is_empty and not body.is_calculated:
            return f"object {number}"
    return None


def _notes(cdm: Cdm, pc_2d: Pc2d, pc_3d: float) -> Iterator[str]:
    if math.isnan(pc_2d.pc[0]):
        yield "no pc: no relative velocity, so no encounter plane"
    elif pc_2d.slow[0]:
        yield "doubtful: the encounter is slow for its uncertainty"
    elif pc_2d.curvilinear[0]:
        yield "doubtful: the uncertainty bends with the orbit"
    if pc_2d.invalid[0] and math.isnan(pc_3d):
        yield "no pc_3d: an orbit is not an ellipse, or the integral did not converge"
    if pc_2d.remediated[0]:
        yield "mended: a covariance was not positive definite"
    for number, body in enumerate(cdm.objects, start=1):
        if not body.is_calculated:
            yield f"the covariance of object {number} is assumed, not measured"
        elif not body.covariance_ric[:3, :3].any():
            yield f"the covariance of object {number} is zero"
