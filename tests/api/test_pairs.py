import json
import math
from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from orbits import EPOCH, catalog_of, mixed_catalog
from polars.testing import assert_frame_equal

from orbsieve.api.pairs import filter_pairs
from orbsieve.api.screen import screen
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.catalog.synthetic import synthetic_catalog
from orbsieve.cli.main import run
from orbsieve.filters.orbit_path import pairs as path
from orbsieve.filters.orbit_path.verdicts import Verdict
from orbsieve.filters.orbit_path.zonal import bound_pairs
from orbsieve.paths.zonal.buffers import load_buffers, radial_cells
from orbsieve.paths.zonal.domain import inside_domain
from orbsieve.paths.zonal.extent import occupancy_km
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.times import Window
from orbsieve.trajectory.numerical.propagate import start_states

KEYS = ["id_1", "id_2"]


@pytest.fixture(scope="module")
def catalog():
    return synthetic_catalog(400, seed=1, epoch=EPOCH)


def test_zonal_pairs_are_those_of_a_loop_over_all(catalog, monkeypatch):
    monkeypatch.setattr(path, "PAIRS_PER_BATCH", 300)
    result = filter_pairs(catalog, EPOCH, threshold_km=2, threads=3)

    orbits = ZonalOrbits.from_states(start_states(catalog, Window(EPOCH, 5)))
    inside, buffers = inside_domain(orbits.elements), load_buffers("published")
    orbits, ids = orbits.take(inside), catalog.ids[inside]
    least_km, greatest_km = occupancy_km(orbits, 432_000)
    margin_km = buffers.occupancy_km[radial_cells(orbits)]
    below = (greatest_km + margin_km + 2)[:, None] < least_km - margin_km
    first, second = np.nonzero(np.triu(~below & ~below.T, 1))
    verdicts = bound_pairs(orbits, 432_000, first, second, threshold_km=2, buffers=buffers).verdict

    def listed(reason):
        return set(result.pairs.filter(reason=reason).select(KEYS).iter_rows())

    for reason, verdict in [("overlap", Verdict.KEPT), ("coplanar", Verdict.COPLANAR)]:
        chosen = verdicts == verdict
        assert listed(reason) == set(zip(ids[first[chosen]], ids[second[chosen]], strict=True))
    outside = catalog.ids[~inside]
    assert listed("outside_theory") == {
        (min(a, b), max(a, b)) for a in outside for b in catalog.ids if a != b
    }
    expected = {
        "objects": 400,
        "objects_outside_theory": len(outside),
        "pairs_total": math.comb(400, 2),
        "pairs_outside_theory": len(listed("outside_theory")),
        "pairs_after_occupancy": len(verdicts),
        "pairs_coplanar": len(listed("coplanar")),
        "pairs_path_tested": len(verdicts) - len(listed("coplanar")),
        "pairs_after_path": len(listed("overlap")),
        "pairs_kept": len(result.pairs),
    }
    assert {key: result.summary[key] for key in expected} == expected
    assert min(expected.values()) > 0
    assert_frame_equal(filter_pairs(catalog, EPOCH, threshold_km=2, threads=1).pairs, result.pairs)


def crowded_shell(seed, count):
    """Low enough for strong drag, with a third of the planes nearly one."""
    rng = np.random.default_rng(seed)
    perigee_km, angles_deg = rng.uniform(230, 330, count), rng.uniform(0, 360, (3, count))
    inclination_deg, together = rng.uniform(0, 180, count), rng.random(count) < 0.33
    inclination_deg[together] = rng.choice([0.01, 53, 53.05, 179.99], together.sum())
    angles_deg[0, together] = rng.normal(40, 0.3, together.sum())
    apogee_km = perigee_km + 10 ** rng.uniform(0, 4, count)
    bstar = 10 ** rng.uniform(-5, -2, count)
    return catalog_of(perigee_km, apogee_km, inclination_deg, angles_deg, bstar)


@pytest.mark.parametrize(
    ("population", "count", "threshold_km"), [(crowded_shell, 400, 5), (mixed_catalog, 700, 100)]
)
@pytest.mark.filterwarnings("ignore:.*is not covered")
def test_fitted_keeps_every_pair_that_has_a_conjunction(population, count, threshold_km):
    catalog = population(7, count)
    result = filter_pairs(catalog, EPOCH, 2.3, threshold_km, model="fitted")
    events = screen(catalog, EPOCH, 2.3, threshold_km).events
    assert len(events) > 50
    assert events.join(result.pairs, on=KEYS, how="anti").is_empty()
    assert result.summary["objects_outside_theory"] == len(result.summary["uncovered"]) <= 1
    assert result.summary["pairs_after_path"] < 0.6 * result.summary["pairs_path_tested"]


@pytest.mark.parametrize("model", ["zonal", "fitted"])
@pytest.mark.parametrize("heights_km", [[500], [36_000] * 2, [500, 1500]])
def test_catalogues_with_next_to_no_pairs(model, heights_km):
    few = catalog_of(heights_km, heights_km, 50, np.zeros((3, len(heights_km))))
    result = filter_pairs(few, EPOCH, model=model)
    assert len(result.pairs) == result.summary["pairs_kept"] == (heights_km[0] == 36_000)


def test_an_object_that_has_come_down_keeps_its_pairs_and_is_named():
    fallen = catalog_of([130, 500], [900, 500], 50, np.zeros((3, 2)), bstar=[0.5, 0])
    for model in ("zonal", "fitted"):
        result = filter_pairs(fallen, "2025-03-10", model=model)
        assert result.pairs.rows() == [(1, 2, "outside_theory")]
        assert "has no trajectory" in result.summary["warnings"][-1]
        assert [row["id"] for row in result.summary["ended"]] == [1]


def test_a_window_longer_than_the_buffers_is_warned_of(catalog):
    with pytest.warns(UserWarning, match="made for 5 days"):
        filter_pairs(catalog, EPOCH, 6)
    with pytest.warns(UserWarning, match="ignores drag") as caught:
        filter_pairs(catalog, np.datetime64("2025-03-01"), timedelta(days=6), buffers="none")
    assert len(caught) == 1


@pytest.fixture
def file(catalog, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_catalog(catalog, tmp_path / "all.3le")


@pytest.mark.usefixtures("file")
def test_the_command_writes_what_the_library_gives(tmp_path, capsys):
    assert run(["filter", "all.3le", "-o", "p.parquet", "--summary", "s.json"]) == 0
    result = filter_pairs("all.3le")
    assert_frame_equal(pl.read_parquet("p.parquet"), result.pairs)
    assert json.loads((tmp_path / "s.json").read_text()) == result.summary
    out = capsys.readouterr().out
    assert "ignores drag" in out
    assert f"{result.summary['pairs_after_path']:,}" in out

    assert run(["filter", "all.3le", "--days", "7", "--degree", "4"]) == 0
    assert capsys.readouterr().err.count("made for 5 days") == 1
    assert run(["filter", "all.3le", "--days", "7", "--model", "fitted", "-o", "p.csv"]) == 0
    assert not any(word in "".join(capsys.readouterr()) for word in ("drag", "made for"))
    assert pl.read_csv("p.csv").columns == [*KEYS, "reason"]


@pytest.mark.usefixtures("file")
@pytest.mark.parametrize(
    "options",
    ["--buffers nonsense", "--buffers all.3le", "--degree 1", "--threshold -1", "-o pairs.txt"],
)
def test_a_senseless_option_gets_one_line(options, capsys):
    assert run(["filter", "all.3le", *options.split()]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.parametrize(("model", "least", "most"), [("zonal", 0.72, 0.8), ("fitted", 0.8, 1)])
def test_share_removed_from_a_real_catalogue(data, model, least, most):
    real = read_catalog(data / "catalogs" / "2022-10-24.3le")
    summary = filter_pairs(real.take(np.arange(0, len(real), 3)), model=model).summary
    assert least < 1 - summary["pairs_after_path"] / summary["pairs_path_tested"] < most
