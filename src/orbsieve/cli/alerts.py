"""`--fail-on` and `--fail-unless-clear`: exit codes for cron jobs and alerts."""

from collections.abc import Iterable, Mapping

import typer

from orbsieve.cli.terminal import note
from orbsieve.output.summary_text import counted
from orbsieve.risk.levels import Level, Levels, reaching

REACHED = 3
UNCLEARED = 4


def fail_on(level: Level | None, counts: Mapping[str, int], doubt: str | None = None) -> None:
    """A `doubt` is a reason why finding no such event proves nothing."""
    if level is None:
        return
    if count := sum(counts[each] for each in reaching(level)):
        note(f"alert: {counted(count, 'event is', 'events are')} {' or '.join(reaching(level))}")
        raise typer.Exit(REACHED)
    if doubt:
        note(f"alert: no event is {' or '.join(reaching(level))}, but {doubt}")
        raise typer.Exit(UNCLEARED)


def limit_above(level: Level | None, levels: Levels, screen_pc: float | None) -> str | None:
    """The doubt that a screening by probability leaves, if it stops short of the level."""
    if screen_pc and screen_pc > (levels.red if level == "red" else levels.yellow):
        return f"--screen-pc {screen_pc:g} does not find all that are"
    return None


def fail_unless_clear(statuses: Iterable[str]) -> None:
    """For the answers of `avoid`."""
    from orbsieve.operations.avoidance.answers import Status

    if left := set(statuses) - {Status.BURN, Status.NOT_NEEDED}:
        note(f"alert: not every event is cleared: {', '.join(sorted(left))}")
        is_above = left & {Status.PARTIAL, Status.BEYOND_LIMITS, Status.TOO_LATE}
        raise typer.Exit(REACHED if is_above else UNCLEARED)
