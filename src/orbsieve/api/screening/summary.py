"""The record of a screening: what was asked, what was found, and what was left out."""

from collections import Counter
from functools import cache
from typing import Any, cast

import numpy as np

from orbsieve import __version__
from orbsieve.api.screening.event_table import EventTable
from orbsieve.api.screening.settings import Settings
from orbsieve.catalog.caveats import object_name
from orbsieve.catalog.history.usage import caveat_rows, input_settings, records_used
from orbsieve.catalog.model import Catalog
from orbsieve.output import summary_text
from orbsieve.output.tables import FORMAT_VERSION, VERSION_KEY, json_ready
from orbsieve.risk.assess import risk_warnings
from orbsieve.screening.job import Job
from orbsieve.support.times import iso, to_us
from orbsieve.trajectory.trajectories import Trajectories

NO_PAIR = "there was no pair to screen"


def summarise(
    catalog: Catalog,
    settings: Settings,
    job: Job,
    funnel: Counter[str],
    table: EventTable,
) -> dict[str, Any]:
    """In JSON's own types. Nothing in it depends on the machine, the threads or the clock."""
    window = job.trajectories.window
    slow = sum(int((rows["kind"] == "slow").sum()) for rows in table.unsorted(["kind"]))
    primary_ids = None if job.primary is None else np.sort(catalog.ids[job.primary])
    summary: dict[str, Any] = json_ready(
        {
            VERSION_KEY: FORMAT_VERSION,
            "orbsieve_version": __version__,
            "settings": {
                **input_settings(catalog),
                "primaries": primary_ids,
                **settings.describe(window),
            },
            "objects": len(catalog),
            "superseded": catalog.superseded,
            "events_found": table.found,
            "events": len(table),
            "slow_events": slow,
            "slices": len(window.slices),
            "funnel": funnel,
            "warnings": [],
            "rejected": [
                {"source": fault.source, "line": fault.line, "cause": fault.cause}
                for fault in catalog.rejected
            ],
            **absences(catalog, job.trajectories),
        }
    )
    summary |= {"records": records_used(catalog, window), "caveats": caveat_rows(catalog)}
    summary["unjudged"] = unjudged_rows(catalog, job)
    model = settings.assumptions.uncertainty
    summary["warnings"] = [
        *filter(None, [catalog.age_warning(window), _no_pairs_warning(job)]),
        *settings.warnings,
        *_absence_warnings(summary),
        *unjudged_warnings(summary),
        *(model.warnings(catalog, window.start_us, to_us(window.end)) if model else ()),
        *risk_warnings(table.scan(), catalog, settings.assumptions),
    ]
    return summary


def absences(catalog: Catalog, trajectories: Trajectories) -> dict[str, list[dict[str, Any]]]:
    ids, names = catalog.objects["id"], catalog.objects["name"]
    at = trajectories.window.at
    return {
        "ended": [
            {"id": ids[index], "name": names[index], "time": at(time_s), "cause": cause}
            for index, time_s, cause in trajectories.endings
        ],
        "uncovered": [
            {"id": ids[index], "name": names[index], "from": at(from_s), "to": at(to_s)}
            for index, from_s, to_s in trajectories.uncovered
        ],
    }


def _absence_warnings(summary: dict[str, Any]) -> list[str]:
    """Some debris decays in every run. A primary that ends, or any gap, could pass for safety."""
    primaries = set(summary["settings"]["primaries"] or ())
    ended = [
        f"primary {summary_text.ending_line(row)}"
        for row in summary["ended"]
        if row["id"] in primaries
    ]
    gaps = sorted(summary["uncovered"], key=lambda row: row["id"] not in primaries)
    return [
        *summary_text.first_few(ended, "primaries that end"),
        *summary_text.first_few(
            list(map(summary_text.gap_line, gaps)), "gaps, which the summary lists"
        ),
    ]


def unjudged_rows(catalog: Catalog, job: Job) -> list[dict[str, Any]]:
    if not job.open_region:
        return []
    from orbsieve.risk.probable.region import Probable
    from orbsieve.risk.probable.unjudged import unjudged

    ids, names = catalog.ids.tolist(), catalog.objects["name"].to_list()
    at = cache(lambda time_s: iso(job.trajectories.window.at(time_s)))
    return [
        {"id": ids[index], "name": names[index], "from": at(from_s), "to": at(to_s)}
        for index, from_s, to_s in unjudged(cast(Probable, job.region), job.trajectories)
    ]


def unjudged_warnings(summary: dict[str, Any]) -> list[str]:
    """Primaries are named: a quiet result for one of them could pass for safety."""
    if not (rows := summary["unjudged"]):
        return []
    limit, primaries = summary["settings"]["screen_pc"], set(summary["settings"]["primaries"] or ())
    own = [
        f"primary {object_name(row['id'], row['name'])} is too uncertain to judge from "
        f"{row['from'][:16]}Z to {row['to'][:16]}Z"
        for row in rows
        if row["id"] in primaries
    ]
    return [
        f"{len(rows):,} of {summary['objects']:,} objects are too uncertain to judge, for some or "
        f"all of the window: even a direct hit may stay below {limit:g}, "
        "so having no event does not make them safe; the summary lists them as `unjudged`",
        *summary_text.first_few(own, "such primaries"),
    ]


def _no_pairs_warning(job: Job) -> str | None:
    present = np.zeros(len(job.trajectories), dtype=bool)
    present[job.trajectories.spans["object"]] = True
    if present.sum() < 2:
        return f"fewer than two objects exist in the window, so {NO_PAIR}"
    if job.primary is not None and not job.within_fleet and not (present & ~job.primary).any():
        return f"every object is in the excluded fleet, so {NO_PAIR}"
    return None
