import math
import re

import numpy as np
import pytest
from catalog_samples import LINES, NAMES, THREE_LE, TLE, assert_clean, with_checksum
from sgp4.api import Satrec

from orbsieve.catalog.read import read_catalog
from orbsieve.support.errors import InputError

ONE, TWO = LINES[1]


def assert_as_sgp4_reads(text):
    lines = [line for line in text.splitlines() if line[:2] in ("1 ", "2 ")]
    satrecs = {s.satnum: s for s in map(Satrec.twoline2rv, lines[::2], lines[1::2])}
    catalog = read_catalog(text, strict=True)
    assert catalog.ids.tolist() == sorted(satrecs)
    degree, elements = math.pi / 180, catalog.elements
    ours = {
        "no_kozai": elements["mean_motion_rev_day"].to_numpy() / (1440 / math.tau),
        "ecco": elements["eccentricity"].to_numpy(),
        "inclo": elements["inclination_deg"].to_numpy() * degree,
        "nodeo": elements["node_deg"].to_numpy() * degree,
        "argpo": elements["perigee_deg"].to_numpy() * degree,
        "mo": elements["mean_anomaly_deg"].to_numpy() * degree,
        "bstar": elements["bstar"].to_numpy(),
    }
    in_order = [satrecs[id] for id in catalog.ids]
    for name, values in ours.items():
        assert values.tolist() == [getattr(satrec, name) for satrec in in_order], name
    days, fractions = np.array([(s.jdsatepoch - 2440587.5, s.jdsatepochF) for s in in_order]).T
    assert (catalog.epochs_us == days * 86_400e6 + np.rint(fractions * 86_400e6)).all()


def test_values_are_those_of_the_sgp4_package():
    assert_as_sgp4_reads(TLE)


def test_a_whole_catalogue_is_read_as_the_sgp4_package_reads_it(data):
    assert_as_sgp4_reads((data / "catalogs" / "2025-04-15.tle").read_text())


def test_names_designators_and_alpha_5():
    assert read_catalog(THREE_LE).elements.select("id", "name", "designator").rows() == [
        (5, NAMES[0], "1958-002B"),
        (25544, NAMES[1], "1998-067A"),
        (100_001, NAMES[2], "2024-123ABC"),
    ]


@pytest.mark.parametrize(
    ("epoch", "expected"),
    [
        ("57001.00000000", "1957-01-01 00:00"),
        ("56366.50000000", "2056-12-31 12:00"),
        ("00060.25000000", "2000-02-29 06:00"),
        ("99  5.75000000", "1999-01-05 18:00"),
    ],
)
def test_epochs(epoch, expected):
    catalog = read_catalog([with_checksum(ONE[:18] + epoch + ONE[32:]), TWO])
    assert f"{catalog.elements['epoch'][0]:%Y-%m-%d %H:%M}" == expected


UNTIDY = {
    "0 before names": lambda text: re.sub(r"(?m)^([A-Z])", r"0 \1", text),
    "no checksums": lambda text: re.sub(r"(?m)^([12] .{66}).", r"\1", text),
    "zero-padded": lambda text: text.replace("  34.2434", " 034.2434").replace(
        "   0.04", " 000.04"
    ),
    "signed": lambda text: (
        text.replace("  .0000", " +.0000").replace("  32610", " +32610").replace("  51.6", " +51.6")
    ),
    "space-padded ids": lambda text: text.replace(" 00005", "     5"),
    "indented": lambda text: text.replace("\n", "\n    "),
    "spaces closed up": lambda text: re.sub(" +", " ", text),
    "tabs": lambda text: re.sub("  +", "\t", text),
    "comments": lambda text: text.replace("BRAVO", "# the station\nBRAVO"),
    "columns after the line": lambda text: text.replace(TWO, TWO + "   0.0  1440.0  120.0"),
    "a title that begins with a digit": lambda text: (
        "1 May 2025 download\n2 objects or more\n" + text
    ),
}


@pytest.mark.parametrize("change", UNTIDY)
def test_untidy_lines(change):
    assert UNTIDY[change](THREE_LE) != THREE_LE
    assert_clean(UNTIDY[change](THREE_LE))


def test_a_title_above_nameless_sets_is_not_a_name():
    assert read_catalog("My satellites\n" + TLE, strict=True).elements["name"].to_list() == [""] * 3


@pytest.mark.parametrize(
    ("lines", "line", "cause"),
    [
        ([ONE, TWO[:68] + str((int(TWO[68]) + 1) % 10)], 6, "wrong checksum"),
        ([ONE, with_checksum(TWO.replace("25544", "25545"))], 6, "two different objects"),
        ([ONE], 5, "no line 2"),
        ([TWO], 5, "no line 1"),
        ([ONE, TWO[:40]], 6, "cut short at 40"),
        ([ONE, TWO.replace("51.6416", "5l.6416")], 6, "not a valid inclination"),
        ([ONE, TWO.replace("247.4627", "2 7.4627")[:68]], 6, "not a valid node"),
        ([ONE, TWO.replace("51.6416", "51.641é")], 6, "not a valid inclination"),
        ([ONE.replace("25544", "I5544"), TWO], 5, "not a valid catalogue number"),
        ([with_checksum(ONE.replace("25105", "25405")), TWO], 5, "not a day of its year"),
        ([with_checksum(ONE.replace("-4 0", "-4 4")), TWO], 5, "SGP4-XP"),
        ([ONE, with_checksum(TWO.replace(" 51.6", "251.6"))], 5, "inclination 251.6416 is outside"),
        ([ONE, with_checksum(TWO.replace("15.49125391", " 0.00000000"))], 5, "mean motion 0"),
        ([], 4, "not part of an element set"),
    ],
)
def test_a_bad_record_costs_only_itself(tmp_path, lines, line, cause):
    path = tmp_path / "bad.3le"
    path.write_text(THREE_LE.replace(f"{ONE}\n{TWO}\n", "".join(f"{each}\n" for each in lines)))
    catalog = read_catalog(path)
    assert catalog.elements["name"].to_list() == [NAMES[0], NAMES[2]]
    [fault] = catalog.rejected
    assert (fault.source, fault.line) == (str(path), line)
    with pytest.raises(InputError, match=cause):
        read_catalog(path, strict=True)
