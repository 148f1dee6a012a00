"""Putting runs into the store. Nothing is concluded here, so their order cannot matter.

A run is known by a digest of all that it says, so that adding it again changes nothing.
"""

import hashlib
import sqlite3
from pathlib import Path

import polars as pl

from orbsieve.operations.tracking.database import insert, packed, select, writing
from orbsieve.operations.tracking.model import SCREENING, VALUES, VOLUME, ScreeningRun
from orbsieve.operations.tracking.updates import write_updates
from orbsieve.risk.ranking import best_pc

_KEY = {"key": pl.Int64()}
_TELLING = "tca", "miss_km", "hbr_m", "best_pc", "level_basis"
_NEW_RUN = "INSERT INTO runs VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?5, ?7) ON CONFLICT DO NOTHING"


def add_screening(path: Path, run: ScreeningRun) -> bool:
    """Whether the store did not have it yet."""
    digest = hashlib.sha256(repr(run[:5]).encode())
    for frame in (run.objects, run.spans):
        digest.update(frame.write_csv().encode())
    for batch in run.events():
        told = _with_values(batch).select("index_1", "index_2", *_TELLING)
        digest.update(told.write_csv(include_header=False).encode())
    with writing(path) as database:
        added = database.execute(_NEW_RUN, (digest.hexdigest(), SCREENING, *run[:5]))
        if not added.rowcount:
            return False
        key, is_primary = added.lastrowid, pl.col("is_box").is_not_null()
        objects = pl.DataFrame(
            {
                "object": _object_keys(database, run.objects.with_columns(is_primary=is_primary)),
                "issued": run.objects["issued"],
                "volume": _volume_keys(database, run.objects.select(VOLUME.names())),
            }
        )
        for batch in run.events():
            sides = (
                column.alias(f"{column.name}_{side}")
                for side in (1, 2)
                for column in objects[batch[f"index_{side}"]]
            )
            write_updates(database, _with_values(batch).with_columns(*sides, run=pl.lit(key)))
        indexed = objects.with_row_index().cast({"index": run.spans["index"].dtype})
        spans = indexed.join(run.spans, "index", "left", maintain_order="left").drop("index")
        database.execute("INSERT INTO coverage VALUES (?, ?)", (key, packed(spans)))
    return True


def add_messages(path: Path, messages: pl.DataFrame) -> int:
    """All of the `message_runs` or none. Gives the number that the store did not have."""
    messages = _with_values(messages)
    told = messages.select("source", "issued", "created", "identity_1", "identity_2", *_TELLING)
    with writing(path) as database:
        keys = []
        for row in told.iter_rows(named=True):
            digest = hashlib.sha256(repr(row).encode()).hexdigest()
            times_us = (row[name] for name in ("issued", "created", "issued", "tca"))
            added = database.execute(_NEW_RUN, (digest, row["source"], *times_us, False))
            keys.append(added.lastrowid if added.rowcount else None)
        messages = messages.with_columns(run=pl.Series(keys, dtype=pl.Int64)).drop_nulls("run")
        for side in (1, 2):
            labels = {name: f"{name}_{side}" for name in ("identity", "name", "designator")}
            objects = messages.select(**labels).with_columns(is_primary=side == 1)
            messages = messages.with_columns(
                _object_keys(database, objects).alias(f"object_{side}"),
                pl.col("issued").alias(f"issued_{side}"),
                pl.lit(None).alias(f"volume_{side}"),
            )
        write_updates(database, messages)
    return len(messages)


def _with_values(rows: pl.DataFrame) -> pl.DataFrame:
    """With the columns of `VALUES`, of which a source need not have all."""
    rows = rows.with_columns(best_pc(rows.columns))
    return rows.with_columns(
        (pl.col(name) if name in rows else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in VALUES.items()
    )


def _object_keys(database: sqlite3.Connection, objects: pl.DataFrame) -> pl.Series:
    insert(database, "objects", objects.select("identity"))
    known = select(database, {"identity": pl.String(), **_KEY}, "objects")
    objects = objects.join(known, "identity", "left", maintain_order="left")
    labels = objects.select("name", "designator", "is_primary", object="key")
    insert(database, "labels", labels)
    return objects["key"]


def _volume_keys(database: sqlite3.Connection, volumes: pl.DataFrame) -> pl.Series:
    insert(database, "volumes", volumes.drop_nulls().unique())
    known = select(database, {**_KEY, **VOLUME}, "volumes")
    return volumes.join(known, VOLUME.names(), "left", maintain_order="left")["key"]
