import pytest

from orbsieve.catalog.fleet.lists import Member, id_column, read_fleet
from orbsieve.support.errors import InputError


@pytest.mark.parametrize(
    "text",
    [
        "5\n25544\n",
        "# ids\n5, 25544 # two\n",
        "[5, 25544]",
        "# name, id\n5, 25544\n",
        "# name, id\nA, 5\nB, 25544\n",
        "NORAD IDs\n# id, as in our database\nid,name,norad\n1,A,5\n2,B,25544\n",
        "5,ALPHA\n25544,NAME\n",
        "NORAD ID\n5.0\n25544.0\n",
        "5 ALPHA 1\n25544\tBRAVO\n",
        "id,name,NORAD_CAT_ID\n900,A,5\n901,B,25544\n",
        "Catalog No.;ID\n5,00;900\n25544;901\n",
        "name,id\n,5\nSAT #2,25544.0\n",
        'Name,Our fleet\n\n"name", "id"\n"a, b", 5\n,\nc, 25544,,\n',
        "id,name\n5\n25544,B # new, in May\n#6,retired\n",
        "| name | norad |\n|---|--:|\n| A | 5 |\n| B | 25544 |\n",
    ],
)
def test_forms_of_one_fleet(text):
    assert [member.term for member in read_fleet(text, "fleet")] == ["5", "25544"]


def test_a_row_without_a_number_counts_by_its_labels_and_never_by_another_id():
    text = "id,name,cospar,norad\n1,A,,5\n2,B,1998-067A,\n3,C,,\n"
    assert read_fleet(text, "fleet") == [
        Member(2, "5", "A"),
        Member(3, "1998-067A"),
        Member(4, "C"),
    ]


def test_ids_above_a_heading_are_not_taken_for_a_title():
    assert read_fleet("5\nid\n6\n", "fleet")[0] == Member(1, "5")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,mass\n5,1\n,2\n", "line 3: this row has no id"),
        ("name,id\nSAT, 1,5\n", "line 2: 3 cells in this row, but 2"),
        ('id\n"25,544"\n', "line 2: .* could be one id or several"),
        ("id\n# none\n", "names no object"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read_fleet(text, "fleet")


def test_the_catalogue_number_outranks_an_id():
    assert id_column(["id", "SATNO", "radius"]) == 1
    assert id_column(["name", "radius"]) is None
