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
from orbsieve.output.report.overview import describe_run, histograms, totals
from orbsieve.output.report.separation import STRAIGHT_ANGLE, Distances, sample_separations
from orbsieve.output.tables import json_ready
from orbsieve.support.files import replacing

if TYPE_CHECKING:
    from orbsieve.output.summary_text import Summary

SCRIPTS = ("format.js", "data.js", "draw.js", "charts.js", "encounter.js", "table.js", "main.js")


def write_report(
    events: pl.DataFrame,
    summary: Summary | None,
    path: str | Path,
    distances: Distances | None = None,
) -> None:
    """Write the page. Without `distances`, a slow pair is drawn only where the table tells."""
    objects = list_objects(events)
    listed, complete_below_km = listed_rows(events)
    charts = histograms(events, summary)
    content = {
        "run": describe_run(summary, events),
        "totals": totals(events) | {"listed": len(listed), "complete_below_km": complete_below_km},
        "histograms": charts,
        "straight_angle": STRAIGHT_ANGLE,
    }
    columns = pack_events(listed, objects, charts["time"]["start"])
    columns |= sample_separations(listed, distances)
    before, after = _template().split("{{data}}")
    with replacing(Path(path)) as scratch, scratch.open("wb") as file:
        file.write(before.encode())
        file.write(_json_block("content", json_ready(content)))
        file.write(_json_block("names", objects["name"].to_list()))
        file.writelines(_column_blocks(columns))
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
