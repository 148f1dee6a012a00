from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from catalog_samples import THREE_LE, assert_clean
from sgp4.api import Satrec, SatrecArray

from orbsieve.catalog.elements.write import write_catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.catalog.survey import survey
from orbsieve.catalog.synthetic import DEFAULT_EPOCH, synthetic_catalog
from orbsieve.support.errors import OptionError


def test_the_seed_decides_the_population():
    first, again, other = (synthetic_catalog(100, seed).elements for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)
    assert first["name"].str.starts_with("SYNTHETIC").all()


def test_the_regimes_have_realistic_shares():
    regimes = survey(synthetic_catalog(10_000), DEFAULT_EPOCH)["regimes"]
    assert 7500 < regimes["LEO"] < 8500
    assert all(200 < regimes[name] < 1200 for name in ("MEO", "GEO", "HEO"))


@pytest.mark.parametrize("suffix", [".3le", ".csv"])
def test_a_written_population_reads_back_the_same(tmp_path, suffix):
    catalog = synthetic_catalog(5000, epoch="2024-01-01T05:00:00")
    catalog = replace(catalog, elements=catalog.elements.with_columns(pl.col("id") * 67))
    write_catalog(catalog, path := tmp_path / f"population{suffix}")
    read = read_catalog(path, strict=True)
    assert read.elements.drop("source").equals(catalog.elements.drop("source"))
    write_catalog(read_catalog(THREE_LE), path)
    assert_clean(path)


def test_the_sgp4_package_flies_the_written_file(tmp_path):
    write_catalog(synthetic_catalog(2000), path := tmp_path / "population.tle")
    lines = path.read_text().splitlines()
    fleet = SatrecArray(list(map(Satrec.twoline2rv, lines[1::3], lines[2::3])))
    errors, _, _ = fleet.sgp4(np.array([2461041.5]), np.array([7.0]))
    assert np.count_nonzero(errors) < 10


def test_what_a_tle_cannot_hold_is_refused(tmp_path):
    catalog = synthetic_catalog(2)
    large = replace(catalog, elements=catalog.elements.with_columns(pl.col("id") + 339_998))
    for unfit in (large, synthetic_catalog(2, epoch="2060-01-01")):
        with pytest.raises(OptionError, match=r"write a \.csv"):
            write_catalog(unfit, tmp_path / "population.3le")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments", [(0,), (10**9,), (10, -1)])
def test_senseless_arguments(arguments):
    with pytest.raises(OptionError):
        synthetic_catalog(*arguments)
