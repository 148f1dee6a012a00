"""A file that says which objects are meant: a list of them, or their own records."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import polars as pl

from orbsieve.catalog.ephemerides.label import Label, UnreadEphemeris
from orbsieve.catalog.fleet.lists import Member, read_fleet
from orbsieve.catalog.merge import merge
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import read_documents, reading_progress
from orbsieve.catalog.records import UnrecognisedError
from orbsieve.support.archives import documents_at
from orbsieve.support.progress import Progress, silent
from orbsieve.support.text import decode


class FleetList(NamedTuple):
    source: str
    members: list[Member]


class FleetRecords(NamedTuple):
    """Element sets and ephemerides, and the bad files among them whose objects are known."""

    source: str
    catalog: Catalog
    unread: Sequence[UnreadEphemeris] = ()


class FileReader(NamedTuple):
    """`inputs` are the paths that the catalogue has just been read from, and are not read again."""

    inputs: Sequence[str] = ()
    threads: int | None = None
    progress: Progress = silent

    def read(self, catalog: Catalog, path: Path) -> FleetList | FleetRecords:
        for given in self.inputs:
            is_same = os.path.realpath(given) == os.path.realpath(path)
            if is_same and len(own := _read_from(catalog, given)):
                return _checked(str(path), own)
        source, rest = str(path), iter(documents_at(path, reading_progress(self.progress)))
        first = list(islice(rest, 2))  # read once: it may be a pipe
        try:
            batches = read_documents(chain(first, rest), source, False, self.threads)
        except UnrecognisedError:
            if len(first) != 1 or not isinstance(first[0].content, bytes):
                raise
            return FleetList(source, read_fleet(decode(first[0].content, source), source))
        return _checked(source, merge(batches))


def _read_from(catalog: Catalog, given: str) -> Catalog:
    """The records and the faults that came from a file, a folder or an archive."""
    roots = {given, str(Path(given))}
    members = tuple(root + separator for root in roots for separator in "/\\:")

    def is_own(source: str | None) -> bool:
        return source is not None and (source in roots or source.startswith(members))

    own = Catalog.of(
        catalog.element_sets.filter(pl.col("source").is_in([*filter(is_own, catalog.sources)])),
        [part for part in catalog.ephemeris_records if is_own(part.source)],
    )
    return replace(own, rejected=tuple(f for f in catalog.rejected if is_own(f.source)))


def _checked(source: str, fleet: Catalog) -> FleetRecords:
    unread = []
    for fault in fleet.rejected:
        if not isinstance(fault, UnreadEphemeris):  # its object would be reported as safe
            raise fault
        if fault.label == Label():
            raise fault.fault
        unread.append(fault)
    return FleetRecords(source, fleet, unread)
