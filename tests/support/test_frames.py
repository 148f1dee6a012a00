import numpy as np
import polars as pl
import pytest

from orbsieve.support.frames import beside, blanks, distinct, rows_at

FRAME = pl.DataFrame({"n": range(6), "word": list("abcabc")})


@pytest.mark.parametrize("rows", [[], [3], [1, 2, 3], [1, 3, 2, 4], [2, 2, 4], [5, 4], [0, 5]])
def test_rows_come_as_polars_gives_them(rows):
    assert rows_at(FRAME, np.array(rows, np.int64)).equals(FRAME[rows])
    mask = np.isin(np.arange(6), rows)
    assert rows_at(FRAME, mask).equals(FRAME.filter(mask))


@pytest.mark.parametrize("count", [0, 50, 5000])
def test_few_and_many_values_thin_alike(count):
    values = pl.Series(np.random.default_rng(count).integers(0, 9, count))
    assert distinct(values) == values.unique(maintain_order=True).to_list()


def test_a_column_is_added_or_replaced_in_its_place():
    nulls = blanks({"n": pl.Float64(), "when": pl.Datetime("us", "UTC")}, 6)
    assert beside(FRAME, when=nulls["when"]).columns == ["n", "word", "when"]
    assert beside(FRAME, **nulls).null_count().row(0) == (6, 0, 6)
    assert beside(FRAME, **nulls).schema["n"] == pl.Float64
