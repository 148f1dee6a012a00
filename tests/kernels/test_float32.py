import numpy as np

from orbsieve.kernels.float32 import asin_above, atan2, sincos


def test_sincos_keeps_its_promise_in_single_precision():
    angles = np.linspace(-4 * np.pi, 4 * np.pi, 100_001, dtype=np.float32)
    sin, cos = sincos(angles)
    assert sin.dtype == cos.dtype == np.float32
    assert np.abs(cos + 1j * sin - np.exp(1j * angles.astype(float))).max() < 1e-6


def test_atan2_keeps_its_promise():
    for y, x in np.random.default_rng(1).normal(size=(3000, 2)).astype(np.float32):
        assert abs(atan2(y, x) - np.arctan2(float(y), float(x))) < 1e-6
    assert atan2(np.float32(0), np.float32(0)) == 0


def test_asin_above_is_above():
    sines = np.linspace(0, 1, 1001)
    assert (asin_above(sines) >= np.arcsin(sines)).all()
