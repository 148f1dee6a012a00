"""What a search for a burn comes back with, and its table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.operations.avoidance.burns import SECOND_US, Burn
from orbsieve.operations.avoidance.search import TradeSpace
from orbsieve.support.errors import OptionError
from orbsieve.support.times import from_us

TIME = pl.Datetime("us", "UTC")
STUDY = "a study, and no basis for a manoeuvre"


class Status(StrEnum):
    BURN = "burn"
    PARTIAL = "partial"  # a burn, though some event comes too soon for it
    NOT_NEEDED = "not needed"
    BEYOND_LIMITS = "beyond limits"
    TOO_LATE = "too late"
    NO_COVARIANCE = "no covariance"
    TOO_UNCERTAIN = "too uncertain"  # no event is above the target, but none could be
    SLOW = "slow encounter"
    NOT_READ = "not read"
    REJECTED = "rejected"


BURNS = pl.Schema(
    {
        "file": pl.String(),
        "status": pl.String(),
        "choice": pl.String(),
        "id": pl.String(),
        "name": pl.String(),
        "other_id": pl.String(),
        "other_name": pl.String(),
        "tca": TIME,
        "burn_time": TIME,
        "dv_radial_m_s": pl.Float64(),
        "dv_in_track_m_s": pl.Float64(),
        "dv_cross_track_m_s": pl.Float64(),
        "dv_m_s": pl.Float64(),
        "duration_s": pl.Float64(),
        "return_time": TIME,
        "pc_before": pl.Float64(),
        "pc_after": pl.Float64(),
        "pc_worst": pl.Float64(),
        "miss_before_km": pl.Float64(),
        "miss_after_km": pl.Float64(),
        "screened": pl.Boolean(),
        "study": pl.Boolean(),
        "note": pl.String(),
    }
)

EVENTS = pl.Schema(
    {
        "id_2": pl.Int64(),
        "name_2": pl.String(),
        "tca": TIME,
        "miss_km": pl.Float64(),
        "speed_km_s": pl.Float64(),
        "hbr_m": pl.Float64(),
        "best_pc": pl.Float64(),
        "pc": pl.Float64(),
        "pc_3d": pl.Float64(),
        "pc_max": pl.Float64(),
        "covariance_2": pl.String(),
        "cdm": pl.String(),
    }
)
"""As in a screening, with the file of the message that an event comes from."""

Row = dict[str, Any]


class Trial(NamedTuple):
    """A burn that has been propagated and judged."""

    burn: Burn
    pc_after: float  # the highest of the events that a burn could reach
    pc_worst: float  # the same, if the burn also falls short or overshoots
    miss_after_km: float | None  # of the event that was the riskiest
    choice: str = "least"
    note: str = ""
    events: pl.DataFrame | None = None  # if it was screened
    path: Ephemeris | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    """To one message, or to one satellite's whole window."""

    status: Status
    subject: Row  # the columns that tell of the satellite and its riskiest event
    notes: Sequence[str] = ()
    offers: Sequence[Trial] = ()
    rejected: Sequence[Trial] = ()
    mapper: Callable[[], TradeSpace] | None = None  # if a burn was sought
    names: Mapping[int, str] = field(default_factory=dict)  # of the objects on the map, by id
    events: pl.DataFrame | None = None  # without a burn, if it was screened

    @property
    def pc_before(self) -> float:
        return float(self.subject.get("pc_before") or 0.0)

    @cached_property
    def trade_space(self) -> TradeSpace:
        if self.mapper is None:
            raise OptionError(f"no burn was sought, so there is no map: {self.status}")
        return self.mapper()

    def rows(self) -> Iterator[Row]:
        """One for each offer, or else one that says why there is none."""
        for offer in self.offers:
            yield self._row(self.status, [offer.note, *self.notes]) | _burn_columns(offer)
        if not self.offers:
            yield self._row(self.status, self.notes)

    def rejected_rows(self) -> Iterator[Row]:
        for trial in self.rejected:
            yield self._row(Status.REJECTED, [trial.note]) | _burn_columns(trial)

    def _row(self, status: Status, notes: Sequence[str]) -> Row:
        said = [*notes, STUDY if self.subject.get("study") else ""]
        return self.subject | {
            "status": status.value,
            "note": "; ".join(filter(None, said)) or None,
        }


def _burn_columns(trial: Trial) -> Row:
    burn = trial.burn
    radial, in_track, cross_track = (1000 * part + 0.0 for part in burn.dv_ric_km_s)
    return {
        "choice": trial.choice,
        "burn_time": from_us(burn.start_us),
        "dv_radial_m_s": radial,
        "dv_in_track_m_s": in_track,
        "dv_cross_track_m_s": cross_track,
        "dv_m_s": 1000 * burn.size_km_s,
        "duration_s": burn.duration_us / SECOND_US,
        "return_time": burn.return_us and from_us(burn.return_us),
        "pc_after": trial.pc_after,
        "pc_worst": trial.pc_worst,
        "miss_after_km": trial.miss_after_km,
    }
