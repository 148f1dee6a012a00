"""The probabilities of single minima of the distance, and what a reader should know of them."""

import math

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.columns import COVARIANCE_COLUMNS, MANOEUVRE_COLUMNS, SIGMA_COLUMNS
from orbsieve.risk.pc2d.maximum import maximum_probability
from orbsieve.risk.ranking import DOCKED, UNRESOLVED, best_pc
from orbsieve.risk.sizes.objects import FROM_RCS, SIZE_COLUMNS, SOURCES
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.risk.uncertainty.sources import beyond_ages
from orbsieve.support.arrays import Floats
from orbsieve.support.frames import beside, blanks

_LISTED_IDS = 5
_JUDGED = {**COVARIANCE_COLUMNS, "share": pl.Float64()}
_FROM_RADAR = (
    "a radius is inferred from a radar cross-section, which understates an object with panels or "
    "booms"
)


def with_probabilities(
    events: pl.DataFrame,
    states_teme: Floats,
    catalog: Catalog,
    model: UncertaintyModel | None,
    spans_s: Floats | None = None,
    threads: int | None = 1,
) -> pl.DataFrame:
    """Events that have `hbr_m`, with `pc_max`, and the rest where both objects have a covariance.

    `share` is what each adds to its encounter's total: the probability within its `spans_s`.
    """
    pc_max = maximum_probability(events["miss_km"].to_numpy(), events["hbr_m"].to_numpy() / 1000)
    events = beside(events, pc_max=pl.Series(pc_max), **blanks(_JUDGED, len(events)))
    if not any_covariance(catalog, model):
        return events
    # Imported here, as the usual screening has no covariance and should not wait for a kernel.
    from orbsieve.risk.events import covariance_columns

    events = events.with_columns(
        **covariance_columns(events, states_teme, catalog, model, spans_s, threads)
    )
    judged, coarse = pl.when(pl.col("pc_doubtful").is_not_null()), pl.col("covariance_coarse")
    at_worst = pl.max_horizontal("pc_max", "pc_3d")
    own = pl.when(coarse).then(at_worst).otherwise(best_pc(events.columns))
    return events.with_columns(
        minima=judged.then(pl.lit(1, pl.Int64)),
        tca_riskiest=judged.then("tca"),
        pc_total=judged.then(pl.max_horizontal(own, "share")),
        share=judged.then(pl.coalesce(pl.when(~coarse).then("share"), own)),
    )


def tidied(events: pl.DataFrame) -> pl.DataFrame:
    """With the columns in the order in which they are written."""
    last = *SIZE_COLUMNS, *SIGMA_COLUMNS, *MANOEUVRE_COLUMNS
    return events[[*(name for name in events.columns if name not in ("share", *last)), *last]]


def risk_warnings(
    events: pl.DataFrame | pl.LazyFrame, catalog: Catalog, assumptions: Assumptions
) -> list[str]:
    """What a reader of the assessed events should know about their probabilities."""
    warnings = []
    if len(unknown := np.setdiff1d(assumptions.listed_ids, catalog.ids)):
        listed = ", ".join(map(str, unknown[:_LISTED_IDS])) + ", ..." * (len(unknown) > _LISTED_IDS)
        warnings.append(f"radii are given for objects that are not in the catalogue: {listed}")
    model = assumptions.uncertainty
    if not any_covariance(catalog, model) and assumptions.known_sizes.is_empty():
        return warnings
    origin = model or "its ephemeris says so"
    sources = pl.col("covariance_1", "covariance_2")
    counted = {
        f"pc rests on an assumed covariance, not a measured one: {origin}": pl.any_horizontal(
            sources.str.starts_with("assumed")
        ),
        "only one object has a covariance, so there is no pc; an uncertainty model can stand in "
        "for the other": pl.sum_horizontal(sources.is_null()) == 1,
        "a covariance was not positive definite, and was remediated": pl.col("pc_mended"),
        "an ephemeris's covariances are too far apart in time for a trustworthy pc, so pc_max "
        "counts instead": pl.col("covariance_coarse"),
        "the 2-D method is not valid and the 3-D one has no value, so pc_max counts instead, and "
        "no least probability drops them": UNRESOLVED & ~DOCKED,
        _FROM_RADAR: pl.col("hbr_source").str.contains(FROM_RCS, literal=True),
    }
    if model and math.isfinite(model.greatest_age_days):
        ages = pl.max_horizontal(pl.col("age_1_days", "age_2_days").abs())
        counted[beyond_ages(model)] = ages > model.greatest_age_days
    sums = {text: test.sum() for text, test in counted.items()}
    total, *counts = events.lazy().select(pl.len(), **sums).collect(engine="streaming").row(0)
    for text, count in zip(counted, counts, strict=True):
        if count:
            warnings.append(f"in {count:,} of {total:,} conjunctions {text}")
        elif text == _FROM_RADAR and _has_radar_sizes(catalog, assumptions):
            # A cut-off may have dropped an event for that very reason.
            warnings.append(f"for some objects {text}")
    return warnings


def any_covariance(catalog: Catalog, model: UncertaintyModel | None) -> bool:
    return bool(model) or any(ephemeris.has_covariance for ephemeris in catalog.ephemerides)


def _has_radar_sizes(catalog: Catalog, assumptions: Assumptions) -> bool:
    if assumptions.known_sizes.is_empty():
        return False
    return SOURCES.index(FROM_RCS) in assumptions.sizes(catalog)["source"]
