"""The one place where bytes become text, however an editor or a web page left them."""

import codecs
import re
from pathlib import Path

from orbsieve.support.errors import InputError

MAX_BYTES = 2**30  # a million element sets take 170 MB as 3LE
CONTROLS = r"(?:\x1b\[[0-9;]*[A-Za-z]|[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069])+"
"""What colours a terminal, breaks a row or turns text around: a pattern for `re` and Polars."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w-]+)""")
_LOOKALIKES = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", ""),  # joined files have marks inside
    **dict.fromkeys("\u0085\u2028\u2029", "\n"),
    "\u2212": "-",
}
_WINDOWS_1252 = {
    0xDC00 + code: bytes([code]).decode("cp1252", "replace") for code in range(128, 256)
}
_CODE_FENCE = re.compile(r"(?m)^```\w*$")
_OFFICE_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx and .ods, .xls
_SAMPLE_BYTES = 4096


def read_text(path: Path) -> str:
    """The text of a plain file, as `decode` gives it."""
    return decode(read_bytes(path), str(path))


def read_bytes(path: Path) -> bytes:
    """The content of a file or a pipe, which is refused if it is past the limit."""
    try:
        check_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error), str(path)) from None
    check_size(len(data), str(path))
    return data


def check_size(size_bytes: int, source: str) -> None:
    if size_bytes > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES / 2**30:g} GiB", source)


def decode(data: bytes, source: str) -> str:
    """Text with plain spaces and `\\n` line ends, whose line numbers are those of the file."""
    if data.startswith(_OFFICE_MARKS):
        raise InputError("a spreadsheet or an archive, not text; save the table as CSV", source)
    text = _characters(data, source).rstrip("\0\x1a")  # padding, and the end mark of DOS
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("not a text file: it has a NUL byte", source, line)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
    return _CODE_FENCE.sub("", text) if "`" in text else text


def code_page_warning(data: bytes, text: str, source: str) -> str | None:
    """What to say if `decode` could not know what the bytes beyond ASCII stand for."""
    if text.isascii() or _known_characters(data, source) is not None:
        return None
    line = next(number for number, line in enumerate(text.split("\n"), 1) if not line.isascii())
    return (
        f"{source}, line {line}: not UTF-8, and read as Windows-1252; "
        "if names come out wrong, save the file as UTF-8"
    )


def without_controls(label: str) -> str:
    """A name from a file, with a space for each run of control characters."""
    return re.sub(CONTROLS, " ", label).strip()


def _characters(data: bytes, source: str) -> str:
    if (text := _known_characters(data, source)) is not None:
        return text
    # A code page is not marked, and touches only names: take the commonest, byte by byte, since
    # files of different origin get joined.
    return data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)


def _known_characters(data: bytes, source: str) -> str | None:
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide)
        except UnicodeDecodeError:
            raise InputError(f"damaged {wide.upper()} text, or not a text file", source) from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    if declared := _DECLARED.match(data):
        try:
            return data.decode(declared[1].decode()).encode().decode()
        except (LookupError, UnicodeError):
            pass
    return None


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark; without one, UTF-16 shows as a zero in every other byte."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
