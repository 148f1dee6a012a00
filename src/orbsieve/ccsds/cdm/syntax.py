"""A CDM as a tree of values, and its text in each of the two syntaxes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from orbsieve.ccsds.kvn import kvn_line
from orbsieve.ccsds.xml import xml_element

VERSION_KEY, VERSION = "CCSDS_CDM_VERS", "1.0"
_KEY_COLUMNS = len("COLLISION_PROBABILITY_METHOD")
_XML_HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<cdm xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"',
    '     xsi:noNamespaceSchemaLocation="http://sanaregistry.org/r/ndmxml/ndmxml-1.0-master.xsd"',
    f'     id="{VERSION_KEY}" version="{VERSION}">',
)


class Value(NamedTuple):
    key: str
    text: str
    unit: str = ""


class Group(NamedTuple):
    """An element of the XML form. KVN has the same values in the same order, and no groups."""

    tag: str
    parts: Sequence["Value | Group"]


def as_kvn(parts: Sequence[Value | Group]) -> str:
    return "\n".join([*_kvn_lines([Value(VERSION_KEY, VERSION), *parts]), ""])


def as_xml(parts: Sequence[Value | Group]) -> str:
    return "\n".join([*_XML_HEAD, *_xml_lines(parts, "  "), "</cdm>", ""])


SYNTAXES = {"kvn": (".cdm", as_kvn), "xml": (".xml", as_xml)}


def _kvn_lines(parts: Sequence[Value | Group]) -> Iterator[str]:
    for part in parts:
        if isinstance(part, Group):
            yield from _kvn_lines(part.parts)
        else:
            yield kvn_line(*part, width=_KEY_COLUMNS)


def _xml_lines(parts: Sequence[Value | Group], indent: str) -> Iterator[str]:
    for part in parts:
        if isinstance(part, Group):
            yield f"{indent}<{part.tag}>"
            yield from _xml_lines(part.parts, indent + "  ")
            yield f"{indent}</{part.tag}>"
        else:
            yield indent + xml_element(*part)
