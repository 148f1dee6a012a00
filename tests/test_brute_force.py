"""Completeness, shown with no outside data and with none of orbsieve's code.

The population is drawn here and handed over as text. The answer comes from the `sgp4` package, with
no orbit filter: every object is propagated on a grid, and every pair that could come within the
threshold before the next step has its distance minimised.
"""

import math
from collections import defaultdict
from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.spatial import KDTree
from sgp4.api import WGS72, Satrec, SatrecArray
from sgp4.exporter import export_tle

import orbsieve

START, START_JD, SGP4_ZERO_JD = datetime(2026, 1, 1, tzinfo=UTC), 2461041.5, 2433281.5
DAYS, THRESHOLD_KM = 2, 10.0
JUDGED_S = (22 * 3600, 26 * 3600)  # across the seam between the two days
STEP_S = 20.0
FASTEST_KM_S = 2 * 11.2  # head on, at the speed of escape
BEND_KM = 2 * 0.0099 * (STEP_S / 2) ** 2 / 2  # off a straight line in half a step, at 1 g each
TOLERANCE_KM, TOLERANCE_S = 0.001, 0.01
SLOW_KM_S = 0.1  # below this a minimum is too flat for its time to mean much

# How many, and the ranges of perigee (km), of apogee above it (km) and of inclination (degrees).
FAMILIES = [
    (1000, (548, 552), (0, 3), (53.0, 53.01)),  # one shell of a constellation
    (900, (500, 600), (0, 60), (96, 99)),
    (500, (350, 800), (0, 600), (0, 175)),
    (200, (300, 600), (2_000, 40_000), (0, 110)),  # through the others, and into deep space
    (100, (500, 600), (39_000, 39_900), (62, 65)),  # in half-day resonance
    (300, (35_780, 35_790), (0, 10), (0, 0.03)),  # in one-day resonance, and slow
]


def population(seed):
    rng, sets = np.random.default_rng(seed), []
    for count, *ranges in FAMILIES:
        for _ in range(count):
            perigee_km, rise_km, inclination_deg = (rng.uniform(*ends) for ends in ranges)
            axis_km = 6378.135 + perigee_km + rise_km / 2
            node, perigee, anomaly = rng.uniform(0, math.tau, 3)
            if perigee_km > 30_000:  # crowded into a quarter of the belt
                anomaly = (rng.uniform(0, 1.5) - node - perigee) % math.tau
            epoch = START_JD - SGP4_ZERO_JD - (perigee_km < 30_000) * rng.uniform(0, 2)
            shape = (rise_km / 2 / axis_km, perigee, math.radians(inclination_deg), anomaly)
            motion_rad_min = 60 * math.sqrt(398_600.8 / axis_km**3)
            drag = (10 ** rng.uniform(-5, -3), 0, 0)
            body = Satrec()
            body.sgp4init(WGS72, "i", len(sets) + 1, epoch, *drag, *shape, motion_rad_min, node)
            sets.append(export_tle(body))
    return sets


def distance_km(time_s, one, other):
    return math.dist(*(body.sgp4(START_JD, time_s / 86_400)[1] for body in (one, other)))


def close_steps(bodies):
    """Each pair and step around which the pair may be within the threshold."""
    times_s = np.arange(JUDGED_S[0], JUDGED_S[1] + STEP_S, STEP_S)
    errors, *states = SatrecArray(bodies).sgp4(np.full_like(times_s, START_JD), times_s / 86_400)
    assert not errors.any()
    for time_s, r, v in zip(times_s, *(each.swapaxes(0, 1) for each in states), strict=True):
        pairs = KDTree(r).query_pairs(
            THRESHOLD_KM + FASTEST_KM_S * STEP_S / 2, output_type="ndarray"
        )
        apart, drift = (x[pairs[:, 1]] - x[pairs[:, 0]] for x in (r, v))
        lag_s = (-(apart * drift).sum(1) / (drift * drift).sum(1)).clip(-STEP_S / 2, STEP_S / 2)
        least_km = np.linalg.norm(apart + drift * lag_s[:, None], axis=1)
        yield from ((*pair, time_s) for pair in pairs[least_km < THRESHOLD_KM + BEND_KM].tolist())


def brute_force(sets):
    """By pair of ids, the time and size of the least distance around each close step."""
    bodies, found = [Satrec.twoline2rv(*lines) for lines in sets], defaultdict(list)
    for first, second, time_s in close_steps(bodies):
        least = minimize_scalar(
            lambda lag_s, at_s, *pair: distance_km(at_s + lag_s, *pair) ** 2,
            bounds=(-STEP_S / 2, STEP_S / 2),
            args=(time_s, bodies[first], bodies[second]),
        )
        found[first + 1, second + 1].append((time_s + least.x, math.sqrt(least.fun)))
    return found


@pytest.fixture(scope="module")
def answers():
    sets = population(seed=0)
    text = "".join(f"{one}\n{two}\n" for one, two in sets)
    events = defaultdict(list)
    for row in orbsieve.screen(text, START, DAYS, THRESHOLD_KM).events.iter_rows(named=True):
        times_s = {key: (row[key] - START).total_seconds() for key in ("entry", "tca", "exit")}
        events[tuple(sorted((row["id_1"], row["id_2"])))].append(row | times_s)
    return events, brute_force(sets)


def test_every_approach_is_in_exactly_one_event(answers):
    events, truth = answers
    approaches = [
        (pair, time_s, miss_km)
        for pair, minima in truth.items()
        for time_s, miss_km in minima
        if miss_km < THRESHOLD_KM - TOLERANCE_KM
    ]
    assert len({pair for pair, _, _ in approaches}) > 300
    for pair, time_s, miss_km in approaches:
        around = [event for event in events[pair] if event["entry"] <= time_s <= event["exit"]]
        assert len(around) == 1, (pair, time_s, miss_km)
        assert around[0]["miss_km"] <= miss_km + TOLERANCE_KM


def test_every_event_is_a_true_minimum(answers):
    events, truth = answers
    judged = [
        (pair, event)
        for pair, rows in events.items()
        for event in rows
        if JUDGED_S[0] <= event["tca"] <= JUDGED_S[1]
    ]
    assert {event["kind"] for _, event in judged} == {"pass", "slow"}
    for pair, event in judged:
        near = [least for least in truth[pair] if abs(least[0] - event["tca"]) <= STEP_S]
        time_s, miss_km = min(near, key=lambda least: least[1])
        assert event["miss_km"] == pytest.approx(miss_km, abs=TOLERANCE_KM)
        assert event["speed_km_s"] < SLOW_KM_S or abs(event["tca"] - time_s) < TOLERANCE_S
