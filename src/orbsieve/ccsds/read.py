"""From the text of a file to its messages, in either syntax."""

import re
from collections.abc import Container

from orbsieve.ccsds.fields import Field, split_at
from orbsieve.ccsds.kvn import read_kvn
from orbsieve.ccsds.xml import read_xml

_XML = re.compile(r"\s*<")
_XML_ROOT = re.compile(r"<(?:[\w.-]+:)?(acm|aem|apm|cdm|ocm|oem|omm|opm|rdm|tdm)[\s>]", re.I)
_KVN_VERSION = re.compile(r"^[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=", re.I | re.M)
_HEAD_CHARACTERS = 65_536


def message_kind(text: str) -> str | None:
    """`OMM`, `OEM`, `OCM`, `CDM` and so on for the first message; None if this is not CCSDS."""
    found = (_XML_ROOT if _XML.match(text) else _KVN_VERSION).search(text, 0, _HEAD_CHARACTERS)
    return found[1].upper() if found else None


def read_fields(text: str, source: str, markers: Container[str] = ()) -> list[Field]:
    """Every field of a KVN or XML file."""
    return read_xml(text, source) if _XML.match(text) else read_kvn(text, markers)


def read_messages(
    text: str, source: str, kind: str, markers: Container[str] = ()
) -> list[list[Field]]:
    """The fields of each message of this kind. A title above the first is passed over."""
    return split_messages(read_fields(text, source, markers), kind)


def split_messages(fields: list[Field], kind: str) -> list[list[Field]]:
    """As `read_messages`, from the fields of a file."""
    versions = {key for key in {field.key for field in fields} if _KVN_VERSION.match(f"{key}=")}
    return [run for run in split_at(fields, versions)[1:] if run[0].key == f"CCSDS_{kind}_VERS"]
