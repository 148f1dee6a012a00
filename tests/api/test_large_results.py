"""Results that go through the disk are the same, and those that cannot fit are refused at once."""

import shutil
from types import SimpleNamespace

import pytest
from scene import write_scene

import orbsieve
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.cli.main import run
from orbsieve.output import sorted_rows
from orbsieve.screening import pipeline


class Stop(Exception):
    pass


def estimate(catalog, **options):
    def stop(rows):
        raise Stop(rows)

    with pytest.raises(Stop) as stopped:
        orbsieve.screen(catalog, expect=stop, **options)
    return stopped.value.args[0]


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--sort distance --exclude-slow",
        "--sort probability --uncertainty 1,2,1 --exclude-slow --min-pc 1e-9",
        "--sort time --top 300 --max-miss 4",
        "--top 7 --volume 1,5,5",
        "--format socrates",
    ],
)
def test_rows_summary_and_terminal_are_the_same(tmp_path, monkeypatch, capsys, options):
    monkeypatch.chdir(tmp_path)
    line = ["screen", str(write_scene(tmp_path)), "--days=2", "-o", "e.csv", "--summary", "s.json"]

    def outputs():
        assert run([*line, *options.split()]) == 0
        return *(
            (tmp_path / name).read_text() for name in ("e.csv", "s.json")
        ), capsys.readouterr()[0]

    in_memory = outputs()
    monkeypatch.setattr(pipeline, "_ENCOUNTERS_PER_BATCH", 40)
    monkeypatch.setattr(sorted_rows, "ROWS_IN_MEMORY", 60)
    monkeypatch.setattr(sorted_rows, "_ROWS_PER_BLOCK", 16)
    assert outputs() == in_memory


@pytest.fixture(scope="module")
def population():
    return orbsieve.synthetic_catalog(4000)


@pytest.mark.parametrize(
    "options",
    [
        {"threshold_km": 50},
        {"threshold_km": 50, "max_miss_km": 35},
        {"volume": (10, 100, 100), "primaries": list(range(1, 4000, 5))},
    ],
    ids=["sphere", "cut", "fleet"],
)
def test_the_estimate_is_within_a_factor_of_two(population, options):
    told = []
    result = orbsieve.screen(population, days=1, expect=told.append, **options)
    assert 0.5 < told[0] / len(result.events) < 2


def test_top_bounds_the_estimate(population):
    assert estimate(population, threshold_km=500, top=10) == 10


@pytest.mark.parametrize(
    ("options", "free_gb", "shortage"),
    [
        ("--threshold 500", 1, "to sort them"),
        ("--threshold 500 --top 1 --checkpoint run", 0.1, "for the checkpoint"),
        ("--threshold 20 -o events.json", 0.01, "in events.json"),
        ("--threshold 20 --cdm messages", 0.1, "as CDMs"),
    ],
)
def test_what_cannot_fit_is_refused(
    population, tmp_path, monkeypatch, capsys, options, free_gb, shortage
):
    monkeypatch.chdir(tmp_path)
    write_catalog(population, tmp_path / "all.3le")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free_gb * 1e9))
    assert run(["screen", "all.3le", *options.split()]) == 2
    refusal = capsys.readouterr().err.splitlines()[-1]
    assert shortage in refusal
    assert "conjunctions would take" in refusal
    assert [path.name for path in tmp_path.iterdir()] == ["all.3le"]
