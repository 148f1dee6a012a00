import numpy as np
import pytest
from ephemeris_files import (
    START_US,
    dated,
    fly,
    read_ephemerides,
    sgp4_states,
    stamp,
    stk,
    triangle,
)

from orbsieve.earth.frames import from_teme, from_teme_matrices, transform
from orbsieve.support.errors import InputError
from orbsieve.trajectory.tables.packed import segment_states

TIMES_S = np.arange(0, 601.0, 60)
TIMES_US = START_US + TIMES_S.astype(np.int64) * 10**6
PATH = fly(sgp4_states([0])[0], 0, 3000)
STATES = PATH(TIMES_S)
METRES = STATES * 1000
ROOT = np.tril(np.arange(1.0, 37).reshape(6, 6)) * 1e-3
MATRIX = ROOT @ ROOT.T


def read(text):
    (plan,) = read_ephemerides(text, "f.e")
    return plan


def assert_states(text, atol=1e-8):
    (segment,) = read(text).segments
    assert segment.times_us.tolist() == TIMES_US.tolist()
    np.testing.assert_allclose(segment.states_teme, STATES, rtol=0, atol=atol)


def covariances(matrices, upper=False, glue=" "):
    rows = (
        f"{t} {glue.join(triangle(m, upper))}\n" for t, m in zip((0, 600), matrices, strict=True)
    )
    return "CovarianceTimePos" + "Vel" * (len(matrices[0]) == 6) + "\n" + "".join(rows)


@pytest.mark.parametrize(("unit", "km"), [(None, 1e-3), ("Kilometers", 1), ("feet", 0.3048e-3)])
def test_units_and_accelerations(unit, km):
    assert_states(stk(TIMES_S, np.hstack([STATES, STATES[:, :3]]) / km, DistanceUnit=unit))


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        *[(None, "ITRF"), ("Fixed", "ITRF"), ("J2000", "EME2000"), ("ICRF", "GCRF")],
        *[("TrueOfDate", "TOD"), ("MeanOfDate", "MOD")],
    ],
)
@pytest.mark.parametrize("columns", [3, 6])
def test_frames(name, frame, columns):
    values = from_teme(frame, TIMES_US, METRES)[:, :columns]
    assert_states(stk(TIMES_S, values, CoordinateSystem=name), atol=1e-6)


@pytest.mark.parametrize(("name", "frame"), [("TEMEOfEpoch", "TEME"), ("AlignmentAtEpoch", "ITRF")])
def test_frames_of_an_epoch(name, frame):
    epoch_us = [START_US - 15 * 86400 * 10**6]
    own, gcrf = (from_teme_matrices(each, epoch_us)[0, :3, :3] for each in (frame, "GCRF"))
    values = (from_teme("GCRF", TIMES_US, METRES).reshape(-1, 3) @ gcrf @ own.T).reshape(-1, 6)
    header = {"CoordinateSystem": name, "CoordinateSystemEpoch": '"1 Apr 2025 00:00:00"'}
    assert_states(stk(TIMES_S, values, **header))


@pytest.mark.parametrize(
    ("name", "time"), [("UTCG", dated("%d %b %Y %H:%M:%S.%f")), ("ISO-YMD", stamp)]
)
def test_time_formats(name, time):
    assert_states(stk(TIMES_S, METRES, time=time, TimeFormat=name, ScenarioEpoch=None))


@pytest.mark.parametrize(
    "times_s", [[0, 60], [0, 1, 200, 260, 261], np.arange(0, 3000, 300)], ids=str
)
def test_positions_alone_are_interpolated_however_few(times_s):
    (segment,) = read(stk(times_s, PATH(times_s)[:, :3] * 1000)).segments
    between_s = np.arange(0, times_s[-1], 7)
    found = segment_states(segment, START_US + between_s * 10**6)
    np.testing.assert_allclose(found, PATH(between_s), rtol=0, atol=1e-3)


@pytest.mark.parametrize("repeated", [True, False])
def test_nothing_is_interpolated_across_a_boundary(repeated):
    burnt = fly(STATES[5] + [0, 0, 0, 0.05, 0, 0], 300, 600)(TIMES_S[5:])
    rows = np.r_[:6, 6 - repeated : 11]
    positions = np.vstack([STATES[:6], burnt[1:]])[rows, :3] * 1000
    boundaries = "BEGIN SegmentBoundaryTimes\n0\n3e2\nEND SegmentBoundaryTimes\n"
    plan = read(stk(TIMES_S[rows], positions, before=boundaries))
    assert plan.warnings == []
    for segment, states in zip(plan.segments, (STATES[:6], burnt), strict=True):
        np.testing.assert_allclose(segment.states_teme, states, rtol=0, atol=1e-6)


@pytest.mark.parametrize("size", [3, 6])
@pytest.mark.parametrize("glue", [" ", "\n"])
@pytest.mark.parametrize(
    ("upper", "stated"), [(False, "LowerTriangular"), (True, "UT"), (False, None), (True, None)]
)
def test_covariances(size, glue, upper, stated):
    given = transform(from_teme_matrices("ITRF", TIMES_US[[0, -1]]), MATRIX)[:, :size, :size] * 1e6
    header = {"CoordinateSystem": "Fixed", "CovarianceFormat": stated}
    values = from_teme("ITRF", TIMES_US, METRES)
    plan = read(stk(TIMES_S, values, after=covariances(given, upper, glue), **header))
    expected = np.pad(MATRIX[:size, :size], (0, 6 - size))
    np.testing.assert_allclose([c.matrix for c in plan.segments[0].covariances], [expected] * 2)


def test_covariances_in_other_units_and_axes():
    header = {"DistanceUnit": "Kilometers", "CovarianceCoordinateSystem": "RIC"}
    plan = read(stk(TIMES_S, STATES, after=covariances([MATRIX] * 2), **header))
    assert plan.segments[0].covariances[0].axes == "RIC"
    np.testing.assert_allclose(plan.segments[0].covariances[0].matrix, MATRIX)
    assert "DistanceUnit, squared" in plan.warnings[0]


def test_a_wrong_count_is_told():
    assert (
        "is 12, but 11 follow" in read(stk(TIMES_S, METRES, NumberOfEphemerisPoints=12)).warnings[0]
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (stk(TIMES_S, METRES, CentralBody="Moon"), "line 6: CentralBody 'Moon'"),
        (stk(TIMES_S, METRES, CoordinateSystem="Custom LVLH Sat/A"), "line 5: .*'Custom LVLH"),
        (stk(TIMES_S, METRES, CoordinateSystem="TrueOfEpoch"), "CoordinateSystemEpoch is missing"),
        (stk(TIMES_S, METRES, DistanceUnit="Parsecs"), "'Parsecs'"),
        (stk(TIMES_S, METRES, TimeFormat="JDate"), "'JDate'"),
        (stk(TIMES_S, METRES, ScenarioEpoch=None), "ScenarioEpoch is missing"),
        (stk(TIMES_S, METRES, ScenarioEpoch="31 Apr 2025 00:00:00"), "line 4: ScenarioEpoch"),
        (stk(TIMES_S, METRES).replace("sTime", "sLLATime"), "line 7: 'EphemerisLLATimePosVel'"),
        (stk(TIMES_S, METRES)[:-40], "cut short"),
        (stk(TIMES_S, METRES) * 2, "stands after END"),
        (stk(TIMES_S, METRES).replace("\n60.0", "\nsixty"), "line 11: .* cannot follow"),
        (stk(TIMES_S, STATES), "underground"),
        (stk([0, 2000], METRES[:2, :3]), "line 9: .* give it a velocity"),
        (stk(TIMES_S, METRES, after=covariances([MATRIX] * 2)[:-20]), "line 22: 20 numbers"),
    ],
    ids=range(14),
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_files_that_stk_and_gmat_wrote(data):
    def given(name):
        text = (data / "formats" / "ephemerides" / name).read_text()
        rows = [line.split() for line in text.split("EphemerisTimePos")[1].splitlines()[1:]]
        plan = read(text)
        assert plan.warnings == []
        return plan.segments, np.array([row for row in rows if len(row) > 3], float)

    for name, km, count in [
        *[(f"stk_02674_{form}.e", 1e-3, 1) for form in ("p", "pv", "pva")],
        *[("stk_impulsive_maneuver.e", 1e-3, 2), ("Ex_STKEphemeris.e", 1, 1)],
    ]:
        segments, rows = given(name)
        times_us = np.concatenate([segment.times_us for segment in segments])
        found = from_teme("EME2000", times_us, np.vstack([s.states_teme for s in segments]))
        assert len(segments) == count
        np.testing.assert_allclose((times_us - times_us[0]) / 1e6, rows[:, 0], rtol=0, atol=1e-6)
        np.testing.assert_allclose(found[:, : rows.shape[1] - 1], rows[:, 1:7] * km, 0, 1e-7)
    alone, whole = (given(f"stk_02674_{form}.e")[0][0] for form in ("p", "pv"))
    assert whole.times_us[0] == np.datetime64("2007-01-12T00:00:00.000883").astype(int)
    np.testing.assert_allclose(alone.states_teme, whole.states_teme, rtol=0, atol=2e-4)
