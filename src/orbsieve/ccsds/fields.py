"""A message as a flat run of fields, which reads the same whether it was KVN or XML."""

import math
import re
from collections.abc import Container, Iterable
from typing import NamedTuple

from orbsieve.ccsds.times import parse_time_us
from orbsieve.support.errors import InputError

DATA = ""
"""The key of a line that has none, such as a row of a table."""
COMMENT = "COMMENT"

_QUOTED_CHARACTERS = 60


class Field(NamedTuple):
    """A keyword in capitals and its text, which ends in `[unit]` if the file gives one."""

    key: str
    value: str
    line: int


def quoted(text: str) -> str:
    """A piece of a file as an error message shows it."""
    return repr(text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "...")


def split_unit(value: str) -> tuple[str, str]:
    """`7.5` and `km/s` from `7.5 [km/s]`. Not for names, whose brackets belong to them."""
    if not value.endswith("]") or "[" not in value:
        return value, ""
    number, _, unit = value[:-1].rpartition("[")
    return number.rstrip(), unit.strip()


def same_unit(first: str, second: str) -> bool:
    """Whether two spellings, such as `KM/S**2` and `km/s^2`, name one unit."""
    return first == second or len({re.sub(r"[\s*^]", "", u).lower() for u in (first, second)}) == 1


def parse_number(text: str) -> float:
    """A finite number, Fortran's `1.5D3` included; a ValueError for anything else."""
    try:
        number = float(text.replace("D", "E").replace("d", "e"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or "_" in text:
        raise ValueError(f"{quoted(text)} is not a number")
    return number


class Block:
    """The fields of one part of a message, by keyword. An empty value counts as missing."""

    def __init__(self, fields: Iterable[Field], source: str) -> None:
        self.fields = list(fields)
        self.source = source
        self.line = self.fields[0].line if self.fields else 0
        self._first: dict[str, Field] = {}
        self._conflicts: dict[str, Field] = {}
        for field in self.fields:
            if field.value and self._first.setdefault(field.key, field).value != field.value:
                self._conflicts.setdefault(field.key, field)

    def __contains__(self, key: str) -> bool:
        return key in self._first

    @property
    def comments(self) -> list[str]:
        return [field.value for field in self.fields if field.key == COMMENT]

    def error(self, cause: str, key: str | None = None) -> InputError:
        """An error at the line of this keyword, or else at the block's first line."""
        field = None if key is None else self._first.get(key)
        return InputError(cause, self.source, field.line if field else self.line)

    def text(self, key: str, default: str | None = None) -> str:
        """The value as written. Without a default, the keyword is required."""
        if conflict := self._conflicts.get(key):
            raise InputError(f"{key} is given twice, differently", self.source, conflict.line)
        if key in self._first:
            return self._first[key].value
        if default is None:
            raise self.error(f"{key} is missing")
        return default

    def number(self, key: str, unit: str | None = None, default: float | None = None) -> float:
        """The value as a number. If the file states a unit, it must be `unit`."""
        if default is not None and key not in self:
            return default
        text, stated = split_unit(self.text(key))
        if unit and stated and not same_unit(stated, unit):
            raise self.error(f"{key} is in {quoted(stated)}; the standard has {unit}", key)
        try:
            return parse_number(text)
        except ValueError as error:
            raise self.error(f"{key}: {error}", key) from None

    def time_us(self, key: str, default: int | None = None) -> int:
        """The value as microseconds since 1970 on the message's own clock."""
        if default is not None and key not in self:
            return default
        text = self.text(key)
        try:
            return parse_time_us(text)
        except ValueError as error:
            raise self.error(f"{key}: {error}", key) from None


def split_at(fields: Iterable[Field], keys: Container[str]) -> list[list[Field]]:
    """What comes before the first of these keywords, then the run that each of them opens."""
    runs: list[list[Field]] = [[]]
    for field in fields:
        if field.key in keys:
            runs.append([])
        runs[-1].append(field)
    return runs
