"""The SQLite file: its schema, its version, and the transactions that keep it whole.

It keeps SQLite's rollback journal, so that at rest the store is one file that can be copied.
"""

import io
import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import polars as pl

from orbsieve.operations.tracking.model import VOLUME
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.files import check_writable, is_stream
from orbsieve.support.notes import log

VERSION = 1
APPLICATION_ID = int.from_bytes(b"ORBS")
PATIENCE_S = 900.0  # with another run that is writing

_STEP_S = 1.0  # SQLite's own wait is deaf to Ctrl-C
_MISREAD = pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, TypeError
_NOT_A_STORE = "not an event store; `screen --track` and `pc --track` make one"


def _declared(schema: pl.Schema) -> str:
    kinds = {pl.String(): "TEXT", pl.Float64(): "REAL"}
    return ", ".join(f"{name} {kinds.get(dtype, 'INTEGER')}" for name, dtype in schema.items())


_SCHEMA = (
    "CREATE TABLE objects (key INTEGER PRIMARY KEY, identity TEXT NOT NULL UNIQUE)",
    "CREATE TABLE labels (object INTEGER, name TEXT, designator TEXT, is_primary INTEGER,"
    " PRIMARY KEY (object, name, designator, is_primary)) WITHOUT ROWID",
    f"CREATE TABLE volumes (key INTEGER PRIMARY KEY, {_declared(VOLUME)},"
    f" UNIQUE ({', '.join(VOLUME)}))",
    "CREATE TABLE runs (key INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE, source TEXT,"
    " issued INTEGER, mean_issued INTEGER, start INTEGER, end INTEGER, complete_from INTEGER,"
    " within_fleet INTEGER)",
    "CREATE TABLE coverage (run INTEGER PRIMARY KEY, spans BLOB)",
    "CREATE TABLE updates (key INTEGER PRIMARY KEY, first_end INTEGER, last_end INTEGER,"
    " rows BLOB)",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)


def check_store(path: Path) -> None:
    """Refuse, before the work, a file that could not take its result."""
    check_writable(path)
    if is_stream(path):
        raise OptionError(f"cannot track events in {path}: it is not a regular file")
    if path.exists():
        with reading(path):
            pass


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One unchanging view of the store. That of a run killed while making it is empty."""
    if not path.is_file():
        raise InputError(_NOT_A_STORE if path.exists() else "no such event store", str(path))
    with _connected(path, "rw") as database:  # a killed run's journal has to be played back
        database.execute("BEGIN")
        _patiently(database, "SELECT count(*) FROM sqlite_master", path)
        if not _is_blank(database, path):
            yield database
            return
    with closing(sqlite3.connect(":memory:")) as blank:
        blank.executescript(";".join(_SCHEMA))
        yield blank


@contextmanager
def writing(path: Path, *, compact: bool = False) -> Iterator[sqlite3.Connection]:
    """All of the block's changes or none, while other runs wait their turn."""
    with _connected(path, "rwc") as database:
        _patiently(database, "BEGIN EXCLUSIVE", path)
        for statement in _SCHEMA if _is_blank(database, path) else ():
            database.execute(statement)
        yield database
        database.execute("COMMIT")
        if compact and 4 * _pragma(database, "freelist_count") > _pragma(database, "page_count"):
            _patiently(database, "VACUUM", path)


def select(
    database: sqlite3.Connection,
    schema: Mapping[str, pl.DataType],
    rest: str,
) -> pl.DataFrame:
    """`SELECT` the schema's columns `FROM rest`."""
    cursor = database.execute(f"SELECT {', '.join(schema)} FROM {rest}")
    stored = {name: pl.Int64() if kind == pl.Boolean else kind for name, kind in schema.items()}
    try:
        return pl.DataFrame(cursor.fetchall(), stored, orient="row").cast(pl.Schema(schema))
    except _MISREAD:
        raise damage() from None


def insert(database: sqlite3.Connection, table: str, rows: pl.DataFrame) -> None:
    """Those of the rows that the table's constraints do not show to be there already."""
    names, marks = ", ".join(rows.columns), ", ".join("?" * rows.width)
    database.executemany(
        f"INSERT INTO {table} ({names}) VALUES ({marks}) ON CONFLICT DO NOTHING", rows.iter_rows()
    )


def packed(frame: pl.DataFrame) -> bytes:
    frame.write_parquet(blob := io.BytesIO(), statistics=False)
    return blob.getvalue()


def unpacked(blob: bytes, columns: Sequence[str]) -> pl.DataFrame:
    try:
        return pl.read_parquet(io.BytesIO(blob), parallel="none")[list(columns)]
    except _MISREAD:
        raise damage() from None


def damage() -> sqlite3.DatabaseError:
    """For a store that holds what no run has written. Its connection names the file."""
    return sqlite3.DatabaseError("a part of it is damaged")


@contextmanager
def _connected(path: Path, mode: str) -> Iterator[sqlite3.Connection]:
    """Closing rolls back whatever was not committed."""
    address = f"{path.resolve().as_uri()}?mode={mode}"
    try:
        with closing(
            sqlite3.connect(address, timeout=_STEP_S, isolation_level=None, uri=True)
        ) as database:
            yield database
    except sqlite3.Error as error:
        is_other = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB
        cause = _NOT_A_STORE if is_other else f"the event store cannot be used: {error}"
        raise InputError(cause, str(path)) from None


def _patiently(database: sqlite3.Connection, statement: str, path: Path) -> None:
    began_s, said = time.monotonic(), False
    while True:
        try:
            database.execute(statement).fetchall()
            return
        except sqlite3.OperationalError as error:
            is_busy = error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY
            if not is_busy or time.monotonic() - began_s > PATIENCE_S:
                raise
        if not said:
            log.info(f"Waiting for another run that is using {path}.")
            said = True


def _is_blank(database: sqlite3.Connection, path: Path) -> bool:
    """Any file but a blank one or a store of this version is refused, and left as it is."""
    owner, version = _pragma(database, "application_id"), _pragma(database, "user_version")
    is_used = owner or version or database.execute("SELECT 1 FROM sqlite_master").fetchone()
    is_text = path.stat().st_size == 1  # SQLite takes a file of one byte for an empty one
    if not (is_used or is_text):
        return True
    if owner != APPLICATION_ID:
        raise InputError(_NOT_A_STORE, str(path))
    if version != VERSION:
        raise InputError(
            f"an event store of version {version}, but this orbsieve knows only version "
            f"{VERSION}; use a newer orbsieve",
            str(path),
        )
    return False


def _pragma(database: sqlite3.Connection, name: str) -> int:
    return int(database.execute(f"PRAGMA {name}").fetchone()[0])
