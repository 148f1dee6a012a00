"""What the store takes in. A *run* is a screening or one CDM; an *update* is one of its rows.

Objects are named by their identities, and every time is in microseconds.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import polars as pl

SCREENING = "screening"
"""The source of every run that is no CDM."""

UNDATED_US = 0  # a CDM without a date comes before everything else, and nothing clears it
SAME_EVENT_US = 20 * 60_000_000  # between the closest approaches of two updates of one event

TIMES = ("tca", "entry", "exit")
VALUES = pl.Schema(
    {
        **dict.fromkeys(("name_1", "name_2"), pl.String()),
        **dict.fromkeys(TIMES, pl.Int64()),
        **dict.fromkeys(("miss_km", "speed_km_s", "altitude_km"), pl.Float64()),
        **dict.fromkeys(("radial_km", "in_track_km", "cross_track_km"), pl.Float64()),
        **dict.fromkeys(("radial_km_s", "in_track_km_s", "cross_track_km_s"), pl.Float64()),
        "kind": pl.String(),
        **dict.fromkeys(("hbr_m", "pc_max", "pc", "pc_3d", "pc_total", "best_pc"), pl.Float64()),
        "pc_doubtful": pl.Boolean(),
        "level_basis": pl.String(),
        **dict.fromkeys(("sigma_major_km", "sigma_minor_km", "sigma_angle_deg"), pl.Float64()),
        "stack": pl.String(),
        "docked": pl.Boolean(),
    }
)
"""What is kept of an update. The level is not: it depends on who asks."""

VOLUME = pl.Schema(
    {
        **dict.fromkeys(
            ("half_radial_km", "half_in_track_km", "half_cross_track_km"), pl.Float64()
        ),
        "is_box": pl.Boolean(),
        "least_pc": pl.Float64(),  # infinite unless everything so probable was found as well
    }
)
"""What was searched around an object. A sphere is an ellipsoid; no primary, no volume."""


class ScreeningRun(NamedTuple):
    """Its first three times put it in order where the records of a pair do not.

    `objects` has `identity`, `name`, `designator`, `issued` (of its newest record) and the columns
    of `VOLUME`, by index. `spans` has the `index` of an object, and the `start` and `end` of a
    stretch in which it was screened. `events` gives the table in batches, with the indices.
    """

    issued_us: int  # when its catalogue was current
    mean_issued_us: int  # of all its objects
    start_us: int
    end_us: int
    within_fleet: bool
    objects: pl.DataFrame
    spans: pl.DataFrame
    events: Callable[[], Iterable[pl.DataFrame]]
