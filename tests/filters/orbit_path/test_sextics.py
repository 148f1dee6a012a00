"""The sextics against differentiation, and against the coefficients of the paper's appendix A."""

import numpy as np
import pytest
import sympy
from numpy import cos, sin
from zonal_orbits import random_orbits

from orbsieve.filters.orbit_path.sextics import eccentricity_curve, theta_sextic, time_sextic
from orbsieve.paths.zonal.cook import Cook
from orbsieve.paths.zonal.theory import ZonalOrbits


def appendix_q(a, ep, ef, s, oblate, b, sign_in_q0=1):
    """`sign_in_q0` is -1 as printed."""

    def outer(sign):
        return (
            4 * ef * (ef**2 - 1)
            - 2 * ef * ep**2 * (2 - 3 * s**2 + (2 + 3 * s**2) * cos(2 * b))
            - ep * s * (4 - 12 * ef**2 + sign * ep**2 * (2 - 3 * s**2)) * sin(b)
            - ep**3 * s * (2 + s**2) * sin(3 * b)
        )

    inner = (
        4 * ef * (1 + 11 * ef**2)
        - 2 * ef * ep**2 * (34 - 33 * s**2 + (34 + 33 * s**2) * cos(2 * b))
        + ep * s * (4 + 132 * ef**2 - ep**2 * (34 - 33 * s**2)) * sin(b)
        - ep**3 * s * (34 + 11 * s**2) * sin(3 * b)
    )
    cross = 8 * ef * ep * cos(b) + 4 * ep**2 * s * sin(2 * b)
    shared = (
        -ep / 2 * (28 * ef**2 + ep**2 * (7 * s**2 - 6) - 4) * cos(b)
        + ep**3 * (1 + 3.5 * s**2) * cos(3 * b)
        - 14 * ef * ep**2 * s * sin(2 * b)
    )
    opposed = (
        2 * (2 * ef**2 - ep**2 * (1 - s**2))
        - 8 * oblate / a
        - 2 * ep**2 * (1 + s**2) * cos(2 * b)
        + 8 * ef * ep * s * sin(b)
    )
    middle = 2 + 22 * ef**2 - ep**2 * (4 - 11 * s**2 + (4 + 11 * s**2) * cos(2 * b))
    return a * np.array(
        [
            (outer(sign_in_q0) + cross) / 4,
            shared + opposed,
            -(inner + 5 * cross) / 4,
            2 * ep * cos(b) * (middle + 44 * ef * ep * s * sin(b)),
            (inner - 5 * cross) / 4,
            shared - opposed,
            -(outer(1) - cross) / 4,
        ]
    )


def appendix_p(ep, ef, s, t):
    level = 4 * ef * (1 + cos(2 * t))
    outer = level + (4 - 3 * ef**2 - ep**2) * sin(t) - 3 * (ef**2 - ep**2) * sin(3 * t)
    inner = (
        level
        + (4 - 3 * ef**2 + ep**2 * (11 - 12 * s**2)) * sin(t)
        - 3 * (ef**2 + ep**2 * (11 + 4 * s**2)) * sin(3 * t)
    )
    cross = 2 * ef * ep * (cos(t) + 3 * cos(3 * t)) + 4 * ep * sin(2 * t)
    shared = (
        (4 - ef**2 + ep**2 * (2 * s**2 - 3)) * cos(t)
        + 3 * (ep**2 * (1 + 2 * s**2) - ef**2) * cos(3 * t)
        - 4 * ef * sin(2 * t)
    )
    opposed = (
        4 * ep * (1 - s**2 - (1 + s**2) * cos(2 * t))
        - 2 * ef * ep * (1 - 3 * s**2) * sin(t)
        + 6 * ef * ep * (1 + s**2) * sin(3 * t)
    )
    middle = 2 + ef**2 + ep**2 * (3 + 4 * s**2) - 3 * (ef**2 + ep**2 * (1 + 4 * s**2)) * cos(2 * t)
    return np.array(
        [
            s / 4 * (cross - outer),
            (shared + opposed) / 2,
            -s / 4 * (inner + 5 * cross),
            2 * cos(t) * (middle - 4 * ef * sin(t)),
            s / 4 * (inner - 5 * cross),
            (shared - opposed) / 2,
            s / 4 * (outer + cross),
        ]
    )


def on_ellipse(seed):
    """An orbit whose β is the time, with eccentricities large enough to show every term."""
    ep, ef, sigma, beta, theta = np.random.default_rng(seed).uniform(0.1, [0.5, 0.5, 2, 6, 6])
    elements = random_orbits(1, seed).take(0).elements._replace(xi=ep, eta=ef)
    return ZonalOrbits(elements, Cook(1 / sigma, sigma, ef / sigma)), ep, ef, sigma, beta, theta


@pytest.mark.parametrize("seed", range(5))
def test_coefficients_are_those_of_the_appendix_with_one_sign_mended(seed):
    orbit, ep, ef, sigma, beta, theta = on_ellipse(seed)
    a = orbit.elements.axis_km
    q = theta_sextic(orbit, *orbit.eccentricity_at(beta)).coef
    np.testing.assert_allclose(q, appendix_q(a, ep, ef, sigma, orbit.oblate_km, beta))
    printed = appendix_q(a, ep, ef, sigma, orbit.oblate_km, beta, sign_in_q0=-1)
    assert np.isclose(q, printed).tolist() == [False] + [True] * 6

    p = time_sextic(orbit, eccentricity_curve(orbit, 0.0), theta).coef
    np.testing.assert_allclose(p, a * ep * appendix_p(ep, ef, sigma, theta))


def test_sextics_are_the_symbolic_derivatives():
    orbit, ep, ef, sigma, beta, theta = on_ellipse(9)
    t, b = sympy.symbols("theta beta")
    xi, eta = ep * sympy.cos(b), sigma * ep * sympy.sin(b) + ef
    e_cos, e_sin = xi * sympy.cos(t) + eta * sympy.sin(t), xi * sympy.sin(t) - eta * sympy.cos(t)
    r = orbit.elements.axis_km * (1 - e_cos) * (1 - e_sin**2) + orbit.oblate_km * sympy.cos(2 * t)

    x = np.linspace(-2, 2, 9)
    angles, cube = 2 * np.arctan(x), (1 + x**2) ** 3
    by_theta, by_beta = (sympy.lambdify((t, b), r.diff(v), "numpy") for v in (t, b))
    q = theta_sextic(orbit, *orbit.eccentricity_at(beta))
    p = time_sextic(orbit, eccentricity_curve(orbit, 0.0), theta)
    np.testing.assert_allclose(q(x), by_theta(angles, beta) * cube)
    np.testing.assert_allclose(p(x), by_beta(theta, angles) * cube)


@pytest.mark.parametrize("kappas", [(2, 1), (-2, -1), (2, -1), (0, 1), (1, 0)])
def test_the_curve_is_the_solution_on_any_conic(kappas):
    orbit = ZonalOrbits(random_orbits(1, 4).take(0).elements, Cook(*np.array([*kappas, 3]) * 1e-7))
    curve, window_s = eccentricity_curve(orbit, 1e6), (0.0, 2e6)
    y = np.linspace(-0.4e6, 0.4e6, 5) * curve.frequency
    on_curve = [p(y) / curve.divisor(y) for p in (curve.xi, curve.eta)]
    np.testing.assert_allclose(on_curve, orbit.eccentricity_at(curve.times_s(y, window_s)))
