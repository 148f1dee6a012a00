"""A learned model as JSON. It stands alone: the table that it started from is merged into it."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from orbsieve.risk.uncertainty.learned import classes
from orbsieve.risk.uncertainty.learned.classes import AGES_DAYS, TRAIT_NAMES, Table
from orbsieve.risk.uncertainty.learned.differences import COMPONENTS
from orbsieve.risk.uncertainty.learned.model import GREATEST_KM, OBJECTS, Basis, LearnedUncertainty
from orbsieve.risk.uncertainty.learned.stations import STATIONS
from orbsieve.support.errors import InputError
from orbsieve.support.files import replacing
from orbsieve.support.text import read_text
from orbsieve.support.times import iso, parse_instant

FORMAT, VERSION = "orbsieve-uncertainty", 2
TYPICAL, LEARNED = "typical", "learned"
TYPICAL_PATH = Path(__file__).with_name("typical.json")
DECIMALS = 2  # of a logarithm: 1%
_GREATEST_LOG = 30.0


@cache
def typical() -> LearnedUncertainty:
    return read_model(TYPICAL_PATH, TYPICAL)


def write_model(model: LearnedUncertainty, path: Path) -> None:
    """With a line for each class and each object."""
    first, last, *counts = model.basis
    head = {
        "format": FORMAT,
        "format_version": VERSION,
        "basis": dict(zip(Basis._fields, [iso(first), iso(last), *counts], strict=True)),
        "floor_km": model.floor_km,
        "ages_days": AGES_DAYS.tolist(),
        "components": COMPONENTS,
        "traits": TRAIT_NAMES,
    }
    traits, terms = classes.traits_of_codes(model.table.codes), model.table.terms
    lists = {
        "classes": zip(traits.tolist(), terms.tolist(), strict=True),
        "objects": model.objects.iter_rows(),
    }
    compact = json.JSONEncoder(separators=(",", ":")).encode
    entries = [f'"{key}": {json.dumps(value)}' for key, value in head.items()]
    entries += [
        f'"{key}": [\n' + ",\n".join(map(compact, rows)) + "]" for key, rows in lists.items()
    ]
    with replacing(path) as scratch:
        scratch.write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="ascii")


def read_model(path: Path, name: str = LEARNED) -> LearnedUncertainty:
    source = str(path)
    advice = "`orbsieve uncertainty HISTORY -o FILE` writes one"
    try:
        data = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        cause = f"not an uncertainty model, or a damaged one ({error.msg}); {advice}"
        raise InputError(cause, source, error.lineno) from None
    except RecursionError:
        data = None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"not an uncertainty model; {advice}", source)
    if (version := data.get("format_version")) not in (1, VERSION):
        cause = f"the model has format version {version!r}, and this orbsieve reads up to {VERSION}"
        raise InputError(f"{cause}; upgrade orbsieve, or learn the model again", source)
    objects = _objects_without_stations if version == 1 else _objects
    parts = {"classes": _table, "objects": objects, "basis": _basis, "floor_km": _floor}
    found: list[Any] = []
    for key, read in parts.items():
        try:
            found.append(read(data[key]))
        except (
            KeyError,
            IndexError,
            TypeError,
            ValueError,
            OverflowError,
            pl.exceptions.PolarsError,
        ):
            cause = f"the model's '{key}' is missing or damaged; learn the model again"
            raise InputError(cause, source) from None
    return LearnedUncertainty(name, *found)


def _require(holds: object) -> None:
    if not holds:
        raise ValueError


def _table(rows: Any) -> Table:
    traits = np.array([row[0] for row in rows], np.int64)
    terms = np.array([row[1] for row in rows], np.float64)
    _require(
        traits.shape[1:] == (len(TRAIT_NAMES),) and terms.shape[1:] == Table.empty().terms.shape[1:]
    )
    _require(traits.min() >= 0 and traits.max() < classes.RADIX)
    _require(np.abs(terms).max() < _GREATEST_LOG)
    return Table.empty().plus(Table(classes.class_codes(traits), terms))


def _objects(rows: Any) -> pl.DataFrame:
    _require(isinstance(rows, list) and all(len(row) == len(OBJECTS) for row in rows))
    objects = pl.DataFrame(rows, OBJECTS, orient="row")
    factors = objects.select(COMPONENTS).to_numpy()
    _require(((factors > 0) & (factors < np.exp(_GREATEST_LOG))).all())
    _require(objects["identity"].drop_nulls().n_unique() == len(objects))
    kept = objects.select(STATIONS.names()).to_numpy()
    kept = kept[~np.isnan(kept).all(axis=1)]
    _require(((kept >= 0) & (kept < np.exp(_GREATEST_LOG))).all())
    return objects


def _objects_without_stations(rows: Any) -> pl.DataFrame:
    """Of version 1."""
    _require(isinstance(rows, list))
    return _objects([[*row, None, None] for row in rows])


def _basis(given: Any) -> Basis:
    first, last, *counts, days = (given[key] for key in Basis._fields)
    objects, sets, differences = map(int, counts)
    _require(float(days) >= 0)
    epochs = parse_instant(str(first)), parse_instant(str(last))
    return Basis(*epochs, objects, sets, differences, float(days))


def _floor(given: Any) -> tuple[float, float, float]:
    radial, in_track, cross_track = map(float, given)
    _require(all(0 < km <= GREATEST_KM.min() for km in (radial, in_track, cross_track)))
    return radial, in_track, cross_track
