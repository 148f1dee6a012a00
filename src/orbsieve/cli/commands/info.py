"""`orbsieve info`: what was read, and what was not."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from orbsieve.api.arguments import check_start
from orbsieve.cli import options
from orbsieve.cli.terminal import counted, print_table, say, short_time, warn
from orbsieve.support.errors import InputError

LISTED = 10
LISTED_REJECTS = 100


def command(
    catalogs: options.Catalogs,
    start: options.Start = None,
    everything: Annotated[bool, typer.Option("--all", help="Do not shorten long lists.")] = False,
    summary: options.Summary = None,
    strict: options.Strict = False,
) -> None:
    """Show what files hold: orbits by regime, epochs, stale and rejected records."""
    from orbsieve.catalog.read import read_catalog
    from orbsieve.catalog.survey import survey
    from orbsieve.output.tables import check_outputs, write_json

    check_outputs(summary, inputs=catalogs)
    catalog = read_catalog(*catalogs, strict=strict)
    for warning in catalog.warnings:
        warn(warning)
    found = survey(catalog, check_start(start) if start else catalog.default_start())
    if summary:
        write_json(found, summary)
    limit = None if everything else LISTED
    _print_contents(found, limit)
    _print_ages(found, limit)
    _print_rejects(catalog.rejected, None if everything else LISTED_REJECTS)


def _print_contents(found: dict[str, Any], limit: int | None) -> None:
    from orbsieve.catalog.survey import REGIMES

    sets = counted(found["element_sets"], "element set")
    ephemerides = counted(len(found["ephemerides"]), "ephemeris", "ephemerides")
    say(f"{counted(found['objects'], 'object')}: {sets}, {ephemerides}")
    if found["set_aside"]:
        say(f"{found['set_aside']:,} more set aside for a newer set or an ephemeris")
    _section(
        ("objects", "source"),
        [(f"{n:,}", name) for name, n in found["sources"].items()],
        "><",
        limit,
    )
    regimes = [(f"{n:,}", name, REGIMES[name]) for name, n in found["regimes"].items() if n]
    _section(("objects", "regime", ""), regimes, "><<")
    spans = [
        (e["id"], e["name"], e["segments"], short_time(e["from"]), short_time(e["to"]))
        for e in found["ephemerides"]
    ]
    _section(("id", "ephemeris", "segments", "from", "to"), spans, "><><<", limit)
    for ephemeris in found["ephemerides"][:limit]:
        for warning in ephemeris["warnings"]:
            warn(warning)


def _print_ages(found: dict[str, Any], limit: int | None) -> None:
    from orbsieve.catalog.model import STALE_DAYS

    if not found["epochs"]:
        return
    _section(
        ("", "epoch"), [(name, short_time(epoch)) for name, epoch in found["epochs"].items()], "<<"
    )
    start = short_time(found["start"])
    for kind, side in (("stale", "before"), ("ahead", "after")):
        if found[kind] or kind == "stale":
            say()
            say(f"{len(found[kind]):,} {kind}: more than {STALE_DAYS} days {side} {start}")
        rows = [(row["id"], row["name"], f"{abs(row['age_days']):,.1f}") for row in found[kind]]
        _section(("id", "name", "days"), rows, "><>", limit)


def _print_rejects(rejected: Sequence[InputError], limit: int | None) -> None:
    say()
    say(f"{len(rejected):,} rejected")
    for fault in rejected[:limit]:
        say(f"  {fault}")
    _print_rest(len(rejected), limit)


def _section(
    headings: Sequence[str], rows: Sequence[Sequence[object]], align: str, limit: int | None = None
) -> None:
    if rows:
        say()
        print_table(headings, rows[:limit], align)
        _print_rest(len(rows), limit)


def _print_rest(count: int, limit: int | None) -> None:
    if limit and count > limit:
        say(f"  and {count - limit:,} more; --all lists them")
