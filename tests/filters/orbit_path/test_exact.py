"""The exact procedure against brute force."""

import numpy as np
import pytest
from zonal_orbits import FIVE_DAYS_S, plane_axes, random_orbits

from orbsieve.filters.orbit_path.exact import mutual_nodes, node_intervals, radius_range_km
from orbsieve.paths.zonal.cook import Cook
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.times import DAY_S


@pytest.mark.parametrize("days", [5, 90])
def test_node_intervals_are_what_the_cross_product_covers(days):
    first, second = random_orbits(120, seed=1), random_orbits(120, seed=2)
    times_s = np.linspace(0, days * DAY_S, 2001)[:, None]
    axes = [plane_axes(o.elements.inclination, o.node_at(times_s)) for o in (first, second)]
    line = np.cross(axes[0][2], axes[1][2])
    angles = [np.arctan2(np.vecdot(line, on), np.vecdot(line, to)) for to, on, _ in axes]
    angles.append(np.arctan2(np.linalg.norm(line, axis=-1), np.vecdot(axes[0][2], axes[1][2])))
    assert abs(np.sin((np.array(mutual_nodes(first, second, times_s)) - angles) / 2)).max() < 1e-9

    swept = np.unwrap(angles, axis=1)
    for k in np.flatnonzero(np.sin(angles[2]).min(axis=0) > 0.1):
        found = np.array(node_intervals(first.take(k), second.take(k), days * DAY_S))
        error = found - np.column_stack([swept[..., k].min(axis=1), swept[..., k].max(axis=1)])
        assert abs(error - 2 * np.pi * np.rint(error[:, :1] / (2 * np.pi))).max() < 1e-3


def spare_km(orbit, theta, duration_s):
    """How far the exact range reaches beyond a fine grid's, at each end."""
    grid = orbit.radius_km(np.linspace(*theta, 1500)[:, None], np.linspace(0, duration_s, 150))
    least_km, greatest_km = radius_range_km(orbit, theta, duration_s)
    return grid.min() - least_km, greatest_km - grid.max()


@pytest.mark.parametrize("days", [5, 40])
def test_radius_range_is_that_of_a_fine_grid(days):
    orbits, rng = random_orbits(40, seed=days), np.random.default_rng(days)
    lows, widths = rng.uniform(-7, 7, 40), rng.choice([0, 0.05, 0.5, 2, 7], 40)
    spares = [
        spare_km(orbits.take(k), (lows[k], lows[k] + widths[k]), days * DAY_S) for k in range(40)
    ]
    assert np.min(spares) > -1e-5
    assert np.max(spares) < 0.03


@pytest.mark.parametrize("kappas", [(2e-7, -3e-7), (0, 3e-7), (3e-7, 0), (0, 0), (1e-14, 1e-9)])
def test_radius_range_where_the_paper_has_no_ellipse(kappas):
    """The eccentricity vector passes the origin here, so the extremes lie inside the edges."""
    elements = random_orbits(1, 0).take(0).elements._replace(xi=-0.001, eta=0.003, inclination=1.1)
    orbit = ZonalOrbits(elements, Cook(*np.array([*kappas, 5e-9])))
    for theta in [(0, 0.1), (1.5, 1.5), (1, 2), (4, 5.5), (0, 7)]:
        assert -1e-5 < min(spare_km(orbit, theta, FIVE_DAYS_S)) < 0.001


@pytest.mark.parametrize("frozen", [0.0012, 0.0003])
def test_critical_points_inside_the_rectangle_are_found(frozen):
    """With the larger frozen eccentricity they lie at θ = ±π/2; with the smaller, elsewhere."""
    polar = random_orbits(1, 0).take(0).elements._replace(axis_km=7000.0, inclination=1.5)
    for perigee in np.linspace(0, 2 * np.pi, 9)[1:]:
        elements = polar._replace(xi=0.002 * np.cos(perigee), eta=0.002 * np.sin(perigee))
        cook = ZonalOrbits.from_elements(elements).cook
        orbit = ZonalOrbits(elements, cook._replace(forcing=frozen * cook.kappa_xi))
        assert min(spare_km(orbit, (-0.1, 6.3), 4 * FIVE_DAYS_S)) > -1e-5
