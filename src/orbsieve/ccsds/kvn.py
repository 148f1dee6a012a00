"""Keyword = value notation (CCSDS 502.0-B-3, section 7)."""

import unicodedata
from collections.abc import Container, Iterable

from orbsieve.ccsds.fields import COMMENT, DATA, Field

MAX_LINE_CHARACTERS = 254
_KEY_COLUMNS = 20


def read_kvn(text: str, markers: Container[str] = ()) -> list[Field]:
    """One field for each line that is not blank.

    A line with no `=` gets the key `DATA`, unless it is one of the `markers`, such as `META_START`.
    """
    return kvn_fields(enumerate(text.split("\n"), 1), markers)


def kvn_fields(lines: Iterable[tuple[int, str]], markers: Container[str] = ()) -> list[Field]:
    """As `read_kvn`, from numbered lines."""
    fields = []
    for number, padded in lines:
        line = padded.strip()
        if not line:
            continue
        if line[0] in "Cc" and line[:8].upper().rstrip("= \t") == COMMENT:
            fields.append(Field(COMMENT, line[7:].lstrip("= \t"), number))
            continue
        key, equals, value = line.partition("=")
        if equals and key:
            fields.append(Field(key.rstrip().upper(), value.lstrip(), number))
        elif line.upper() in markers:
            fields.append(Field(line.upper(), "", number))
        else:
            fields.append(Field(DATA, line, number))
    return fields


def kvn_line(key: str, value: object, unit: str = "", width: int = _KEY_COLUMNS) -> str:
    """One line, without its end, that no text in `value` can break out of."""
    head = f"{COMMENT} " if key == COMMENT else f"{key:<{width}} = "
    tail = f" [{unit}]" if unit else ""
    return head + plain_text(str(value))[: MAX_LINE_CHARACTERS - len(head) - len(tail)] + tail


def plain_text(text: str) -> str:
    """Printable ASCII on one line, which is all that the standard allows. Accents are dropped."""
    if text.isascii() and text.isprintable():
        return text.strip()
    letters = unicodedata.normalize("NFKD", " ".join(text.split()))
    return "".join(c if " " <= c <= "~" else "?" for c in letters if not unicodedata.combining(c))
