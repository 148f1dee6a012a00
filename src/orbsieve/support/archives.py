"""The files inside whatever was named: a file, a folder, an archive or standard input."""

import gzip
import io
import os
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from orbsieve.support import text
from orbsieve.support.errors import InputError

MAX_FILES = 100_000  # in one folder or archive
MAX_ARCHIVE_DEPTH = 4
MAX_PACKING_RATIO = 250  # XML, the most repetitive of the formats, packs about 25 to 1
ALWAYS_UNPACKED_BYTES = 2**25

_GZIP, _ZIP, _TAR_AT = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06"), 257
_FOREIGN = {
    b"BZh9": "a bzip2 archive; unpack it first",
    b"\xfd7zXZ": "an xz archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!": "a RAR archive; unpack it first",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as CSV or plain text",
    b"%PDF": "a PDF document; save it as plain text",
}
_DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    zipfile.BadZipFile,
    tarfile.TarError,
    RuntimeError,
    ValueError,
)


class Document(NamedTuple):
    """A file's content, or why it could not be had."""

    name: str
    content: bytes | InputError
    is_member: bool  # of a folder or an archive, where a stray file must not stop the rest


class LimitError(InputError):
    """An archive is past a limit, which stops the reading wherever in it that is found."""


@dataclass
class _Allowance:
    """What may still be unpacked from one file, the archives inside it included."""

    source: str
    size_bytes: int
    files: int = MAX_FILES

    def require(self, size_bytes: int) -> None:
        if size_bytes > self.size_bytes:
            raise LimitError(
                f"unpacks to more than the limit of {text.MAX_BYTES / 2**30:g} GiB "
                f"or {MAX_PACKING_RATIO} times its size",
                self.source,
            )

    def read(self, file: IO[bytes] | gzip.GzipFile) -> bytes:
        data = file.read(self.size_bytes + 1)
        self.require(len(data))
        self.size_bytes -= len(data)
        return data

    def count(self, files: int) -> None:
        self.files -= files
        if self.files < 0:
            raise LimitError(f"holds more than the limit of {MAX_FILES:,} files", self.source)


def documents_at(path: str | os.PathLike[str]) -> Iterator[Document]:
    """Every file at `path`, unpacked, in order of name. `-` is standard input."""
    if os.fspath(path) == "-":
        yield from documents_in(_standard_input(), "standard input")
    elif not os.fspath(path):
        raise InputError("the name of a catalogue is empty")
    elif os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        yield from _folder(Path(path))
    else:
        yield from documents_in(text.read_bytes(Path(path)), _printable(path))


def documents_in(data: bytes, name: str, is_member: bool = False) -> Iterator[Document]:
    """The data itself, or the files that it packs."""
    text.check_size(len(data), name)
    size_bytes = max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * len(data))
    return _unpack(data, name, is_member, _Allowance(name, min(size_bytes, text.MAX_BYTES)), 0)


def _standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped in", "standard input")
    return sys.stdin.buffer.read(text.MAX_BYTES + 1)


def _printable(path: str | os.PathLike[str]) -> str:
    return os.fspath(path).encode(errors="replace").decode()


def _is_hidden(name: str) -> bool:
    """What file managers and version control leave beside the user's files."""
    return any(
        part in ("__MACOSX", "Thumbs.db", "desktop.ini") or (part.startswith(".") and part != "..")
        for part in PurePosixPath(name).parts
    )


def _folder(root: Path) -> Iterator[Document]:
    paths: list[Path] = []
    closed: list[OSError] = []
    visited = set()
    allowance = _Allowance(_printable(root), 0)
    for folder, inner, files in os.walk(root, onerror=closed.append, followlinks=True):
        if (real := Path(folder).resolve()) in visited:  # a link can lead back to its own folder
            inner.clear()
            continue
        visited.add(real)
        inner[:] = sorted(name for name in inner if not _is_hidden(name))
        allowance.count(len(files))
        paths += [Path(folder, name) for name in files if not _is_hidden(name)]
    for error in closed:
        name = _printable(error.filename)
        yield Document(name, InputError(str(error.strerror), name), True)
    for path in sorted(paths):
        name = _printable(path)
        try:
            if not os.path.isfile(path):  # noqa: PTH113 (opening a pipe would wait for ever)
                raise InputError("not a readable file", name)
            data = text.read_bytes(path)
        except InputError as error:
            yield Document(name, error, True)
        else:
            yield from documents_in(data, name, True)


def _unpack(
    data: bytes, name: str, is_member: bool, allowance: _Allowance, depth: int
) -> Iterator[Document]:
    is_tar = data.startswith((b"ustar\0", b"ustar  \0"), _TAR_AT)
    if not (is_tar or data.startswith((_GZIP, *_ZIP))):
        cause = next((cause for mark, cause in _FOREIGN.items() if data.startswith(mark)), None)
        yield Document(name, InputError(cause, name) if cause else data, is_member)
        return
    if depth == MAX_ARCHIVE_DEPTH:
        cause = f"archives are nested deeper than the limit of {MAX_ARCHIVE_DEPTH}"
        raise LimitError(cause, allowance.source)
    try:
        if data.startswith(_GZIP):
            members = [(name, allowance.read(gzip.GzipFile(fileobj=io.BytesIO(data))))]
        else:
            members = (_tar_members if is_tar else _zip_members)(data, name, allowance)
    except LimitError:
        raise
    except InputError as error:
        yield Document(name, error, is_member)
    except _DAMAGE as error:
        yield Document(
            name, InputError(f"the archive is damaged or cut short ({error})", name), is_member
        )
    else:
        for member, content in members:
            yield from _unpack(content, member, is_member or len(members) > 1, allowance, depth + 1)


def _zip_members(data: bytes, name: str, allowance: _Allowance) -> list[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if {"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            raise InputError("a spreadsheet or office document; save it as CSV", name)
        allowance.count(len(archive.filelist))
        entries = [
            e for e in archive.filelist if e.filename and not (e.is_dir() or _is_hidden(e.filename))
        ]
        allowance.require(sum(entry.file_size for entry in entries))
        members = []
        for entry in sorted(entries, key=lambda entry: entry.filename):
            if entry.flag_bits & 1:
                raise InputError("the archive is encrypted; unpack it first", name)
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # Python unpacks the other methods without a bound on their size.
                raise InputError("the archive is not packed with Deflate; unpack it first", name)
            with archive.open(entry) as file:
                members.append((f"{name}/{entry.filename}", allowance.read(file)))
        return members


def _tar_members(data: bytes, name: str, allowance: _Allowance) -> list[tuple[str, bytes]]:
    members = []
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for entry in archive:
            allowance.count(1)
            if (
                entry.isfile()
                and not _is_hidden(entry.name)
                and (file := archive.extractfile(entry))
            ):
                allowance.require(entry.size)
                members.append((f"{name}/{_printable(entry.name)}", allowance.read(file)))
    return sorted(members)
