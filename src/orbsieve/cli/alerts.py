"""`--fail-on`: exit codes for cron jobs and alerts."""

from collections.abc import Mapping

import typer

from orbsieve.cli.terminal import note
from orbsieve.output.summary_text import counted
from orbsieve.risk.levels import Level, reaching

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
