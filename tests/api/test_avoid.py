"""`avoid` against a catalogue."""

import warnings
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
import scene
from avoidance_scenes import (
    COVARIANCES,
    FLIGHT,
    MEETING,
    PLAN,
    SPAN_S,
    START,
    THREAT,
    THREAT_S,
    after,
    at,
    catalog,
    crossing,
    dv_km_s,
    ephemeris,
    in_the_way,
    message,
    probability,
    seconds,
    segment,
)

import orbsieve
from orbsieve.api.avoidance.plan import planned_path
from orbsieve.operations.avoidance.burns import Burn
from orbsieve.operations.avoidance.flight import flown
from orbsieve.risk.uncertainty.models import uncertainty_model
from orbsieve.support.times import Window, to_us

WINDOW = {"start": START, "days": 0.5, "hbr_m": 20}
FAR = ephemeris(9, "FAR", np.array([7500.0, 0, 0, 0, 7.3, 0]), 0)


def avoid(*others, plan=PLAN, **options):
    return orbsieve.avoid(catalog(plan, *others), 1, **WINDOW | options)


def first(result):
    return result.burns.row(0, named=True)


def pc_at(row, share, other=THREAT, time_s=THREAT_S):
    burn_s = seconds(row["burn_time"])
    moved = after(FLIGHT(burn_s), burn_s, time_s, share * dv_km_s(row), row["duration_s"])
    state = orbsieve.states(catalog(other), other.id, at(time_s), frame="TEME").reshape(6)
    covariance = other.segments[0].covariances[0].matrix[:3, :3]
    return probability([moved, state], [COVARIANCES[0], covariance], 0.02)


@pytest.fixture(scope="module")
def alone():
    return avoid(THREAT)


@pytest.fixture(scope="module")
def lurker(alone):
    return in_the_way(first(alone))


@pytest.fixture(scope="module")
def crowded(lurker):
    return avoid(THREAT, lurker)


def test_each_offer_is_clear_when_it_falls_short_or_overshoots(alone):
    assert alone.burns["choice"].to_list() == ["least", "other direction", "latest"]
    assert not alone.summary["study"]
    least, other, latest = alone.burns.rows(named=True)
    assert least["dv_in_track_m_s"] * other["dv_in_track_m_s"] < 0
    assert least["dv_m_s"] <= other["dv_m_s"] < latest["dv_m_s"]
    assert THREAT_S - 3000 < seconds(latest["burn_time"]) < THREAT_S
    for row in (least, other, latest):
        pcs = [pc_at(row, share) for share in (0.9, 1, 1.1)]
        assert 0.5e-6 < max(pcs) <= 1e-6
        assert (row["pc_after"], row["pc_worst"]) == pytest.approx((pcs[1], max(pcs)), rel=0.02)


def test_the_cheapest_burn_is_rejected_if_it_leads_into_another_object(alone, lurker, crowded):
    rejected = crowded.rejected.row(0, named=True)
    assert rejected["dv_m_s"] == pytest.approx(first(alone)["dv_m_s"], rel=1e-3)
    assert "LURKER" in rejected["note"]
    assert rejected["pc_after"] > 1e-3
    assert crowded.events.filter(choice="rejected 1", id_2=3)["best_pc"].item() > 1e-3
    assert crowded.burns["status"].unique().to_list() == ["burn"]
    for row in crowded.burns.rows(named=True):
        for share in (0.9, 0.95, 1, 1.05, 1.1):
            assert max(pc_at(row, share), pc_at(row, share, lurker, 39_000)) <= 1e-6


def test_an_object_between_the_shares_that_are_always_screened_is_seen(alone):
    cheap = avoid(THREAT, burn_error=0.4)
    lurker = in_the_way(first(cheap), 1.2)
    assert max(pc_at(first(cheap), share, lurker, 39_000) for share in (0.6, 1, 1.4)) < 1e-6
    result = avoid(THREAT, lurker, burn_error=0.4)
    assert "120% of it" in result.rejected["note"][0]
    assert max(pc_at(first(result), s, lurker, 39_000) for s in np.linspace(0.6, 1.4, 9)) < 1e-6


def test_a_burn_never_leads_to_an_object_without_a_covariance():
    options = {"hbr_m": 1, "target_pc": 1e-5}
    lurker = in_the_way(first(avoid(THREAT, **options)), sigmas_km=None)
    result = avoid(THREAT, lurker, **options)
    assert "LURKER" in result.rejected["note"][0]
    assert result.burns["status"][0] == "burn"
    unknown = result.events.filter(id_2=3).join(result.burns, "choice", "semi")
    assert (unknown["pc_max"] <= 1e-5).all()


@pytest.mark.parametrize("name", ["burn.oem", "burn.xml", "burn.itc"])
def test_the_written_ephemeris_gives_the_promised_events(crowded, lurker, tmp_path, name):
    for choice in crowded.burns["choice"]:
        path = crowded.write_ephemeris(tmp_path / name, choice)
        found = orbsieve.screen([catalog(THREAT, lurker), path], primaries=1, **WINDOW).events
        promised = crowded.events.filter(pl.col("miss_km") <= 5, choice=choice)
        assert found["id_2"].to_list() == promised["id_2"].to_list()
        assert found["miss_km"].to_numpy() == pytest.approx(promised["miss_km"], abs=1e-4)
        assert found["pc"].to_numpy() == pytest.approx(promised["pc"], rel=0.01, abs=1e-12)
    assert len(crowded.events.filter(choice="least"))


def test_the_map_shows_both_events_where_they_are(alone, crowded, lurker):
    cells = crowded.trade_space()
    row = first(crowded) | {"dv_radial_m_s": 0, "dv_cross_track_m_s": 0}
    for id, other, time_s in ((2, THREAT, THREAT_S), (3, lurker, 39_000)):
        hot = cells.filter(pl.col("pc") > 1e-7, id_2=id)
        for cell in hot.sample(3, seed=1).rows(named=True):
            burn = row | {"burn_time": cell["burn_time"], "dv_in_track_m_s": cell["dv_m_s"]}
            worst = max(pc_at(burn, share, other, time_s) for share in np.linspace(0.9, 1.1, 5))
            assert worst == pytest.approx(cell["pc"], rel=0.5)
    assert 3 not in alone.trade_space()["id_2"]


def test_several_events_are_cleared_together():
    second = ephemeris(4, "SECOND", crossing(FLIGHT(24_000), 3.0, -0.01, 0.0), 24_000)
    row = first(avoid(THREAT, second, direction="free"))
    for share in (0.9, 1.1):
        assert max(pc_at(row, share), pc_at(row, share, second, 24_000)) <= 1e-6


def test_a_finite_burn_and_its_return(tmp_path):
    result = avoid(THREAT, acceleration_m_s2=1e-5, return_burn=True)
    row = first(result)
    assert row["duration_s"] == pytest.approx(row["dv_m_s"] / 1e-5, abs=1)
    assert pc_at(row, 0.9) == pytest.approx(row["pc_worst"], rel=0.02)
    assert seconds(row["return_time"]) > THREAT_S
    times_s = np.linspace(seconds(row["return_time"]) + row["duration_s"], SPAN_S, 30)
    path = result.write_ephemeris(tmp_path / "burn.oem")
    states = orbsieve.states(path, 1, list(map(at, times_s)), frame="TEME").reshape(-1, 6)
    apart_km = np.linalg.norm(states[:, :3] - FLIGHT(times_s)[:3].T, axis=1)
    assert apart_km.min() > 0.5
    assert np.ptp(apart_km) < 0.02  # on the old orbit, a steady way along it
    assert "undone" in first(avoid(THREAT, return_burn=True, days=(THREAT_S + 30) / 86400))["note"]


def test_a_cdm_takes_the_place_of_the_catalogues_account(tmp_path):
    stale = ephemeris(2, "THREAT", crossing(MEETING[0], radial_km=-0.03), THREAT_S)
    safe = MEETING[0], crossing(MEETING[0], radial_km=2.0)
    (tmp_path / "old.cdm").write_text(message(safe, COVARIANCES, made_s=0))
    (tmp_path / "new.cdm").write_text(
        message(MEETING[::-1], COVARIANCES[::-1], made_s=5000, ids=(2, 1))
    )
    assert first(avoid(stale, cdms=tmp_path / "old.cdm"))["status"] == "not needed"
    result = orbsieve.avoid([catalog(PLAN, stale), tmp_path], 1, **WINDOW)
    row = first(result)
    assert seconds(row["burn_time"]) >= 5000
    assert pc_at(row, 0.9) == pytest.approx(row["pc_worst"], rel=0.02)
    assert result.events.filter(choice="none")["cdm"].item().endswith("new.cdm")


def test_a_cdm_that_is_not_judged_is_named(tmp_path):
    elsewhere = FLIGHT(100), crossing(FLIGHT(100))
    (tmp_path / "a.cdm").write_text(message(MEETING, COVARIANCES, tca_s=2 * SPAN_S))
    (tmp_path / "b.cdm").write_text(message(elsewhere, COVARIANCES, ids=(7, 8)))
    (tmp_path / "c.cdm").write_text(message(MEETING, COVARIANCES)[:300])
    row = first(avoid(FAR, cdms=tmp_path))
    assert row["status"] == "not read"
    assert all(f"{name}.cdm" in row["note"] for name in "abc")


PARTNER = ephemeris(5, "PARTNER", crossing(FLIGHT(9000), 1e-5, 0.0, 0.03), 9000)
BARE = ephemeris(2, "THREAT", MEETING[1], THREAT_S, None)


@pytest.mark.parametrize(
    ("others", "options", "status", "words"),
    [
        ([FAR], {}, "not needed", ""),
        ([THREAT], {"max_dv_m_s": 0.001}, "beyond limits", "no burn of up to 0.001 m/s"),
        ([THREAT], {"earliest": at(THREAT_S)}, "too late", "2 THREAT"),
        ([THREAT], {"lead_orbits": 20}, "too late", "before the window's start"),
        ([BARE], {}, "no covariance", "--uncertainty"),
        ([THREAT, PARTNER], {}, "slow encounter", "5 PARTNER"),
    ],
)
def test_a_plain_answer_has_no_burn(others, options, status, words, tmp_path):
    with warnings.catch_warnings(record=True, action="always") as said:
        result = avoid(*others, **options)
    assert result.burns.select("status", "dv_m_s").rows() == [(status, None)]
    assert words in (first(result)["note"] or "")
    assert bool(said) == (status != "not needed")
    with pytest.raises(orbsieve.OptionError, match="no burn is offered"):
        result.write_ephemeris(tmp_path / "burn.oem")
    result.write_report(tmp_path / "plan.html")


def test_an_event_far_outside_any_usual_volume_counts(tmp_path):
    """The other object is due nine seconds late, give or take ten."""
    met = crossing(FLIGHT(39_000), -1.2, 0.0, 0.0)
    late = ephemeris(3, "VAGUE", met, 39_009, (0.1, 75.0, 0.1))
    result = avoid(late)
    assert first(result)["miss_before_km"] > 40
    path = result.write_ephemeris(tmp_path / "burn.oem")
    wide = orbsieve.screen([catalog(late), path], threshold_km=1000, **WINDOW).events
    assert wide["pc_total"].max() == pytest.approx(first(result)["pc_after"], rel=0.05)
    assert wide["pc_total"].max() <= 1e-6


def test_an_object_too_uncertain_to_judge_is_not_cleared_in_silence():
    lost = ephemeris(3, "LOST", MEETING[1], THREAT_S, (20.0, 900.0, 5.0))
    with pytest.warns(orbsieve.OrbsieveWarning, match="not cleared.*3 LOST"):
        result = avoid(lost, FAR)
    assert [row["id"] for row in result.summary["unjudged"]] == [3]
    assert "3 LOST" in first(result)["note"]
    vague = ephemeris(1, "OURSAT", FLIGHT(0), 0, (20.0, 900.0, 5.0))
    assert first(avoid(THREAT, plan=vague))["status"] == "too uncertain"


def test_without_any_covariance_the_maximum_decides():
    plan = ephemeris(1, "OURSAT", FLIGHT(0), 0, None)
    wide = ephemeris(2, "WIDE", crossing(MEETING[0], radial_km=15.0), THREAT_S, None)
    assert first(avoid(wide, plan=plan))["status"] == "no covariance"
    clear = first(avoid(wide, plan=plan, target_pc=1e-5))
    assert clear["status"] == "not needed"
    assert "pc_max stands in" in clear["note"]


def test_the_map_misses_no_event_that_a_screening_of_a_burn_finds():
    """In a crowd of element sets, for burns that nobody proposed."""
    options = {"start": scene.START, "days": 1, "uncertainty": "socrates", "hbr_m": 20}
    crowd = scene.scene().take(np.arange(5, scene.COUNT))
    worst = orbsieve.screen(crowd, sort="probability", top=1, **options).events.row(0, named=True)
    cells = orbsieve.avoid(
        crowd, worst["id_1"], burn_error=0, target_pc=1e-8, **options
    ).trade_space()
    model = uncertainty_model("socrates")
    plan = planned_path(crowd.select(worst["id_1"]), Window(scene.START, 1), model).path
    for cell in cells.sample(8, seed=2).rows(named=True):
        burn = Burn(to_us(cell["burn_time"]), (0.0, cell["dv_m_s"] / 1000, 0.0))
        sources = [crowd, catalog(flown(plan, burn))]
        found = orbsieve.screen(sources, primaries=worst["id_1"], **options).events["pc_total"]
        true = max(found.max() or 0, 1e-11)
        assert abs(np.log10(cell["pc"] / true)) < 0.3


def test_a_partner_can_be_excluded():
    result = avoid(THREAT, PARTNER, exclude=5)
    assert (first(result)["status"], result.summary["settings"]["excluded"]) == ("burn", [5])


def test_an_event_that_comes_too_soon_is_never_called_cleared():
    soon = ephemeris(4, "SOON", crossing(FLIGHT(3000)), 3000)
    with pytest.warns(orbsieve.OrbsieveWarning, match="partial.*4 SOON"):
        result = avoid(THREAT, soon, earliest=at(4000))
    assert result.burns["status"].unique().to_list() == ["partial"]
    assert "4 SOON" in first(result)["note"]


def test_a_plan_that_ends_early_says_so():
    short = replace(
        PLAN, segments=(segment(FLIGHT, 0, 6000, None), segment(FLIGHT, 18_000, SPAN_S, None))
    )
    row = first(avoid(THREAT, plan=short))
    assert row["status"] == "not needed"
    assert "only from 2026-03-01T00:00Z to 2026-03-01T01:40Z" in row["note"]


def test_every_output_says_that_a_study_is_one(tmp_path):
    with pytest.warns(orbsieve.OrbsieveWarning, match="no basis for a manoeuvre"):
        result = avoid(BARE, uncertainty="socrates")
    result.write(tmp_path / "burns.csv")
    result.write_summary(tmp_path / "summary.json")
    result.write_report(tmp_path / "plan.html")
    for name in ("burn.oem", "burn.xml", "burn.itc"):
        result.write_ephemeris(tmp_path / name)
    for path in tmp_path.iterdir():
        assert "no basis for a manoeuvre" in path.read_text().replace("-", " "), path.name
    assert "no basis for a manoeuvre" in result.plot().get_title()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"target_pc": 0}, "target probability"),
        ({"burn_error": 10}, "share"),
        ({"direction": "up"}, "direction"),
        ({"lead_orbits": 1, "earliest": START}, "not both"),
        ({"earliest": at(9), "latest": at(1)}, "after the latest"),
        ({"object": 2}, "CDMs alone"),
        ({"primary": [1, 2]}, "names 2 objects"),
        ({"primary": None}, "needs a primary"),
        ({"start": "2027-01-01"}, "no states in the window"),
        ({"exclude": 2}, "no object but the primary"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(orbsieve.OptionError, match=words):
        orbsieve.avoid(catalog(PLAN, THREAT), **{"primary": 1} | WINDOW | options)
