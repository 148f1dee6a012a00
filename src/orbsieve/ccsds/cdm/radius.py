"""Hard-body radii: those that make sense, and where a message states them.

Version 1.0 has no keyword for one, so providers use comments. As in NASA CARA's reader, a radius
for the pair comes before those of the objects, and an operator's before any other.
"""

import math
import re
from itertools import takewhile

from orbsieve.ccsds.cdm.model import Radius
from orbsieve.ccsds.fields import COMMENT, Block, Field, parse_number
from orbsieve.support.errors import InputError

MIN_RADIUS_M = 0.001
MAX_RADIUS_M = 100_000.0  # the longest tether flown reached 32 km
FROM_AREA = "AREA_PC"
BLANKS = ("", "NAN", "NULL", "N/A", "NONE")  # written where the standard leaves the line out

_HBR = r"(?:HBR|HARD BODY RADIUS(?: \(HBR\))?)"
_PAIR = f"(?:(?:EFFECTIVE|COMBINED|TOTAL) )?{_HBR}"
_OPERATOR = f"(?:OPERATOR|OBJECT) {_HBR}|OBJECT RADIUS"
_EXCLUSION = "EXCLUSION VOLUME RADIUS"
_UNIT = r"\s*[\[(]?\s*(km|m|meters?|metres?)?\s*[\])]?"
_LENGTH = re.compile(f"(.*?){_UNIT}", re.IGNORECASE)


def radius_fault(radius_m: float) -> str | None:
    """What is wrong with a radius, if anything."""
    if MIN_RADIUS_M <= radius_m <= MAX_RADIUS_M:
        return None
    return f"must be from {MIN_RADIUS_M:g} to {MAX_RADIUS_M:,g} metres, not {radius_m:g}"


def with_leading_comments(runs: list[list[Field]]) -> list[list[Field]]:
    """The standard puts an object's first comments above its `OBJECT`, at the end of another run.

    Their radii go to their objects if both have one there; a single one could be anybody's.
    """
    own = _comment_form(f"{_OPERATOR}|{_EXCLUSION}")
    leading = [
        [field for field in takewhile(_is_comment, run[::-1]) if own.fullmatch(field.value)]
        for run in runs[:-1]
    ]
    if not all(leading):
        return runs
    return [
        [*(field for field in run if field not in lost), *gained]
        for run, lost, gained in zip(runs, [*leading, []], [[], *leading], strict=True)
    ]


def pair_radius(relative: Block, objects: list[Block]) -> Radius | None:
    """A comment on the pair may stray into an object; two that differ are the objects' own."""
    if radius_m := _keyword_m(relative):
        return Radius(radius_m, "HBR")
    if radius_m := _comment_m(relative, f"{_PAIR}|{_OPERATOR}"):
        return Radius(radius_m, "HBR comment")
    strays_m = set(filter(None, (_comment_m(block, _PAIR) for block in objects)))
    return Radius(sum(strays_m), "HBR comment") if strays_m else None


def object_radius(block: Block, area_m2: float | None) -> Radius | None:
    stated = {
        "HBR": _keyword_m(block),
        "operator's radius": _comment_m(block, _OPERATOR),
        "exclusion volume": _comment_m(block, _EXCLUSION),
    }
    for source, radius_m in stated.items():
        if radius_m:
            return Radius(radius_m, source)
    radius_m = math.sqrt(max(area_m2 or 0, 0) / math.pi)
    return None if radius_fault(radius_m) else Radius(radius_m, FROM_AREA)


def _keyword_m(block: Block) -> float | None:
    lines = (line for key, value, line in block.fields if key == "HBR" and value)
    return _metres("HBR", block.text("HBR", ""), block, next(lines, block.line))


def _is_comment(field: Field) -> bool:
    """In XML, the elements that open a segment stand among the comments."""
    return field.key == COMMENT or not field.value


def _comment_form(names: str) -> re.Pattern[str]:
    """A name, perhaps its unit, and the value: after `=` or `:`, or else plainly a number."""
    return re.compile(
        rf"(?i)=?\s*({names.replace(' ', '[ _-]*')})_?{_UNIT}\s*(?:[=:]\s*|(?=[\d.]+{_UNIT}$))"
        r"(?P<value>.*)"
    )


def _comment_m(block: Block, names: str) -> float | None:
    form = _comment_form(names)
    for key, value, line in block.fields:
        if key == COMMENT and (found := form.fullmatch(value)):
            text = re.sub(r"(?<=\]).*", "", found["value"])  # a remark may follow the unit
            text += f" {found[2]}" if found[2] and text[-1:].isdigit() else ""
            if radius_m := _metres(found[1], text, block, line):
                return radius_m
    return None


def _metres(name: str, text: str, block: Block, line: int) -> float | None:
    """Zero stands for a radius that was not given."""
    length = _LENGTH.fullmatch(text)
    if not length or length[1].upper() in BLANKS:
        return None
    try:
        radius_m = parse_number(length[1]) * (1000 if (length[2] or "").lower() == "km" else 1)
    except ValueError as error:
        raise InputError(f"{name}: {error}", block.source, line) from None
    if radius_m and (fault := radius_fault(radius_m)):
        raise InputError(f"{name} {fault}", block.source, line)
    return radius_m or None
