"""The files inside whatever was named: a file, a folder, an archive or standard input."""

import os
import sys
from collections.abc import Callable, Iterator
from io import FileIO
from pathlib import Path

from orbsieve.support import text
from orbsieve.support.errors import InputError
from orbsieve.support.files import matching
from orbsieve.support.unpacking import (
    Allowance,
    Document,
    LimitError,
    is_archive,
    is_hidden,
    printable,
    read_head,
    unpack,
    unpack_archive,
)

__all__ = ["Advance", "Document", "documents_at", "documents_in"]

Advance = Callable[[float], None]
"""Called with the share of a path's content that has been read."""


def documents_at(
    path: str | os.PathLike[str], advance: Advance = lambda share: None
) -> Iterator[Document]:
    """Every file at `path`, unpacked one at a time, in order of name.

    `-` is standard input, and `*` and `?` match names as a shell would.
    """
    if os.fspath(path) == "-":
        yield from documents_in(_standard_input(), "standard input")
    elif not os.fspath(path):
        raise InputError("the name of a catalogue is empty")
    elif os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        yield from _members(*_walk(Path(path)), advance)
    elif (matches := matching(Path(path))) != [Path(path)]:
        for done, match in enumerate(matches):
            advance(done / len(matches))
            yield from documents_at(match)
        advance(1.0)
    else:
        yield from _named_file(Path(path), printable(os.fspath(path)), advance)


def documents_in(data: bytes, name: str, is_member: bool = False) -> Iterator[Document]:
    """The data itself, or the files that it packs."""
    text.check_size(len(data), name)
    return unpack(data, name, is_member, Allowance.of(name, len(data)))


def _standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped in", "standard input")
    return sys.stdin.buffer.read(text.MAX_BYTES + 1)


def _walk(root: Path) -> tuple[list[Path], list[OSError]]:
    """The files under a folder, and the folders there that cannot be opened."""
    paths: list[Path] = []
    closed: list[OSError] = []
    visited = set()
    allowance = Allowance(printable(str(root)), 0)
    for folder, inner, files in os.walk(root, onerror=closed.append, followlinks=True):
        if (real := Path(folder).resolve()) in visited:  # a link can lead back to its own folder
            inner.clear()
            continue
        visited.add(real)
        inner[:] = sorted(name for name in inner if not is_hidden(name))
        allowance.count(len(files))
        paths += [Path(folder, name) for name in files if not is_hidden(name)]
    return sorted(paths), closed


def _members(paths: list[Path], closed: list[OSError], advance: Advance) -> Iterator[Document]:
    for error in closed:
        name = printable(str(error.filename))
        yield Document(name, InputError(str(error.strerror), name), True)
    for done, path in enumerate(paths):
        name = printable(str(path))
        advance(done / len(paths))
        if os.path.isfile(path):  # noqa: PTH113 (opening a pipe would wait for ever)
            yield from _file(path, name, True, lambda share: None)
        else:
            yield Document(name, InputError("not a readable file", name), True)
    advance(1.0)


def _named_file(path: Path, name: str, advance: Advance) -> Iterator[Document]:
    """If it is there but cannot be unpacked, its reader decides whether the others go on."""
    try:
        yield from _file(path, name, False, advance)
    except InputError as error:
        if isinstance(error, LimitError) or not os.path.isfile(path):  # noqa: PTH113
            raise
        yield Document(name, error, False)


def _file(path: Path, name: str, is_member: bool, advance: Advance) -> Iterator[Document]:
    """An archive on disk is read as it is unpacked. Anything else is read whole."""
    try:
        if not os.path.isfile(path):  # noqa: PTH113 (a pipe, or a name that is to be refused)
            yield from documents_in(text.read_bytes(path), name, is_member)
        else:
            with path.open("rb", buffering=0) as file:
                yield from _regular_file(file, name, is_member, advance)
    except OSError as error:
        yield _failed(InputError(error.strerror or str(error), name), name, is_member)
    advance(1.0)


def _regular_file(file: FileIO, name: str, is_member: bool, advance: Advance) -> Iterator[Document]:
    size_bytes = os.fstat(file.fileno()).st_size
    if is_archive(read_head(file)):
        for document in unpack_archive(file, name, is_member, Allowance.of(name, size_bytes)):
            advance(file.tell() / size_bytes)
            yield document
        return
    try:
        text.check_size(size_bytes, name)
    except InputError as error:
        yield _failed(error, name, is_member)
    else:
        yield from documents_in(file.readall(), name, is_member)


def _failed(error: InputError, name: str, is_member: bool) -> Document:
    if not is_member:
        raise error from None
    return Document(name, error, True)
