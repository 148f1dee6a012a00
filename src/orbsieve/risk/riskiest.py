"""An event as it is at its riskiest minimum, which is what a message or a manoeuvre is about."""

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.risk.assess import with_probabilities
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.columns import SIGMA_COLUMNS
from orbsieve.support.arrays import Floats
from orbsieve.support.times import column_us
from orbsieve.trajectory.trajectories import Trajectories

_OF_ONE_MINIMUM = (
    *("tca", "miss_km", "speed_km_s", "pc_max", "pc", "pc_doubtful", "pc_3d", "pc_mended"),
    *("covariance_1", "covariance_2", "covariance_coarse", *SIGMA_COLUMNS),
)


def event_states(events: pl.DataFrame, catalog: Catalog, trajectories: Trajectories) -> Floats:
    """Both objects' TEME states at `tca`: `[n, 2, 6]`."""
    indices = indices_of(catalog.ids, events.select("id_1", "id_2").to_numpy())
    times_s = (column_us(events["tca"]) - trajectories.window.start_us) / 1e6
    return trajectories.states(indices, times_s[:, np.newaxis])


def at_riskiest(
    events: pl.DataFrame, catalog: Catalog, trajectories: Trajectories, assumptions: Assumptions
) -> tuple[pl.DataFrame, Floats]:
    """The events and their states, with the time, distance, speed and probabilities there."""
    rows = (events["tca_riskiest"] != events["tca"]).arg_true()
    if len(rows):
        moved = events[rows].with_columns(tca="tca_riskiest")
        states = event_states(moved, catalog, trajectories)
        apart = np.linalg.norm((states[:, 1] - states[:, 0]).reshape(-1, 2, 3), axis=2)
        indices = indices_of(catalog.ids, moved.select("id_1", "id_2").to_numpy())
        moved = moved.with_columns(
            miss_km=apart[:, 0],
            speed_km_s=apart[:, 1],
            index_1=indices[:, 0],
            index_2=indices[:, 1],
        )
        moved = with_probabilities(moved, states, catalog, assumptions.uncertainty)
        events = events.with_columns(
            events[name].clone().scatter(rows, moved[name]) for name in _OF_ONE_MINIMUM
        )
    return events, event_states(events, catalog, trajectories)
