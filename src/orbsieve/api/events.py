"""`tracked_events` and `prune_events`: what an event store knows, and how it forgets."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from os import PathLike
from pathlib import Path

import polars as pl

from orbsieve.api.arguments import Duration, Instant, check_number, check_start, in_units
from orbsieve.catalog.select import Selectors
from orbsieve.operations.tracking import pruning, query
from orbsieve.output.report.trends import Trends
from orbsieve.output.summary_text import counted, first_few, short_time
from orbsieve.output.tables import check_outputs, write_table
from orbsieve.risk.levels import Levels, LevelsOption
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import issue_warnings, log
from orbsieve.support.times import DAY_S, DAY_US, from_us, to_us

STALE = timedelta(days=3)
MAX_KEPT_DAYS = 36_500


@dataclass(frozen=True, eq=False, repr=False)
class TrackedEvents:
    """Events as a store has followed them.

    Attributes:
        events: A row for each event in order of time, with its latest values and its `status`.
        updates: A row for each update, by `event` and then oldest first.
        now: The time from which events lie ahead: `since`, or else the latest from which a
            screening or a CDM looked ahead. None if the store has no such time.
        warnings: The caveats, which were also issued as Python warnings.

    Example:
        >>> _ = orbsieve.screen(orbsieve.synthetic_catalog(2000), days=1, track="events.db")
        >>> tracked = orbsieve.tracked_events("events.db")
        >>> tracked.write("events.csv")
        >>> tracked.write_report("events.html")
        >>> len(tracked.ahead) == len(tracked.events)
        True
    """

    events: pl.DataFrame
    updates: pl.DataFrame
    now: datetime | None
    warnings: tuple[str, ...] = ()
    _store: Path = Path()
    _levels: Levels = field(default_factory=Levels)
    _names: tuple[str, ...] = ()  # of the primaries that were asked for
    _doubt: str | None = None  # why the store could not clear them, even if it had no event
    _screen_pc: float | None = None  # the highest limit among their latest screenings

    @property
    def ahead(self) -> pl.DataFrame:
        """The rows of `events` that are not over by `now`."""
        return self.events.filter(pl.col("over") >= self.now) if self.now else self.events

    def __repr__(self) -> str:
        return f"<TrackedEvents: {counted(len(self.events), 'event')}, {len(self.ahead):,} ahead>"

    def write(self, path: str | PathLike[str]) -> None:
        """The events as CSV, Parquet or JSON, by the path's suffix."""
        check_outputs(Path(path), inputs=[self._store])
        write_table(self.events, Path(path))

    def write_report(self, path: str | PathLike[str]) -> None:
        """One HTML page that works offline, with each event's trend."""
        from orbsieve.output.report.overview import describe_store
        from orbsieve.output.report.write import write_tracked_report

        check_outputs(Path(path), inputs=[self._store])
        about = describe_store(self._store.name, self._names, self.now, self.warnings, self._doubt)
        write_tracked_report(self._trends(), Path(path), about, self._levels)

    def _trends(self) -> Trends:
        return Trends(self.events, self.updates)


def tracked_events(
    store: str | PathLike[str],
    primaries: Selectors | None = None,
    *,
    since: Instant | None = None,
    ahead: bool = False,
    exclude_slow: bool = False,
    levels: LevelsOption | None = None,
) -> TrackedEvents:
    """Read the events that `screen(track=...)` and `assess_cdms(track=...)` have stored.

    Args:
        store: The store's file.
        primaries: Only the events of these objects: ids, names, patterns or files.
        since: Only the events that are not over by this time, such as "now".
        ahead: Only those that are not over by the store's own present, which is far quicker
            than reading a long history.
        exclude_slow: Leave out the events whose `kind` is "slow".
        levels: The probabilities from which an event is red and yellow; 1e-4 and 1e-7 by default.

    Returns:
        The events with their statuses, and their updates.

    Raises:
        InputError: The file is no event store, is damaged, or is of a newer version.
        OptionError: An argument makes no sense, or the store has never seen a primary.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(2000)
        >>> result = orbsieve.screen(catalog, days=1, track="events.db")
        >>> events = orbsieve.tracked_events("events.db").events
        >>> len(events) == len(result.events), set(events["status"])
        (True, {'new'})
    """
    store, limits = _store_path(store), Levels.of(levels)
    since = None if since is None else check_start(since, "since")
    contents = query.contents(store)
    now = since or (None if contents.now_us is None else from_us(contents.now_us))
    chosen = None if primaries is None else query.choose(store, primaries)
    held = counted(contents.screenings, "screening"), counted(contents.messages, "CDM")
    log.info(f"{store} holds {held[0]} and {held[1]}.")
    doubts = list(_doubts(contents, chosen, since))
    identities = chosen.identities if chosen else None
    unjudged, lapsed, screen_pc = query.outlook(store, identities, now) if now else (0, 0, None)
    if unjudged:
        who = counted(unjudged, "primary", "primaries")
        doubts.append(f"{who} could not be judged throughout the latest screening's window")
    if now and lapsed:
        who = counted(lapsed, "primary", "primaries")
        doubts.append(f"no screening of {who} reaches beyond {short_time(now)}")
    warnings = (*doubts, *(() if since else _staleness(now)))
    first = now if ahead else since
    tables = query.read_events(store, identities, first, limits, exclude_slow)
    issue_warnings(warnings)
    names = tuple(chosen.names) if chosen else ()
    doubt = next(iter(doubts), None)
    return TrackedEvents(*tables, now, warnings, store, limits, names, doubt, screen_pc)


def prune_events(store: str | PathLike[str], before: Instant | Duration) -> int:
    """Delete old events from a store, with all their updates. The others are not affected.

    Args:
        store: The store's file.
        before: Events that were over by this time go. A number of days or a `timedelta` counts
            back from the store's own present.

    Returns:
        The number of events that were deleted.

    Raises:
        InputError: The file is no event store, is damaged, or is of a newer version.
        OptionError: `before` is no time or duration, or is later than the store's present.

    Example:
        >>> _ = orbsieve.screen(orbsieve.synthetic_catalog(2000), days=1, track="events.db")
        >>> orbsieve.prune_events("events.db", 30)
        0
    """
    store = _store_path(store)
    now_us = query.contents(store).now_us or 0
    if isinstance(before, int | float | timedelta) or "timedelta" in type(before).__name__:
        days = in_units(before, DAY_S)  # type: ignore[arg-type]
        before_us = now_us - round(
            check_number("the days to keep", days, MAX_KEPT_DAYS, zero=True) * DAY_US
        )
    else:
        before_us = to_us(check_start(before, "before"))  # type: ignore[arg-type]
    if before_us > max(now_us, to_us(datetime.now(UTC))):
        raise OptionError(f"cannot prune up to {short_time(from_us(before_us))}: it is still ahead")
    count = pruning.prune(store, before_us)
    log.info(f"Pruned {counted(count, 'event')} from before {short_time(from_us(before_us))}.")
    return count


def _store_path(store: object) -> Path:
    if not isinstance(store, str | PathLike):
        raise OptionError(f"an event store is named by its file, not by {store!r}")
    return Path(store)


def _staleness(now: datetime | None) -> Iterator[str]:
    if now and (age := datetime.now(UTC) - now) > STALE:
        yield f"the store's newest data are {age.days:,} days old"


def _doubts(
    contents: query.Contents, chosen: query.Chosen | None, since: datetime | None
) -> Iterator[str]:
    """Each is a way in which an empty list could pass for a quiet week."""
    if not contents.screenings + contents.messages:
        yield "the store is empty, so it shows nothing about any object"
    if since and contents.screened_to_us is not None and contents.screened_to_us < to_us(since):
        yield f"the latest screening ends before {short_time(since)}"
    lines = [
        f"{name} was never a primary, so the store has only its events with those that were"
        for name in (chosen.secondaries if chosen else ())
    ]
    yield from first_few(lines, "objects that were never primaries")
