"""What a store says on the terminal: the events that stand, and what has changed."""

import polars as pl

from orbsieve.api.events import TrackedEvents
from orbsieve.cli.event_list import SHOWN, EventList, encounters, level_line
from orbsieve.cli.terminal import say
from orbsieve.operations.tracking.events import STATUSES
from orbsieve.output.summary_text import counted, minute
from orbsieve.risk.levels import severity

SHOWN_CHANGES = 5

_STANDING, _STATUS = pl.col("standing_level"), pl.col("status")


def print_tracked(tracked: TrackedEvents, whose: str = "") -> None:
    """The events ahead that some source holds to be worst, then the changes among the rest."""
    events, listing = encounters(tracked.ahead), EventList()
    live = events.filter(_STANDING.is_not_null())
    since = f" from {minute(tracked.now)} UTC on" if tracked.now else ""
    counts = f": {level_line(live, 'standing_level')}" if len(live) else ""
    say(f"{counted(len(live), 'event') if len(live) else 'No event'}{whose}{since}{counts}.")
    shown = _worst_first(live).head(SHOWN)
    if len(shown):
        say()
        if len(live) > len(shown):
            say(f"The {len(shown)} riskiest:")
        listing.print(shown)
    print_changes(tracked, shown["event"], listing)
    listing.legend()


def print_changes(tracked: TrackedEvents, shown: pl.Series, listing: EventList) -> None:
    """Listed are those not `shown` yet that changed level, or that a CDM holds to be worse."""
    events = encounters(tracked.ahead)
    if events.is_empty():
        return
    counts = {status: (events["status"] == status).sum() for status in STATUSES}
    say()
    say(f"Changes: {', '.join(f'{n:,} {status}' for status, n in counts.items() if n)}.")
    came_or_went = _STATUS.is_in(["new", "gone"]) & (pl.col("level") != "green")
    held = (_STANDING != "green") & pl.col("standing_source").str.starts_with("CDM")
    notable = events.filter(
        ~pl.col("event").is_in(shown.implode()),
        pl.any_horizontal(came_or_went, held, pl.col("level") != pl.col("previous_level")),
    )
    if (len(notable) and counts["new"] < len(events)) or len(notable.filter(held)):
        listing.print(_worst_first(notable, "level", "previous_level").head(SHOWN_CHANGES))
        if len(notable) > SHOWN_CHANGES:
            more = len(notable) - SHOWN_CHANGES
            say(f"  and {more:,} more of note; `orbsieve events -o FILE` writes them all")


def _worst_first(events: pl.DataFrame, *also: str) -> pl.DataFrame:
    worst = pl.max_horizontal(severity(pl.col(name)) for name in ("standing_level", *also))
    return events.sort(worst, descending=True, nulls_last=True, maintain_order=True)
