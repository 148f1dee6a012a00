"""The tables that orbsieve writes, and how their cells get their types back."""

import re
from collections.abc import Collection
from typing import NamedTuple

import polars as pl

from orbsieve.risk.columns import MANOEUVRE_COLUMNS, SIGMA_COLUMNS
from orbsieve.support.delimited import whole_numbers
from orbsieve.support.errors import InputError
from orbsieve.support.times import YEARS

TIME = pl.Datetime("us", "UTC")
MAX_SIZE = 1e9  # of any number in a row; no distance, speed or age comes near it
LINE = "\0line"  # of each row of a CSV, under a name that no column of one can have
REASON = pl.Enum(["overlap", "coplanar", "outside_theory"])

_KINDS = ["pass", "slow"]
_NAMES = ("name_1", "name_2")
_QUANTITY = re.compile(r".+_(km|m|s|days|deg|kg)(_[12])?|pc(_(max|3d|stated))?")
_LABEL = re.compile(r"(name|designator|covariance|type|kind)(_[12])?|.+_source(_[12])?|file|note")
_TRUTH = {"true": True, "false": False}


class Schema(NamedTuple):
    """A kind of table. Any but a required column may have blanks.

    An optional column that a file lacks is filled with blanks; one of those that came after the
    first release is left out.
    """

    what: str
    required: dict[str, pl.DataType]
    optional: dict[str, pl.DataType]
    later: dict[str, pl.DataType]

    @property
    def types(self) -> dict[str, pl.DataType]:
        return self.required | self.optional | self.later


_RISK: dict[str, pl.DataType] = {
    **dict.fromkeys(("hbr_m", "pc_max", "pc", "pc_3d"), pl.Float64()),
    **dict.fromkeys(("pc_doubtful", "pc_mended"), pl.Boolean()),
}
_LEVELS: dict[str, pl.DataType] = dict.fromkeys(("level", "level_basis"), pl.String())
EVENTS = Schema(
    "conjunctions as `orbsieve screen -o` writes it",
    {
        **dict.fromkeys(("id_1", "id_2"), pl.Int64()),
        **dict.fromkeys(("tca", "entry", "exit"), TIME),
        **dict.fromkeys(("miss_km", "speed_km_s", "altitude_km"), pl.Float64()),
        **dict.fromkeys(("radial_km", "in_track_km", "cross_track_km"), pl.Float64()),
        **dict.fromkeys(("radial_km_s", "in_track_km_s", "cross_track_km_s"), pl.Float64()),
        "kind": pl.String(),
    },
    {
        **dict.fromkeys((*_NAMES, "covariance_1", "covariance_2"), pl.String()),
        **dict.fromkeys(("age_1_days", "age_2_days"), pl.Float64()),
        **_RISK,
    },
    {
        "minima": pl.Int64(),
        "tca_riskiest": TIME,
        "pc_total": pl.Float64(),
        **dict.fromkeys(("covariance_coarse", "active_1", "active_2"), pl.Boolean()),
        **dict.fromkeys(("hbr_source", "object_type_1", "object_type_2"), pl.String()),
        **_LEVELS,
        "stack": pl.String(),
        "docked": pl.Boolean(),
        **dict.fromkeys(SIGMA_COLUMNS, pl.Float64()),
        **dict.fromkeys(MANOEUVRE_COLUMNS, pl.Boolean()),
    },
)
PAIRS = Schema(
    "pairs as `orbsieve filter -o` writes it",
    {"id_1": pl.Int64(), "id_2": pl.Int64(), "reason": REASON},
    {},
    {},
)
MESSAGES = Schema(
    "messages as `orbsieve pc -o` writes it",
    {"file": pl.String()},
    {
        **dict.fromkeys(("id_1", "id_2", *_NAMES, "hbr_source", "note"), pl.String()),
        "tca": TIME,
        **dict.fromkeys(("miss_km", "speed_km_s", "pc_stated"), pl.Float64()),
        **_RISK,
    },
    _LEVELS,
)
TRACKED = Schema(
    "events as `orbsieve events -o` writes it",
    {
        **dict.fromkeys(("event", "status", "identity_1", "identity_2", "source"), pl.String()),
        **dict.fromkeys(("id_1", "id_2", "updates"), pl.Int64()),
        **dict.fromkeys(("tca", "updated", "over"), TIME),
    },
    {},
    {
        **dict.fromkeys(("entry", "exit"), TIME),
        **dict.fromkeys(("best_pc", "previous_pc", "sigma_angle_deg"), pl.Float64()),
        **dict.fromkeys(("previous_level", "standing_level", "stack"), pl.String()),
        **_RISK,
        "pc_total": pl.Float64(),
        **_LEVELS,
        "docked": pl.Boolean(),
    },
)


def schema_of(columns: Collection[str]) -> Schema:
    """Told by what only that table has. Anything else is taken for damaged events."""
    if "file" in columns and "pc_stated" in columns:
        return MESSAGES
    if "standing_level" in columns:
        return TRACKED
    return PAIRS if "reason" in columns and "tca" not in columns else EVENTS


def typed(cells: pl.DataFrame, source: str) -> pl.DataFrame:
    """The table with its known columns checked, and any others kept as what they look like."""
    schema = schema_of(cells.columns)
    if missing := [name for name in schema.required if name not in cells]:
        raise InputError(f"not a table of {schema.what}: it lacks {', '.join(missing)}", source)
    types, columns = schema.types, []
    for written in cells.drop(LINE, strict=False):
        if written.name in types:
            values = _converted(written, types[written.name])
            _check(values, cells, written.name in schema.required, source)
        else:
            values = _inferred(written, from_text=LINE in cells)
        is_name = schema in (EVENTS, TRACKED) and written.name in _NAMES and LINE in cells
        columns.append(values.fill_null("") if is_name else values)
    absent = (
        pl.lit(None, types[name]).alias(name) for name in schema.optional if name not in cells
    )
    return pl.DataFrame(columns).with_columns(absent)


def _converted(written: pl.Series, wanted: pl.DataType) -> pl.Series:
    """Null for a cell that does not fit."""
    if written.dtype != pl.String:
        return written.cast(wanted, strict=False)
    if wanted == REASON:
        return written.str.strip_chars().str.to_lowercase().cast(wanted, strict=False)
    if wanted == pl.String:
        return written.str.strip_chars().str.to_lowercase() if written.name == "kind" else written
    plain = written.cast(wanted, strict=False) if wanted.is_numeric() else None
    if plain is not None and plain.null_count() == written.null_count():
        return plain
    cell = pl.col(written.name).str.strip_chars().str.replace(",", ".", literal=True)
    if wanted == TIME:
        zoned = cell.str.replace(r"(?i)(:[0-9]{2}:[0-9.]+) *(Z|UTC)?$", "${1}+00:00")
        dashed = zoned.str.replace(r"^([0-9]{4})[/.]([0-9]+)[/.]", "${1}-${2}-")
        value = dashed.str.replace(" ", "T", literal=True).str.to_datetime(
            "%Y-%m-%dT%H:%M:%S%.f%:z", time_unit="us", time_zone="UTC", strict=False, cache=False
        )
    elif wanted == pl.Boolean:
        value = cell.str.to_lowercase().replace_strict(_TRUTH, default=None, return_dtype=wanted)
    else:
        value = whole_numbers(cell) if wanted == pl.Int64 else cell.cast(wanted, strict=False)
    return pl.DataFrame([written]).select(value).to_series()


def _inferred(written: pl.Series, from_text: bool) -> pl.Series:
    """A column of a later release, or the user's own: the first type that holds all of it."""
    blank = written.null_count() == len(written)
    if written.dtype not in (pl.String, pl.Null):
        return written
    if _LABEL.fullmatch(written.name):
        return written.cast(pl.String)
    kinds: list[pl.DataType] = [TIME]  # all that JSON has to spell as text
    if from_text or written.dtype == pl.Null:
        is_quantity = _QUANTITY.fullmatch(written.name)
        kinds = [pl.Float64()] if is_quantity else [pl.Boolean(), pl.Int64(), pl.Float64(), TIME]
        if blank:
            return written.cast(pl.Float64 if is_quantity else pl.String)
        if written.str.contains("[.,]").any() and pl.Int64() in kinds:
            kinds.remove(pl.Int64())
    for kind in () if blank else kinds:
        if (values := _converted(written, kind)).null_count() == written.null_count():
            return values
    return written


def _check(values: pl.Series, cells: pl.DataFrame, is_required: bool, source: str) -> None:
    name, written = values.name, cells[values.name]
    if values.dtype == TIME:
        fits, wanted = values.dt.year().is_between(YEARS[0], YEARS[-1] + 1), "an ISO time"
    elif name == "kind":
        fits, wanted = values.is_in(_KINDS), " or ".join(_KINDS)
    elif values.dtype == REASON:
        fits, wanted = values.is_not_null(), " or ".join(REASON.categories)
    elif values.dtype == pl.Float64:
        least = 0 if name in ("miss_km", "speed_km_s") else -MAX_SIZE
        fits = values.is_between(least, MAX_SIZE)
        wanted = f"a number from {least:g} to {MAX_SIZE:g}"
    else:
        words = {pl.Int64: "a whole number", pl.Boolean: "true or false"}
        fits, wanted = values.is_not_null(), words.get(type(values.dtype), "text")
    faulty = ~fits.fill_null(False)
    if not is_required and faulty.any():
        faulty &= ~written.cast(pl.String).str.strip_chars().fill_null("").is_in(["", "NaN"])
    if faulty.any():
        row = faulty.arg_true()[0]
        cause = f"{name} is '{str(written[row] or '')[:40]}', not {wanted}"
        if LINE in cells:
            raise InputError(cause, source, cells[LINE][row])
        raise InputError(f"row {row + 1}: {cause}", source)
