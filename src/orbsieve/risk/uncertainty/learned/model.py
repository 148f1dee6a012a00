"""A learned model: each object's errors as a function of the age of its element set."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.kernels.jit import compiled
from orbsieve.risk.uncertainty.learned import classes
from orbsieve.risk.uncertainty.learned.classes import ANY, MANOEUVRING, Table, at_ages
from orbsieve.risk.uncertainty.learned.covariance import ric_covariances
from orbsieve.risk.uncertainty.learned.differences import COMPONENTS
from orbsieve.risk.uncertainty.learned.stations import STATIONS, hold_stations, strays_of_sets
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.support.times import DAY_US, to_us
from orbsieve.trajectory.sgp4.orbit import Epoch, orbit_terms

OBJECTS = pl.Schema(
    {
        "identity": pl.String(),
        "manoeuvres": pl.Boolean(),
        **dict.fromkeys(COMPONENTS, pl.Float64()),
        **STATIONS,
    }
)
GREATEST_KM = np.array([500.0, 500.0, 10_000.0, 500.0, 500.0])  # beyond them a sigma says nothing
# Of each radial variance, the share that the other lends. Differences can be three times smaller
# at the apex than at the node, but the errors of SGP4's own theory, which they miss, are not.
POOLED = 0.25
STALE_DAYS, STALE_DAYS_OF_CLASSES = 14, 365


class Basis(NamedTuple):
    """What a model was learned from."""

    first_epoch: datetime
    last_epoch: datetime
    objects: int
    sets: int
    differences: int
    greatest_age_days: float


class _Sources(NamedTuple):
    """The element sets that are in force at some times, and after them the ephemerides."""

    places: Ints  # among them, of each object and time
    orbits: Records  # the SGP4 terms of the sets
    traits: Ints
    own: Ints  # the rows in a model's `objects`


@dataclass(frozen=True, eq=False, repr=False)
class LearnedUncertainty:
    """The errors of element sets by class and by object, for `uncertainty=` anywhere.

    Attributes:
        objects: A row for each object of the history: its `identity` (as a rule its catalogue
            number), whether it `manoeuvres` (null if it was seen too little), and the factors by
            which its five sigmas exceed those of its class. If it keeps a station,
            `station_rev_day` is that rate, from node to node, and `wander_km` is its in-track
            sigma about it at a set's epoch.
        basis: The epochs and the numbers of objects, sets and differences that it rests on.
        floor_km: The least radial, in-track and cross-track sigmas.

    Example:
        >>> model = orbsieve.learn_uncertainty(orbsieve.synthetic_history(100))
        >>> len(model.objects), model.write("model.json").name
        (100, 'model.json')
    """

    name: str
    table: Table
    objects: pl.DataFrame
    basis: Basis
    floor_km: tuple[float, float, float]

    def write(self, path: str | PathLike[str]) -> Path:
        """Save the model as JSON, which `uncertainty=` and `--uncertainty` take."""
        from orbsieve.risk.uncertainty.learned.file import write_model

        write_model(self, Path(path))
        return Path(path)

    @property
    def label(self) -> str:
        return f"assumed:{self.name}"

    @property
    def greatest_age_days(self) -> float:
        return self.basis.greatest_age_days

    @property
    def follows_orbit(self) -> bool:
        return True

    def __str__(self) -> str:
        first, last, objects, sets, *_ = self.basis
        return (
            f"{self.name} (errors by {'object' if len(self.objects) else 'class'}, from {sets:,} "
            f"element sets of {objects:,} objects, {first:%Y-%m-%d} to {last:%Y-%m-%d})"
        )

    def __repr__(self) -> str:
        return f"<LearnedUncertainty: {self}>"

    def sigmas_km(self, catalog: Catalog, indices: Ints, times_us: Ints) -> Floats:
        """The `COMPONENTS`, along a new last axis."""
        places, orbits, traits, own = self._sources(catalog, indices, times_us)
        curves, kinds = self.table.curves(traits)
        ages_days = (times_us - catalog.epochs_at(indices, times_us)) / DAY_US
        ages_days, sources = np.broadcast_to(ages_days, places.shape).flatten(), places.ravel()
        logs = at_ages(curves, kinds[sources], ages_days)
        logs += self._log_factors[own].take(sources, axis=0)
        sigmas_km = np.exp(logs, out=logs)
        hold_stations(sigmas_km, strays_of_sets(orbits, self._stations[own]), sources, ages_days)
        _finish(sigmas_km, np.repeat(self.floor_km, (2, 1, 2)).astype(float))
        return sigmas_km.reshape(*places.shape, len(COMPONENTS))

    def ric(self, sigmas_km: Floats, states_teme: Floats) -> Floats:
        return ric_covariances(sigmas_km, states_teme)

    def manoeuvres(self, catalog: Catalog, indices: Ints) -> pl.Series:
        rows = self._rows_of(catalog, np.arange(len(catalog)))
        return self.objects["manoeuvres"].extend_constant(None, 1).gather(rows[indices])

    def warnings(self, catalog: Catalog, first_us: int, last_us: int) -> Iterator[str]:
        """What to tell whoever uses it for these objects between two times."""
        after_days = (first_us - to_us(self.basis.last_epoch)) / DAY_US
        before_days = (to_us(self.basis.first_epoch) - last_us) / DAY_US
        days = max(after_days, before_days)
        if days > (STALE_DAYS if len(self.objects) else STALE_DAYS_OF_CLASSES):
            yield (
                f"the {self.name} uncertainty is used {days:,.0f} days "
                f"{'after' if after_days > 0 else 'before'} its data; drag and manoeuvres change, "
                "so learn one from a history of that time with `orbsieve uncertainty`"
            )
        strangers = (self._rows_of(catalog, np.arange(len(catalog.elements))) < 0).sum()
        if strangers and len(self.objects):
            yield (
                f"the history behind the uncertainty lacks {strangers:,} of the objects, which get "
                "the errors of their classes"
            )

    def _sources(self, catalog: Catalog, indices: Ints, times_us: Ints) -> _Sources:
        rows = catalog.sets_at(indices, times_us)
        records = np.where(rows >= 0, rows, len(catalog.element_sets) + indices)
        used = np.zeros(len(catalog.element_sets) + len(catalog), bool)
        used[records] = True
        places = (np.cumsum(used) - 1)[records]
        owners = np.empty(used.sum(), np.int64)
        owners[places] = indices
        sets, tabulated = np.split(used, [len(catalog.element_sets)])
        elements = catalog.element_sets.filter(sets)
        with np.errstate(all="ignore"):
            orbits = orbit_terms(Epoch.of(elements), 0)
        followed = np.flatnonzero(tabulated) - len(catalog.elements)
        starts = [catalog.ephemerides[row].segments[:1] for row in followed]
        states = [start[0].states_teme[0] if start else np.full(6, np.nan) for start in starts]
        traits = np.vstack(
            [
                classes.traits_of_sets(elements, orbits),
                classes.traits_of_states(np.reshape(states, (-1, 6))),
            ]
        )
        # An ephemeris gets its class's errors: its object's own were those of element sets.
        own = np.append(self._rows_of(catalog, owners[: len(elements)]), np.full(len(followed), -1))
        traits[:, classes.BEHAVIOUR] = self._behaviours[own]
        return _Sources(places, orbits, traits, own)

    def _rows_of(self, catalog: Catalog, indices: Ints) -> Ints:
        """In `objects`; −1 for a stranger."""
        wanted = catalog.identities.gather(indices).to_frame("identity")
        known = self.objects.select("identity", row=pl.int_range(pl.len()))
        found = wanted.join(known, "identity", "left", maintain_order="left")
        return found["row"].fill_null(-1).to_numpy()

    @cached_property
    def _log_factors(self) -> Floats:
        """With a last row for strangers."""
        factors = self.objects.select(COMPONENTS).to_numpy().reshape(-1, len(COMPONENTS))
        return np.asarray(np.log(np.vstack([factors, np.ones(len(COMPONENTS))])))

    @cached_property
    def _stations(self) -> Floats:
        return self.objects.select(pl.col(STATIONS.names()).extend_constant(None, 1)).to_numpy()

    @cached_property
    def _behaviours(self) -> Ints:
        flags = self.objects["manoeuvres"].extend_constant(None, 1).cast(pl.Int64)
        return (flags + (MANOEUVRING - 1)).fill_null(ANY).to_numpy()


@compiled
def _finish(sigmas_km: Floats, least_km: Floats) -> None:
    """Pool the radial ones, and keep all within their limits."""
    for row in sigmas_km:
        node_km2, apex_km2 = row[0] ** 2, row[1] ** 2
        row[0] = math.sqrt(node_km2 + POOLED * (apex_km2 - node_km2))
        row[1] = math.sqrt(apex_km2 + POOLED * (node_km2 - apex_km2))
        for k in range(len(row)):
            if not math.isnan(row[k]):
                row[k] = min(max(row[k], least_km[k]), GREATEST_KM[k])
