"""Rankings of forecast passes, and where the passes that later came close stood in each."""

import inspect
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl

from orbsieve.api.screen import screen
from orbsieve.api.screening.run import collect, job_for
from orbsieve.api.screening.settings import Settings
from orbsieve.catalog.model import Catalog
from orbsieve.risk.uncertainty.learned.model import LearnedUncertainty
from orbsieve.screening.execution import Execution
from orbsieve.screening.pipeline import stream_conjunctions
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories

WINDOW = timedelta(hours=6)
CLOSE_KM = 1.0
SAME_PASS = timedelta(minutes=20)  # under half the time from one node to the next
HBR_M = 10.0  # for every pair, so that size decides no ranking
LIMITS = (1e-5, 1e-6, 1e-7, 1e-8)  # at that radius: lowered until the list is full
LIMIT_RANGE = 1e-12, 0.1
THRESHOLDS_KM = (5.0, 25.0)
_DEFAULTS = {name: each.default for name, each in inspect.signature(screen).parameters.items()}
RANKS = pl.Schema(
    {
        "start": pl.Datetime("us", "UTC"),
        "lead_days": pl.Float64(),
        "ranking": pl.String(),
        "rank": pl.Int64(),  # from 1; null if the list does not have the pass
    }
)


def ranks_of_later_passes(
    whole: Catalog,
    known: Catalog,
    start: datetime,
    models: Mapping[str, LearnedUncertainty],
    top: int,
    threads: int,
    hbr_m: float = HBR_M,
) -> pl.DataFrame:
    """A row for each ranking and each pass that is close by the sets nearest to its own time."""
    window = Window(start, WINDOW / timedelta(days=1))

    def passes(catalog: Catalog, **options: Any) -> pl.DataFrame:
        """Of a catalogue with one set in force for each object, and without a word."""
        settings = Settings.of(_DEFAULTS | {"hbr_m": hbr_m, "exclude_slow": True} | options)
        job = job_for(catalog, Trajectories.of(catalog, window, threads), settings, None)
        batches = ((job, found) for found in stream_conjunctions(job, Execution(threads)))
        return collect(catalog, settings, batches, threads).events.select("id_1", "id_2", "tca")

    def leading(name: str, values: tuple[float, ...], **options: Any) -> pl.DataFrame:
        for value in values:
            if len(found := passes(newest, **{name: value}, top=top, **options)) == top:
                break
        return found.with_row_index("rank", 1)

    newest = Catalog.of(known.elements)
    later = passes(whole.frozen_at(start + WINDOW / 2), threshold_km=CLOSE_KM).with_row_index()
    lists = {"closest": leading("threshold_km", THRESHOLDS_KM, sort="distance")}
    limits = tuple(np.clip(np.multiply(LIMITS, (hbr_m / HBR_M) ** 2), *LIMIT_RANGE).tolist())
    for name, model in reversed(list(models.items())):
        lists[name] = leading("screen_pc", limits, sort="probability", uncertainty=model)
    lead_days = (start - (known.known_at or start)) / timedelta(days=1)
    return pl.concat(
        later.join(listed, ["id_1", "id_2"], "left")
        .group_by("index")
        .agg(pl.col("rank").filter((pl.col("tca") - pl.col("tca_right")).abs() < SAME_PASS).min())
        .sort("index")
        .select(start=pl.lit(start), lead_days=lead_days, ranking=pl.lit(name), rank="rank")
        .cast(RANKS)
        for name, listed in lists.items()
    )
