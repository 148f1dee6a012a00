"""A pass at a change of element set, and histories against brute force."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from ephemeris_files import START
from records import as_ephemeris, element_set, renewed, states_of
from scipy.optimize import minimize_scalar

from orbsieve import read_catalog, screen
from orbsieve.catalog.model import Catalog
from orbsieve.screening.changes import across_changes
from orbsieve.screening.encounters import by_time
from orbsieve.screening.job import Job, chained
from orbsieve.screening.pipeline import find_conjunctions
from orbsieve.support.times import Window, to_us
from orbsieve.trajectory.trajectories import Trajectories

ONE = element_set(1, "ONE")
OTHER = element_set(2, "OTHER", inclination_deg=127.0)  # they meet at the node, 1.6 s after START
BEGIN = START - timedelta(minutes=10)


def closest(one, other, around_s=0.0, reach_s=60.0):
    def distance_km(offset_s):
        positions_km = states_of(pl.concat([one, other]), [around_s + offset_s])[:, 0, :3]
        return np.linalg.norm(positions_km[0] - positions_km[1])

    found = minimize_scalar(distance_km, bounds=(-reach_s, reach_s), options={"xatol": 1e-6})
    return around_s + found.x, found.fun


def seconds(times):
    return (times.dt.epoch("us").to_numpy() - to_us(START)) / 1e6


def around(orbit, change_s, ahead_km):
    """Two sets that change at a time: the first is behind the orbit, the second ahead of it."""
    hours = change_s / 3600
    return renewed(orbit, hours - 6, -ahead_km), renewed(orbit, hours + 6, ahead_km)


@pytest.mark.parametrize("method", ["chain", "sweep"])
@pytest.mark.parametrize("ahead_km", [30, -30, 0.5, -0.5])
@pytest.mark.parametrize("late_s", [-10, -0.3, 0, 0.3, 10])
def test_a_pass_is_neither_lost_nor_doubled_when_both_objects_change(method, ahead_km, late_s):
    change_s = closest(ONE, OTHER)[0] + late_s
    ones, others = around(ONE, change_s, ahead_km), around(OTHER, change_s, ahead_km)
    events = screen(pl.concat([*ones, *others]), BEGIN, 0.015, method=method).events
    assert len(events) == 1
    side = int(events["age_1_days"][0] < 0)
    tca_s, miss_km = closest(ones[side], others[side])
    assert seconds(events["tca"])[0] == pytest.approx(tca_s, abs=1e-3)
    assert events["miss_km"][0] == pytest.approx(miss_km, abs=1e-4)
    assert events["age_2_days"][0] == pytest.approx(0.25 - 0.5 * side, abs=1e-3)
    assert abs(late_s) < 10 or side == (late_s < 0)


@pytest.mark.parametrize("options", [{}, {"primaries": 2}, {"volume": (2, 4, 4)}])
@pytest.mark.parametrize("ahead_km", [3, -3])
def test_a_pass_is_neither_lost_nor_doubled_when_one_object_changes(options, ahead_km):
    head_on = element_set(2, "OTHER", inclination_deg=127.0, node_deg=220.0, mean_anomaly_deg=180.0)
    tca_s, miss_km = closest(ONE, head_on)
    sets = pl.concat([*around(ONE, tca_s, ahead_km), head_on])
    threshold = {} if "volume" in options else {"threshold_km": miss_km + 0.5}
    events = screen(sets, BEGIN, 0.015, **options, **threshold).events
    assert events["miss_km"].to_list() == pytest.approx([miss_km], abs=0.1)


@pytest.mark.parametrize(
    "options", [{}, {"method": "sweep"}, {"primaries": 1, "volume": (2, 4, 4)}]
)
@pytest.mark.parametrize("ahead_km", [30, -30, 0.5])
@pytest.mark.parametrize(("old_end", "new_start"), [(0, 0), (20, 0), (-1, 0)])
def test_a_pass_is_neither_lost_nor_doubled_where_ephemerides_disagree(
    options, ahead_km, old_end, new_start
):
    """Head-on, at the very time at which the files meet, overlap, or are bridged."""
    head_on = element_set(2, "OTHER", inclination_deg=127.0, node_deg=220.0, mean_anomaly_deg=180.0)
    late_km = closest(ONE, head_on)[0] * 15.2
    old, new = (renewed(ONE, 0, late_km + side * ahead_km) for side in (-1, 1))
    files = [
        as_ephemeris(old, "1", "ONE", (-20, old_end), "2025-04-14T00:00:00"),
        as_ephemeris(new, "1", "ONE", (new_start, 20), "2025-04-15T00:00:00"),
    ]
    catalog = read_catalog(head_on, files).link({"1": 1})
    if len(catalog) > 2:  # too far apart to be taken for one
        catalog = catalog.link({"-1": 1})
    result = screen(catalog, BEGIN, 0.015, **options)
    [(miss_km, tca)] = result.events.select("miss_km", "tca").rows()
    passes = [closest(each, head_on) for each in (old, new)]
    found = (tca - START).total_seconds(), miss_km
    assert any(found == pytest.approx(each, abs=2e-3) for each in passes)
    assert result.summary["uncovered"] == []
    assert any(f"{2 * abs(ahead_km):g} km" in line for line in result.summary["warnings"])


def test_a_pair_that_stays_together_is_one_row_and_no_object_meets_itself():
    docked = ONE.with_columns(id=pl.lit(2, pl.Int64), name=pl.lit("DOCKED"))
    sets = [renewed(orbit, h, km) for orbit, km in ((ONE, 0), (docked, 1)) for h in (0, 5 + km, 17)]
    events = screen(pl.concat(sets), START, 1.5).events
    assert events.select("id_1", "id_2", "kind").rows() == [(1, 2, "slow")]
    assert (seconds(events["entry"])[0], seconds(events["exit"])[0]) == (0, 1.5 * 86400)


def brute_force(sets, start_s, end_s, threshold_km, step_s=10.0):
    """Minima of the distance, with each instant on the set that is nearest in epoch."""
    times_s = np.arange(start_s - step_s, end_s + 2 * step_s, step_s)
    groups = sets.sort("id", "epoch").partition_by("id")

    def nearest(own, at_s):
        return np.abs(seconds(own["epoch"])[:, None] - at_s).argmin(axis=0)

    steps = np.arange(len(times_s))
    paths = np.array([states_of(g, times_s)[nearest(g, times_s), steps, :3] for g in groups])
    rows = []
    for k, own in enumerate(groups):
        apart_km = np.linalg.norm(paths[k + 1 :] - paths[k], axis=2)
        least = (apart_km[:, 1:-1] <= apart_km[:, :-2]) & (apart_km[:, 1:-1] < apart_km[:, 2:])
        for j, step in np.argwhere(least & (apart_km[:, 1:-1] < threshold_km + 8 * step_s)):
            other, at_s = groups[k + 1 + j], times_s[step + 1]
            pair = (each[int(nearest(each, at_s)[0])] for each in (own, other))
            tca_s, miss_km = closest(*pair, at_s, step_s)
            rows += [(own["id"][0], other["id"][0], tca_s, miss_km)] * int(miss_km < threshold_km)
    return [row for row in rows if start_s < row[2] < end_s]


def assert_same(events, rows):
    events = events.sort("id_1", "id_2", "tca")
    first, second, tca_s, miss_km = zip(*sorted(rows), strict=True)
    assert events.select("id_1", "id_2").rows() == list(zip(first, second, strict=True))
    assert seconds(events["tca"]) == pytest.approx(tca_s, abs=0.01, rel=0)
    assert events["miss_km"].to_numpy() == pytest.approx(miss_km, abs=1e-3)


def test_a_history_agrees_with_brute_force():
    rng = np.random.default_rng(0)
    sets = []
    for id in range(1, 61):
        angles = zip(
            ("inclination_deg", "node_deg", "mean_anomaly_deg"), rng.uniform(5, 175, 3), strict=True
        )
        orbit = element_set(id, f"SAT {id}", **dict(angles))
        sets += [
            renewed(orbit, hours, rng.normal(0, 10)) for hours in rng.uniform(-4, 16, id % 5 + 1)
        ]
    sets = pl.concat(sets)
    rows = brute_force(sets, 0, 43200, 40)
    assert len(rows) > 30
    assert_same(screen(sets, START, 0.5, 40).events, rows)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tabulated", [False, True])
def test_crowded_changes_leave_one_trajectory_whose_encounters_are_the_rows(seed, tabulated):
    """Many passes at once, in long encounters, with changes that coincide or nearly do."""
    rng, sets = np.random.default_rng(seed), []
    for id in range(1, 41):
        place = {"inclination_deg": rng.uniform(0, 180), "mean_anomaly_deg": rng.normal(0, 1)}
        orbit = element_set(id, f"SAT {id}", **place)
        records = around(orbit, rng.choice([0, rng.normal(0, 20)]), rng.normal(0, 40))
        if tabulated and id % 2:
            spans = (-12, 0), (0, 1), (1, 13)
            pairs = zip((*records, records[0]), spans, strict=True)
            records = [as_ephemeris(one, str(id), f"SAT {id}", span) for one, span in pairs]
        sets += records
    job = Job(Trajectories.of(read_catalog(sets), Window(BEGIN, 0.015)), 30)
    batches = list(across_changes(job, lambda each: [find_conjunctions(each)]))
    found = by_time(chained(findings.encounters for _, findings in batches))
    moved = batches[-1][0]
    assert (moved.trajectories.turns.from_s != job.trajectories.turns.from_s).sum() > 10
    found, expected = (
        np.sort(each, order=["first", "second", "entry_s"])
        for each in (found, find_conjunctions(moved).encounters)
    )
    assert found[["first", "second"]].tolist() == expected[["first", "second"]].tolist()
    assert found["miss_km"] == pytest.approx(expected["miss_km"], abs=1e-3)


def test_the_real_history_agrees_with_brute_force_from_its_middle(data):
    history = read_catalog(data / "catalogs" / "history-2026-07.3le.gz")
    assert len(history) < 18_730 + 20
    assert len(history.caveats) < 200
    start, days = "2026-07-11T06:00", 0.5
    shell = history.elements.with_row_index().filter(
        pl.col("mean_motion_rev_day").is_between(15.25, 15.35), pl.col("id") > 0
    )
    sample = history.take(shell["index"].sample(120, seed=1).to_numpy())
    result = screen(sample, start, days, 20)
    start_s = seconds(pl.Series([start]).str.to_datetime(time_zone="UTC"))[0]
    rows = brute_force(sample.element_sets, start_s, start_s + days * 86400, 20)
    assert len(rows) > 10
    assert_same(result.events.filter(kind="pass"), rows)


def test_a_set_that_fails_is_stood_in_for_by_its_neighbours():
    broken = renewed(ONE, 0, eccentricity=0.2)  # its perigee is underground at its very epoch
    sets = pl.concat([renewed(ONE, -24), broken, renewed(ONE, 24), OTHER])
    result = screen(Catalog.of(sets), BEGIN, 0.015)
    assert len(result.events) == 1
    assert result.summary["ended"] == result.summary["uncovered"] == []
