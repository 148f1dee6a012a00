"""Telling the formats apart by their content."""

import re
from collections.abc import Iterator
from typing import NoReturn

import polars as pl

from orbsieve.catalog.elements.omm_ccsds import read_omm
from orbsieve.catalog.elements.omm_csv import find_heading, read_omm_csv
from orbsieve.catalog.elements.omm_json import find_json, read_omm_json
from orbsieve.catalog.elements.tle import holds_tle, read_tle
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.records import Batch, UnrecognisedError
from orbsieve.ccsds.xml import read_xml
from orbsieve.support.errors import InputError

MAX_LINES = 30_000_000  # a million element sets as KVN
_MARK_WITHIN_CHARACTERS = 20_000
_QUOTED_CHARACTERS = 160
_XML_START = re.compile(r"(?m)^[ \t]*<")
_HTML = re.compile(r"(?i)<(!doctype\s+html|html|h1|title|head)[\s>]")
_HTML_TITLE = re.compile(r"(?i)<(?:title|h1)[^>]{0,200}>([^<]{1,200})")
_XML_KIND = re.compile(r"(?i)<(?:\w+:)?(a[cep]m|cdm|o[cemp]m|[rt]dm)[\s>]")
_EPHEMERIS_KINDS = frozenset({"OEM", "OCM"})
_STK = re.compile(r"(?mi)^[ \t]*stk\.v\.\d")
_SPACE_FORCE_STATE = re.compile(
    r"(?m)^[ \t]*(\d{11}|\d{13}|\d{4}/\d\d/\d\d[ \t]+\d\d:\d\d:\d\d)(\.\d*)?([ \t]+[-+.\d]\S*){3}"
)
_SUFFIX = re.compile(r"(?i)\.(oem|ocm|e)(\.[a-z]+)?$")
_REFUSED = {
    "an SP3 file of precise orbits": re.compile(r"\s*#[a-d][PV]\d{4} .*\n##"),
    "a CPF prediction for laser ranging": re.compile(r"(?i)\s*H1 +CPF "),
}
_KVN_KIND = re.compile(r"(?mi)^[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=")


def read_any(text: str, source: str) -> Batch:
    """The element sets and ephemerides in the text, whichever format it is in."""
    if len(text) > MAX_LINES and text.count("\n") > MAX_LINES:
        raise InputError(f"longer than the limit of {MAX_LINES:,} lines", source)
    if batches := list(_read_parts(text, source)):
        if len(batches) == 1:
            return batches[0]
        return Batch(
            pl.concat(batch.elements for batch in batches),
            [ephemeris for batch in batches for ephemeris in batch.ephemerides],
            [fault for batch in batches for fault in batch.rejected],
        )
    if not text.strip():
        raise UnrecognisedError("it is empty", source)
    for what, mark in _REFUSED.items():
        if mark.match(text):
            raise InputError(f"{what}, which orbsieve does not read; convert it to OEM", source, 1)
    cause = f"not TLE, OMM or an ephemeris in a known format; it begins '{excerpt(text)}'"
    raise UnrecognisedError(cause, source, _line_at(text, len(text) - len(text.lstrip())))


def seems_ephemeris(head: str, source: str) -> bool:
    """Whether a file that cannot be read was meant as one, going by its start or its name."""
    if holds_tle(head):
        return False
    if message := _KVN_KIND.search(head) or _XML_KIND.search(head):
        return message[1].upper() in _EPHEMERIS_KINDS
    return bool(_STK.search(head) or _SPACE_FORCE_STATE.search(head) or _SUFFIX.search(source))


def excerpt(text: str) -> str:
    """The first words of a text, on one line."""
    words = " ".join(text.lstrip()[: 10 * _QUOTED_CHARACTERS].split())
    return words if len(words) <= _QUOTED_CHARACTERS else words[:_QUOTED_CHARACTERS] + "..."


def _read_parts(text: str, source: str) -> Iterator[Batch]:
    """What stands above the data is a title, unless it is data too, as after `cat a.tle b.oem`."""
    head = text[:_MARK_WITHIN_CHARACTERS]
    if _XML_KIND.search(head) and (markup := _XML_START.search(head)):
        start = markup.start()
        batches = _read_ccsds(_from(text, start), _XML_KIND, source)
    elif head.lstrip().startswith("<") and not holds_tle(head):
        _refuse_markup(text, head, source)
    elif "CCSDS_" not in head and (found := _STK.search(head) or _SPACE_FORCE_STATE.search(head)):
        start = found.start()
        batches = [Batch(ephemerides=[_read_table(text, found, source)])]
    elif message := _KVN_KIND.search(text if "CCSDS_" in text else head):
        start = message.start()
        batches = _read_ccsds(_from(text, start), _KVN_KIND, source)
    elif (position := find_json(text)) is not None:
        start, batches = position, [read_omm_json(text, position, source)]
    elif heading := find_heading(text):
        start = sum(len(line) + 1 for line in head.split("\n")[: heading.line - 1])
        batches = [read_omm_csv(text, heading, source)]
    else:
        start, batches = 0, [read_tle(text, source)] if holds_tle(text) else []
    if start:
        yield from _read_parts(text[:start], source)
    yield from batches


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _from(text: str, start: int) -> str:
    """The text with the lines before `start` left blank, so that the others keep their numbers."""
    return "\n" * text.count("\n", 0, start) + text[start:]


def _refuse_markup(text: str, head: str, source: str) -> NoReturn:
    if page := _HTML.search(head):
        title = _HTML_TITLE.search(head)
        says = f" ('{excerpt(title[1])}')" if title else ""
        cause = f"an HTML page{says}, not orbital data; download the data itself"
        raise InputError(cause, source, _line_at(head, page.start()))
    read_xml(text, source)  # its own fault, if it has one, says more
    raise UnrecognisedError("XML with no OMM, OEM or OCM in it", source)


def _read_ccsds(text: str, mark: re.Pattern[str], source: str) -> list[Batch]:
    """Each kind of message in the text, since one file may combine several."""
    first = mark.search(text)
    if first and first[1].upper() not in _EPHEMERIS_KINDS:
        starts: dict[str, int] = {}
        for found in mark.finditer(text):
            starts.setdefault(found[1].upper(), found.start())
        if _EPHEMERIS_KINDS.isdisjoint(starts):
            return [
                _read_other(kind, text, _line_at(text, at), source) for kind, at in starts.items()
            ]

    # The readers of ephemerides take a while to load, which a catalogue of elements is spared.
    from orbsieve.catalog.ephemerides.messages import MessageFile
    from orbsieve.catalog.ephemerides.ocm import read_ocm
    from orbsieve.catalog.ephemerides.oem import read_oem

    file, readers = MessageFile.parse(text, source), {"OEM": read_oem, "OCM": read_ocm}
    return [
        Batch(ephemerides=readers[kind](file))
        if kind in readers
        else _read_other(kind, text, line, source)
        for kind, line in file.kinds().items()
    ]


def _read_other(kind: str, text: str, line: int, source: str) -> Batch:
    if kind == "OMM":
        return read_omm(text, source)
    cause = f"a CCSDS {kind}, where an OMM, OEM or OCM is needed"
    return Batch(rejected=[InputError(cause, source, line)])


def _read_table(text: str, mark: re.Match[str], source: str) -> Ephemeris:
    from orbsieve.catalog.ephemerides.space_force import read_space_force
    from orbsieve.catalog.ephemerides.stk import read_stk

    if mark.re is _STK:
        return read_stk(_from(text, mark.start()), source)
    return read_space_force(text, _line_at(text, mark.start()), source)
