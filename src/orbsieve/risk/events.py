"""The columns of a screening that need covariances."""

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.risk.pc2d.probability import Pc2d, probability_2d
from orbsieve.risk.pc3d.probability import probability_3d
from orbsieve.risk.probability import closest_first
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.risk.uncertainty.sources import EventCovariances
from orbsieve.support.arrays import Floats

ROWS_AT_ONCE = 4096  # their covariances stay in the processor's cache

# Each pc_3d takes 10 to 50 ms. An assumed covariance is too rough to be worth many of them.
MAX_3D_GIVEN = 1000
MAX_3D_ASSUMED = 10


def covariance_columns(
    events: pl.DataFrame, states_teme: Floats, catalog: Catalog, model: UncertaintyModel | None
) -> dict[str, pl.Series]:
    """From events that have `hbr_m`; `pc_max` comes anew, as a covariance's shape can raise it."""
    indices = events.select("index_1", "index_2").to_numpy(order="c")
    tca_us = events["tca"].dt.epoch("us").to_numpy()
    covariances = EventCovariances(catalog, model, indices, tca_us, states_teme)
    radii_km = events["hbr_m"].to_numpy() / 1000
    pc_2d = _pc_2d(states_teme, covariances, radii_km)
    pc_3d = _pc_3d(states_teme, covariances, radii_km, pc_2d)
    columns = {
        "pc_max": pl.Series(pc_2d.maximum(events["miss_km"].to_numpy(), radii_km)),
        "pc": pl.Series(pc_2d.pc, nan_to_null=True),
        "pc_3d": pl.Series(pc_3d, nan_to_null=True),
        "covariance_1": covariances.labels(0),
        "covariance_2": covariances.labels(1),
    }
    complete = columns["covariance_1"].is_not_null() & columns["covariance_2"].is_not_null()
    for name, flags in (("pc_doubtful", pc_2d.doubtful), ("pc_mended", pc_2d.remediated)):
        columns[name] = pl.select(pl.when(complete).then(pl.Series(flags))).to_series()
    return columns


def _pc_2d(states_teme: Floats, covariances: EventCovariances, radii_km: Floats) -> Pc2d:
    pc_2d = Pc2d.blank(len(states_teme))
    complete = covariances.complete
    for start in range(0, len(complete), ROWS_AT_ONCE):
        rows = complete[start : start + ROWS_AT_ONCE]
        states = states_teme.take(rows, axis=0)
        pc_2d.put(rows, probability_2d(states, covariances.ric(rows), radii_km[rows]))
    return pc_2d


def _pc_3d(
    states_teme: Floats, covariances: EventCovariances, radii_km: Floats, pc_2d: Pc2d
) -> Floats:
    doubtful = closest_first(np.flatnonzero(pc_2d.doubtful), states_teme, radii_km)
    given = covariances.given[doubtful].all(axis=1)
    rows = np.concatenate([doubtful[given][:MAX_3D_GIVEN], doubtful[~given][:MAX_3D_ASSUMED]])
    pc_3d = np.full(len(states_teme), np.nan)
    for row, matrices in zip(rows, covariances.ric(rows), strict=True):
        pc_3d[row] = probability_3d(states_teme[row], matrices, radii_km[row])
    return pc_3d
