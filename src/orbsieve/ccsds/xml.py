"""The XML form of the messages (CCSDS 505.0-B-3), read into the same fields as KVN."""

import re
from functools import cache
from html import escape
from typing import NoReturn
from xml.parsers import expat

from orbsieve.ccsds.fields import Field
from orbsieve.support.errors import InputError

MAX_DEPTH = 32  # the deepest message of the standards has 8 levels

_MESSAGES = frozenset({"ACM", "AEM", "APM", "CDM", "OCM", "OEM", "OMM", "OPM", "RDM", "TDM"})
_OUTSIDE_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_xml(text: str, source: str) -> list[Field]:
    """One field for each element, in the order of the file and without namespace prefixes.

    An element that holds others is an empty field, such as `SEGMENT` or `STATEVECTOR`. A message's
    root becomes its `CCSDS_..._VERS` keyword, and a user's parameter `USER_DEFINED_<name>`.
    """
    document = text.lstrip()
    skipped_lines = text.count("\n", 0, len(text) - len(document))
    parser = expat.ParserCreate("utf-8")  # the text is decoded, whatever it declares
    fields: list[Field] = []
    characters: list[str] = []
    key_of = cache(lambda tag: tag.rpartition(":")[2].upper())
    key, unit, line, depth = "", "", 0, 0  # `key` is set while an element may still be a leaf

    def refuse(cause: str) -> NoReturn:
        raise InputError(cause, source, parser.CurrentLineNumber + skipped_lines)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal key, unit, line, depth
        if key:
            fields.append(Field(key, "", line))
        depth += 1
        if depth > MAX_DEPTH:
            refuse(f"XML nested deeper than the limit of {MAX_DEPTH} levels")
        key, unit, line = key_of(tag), "", parser.CurrentLineNumber + skipped_lines
        characters.clear()
        if key in _MESSAGES:
            fields.append(Field(f"CCSDS_{key}_VERS", attributes.get("version", ""), line))
            key = ""
        elif attributes:
            unit = attributes.get("units", "")
            if key == "USER_DEFINED":
                key += "_" + attributes.get("parameter", "").upper()

    def end(_tag: str) -> None:
        nonlocal key, depth
        depth -= 1
        if key:
            value = "".join(characters).strip()
            fields.append(Field(key, f"{value} [{unit}]" if unit and value else value, line))
            key = ""

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = characters.append
    # Entities can be declared only inside a document type, which no CCSDS message has.
    parser.StartDoctypeDeclHandler = lambda *_: refuse(
        "XML with a DOCTYPE is refused: entities are not expanded"
    )
    try:
        parser.Parse(document.encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = f"damaged or incomplete XML: {expat.ErrorString(error.code)}"
        raise InputError(cause, source, error.lineno + skipped_lines) from None
    return fields


def xml_element(key: str, value: object, unit: str = "") -> str:
    """One element, on one line, that no text in `value` can break out of."""
    text = _OUTSIDE_XML.sub("?", " ".join(str(value).split()))
    attribute = f' units="{escape(unit)}"' if unit else ""
    return f"<{key}{attribute}>{escape(text, quote=False)}</{key}>"
