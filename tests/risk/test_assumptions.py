import pytest

from orbsieve.risk.assumptions import Assumptions
from orbsieve.support.errors import InputError, OptionError


def radii_from(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "radii.csv"
    path.write_text(text, encoding=encoding)
    return Assumptions.of(radii=path).radii_m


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
        ("1,2\n1,3\n", "line 2: object 1 has another radius"),
    ],
)
def test_bad_radii_name_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        radii_from(tmp_path, text)


@pytest.mark.parametrize(
    "options",
    [
        {"hbr_m": 0},
        {"hbr_m": float("nan")},
        {"hbr_m": "5"},
        {"radii": {"ISS": 5}},
        {"radii": {1: -5}},
        {"radii": [5]},
        *({"uncertainty": text} for text in ("tle", "1,2", "1,0,1", "1,1,inf", "1,1,1,0,-1,0", 3)),
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(OptionError):
        Assumptions.of(**options)
