"""What a file of primaries says and a run does not follow is told."""

import polars as pl
import pytest
from ephemeris_files import START, nasa, sgp4_states
from records import as_ephemeris, element_set, renewed

from orbsieve import filter_pairs, read_catalog
from orbsieve.api.inputs import load_inputs

ONE, TWO = element_set(1, "ONE", "2020-001A"), element_set(2, "TWO", "2020-002A", node_deg=90.0)
BOTH = pl.concat([ONE, TWO])


@pytest.mark.parametrize(
    ("hours", "km", "told"), [(-10, 40, True), (-10, 0, False), (1, 40, False)]
)
def test_a_set_of_the_catalogue_that_counts_in_place_of_the_primarys_own(hours, km, told):
    mine = read_catalog(renewed(ONE, hours, km)).element_sets.with_columns(source=pl.lit("mine"))
    catalog = read_catalog(BOTH)
    own = catalog.with_records(mine, [], [])
    inputs = load_inputs(catalog, "2025-04-16T02:00", 1, own)
    texts = [caveat.text for caveat in inputs.catalog.caveats if caveat.kind == "fleet"]
    assert ["in place of that in mine; they are about 40" in text for text in texts] == [
        True
    ] * told


@pytest.mark.parametrize("heading", ["OBJECT_NUMBER", "SSN", "NORAD (5 digits)"])
def test_the_catalogue_number_outranks_an_id(heading, tmp_path):
    (tmp_path / "fleet.csv").write_text(f"id,{heading}\n2,1\n")
    assert read_catalog(BOTH).select(tmp_path / "fleet.csv").ids.tolist() == [1]


def test_an_id_beside_the_designator_of_another_object(tmp_path):
    (tmp_path / "fleet.csv").write_text("id,COSPAR\n2,2020-001A\n1,2020-001A\n")
    [caveat] = load_inputs(BOTH, START, 1, tmp_path / "fleet.csv").catalog.caveats
    assert "line 2: 2020-001A is given the number 2" in caveat.text


def test_a_nameless_file_takes_the_name_of_the_object_that_it_is_linked_to(tmp_path):
    (tmp_path / "plan.txt").write_text(nasa([0, 60], sgp4_states([0, 60])))
    assert read_catalog(BOTH, tmp_path / "plan.txt").link({"plan.txt": 2})[2].name == "TWO"


def test_options_of_the_zonal_model_are_void_with_the_fitted_one():
    with pytest.warns(match="only for the zonal model"):
        filter_pairs(BOTH, START, 0.1, model="fitted", degree=3)


@pytest.mark.parametrize(
    ("name", "km", "told"), [("VISITOR", 3, 1), ("VISITOR", 0, 0), ("ONE", 3, 0)]
)
def test_an_ephemeris_that_takes_the_place_of_an_object_of_another_name(name, km, told):
    sources = [BOTH, as_ephemeris(renewed(ONE, 0, km), "1", name)]
    caveats = load_inputs(sources, START, 0.01).catalog.caveats
    assert ["in place of 1 ONE" in caveat.text for caveat in caveats] == [True] * told
    assert not load_inputs(sources, START, 0.01, links={"1": 1}).catalog.caveats


@pytest.mark.parametrize(("primary", "told"), [(1, True), (2, False)])
def test_a_stale_primary_in_a_fresh_catalogue(primary, told):
    sets = [renewed(ONE, -24 * 60), TWO, element_set(3, node_deg=9.0)]
    caveats = load_inputs(sets, START, 1, primary).catalog.caveats
    assert ["60 days from the window" in caveat.text for caveat in caveats] == [True] * told
