import csv
import io
import json
import re

import numpy as np
import polars as pl
import pytest
from catalog_samples import (
    CSV,
    HEADING,
    LINES,
    MESSAGES,
    NAMES,
    ROWS,
    SYNTAXES,
    THREE_LE,
    TLE,
    as_csv,
    as_json,
    as_kvn,
    as_xml,
    assert_clean,
    changed,
    rows,
)
from sgp4.api import Satrec

from orbsieve.catalog.read import read_catalog
from orbsieve.support.errors import InputError, OptionError

each_syntax = pytest.mark.parametrize("write", SYNTAXES.values(), ids=SYNTAXES)


@each_syntax
def test_every_syntax_gives_the_elements_of_the_tle(write):
    assert_clean(write(MESSAGES))


@pytest.mark.parametrize(
    "fields",
    [
        {"EPOCH": "2025-105T06:00:00.000864Z"},
        {"EPOCH": "2025-04-15 08:00:00.000864+02:00"},
        {"EPOCH": "2025-04-15T06:00:00.000863999"},
        {"EPOCH": "15.04.2025 06:00:00,000864"},
        {"EPOCH": "4/15/2025 6:00:00.000864 AM"},
        {"MEAN_MOTION": "15.49125391 [rev/day]", "INCLINATION": "+051.6416[DEG]"},
        {"BSTAR": "-1.1606D-5 [1/ER]", "NORAD_CAT_ID": "+000025544", "EPHEMERIS_TYPE": ""},
        {"NORAD_CAT_ID": "25544.0", "OBJECT_ID": "98067a"},
    ],
    ids=str,
)
def test_other_spellings(fields):
    assert_clean(as_kvn(changed(**fields)))


@each_syntax
def test_ids_of_nine_digits(write):
    assert read_catalog(write(changed(NORAD_CAT_ID="999999999"))).ids[-1] == 999_999_999


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"MEAN_ELEMENT_THEORY": "SGP4-XP", "BSTAR": ""}, "THEORY is SGP4-XP"),
        ({"MEAN_ELEMENT_THEORY": "DSST"}, "THEORY is DSST"),
        ({"EPHEMERIS_TYPE": "4"}, "elements of SGP4-XP"),
        ({"CENTER_NAME": "MARS"}, "CENTER_NAME is MARS"),
        ({"REF_FRAME": "EME2000"}, "REF_FRAME is EME2000"),
        ({"TIME_SYSTEM": "TAI"}, "TIME_SYSTEM is TAI"),
        ({"INCLINATION": "0.9 [rad]"}, "not a number in deg"),
        ({"MEAN_MOTION": "1.549.125.391"}, "not a number"),
        ({"MEAN_MOTION": "1549125391"}, "mean motion .* is outside"),
        ({"ECCENTRICITY": "1"}, "eccentricity .* is outside"),
        ({"MEAN_ANOMALY": "NaN"}, "mean anomaly NaN"),
        ({"BSTAR": "inf"}, "drag term inf"),
        ({"BSTAR": ""}, "BSTAR is missing"),
        ({"EPOCH": ""}, "EPOCH is missing"),
        ({"EPOCH": "2025-02-30T00:00:00.5"}, "not a day"),
        ({"EPOCH": "2025-366T00:00:00.5"}, "not a day"),
        ({"EPOCH": "0025-04-15T00:00:00.5"}, "year 25 is outside"),
        ({"NORAD_CAT_ID": "1000000000"}, "nine digits"),
        ({"NORAD_CAT_ID": "25.000"}, "not a catalogue number"),
        ({"NORAD_CAT_ID": "", "OBJECT_ID": "", "OBJECT_NAME": "UNKNOWN"}, "which object"),
    ],
    ids=str,
)
def test_refusals_name_their_cause(fields, cause):
    catalog = read_catalog(as_json(changed(**fields)))
    assert catalog.ids.tolist() == [5, 100_001]
    [fault] = catalog.rejected
    assert re.search(cause, fault.cause)
    assert fault.line == len(HEADING) + 4


@pytest.mark.parametrize("write", [as_csv, as_kvn, as_xml])
def test_a_fault_is_reported_at_its_line(write):
    text = "Title\n\n" + write(changed(INCLINATION="steep"))
    [fault] = read_catalog(text).rejected
    assert "steep" in text.split("\n")[fault.line - 1]


SAVED = {
    "semicolons, decimal commas": lambda: CSV.replace(",", ";").replace(".", ","),
    "tabs": lambda: as_csv(MESSAGES, "\t"),
    "quoted": lambda: "".join('"' + '","'.join(row) + '"\n' for row in [HEADING, *ROWS]),
    "quoted decimal commas": lambda: CSV.replace("51.6416", '"51,6416"'),
    "case and order": lambda: as_csv([{k.title(): m[k] for k in sorted(m)} for m in MESSAGES]),
    "empty rows and columns": lambda: "sep=,\nTitle,,\n" + CSV.replace("\n", ",,\n,,,\n"),
    "spaces after commas": lambda: CSV.replace(",", ", "),
    "an index column": lambda: as_csv([{"": str(n), **m} for n, m in enumerate(MESSAGES)]),
    "two files joined": lambda: as_csv(MESSAGES[:1]) + as_csv(MESSAGES[1:]),
    "a line break in a cell": lambda: CSV.replace("BRAVO R/B", '"BRAVO\nR/B"'),
    "JSON lines": lambda: "\n".join(map(json.dumps, MESSAGES)),
    "wrapped JSON": lambda: json.dumps({"count": 3, "data": MESSAGES}),
}


@pytest.mark.parametrize("form", SAVED)
def test_tables_as_programs_save_them(form):
    assert_clean(SAVED[form]())


@pytest.mark.parametrize(
    ("epoch", "cause"),
    [
        ("2025-04-15 06:01", "cut to minutes"),
        ("4/15/2025 6:01", "cut to minutes"),
        ("2025-04-15", "cut to the day"),
        ("2025-04-15 06:01:07", "rounded to whole seconds"),
        ("04/05/2025 06:01:07.123", "ambiguous between day and month"),
        ("45762.25", "count of days"),
        ("52:06.4", "lost its date"),
    ],
)
def test_epochs_that_a_spreadsheet_spoiled(epoch, cause):
    with pytest.raises(InputError, match=f"line 2: object 5: EPOCH '{epoch}' .*{cause}"):
        read_catalog(as_csv([message | {"EPOCH": epoch} for message in MESSAGES]))


@pytest.mark.parametrize("epoch", ["2025-04-15T06:01:07", "2025-04-15 06:00:00"])
def test_whole_seconds_that_were_meant(epoch):
    assert len(read_catalog(as_csv(changed(EPOCH=epoch)), strict=True)) == 3


@pytest.mark.parametrize("name", ["BRAVO, THE SECOND", '"BRAVO'])
def test_a_row_with_shifted_cells_costs_only_itself(name):
    catalog = read_catalog(as_csv(changed(OBJECT_NAME=name)))
    assert len(catalog) == 2
    assert [(fault.line, "cells" in fault.cause) for fault in catalog.rejected] == [(3, True)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSV.replace("BSTAR", "DRAG"), "line 1: .*no column BSTAR"),
        (CSV.replace("MEAN_MOTION_DOT", "EPOCH"), "two columns are named EPOCH"),
        (CSV.splitlines()[0] + "\n", "holds no element sets"),
        ("[]\n", "holds no element sets"),
        (as_json(MESSAGES)[:-30], "JSON is cut short"),
        (as_json(MESSAGES)[:-1], "JSON is cut short"),
        ('[{"error": "Too many requests"}]\n', "server's error message.*Too many"),
        (as_xml(MESSAGES)[:-30], "incomplete XML"),
        (as_kvn(MESSAGES[:1]) + "BSTAR = 1\n", "BSTAR is given twice"),
        ("CCSDS_CDM_VERS = 1.0\n", "a CCSDS CDM"),
    ],
    ids=range(10),
)
def test_files_that_cannot_be_read(text, cause):
    with pytest.raises(InputError, match=cause):
        read_catalog(text)


def test_polars_frames():
    assert_clean(pl.read_csv(io.StringIO(CSV)))
    assert_clean(pl.read_csv(io.StringIO(CSV), try_parse_dates=True).lazy())
    elements = read_catalog(THREE_LE).elements
    assert read_catalog(elements).elements.equals(elements)
    assert_clean(elements.with_columns(pl.col("epoch").dt.convert_time_zone("Asia/Tokyo")))
    assert_clean(
        pl.DataFrame(
            {"name": NAMES, "line1": [p[0] for p in LINES], "line2": [p[1] for p in LINES]}
        )
    )
    [fault] = read_catalog(pl.DataFrame(changed(BSTAR=None))).rejected
    assert str(fault) == "data frame, row 1: object 25544: BSTAR is missing"


def test_pandas_frames():
    pandas = pytest.importorskip("pandas")
    assert_clean(pandas.read_csv(io.StringIO(CSV)))
    assert_clean(pandas.read_csv(io.StringIO(CSV), parse_dates=["EPOCH"], index_col="NORAD_CAT_ID"))


def test_satrecs():
    catalog = read_catalog([Satrec.twoline2rv(*pair) for pair in LINES])
    assert rows(catalog) == rows(read_catalog(TLE))


def test_mappings_open_files_and_catalogues():
    assert_clean(csv.DictReader(io.StringIO(CSV)))
    assert_clean(io.StringIO(CSV))
    assert_clean(THREE_LE.splitlines())
    assert_clean(read_catalog(THREE_LE).take([0]), MESSAGES[1:])


@pytest.mark.parametrize("source", [None, 25544, []])
def test_what_is_no_source(source):
    with pytest.raises(OptionError):
        read_catalog(source)


def test_every_published_example_is_read_or_refused_for_its_theory(data):
    paths = sorted((data / "formats" / "omm").rglob("*.*"))
    refused = {}
    for path in paths:
        try:
            assert len(read_catalog(path))
        except InputError as error:
            refused[path.name] = re.search("THEORY is ([^,]+)", error.cause)[1]
    assert len(paths) > 30
    assert refused == {"OMMExample3.txt": "SOME THEORY", "OMMExample5.txt": "SGP4-XP"}


def test_a_group_as_tle_and_as_json_agrees_to_the_tles_rounding(data):
    stem = data / "formats" / "omm" / "celestrak_fengyun-1c-debris_2026-04-27"
    tle, omm = (read_catalog(stem.with_suffix(s), strict=True).elements for s in (".3le", ".json"))
    inexact = ["eccentricity", "bstar", "source"]
    assert tle.drop(inexact).equals(omm.drop(inexact))
    np.testing.assert_allclose(tle["eccentricity"], omm["eccentricity"], atol=1e-7, rtol=0)
    np.testing.assert_allclose(tle["bstar"], omm["bstar"], rtol=5e-5)


def test_a_whole_catalogue_as_csv(data):
    catalog = read_catalog(data / "catalogs" / "2024-10-31.csv", strict=True)
    assert (len(catalog), (catalog.ids > 99_999).sum()) == (26_834, 304)
