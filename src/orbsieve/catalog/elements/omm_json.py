"""OMM as JSON: an array of flat objects, one such object, or one to a line."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from orbsieve.catalog.elements.omm import keyword_columns, parse_messages
from orbsieve.catalog.records import Batch, UnrecognisedError
from orbsieve.support.errors import InputError

MAX_JSON_DEPTH = 32

_START = re.compile(r'(?m)^[ \t]*(\[\s*(\[\s*)*(\{|\]\s*\Z)|\{\s*["}]|\[\s*\[\s*\[)')
_START_WITHIN_CHARACTERS = 4096
_SPACE = re.compile(r"\s*")
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


def find_json(text: str) -> int | None:
    """Where the JSON begins, below any title."""
    found = _START.search(text, 0, _START_WITHIN_CHARACTERS)
    return found.start() if found else None


def read_omm_json(text: str, start: int, source: str) -> Batch:
    messages, lines, rejected = [], [], []
    line, counted = 1, 0
    try:
        for position, value in _values(text, start):
            line, counted = line + text.count("\n", counted, position), position
            found = list(_messages(value))
            messages += found
            lines += [line] * len(found)
            if not found:
                rejected.append(InputError(_what_else(value), source, line))
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "is cut short" if is_cut else f"is not valid at column {error.colno} ({error.msg})"
        raise InputError(f"the JSON {cause}", source, error.lineno) from None
    except RecursionError:
        cause = f"the JSON is nested deeper than the limit of {MAX_JSON_DEPTH}"
        raise InputError(cause, source, line) from None
    if not messages and rejected:
        raise UnrecognisedError(rejected[0].cause, source, rejected[0].line)
    return parse_messages(messages, lines, source, rejected)


def as_message(fields: Mapping[Any, Any]) -> dict[str, str | None]:
    """The fields that are OMM keywords, as text."""
    return {keyword: _as_text(fields[key]) for keyword, key in _keys(tuple(fields)).items()}


@lru_cache(maxsize=16)
def _keys(keys: tuple[Any, ...]) -> dict[str, Any]:
    return {keyword: keys[at] for keyword, at in keyword_columns(map(str, keys)).items()}


def _as_text(value: object) -> str | None:
    if value is None:
        return None
    text = str(value)  # an escape in JSON can spell half a surrogate pair, which is not text
    return text if text.isascii() else text.encode(errors="replace").decode()


def _values(text: str, position: int) -> Iterator[tuple[int, Any]]:
    """Each top-level value with its position; for an array, each item, so that it has a line."""

    def skip(position: int) -> int:
        return _SPACE.match(text, position).end()  # type: ignore[union-attr]

    in_array = False
    while (position := skip(position)) < len(text) or in_array:
        if text.startswith("]" if in_array else "[", position):
            in_array, position = not in_array, position + 1
            continue
        value, end = _DECODER.raw_decode(text, position)
        yield position, value
        position = skip(end)
        position += text.startswith(",", position)


def _messages(value: Any, depth: int = 0) -> Iterator[dict[str, str | None]]:
    """The value as a message, or those that it wraps, as in `{"data": [...]}`."""
    if depth > MAX_JSON_DEPTH:
        raise RecursionError
    if isinstance(value, dict):
        message = as_message(value)
        if message.keys() & {"MEAN_MOTION", "ECCENTRICITY", "TLE_LINE1"}:
            yield message
            return
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _messages(inner, depth + 1)


def _what_else(value: Any) -> str:
    if isinstance(value, dict) and "error" in value:
        return f"a server's error message, not elements: {_as_text(value['error'])!r:.200}"
    return "JSON with no OMM elements (no MEAN_MOTION or ECCENTRICITY)"
