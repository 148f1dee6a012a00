"""Which record was used when, for each object that has several."""

from collections import defaultdict
from typing import Any

import numpy as np
import polars as pl

from orbsieve.catalog.history.joining import pieces_in_force
from orbsieve.catalog.history.timeline import FOREVER_US
from orbsieve.catalog.model import Catalog
from orbsieve.support.times import Window, to_us

_COLUMNS = pl.Schema(
    {
        "id": pl.Int64(),
        "name": pl.String(),
        "from": pl.Int64(),
        "to": pl.Int64(),
        "kind": pl.String(),
        "source": pl.String(),
        "epoch": pl.Int64(),  # of an ephemeris, its CREATION_DATE
    }
)


def records_used(catalog: Catalog, window: Window | None = None) -> list[dict[str, Any]]:
    """A row for each stretch, by id and time, ready for JSON. An end that is open is null."""
    if catalog.history.is_empty() and not catalog.parts:
        return []
    rows = pl.concat([_sets_used(catalog), _ephemerides_used(catalog)])
    if window:
        ends = pl.col("from", "to").clip(window.start_us, to_us(window.end))
        rows = rows.with_columns(ends).filter(pl.col("from") < pl.col("to"))
    times = (
        pl.when(pl.col(name).abs() < FOREVER_US)
        .then(name)
        .cast(pl.Datetime("us"))
        .dt.strftime("%Y-%m-%dT%H:%M:%S%.6fZ")
        for name in ("from", "to", "epoch")
    )
    return rows.sort("id", "from").with_columns(times).to_dicts()


def input_settings(catalog: Catalog) -> dict[str, Any]:
    """The files of a run, and what was asked of them."""
    asked = {"as_of": catalog.known_at, "linked": sorted(catalog.linked)}
    return {"catalogs": catalog.sources} | {key: value for key, value in asked.items() if value}


def caveat_rows(catalog: Catalog) -> list[dict[str, Any]]:
    """All of them, where the warnings name only the first few."""
    return [{"kind": c.kind, "ids": list(c.ids), "text": c.text} for c in catalog.caveats]


def _sets_used(catalog: Catalog) -> pl.DataFrame:
    timeline = catalog.timeline
    sets = catalog.element_sets[timeline.rows]
    legs = catalog.objects[timeline.objects].with_columns(
        pl.Series("from", timeline.from_us),
        pl.Series("to", timeline.to_us),
        kind=pl.lit("element set"),
        source=sets["source"],
        epoch=timeline.epochs_us,
    )
    several = np.isin(legs["id"].to_numpy(), catalog.history["id"].unique().to_numpy())
    return legs.filter(several).select(_COLUMNS.names())


def _ephemerides_used(catalog: Catalog) -> pl.DataFrame:
    """A bridge between two files goes with the first."""
    parts, with_sets = defaultdict(list), set(catalog.history["id"].unique())
    for part in catalog.parts:
        parts[part.id].append(part)
    rows: list[list[Any]] = []
    for whole in catalog.ephemerides:
        if whole.id not in parts and whole.id not in with_sets:
            continue
        ends_us, last = dict(segment.usable_us for segment in whole.segments), None
        pieces = pieces_in_force(parts.get(whole.id, [whole]))
        starts_us = {piece.segment.usable_us[0] for piece in pieces}
        for segment, part in pieces:
            start_us, end_us = map(int, segment.usable_us)
            end_us = end_us if end_us in starts_us else int(ends_us.get(end_us, end_us))
            if part is last and rows[-1][3] == start_us:
                start_us = rows.pop()[2]
            rows.append(
                [whole.id, whole.name, start_us, end_us, "ephemeris", part.source, part.created_us]
            )
            last = part
    return pl.DataFrame(rows, _COLUMNS, orient="row")
