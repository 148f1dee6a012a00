"""Pairs that stay together, screened from end to end."""

from datetime import timedelta
from functools import cache
from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from risk.formations import fly, gravity, perigee_state, tabulated
from risk.screened import TCA

from orbsieve.api.cdms import assess_cdms
from orbsieve.api.screen import screen
from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.earth.frames import for_states, ric_axes

DURATION_S = 21_600
CHIEF = perigee_state(7000, 0.001, 1.0)
SECOND = timedelta(seconds=1)
RATE = 1.08e-3
pytestmark = pytest.mark.filterwarnings("ignore::orbsieve.OrbsieveWarning")


@cache
def flights(seed, count=5):
    """Each circles a point near the chief at some hundred metres, and drifts a little."""
    rng = np.random.default_rng(seed)
    found = []
    for _ in range(count):
        r, i, c, r_dot, c_dot, drift = rng.normal(size=6) * [0.05, 0.3, 0.05, 0.05, 0.05, 0.005]
        offset = np.r_[r, i, c, RATE * (r_dot - i), RATE * (drift - r), RATE * c_dot]
        sigmas = np.array([0.005, 0.02, 0.02, 1e-5, 3e-6, 2e-5]) * rng.uniform(0.3, 1.5, 6)
        state = CHIEF + offset @ for_states(ric_axes(CHIEF))
        found.append(fly(state, np.diag(sigmas**2), DURATION_S))
    return found


def screening(seed, **options):
    ephemerides = (
        tabulated(id, each, DURATION_S, 60, 300) for id, each in enumerate(flights(seed))
    )
    catalog = Catalog(pl.DataFrame(schema=ELEMENTS), tuple(ephemerides))
    return screen(catalog, TCA, DURATION_S / 86_400, hbr_m=10, **options)


def screened(seed, **options):
    return screening(seed, **options).events


def highest(events):
    return dict(
        events.group_by(pl.col("id_1") * 10 + pl.col("id_2")).agg(pl.max("pc_total")).rows()
    )


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    "widenings",
    [
        [{"threshold_km": km} for km in (0.1, 0.2, 0.4, 1, 50)],
        [{"volume": np.array([0.03, 0.15, 0.05]) * k} for k in (1, 2, 4, 30)],
    ],
)
def test_widening_never_lowers_the_highest_probability_of_a_pair(seed, widenings):
    results = [highest(screened(seed, **options)) for options in widenings]
    assert 0 < len(results[0]) < len(results[-1])
    for narrow, wide in pairwise(results):
        for pair, probability in narrow.items():
            assert wide[pair] >= probability * (1 - 1e-4)


def test_the_minima_are_those_of_a_fine_grid():
    times_s = np.arange(DURATION_S + 1.0)
    positions = [each(times_s)[0][:, :3] for each in flights(1)]
    rows, whole = screened(1, threshold_km=50, every_minimum=True), screened(1, threshold_km=50)
    assert rows["tca"].is_sorted()
    for event in whole.iter_rows(named=True):
        own = rows.filter(id_1=event["id_1"], id_2=event["id_2"])
        apart = np.linalg.norm(positions[event["id_1"]] - positions[event["id_2"]], axis=1)
        inner = own.filter(pl.col("tca").is_between(TCA + SECOND, TCA + (DURATION_S - 1) * SECOND))
        expected = 1 + np.flatnonzero((apart[1:-1] < apart[:-2]) & (apart[1:-1] < apart[2:]))
        np.testing.assert_allclose(inner["miss_km"], apart[expected], atol=1e-5)
        assert event["minima"] == len(inner) + (event["tca"] not in inner["tca"]) > 2
        assert own["pc_total"].max() <= event["pc_total"]


@pytest.mark.parametrize("least", [1e-4, 1e-3])
def test_min_pc_keeps_what_a_full_assessment_puts_above_it(least):
    full, kept = screened(2, threshold_km=50), screened(2, threshold_km=50, min_pc=least)
    assert kept.equals(full.filter(pl.col("pc_total") >= least))
    assert 0 < len(kept) < len(full)
    rows = screened(2, threshold_km=50, every_minimum=True).filter(pl.col("pc_3d") >= least)
    assert set(highest(rows)) <= set(highest(kept))


def test_the_total_agrees_with_monte_carlo():
    """Errors are drawn at the start, and follow the orbits that a sigma of each gives."""
    event = screened(1, threshold_km=50, sort="probability").row(0, named=True)
    starts = []
    for id in (event["id_1"], event["id_2"]):
        (state,), (covariance,) = flights(1)[id](np.zeros(1))
        starts.append([state, *(state + np.linalg.cholesky(covariance).T)])
    position, velocity = np.split(np.array(starts), 2, axis=2)
    paths, step_s, count = [], 5.0, 10_000
    for _ in range(int(DURATION_S / step_s)):
        paths.append(position)
        velocity = velocity + gravity(position) * step_s / 2
        position = position + velocity * step_s
        velocity = velocity + gravity(position) * step_s / 2
    paths = np.moveaxis(paths[::8], 0, 2)
    slopes = (paths[:, 1:] - paths[:, :1]).reshape(12, -1).astype(np.float32)
    errors = np.random.default_rng(0).standard_normal((count, 12), np.float32) @ slopes
    apart = errors.reshape(count, -1, 3) + (paths[1, 0] - paths[0, 0]).astype(np.float32)
    inside = np.einsum("nti,nti->nt", apart, apart) < 0.01**2
    entries = inside[:, 0].sum() + (inside[:, 1:] & ~inside[:, :-1]).sum()
    assert event["pc_total"] * count == pytest.approx(entries, rel=0.1, abs=4 * np.sqrt(entries))
    assert event["pc_total"] > 0.9 * inside.any(axis=1).mean()
    assert entries > 100


def test_the_riskiest_minimum_need_not_be_the_closest(data):
    if not (folder := data.parent / "cases/colocated").is_dir():
        pytest.skip("the co-located pair is not among the test data")
    (event,) = screen(folder, "2026-07-18", 4, hbr_m=20, min_pc=1e-6).events.iter_rows(named=True)
    assert (event["minima"], event["tca_riskiest"].day) in ((4, 19), (4, 20))
    assert event["pc_3d"] < 1e-16
    assert event["pc_total"] == pytest.approx(0.085, rel=0.05)


def test_a_message_is_about_the_riskiest_minimum_and_states_the_volume(tmp_path):
    result = screening(1, volume=(1, 2, 3))
    events = result.events.filter(pl.col("tca_riskiest") != pl.col("tca"))
    paths = result.write_cdms(tmp_path, events)
    minima = screened(1, threshold_km=50, every_minimum=True)
    for event, path, read in zip(
        events.iter_rows(named=True), paths, assess_cdms(paths).iter_rows(named=True), strict=True
    ):
        assert read["tca"] == event["tca_riskiest"]
        own = minima.filter(id_1=event["id_1"], id_2=event["id_2"])["pc_3d"].max()
        assert 0.5 * own < read["pc_3d"] < 1.01 * own
        assert read["pc_stated"] == pytest.approx(read["pc"], rel=1e-5)
        text = " ".join(path.read_text().split())
        assert f"PC_TOTAL = {event['pc_total']:.3E}" in text
        assert "SHAPE = BOX SCREEN_VOLUME_X = 1.000000000000000E+03 [m]" in text
    assert len(paths) > 2
