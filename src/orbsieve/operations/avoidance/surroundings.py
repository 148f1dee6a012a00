"""What the satellite meets on a path: the catalogue's objects, and those of its CDMs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
import polars as pl

from orbsieve.catalog.caveats import minute, object_name
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.kernels.vectors import Vector
from orbsieve.operations.avoidance.answers import EVENTS
from orbsieve.operations.avoidance.burns import SECOND_US
from orbsieve.operations.avoidance.encounters import Encounters, are_among
from orbsieve.operations.avoidance.flight import states_on
from orbsieve.operations.avoidance.messages import Messages
from orbsieve.operations.avoidance.survey import Tube, surveyed
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.encounters import SLOW_KM_S
from orbsieve.risk.ranking import best_pc
from orbsieve.risk.uncertainty.sources import EventCovariances
from orbsieve.screening.job import Job
from orbsieve.support.arrays import Bools, Floats, Ints, Records
from orbsieve.support.times import to_us
from orbsieve.trajectory.trajectories import Trajectories

_NAMED = 3


class Screened(NamedTuple):
    """A screening with the satellite as its one primary."""

    events: pl.DataFrame
    catalog: Catalog
    trajectories: Trajectories


class Screens(Protocol):
    """A catalogue against which any path of one satellite can be screened."""

    def risky(self, paths: Sequence[Ephemeris]) -> list[Screened]:
        """Every event that is above the target, and some lesser ones: most for the first path."""

    def within(self, path: Ephemeris, half_axes_km: Vector) -> tuple[Catalog, Job, Records]:
        """Every encounter in a box about the satellite, without any assessment."""


class Assessment(NamedTuple):
    """A path's events: a table of `EVENTS` with `exit` and `slow`, and its rows as encounters."""

    table: pl.DataFrame
    encounters: Encounters

    @property
    def pc(self) -> Floats:
        return self.table["best_pc"].to_numpy()

    def listed(self) -> str:
        """The riskiest few, in words."""
        rows = self.table.sort("best_pc", descending=True).head(_NAMED).iter_rows(named=True)
        text = ", ".join(
            f"{object_name(row['id_2'], row['name_2'])} at {minute(to_us(row['tca']))} "
            f"({row['best_pc']:.1e})"
            for row in rows
        )
        return text + f" and {len(self.pc) - _NAMED:,} more" * (len(self.pc) > _NAMED)

    def are_over_by(self, time_us: int) -> Bools:
        return self.table["exit"].dt.epoch("us").to_numpy() < time_us

    def since(self, time_us: int) -> "Assessment":
        return self.take(~self.are_over_by(time_us))

    def take(self, kept: Bools) -> "Assessment":
        return Assessment(self.table.filter(pl.Series(kept)), self.encounters.take(kept))


@dataclass(frozen=True, eq=False)
class Surroundings:
    plan: Ephemeris
    screens: Screens
    assumptions: Assumptions
    messages: Messages | None
    names: dict[int, str] = field(default_factory=dict)  # of the objects that surveys have met

    def assess(self, *paths: Ephemeris) -> list[Assessment]:
        """In full. A CDM takes the place of the catalogue's account of its event."""
        return list(map(self._assessment, paths, self.screens.risky(paths)))

    def _assessment(self, path: Ephemeris, screened: Screened) -> Assessment:
        events, catalog, trajectories = screened
        times_us = events.select(pl.coalesce("tca_riskiest", "tca").dt.epoch("us")).to_series()
        indices = indices_of(catalog.ids, events.select("id_1", "id_2").to_numpy())
        encounters = self._encounters(catalog, trajectories, indices, times_us.to_numpy())
        table = events.with_columns(
            best_pc(events.columns),
            slow=(pl.col("speed_km_s") < SLOW_KM_S) | (pl.col("minima").fill_null(1) > 1),
            cdm=pl.lit(None, pl.String),
        ).select(*EVENTS, "exit", "slow")
        if not self.messages:
            return Assessment(table, encounters)
        # A message tells of one minimum, and a slow encounter has others.
        replaced = are_among(encounters, self.messages.encounters) & ~table["slow"].to_numpy()
        kept = Assessment(table, encounters).take(~replaced)
        told, moved = self.messages.on(self.plan, path)
        return Assessment(
            pl.concat([kept.table, told.select(table.columns)]), kept.encounters.joined(moved)
        )

    def followed(
        self, event: Assessment, path: Ephemeris, found: Assessment
    ) -> tuple[float, float]:
        """The miss and the probability of one of the plan's events on another path, where it may
        be too faint for what was `found` there to list it."""
        table = found.take(are_among(found.encounters, event.encounters)).table
        if table.is_empty():
            old, new = (states_on(each, event.encounters.times_us) for each in (self.plan, path))
            table = event.encounters.displaced(old, new).at_closest().assessed()
        miss_km, pc = table.sort("miss_km").select("miss_km", "best_pc").row(0)
        return miss_km, pc

    def survey(self, tube: Tube, target_pc: float) -> Encounters:
        """The encounters that a burn within the tube may create."""
        found = self.screens.within(self.plan, tube.half_axes_km)
        named = found[0].objects.select("id", "name").rows()
        self.names.update((id, object_name(id, name)) for id, name in named)
        met = surveyed(self.plan, tube, found, self.assumptions, target_pc)
        if not self.messages:
            return met
        self.names.update(
            zip(self.messages.encounters.others.tolist(), self.messages.labels, strict=True)
        )
        others = met.take(~are_among(met, self.messages.encounters))
        return others.joined(self.messages.both_ways(self.plan, self.plan))

    def _encounters(
        self, catalog: Catalog, trajectories: Trajectories, indices: Ints, times_us: Ints
    ) -> Encounters:
        times_s = (times_us - trajectories.window.start_us) / SECOND_US
        states = trajectories.states(indices, times_s[:, None]).reshape(-1, 2, 6)
        given = EventCovariances(catalog, self.assumptions.uncertainty, indices, times_us, states)
        covariances, known = np.zeros((len(states), 2, 6, 6)), given.ric(given.complete)
        covariances[given.complete, :, : known.shape[-1], : known.shape[-1]] = known
        radii_m = self.assumptions.sizes(catalog)["radius_m"].to_numpy()[indices].sum(axis=1)
        return Encounters(times_us, states, covariances, radii_m / 1000, catalog.ids[indices[:, 1]])
