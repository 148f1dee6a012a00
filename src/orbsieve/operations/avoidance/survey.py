"""The encounters that a burn may create: all that pass through a tube around the planned path.

A burn moves the satellite far along its orbit and little off it, so one screening of a long, thin
volume holds what any burn up to some size can meet. It informs the search, and promises nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.covariances import from_triangles
from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.catalog.model import Catalog
from orbsieve.earth.constants import EARTH_RADIUS_KM
from orbsieve.kernels.vectors import Vector
from orbsieve.operations.avoidance.burns import SECOND_US
from orbsieve.operations.avoidance.encounters import Encounters
from orbsieve.operations.avoidance.response import Response
from orbsieve.operations.avoidance.zones import maximum_reach_km
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.minima import local_minima
from orbsieve.risk.uncertainty.sources import EventCovariances
from orbsieve.screening.events import SLOW_CROSSING_S
from orbsieve.screening.job import Job
from orbsieve.support.arrays import Bools, Floats, Ints, Records

LONGEST_DRIFT_KM = 1000.0
MARGIN_KM = 15.0  # around all that a burn can reach, for the objects' uncertainties

_SWING = 6.0  # times Δv over the mean motion: more than a burn takes a satellite off its orbit
_PRECESSION = 0.01  # of the drift: more than J2 turns the new orbit's plane against the old
_SIGMAS = 6.0


class Tube(NamedTuple):
    drift_km: float  # along the orbit
    swing_km: float  # off it
    half_axes_km: Vector  # of the box that holds it: radial, in-track and cross-track

    @classmethod
    def of(cls, response: Response, dv_km_s: float, from_us: int, known: Encounters) -> "Tube":
        """For burns up to a size. The `known` events show from how far away one can matter."""
        drift_km = min(response.drift_km(dv_km_s, from_us), LONGEST_DRIFT_KM)
        swing_km = _SWING * dv_km_s * response.period_s / math.tau + _PRECESSION * drift_km
        farthest_km = np.linalg.norm(known.relative[0], axis=1).max()
        length_km = min(drift_km + 2 * MARGIN_KM + farthest_km, 1.1 * LONGEST_DRIFT_KM)
        bend_km = (
            length_km**2 / (2 * EARTH_RADIUS_KM) + _slopes(response.states_teme).max() * length_km
        )
        width_km = swing_km + MARGIN_KM
        return cls(drift_km, swing_km, (width_km + bend_km, length_km, width_km))


def surveyed(
    plan: Ephemeris,
    tube: Tube,
    found: tuple[Catalog, Job, Records],
    assumptions: Assumptions,
    target_pc: float,
) -> Encounters:
    """From a screening of the tube's box, those whose heights allow a probability that matters."""
    catalog, job, records = found
    own = int(np.flatnonzero(np.asarray(job.primary))[0])
    records = _each_minimum(job, records)
    indices = np.column_stack(
        [np.full(len(records), own), records["first"] + records["second"] - own]
    )
    offsets_us = np.rint(records["tca_s"] * SECOND_US).astype(np.int64)
    times_us = job.trajectories.window.start_us + offsets_us
    states = job.trajectories.states(indices, records["tca_s"][:, None]).reshape(-1, 2, 6)

    given = EventCovariances(
        catalog, assumptions.uncertainty, indices[:, 1:], times_us, states[:, 1:]
    )
    covariances, ric = np.zeros((len(states), 2, 6, 6)), given.ric(given.complete)[:, 0]
    covariances[given.complete, 1, : ric.shape[-1], : ric.shape[-1]] = ric
    covariances[:, 0] = _nearest_covariances(plan, times_us)
    covariances[np.count_nonzero(covariances, axis=(2, 3)).min(axis=1) == 0] = 0.0
    radii_km = assumptions.sizes(catalog)["radius_m"].to_numpy()[indices].sum(axis=1) / 1000
    met = Encounters(times_us, states, covariances, radii_km, catalog.ids[indices[:, 1]])
    return met.take(_may_matter(met, tube, target_pc))


def _each_minimum(job: Job, records: Records) -> Records:
    """An object on a like orbit stays near for long, and comes closest again and again."""
    lasting = records["exit_s"] - records["entry_s"] > 2 * SLOW_CROSSING_S
    minima = local_minima(job, records[lasting])
    again = records[lasting][minima["encounter"]]
    again["tca_s"] = minima["time_s"]
    return np.concatenate([records[~lasting], again])


def _nearest_covariances(plan: Ephemeris, times_us: Ints) -> Floats:
    """A plan has one with each state, along its own axes, so none need be interpolated."""
    runs = [run for segment in plan.segments for run in segment.covariances.runs]
    if not runs:
        return np.zeros((len(times_us), 6, 6))
    given_us = np.concatenate([run.times_us for run in runs])
    rows = np.searchsorted((given_us[1:] + given_us[:-1]) // 2, times_us)
    return from_triangles(np.concatenate([run.triangles for run in runs])[rows])


def _slopes(states: Floats) -> Floats:
    """The sine of the flight-path angle, without its sign."""
    sizes = np.linalg.norm(states[..., :3], axis=-1) * np.linalg.norm(states[..., 3:], axis=-1)
    return np.asarray(np.abs(np.vecdot(states[..., :3], states[..., 3:])) / sizes)


def _may_matter(met: Encounters, tube: Tube, target_pc: float) -> Bools:
    """Whether the gap in height is one that a burn, the orbits' slopes and the errors can close."""
    radii_km = np.linalg.norm(met.states_teme[..., :3], axis=2)
    sigmas_km = np.sqrt(met.covariances_ric[:, :, 0, 0].sum(axis=1).clip(min=0))
    unknown_km = maximum_reach_km(met.radii_km, target_pc)
    errors_km = np.where(met.has_covariance, _SIGMAS * sigmas_km + met.radii_km, unknown_km)
    climb_km = _slopes(met.states_teme).sum(axis=1) * tube.half_axes_km[1]
    return np.asarray(np.ptp(radii_km, axis=1) < tube.swing_km + climb_km + errors_km)
