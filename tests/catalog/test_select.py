import pytest
from catalog_samples import CSV, MESSAGES, THREE_LE, as_csv, as_oem

from orbsieve.catalog.read import read_catalog
from orbsieve.catalog.select import select
from orbsieve.support.errors import OrbsieveError


@pytest.fixture(scope="module")
def catalog():
    return read_catalog(THREE_LE)


def chosen(catalog, selectors):
    return catalog.ids[select(catalog, selectors)].tolist()


@pytest.mark.parametrize(
    ("selectors", "ids"),
    [
        (25544, [25544]),
        ("00005, A0001,", [5, 100_001]),
        ([5, "1998-067A"], [5, 25544]),
        ("alpha (one)", [5]),
        ("*R/B,?HARLIE*", [25544, 100_001]),
        (",".join(["5"] * 300), [5]),
    ],
    ids=range(6),
)
def test_ids_names_and_patterns(catalog, selectors, ids):
    assert chosen(catalog, selectors) == ids


@pytest.mark.parametrize(
    "content",
    [
        b"5\n25544\n",
        "# ours\r\n5, 25544 # two\r\n".encode("utf-16"),
        b"ALPHA (ONE)\nBRAVO*",
        b'Fleet\nname;NORAD_CAT_ID\n"a;b";5\nc;25544\n',
        b"id,name,epoch\n5,a,2025\n25544,b,2025\n",
        as_csv(MESSAGES[:2]).encode(),
    ],
    ids=range(6),
)
def test_files(catalog, tmp_path, content):
    (tmp_path / "fleet").write_bytes(content)
    assert chosen(catalog, str(tmp_path / "fleet")) == [5, 25544]


@pytest.mark.parametrize(
    ("object_id", "name"), [("1998-067A", "ISS"), ("5", "V"), ("UNKNOWN", "Z")]
)
def test_an_ephemeris_selects_its_own_object(tmp_path, object_id, name):
    plan = tmp_path / "plan.oem"
    plan.write_text(as_oem(object_id, name))
    catalog = read_catalog(CSV, as_oem("UNKNOWN", "A"), plan)
    assert catalog.objects["name"].filter(select(catalog, plan)).to_list() == [name]
    with pytest.raises(OrbsieveError, match="give it as one of the catalogues too"):
        select(read_catalog(CSV), plan)


@pytest.mark.parametrize(
    ("selectors", "cause"),
    [
        ("5,6", "object 6 is not in"),
        ("BRAVO", r"write 'BRAVO\*'"),
        ("flet.txt", "neither a file nor an object"),
        ("", "no object was named"),
        ([], "no object was named"),
    ],
)
def test_what_matches_nothing_is_an_error(catalog, selectors, cause):
    with pytest.raises(OrbsieveError, match=cause):
        select(catalog, selectors)


def test_a_wrong_id_in_a_file_is_named_with_its_line(catalog, tmp_path):
    (tmp_path / "ids").write_text("5\n\n6\n")
    with pytest.raises(OrbsieveError, match="ids, line 3: object 6 is not in"):
        select(catalog, tmp_path / "ids")
