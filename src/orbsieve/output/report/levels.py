"""Levels, stacks and covariances of the listed events, as the page needs them."""

from typing import Any

import numpy as np
import polars as pl

from orbsieve.output.event_text import BASIS_MEANINGS, BASIS_WORDS
from orbsieve.output.report.columns import Columns
from orbsieve.risk.levels import BASES, LEVELS, Levels, count_levels, with_levels
from orbsieve.risk.stacks import speaking_rows

ELLIPSE = "sigma_major_km", "sigma_minor_km", "sigma_angle_deg"
NONE = 255  # of a column of codes, as in data.js


def with_all_levels(events: pl.DataFrame, levels: Levels) -> pl.DataFrame:
    """A table from an older release, or one that was edited, gets what it lacks."""
    known = {"level": LEVELS, "level_basis": BASES}
    if not all(
        name in events and events[name].is_in(words).all(ignore_nulls=False)
        for name, words in known.items()
    ):
        events = with_levels(events, levels)
    if "stack" not in events or "docked" not in events:
        events = events.with_columns(stack=pl.lit(None, pl.String), docked=False)
    return events.with_columns(pl.col("docked").fill_null(False))


def one_for_each_encounter(events: pl.DataFrame) -> pl.DataFrame:
    """A stack's own pairs stay, for whoever asks for the slow ones."""
    if not events["stack"].count():
        return events
    kept = speaking_rows(events) | events["docked"]
    return events if kept.all() else events.filter(kept)


def describe_levels(events: pl.DataFrame, levels: Levels) -> dict[str, Any]:
    level = "standing_level" if "standing_level" in events else "level"
    return {
        "red": levels.red,
        "yellow": levels.yellow,
        "counts": count_levels(events.select(level).filter(speaking_rows(events)), level),
        "bases": [(name, BASIS_WORDS[name], BASIS_MEANINGS.get(name)) for name in BASES],
    }


def pack_levels(listed: pl.DataFrame) -> Columns:
    ellipse = ELLIPSE if all(name in listed and listed[name].count() for name in ELLIPSE) else ()
    columns = listed.select(
        codes("level", LEVELS),
        codes("level_basis", BASES),
        *(pl.col(name).cast(pl.Float32) for name in ("hbr_m", *ellipse) if name in listed),
    )
    return {column.name: column.to_numpy() for column in columns}


def pack_members(events: pl.DataFrame, listed: pl.DataFrame, objects: pl.DataFrame) -> Columns:
    """For each listed row that stands for a pass of a stack, all the objects in that pass."""
    passes = pl.col("stack").is_not_null() & ~pl.col("docked")
    rows = listed.select("stack", "docked").with_row_index("row").filter(passes)
    members = (
        events.filter(passes)
        .unpivot(["id_1", "id_2"], index="stack", value_name="id")
        .unique(["stack", "id"])
        .join(rows, "stack")
        .sort("row", "id")
    )
    return {
        "member_row": members["row"].to_numpy().astype(np.uint32),
        "member": np.searchsorted(objects["id"], members["id"]).astype(np.uint32),
    }


def codes(name: str, words: tuple[str, ...]) -> pl.Expr:
    """Each word's place among them."""
    place = pl.lit(NONE, pl.UInt8)
    for at, word in enumerate(words):
        place = pl.when(pl.col(name) == word).then(pl.lit(at, pl.UInt8)).otherwise(place)
    return place.alias(name)
