"""What the user must know of the way in which records became objects."""

import math
from typing import Literal, NamedTuple

from orbsieve.support.times import from_us

Kind = Literal["shared_label", "disagreement", "companion", "fleet"]

NOTABLE_KM = 1.0  # between two element sets: what a good one errs by at its epoch


class Caveat(NamedTuple):
    kind: Kind
    ids: tuple[int, ...]  # of a shared label: the object that keeps it, then the others
    text: str
    known_us: float = -math.inf  # when the last record that it rests on was issued


def object_name(id: int, name: str) -> str:
    """A negative id only stands in for a catalogue number, and is not shown beside a name."""
    return name if name and id < 0 else f"{id} {name}".rstrip()


def minute(time_us: int) -> str:
    return f"{from_us(time_us):%Y-%m-%dT%H:%MZ}"


def distance(km: float) -> str:
    return f"{km:,.0f} km" if km >= 100 else f"{km:.3g} km"
