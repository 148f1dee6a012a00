from collections import Counter

import numpy as np
import pytest
from orbits import catalog_of, fitted, positions_km

from orbsieve.screening.encounters import merge
from orbsieve.screening.job import ENCOUNTER, Findings, Job
from orbsieve.screening.parabola import (
    Parabola,
    distance_km,
    greatest_distance_above,
    least_distance_below,
    monotone_breaks,
    squared_excess,
    stretch_within,
)
from orbsieve.screening.pipeline import join_slices
from orbsieve.screening.search import CANDIDATE, search, search_each
from orbsieve.support.times import DAY_S, Slice
from orbsieve.trajectory.motion import evaluate_pairs


@pytest.mark.parametrize(
    ("apogees_km", "inclinations_deg", "anomalies_deg", "threshold_km"),
    [
        pytest.param([600, 600], [50, 50.03], [0, 0.01], 3.0, id="formation"),
        pytest.param([600, 600.2], [50, 50], [0, 0.1], 5.0, id="drifting by"),
        pytest.param([600, 600], [50, 51], [0, 0], 20.0, id="crossing slowly"),
        pytest.param([600, 601], [0, 180], [0, 40], 50.0, id="head-on"),
        pytest.param([36000, 36001], [27, 27.02], [0, 0], 8.0, id="transfer orbits"),
    ],
)
def test_encounters_agree_with_dense_sampling(
    apogees_km, inclinations_deg, anomalies_deg, threshold_km
):
    angles_deg = [[0, 0], [0, 0], anomalies_deg]
    trajectories, _ = fitted(catalog_of(590, np.array(apogees_km), inclinations_deg, angles_deg))
    encounters = search(trajectories.motion, np.array([(1, 0, 0, DAY_S)], CANDIDATE), threshold_km)

    def apart_km(times_s):
        one, other = (positions_km(trajectories, k, times_s) for k in range(2))
        return np.linalg.norm(one - other, axis=0)

    times_s = np.arange(0, DAY_S + 1)
    distances_km = apart_km(times_s)
    edges = np.flatnonzero(np.diff(distances_km <= threshold_km, prepend=False, append=False))
    assert len(encounters) == len(edges) // 2 > 0
    for encounter, (first, end) in zip(encounters, edges.reshape(-1, 2), strict=True):
        assert first - 1.01 < encounter["entry_s"] < first + 0.01
        assert end - 1.01 < encounter["exit_s"] < end + 0.01
        assert encounter["miss_km"] <= distances_km[first:end].min() + 1e-4
    assert apart_km(encounters["tca_s"]) == pytest.approx(encounters["miss_km"], abs=1e-4)
    assert set(encounters[["first", "second"]].tolist()) == {(0, 1)}


def test_more_encounters_than_candidates_all_come_back():
    trajectories, _ = fitted(catalog_of(590, 600, [0, 180], [[0, 0], [0, 0], [0, 40]]))
    whole = np.array([(0, 1, 0, DAY_S)], CANDIDATE)
    once = search(trajectories.motion, whole, 50.0)
    assert np.array_equal(search(trajectories.motion, whole.repeat(9), 50.0), np.tile(once, 9))


def test_a_parabola_is_monotone_between_its_breaks_and_within_its_bounds():
    rng = np.random.default_rng(1)
    for _ in range(300):
        parabola = Parabola(*map(tuple, rng.normal(0, 10 ** rng.uniform(-1, 1, (3, 1)), (3, 3))))
        breaks = monotone_breaks(squared_excess(parabola, 1.0))
        assert list(breaks) == sorted(breaks)
        for k in range(4):
            along = [distance_km(parabola, tau) for tau in np.linspace(*breaks[k : k + 2], 20)]
            assert (np.diff(along) > -1e-9).all() or (np.diff(along) < 1e-9).all()
            assert least_distance_below(parabola) <= min(along) + 1e-12
            assert greatest_distance_above(parabola) >= max(along) - 1e-12


def test_merge_joins_pieces_that_touch_or_overlap_and_no_others():
    pieces = [
        (0, 1, 10.0, 20.0, 20.0, 3.0),
        (0, 1, 20.0, 50.0, 25.0, 2.0),
        (0, 1, 30.0, 35.0, 30.0, 2.5),
        (0, 1, 50.0, 51.0, 50.0, 2.0),
        (0, 1, 51.5, 60.0, 55.0, 1.0),
        (0, 2, 15.0, 40.0, 16.0, 4.0),
    ]
    assert merge(np.array(pieces[::-1], ENCOUNTER)).tolist() == [
        (0, 1, 10.0, 51.0, 25.0, 2.0),
        (0, 1, 51.5, 60.0, 55.0, 1.0),
        (0, 2, 15.0, 40.0, 16.0, 4.0),
    ]


def test_joining_merged_slices_is_merging_everything():
    rng = np.random.default_rng(2)
    pieces = np.zeros(600, ENCOUNTER)
    pieces["second"], pieces["miss_km"] = rng.integers(1, 40, 600), rng.random(600)
    starts_s = 100.0 * rng.integers(0, 4, 600)
    times_s = starts_s + np.sort(rng.uniform(-20, 120, 600) + rng.normal(0, 9, (3, 600)), 0).clip(
        0, 100
    )
    pieces["entry_s"], pieces["tca_s"], pieces["exit_s"] = times_s
    parts = [
        (Slice(start_s, start_s + 100), Findings(merge(pieces[starts_s == start_s]), Counter()))
        for start_s in rng.permutation(np.unique(starts_s))
    ]
    job = Job(fitted(catalog_of(590, 600, 50, np.zeros((3, 40))))[0], 1)
    ((joined, _),) = join_slices(job, parts, 1)
    assert len(joined) < sum(len(findings.encounters) for _, findings in parts)
    assert sorted(joined.tolist()) == sorted(merge(pieces).tolist())


def test_slow_pairs_taken_in_long_steps_keep_their_closest_approach():
    """Among many minima of nearly one depth, all far inside the threshold."""
    rng, count = np.random.default_rng(3), 24
    scales = 10 ** rng.uniform(-3, -1, (5, count))
    apogees_km, inclinations_deg, *angles_deg = scales * rng.normal(size=(5, count))
    catalog = catalog_of(590, 600 + apogees_km, 50 + inclinations_deg, np.array(angles_deg))
    trajectories, _ = fitted(catalog)
    candidates = np.array([(k, k + 1, 0, DAY_S) for k in range(count - 1)], CANDIDATE)
    encounters = search(trajectories.motion, candidates, 200.0)
    assert encounters[["entry_s", "exit_s"]].tolist() == [(0, DAY_S)] * (count - 1)

    times_s = np.arange(0, DAY_S + 1, 2)
    for k, encounter in enumerate(encounters):
        at_s = np.append(times_s, encounter["tca_s"])
        one, other = (positions_km(trajectories, index, at_s) for index in (k, k + 1))
        *sampled_km, claimed_km = np.linalg.norm(one - other, axis=0)
        assert claimed_km == pytest.approx(encounter["miss_km"], abs=1e-5)
        assert claimed_km <= min(sampled_km) + 1e-5


@pytest.mark.parametrize("inclination_deg", [52, 60, 100, 170])
def test_a_rough_pass_has_the_closest_approach_of_an_exact_one(inclination_deg):
    rng, count = np.random.default_rng(inclination_deg), 200
    apogees_km, anomalies_deg = rng.uniform(590, 600, count), 10 ** rng.uniform(-3.5, -0.5, count)
    inclinations_deg = np.where(np.arange(count) % 2, inclination_deg, 50)
    angles_deg = [np.zeros(count), np.zeros(count), anomalies_deg]
    motion = fitted(catalog_of(590, apogees_km, inclinations_deg, angles_deg))[0].motion
    half_s = 60 / (15 * np.sin(np.radians(inclination_deg - 50) / 2))
    candidates = np.array([(k, k + 1, -half_s, half_s) for k in range(count - 1)], CANDIDATE)
    thresholds_km = np.full(len(candidates), 50.0)
    exact, sources = search_each(motion, candidates, thresholds_km)
    rough, also = search_each(motion, candidates, thresholds_km, roughly=True)
    assert len(sources) > 100
    assert sources.tolist() == also.tolist()
    assert rough["miss_km"] == pytest.approx(exact["miss_km"], abs=2e-5)
    assert rough["tca_s"] == pytest.approx(exact["tca_s"], abs=1e-5 * half_s)
    assert (rough["entry_s"] <= exact["entry_s"] + 1e-5 * half_s).all()
    assert (rough["exit_s"] >= exact["exit_s"] - 1e-5 * half_s).all()


@pytest.mark.parametrize("threshold_km", [4.0, 35.0])
def test_rough_ends_leave_slow_encounters_apart_and_whole(threshold_km):
    rng, count = np.random.default_rng(4), 60
    scales = threshold_km / 35 * 10 ** rng.uniform(-1.5, -0.3, (5, count))
    apogees_km, inclinations_deg, *angles_deg = scales * rng.normal(size=(5, count))
    catalog = catalog_of(590, 600 + apogees_km, 50 + inclinations_deg, np.array(angles_deg))
    motion = fitted(catalog)[0].motion
    candidates = np.array([(k, k + 1, 0, DAY_S) for k in range(count - 1)], CANDIDATE)
    thresholds_km = np.full(len(candidates), threshold_km)
    exact = search_each(motion, candidates, thresholds_km)[0]
    rough = search_each(motion, candidates, thresholds_km, roughly=True)[0]
    rough = rough[rough["miss_km"] <= threshold_km]
    assert len(exact) > 200
    assert rough["first"].tolist() == exact["first"].tolist()
    assert rough["miss_km"] == pytest.approx(exact["miss_km"], abs=2e-5)
    for end, way in ("entry_s", -1), ("exit_s", 1):
        assert (way * (rough[end] - exact[end]) > -0.05).all()
        assert (rough[end] != exact[end]).sum() > 100
        states = evaluate_pairs(motion, rough, rough[end][:, None])[:, :, 0, :3]
        assert (np.linalg.norm(states[:, 1] - states[:, 0], axis=1) < 1.002 * threshold_km).all()


def test_the_stretch_within_a_distance_holds_all_such_points():
    rng, taus, shortened = np.random.default_rng(5), np.linspace(-1, 1, 201), 0
    for _ in range(500):
        terms = rng.normal(0, 10 ** rng.uniform([[-1], [-3], [-4]], [[0.5], [1], [0]]), (3, 3))
        middle, half = stretch_within(Parabola(*map(tuple, terms)), 1.0)
        near = np.linalg.norm(np.vander(taus, 3, True) @ terms, axis=1) <= 1
        assert (np.abs(taus[near] - middle) <= half + 1e-9).all()
        shortened += near.any() and half < 0.5
    assert shortened > 20
