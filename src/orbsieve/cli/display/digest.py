"""A screening on the terminal: what was screened, the events that matter, and what changed."""

from typing import NamedTuple

import polars as pl

from orbsieve.api.screening.result import Screening
from orbsieve.cli.display.event_list import SHOWN, EventList, encounters, level_counts
from orbsieve.cli.terminal import print_table, say
from orbsieve.output import summary_text
from orbsieve.output.summary_text import Summary, counted, minute, object_name
from orbsieve.risk.levels import LEVELS, reaching
from orbsieve.risk.ranking import best_pc

SHOWN_SLOW = SHOWN_ENDINGS = 3

_ALONE = pl.col("stack").is_null() & ~pl.col("docked")
_COLUMNS = (
    *(
        "id_1",
        "id_2",
        "name_1",
        "name_2",
        "tca",
        "miss_km",
        "speed_km_s",
        "kind",
        "stack",
        "docked",
    ),
    *("pc_max", "pc", "pc_doubtful", "pc_3d", "pc_mended", "pc_total", "level", "level_basis"),
)


class Leading(NamedTuple):
    rows: pl.DataFrame  # the riskiest encounters of each kind
    counts: pl.DataFrame  # of all, by kind and level
    docked: int  # pairs


def print_digest(result: Screening, leading: Leading, verbose: bool) -> None:
    summary, listing = result.summary, EventList()
    _print_question(result)
    say()
    shown = _print_events(result, leading, listing)
    if result.tracked:
        from orbsieve.cli.display.changes import print_changes

        print_changes(result.tracked, shown["event"].drop_nulls(), listing)
    if not listing.legend():
        say()
    say(summary_text.SYNTHETIC if summary["settings"].get("synthetic") else summary_text.CAUTION)
    if verbose:
        _print_funnel(summary)
        _print_endings(summary)


def _print_question(result: Screening) -> None:
    summary, settings = result.summary, result.summary["settings"]
    who = f"all {counted(summary['objects'], 'object')} against each other"
    if (ids := settings["primaries"]) is not None:
        primaries = result._catalog.objects.filter(pl.col("id").is_in(ids)).sort("id")
        names = [object_name(*row) for row in primaries.select("id", "name").rows()]
        others = summary["objects"] - (len(ids) if settings["exclude_fleet"] else 1)
        rest = counted(others, "other object")
        if len(ids) > 1 and not settings["exclude_fleet"]:
            rest = f"all {summary['objects']:,} objects"
        who = f"{summary_text.fleet_name(names)} against {rest}"
    say(f"Screened {who},")
    window = f"from {minute(settings['start'])} to {minute(settings['end'])} UTC"
    say(f"{window}, {summary_text.reach(settings)}.")


def _print_events(result: Screening, head: Leading, listing: EventList) -> pl.DataFrame:
    """Passes and slow pairs are listed apart, so that neither crowds out the other."""
    summary, (leading, kept, docked) = result.summary, head
    found = sum(summary["levels"].values())
    if found:
        say(f"{counted(found, 'encounter')}: {level_counts(summary['levels'])}.")
    elif not summary["events_found"]:
        say("No conjunction was found.")
    else:
        left_out = "slow pairs" if summary["settings"]["exclude_slow"] else "docked objects"
        say(f"No conjunction was found, other than those of {left_out}.")
    if doubt := summary_text.unjudged_primaries(summary):
        say(f"But {doubt}.")
    if cut := summary_text.cut_note(summary):
        by_level = dict(kept.group_by("level").agg(pl.sum("len")).rows())
        hidden = {level: summary["levels"][level] - by_level.get(level, 0) for level in LEVELS}
        grave = [f"{hidden[level]:,} {level}" for level in reaching("yellow") if hidden[level] > 0]
        say(cut + f" They leave out {' and '.join(grave)}." * bool(grave))

    leading, room, shown = _with_statuses(leading, result), SHOWN, []
    for kind, what in (("pass", "passes"), ("slow", "slow encounters (in formation or drifting)")):
        shown.append(rows := leading.filter(kind=kind).head(max(room, SHOWN_SLOW)))
        room -= len(rows)
        count = kept.filter(kind=kind)["len"].sum()
        if len(rows):
            say()
            if count > len(rows):
                say(f"The {len(rows)} riskiest of {count:,} {what}:")
            elif kind == "slow":
                say(f"{what.capitalize()}:")
            listing.print(rows)
    if docked:
        say()
        say(f"Not counted: {counted(docked, 'pair')} of objects docked to each other.")
    return pl.concat(shown)


def leading_rows(result: Screening) -> Leading:
    """In one pass, which keeps of each batch only the rows that could be shown."""
    pc, parts, tallies = best_pc(_COLUMNS).fill_null(0), [], []
    for rows in result._table.unsorted(_COLUMNS):
        tallies.append(
            rows.select("kind", "level")
            .filter(rows.select(_ALONE).to_series())
            .group_by("kind", "level")
            .len()
        )
        kinds = (_ALONE & (pl.col("kind") == kind) for kind in ("pass", "slow"))
        is_high = (own & (pc >= pc.filter(own).top_k(SHOWN).min()) for own in kinds)
        parts.append(rows.filter(pl.any_horizontal(~_ALONE, *is_high)))
    few = pl.concat(parts)
    of_stacks = few.filter(~_ALONE)
    counts = pl.concat([*tallies, encounters(of_stacks).group_by("kind", "level").len()])
    leading = encounters(few.sort("tca", "id_1", "id_2"))
    return Leading(leading, counts, of_stacks.filter("docked").select("id_1", "id_2").n_unique())


def _with_statuses(events: pl.DataFrame, result: Screening) -> pl.DataFrame:
    """Of the events of which this screening is the latest update."""
    if not result.tracked:
        return events.with_columns(event=None)
    same = ["tca", "miss_km"]
    known = result.tracked.events.select(*same, "event", "status", "^(previous|standing)_.*$")
    known = known.join(encounters(result.tracked.events), "event", "semi")
    return events.join(known.unique(same, keep="first"), same, "left", maintain_order="left")


def _print_funnel(summary: Summary) -> None:
    say()
    say(f"Funnel ({summary_text.funnel_note(summary)}):")
    print_table(
        ("", ""), [(name, f"{n:,}") for name, n in summary_text.funnel_stages(summary)], "<>"
    )


def _print_endings(summary: Summary) -> None:
    if ended := summary["ended"]:
        say()
        say(f"SGP4 gives up on {counted(len(ended), 'object')}, screened only until then:")
        for row in sorted(ended, key=lambda row: row["time"], reverse=True)[:SHOWN_ENDINGS]:
            say(f"  {summary_text.ending_line(row)}")
        if len(ended) > SHOWN_ENDINGS:
            say(f"  and {len(ended) - SHOWN_ENDINGS:,} more, which --summary lists")
