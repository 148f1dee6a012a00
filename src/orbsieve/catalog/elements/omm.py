"""The meaning of an Orbit Mean-Elements Message (CCSDS 502.0-B), whatever its syntax.

Each syntax gives a table of text, with a row for each message and a column for each keyword.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import polars as pl

from orbsieve.catalog.elements.epochs import parse_epochs
from orbsieve.catalog.elements.tle import parse_sets
from orbsieve.catalog.elements.tle_layout import parse_alpha_5
from orbsieve.catalog.identity.labels import DESIGNATOR_PATTERN
from orbsieve.catalog.records import (
    OBJECT,
    PLACEHOLDERS,
    Batch,
    Rule,
    accept,
    sift,
    standard_designator,
    theory_rule,
)
from orbsieve.support.errors import InputError

NUMBERS = {
    "MEAN_MOTION": ("mean_motion_rev_day", "rev/day"),
    "ECCENTRICITY": ("eccentricity", "n/a"),
    "INCLINATION": ("inclination_deg", "deg"),
    "RA_OF_ASC_NODE": ("node_deg", "deg"),
    "ARG_OF_PERICENTER": ("perigee_deg", "deg"),
    "MEAN_ANOMALY": ("mean_anomaly_deg", "deg"),
    "BSTAR": ("bstar", "1/ER"),
}
"""Each keyword's column in the catalogue, and the only unit that the standard allows it."""

CONVENTIONS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEME OF DATE", "TEMEOFDATE"),
    "TIME_SYSTEM": ("UTC",),
}
"""What SGP4 assumes. CelesTrak's CSV and JSON leave these out because they never vary."""

REQUIRED = ("EPOCH", *NUMBERS)
TLE_LINES = ("TLE_LINE1", "TLE_LINE2")
KEYWORDS = (
    *REQUIRED,
    *CONVENTIONS,
    "OBJECT_NAME",
    "OBJECT_ID",
    "NORAD_CAT_ID",
    "EPHEMERIS_TYPE",
    "TLE_LINE0",
    *TLE_LINES,
)

_ALIASES = {
    "ID": "NORAD_CAT_ID",
    "NAME": "OBJECT_NAME",
    "DESIGNATOR": "OBJECT_ID",
    "LINE1": "TLE_LINE1",
    "LINE2": "TLE_LINE2",
    "TLE1": "TLE_LINE1",
    "TLE2": "TLE_LINE2",
    **dict.fromkeys(("LINE0", "TLE0"), "TLE_LINE0"),
    **{column.upper(): keyword for keyword, (column, _) in NUMBERS.items()},
}
_SPELLINGS = {keyword.replace("_", ""): keyword for keyword in KEYWORDS}
_ALIAS_SPELLINGS = {alias.replace("_", ""): keyword for alias, keyword in _ALIASES.items()}
_INTEGER = r"^\+?([0-9]{1,18})(?:[.,]00?)?$"  # data frames turn integers into floats


def keyword_columns(headings: Iterable[str]) -> dict[str, int]:
    """Where each keyword is among headings of any letter case. `Catalog.elements`' names do too."""
    plain = [re.sub(r"[\s_-]", "", heading).upper() for heading in headings]
    return {
        spellings[heading]: position
        for spellings in (_ALIAS_SPELLINGS, _SPELLINGS)  # a true keyword overrides an alias
        for position, heading in enumerate(plain)
        if heading in spellings
    }


def check_columns(keywords: Collection[str], source: str, line: int | None = None) -> None:
    """Refuse a table that lacks a column, once and not for each row."""
    missing = [keyword for keyword in REQUIRED if keyword not in keywords]
    if missing and not set(TLE_LINES) <= set(keywords) and "MEAN_ELEMENT_THEORY" not in keywords:
        raise InputError(
            f"not a table of OMM elements: no column {', '.join(missing)}", source, line
        )


def parse_messages(
    messages: Sequence[Mapping[str, str | None]],
    lines: Sequence[int],
    source: str,
    rejected: Sequence[InputError] = (),
    keyword_lines: Sequence[Mapping[str, int]] = (),
) -> Batch:
    """Elements from one mapping of keyword to text for each message, and where each begins."""
    columns = [pl.Series("line", lines, pl.Int64)]
    for key in set().union(*messages):
        columns.append(pl.Series(key, [message.get(key) for message in messages], pl.String))
        if keyword_lines:
            columns.append(
                pl.Series(f"line {key}", [at.get(key) for at in keyword_lines], pl.Int64)
            )
    return parse_table(pl.DataFrame(columns), source, rejected)


def parse_table(
    table: pl.DataFrame,
    source: str,
    rejected: Sequence[InputError] = (),
    from_spreadsheet: bool = False,
) -> Batch:
    """Elements from `line` and columns of text named by keyword."""
    given = [keyword for keyword in KEYWORDS if keyword in table.columns]
    if table.is_empty():
        return Batch(rejected=rejected)
    table = table.with_columns(
        *(_unless_blank(pl.col(keyword).str.strip_chars()) for keyword in given),
        *(pl.lit(None, pl.String).alias(keyword) for keyword in KEYWORDS if keyword not in given),
    )
    if set(TLE_LINES) <= set(given) and not set(REQUIRED) <= set(given):
        return _parse_tle_columns(table, source, rejected)
    epochs, epoch_faults = parse_epochs(table["EPOCH"], from_spreadsheet)
    records = table.with_columns(
        _numbers(table[keyword], unit).alias(column) for keyword, (column, unit) in NUMBERS.items()
    ).with_columns(
        id=_ids(table["NORAD_CAT_ID"]),
        name=pl.col("OBJECT_NAME").fill_null(""),
        designator=_designators(table["OBJECT_ID"]),
        epoch=epochs,
        epoch_fault=epoch_faults,
        ephemeris_type=_integers(table["EPHEMERIS_TYPE"].fill_null("0")),
    )
    records, unreadable = sift(records, _rules(table.columns, given), source)
    return accept(records, source, [*rejected, *unreadable])


def _parse_tle_columns(table: pl.DataFrame, source: str, rejected: Sequence[InputError]) -> Batch:
    line_0 = pl.col("TLE_LINE0").str.strip_prefix("0 ").str.strip_chars_start()
    sets = table.select(
        "line",
        name=pl.coalesce("OBJECT_NAME", line_0).fill_null(""),
        one=pl.col("TLE_LINE1").fill_null(""),
        two=pl.col("TLE_LINE2").fill_null(""),
        line_two="line",
    )
    return parse_sets(sets, source, rejected)


def _unless_blank(text: pl.Expr) -> pl.Expr:
    return pl.when(text != "").then(text)


def _numbers(written: pl.Series, unit: str) -> pl.Series:
    """No element reaches 1,000, so a comma can only be a decimal one."""
    numbers = written.cast(pl.Float64, strict=False)
    if numbers.null_count() == written.null_count():
        return numbers
    bare = written.str.replace(rf"(?i)\s*\[\s*{unit}\s*\]$", "")
    return bare.str.replace_many([",", "D", "d"], [".", "e", "e"]).cast(pl.Float64, strict=False)


def _integers(written: pl.Series) -> pl.Series:
    integers = written.cast(pl.Int64, strict=False)
    if integers.null_count() == written.null_count():
        return integers
    return integers.fill_null(written.str.extract(_INTEGER).cast(pl.Int64))


def _ids(written: pl.Series) -> pl.Series:
    """Null for what is no number, and −1 where none is given."""
    written = written.fill_null("-1")
    ids = _integers(written)
    others = ids.is_null().arg_true()
    return ids.scatter(
        others, pl.Series(map(parse_alpha_5, written.gather(others)), dtype=pl.Int64)
    )


def _designators(written: pl.Series) -> pl.Series:
    written = written.fill_null("")
    unusual = (~written.str.contains(DESIGNATOR_PATTERN)).arg_true()
    labels = pl.lit(written.gather(unusual))
    known = pl.when(~labels.str.to_uppercase().is_in(PLACEHOLDERS)).then(
        standard_designator(labels)
    )
    return written.scatter(unusual, pl.select(known.fill_null("")).to_series())


def _rules(columns: Collection[str], given: Collection[str]) -> list[Rule]:
    def rule(keyword: str, holds: pl.Expr, complaint: str) -> Rule:
        """The complaint may quote the keyword's text as `{}`."""
        values = [pl.col(keyword).str.head(40)] * complaint.count("{}")
        return Rule(
            holds, pl.format(f"{{}}: {keyword} {complaint}", OBJECT, *values), line(keyword)
        )

    def line(keyword: str) -> pl.Expr:
        return pl.col(f"line {keyword}" if f"line {keyword}" in columns else "line").fill_null(
            pl.col("line")
        )

    def is_read(column: str) -> pl.Expr:
        return pl.col(column).is_not_null()

    conventions = [
        rule(
            keyword,
            ~is_read(keyword) | pl.col(keyword).str.to_uppercase().is_in(allowed),
            f"is {{}}, and only {allowed[0]} elements are read",
        )
        for keyword, allowed in CONVENTIONS.items()
        if keyword in given
    ]
    numbers = [
        rule(keyword, is_read(column), "'{}' is not a number" + f" in {unit}" * (unit != "n/a"))
        for keyword, (column, unit) in NUMBERS.items()
    ]
    is_identified = (
        (pl.col("id") >= 0) | (pl.col("designator") != "") | ~pl.col("name").is_in(PLACEHOLDERS)
    )
    return [
        rule("NORAD_CAT_ID", is_read("id"), "'{}' is not a catalogue number"),
        *conventions,
        rule("EPHEMERIS_TYPE", is_read("ephemeris_type"), "'{}' is not a number"),
        theory_rule(),
        *(rule(keyword, is_read(keyword), "is missing") for keyword in REQUIRED),
        Rule(is_read("epoch"), pl.format("{}: {}", OBJECT, "epoch_fault"), line("EPOCH")),
        *numbers,
        Rule(
            is_identified,
            pl.lit("no NORAD_CAT_ID, OBJECT_ID or OBJECT_NAME says which object this is"),
        ),
    ]
