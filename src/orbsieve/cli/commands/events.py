"""`orbsieve events`: what an event store says now, and what has changed."""

from pathlib import Path
from typing import Annotated

import typer

from orbsieve.api.arguments import check_start
from orbsieve.cli import options, terminal
from orbsieve.cli.options import screen as shared

Store = Annotated[
    Path, typer.Argument(metavar="STORE", help="What `screen --track` or `pc --track` wrote.")
]
Primaries = Annotated[
    list[str] | None,
    typer.Option(
        "--primary",
        metavar="ID,ID|PATTERN|FILE",
        help="Only the events of these objects, named as for `screen`. May be repeated.",
    ),
]
Since = Annotated[
    str | None,
    typer.Option(
        "--since",
        metavar="TIME",
        help="Only the events from this time on, such as now. Without it the files have all, and "
        "the terminal those ahead of the newest data.",
        callback=options.checked(lambda time: check_start(time, "since")),
    ),
]
ExcludeSlow = Annotated[
    bool, typer.Option("--exclude-slow", help="Leave out formation-flying and drifting pairs.")
]
Prune = Annotated[
    str | None,
    typer.Option(
        "--prune",
        metavar="DAYS|TIME",
        help="Then delete all objects' events that were over so many days before the newest "
        "data, or by this time.",
    ),
]


def command(
    store: Store,
    primaries: Primaries = None,
    since: Since = None,
    exclude_slow: ExcludeSlow = False,
    output: options.Output = None,
    report: shared.Report = None,
    levels: shared.Levels = None,
    fail_on: shared.FailOn = None,
    prune: Prune = None,
) -> None:
    """Show the tracked events: how bad each is, and what has changed."""
    from orbsieve.api.events import prune_events, tracked_events
    from orbsieve.cli import alerts
    from orbsieve.cli.display.changes import print_tracked
    from orbsieve.cli.display.event_list import encounters
    from orbsieve.output.summary_text import counted, fleet_name
    from orbsieve.output.tables import check_outputs, check_table_path
    from orbsieve.risk.levels import Levels, count_levels

    files = list(filter(None, [output, report]))
    check_table_path(output)
    check_outputs(*files, inputs=[store, *shared.files_named({"primaries": primaries})])
    Levels.of(levels)
    keep = None if prune is None else _days_or_time(prune)
    with terminal.warnings_last():
        tracked = tracked_events(
            store, primaries, since=since, ahead=not files, exclude_slow=exclude_slow, levels=levels
        )
        if output:
            tracked.write(output)
        if report:
            tracked.write_report(report)
        with terminal.clear_of(files):
            print_tracked(tracked, f" of {fleet_name(tracked._names)}" * bool(primaries))
    if files:
        terminal.note(
            f"Wrote {counted(len(tracked.events), 'event')} to {', '.join(map(str, files))}."
        )
    elif not since:
        terminal.note("For past events too, add -o FILE, --report FILE or --since TIME.")
    if keep is not None:  # last, so that the files still have what goes
        prune_events(store, keep)
    counts = count_levels(encounters(tracked.ahead), "standing_level")
    too_high = alerts.limit_above(fail_on, tracked._levels, tracked._screen_pc)
    alerts.fail_on(fail_on, counts, tracked._doubt or too_high)


def _days_or_time(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
