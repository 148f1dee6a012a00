import pytest
from catalog_samples import CSV, MESSAGES, THREE_LE, TLE, as_csv, as_oem, changed
from records import as_ephemeris

from orbsieve.catalog.read import read_catalog


def plan(id, object_id):
    return as_ephemeris(read_catalog(CSV)[id].element_sets, object_id, "PLAN")


def minutes(ephemeris):
    return [tuple(t // 60_000_000 % 1440 for t in s.usable_us) for s in ephemeris.segments]


@pytest.mark.parametrize("order", [1, -1])
def test_the_newest_set_counts(order):
    newer = as_csv([MESSAGES[1] | {"EPOCH": "2025-04-16T00:00:00.0", "MEAN_ANOMALY": "1"}])
    catalog = read_catalog(*[THREE_LE, newer][::order])
    assert (len(catalog), catalog.superseded) == (3, 1)
    assert catalog.elements["mean_anomaly_deg"][1] == 1


def test_a_nameless_set_keeps_the_name_of_an_older_one():
    assert read_catalog(THREE_LE, TLE).elements["name"][1] == "BRAVO R/B"


@pytest.mark.parametrize("object_id", ["25544", "1998-067A", "1998-067-A", "98067A"])
@pytest.mark.parametrize("order", [1, -1])
def test_an_ephemeris_replaces_the_element_set(object_id, order):
    catalog = read_catalog(*[CSV, plan(25544, object_id)][::order])
    assert (catalog.ids.tolist(), catalog.superseded) == ([5, 100_001, 25544], 1)
    assert catalog.objects.row(2)[1:3] == ("PLAN", "1998-067A")


def test_objects_with_no_number_keep_their_names_whatever_the_order():
    plans = [as_oem("UNKNOWN", "NEW-B"), as_oem("UNKNOWN", "NEW-A"), as_oem("2025-900A", "NEW-C")]
    first, second = (read_catalog(CSV, *order).objects for order in (plans, plans[::-1]))
    assert first.equals(second)
    assert sorted(first["name"][3:]) == ["NEW-A", "NEW-B", "NEW-C"]
    assert sorted(first["id"][3:]) == [-3, -2, -1]


def test_an_element_set_with_no_number_is_matched_by_designator():
    unnumbered = as_csv(changed(NORAD_CAT_ID=""))
    assert read_catalog(unnumbered).ids.tolist() == [-1, 5, 100_001]
    assert read_catalog(unnumbered, THREE_LE).ids.tolist() == [5, 25544, 100_001]
    assert read_catalog(unnumbered, plan(25544, "1998-067A")).ids.tolist() == [5, 100_001, -1]


@pytest.mark.parametrize(
    ("spans", "usable", "overlaid"),
    [
        ([(20, 20), (0, 20)], [(0, 20), (20, 40)], 0),
        ([(0, 20), (30, 20)], [(0, 20), (30, 50)], 0),
        ([(10, 20), (0, 20)], [(0, 10), (10, 30)], 1),
        ([(0, 60), (20, 20)], [(0, 20), (20, 40), (40, 60)], 1),
        ([(0, 20), (0, 20)], [(0, 20)], 1),
    ],
)
def test_the_files_of_one_object_are_joined(spans, usable, overlaid):
    catalog = read_catalog(as_oem("7", "PLAN", *span) for span in spans)
    [ephemeris] = catalog.ephemerides
    assert (minutes(ephemeris), catalog.superseded) == (usable, overlaid)


def test_elements_and_an_ephemeris_in_one_stream():
    assert read_catalog(THREE_LE + plan(5, "5")).ids.tolist() == [25544, 100_001, 5]
