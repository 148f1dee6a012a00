"""What a store knows of the listed events: their statuses, and their updates for the trend."""

from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.operations.tracking.events import STATUSES
from orbsieve.output.report.columns import Columns
from orbsieve.output.report.levels import codes
from orbsieve.risk.levels import BASES, LEVELS, count_levels, reaching, severity
from orbsieve.risk.stacks import merged

MAX_UPDATES = 60  # the latest of each event; a formation has one for every day


class Trends(NamedTuple):
    events: pl.DataFrame
    updates: pl.DataFrame


def with_statuses(events: pl.DataFrame, trends: Trends) -> pl.DataFrame:
    """A screening's rows, with the stored event of which each is an update.

    A later update never makes a row look safer on its own screening's page.
    """
    same = ["tca", "miss_km", "name_1", "name_2"]
    known = trends.updates.select(*same, "event", "status").unique(same, keep="last")
    standing = trends.events.select("event", "standing_level", "standing_source")
    is_worse = severity(pl.col("standing_level")) > severity(pl.col("level"))
    return (
        events.join(known, same, "left", maintain_order="left")
        .join(standing, "event", "left", maintain_order="left")
        .with_columns(standing_level=pl.when(is_worse).then("standing_level").otherwise("level"))
    )


def unlisted_notice(events: pl.DataFrame, trends: Trends) -> str | None:
    """What the store holds against these objects beyond the screening's rows, such as CDMs."""
    others = merged(trends.events).join(events, "event", "anti")
    counts = count_levels(others, "standing_level")
    if grave := [f"{counts[level]:,} {level}" for level in reaching("yellow") if counts[level]]:
        return (
            f"The store holds further events that are not on this page: {' and '.join(grave)}. "
            "`orbsieve events --report` shows them."
        )
    return None


def pack_trends(listed: pl.DataFrame, updates: pl.DataFrame) -> tuple[Columns, list[str]]:
    """With the names of the sources. The updates come by row, and then oldest first."""
    rows = listed.select("event").with_row_index("row")
    own = (
        updates.join(rows, "event", maintain_order="left")
        .sort("row", maintain_order=True)
        .filter(pl.int_range(pl.len(), 0, -1).over("row") <= MAX_UPDATES)
    )
    sources = tuple(updates["source"].unique().sort())

    def source(name: str) -> pl.Expr:
        return pl.col(name).replace_strict(
            sources, range(len(sources)), default=0, return_dtype=pl.UInt32
        )

    of_updates = own.select(
        pl.col("miss_km", "best_pc").cast(pl.Float32),
        pl.col("updated", "cleared", "tca").dt.epoch("ms").cast(pl.Float64),
        codes("level", LEVELS),
        codes("level_basis", BASES),
        source("source"),
    )
    of_events = listed.select(
        codes("status", STATUSES), codes("standing_level", LEVELS), source("standing_source")
    )
    columns = {
        "first_update": np.searchsorted(own["row"], np.arange(len(listed) + 1)).astype(np.uint32),
        **{f"update_{column.name}": column.to_numpy() for column in of_updates},
        **{column.name: column.to_numpy() for column in of_events},
    }
    return columns, list(sources)
