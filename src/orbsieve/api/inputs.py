"""From what a call is given to its catalogue, primaries and window, with a note of each."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from os import PathLike
from typing import NamedTuple

import numpy as np

from orbsieve.api.arguments import Duration, Instant, check_days, check_start
from orbsieve.catalog.caveats import Caveat, object_name
from orbsieve.catalog.fleet.doubts import doubts
from orbsieve.catalog.fleet.files import FileReader
from orbsieve.catalog.merge import refuse_shared_labels
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import Source, read_catalog
from orbsieve.catalog.select import Primaries, Selectors
from orbsieve.output.summary_text import caveat_warnings, counted, reading_warnings, short_time
from orbsieve.support.arrays import Bools
from orbsieve.support.errors import OptionError, OrbsieveWarning
from orbsieve.support.notes import log
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import Window, to_us

Links = Mapping[str, int | str] | Iterable[str] | str
"""From a name, id or file to the object that it is; as text, `"STN=25544"`."""


class Inputs(NamedTuple):
    catalog: Catalog
    primary: Bools | None  # by index
    window: Window


def load_inputs(
    sources: Source,
    start: Instant | None,
    days: Duration,
    primaries: Selectors | None = None,
    *,
    strict: bool = False,
    as_of: Instant | None = None,
    links: Links | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Inputs:
    """Caveats are logged at once, so that nobody waits for a run that they would have stopped."""
    catalog, primary = gather(
        sources,
        primaries,
        strict=strict,
        as_of=as_of,
        links=links,
        threads=threads,
        progress=progress,
    )
    if primary is not None and catalog.caveats:  # the warnings name only the first few
        own = set(catalog.ids[primary].tolist())
        ranked = sorted(catalog.caveats, key=lambda caveat: own.isdisjoint(caveat.ids))
        catalog = replace(catalog, caveats=tuple(ranked))
    said = reading_warnings(catalog)
    _log_warnings(said)
    if catalog is not sources:  # after the selection, so that a refusal is the only line
        announce_catalog(catalog)
    window = choose_window(catalog, start, days)
    if primary is not None:
        catalog = _with_caveats(catalog, doubts(catalog, primary, window))
    catalog = with_companions(catalog, window.start)
    _log_warnings(line for line in caveat_warnings(catalog) if line not in said)
    if start is None and as_of is None and catalog.sources != ["synthetic"]:
        _warn_if_ended(window)
    return Inputs(catalog, primary, window)


def gather(
    sources: Source,
    primaries: Selectors | None = None,
    *,
    strict: bool = False,
    as_of: Instant | None = None,
    links: Links | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> tuple[Catalog, Bools | None]:
    """The objects, with the records of any file of primaries, and which of them are primaries."""
    known_at, pairs = None if as_of is None else check_start(as_of, "as_of"), _check_links(links)
    if isinstance(sources, Catalog):
        catalog = sources
    else:  # a link or a cut may settle what a strict reading would stop at
        at_once = strict and not (pairs or known_at)
        catalog = read_catalog(sources, strict=at_once, threads=threads, progress=progress)
    listed = sources if isinstance(sources, list | tuple) else [sources]
    paths = [str(each) for each in listed if isinstance(each, str | PathLike)]
    reader = FileReader([path for path in paths if "\n" not in path], threads, progress)
    chosen = None if primaries is None else Primaries.read(catalog, primaries, reader)
    catalog = chosen.added_to(catalog) if chosen else catalog
    catalog = catalog.link(pairs) if pairs else catalog
    primary = None
    if chosen:
        primary, catalog = chosen.mask(catalog), _with_caveats(catalog, chosen.caveats(catalog))
    if known_at:
        catalog, primary = _as_of(catalog, primary, known_at)
    if strict:
        if catalog.rejected:
            raise catalog.rejected[0]
        refuse_shared_labels(catalog)
    if chosen and (files := chosen.set_files):
        catalog = replace(catalog, primary_files=files)
    return catalog, primary


def with_companions(catalog: Catalog, near: datetime) -> Catalog:
    """With a hint for each ephemeris that matches no object, yet flies with one, or the reverse."""
    if not catalog.ephemerides or catalog.element_sets.is_empty():
        return catalog
    from orbsieve.trajectory import companions  # `info` may need no kernel

    finders = companions.find_companions, companions.find_usurpers
    return _with_caveats(catalog, (each for find in finders for each in find(catalog, to_us(near))))


def load_catalog(
    sources: Source,
    *,
    strict: bool = False,
    as_of: Instant | None = None,
    links: Links | None = None,
) -> Catalog:
    catalog = gather(sources, strict=strict, as_of=as_of, links=links)[0]
    _log_warnings(reading_warnings(catalog))
    return catalog


def read_announced(sources: Source, *, strict: bool = False) -> Catalog:
    catalog = load_catalog(sources, strict=strict)
    announce_catalog(catalog)
    return catalog


def announce_catalog(catalog: Catalog) -> None:
    line = f"Read {counted(len(catalog), 'object')}"
    if catalog.superseded:
        line += f", and {counted(catalog.superseded, 'further record')} of them"
    log.info(line + ".")


def choose_start(catalog: Catalog, start: Instant | None) -> datetime:
    """The start that was asked for, or else the hour in which the catalogue was current."""
    if start is not None:
        return check_start(start)
    instant = catalog.default_start()
    log.info(
        f"Starting at {short_time(instant)}, from the catalogue's epochs; --start sets another."
    )
    return instant


def choose_window(catalog: Catalog, start: Instant | None, days: Duration) -> Window:
    window = Window(choose_start(catalog, start), check_days(days))
    _log_warnings(filter(None, [catalog.age_warning(window)]))
    return window


def _check_links(links: Links | None) -> Mapping[str, int | str]:
    if links is None or isinstance(links, Mapping):
        return links or {}
    pairs = {}
    for text in [links] if isinstance(links, str) else links:
        one, _, other = (part.strip() for part in str(text).rpartition("="))
        if not (one and other):
            raise OptionError(f"write a link as NAME=NUMBER or FILE=NUMBER, not as '{text}'")
        pairs[one] = other
    return pairs


def _as_of(catalog: Catalog, primary: Bools | None, time: datetime) -> tuple[Catalog, Bools | None]:
    known = catalog.as_of(time)
    if primary is None:
        return known, None
    lost = catalog.objects.filter(primary & ~np.isin(catalog.ids, known.ids))
    cause = f"record from {short_time(time)} or before"
    if len(lost) == primary.sum():
        raise OptionError(f"no primary has a {cause}")
    caveats = (
        Caveat("fleet", (id,), f"primary {object_name(id, name)} has no {cause}, and is left out")
        for id, name in lost.select("id", "name").rows()
    )
    return _with_caveats(known, caveats), np.isin(known.ids, catalog.ids[primary])


def _warn_if_ended(window: Window) -> None:
    """A quiet result for last month's download could pass for a quiet week ahead.

    This depends on the clock, and so is in no summary.
    """
    if window.end < datetime.now(UTC):
        text = (
            f"the window has already ended (at {short_time(window.end)}), as it starts when the "
            "catalogue was current; for what is to come, fetch a new catalogue or give --start now"
        )
        log.warning(text)
        warnings.warn(text, OrbsieveWarning, stacklevel=4)


def _with_caveats(catalog: Catalog, caveats: Iterable[Caveat]) -> Catalog:
    added = tuple(caveats)
    return replace(catalog, caveats=(*catalog.caveats, *added)) if added else catalog


def _log_warnings(caveats: Iterable[str]) -> None:
    for caveat in caveats:
        log.warning(caveat)
