from datetime import UTC, datetime, timedelta
from importlib.resources import files

import numpy as np
import polars as pl
import pytest
from orbits import EPOCH, catalog_of, mixed_catalog
from reference_sgp4 import reference_states, satellites_of
from sgp4.api import Satrec

from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.support.times import DAY_S, Window
from orbsieve.trajectory.motion import evaluate, evaluate_pairs, sample_positions, sample_scratch
from orbsieve.trajectory.trajectories import Trajectories

MILLIMETRE = 1e-6


def vallado_cases():
    lines = (files("sgp4") / "SGP4-VER.TLE").read_text().splitlines()
    lines = [line for line in lines if line[:2] in ("1 ", "2 ")]
    pairs = zip(lines[::2], lines[1::2], strict=True)
    return [pytest.param(first, second, id=first[2:7]) for first, second in pairs]


def catalog_with(satellite):
    epoch = datetime(2000, 1, 1, tzinfo=UTC) + timedelta(satellite.jdsatepoch - 2451544.5)
    angles_deg = np.degrees([[satellite.nodeo], [satellite.argpo], [satellite.mo]])
    catalog = catalog_of(500, 500, np.degrees(satellite.inclo), angles_deg, satellite.bstar)
    epoch += timedelta(satellite.jdsatepochF)
    elements = catalog.elements.with_columns(
        epoch=pl.lit(epoch),
        mean_motion_rev_day=satellite.no_kozai * 1440 / (2 * np.pi),
        eccentricity=satellite.ecco,
    )
    return Catalog(elements), epoch


def alive(trajectories, times_s):
    mask = np.zeros((len(trajectories), len(times_s)), bool)
    for index, start_s, end_s in trajectories.spans.tolist():
        mask[index] |= (start_s <= times_s) & (times_s <= end_s)
    return mask


def assert_matches_the_package(catalog, window, times_s):
    trajectories = Trajectories.of(catalog, window)
    states, codes = evaluate(trajectories.motion, np.arange(len(catalog))[:, None], times_s)
    expected, expected_codes = reference_states(satellites_of(catalog), window, times_s)
    np.testing.assert_array_equal(codes, expected_codes)
    errors = np.linalg.norm((states - expected)[alive(trajectories, times_s)], axis=1)
    assert len(errors) > 0.5 * codes.size
    assert errors.max() < MILLIMETRE
    return codes


@pytest.mark.parametrize(("first", "second"), vallado_cases())
def test_vallado_case(first, second):
    satellite = Satrec.twoline2rv(first, second)
    catalog, epoch = catalog_with(satellite)
    start_min, stop_min, step_min = map(float, second[69:].split())
    minutes = np.append(np.arange(start_min, stop_min, step_min), [stop_min, 0])
    states, codes = evaluate(Trajectories.of(catalog, Window(epoch, 1)).motion, 0, 60 * minutes)
    for minute, state, code in zip(minutes, states, codes, strict=True):
        expected_code, position, velocity = satellite.sgp4_tsince(minute)
        assert code == expected_code
        np.testing.assert_allclose(state[:3], position, rtol=0, atol=MILLIMETRE / 2)
        np.testing.assert_allclose(state[3:], velocity, rtol=0, atol=1e-8)


@pytest.mark.parametrize("days_from_epoch", [-9, -1, 30])
def test_orbits_of_every_kind_match_the_package(days_from_epoch):
    catalog = mixed_catalog(days_from_epoch + 10, 1500)
    # At 180° the deep-space theory divides by 1 + cos i, and a last bit of that is metres.
    regular = (pl.col("inclination_deg") < 179) | (pl.col("mean_motion_rev_day") > 6.5)
    window = Window(EPOCH + timedelta(days_from_epoch), 3)
    times_s = np.linspace(0, 3 * DAY_S, 23)
    codes = assert_matches_the_package(Catalog(catalog.elements.filter(regular)), window, times_s)
    assert {0, 1, 6} <= set(codes.ravel())


def resonant_catalog(count):
    rng = np.random.default_rng(5)
    apogee_km = rng.uniform(36000, 39900, count)
    perigee_km = np.where(np.arange(count) % 2, 40366, 71572) - apogee_km
    return catalog_of(
        perigee_km, apogee_km, rng.uniform(0, 100, count), rng.uniform(0, 360, (3, count))
    )


@pytest.mark.parametrize("days_from_epoch", [-200, -2.2, 150])
def test_resonant_orbits_match_far_from_their_epoch(days_from_epoch):
    window = Window(EPOCH + timedelta(days_from_epoch), 4)
    assert_matches_the_package(resonant_catalog(200), window, np.linspace(0, 4 * DAY_S, 33))


def test_a_state_does_not_depend_on_the_window():
    catalog, everyone = resonant_catalog(40), np.arange(40)[:, None]
    times_s = np.linspace(-5, 5, 41) * DAY_S
    inside = Trajectories.of(catalog, Window(EPOCH - timedelta(5), 10))
    outside = Trajectories.of(catalog, Window(EPOCH + timedelta(20), 1))
    assert set(inside.motion.propagator.resonances["revolutions"]) == {1, 2}
    np.testing.assert_allclose(
        outside.states(everyone, times_s - 20 * DAY_S),
        inside.states(everyone, times_s + 5 * DAY_S),
        rtol=0,
        atol=1e-7,
    )


@pytest.mark.parametrize("count", [0, 1, 7, 140])
def test_samples_equal_single_states(count):
    """As plain Python, where a bad index raises; the sweep's tests run the compiled form."""
    elements = pl.concat([mixed_catalog(3, 10).elements, resonant_catalog(2).elements])
    trajectories = Trajectories.of(Catalog(elements), Window(EPOCH, 2))
    propagator = trajectories.motion.propagator
    propagator = propagator._make(
        array.view(np.recarray) if array.dtype.names else array for array in propagator
    )
    motion = trajectories.motion._replace(propagator=propagator)
    for index, start_s, end_s in trajectories.spans[:: 1 if count < 100 else 5].tolist():
        times_s = np.random.default_rng(index).uniform(start_s, end_s, count)
        out = np.zeros((3, count + 1))
        sample_positions(motion, index, times_s, out, sample_scratch())
        expected = trajectories.states(index, times_s)[:, :3]
        np.testing.assert_allclose(out[:, :count].T, expected, rtol=0, atol=1e-7)
        assert not out[:, count].any()


@pytest.mark.parametrize("name", ["2022-10-24.3le", "2025-04-15.tle", "2026-07-18.3le"])
def test_whole_catalogue_matches_the_package(data, name):
    catalog = read_catalog(data / "catalogs" / name)
    window = Window(catalog.default_start(), 7)
    assert_matches_the_package(catalog, window, np.linspace(0, 7 * DAY_S, 8))


def test_no_bit_of_a_state_depends_on_what_is_evaluated_with_it():
    trajectories = Trajectories.of(mixed_catalog(5, 300), Window(EPOCH, 2))
    rng, motion = np.random.default_rng(5), trajectories.motion
    pairs = rng.choice(trajectories.spans["object"], 800).astype("i4").view("i4,i4")
    pairs.dtype.names = "first", "second"
    times_s = np.sort(rng.uniform(0, 2 * DAY_S, (len(pairs), 3)))
    together = evaluate_pairs(motion, pairs, times_s)
    for pair, own_s, states in zip(pairs.tolist(), times_s, together, strict=True):
        np.testing.assert_array_equal(evaluate(motion, np.array(pair)[:, None], own_s)[0], states)
