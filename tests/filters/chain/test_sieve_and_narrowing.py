"""Whenever two objects are within the threshold, a passage that the filters leave covers it."""

from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from orbits import AWKWARD_INCLINATIONS_DEG, catalog_of, fitted, mixed_catalog, positions_km

from orbsieve.filters.chain.passages import Tables, passages
from orbsieve.filters.chain.reach import Cylinder, Reach, widen
from orbsieve.filters.chain.timing import Comb, trim
from orbsieve.filters.occupancy import shells_km
from orbsieve.support.times import DAY_S


def around_sphere(arcs, threshold_km):
    return Cylinder.half_of(threshold_km, threshold_km).reach(shells_km(arcs)[0], threshold_km)


def passages_left(arcs, reach):
    arcs, count = widen(arcs, shells_km(arcs)[0], reach), len(arcs)
    rows = np.array([(k, k + 1, count) for k in range(count - 1)])
    tables = Tables.of(arcs, DAY_S / 2)
    return np.concatenate(list(passages(tables, tables, rows, Counter())))


def shell(seed, inclinations_deg, node_spread_deg, apogee_spread_km, height_km=600):
    rng = np.random.default_rng(seed)
    angles_deg = rng.uniform(0, 1, (3, 90)) * [[node_spread_deg], [360], [360]]
    perigee_km = height_km + rng.uniform(0, 30, 90)
    apogee_km = perigee_km + rng.uniform(0, apogee_spread_km, 90)
    return catalog_of(perigee_km, apogee_km, rng.choice(inclinations_deg, 90), angles_deg, 1e-3)


POPULATIONS = pytest.mark.parametrize(
    ("catalog", "threshold_km"),
    [
        pytest.param(shell(1, np.arange(180.0), 360, 50), 100.0, id="any planes"),
        pytest.param(shell(2, [53, 53.05, 54], 3, 20), 30.0, id="nearly one plane"),
        pytest.param(shell(3, AWKWARD_INCLINATIONS_DEG, 0.1, 100), 50.0, id="head-on"),
        pytest.param(shell(4, [7, 27, 63.4], 20, 30000), 300.0, id="transfer orbits"),
        pytest.param(shell(5, [0, 0.02, 0.1], 360, 200, 35700), 900.0, id="geostationary"),
        pytest.param(shell(11, [28], 0.01, 600), 40.0, id="one plane"),
        pytest.param(shell(12, [7, 7.3], 0.5, 30000), 400.0, id="one plane, eccentric"),
        pytest.param(shell(13, [0.2, 179.7], 360, 900), 80.0, id="head-on, eccentric"),
        pytest.param(shell(14, [45, 135], 2, 300), 200.0, id="at right angles"),
        pytest.param(mixed_catalog(6, 90), 400.0, id="every kind"),
    ],
)
TIMES_S = np.arange(1.0, DAY_S, 20)


def sampled(trajectories):
    positions = np.full((len(trajectories), len(TIMES_S), 3), np.nan)
    for index, start_s, end_s in trajectories.spans:
        alive = (start_s <= TIMES_S) & (end_s >= TIMES_S)
        positions[index, alive] = positions_km(trajectories, index, TIMES_S[alive]).T
    return positions


def assert_covered(arcs, left, are_near):
    """`are_near(one)` says for each later object and each time whether it is within reach."""
    close = 0
    for one in range(arcs.object.max()):
        near, own = are_near(one), left[arcs.object[left["first"]] == one]
        for offset in np.flatnonzero(near.any(axis=1)):
            pair = own[arcs.object[own["second"]] == one + 1 + offset]
            instants_s = TIMES_S[near[offset], None] - arcs.origin_s
            assert ((pair["start_s"] <= instants_s) & (instants_s <= pair["end_s"])).any(1).all()
            close += len(instants_s)
    assert close > 20


def within(positions, threshold_km):
    return lambda one: np.linalg.norm(positions[one + 1 :] - positions[one], axis=2) < threshold_km


@POPULATIONS
def test_no_close_instant_is_filtered_out(catalog, threshold_km):
    trajectories, arcs = fitted(catalog)
    left = passages_left(arcs, around_sphere(arcs, threshold_km))
    assert_covered(arcs, left, within(sampled(trajectories), threshold_km))


@POPULATIONS
def test_no_instant_is_filtered_out_at_which_unequal_reaches_touch(catalog, threshold_km):
    trajectories, arcs = fitted(catalog)
    positions = sampled(trajectories)
    radii_km = np.linalg.norm(positions, axis=2)
    directions = positions / radii_km[..., None]
    sizes = np.random.default_rng(9).random((2, len(catalog), 1)) ** 3
    radial_km, horizontal = sizes[0] * threshold_km / 2, sizes[1] * threshold_km / 2000

    def touch(one):
        angles = np.arccos((directions[one + 1 :] * directions[one]).sum(axis=2).clip(-1, 1))
        level = abs(radii_km[one + 1 :] - radii_km[one]) < radial_km[one + 1 :] + radial_km[one]
        return level & (angles < horizontal[one + 1 :] + horizontal[one])

    reach = Reach(radial_km[arcs.object, 0], horizontal[arcs.object, 0])
    assert_covered(arcs, passages_left(arcs, reach), touch)


@pytest.mark.parametrize("apogee_spread_km", [50, 1000])
def test_a_reach_along_the_orbit_holds_objects_that_are_early_or_late(apogee_spread_km):
    catalog, rng = shell(10, [30, 53, 53.1, 98], 360, apogee_spread_km), np.random.default_rng(10)
    _, arcs = fitted(catalog)
    along = rng.uniform(0, 0.1, len(catalog))  # up to 700 km
    shift_deg = np.degrees(along) * rng.choice([-1, 1], len(catalog))
    elements = catalog.elements.with_columns(pl.col("mean_anomaly_deg") + pl.Series(shift_deg))
    shifted = sampled(fitted(replace(catalog, elements=elements))[0])

    left = passages_left(arcs, around_sphere(arcs, 60.0)._replace(along=along[arcs.object]))
    assert_covered(arcs, left, within(shifted, 60.0))
    by_sphere = passages_left(arcs, around_sphere(arcs, 700.0))
    assert (left["end_s"] - left["start_s"]).sum() < (
        by_sphere["end_s"] - by_sphere["start_s"]
    ).sum() / 4


def test_little_is_left_of_an_ordinary_shell():
    _, arcs = fitted(shell(7, np.arange(20.0, 160), 360, 50))
    left = passages_left(arcs, around_sphere(arcs, 5.0))
    assert 0 < (left["end_s"] - left["start_s"]).sum() < 300  # of 4,005 pair-days


def test_trim_moves_each_end_to_the_nearest_tooth():
    rng = np.random.default_rng(8)
    times = np.linspace(-50, 50, 20001)
    for offset, rate, width in rng.uniform([-9, -0.2, 0.01], [9, 0.2, 1], (300, 3)):
        inside = times[np.abs(np.angle(np.exp(1j * (offset + rate * times)))) <= width]
        start, end = trim(Comb(offset, rate, width), -50.0, 50.0)
        if len(inside):
            assert (start, end) == pytest.approx((inside[0], inside[-1]), abs=0.01)
        else:
            assert end - start < 0.01
