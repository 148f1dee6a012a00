"""From whatever the user has to one catalogue."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from os import PathLike
from typing import Any

from orbsieve.catalog.elements import objects
from orbsieve.catalog.elements.tle import holds_tle
from orbsieve.catalog.formats import read_any
from orbsieve.catalog.merge import merge
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.records import Batch
from orbsieve.support.archives import Document, documents_at, documents_in
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.text import MAX_BYTES, code_page_is_guessed, decode


def read_catalog(*sources: Any, strict: bool = False) -> Catalog:
    """Read element sets and ephemerides, in any mix, into one catalogue.

    A source is a file, a folder, a gzip, zip or tar archive, or `-` for standard input, holding
    TLE, OMM, OEM or OCM; an open file, bytes or lines of text; a Polars or pandas data frame; an
    `sgp4` `Satrec`; a mapping of OMM keywords; a `Catalog`; or a list of any of these.

    Of an object's element sets the newest counts, and an ephemeris replaces them all. A bad
    record is left out and listed in `Catalog.rejected`, or raised as an `InputError` if `strict`.
    A source that yields no object at all is always an error.
    """
    batches: list[Batch] = []
    for kind, run in groupby(_flatten(sources), _kind):
        if kind == "satrec":
            batches += _checked([objects.read_satrecs(list(run))], "Satrec", strict)
        elif kind == "mapping":
            batches += _checked([objects.read_mappings(list(run))], "OMM mapping", strict)
        else:
            for source in run:
                batches += _read_source(source, strict)
    if not batches:
        raise OptionError("no catalogue was given")
    return merge(batches)


def read_documents(documents: Iterable[Document], source: str, strict: bool) -> list[Batch]:
    """The content of the files of one source."""
    return _checked(map(_read_document, documents), source, strict)


def _flatten(sources: Iterable[Any]) -> Iterator[Any]:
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
    return (
        "satrec" if objects.is_satrec(source) else "mapping" if isinstance(source, Mapping) else ""
    )


def _read_source(source: Any, strict: bool) -> list[Batch]:
    if isinstance(source, Catalog):
        return [Batch(source.elements, source.ephemerides, source.rejected, source.warnings)]
    if objects.is_frame(source):
        return _checked([objects.read_frame(source)], "data frame", strict)
    if _is_path(source):
        return read_documents(documents_at(source), str(source), strict)
    name = str(getattr(source, "name", "text"))
    content = source.read(MAX_BYTES + 1) if hasattr(source, "read") else source
    if isinstance(content, str):
        content = content.encode(errors="replace")
    if not isinstance(content, bytes):
        raise OptionError(
            f"cannot read a catalogue from {type(source).__name__}; "
            "give paths, text, data frames or Satrec objects"
        )
    return read_documents(documents_in(content, name), name, strict)


def _is_path(source: object) -> bool:
    if isinstance(source, str):
        return "\n" not in source and not source.startswith(('[{"', '{"', "<"))
    return isinstance(source, PathLike)


def _read_document(document: Document) -> Batch:
    try:
        if isinstance(document.content, InputError):
            raise document.content
        text = decode(document.content, document.name)
        batch = read_any(text, document.name)
        if not (_has_objects(batch) or batch.rejected):
            raise InputError("holds no element sets", document.name)
    except InputError as error:
        if not document.is_member:
            raise
        return Batch(rejected=[error])
    if not text.isascii() and code_page_is_guessed(document.content, document.name):
        return batch._replace(warnings=[_code_page_warning(text, document.name)])
    return batch


def _code_page_warning(text: str, source: str) -> str:
    line = next(number for number, line in enumerate(text.split("\n"), 1) if not line.isascii())
    return (
        f"{source}, line {line}: not UTF-8, and read as Windows-1252; "
        "if names come out wrong, save the file as UTF-8"
    )


def _has_objects(batch: Batch) -> bool:
    return bool(len(batch.elements) or batch.ephemerides)


def _checked(batches: Iterable[Batch], source: str, strict: bool) -> list[Batch]:
    """The batches of one source, unless a fault must stop the reading."""
    kept = []
    for batch in batches:
        if strict and batch.rejected:
            raise batch.rejected[0]
        kept.append(batch)
    if any(map(_has_objects, kept)):
        return kept
    faults = [fault for batch in kept for fault in batch.rejected]
    if len(faults) > 1:
        cause = f"{faults[0].cause} (the first of {len(faults):,} faults; nothing could be read)"
        raise InputError(cause, faults[0].source, faults[0].line)
    raise faults[0] if faults else InputError("holds no element sets", source)
