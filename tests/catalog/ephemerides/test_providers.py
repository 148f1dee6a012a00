"""Files laid out as their providers lay them out."""

import numpy as np
import pytest
from ephemeris_files import (
    START_US,
    itc,
    read_ephemerides,
    sgp4_states,
    stamp,
    state_lines,
    triangle,
)

from orbsieve.earth.frames import from_teme

TIMES_S = 60.0 * np.arange(8)
STATES = sgp4_states(TIMES_S)
MATRIX = np.diag([1e-2, 1, 2e-2, 1e-8, 1e-8, 1e-8])


def starlink_ocm(frame):
    """Earth-fixed, with a covariance for each state and a planned burn."""
    fixed = from_teme("ITRF", START_US + (TIMES_S * 1e6).astype(np.int64), STATES)
    covariances = "".join(f"{stamp(t)}Z {' '.join(triangle(MATRIX))}\n" for t in TIMES_S)
    return (
        "CCSDS_OCM_VERS = 3.0\nCOMMENT TIME_LAST_OBSERVATION_GPS_NS = 1428796800000000000\n"
        f"CREATION_DATE = {stamp(0)}Z\nMETA_START\nOBJECT_NAME = S-7\nOBJECT_DESIGNATOR = 100007\n"
        f"TIME_SYSTEM = UTC\nEPOCH_TZERO = {stamp(0)}Z\nMETA_STOP\n"
        "TRAJ_START\nCENTER_NAME = EARTH\nTRAJ_REF_FRAME = ITRF2000\nTRAJ_TYPE = CARTPV\n"
        "TRAJ_UNITS = [km,km,km,km/s,km/s,km/s]\n"
        f"{state_lines(TIMES_S, fixed, lambda t: stamp(t) + 'Z')}TRAJ_STOP\n"
        f"COV_START\nCOV_REF_FRAME = {frame}\nCOV_ORDERING = LTM\n{covariances}COV_STOP\n"
        "MAN_START\nMAN_ID = 0\nMAN_BASIS = PLANNED\nMAN_REF_FRAME = NTW_ROTATING\n"
        "MAN_COMPOSITION = TIME_ABSOLUTE, MAN_DURA, ACC_X, ACC_Y, ACC_Z\n"
        f"{stamp(90)}Z 200.5 0 3e-7 0\nMAN_STOP\n"
    )


@pytest.mark.parametrize(("frame", "axes"), [("ITRF2000", "TEME"), ("RSW_ROTATING", "RIC")])
def test_an_earth_fixed_ocm(frame, axes):
    [plan] = read_ephemerides(starlink_ocm(frame))
    [segment] = plan.segments
    np.testing.assert_allclose(segment.states_teme, STATES, atol=1e-8)
    assert (plan.id, len(segment.covariances), segment.covariances[3].axes) == (100007, 8, axes)
    matrix = segment.covariances[3].matrix
    assert np.linalg.eigvalsh(matrix[:3, :3]) == pytest.approx([1e-2, 2e-2, 1])
    assert matrix[3:].any() == (frame == "ITRF2000")


def test_modified_itc_with_an_alpha_5_number_and_a_labelled_frame():
    text = itc(TIMES_S, STATES, [MATRIX] * 8, "Covariance frame: UVW")
    [plan] = read_ephemerides(text, "MEME_A0007_SAT_1060000_oper__unclassified.txt")
    assert (plan.id, plan.has_covariance) == (100007, True)
