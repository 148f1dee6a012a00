import math

import numpy as np
import pytest

from orbsieve.kernels.trig import atan2, sincos, wrap


@pytest.mark.parametrize("reach", [1e-6, 4.0, 1e3, 1e8])
def test_sincos_and_wrap_match_the_library(reach):
    for angle in np.random.default_rng(1).uniform(-reach, reach, 2000).tolist():
        expected = pytest.approx((math.sin(angle), math.cos(angle)), abs=1e-15)
        assert sincos(angle) == expected
        assert abs(wrap(angle)) <= math.pi + 1e-7
        assert (math.sin(wrap(angle)), math.cos(wrap(angle))) == expected


def test_atan2_matches_the_library_in_every_octant_and_on_the_axes():
    rng = np.random.default_rng(2)
    points = (rng.normal(size=(4000, 2)) * 10 ** rng.uniform(-2, 2, (4000, 2))).tolist()
    points += [(y, x) for y in (-1.0, 0.0, 1.0) for x in (-1.0, 0.0, 1.0)]
    for y, x in points:
        assert atan2(y, x) == pytest.approx(math.atan2(y, x), abs=1e-15)


def test_nan_stays_nan():
    assert np.isnan([*sincos(math.nan), atan2(math.nan, 1.0), atan2(1.0, math.nan)]).all()
