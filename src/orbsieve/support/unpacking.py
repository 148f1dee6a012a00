"""Gzip, zip and tar, unpacked a file at a time and within limits."""

import gzip
import io
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import PurePosixPath
from typing import IO, NamedTuple, cast

from orbsieve.support import text
from orbsieve.support.errors import InputError

MAX_FILES = 100_000  # in one folder or archive
MAX_ARCHIVE_DEPTH = 4
MAX_PACKING_RATIO = 250  # XML, the most repetitive of the formats, packs about 25 to 1
MAX_UNPACKED_BYTES = 2**37  # a week of ephemerides for every Starlink takes 56 GB
ALWAYS_UNPACKED_BYTES = 2**25

_SORTED_BYTES = (
    2**25
)  # a tar archive has no index, so its files are put in order this many at a time
_HEAD_BYTES = 512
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


Member = tuple[str, bytes | InputError]


@dataclass
class Allowance:
    """What may still be unpacked from one file, the archives inside it included."""

    source: str
    size_bytes: int
    files: int = MAX_FILES

    @classmethod
    def of(cls, source: str, packed_bytes: int) -> "Allowance":
        size_bytes = max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * packed_bytes)
        return cls(source, min(size_bytes, MAX_UNPACKED_BYTES))

    def require(self, size_bytes: int) -> None:
        if size_bytes > self.size_bytes:
            raise LimitError(
                f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**30:g} GiB "
                f"or {MAX_PACKING_RATIO} times its size",
                self.source,
            )

    def spend(self, size_bytes: int) -> None:
        self.require(size_bytes)
        self.size_bytes -= size_bytes

    def read(self, file: IO[bytes], name: str) -> bytes:
        data = file.read(min(self.size_bytes, text.MAX_BYTES) + 1)
        self.spend(len(data))
        text.check_size(len(data), name)
        return data

    def count(self, files: int) -> None:
        self.files -= files
        if self.files < 0:
            raise LimitError(f"holds more than the limit of {MAX_FILES:,} files", self.source)


def is_archive(head: bytes) -> bool:
    return head.startswith((_GZIP, *_ZIP)) or _is_tar(head)


def read_head(file: IO[bytes]) -> bytes:
    """As much of a file as tells what it is, leaving it at its start."""
    head = file.read(_HEAD_BYTES)
    file.seek(0)
    return head


def unpack(
    content: bytes | InputError, name: str, is_member: bool, allowance: Allowance, depth: int = 0
) -> Iterator[Document]:
    """The data itself, or the files that it packs."""
    if isinstance(content, InputError):
        yield Document(name, content, is_member)
    elif is_archive(content):
        yield from unpack_archive(io.BytesIO(content), name, is_member, allowance, depth)
    else:
        cause = next((cause for mark, cause in _FOREIGN.items() if content.startswith(mark)), None)
        yield Document(name, InputError(cause, name) if cause else content, is_member)


def unpack_archive(
    file: IO[bytes], name: str, is_member: bool, allowance: Allowance, depth: int = 0
) -> Iterator[Document]:
    """The files of an archive, which need not fit in memory."""
    if depth == MAX_ARCHIVE_DEPTH:
        cause = f"archives are nested deeper than the limit of {MAX_ARCHIVE_DEPTH}"
        raise LimitError(cause, allowance.source)
    try:
        members = _members(file, name, allowance)
        first = list(islice(members, 2))
        for member, content in chain(first, members):
            yield from unpack(content, member, is_member or len(first) > 1, allowance, depth + 1)
    except LimitError:
        raise
    except _DAMAGE as error:
        yield Document(name, _fault(error, name), is_member)


def printable(path: str) -> str:
    return path.encode(errors="replace").decode()


def is_hidden(name: str) -> bool:
    """What file managers and version control leave beside the user's files."""
    return any(
        part in ("__MACOSX", "Thumbs.db", "desktop.ini") or (part.startswith(".") and part != "..")
        for part in PurePosixPath(name).parts
    )


def _is_tar(head: bytes) -> bool:
    return head.startswith((b"ustar\0", b"ustar  \0"), _TAR_AT)


def _fault(error: Exception, name: str) -> InputError:
    if isinstance(error, InputError):
        return error
    return InputError(f"the archive is damaged or cut short ({error})", name)


def _members(file: IO[bytes], name: str, allowance: Allowance) -> Iterator[Member]:
    head = read_head(file)
    if head.startswith(_ZIP):
        yield from _zip_members(file, name, allowance)
        return
    if head.startswith(_GZIP):
        file = cast(IO[bytes], gzip.GzipFile(fileobj=file))
        head = read_head(file)
    if _is_tar(head):
        yield from _tar_members(file, name, allowance)
    else:
        yield name, allowance.read(file, name)


def _zip_members(file: IO[bytes], name: str, allowance: Allowance) -> Iterator[Member]:
    with zipfile.ZipFile(file) as archive:
        if {"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            raise InputError("a spreadsheet or office document; save it as CSV", name)
        allowance.count(len(archive.filelist))
        entries = [
            e for e in archive.filelist if e.filename and not (e.is_dir() or is_hidden(e.filename))
        ]
        allowance.require(sum(entry.file_size for entry in entries))
        if any(entry.flag_bits & 1 for entry in entries):
            raise InputError("the archive is encrypted; unpack it first", name)
        if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
            # Python unpacks the other methods without a bound on their size.
            raise InputError("the archive is not packed with Deflate; unpack it first", name)
        for entry in sorted(entries, key=lambda entry: entry.filename):
            member = f"{name}/{entry.filename}"
            allowance.spend(entry.file_size)
            try:
                text.check_size(entry.file_size, member)
                with archive.open(entry) as packed:
                    content: bytes | InputError = packed.read(entry.file_size + 1)
            except _DAMAGE as error:  # the other members have checksums of their own
                content = _fault(error, member)
            yield member, content


def _tar_members(file: IO[bytes], name: str, allowance: Allowance) -> Iterator[Member]:
    batch: list[Member] = []
    batch_start = 0
    with tarfile.open(fileobj=cast(IO[bytes], _Metered(file, allowance)), mode="r:") as archive:
        for entry in archive:
            allowance.count(1)
            allowance.require(entry.size)
            if entry.isfile() and not is_hidden(entry.name):
                member = f"{name}/{printable(entry.name)}"
                text.check_size(entry.size, member)
                allowance.spend(entry.size if entry.issparse() else 0)  # whose holes are not read
                batch.append((member, cast(IO[bytes], archive.extractfile(entry)).read(entry.size)))
            if entry.offset_data + entry.size - batch_start > _SORTED_BYTES:
                yield from sorted(batch, key=lambda member: member[0])
                batch, batch_start = [], entry.offset_data + entry.size
    # The checksum of a compressed archive stands at its very end.
    while _Metered(file, allowance).read(tarfile.RECORDSIZE):
        pass
    yield from sorted(batch, key=lambda member: member[0])


class _Metered(NamedTuple):
    """A file whose bytes count against an allowance, also those that are only passed over."""

    file: IO[bytes]
    allowance: Allowance

    def read(self, size_bytes: int) -> bytes:
        text.check_size(size_bytes, self.allowance.source)
        data = self.file.read(min(size_bytes, self.allowance.size_bytes + 1))
        self.allowance.spend(len(data))
        return data

    def seek(self, position: int) -> int:
        self.allowance.spend(abs(position - self.tell()))
        return self.file.seek(position)

    def tell(self) -> int:
        return self.file.tell()

    def seekable(self) -> bool:
        return True
