"""The example of Vallado et al., "Revisiting Spacetrack Report #3", and of Vallado's textbook."""

import erfa
import numpy as np
import pytest

from orbsieve.ccsds.times import parse_time_us
from orbsieve.earth.frames import FRAMES, frame_named, from_teme, ric_axes, to_teme
from orbsieve.earth.orientation import earth_orientation, orientation_warning
from orbsieve.support.errors import InputError, OptionError

AT_US = [parse_time_us("2004-04-06T07:51:28.386009")]
TEME = np.array(
    [[5094.1801621, 6127.6446595, 6380.3445327, -4.746131487, 0.785818041, 5.531931288]]
)
ITRF = [-1033.4793830, 7901.2952754, 6380.3565958, -3.225636520, -2.872451450, 5.531924446]
GCRF = [5102.508958, 6123.011401, 6378.136928, -4.743220157, 0.790536497, 5.533755727]
TOD = [5094.5147804, 6127.3664612, 6380.3445328, -4.746088567, 0.786077222, 5.531931288]
J2000_IAU_1976 = [5102.5096, 6123.01152, 6378.1363, -4.7432196, 0.7905366, 5.53375619]

CELESTRAK = "DATE,MJD,X,Y,UT1-UTC,LOD\n" + "".join(
    f"day,{mjd},-0.140682,0.333309,-0.4399619,0\n" for mjd in (53101, 53102)
)
FINALS = "".join(
    f" 4 4 6 {mjd}.00 I -0.140682 0.000050  0.333309 0.000050  I-0.4399619 0.0000050\n"
    for mjd in (53101, 53102)
)


@pytest.fixture(autouse=True)
def give_eop(tmp_path, monkeypatch):
    def give(text):
        (tmp_path / "eop").write_text(text)
        monkeypatch.setenv("ORBSIEVE_EOP", str(tmp_path / "eop"))

    monkeypatch.delenv("ORBSIEVE_EOP", raising=False)
    return give


def errors_m(frame, published):
    return 1e3 * np.linalg.norm((from_teme(frame, AT_US, TEME) - published).reshape(2, 3), axis=1)


@pytest.mark.parametrize(
    ("frame", "published", "within_m"),
    [("GCRF", GCRF, 0.005), ("TOD", TOD, 0.001), ("J2000", J2000_IAU_1976, 0.8)],
)
def test_published_inertial_states(frame, published, within_m):
    assert (errors_m(frame, published) < [within_m, within_m / 500]).all()


def test_mod_is_the_published_j2000_state_precessed():
    precession = erfa.pmat76(2440587.5, (np.ravel(AT_US)[0] / 1e6 + 64.184) / 86400)
    precessed = np.reshape(J2000_IAU_1976, (2, 3)) @ precession.T
    assert errors_m("MOD", precessed.ravel())[0] < 0.002


def test_eme2000_is_gcrf_with_the_frame_bias():
    """IERS Conventions (2010), 5.5.4: the offsets of the pole and of the equinox."""
    xi, eta, alpha = np.radians([-0.016617, -0.0068192, -0.0146]) / 3600
    bias = np.array([[1, alpha, -xi], [-alpha, 1, -eta], [xi, eta, 1]])
    assert errors_m("EME2000", (np.reshape(GCRF, (2, 3)) @ bias.T).ravel())[0] < 0.005


@pytest.mark.parametrize("text", [CELESTRAK, FINALS + " 4 4 8 53103.00\n"])
def test_published_itrf_state(give_eop, text):
    give_eop(text)
    assert (errors_m("ITRF", ITRF) < [0.02, 1e-4]).all()
    assert orientation_warning() is None


def test_itrf_without_measured_values_is_off_by_what_the_warning_says():
    assert errors_m("ITRF", ITRF)[0] == pytest.approx(0.44 * 7.292e-5 * 7968e3, abs=20)
    assert "ORBSIEVE_EOP" in orientation_warning()


def test_ut1_is_not_smeared_over_a_leap_second(give_eop):
    give_eop("MJD,X,Y,UT1-UTC\n57753,0,0,-0.41\n57754,0,0,0.59\n")
    noon_us = np.array([parse_time_us("2016-12-31T12:00:00")])
    assert earth_orientation(noon_us).ut1_minus_utc_s == pytest.approx(-0.41)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CELESTRAK.replace("531", "541"), "covers 2007"),
        (CELESTRAK + "a,b,c\n", "line 4"),
        ("", "no Earth"),
    ],
)
def test_orientation_files_that_will_not_do(give_eop, text, cause):
    give_eop(text)
    with pytest.raises(InputError, match=cause):
        to_teme("ITRF", AT_US, TEME)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("frame", FRAMES)
def test_there_and_back_in_any_year(frame):
    times_us = np.random.default_rng(0).integers(-4e14, 7e15, 20)
    states = TEME.repeat(20, axis=0)
    assert abs(to_teme(frame, times_us, from_teme(frame, times_us, states)) - states).max() < 1e-8


def test_names():
    names = ["j2000", "ICRF3", "ITRF-97", "ITRF2020", "B1950"]
    assert list(map(frame_named, names)) == ["EME2000", "GCRF", "ITRF", "ITRF", None]
    with pytest.raises(OptionError, match="'B1950'"):
        to_teme("B1950", AT_US, TEME)


def test_in_track_is_square_to_the_radius_and_not_along_the_velocity():
    assert ric_axes(np.array([0, 7e3, 0, 0, 1, 7])).tolist() == [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
