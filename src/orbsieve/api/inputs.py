"""From what a call is given to its catalogue, primaries and window, with a note of each."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from orbsieve.api.arguments import check_days, check_start
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.catalog.select import select
from orbsieve.output.summary_text import counted, reading_warnings, short_time
from orbsieve.support.arrays import Bools
from orbsieve.support.notes import log
from orbsieve.support.times import Window


class Inputs(NamedTuple):
    catalog: Catalog
    primary: Bools | None  # by index
    window: Window


def load_inputs(
    sources: Any,
    start: str | datetime | None,
    days: float,
    primaries: Any = None,
    *,
    strict: bool = False,
) -> Inputs:
    """Caveats are logged at once, so that nobody waits for a run that they would have stopped."""
    catalog = load_catalog(sources, strict=strict)
    primary = None if primaries is None else select(catalog, primaries)
    if catalog is not sources:  # after the selection, so that a refusal is the only line
        announce_catalog(catalog)
    return Inputs(catalog, primary, choose_window(catalog, start, days))


def load_catalog(sources: Any, *, strict: bool = False) -> Catalog:
    catalog = sources if isinstance(sources, Catalog) else read_catalog(sources, strict=strict)
    if strict and catalog.rejected:
        raise catalog.rejected[0]
    _log_warnings(reading_warnings(catalog))
    return catalog


def read_announced(sources: Any, *, strict: bool = False) -> Catalog:
    catalog = load_catalog(sources, strict=strict)
    announce_catalog(catalog)
    return catalog


def announce_catalog(catalog: Catalog) -> None:
    line = f"Read {counted(len(catalog), 'object')}"
    if catalog.superseded:
        line += f"; {catalog.superseded:,} more set aside for a newer set or an ephemeris"
    log.info(line + ".")


def choose_start(catalog: Catalog, start: str | datetime | None) -> datetime:
    """The start that was asked for, or else the hour in which the catalogue was current."""
    if start is not None:
        return check_start(start)
    instant = catalog.default_start()
    log.info(
        f"Starting at {short_time(instant)}, from the catalogue's epochs; --start sets another."
    )
    return instant


def choose_window(catalog: Catalog, start: str | datetime | None, days: float) -> Window:
    window = Window(choose_start(catalog, start), check_days(days))
    _log_warnings(filter(None, [catalog.age_warning(window)]))
    return window


def _log_warnings(caveats: Iterable[str]) -> None:
    for caveat in caveats:
        log.warning(caveat)
