import numpy as np
import pytest
from risk.encounters import covariance_ric, crossing, inertial, random_encounters
from scipy import stats
from scipy.spatial.transform import Rotation

from orbsieve.earth.frames import for_states
from orbsieve.risk.probability import collision_probability
from orbsieve.support.errors import OptionError

ROUND = np.eye(3) * 0.1**2 / 2
PASS = crossing(1.5, radial_km=0.2)


def of(states, covariances, hbr_m, **options):
    first, second = np.moveaxis(states, -2, 0)
    one, two = np.moveaxis(covariances, -3, 0)
    return collision_probability(first, one, second, two, hbr_m, **options)


def test_one_plain_encounter():
    found = collision_probability(PASS[0].tolist(), ROUND, PASS[1], ROUND, 20)
    assert found.pc == pytest.approx(stats.ncx2.cdf(0.2**2, 2, 2**2), rel=1e-9)
    assert isinstance(found.pc, float)
    assert (found.pc_doubtful, found.pc_mended) == (False, False)
    assert np.isnan(found.pc_3d)


def test_states_off_the_closest_approach_are_moved_to_it():
    later = PASS + np.c_[PASS[:, 3:], np.zeros((2, 3))] * 0.01
    found, expected = (of(states, np.array([ROUND, ROUND]), 20).pc for states in (later, PASS))
    assert found == pytest.approx(expected, rel=1e-9)


def test_neither_the_frame_nor_the_order_of_the_objects_matters():
    states, ric, radii_km = random_encounters(40, seed=1)
    expected = of(states, ric, radii_km * 1000, covariance_frame="ric", max_3d=3)
    turned = states @ for_states(Rotation.random(rng=2).as_matrix())
    found = of(turned[:, ::-1], inertial(turned, ric)[:, ::-1], radii_km * 1000, max_3d=3)
    np.testing.assert_allclose(found.pc, expected.pc, rtol=1e-6)
    np.testing.assert_allclose(found.pc_3d, expected.pc_3d, rtol=5e-3)
    np.testing.assert_array_equal(found.pc_doubtful, expected.pc_doubtful)
    assert np.isfinite(found.pc_3d).sum() == 3 < found.pc_doubtful.sum()


def test_arguments_broadcast():
    scaled = np.array([1, 4]).reshape(2, 1, 1, 1) * ROUND
    found = collision_probability(PASS[0], scaled, PASS[1], np.eye(6) * 1e-6, [5, 10, 20])
    assert found.pc.shape == found.pc_doubtful.shape == (2, 3)
    one = collision_probability(PASS[0], 4 * ROUND, PASS[1], np.eye(3) * 1e-6, 10)
    assert found.pc[1, 1] == pytest.approx(one.pc, rel=1e-12)
    assert of(np.empty((0, 2, 6)), np.empty((0, 2, 3, 3)), 5).pc.shape == (0,)


def test_a_negative_variance_does_not_cancel_the_other_objects():
    negative, clipped = np.diag([-0.004, 0.01, 0.01]), np.diag([0, 0.01, 0.01])
    given = np.array([negative, ROUND])
    found, expected = of(PASS, given, 20), of(PASS, np.array([clipped, ROUND]), 20)
    assert found.pc == pytest.approx(expected.pc, rel=1e-9)
    assert (found.pc_mended, expected.pc_mended) == (True, False)
    assert given[0, 0, 0] == -0.004


def test_correlations_that_cannot_all_hold_are_mended():
    impossible = 0.01 * np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])
    found = of(PASS, np.array([impossible, impossible]), 20)
    assert found.pc_mended
    assert 0 < found.pc < 1


@pytest.mark.parametrize(("hbr_m", "expected"), [(199, 0), (201, 1)])
def test_without_uncertainty_the_answer_is_yes_or_no(hbr_m, expected):
    found = of(PASS, np.zeros((2, 3, 3)), hbr_m)
    assert (found.pc, found.pc_mended) == (expected, True)


@pytest.mark.parametrize("sigma_km", [1e-9, 1, 1e4])
@pytest.mark.parametrize("hbr_m", [0.001, 1e5])
def test_a_covariance_along_one_line_gives_a_probability_or_none(sigma_km, hbr_m):
    line = np.full((3, 3), sigma_km**2)
    found = of(crossing(1e-4, radial_km=0.001), np.array([line, 0 * line]), hbr_m)
    assert 0 <= found.pc <= 1
    assert np.isnan(found.pc_3d) or 0 <= found.pc_3d <= 1


def test_without_relative_velocity_there_is_only_pc_3d():
    states = PASS[0] + [[0] * 6, [0, 0, 0.01, 0, 0, 0]]
    found = of(states, np.array([covariance_ric(states[0], 0.01, 0.05, 0.01)] * 2), 10)
    assert np.isnan(found.pc)
    assert found.pc_doubtful
    assert 0.01 < found.pc_3d < 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"state_1": PASS[0, :3]}, "state_1 must have the shape"),
        ({"state_2": PASS[1] * 1000}, "not metres"),
        ({"state_2": [PASS[1], PASS[1] * np.nan]}, r"state_2\[1, 0\] is not a finite"),
        ({"state_1": "here"}, "array of numbers"),
        ({"covariance_1": np.eye(2)}, "covariance_1 must have the shape"),
        ({"covariance_2": np.tril(np.ones((3, 3)))}, "not symmetric"),
        ({"hbr_m": 0}, "hbr_m must be from"),
        ({"hbr_m": [1, 2], "state_1": [PASS[0]] * 3}, "number of events"),
        ({"covariance_frame": "ecef"}, "inertial or ric"),
        ({"max_3d": -1}, "max_3d"),
    ],
)
def test_bad_arguments_are_named(change, message):
    good = {"state_1": PASS[0], "covariance_1": ROUND, "state_2": PASS[1], "covariance_2": ROUND}
    with pytest.raises(OptionError, match=message):
        collision_probability(**good | {"hbr_m": 10} | change)
