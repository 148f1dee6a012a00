"""`pc` from covariances given every so often, against `pc` from the exact covariance."""

from functools import cache

import numpy as np
import polars as pl
import pytest
from risk.formations import fly, perigee_state, tabulated
from risk.screened import TCA

from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.earth.frames import ric_axes
from orbsieve.risk.assess import with_probabilities
from orbsieve.risk.probability import collision_probability
from orbsieve.risk.uncertainty.models import uncertainty_model
from orbsieve.support.times import to_us

ORBITS = {"low": (6900, 0.002, 1.7), "transfer": (6650, 0.73, 0.4), "geo": (42_160, 0.0002, 0.001)}
DURATION_S, COUNT, OTHER_KM = 43_200, 200, 0.01
each_orbit = pytest.mark.parametrize("orbit", ORBITS)


@cache
def flight(orbit, noise):
    sigmas = np.array([0.01, 0.05, 0.01, 2e-5, 1e-5, 1e-5])
    return fly(perigee_state(*ORBITS[orbit]), np.diag(sigmas**2), DURATION_S, noise)


def ratios(orbit, step_s, noise=0.0, size=6):
    """To the exact `pc`, and the flags, for crossings at random times within three sigmas."""
    rng = np.random.default_rng(step_s)
    times_s = rng.integers(0, DURATION_S, COUNT)
    states, exact = flight(orbit, noise)(times_s)
    errors = np.matvec(np.linalg.cholesky(exact[:, :3, :3]), rng.normal(size=(COUNT, 3))) * 1.5
    radial, in_track, cross_track = ric_axes(states).swapaxes(0, 1)
    angle, speed = rng.uniform(0.5, 3, (COUNT, 1)), np.vecdot(states[:, 3:], in_track)[:, None]
    velocity = speed * (np.cos(angle) * in_track + np.sin(angle) * cross_track + 0.01 * radial)
    others = np.c_[states[:, :3] + errors, velocity]
    expected = collision_probability(states, exact, others, np.eye(3) * OTHER_KM**2, 10, max_3d=0)

    ephemeris = tabulated(1, flight(orbit, noise), DURATION_S, 600, step_s, size)
    catalog = Catalog(pl.DataFrame([{"id": 2, "epoch": TCA}], ELEMENTS), (ephemeris,))
    tca = pl.Series(to_us(TCA) + times_s * 10**6).cast(pl.Datetime("us", "UTC"))
    events = pl.DataFrame({"tca": tca, "miss_km": np.linalg.norm(errors, axis=1)})
    events = events.with_columns(index_1=1, index_2=0, hbr_m=10.0, speed_km_s=1.0)
    model = uncertainty_model([OTHER_KM] * 3)
    found = with_probabilities(events, np.stack([states, others], axis=1), catalog, model)
    assert found.filter("covariance_coarse")["pc_doubtful"].all()
    return found["pc"].to_numpy() / expected.pc, found["covariance_coarse"].to_numpy()


@each_orbit
@pytest.mark.parametrize("step_s", [600, 3600, 21_600])
def test_propagated_covariances_are_recovered(orbit, step_s):
    ratio, coarse = ratios(orbit, step_s)
    np.testing.assert_allclose(ratio, 1, rtol=0.005)
    assert not coarse.any()


@each_orbit
def test_process_noise_hardly_matters_over_ten_minutes(orbit):
    ratio, coarse = ratios(orbit, 600, noise=1e-14)
    np.testing.assert_allclose(ratio, 1, rtol=0.05)
    assert not coarse.any()


@each_orbit
@pytest.mark.parametrize("step_s", [600, 3600, 21_600])
@pytest.mark.parametrize("options", [{"noise": 1e-12}, {"size": 3}])
def test_pc_is_within_a_factor_of_two_or_flagged(orbit, step_s, options):
    ratio, coarse = ratios(orbit, step_s, **options)
    assert (np.abs(np.log2(ratio[~coarse])) < 1).all()
