"""OMM as CSV, the way providers serve it and the way spreadsheets save it."""

import re

from orbsieve.catalog.elements.omm import (
    KEYWORDS,
    TLE_LINES,
    check_columns,
    keyword_columns,
    parse_table,
)
from orbsieve.catalog.records import Batch
from orbsieve.support import delimited
from orbsieve.support.delimited import HEADING_WITHIN_CHARACTERS, Heading
from orbsieve.support.errors import InputError

_TELLING = {"EPOCH", "MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "MEAN_ANOMALY", *TLE_LINES}


def find_heading(text: str) -> Heading | None:
    """The line that names the columns of elements, below any title."""
    if not re.search("(?i)epoch|eccentricity|(line|tle).?1", text[:HEADING_WITHIN_CHARACTERS]):
        return None
    return delimited.find_heading(text, lambda row: len(_TELLING & set(keyword_columns(row))) >= 2)


def read_omm_csv(text: str, heading: Heading, source: str) -> Batch:
    columns = keyword_columns(heading.cells)
    check_columns(columns, source, heading.line)
    _check_distinct(heading, source)
    table, ragged = delimited.read_columns(text, heading, columns, source)
    return parse_table(table, source, ragged, from_spreadsheet=True)


def _check_distinct(heading: Heading, source: str) -> None:
    names = [cell.upper() for cell in heading.cells]
    for keyword in KEYWORDS:
        if names.count(keyword) > 1:
            raise InputError(f"two columns are named {keyword}", source, heading.line)
