"""Where the covariances of a screening's events come from: an ephemeris, a model, or nowhere."""

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.earth.frames import for_states, ric_axes, transform
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.times import DAY_US
from orbsieve.trajectory.tables.covariance import covariances_teme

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
        self._model, self._indices, self._tca_us = model, indices, tca_us
        starts_us = np.array([e.segments[0].times_us[0] for e in catalog.ephemerides], np.int64)
        self._epochs_us = np.concatenate([catalog.epochs_us, starts_us])
        self._places, self._given_ric = _from_ephemerides(catalog, indices, tca_us, states_teme)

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
        size = 6 if len(self._given_ric) else 3
        matrices = np.zeros((len(rows), 2, size, size))
        if self._model:
            ages_us = self._tca_us[rows, None] - self._epochs_us[self._indices.take(rows, axis=0)]
            variances = self._model.variances_km2(ages_us / DAY_US)
            for axis in range(3):
                matrices[:, :, axis, axis] = variances[..., axis]
        if len(self._given_ric):
            places = self._places[rows]
            matrices[places >= 0] = self._given_ric[places[places >= 0]]
        return matrices


def _from_ephemerides(
    catalog: Catalog, indices: Ints, tca_us: Ints, states_teme: Floats
) -> tuple[Ints, Floats]:
    """The covariances that ephemerides give; before them, each one's place there, or −1."""
    places = np.full(indices.shape, -1)
    has_covariance = np.zeros(len(catalog), dtype=bool)
    has_covariance[len(catalog.elements) :] = [e.has_covariance for e in catalog.ephemerides]
    if not has_covariance.any():
        return places, np.empty((0, 6, 6))
    rows, sides = np.nonzero(has_covariance[indices])
    owners = indices[rows, sides] - len(catalog.elements)
    order = np.argsort(owners, kind="stable")
    matrices_teme = np.empty((len(rows), 6, 6))
    for group in filter(len, np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)):
        ephemeris = catalog.ephemerides[owners[group[0]]]
        matrices_teme[group] = covariances_teme(ephemeris, tca_us[rows[group]])
    # Providers fill the block with zeros where they have no covariance.
    covered = np.isfinite(matrices_teme).all(axis=(1, 2)) & matrices_teme[:, :3, :3].any(
        axis=(1, 2)
    )
    rows, sides = rows[covered], sides[covered]
    places[rows, sides] = np.arange(len(rows))
    to_ric = for_states(ric_axes(states_teme[rows, sides]))
    return places, transform(to_ric, matrices_teme[covered])
