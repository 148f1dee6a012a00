"""From a history, the tables that users see: a row for each event, and one for each update."""

import polars as pl

from orbsieve.operations.tracking.model import SCREENING, TIMES, VALUES
from orbsieve.risk.levels import Levels, severity

STATUSES = ("new", "risen", "fallen", "unchanged", "gone")
SAME_PC = 1e-6  # a relative change that is only rounding

_TIME = pl.Datetime("us", "UTC")
_FIRST = ("name_1", "name_2", "tca", "miss_km", "speed_km_s", "best_pc", "level", "level_basis")
_REST = [name for name in VALUES if name not in _FIRST]


def tables(
    history: pl.DataFrame, objects: pl.DataFrame, levels: Levels
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The events by time, and their updates. `objects` has each `key`'s `id` and `identity`."""
    updates = _with_changes(_named(history, objects), levels)
    is_last = (pl.col("event") != pl.col("event").shift(-1)).fill_null(True)
    is_gone = pl.col("cleared").is_not_null()
    events = (
        updates.filter(is_last)
        .join(_standing(updates), "event", "left")
        .with_columns(
            status=pl.when(is_gone).then(pl.lit("gone")).otherwise("status"),
            updated=pl.coalesce("cleared", "updated"),
        )
        .sort("tca", "label")
        .select(
            pl.col("label").alias("event"),
            *("status", "id_1", "id_2", *_FIRST, "source", "updated", "updates"),
            *("previous_pc", "previous_miss_km", "previous_level"),
            *("standing_level", "standing_source", "over", "identity_1", "identity_2", *_REST),
        )
    )
    updates = updates.sort("label", maintain_order=True).select(
        pl.col("label").alias("event"),
        *("status", "id_1", "id_2", *_FIRST, "source", "updated", "cleared", *_REST),
    )
    return (
        events.cast(dict.fromkeys((*TIMES, "updated", "over"), _TIME)),
        updates.cast(dict.fromkeys((*TIMES, "updated", "cleared"), _TIME)),
    )


def _named(history: pl.DataFrame, objects: pl.DataFrame) -> pl.DataFrame:
    """An event's `label` comes from its first update, so that later ones leave it as it is."""
    for side in (1, 2):
        own = objects.select("key", "id", "identity").rename(
            {"key": f"object_{side}", "id": f"id_{side}", "identity": f"identity_{side}"}
        )
        history = history.join(own, f"object_{side}", "left", maintain_order="left")
    time = pl.col("tca").cast(pl.Datetime("us")).dt.strftime("%Y%m%dT%H%M")
    label = pl.format("{}_{}_{}", time, "identity_1", "identity_2")
    return history.with_columns(label=pl.when(~_follows()).then(label).forward_fill())


def _follows() -> pl.Expr:
    return (pl.col("event") == pl.col("event").shift()).fill_null(False)


def _with_changes(updates: pl.DataFrame, levels: Levels) -> pl.DataFrame:
    """Each update beside the one before. What a screening finds again after it was gone is new."""
    pc, row = pl.col("best_pc"), pl.int_range(pl.len())
    updates = updates.with_columns(level_basis=levels.with_dilution(pc, pl.col("level_basis")))
    updates = updates.with_columns(level=levels.of_probability(pc, pl.col("level_basis")))
    returns = pl.col("cleared").shift() <= pl.col("updated")
    before = pl.when(_follows())
    return updates.with_columns(
        status=pl.when(~_follows() | returns.fill_null(False))
        .then(pl.lit("new"))
        .when(pc > pc.shift() * (1 + SAME_PC))
        .then(pl.lit("risen"))
        .when(pc < pc.shift() * (1 - SAME_PC))
        .then(pl.lit("fallen"))
        .otherwise(pl.lit("unchanged")),
        previous_pc=before.then(pc.shift()),
        previous_miss_km=before.then(pl.col("miss_km").shift()),
        previous_level=before.then(pl.col("level").shift()),
        updates=row + 1 - pl.when(~_follows()).then(row).forward_fill(),
    )


def _standing(updates: pl.DataFrame) -> pl.DataFrame:
    """The worst level that any source still holds: none of them speaks for another."""
    withdrawn = (pl.col("source") == SCREENING) & pl.col("cleared").is_not_null()
    return (
        updates.select("event", "source", "level", "cleared")
        .filter(pl.struct("event", "source").is_last_distinct(), ~withdrawn)
        .sort(severity(pl.col("level")), maintain_order=True)
        .unique("event", keep="last")
        .select("event", standing_level="level", standing_source="source")
    )
