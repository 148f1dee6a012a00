import contextlib
import json
import random
import re

import polars as pl
import pytest
from made_up_events import made_up_events, made_up_summary
from polars.testing import assert_frame_equal

from orbsieve.api.pairs import filter_pairs
from orbsieve.api.screen import screen
from orbsieve.catalog.synthetic import synthetic_catalog
from orbsieve.output.report.write import write_report
from orbsieve.output.saved import read_events, read_summary, read_table
from orbsieve.output.schemas import MESSAGES
from orbsieve.output.tables import SUFFIXES, write_table
from orbsieve.support.errors import InputError, OrbsieveWarning

EVENTS = made_up_events(6, seed=1)


@pytest.fixture
def saved(tmp_path):
    write_table(EVENTS, tmp_path / "events.csv")
    return tmp_path / "events.csv"


def test_a_table_that_a_spreadsheet_saved(saved):
    heading, rows = saved.read_text().replace(",", ";").split("\n", 1)
    text = f"My conjunctions\n\n{heading.upper()}\n{rows.replace('.', ',')}\n;;;\n"
    saved.write_text(text, encoding="utf-16", newline="\r\n")
    assert_frame_equal(read_table(saved).select(EVENTS.columns), EVENTS, check_exact=True)


@pytest.mark.parametrize(
    "tca", ["2026-01-01T17:30:00.5+05:30", "2026-01-01 12:00:00.5", " 2026-01-01T12:00:00.500 UTC"]
)
def test_a_time_is_utc_unless_it_says_otherwise(saved, tca):
    text = re.sub(r"2026-[^,]*", tca, saved.read_text(), count=1)
    saved.write_text(text.replace(",pass,", ", pass ,"))
    assert read_table(saved)["tca"][0].isoformat() == "2026-01-01T12:00:00.500000+00:00"


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"2026-01-0(\d)T(\d\d:\d\d)[^,]*", r"0\1/01/2026 \2", "line 2: tca is '0./01/2026"),
        (",pass,", ",near,", "line 2: kind is 'near'"),
        (r"\n\d+", "\nISS", "line 2: id_1 is 'ISS'"),
        (r"Z,[\d.]+", "Z,nan", "line 2: miss_km is 'nan'"),
        ("miss_km", "range", "lacks miss_km"),
        (r"(?s).*", "", "empty"),
    ],
)
def test_a_damaged_table_is_refused_with_its_line(saved, pattern, replacement, message):
    saved.write_text(re.sub(pattern, replacement, saved.read_text(), count=1))
    with pytest.raises(InputError, match=message):
        read_table(saved)


def test_a_table_that_a_data_frame_saved(saved):
    text = re.sub(r"(?m)^(\d+),(\d+)", r"\1.0,\2.0", saved.read_text())
    saved.write_text(text.replace(",pass,", ",PASS,").replace(",", ", "))
    assert_frame_equal(read_table(saved).select(EVENTS.columns), EVENTS, check_exact=True)


def test_a_guessed_code_page_is_a_warning(saved):
    write_table(EVENTS.with_columns(name_1=pl.lit("Спутник")), saved)
    saved.write_bytes(saved.read_text("utf-8").encode("cp1251"))
    with pytest.warns(OrbsieveWarning, match="line 2: not UTF-8"):
        assert len(read_table(saved)) == len(EVENTS)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_added_columns_are_kept_with_their_types(tmp_path, suffix):
    events = EVENTS.with_columns(
        line=pl.int_range(pl.len()),
        burn=pl.col("tca"),
        seen=pl.col("miss_km") > 2,
        weight=2.0,
        remark=pl.lit("=1, or 2"),
        size_source=pl.lit("5"),
        gap_km=pl.lit(None, pl.Float64),
    )
    write_table(events, path := tmp_path / f"events{suffix}")
    assert_frame_equal(read_table(path).select(events.columns), events, check_exact=True)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("count", [0, 2])
@pytest.mark.filterwarnings("ignore:.*drag")
def test_the_tables_of_filter_and_pc(tmp_path, suffix, count):
    pairs = filter_pairs(synthetic_catalog(30), days=1).pairs
    read = {"file": "a.cdm", "id_1": "00005", "tca": EVENTS["tca"][0], "pc": 1e-4}
    messages = pl.DataFrame([read, {"file": "b.cdm", "note": "not read"}], MESSAGES.types)
    for table in (pairs.head(count), messages.head(count)):
        write_table(table, path := tmp_path / f"table{suffix}")
        assert_frame_equal(read_table(path), table)
        with pytest.raises(InputError, match=r"not a table of conjunctions.*but of"):
            read_events(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("threshold_km", [1e-6, 50])
def test_every_column_of_a_screening_comes_back(tmp_path, suffix, threshold_km):
    """Also one that is blank, as most are with no covariance, and all with no conjunction."""
    events = screen(synthetic_catalog(300), days=0.1, threshold_km=threshold_km).events
    assert events.is_empty() == (threshold_km < 1)
    write_table(events, path := tmp_path / f"events{suffix}")
    assert_frame_equal(read_table(path), events, check_exact=True)


def test_socrates_layout_is_refused_as_what_it_is(saved):
    saved.write_text("NORAD_CAT_ID_1,NORAD_CAT_ID_2,TCA,TCA_RANGE\n5,6,2026-01-01 00:00:00,1\n")
    with pytest.raises(InputError, match="SOCRATES"):
        read_table(saved)


def test_a_later_format_is_refused(tmp_path):
    (path := tmp_path / "events.json").write_text('{"format_version": 2, "rows": []}')
    for read in (read_table, read_summary):
        with pytest.raises(InputError, match="written in format 2"):
            read(path)


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("suffix", [*SUFFIXES, ".summary"])
def test_mutated_files_give_a_report_or_a_clear_error(tmp_path, suffix):
    path, rng, reports = tmp_path / f"saved{suffix}", random.Random(0), 0
    if suffix == ".summary":
        path.write_text(json.dumps(made_up_summary(EVENTS)))
    else:
        write_table(EVENTS, path)
    clean = path.read_bytes()
    for _ in range(40):
        at = rng.randrange(len(clean))
        insert = rng.choice([b"", b"9", b"-", b",", b'"', b"\n", b"e99", b"\xff", b"null"])
        path.write_bytes(clean[:at] + insert + clean[at + rng.choice([0, 1, 1, 8]) :])
        with contextlib.suppress(InputError):
            if suffix == ".summary":
                write_report(EVENTS, read_summary(path), tmp_path / "report.html")
            else:
                write_report(read_table(path), None, tmp_path / "report.html")
            reports += 1
    assert 0 < reports < 40
