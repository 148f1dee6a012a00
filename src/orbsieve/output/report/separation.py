"""Separation against time for the events whose relative motion is not a straight line.

Gravity pulls two objects a distance d apart with accelerations that differ by at most 2 n² d,
where n² = μ/r³. Within a time t of the closest approach they therefore keep to a straight line
within (n t)² d, and the page draws that line itself. Longer encounters are sampled here.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from orbsieve.catalog.model import indices_of
from orbsieve.earth.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbsieve.output.report.columns import Columns

if TYPE_CHECKING:
    from orbsieve.support.arrays import Floats, Ints
    from orbsieve.trajectory.trajectories import Trajectories

Distances = Callable[["Ints", "Ints", "Ints"], "Floats"]
"""From two arrays of ids and one of instants (`_us`), the distances in km; NaN where unknown."""

STRAIGHT_ANGLE = 0.15  # n t at which the straight line may be 2% off
MAX_STEP_S = 160.0  # 32 samples to the shortest revolution there is
LEAST_STEPS, MOST_STEPS = 12, 256  # to either side of the closest approach
MAX_SAMPLES = 250_000  # in all, spent on the closest approaches first
MARGIN = 1.25  # a curve goes on a little past the entry and the exit
SAME_MISS_KM = 0.001
SLACK_S = 0.001  # times are rounded, and may fall just outside the span that they came from


def distances_along(trajectories: Trajectories, ids: Ints) -> Distances:
    """Distances between the objects that have these ids, by index."""

    def distances(id_1: Ints, id_2: Ints, times_us: Ints) -> Floats:
        times_s = (times_us - trajectories.window.start_us) / 1e6
        one, two = (
            trajectories.states_within_spans(indices_of(ids, id), times_s, SLACK_S)[:, :3]
            for id in (id_1, id_2)
        )
        return np.asarray(np.linalg.norm(two - one, axis=1))

    return distances


def sample_separations(events: pl.DataFrame, distances: Distances | None) -> Columns:
    """Each curve is `2 * steps + 1` distances at even times, with the closest in the middle."""
    curves = _plan(events if distances else events.clear())
    steps, step_s = curves["steps"].to_numpy(), curves["step_s"].to_numpy()
    curve = np.repeat(np.arange(len(curves)), 2 * steps + 1)
    middle = np.cumsum(2 * steps + 1) - steps - 1
    offsets_us = np.rint((np.arange(len(curve)) - middle[curve]) * step_s[curve] * 1e6)
    id_1, id_2, tca_us = (curves[name].to_numpy()[curve] for name in ("id_1", "id_2", "tca_us"))
    distance_km = np.zeros(0)
    if distances and len(curves):
        distance_km = distances(id_1, id_2, tca_us + offsets_us.astype(np.int64))
    # Other elements than those that were screened would give a curve of some other encounter.
    faithful = np.abs(distance_km[middle] - curves["miss_km"].to_numpy()) <= SAME_MISS_KM
    return {
        "curve_row": curves["row"].to_numpy()[faithful].astype(np.uint32),
        "curve_steps": steps[faithful].astype(np.uint16),
        "curve_step_s": step_s[faithful].astype(np.float32),
        "curve_km": distance_km[faithful[curve]].astype(np.float32),
    }


def _plan(events: pl.DataFrame) -> pl.DataFrame:
    tca_us, entry_us, exit_us = (pl.col(name).dt.epoch("us") for name in ("tca", "entry", "exit"))
    reach_s = MARGIN * pl.max_horizontal(tca_us - entry_us, exit_us - tca_us) / 1e6
    radius_km = EARTH_RADIUS_KM + pl.col("altitude_km")
    straight_s = STRAIGHT_ANGLE * radius_km * (radius_km / MU_KM3_S2).sqrt()
    steps = (reach_s / MAX_STEP_S).ceil().clip(LEAST_STEPS, MOST_STEPS).cast(pl.Int64)
    return (
        events.lazy()
        .with_row_index("row")
        .filter(reach_s > straight_s)
        .select(
            "row",
            "id_1",
            "id_2",
            "miss_km",
            tca_us=tca_us,
            steps=steps,
            step_s=(reach_s / steps).clip(upper_bound=MAX_STEP_S),
        )
        .sort("miss_km", maintain_order=True)
        .filter((2 * pl.col("steps") + 1).cum_sum() <= MAX_SAMPLES)
        .collect()
    )
