"""The radii and the covariances of a CDM, in the forms that providers give them."""

import re

import numpy as np
import pytest
from risk.cdm_samples import MESSAGE, NO_HBR
from scipy.spatial.transform import Rotation

from orbsieve.ccsds.cdm.read import read_cdms
from orbsieve.risk.messages import assess_messages, hard_body_radius

HEAD, ONE, TWO = re.split("(?m)^(?=OBJECT =)", NO_HBR)
BARE = ONE.partition("CR_R")[0]


def read(*parts):
    [message] = read_cdms("".join(parts), "a.cdm")
    return message


@pytest.mark.parametrize(
    "comment",
    [
        "HBR=20m",
        "HBR 20",
        "HBR = 20 [m] (from the operator)",
        "HBR 20 [m]",
        "HBR [m] = 20",
        "HBR (km): 0.02",
        "HBR_M = 20",
        "= HBR = 20 (m)",
        "Hard-Body Radius (HBR) = 20 meters",
        "Combined hardbody radius = 2.0e1",
    ],
)
def test_a_radius_however_it_is_spelt(comment):
    assert hard_body_radius(read(HEAD, f"COMMENT {comment}\n", ONE, TWO)).metres == 20


@pytest.mark.parametrize("comment", ["HBR 2 times the span", "HBR source = operator", "HBR"])
def test_prose_is_no_radius(comment):
    assert hard_body_radius(read(HEAD, f"COMMENT {comment}\n", ONE, TWO)).source == "default"


@pytest.mark.parametrize("name", ["Operator Hard Body Radius", "OBJECT_RADIUS"])
def test_comments_above_each_object_are_its_own(name):
    first, second = (f"COMMENT {name} = {metres} [m]\nCOMMENT more\n" for metres in (10, 8))
    assert hard_body_radius(read(HEAD, first, ONE, second, TWO)).metres == 18
    assert hard_body_radius(read(HEAD, ONE, first, TWO, second)).metres == 18


def test_a_payload_is_no_debris_whatever_its_name():
    payload = ONE.replace("=SAT 1", "DEBRIS CATCHER\nOBJECT_TYPE = PAYLOAD")
    assert hard_body_radius(read(HEAD, payload, TWO)).metres == 10


@pytest.mark.parametrize("frame", ["GCRF", "ITRF"])
def test_principal_axes_give_the_covariance_that_its_terms_give(frame):
    axes, sigmas_m = Rotation.from_rotvec([0.3, -1, 0.5]).as_matrix(), np.array([900, 50, 20])
    matrix = sum(
        sigma**2 * np.outer(axis, axis) for sigma, axis in zip(sigmas_m, axes, strict=True)
    )
    terms = "".join(
        f"C{'XYZ'[row]}_{'XYZ'[column]} = {matrix[row, column]}\n"
        for row, column in zip(*np.tril_indices(3), strict=True)
    )
    principal = f"CSIG3EIGVEC3 = {' '.join(map(str, [*sigmas_m, *axes.ravel()]))}\n"
    expected, found = (
        read(HEAD, TWO, BARE, f"ALT_COV_REF_FRAME = {frame}\n", form).objects[0].covariance_ric
        for form in (terms, principal)
    )
    np.testing.assert_allclose(found, expected, atol=1e-12)
    assert np.trace(found) * 1e6 == pytest.approx(sigmas_m @ sigmas_m)
    assert not found[3:].any()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("CSIG3EIGVEC3 = 3 2 1 1 0 0 0 1 0 0 0 1", "ALT_COV_REF_FRAME is missing"),
        ("CSIG3EIGVEC3 = 3 2 1", "three sigmas in metres, and three vectors"),
        ("CSIG3EIGVEC3 = 1 2 3 4 5 6 7 8 9 10 11 12", "not unit vectors"),
        ("CSIG3EIGVEC3 = 3 x", "'x' is not a number"),
    ],
)
def test_bad_principal_axes_are_refused(lines, cause):
    assert cause in str(read(HEAD, BARE, lines + "\n", TWO))


def test_control_characters_do_not_reach_the_table():
    table = assess_messages([read(MESSAGE.replace("SAT 1", "SAT\x1b[2J\x07 1"))])
    assert table["name_1"][0].isprintable()


@pytest.mark.parametrize(("stated", "noted"), [(0.5, True), (3e-3, False)])
def test_a_much_higher_stated_probability_is_noted(stated, noted):
    text = MESSAGE.replace("COMMENT HBR", f"COLLISION_PROBABILITY = {stated}\nCOMMENT HBR")
    assert ("much higher" in (assess_messages([read(text)])["note"][0] or "")) == noted
