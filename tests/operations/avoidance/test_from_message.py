"""A burn from a CDM alone, checked on a propagation and a quadrature of the tests' own."""

import numpy as np
import polars as pl
import pytest
from avoidance_scenes import (
    COVARIANCES,
    MEETING,
    MU,
    THREAT_S,
    after,
    at,
    crossing,
    dv_km_s,
    fly,
    message,
    probability,
    seconds,
    variances,
)

import orbsieve

TRANSFER = np.array([9000.0, 0, 0, 2.5, 7.0, 2.0])
GEOSTATIONARY = np.array([42164.0, 0, 0, 0, 3.0747, 0])


@pytest.fixture
def avoid(tmp_path):
    def one_row(text=None, **options):
        (tmp_path / "a.cdm").write_text(text or message(MEETING, COVARIANCES))
        return orbsieve.avoid(tmp_path / "a.cdm", **options).burns.row(0, named=True)

    return one_row


def pc_after(row, states=MEETING, covariances=COVARIANCES, share=1.0, radius_km=0.02):
    burn_s = seconds(row["burn_time"])
    before = fly(states[0], THREAT_S, burn_s)(burn_s)
    moved = after(before, burn_s, THREAT_S, share * dv_km_s(row), row["duration_s"])
    return probability([moved, states[1]], covariances, radius_km)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"lead_orbits": 0.5},
        {"lead_orbits": 2.5, "direction": "free"},
        {"lead_orbits": 0.1, "direction": "free"},
        {"target_pc": 1e-9, "latest": at(12_000), "earliest": at(9000)},
        {"acceleration_m_s2": 1e-4},
        {"acceleration_m_s2": 4e-6, "direction": "free"},
    ],
)
def test_the_burn_just_reaches_the_target(avoid, options):
    row, target = avoid(**options), options.get("target_pc", 1e-6)
    assert (row["status"], row["screened"], row["study"]) == ("burn", False, False)
    assert row["pc_before"] == pytest.approx(probability(MEETING, COVARIANCES, 0.02), rel=1e-3)
    assert 0.9 * target < row["pc_after"] <= target
    assert pc_after(row) == pytest.approx(row["pc_after"], rel=0.01)
    assert "unscreened" in row["note"]
    if acceleration := options.get("acceleration_m_s2"):
        assert row["duration_s"] == pytest.approx(row["dv_m_s"] / acceleration, abs=1)
    if "direction" not in options:
        assert row["dv_radial_m_s"] == row["dv_cross_track_m_s"] == 0


@pytest.mark.parametrize("state", [TRANSFER, GEOSTATIONARY], ids=["eccentric", "geostationary"])
def test_other_orbits(avoid, state):
    states = state, crossing(state, 0.3)
    row = avoid(message(states, COVARIANCES, made_s=-90_000), direction="free")
    assert pc_after(row, states) == pytest.approx(1e-6, rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_no_smaller_burn_at_any_time_or_in_any_direction_does(avoid, seed):
    rng = np.random.default_rng(seed)
    states = MEETING[0], crossing(MEETING[0], rng.uniform(0.3, 3.1), *rng.normal(0, 0.02, 2))
    row = avoid(message(states, COVARIANCES, made_s=14_000), direction="free")
    for burn_s in (seconds(row["burn_time"]), *rng.uniform(14_000, THREAT_S, 2)):
        for direction in (
            [0, 1, 0],
            [0, -1, 0],
            dv_km_s(row) / row["dv_m_s"] * 1000 + rng.normal(0, 0.2, 3),
        ):
            dv_m_s = 0.98 * row["dv_m_s"] * np.array(direction) / np.linalg.norm(direction)
            parts = dict(
                zip(["dv_radial_m_s", "dv_in_track_m_s", "dv_cross_track_m_s"], dv_m_s, strict=True)
            )
            assert pc_after(row | parts | {"burn_time": at(burn_s)}, states) > 1e-6


def test_a_burn_error_is_allowed_for(avoid):
    row = avoid(burn_error=0.2)
    assert pc_after(row, share=0.8) == pytest.approx(row["pc_worst"], rel=0.01)
    assert row["pc_after"] < row["pc_worst"] <= 1e-6


def test_the_second_object_can_burn(avoid):
    row = avoid(object=2)
    assert (row["id"], row["other_id"]) == ("2", "1")
    assert pc_after(row, MEETING[::-1], COVARIANCES[::-1]) == pytest.approx(1e-6, rel=0.02)


def test_a_curved_uncertainty_is_cleared_by_the_3d_method(avoid):
    long = variances((0.01, 0.1, 0.01)), variances((0.02, 25.0, 0.02))
    states = MEETING[0], crossing(MEETING[0], 1.0, -0.05, 20.0)
    row = avoid(message(states, long), target_pc=1e-7, lead_orbits=0.5)
    burn_s = seconds(row["burn_time"])
    moved = after(fly(states[0], THREAT_S, burn_s)(burn_s), burn_s, THREAT_S, dv_km_s(row))
    found = orbsieve.collision_probability(
        moved, long[0], states[1], long[1], 20, covariance_frame="ric"
    )
    assert found.pc_doubtful
    assert 0.4e-7 < found.pc_3d <= 1e-7


@pytest.mark.parametrize(
    ("text", "options", "status", "words"),
    [
        (message(MEETING, COVARIANCES), {"target_pc": 0.01, "hbr_m": 5}, "not needed", None),
        (message(MEETING, COVARIANCES), {"max_dv_m_s": 0.01}, "beyond limits", "it takes 0.0"),
        (message(MEETING, COVARIANCES), {"acceleration_m_s2": 1e-8}, "beyond limits", "no burn"),
        (message(MEETING, COVARIANCES), {"latest": at(-5)}, "beyond limits", "no burn time"),
        (message(MEETING, COVARIANCES), {"earliest": at(THREAT_S - 5)}, "too late", "no time"),
        (message(MEETING, COVARIANCES, made_s=THREAT_S + 5), {}, "too late", "no time"),
        (message(MEETING, (None, COVARIANCES[1])), {}, "no covariance", "object 1"),
        (
            message((MEETING[0], crossing(MEETING[0], 1e-4)), COVARIANCES),
            {},
            "slow encounter",
            "slow",
        ),
        (message((MEETING[0], MEETING[0]), COVARIANCES), {}, "slow encounter", "no relative"),
    ],
    ids=lambda value: "" if len(str(value)) > 40 else str(value),
)
def test_a_plain_answer_has_no_burn(avoid, text, options, status, words):
    row = avoid(text, **options)
    assert row["status"] == status
    assert row["burn_time"] is row["dv_m_s"] is row["pc_after"] is None
    assert row["note"] is None if words is None else words in row["note"]


def test_the_earliest_burn_is_the_time_of_the_data(avoid):
    assert 9000 <= seconds(avoid(message(MEETING, COVARIANCES, made_s=9000))["burn_time"]) < 15_000
    undated = avoid(message(MEETING, COVARIANCES, made_s=None))
    assert seconds(undated["burn_time"]) >= THREAT_S - 86_400
    assert "no date" in undated["note"]
    assert "earlier than the message" in avoid(lead_orbits=10)["note"]


def test_an_assumed_covariance_makes_a_study(avoid):
    with pytest.warns(orbsieve.OrbsieveWarning) as said:
        row = avoid(message(MEETING, COVARIANCES).replace("CALCULATED", "DEFAULT"))
    assert row["study"]
    assert "no basis for a manoeuvre" in row["note"]
    assert any("no basis for a manoeuvre" in str(each.message) for each in said)


def test_real_conjunctions(data, tmp_path):
    """Armellin's, from ESA's Collision Avoidance Challenge, against two-body least burns."""
    cases, given = pl.read_csv(data / "avoidance" / "cases.csv"), []
    for number, case in enumerate(cases.to_numpy()):
        states = case[2:8], case[14:20]
        covariances = [case[k + np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])] for k in (8, 20)]
        text = message(states, covariances, made_s=-86_400, hbr_m=1000 * case[1], frame="EME2000")
        (tmp_path / f"{number:03}.cdm").write_text(text)
        given.append((states, covariances, 1.0, case[1]))
    burns = orbsieve.avoid(tmp_path, lead_orbits=2.5, direction="free").burns
    missed = burns.filter(
        ~((burns["dv_m_s"] / cases["least_dv_m_s"] - 1).abs() < 0.03).fill_null(False)
    )
    assert missed["status"].to_list() == ["slow encounter"] * 2
    for number in range(0, len(cases), 12):
        row, (position, velocity) = burns.row(number, named=True), given[number][0][0].reshape(2, 3)
        axis_km = 1 / (2 / np.linalg.norm(position) - velocity @ velocity / MU)
        period_s = 2 * np.pi * np.sqrt(axis_km**3 / MU)
        assert THREAT_S - seconds(row["burn_time"]) == pytest.approx(2.5 * period_s, abs=0.1)
        assert 0.8e-6 < pc_after(row, *given[number]) < 1.01e-6
