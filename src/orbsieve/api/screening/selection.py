"""Which of the conjunctions that were found the user wants, and in what order."""

from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import polars as pl

from orbsieve.api.arguments import check_choice, check_count, check_number
from orbsieve.risk.levels import Levels
from orbsieve.risk.ranking import UNRESOLVED, best_pc, riskiest_first

Order = Literal["time", "distance", "probability"]


@dataclass(frozen=True)
class EventSelection:
    sort: Order | None = None
    max_miss_km: float | None = None
    min_pc: float | None = None
    top: int | None = None
    exclude_slow: bool = False
    every_minimum: bool = False  # acts in the assessment, which makes the rows
    merge_docked: bool = False  # acts in the table, which has all rows of an encounter at once
    levels: Levels = field(default_factory=Levels)

    def __post_init__(self) -> None:
        check_choice("sort", self.order, get_args(Order))
        if self.max_miss_km is not None:
            check_number("the greatest miss distance in km", self.max_miss_km, zero=True)
        if self.min_pc is not None:
            check_number("the least probability", self.min_pc, 1.0, zero=True)
        if self.top is not None:
            check_count("top", self.top)

    @property
    def order(self) -> Order:
        """Whoever asks for the top ten and names no order means the closest, not the first."""
        return self.sort or ("time" if self.top is None else "distance")

    def apply(self, events: pl.DataFrame) -> pl.DataFrame:
        """Events come in order of time, and those that tie stay so."""
        if self.exclude_slow:
            events = events.filter(pl.col("kind") != "slow")
        if self.max_miss_km is not None:
            events = events.filter(pl.col("miss_km") <= self.max_miss_km)
        if self.min_pc is not None:
            events = events.filter(best_pc(events.columns).ge(self.min_pc) | UNRESOLVED)
        if self.order == "probability":
            events = riskiest_first(events)
        elif self.order == "distance":
            events = events.sort("miss_km", maintain_order=True)
        return events if self.top is None else events.head(min(self.top, len(events)))

    def describe(self) -> dict[str, Any]:
        return {**vars(self), "sort": self.order, "levels": [self.levels.red, self.levels.yellow]}
