"""What a screening is asked, and what each slice of it answers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from orbsieve.support.arrays import Bools, Records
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


@dataclass(frozen=True, eq=False)
class Job:
    trajectories: Trajectories
    threshold_km: float
    method: Method = "chain"
    primary: Bools | None = None  # by index; only pairs with a primary are screened
    within_fleet: bool = True  # whether a pair of two primaries counts

    def __post_init__(self) -> None:
        object.__setattr__(self, "threshold_km", float(self.threshold_km))  # one kernel, not two


class Findings(NamedTuple):
    """Encounters, cut off at the ends of what was searched, and the pairs left at each stage."""

    encounters: Records
    funnel: Counter[str]


def combine(parts: Sequence[Findings]) -> Findings:
    """The parts' encounters, end to end, and the sum of their funnels, stage by stage."""
    funnel: Counter[str] = Counter()
    for part in parts:
        funnel.update(part.funnel)
    return Findings(
        np.concatenate([np.empty(0, ENCOUNTER), *(part.encounters for part in parts)]), funnel
    )
