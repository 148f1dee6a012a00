"""Element sets as 3LE or as OMM CSV. SGP4 ignores the mean motion's derivatives: they are 0."""

from pathlib import Path

import numpy as np
import polars as pl

from orbsieve.catalog.elements.tle_layout import ALPHA_5, ANGLES, EPOCH_STEP_US, Grid
from orbsieve.catalog.model import Catalog
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.files import check_writable, replacing
from orbsieve.support.times import DAY_US

MAX_TLE_ID = len(ALPHA_5) * 10_000 - 1
TLE_YEARS = range(1957, 2057)
TLE_SUFFIXES = (".3le", ".tle", ".txt")


def check_catalog_path(path: Path) -> None:
    """Refuse a path that `write_catalog` cannot write, before the work that would fill it."""
    if path.suffix.lower() not in (*TLE_SUFFIXES, ".csv"):
        raise OptionError(
            f"cannot write {path}: name it .3le, .tle or .txt for 3LE, or .csv for OMM"
        )
    check_writable(path)


def write_catalog(catalog: Catalog, path: Path) -> None:
    """Write the element sets in the format that the suffix names."""
    check_catalog_path(path)
    with replacing(path) as scratch:
        if path.suffix.lower() == ".csv":
            _omm_table(catalog.elements).write_csv(scratch)
        else:
            _check_fits_tle(catalog.elements, path)
            sets = _three_lines(catalog.elements)
            sets.write_csv(scratch, include_header=False, quote_style="never")


def tle_power(values: Floats) -> tuple[Ints, Ints]:
    """Five signed digits after the decimal point, and the power of ten that scales them."""
    size = np.where(values == 0, 0.1, np.abs(values)) / 0.999995  # what rounds up to 1 carries
    exponent = np.clip(np.floor(np.log10(size)) + 1, -9, 9)
    return np.rint(values * 10 ** (5 - exponent)).astype(np.int64), exponent.astype(np.int64)


def _omm_table(elements: pl.DataFrame) -> pl.DataFrame:
    """The columns that CelesTrak serves, in its order."""
    return elements.select(
        OBJECT_NAME="name",
        OBJECT_ID=pl.col("designator").replace("", None),
        EPOCH=pl.col("epoch").dt.strftime("%Y-%m-%dT%H:%M:%S%.6f"),
        MEAN_MOTION="mean_motion_rev_day",
        ECCENTRICITY="eccentricity",
        INCLINATION="inclination_deg",
        RA_OF_ASC_NODE="node_deg",
        ARG_OF_PERICENTER="perigee_deg",
        MEAN_ANOMALY="mean_anomaly_deg",
        EPHEMERIS_TYPE=0,
        CLASSIFICATION_TYPE=pl.lit("U"),
        NORAD_CAT_ID=pl.when(pl.col("id") >= 0).then("id"),
        ELEMENT_SET_NO=999,
        REV_AT_EPOCH=0,
        BSTAR="bstar",
        MEAN_MOTION_DOT=0,
        MEAN_MOTION_DDOT=0,
    )


def _check_fits_tle(elements: pl.DataFrame, path: Path) -> None:
    if not elements["id"].is_between(0, MAX_TLE_ID).all():
        raise OptionError(
            f"cannot write {path}: a TLE holds ids up to {MAX_TLE_ID:,}; write a .csv"
        )
    if not elements["epoch"].dt.year().is_in(TLE_YEARS).all():
        raise OptionError(
            f"cannot write {path}: a TLE holds the years {TLE_YEARS[0]} to {TLE_YEARS[-1]}; "
            "write a .csv"
        )


def _three_lines(elements: pl.DataFrame) -> pl.DataFrame:
    id, epoch, designator = pl.col("id"), pl.col("epoch"), pl.col("designator")
    number = (id // 10_000).replace_strict(dict(enumerate(ALPHA_5))) + _padded(id % 10_000, 4)
    digits, exponent = (pl.lit(pl.Series(part)) for part in tle_power(elements["bstar"].to_numpy()))
    angle = {column: _fixed(pl.col(column) % 360, 3, 4) for column in ANGLES}
    lines = elements.with_columns(epoch.dt.round(f"{EPOCH_STEP_US}us")).select(
        "name",
        one=pl.format(
            "1 {}U {} {}{}.{}  .00000000  00000+0 {}{}{}{} 0  999",
            number,
            designator.str.slice(2, 9).str.replace("-", "").str.head(8).str.pad_end(8),
            _padded(epoch.dt.year() % 100, 2),
            _padded(epoch.dt.ordinal_day(), 3),
            _padded(epoch.dt.epoch("us") % DAY_US // EPOCH_STEP_US, 8),
            pl.when(digits < 0).then(pl.lit("-")).otherwise(pl.lit(" ")),
            _padded(digits.abs(), 5),
            pl.when(exponent < 0).then(pl.lit("-")).otherwise(pl.lit("+")),
            exponent.abs(),
        ),
        two=pl.format(
            "2 {} {} {} {} {} {} {}    0",
            number,
            angle["inclination_deg"],
            angle["node_deg"],
            _padded((pl.col("eccentricity") * 1e7).round().clip(0, 1e7 - 1).cast(pl.Int64), 7),
            angle["perigee_deg"],
            angle["mean_anomaly_deg"],
            _fixed(pl.col("mean_motion_rev_day"), 2, 8),
        ),
    )
    sums = {line: pl.Series(Grid(lines[line]).checksums()) for line in ("one", "two")}
    return lines.select(pl.format("{}\n{}{}\n{}{}", "name", "one", sums["one"], "two", sums["two"]))


def _padded(integer: pl.Expr, width: int, fill: str = "0") -> pl.Expr:
    return integer.cast(pl.String).str.pad_start(width, fill)


def _fixed(value: pl.Expr, places: int, decimals: int) -> pl.Expr:
    units = (value * 10**decimals).round().cast(pl.Int64)
    whole, part = units // 10**decimals, units % 10**decimals
    return _padded(whole, places, " ") + "." + _padded(part, decimals)
