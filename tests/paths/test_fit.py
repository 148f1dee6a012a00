from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import numpy as np
import pytest
from orbits import EPOCH, catalog_of, fitted, mixed_catalog, positions_km, share_of_bounds

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.filters.occupancy import shells_km
from orbsieve.paths.fit import fit_arcs
from orbsieve.paths.model import Arc
from orbsieve.support.times import DAY_S, Slice, Window, to_us
from orbsieve.trajectory.trajectories import Trajectories

DENSE = np.linspace(0, 1, 701)


def tabulated(times_s, positions):
    states = np.hstack([positions, np.gradient(positions, times_s, axis=0, edge_order=2)])
    times_us = to_us(EPOCH) + np.rint(times_s * 1e6).astype(np.int64)
    segment = Segment(times_us, states, (int(times_us[0]), int(times_us[-1])))
    return Catalog(mixed_catalog(0, 1).elements.clear(), (Ephemeris(1, "A", "", "", (segment,)),))


@pytest.mark.parametrize(("seed", "days"), [(1, 1.0), (2, 0.3), (3, 0.01)])
def test_bounds_hold_between_the_samples(seed, days):
    trajectories, arcs = fitted(mixed_catalog(seed, 600), days)
    assert share_of_bounds(trajectories, arcs, DENSE).max() < 1


def test_bounds_hold_on_a_real_catalogue_a_week_from_its_epoch(data):
    catalog = read_catalog(data / "catalogs" / "2025-04-15.tle")
    window = Window(datetime(2025, 4, 22, tzinfo=UTC), 1)
    trajectories = Trajectories.of(catalog, window)
    with ThreadPoolExecutor(1) as pool:
        arcs = fit_arcs(trajectories, [Slice(0.0, DAY_S)], pool)
    assert share_of_bounds(trajectories, arcs, DENSE[::10]).max() < 1


def test_arcs_tile_each_span():
    trajectories, arcs = fitted(mixed_catalog(4, 600))
    assert len(arcs) > len(trajectories.spans)
    for span in trajectories.spans:
        inside = (span["start_s"] <= arcs.bounds_s[:, 0]) & (arcs.bounds_s[:, 1] <= span["end_s"])
        starts_s, ends_s = arcs.bounds_s[inside & (arcs.object == span["object"])].T
        assert [*starts_s, span["end_s"]] == [span["start_s"], *ends_s]


def test_shells_hold_every_radius():
    trajectories, arcs = fitted(mixed_catalog(5, 400))
    starts_s, ends_s = arcs.bounds_s.T[:, :, None]
    times_s = np.minimum(starts_s + DENSE * (ends_s - starts_s), ends_s)
    radii_km = np.linalg.norm(positions_km(trajectories, arcs.object[:, None], times_s), axis=0)
    least_km, greatest_km = shells_km(arcs)
    assert (least_km <= radii_km.min(axis=1)).all()
    assert (greatest_km >= radii_km.max(axis=1)).all()


def test_an_ordinary_low_orbit_is_one_tight_arc():
    angles_deg = np.random.default_rng(6).uniform(0, 360, (3, 50))
    _, arcs = fitted(catalog_of(540, 560, np.linspace(0, 180, 50), angles_deg, 1e-4))
    arc = Arc(*arcs.table)
    assert len(arcs) == 50
    assert (arc.inverse_r_error / arc.inverse_p**2).max() < 0.3
    assert (arc.tilt_error / arc.inverse_p).max() < 0.5
    assert (arc.phase_error / arc.inverse_p).max() < 1


def test_a_short_excursion_in_a_table_is_inside_the_bounds():
    times_s = np.arange(0, DAY_S + 1, 30)
    trajectories, _ = fitted(catalog_of(700, 710, 50, np.zeros((3, 1))))
    positions = positions_km(trajectories, 0, times_s).T
    positions[:, 2] += 40 * np.exp(-(((times_s - 31000) / 200) ** 2))
    trajectories, arcs = fitted(tabulated(times_s, positions))
    assert share_of_bounds(trajectories, arcs, np.linspace(0, 1, 5000)).max() < 1


@pytest.mark.parametrize("aim_km", [7000.0, 0.0], ids=["flyby", "straight up"])
def test_motion_that_is_no_orbit_is_still_covered(aim_km):
    times_s = np.arange(0, 3601.0, 10)
    positions = np.column_stack([7000 + 12 * times_s, aim_km + 0 * times_s, 0 * times_s])
    trajectories, arcs = fitted(tabulated(times_s, positions))
    assert np.isfinite(arcs.table).all()
    assert np.diff(arcs.bounds_s).sum() == pytest.approx(3600)
    assert share_of_bounds(trajectories, arcs, DENSE).max() <= 1
