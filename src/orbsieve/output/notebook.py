"""A result as a notebook shows it: what was screened, the caveats, and the riskiest events."""

from collections.abc import Iterable
from html import escape

import polars as pl

from orbsieve.output import summary_text
from orbsieve.output.event_text import BASIS_WORDS
from orbsieve.output.summary_text import Summary, object_name
from orbsieve.risk.ranking import best_pc, riskiest_first
from orbsieve.risk.stacks import merged

SHOWN = 10


def notebook_view(heading: str, summary: Summary, batches: Iterable[pl.DataFrame]) -> str:
    """As HTML, in which names stay text."""
    events = pl.concat(riskiest_first(merged(batch)).head(SHOWN) for batch in batches)
    riskiest = riskiest_first(merged(events)).head(SHOWN).with_columns(best=best_pc(events.columns))
    rows = [
        _row(
            "td",
            [
                object_name(row["id_1"], row["name_1"]),
                object_name(row["id_2"], row["name_2"]),
                f"{row['tca']:%Y-%m-%d %H:%M:%S}",
                f"{row['miss_km']:.3f}",
                f"{row['speed_km_s']:.3f}",
                f"{row['best']:.1e} {BASIS_WORDS[row['level_basis']]}".rstrip(),
                row["level"],
            ],
        )
        for row in riskiest.iter_rows(named=True)
    ]
    head = _row(
        "th", ["object 1", "object 2", "TCA (UTC)", "miss km", "km/s", "probability", "level"]
    )
    caption = f"<caption>The {len(rows)} riskiest</caption>" * (summary["events"] > len(rows))
    notes = [*filter(None, [summary_text.cut_note(summary)]), *summary["warnings"]]
    return (
        f"<div><p><b>{escape(heading)}</b></p>"
        + f"<table>{caption}{head}{''.join(rows)}</table>" * bool(rows)
        + f"<ul>{_cells('li', notes)}</ul></div>"
    )


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{_cells(tag, cells)}</tr>"


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
