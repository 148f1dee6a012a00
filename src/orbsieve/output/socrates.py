"""Conjunctions in the columns of CelesTrak's SOCRATES, rounded as it rounds them."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import polars as pl

from orbsieve.output.tables import table_format, write_batches
from orbsieve.risk.pc2d.maximum import ASPECT_RATIO, dilution_km, maximum_probability
from orbsieve.risk.pc2d.probability import probability_2d
from orbsieve.risk.uncertainty.models import SOCRATES
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError


def check_socrates_path(path: Path) -> None:
    if table_format(path) != ".csv":
        raise OptionError(f"cannot write {path}: the SOCRATES format is CSV; name the file .csv")


def write_socrates(
    batches: Iterable[pl.DataFrame], path: Path, states_of: Callable[[pl.DataFrame], Floats]
) -> None:
    """Names lack SOCRATES' operational status, such as `[+]`, which element sets do not carry."""
    check_socrates_path(path)
    write_batches((_table(events, states_of(events)) for events in batches), path)


def _aspect_ratio(states_teme: Floats) -> Floats:
    """Of the two objects' ellipsoids, projected on the encounter plane: from 1 head-on to 3."""
    ellipsoid = np.diag(np.square(SOCRATES.at_epoch_km))
    covariances = np.broadcast_to(ellipsoid, (len(states_teme), 2, 3, 3))
    found = probability_2d(states_teme, covariances, np.full(len(states_teme), 0.001))
    return np.nan_to_num(found.aspect_ratio, nan=ASPECT_RATIO)


def _table(events: pl.DataFrame, states_teme: Floats) -> pl.DataFrame:
    miss_km, radii_km = events["miss_km"].to_numpy(), events["hbr_m"].to_numpy() / 1000
    aspect_ratio = _aspect_ratio(states_teme)
    most = maximum_probability(miss_km, radii_km, aspect_ratio)
    dilution = dilution_km(miss_km, radii_km, aspect_ratio)
    return events.select(
        NORAD_CAT_ID_1="id_1",
        OBJECT_NAME_1="name_1",
        DSE_1=_fixed(pl.col("age_1_days")),
        NORAD_CAT_ID_2="id_2",
        OBJECT_NAME_2="name_2",
        DSE_2=_fixed(pl.col("age_2_days")),
        TCA=pl.col("tca").dt.round("1ms").dt.strftime("%Y-%m-%d %H:%M:%S%.3f"),
        TCA_RANGE=_fixed(pl.col("miss_km")),
        TCA_RELATIVE_SPEED=_fixed(pl.col("speed_km_s")),
        MAX_PROB=_scientific(pl.lit(pl.Series(most))),
        DILUTION=_fixed(pl.lit(pl.Series(dilution))),
    )


def _fixed(value: pl.Expr) -> pl.Expr:
    """`6.698`: a decimal is written with all its places, and stays a number if negative."""
    return value.round(3).cast(pl.Decimal(scale=3))


def _scientific(value: pl.Expr) -> pl.Expr:
    """`1.649E-01`, for values from 0 to 1."""
    size = pl.when(value > 0).then(value).otherwise(1) / 0.99995  # what rounds up to 10 carries
    exponent = size.log10().floor()
    return pl.format(
        "{}E{}{}",
        _fixed(value / 10**exponent),
        pl.when(exponent < 0).then(pl.lit("-")).otherwise(pl.lit("+")),
        exponent.abs().cast(pl.Int64).cast(pl.String).str.zfill(2),
    )
