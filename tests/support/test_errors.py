import pytest

from orbsieve.support.errors import InputError, OrbsieveError, import_extra


def test_errors_name_the_place_and_the_remedy():
    assert str(InputError("bad checksum", "a.tle", 14)) == "a.tle, line 14: bad checksum"
    with pytest.raises(OrbsieveError, match=r"needs absent_module.*\[plots\]"):
        import_extra("absent_module.part", "plots", "drawing")
