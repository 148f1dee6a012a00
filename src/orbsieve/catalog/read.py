"""From whatever the user has to one catalogue."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import groupby
from numbers import Integral
from os import PathLike
from typing import IO, NamedTuple, Protocol, TypeAlias, cast

import numpy as np
import polars as pl

from orbsieve.catalog.elements import objects
from orbsieve.catalog.elements.tle import holds_tle
from orbsieve.catalog.ephemerides.label import Label, UnreadEphemeris, glimpse_label
from orbsieve.catalog.formats import read_any, seems_ephemeris
from orbsieve.catalog.merge import merge, records_of
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.records import Batch
from orbsieve.support.archives import Advance, Document, documents_at, documents_in
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.ordered import in_order
from orbsieve.support.progress import Progress, silent
from orbsieve.support.spool import Spool
from orbsieve.support.text import MAX_BYTES, code_page_warning, decode

TASK = "Reading files"
IN_MEMORY_BYTES = 2**25  # of states and covariances, as in 35 Starlink files; the rest are spooled

_HEAD_BYTES = 4096
_KEPT_HEAP_BYTES = 2**24


class Satrec(Protocol):
    """An element set of the `sgp4` package."""

    @property
    def no_kozai(self) -> float: ...


class PandasFrame(Protocol):
    """A data frame of pandas, which need not be installed."""

    @property
    def iloc(self) -> object: ...


Source: TypeAlias = (
    str
    | bytes
    | PathLike[str]
    | IO[str]
    | IO[bytes]
    | Catalog
    | pl.DataFrame
    | pl.LazyFrame
    | PandasFrame
    | Satrec
    | Mapping[str, object]
    | Iterable["Source"]
)
"""Whatever `read_catalog` takes."""


class _Part(NamedTuple):
    """A file of one source, or what has been read of it."""

    source: tuple[int, str]  # its place among the sources, and its name
    content: Document | Batch


def read_catalog(
    *sources: Source, strict: bool = False, threads: int | None = None, progress: Progress = silent
) -> Catalog:
    """Read element sets and ephemerides, in any mix, into one catalogue.

    Formats are told by content: TLE, OMM, OEM, OCM, Modified ITC, the Space Force's NASA and UTC
    formats, and STK's `.e`.

    Args:
        *sources: Each is a file, a pattern such as `*.oem`, a folder, a gzip, zip or tar archive,
            or `-` for standard input; an open file, bytes or lines of text; a Polars or pandas
            data frame; an `sgp4` `Satrec`; a mapping of OMM keywords; a `Catalog`; or a list of
            any of these.
        strict: Stop at a bad record, at a bad file in a folder or an archive, or at a bad
            ephemeris among more good ones. Otherwise it is left out and listed in
            `Catalog.rejected`. Stop also at a label that objects share.
        threads: How many files are read at a time. By default, one for each core.
        progress: Called with a task's name, the steps done and the steps in all.

    Returns:
        Every object that was read, with all its records.

    Raises:
        InputError: A source yields no object at all, or `strict` meets a fault.
        OptionError: No source is given, or something that is none.

    Example:
        >>> _ = orbsieve.write_ephemeris(orbsieve.synthetic_catalog(3), 2, "plan.oem", days=1)
        >>> catalog = orbsieve.read_catalog(orbsieve.synthetic_catalog(3), "plan.oem")
        >>> len(catalog), [plan.id for plan in catalog.ephemerides]
        (3, [2])
    """
    if threads is not None and not (isinstance(threads, Integral) and threads > 0):
        raise OptionError(f"threads must be a whole number from 1, not {threads!r}")
    batches = _read_parts(_parts(list(_flatten(sources)), progress), strict, threads)
    if not batches:
        raise OptionError("no catalogue was given")
    return merge(batches, strict=strict)


def read_documents(
    documents: Iterable[Document], source: str, strict: bool, threads: int | None = None
) -> list[Batch]:
    """The content of the files of one source."""
    return _read_parts(_parts_of((0, source), documents), strict, threads)


def reading_progress(progress: Progress, done: int = 0, total: int = 1) -> Advance:
    """Reports, in percent, how far the source after `done` of `total` has been read."""
    begun = total > 1

    def advance(share: float) -> None:
        nonlocal begun
        if begun := begun or share < 1:  # a single file is read before there is anything to tell
            progress(TASK, int(100 * (done + share) / total), 100)

    return advance


def _read_parts(parts: Iterable[_Part], strict: bool, threads: int | None) -> list[Batch]:
    # Once glibc has freed a block this large, it keeps the memory of one file for the next.
    np.empty(_KEPT_HEAP_BYTES, np.uint8)
    read = in_order(partial(_read_part, Spool(IN_MEMORY_BYTES), strict), parts, threads)
    batches: list[Batch] = []
    unread: list[InputError] = []  # of the files that were named, as by a shell's `*`
    for (_, name), pairs in groupby(read, lambda pair: pair[0]):
        run = list(_stopping((batch for _, batch in pairs), strict and bool(name)))
        fault = run[0].rejected[0] if len(run) == 1 == len(run[0].rejected) else None
        if isinstance(fault, UnreadEphemeris) and not _has_objects(run[0]):
            unread.append(fault.fault)
        elif name:  # a catalogue has been through this
            _check_has_objects(run, name)
        batches += run
    if unread and len(unread) >= sum(bool(batch.ephemerides) for batch in batches):
        raise unread[0]
    return batches


def _parts(sources: list[object], progress: Progress) -> Iterator[_Part]:
    done = 0
    for kind, group in groupby(sources, _kind):
        run = list(group)
        if kind == "Satrec":
            yield _Part((done, kind), objects.read_satrecs(run))
        elif kind:
            yield _Part((done, kind), objects.read_mappings(cast(list[Mapping[str, object]], run)))
        else:
            for place, source in enumerate(run, done):
                yield from _open(source, place, reading_progress(progress, place, len(sources)))
        done += len(run)


def _parts_of(source: tuple[int, str], documents: Iterable[Document]) -> Iterator[_Part]:
    """At least one, so that a source without files is not passed over."""
    is_empty = True
    for document in documents:
        is_empty = False
        yield _Part(source, document)
    if is_empty:
        yield _Part(source, Batch())


def _flatten(sources: Iterable[object]) -> Iterator[object]:
    for source in sources:
        is_one = isinstance(source, str | bytes | Mapping) or hasattr(source, "read")
        if isinstance(source, Iterable) and not is_one and not objects.is_frame(source):
            items = list(source)
            is_text = items and all(isinstance(item, str) for item in items)
            if is_text and any(holds_tle(item) for item in items):
                yield "\n".join(item.rstrip("\r\n") for item in items) + "\n"
            else:
                yield from _flatten(items)
        else:
            yield source


def _kind(source: object) -> str:
    """The name of a kind of source of which a run is read as one."""
    if objects.is_satrec(source):
        return "Satrec"
    return "OMM mapping" if isinstance(source, Mapping) else ""


def _open(source: object, place: int, advance: Advance) -> Iterable[_Part]:
    if isinstance(source, Catalog):
        return [_Part((place, ""), records_of(source))]
    if objects.is_frame(source):
        return [_Part((place, "data frame"), objects.read_frame(source))]
    if isinstance(source, PathLike) or (isinstance(source, str) and _is_path(source)):
        return _parts_of((place, str(source)), documents_at(source, advance))
    name = str(getattr(source, "name", "text"))
    content = source.read(MAX_BYTES + 1) if hasattr(source, "read") else source
    if isinstance(content, str):
        content = content.encode(errors="replace")
    if not isinstance(content, bytes):
        raise OptionError(
            f"cannot read a catalogue from {type(source).__name__}; "
            "give paths, text, data frames or Satrec objects"
        )
    return _parts_of((place, name), documents_in(content, name))


def _is_path(text: str) -> bool:
    return "\n" not in text and not text.startswith(('[{"', '{"', "<"))


def _read_part(spool: Spool, strict: bool, part: _Part) -> tuple[tuple[int, str], Batch]:
    document = part.content
    if isinstance(document, Batch):
        return part.source, document
    try:
        batch = _read_document(document)
    except InputError as error:
        fault = _skipped(document, error)
        if strict or not (document.is_member or isinstance(fault, UnreadEphemeris)):
            raise
        return part.source, Batch(rejected=[fault])
    return part.source, batch._replace(ephemerides=[e.kept_in(spool) for e in batch.ephemerides])


def _read_document(document: Document) -> Batch:
    if isinstance(document.content, InputError):
        raise document.content
    text = decode(document.content, document.name)
    batch = read_any(text, document.name)
    if not (_has_objects(batch) or batch.rejected):
        raise InputError("holds no element sets", document.name)
    warning = code_page_warning(document.content, text, document.name)
    return batch._replace(warnings=[*batch.warnings, warning]) if warning else batch


def _skipped(document: Document, fault: InputError) -> InputError:
    """The fault, without the file that its traceback holds, and with its object if known."""
    head = document.content[:_HEAD_BYTES] if isinstance(document.content, bytes) else b""
    text = head.decode(errors="replace")
    label, plain = (
        glimpse_label(text, document.name),
        type(fault)(fault.cause, fault.source, fault.line),
    )
    is_ephemeris = label != Label() or seems_ephemeris(text, document.name)
    return UnreadEphemeris.of(plain, label) if is_ephemeris else plain


def _has_objects(batch: Batch) -> bool:
    return bool(len(batch.elements) or batch.ephemerides)


def _stopping(batches: Iterable[Batch], strict: bool) -> Iterator[Batch]:
    for batch in batches:
        if strict and batch.rejected:
            raise batch.rejected[0]
        yield batch


def _check_has_objects(batches: list[Batch], source: str) -> None:
    if any(map(_has_objects, batches)):
        return
    faults = [
        fault.fault if isinstance(fault, UnreadEphemeris) else fault
        for batch in batches
        for fault in batch.rejected
    ]
    if len(faults) > 1:
        cause = f"{faults[0].cause} (the first of {len(faults):,} faults; nothing could be read)"
        raise InputError(cause, faults[0].source, faults[0].line)
    raise faults[0] if faults else InputError("holds no element sets", source)
