"""CDMs as Space-Track and TraCSS serve them: flat records, in JSON or CSV, many to a file.

A record has the standard's keywords, with `SAT1_` or `SAT2_` before an object's, and a further
key for each unit and each well-known comment. It becomes the fields that its KVN form would have.
"""

import json
import re
from collections.abc import Iterable, Iterator

from orbsieve.ccsds.fields import COMMENT, Field
from orbsieve.support.delimited import find_heading, read_columns
from orbsieve.support.errors import InputError

Record = dict[str, str]

_JSON = re.compile(r'(?m)^[ \t]*(?=\[\s*[{\]]|\{\s*["}])')
_NOT_BLANK = re.compile(r"\S")
_HEAD_CHARACTERS = 4096
_SUMMARY = (
    "this is Space-Track's public summary of a CDM (cdm_public), which has no states and no "
    "covariances to compute a probability from; the operator can get the whole message"
)


def read_flat(text: str, source: str) -> list[list[Field] | InputError]:
    """The fields of each record, or what is wrong with it. Empty if the text is no such table."""
    start = _JSON.search(text, 0, _HEAD_CHARACTERS)
    records = _from_json(text, start.end(), source) if start else _from_csv(text, source)
    return [each if isinstance(each, InputError) else _fields(*each, source) for each in records]


def _key(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().upper())


def _is_message(keys: Iterable[str]) -> bool:
    named = set(map(_key, keys))
    return any(key.startswith("SAT1_") for key in named) and not named.isdisjoint(
        {"TCA", "CCSDS_CDM_VERS", "TRACSS_CDM_VERS", "CDM_ID"}
    )


def _from_json(text: str, at: int, source: str) -> list[tuple[Record, int] | InputError]:
    """Records at any depth, as services wrap them, in one value or in one to a line."""
    records: list[Record] = []

    def collect(pairs: list[tuple[str, object]]) -> None:
        if _is_message(key for key, _ in pairs):
            records.append({key: "" if value is None else str(value) for key, value in pairs})

    decoder = json.JSONDecoder(
        object_pairs_hook=collect, parse_float=str, parse_int=str, parse_constant=str, strict=False
    )
    faults: list[InputError] = []
    try:
        while following := _NOT_BLANK.search(text, at):
            at = decoder.raw_decode(text, following.start())[1]
    except json.JSONDecodeError as error:
        cause = f"the JSON is cut short or not valid at column {error.colno} ({error.msg})"
        faults.append(InputError(cause, source, error.lineno))
    except RecursionError:
        faults.append(InputError("the JSON is nested too deeply", source))
    is_ours = bool(records) or "SAT1_" in text[:_HEAD_CHARACTERS].upper()
    return [*zip(records, _json_lines(text, len(records)), strict=True), *(faults * is_ours)]


def _json_lines(text: str, count: int) -> list[int]:
    """Where each record is, by its TCA; 0 if they cannot be told apart."""
    lines, line, counted = [], 1, 0
    for found in re.finditer(r'(?i)"TCA"\s*:', text):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        lines.append(line)
    return lines[:count] if len(lines) >= count else [0] * count


def _from_csv(text: str, source: str) -> list[tuple[Record, int] | InputError]:
    if not (heading := find_heading(text, _is_message)):
        return []
    places = {_key(cell): at for at, cell in enumerate(heading.cells) if cell}
    table, faults = read_columns(text, heading, places, source)
    rows = [(row, row.pop("line")) for row in table.iter_rows(named=True)]
    if heading.delimiter != ",":  # then a comma in a number is a decimal one
        number = re.compile(r"(?i)\s*[+-]?\d*,\d+(e[+-]?\d+)?\s*")
        for row, _ in rows:
            row |= {
                key: cell.replace(",", ".") for key, cell in row.items() if number.fullmatch(cell)
            }
    return [*rows, *faults] or [InputError("the table has no message", source, heading.line)]


def _fields(given: Record, line: int, source: str) -> list[Field] | InputError:
    record = {_key(key): value.strip() for key, value in given.items()}
    if "SAT1_X" not in record and not record.keys().isdisjoint({"MIN_RNG", "SAT_1_ID"}):
        return InputError(_SUMMARY, source)
    # Space-Track's older records give the milliseconds apart.
    if (fraction := record.get("TCA_FRACTION", "")).isdecimal() and "." not in record.get(
        "TCA", "."
    ):
        record["TCA"] = f"{record['TCA'].rstrip('Z')}.{fraction.zfill(3)}"
    fields = list(_part({k: v for k, v in record.items() if not re.match("SAT[12]_", k)}, line))
    for number in "12":
        prefix = f"SAT{number}_"
        own = {k.removeprefix(prefix): v for k, v in record.items() if k.startswith(prefix)}
        fields += [Field("OBJECT", f"OBJECT{number}", line), *_part(own, line)]
    return fields


def _part(record: Record, line: int) -> Iterator[Field]:
    for key, value in record.items():
        unit = record.get(f"{key}_UNIT", "")
        text = f"{value} [{unit}]" if value and unit and not value.endswith("]") else value
        if key.startswith(f"{COMMENT}_"):  # with or without the words that begin it in KVN
            yield Field(COMMENT, f"{key[len(COMMENT) + 1 :]} = {text.rpartition('=')[2]}", line)
        elif key != "OBJECT":
            yield Field(key, text, line)
