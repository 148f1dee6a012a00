"""What a store says on the terminal: the events that stand, and what has changed."""

import polars as pl

from orbsieve.api.events import TrackedEvents
from orbsieve.cli.display.event_list import SHOWN, EventList, encounters, level_line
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
    if tracked._doubt:
        say(f"But {tracked._doubt}.")
    shown = _worst_first(live).head(SHOWN)
    if len(shown):
        say()
        if len(live) > len(shown):
            say(f"The {len(shown)} riskiest:")
        listing.print(shown)
    print_changes(tracked, shown["event"], listing)
    listing.legend()


def print_changes(tracked: TrackedEvents, shown: pl.Series, listing: EventList) -> None:
    """Of those not `shown` yet, it lists what changed level, and what rests on a CDM."""
    events = encounters(tracked.ahead)
    if events.is_empty():
        return
    counts = {status: (events["status"] == status).sum() for status in STATUSES}
    say()
    say(f"Changes: {', '.join(f'{n:,} {status}' for status, n in counts.items() if n)}.")
    level, is_gone = pl.col("level"), _STATUS == "gone"
    notable = events.filter(
        ~pl.col("event").is_in(shown.implode()),
        pl.any_horizontal(
            (_STATUS == "new") & (level == "red"),
            is_gone & (level != "green"),
            ~is_gone & (level != pl.col("previous_level")),
            (_STANDING != "green") & pl.col("standing_source").str.starts_with("CDM"),
        ),
    )
    if len(notable):
        part = f" ({SHOWN_CHANGES} of {len(notable):,})" * (len(notable) > SHOWN_CHANGES)
        say(f"Also of note{part}:")
        listing.print(_worst_first(notable, "level", "previous_level").head(SHOWN_CHANGES))


def _worst_first(events: pl.DataFrame, *also: str) -> pl.DataFrame:
    worst = pl.max_horizontal(severity(pl.col(name)) for name in ("standing_level", *also))
    return events.sort(
        worst, severity(_STANDING), descending=True, nulls_last=True, maintain_order=True
    )
