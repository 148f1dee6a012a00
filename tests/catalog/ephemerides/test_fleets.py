"""Many files at once, and the same trajectory in every format."""

import io
import pickle
import tarfile
import zipfile

import numpy as np
import polars as pl
import pytest
from catalog_samples import THREE_LE
from ephemeris_files import (
    START,
    START_US,
    fly,
    itc,
    mutations,
    nasa,
    oem,
    oem_segment,
    read_ephemerides,
    sgp4_states,
    stamp,
    state_lines,
    stk,
    triangle,
    utc,
)

import orbsieve
from orbsieve.catalog import read
from orbsieve.earth.frames import for_states, from_teme, from_teme_matrices, ric_axes, transform
from orbsieve.support import text, unpacking
from orbsieve.support.errors import InputError
from orbsieve.support.spool import Spooled
from orbsieve.trajectory.tables.packed import segment_states

TIMES_S = np.arange(0, 1201.0, 60)
TIMES_US = START_US + TIMES_S.astype(np.int64) * 10**6
TEME = fly(sgp4_states([0])[0], 0, 1200)(TIMES_S)
ROOT = np.diag([0.05, 0.4, 0.08, 4e-4, 5e-5, 8e-5]) @ (np.eye(6) + np.tril(np.ones((6, 6))) / 5)
RIC = ROOT @ ROOT.T * (1 + TIMES_S[:, None, None] / 1200)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def given(frame):
    """The states, and a line of text for each covariance."""
    to_frame = from_teme_matrices(frame, TIMES_US) @ for_states(ric_axes(TEME).mT)
    return from_teme(frame, TIMES_US, TEME), transform(to_frame, RIC)


def timed(matrices, time):
    return "".join(
        f"{time(t)} {' '.join(triangle(m))}\n" for t, m in zip(TIMES_S, matrices, strict=True)
    )


def every_format():
    (states, matrices), (fixed, fixed_matrices) = given("EME2000"), given("ITRF")
    section = timed(RIC, lambda t: f"EPOCH = {stamp(t)}\nCOMMENT next\nCOV_REF_FRAME = RTN\n")
    ocm = f"""CCSDS_OCM_VERS = 3.0\nMETA_START\nOBJECT_DESIGNATOR = 7\nMETA_STOP\nTRAJ_START
TRAJ_REF_FRAME = ITRF2000\n{state_lines(TIMES_S, fixed)}TRAJ_STOP\nCOV_START
COV_REF_FRAME = ITRF2000\n{timed(fixed_matrices, stamp)}COV_STOP\n"""
    stk_section = "CovarianceTimePosVel\n" + timed(matrices * 1e6, str)
    return {
        "oem": oem(
            oem_segment(TIMES_S, TEME, OBJECT_ID=7), f"COVARIANCE_START\n{section}COVARIANCE_STOP\n"
        ),
        "ocm": ocm,
        "itc": itc(TIMES_S, states, RIC),
        "itc-eme2000": itc(TIMES_S, states, matrices, "EME2000"),
        "stk": stk(TIMES_S, states * 1e3, after=stk_section, CoordinateSystem="J2000"),
        "stk-positions": stk(TIMES_S, states[:, :3] * 1e3, CoordinateSystem="J2000"),
        "nasa": nasa(TIMES_S, states),
        "utc": utc(TIMES_S, states),
    }


FILES = every_format()


@pytest.fixture(scope="module")
def crossing():
    """Another object, which passes at 300 m between two states."""
    state = fly(TEME[0], 0, 1200)(627.0)
    radial, along, across = ric_axes(state)
    state = np.r_[
        state[:3] + 0.3 * radial, np.linalg.norm(state[3:]) * (0.6 * along + 0.8 * across)
    ]
    states = fly(fly(state, 627, 0)(0.0), 0, 1200)(TIMES_S)
    return orbsieve.read_catalog(oem(oem_segment(TIMES_S, states, OBJECT_ID=8)))


def the_pass(crossing, path):
    options = {"hbr_m": 20, "uncertainty": "0.2,0.2,0.2", "links": {path.name: 7}}
    (event,) = orbsieve.screen([crossing, path], START, 1200 / 86400, **options).events.rows(
        named=True
    )
    return event


@pytest.mark.parametrize("kind", [*list(FILES)[1:], "written"])
def test_every_format_gives_the_event_of_the_oem(kind, crossing, tmp_path):
    (tmp_path / "plan.oem").write_text(FILES["oem"])
    path = tmp_path / "plan.txt"
    if kind == "written":
        orbsieve.write_ephemeris(tmp_path / "plan.oem", 7, path, START, 1 / 72, format="itc")
    else:
        path.write_text(FILES[kind])
    found, expected = the_pass(crossing, path), the_pass(crossing, tmp_path / "plan.oem")
    assert (found["id_1"], found["id_2"]) == (7, 8)
    assert abs((found["tca"] - expected["tca"]).total_seconds()) < 1e-5
    assert found["miss_km"] == pytest.approx(expected["miss_km"], abs=1e-5)
    assert (expected["miss_km"], expected["covariance_1"]) == (
        pytest.approx(0.3, 0.01),
        "ephemeris",
    )
    if kind not in ("nasa", "utc", "stk-positions"):
        assert found["pc"] == pytest.approx(expected["pc"], rel=1e-4, abs=0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", FILES)
def test_mutated_files_give_a_sound_table_or_a_line(kind):
    outcomes = set()
    for mutant in mutations(FILES[kind], 150, seed=3):
        try:
            segments = [s for plan in read_ephemerides(mutant) for s in plan.segments]
        except InputError as error:
            outcomes.add("error" if error.line or not mutant.strip() else f"no line: {error}")
            continue
        outcomes.add("result")
        for segment in segments:
            assert np.isfinite(segment_states(segment, segment.times_us[1:] - 1)).all()
    assert outcomes == {"result", "error"}


@pytest.fixture
def fleet(tmp_path):
    (tmp_path / "fleet").mkdir()
    for id in range(1, 13):
        states = from_teme("EME2000", TIMES_US, sgp4_states(TIMES_S + 100 * id))
        (tmp_path / "fleet" / f"MEME_{id:05}_S{id}.txt").write_text(itc(TIMES_S, states, RIC * id))
    return tmp_path / "fleet"


def assert_same_fleet(found, expected):
    assert found.ids.tolist() == expected.ids.tolist() == list(range(1, 13))
    for (one,), (other,) in zip(
        *([e.segments for e in c.ephemerides] for c in (found, expected)), strict=True
    ):
        assert (one.states_teme == other.states_teme).all()
        assert (one.covariances[7].matrix == other.covariances[7].matrix).all()


def test_what_memory_cannot_hold_waits_on_disk(fleet, monkeypatch):
    expected, steps = orbsieve.read_catalog(fleet, threads=1), []
    monkeypatch.setattr(read, "IN_MEMORY_BYTES", 10_000)
    found = orbsieve.read_catalog(fleet, threads=3, progress=lambda *step: steps.append(step))
    assert sum(isinstance(e.segments[0].states, Spooled) for e in found.ephemerides) >= 9
    assert steps == sorted(steps) and steps[-1] == ("Reading files", 100, 100) and len(steps) > 10
    assert_same_fleet(found, expected)
    assert_same_fleet(pickle.loads(pickle.dumps(found)), expected)


@pytest.mark.parametrize("form", ["zip", "tar", "tar.gz"])
def test_an_archive_may_be_larger_than_one_file_may(form, fleet, monkeypatch):
    expected, path = orbsieve.read_catalog(fleet), fleet.with_suffix(f".{form}")
    with (
        zipfile.ZipFile(path, "w")
        if form == "zip"
        else tarfile.open(path, f"w:{form[4:]}") as archive
    ):
        for file in sorted(fleet.iterdir(), reverse=True):
            (archive.write if form == "zip" else archive.add)(file, file.name)
    monkeypatch.setattr(text, "MAX_BYTES", 20_000)
    monkeypatch.setattr(unpacking, "_SORTED_BYTES", 30_000)
    assert path.stat().st_size > text.MAX_BYTES
    assert_same_fleet(orbsieve.read_catalog(path, strict=True), expected)


@pytest.mark.parametrize("name", ["blank", ".hidden"])
def test_a_tar_archive_that_unpacks_out_of_proportion_is_refused(name, monkeypatch):
    packed, entry = io.BytesIO(), tarfile.TarInfo(name)
    entry.size = 100_000
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        for _ in range(40):
            archive.addfile(entry, io.BytesIO(b" " * entry.size))
    monkeypatch.setattr(unpacking, "ALWAYS_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        orbsieve.read_catalog(packed.getvalue())


def test_a_damaged_member_of_a_zip_archive_costs_only_itself(fleet):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for file in sorted(fleet.iterdir()):
            archive.write(file, file.name)
    catalog = orbsieve.read_catalog(packed.getvalue().replace(b"three", b"thr3e", 1))
    assert catalog.ids.tolist() == list(range(2, 13))
    assert "MEME_00001_S1.txt: the archive is damaged" in str(catalog.rejected[0])


@pytest.mark.parametrize("format", ["itc", "oem"])
@pytest.mark.parametrize("as_primaries", [True, False])
def test_the_object_of_a_bad_file_falls_back_on_its_element_set(format, as_primaries, tmp_path):
    catalog = orbsieve.synthetic_catalog(200, seed=5, epoch=START)
    ids = catalog.elements.filter(pl.col("mean_motion_rev_day") > 14)["id"][:3].to_list()
    for id in ids:
        path = tmp_path if format == "itc" else tmp_path / f"{id}.oem"
        path = orbsieve.write_ephemeris(catalog, id, path, START, 0.2, format=format)
    path.write_text(path.read_text()[:-150])
    window = {"start": START, "days": 0.2, "threshold_km": 400}
    primaries = tmp_path if as_primaries else ids
    result = orbsieve.screen([catalog, tmp_path], primaries=primaries, **window)
    (warning,) = (line for line in result.summary["warnings"] if path.name in line)
    assert f"object {ids[-1]} falls back on its element set" in warning
    found, expected = result.events, orbsieve.screen(catalog, primaries=ids, **window).events
    assert found["id_1", "id_2"].equals(expected["id_1", "id_2"])
    assert found.filter(pl.col("age_1_days").is_not_null())["id_1"].unique().to_list() == ids[-1:]
    with pytest.raises(InputError, match="line"):
        orbsieve.read_catalog(THREE_LE, tmp_path, strict=True)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("#dP2025  4 16  0  0  0.00000000      96 ORBIT IGS20 HLM  XYZ\n## 2362 259200.0\n", "SP3"),
        ("H1 CPF  2  XYZ 2025  4 16 10  1061 ours\nH9\n", "CPF"),
        ("CCSDS_OPM_VERS = 3.0\nOBJECT_NAME = A\n", "OPM"),
        ('<opm id="CCSDS_OPM_VERS" version="3.0"></opm>\n', "OPM"),
    ],
)
def test_other_formats_are_refused_by_name(content, name):
    with pytest.raises(InputError, match=f"line 1: an? (CCSDS )?{name}"):
        orbsieve.read_catalog(content)
