"""Put the page together: markup, style, script and data in one file."""

from __future__ import annotations

import base64
import json
import re
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from orbsieve.output.report.columns import Columns, list_objects, listed_rows, pack_events
from orbsieve.output.report.levels import (
    describe_levels,
    one_for_each_encounter,
    pack_levels,
    pack_members,
    with_all_levels,
)
from orbsieve.output.report.overview import describe_run, histograms, totals
from orbsieve.output.report.separation import STRAIGHT_ANGLE, Distances, sample_separations
from orbsieve.output.report.trends import Trends, pack_trends, unlisted_notice, with_statuses
from orbsieve.output.tables import json_ready
from orbsieve.risk.levels import Levels
from orbsieve.support.files import replacing

if TYPE_CHECKING:
    from orbsieve.output.summary_text import Summary

SCRIPTS = (
    *("format.js", "data.js", "draw.js", "keys.js", "levels.js", "charts.js", "fleet.js"),
    *("encounter.js", "trend.js", "table.js", "share.js", "main.js"),
)


def write_report(
    events: pl.DataFrame,
    summary: Summary | None,
    path: str | Path,
    distances: Distances | None = None,
    trends: Trends | None = None,
) -> None:
    """Write the page. Without `distances`, a slow pair is drawn only where the table tells."""
    levels = Levels.of(summary["settings"].get("levels") if summary else None)
    events, run = with_all_levels(events, levels), describe_run(summary, events)
    if trends:
        events = with_statuses(events, trends)
        run["notices"] += filter(None, [unlisted_notice(events, trends)])
    _write_page(path, events, run, levels, distances, trends and trends.updates)


def write_tracked_report(
    trends: Trends, path: str | Path, run: dict[str, Any], levels: Levels
) -> None:
    """The page of a store's events, of which a CDM's lack the geometry."""
    no_age = pl.lit(None, pl.Float64)
    events = trends.events.with_columns(
        pl.col("entry", "exit").fill_null(pl.col("tca")), age_1_days=no_age, age_2_days=no_age
    )
    _write_page(path, events, run, levels, None, trends.updates)


def _write_page(
    path: str | Path,
    rows: pl.DataFrame,
    run: dict[str, Any],
    levels: Levels,
    distances: Distances | None,
    updates: pl.DataFrame | None,
) -> None:
    events = one_for_each_encounter(rows)
    objects = list_objects(rows, events)
    listed, complete_below_km = listed_rows(events)
    charts = histograms(events, run.get("window_ms"))
    columns = pack_events(listed, objects, charts["time"]["start"])
    columns |= pack_levels(listed) | pack_members(rows, listed, objects)
    columns |= sample_separations(listed, distances)
    trend_columns, sources = ({}, []) if updates is None else pack_trends(listed, updates)
    counts = {"listed": len(listed), "complete_below_km": complete_below_km, "rows": len(rows)}
    content = {
        "run": run,
        "totals": totals(events, rows) | counts,
        "levels": describe_levels(events, levels),
        "sources": sources,
        "histograms": charts,
        "straight_angle": STRAIGHT_ANGLE,
    }
    before, after = _template().split("{{data}}")
    with replacing(Path(path)) as scratch, scratch.open("wb") as file:
        file.write(before.encode())
        file.write(_json_block("content", json_ready(content)))
        file.write(_json_block("names", objects["name"].to_list()))
        file.writelines(_column_blocks(columns | trend_columns))
        file.write(after.encode())


def _template() -> str:
    page = files(__package__) / "page"
    parts = {
        "style": (page / "style.css").read_text("utf-8"),
        "script": "\n".join((page / name).read_text("utf-8") for name in SCRIPTS),
    }
    markup = (page / "index.html").read_text("utf-8")
    return re.sub(r"\{\{(style|script)\}\}", lambda slot: parts[slot[1]], markup)


def _json_block(name: str, value: Any) -> bytes:
    """Users' text reaches the page only here, and without a `<` it cannot end the element."""
    text = json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json" id="{name}">{text}</script>\n'.encode()


def _column_blocks(columns: Columns) -> list[bytes]:
    blocks = []
    for name, values in columns.items():
        stored = values.astype(values.dtype.newbyteorder("<"), order="C", copy=False)
        tag = f'<script type="text/plain" data-column="{name}" data-type="{values.dtype.name}">'
        blocks += [tag.encode(), base64.b64encode(stored.data), b"</script>\n"]
    return blocks
