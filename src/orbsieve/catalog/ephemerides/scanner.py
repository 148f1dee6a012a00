"""The kernel that reads the times and numbers out of a file's bytes, in one pass.

It knows no format, only the kinds of line that tables of states are made of. Whatever else it
meets it marks as text, for the format's reader to understand or refuse.
"""

import numpy as np
from numpy.typing import NDArray

from orbsieve.kernels.jit import compiled, kernel, routine, signed, unsigned
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.support.times import YEARS

Bytes = NDArray[np.uint8]

TEXT, NUMBERS, TIMED, EPOCH, FRAME = range(5)
"""Kinds of line: any other; numbers; a time and numbers; `EPOCH = time`; `COV_REF_FRAME = name`."""

LINE = np.dtype(
    [
        ("value", np.int64),  # its time in microseconds since 1970, or a hash of its frame's name
        ("offset", np.int64),  # of its first byte that is not blank
        ("number", np.int32),  # in the file, from 1
        ("first", np.int32),  # the place of its first number among all of them
        ("count", np.int32),  # of its numbers
        ("kind", np.int8),
        ("leap", np.bool_),  # the time's second is 60, and counted as the next minute's first
    ],
    align=True,
)

MAX_MAGNITUDE = 1e30  # far above any state or variance, and far below overflow

_END, _SPACE, _ZERO, _POINT, _PLUS, _MINUS, _SLASH, _COLON, _EQUALS = b"\n 0.+-/:="
_D, _E, _T, _Z = b"detz"
_LOWER_CASE = 0x20
_EACH_BYTE = 0x0101010101010101
_EPOCH, _FRAME = (np.frombuffer(key, np.uint8) for key in (b"EPOCH", b"COV_REF_FRAME"))
_POWERS_OF_TEN = np.array([float(10**power) for power in range(301)])
_FULL_MANTISSA = 10**17  # later digits are below the precision of a float
_DAYS_BEFORE_MONTH = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_FIRST_YEAR, _LAST_YEAR = YEARS[0], YEARS[-1]
_FAILED = -1  # in the place of a position or a count


@compiled
def scan_lines(data: Bytes, compact: bool, lines: Records, numbers: Floats, needed: Ints) -> None:
    """Describe each line that is not blank. `data` must end with a line end.

    `needed` gets the counts of lines and numbers; any that have no room overwrite the last.
    With `compact`, 11 or 13 digits that open a line are a time, as in yyDDDhhmmss.
    """
    at = number = row = first = 0
    while at < len(data):
        number += 1
        at = offset = _skip_blanks(data, at)
        if data[at] != _END:
            line = lines[min(row, len(lines) - 1)]
            at, kind, line["value"], line["leap"] = _opening(data, at, compact)
            count = 0
            if kind != TEXT:
                at, count = _numbers(data, at, numbers, first)
            if count == _FAILED or (count and kind in (EPOCH, FRAME)):
                kind, count = TEXT, 0
            line["number"], line["offset"], line["kind"] = number, offset, kind
            line["first"], line["count"] = first, count
            row, first = row + 1, first + count
        while data[at] != _END:
            at += 1
        at += 1
    needed[0], needed[1] = row, first


@kernel
def _opening(data: Bytes, at: int, compact: bool) -> tuple[int, int, int, bool]:
    """Where a line's numbers begin, the kind that it seems to be, its `value` and its `leap`."""
    if data[at] <= _POINT or data[at + 1] == _POINT:  # as most lines do, it begins -1.5 or 1.5
        return at, NUMBERS, 0, False
    start = _after_keyword(data, at, _EPOCH)
    if start != _FAILED:
        end, time_us, leap = _calendar_time(data, start)
        return (at, TEXT, 0, False) if end == _FAILED else (end, EPOCH, time_us, leap)
    end = _after_keyword(data, at, _FRAME)
    if end != _FAILED:
        name = 0
        while data[end] != _END:
            end, name = end + 1, (name * 257 + signed(data[end])) % 2**53
        return end, FRAME, name, False
    digits = _count_digits(data, at)
    if compact and digits in (11, 13):
        end, time_us, leap = _compact_time(data, at, digits - 9)
    elif digits == 4 and data[at + 4] in (_MINUS, _SLASH):
        end, time_us, leap = _calendar_time(data, at)
    else:
        return at, NUMBERS, 0, False
    return (at, TEXT, 0, False) if end == _FAILED else (end, TIMED, time_us, leap)


@kernel
def _numbers(data: Bytes, at: int, numbers: Floats, first: int) -> tuple[int, int]:
    """Read numbers up to the end of the line. Returns how far it got, and their count."""
    count = 0
    at = _skip_blanks(data, at)
    while data[unsigned(at)] != _END:
        end, number = _number(data, at)
        if end == _FAILED or data[unsigned(end)] > _SPACE or abs(number) > MAX_MAGNITUDE:
            return at, _FAILED
        numbers[unsigned(min(first + count, len(numbers) - 1))] = number
        at, count = _skip_blanks(data, end), count + 1
    return at, count


@kernel
def _number(data: Bytes, at: int) -> tuple[int, float]:
    """The end and the value of a decimal, Fortran's `1.5D3` included, to two units of rounding."""
    point, sign = _sign(data, at)
    end, mantissa, power = _mantissa(data, point, 0)
    digits = end - point
    if data[unsigned(end)] == _POINT:
        point = end + 1
        end, mantissa = _eight_digits(data, point, mantissa)
        end, mantissa, dropped = _mantissa(data, end, mantissa)
        digits, power = digits + end - point, power + dropped - (end - point)
    if data[unsigned(end)] | _LOWER_CASE in (_D, _E):
        start, direction = _sign(data, end + 1)
        end, exponent, _ = _mantissa(data, start, 0)
        digits, power = min(digits, end - start), power + direction * exponent
    factor = _POWERS_OF_TEN[unsigned(min(abs(power), len(_POWERS_OF_TEN) - 1))]
    number = sign * mantissa / factor if power < 0 else sign * mantissa * factor
    return end if digits else _FAILED, number


@kernel
def _eight_digits(data: Bytes, at: int, mantissa: int) -> tuple[int, int]:
    """Append the next eight bytes, if all are digits, as one word: by pairs, fours and eights."""
    if at + 8 > len(data) or mantissa >= _FULL_MANTISSA // 10**7:
        return at, mantissa
    word = 0
    for place in range(8):
        word |= signed(data[unsigned(at + place)]) << 8 * place
    word ^= _ZERO * _EACH_BYTE
    if (word | (word + 6 * _EACH_BYTE)) & ~(15 * _EACH_BYTE):
        return at, mantissa
    word = (10 * word + (word >> 8)) & 0x00FF00FF00FF00FF
    word = (100 * word + (word >> 16)) & 0x0000FFFF0000FFFF
    return at + 8, 10**8 * mantissa + ((10_000 * word + (word >> 32)) & 0xFFFFFFFF)


@kernel
def _sign(data: Bytes, at: int) -> tuple[int, int]:
    """Signs come at random, so this has no branch to mispredict."""
    minus, plus = signed(data[unsigned(at)] == _MINUS), signed(data[unsigned(at)] == _PLUS)
    return at + minus + plus, 1 - 2 * minus


@kernel
def _mantissa(data: Bytes, at: int, mantissa: int) -> tuple[int, int, int]:
    """Append a run of digits. Returns its end, the mantissa, and how many it had no room for."""
    while mantissa < _FULL_MANTISSA and 0 <= _digit(data, at) <= 9:
        at, mantissa = at + 1, 10 * mantissa + _digit(data, at)
    dropped = _count_digits(data, at) if mantissa >= _FULL_MANTISSA else 0
    return at + dropped, mantissa, dropped


@routine
def _calendar_time(data: Bytes, at: int) -> tuple[int, int, bool]:
    """`2025-04-16T12:00:00.5Z`, `2025-106T12:00:00` or `2025/04/16 12:00:00`."""
    year = _field(data, at, 4)
    if year == _FAILED or data[at + 4] not in (_MINUS, _SLASH):
        return _FAILED, 0, False
    month, day = _field(data, at + 5, 2), _field(data, at + 5, 3)
    if day != _FAILED:
        at += 8
    elif month != _FAILED and data[at + 7] == data[at + 4]:
        day, at = _day_of_year(year, month, _field(data, at + 8, 2)), at + 10
    if day == _FAILED or _count_digits(data, at):
        return _FAILED, 0, False
    at = at + 1 if data[at] | _LOWER_CASE == _T else _skip_blanks(data, at)
    if _field(data, at, 2) == _FAILED or data[at + 2] != _COLON:
        return _FAILED, 0, False
    if _field(data, at + 3, 2) == _FAILED or data[at + 5] != _COLON:
        return _FAILED, 0, False
    return _time(data, at, 3, year, day)


@kernel
def _compact_time(data: Bytes, at: int, year_digits: int) -> tuple[int, int, bool]:
    year = _field(data, at, year_digits)
    if year_digits == 2:
        year = _FIRST_YEAR + (year - _FIRST_YEAR) % 100  # as in a TLE
    return _time(data, at + year_digits + 3, 2, year, _field(data, at + year_digits, 3))


@routine
def _time(data: Bytes, at: int, stride: int, year: int, day: int) -> tuple[int, int, bool]:
    """The end, the microseconds since 1970 and the `leap` of a time whose hour stands at `at`."""
    hour, minute = _field(data, at, 2), _field(data, at + stride, 2)
    second = _field(data, at + 2 * stride, 2)
    known_day = _FIRST_YEAR <= year <= _LAST_YEAR and 1 <= day <= 365 + _is_leap_year(year)
    if not (known_day and hour < 24 and minute < 60 and 0 <= second <= 60):
        return _FAILED, 0, False
    end, nanoseconds = _fraction(data, at + 2 * stride + 2)
    end = _after_zone(data, end)
    if data[end] > _SPACE:
        return _FAILED, 0, False
    days = _days_before(year) - _days_before(1970) + day - 1
    time_us = (((days * 24 + hour) * 60 + minute) * 60 + second) * 10**6
    return end, time_us + (nanoseconds + 500) // 1000, second == 60


@kernel
def _fraction(data: Bytes, at: int) -> tuple[int, int]:
    """The end of a second's decimals, if it has any, and their value in nanoseconds."""
    if data[at] != _POINT:
        return at, 0
    end, nanoseconds = at + 1 + _count_digits(data, at + 1), 0
    for place in range(at + 1, at + 10):
        nanoseconds = 10 * nanoseconds + (_digit(data, place) if place < end else 0)
    return end, nanoseconds


@kernel
def _after_zone(data: Bytes, at: int) -> int:
    """Past a `Z` or a `+00:00`."""
    if data[at] | _LOWER_CASE == _Z:
        return at + 1
    if data[at] != _PLUS or _field(data, at + 1, 2) != 0:
        return at
    minutes_at = at + 3 + signed(data[at + 3] == _COLON)
    return minutes_at + 2 if _field(data, minutes_at, 2) == 0 else at


@kernel
def _day_of_year(year: int, month: int, day: int) -> int:
    if not 1 <= month <= 12 or day < 1:
        return _FAILED
    before = _DAYS_BEFORE_MONTH[month - 1] + _is_leap_year(year) * (month > 2)
    last = _DAYS_BEFORE_MONTH[month] + _is_leap_year(year) * (month > 1)
    return int(before + day) if before + day <= last else _FAILED


@kernel
def _is_leap_year(year: int) -> int:
    return _days_before(year + 1) - _days_before(year) - 365


@kernel
def _days_before(year: int) -> int:
    return 365 * year + (year - 1) // 4 - (year - 1) // 100 + (year - 1) // 400


@kernel
def _after_keyword(data: Bytes, at: int, keyword: Bytes) -> int:
    """Where the value of `KEYWORD = value` begins."""
    for place in range(len(keyword)):
        if data[at + place] | _LOWER_CASE != keyword[place] | _LOWER_CASE:
            return _FAILED
    at = _skip_blanks(data, at + len(keyword))
    return _skip_blanks(data, at + 1) if data[at] == _EQUALS else _FAILED


@kernel
def _field(data: Bytes, at: int, width: int) -> int:
    """The value of so many digits. Like every test here it stops at a line end, so in bounds."""
    value = 0
    for place in range(at, at + width):
        if not 0 <= _digit(data, place) <= 9:
            return _FAILED
        value = 10 * value + _digit(data, place)
    return value


@kernel
def _count_digits(data: Bytes, at: int) -> int:
    end = at
    while 0 <= _digit(data, end) <= 9:
        end += 1
    return end - at


@kernel
def _digit(data: Bytes, at: int) -> int:
    return signed(data[unsigned(at)]) - _ZERO


@kernel
def _skip_blanks(data: Bytes, at: int) -> int:
    while data[unsigned(at)] <= _SPACE and data[unsigned(at)] != _END:
        at += 1
    return at
