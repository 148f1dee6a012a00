"""The screening volumes of the US Space Force, which depend on the primary's orbital regime."""

import math
from dataclasses import dataclass

import numpy as np

from orbsieve.catalog.model import Catalog
from orbsieve.earth.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbsieve.screening.volumes.volume import Shape, check_shape, farthest_km
from orbsieve.support.arrays import Floats
from orbsieve.support.times import DAY_S
from orbsieve.trajectory.trajectories import Trajectories

NAME = "space-force"

_NEAR_CIRCULAR = 0.25
_BY_PERIGEE_KM = {500: (0.4, 44, 51), 750: (0.4, 25, 25), 1200: (0.4, 12, 12), 2000: (0.4, 2, 2)}
_SYNCHRONOUS = (10, 10, 10)  # near circular, with a period and an inclination as follow
_SYNCHRONOUS_MIN, _SYNCHRONOUS_DEG = (1300, 1800), 35
_NEAR_EARTH, _NEAR_EARTH_MIN = (2, 25, 25), 225
_DEEP_SPACE = (20, 20, 20)
_HALF_AXES_KM = np.array([*_BY_PERIGEE_KM.values(), _SYNCHRONOUS, _NEAR_EARTH, _DEEP_SPACE])
_SAMPLES = 16  # of a revolution, which average out the short-period terms


@dataclass(frozen=True)
class SpaceForce:
    shape: Shape = "box"

    def __post_init__(self) -> None:
        check_shape(self.shape)

    @property
    def radius_km(self) -> float:
        """The distance of the largest volume's farthest point."""
        return float(farthest_km(_HALF_AXES_KM, self.shape).max())

    def half_axes_by_object(self, catalog: Catalog, trajectories: Trajectories) -> Floats:
        return standard_half_axes_km(*_mean_elements(catalog, trajectories))

    def __str__(self) -> str:
        return f"the Space Force's {self.shape} for each primary's regime"


def standard_half_axes_km(axis_km: Floats, e: Floats, inclination_deg: Floats) -> Floats:
    """A row of radial, in-track and cross-track half-axes for each orbit."""
    perigee_km, circular = axis_km * (1 - e) - EARTH_RADIUS_KM, e < _NEAR_CIRCULAR
    period_min = np.where(e < 1, math.tau * np.sqrt(np.abs(axis_km) ** 3 / MU_KM3_S2) / 60, np.inf)
    daily = (_SYNCHRONOUS_MIN[0] <= period_min) & (period_min <= _SYNCHRONOUS_MIN[1])
    regimes = [
        *(circular & (perigee_km <= highest_km) for highest_km in _BY_PERIGEE_KM),
        circular & daily & (inclination_deg < _SYNCHRONOUS_DEG),
        period_min < _NEAR_EARTH_MIN,
    ]
    return _HALF_AXES_KM.take(np.select(regimes, list(range(len(regimes))), len(regimes)), axis=0)


def _mean_elements(catalog: Catalog, trajectories: Trajectories) -> Floats:
    """Rows of a, e and i: of the first element set, or over an ephemeris's first revolution."""
    listed = catalog.frozen_at(trajectories.window.start).elements
    elements = np.zeros((3, len(catalog)))
    mean_motion = listed["mean_motion_rev_day"].to_numpy() * (math.tau / DAY_S)
    elements[0, : len(listed)] = np.cbrt(MU_KM3_S2 / mean_motion**2)
    elements[1:, : len(listed)] = listed.select("eccentricity", "inclination_deg").to_numpy().T

    spans = trajectories.spans[trajectories.spans["object"] >= len(listed)]
    spans = spans[np.unique(spans["object"], return_index=True)[1]]
    objects, start_s = spans["object"], spans["start_s"]
    axis_km = _averaged(trajectories.states(objects[:, None], start_s[:, None]))[0]
    length_s = np.fmin(
        math.tau * np.sqrt(np.abs(axis_km) ** 3 / MU_KM3_S2), spans["end_s"] - start_s
    )
    times_s = start_s[:, None] + np.outer(length_s, np.arange(_SAMPLES) / _SAMPLES)
    elements[:, objects] = _averaged(trajectories.states(objects[:, None], times_s))
    return elements


def _averaged(states: Floats) -> Floats:
    """From [object, sample, 6]. The eccentricity is averaged as a vector."""
    position, velocity = states[..., :3], states[..., 3:]
    radius_km, momentum = np.linalg.norm(position, axis=-1), np.cross(position, velocity)
    per_axis = 2 / radius_km - (velocity**2).sum(axis=-1) / MU_KM3_S2
    eccentricity = np.cross(velocity, momentum) / MU_KM3_S2 - position / radius_km[..., None]
    x, y, z = momentum.mean(axis=1).T
    e = np.linalg.norm(eccentricity.mean(axis=1), axis=-1)
    return np.array([1 / per_axis.mean(axis=1), e, np.degrees(np.arctan2(np.hypot(x, y), z))])
