"""The columns of a screening that need covariances."""

from collections.abc import Callable

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.risk.columns import MANOEUVRE_COLUMNS, SIGMA_COLUMNS
from orbsieve.risk.pc2d.probability import Pc2d, probability_2d
from orbsieve.risk.pc3d.probability import probability_3d
from orbsieve.risk.ranking import DOCKED
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.risk.uncertainty.sources import EventCovariances
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.tasks import pool_or_in_line
from orbsieve.support.times import column_us

ROWS_2D, ROWS_3D = 4096, 64  # to a task, whose covariances stay in the processor's cache
TRUSTED_FACTOR = 2.0  # by which pc may depend on the way that covariances are interpolated
NEGLIGIBLE_PC = 1e-15


def covariance_columns(
    events: pl.DataFrame,
    states_teme: Floats,
    catalog: Catalog,
    model: UncertaintyModel | None,
    spans_s: Floats | None,
    threads: int | None,
) -> dict[str, pl.Series]:
    """From events that have `hbr_m`; `pc_max` comes anew, as a covariance's shape can raise it."""
    indices = events.select("index_1", "index_2").to_numpy(order="c")
    tca_us = column_us(events["tca"])
    covariances = EventCovariances(catalog, model, indices, tca_us, states_teme)
    docked = events.select(DOCKED).to_series().to_numpy()
    radii_km = events["hbr_m"].to_numpy() / 1000
    pc_2d, coarse = Pc2d.blank(len(events)), np.zeros(len(events), bool)
    pc_3d, share = np.full((2, len(events)), np.nan)
    sigmas_km = np.full((len(events), 2, 3), np.nan)

    def with_sigmas(rows: Ints) -> Floats:
        ric = covariances.ric(rows)
        sigmas_km[rows] = np.sqrt(np.abs(ric.diagonal(axis1=2, axis2=3)[..., :3]))
        return ric

    def in_2d(rows: Ints) -> None:
        ric = with_sigmas(rows)
        pc_2d.put(rows, probability_2d(states_teme.take(rows, axis=0), ric, radii_km[rows]))

    def try_steps(rows: Ints) -> None:
        coarse[rows] = _is_coarse(covariances, rows, states_teme[rows], radii_km[rows], pc_2d.pc)

    def in_3d(rows: Ints) -> None:
        spans = None if spans_s is None else spans_s[rows]
        found = probability_3d(states_teme[rows], covariances.ric(rows), radii_km[rows], spans)
        pc_3d[rows], share[rows] = found

    with pool_or_in_line(threads) as pool:

        def in_tasks(work: Callable[[Ints], object], rows: Ints, size: int) -> None:
            list(pool.map(work, (rows[at : at + size] for at in range(0, len(rows), size))))

        in_tasks(in_2d, complete := covariances.complete, ROWS_2D)
        given = covariances.given
        in_tasks(try_steps, complete[(given[:, 0] | given[:, 1])[complete]], ROWS_2D)
        if not model:
            in_tasks(with_sigmas, np.flatnonzero(given[:, 0] != given[:, 1]), ROWS_2D)
            sigmas_km[~given] = np.nan
        doubtful = pc_2d.invalid | coarse
        in_tasks(in_3d, np.flatnonzero(doubtful & ~docked), ROWS_3D)

    columns = {
        "pc_max": pl.Series(pc_2d.maximum(events["miss_km"].to_numpy(), radii_km)),
        "pc": pl.Series(pc_2d.pc, nan_to_null=True),
        "pc_3d": pl.Series(pc_3d, nan_to_null=True),
        "share": pl.Series(share, nan_to_null=True),
        "covariance_1": covariances.labels(0),
        "covariance_2": covariances.labels(1),
    }
    measures = [*sigmas_km.reshape(-1, 6).T, *pc_2d[1:4]]
    for name, values in zip(SIGMA_COLUMNS, measures, strict=True):
        columns[name] = pl.Series(values, nan_to_null=True)
    if model:
        manoeuvres = model.manoeuvres(catalog, indices.reshape(-1))
        for side, name in enumerate(MANOEUVRE_COLUMNS):
            columns[name] = manoeuvres.gather_every(2, side)
    both = columns["covariance_1"].is_not_null() & columns["covariance_2"].is_not_null()
    flags = {"pc_doubtful": doubtful, "pc_mended": pc_2d.remediated, "covariance_coarse": coarse}
    for name, raised in flags.items():
        columns[name] = pl.select(pl.when(both).then(pl.Series(raised))).to_series()
    return columns


def _is_coarse(
    covariances: EventCovariances, rows: Ints, states: Floats, radii_km: Floats, pc: Floats
) -> Bools:
    """Whether the ephemerides' covariances are too far apart in time to settle these `pc`."""
    leanings = (covariances.leaning(rows, toward) for toward in (0, 1))
    values = np.array([pc[rows], *(probability_2d(states, each, radii_km).pc for each in leanings)])
    unsettled = values.max(axis=0) > np.maximum(TRUSTED_FACTOR * values.min(axis=0), NEGLIGIBLE_PC)
    return np.asarray(unsettled | covariances.coarse(rows))
