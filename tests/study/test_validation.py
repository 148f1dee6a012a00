"""A small validation and calibration of a synthetic population, through the commands."""

import json
from datetime import timedelta

import numpy as np
import pytest
from orbits import catalog_of

from orbsieve.api.study import calibrate, validate
from orbsieve.catalog.synthetic import synthetic_catalog, write_catalog
from orbsieve.cli.main import run
from orbsieve.paths.zonal.buffers import load_buffers
from orbsieve.study.calibrate import ENOUGH_OBJECTS, cell_maxima
from orbsieve.support.errors import OrbsieveWarning

pytest.importorskip("heyoka")


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed in (1, 2):
        write_catalog(synthetic_catalog(400, seed), tmp_path / f"{seed}.3le")
    return lambda line: run(line.split())


@pytest.fixture
def validated(command, tmp_path):
    def summary(line):
        assert command(f"validate {line} -o out/deep") == 0
        return json.loads((tmp_path / "out/deep/summary.json").read_text())

    return summary


def test_the_theory_does_as_well_as_the_paper_says(validated, tmp_path):
    summary = validated("1.3le --sample 250 --moids 20 --buffers calibrated --no-drift")
    assert summary["objects"] == 250
    assert summary["radius_bound_error_km"]["p99"] < 0.7
    assert summary["moid_error_km"]["p99"] < 1
    assert summary["whole_path_moid_error_km"]["count"] == 20
    assert summary["whole_path_moid_error_km"]["p50"] < 3
    assert summary["node_error_start_deg"]["p99"] < 0.1
    assert summary["node_error_end_deg"]["p99"] < 0.12
    assert 0.2 < summary["radial_error_km"]["mean"] < 0.6

    assert summary["false_negatives"] == summary["occupancy"]["false_negatives"] == 0
    assert summary["pairs_outside_bounds"] == 0
    assert summary["true_positives"] > 500
    assert 0.65 < summary["eta"] < summary["without_buffers"]["eta"] < 0.9
    assert summary["rho_fp"] == summary["false_positives"] / summary["true_positives"] < 0.4
    assert summary["without_buffers"]["rho_fp"] < 0.02 < summary["without_buffers"]["rho_fn"]
    assert summary["apogee_perigee"]["false_negatives"] > 0
    assert summary["occupancy"]["pairs"] == 250 * 249 // 2
    etas = [score["eta"] for score in summary["by_threshold"]]
    assert summary["eta"] == pytest.approx(etas[0], abs=1e-3)
    assert (np.diff(etas) < 0).all()

    assert len(summary["figures"]) == 5
    for name in summary["figures"]:
        assert (tmp_path / "out/deep" / name).read_bytes().startswith(b"\x89PNG")


def test_calibrated_buffers_hold_on_other_objects(command, validated, tmp_path, capsys):
    assert command("calibrate 1.3le --sample 250 -o made.json") == 0
    made = load_buffers(tmp_path / "made.json")
    assert made.days == 5
    assert "margin of 1.1." in made.description
    assert (
        min(t.min() for t in (made.radial_km, made.occupancy_km, made.start_deg, made.end_deg)) > 0
    )

    summary = validated("2.3le --sample 150 --seed 4 --buffers made.json --no-drift --moids 0")
    assert summary["false_negatives"] == 0 < summary["without_buffers"]["false_negatives"]
    assert summary["eta"] > 0.65
    assert command("filter 2.3le --buffers made.json --days 6") == 0
    assert "made for 5 days" in capsys.readouterr().err


def test_from_python(tmp_path):
    catalog, day = synthetic_catalog(60), timedelta(days=1)
    with pytest.warns(OrbsieveWarning, match="say little"):
        buffers = calibrate(catalog, np.datetime64("2026-01-01"), day)
    with pytest.warns(OrbsieveWarning, match="made for 1 days"):
        found = validate(catalog, days=1.5 * day, buffers=buffers, moids=0, drift=False)
    assert found.summary["days"] == 1.5
    assert found.summary["false_negatives"] == 0 < found.summary["true_positives"]
    assert json.loads(json.dumps(found.summary)) == found.summary


def test_whole_apsidal_periods_of_two_objects_that_never_meet(validated, tmp_path):
    """Low inclinations make the periods short."""
    pair = catalog_of([500, 400], [1800, 410], [15, 10], [[0, 50], [20, 0], [0, 0]])
    write_catalog(pair, tmp_path / "two.3le")
    summary = validated("two.3le --days 1 --buffers none --apsidal 2")
    assert (summary["pairs"], summary["eta"], summary["moid_error_km"]["p99"]) == (0, None, None)
    assert summary["apsidal_radial_error_km"]["count"] == 2
    assert summary["radial_error_km"]["max"] < summary["apsidal_radial_error_km"]["max"] < 25
    drift = summary["eccentricity_vector_error"]
    assert drift["id"] == 1
    assert drift["with_j2_e2"] < drift["without_j2_e2"] / 3
    assert {"radial-apsidal.png", "eccentricity-vector.png"} < set(summary["figures"])


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("validate 1.3le -o 2.3le", "not a folder"),
        ("validate 1.3le -o out --buffers lost.json", "there is no 'lost.json'"),
        ("validate 1.3le -o out --sample 1", "the sample must be 2 or more"),
        ("validate 1.3le -o out --sample 5 --days 0.01", "5 (under two revolutions"),
        ("calibrate 1.3le -o 1.3le", "one of the inputs"),
        ("calibrate 1.3le -o b.json --margin 0.5", "the margin must be from 1"),
        ("calibrate 1.3le -o b.json --seed -1", "the seed must be 0 or more"),
    ],
)
def test_refusals(command, capsys, line, why):
    assert command(line) == 2
    assert why in capsys.readouterr().err


def test_a_thin_cell_borrows_from_around_it():
    full = [ENOUGH_OBJECTS, 1, ENOUGH_OBJECTS]
    cells, errors = np.repeat([[0, 1, 5]], full, axis=1), np.repeat([1.0, 3.0, 2.0], full)
    assert cell_maxima((7,), cells, errors, 9.0).tolist() == [1, 3, 3, 3, 2, 2, 2]
    # Many errors of one object are no evidence about the next.
    assert set(cell_maxima((7,), cells, errors, 9.0, owners=np.zeros(len(errors)))) == {9}
