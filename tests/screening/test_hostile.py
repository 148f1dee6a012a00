"""The chain against the sweep, and both against a brute force that shares no code with them."""

import numpy as np
import pytest
from hostile import KINDS, manoeuvring, population, unmatched
from orbits import EPOCH, mixed_catalog
from reference_sgp4 import reference_states, satellites_of
from scipy.optimize import minimize_scalar

from orbsieve.screening.job import Job
from orbsieve.screening.pipeline import find_conjunctions
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories

BRUTE_STEP_S = 10.0
FASTEST_KM_S = 25.0
METRE = 1e-3


def name_of(kind):
    return kind.__name__


def screen(trajectories, threshold_km, method):
    return find_conjunctions(Job(trajectories, threshold_km, method), threads=1).encounters


@pytest.mark.parametrize(
    ("threshold_km", "days", "count"), [(0.1, 1.1, 150), (5, 2, 80), (100, 0.4, 50)]
)
@pytest.mark.parametrize("kind", KINDS, ids=name_of)
def test_the_chain_and_the_sweep_agree(kind, threshold_km, days, count):
    window = Window(EPOCH, days)
    catalog = population(kind, int(10 * days), count, window, threshold_km)
    trajectories = Trajectories.of(catalog, window)
    chain, sweep = (screen(trajectories, threshold_km, method) for method in ("chain", "sweep"))
    assert len(sweep) > count / 2
    assert unmatched(sweep, chain, threshold_km) == []
    assert unmatched(chain, sweep, threshold_km) == []
    assert len(chain) == len(sweep)


def test_a_mixture_with_orbits_that_race_through_180_degrees_ends_and_agrees():
    trajectories = Trajectories.of(mixed_catalog(7, 400), Window(EPOCH, 2.3))
    assert trajectories.uncovered
    chain, sweep = (screen(trajectories, 100, method) for method in ("chain", "sweep"))
    assert len(chain) == len(sweep) > 1000
    assert unmatched(sweep, chain, 100) == []


def distance_km(time_s, pair, window):
    states = reference_states(pair, window, [time_s])[0]
    return np.linalg.norm(states[0, 0, :3] - states[1, 0, :3])


def brute_force(satellites, trajectories, threshold_km):
    """Pair, time and distance of every minimum within the threshold, on the `sgp4` package."""
    window = trajectories.window
    times_s = np.arange(0, window.duration_s + 1, BRUTE_STEP_S)
    states = reference_states(satellites, window, times_s)[0]
    exists = np.zeros(states.shape[:2], bool)
    for index, start_s, end_s in trajectories.spans.tolist():
        exists[index] |= (start_s <= times_s) & (times_s <= end_s)
    for first, second in zip(*np.triu_indices(len(satellites), 1), strict=True):
        apart_km = np.linalg.norm(states[first, :, :3] - states[second, :, :3], axis=1)
        apart_km = np.pad(apart_km, 1, constant_values=np.inf)
        apart_km[1:-1][~(exists[first] & exists[second])] = np.inf
        low = (apart_km[1:-1] < apart_km[:-2]) & (apart_km[1:-1] <= apart_km[2:])
        for k in np.flatnonzero(
            low & (apart_km[1:-1] < threshold_km + FASTEST_KM_S * BRUTE_STEP_S)
        ):
            pair = [satellites[first], satellites[second]]
            best = minimize_scalar(
                lambda offset_s, k=k, pair=pair: distance_km(times_s[k] + offset_s, pair, window),
                bounds=BRUTE_STEP_S * np.isfinite(apart_km[[k, k + 2]]) * [-1, 1],
                options={"xatol": 1e-5},
            )
            if best.fun < threshold_km - METRE:
                yield first, second, times_s[k] + best.x, best.fun


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind is not manoeuvring], ids=name_of)
def test_both_find_what_a_brute_force_finds_and_invent_nothing(kind):
    window, threshold_km = Window(EPOCH, 1.125), 10
    catalog = population(kind, 7, 20, window, threshold_km)
    trajectories, satellites = Trajectories.of(catalog, window), satellites_of(catalog)
    minima = list(brute_force(satellites, trajectories, threshold_km))
    assert len(minima) >= 10
    for method in ("chain", "sweep"):
        encounters = screen(trajectories, threshold_km, method)
        for first, second, time_s, miss_km in minima:
            own = encounters[(encounters["first"] == first) & (encounters["second"] == second)]
            (encounter,) = own[(own["entry_s"] - 1e-3 <= time_s) & (time_s <= own["exit_s"] + 1e-3)]
            assert encounter["miss_km"] <= miss_km + METRE
        for first, second, _, _, tca_s, miss_km in encounters.tolist():
            pair = [satellites[first], satellites[second]]
            assert distance_km(tca_s, pair, window) == pytest.approx(miss_km, abs=METRE)
