"""Conjunctions as Conjunction Data Messages (CCSDS 508.0-B-1), one file for each."""

import os
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import polars as pl

from orbsieve import __version__
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.ccsds.cdm.read import COVARIANCE_UNITS, LOWER_TRIANGLE, M2_PER_KM2, STATE_UNITS
from orbsieve.ccsds.cdm.write import SYNTAXES, Group, Value
from orbsieve.ccsds.fields import COMMENT
from orbsieve.ccsds.times import format_time
from orbsieve.earth.frames import from_teme
from orbsieve.output.summary_text import CAUTION
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.uncertainty.sources import EPHEMERIS, EventCovariances
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError
from orbsieve.support.files import replacing
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import Window, to_us

FRAME = "EME2000"  # the standard allows EME2000, GCRF and ITRF; not TEME
UNKNOWN = "UNKNOWN"
ROWS_AT_ONCE = 4096

Event = dict[str, Any]
_RELATIVE_STATE = {
    "RELATIVE_POSITION_R": ("radial_km", "m"),
    "RELATIVE_POSITION_T": ("in_track_km", "m"),
    "RELATIVE_POSITION_N": ("cross_track_km", "m"),
    "RELATIVE_VELOCITY_R": ("radial_km_s", "m/s"),
    "RELATIVE_VELOCITY_T": ("in_track_km_s", "m/s"),
    "RELATIVE_VELOCITY_N": ("cross_track_km_s", "m/s"),
}


class _Party(NamedTuple):
    """One of the two objects of a message."""

    number: int
    designator: str
    ephemeris: str | None  # the name of its file
    state: Floats
    covariance_ric: Floats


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
    progress: Progress = silent,
) -> list[Path]:
    """Write assessed events. A file is named by the ids and the time, never by a user's text."""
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
    for event, parties in _with_parties(events, states_teme, catalog, assumptions):
        name = _name(event)
        segments = [_segment(event, party, assumptions) for party in parties]
        header = _header(event, f"{name}_{created:%Y%m%d_%H%M%S}", created, parties)
        text = render([header, Group("body", [_relative(event, window), *segments])])
        paths.append(Path(folder, name + suffix))
        with replacing(paths[-1]) as scratch:
            scratch.write_bytes(text.encode())
        progress("Writing CDMs", len(paths), len(events))
    return paths


def _with_parties(
    events: pl.DataFrame, states_teme: Floats, catalog: Catalog, assumptions: Assumptions
) -> Iterator[tuple[Event, list[_Party]]]:
    indices = indices_of(catalog.ids, events.select("id_1", "id_2").to_numpy())
    tca_us = events["tca"].dt.epoch("us").to_numpy()
    covariances = EventCovariances(catalog, assumptions.uncertainty, indices, tca_us, states_teme)
    designators = catalog.objects["designator"].to_list()
    files = [None] * len(catalog.elements) + [Path(e.source).name for e in catalog.ephemerides]
    for start in range(0, len(events), ROWS_AT_ONCE):
        part = events.slice(start, ROWS_AT_ONCE)
        rows = start + np.arange(len(part))
        states = from_teme(FRAME, tca_us[rows].repeat(2), states_teme[rows].reshape(-1, 6))
        pairs = zip(indices[rows], states.reshape(-1, 2, 6), covariances.ric(rows), strict=True)
        for event, pair in zip(part.iter_rows(named=True), pairs, strict=True):
            yield (
                event,
                [
                    _Party(number, designators[index], files[index], state, covariance)
                    for number, index, state, covariance in zip((1, 2), *pair, strict=True)
                ],
            )


def _name(event: Event) -> str:
    """An object without a catalogue number has a negative id; a leading dash would be an option."""
    first, second = (f"{event[column]:09d}".replace("-", "x") for column in ("id_1", "id_2"))
    return f"{first}_conj_{second}_{event['tca']:%Y%m%d_%H%M%S_%f}"


def _number(value: float) -> str:
    """The 16 digits that the standard allows."""
    return f"{value:.15E}"


def _time(key: str, instant: datetime) -> Value:
    return Value(key, format_time(to_us(instant)))


def _header(event: Event, message_id: str, created: datetime, parties: list[_Party]) -> Group:
    from_elements = any(party.ephemeris is None for party in parties)
    return Group(
        "header",
        [
            Value(COMMENT, f"Written by orbsieve {__version__}."),
            *([Value(COMMENT, CAUTION)] if from_elements else []),
            _time("CREATION_DATE", created),
            Value("ORIGINATOR", "ORBSIEVE"),
            Value("MESSAGE_FOR", _text(event["name_1"])),
            Value("MESSAGE_ID", message_id),
        ],
    )


def _relative(event: Event, window: Window | None) -> Group:
    has_pc = event["pc"] is not None
    period = (
        {"START_SCREEN_PERIOD": window.start, "STOP_SCREEN_PERIOD": window.end} if window else {}
    )
    times = period | {"SCREEN_ENTRY_TIME": event["entry"], "SCREEN_EXIT_TIME": event["exit"]}
    relative_state = [
        Value(key, _number(event[column] * 1000), unit)
        for key, (column, unit) in _RELATIVE_STATE.items()
    ]
    return Group(
        "relativeMetadataData",
        [
            *(Value(COMMENT, remark) for remark in _remarks(event)),
            _time("TCA", event["tca"]),
            Value("MISS_DISTANCE", _number(event["miss_km"] * 1000), "m"),
            Value("RELATIVE_SPEED", _number(event["speed_km_s"] * 1000), "m/s"),
            Group("relativeStateVector", relative_state),
            *(_time(key, instant) for key, instant in times.items()),
            Value("COLLISION_PROBABILITY", _number(event["pc" if has_pc else "pc_max"])),
            Value("COLLISION_PROBABILITY_METHOD", "ALFANO-2005" if has_pc else "ALFANO-MAX-PC"),
        ],
    )


def _remarks(event: Event) -> Iterator[str]:
    yield f"HBR = {event['hbr_m']:.15g} [m]"
    if event["pc"] is None:
        yield "COLLISION_PROBABILITY is the most that any size of uncertainty allows."
    elif event["pc_doubtful"]:
        yield "COLLISION_PROBABILITY is doubtful: the assumptions of the 2-D method do not hold."
    if event["pc_3d"] is not None:
        yield f"PC_3D = {event['pc_3d']:.3E}"
    if event["pc_mended"]:
        yield "A covariance is not positive definite, and was mended for COLLISION_PROBABILITY."


def _segment(event: Event, party: _Party, assumptions: Assumptions) -> Group:
    id, source = event[f"id_{party.number}"], event[f"covariance_{party.number}"]
    metadata = {
        "OBJECT": f"OBJECT{party.number}",
        "OBJECT_DESIGNATOR": str(id),
        "CATALOG_NAME": "SATCAT" if id >= 0 else UNKNOWN,
        "OBJECT_NAME": _text(event[f"name_{party.number}"]),
        "INTERNATIONAL_DESIGNATOR": _text(party.designator),
        "EPHEMERIS_NAME": "NONE" if party.ephemeris is None else _text(party.ephemeris),
        "COVARIANCE_METHOD": "CALCULATED" if source == EPHEMERIS else "DEFAULT",
        "MANEUVERABLE": "N/A",
        "REF_FRAME": FRAME,
    }
    covariance_m2 = np.pad(party.covariance_ric * M2_PER_KM2, (0, 6 - len(party.covariance_ric)))
    remark = Value(COMMENT, _covariance_remark(source, assumptions))
    data = [
        Group("stateVector", _quantities(STATE_UNITS, party.state)),
        Group(
            "covarianceMatrix",
            [remark, *_quantities(COVARIANCE_UNITS, covariance_m2[LOWER_TRIANGLE])],
        ),
    ]
    return Group(
        "segment",
        [Group("metadata", [Value(*item) for item in metadata.items()]), Group("data", data)],
    )


def _covariance_remark(source: str | None, assumptions: Assumptions) -> str:
    if source is None:
        return "NO COVARIANCE is known. The zeros only fill fields that the standard requires."
    if source == EPHEMERIS:
        return "Covariance interpolated from the ephemeris."
    return f"ASSUMED covariance, not measured, of the position alone: {assumptions.uncertainty}."


def _quantities(units: dict[str, str], numbers: Floats) -> list[Value]:
    pairs = zip(units.items(), numbers.tolist(), strict=True)
    return [Value(key, _number(number), unit) for (key, unit), number in pairs]


def _text(text: str | None) -> str:
    return (text or "").strip() or UNKNOWN
