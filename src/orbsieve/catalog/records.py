"""What every reader of element sets returns, and the checks that all of them share."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import polars as pl

from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.model import ELEMENTS
from orbsieve.support.errors import InputError
from orbsieve.support.text import CONTROLS
from orbsieve.support.times import YEARS

MAX_ID = 999_999_999
MAX_MEAN_MOTION_REV_DAY = 20.0  # a circular orbit at the Earth's surface makes 17.04

SGP4_TYPES = (0, 2)
OTHER_THEORIES = {1: "SGP", 3: "PPT3", 4: "SGP4-XP", 5: "SDP8", 6: "special perturbations"}
"""Theories by ephemeris type. Their elements mean something else, so SGP4 must not take them."""


PLACEHOLDERS = ("", "UNKNOWN", "NONE", "N/A", "TBD", "TBA", "TBA - TO BE ASSIGNED")

_NUMBER = pl.when(pl.col("id") >= 0).then("id").cast(pl.String)
_LABEL = pl.coalesce(_NUMBER, pl.col("name").replace("", None), pl.lit("with no name"))
OBJECT = pl.format("object {}", _LABEL)
"""How a message names a record, since a line of JSON can hold thousands."""


class UnrecognisedError(InputError):
    """Text that is in none of the formats, as opposed to a faulty file in one of them."""


class Batch(NamedTuple):
    """The content of one file, before duplicates are settled. A negative id stands for none."""

    elements: pl.DataFrame = ELEMENTS.to_frame()
    ephemerides: Sequence[Ephemeris] = ()
    rejected: Sequence[InputError] = ()
    warnings: Sequence[str] = ()


class Rule(NamedTuple):
    """A test of a record, which a null fails, and what to say of a record that fails it."""

    holds: pl.Expr
    cause: pl.Expr
    line: pl.Expr = pl.col("line")


def sift(
    records: pl.DataFrame, rules: Sequence[Rule], source: str
) -> tuple[pl.DataFrame, list[InputError]]:
    """The records that pass every rule, and for each other one the first rule that it breaks."""
    holds = [rule.holds.fill_null(False) for rule in rules]
    passed = records.select(pl.all_horizontal(holds)).to_series()
    if passed.all():
        return records, []
    faults = [
        pl.when(~test).then(pl.struct(cause=rule.cause, line=rule.line.cast(pl.Int64)))
        for test, rule in zip(holds, rules, strict=True)
    ]
    failed = records.filter(~passed).select(pl.coalesce(faults).alias("fault")).unnest("fault")
    return records.filter(passed), [
        InputError(cause, source, line) for cause, line in failed.rows()
    ]


def accept(records: pl.DataFrame, source: str, rejected: Sequence[InputError] = ()) -> Batch:
    """Keep the records that describe an orbit. They have `line`, `ephemeris_type` and ELEMENTS."""
    kept, senseless = sift(records, _orbit_rules(), source)
    labels = pl.col("name", "designator").str.replace_all(CONTROLS, " ").str.strip_chars()
    elements = kept.with_columns(labels, source=pl.lit(source)).select(ELEMENTS.names())
    faults = sorted([*rejected, *senseless], key=lambda fault: fault.line or 0)
    return Batch(elements.cast(ELEMENTS), rejected=faults)


def theory_rule() -> Rule:
    kind = pl.col("ephemeris_type")
    theory = kind.replace_strict(OTHER_THEORIES, default="an unknown theory")
    cause = pl.format("{}: elements of {} (ephemeris type {}), not of SGP4", OBJECT, theory, kind)
    return Rule(kind.is_in(SGP4_TYPES), cause)


@cache
def _orbit_rules() -> list[Rule]:
    def within(name: str, value: pl.Expr, low: float, high: float, ends: str = "both") -> Rule:
        cause = f"{{}}: the {name} {{}} is outside {low:g} to {high:g}"
        inside = value.is_between(low, high, closed=ends)  # type: ignore[arg-type]
        return Rule(inside, pl.format(cause, OBJECT, value))

    return [
        Rule(
            pl.col("id") <= MAX_ID,
            pl.format("the catalogue number {} is not a number of up to nine digits", "id"),
        ),
        theory_rule(),
        within("epoch's year", pl.col("epoch").dt.year(), YEARS[0], YEARS[-1]),
        within("mean motion", pl.col("mean_motion_rev_day"), 0, MAX_MEAN_MOTION_REV_DAY, "right"),
        within("eccentricity", pl.col("eccentricity"), 0, 1, "left"),
        within("inclination", pl.col("inclination_deg"), 0, 180),
        within("node", pl.col("node_deg"), -360, 360),
        within("argument of perigee", pl.col("perigee_deg"), -360, 360),
        within("mean anomaly", pl.col("mean_anomaly_deg"), -360, 360),
        within("drag term", pl.col("bstar"), -1e9, 1e9),  # all that a TLE can hold
    ]


def full_designator(short: pl.Expr) -> pl.Expr:
    """`1998-067A` from the TLE's `98067A`; empty from anything else."""
    century = pl.when(short < "57").then(pl.lit("20")).otherwise(pl.lit("19"))
    full = pl.concat_str(century, short.str.head(2), pl.lit("-"), short.str.slice(2))
    return pl.when(short.str.contains("^[0-9]{5}[A-Z]{0,3}$")).then(full).otherwise(pl.lit(""))


def standard_designator(written: pl.Expr) -> pl.Expr:
    """`1998-067A` from that, `98067A` or `1998-067-A`. Any other label stays as it is."""
    tidy = written.str.to_uppercase().str.replace_all("[ -]", "")
    is_long, is_short = (tidy.str.contains(f"^[0-9]{{{n}}}[A-Z]{{1,3}}$") for n in (7, 5))
    return (
        pl.when(is_long)
        .then(tidy.str.head(4) + "-" + tidy.str.slice(4))
        .when(is_short)
        .then(full_designator(tidy))
        .otherwise(written)
    )
