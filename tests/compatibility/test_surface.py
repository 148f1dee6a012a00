"""A program that was written against release 0.1.0 keeps working."""

import json
from pathlib import Path

import pytest
import surface

RELEASED = json.loads((Path(__file__).parent / "0.1.0" / "surface.json").read_text())
CORRECTED = {"max_3d": "None"}  # by default, the release left most events without their pc_3d


def assert_accepts(released, present):
    """Every call that the released parameters allowed means the same to the present ones."""
    by_name = {parameter["name"]: parameter for parameter in present}
    for position, old in enumerate(released):
        new = by_name.pop(old["name"]) if old["kind"] == "KEYWORD_ONLY" else present[position]
        by_name.pop(old["name"], None)
        assert new["name"] == old["name"]
        assert old["kind"] in (new["kind"], "KEYWORD_ONLY")
        assert CORRECTED.get(old["name"], old["default"]) in (new["default"], "required"), old
    for added in by_name.values():
        assert added["default"] != "required" or added["kind"].startswith("VAR_"), added["name"]


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_functions(name):
    assert_accepts(RELEASED["functions"][name], surface.library()["functions"][name])


@pytest.mark.parametrize("name", RELEASED["classes"])
def test_classes(name):
    present = surface.library()
    assert set(RELEASED["bases"][name]) <= set(present["bases"][name])
    assert RELEASED["tuples"].get(name) == present["tuples"].get(name)  # it may be unpacked
    for member, parameters in RELEASED["classes"][name].items():
        now = present["classes"][name][member]
        assert (parameters is None) == (now is None), member
        assert_accepts(parameters or [], now or [])


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_commands(name):
    old, new = RELEASED["commands"][name], surface.commands()[name]
    assert old["arguments"] == new["arguments"]
    for flag, was in old["flags"].items():
        now = new["flags"][flag]
        assert now["value"] == was["value"] and now["repeats"] >= was["repeats"], flag
        assert not now["choices"] or set() < set(was["choices"]) <= set(now["choices"]), flag
    for flag, now in new["flags"].items():
        assert not now["required"] or old["flags"][flag]["required"], flag
