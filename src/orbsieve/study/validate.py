"""Every experiment of the paper's sections 2 and 5 on one sample, and their summary."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from orbsieve.catalog.model import Catalog
from orbsieve.filters.orbit_path.zonal import bound_pairs
from orbsieve.paths.zonal.buffers import Buffers, load_buffers
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.study.apsidal import Drift, apsidal_errors_km, eccentricity_drift
from orbsieve.study.distance import least_distance_km, sampled_curve
from orbsieve.study.sample import Sample, map_reporting, overlap
from orbsieve.study.scoring import STEP_KM, Scoring
from orbsieve.study.tally import Histogram
from orbsieve.support.arrays import Floats
from orbsieve.support.progress import Progress, silent
from orbsieve.trajectory.numerical.integrator import sample_times_s
from orbsieve.trajectory.numerical.propagate import propagate, start_states

PAPER_EXAMPLE_ID = 29740  # the object of the paper's figure 2
DRAWS_PER_PAIR = 50  # about a fifth of all pairs reach the path filter


class Extras(NamedTuple):
    """The experiments that cost too much to run on everything."""

    moids: int  # pairs whose true MOID is found
    apsidal: int  # objects whose radial error is followed over an apsidal period
    drift: bool  # whether one object's eccentricity vector is


class Moids(NamedTuple):
    estimate_km: Floats
    true_km: Floats


@dataclass(frozen=True, eq=False)
class Experiments:
    scoring: Scoring
    moids: Moids
    drift: Drift | None
    apsidal: tuple[ZonalOrbits, Floats] | None

    def summary(self) -> dict[str, Any]:
        """The rates at the top are the path filter's, with the buffers that were asked for."""
        scoring = self.scoring
        start, end = scoring.nodes.histograms
        return {
            **scoring.sample.describe(),
            "buffers": scoring.chosen,
            **scoring.path_summary(scoring.chosen),
            "coplanar_pairs": scoring.coplanar_pairs,
            "without_buffers": scoring.without_buffers.summary(),
            "published_buffers": scoring.path_summary("published"),
            "by_threshold": [
                {"threshold_km": threshold_km, **score.summary()}
                for threshold_km, score in scoring.by_threshold.items()
            ],
            "occupancy": scoring.occupancy[scoring.chosen].summary(),
            "occupancy_without_buffers": scoring.occupancy["without_buffers"].summary(),
            "apogee_perigee": scoring.occupancy["apogee_perigee"].summary(),
            "radius_bound_error_km": scoring.bound_errors.summary(within=0.5),
            "moid_error_km": scoring.gap_errors.summary(within=1.0),
            "whole_path_moid_error_km": _sizes(np.subtract(*self.moids)),
            "node_error_start_deg": start.summary(),
            "node_error_end_deg": end.summary(),
            "radial_error_km": _sizes(scoring.sample.radial_error_km),
            "apsidal_radial_error_km": self.apsidal and _sizes(self.apsidal[1]),
            "eccentricity_vector_error": self.drift
            and {
                "id": self.drift.id,
                "days": self.drift.days[-1],
                "without_j2_e2": np.hypot(*self.drift.cook).max(),
                "with_j2_e2": np.hypot(*self.drift.extended).max(),
            },
        }


def validate(
    catalog: Catalog,
    sample: Sample,
    buffers: dict[str, Buffers],
    extras: Extras,
    threads: int = 1,
    progress: Progress = silent,
) -> Experiments:
    """Score the buffers of this name, and the published ones beside them."""
    scoring = Scoring(sample, buffers | {"published": load_buffers("published")})
    scoring.run(threads, progress)
    moids = _true_moids(sample, scoring.extents_km[scoring.chosen], extras.moids, threads, progress)
    drift = apsidal = None
    if extras.drift:
        drift = eccentricity_drift(*_example(catalog, sample), sample.window.start, progress)
    if extras.apsidal:
        apsidal = apsidal_errors_km(sample, extras.apsidal, threads, progress)
    return Experiments(scoring, moids, drift, apsidal)


def _true_moids(
    sample: Sample, extent_km: Floats, count: int, threads: int, progress: Progress
) -> Moids:
    """For pairs drawn from those that the path filter judges."""
    window = sample.window
    drawn = np.random.default_rng(0).integers(len(sample), size=(2, count * DRAWS_PER_PAIR))
    first, second = drawn[:, overlap(extent_km, *drawn)]
    estimates_km = bound_pairs(
        sample.orbits, window.duration_s, first, second, fine=True
    ).estimate_km
    chosen = np.flatnonzero(np.isfinite(estimates_km))[:count]
    needed = np.union1d(first[chosen], second[chosen])
    paths = {
        needed[row]: path
        for row, path in propagate(sample.starts_teme[needed], window, threads=threads)
    }
    step_s = sample_times_s(window)[1]

    def true_km(pair: int) -> float:
        return least_distance_km(*(sampled_curve(paths[k[pair]], step_s) for k in (first, second)))

    found_km = map_reporting(true_km, chosen.tolist(), "Finding true MOIDs", threads, progress)
    return Moids(estimates_km[chosen], np.fromiter(found_km, float))


def _example(catalog: Catalog, sample: Sample) -> tuple[int, Floats]:
    """The paper's object if the catalogue has it, or else the one most like it."""
    for state in start_states(catalog.take(catalog.ids == PAPER_EXAMPLE_ID), sample.window):
        if np.isfinite(ZonalOrbits.from_states(state[None]).apsidal_period_days).all():
            return PAPER_EXAMPLE_ID, state
    # The term's effect in a day goes as e³ over the period.
    orbits = sample.orbits
    row = np.argmax(orbits.elements.eccentricity**3 / orbits.apsidal_period_days)
    return int(sample.ids[row]), sample.starts_teme[row]


def _sizes(errors_km: Floats) -> dict[str, Any]:
    step_km = STEP_KM * math.ceil(abs(errors_km).max(initial=1.0) / STEP_KM / Histogram.HALF)
    return Histogram(step_km).add(errors_km).summary(within=1.0)
