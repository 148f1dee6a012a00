import pickle
from operator import methodcaller

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from orbsieve.output import sorted_rows
from orbsieve.output.sorted_rows import SortedRows
from orbsieve.support.errors import OrbsieveError


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(sorted_rows, "ROWS_IN_MEMORY", 200)
    monkeypatch.setattr(sorted_rows, "_ROWS_PER_BLOCK", 8)


def by_key(frame):
    return frame.sort("key", "name")


def filled(frame, arrange=by_key, most=None):
    rows = SortedRows(arrange, most)
    for part in [frame.clear(), *frame.iter_slices(37)]:
        rows.add(part)
    rows.close()
    return rows


def shuffled(count, spread=100):
    keys = np.random.default_rng(count).integers(0, spread, count)
    return pl.DataFrame({"key": keys, "name": pl.Series(range(count), dtype=pl.Int64).cast(str)})


@pytest.mark.parametrize("most", [None, 5, 150, 1000, 10**6])
@pytest.mark.parametrize(("count", "spread"), [(0, 1), (150, 9), (222, 9), (3000, 1), (3000, 9999)])
def test_rows_come_back_as_one_sort_would_give_them(count, spread, most):
    frame = shuffled(count, spread)
    rows = filled(frame, lambda part: by_key(part).head(most or len(part)), most)
    wanted = by_key(frame).head(most or count)
    assert len(rows) == len(wanted)
    assert rows.on_disk == (count > 200 and most != 5)
    assert_frame_equal(pl.concat(rows.batches()), wanted)
    assert_frame_equal(by_key(rows.scan().collect()), wanted)
    odd = rows.scan().filter(pl.col("key") % 2 == 1).select("name").collect(engine="streaming")
    assert sorted(odd["name"]) == sorted(wanted.filter(pl.col("key") % 2 == 1)["name"])
    assert rows.scan().select(pl.len()).collect(engine="streaming").item() == len(wanted)


def test_the_rows_are_never_sorted_all_at_once():
    sizes = []
    rows = filled(shuffled(5000), lambda part: sizes.append(len(part)) or by_key(part))
    assert sum(map(len, rows.batches())) == 5000
    assert max(sizes) < 2500


def test_rows_on_disk_can_be_pickled():
    frame = shuffled(1000)
    copy = pickle.loads(pickle.dumps(filled(frame, methodcaller("sort", "key", "name"))))
    assert_frame_equal(pl.concat(copy.batches()), by_key(frame))


def test_a_temporary_folder_without_room_is_a_clear_error(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    with pytest.raises(OrbsieveError, match=r"cannot keep the results in .*missing.*TMPDIR"):
        filled(shuffled(1000))


@pytest.mark.parametrize("count", [150, 3000])
def test_columns_that_are_null_in_some_rows_or_in_all_come_back_in_place(count):
    late = pl.when(pl.int_range(pl.len()) > count - 20).then(pl.col("key") / 2)
    frame = shuffled(count).select(
        pl.lit(None, pl.Datetime("us", "UTC")).alias("never"), "key", late.alias("late"), "name"
    )
    seen = set()
    rows = filled(frame, lambda part: seen.update(part.columns) or by_key(part))
    assert "never" not in seen
    assert_frame_equal(pl.concat(rows.batches()), by_key(frame))
    assert_frame_equal(by_key(rows.scan().collect()), by_key(frame))
    for name in ("never", "late"):
        column = rows.scan().select(name).collect(engine="streaming")
        assert_frame_equal(column.sort(name), frame.select(name).sort(name))
