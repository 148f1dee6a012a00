"""Read back a saved result and its summary, which may have been through a spreadsheet."""

import io
import json
import re
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from orbsieve.output.schemas import EVENTS, LINE, PAIRS, schema_of, typed
from orbsieve.output.tables import FORMAT_VERSION, FORMULA, PARQUET_VERSION_KEY, VERSION_KEY
from orbsieve.support.delimited import find_heading, plain_name, read_columns
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.notes import issue_warnings
from orbsieve.support.text import code_page_warning, decode, read_bytes, read_text
from orbsieve.support.times import parse_instant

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
_NOT_A_RESULT = f"not a table of {EVENTS.what}"
_SOCRATES = (
    "a table in SOCRATES' layout, which lacks the geometry of each conjunction; "
    "save the result without --format socrates"
)
_MARKS_OF_EDITING = (b'"', b",'", b", ", b" ,", b"\r", b"\t", b"\0")
_SPELLINGS = {plain_name(name): name for name in EVENTS.types}


def read_table(path: str | PathLike[str]) -> pl.DataFrame:
    """Read back a table that `screen`, `filter` or `pc` wrote, even after a spreadsheet saved it.

    Args:
        path: A CSV, Parquet or JSON file.

    Returns:
        The table, with the types that it was written from. Columns that were added to it are kept.

    Raises:
        InputError: The file is no such table, or a cell does not fit its column.

    Example:
        >>> result = orbsieve.screen(orbsieve.synthetic_catalog(500), days=0.1, threshold_km=20)
        >>> result.write("events.csv")
        >>> orbsieve.read_table("events.csv")["tca"].equals(result.events["tca"])
        True
    """
    source, data = str(path), read_bytes(Path(path))
    try:
        if data.startswith(b"PAR1"):
            return typed(_read_parquet(data, source), source)
        if (pairs := _read_untouched_pairs(data)) is not None:
            return typed(pairs, source)
        if (events := _read_untouched_events(data, source)) is not None:
            return events
        text = decode(data, source)
        caveat = code_page_warning(data, text, source)
        del data
        read = _read_rows if re.match(r"\s*[{\[]", text) else _read_csv
        table = typed(read(text, source), source)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise InputError(f"cannot be read: {str(error).splitlines()[0]}", source) from None
    issue_warnings(filter(None, [caveat]))
    return table


def read_events(path: str | PathLike[str]) -> pl.DataFrame:
    """As `read_table`, where only conjunctions will do."""
    table = read_table(path)
    if (schema := schema_of(table.columns)) is not EVENTS:
        raise InputError(f"{_NOT_A_RESULT}, but of {schema.what}", str(path))
    return table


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
    content = _parse_json(text, source)
    rows, names = content.get("rows"), content.get("columns", [*EVENTS.required, *EVENTS.optional])
    if _misfit(rows, [dict], "rows") or _misfit(names, [str], "columns") or rows is None:
        raise InputError(_NOT_A_RESULT, source)
    cells = {name: [row.get(name) for row in rows] for name in (rows[0] if rows else names)}
    try:
        return pl.DataFrame(cells, strict=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(_NOT_A_RESULT, source) from None


def _read_untouched_pairs(data: bytes) -> pl.DataFrame | None:
    """Tens of millions of pairs are too many for a spreadsheet, and to be held as text."""
    if data.startswith(",".join(PAIRS.required).encode() + b"\n"):
        with suppress(pl.exceptions.PolarsError):
            pairs = pl.read_csv(data, schema=PAIRS.required)
            if not pairs.null_count().sum_horizontal().item():
                return pairs
    return None


def _read_untouched_events(data: bytes, source: str) -> pl.DataFrame | None:
    """In one pass, where there is nothing to tolerate. A fault is left to the tolerant reader."""
    names = data[: data.find(b"\n")].decode(errors="replace").split(",")
    is_ours = set(EVENTS.required) <= set(names) <= set(EVENTS.types)
    if not is_ours or not data.isascii() or any(mark in data for mark in _MARKS_OF_EDITING):
        return None
    numeric = {name: kind for name, kind in EVENTS.types.items() if kind.is_numeric()}
    with suppress(pl.exceptions.PolarsError, InputError):
        cells = pl.read_csv(data, schema={name: numeric.get(name, pl.String()) for name in names})
        if data.count(b",") == (len(names) - 1) * (len(cells) + 1):  # no row is cut short
            return typed(cells.with_row_index(LINE), source)
    return None


def _read_csv(text: str, source: str) -> pl.DataFrame:
    """Cells as text or null, and each row's line."""
    heading = find_heading(text, lambda row: bool({"id1", "tcarange"} & {*map(plain_name, row)}))
    if heading is None:
        raise InputError(_NOT_A_RESULT if text.strip() else "empty", source)
    names = [_SPELLINGS.get(plain_name(cell), cell.lower()) for cell in heading.cells]
    if "id_1" not in names:
        raise InputError(_SOCRATES, source, heading.line)
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"two columns are named {twice[0]}", source, heading.line)
    columns = {str(at): at for at, name in enumerate(names) if name}
    cells, ragged = read_columns(text, heading, columns, source)
    if ragged:
        raise ragged[0]
    cell = pl.exclude("line").str.strip_chars()
    cells = cells.with_columns(cell.replace("", None))
    if "'" in text:
        cells = cells.with_columns(pl.exclude("line").str.replace(f"^'({FORMULA})", "${1}"))
    return cells.rename({"line": LINE, **{key: names[at] for key, at in columns.items()}})
