"""Tables across the leap second at the end of June 2015."""

import numpy as np
import pytest
from ephemeris_files import fly, oem, oem_segment, read_ephemerides, sgp4_states, state_lines, stk

from orbsieve.trajectory.tables.packed import segment_states

MIDNIGHT = np.datetime64("2015-07-01T00:00:00", "us")
PATH = fly(sgp4_states([0])[0], -700, 700)  # by the seconds since the leap second began
EVEN_S = np.arange(-600.0, 601, 60)


def at(seconds):
    return str(MIDNIGHT + round(seconds * 1e6))


def in_utc(elapsed_s):
    return "2015-06-30T23:59:60" if elapsed_s == 0 else at(elapsed_s - (elapsed_s > 0))


def as_oem(elapsed_s, time, **meta):
    return oem(
        oem_segment([], PATH([0])[:0], **meta), state_lines(elapsed_s, PATH(elapsed_s), time)
    )


RELATIVE_OCM = f"""CCSDS_OCM_VERS = 3.0\nMETA_START\nEPOCH_TZERO = {at(-600)}\nMETA_STOP
TRAJ_START\nTRAJ_REF_FRAME = TEME\n{state_lines(EVEN_S + 600, PATH(EVEN_S), str)}TRAJ_STOP\n"""
FILES = {
    "with 23:59:60": as_oem(EVEN_S, in_utc),
    "on UTC's minutes": as_oem(EVEN_S + (EVEN_S >= 0), in_utc),
    "every second": as_oem(np.arange(-600.0, 601), in_utc),
    "in TAI": as_oem(EVEN_S, lambda elapsed_s: at(elapsed_s + 35), TIME_SYSTEM="TAI"),
    "OCM": RELATIVE_OCM,
    "STK": stk(EVEN_S + 600, PATH(EVEN_S)[:, :3] * 1e3, ScenarioEpoch="30 Jun 2015 23:50:00"),
}


@pytest.mark.parametrize("name", FILES)
def test_each_side_of_midnight_is_true(name):
    (plan,) = read_ephemerides(FILES[name])
    before, after = plan.segments
    assert before.usable_us[1] == after.usable_us[0] == MIDNIGHT.astype(int)
    for segment, calendar_s, leap_s in (before, np.r_[-90:1], 0), (after, np.r_[0:90], 1):
        found = segment_states(segment, MIDNIGHT.astype(int) + calendar_s * 10**6)
        np.testing.assert_allclose(found, PATH(calendar_s + leap_s), rtol=0, atol=1e-5)
    assert ["leap second" in warning for warning in plan.warnings] == [True]


def test_a_table_made_without_the_leap_second_is_taken_as_it_was_meant():
    (plan,) = read_ephemerides(as_oem(EVEN_S, at))
    (segment,) = plan.segments
    found = segment_states(segment, MIDNIGHT.astype(int) + np.r_[-90:90] * 10**6)
    np.testing.assert_allclose(found, PATH(np.r_[-90:90]), rtol=0, atol=1e-5)
    assert plan.warnings == []
