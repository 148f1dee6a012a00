from itertools import product

import numpy as np
import polars as pl
import pytest
from ephemeris_files import START
from records import element_set, renewed
from stations import CORE, LATE_COPY, station
from tracked import MINE

import orbsieve
from orbsieve.catalog.model import Catalog
from orbsieve.risk import stacks
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories


def screen(**options):
    return orbsieve.screen(station(), START, 5, **options)


def test_the_table_keeps_its_rows_and_groups_them():
    result = screen()
    passes, own = (result.events.filter(docked=docked) for docked in (False, True))
    assert (len(passes), passes["stack"].n_unique(), set(passes["id_1"])) == (5, 1, {MINE})
    assert (len(own), set(own["stack"]), set(own["level"])) == (10, {"stack 20"}, {"red", "yellow"})
    assert result.summary["levels"] == {"red": 0, "yellow": 1, "green": 0}


def test_merging_keeps_the_riskiest_row_and_frees_the_top_for_real_passes(tmp_path):
    assert screen(primaries=CORE[0], top=1).events["docked"].to_list() == [True]
    assert screen(primaries=CORE[0], top=1, merge_docked=True).events["id_2"].to_list() == [MINE]
    assert screen(merge_docked=True).events["id_2"].to_list() == [LATE_COPY]  # the closest
    largest = screen(merge_docked=True, radii={CORE[2]: 50})
    assert largest.events["id_2"].to_list() == [CORE[2]]
    assert len(largest.write_cdms(tmp_path)) == 1


def test_each_return_of_a_pair_is_a_pass_of_its_own():
    events = screen(primaries=MINE, threshold_km=300).events
    assert events["stack"].n_unique() == len(events.filter(id_2=CORE[1])) > 1


def heads(*sets):
    catalog = Catalog(pl.concat(sets))
    return stacks.Stacks.of(catalog, Trajectories.of(catalog, Window(START, 0.01))).heads.tolist()


@pytest.mark.parametrize("rev_day", [15.1, 1.0027])
def test_neighbours_and_formations_are_not_docked(rev_day):
    def orbit(id, ahead_km=0.0, **changes):
        return renewed(element_set(id, mean_motion_rev_day=rev_day), 0, ahead_km, **changes)

    assert heads(orbit(1), orbit(2, 0.2)) == [1, 2]
    assert heads(orbit(1), orbit(2), orbit(3, -6), orbit(4, 12)) == [1, 1, 1, 4]
    assert heads(orbit(1), orbit(2), orbit(3, inclination_deg=53.01)) == [1, 1, 3]
    assert heads(orbit(1), orbit(2, inclination_deg=53.01)) == [1, 2]  # at one point, crossing


def test_the_search_for_members_is_that_of_all_pairs(monkeypatch):
    monkeypatch.setattr(stacks, "_ROWS_AT_ONCE", 16)
    rng = np.random.default_rng(0)
    tracks = [element_set(0, mean_anomaly_deg=angle) for angle in rng.uniform(0, 360, 8)]
    sets = [renewed(tracks[id % 8], 0, rng.normal(0, 8), id=id) for id in range(1, 81)]
    states = Trajectories.of(Catalog(pl.concat(sets)), Window(START, 0.01)).start_states()
    everyone, limits_km = np.arange(80), (stacks.ALONG_KM, stacks.ACROSS_KM)
    one, two = np.array([pair for pair in product(everyone, repeat=2) if pair[0] != pair[1]]).T
    near = stacks._on_track(states[one], states[two], *limits_km)
    found = stacks._following(states, everyone, everyone, *limits_km)
    assert sorted(zip(*found, strict=True)) == list(zip(one[near], two[near], strict=True))
    assert 100 < near.sum() < 720
