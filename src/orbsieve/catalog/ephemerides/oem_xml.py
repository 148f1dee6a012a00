"""The tables of an OEM in XML, where each number is an element of its own.

A record that is written in the usual way becomes one element before the document is parsed, so
that its numbers are read in bulk. Any other is read element by element, which finds its fault.
"""

import re
from collections import defaultdict
from collections.abc import Mapping

from orbsieve.catalog.ephemerides.sheet import Rows, Sheet
from orbsieve.ccsds.cdm.model import STATE_UNITS
from orbsieve.ccsds.fields import Block, Field, split_at, split_unit

COVARIANCE_UNITS = {
    f"C{row}_{column}": "km**2" + ("", "/s", "/s**2")[f"{row}{column}".count("DOT")]
    for count, row in enumerate(STATE_UNITS, 1)
    for column in list(STATE_UNITS)[:count]
}

Triangles = list[tuple[str, Rows]]
"""Covariances, by the name of their frame; no name stands for that of the states."""

_STATE, _MATRIX = "STATEVECTOR", "COVARIANCEMATRIX"
_NUMBER = r"[-+]?+\d++(?:\.\d*+)?+(?:[eE][-+]?+\d++)?+"
_EPOCH = r"\s*+<EPOCH>(\d{4}-[-\d]++T[\d:.]++Z?)</EPOCH>"
_FRAME = r"(?:\s*+<COV_REF_FRAME>(\w++)</COV_REF_FRAME>)?+"
_ACCELERATIONS = r"(?:\s*+<[XYZ]_DDOT[^<>]*+>[^<>]*+</[XYZ]_DDOT>)*+"


def _numbers(units: Mapping[str, str]) -> str:
    return "".join(
        rf'\s*+<{key}(?: units="{re.escape(unit)}")?+>({_NUMBER})</{key}>'
        for key, unit in units.items()
    )


_RECORD = re.compile(
    rf"<stateVector>{_EPOCH}{_numbers(STATE_UNITS)}{_ACCELERATIONS}\s*+</stateVector>", re.ASCII
)
_COVARIANCE = re.compile(
    rf"<covarianceMatrix>{_EPOCH}{_FRAME}{_numbers(COVARIANCE_UNITS)}\s*+</covarianceMatrix>",
    re.ASCII,
)


def condensed(text: str) -> str:
    """The document with each usual record as one element. Every line keeps its number."""

    def element(tag: str, words: str, found: re.Match[str]) -> str:
        return f"<{tag}>{words}</{tag}>" + "\n" * text.count("\n", *found.span())

    def matrix(found: re.Match[str]) -> str:
        epoch, frame, *numbers = found.groups()
        return element(_MATRIX, f"{epoch} {' '.join(numbers)} [{frame or ''}]", found)

    text = _RECORD.sub(lambda found: element(_STATE, " ".join(found.groups()), found), text)
    return _COVARIANCE.sub(matrix, text)


def xml_data(fields: list[Field], source: str) -> tuple[Rows, Triangles]:
    """The states and the covariances of a segment."""
    states: list[Field] = []
    matrices: dict[str, list[Field]] = defaultdict(list)
    for run in split_at(fields, {_STATE, _MATRIX})[1:]:
        key, words, line = run[0]
        if words:
            words, frame = split_unit(words)
        else:
            block = Block(run, source)
            words = _words(block, STATE_UNITS if key == _STATE else COVARIANCE_UNITS)
            frame = block.text("COV_REF_FRAME", "")
        (states if key == _STATE else matrices[frame]).append(Field(key, words, line))

    def rows(lines: list[Field], width: int) -> Rows:
        return Sheet.of_fields(lines, source).timed_rows((width,), width)

    triangles = [(name, rows(lines, len(COVARIANCE_UNITS))) for name, lines in matrices.items()]
    return rows(states, len(STATE_UNITS)), triangles


def _words(block: Block, units: Mapping[str, str]) -> str:
    block.time_us("EPOCH")  # a fault in it is reported at its own line
    return " ".join([block.text("EPOCH"), *(repr(block.number(*each)) for each in units.items())])
