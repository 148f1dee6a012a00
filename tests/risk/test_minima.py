"""Minima of the distance, and runs of it, against plain sampling."""

import numpy as np
import pytest
from orbits import catalog_of, fitted, positions_km

from orbsieve.kernels.jit import compiled
from orbsieve.risk.minima import Pair, crest_s, distance_km, is_ripple, local_minima
from orbsieve.risk.probable.separations import RUN, Room, fill_run
from orbsieve.screening.job import ENCOUNTER, Job
from orbsieve.support.times import DAY_S

COUNT, STEP_S = 16, 128.0


@pytest.fixture(scope="module")
def formation():
    """Neighbours from metres to tens of kilometres apart, that swing, drift or keep still."""
    rng = np.random.default_rng(4)
    apogees_km, inclinations_deg, *angles_deg = rng.normal(
        0, 10 ** rng.uniform(-5, -0.5, (5, COUNT))
    )
    return fitted(catalog_of(590, 600 + apogees_km, 50 + inclinations_deg, np.array(angles_deg)))[0]


def test_a_refined_minimum_is_below_all_around_it(formation):
    encounters = np.array([(k, k + 1, 0, DAY_S, -1e6, 0) for k in range(COUNT - 1)], ENCOUNTER)
    minima = local_minima(Job(formation, 1000), encounters, threads=2)
    assert len(minima) > 100
    for first, time_s in minima[["encounter", "time_s"]].tolist():
        times_s = (time_s + np.array([0, -60, -5, -0.5, 0.5, 5, 60])).clip(0, DAY_S)
        one, other = (positions_km(formation, index, times_s) for index in (first, first + 1))
        here_km, *around_km = np.linalg.norm(one - other, axis=0)
        assert here_km < min(around_km) + 1e-7


def both_ways(motion, pair, first, room, out):
    fill_run(motion, pair, first, room)
    for k in range(RUN):
        out[0, k] = distance_km(motion, pair, (first + k) * pair.step_s)
        out[1, k] = is_ripple(motion, pair, first + k)
        out[2, k] = crest_s(motion, pair, first + k, -1) + crest_s(motion, pair, first + k, 1)


def test_runs_and_ripples_are_those_of_single_samples(formation):
    run, room, out = compiled(both_ways), Room.empty(), np.empty((3, RUN))
    for first in range(COUNT - 1):
        run(formation.motion, Pair(first, first + 1, STEP_S, 300.0, 3900.0), 0, room, out)
        exists = np.isfinite(out[0])
        assert 20 < exists.sum() < RUN
        assert room.run_km == pytest.approx(out[0], abs=1e-8)
        assert (out[1] == np.isnan(out[2]))[exists].all()
