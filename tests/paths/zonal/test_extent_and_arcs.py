import numpy as np
import pytest
from zonal_orbits import random_orbits

from orbsieve.paths.model import Arc
from orbsieve.paths.zonal.arcs import zonal_arcs
from orbsieve.paths.zonal.extent import apogee_perigee_km, occupancy_km
from orbsieve.support.times import DAY_S

THETAS = np.linspace(0, 2 * np.pi, 1440, endpoint=False)[:, None]


@pytest.mark.parametrize(("days", "times"), [(0.1, 3), (5, 40), (60, 200)])
def test_occupancy_encloses_a_grid_within_metres(days, times):
    orbits = random_orbits(150, seed=1)
    grids = (orbits.radius_km(THETAS, t) for t in np.linspace(0, days * DAY_S, times))
    lows, highs = zip(*((grid.min(axis=0), grid.max(axis=0)) for grid in grids), strict=True)
    least_km, greatest_km = occupancy_km(orbits, days * DAY_S)
    spare_km = np.array([np.min(lows, axis=0) - least_km, greatest_km - np.max(highs, axis=0)])
    assert spare_km.min() > 0.002
    assert spare_km.max() < 0.025


def test_a_circle_has_only_the_swing_of_j2():
    orbits = random_orbits(20, seed=2)
    zero = np.zeros(20)
    circles = type(orbits)(
        orbits.elements._replace(xi=zero, eta=zero), orbits.cook._replace(forcing=zero)
    )
    least_km, greatest_km = occupancy_km(circles, DAY_S)
    np.testing.assert_allclose(greatest_km - least_km, 2 * circles.oblate_km, atol=0.021)
    np.testing.assert_array_equal(
        apogee_perigee_km(circles.elements), [orbits.elements.axis_km] * 2
    )


@pytest.mark.parametrize(("days", "count"), [(0.01, 2), (5, 2), (5, 20), (30, 12)])
def test_arcs_hold_the_theory_within_their_errors(days, count):
    orbits = random_orbits(500, seed=3)
    theta, used = THETAS[::23], 0
    for arcs in zonal_arcs(orbits, days * DAY_S, count):
        arc = Arc(*arcs.table.astype(float))
        for t in np.linspace(arc.start_s[0], arc.end_s[0], 12):
            model = (
                (arc.inverse_p + arc.inverse_p_rate * t)
                + (arc.xi + arc.xi_rate * t) * np.cos(theta)
                + (arc.eta + arc.eta_rate * t) * np.sin(theta)
                + arc.oblate * np.cos(2 * theta)
            )
            miss = abs(model - 1 / orbits.radius_km(theta, arcs.origin_s + t)).max(axis=0)
            used = np.maximum(used, miss / arc.inverse_r_error)
            lag = np.sin(arc.node + arc.node_rate * t - orbits.node_at(arcs.origin_s + t))
            assert (abs(lag) * arc.sin_i <= arc.tilt_error).all()
    assert 0.7 < used.max() <= 1
