from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from orbits import EPOCH, catalog_of, mixed_catalog
from reference_sgp4 import reference_states, satellites_of

from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.earth.constants import EARTH_RADIUS_KM
from orbsieve.support.times import DAY_S, Window, parse_instant
from orbsieve.trajectory.lifetimes import ABSURD_APOGEES, find_lifetimes
from orbsieve.trajectory.motion import evaluate
from orbsieve.trajectory.trajectories import Trajectories


def doomed_catalog(seed, count):
    """Perigees near the ground, drag of any size and sign, and near circles that drag unmakes."""
    rng = np.random.default_rng(seed)
    perigee_km = rng.choice([8, 25, 100, 170, 230, 400], count) * rng.uniform(0.5, 1.2, count)
    apogee_km = perigee_km + 10 ** rng.uniform(-1, 5.8, count)
    bstar = rng.choice([0, 1, 1, -1], count) * 10 ** rng.uniform(-6, 0, count)
    angles_deg = rng.uniform(0, 360, (3, count))
    return catalog_of(perigee_km, apogee_km, rng.uniform(0, 179, count), angles_deg, bstar)


def is_bad(satellite, window, times_s):
    states, codes = reference_states([satellite], window, times_s)
    apogee_km = (satellite.alta + 1) * EARTH_RADIUS_KM
    sane = np.linalg.norm(states[0, :, :3], axis=1) <= ABSURD_APOGEES * apogee_km
    return (codes[0] != 0) | ~sane


def test_every_limit_is_the_first_bad_state_of_the_package():
    catalog, window = doomed_catalog(1, 400), Window(EPOCH - timedelta(1), 2.5)
    motion = Trajectories.of(catalog, window).motion
    limits_s, codes = find_lifetimes(motion.propagator, catalog.elements, window)
    assert {-1, 0, 1, 6} <= set(codes.ravel())
    for index, satellite in enumerate(satellites_of(catalog)):
        first_s, last_s = limits_s[index]
        if first_s < last_s:
            times_s = np.append(np.arange(first_s, last_s, 5.0), last_s)
            assert not evaluate(motion, index, times_s)[1].any(), index
            assert not is_bad(satellite, window, times_s[1:-1:40]).any(), index
        for side, beyond_s in enumerate([first_s - 1.1e-3, last_s + 1.1e-3]):
            if codes[index, side]:
                assert is_bad(satellite, window, [limits_s[index, side], beyond_s]).any(), index


def test_a_dip_of_seconds_at_one_perigee_ends_the_object():
    window, times_s = Window(EPOCH, 0.4), np.arange(0, 0.4 * DAY_S, 0.25)

    def transfer_orbit(perigee_km):
        return catalog_of(perigee_km, 36000, 28, [[10], [20], [180]])

    states = reference_states(satellites_of(transfer_orbit(0)), window, times_s)[0]
    depth_km = EARTH_RADIUS_KM - np.linalg.norm(states[0, :, :3], axis=1).min()
    grazing, clear = transfer_orbit(depth_km - 0.02), transfer_orbit(depth_km + 0.02)
    below_s = times_s[is_bad(satellites_of(grazing)[0], window, times_s)]
    assert 0 < np.ptp(below_s) < 10
    (ending,) = Trajectories.of(grazing, window).endings
    assert ending.time_s == pytest.approx(below_s[0], abs=0.25)
    assert "re-enters" in ending.cause
    assert not Trajectories.of(clear, window).endings


def test_an_object_that_decayed_before_the_window_does_not_come_back():
    catalog = catalog_of(235, 236, 98, [[0], [0], [0]], 0.005)
    window = Window(EPOCH + timedelta(12), 1)
    states, codes = reference_states(satellites_of(catalog), window, np.arange(0, DAY_S, 60))
    assert np.linalg.norm(states[codes == 0], axis=1).max() > 1e5
    trajectories = Trajectories.of(catalog, window)
    assert len(trajectories.spans) == 0
    assert -12 * DAY_S < trajectories.endings[0].time_s < -5 * DAY_S


def test_an_object_begins_where_it_ends_going_back_from_its_epoch():
    catalog = catalog_of(225, 240, 51, [[0], [0], [0]], -0.005)
    trajectories = Trajectories.of(catalog, Window(EPOCH - timedelta(5), 5))
    (ending,) = trajectories.endings
    assert ending.cause.startswith("going back from its epoch")
    assert trajectories.spans.tolist() == [(0, ending.time_s, 5 * DAY_S)]


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("mean_motion_rev_day", 19.0),
        ("mean_motion_rev_day", 0.0),
        ("mean_motion_rev_day", -1.0),
        ("eccentricity", 1.0),
        ("eccentricity", 0.9999999),
        ("bstar", float("nan")),
        ("node_deg", float("nan")),
        ("inclination_deg", float("inf")),
    ],
)
@pytest.mark.parametrize("height_km", [500, 35786])
def test_senseless_elements_end_at_their_epoch(column, value, height_km):
    elements = catalog_of(height_km, height_km, 51, [[0], [0], [0]]).elements
    catalog = Catalog(elements.with_columns(pl.lit(value).alias(column)))
    trajectories = Trajectories.of(catalog, Window(EPOCH, 1))
    assert len(trajectories.spans) == 0
    assert [ending.time_s for ending in trajectories.endings] == [0]


def test_every_state_of_a_year_long_after_the_epochs_is_good():
    trajectories = Trajectories.of(mixed_catalog(4, 300), Window(EPOCH + timedelta(400), 366))
    spans = trajectories.spans
    times_s = np.linspace(spans["start_s"], spans["end_s"], 500)
    states, codes = evaluate(trajectories.motion, spans["object"], times_s)
    assert len(set(spans["object"])) > 100
    assert not codes.any()
    assert np.isfinite(states).all()


@pytest.mark.parametrize(
    ("name", "key", "start", "days", "judged_from_day"),
    [
        ("2025-04-15.tle", "2025-day7", "2025-04-16", 7, 6.5),
        ("2026-07-18.3le", "2026-day5", "2026-07-19", 5, 4.75),
    ],
)
def test_endings_agree_with_the_answer_keys(data, name, key, start, days, judged_from_day):
    catalog, window = read_catalog(data / "catalogs" / name), Window(parse_instant(start), days)
    rows = pl.read_csv(data / "reference" / f"{key}.csv.gz", comment_prefix="#", infer_schema=False)
    judged_until = {int(row[0]): row[2] for row in rows.filter(kind="ended").rows()}
    endings = Trajectories.of(catalog, window).endings
    assert {catalog.elements["id"][ending.index] for ending in endings} == set(judged_until)
    for index, time_s, _ in endings:
        ended = window.at(max(time_s, judged_from_day * DAY_S))
        assert ended >= parse_instant(judged_until[catalog.elements["id"][index]])
