"""Two-line element sets, with or without a line for the name, read a column at a time."""

import re
from collections.abc import Sequence
from functools import cache

import polars as pl

from orbsieve.catalog.elements.tle_layout import (
    ANGLES,
    BSTAR,
    DESIGNATOR,
    ECCENTRICITY,
    EPOCH,
    EPOCH_STEP_US,
    LAYOUT,
    MEAN_MOTION,
    TYPE,
    WIDTH,
    Grid,
    spread_out,
)
from orbsieve.catalog.records import Batch, Rule, accept, full_designator, sift
from orbsieve.support.delimited import numbered_lines
from orbsieve.support.errors import InputError
from orbsieve.support.times import DAY_US

MAX_NAME_LENGTH = 60  # anything longer is a damaged line of elements, or prose
DATA_LINE = r"^[12][ \t]+([A-Z]?[0-9]+[A-Z]?([ \t]+[0-9]|$)|.{40})"
_KEY_LINE = r"^[12] [A-Z]{5}"  # a bulletin explains the columns with letters for the digits
_END_MARKS = ["/EX", "NNNN"]  # of a bulletin on packet radio, and on the teleprinter


def holds_tle(text: str) -> bool:
    return (
        re.search(r"(?m)^[ \t]*[12][ \t]+[A-Z]?[0-9]+[A-Z]?[ \t]+[0-9]+[ .A-Z].{10}", text)
        is not None
    )


def read_tle(text: str, source: str) -> Batch:
    """Every element set in the text. A bad one costs only itself."""
    sets, unpaired = _pair_lines(text, source)
    return parse_sets(sets, source, unpaired)


def parse_sets(sets: pl.DataFrame, source: str, rejected: Sequence[InputError]) -> Batch:
    """Elements from the columns `name`, `one`, `two` and their numbers `line` and `line_two`."""
    sets, malformed = sift(_realigned(sets), [*_layout_rules("one"), *_layout_rules("two")], source)
    one, two = Grid(sets["one"]), Grid(sets["two"])
    records = sets.with_columns(
        sum_one=one.checksums(),
        sum_two=two.checksums(),
        id=one.catalogue_numbers(),
        id_two=two.catalogue_numbers(),
        designator=full_designator(DESIGNATOR.of("one").str.strip_chars(" ")),
        epoch=_epochs(one),
        ephemeris_type=one.integers(TYPE.first, TYPE.last),
        bstar=one.powers(BSTAR),
        mean_motion_rev_day=two.decimals(MEAN_MOTION, 8),
        eccentricity=two.integers(ECCENTRICITY.first, ECCENTRICITY.last) / 1e7,
        **{column: two.decimals(field, 4) for column, field in ANGLES.items()},
    )
    records, inconsistent = sift(records, _consistency_rules(), source)
    return accept(records, source, [*rejected, *malformed, *inconsistent])


def _realigned(sets: pl.DataFrame) -> pl.DataFrame:
    """Put back the runs of spaces that a web page or an e-mail has closed up."""
    lines = pl.col("one", "two")
    is_closed_up = (pl.col("one").str.len_bytes() < WIDTH) & ~pl.col("one").str.contains("  ")
    is_closed_up &= ~pl.col("two").str.contains("  ")
    is_closed_up |= pl.any_horizontal(lines.str.contains("\t", literal=True))
    rows = sets.select(is_closed_up).to_series().arg_true()
    if rows.is_empty():
        return sets
    return sets.with_columns(
        sets[line].scatter(rows, [spread_out(text, line) for text in sets[line].gather(rows)])
        for line in LAYOUT
    )


def _pair_lines(text: str, source: str) -> tuple[pl.DataFrame, list[InputError]]:
    """Each line 1 with the line 2 after it and the name before it, and the lines left over."""
    content, role = pl.col("text"), pl.col("role")
    lines = (
        numbered_lines(text)
        .with_columns(content.str.strip_chars())
        .filter(content != "", ~content.str.starts_with("#"), ~content.is_in(_END_MARKS))
        .with_columns(
            role=pl.when(content.str.contains(_KEY_LINE))
            .then(-1)
            .when(content.str.contains(DATA_LINE))
            .then(pl.when(content.str.starts_with("1")).then(1).otherwise(2))
            .when(content.str.len_chars() <= MAX_NAME_LENGTH)
            .then(0)
            .otherwise(-1)
        )
    )
    before, after = role.shift(1, fill_value=-1), role.shift(-1, fill_value=-1)
    sets = (
        lines.select(
            "line",
            line_two=pl.col("line").shift(-1),
            name=pl.when(before == 0).then(content.shift(1)).otherwise(pl.lit("")),
            one=content,
            two=content.shift(-1),
            paired=(role == 1) & (after == 2),
        )
        .filter("paired")
        .rechunk()
    )
    in_title = role.cum_max() <= 0
    _, unpaired = sift(
        lines.with_columns(before=before, after=after, in_title=in_title),
        [
            Rule((role != 1) | (pl.col("after") == 2), pl.lit("line 1 has no line 2 after it")),
            Rule((role != 2) | (pl.col("before") == 1), pl.lit("line 2 has no line 1 before it")),
            Rule(
                (role > 0) | pl.col("in_title") | (role == 0) & (pl.col("after") > 0),
                pl.format("'{}' is not part of an element set", content.str.head(30)),
            ),
        ],
        source,
    )
    return sets.with_columns(name=_names(sets["name"])), unpaired


def _names(lines: pl.Series) -> pl.Series:
    """Names without their `0 `. A lone line above sets that have no names is a title."""
    if len(lines) > 1 and not lines[0].startswith("0 ") and (lines[1:] == "").all():
        return pl.repeat("", len(lines), eager=True)
    return lines.str.strip_prefix("0 ").str.strip_chars_start()


def _line_number(line: str) -> pl.Expr:
    return pl.col("line" if line == "one" else "line_two")


@cache
def _layout_rules(line: str) -> list[Rule]:
    pattern, column = "^[12]", 2
    for field in LAYOUT[line]:
        pattern += " " * (field.first - column) + field.pattern
        column = field.last + 1
    content = pl.col(line)
    length = content.str.len_chars()
    causes = [
        pl.when(length < WIDTH - 5).then(pl.format("cut short at {} of 69 characters", length)),
        *(
            pl.when(~field.of(line).str.contains(f"^{field.pattern}$")).then(
                pl.format(
                    f"'{{}}' in columns {field.first} to {field.last} is not a valid {field.name}",
                    field.of(line),
                )
            )
            for field in LAYOUT[line]
        ),
        pl.format("not in the columns of a TLE: {} characters, where 69 are expected", length),
    ]
    fits = content.str.contains(pattern + r"[0-9]?(\s|$)")
    return [Rule(fits, pl.coalesce(causes), _line_number(line))]


@cache
def _consistency_rules() -> list[Rule]:
    def checksum(line: str) -> Rule:
        stated = pl.col(line).str.slice(WIDTH, 1).cast(pl.UInt16, strict=False)
        cause = "wrong checksum: the line ends in {} but its digits give {}"
        return Rule(
            stated.is_null() | (stated == pl.col(f"sum_{line}")),
            pl.format(cause, stated, f"sum_{line}"),
            _line_number(line),
        )

    return [
        checksum("one"),
        checksum("two"),
        Rule(
            pl.col("id") == pl.col("id_two"),
            pl.format("lines of two different objects: {} on line 1, {} on line 2", "id", "id_two"),
            _line_number("two"),
        ),
        Rule(
            pl.col("epoch").is_not_null(),
            pl.format("the epoch {} is not a day of its year", EPOCH.of("one")),
        ),
    ]


def _epochs(one: Grid) -> pl.Series:
    """Exact, being counted in integers. Null for a day that no year has."""
    year = (one.integers(EPOCH.first, EPOCH.first + 1) - 57) % 100 + 1957
    day = one.integers(EPOCH.first + 2, EPOCH.first + 4)
    new_year_day = (year - 1970) * 365 + (year - 1969) // 4
    time_us = one.integers(EPOCH.first + 6, EPOCH.last) * EPOCH_STEP_US
    epochs_us = pl.Series((new_year_day + day - 1) * DAY_US + time_us)
    return epochs_us.set(pl.Series((day < 1) | (day > 366)), None).cast(pl.Datetime("us", "UTC"))
