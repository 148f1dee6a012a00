"""Where the covariances of a screening's events come from: an ephemeris, a model, or nowhere."""

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.times import DAY_US
from orbsieve.trajectory.tables.covariance import Interpolated, interpolate_covariances

EPHEMERIS = "ephemeris"


class EventCovariances:
    """For the objects `indices[n, 2]` at the times `tca_us[n]`. An ephemeris's own comes first."""

    def __init__(
        self,
        catalog: Catalog,
        model: UncertaintyModel | None,
        indices: Ints,
        tca_us: Ints,
        states_teme: Floats,
    ) -> None:
        self._model = model
        self._places, self._given = _from_ephemerides(catalog, indices, tca_us, states_teme)
        if model:
            self._ages_days = (
                tca_us[:, None] - catalog.epochs_at(indices, tca_us[:, None])
            ) / DAY_US

    @property
    def given(self) -> Bools:
        """By event and object, whether its ephemeris has a covariance at that time."""
        return self._places >= 0

    @property
    def complete(self) -> Ints:
        """The rows in which both objects have a covariance."""
        return np.arange(len(self._places)) if self._model else np.flatnonzero(self.given.all(1))

    def labels(self, side: int) -> pl.Series:
        names = pl.Series([self._model.label if self._model else None, EPHEMERIS], dtype=pl.String)
        return names.gather((self._places[:, side] >= 0).astype(np.uint32))

    def ric(self, rows: Ints) -> Floats:
        """`[rows, 2, k, k]`, where k is 3 if no ephemeris gives any. Zero stands for none."""
        return self._matrices(rows, self._given.ric, 6 if len(self._given.ric) else 3)

    def leaning(self, rows: Ints, toward: int) -> Floats:
        """Those of the positions, had each been interpolated nearer to one of its neighbours."""
        return self._matrices(rows, self._given.leanings[:, toward], 3)

    def coarse(self, rows: Ints) -> Bools:
        """Whether either lies between neighbours that say nothing of it."""
        return np.asarray(np.append(self._given.coarse, False)[self._places[rows]].any(axis=1))

    def _matrices(self, rows: Ints, given: Floats, size: int) -> Floats:
        matrices = np.zeros((len(rows), 2, size, size))
        if self._model:
            variances = self._model.variances_km2(self._ages_days.take(rows, axis=0))
            for axis in range(3):
                matrices[:, :, axis, axis] = variances[..., axis]
        if len(given):
            places = self._places[rows]
            matrices[places >= 0] = given[places[places >= 0]]
        return matrices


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
