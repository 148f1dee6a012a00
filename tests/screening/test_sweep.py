import numpy as np
import pytest
from hostile import dragged, eccentric, manoeuvring, population, trains
from orbits import EPOCH

from orbsieve.screening.grid import LINE, WIDEST_KM, Grid, close_pairs
from orbsieve.screening.job import Job
from orbsieve.screening.pipeline import find_conjunctions
from orbsieve.screening.sweep import STEP_S, trace
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories


def vectors(lines, prefix=""):
    return np.stack([lines[prefix + axis] for axis in "xyz"], axis=-1)


@pytest.mark.parametrize(
    ("count", "spread_km", "threshold_km"),
    [(0, 1, 5), (2, 1, 5), (90, 10, 5), (100, 3000, 900), (900, 500, 5), (900, 4000, 200)],
)
def test_the_grid_finds_each_close_pair_once(count, spread_km, threshold_km):
    rng = np.random.default_rng(count)
    lines = np.empty(count, LINE)
    half_km = rng.uniform(-70, 70, (count, 3)) * rng.choice([1] * 9 + [30], (count, 1))
    for k, axis in enumerate("xyz"):
        lines[axis], lines[f"half_{axis}"] = rng.normal(0, spread_km, count), half_km[:, k]
    lines["sag_km"] = np.where(np.arange(count) % 10 == 9, np.nan, rng.uniform(0, 9, count))
    lines["radius_km"] = np.linalg.norm(half_km, axis=1) + lines["sag_km"]
    assert count < 90 or (lines["radius_km"] > WIDEST_KM).any()

    one, other = np.triu_indices(count, 1)
    apart, half = vectors(lines)[one] - vectors(lines)[other], half_km[one] - half_km[other]
    when = np.clip(-np.sum(apart * half, axis=1) / np.sum(half * half, axis=1), -1, 1)
    least_km = np.linalg.norm(apart + when[:, None] * half, axis=1)
    close = least_km <= threshold_km + lines["sag_km"][one] + lines["sag_km"][other]
    found = np.sort(close_pairs(Grid.for_lines(count), lines, threshold_km), axis=1)
    assert sorted(found.tolist()) == np.column_stack([one, other])[close].tolist()
    assert close.any() or not count


@pytest.mark.parametrize("kind", [dragged, eccentric, manoeuvring])
def test_an_object_stays_within_its_sag(kind):
    trajectories = Trajectories.of(kind(np.random.default_rng(1), 72), Window(EPOCH, 1))
    spans, times_s = trajectories.spans, np.arange(7.3, 86400, STEP_S / 2)[:-1]
    times_s = times_s if kind is manoeuvring else times_s[:1001]
    lines = trace(trajectories.motion, spans, times_s)
    for fraction in np.linspace(-1, 1, 11):
        at_s = times_s[1::2, None] + fraction * STEP_S / 2
        exists = (spans["start_s"] < at_s) & (at_s < spans["end_s"])
        true_km = trajectories.states(spans["object"], at_s)[..., :3]
        off_km = np.linalg.norm(
            true_km - vectors(lines) - fraction * vectors(lines, "half_"), axis=2
        )
        assert (off_km <= lines["sag_km"])[exists].all()
    assert np.nanmedian(lines["sag_km"]) < 1


@pytest.mark.parametrize("within_fleet", [True, False])
def test_primaries_choose_among_the_pairs(within_fleet):
    window = Window(EPOCH, 0.1)
    trajectories = Trajectories.of(population(trains, 1, 30, window, 20), window)
    primary = np.arange(len(trajectories)) % 3 == 0
    everything = find_conjunctions(Job(trajectories, 20, "sweep")).encounters
    primaries = primary[everything["first"]].astype(int) + primary[everything["second"]]
    assert set(primaries) == {0, 1, 2}

    found, chain = (
        find_conjunctions(Job(trajectories, 20, method, primary, within_fleet))
        for method in ("sweep", "chain")
    )
    wanted = everything[(primaries == 1) | (within_fleet & (primaries == 2))]
    assert sorted(found.encounters.tolist()) == sorted(wanted.tolist())
    assert found.funnel["pairs"] == chain.funnel["pairs"]
