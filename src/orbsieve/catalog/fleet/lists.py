"""Lists and tables that name objects: a fleet, or the first column of a table of radii."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from orbsieve.catalog.elements.tle_layout import parse_alpha_5
from orbsieve.support.delimited import Heading, find_heading, plain_name, read_rows, typed_lines
from orbsieve.support.errors import InputError

_INTEGER = re.compile(r"([+-]?[0-9]{1,18})(?:\.00?)?")  # data frames turn 5 into 5.0
_AROUND_A_NAME = ' \t,;|"'
_NUMBER = "(id|no|nr|num|number|#)"
_ID_HEADINGS = (
    re.compile(rf"(norad|ssc|scc|ssn|satcat)(cat|catalog|catalogue)?{_NUMBER}?s?(\(.*\))?"),
    re.compile(
        f"(sat|satellite)?(cat|catalog|catalogue){_NUMBER}s?|(sat|satellite|object)(no|num|number)"
    ),
    re.compile("ids?"),
)
"""Surest first: a bare `id` is often a row of the operator's own database."""
_DESIGNATOR_HEADING = re.compile("objectid|cospar(id)?|intldes|(international|intl)?designator")
_NAME_HEADING = re.compile("(object|sat|satellite|spacecraft)?names?")
_NAMED_BY = (_ID_HEADINGS, (_DESIGNATOR_HEADING, _NAME_HEADING))
_GROUPED = re.compile(r"[0-9]{1,3}([,. ][0-9]{3})+")


class Member(NamedTuple):
    """An id, a designator, a name or a pattern, with its line and any labels beside an id."""

    line: int
    term: str
    name: str = ""
    designator: str = ""


def parse_id(text: str) -> int | None:
    """An id in digits or in Alpha-5; None for anything else."""
    return int(whole[1]) if (whole := _INTEGER.fullmatch(text)) else parse_alpha_5(text)


def id_column(cells: list[str]) -> int | None:
    """Which cell of a heading stands over the catalogue numbers, if any does."""
    return next(_columns(cells, _ID_HEADINGS), None)


def read_fleet(text: str, source: str) -> list[Member]:
    """The objects that a table or a list names.

    In a table a row counts by its catalogue number, or lacking one by its designator or its name.
    A list has ids, several to a line if need be, an id and then its name, or one name to a line.

    Raises:
        InputError: A row names no object, or the file names none.
    """
    heading = _heading(text)
    if heading and len(heading.cells) > 1:
        members = list(_tabled(text, heading, source))
    else:
        lines = [line for line in typed_lines(text) if not heading or line[0] > heading.line]
        for number, line in lines:
            if (heading or line.startswith('"')) and _GROUPED.fullmatch(line.strip('"')):
                cause = f"{line} could be one id or several; write ids without a thousands mark"
                raise InputError(cause, source, number)
        members = [member for number, line in lines for member in _listed(number, line)]
    if not members:
        raise InputError("names no object", source)
    return members


def _columns(cells: list[str], headings: tuple[re.Pattern[str], ...]) -> Iterator[int]:
    names = [plain_name(cell) for cell in cells]
    return (at for form in headings for at, name in enumerate(names) if form.fullmatch(name))


def _naming_columns(cells: list[str]) -> list[int]:
    """Only the surest column of numbers counts: another's could be any object's."""
    numbers, labels = (_columns(cells, forms) for forms in _NAMED_BY)
    return [*islice(numbers, 1), *labels]


def _heading(text: str) -> Heading | None:
    """One behind a `#` counts only where there is no other, and the rows are more than ids."""
    lines = typed_lines(text)
    lists = [number for number, line in lines if all(map(_is_id, _words(line)))]
    texts = [re.sub(r"(?m)^#.*", "", text), *([text] if len(lists) < len(lines) else [])]
    for width in (2, 1):  # a title such as `NORAD IDs` may stand above the true heading
        for each in texts:
            headings = (find_heading(each, partial(_is_heading, width, by)) for by in _NAMED_BY)
            heading = next(filter(None, headings), None)
            # A line below ids is no heading, whatever it says, or those above it would be lost.
            if heading and not (lists and lists[0] < heading.line):
                return heading
        texts = texts[:1]
    return None


def _is_heading(width: int, forms: tuple[re.Pattern[str], ...], cells: list[str]) -> bool:
    return len(cells) >= width and bool([*_columns(cells, forms)]) and not any(map(_is_id, cells))


def _tabled(text: str, heading: Heading, source: str) -> Iterator[Member]:
    columns = _naming_columns(heading.cells)
    labels = [
        next(_columns(heading.cells, (form,)), None)
        for form in (_NAME_HEADING, _DESIGNATOR_HEADING)
    ]
    for line, cells in read_rows(text, heading, source):
        term = next((cells[at] for at in columns if cells[at]), None)
        if term is None:
            raise InputError(f"this row has no {heading.cells[columns[0]]}", source, line)
        term = _tidy(re.sub(r"^([0-9]+),00?$", r"\1", term))
        yield Member(
            line, term, *("" if at is None or not _is_id(term) else cells[at] for at in labels)
        )


def _listed(number: int, line: str) -> list[Member]:
    words = _words(line)
    if all(map(_is_id, words)):
        return [Member(number, _tidy(word)) for word in words]
    if _is_id(words[0]) and not _is_id(words[1]):
        return [Member(number, _tidy(words[0]), line.partition(words[0])[2].strip(_AROUND_A_NAME))]
    return [Member(number, line.strip(_AROUND_A_NAME))]


def _words(line: str) -> list[str]:
    return re.findall(r"""[^\s,;|"'\[\]]+""", line)


def _is_id(word: str) -> bool:
    return parse_id(word) is not None


def _tidy(term: str) -> str:
    return whole[1] if (whole := _INTEGER.fullmatch(term)) else term
