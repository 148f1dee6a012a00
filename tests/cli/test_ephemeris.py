"""`orbsieve ephemeris`, and screening with what it writes."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from ephemeris_files import (
    START,
    START_US,
    ephemeris,
    fly,
    oem,
    oem_segment,
    read_ephemerides,
    segment,
    sgp4_states,
)
from lxml import etree

from orbsieve.api.screen import screen
from orbsieve.api.states import states as states_at
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.catalog.ephemerides.model import Covariance, Covariances
from orbsieve.catalog.read import read_catalog
from orbsieve.catalog.synthetic import synthetic_catalog
from orbsieve.cli.main import run
from orbsieve.earth.frames import FRAMES, for_states, ric_axes, transform
from orbsieve.output.itc import write_itc
from orbsieve.output.oem import write_oem
from orbsieve.trajectory.tables.covariance import covariances_teme

WINDOW = {"start": START, "days": 0.25, "threshold_km": 300}
TIMES_S = np.arange(0, 601.0, 60)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def catalog(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ORBSIEVE_EOP", raising=False)
    write_catalog(synthetic_catalog(300, seed=5, epoch=START), Path("all.csv"))
    return read_catalog("all.csv")


@pytest.fixture
def low_id(catalog):
    return catalog.elements.filter(pl.col("mean_motion_rev_day").is_between(15, 15.2))["id"][0]


def orbsieve(line):
    return run(f"ephemeris --start 2025-04-16 --days 0.25 {line}".split())


def assert_same_events(found, expected):
    found, expected = found.sort("id_2", "tca"), expected.sort("id_2", "tca")
    assert len(expected) > 5
    assert found["id_1", "id_2", "name_1"].equals(expected["id_1", "id_2", "name_1"])
    assert (found["miss_km"] - expected["miss_km"]).abs().max() < 1e-4


@pytest.mark.parametrize("frame", FRAMES)
def test_an_oem_gives_the_events_of_its_element_set(frame, low_id, capsys):
    name = "plan.xml" if frame == "GCRF" else "plan.oem"
    assert orbsieve(f"all.csv {low_id} --frame {frame} -o {name}") == 0
    assert ("UT1" in capsys.readouterr().err) == (frame == "ITRF")
    result = screen(["all.csv", name], primaries=name, **WINDOW)
    assert result.events["age_1_days"].is_null().all()
    assert_same_events(result.events, screen("all.csv", primaries=low_id, **WINDOW).events)


@pytest.mark.parametrize("declared", [True, False])
def test_the_chain_agrees_with_the_sweep_through_a_burn(declared):
    times_s = np.arange(0, 21601.0, 60)
    before = fly(sgp4_states([0], rev_day=15.05)[0], 0, 7200)
    after = fly(before(7200) * [1, 1, 1, 1.004, 1.004, 1.004], 7200, 21600)
    states = np.vstack([before(times_s[:121]), after(times_s[120:])])
    if declared:
        parts = oem_segment(times_s[:121], states[:121]), oem_segment(times_s[120:], states[121:])
    else:
        parts = (oem_segment(times_s, np.delete(states, 120, axis=0)),)
    Path("plan.oem").write_text(oem(*parts).replace("2020-001A", "UNKNOWN"))
    chain, sweep = (
        screen(["all.csv", "plan.oem"], primaries="plan.oem", method=method, **WINDOW).events
        for method in ("chain", "sweep")
    )
    assert_same_events(chain, sweep)
    assert set(chain["name_1"]) == {"PLAN"}


@pytest.mark.parametrize("name", ["out.oem", "out.xml"])
def test_an_ephemeris_keeps_its_burn_covariances_and_name(name, capsys):
    matrix = np.diag([1.0, 2, 3, 4e-6, 5e-6, 6e-6])
    covariances = tuple(Covariance(START_US + t * 10**6, "TEME", matrix) for t in (0, 300))
    states = sgp4_states(TIMES_S)
    burnt = fly(states[5] + [0, 0, 0, 0.01, 0, 0], 300, 600)(TIMES_S[5:])
    parts = segment(TIMES_S[:6], states[:6], covariances=covariances), segment(TIMES_S[5:], burnt)
    write_oem(replace(ephemeris(*parts, id=7), name="<a> & [b]"), "TOD", Path("in.oem"))

    assert orbsieve(f"in.oem 7 --frame ITRF -o {name}") == 0
    assert "nothing covers 2025-04-16T00:10:00Z to 2025-04-16T06:00:00Z" in capsys.readouterr().err
    (plan,) = read_ephemerides(Path(name).read_text(), name)
    assert (plan.id, plan.name) == (7, "<a> & [b]")
    for found, given in zip(plan.segments, parts, strict=True):
        np.testing.assert_allclose(found.states_teme, given.states_teme, rtol=0, atol=1e-6)
    np.testing.assert_allclose(plan.segments[0].covariances[-1].matrix, matrix, atol=1e-9)


@pytest.mark.parametrize("output", ["plan.itc", "plan.txt --format itc", "out --format itc"])
def test_modified_itc_gives_the_events_of_its_element_set(output, low_id, capsys):
    Path("out").mkdir()
    assert orbsieve(f"all.csv {low_id} -o {output}") == 0
    assert capsys.readouterr().err.count("no covariance") == 1
    name = output.split()[0]
    if name == "out":
        assert next(Path(name).iterdir()).match(f"MEME_{low_id:05}_*_1060000_*_UNCLASSIFIED.txt")
    result = screen(["all.csv", name], primaries=name, **WINDOW)
    assert result.events["age_1_days"].is_null().all()
    assert_same_events(result.events, screen("all.csv", primaries=low_id, **WINDOW).events)


@pytest.mark.parametrize("name", ["out.oem", "out.itc"])
def test_the_writers_take_any_ephemeris(name):
    """With a burn between two milliseconds, states beyond the usable time, and RIC covariances."""
    burn_us = START_US + 250_000_400
    before = fly(sgp4_states([0])[0], 0, 600)
    after = fly(fly(before(250.0004) + np.eye(6)[3] / 100, 250.0004, 0)(0.0), 0, 600)
    matrix = np.diag([1.0, 2, 3, 4e-6, 5e-6, 6e-6])
    times_us = START_US + TIMES_S.astype(int) * 10**6
    given = Covariances.of(times_us, np.tile(matrix, (len(TIMES_S), 1, 1)), "RIC")
    parts = [
        segment(TIMES_S, path(TIMES_S), usable_us=usable_us, covariances=given)
        for path, usable_us in [(before, (START_US, burn_us)), (after, (burn_us, times_us[-1]))]
    ]
    plan = replace(ephemeris(*parts, id=7), name="TÜRK\nSAT", designator="2020-001A")
    if name == "out.itc":
        assert write_itc(plan, Path(name)) == []
    else:
        write_oem(plan, "GCRF", Path(name))

    (found,) = read_catalog(name, strict=True).ephemerides
    assert (found.id, found.name, found.designator, found.warnings) == (
        7,
        "TURK SAT",
        "2020-001A",
        [],
    )
    times_s = np.array([10, 249.9, 250.1, 590])
    times_us = START_US + np.rint(times_s * 1e6).astype(int)
    true = np.vstack([before(times_s[:2]), after(times_s[2:])])
    read = states_at(name, 7, times_us.astype("datetime64[us]"), frame="TEME")
    np.testing.assert_allclose(read, true, rtol=0, atol=1e-5)
    along_ric = transform(for_states(ric_axes(true)), covariances_teme(found, times_us))
    np.testing.assert_allclose(along_ric, [matrix] * 4, rtol=0, atol=1e-7)


def test_the_number_survives_beside_the_designator():
    plan = replace(ephemeris(segment(TIMES_S, sgp4_states(TIMES_S)), id=7), designator="2020-001A")
    write_oem(plan, "TEME", Path("plan.oem"))
    text = Path("plan.oem").read_text()
    assert read_ephemerides(text, "f")[0].id == 7
    assert read_ephemerides(text.replace("= 2020-001A", "= 2020-001B"), "f")[0].id < 0


def test_xml_follows_the_schema(low_id, data):
    assert orbsieve(f"all.csv {low_id} -o plan.xml") == 0
    schema = etree.XMLSchema(file=data / "formats" / "xsd" / "ndmxml-1.0-master.xsd")
    assert schema.validate(etree.parse("plan.xml")), schema.error_log


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("1 -o out.oem --frame B1950", "'B1950'"),
        ("1 -o out.oem --format itc --frame TEME", "always in EME2000"),
        ("1 -o out.oem --format sp3", "'sp3'"),
        ("1 -o MEME_2_B.txt", "use MEME_00001_"),
        ("1 -o out.oem --step 0", "the step must be"),
        ("1 -o out.oem --step 0.001", "more than 2,000,000 states"),
        ("99999 -o out.oem", "99999"),
        ("1,2 -o out.oem", "names 2 objects"),
        ("1 -o all.csv", "one of the inputs"),
        ("old.oem 90001 -o out.oem --start 2025-04-17", "no states in the window"),
    ],
)
def test_refusals_leave_no_file(arguments, cause, capsys):
    Path("old.oem").write_text(oem(oem_segment(TIMES_S, OBJECT_ID=90001)))
    assert orbsieve(f"all.csv {arguments}") == 2
    assert cause in capsys.readouterr().err
    assert not Path("out.oem").exists()
