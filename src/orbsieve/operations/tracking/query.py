"""Asking the store: whose events, from when, and what time it is by its data."""

import math
import sqlite3
from collections.abc import Collection
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import polars as pl

from orbsieve.catalog.caveats import object_name
from orbsieve.catalog.fleet.files import FleetRecords
from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.catalog.select import Primaries, Selectors
from orbsieve.operations.tracking.database import reading, select
from orbsieve.operations.tracking.events import tables
from orbsieve.operations.tracking.history import read_history, read_runs, read_spans
from orbsieve.operations.tracking.model import SCREENING, UNDATED_US
from orbsieve.risk.levels import Levels
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.times import to_us

_NUMBER = pl.col("identity").cast(pl.Int64, strict=False)


class Contents(NamedTuple):
    now_us: int | None  # None if the store has nothing with a date
    screened_to_us: int | None
    screenings: int
    messages: int


class Chosen(NamedTuple):
    identities: list[str]
    names: list[str]  # as they are shown
    secondaries: list[str]  # the names of those that no run had as a primary


class Outlook(NamedTuple):
    """What each primary's latest screening leaves open of the time ahead."""

    unjudged: int  # primaries that it could not judge for some of that time
    lapsed: int  # primaries whose screenings have all ended
    screen_pc: float | None  # the highest limit, if any was by probability


def contents(path: Path) -> Contents:
    """The store's present is the latest that its runs looked ahead from, and never the future."""
    with reading(path) as database:
        runs = read_runs(database)
    present, screened = pl.min_horizontal("issued", "start"), pl.col("source") == SCREENING
    looks_ahead = (present > UNDATED_US) & (present < pl.col("end"))
    return Contents(
        *runs.select(
            now=present.filter(looks_ahead & (present <= to_us(datetime.now(UTC)))).max(),
            to=pl.col("end").filter(screened).last(),
            screenings=screened.sum(),
            messages=(~screened).sum(),
        ).row(0)
    )


def choose(path: Path, selectors: Selectors) -> Chosen:
    """As `--primary` does in a catalogue, by any name that an object has had."""
    with reading(path) as database:
        texts = dict.fromkeys(("identity", "name", "designator"), pl.String())
        labels = select(
            database, {**texts, "is_primary": pl.Boolean()}, "labels JOIN objects ON key = object"
        )
    labels = labels.with_columns(
        id=_NUMBER.fill_null(-pl.col("identity").rank("dense").cast(pl.Int64))
    )
    known = Catalog(
        pl.concat([ELEMENTS.to_frame(), labels], how="diagonal").select(ELEMENTS.names())
    )
    wanted: set[str] = set()
    try:
        if not (terms := Primaries.read(known, selectors).terms):
            raise OptionError("no object was named")
        for term in terms:
            if not isinstance(term, FleetRecords):
                wanted |= set(labels["identity"].filter(Primaries([term]).mask(known)))
            elif lacking := set(term.catalog.identities) - set(labels["identity"]):
                raise OptionError(f"{min(lacking)} of {term.source} is not in the catalogue")
            else:
                wanted |= set(term.catalog.identities)
    except (OptionError, InputError) as error:
        raise OptionError(str(error).replace("in the catalogue", f"in {path}")) from None
    chosen = (
        labels.filter(pl.col("identity").is_in(wanted))
        .group_by("id", "identity")
        .agg(pl.max("name", "is_primary"))
        .sort("id")
    )
    names = pl.Series([object_name(*row) for row in chosen.select("id", "name").rows()])
    return Chosen(list(chosen["identity"]), list(names), list(names.filter(~chosen["is_primary"])))


def outlook(path: Path, identities: Collection[str] | None, now: datetime) -> Outlook:
    """Of these objects, or else of all the primaries whose screenings reach beyond now."""
    with reading(path) as database:
        wanted, now_us = _keys(_objects(database), identities), to_us(now)
        runs = read_runs(database).filter(source=SCREENING).reverse()
        seen, unjudged, lapsed, volumes = set[int](), 0, 0, set[int]()
        runs = runs.sort(pl.col("end") <= now_us, maintain_order=True)
        for key, start_us, end_us in runs.select("key", "start", "end").rows():
            is_over = end_us <= now_us
            if is_over and seen.issuperset(wanted or ()):
                break
            spans = read_spans(database, key)
            if wanted is not None:
                spans = spans.filter(pl.col("object").is_in(wanted))
            elif not spans["volume"].null_count():
                volumes = volumes or set(spans["volume"])
                continue  # of all against all, in which some debris always decays
            own = spans.drop_nulls("volume").filter(~pl.col("object").is_in(list(seen)))
            seen.update(own["object"])
            if is_over:
                lapsed += own["object"].n_unique()
                continue
            whole = own.filter(
                pl.col("start") <= max(start_us, now_us), pl.col("end") >= end_us - 1
            )
            unjudged += own["object"].n_unique() - whole["object"].n_unique()
            volumes.update(own["volume"])
        limits = select(database, {"key": pl.Int64(), "least_pc": pl.Float64()}, "volumes").rows()
    used = (limit for key, limit in limits if key in volumes and math.isfinite(limit))
    return Outlook(unjudged, lapsed, max(used, default=None))


def read_events(
    path: Path,
    identities: Collection[str] | None,
    since: datetime | None,
    levels: Levels,
    exclude_slow: bool = False,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The events of these objects that are not over by then, and their updates."""
    with reading(path) as database:
        objects = _objects(database)
        wanted = _keys(objects, identities)
        history = read_history(database, wanted, None if since is None else to_us(since))
    if exclude_slow:
        history = history.filter(pl.col("kind").ne_missing("slow").last().over("event"))
    return tables(history, objects, levels)


def _keys(objects: pl.DataFrame, identities: Collection[str] | None) -> list[int] | None:
    if identities is None:
        return None
    return objects.filter(pl.col("identity").is_in(list(identities)))["key"].to_list()


def _objects(database: sqlite3.Connection) -> pl.DataFrame:
    """One that has no number gets a negative `id`, as in a screening."""
    objects = select(database, {"key": pl.Int64(), "identity": pl.String()}, "objects")
    return objects.sort("identity").with_columns(
        id=_NUMBER.fill_null(-_NUMBER.is_null().cum_sum().cast(pl.Int64))
    )
