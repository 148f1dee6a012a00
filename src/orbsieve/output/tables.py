"""Tables and summaries on disk: CSV, Parquet or JSON by suffix, never half written."""

import json
import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Any

import polars as pl
import polars.selectors as cs

from orbsieve.output.time_text import as_text
from orbsieve.support.errors import OptionError
from orbsieve.support.files import check_writable, is_stream, replacing
from orbsieve.support.frames import blank
from orbsieve.support.tasks import map_ahead, thread_pool
from orbsieve.support.times import iso

FORMAT_VERSION = 1
VERSION_KEY = "format_version"
PARQUET_VERSION_KEY = f"orbsieve.{VERSION_KEY}"
SUFFIXES = (".csv", ".parquet", ".json")

# A spreadsheet runs a cell that starts like this, and takes it as text after an apostrophe.
# Text that has apostrophes there already gets one more, so that reading can undo it.
FORMULA = r"['\s]*[=+\-@\t\r]"
_PARQUET_GROUP_ROWS = 65_536  # Polars holds a few groups at a time
_CSV_CHUNK_ROWS = 4096  # Polars formats a modest frame on one thread, unless it comes in chunks
_CSV_PIECE_ROWS = 32_768
_JSON_BATCH_ROWS = 100_000


def table_format(path: Path) -> str:
    """The suffix that decides how a table is written. A pipe or a device takes CSV."""
    if (suffix := path.suffix.lower()) in SUFFIXES:
        return suffix
    if is_stream(path):
        return ".csv"
    raise OptionError(f"cannot write {path}: the name must end in .csv, .parquet or .json")


def check_table_path(path: Path | None) -> None:
    """Refuse a table's path before the work that would fill it."""
    if path is not None:
        check_writable(path)
        table_format(path)


def check_outputs(*outputs: Path | None, inputs: Iterable[str | Path | None] = ()) -> None:
    """Refuse files that cannot be written, or that would replace an input or each other."""
    sources = [Path(source) for source in inputs if source]
    taken: list[Path] = []
    for path in filter(None, outputs):
        check_writable(path)
        if is_stream(path):
            continue
        if path.exists() and any(_holds(source, path) for source in sources):
            raise OptionError(f"cannot write {path}: it is one of the inputs")
        if any(_holds(other, path) for other in taken):
            raise OptionError(f"cannot write {path}: it is named for two outputs")
        taken.append(path)


def write_table(frame: pl.DataFrame, path: str | Path) -> None:
    write_batches([frame], path)


def write_batches(frames: Iterable[pl.DataFrame], path: str | Path) -> None:
    """One table from one or more frames with the same columns, which are never held at once."""
    path = Path(path)
    write = {".csv": _write_csv, ".parquet": _write_parquet, ".json": _write_rows}
    suffix = table_format(path)
    with replacing(path) as scratch, scratch.open("wb") as file:
        write[suffix](iter(frames), file)


def write_json(data: Mapping[str, Any], path: str | Path) -> None:
    """A summary, headed by its format's version."""
    text = json.dumps(json_ready({VERSION_KEY: FORMAT_VERSION, **data}), indent=2)
    with replacing(Path(path)) as scratch:
        scratch.write_text(text + "\n", encoding="ascii")


def json_ready(value: Any) -> Any:
    """The value in JSON's own types: times as ISO text, and null for what is not a number."""
    if isinstance(value, Mapping):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        return json_ready(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime):
        return iso(value)
    return str(value) if isinstance(value, Path) else value


def _write_csv(frames: Iterator[pl.DataFrame], file: IO[bytes]) -> None:
    """The next piece is made ready while this one is written."""
    pieces = (
        frame.slice(first, _CSV_PIECE_ROWS)
        for frame in frames
        for first in range(0, max(len(frame), 1), _CSV_PIECE_ROWS)
    )
    with thread_pool(1) as writer:
        written = map_ahead(writer, partial(_append_csv, file), enumerate(map(_for_csv, pieces)), 2)
        deque(written, maxlen=0)


def _append_csv(file: IO[bytes], numbered: tuple[int, pl.DataFrame]) -> None:
    number, frame = numbered
    frame.write_csv(file, include_header=not number)


def _for_csv(frame: pl.DataFrame) -> pl.DataFrame:
    frame = pl.DataFrame([_cells(column) for column in frame])
    if len(frame) > _CSV_CHUNK_ROWS:
        return pl.concat(frame.iter_slices(_CSV_CHUNK_ROWS), rechunk=False)
    return frame


def _cells(column: pl.Series) -> pl.Series:
    if column.null_count() == len(column):
        return blank(pl.Null(), len(column)).alias(column.name)  # the quickest to write
    if column.dtype == pl.Datetime:
        return as_text(column)
    if column.dtype == pl.String and _has_formula(column):
        return column.str.replace(f"^({FORMULA})", "'${1}")
    return column


def _has_formula(texts: pl.Series) -> bool:
    """Most columns are words of ours, and their range is found sooner than a pattern."""
    if str(texts.min()) >= "A" and str(texts.max()) < "~":
        return False
    return bool(texts.str.contains(f"^{FORMULA}").any())


def _write_parquet(frames: Iterator[pl.DataFrame], file: IO[bytes]) -> None:
    metadata = {PARQUET_VERSION_KEY: str(FORMAT_VERSION)}
    first, second = next(frames), next(frames, None)
    if second is None:
        first.write_parquet(file, metadata=metadata)
        return
    from polars.io.plugins import register_io_source

    faults: list[BaseException] = []

    def batches(*_: object) -> Iterator[pl.DataFrame]:
        try:
            yield from chain([first, second], frames)
        except BaseException as fault:  # Polars would turn it into an error of its own
            faults.append(fault)

    source = register_io_source(batches, schema=first.schema)
    source.sink_parquet(file, metadata=metadata, row_group_size=_PARQUET_GROUP_ROWS)
    if faults:
        raise faults[0]


def _write_rows(frames: Iterator[pl.DataFrame], file: IO[bytes]) -> None:
    """`{"format_version": 1, "rows": [...]}` with a row to a line; if empty, `columns` too."""
    file.write(f'{{"{VERSION_KEY}": {FORMAT_VERSION}, "rows": ['.encode())
    first, is_empty = next(frames), True
    for frame in chain([first], frames):
        for batch in frame.iter_slices(_JSON_BATCH_ROWS):
            lines = (
                batch.with_columns(map(as_text, batch.select(cs.datetime())))
                .write_ndjson()
                .encode()
            )
            file.write(b"\n" if is_empty else b",\n")
            file.write(lines.rstrip().replace(b"\n", b",\n"))
            is_empty = False
    columns = f', "columns": {json.dumps(first.columns)}' if is_empty else ""
    file.write(f"\n]{columns}}}\n".encode())


def _holds(place: Path, path: Path) -> bool:
    """Whether `place` is the file `path` under any name, or a folder with that file in it."""
    try:
        return path.resolve().is_relative_to(place.resolve()) or path.samefile(place)
    except (OSError, ValueError):  # either may not exist, or be a list of ids and no file's name
        return False
