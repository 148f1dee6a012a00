"""A forecast of errors, scored against the element sets that came later.

Later sets are not the truth. They have errors of their own, and share the earlier ones' biases.
"""

import math
from collections.abc import Mapping

import numpy as np
import polars as pl
import polars.selectors as cs

from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.risk.uncertainty.learned.differences import History
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.support.arrays import Ints
from orbsieve.support.times import DAY_US

AXES = ("radial", "in_track", "cross_track")
GROUPINGS = ("kind", "orbit", "record")
FLEET_SHARE = 0.1  # of the objects, from which those of one name are a kind of their own
FEW_SETS = 3

_PERIOD_MIN = 1440 / pl.col("mean_motion_rev_day")
_ORBIT = (
    pl.when(pl.col("eccentricity") > 0.1)
    .then(pl.lit("eccentric"))
    .when(_PERIOD_MIN < 91)  # below about 330 km
    .then(pl.lit("very low"))
    .when(_PERIOD_MIN < 128)
    .then(pl.lit("low"))
    .when(_PERIOD_MIN < 1300)
    .then(pl.lit("medium"))
    .otherwise(pl.lit("geosynchronous"))
)


def forecast_errors(
    whole: Catalog,
    known: Catalog,
    as_of_us: int,
    days: float,
    models: Mapping[str, UncertaintyModel],
    threads: int | None = None,
) -> pl.DataFrame:
    """A row for each model, later set and axis: the error of the newest known set, and its sigma.

    Each later set is met at a random point of its orbit. Epochs favour the node, and passes do not.
    """
    epoch_us = pl.col("epoch").dt.epoch("us")
    later = whole.element_sets.filter(
        epoch_us.is_between(as_of_us, as_of_us + round(days * DAY_US), "right"),
        pl.col("id").is_in(known.elements["id"].implode()),
    )
    sets = pl.concat([known.elements, later]).with_row_index().sort("id", "index")
    history, is_later = History.of(sets), sets["index"].to_numpy() >= len(known.elements)
    rows = np.flatnonzero(is_later)
    earlier = history.firsts[rows]
    times_s = history.time_at_s(np.random.default_rng(0).uniform(0, math.tau, len(sets)))
    found = history.differences(earlier, rows, times_s, threads)
    errors_km = np.column_stack([found.height, found.in_track, found.cross_track])

    indices = indices_of(known.ids, sets["id"].to_numpy()[rows])
    times_us = history.epochs_us.max() + np.rint(times_s[rows] * 1e6).astype(np.int64)
    newest = Catalog.of(known.elements)
    states = history.states(earlier, times_s[rows])
    labels = _classes(known, models)[indices].with_columns(
        age_days=(times_us - history.epochs_us[earlier]) / DAY_US
    )
    parts = []
    for name, model in models.items():
        ric = model.ric(model.sigmas_km(newest, indices, times_us), states)
        parts += [
            labels.with_columns(
                model=pl.lit(name),
                axis=pl.lit(axis),
                error_km=errors_km[:, k],
                sigma_km=np.sqrt(ric[:, k, k]),
            )
            for k, axis in enumerate(AXES)
        ]
    return pl.concat(parts).drop_nans()


def _classes(known: Catalog, models: Mapping[str, UncertaintyModel]) -> pl.DataFrame:
    """By index. Names serve only to report by; no model sees them."""
    indices: Ints = np.arange(len(known.elements))
    name = pl.col("name").str.to_uppercase()
    is_debris = name.str.contains(r"\bDEB(RIS)?\b")
    fleet = pl.when(~is_debris).then(name.str.extract(r"^([A-Z]{3,})"))
    kind = (
        pl.when(is_debris)
        .then(pl.lit("debris"))
        .when(fleet.is_not_null() & (pl.len().over(fleet) >= FLEET_SHARE * pl.len()))
        .then(fleet)
        .otherwise(pl.lit("other"))
    )
    counts = known.element_sets.group_by("id").len()
    manoeuvres = next(iter(models.values())).manoeuvres(known, indices)
    record = (
        pl.when(pl.col("len") < FEW_SETS)
        .then(pl.lit(f"under {FEW_SETS} sets"))
        .when(manoeuvres)
        .then(pl.lit("manoeuvring"))
        .otherwise(pl.lit("steady"))
    )
    listed = known.elements.join(counts, "id", maintain_order="left")
    return listed.select("id", kind=kind, orbit=_ORBIT, record=record)


def coverage(errors: pl.DataFrame) -> pl.DataFrame:
    """By model, class, whole day of age and axis."""
    size_km = pl.col("error_km").abs()
    sigmas, day = size_km / pl.col("sigma_km"), pl.col("age_days").round().cast(pl.Int64)
    keys = ["model", "grouping", "class", "age_days", "axis"]
    return (
        errors.with_columns(age_days=day)
        .unpivot(
            GROUPINGS, index=~cs.by_name(GROUPINGS), variable_name="grouping", value_name="class"
        )
        .group_by(keys)
        .agg(
            errors=pl.len().cast(pl.Int64),
            **{f"within_{k}": (sigmas <= k).mean() for k in (1, 2, 3)},
            beyond_10=(sigmas > 10).mean(),
            error_68_km=size_km.quantile(0.68),
            error_95_km=size_km.quantile(0.95),
            median_sigma_km=pl.col("sigma_km").median(),
        )
        .sort(*keys[:-1], pl.col("axis").cast(pl.Enum(AXES)))
    )
