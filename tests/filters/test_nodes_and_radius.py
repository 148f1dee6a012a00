import numpy as np
import pytest

from orbsieve.filters.chain.timing import abreast
from orbsieve.filters.nodes import MAX_SPREAD, Planes, Sector, have_nodes, node_sectors
from orbsieve.filters.radius import band
from orbsieve.paths.model import Shape


def direction(inclination, node, theta):
    in_equator = np.exp(1j * node) * (np.cos(theta) + 1j * np.sin(theta) * np.cos(inclination))
    return np.stack([in_equator.real, in_equator.imag, np.sin(theta) * np.sin(inclination)], -1)


@pytest.mark.parametrize("seed", range(40))
def test_near_directions_are_in_their_sectors_and_abreast(seed):
    rng = np.random.default_rng(seed)
    i1, i2, delta = rng.uniform(0, [np.pi, np.pi, 2 * np.pi])
    if seed % 4 == 0:
        i2, delta = abs(i1 + rng.normal(0, 0.02)), rng.normal(0, 0.02)
    drift, reach = 0.08, 0.05
    planes = Planes(np.cos(i1), np.sin(i1), np.cos(i2), np.sin(i2), np.cos(delta), np.sin(delta))
    sectors, comb = node_sectors(planes, drift, reach), abreast(planes, drift, 1.0, reach)

    thetas = np.linspace(0, 2 * np.pi, 500)
    for t in (-1, 0.3, 1):
        cosines = direction(i1, 0, thetas) @ direction(i2, delta + drift * t, thetas).T
        near = thetas[np.argwhere(cosines > 1 - reach**2 / 2)].T
        assert near.size
        lead = np.angle(np.exp(1j * (near[0] - near[1] - comb.offset - comb.rate * t)))
        assert np.abs(lead).max() <= comb.width
        if have_nodes(*sectors):
            one, two = (
                np.exp(1j * a) * (s.cos - 1j * s.sin) for a, s in zip(near, sectors, strict=True)
            )
            assert np.abs(one.imag).max() <= sectors[0].spread
            assert np.abs(two.imag).max() <= sectors[1].spread
            assert (one.real * two.real > 0).all()


def test_a_band_holds_the_radius_in_its_sector_and_opposite():
    rng = np.random.default_rng(1)
    for _ in range(500):
        shape = Shape(1.0, *rng.normal(0, 10 ** rng.uniform(-4, -1, 3)), 0.0)
        theta, spread = rng.uniform(0, [2 * np.pi, MAX_SPREAD])
        even, odd, margin = band(shape, Sector(np.cos(theta), np.sin(theta), spread))
        thetas = theta + np.linspace(-1, 1, 101) * np.arcsin(spread)
        for side in (1, -1):
            conic = side * (shape.xi * np.cos(thetas) + shape.eta * np.sin(thetas))
            values = shape.inverse_p + conic + shape.oblate * np.cos(2 * thetas)
            assert np.abs(values - even - side * odd).max() <= margin
