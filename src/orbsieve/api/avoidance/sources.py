"""Which of the files that `avoid` is given are messages, and which are catalogues."""

import re
from os import PathLike
from pathlib import Path
from typing import TypeGuard

from orbsieve.api.cdms import Paths
from orbsieve.catalog.read import Source
from orbsieve.support.archives import documents_at
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.files import is_stream, matching

_CDM = re.compile(rb"CDM_VERS|SAT1_X\b")
_HEAD_BYTES = 16_384


def sorted_sources(
    sources: Source, cdms: Paths | None, *, has_primary: bool
) -> tuple[Source, list[Path]]:
    """The catalogues and the messages. Without a primary, everything is taken for a message."""
    given = list(sources) if isinstance(sources, list | tuple) else [sources]
    named = [] if cdms is None else [cdms] if isinstance(cdms, str | PathLike) else list(cdms)
    messages = list(map(_message_path, named if has_primary else [*given, *named]))
    if not has_primary:
        return [], messages
    catalogs: list[Source] = []
    for source in given:
        files = matching(Path(source)) if _is_path(source) else []
        found = list(filter(_begins_with_message, files))
        messages += found
        catalogs += [file for file in files if file not in found] if found else [source]
    if not catalogs:
        raise OptionError("a primary needs a catalogue to be screened against, beside any CDMs")
    return (catalogs if len(messages) > len(named) else sources), messages


def _is_path(source: object) -> TypeGuard[str | PathLike[str]]:
    return isinstance(source, PathLike) or (isinstance(source, str) and "\n" not in source)


def _message_path(source: object) -> Path:
    if not _is_path(source):
        raise OptionError("CDMs are given by their paths, and a catalogue needs a primary")
    return Path(source)


def _begins_with_message(path: Path) -> bool:
    """A folder or an archive goes by its first file. A stream can be read only once."""
    if str(path) == "-" or is_stream(path):
        return False
    try:
        first = next(documents_at(path), None)
    except InputError:  # the catalogue's reader will say so
        return False
    return bool(first and isinstance(first[1], bytes) and _CDM.search(first[1], 0, _HEAD_BYTES))
