"""Which of a screening's caveats bear on its primaries, and on an alert."""

import re
from collections.abc import Iterable, Iterator

import polars as pl

from orbsieve.api.screening.result import Screening
from orbsieve.api.screening.summary import NO_PAIR
from orbsieve.cli.alerts import limit_above
from orbsieve.output.summary_text import Summary, counted, first_few, gap_line, unjudged_primaries
from orbsieve.risk.levels import Level, Levels

_REST = re.compile(r"and [\d,]+ more (gaps, |.*under `caveats`)")


def reason_for_doubt(summary: Summary, level: Level | None) -> str | None:
    """Why finding no event of that level would not prove that there is none."""
    settings = summary["settings"]
    if any(line.endswith(NO_PAIR) for line in summary["warnings"]):
        return NO_PAIR
    if settings["every_minimum"] and summary["slow_events"]:
        return "--every-minimum does not add up the minima of a slow encounter"
    too_high = limit_above(level, Levels(*settings["levels"]), settings["screen_pc"])
    return too_high or unjudged_primaries(summary)


def bearing_on_primaries(result: Screening, warnings: Iterable[str]) -> Iterator[str]:
    """What only concerns objects that no primary meets shrinks to one line. The rest all stays."""
    summary = result.summary
    met = result._table.scan().select(pl.col("id_2").unique()).collect(engine="streaming")
    concerned = {*summary["settings"]["primaries"], *met["id_2"]}
    about = {row["text"]: row["ids"] for row in summary["caveats"]}
    about |= {gap_line(row): [row["id"]] for row in summary["uncovered"]}
    near = [text for text, ids in about.items() if not ids or concerned.intersection(ids)]
    said = [line for line in warnings if line in near or not (line in about or _REST.match(line))]
    yield from said
    yield from first_few([line for line in near if line not in said], "that --summary lists")
    others = {id for ids in about.values() for id in ids if not concerned.intersection(ids)}
    if others:
        yield (
            f"there are gaps or doubts in {counted(len(others), 'other object')}, which could "
            "hide a conjunction; --verbose tells of them"
        )
