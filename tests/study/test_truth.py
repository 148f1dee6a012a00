import numpy as np
import pytest
from orbits import EPOCH, catalog_of

from orbsieve.study.sample import overlapping_pairs, row_blocks
from orbsieve.study.tally import Histogram, Score
from orbsieve.study.truth import Polar, Truth, argument_of_latitude, plane_axes, plane_samples
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories

COUNT, DAYS = 10, 2.0


def test_ranges_at_the_nodes_against_brute_force():
    """The paths are SGP4's, of which the brute force takes every second."""
    rng = np.random.default_rng(5)
    perigee_km = rng.uniform(400, 900, COUNT)
    apogee_km = perigee_km + np.geomspace(1, 1200, COUNT)
    catalog = catalog_of(
        perigee_km, apogee_km, rng.uniform(5, 140, COUNT), rng.uniform(0, 360, (3, COUNT))
    )
    times_s = np.arange(DAYS * 86_400 + 1)
    dense = Trajectories.of(catalog, Window(EPOCH, DAYS)).states(np.arange(COUNT)[:, None], times_s)
    paths = dense[:, ::120]
    truth = Truth(
        np.array([Polar.of(path).envelope_km() for path in paths], np.float32),
        plane_axes(paths[:, plane_samples(times_s[::120])]),
    )
    first, second = np.arange(COUNT), np.roll(np.arange(COUNT), 3)
    ranges_km = truth.node_radii_km(first, second)

    axes, radii_km = plane_axes(dense), np.linalg.norm(dense[..., :3], axis=-1)
    np.testing.assert_allclose(truth.extent_km, [radii_km.min(1), radii_km.max(1)], atol=0.1)
    for pair, both in enumerate(zip(first, second, strict=True)):
        node = np.cross(axes[both[0], ::60, 2], axes[both[1], ::60, 2])
        for side, own in enumerate(both):
            theta = argument_of_latitude(axes[own], dense[own, :, :3])
            # The truth is carried on to the window's ends, at most a revolution's change.
            slack_km = 0.1 + 0.012 * (apogee_km[own] - perigee_km[own]) / 2
            for which, sign in enumerate((1, -1)):
                at_node = np.unwrap(argument_of_latitude(axes[own, ::60], sign * node))
                seen_km = radii_km[own, (theta - at_node.min()) % (2 * np.pi) <= np.ptp(at_node)]
                least_km, greatest_km = ranges_km[pair, side, which]
                outward_km = np.array([seen_km.min() - least_km, greatest_km - seen_km.max()])
                assert (-slack_km / 10 < outward_km).all()
                assert (outward_km < slack_km).all()


def test_the_envelope_reaches_the_ends_of_the_window():
    """A spiral that loses a kilometre each revolution."""
    theta = np.linspace(1, 1 + 7 * np.pi, 200)
    spiral = Polar(theta, 7000 - (theta - 1) / (2 * np.pi), np.full(200, -1 / (2 * np.pi)))
    np.testing.assert_allclose(spiral.envelope_km() - [6996.5, 7000], 0, atol=1e-9)
    assert Polar(*(field[:100] for field in spiral)).envelope_km() is None


def test_blocks_hold_every_overlapping_pair_once():
    extent_km = np.sort(np.random.default_rng(0).uniform(0, 1, (2, 49)), axis=0)
    found = np.hstack([overlapping_pairs(extent_km, rows) for rows in row_blocks(49)])
    low, high = extent_km
    expected = [
        [i, j] for i in range(49) for j in range(i + 1, 49) if max(low[[i, j]]) <= min(high[[i, j]])
    ]
    assert sorted(found.T.tolist()) == expected


def test_rates_are_the_papers():
    """Its counts without buffers, and the rates that it gives for them."""
    summary = Score(30_836_816, 6_452_412 - 439_873, 46_609, 439_873).summary()
    rates = [summary[rate] for rate in ("rho_fp", "rho_fn", "eta")]
    assert rates == pytest.approx([0.00775, 0.07316, 0.80351], abs=1e-5)
    assert Score().summary()["eta"] is None


def test_a_histogram_gives_the_percentiles_of_its_errors():
    errors = np.append(np.random.default_rng(0).normal(0.1, 0.3, 50_000), -75.0)
    summary = Histogram(1e-3).add(errors[:9]).add(errors[9:]).summary(within=0.5)
    assert summary["p99"] == pytest.approx(np.quantile(abs(errors), 0.99), abs=1e-3)
    assert summary["within_0.5"] == pytest.approx(np.mean(abs(errors) <= 0.5), abs=2e-3)
    assert summary["max"] == 75
