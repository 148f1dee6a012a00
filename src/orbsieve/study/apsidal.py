"""The paper's two long experiments, which follow an object through one turn of its apsides."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from orbsieve.paths.zonal.elements import mean_elements
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.study.sample import Sample, radial_error_km
from orbsieve.study.truth import Polar
from orbsieve.support.arrays import Floats
from orbsieve.support.progress import Progress
from orbsieve.support.times import DAY_S, MAX_WINDOW_DAYS, Window
from orbsieve.trajectory.numerical.integrator import sample_times_s
from orbsieve.trajectory.numerical.propagate import propagate

GROUP = 32  # objects of like period that share a window
POINTS = 400


class Drift(NamedTuple):
    """Errors in (ξ, η) [2, time] of Cook's theory, and of the same with the term in J2 e²."""

    id: int
    days: Floats
    cook: Floats
    extended: Floats


def eccentricity_drift(id: int, state_teme: Floats, start: datetime, progress: Progress) -> Drift:
    """Section 3.2.1. A period of over a year is followed for a year."""
    ((_, times_s, path),) = _follow(state_teme[None], start, 1, progress)
    every = slice(None, None, math.ceil(len(path) / POINTS) or 1)
    true = mean_elements(path[every])
    errors = [
        np.array(
            ZonalOrbits.from_states(state_teme[None], j2_e2=j2_e2).eccentricity_at(times_s[every])
        )
        - [true.xi, true.eta]
        for j2_e2 in (False, True)
    ]
    return Drift(id, times_s[every] / DAY_S, *errors)


def apsidal_errors_km(
    sample: Sample, count: int, threads: int, progress: Progress
) -> tuple[ZonalOrbits, Floats]:
    """Section 5.3.2, for the sample's first `count` objects whose period is at most a year."""
    chosen = np.flatnonzero(sample.orbits.apsidal_period_days <= MAX_WINDOW_DAYS)[:count]
    orbits, errors_km = sample.orbits.take(chosen), np.empty(len(chosen))
    for row, times_s, path in _follow(
        sample.starts_teme[chosen], sample.window.start, threads, progress
    ):
        errors_km[row] = radial_error_km(orbits.take(row), Polar.of(path), times_s)
    return orbits, errors_km


def _follow(
    states_teme: Floats, start: datetime, threads: int, progress: Progress
) -> Iterator[tuple[int, Floats, Floats]]:
    """Each state's row, and the times and states of its path over one period."""
    periods_days = ZonalOrbits.from_states(states_teme).apsidal_period_days.clip(
        max=MAX_WINDOW_DAYS
    )
    order = np.argsort(periods_days)
    for first in range(0, len(order), GROUP):
        progress("Following apsidal periods", first, len(order))
        rows = order[first : first + GROUP]
        window = Window(start, float(math.ceil(periods_days[rows].max())))
        times_s = sample_times_s(window)
        for place, path in propagate(states_teme[rows], window, threads=threads):
            count = min(len(path), int(np.sum(times_s <= periods_days[rows[place]] * DAY_S)))
            yield int(rows[place]), times_s[:count], path[:count]
    progress("Following apsidal periods", len(order), len(order))
