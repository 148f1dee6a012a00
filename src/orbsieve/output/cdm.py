"""Conjunctions as Conjunction Data Messages, one file for each."""

import os
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
import polars as pl

from orbsieve import __version__
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.ccsds.cdm.model import Cdm, CdmObject, Radius, Screen
from orbsieve.ccsds.cdm.syntax import SYNTAXES
from orbsieve.ccsds.cdm.write import PC_2D, PC_MAXIMUM, Header, message_tree
from orbsieve.output.summary_text import CAUTION
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.uncertainty.sources import (
    ASSUMED_EPHEMERIS,
    EPHEMERIS,
    EventCovariances,
    with_velocity,
)
from orbsieve.screening.job import Region
from orbsieve.screening.volumes.region import Volumes
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.files import replacing
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import Window, column_us, to_us

ORIGINATOR = "ORBSIEVE"
ROWS_AT_ONCE = 4096

Event = dict[str, Any]


def check_cdm_folder(folder: str | Path) -> None:
    """Refuse a folder before the work that would fill it. It need not exist yet."""
    folder = Path(folder)
    nearest = next(place for place in (folder, *folder.parents) if os.path.lexists(place))
    if not nearest.is_dir():
        raise OptionError(f"cannot write CDMs to {folder}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise OptionError(f"cannot write CDMs to {folder}: permission denied")


def write_cdms(
    folder: str | Path,
    events: pl.DataFrame,
    states_teme: Floats,
    catalog: Catalog,
    assumptions: Assumptions,
    *,
    syntax: Literal["kvn", "xml"] = "kvn",
    window: Window | None = None,
    volume: Region | float | None = None,
    progress: Progress = silent,
) -> list[Path]:
    """Write assessed events. A file is named by the ids and the time, never by a user's text.

    `volume` is what was screened: a region, or a threshold in km.
    """
    if syntax not in SYNTAXES:
        raise OptionError(f"CDMs are written as {' or '.join(SYNTAXES)}, not {syntax!r}")
    suffix, render = SYNTAXES[syntax]
    check_cdm_folder(folder)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OptionError(f"cannot write CDMs to {folder}: {error.strerror}") from error
    created = datetime.now(UTC)
    paths = []
    for event, pair, objects in _with_objects(events, states_teme, catalog, assumptions):
        name = _name(event)
        screen = _screen(event, pair, window, volume)
        cdm = _message(event, objects, f"{name}_{created:%Y%m%d_%H%M%S}", screen)
        cautions = [] if all(body.ephemeris_name for body in objects) else [CAUTION]
        header = Header(
            ORIGINATOR, to_us(created), [f"Written by orbsieve {__version__}.", *cautions]
        )
        paths.append(Path(folder, name + suffix))
        with replacing(paths[-1]) as scratch:
            scratch.write_bytes(render(message_tree(cdm, header)).encode())
        progress("Writing CDMs", len(paths), len(events))
    return paths


def _with_objects(
    events: pl.DataFrame, states_teme: Floats, catalog: Catalog, assumptions: Assumptions
) -> Iterator[tuple[Event, Ints, tuple[CdmObject, CdmObject]]]:
    """Each event, with its objects' indices and their parts of the message."""
    indices = indices_of(catalog.ids, events.select("id_1", "id_2").to_numpy())
    tca_us = column_us(events["tca"])
    covariances = EventCovariances(catalog, assumptions.uncertainty, indices, tca_us, states_teme)
    designators = catalog.objects["designator"].to_list()
    files = [""] * len(catalog.elements) + [Path(e.source).name for e in catalog.ephemerides]

    def body(event: Event, row: int, side: int, covariance: Floats) -> CdmObject:
        source, index = event[f"covariance_{side + 1}"], indices[row, side]
        return CdmObject(
            designator=str(event[f"id_{side + 1}"]),
            name=event[f"name_{side + 1}"] or "",
            kind=event[f"object_type_{side + 1}"] or "",
            state_teme=states_teme[row, side],
            covariance_ric=with_velocity(covariance) if source else None,
            is_calculated=source == EPHEMERIS,
            international_designator=designators[index] or "",
            ephemeris_name=files[index],
            covariance_comment=_covariance_comment(
                source, covariance, event.get(f"manoeuvres_{side + 1}"), assumptions
            ),
        )

    for start in range(0, len(events), ROWS_AT_ONCE):
        part = events.slice(start, ROWS_AT_ONCE)
        rows = start + np.arange(len(part))
        matrices = covariances.ric(rows)
        for row, event, (one, two) in zip(
            rows.tolist(), part.iter_rows(named=True), matrices, strict=True
        ):
            yield event, indices[row], (body(event, row, 0, one), body(event, row, 1, two))


def _name(event: Event) -> str:
    """An object without a catalogue number has a negative id; a leading dash would be an option."""
    first, second = (f"{event[column]:09d}".replace("-", "x") for column in ("id_1", "id_2"))
    return f"{first}_conj_{second}_{event['tca']:%Y%m%d_%H%M%S_%f}"


def _screen(
    event: Event, pair: Ints, window: Window | None, volume: Region | float | None
) -> Screen:
    """The volume is that of object 1; a threshold is an ellipsoid with three equal axes."""
    period_us = (to_us(window.start), to_us(window.end)) if window else None
    screen = Screen(to_us(event["entry"]), to_us(event["exit"]), period_us)
    if isinstance(volume, Volumes):
        return screen._replace(shape=volume.shape, half_axes_km=tuple(volume.half_axes_km[pair[0]]))
    return screen._replace(half_axes_km=(volume,) * 3) if isinstance(volume, float) else screen


def _message(event: Event, objects: tuple[CdmObject, CdmObject], id: str, screen: Screen) -> Cdm:
    has_pc = event["pc"] is not None
    return Cdm(
        source=ORIGINATOR,
        message_id=id,
        tca_us=to_us(event["tca"]),
        objects=objects,
        radius=Radius(event["hbr_m"], event["hbr_source"]),
        stated_miss_m=event["miss_km"] * 1000,
        stated_pc=event["pc" if has_pc else "pc_max"],
        pc_method=PC_2D if has_pc else PC_MAXIMUM,
        comments=tuple(_comments(event)),
        screen=screen,
    )


def _comments(event: Event) -> Iterator[str]:
    if event["pc"] is None:
        yield "COLLISION_PROBABILITY is the most that any size of uncertainty allows."
    elif event["covariance_coarse"]:
        yield "COLLISION_PROBABILITY is doubtful: the given covariances are too far apart in time."
    elif event["pc_doubtful"]:
        yield "COLLISION_PROBABILITY is doubtful: the 2-D method is not valid for this encounter."
    if event["pc_3d"] is not None:
        yield f"PC_3D = {event['pc_3d']:.3E}"
    if event["pc_total"] not in (None, event["pc"], event["pc_3d"]):
        yield f"PC_TOTAL = {event['pc_total']:.3E}"
    if (event["minima"] or 1) > 1:
        yield f"TCA is the riskiest of the {event['minima']} minima that PC_TOTAL adds up."
    if event["pc_mended"]:
        yield "A covariance is not positive definite, and was remediated for COLLISION_PROBABILITY."


def _covariance_comment(
    source: str | None, covariance: Floats, manoeuvres: bool | None, assumptions: Assumptions
) -> str:
    if source is None:
        return "NO COVARIANCE is known. The zeros only fill fields that the standard requires."
    if source == EPHEMERIS:
        return "Covariance interpolated from the ephemeris."
    if source == ASSUMED_EPHEMERIS:
        return "ASSUMED covariance, not measured, as the ephemeris that it is from says."
    model, extent = (
        assumptions.uncertainty,
        "" if covariance[3:].any() else ", of the position alone",
    )
    burns = " The object manoeuvres." if manoeuvres else ""
    return f"ASSUMED covariance, not measured{extent}: {model}.{burns}"
