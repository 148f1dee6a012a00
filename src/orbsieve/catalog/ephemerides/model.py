"""A trajectory given as a table of states."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from orbsieve.support.arrays import Floats, Ints


class Covariance(NamedTuple):
    """The 6 × 6 covariance of a state, in km and km/s.

    Along the orbit's own axes, RIC and TNW, the velocity is still the inertial one, as in a CDM.
    """

    time_us: int
    axes: Literal["TEME", "RIC", "TNW"]
    matrix: Floats


@dataclass(frozen=True, eq=False)
class Segment:
    """States between two manoeuvres. Nothing is interpolated across a segment's ends."""

    times_us: Ints
    states_teme: Floats  # one row of km and km/s for each time
    usable_us: tuple[int, int]
    covariances: tuple[Covariance, ...] = ()  # in order of time, within `times_us`
    warnings: tuple[str, ...] = ()  # what the user should know of its accuracy

    def outside(self, start_us: int, stop_us: int) -> list["Segment"]:
        """What is left of the usable time before and after a stretch."""
        first_us, last_us = self.usable_us
        if last_us <= start_us or stop_us <= first_us:
            return [self]
        pieces = (first_us, start_us), (stop_us, last_us)
        return [replace(self, usable_us=piece) for piece in pieces if piece[0] < piece[1]]


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """One object's segments, in order of time. Their usable times do not overlap."""

    id: int  # the catalogue number; negative for an object that has none
    name: str
    designator: str
    source: str
    segments: tuple[Segment, ...]

    @property
    def has_covariance(self) -> bool:
        return any(segment.covariances for segment in self.segments)

    @property
    def warnings(self) -> list[str]:
        """Those of the segments, each once."""
        return list(dict.fromkeys(text for segment in self.segments for text in segment.warnings))
