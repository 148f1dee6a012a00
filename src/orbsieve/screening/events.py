"""Encounters as users see them: a table of conjunctions."""

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.earth.constants import EARTH_RADIUS_KM, FLATTENING
from orbsieve.kernels.jit import compiled, kernel
from orbsieve.kernels.vectors import Vector, dot, norm, ric_directions, state_vectors, subtract
from orbsieve.screening.job import Job
from orbsieve.support.arrays import Floats, Ints, Records
from orbsieve.support.tasks import map_on_threads
from orbsieve.support.times import DAY_S, column_us

SLOW_CROSSING_S = 250.0
"""An encounter is `slow` if its speed takes longer than this to cover the threshold (20 m/s at
5 km). The relative motion then bends within the encounter, which may hold several minima."""

_GRAZE_KM = 1e-3  # a miss that is farther beyond the threshold is one of an open region
_ENCOUNTERS_PER_TASK = 16_384
_GEOMETRY = (
    "miss_km",
    "speed_km_s",
    "radial_km",
    "in_track_km",
    "cross_track_km",
    "radial_km_s",
    "in_track_km_s",
    "cross_track_km_s",
    "altitude_km",
)


def describe(
    catalog: Catalog, job: Job, encounters: Records, threads: int | None = None
) -> tuple[pl.DataFrame, Floats]:
    """A row for each encounter, and both objects' TEME states at its closest approach.

    Object 1 is the primary, or else the one with the lower id. Components are those of object 2
    relative to object 1, along object 1's radial, in-track and cross-track axes.
    """
    indices = _ordered(encounters, catalog.ids, job)
    states_teme, geometry = (
        np.empty((len(encounters), 2, 6)),
        np.empty((len(_GEOMETRY), len(encounters))),
    )

    def fill(first: int) -> None:
        rows = slice(first, first + _ENCOUNTERS_PER_TASK)
        states_teme[rows] = job.trajectories.states(indices[rows], encounters["tca_s"][rows, None])
        fill_geometry(states_teme[rows], first, geometry)

    map_on_threads(fill, range(0, len(encounters), _ENCOUNTERS_PER_TASK), threads)

    thresholds_km, (miss_km, speed_km_s, *_) = job.thresholds_km(encounters), geometry
    # A graze within the search's tolerance, some millimetres, is put on the threshold.
    np.minimum(miss_km, thresholds_km, out=miss_km, where=miss_km < thresholds_km + _GRAZE_KM)
    is_slow = speed_km_s * SLOW_CROSSING_S <= thresholds_km
    (one, two), names = indices.T, catalog.objects["name"]
    tca, entry, leave = (
        _instants(job, encounters[name]) for name in ("tca_s", "entry_s", "exit_s")
    )
    tca_us = column_us(tca)[:, None]
    ages_days = (tca_us - catalog.epochs_at(indices, tca_us)) / (1e6 * DAY_S)
    ages_days[indices >= len(catalog.elements)] = np.nan  # an ephemeris has no age
    events = pl.DataFrame(
        {
            "id_1": catalog.ids[one],
            "id_2": catalog.ids[two],
            "name_1": names[one],
            "name_2": names[two],
            "tca": tca,
            **dict(zip(_GEOMETRY, geometry, strict=True)),
            "entry": entry,
            "exit": leave,
            "age_1_days": pl.Series(ages_days[:, 0], nan_to_null=True),
            "age_2_days": pl.Series(ages_days[:, 1], nan_to_null=True),
            "kind": pl.Series(["pass", "slow"])[is_slow.astype(np.uint32)],
            "index_1": one,
            "index_2": two,
        }
    )
    return events, states_teme


def _ordered(encounters: Records, ids: Ints, job: Job) -> Ints:
    first, second = encounters["first"].astype(np.int64), encounters["second"].astype(np.int64)
    swap = ids[first] > ids[second]
    if job.primary is not None:
        swap = np.where(job.primary[first] == job.primary[second], swap, job.primary[second])
    return np.column_stack([np.where(swap, second, first), np.where(swap, first, second)])


def _instants(job: Job, times_s: Floats) -> pl.Series:
    times_us = job.trajectories.window.start_us + np.rint(times_s * 1e6).astype(np.int64)
    return pl.Series(times_us).cast(pl.Datetime("us", "UTC"))


@compiled
def fill_geometry(states_teme: Floats, first: int, out: Floats) -> None:
    for k in range(first, first + len(states_teme)):
        position_km, velocity_km_s = state_vectors(states_teme[k - first, 0])
        other_km, other_km_s = state_vectors(states_teme[k - first, 1])
        apart_km, apart_km_s = subtract(other_km, position_km), subtract(other_km_s, velocity_km_s)
        out[0, k], out[1, k] = norm(apart_km), norm(apart_km_s)
        for axis, direction in enumerate(ric_directions(position_km, velocity_km_s)):
            out[2 + axis, k] = dot(apart_km, direction)
            out[5 + axis, k] = dot(apart_km_s, direction)
        out[8, k] = _altitude_km(position_km)


@kernel
def _altitude_km(position_km: Vector) -> float:
    """The height above the ellipsoid, to second order in the flattening (under a metre)."""
    radius_km = norm(position_km)
    sin2 = (position_km[2] / radius_km) ** 2
    bulge = 2 * FLATTENING**2 * (EARTH_RADIUS_KM / radius_km - 0.25) * sin2 * (1 - sin2)
    return radius_km - EARTH_RADIUS_KM * (1 - FLATTENING * sin2 - bulge)
