"""Where the covariances of a screening's events come from: an ephemeris, a model, or nowhere."""

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.times import DAY_US
from orbsieve.trajectory.tables.covariance import Interpolated, interpolate_covariances

EPHEMERIS, ASSUMED_EPHEMERIS = "ephemeris", "assumed:ephemeris"


class EventCovariances:
    """For objects `indices[n, sides]` at times `tca_us[n]`. An ephemeris's own comes first."""

    def __init__(
        self,
        catalog: Catalog,
        model: UncertaintyModel | None,
        indices: Ints,
        tca_us: Ints,
        states_teme: Floats,
    ) -> None:
        self._model, self._states_teme = model, states_teme
        self._places, self._given = _from_ephemerides(catalog, indices, tca_us, states_teme)
        self._is_marked = np.zeros(indices.shape, bool)
        if marked := [row for row, each in enumerate(catalog.ephemerides) if each.is_assumed]:
            self._is_marked = np.isin(indices - len(catalog.elements), marked)
        if model:
            self._sigmas_km = model.sigmas_km(catalog, indices, tca_us[:, None])

    @property
    def given(self) -> Bools:
        """By event and object, whether its ephemeris has a covariance at that time."""
        return self._places >= 0

    @property
    def complete(self) -> Ints:
        """The rows in which both objects have a covariance."""
        return np.arange(len(self._places)) if self._model else np.flatnonzero(self.given.all(1))

    def labels(self, side: int) -> pl.Series:
        names = [self._model.label if self._model else None, EPHEMERIS, ASSUMED_EPHEMERIS]
        kinds = (self._places[:, side] >= 0) * (1 + self._is_marked[:, side])
        return pl.Series(names, dtype=pl.String).gather(kinds)

    def ric(self, rows: Ints) -> Floats:
        """`[rows, sides, k, k]`; k is 3 if all are of the position alone. Zero stands for none."""
        return self._matrices(rows, self._given.ric)

    def leaning(self, rows: Ints, toward: int) -> Floats:
        """Those of the positions, had each been interpolated nearer to one of its neighbours."""
        return self._matrices(rows, self._given.leanings[:, toward])[..., :3, :3]

    def coarse(self, rows: Ints) -> Bools:
        """Whether either lies between neighbours that say nothing of it."""
        return np.asarray(np.append(self._given.coarse, False)[self._places[rows]].any(axis=1))

    def _matrices(self, rows: Ints, given: Floats) -> Floats:
        if self._model:
            sigmas_km = self._sigmas_km.take(rows, axis=0)
            matrices = self._model.ric(sigmas_km, self._states_teme.take(rows, axis=0))
        else:
            matrices = np.zeros((len(rows), self._places.shape[1], 3, 3))
        if len(given):
            size, places = given.shape[-1], self._places[rows]
            matrices = with_velocity(matrices)
            matrices[places >= 0, :size, :size] = given[places[places >= 0]]
        return matrices


def with_velocity(matrices: Floats) -> Floats:
    """As 6 × 6. Zeros for the velocity say that a covariance is of the position alone."""
    return np.pad(matrices, [(0, 0)] * (matrices.ndim - 2) + [(0, 6 - matrices.shape[-1])] * 2)


def _from_ephemerides(
    catalog: Catalog, indices: Ints, tca_us: Ints, states_teme: Floats
) -> tuple[Ints, Interpolated]:
    """The covariances that ephemerides give; before them, each one's place there, or −1."""
    places = np.full(indices.shape, -1)
    has_covariance = np.zeros(len(catalog), dtype=bool)
    has_covariance[len(catalog.elements) :] = [e.has_covariance for e in catalog.ephemerides]
    if not has_covariance.any():
        return places, Interpolated.blank(0)
    rows, sides = np.nonzero(has_covariance[indices])
    owners = indices[rows, sides] - len(catalog.elements)
    order = np.argsort(owners, kind="stable")
    groups = filter(len, np.split(order, np.flatnonzero(np.diff(owners[order])) + 1))
    wanted = ((catalog.ephemerides[owners[group[0]]], group) for group in groups)
    given = interpolate_covariances(wanted, tca_us[rows], states_teme[rows, sides])
    covered = np.flatnonzero(np.isfinite(given.ric).all(axis=(1, 2)))
    places[rows[covered], sides[covered]] = covered
    return places, given


def model_warnings(
    model: UncertaintyModel, catalog: Catalog, indices: Ints, times_us: Ints
) -> list[str]:
    """What to tell whoever uses a model for these objects, each at its time."""
    if not len(indices):
        return []
    found = list(model.warnings(catalog.take(indices), int(times_us.min()), int(times_us.max())))
    ages_days = np.abs(times_us - catalog.epochs_at(indices, times_us)) / DAY_US
    if older := (ages_days > model.greatest_age_days).sum():
        found.append(f"at {older:,} of {len(indices):,} times {beyond_ages(model)}")
    return found


def beyond_ages(model: UncertaintyModel) -> str:
    return (
        f"an element set is older than the {model.greatest_age_days:g} days that the uncertainty "
        "was learned over, so its errors are extrapolated"
    )
