import gzip

import numpy as np
import polars as pl
import pytest

from orbsieve import screen, synthetic_catalog
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.sizes.files import read_sizes
from orbsieve.risk.sizes.objects import SOURCES, object_sizes
from orbsieve.support.errors import InputError

NASA = (
    "ObjectID,HBR,HBRSigma,HBRSource,Mass\n1,,0,DISCOS DB,\n2,60.5,0,Primary,9\n3,0.25,0.1,RCS,1\n"
)
SATCAT = f"""OBJECT_NAME,NORAD_CAT_ID,OBJECT_TYPE,OPS_STATUS_CODE,RCS
A,1,PAY,+,{4 * np.pi}
B,2,PAY,P,400
C,3,DEB,,0.01
D,4,R/B,-,
E,5,UNK,?,N/A
F,6,PAY,D,{400 * np.pi}
"""


def radii_from(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "radii.csv"
    path.write_text(text, encoding=encoding)
    return dict(read_sizes(path).select("id", "radius_m").rows())


@pytest.mark.parametrize(
    "text",
    [
        "id,radius_m\n25544,54.5\n100001,2\n",
        "25544,54.5\nA0001,2",
        "# ours\n25544  54.5  # the station\n\n100001  2\n",
        'Sizes\n\nname;Radius (m);NORAD_CAT_ID\n"ISS, all";54,5;25544\r\nX;2;100001;;\n;;\n',
        "id\thbr\n25544.0\t5.45e1\n100001\t2\n25544\t54.5\n",
        'id,radius_m,note\n25544,"54,5","SAT #1; big"\n100001,2\n',
    ],
)
def test_radii_as_people_write_them(tmp_path, text):
    assert radii_from(tmp_path, text, "utf-16") == {25544: 54.5, 100001: 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no radii"),
        ("id,radius_m\n", "has no radii"),
        ("id,diameter\n1,2\n", "line 1: needs a heading"),
        ("id,radius_km\n1,2\n", "line 1: .* in metres"),
        ("id,radius_m\n1,2\nISS,3\n", "line 3: 'ISS' is not a catalogue number"),
        ("id,radius_m\n1,2,5\n", "line 2: 3 cells"),
        ("id;radius_m\n1;1,500\n", "line 2: '1,500' is not a number"),
        ("id,radius_m\n1,-2\n", "line 2: the radius must be from"),
        ("id,radius_m\n1,nan\n", "line 2: 'nan' is not a number"),
        ("id,radius_m\n1,\n", "line 2: object 1 has no radius"),
        (NASA + "7,big,0,RCS,1\n", "line 5: 'big' is not a size"),
        (SATCAT + "X,ISS,PAY,+,1\n", "line 8: 'ISS' is not a catalogue number"),
        ("1,2\n1,3\n", "line 2: object 1 has another radius"),
    ],
)
def test_bad_radii_name_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        radii_from(tmp_path, text)


def sizes_of(tmp_path, hbr_m=None):
    (tmp_path / "satcat.csv").write_text(SATCAT)
    (tmp_path / "nasa.csv.gz").write_bytes(gzip.compress(NASA.encode()))
    known = Assumptions.of(radii=[tmp_path / "satcat.csv", {3: 7}, tmp_path / "nasa.csv.gz"])
    assert known.listed_ids.tolist() == [3]
    objects = pl.DataFrame({"id": [6, 1, 2, 3, 4, 5, 9], "name": [*"FABCD", "E DEB", ""]})
    return object_sizes(objects, known.known_sizes, hbr_m)


def test_a_stated_radius_comes_before_an_estimate_and_that_before_the_default(tmp_path):
    sizes = sizes_of(tmp_path)
    np.testing.assert_allclose(sizes["radius_m"], [20, 5, 60.5, 7, 3, 1, 5])
    sources = [SOURCES[code] for code in sizes["source"]]
    assert sources == ["RCS", "default", "NASA", "given", "default", "default", "default"]
    assert sizes["active"].to_list() == [False, True, True, None, False, None, None]
    assert sizes["object_type"].to_list()[2:] == [
        "PAYLOAD",
        "DEBRIS",
        "ROCKET BODY",
        "UNKNOWN",
        None,
    ]


def test_an_estimate_never_lowers_the_radius_that_was_asked_for(tmp_path):
    np.testing.assert_allclose(sizes_of(tmp_path, 20)["radius_m"], [20, 10, 60.5, 7, 10, 10, 10])


def test_an_estimate_lowers_the_default_only_for_debris(tmp_path):
    rows = "".join(f"X,{id},{kind},,0.1\n" for id, kind in enumerate(["PAY", "R/B", "UNK", "DEB"]))
    (tmp_path / "satcat.csv").write_text(SATCAT.splitlines(keepends=True)[0] + rows)
    objects = pl.DataFrame({"id": range(4), "name": ["DEBRIS SAT", "B", "C", "D"]})
    sizes = object_sizes(objects, read_sizes(tmp_path / "satcat.csv"), None)
    np.testing.assert_allclose(sizes["radius_m"], [5, 3, 5, (0.1 / np.pi) ** 0.5])


def test_the_published_tables(data):
    nasa = read_sizes(next(data.glob("sizes/HBR*")))
    assert nasa.filter(id=25544)["radius_m"].item() == 66.1
    satcat = read_sizes(data / "sizes/satcat-part.csv")
    assert (len(satcat), satcat["active"].sum()) == (766, 77)


def test_a_radius_from_radar_is_told_of_when_a_cut_off_leaves_no_event(tmp_path):
    (tmp_path / "satcat.csv").write_text(SATCAT)
    with pytest.warns(match="radar cross-section"):
        result = screen(synthetic_catalog(20), days=0.1, radii=tmp_path / "satcat.csv", min_pc=0.5)
    assert result.events.is_empty()
