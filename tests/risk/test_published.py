"""NASA CARA's conjunctions and Alfano's cases of 2009, and the standard's example messages."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from orbsieve.risk.messages import assess_messages, messages_at
from orbsieve.risk.pc2d.maximum import maximum_probability
from orbsieve.risk.pc2d.probability import probability_2d
from orbsieve.risk.pc3d.integral import chance_inside
from orbsieve.risk.pc3d.orbit import ORBITS, set_orbit
from orbsieve.risk.pc3d.probability import probability_3d
from orbsieve.risk.uncertainty.remediation import remediate


def arrays(paths):
    cdms = list(messages_at(paths))
    states = np.array([[body.state_teme for body in cdm.objects] for cdm in cdms])
    covariances = np.array([[body.covariance_ric for body in cdm.objects] for cdm in cdms])
    return states, covariances, np.array([cdm.radius.metres / 1000 for cdm in cdms])


def assessed(paths):
    table = assess_messages(messages_at(sorted(paths)))
    return table.with_columns(case=pl.Series([Path(file).stem for file in table["file"]]))


@pytest.fixture(scope="module")
def nasa(data):
    expected = pl.read_csv(data / "pc/expected.csv")
    table = assessed(data.glob("pc/*.cdm")).join(
        expected, left_on="case", right_on="Conjunction_ID"
    )
    assert len(table) == 27
    return table


@pytest.fixture(scope="module")
def hard(data):
    return assessed(data.glob("pc/hard/*.cdm"))


def test_nasa_2d(nasa):
    np.testing.assert_allclose(nasa["pc"], nasa["Pc2D"], rtol=1e-7)
    np.testing.assert_allclose(nasa["miss_km"] * 1000, nasa["MissDist_m"], rtol=1e-9)


def test_the_closed_form_of_the_maximum_bounds_nasa_s_values(nasa):
    """Before `pc_max` is raised to `pc`, and for any scale of the covariances."""
    states, covariances, radii_km = arrays(nasa["file"])
    aspect_ratio = probability_2d(states, covariances, radii_km).aspect_ratio
    most = maximum_probability(nasa["miss_km"].to_numpy(), radii_km, aspect_ratio)
    assert (nasa["Pc2D"].to_numpy() < most).all()
    scaled = [probability_2d(states, covariances * k, radii_km).pc for k in np.logspace(-4, 4, 81)]
    assert 0.9 < (np.max(scaled, axis=0) / most).max() < 1.02


def test_nasa_flags(nasa):
    off = nasa.filter(~(pl.col("Pc2D") / pl.col("PcSDMC")).is_between(0.5, 2))
    plain = nasa.filter(pl.col("Comment").str.contains("high relative velocity"))
    assert off["pc_doubtful"].to_list() == [True] * 15
    assert plain["pc_doubtful"].to_list() == [False] * 6


def test_nasa_monte_carlo(nasa):
    flagged = nasa.filter("pc_doubtful")
    np.testing.assert_allclose(flagged["pc_3d"], flagged["PcSDMC"], rtol=0.04)
    for shortcut in (True, False):
        found = probability_3d(*arrays(nasa["file"]), shortcut=shortcut)
        np.testing.assert_allclose(found.pc, nasa["PcSDMC"], rtol=0.04)


def test_alfano_linear(data, hard):
    expected = pl.read_csv(data / "pc/hard/alfano_expected.csv").head(11)
    np.testing.assert_allclose(hard["pc"].head(11), expected["PcLinearAlfano100"], rtol=3e-4)


@pytest.mark.parametrize("case", range(1, 12))
def test_alfano_monte_carlo_over_his_span(data, case):
    expected = pl.read_csv(data / "pc/hard/alfano_expected.csv").row(case - 1, named=True)
    states, covariances, radii_km = arrays([data / f"pc/hard/AlfanoTestCase{case:02}.cdm"])
    span_s, orbits = expected["FinalTime_s"], np.zeros(1, ORBITS).view(np.recarray)[0]
    for side in range(2):
        assert set_orbit(orbits, side, states[0, side], remediate(covariances[0, side]), True)
    (entries,) = probability_3d(states, covariances, radii_km, np.array([[-span_s, span_s]])).share
    found = entries + chance_inside(orbits, radii_km[0], -span_s)
    if case == 11:  # a follower that can enter twice, and is counted each time
        assert 1 < found / expected["PcMC1e8"] < 1.35
    else:
        assert found == pytest.approx(expected["PcMC1e8"], rel=0.02)


def test_every_corner_case_has_a_value(hard):
    assert len(hard) == 20
    assert hard["pc"].is_between(0, 1).all()
    assert hard["pc"].null_count() == hard.filter("pc_doubtful")["pc_3d"].null_count() == 0
    assert hard.filter("pc_mended")["case"].to_list() == ["OmitronTestCase_Test07_NonPDCovariance"]


def test_every_example_message_is_read(data):
    table = assessed(data.glob("formats/cdm/*"))
    assert table["pc"].count() == 8
    noted = table.filter(pl.col("note").str.contains("contradict"))
    assert noted["case"].to_list() == ["CDMExample3"]


def test_a_real_message_in_itrf(data):
    """The US Space Force integrates over the square around the disc."""
    row = assessed(data.glob("formats/cdm/ION*")).row(0, named=True)
    assert (row["hbr_m"], row["hbr_source"]) == (10, "exclusion volume")
    assert row["pc"] * 4 / np.pi == pytest.approx(row["pc_stated"], rel=0.01)
