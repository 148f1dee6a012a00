"""Which records are one object."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from ephemeris_files import START
from records import as_ephemeris, element_set, renewed, states_of

from orbsieve import InputError, read_catalog
from orbsieve.catalog.identity.orbits import Orbits, difference
from orbsieve.catalog.synthetic import synthetic_catalog
from orbsieve.output.summary_text import reading_warnings
from orbsieve.support.times import Window, to_us
from orbsieve.trajectory.trajectories import Trajectories

SAT = element_set(500, "SAT-A", "2020-001A")
BARE = element_set(500, "SAT-A")
RIDE = element_set(99999, "CUBE-1")
POLAR = {"inclination_deg": 98.0}
TRANSFER = element_set(
    500, "SAT-A", "2020-001A", mean_motion_rev_day=2.26, eccentricity=0.73, inclination_deg=6.0
)
STATIONARY = {"mean_motion_rev_day": 1.0027, "eccentricity": 1e-4, "inclination_deg": 0.05}


def plan(ahead_km=0.0, object_id="500", name="SAT-A", orbit=SAT, **more):
    return as_ephemeris(renewed(orbit, 0, ahead_km), object_id, name, **more)


def outcome(catalog):
    return len(catalog), *sorted({caveat.kind for caveat in catalog.caveats})


ONE, JUMP, TWO = (1,), (1, "disagreement"), (2, "shared_label")
CASES = {
    "a duplicate": (SAT, SAT, ONE),
    "a renewal": (SAT, renewed(SAT, 24, 30), ONE),
    "a new name": (SAT, renewed(SAT, 24, 300, name="OTHER NAME"), ONE),
    "a new name, no designator": (BARE, renewed(BARE, 24, 3, name="OTHER NAME"), ONE),
    "a new name and a manoeuvre": (BARE, renewed(BARE, 24, 300, name="OTHER NAME"), JUMP),
    "a raised orbit": (SAT, renewed(SAT, 24, -4000, mean_motion_rev_day=14.9), ONE),
    "a new plane": (SAT, renewed(SAT, 24, inclination_deg=55.0), JUMP),
    "the apogee burn": (TRANSFER, renewed(TRANSFER, 24, **STATIONARY), JUMP),
    "a bad fit": (SAT, renewed(SAT, 0.01, 400), JUMP),
    "a revised set": (SAT, renewed(SAT, 0, 3), JUMP),
    "another orbit": (SAT, renewed(SAT, 24, **POLAR), TWO),
    "two places at once": (SAT, renewed(SAT, 0, 500), TWO),
    "other labels": (SAT, renewed(SAT, 24, 300, name="B", designator="2021-002B"), TWO),
    "a neighbour, one number": (BARE, renewed(BARE, 0, 1, name="SAT-B"), TWO),
    "a rideshare": (RIDE, renewed(RIDE, 1, 0.5, name="CUBE-2"), TWO),
    "a placeholder's history": (RIDE, renewed(RIDE, 12, 5), ONE),
    "nameless placeholders": (element_set(99999), renewed(element_set(99999), 1, 0.5), TWO),
    "a plan": (SAT, plan(8, name="OURS"), ONE),
    "a plan far from its set": (SAT, plan(900), JUMP),
    "a plan under another's number": (SAT, plan(900, name="CAPSULE"), TWO),
    "a tool's default": (plan(0, "SatId", "Sat"), plan(1, "SatId", "Sat"), TWO),
    "a tool's default, twice": (plan(0, "SatId", "Sat"), plan(0, "SatId", "Sat"), ONE),
    "a tool's default, on and on": (
        plan(0, "SatId", "Sat"),
        plan(0, "SatId", "Sat", minutes=(21, 40)),
        ONE,
    ),
    "one designator for a launch": (plan(0, "2025-900A", "A-1"), plan(1, "2025-900A", "A-2"), TWO),
    "a revision by name": (
        plan(0, "UNKNOWN", "OURS", created="2025-04-14T00:00:00"),
        plan(900, "UNKNOWN", "OURS", created="2025-04-15T00:00:00"),
        JUMP,
    ),
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("case", CASES)
def test_a_shared_label_is_checked(case, order):
    *records, expected = CASES[case]
    catalog = read_catalog(*records[::order])
    assert outcome(catalog) == outcome(read_catalog(catalog)) == expected
    assert catalog.identities.is_unique().all()
    if expected == TWO:
        with pytest.raises(InputError, match="2 objects share"):
            read_catalog(*records[::order], strict=True)
    else:
        assert len(read_catalog(*records[::order], strict=True)) == 1


def test_a_stray_set_does_not_take_the_number_or_cut_the_history():
    stray = renewed(SAT, 30, **POLAR)
    catalog = read_catalog(pl.concat([stray, *(renewed(SAT, h) for h in (0, 24, 48))]))
    assert [len(catalog[id].element_sets) for id in (500, -1)] == [3, 1]
    assert catalog.select(500).ids.tolist() == [-1, 500]
    assert not catalog.as_of(START + timedelta(hours=25)).caveats


def test_a_crowd_under_one_placeholder():
    crowd = synthetic_catalog(300).elements.with_columns(id=99999, name=pl.lit("TBA"))
    catalog = read_catalog(crowd, crowd)
    assert (len(catalog), len(catalog.element_sets)) == (300, 600)
    assert "300 objects share the number 99999" in reading_warnings(catalog)[0]


def test_an_identity_does_not_depend_on_the_other_inputs():
    ours, other = plan(0, "UNKNOWN", "OURS"), plan(900, "UNKNOWN", "ANOTHER")
    alone, together = read_catalog(ours), read_catalog(SAT, ours, other)
    assert alone["OURS"].id != together["OURS"].id
    assert {*alone.identities, "500"} < {*together.identities}


def test_the_rough_orbits_are_as_good_as_is_assumed():
    sets = synthetic_catalog(400, epoch=START).elements.with_columns(epoch=START, bstar=0.0)
    times_us = np.full(len(sets), to_us(START))
    now, later = (states_of(sets, [time_s])[:, 0] for time_s in (0, 86400))
    from_states = Orbits.of_states(times_us, now)
    scale = np.maximum(from_states.axis_km / 7000, 1)
    assert (difference(Orbits.of_sets(sets), from_states).apart_km / scale).max() < 40
    tomorrow = Orbits.of_states(times_us + 86400 * 10**6, later)
    assert np.quantile(difference(from_states, tomorrow).apart_km / scale, 0.95) < 70


def mixed_records(rng):
    """Sets and ephemerides of a few objects, some under wrong labels: (record, orbit, minute)."""
    truths = [
        element_set(
            100 + k,
            f"SAT-{k}",
            f"2020-00{k}A" * int(rng.random() < 0.6),
            inclination_deg=rng.choice([53.0, 53.0, 54.0, 98.0]),
            mean_anomaly_deg=k * rng.choice([7.0, 11.0, 59.0]),
        )
        for k in range(1, 6)
    ]
    records = []
    for truth in truths:
        for _ in range(rng.integers(1, 4)):
            id, name, designator = truth.row(0)[:3]
            if rng.random() < 0.5:
                other = truths[rng.integers(5)].row(0)
                id = int(rng.choice([id, other[0], other[0], 99999]))
                name = str(rng.choice([name, other[1], "TBA", "Sat"]))
                designator = str(rng.choice([designator, other[2], ""]))
            minute = int(rng.choice([0, 0, 10, 21, 300]))
            if rng.random() < 0.6:
                record = renewed(truth, minute / 60, id=id, name=name, designator=designator)
            else:
                label = rng.choice([str(id), designator or "UNKNOWN", "SatId"])
                created = rng.choice([None, "2025-04-14T00:00:00", "2025-04-15T00:00:00"])
                record = as_ephemeris(truth, label, name, (minute, minute + 20), created)
                minute += int(rng.integers(1, 20))
            records += [(record, truth, minute)] * int(rng.integers(1, 3))
    return [records[k] for k in rng.permutation(len(records))]


def holders(catalog, source):
    listed = catalog.element_sets.filter(source=source)["id"]
    return {*listed, *(part.id for part in catalog.ephemeris_records if part.source == source)}


@pytest.mark.parametrize("seed", range(40))
def test_no_trajectory_is_lost_without_a_warning_that_names_it(seed, tmp_path):
    records, sources = mixed_records(np.random.default_rng(seed)), []
    for k, (record, _, _) in enumerate(records):
        path = tmp_path / str(k)
        if isinstance(record, str):
            path.write_text(record)
        sources.append(path if path.exists() else record.with_columns(source=pl.lit(str(path))))
    catalog = read_catalog(sources)
    trajectories = Trajectories.of(catalog, Window(START, 0.25))
    for k, (_, truth, minute) in enumerate(records):
        [id] = holders(catalog, str(tmp_path / str(k)))
        index, time_s = catalog.index_of(id), 60.0 * minute
        apart_km = trajectories.states(index, time_s)[0, :3] - states_of(truth, [time_s])[0, 0, :3]
        if np.isnan(apart_km[0]):  # an ephemeris has taken over, and does not reach that far
            assert any(gap.index == index for gap in trajectories.uncovered)
        elif np.linalg.norm(apart_km) > 0.1:
            name = catalog[id].name
            told = [c.text for c in catalog.caveats if c.kind == "disagreement" and id in c.ids]
            assert any(str(id) in text or name in text for text in told)


def test_a_designator_that_two_objects_have_decides_nothing():
    twins = [element_set(id, f"SAT {id}", "2020-001A", node_deg=9.0 * id) for id in (1, 2)]
    sources = [*twins, as_ephemeris(twins[1], "2020-001A", "PLAN")]
    catalog = read_catalog(sources)
    assert catalog.ids.tolist() == [1, 2, -1]
    assert "1 and 2 both have the designator 2020-001A" in reading_warnings(catalog)[0]
    assert read_catalog(catalog).caveats == catalog.caveats
    assert catalog.link({"-1": 2}).caveats == ()
    with pytest.raises(InputError, match="both have the designator"):
        read_catalog(sources, strict=True)


@pytest.mark.parametrize(
    ("label", "name", "made", "count"),
    [
        ("1", "Sat", "15T00:00:00", 2),
        ("1", "UNKNOWN", "16T00:00:00", 2),
        ("12345", "TBA", "16T00:00:00", 2),
        ("2025-999A", "CUBE", "15T00:00:07", 2),
        ("99999", "CUBE", "15T00:00:07", 2),
        ("99999", "CUBE", "16T00:00:00", 1),
        ("12345", "CUBE", "15T00:00:07", 1),
        ("12345", "UNKNOWN", "16T00:00:00", 1),
    ],
)
def test_neighbours_under_a_default_label_are_no_revised_plan(label, name, made, count):
    one, other = (element_set(1, mean_anomaly_deg=angle) for angle in (0.0, 0.1))
    catalog = read_catalog(
        as_ephemeris(one, label, name, created="2025-04-15T00:00:00"),
        as_ephemeris(other, label, name, created=f"2025-04-{made}"),
    )
    assert len(catalog) == count
    assert [c.kind for c in catalog.caveats] == ["shared_label" if count > 1 else "disagreement"]


def test_two_nameless_objects_in_one_message_are_both_kept():
    one, other = (as_ephemeris(element_set(1, node_deg=n), "UNKNOWN", "TBA") for n in (0.0, 9.0))
    assert len(read_catalog(one + other[other.index("META_START") :])) == 2


def test_two_designators_under_a_placeholder_are_two_objects():
    one = element_set(99999, "CUBE", "2025-001A")
    assert len(read_catalog(one, renewed(one, 1, 2.0, designator="2025-001B"))) == 2
