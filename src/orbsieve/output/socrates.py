"""Conjunctions in the columns of CelesTrak's SOCRATES, rounded as it rounds them."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from orbsieve.output.tables import table_format, write_batches
from orbsieve.risk.pc2d.maximum import dilution_km
from orbsieve.support.errors import OptionError


def check_socrates_path(path: Path) -> None:
    if table_format(path) != ".csv":
        raise OptionError(f"cannot write {path}: the SOCRATES format is CSV; name the file .csv")


def write_socrates(events: pl.DataFrame | Iterable[pl.DataFrame], path: Path) -> None:
    """Names lack SOCRATES' operational status, such as `[+]`, which element sets do not carry."""
    check_socrates_path(path)
    write_batches(map(_table, [events] if isinstance(events, pl.DataFrame) else events), path)


def _table(events: pl.DataFrame) -> pl.DataFrame:
    dilution = dilution_km(events["miss_km"].to_numpy(), events["hbr_m"].to_numpy() / 1000)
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
        MAX_PROB=_scientific(pl.col("pc_max")),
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
