import numpy as np
import polars as pl
import pytest
from ephemeris_files import (
    START_US,
    keywords,
    mutations,
    read_ephemerides,
    sgp4_states,
    stamp,
    state_lines,
)

import orbsieve
from orbsieve.earth.frames import to_teme
from orbsieve.support.errors import InputError

TIMES_S = np.arange(0, 301.0, 60)
STATES = sgp4_states(TIMES_S)
ROOT = np.tril(np.arange(1.0, 37).reshape(6, 6))
MATRIX = ROOT @ ROOT.T


def block(name, lines="", **pairs):
    return f"{name}_START\nCOMMENT a note\n{keywords(**pairs)}{lines}{name}_STOP\n"


def trajectory(times_s=TIMES_S, **pairs):
    return block("TRAJ", state_lines(times_s, time=str), **{"TRAJ_REF_FRAME": "TEME"} | pairs)


def covariances(numbers, **pairs):
    return block("COV", "".join(f"{t} {' '.join(map(str, numbers))}\n" for t in (0, 300)), **pairs)


def ocm(*blocks, **meta):
    usual = {"OBJECT_NAME": "PLAN", "EPOCH_TZERO": stamp(0)}
    return "CCSDS_OCM_VERS = 3.0\n" + block("META", **usual | meta) + "".join(blocks)


def read(*blocks, **meta):
    (plan,) = read_ephemerides(ocm(*blocks, **meta), "f")
    return plan


def test_defaults_are_icrf_and_utc():
    (segment,) = read(block("TRAJ", state_lines(TIMES_S))).segments
    assert segment.usable_us == (START_US, START_US + 300 * 10**6)
    np.testing.assert_allclose(segment.states_teme, to_teme("GCRF", segment.times_us, STATES))


def test_relative_times_and_blocks_that_are_no_trajectory():
    burn = block("MAN", "300 0.001 0 0\n", MAN_ID="1")
    later = trajectory(TIMES_S + 300, USEABLE_STOP_TIME=500)
    plan = read(trajectory(), burn, later, TIME_SYSTEM="GPS", EPOCH_TZERO=stamp(18))
    usable_us = np.array([segment.usable_us for segment in plan.segments])
    assert ((usable_us - START_US) / 1e6).tolist() == [[0, 300], [300, 500]]
    assert not plan.warnings


def test_xml_with_accelerations():
    lines = "".join(f"<trajLine>{x} 0 0 0</trajLine>" for x in state_lines(TIMES_S).splitlines())
    (plan,) = read_ephemerides(
        f"""<ocm version="3.0"><body><segment><metadata><OBJECT_DESIGNATOR>5</OBJECT_DESIGNATOR>
        </metadata><data><traj><TRAJ_REF_FRAME>TEME</TRAJ_REF_FRAME><TRAJ_TYPE>CARTPVA</TRAJ_TYPE>
        {lines}</traj><phys><WET_MASS>9</WET_MASS></phys></data></segment></body></ocm>""",
        "f",
    )
    assert plan.id == 5
    np.testing.assert_allclose(plan.segments[0].states_teme, STATES, atol=1e-9)


def test_the_first_readable_block_counts():
    plan = read(trajectory(TRAJ_TYPE="KEPLERIAN"), trajectory(), trajectory(TRAJ_REF_FRAME="TOD"))
    (segment,) = plan.segments
    np.testing.assert_allclose(segment.states_teme, STATES, atol=1e-9)
    assert "'KEPLERIAN'" in plan.warnings[0]
    assert "overlaps" in plan.warnings[1]


@pytest.mark.parametrize(
    ("catalogue", "id"),
    [
        *((name, 77) for name in (None, "CSPOC", "USSF_GP", "DoD Satellite Catalog", "18 SDS")),
        *((name, 77) for name in ("<CATALOG_NAME>", "UNKNOWN", "Space-Track.org", "US SATCAT")),
        *((name, -1) for name in ("ISON", "ESA SATCAT", "JSC Vimpel", "COMSPOC")),
    ],
)
def test_only_the_public_catalogue_gives_the_number(catalogue, id):
    assert read(trajectory(), CATALOG_NAME=catalogue, OBJECT_DESIGNATOR=77).id == id


def test_control_characters_do_not_stay_in_a_name():
    plan = read(trajectory(), OBJECT_NAME="A\x1b[31m\tB\x07", INTERNATIONAL_DESIGNATOR="X\x08Y")
    assert (plan.name, plan.designator) == ("A B", "X Y")


def test_a_bare_line_of_units_is_checked_as_its_keyword_would_be():
    def with_units(units):
        return read(block("TRAJ", f"[{units}]\n{state_lines(TIMES_S)}"))

    assert len(with_units("km, km, km, km/s, km/s, km/s").segments[0].times_us) == len(TIMES_S)
    with pytest.raises(InputError, match="line 9: TRAJ_UNITS begins with 'm'"):
        with_units("m, m, m, m/s, m/s, m/s")


@pytest.mark.parametrize(
    ("ordering", "cells"), [("LTM", np.tril_indices(3)), ("UTM", np.triu_indices(3))]
)
def test_positions_alone_and_their_covariances(ordering, cells):
    positions = state_lines(TIMES_S, STATES[:, :3])
    given = block("TRAJ", positions, TRAJ_TYPE="CARTP", TRAJ_REF_FRAME="TEME")
    plan = read(given, covariances(MATRIX[cells], COV_TYPE="CARTP", COV_ORDERING=ordering))
    np.testing.assert_allclose(plan.segments[0].states_teme, STATES, rtol=0, atol=1e-4)
    assert (plan.segments[0].covariances[1].matrix == np.pad(MATRIX[:3, :3], (0, 3))).all()
    assert plan.warnings == []


def test_the_events_of_the_office_of_space_commerce(data):
    paths = list((data / "tracss").glob("*.ocm"))
    with pytest.warns(orbsieve.OrbsieveWarning):
        events = orbsieve.screen(paths, "2025-01-01T12:00", 0.02, 10).events
    key = pl.read_csv(data / "tracss" / "answer_key.csv")
    both = events.join(key, left_on=["id_1", "id_2"], right_on=["obj1", "obj2"])
    assert len(both) == len(events) == 4
    assert (both["miss_km"] - both["min_range"]).abs().max() < 1e-3


@pytest.mark.parametrize(
    ("ordering", "numbers"),
    [
        (None, MATRIX[np.tril_indices(6)]),
        ("UTM", MATRIX[np.triu_indices(6)]),
        ("FULL", MATRIX.ravel()),
        ("LTMWCC", np.tril(MATRIX).ravel()),
        ("UTMWCC", np.triu(MATRIX).ravel()),
    ],
)
def test_covariance_orderings(ordering, numbers):
    first, _ = (
        read(trajectory(), covariances(numbers, COV_ORDERING=ordering)).segments[0].covariances
    )
    assert first.axes == "TNW"
    assert first.matrix.tolist() == MATRIX.tolist()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ocm(), "a trajectory block"),
        (ocm(trajectory(TRAJ_TYPE="GEODETIC")), "line 10: the trajectory type 'GEODETIC'"),
        (ocm(trajectory(CENTER_NAME="MOON")), "'MOON'"),
        (ocm(trajectory(TRAJ_REF_FRAME="EFG")), "'EFG'"),
        (ocm(trajectory(), TIME_SYSTEM="UT1"), "'UT1'"),
        (ocm(trajectory(TRAJ_UNITS="[m,m,m,m/s,m/s,m/s]")), "the standard has km"),
        (ocm(trajectory(), EPOCH_TZERO=None), "EPOCH_TZERO is missing"),
        (ocm(trajectory())[:-12], "must end with TRAJ_STOP"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read_ephemerides(text, "f")


@pytest.mark.filterwarnings("error")
def test_mutated_files_give_a_result_or_a_line():
    text = ocm(trajectory(USEABLE_START_TIME=10), covariances(MATRIX[np.tril_indices(6)]))
    outcomes = set()
    for mutant in mutations(text, 600, seed=2):
        try:
            read_ephemerides(mutant, "f")
            outcomes.add("result")
        except InputError as error:
            outcomes.add("error with a line" if error.line else "error")
    assert outcomes == {"result", "error with a line"}
