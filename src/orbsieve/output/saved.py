"""Read back a saved result and its summary, which may have been through a spreadsheet."""

import io
import json
import re
from pathlib import Path
from typing import Any

import polars as pl

from orbsieve.output.tables import FORMAT_VERSION, FORMULA, PARQUET_VERSION_KEY, VERSION_KEY
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.text import decode, read_bytes, read_text
from orbsieve.support.times import YEARS, parse_instant

TIME = pl.Datetime("us", "UTC")
REQUIRED: dict[str, pl.DataType] = {
    **dict.fromkeys(("id_1", "id_2"), pl.Int64()),
    **dict.fromkeys(("tca", "entry", "exit"), TIME),
    **dict.fromkeys(("miss_km", "speed_km_s", "altitude_km"), pl.Float64()),
    **dict.fromkeys(("radial_km", "in_track_km", "cross_track_km"), pl.Float64()),
    **dict.fromkeys(("radial_km_s", "in_track_km_s", "cross_track_km_s"), pl.Float64()),
    "kind": pl.String(),
}
OPTIONAL: dict[str, pl.DataType] = {
    **dict.fromkeys(("name_1", "name_2", "covariance_1", "covariance_2"), pl.String()),
    **dict.fromkeys(("age_1_days", "age_2_days", "hbr_m", "pc_max", "pc", "pc_3d"), pl.Float64()),
    **dict.fromkeys(("pc_doubtful", "pc_mended"), pl.Boolean()),
}
MAX_SIZE = 1e9  # of any number in a row; no distance, speed or age comes near it

_LABELS = ("kind", "covariance_1", "covariance_2")
_NUMBER = (int, float)
_SUMMARY = {
    "settings": {"start": str, "end": str, "threshold_km": _NUMBER},
    **dict.fromkeys(("objects", "events", "events_found", "slices"), int),
    "funnel": dict,
    "warnings": [str],
    "rejected": [{"source": (str, type(None)), "line": (int, type(None)), "cause": str}],
    "ended": [{"id": int, "name": str, "time": str, "cause": str}],
    "uncovered": [{"id": int, "name": str, "from": str, "to": str}],
}
_HEADING = re.compile(r"""(?im)^(?:.*[,;\t|])?[ "]*id_1[ "]*(?:[,;\t|].*)?$""")
_NOT_A_RESULT = "not a table of conjunctions as `orbsieve screen -o` writes it"


def read_table(path: str | Path) -> pl.DataFrame:
    """The conjunctions in a CSV, Parquet or JSON file, with the types that `screen` gives them."""
    source, data = str(path), read_bytes(Path(path))
    try:
        if data.startswith(b"PAR1"):
            return _typed(_read_parquet(data, source), source)
        text = decode(data, source)
        del data
        if re.match(r"\s*[{\[]", text):
            return _typed(_read_rows(text, source), source)
        return _typed(_read_csv(text, source), source)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise InputError(f"cannot be read: {str(error).splitlines()[0]}", source) from None


def read_summary(path: str | Path) -> dict[str, Any]:
    source = str(path)
    summary = _parse_json(read_text(Path(path)), source)
    if fault := _misfit(summary, _SUMMARY, "the summary"):
        raise InputError(f"not a summary of `orbsieve screen`: {fault}", source)
    if _misfit(list(summary["funnel"].values()), [int], "funnel"):
        raise InputError("the funnel holds something other than counts", source)
    try:
        for key in ("start", "end"):
            parse_instant(summary["settings"][key])
    except OptionError as error:
        raise InputError(str(error), source) from None
    return summary


def _check_version(version: object, source: str) -> None:
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"written in format {version}, but this orbsieve reads format {FORMAT_VERSION}", source
        )


def _parse_json(text: str, source: str) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"not JSON: {error.msg}", source, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("nested too deeply, or has a number that is too long", source) from None
    if not isinstance(content, dict) or VERSION_KEY not in content:
        raise InputError(f"not written by orbsieve: it has no {VERSION_KEY}", source)
    _check_version(content[VERSION_KEY], source)
    return content


def _misfit(value: Any, shape: Any, name: str) -> str | None:
    """How a value departs from a shape: a type, a list of one shape, or a mapping of shapes."""
    if not isinstance(value, type(shape) if isinstance(shape, dict | list) else shape):
        return f"{name} is missing or of the wrong kind"
    parts: list[tuple[Any, Any, str]] = []
    if isinstance(shape, dict) and isinstance(value, dict):
        parts = [(value.get(key), part, key) for key, part in shape.items()]
    elif isinstance(shape, list):
        parts = [(item, shape[0], f"an item of {name}") for item in value]
    return next(filter(None, (_misfit(*part) for part in parts)), None)


def _read_parquet(data: bytes, source: str) -> pl.DataFrame:
    metadata = pl.read_parquet_metadata(io.BytesIO(data))
    _check_version(metadata.get(PARQUET_VERSION_KEY, FORMAT_VERSION), source)
    return pl.read_parquet(io.BytesIO(data))


def _read_rows(text: str, source: str) -> pl.DataFrame:
    rows = _parse_json(text, source).get("rows")
    if _misfit(rows, [dict], "rows") or rows is None:
        raise InputError(_NOT_A_RESULT, source)
    names = rows[0] if rows else REQUIRED | OPTIONAL
    cells = {name: [row.get(name) for row in rows] for name in names}
    try:
        return pl.DataFrame(cells, strict=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(_NOT_A_RESULT, source) from None


def _read_csv(text: str, source: str) -> pl.DataFrame:
    """Cells as text, and each row's line in the column `line`."""
    if not (heading := _HEADING.search(text, 0, 20_000)):
        raise InputError(_NOT_A_RESULT if text.strip() else "empty", source)
    delimiter = max(",;\t|", key=heading[0].count)
    cells = pl.read_csv(text[heading.start() :].encode(), separator=delimiter, infer_schema=False)
    cells = cells.rename(lambda name: name.strip(' "').lower())
    is_blank = pl.all_horizontal(pl.exclude("line").str.strip_chars().fill_null("") == "")
    return (
        cells.with_columns(pl.col("^name_[12]$").str.replace(f"^'({FORMULA})", "${1}"))
        .drop("line", strict=False)
        .with_row_index("line", offset=text.count("\n", 0, heading.start()) + 2)
        .filter(~is_blank)
    )


def _typed(cells: pl.DataFrame, source: str) -> pl.DataFrame:
    if missing := [name for name in REQUIRED if name not in cells]:
        raise InputError(f"{_NOT_A_RESULT}: it lacks {', '.join(missing)}", source)
    types = REQUIRED | OPTIONAL
    known = [name for name in cells.columns if name in types]
    events = cells.select(_convert(name, cells[name].dtype, types[name]) for name in known)
    for name in known:
        _check_column(events[name], cells, source)
    absent = (pl.lit(None, kind).alias(name) for name, kind in types.items() if name not in known)
    return events.with_columns(absent)


def _convert(name: str, given: pl.DataType, wanted: pl.DataType) -> pl.Expr:
    """Null for a cell that does not fit."""
    if given == pl.String and name in _LABELS:
        return pl.col(name).str.strip_chars().replace("", None)
    if given != pl.String or wanted == pl.String:
        return pl.col(name).cast(wanted, strict=False)
    cell = pl.col(name).str.strip_chars().str.replace(",", ".", literal=True)
    if wanted == TIME:
        zoned = cell.str.replace(r"(?i)(:[0-9]{2}:[0-9.]+) *(Z|UTC)?$", "${1}+00:00")
        return zoned.str.replace(" ", "T", literal=True).str.to_datetime(
            "%Y-%m-%dT%H:%M:%S%.f%:z", time_unit="us", time_zone="UTC", strict=False, cache=False
        )
    if wanted == pl.Boolean:
        truth = {"true": True, "false": False}
        return cell.str.to_lowercase().replace_strict(truth, default=None, return_dtype=wanted)
    return cell.cast(wanted, strict=False)


def _check_column(values: pl.Series, cells: pl.DataFrame, source: str) -> None:
    name, written = values.name, cells[values.name]
    if values.dtype == TIME:
        fits, wanted = values.dt.year().is_between(YEARS[0], YEARS[-1] + 1), "an ISO time"
    elif name == "kind":
        fits, wanted = values.is_in(["pass", "slow"]), "pass or slow"
    elif values.dtype == pl.Float64:
        least = 0 if name in ("miss_km", "speed_km_s") else -MAX_SIZE
        fits, wanted = (
            values.is_between(least, MAX_SIZE),
            f"a number from {least:g} to {MAX_SIZE:g}",
        )
    else:
        fits, wanted = (
            values.is_not_null(),
            "a whole number" if name in REQUIRED else "true or false",
        )
    faulty = ~fits.fill_null(False)
    if name in OPTIONAL and faulty.any():
        faulty &= ~written.cast(pl.String).str.strip_chars().fill_null("").is_in(["", "NaN"])
    if faulty.any():
        row = faulty.arg_true()[0]
        cause = f"{name} is '{str(written[row] or '')[:40]}', not {wanted}"
        if "line" in cells:
            raise InputError(cause, source, cells["line"][row])
        raise InputError(f"row {row + 1}: {cause}", source)
