"""The theory against a numerical integration of the zonal field."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.special import legendre_p_all
from zonal_orbits import CRITICAL_DEG, FIVE_DAYS_S, kepler_state, plane_axes, random_orbits

from orbsieve.paths.zonal.cook import Cook
from orbsieve.paths.zonal.domain import exclusions, inside_domain
from orbsieve.paths.zonal.elements import mean_elements
from orbsieve.paths.zonal.field import MU_KM3_S2, RADIUS_KM, J
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.errors import OptionError

# Semi-major axis, eccentricity, inclination, and the most that the radius may be off, in km.
CASES = [
    (6930, 0.0001, 53.0, 0.06),
    (7080, 0.001, 98.2, 0.06),
    (7300, 0.005, 90.0, 0.06),
    (7000, 0.002, 0.5, 0.15),
    (7100, 0.002, 150.0, 0.1),
    (7400, 0.003, CRITICAL_DEG, 0.06),
    (7400, 0.01, 180 - CRITICAL_DEG, 0.1),
    (7400, 0.03, 74.0, 0.25),
    (7800, 0.095, 98.0, 0.8),
    (7800, 0.095, 28.5, 2.0),
    (26_560, 0.01, 55.0, 0.02),
]
DEGREES = np.arange(2, 24)[:, None]
HARMONICS = np.array([J[n] for n in range(2, 24)])[:, None]


def zonal_acceleration(position):
    """The gradient of the zonal potential, without its central term, at positions [n, 3]."""
    r = np.linalg.norm(position, axis=1)
    sine = position[:, 2] / r
    p, slope = legendre_p_all(23, sine, diff_n=1)[:, 2:]
    size = MU_KM3_S2 / r**2 * HARMONICS * (RADIUS_KM / r) ** DEGREES
    acceleration = ((size * ((DEGREES + 1) * p + sine * slope)).sum(0) / r)[:, None] * position
    acceleration[:, 2] -= (size * slope).sum(0)
    return acceleration


def derivative(_, flat):
    position, velocity = np.hsplit(flat.reshape(-1, 6), 2)
    central = -MU_KM3_S2 * position / np.linalg.norm(position, axis=1, keepdims=True) ** 3
    return np.hstack([velocity, central + zonal_acceleration(position)]).ravel()


@pytest.fixture(scope="module")
def truth():
    """Times [t, 1] and states [t, case, 6]."""
    start = np.array([kepler_state(*case[:3]) for case in CASES])
    times_s = np.linspace(0, FIVE_DAYS_S, 601)
    solution = solve_ivp(
        derivative, (0, FIVE_DAYS_S), start.ravel(), "DOP853", times_s, rtol=1e-10, atol=1e-10
    )
    return times_s[:, None], solution.y.T.reshape(len(times_s), -1, 6)


def radius_errors_km(truth, **options):
    times_s, states = truth
    orbits = ZonalOrbits.from_states(states[0], **options)
    towards, onwards, _ = plane_axes(orbits.elements.inclination, orbits.node_at(times_s))
    position = states[..., :3]
    theta = np.arctan2(np.vecdot(position, onwards), np.vecdot(position, towards))
    return abs(orbits.radius_km(theta, times_s) - np.linalg.norm(position, axis=-1)).max(axis=0)


def test_radius_follows_the_integration_for_five_days(truth):
    np.testing.assert_array_less(radius_errors_km(truth), [case[3] for case in CASES])


def test_the_j2_e2_term_mends_eccentric_orbits(truth):
    assert (radius_errors_km(truth, j2_e2=False) > 4 * radius_errors_km(truth))[8:10].all()


def test_high_degrees_matter_at_the_critical_inclination(truth):
    assert radius_errors_km(truth, degree=4)[5] > 3 * radius_errors_km(truth)[5]


def test_mean_elements_are_free_of_short_periods(truth):
    """Osculating, the axis swings by up to 20 km and the inclination by 0.04°."""
    elements = mean_elements(truth[1])
    assert np.ptp(elements.axis_km, axis=0).max() < 0.15
    assert np.degrees(np.ptp(elements.inclination[:15], axis=0)).max() < 0.0005


def test_node_follows_the_integration(truth):
    times_s, states = truth
    orbits = ZonalOrbits.from_states(states[0])
    error = np.unwrap(mean_elements(states).node, axis=0) - orbits.node_at(times_s)
    assert np.degrees(abs(error) * np.sin(orbits.elements.inclination)).max() < 0.008


@pytest.mark.parametrize("inclination_deg", [20, 50, CRITICAL_DEG, 98, 140])
def test_cook_coefficients_are_the_averaged_equations_of_gauss(inclination_deg):
    axis_km, step = 6900.0, 1e-4
    towards, onwards, normal = plane_axes(np.radians(inclination_deg), 1.0)

    def averaged_rate(xi, eta):
        thetas = np.linspace(0, 2 * np.pi, 128, endpoint=False)
        shape = (axis_km, np.hypot(xi, eta), inclination_deg, 1.0, np.arctan2(eta, xi))
        r, v = np.hsplit(np.array([kepler_state(*shape, theta) for theta in thetas]), 2)
        force, h = zonal_acceleration(r), np.cross(r, v)
        rate = (np.cross(force, h) + np.cross(v, np.cross(r, force))) / MU_KM3_S2
        spin = (r @ onwards) * (force @ normal) / (h @ normal) / np.tan(np.radians(inclination_deg))
        rates = [rate @ towards + spin * eta, rate @ onwards - spin * xi]
        return np.average(rates, axis=1, weights=np.vecdot(r, r))

    elements = random_orbits(1, 0).elements._replace(
        axis_km=np.array([axis_km]), inclination=np.radians([inclination_deg])
    )
    cook = ZonalOrbits.from_elements(elements, j2_e2=False).cook
    expected = [
        (averaged_rate(0, -step) - averaged_rate(0, step))[0] / (2 * step),
        (averaged_rate(step, 0) - averaged_rate(-step, 0))[1] / (2 * step),
        averaged_rate(0, 0)[0],
    ]
    np.testing.assert_allclose(np.ravel(cook), expected, rtol=1e-4)


@pytest.mark.parametrize("kappas", [(3, 2), (-3, -2), (3, -2), (0, 2), (3, 0), (0, 0), (1e-9, 1)])
def test_solution_is_regular_for_every_sign(kappas):
    cook = Cook(*np.array([*kappas, 0.7]))
    system = [[0, -kappas[0], 0, 0.7], [kappas[1], 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0]]
    expected = expm(1.3 * np.array(system)) @ [0.2, -0.4, 0, 1]
    found = [*cook.advance(0.2, -0.4, 1.3), cook.eta_integral_s(0.2, -0.4, 1.3)]
    np.testing.assert_allclose(found, expected[:3], rtol=1e-8)


@pytest.mark.filterwarnings("error")
def test_each_exclusion_has_its_reason():
    escaping = kepler_state(7000, 0, 50) * [1, 1, 1, 2, 2, 2]
    cases = [
        (kepler_state(7000, 0.01, 50), ""),
        (np.full(6, np.nan), "no closed orbit at the start"),
        (np.zeros(6), "no closed orbit at the start"),
        (escaping, "no closed orbit at the start"),
        (kepler_state(9000, 0.11, 50), "eccentricity above 0.1"),
        (kepler_state(42_164, 0.001, 5), "apogee radius above 40,000 km"),
        (kepler_state(7000, 0.001, 0), "within 0.06° of equatorial"),
        (kepler_state(7000, 0.001, 179.95), "within 0.06° of equatorial"),
        (kepler_state(6700, 0.07, 50), "perigee inside the Earth"),
    ]
    elements = ZonalOrbits.from_states(np.array([state for state, _ in cases])).elements
    assert exclusions(elements).tolist() == [reason for _, reason in cases]
    assert inside_domain(elements).tolist() == [True] + [False] * 8


@pytest.mark.parametrize("degree", [1, 37])
def test_unknown_degree_is_refused(degree):
    with pytest.raises(OptionError, match="degree must be from 2 to 36"):
        ZonalOrbits.from_states(kepler_state(7000, 0, 50)[None], degree=degree)
