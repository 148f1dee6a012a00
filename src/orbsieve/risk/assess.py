"""The probabilities of a screening's events."""

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.pc2d.maximum import maximum_probability
from orbsieve.support.arrays import Floats

COVARIANCE_COLUMNS = pl.Schema(
    {
        "pc": pl.Float64(),
        "pc_doubtful": pl.Boolean(),
        "pc_3d": pl.Float64(),
        "pc_mended": pl.Boolean(),
        "covariance_1": pl.String(),
        "covariance_2": pl.String(),
    }
)

BEST_PC = pl.coalesce("pc_3d", pl.when(~pl.col("pc_doubtful")).then("pc"), "pc_max")
"""What to sort and cut by. A doubtful `pc` may be far too low, so it never hides an event."""

_LISTED_IDS = 5


def assess(
    events: pl.DataFrame, states_teme: Floats, catalog: Catalog, assumptions: Assumptions
) -> pl.DataFrame:
    """The events with `hbr_m` and `pc_max`, and the rest where both objects have a covariance."""
    first, second = events["index_1"].to_numpy(), events["index_2"].to_numpy()
    radii_m = assumptions.object_radii_m(catalog)
    hbr_m = radii_m[first] + radii_m[second]
    pc_max = maximum_probability(events["miss_km"].to_numpy(), hbr_m / 1000)
    events = events.with_columns(
        hbr_m=hbr_m,
        pc_max=pc_max,
        **{name: pl.lit(None, dtype) for name, dtype in COVARIANCE_COLUMNS.items()},
    )
    if not (assumptions.uncertainty or any(e.has_covariance for e in catalog.ephemerides)):
        return events
    # Imported here, as the usual screening has no covariance and should not wait for a kernel.
    from orbsieve.risk.events import covariance_columns

    return events.with_columns(
        **covariance_columns(events, states_teme, catalog, assumptions.uncertainty)
    )


def risk_warnings(events: pl.DataFrame, catalog: Catalog, assumptions: Assumptions) -> list[str]:
    """What a reader of the assessed events should know about their probabilities."""
    warnings = []
    if len(unknown := np.setdiff1d(list(assumptions.radii_m), catalog.ids)):
        listed = ", ".join(map(str, unknown[:_LISTED_IDS])) + ", ..." * (len(unknown) > _LISTED_IDS)
        warnings.append(f"radii are given for objects that are not in the catalogue: {listed}")
    model = assumptions.uncertainty
    sources = pl.col("covariance_1", "covariance_2")
    counted = {
        f"pc rests on an assumed covariance, not a measured one: {model}": pl.any_horizontal(
            sources.str.starts_with("assumed")
        ),
        "only one object has a covariance, so there is no pc; an uncertainty model can stand in "
        "for the other": pl.sum_horizontal(sources.is_null()) == 1,
        "a covariance was not positive definite, and was mended": pl.col("pc_mended"),
        "pc is doubtful and has no pc_3d, which only the closest get; `orbsieve pc` gives it for "
        "any written as a CDM": pl.col("pc_doubtful") & pl.col("pc_3d").is_null(),
    }
    counts = events.select(**{text: test.sum() for text, test in counted.items()}).row(0)
    for text, count in zip(counted, counts, strict=True):
        if count:
            warnings.append(f"in {count:,} of {len(events):,} conjunctions {text}")
    return warnings
