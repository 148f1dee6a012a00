"""A screening's summary in words, the same on the terminal and in the report."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from orbsieve.catalog.caveats import object_name as object_name
from orbsieve.support.times import iso

if TYPE_CHECKING:
    from orbsieve.catalog.model import Catalog

Summary = Mapping[str, Any]

LISTED = 10
CAUTION = "Public element sets are good to kilometres, and are no basis for a manoeuvre."
SYNTHETIC = "The population is synthetic: none of these objects or approaches is real."

_CAVEATS = {
    "shared_label": "shared labels",
    "disagreement": "records that disagree",
    "companion": "ephemerides that fly with an object",
    "fleet": "doubts about primaries",
}
_STAGES = {
    "pairs": "Pairs",
    "after_occupancy": "After the occupancy filter",
    "after_path": "After the path filter",
    "after_timing": "After the timing filter",
    "candidates": "Intervals searched",
}


def counted(count: int, one: str, many: str | None = None) -> str:
    """`1 object`, `27,485 objects`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def first_few(lines: Sequence[str], kind: str) -> list[str]:
    """The first lines of what may be thousands, and a count of the rest."""
    rest = [f"and {len(lines) - LISTED:,} more {kind}"] if len(lines) > LISTED else []
    return [*lines[:LISTED], *rest]


def reading_warnings(catalog: Catalog) -> list[str]:
    skipped = [f"skipped {fault}" for fault in catalog.rejected]
    caveats = dict.fromkeys(line for each in catalog.ephemerides for line in each.warnings)
    return [
        *first_few(skipped, "bad records; `orbsieve info --all` lists them"),
        *first_few(list(catalog.warnings), "files that are not UTF-8"),
        *first_few(list(caveats), "warnings about ephemerides"),
        *caveat_warnings(catalog),
    ]


def caveat_warnings(catalog: Catalog) -> list[str]:
    """Each kind is cut short on its own, so that a common one cannot hide a grave one."""
    return [
        line
        for kind, many in _CAVEATS.items()
        for line in first_few(
            [caveat.text for caveat in catalog.caveats if caveat.kind == kind],
            f"{many}, which --summary lists under `caveats`",
        )
    ]


def ending_line(row: Mapping[str, Any]) -> str:
    return f"{object_name(row['id'], row['name'])} ends at {to_second(row['time'])}: {row['cause']}"


def gap_line(row: Mapping[str, Any]) -> str:
    name = object_name(row["id"], row["name"])
    return f"{name} is not covered from {to_second(row['from'])} to {to_second(row['to'])}"


def unjudged_primaries(summary: Summary) -> str | None:
    """Why a quiet result does not clear the fleet, if it does not."""
    primaries, end = set(summary["settings"].get("primaries") or ()), summary["settings"]["end"]
    lacking = [
        *(row for row in summary["ended"] if row["time"] < end),
        *summary["uncovered"],
        *summary.get("unjudged", ()),
    ]
    if count := len(primaries.intersection(row["id"] for row in lacking)):
        return f"{counted(count, 'primary', 'primaries')} could not be judged throughout the window"
    return None


def fleet_name(names: Sequence[str]) -> str:
    """From `object_name`s: `A`, `A and B`, `80 primaries (IRIDIUM)`, or `80 primaries`."""
    if len(names) <= 2:
        return " and ".join(names)
    words = [re.findall(r"[^\W_]+", re.sub(r"^\d+ ?", "", name)) for name in names]
    shared = takewhile(lambda column: len(set(column)) == 1, zip(*words, strict=False))
    family = " ".join(column[0] for column in shared)
    return f"{len(names):,} primaries" + f" ({family})" * bool(family)


def reach(settings: Summary) -> str:
    """What counted as a conjunction."""
    if limit := settings.get("screen_pc"):
        return f"for a Pc of {limit:.1e} or more"
    volume = settings.get("volume") or f"{settings['threshold_km']:g} km"
    return f"within {'a ' * volume.startswith(('box', 'ellipsoid'))}{volume}"


def funnel_stages(summary: Summary) -> list[tuple[str, int]]:
    """Each stage's name and count, down to the conjunctions found.

    The summary counts a pair in every slice, and for each of its arcs. Here it counts once, and
    the filters leave their average share.
    """
    funnel = dict(summary["funnel"])
    if funnel.get("pairs"):
        scale = _distinct_pairs(summary) / funnel["pairs"]
        of_pairs = [key for key in funnel if key == "pairs" or key.startswith("after_")]
        funnel |= {key: math.ceil(round(funnel[key] * scale, 3)) for key in of_pairs}
    stages = [(_STAGES.get(key, label(key)), count) for key, count in funnel.items()]
    return [*stages, ("Conjunctions", summary["events_found"])]


def funnel_note(summary: Summary) -> str:
    note = "each pair counts once"
    return note if summary["slices"] == 1 else f"{note}; the filters' figures are daily averages"


def _distinct_pairs(summary: Summary) -> int:
    settings, count = summary["settings"], summary["objects"]
    fleet = len(settings["primaries"]) if settings.get("primaries") else count
    within = 0 if settings.get("exclude_fleet") else math.comb(fleet, 2)
    return int(fleet * (count - fleet) + within)


def cut_note(summary: Summary) -> str | None:
    """What to say if cut-offs have left only some of the conjunctions."""
    if summary["events"] == summary["events_found"]:
        return None
    found = counted(summary["events_found"], "conjunction")
    cut = "The cut-offs" + " and --merge-docked" * bool(summary["settings"].get("merge_docked"))
    return f"{cut} keep {summary['events']:,} of the {found} found."


def label(key: str) -> str:
    """`max_miss_km` as `Max miss (km)`."""
    *words, last = key.split("_")
    return " ".join([*words, f"({last})" if last in ("km", "m") else last]).capitalize()


def short_time(instant: str | datetime) -> str:
    """An ISO time without a fraction that is zero."""
    return (instant if isinstance(instant, str) else iso(instant)).replace(".000000Z", "Z")


def minute(instant: str | datetime) -> str:
    """`2025-04-16 12:00`."""
    return short_time(instant)[: len("2025-04-16T00:00")].replace("T", " ")


def to_second(stamp: str) -> str:
    return stamp[: len("2025-04-16T00:00:00")] + "Z"
