import numpy as np
import pytest
from ephemeris_files import (
    START_US,
    mutations,
    oem,
    oem_segment,
    read_ephemerides,
    sgp4_states,
    stamp,
)

from orbsieve.catalog.ephemerides.oem import COVARIANCE_UNITS, STATE_UNITS
from orbsieve.earth.frames import from_teme, from_teme_matrices, transform
from orbsieve.support.errors import InputError
from orbsieve.trajectory.tables.packed import segment_states

TIMES_S = np.arange(0, 601.0, 60)
TIMES_US = START_US + TIMES_S.astype(np.int64) * 10**6
STATES = sgp4_states(TIMES_S)
ROOT = np.tril(np.arange(1.0, 37).reshape(6, 6)) * 1e-3
MATRIX = ROOT @ ROOT.T


def covariance_section(matrices=(MATRIX, MATRIX), frame=None):
    text = "COVARIANCE_START\n"
    for time_s, matrix in zip((0, 600), matrices, strict=False):
        text += f"EPOCH = {stamp(time_s)}\n" + (f"COV_REF_FRAME = {frame}\n" if frame else "")
        text += "".join(" ".join(map(str, matrix[n, : n + 1])) + "\n" for n in range(6))
    return text + "COVARIANCE_STOP\n"


def as_xml():
    def element(tag, time_s, units, values):
        pairs = zip(units.items(), values, strict=True)
        inner = "".join(f'<{key} units="{unit}"> {x} </{key}>\n' for (key, unit), x in pairs)
        return f"<{tag}>\n<EPOCH>{stamp(time_s)}</EPOCH>\n{inner}</{tag}>\n"

    data = [element("stateVector", t, STATE_UNITS, s) for t, s in zip(TIMES_S, STATES, strict=True)]
    lower = MATRIX[np.tril_indices(6)]
    data += [element("covarianceMatrix", t, COVARIANCE_UNITS, lower) for t in (0, 600)]
    return f"""<oem id="CCSDS_OEM_VERS" version="3.0"><header/><body><segment><metadata>
<OBJECT_NAME>PLAN</OBJECT_NAME><OBJECT_ID>2020-001A</OBJECT_ID><CENTER_NAME>Earth</CENTER_NAME>
<REF_FRAME>TEME</REF_FRAME><TIME_SYSTEM>UTC</TIME_SYSTEM></metadata>
<data>{"".join(data)}</data></segment></body></oem>"""


KVN = oem(oem_segment(TIMES_S), covariance_section())


def read(*parts):
    (ephemeris,) = read_ephemerides(oem(*parts), "f")
    return ephemeris


def usable_s(ephemeris):
    return [tuple((np.array(s.usable_us) - START_US) / 1e6) for s in ephemeris.segments]


@pytest.mark.parametrize("text", [KVN, as_xml()], ids=["kvn", "xml"])
def test_states_and_covariances(text):
    (plan,) = read_ephemerides(text, "f")
    (segment,) = plan.segments
    assert (plan.id, plan.name, plan.designator, plan.warnings) == (-1, "PLAN", "2020-001A", [])
    assert segment.times_us.tolist() == TIMES_US.tolist()
    np.testing.assert_allclose(segment.states_teme, STATES, atol=1e-9)
    np.testing.assert_allclose([c.matrix for c in segment.covariances], [MATRIX, MATRIX])


@pytest.mark.parametrize("frame", ["EME2000", "J2000", "GCRF", "ICRF", "TOD", "MOD", "ITRF-97"])
def test_frames(frame, monkeypatch):
    monkeypatch.delenv("ORBSIEVE_EOP", raising=False)
    matrices = transform(from_teme_matrices(frame, TIMES_US[[0, -1]]), MATRIX)
    states = from_teme(frame, TIMES_US, STATES)
    plan = read(oem_segment(TIMES_S, states, REF_FRAME=frame), covariance_section(matrices))
    np.testing.assert_allclose(plan.segments[0].states_teme, STATES, atol=1e-8)
    np.testing.assert_allclose(plan.segments[0].covariances[1].matrix, MATRIX)
    assert ["UT1" in text for text in plan.warnings] == [True] * frame.startswith("ITRF")


def test_a_frame_epoch_holds_tod_still():
    epoch_us = [START_US - 30 * 86400 * 10**6]
    gcrf = from_teme("GCRF", TIMES_US, STATES)
    fixed = from_teme_matrices("TOD", epoch_us)[0] @ from_teme_matrices("GCRF", epoch_us)[0].T
    text = oem_segment(TIMES_S, gcrf @ fixed.T, REF_FRAME="TOD", REF_FRAME_EPOCH=stamp(-30 * 86400))
    np.testing.assert_allclose(read(text).segments[0].states_teme, STATES, atol=1e-8)


@pytest.mark.parametrize(("system", "ahead_s"), [("TAI", 37), ("TT", 69.184), ("GPS", 18)])
def test_time_systems_hold_for_usable_times_too(system, ahead_s):
    limits = {"USEABLE_START_TIME": stamp(90 + ahead_s), "USEABLE_STOP_TIME": stamp(9999)}
    plan = read(oem_segment(TIMES_S + ahead_s, STATES, TIME_SYSTEM=system, **limits))
    assert plan.segments[0].times_us.tolist() == TIMES_US.tolist()
    assert usable_s(plan) == [(90, 600)]


def test_two_states_at_one_time_part_the_segment():
    assert usable_s(read(oem_segment([0, 60, 120, 120, 180]))) == [(0, 120), (120, 180)]


def test_the_later_of_two_segments_counts():
    plan = read(oem_segment(TIMES_S), oem_segment(TIMES_S[3:6]))
    assert usable_s(plan) == [(0, 180), (180, 300), (300, 600)]
    assert "line 3: this segment overlaps" in plan.warnings[0]


def test_a_hole_is_not_bridged():
    plan = read(oem_segment([0, 60, 9000, 9060]))
    assert usable_s(plan) == [(0, 60), (9000, 9060)]
    assert "149 min is too long" in plan.warnings[0]


def test_covariances_in_several_frames_and_any_order():
    sections = [
        covariance_section([MATRIX * k] * 2, frame) for k, frame in enumerate(["RTN", "TNW"], 1)
    ]
    sections[1] = sections[1].replace(stamp(0), stamp(300)).replace(stamp(600), stamp(120))
    found = read(oem_segment(TIMES_S), *sections).segments[0].covariances
    assert (found.times_us - START_US).tolist() == [0, 120e6, 300e6, 600e6]
    assert [(c.axes, round(c.matrix[5, 5] / MATRIX[5, 5])) for c in found] == [
        *[("RIC", 1), ("TNW", 2), ("TNW", 2), ("RIC", 1)]
    ]


@pytest.mark.parametrize(("rows", "is_told"), [(slice(None), False), (slice(5, 6), True)])
def test_velocities_that_are_all_a_little_off_are_no_fault(rows, is_told):
    states = STATES.copy()
    states[rows, 3:] *= 1.0006
    assert bool(read(oem_segment(TIMES_S, states)).warnings) == is_told


def test_the_creation_date_and_the_name_of_the_file():
    text = oem(f"CREATION_DATE = {stamp(-60)}Z\n", oem_segment(TIMES_S, OBJECT_ID="OURS"))
    (plan,) = read_ephemerides(text, "MEME_900_CAL_1060000_Special__UNCLASSIFIED.oem")
    assert (plan.id, plan.name, plan.created_us) == (900, "PLAN", START_US - 60 * 10**6)
    assert read_ephemerides(text.replace("OURS", "77"), "MEME_900_CAL.oem")[0].id == 77


def test_objects_of_one_message_stay_apart():
    ids = ["00025544", "UNKNOWN", "OURS-1"]
    plans = read_ephemerides(oem(*(oem_segment(TIMES_S, OBJECT_ID=id) for id in ids)), "f")
    assert [(p.id, p.designator) for p in plans] == [(25544, ""), (-1, ""), (-1, "OURS-1")]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (oem_segment(TIMES_S * 30), "filled by coasting"),
        (oem_segment(TIMES_S, STOP_TIME=stamp(900)), "cut short"),
        (oem_segment(TIMES_S, from_teme("ITRF", TIMES_US, STATES)), "the frame is wrong"),
        (oem_segment(TIMES_S) + covariance_section(frame="B1950"), "frame 'B1950'"),
        (oem_segment(TIMES_S) + covariance_section([MATRIX]), "never propagated"),
    ],
    ids=lambda value: value[:20],
)
def test_warnings(text, warning):
    (told,) = read(text).warnings
    assert warning in told


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (oem_segment(TIMES_S, CENTER_NAME="MOON"), "line 6: the centre is 'MOON'"),
        (oem_segment(TIMES_S, REF_FRAME="B1950"), "line 7: the frame 'B1950'"),
        (oem_segment(TIMES_S, TIME_SYSTEM="TDB"), "line 8: the time system 'TDB'"),
        (oem_segment(TIMES_S, REF_FRAME=None), "REF_FRAME is missing"),
        (oem_segment(TIMES_S, STATES * 1000), "line 10: .* in km"),
        (oem_segment(TIMES_S, STATES * [1, 1, 1, 1e3, 1e3, 1e3]), "in km/s"),
        (oem_segment(TIMES_S, STATES * [1, 1, 1, 0, 0, 0]), "no orbital motion"),
        (oem_segment(TIMES_S, STATES * [1, 1, 1, -1, -1, -1]), "line 11: this state is 9.. km"),
        (oem_segment(TIMES_S, STATES / 2), "underground"),
        (oem_segment([0, 120, 60]), "line 12: the time is earlier"),
        (oem_segment([0]), "two states or more"),
        (oem_segment([0, 86400]), "too long to interpolate"),
        (oem_segment(TIMES_S, USEABLE_START_TIME=stamp(700)), "none of its usable time"),
        (oem_segment(TIMES_S)[:-30], "line 20: 4 numbers"),
        (oem_segment(TIMES_S).replace("META_STOP\n", ""), "needs one META_STOP"),
        (oem_segment(TIMES_S) + covariance_section()[:-30], "COVARIANCE_STOP"),
        (oem_segment(TIMES_S) + covariance_section([-MATRIX]), "line 22: .* negative variance"),
        ("", "no segment"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [KVN, as_xml()], ids=["kvn", "xml"])
def test_mutated_files_give_a_sound_table_or_a_line(text):
    outcomes = set()
    for mutant in mutations(text, 400, seed=1):
        try:
            segments = [s for plan in read_ephemerides(mutant, "f") for s in plan.segments]
        except InputError as error:
            outcomes.add("error with a line" if error.line else "error")
            continue
        outcomes.add("result")
        for s in segments:
            assert np.isfinite(segment_states(s, s.times_us[1:] - 1)).all()
    assert outcomes == {"result", "error with a line"}


def test_files_of_the_standard_and_of_providers(data):
    for path in (data / "formats" / "oem").iterdir():
        text = path.read_text()
        if "MARS" in text or "MRT" in text:
            with pytest.raises(InputError, match="'MARS" if "MARS" in text else "'MRT'"):
                read_ephemerides(text, path.name)
        else:
            (iss,) = read_ephemerides(text, path.name)
            assert np.diff(iss.segments[0].usable_us) == 86400e6
            assert "filled by coasting" in iss.warnings[0]
