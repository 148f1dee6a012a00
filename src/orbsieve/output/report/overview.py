"""What the page says of the whole run. These counts take in every event, listed or not."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from orbsieve import __version__
from orbsieve.output import summary_text
from orbsieve.output.report.columns import ALTITUDE_KM, has_covariances, probability_columns
from orbsieve.output.summary_text import Summary, counted, label, short_time
from orbsieve.risk.ranking import DOCKED, best_pc
from orbsieve.support.errors import InputError
from orbsieve.support.times import column_us, parse_instant, to_us

MAX_BINS = 60
MAX_LINES = 500  # of each list of rejected, ended or uncovered objects
MAX_ITEMS = 8  # of a setting that is a list
MINUTE_MS = 60_000
TIME_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10_080)
ALTITUDE_STEPS_KM = (1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000)
ALTITUDE_QUANTILES = (0.002, 0.99)  # a few geostationary events must not squash the low orbits
NO_SUMMARY = (
    "No summary was given, so the run's settings, warnings and funnel are not shown, and the "
    "table may be only a part of what was found."
)


def describe_run(summary: Summary | None, events: pl.DataFrame) -> dict[str, Any]:
    about = {"version": __version__, "caution": summary_text.CAUTION}
    if summary is None:
        return about | {"notices": [NO_SUMMARY], "warnings": [], "lists": [], "settings": []}
    settings = summary["settings"]
    notices = [
        summary_text.SYNTHETIC if settings.get("synthetic") else None,
        summary_text.cut_note(summary),
    ]
    if summary["events"] != len(events):
        notices.append(
            f"The summary counts {counted(summary['events'], 'conjunction')} but the table has "
            f"{len(events):,}: it was edited, or comes from another run."
        )
    return about | {
        "window_ms": _window_ms(summary),
        "threshold_km": None if settings.get("volume") else settings["threshold_km"],
        "doubt": summary_text.unjudged_primaries(summary),
        "reach": summary_text.reach(settings),
        **_fleet(_primary_names(settings.get("primaries") or [], events)),
        "objects": summary["objects"],
        "notices": list(filter(None, notices)),
        "warnings": summary["warnings"],
        "lists": _left_out(summary),
        "settings": [(label(key), text) for key in settings if (text := _setting(settings[key]))],
        "funnel": summary_text.funnel_stages(summary),
        "funnel_note": summary_text.funnel_note(summary),
    }


def describe_store(
    name: str,
    primaries: Sequence[str],
    now: datetime | None,
    warnings: Sequence[str],
    doubt: str | None,
) -> dict[str, Any]:
    return {
        "version": __version__,
        "caution": summary_text.CAUTION,
        "store": name,
        "doubt": doubt,
        "now_ms": now and to_us(now) // 1000,
        **(_fleet(primaries) or {"fleet": "All tracked objects"}),
        "notices": [],
        "warnings": warnings,
    }


def _fleet(names: Sequence[str]) -> dict[str, Any]:
    return {"fleet": summary_text.fleet_name(names), "primaries": len(names)} if names else {}


def _primary_names(ids: Sequence[int], events: pl.DataFrame) -> list[str]:
    """A summary has only their ids. In a fleet, those without an event go by another's name."""
    sides = (events.select(f"id_{n}", f"name_{n}").unique(f"id_{n}").rows() for n in (1, 2))
    names = {id: name or "" for side in sides for id, name in side} if ids else {}
    stand_in = next((names[id] for id in ids if id in names), "") if len(ids) > 2 else ""
    return [summary_text.object_name(id, names.get(id, stand_in)) for id in ids]


def totals(events: pl.DataFrame, rows: pl.DataFrame) -> dict[str, Any]:
    """Docked pairs would take every record, so the least and the greatest are those of passes.

    The highest probability, where covariances give one, is that of any pair that is not docked.
    The closest is that of all `rows`: in a stack it need not be the riskiest member's.
    """
    passing = pl.col("kind").ne_missing("slow")
    ranked = (
        [best_pc(events.columns).filter(~DOCKED & ~pl.col("docked")).max()]
        if has_covariances(events)
        else []
    )
    return events.select(
        *(pl.col(name).filter(passing).max() for name in probability_columns(events)),
        *ranked,
        events=pl.len(),
        slow=(~passing).sum(),
        under_1_km=(passing & (pl.col("miss_km") < 1)).sum(),
        closest_km=rows.select(pl.col("miss_km").filter(passing).min()).to_series(),
    ).row(0, named=True)


def histograms(events: pl.DataFrame, window_ms: list[int] | None) -> dict[str, dict[str, Any]]:
    times_ms = (column_us(events["tca"]) + 500) // 1000
    limits_ms = list(window_ms or [])
    if len(events):
        limits_ms += [times_ms.min(), times_ms.max()]
    first_ms, last_ms = min(limits_ms, default=0), max(limits_ms, default=0)
    altitudes_km = events.select(ALTITUDE_KM).to_series().drop_nulls().to_numpy()
    spread_km = altitudes_km if len(altitudes_km) else [0]
    low_km = np.quantile(spread_km, ALTITUDE_QUANTILES[0], method="lower")
    high_km = np.quantile(spread_km, ALTITUDE_QUANTILES[1], method="higher")
    time_steps_ms = [step * MINUTE_MS for step in TIME_STEPS_MIN]
    return {
        "time": _histogram(times_ms, first_ms, last_ms, time_steps_ms, closed=True),
        "altitude": _histogram(altitudes_km, low_km, high_km + 1, list(ALTITUDE_STEPS_KM)),
    }


def _window_ms(summary: Summary) -> list[int]:
    return [to_us(parse_instant(summary["settings"][key])) // 1000 for key in ("start", "end")]


def _histogram(
    values: NDArray[Any], low: float, high: float, steps: list[int], closed: bool = False
) -> dict[str, Any]:
    """Round bins from `low` up to `high`, between one for all below and one for all above.

    A `closed` histogram has nothing above: its last bin includes the end, as a window does.
    """
    fitting = (step for step in steps if high - low <= step * MAX_BINS)
    step = next(fitting, steps[-1] * int((high - low) / (steps[-1] * MAX_BINS) + 1))
    start = int(low // step) * step
    bins = max(1, int(np.ceil((high - start) / step)))
    last = bins if closed else bins + 1
    index = np.clip((values.astype(np.int64) - start) // step + 1, 0, last)
    counts = np.bincount(index, minlength=bins + 2)
    return {"start": start, "step": step, "last": last, "counts": counts}


def _setting(value: Any) -> str:
    """Empty for what was not set."""
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, list):
        more = f" and {len(value) - MAX_ITEMS:,} more" if len(value) > MAX_ITEMS else ""
        return ", ".join(map(str, value[:MAX_ITEMS])) + more
    return f"{value:g}" if isinstance(value, float) else short_time(str(value))


def _left_out(summary: Summary) -> list[dict[str, Any]]:
    lines = {
        "Records rejected": [
            str(InputError(row["cause"], row["source"], row["line"])) for row in summary["rejected"]
        ],
        "Objects screened only until they end": list(
            map(summary_text.ending_line, summary["ended"])
        ),
        "Parts of the window that were not screened": list(
            map(summary_text.gap_line, summary["uncovered"])
        ),
        "Objects too uncertain to judge": [
            f"{summary_text.object_name(row['id'], row['name'])} from "
            f"{summary_text.minute(row['from'])} to {summary_text.minute(row['to'])}"
            for row in summary.get("unjudged", ())
        ],
    }
    return [
        {"title": title, "count": len(items), "lines": items[:MAX_LINES]}
        for title, items in lines.items()
        if items
    ]
