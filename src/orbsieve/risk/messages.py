"""The probability of collision of each CDM in some files, as one table."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from os import PathLike

import numpy as np
import polars as pl

from orbsieve.ccsds.cdm.model import Cdm, CdmObject, Radius
from orbsieve.ccsds.cdm.radius import FROM_AREA
from orbsieve.ccsds.cdm.read import NotCdmError, read_cdms
from orbsieve.risk.levels import Levels, with_levels
from orbsieve.risk.pc2d.probability import Pc2d, probability_2d
from orbsieve.risk.pc3d.probability import probability_3d
from orbsieve.risk.sizes.objects import DEFAULT, OPTION, default_radius_m, pair_source
from orbsieve.support.archives import documents_at
from orbsieve.support.errors import InputError
from orbsieve.support.text import code_page_warning, decode
from orbsieve.support.times import from_us

STATED_FACTOR, LEAST_STATED = 10.0, 1e-7  # methods differ by less; radii and scaling by more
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
        "message_id": pl.String(),
        "sigma_major_km": pl.Float64(),
        "sigma_minor_km": pl.Float64(),
    }
)

Row = dict[str, object]


def messages_at(
    paths: Iterable[str | PathLike[str]], warn: Callable[[str], None] = lambda _: None
) -> Iterator[Cdm | InputError]:
    """The CDMs in files, folders and archives, each read or else as its fault.

    A file of another kind is a `NotCdmError` only inside a folder or an archive, where it may
    well lie beside the messages.
    """
    for path in paths:
        for name, content, is_member in documents_at(path):
            try:
                if isinstance(content, InputError):
                    raise content
                yield from read_cdms(text := decode(content, name), name)
                if guess := code_page_warning(content, text, name):
                    warn(guess)
            except NotCdmError as error:
                yield error if is_member else InputError(error.cause, name)
            except InputError as error:
                yield error


def assess_messages(
    messages: Iterable[Cdm | InputError], hbr_m: float | None = None, levels: Levels | None = None
) -> pl.DataFrame:
    """One row for each; that of a message that could not be read has only `file` and `note`."""
    messages = list(messages)
    assessed = _rows([message for message in messages if isinstance(message, Cdm)], hbr_m)
    rows = [next(assessed) if isinstance(each, Cdm) else _refusal(each) for each in messages]
    assumed = [
        isinstance(each, Cdm) and not all(body.is_calculated for body in each.objects)
        for each in messages
    ]
    table = pl.DataFrame(rows, COLUMNS).fill_nan(None)
    return with_levels(table, levels or Levels(), pl.lit(pl.Series(assumed, dtype=pl.Boolean)))


def hard_body_radius(cdm: Cdm) -> Radius:
    """The best that the message says of the pair's size."""
    if cdm.radius:
        return cdm.radius
    one, two = (body.radius or _default_radius(f"{body.kind} {body.name}") for body in cdm.objects)
    return Radius(one.metres + two.metres, pair_source(one.source, two.source))


@lru_cache(maxsize=1024)
def _default_radius(words: str) -> Radius:
    return Radius(pl.select(default_radius_m(pl.lit(words))).item(), DEFAULT)


def _refusal(error: InputError) -> Row:
    place = f"line {error.line}: " if error.line else ""
    return {"file": error.source, "note": f"not read: {place}{error.cause}"}


def _rows(cdms: Sequence[Cdm], hbr_m: float | None) -> Iterator[Row]:
    radii = [Radius(hbr_m, OPTION) if hbr_m else hard_body_radius(cdm) for cdm in cdms]
    radii_km = np.array([radius.metres for radius in radii]) / 1000
    states = np.array([[body.state_teme for body in cdm.objects] for cdm in cdms])
    miss_km, speed_km_s = np.linalg.norm((states[:, 1] - states[:, 0]).reshape(-1, 2, 3), axis=2).T

    pc_2d, pc_3d = Pc2d.blank(len(cdms)), np.full(len(cdms), np.nan)
    lacking = [_without_covariance(cdm.objects) for cdm in cdms]
    if len(rows := np.flatnonzero([not each for each in lacking])):
        covariances = np.array(
            [[body.covariance_ric for body in cdms[at].objects] for at in rows.tolist()]
        )
        pc_2d.put(rows, probability_2d(states[rows], covariances, radii_km[rows]))
        rows, covariances = rows[pc_2d.invalid[rows]], covariances[pc_2d.invalid[rows]]
        pc_3d[rows] = probability_3d(states[rows], covariances, radii_km[rows]).pc
    pc_max, invalid = pc_2d.maximum(miss_km, radii_km), pc_2d.invalid

    for at, (cdm, radius) in enumerate(zip(cdms, radii, strict=True)):
        first, second = cdm.objects
        notes = list(_contradictions(cdm, miss_km[at]))
        if lacking[at]:
            notes.append(f"no pc: no covariance for {lacking[at]}")
        else:
            notes += _caveats(cdm, Pc2d._make(column[at] for column in pc_2d), pc_3d[at])
        found_pc = np.fmax(pc_2d.pc[at], pc_3d[at])
        if not hbr_m and (cdm.stated_pc or 0) > np.maximum(STATED_FACTOR * found_pc, LEAST_STATED):
            notes.append(f"the message states a much higher probability, {cdm.stated_pc:.2g}")
        if FROM_AREA in radius.source:
            notes.append(f"a radius is only inferred from {FROM_AREA}, and may be far too small")
        yield {
            "file": cdm.source,
            "id_1": first.designator,
            "id_2": second.designator,
            "name_1": first.name,
            "name_2": second.name,
            "tca": from_us(cdm.tca_us),
            "miss_km": miss_km[at],
            "speed_km_s": speed_km_s[at],
            "hbr_m": radius.metres,
            "hbr_source": radius.source,
            "pc_max": pc_max[at],
            "pc": pc_2d.pc[at],
            "pc_doubtful": None if lacking[at] else bool(invalid[at]),
            "pc_3d": pc_3d[at],
            "pc_mended": None if lacking[at] else bool(pc_2d.remediated[at]),
            "pc_stated": cdm.stated_pc,
            "note": "; ".join(notes) or None,
            "message_id": cdm.message_id or None,
            "sigma_major_km": pc_2d.sigma_major_km[at],
            "sigma_minor_km": pc_2d.sigma_minor_km[at],
        }


def _without_covariance(objects: Sequence[CdmObject]) -> str | None:
    """One state may be exact, but not both."""
    if all(body.covariance_ric is None or _is_exact(body) for body in objects):
        return "either object"
    numbers = (number for number, body in enumerate(objects, 1) if body.covariance_ric is None)
    return next((f"object {number}" for number in numbers), None)


def _is_exact(body: CdmObject) -> bool:
    return body.covariance_ric is not None and not body.covariance_ric[:3, :3].any()


def _contradictions(cdm: Cdm, miss_km: float) -> Iterator[str]:
    stated_m = cdm.stated_miss_m
    if stated_m and not math.isclose(stated_m, miss_km * 1000, rel_tol=0.01, abs_tol=ROUNDING_M):
        yield f"the states contradict MISS_DISTANCE, which is {stated_m:g} m"


def _caveats(cdm: Cdm, pc_2d: Pc2d, pc_3d: float) -> Iterator[str]:
    """From the values of one message."""
    if math.isnan(pc_2d.pc):
        yield "no pc: no relative velocity, so no encounter plane"
    elif pc_2d.slow:
        yield "doubtful: the encounter is too slow for the 2-D method"
    elif pc_2d.curvilinear:
        yield "doubtful: the uncertainty is curvilinear, so the 2-D method is not valid"
    if pc_2d.invalid and math.isnan(pc_3d):
        yield "no pc_3d: an orbit is not an ellipse, or the integral did not converge"
    if pc_2d.remediated:
        yield "mended: a covariance was not positive definite, and was remediated"
    for number, body in enumerate(cdm.objects, start=1):
        if not body.is_calculated:
            yield f"the covariance of object {number} is assumed, not measured"
        elif _is_exact(body):
            yield f"the covariance of object {number} is zero"
