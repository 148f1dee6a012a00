import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from orbsieve.risk.pc2d.disc import SMALL_DISC, Gaussian, disc_probability
from orbsieve.risk.pc2d.maximum import dilution_km, maximum_probability


def by_adaptive_quadrature(x, y, sigma_x, sigma_y):
    """Over the unit disc, with the error function along the other axis than the product's."""

    def strip(v):
        half = math.sqrt(1 - v * v)
        along = special.ndtr((half - x) / sigma_x) - special.ndtr((-half - x) / sigma_x)
        return along * math.exp(-(((v - y) / sigma_y) ** 2) / 2) / sigma_y / math.sqrt(2 * math.pi)

    points = np.linspace(-1, 1, 41)[1:-1]
    return integrate.quad(strip, -1, 1, points=points, epsabs=0, epsrel=1e-11, limit=500)[0]


def test_ten_digits_from_the_centre_to_the_far_tail():
    rng = np.random.default_rng(1)
    least = 1.0
    for _ in range(300):
        sigma_y = 10 ** rng.uniform(-1.7, 2)
        sigma_x = sigma_y * 10 ** rng.uniform(0, 2)
        x, y = rng.random(2) * (1 + rng.choice([1, 24]) * np.array([sigma_x, sigma_y]))
        expected = by_adaptive_quadrature(x, y, sigma_x, sigma_y)
        found = disc_probability(Gaussian(-x, y, sigma_x, sigma_y), 1.0)
        assert found == pytest.approx(expected, rel=1e-9, abs=0)
        least = min(least, expected)
    assert least < 1e-150


@pytest.mark.parametrize("reach", [0.999 * SMALL_DISC, 0.05])
@pytest.mark.parametrize("sigmas", [0, 1, 1.73, 4, 25])
@pytest.mark.parametrize("aspect_ratio", [1, 30])
def test_the_series_holds_ten_digits_up_to_its_limit(reach, sigmas, aspect_ratio):
    """The Hermite polynomials have roots at 1 and 1.73 sigmas, where a term vanishes."""
    sigma_x, sigma_y = aspect_ratio / reach, 1 / reach
    gaussian = Gaussian(sigmas * sigma_x, sigmas * sigma_y, sigma_x, sigma_y)
    expected = by_adaptive_quadrature(*gaussian)
    assert disc_probability(gaussian, 1.0) == pytest.approx(expected, rel=1e-10, abs=0)


def test_nine_digits_just_above_underflow():
    found = disc_probability(Gaussian(20, 33, 3, 0.9), 1.0)
    assert found == pytest.approx(by_adaptive_quadrature(20, 33, 3, 0.9), rel=1e-9, abs=0)
    assert 4e-288 < found < 5e-288


@pytest.mark.parametrize("miss", [0, 0.5, 0.9995, 1, 1.0005])
@pytest.mark.parametrize("sigma", [1e-3, 1, 1e5])
def test_a_round_gaussian_is_noncentral_chi_square(miss, sigma):
    found = disc_probability(Gaussian(0.6 * miss, 0.8 * miss, sigma, sigma), 1.0)
    assert found == pytest.approx(
        stats.ncx2.cdf(sigma**-2, 2, (miss / sigma) ** 2), rel=1e-8, abs=0
    )


def best_over_sizes(miss, aspect_ratio, angle=0.0):
    sigmas = miss * np.geomspace(0.1, 3, 120)
    x, y = miss * math.cos(angle), miss * math.sin(angle)
    found = [disc_probability(Gaussian(x, y, s, s / aspect_ratio), 1.0) for s in sigmas]
    return max(found), sigmas[np.argmax(found)]


@pytest.mark.parametrize("miss", [1.5, 3, 10, 500])
@pytest.mark.parametrize("aspect_ratio", [3, 10, 100])
def test_no_size_or_direction_exceeds_the_maximum(miss, aspect_ratio):
    bound = maximum_probability(np.array([miss]), np.ones(1), aspect_ratio)[0]
    assert 0.8 * bound < best_over_sizes(miss, aspect_ratio)[0] <= bound
    assert best_over_sizes(miss, aspect_ratio, angle=0.3)[0] <= bound


def test_dilution_is_the_sigma_of_the_maximum():
    found = dilution_km(np.array([100.0]), np.ones(1), 3.0)[0] * 3
    assert found == pytest.approx(best_over_sizes(100, 3)[1], rel=0.02)


def test_bodies_that_overlap_have_a_maximum_of_one():
    assert maximum_probability(np.array([0, 0.5, 1]), np.ones(3)).tolist() == [1, 1, 1]
    assert dilution_km(np.zeros(1), np.ones(1), 3.0).tolist() == [0]
