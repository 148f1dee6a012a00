"""`orbsieve info`: what was read, and what was not."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from orbsieve.cli import options
from orbsieve.cli.options.records import AsOf, Links
from orbsieve.cli.terminal import counted, print_table, say, short_time, warn
from orbsieve.output.summary_text import to_second
from orbsieve.support.errors import InputError

LISTED = 10
LISTED_REJECTS = 100


def command(
    catalogs: options.Catalogs,
    start: options.Start = None,
    everything: Annotated[bool, typer.Option("--all", help="Do not shorten long lists.")] = False,
    summary: options.Summary = None,
    strict: options.Strict = False,
    as_of: AsOf = None,
    link: Links = None,
) -> None:
    """Show what files hold: orbits by regime, epochs, which record counts when, and faults."""
    from orbsieve.api.info import catalog_info
    from orbsieve.output.tables import check_outputs, write_json

    check_outputs(summary, inputs=catalogs)
    found = catalog_info(catalogs, start, strict=strict, as_of=as_of, links=link)
    all_caveats = [caveat["text"] for caveat in found["caveats"]]
    for warning in [*found["warnings"], *(all_caveats if everything else [])]:
        warn(warning)
    if summary:
        write_json(found, summary)
    limit = None if everything else LISTED
    _print_contents(found, limit)
    _print_records(found["records"], limit)
    _print_ages(found, limit)
    rejected = [InputError(**fault) for fault in found["rejected"]]
    _print_rejects(rejected, None if everything else LISTED_REJECTS)


def _print_contents(found: dict[str, Any], limit: int | None) -> None:
    from orbsieve.catalog.survey import REGIMES

    sets = counted(found["element_sets"], "element set")
    ephemerides = counted(len(found["ephemerides"]), "ephemeris", "ephemerides")
    say(f"{counted(found['objects'], 'object')}: {sets}, {ephemerides}")
    if found["set_aside"]:
        say(f"{found['set_aside']:,} more set aside, or used at other times than the newest")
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


def _print_records(records: Sequence[dict[str, Any]], limit: int | None) -> None:
    """Of the objects that have several."""

    def time(stamp: str | None) -> str:
        return to_second(stamp) if stamp else ""

    rows = [
        (
            r["id"],
            r["name"],
            time(r["from"]),
            time(r["to"]),
            r["kind"],
            time(r["epoch"]),
            r["source"],
        )
        for r in records
    ]
    _section(("id", "name", "from", "to", "uses the", "of", "in"), rows, "><<<<<<", limit)


def _print_ages(found: dict[str, Any], limit: int | None) -> None:
    from orbsieve.catalog.history.ages import STALE_DAYS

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
