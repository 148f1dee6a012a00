"""Element sets as bulletins, web services and other programs write them."""

import json

import pytest
from catalog_samples import MESSAGES, THREE_LE, as_json

from orbsieve.catalog.read import read_catalog

LINES = THREE_LE.splitlines()
SETS = list(zip(LINES[::3], LINES[1::3], LINES[2::3], strict=True))
KEY = f"KEY\n1 AAAAAU {'B' * 60}\n2 AAAAA {'C' * 61}\nA IS THE NUMBER\n\n"


@pytest.mark.parametrize(
    "text",
    [
        f"NEWS OF THE WEEK\n{KEY}{THREE_LE}/EX\n",
        json.dumps([{"tle0": f"0 {name}", "tle1": one, "tle2": two} for name, one, two in SETS]),
        "TLE_LINE0,TLE_LINE1,TLE_LINE2\n" + "".join(f'"0 {n}",{a},{b}\n' for n, a, b in SETS),
    ],
    ids=["bulletin", "tle0", "TLE_LINE0"],
)
def test_forms_of_one_catalogue(text):
    assert read_catalog(text, strict=True).elements.equals(read_catalog(THREE_LE).elements)


@pytest.mark.parametrize(("field", "bstar"), [("87000-10", 0.87e-10), ("-87000-9", -0.87e-9)])
def test_a_tiny_drag_term(field, bstar):
    _, one, two = SETS[0]
    catalog = read_catalog(f"{one[:53]}{field}{one[61:68]}\n{two}\n", strict=True)
    assert catalog.elements["bstar"][0] == pytest.approx(bstar, rel=1e-12, abs=0)


def test_control_characters_never_reach_a_name():
    name = "\x1b[1;32mA\r\nB\x00\u202eC\x07"
    catalog = read_catalog(as_json([{**MESSAGES[0], "OBJECT_NAME": name}]))
    assert catalog.objects["name"].to_list() == ["A B C"]
