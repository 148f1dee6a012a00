"""What numbers, designators and names say about an object, and when they say nothing."""

import re
from functools import lru_cache

import numpy as np
import polars as pl

from orbsieve.support.arrays import Bools, Ints, is_among

DESIGNATOR_PATTERN = "^[0-9]{4}-[0-9]{3}[A-Z]{1,3}$"
PLACEHOLDER_DESIGNATOR = "^(0000|9999|[0-9]{4}-(000|999))"
PLACEHOLDER_NUMBERS = (0, *range(99_000, 100_000), *(10**n - 1 for n in range(6, 10)))
_PLACEHOLDERS = np.sort(PLACEHOLDER_NUMBERS)

_ANONYMOUS = re.compile(
    r"(UNKNOWN|UNNAMED|NONE|N A|TB[ACD]( TO BE ASSIGNED)?|TEST|DEFAULT ?SC|SC|SPACECRAFT( 1)?"
    r"|(MY ?)?SAT(ELLITE)?( 1| ?ID| ?NAME)?|OBJECT( ?ID| ?NAME)?|PAYLOAD)?"
)
"""What providers write for no name, and what tools such as GMAT and STK start with."""


def is_designator(text: str) -> bool:
    return re.match(DESIGNATOR_PATTERN, text) is not None


def is_placeholder(numbers: Ints) -> Bools:
    return is_among(numbers, _PLACEHOLDERS)


@lru_cache(maxsize=2**16)
def plain_name(name: str) -> str:
    """Its words and numbers in capitals, without a tag such as `[Segment 01]`; empty if none."""
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"\[.*?\]", "", name.upper())))
    return "" if _ANONYMOUS.fullmatch(words) else words


def names_clash(one: str, other: str) -> bool:
    """`ISS` goes with `ISS (ZARYA)`, and no name goes with any."""
    one, other = sorted(map(plain_name, (one, other)), key=len)
    return bool(one) and f" {one} " not in f" {other} "


def identities(objects: pl.DataFrame) -> pl.Series:
    """Text for each object that does not depend on which others were read with it.

    Only where two would get the same does each add its file's name, and then a count.
    """
    number, name, designator = pl.col("id"), pl.col("name"), pl.col("designator")
    label = (
        pl.when((number >= 0) & ~number.is_in(PLACEHOLDER_NUMBERS))
        .then(number.cast(pl.String))
        .when(designator.str.contains(DESIGNATOR_PATTERN) & (number < 0))
        .then(designator)
        .otherwise(pl.format("name:{}", pl.when(name != "").then(name).otherwise(designator)))
    )
    text = pl.col("identity")
    file = pl.col("source").str.extract(r"([^/\\]*)$")
    labelled = objects.with_columns(identity=label)
    for suffix in (name, file, pl.int_range(1, pl.len() + 1).over("identity")):
        if not labelled["identity"].is_duplicated().any():
            break
        extended = pl.when(text.is_duplicated()).then(pl.format("{}/{}", text, suffix))
        labelled = labelled.with_columns(identity=extended.otherwise(text))
    return labelled["identity"]
