"""A trajectory given as a table of states."""

from dataclasses import dataclass, field, replace

import numpy as np

from orbsieve.catalog.ephemerides.covariances import Covariance, Covariances
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.spool import Spool, Spooled

__all__ = ["Covariance", "Covariances", "Ephemeris", "Segment"]


@dataclass(frozen=True, eq=False)
class Segment:
    """States between two manoeuvres. Nothing is interpolated across a segment's ends."""

    times_us: Ints
    states: Floats | Spooled  # TEME; one row of km and km/s for each time
    usable_us: tuple[int, int]
    covariances: Covariances = field(default_factory=Covariances)  # within `times_us`
    warnings: tuple[str, ...] = ()  # what the user should know of its accuracy

    def __post_init__(self) -> None:
        if not isinstance(self.covariances, Covariances):
            object.__setattr__(self, "covariances", Covariances.listed(self.covariances))

    @property
    def states_teme(self) -> Floats:
        """The states as an array. Those of a large set of files are read from disk each time."""
        return np.asarray(self.states)

    def kept_in(self, spool: Spool) -> "Segment":
        """The same segment, with its states and covariances wherever the spool keeps them."""
        runs = self.covariances.runs
        kept = tuple(run._replace(triangles=spool.keep(np.asarray(run.triangles))) for run in runs)
        return replace(self, states=spool.keep(self.states_teme), covariances=Covariances(kept))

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
    created_us: int | None = None  # when its file was made, in UTC, if it says so
    is_assumed: bool = False  # whether any of its covariances is a model's, and not measured

    @property
    def has_covariance(self) -> bool:
        return any(segment.covariances for segment in self.segments)

    def kept_in(self, spool: Spool) -> "Ephemeris":
        return replace(self, segments=tuple(segment.kept_in(spool) for segment in self.segments))

    @property
    def warnings(self) -> list[str]:
        """Those of the segments, each once."""
        return list(dict.fromkeys(text for segment in self.segments for text in segment.warnings))
