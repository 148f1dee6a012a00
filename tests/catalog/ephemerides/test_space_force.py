import gzip

import numpy as np
import pytest
from catalog_samples import THREE_LE
from ephemeris_files import START_US, itc, nasa, read_ephemerides, sgp4_states, utc

import orbsieve
from orbsieve.catalog.ephemerides.label import file_label
from orbsieve.earth.frames import from_teme, from_teme_matrices, transform
from orbsieve.support.errors import InputError

TIMES_S = np.arange(0, 601.0, 60) + 0.25
TIMES_US = START_US + (TIMES_S * 1e6).astype(np.int64)
TEME = sgp4_states(TIMES_S)
STATES = from_teme("EME2000", TIMES_US, TEME)
ROOT = np.tril(np.arange(1.0, 37).reshape(6, 6)) * 1e-3
MATRICES = ROOT @ ROOT.T * np.arange(1, 12)[:, None, None]
ITC = itc(TIMES_S, STATES, MATRICES)
NAME = "in/MEME_25544_ISS_(ZARYA)_1060000_Operational_nomnvr_UNCLASSIFIED.txt"


def read(text, source=NAME):
    (plan,) = read_ephemerides(text, source)
    return plan


@pytest.mark.parametrize("text", [ITC, nasa(TIMES_S, STATES), utc(TIMES_S, STATES)], ids=range(3))
def test_states_and_the_object_of_the_file_name(text):
    plan = read(text)
    assert (plan.id, plan.name, plan.warnings) == (25544, "ISS_(ZARYA)", [])
    assert plan.segments[0].times_us.tolist() == TIMES_US.tolist()
    np.testing.assert_allclose(plan.segments[0].states_teme, TEME, rtol=0, atol=1e-8)
    assert plan.has_covariance == (text is ITC)
    assert (read(text, "plan.txt").id, read(text, "plan.txt").name) == (-1, "plan.txt")


@pytest.mark.parametrize(
    ("name", "label"),
    [
        (
            "MEME_799500234_Sat1_1651200_special_separation_unclassified.txt",
            (799500234, "Sat1", ""),
        ),
        ("a.zip/meme_00900_CAL 1.txt.gz", (900, "CAL 1", "")),
        ("MEME_5.txt", (5, "", "")),
        ("MEME_UCN01_NEW_1651200_special__Unclassified.txt", (-1, "NEW", "UCN01")),
        ("MEME_00000_NEW_1651200_special__Unclassified.txt", (-1, "NEW", "")),
        ("MEME_25544_ISS/plan_2025.txt", (-1, "", "")),
    ],
)
def test_file_names(name, label):
    assert file_label(name) == label


def test_a_file_name_can_give_another_frame():
    plan = read(nasa(TIMES_S, TEME), "TEME_7_A_1060000_Special__UNCLASSIFIED.txt")
    np.testing.assert_allclose(plan.segments[0].states_teme, TEME, rtol=0, atol=1e-8)


@pytest.mark.parametrize("frame", ["UVW", "RTN", "RSW", "EME2000", "J2000", "MEME2000"])
def test_the_frames_of_covariances(frame):
    inertial = frame.endswith("2000")
    given = transform(from_teme_matrices("EME2000", TIMES_US), MATRICES) if inertial else MATRICES
    covariances = read(itc(TIMES_S, STATES, given, frame)).segments[0].covariances
    assert {covariance.axes for covariance in covariances} == {"TEME" if inertial else "RIC"}
    np.testing.assert_allclose([covariance.matrix for covariance in covariances], MATRICES)


def test_covariances_of_zeros_or_in_no_known_frame_are_not_used():
    assert not read(itc(TIMES_S, STATES, 0 * MATRICES)).has_covariance
    plan = read(itc(TIMES_S, STATES, MATRICES, "BODY"))
    assert not plan.has_covariance
    assert "frame 'BODY'" in plan.warnings[0]


def test_the_header_dates_the_file_and_shows_it_cut_short():
    header = "created:2025-04-15 23:00:00 UTC\nephemeris_stop:2025-04-16 00:20:00 UTC\nsource"
    plan = read(itc(TIMES_S, STATES, MATRICES, header=header))
    assert plan.created_us == START_US - 3600 * 10**6
    assert "cut short" in plan.warnings[0]


def test_element_sets_above_are_not_taken_for_a_header():
    assert len(orbsieve.read_catalog(THREE_LE + nasa(TIMES_S, STATES), strict=True)) == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ITC[:-40], "line 45: 19 numbers follow this state.*cut short"),
        (ITC.replace("2025106000100", "2025106000190"), "line 9: .* is not a time"),
        (ITC.replace("2025106000100", "202510600010"), "line 5: 49 numbers follow"),
        (ITC.replace("2025106000000", "x025106000000"), "line 5: .* does not begin with a time"),
        (ITC.replace("e-06", "e-O6", 1), "line 6: .* is not a number"),
        (ITC + ITC, "line 49: 'one' is not a number"),
        (itc(TIMES_S, STATES, -MATRICES), "line 5: .* negative variance"),
        (nasa(TIMES_S, STATES * 1000), "line 1: .* in km"),
        (utc(TIMES_S, STATES[:, :5]), "line 4: 5 numbers follow"),
    ],
    ids=range(9),
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_real_starlink_file(data):
    folder = data / "formats" / "ephemerides"
    path = next(folder.glob("MEME_*"))
    catalog = orbsieve.read_catalog(path, strict=True)
    ((segment,),) = (plan.segments for plan in catalog.ephemerides)
    assert (catalog[48430].name, segment.warnings) == ("STARLINK-2729", ())
    given = np.array(gzip.decompress(path.read_bytes()).split(b"UVW")[1].split(), float)
    given, times = given.reshape(-1, 28), segment.times_us.astype("datetime64[us]")
    found = orbsieve.states(catalog, 48430, times, frame="EME2000")
    np.testing.assert_allclose(found[:, :3], given[:, 1:4], rtol=0, atol=1e-7)
    triangles = [covariance.matrix[np.tril_indices(6)] for covariance in segment.covariances]
    np.testing.assert_allclose(triangles, given[:, 7:], rtol=1e-15)
    public = orbsieve.states(folder / "sup_48430.txt", 48430, times[:480], frame="EME2000")
    assert np.linalg.norm(public - found[:480], axis=1).max() < 3
