"""The fast filter against the exact procedure, and against distances between paths."""

from dataclasses import replace

import numpy as np
import pytest
from zonal_orbits import FIVE_DAYS_S, plane_axes, random_orbits

from orbsieve.filters.orbit_path.exact import mutual_nodes, node_intervals, radius_range_km
from orbsieve.filters.orbit_path.verdicts import Verdict
from orbsieve.filters.orbit_path.zonal import ZonalTest, bound_pairs
from orbsieve.paths.zonal.buffers import angular_cells, load_buffers, radial_cells
from orbsieve.support.times import DAY_S

NONE = load_buffers("none")
OUTWARD = np.array([-1, 1])


def paired(count, seed):
    return random_orbits(2 * count, seed), np.arange(count), np.arange(count, 2 * count)


@pytest.mark.parametrize("days", [0.2, 5, 100])
def test_intervals_and_coplanarity_are_the_exact_ones(days):
    orbits, first, second = paired(500, seed=1)
    fast = bound_pairs(orbits, days * DAY_S, first, second)
    pairs = zip(map(orbits.take, first), map(orbits.take, second), strict=True)
    exact = np.array([node_intervals(*pair, days * DAY_S) for pair in pairs])
    coplanar = np.sin(exact[:, 2]).min(axis=1) < np.sin(np.radians(10))
    np.testing.assert_array_equal(fast.verdict == Verdict.COPLANAR, coplanar)
    assert np.isnan(fast.estimate_km[coplanar]).all()

    error = (fast.theta - exact[:, :2])[~coplanar]
    spare = OUTWARD * (error - 2 * np.pi * np.rint(error[..., :1] / (2 * np.pi)))
    assert spare.min() >= 0
    assert spare.max() < 1e-4 + 3e-6 * days


@pytest.mark.parametrize(("days", "count"), [(0.2, 15), (5, 70), (30, 10)])
def test_fast_bounds_enclose_the_exact_ones_tightly(days, count):
    orbits, first, second = paired(count, seed=2)
    duration_s = days * DAY_S
    tested = bound_pairs(orbits, duration_s, first, second).verdict != Verdict.COPLANAR
    pairs = np.column_stack([first, second])[tested]
    exact_km = np.empty((len(pairs), 2, 2, 2))
    for k, (one, other) in enumerate(pairs):
        intervals = node_intervals(orbits.take(one), orbits.take(other), duration_s)
        for side, node in np.ndindex(2, 2):
            theta = np.add(intervals[side], node * np.pi)
            exact_km[k, side, node] = radius_range_km(
                orbits.take(pairs[k, side]), theta, duration_s
            )

    swing_km = orbits.elements.axis_km * orbits.elements.eccentricity + 2 * orbits.oblate_km + 7
    for fine, typical, worst in [(False, 0.01, 0.15), (True, 0.001, 0.01)]:
        fast = bound_pairs(orbits, duration_s, *pairs.T, fine=fine)
        spare = OUTWARD * (fast.radius_km - exact_km) / swing_km[pairs][..., None, None]
        assert spare.min() >= 0
        if days <= 5:
            assert np.median(spare) < typical
            assert spare.max() < worst


def test_each_buffer_comes_from_its_own_cell():
    orbits, first, second = paired(2000, seed=3)
    rng = np.random.default_rng(3)
    buffers = replace(
        NONE,
        start_deg=rng.uniform(0, 1, NONE.start_deg.shape),
        end_deg=rng.uniform(0, 1, NONE.end_deg.shape),
    )
    radial = replace(NONE, radial_km=rng.uniform(0, 5, NONE.radial_km.shape))
    bare, turned, raised = (
        bound_pairs(orbits, FIVE_DAYS_S, first, second, buffers=b) for b in (NONE, buffers, radial)
    )
    for side, own in enumerate([orbits.take(first), orbits.take(second)]):
        added_km = OUTWARD * (raised.radius_km - bare.radius_km)[:, side]
        assert abs(added_km.T - radial.radial_km[radial_cells(own)]).max() < 0.005

        ends, judged = [], bare.verdict != Verdict.COPLANAR
        for time_s, table in [(0, buffers.start_deg), (FIVE_DAYS_S, buffers.end_deg)]:
            *theta, gamma = mutual_nodes(orbits.take(first), orbits.take(second), time_s)
            judged &= abs(np.sin(36 * gamma)) > 1e-3  # not on the edge between two cells
            angle = bare.theta[:, side, 0] - 0.01
            angle += (theta[side] - angle) % (2 * np.pi)
            buffer = np.radians(table[angular_cells(gamma, own.elements.inclination)])
            ends.append(angle[:, None] + OUTWARD * buffer[:, None])
        expected = OUTWARD * (OUTWARD * np.array(ends)).max(axis=0)
        spare = (OUTWARD * (turned.theta[:, side] - expected))[judged]
        assert spare.min() >= 0
        assert np.quantile(spare, 0.95) < 1e-4  # the others have a turning point


@pytest.mark.parametrize("threshold_km", [10, 100, 3000])
def test_paths_within_the_threshold_are_kept(threshold_km):
    """In a short window, where a sloping path comes nearer than its gap at the node."""
    orbits, first, second = paired(3000, seed=4)
    verdicts = bound_pairs(orbits, 1.0, first, second, threshold_km=threshold_km).verdict
    removed = verdicts == Verdict.REMOVED
    one, other = orbits.take(first[removed]), orbits.take(second[removed])

    def path_km(orbit, theta):
        towards, onwards, _ = plane_axes(orbit.elements.inclination, orbit.elements.node)
        direction = np.cos(theta)[..., None] * towards + np.sin(theta)[..., None] * onwards
        return orbit.radius_km(theta, 0.0)[..., None] * direction

    theta_1, theta_2, gamma = mutual_nodes(one, other, 0.0)
    offsets = np.linspace(-1, 1, 81)[:, None] * threshold_km / (6700 * np.sin(gamma))
    least_km = np.inf
    for node in (0, np.pi):
        mine = path_km(one, theta_1 + node + offsets)
        abreast = path_km(other, theta_2 + node + np.arctan(np.tan(offsets) * np.cos(gamma)))
        least_km = min(least_km, np.linalg.norm(mine - abreast, axis=-1).min())
    assert least_km > threshold_km
    assert threshold_km > 100 or least_km < 1.1 * threshold_km


def test_the_estimate_is_the_threshold_at_which_a_pair_is_kept():
    orbits, first, second = paired(1000, seed=5)
    bounds = bound_pairs(orbits, FIVE_DAYS_S, first, second, threshold_km=5)
    np.testing.assert_array_equal(bounds.estimate_km > 5, bounds.verdict == Verdict.REMOVED)
    assert np.nanmin(bounds.estimate_km) == 0


def test_rows_and_lists_of_pairs_agree():
    test = ZonalTest(random_orbits(2000, seed=6), FIVE_DAYS_S, 1.0, load_buffers("published"))
    rows = np.array([[0, 1, 2000], [5, 9, 9], [3, 10, 67], [0, 5, 1900], [7, 8, 8]])
    pairs = np.array([(own, k) for own, first, end in rows for k in range(first, end)])
    np.testing.assert_array_equal(test.judge(rows), test.bound(*pairs.T).verdict)
    with pytest.raises(IndexError):
        test.bound(np.array([0]), np.array([2000]))
