import csv
import json
import os
from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
from made_up_events import made_up_events
from polars.testing import assert_frame_equal

from orbsieve.output.saved import read_table
from orbsieve.output.tables import SUFFIXES, check_outputs, write_batches, write_json, write_table
from orbsieve.support.errors import OptionError


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("count", [0, 300])
def test_a_table_reads_back_exactly(tmp_path, suffix, count):
    events, path = made_up_events(count, objects=12), tmp_path / f"events{suffix}"
    write_table(events, path)
    assert_frame_equal(read_table(path).select(events.columns), events, check_exact=True)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_batches_make_one_table(tmp_path, suffix):
    events, path = made_up_events(100), tmp_path / f"events{suffix}"
    write_batches(iter([events.clear(), events[:30], events.clear(), events[30:]]), path)
    assert_frame_equal(read_table(path).select(events.columns), events, check_exact=True)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path, suffix):
    def frames():
        yield from [made_up_events(5)] * 3
        raise KeyboardInterrupt

    path = tmp_path / f"events{suffix}"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_batches(frames(), path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("batches", [1, 3])
def test_a_disk_that_fills_names_the_file_and_keeps_the_old_one(tmp_path, suffix, batches):
    resource = pytest.importorskip("resource")
    (path := tmp_path / f"events{suffix}").write_text("old")
    frames, limits = [made_up_events(300)] * batches, resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        with pytest.raises(OptionError) as refusal:
            write_batches(frames, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert str(refusal.value) == f"cannot write {path}: File too large"
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers(tmp_path):
    names = ["=CMD()", "+1", "-1", "@x", " =1", "\t1", "'=1", "A=1", "'tis"]
    frame = pl.DataFrame({"name": names, "id": -1, "tca": datetime(2025, 4, 16, tzinfo=UTC)})
    write_table(frame, tmp_path / "t.CSV")
    rows = list(csv.DictReader((tmp_path / "t.CSV").open(newline="")))
    assert [row["name"] for row in rows] == ["'" + name for name in names[:7]] + names[7:]
    assert rows[0] == {"name": "'=CMD()", "id": "-1", "tca": "2025-04-16T00:00:00.000000Z"}


def test_formats_carry_a_version(tmp_path):
    write_table(made_up_events(1), tmp_path / "t.json")
    write_table(made_up_events(1), tmp_path / "t.parquet")
    write_json({"count": np.int64(3), "lost": np.nan, "where": tmp_path}, tmp_path / "s.json")
    assert json.loads((tmp_path / "t.json").read_text())["format_version"] == 1
    assert pl.read_parquet_metadata(tmp_path / "t.parquet")["orbsieve.format_version"] == "1"
    summary = json.loads((tmp_path / "s.json").read_text())
    assert summary == {"format_version": 1, "count": 3, "lost": None, "where": str(tmp_path)}


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_output_never_replaces_an_input_under_another_name(tmp_path, link):
    (source := tmp_path / "catalog.csv").write_text("x")
    link(source, tmp_path / "alias.csv")
    with pytest.raises(OptionError, match="one of the inputs"):
        check_outputs(tmp_path / "alias.csv", inputs=[source])


def test_an_input_folder_takes_new_files_but_keeps_its_own(tmp_path):
    (tmp_path / "old.csv").write_text("x")
    check_outputs(tmp_path / "new.csv", None, inputs=[tmp_path, None, "1," * 5000])
    with pytest.raises(OptionError, match="one of the inputs"):
        check_outputs(tmp_path / "old.csv", inputs=[tmp_path])
