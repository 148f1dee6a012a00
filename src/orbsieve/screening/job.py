"""What a screening is asked, and what its parts answer."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, cast

import numpy as np

from orbsieve.filters.chain.reach import Cylinder, Reach
from orbsieve.paths.model import Arcs
from orbsieve.support.arrays import Bools, Floats, Ints, Records
from orbsieve.trajectory.motion import Motion
from orbsieve.trajectory.trajectories import Trajectories

Method = Literal["chain", "sweep"]

ENCOUNTER = np.dtype(
    [
        ("first", np.int32),  # the two objects' indices, first < second
        ("second", np.int32),
        ("entry_s", np.float64),
        ("exit_s", np.float64),
        ("tca_s", np.float64),
        ("miss_km", np.float64),
    ]
)
"""A stretch of time in which two objects are within the threshold, and its least distance."""


class Region(Protocol):
    """The part of the threshold's sphere that matters, such as a thin volume.

    The chain finds, from end to end, every encounter in which the two objects' reaches touch.
    """

    @property
    def key(self) -> str:
        """Tells a checkpoint which encounters a slice was searched for."""

    def reach(self, arcs: Arcs, least_km: Floats) -> Reach:
        """Of each arc, given its least radius."""

    def thresholds_km(self, pairs: Records) -> Floats:
        """For records with a `first` and a `second`: the same at all times, at most the job's."""

    def keep(self, motion: Motion, encounters: Records) -> Records:
        """Those of some whole encounters that count. It may move their entries and exits."""


class Finder(Protocol):
    """What takes the search's place in one slice."""

    def sift(self, stack: Records, depth: int) -> int:
        """Keep at the bottom of a stack the passages that still matter, and say how many."""

    def minima(self, candidates: Records, passages: Records) -> Records:
        """Those of the distance that candidates lead to, as encounters of no length."""


class OpenRegion(Region, Protocol):
    """A region that reaches beyond the sphere, where a single minimum counts as an encounter.

    A minimum may lie outside the candidate that leads to it, and so be found several times.
    """

    def finder(self, trajectories: Trajectories, arcs: Arcs, objects: Ints) -> Finder:
        """For arcs that are not widened, and the catalogue's object for each."""


@dataclass(frozen=True, eq=False)
class Job:
    trajectories: Trajectories
    threshold_km: float
    method: Method = "chain"
    primary: Bools | None = None  # by index; only pairs with a primary are screened
    within_fleet: bool = True  # whether a pair of two primaries counts
    region: Region | None = None  # by default the whole sphere

    def __post_init__(self) -> None:
        object.__setattr__(self, "threshold_km", float(self.threshold_km))

    @property
    def open_region(self) -> OpenRegion | None:
        return cast(OpenRegion, self.region) if hasattr(self.region, "finder") else None

    @property
    def is_clipped(self) -> bool:
        """Whether a region within the sphere will find each encounter's ends anew."""
        return bool(self.region) and not self.open_region

    def reach(self, arcs: Arcs, least_km: Floats) -> Reach:
        if self.region:
            return self.region.reach(arcs, least_km)
        around_sphere = Cylinder.half_of(self.threshold_km, self.threshold_km)
        return around_sphere.reach(least_km, self.threshold_km)

    def thresholds_km(self, pairs: Records) -> Floats:
        """The distance within which each pair has an encounter."""
        if self.region:
            return self.region.thresholds_km(pairs)
        return np.full(len(pairs), self.threshold_km)


class Findings(NamedTuple):
    """Encounters, cut off at the ends of what was searched, and the pairs left at each stage."""

    encounters: Records
    funnel: Counter[str]


class Pieces(NamedTuple):
    """What some of a slice's tasks have found."""

    whole: Records  # encounters of which no other task finds anything
    cut: Records  # to be joined with those of other tasks
    funnel: Counter[str]


class Plan(NamedTuple):
    """A slice's work, as one or more tasks that can run in any order and anywhere."""

    tasks: Sequence[Callable[[], Pieces]]
    funnel: Counter[str]  # of the stages that come before the tasks


def chained(parts: Iterable[Records], dtype: np.dtype[np.void] = ENCOUNTER) -> Records:
    """Records end to end. As plain bytes, NumPy copies them ten times faster."""
    return np.concatenate(
        [np.empty(0, np.uint8), *(part.ravel().view(np.uint8) for part in parts)]
    ).view(dtype)


def summed(funnels: Iterable[Counter[str]]) -> Counter[str]:
    """Stage by stage, with the stages that leave nothing."""
    total: Counter[str] = Counter()
    for funnel in funnels:
        total.update(funnel)
    return total
