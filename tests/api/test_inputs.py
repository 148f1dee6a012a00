"""Primaries, links and `as_of`, as `screen` and `filter_pairs` take them."""

from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest
from ephemeris_files import START
from records import as_ephemeris, element_set, renewed

from orbsieve import InputError, OptionError, OrbsieveWarning, filter_pairs, read_catalog, screen
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.catalog.fleet import files as fleet_files
from orbsieve.catalog.model import Catalog

OURS = element_set(1, "OURS")
DEBRIS = element_set(2, "DEBRIS", inclination_deg=127.0)  # they meet 1.6 s after START
WINDOW = START, 0.01


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pairs(result):
    return result.events.select("id_1", "id_2").rows()


@pytest.mark.parametrize("listed", [[], [renewed(OURS, -12, 60)]])
def test_a_file_of_primaries_is_an_input(listed):
    write_catalog(Catalog(OURS), Path("mine.3le"))
    result = screen(pl.concat([*listed, DEBRIS]), *WINDOW, primaries="mine.3le")
    assert pairs(result) == [(1, 2)]
    assert [row["source"] for row in result.summary["records"]] == ["mine.3le"] * len(listed)


def test_a_folder_that_is_both_is_read_once_and_keeps_its_bad_file(monkeypatch):
    Path("plans").mkdir()
    Path("plans/ok.oem").write_text(as_ephemeris(OURS, "1", "OURS"))
    Path("plans/bad.oem").write_text(as_ephemeris(DEBRIS, "2", "DEBRIS").replace("EARTH", "MARS"))
    sets = pl.concat([OURS, DEBRIS, element_set(3, mean_motion_rev_day=12.0)])
    once = screen(sets, *WINDOW, primaries="plans").summary
    monkeypatch.delattr(fleet_files, "read_documents")
    both = screen([sets, "plans"], *WINDOW, primaries="./plans/").summary
    for summary in (once, both):
        assert summary["settings"]["primaries"] == [1, 2]
        assert (summary["superseded"], len(summary["rejected"])) == (1, 1)


def test_a_number_beside_the_wrong_name_is_warned_of():
    Path("fleet.csv").write_text("id,name\n2,OURS\n")
    with pytest.warns(OrbsieveWarning, match="line 2: OURS is given the number 2"):
        screen(pl.concat([OURS, DEBRIS]), *WINDOW, primaries="fleet.csv")


@pytest.mark.parametrize("links", ["STN=1", ["plan.oem = OURS"], {"STN": 1}, "-1=1"])
def test_a_plan_that_flies_with_an_object_can_be_linked_to_it(links):
    Path("plan.oem").write_text(as_ephemeris(renewed(OURS, 0, 1), "STN", "STN"))
    sets = pl.concat([OURS, DEBRIS])
    with pytest.warns(OrbsieveWarning, match='flies with 1 OURS .* --link "STN=1"'):
        assert sorted(pairs(screen(sets, *WINDOW, primaries="plan.oem"))) == [(-1, 1), (-1, 2)]
    result = screen(sets, *WINDOW, primaries="plan.oem", links=links)
    assert (pairs(result), result.summary["warnings"]) == ([(1, 2)], [])


def test_a_link_settles_a_shared_label_for_good():
    inputs = [OURS, DEBRIS, as_ephemeris(element_set(0, node_deg=90.0), "1", "CAPSULE")]
    with pytest.raises(InputError, match="share the number 1"):
        screen(inputs, *WINDOW, strict=True)
    assert screen(inputs, *WINDOW, strict=True, links="CAPSULE=1").summary["objects"] == 2
    assert len(read_catalog(read_catalog(inputs).link({"CAPSULE": 1}), DEBRIS)) == 2
    assert read_catalog(inputs).link({"CAPSULE": 77}).ids.tolist() == [1, 2, 77]


@pytest.mark.parametrize(
    ("links", "cause"), [("STN", "NAME=NUMBER"), ("STN=1", "no object has"), ("*=7", "several")]
)
def test_links_that_make_no_sense(links, cause):
    with pytest.raises(OptionError, match=cause):
        screen([OURS, DEBRIS], *WINDOW, links=links)


def test_as_of_replays_what_was_known():
    history = [renewed(OURS, -30, 100), renewed(DEBRIS, -30), OURS, element_set(3, hours=5)]
    assert pairs(screen(history, *WINDOW, primaries=2)) == [(2, 1)]
    with pytest.warns(OrbsieveWarning, match="primary 3 has no record from"):
        then = screen(history, *WINDOW, primaries="2,3", as_of=START - timedelta(days=1))
    assert (pairs(then), then.summary["objects"]) == ([], 2)
    with pytest.raises(OptionError, match="no primary has a record"):
        screen(history, *WINDOW, primaries=3, as_of=START)


def test_a_default_window_that_has_ended_is_warned_of():
    with pytest.warns(OrbsieveWarning, match="has already ended") as caught:
        screen([OURS, DEBRIS], days=0.01)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("model", ["zonal", "fitted"])
@pytest.mark.parametrize("minutes", [(0, 5), (100, 120)])
def test_the_filter_keeps_the_pairs_of_a_short_ephemeris(model, minutes):
    high = element_set(3, "HIGH", mean_motion_rev_day=12.0)
    with pytest.warns(OrbsieveWarning, match="3 HIGH has no trajectory"):
        found = filter_pairs([OURS, as_ephemeris(high, "3", "HIGH", minutes)], *WINDOW, model=model)
    assert found.pairs.rows() == [(1, 3, "outside_theory")]


def test_the_fitted_filter_follows_a_history():
    raised = {"mean_motion_rev_day": 14.9}
    sets = [OURS, renewed(OURS, 24, **raised), renewed(DEBRIS, 24, **raised)]
    kept = [len(filter_pairs(sets, START, d, 10, model="fitted").pairs) for d in (0.4, 1)]
    assert kept == [0, 1]


def test_a_catalogue_is_looked_into_by_id():
    catalog = read_catalog(OURS, renewed(OURS, 9), DEBRIS)
    assert (1 in catalog, "debris" in catalog, 3 in catalog, "" in catalog) == (1, 1, 0, 0)
    assert catalog[1][:2] == catalog["OURS"][:2] == (1, "OURS")
    assert len(catalog.select("OU*").element_sets) == len(catalog[1].element_sets) == 2
    with pytest.raises(KeyError, match=r"^object 3 is not in"):
        catalog[3]
    with pytest.raises(OptionError, match="names 2 objects"):
        catalog["*"]
