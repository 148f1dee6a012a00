"""A burn's effect on a plan, against the whole motion integrated anew."""

from dataclasses import replace

import numpy as np
import pytest
from avoidance_scenes import FLIGHT, OWN_KM, PLAN, SATELLITE, SPAN_S, START, after, fly, segment

from orbsieve.operations.avoidance.burns import Burn
from orbsieve.operations.avoidance.flight import flown, states_on
from orbsieve.operations.avoidance.response import Response
from orbsieve.support.times import to_us
from orbsieve.trajectory.tables.covariance import covariances_teme

DV = np.array([2e-5, 1e-4, -3e-5])


def us(time_s):
    return to_us(START) + np.rint(np.asarray(time_s) * 1e6).astype(np.int64)


def burn(start_s, duration_s=0):
    return Burn(int(us(start_s)), tuple(DV), duration_s * 10**6)


@pytest.mark.parametrize("start_s", [0, 0.25, 600, 601, 3333])
@pytest.mark.parametrize("duration_s", [0, 1, 45, 7000])
def test_the_path_and_the_linear_model(start_s, duration_s):
    planned, times_us = burn(start_s, duration_s), us([12_345.6])
    path, response = flown(PLAN, planned), Response.of(PLAN)
    true = after(FLIGHT(start_s), start_s, 12_345.6, DV, duration_s)
    assert states_on(path, times_us)[0, :3] == pytest.approx(true[:3], abs=3e-4)
    linear = response.displacements(times_us)[0] @ response.changes(planned, times_us)[0]
    assert linear == pytest.approx((true - FLIGHT(12_345.6))[:3], abs=0.01)
    everywhere_us = us(np.linspace(0, SPAN_S, 37))
    assert np.isfinite(covariances_teme(path, np.append(everywhere_us, us(start_s + 0.1)))).all()


def test_the_plan_keeps_its_other_forces_and_its_later_burn():
    """They take it far from a path under J2 alone."""
    drag, raised = np.array([2e-8, -5e-9, 0]), np.array([0, 5e-4, 0])

    def flights(dv):
        first = fly(after(SATELLITE, 0, 1e-9, dv), 0, 12_000, drag)
        return first, fly(after(first(12_000), 0, 1e-9, raised), 12_000, SPAN_S, drag)

    first, second = flights(0 * DV)
    pieces = segment(first, 0, 12_000, OWN_KM), segment(second, 12_000, SPAN_S, OWN_KM)
    plan = replace(PLAN, segments=pieces)
    path, response = flown(plan, burn(0)), Response.of(plan)
    end = states_on(path, us([SPAN_S]))[0]
    assert np.linalg.norm(second(SPAN_S)[:3] - FLIGHT(SPAN_S)[:3]) > 25
    assert end[:3] == pytest.approx(flights(DV)[1](SPAN_S)[:3], abs=2e-3)
    linear = response.displacements(us([SPAN_S])) @ response.changes(burn(0), us([SPAN_S]))[0]
    drift_km = np.linalg.norm(end[:3] - second(SPAN_S)[:3])
    assert np.linalg.norm(linear) == pytest.approx(drift_km, rel=2e-4)
