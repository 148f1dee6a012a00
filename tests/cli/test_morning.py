"""What an operator reads, and what a cron job is told."""

import re
from pathlib import Path

import polars as pl
import pytest
from ephemeris_files import START
from polars.testing import assert_frame_equal
from records import as_ephemeris, element_set
from stations import CORE, station
from tracked import AWAY, MINE, NEAR, NEAREST, THEIRS, catalog, message, set_of

import orbsieve
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.catalog.model import Catalog
from orbsieve.cli.display.layout import cells
from orbsieve.cli.main import run

WINDOW = f"--start {START:%F} --days 5"


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    """Runs a line, and gives its exit code, its output and its notes."""
    monkeypatch.chdir(tmp_path)
    write_catalog(station(), tmp_path / "station.3le")
    for day, ahead_km in enumerate([NEAR, NEAREST, AWAY]):
        write_catalog(catalog(day, ahead_km), tmp_path / f"{day}.3le")

    def shell(line):
        code = run(line.split())
        out, err = capsys.readouterr()
        assert max(map(cells, out.splitlines()), default=0) <= 80
        return code, out, err

    return shell


def test_the_answer_comes_first_and_a_station_passes_once(shell):
    out = shell(f"screen station.3le {WINDOW} --primary {MINE}")[1]
    assert out.splitlines()[:4] == [
        "Screened 1 MINE against 5 other objects,",
        "from 2025-04-16 00:00 to 2025-04-21 00:00 UTC, within 5 km.",
        "",
        "1 encounter: no red, 1 yellow, no green.",
    ]
    assert out.count("2025-04-20 04:00") == 1
    assert "1 MINE and 20 MODULE 20, a docked stack of 5" in out
    assert "max: with no covariance" in out
    assert "Funnel" not in out
    assert re.search(r"Pairs +5\n", shell(f"screen station.3le {WINDOW} --primary 1 --verbose")[1])


def test_a_primarys_own_modules_are_no_alert(shell):
    code, out, _ = shell(f"screen station.3le {WINDOW} --primary {CORE[0]} --fail-on red")
    assert (code, out.count("MODULE 2")) == (0, 2)
    assert "4 pairs of objects docked" in out


def test_the_station_of_july_2026(shell, data):
    path = data.parent / "cases" / "docked-stack" / "catalog.3le"
    out = shell(f"screen {path} --primary 58328 --start 2026-07-19 -o e.csv")[1]
    assert (out.count("2026-07-23"), len(orbsieve.read_table("e.csv"))) == (1, 11)
    assert "25544 ISS (ZARYA), a docked stack of 11" in out


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ("--fail-on red", 0),
        ("--fail-on yellow", 3),
        ("--fail-on red --levels 1e-6,1e-9", 3),
        ("--fail-on red --hbr 50 --max-miss 1", 3),
        ("--fail-on yellow --levels 0.1,0.01", 0),
        ("--fail-on yellow --uncertainty 1,2,1 --screen-pc 1e-3", 4),
        ("--levels 1e-6,1e-9", 0),
    ],
)
def test_exit_codes(shell, options, code):
    assert shell(f"screen 0.3le {WINDOW} -o e.csv {options}")[0] == code
    assert Path("e.csv").exists()


def test_a_cut_off_says_what_it_hides(shell):
    assert "They leave out 1 red." in shell(f"screen 0.3le {WINDOW} --hbr 50 --max-miss 1")[1]


def test_only_the_caveats_of_the_primaries_are_given_and_a_gap_clears_nothing(shell):
    Path("short.oem").write_text(as_ephemeris(element_set(9, node_deg=200.0), "9", "SHORT"))
    code, _, err = shell(f"screen 0.3le short.oem {WINDOW} --primary 1 --fail-on red")
    assert (code, "SHORT" in err, "gaps or doubts in 1 other object" in err) == (0, False, True)
    assert (
        "9 SHORT is not covered"
        in shell(f"screen 0.3le short.oem {WINDOW} --primary 1 --verbose")[2]
    )
    code, _, err = shell(f"screen 0.3le short.oem {WINDOW} --primary 9 --fail-on red")
    assert (code, err.count("9 SHORT is not covered")) == (4, 1)
    doubt = "But 1 primary could not be judged"
    assert doubt in shell(f"screen 0.3le short.oem {WINDOW} --primary 9,1 --track e.db")[1]
    code, out, _ = shell("events e.db --fail-on red")
    assert (code, doubt in out) == (4, True)
    assert shell("events e.db --fail-on red --primary 1")[0] == 0


def test_three_mornings_and_a_message(shell):
    days = [shell(f"screen {day}.3le --days 5 --primary 1 --track e.db")[1] for day in range(3)]
    assert "Changes: 1 new." in days[0]
    assert re.search(r"2.214 .* risen\n.*was 1.4e-05 at 2.8\d\d km", days[1])
    assert re.search(r"No conjunction was found.(?s:.*)gone\n.*THEIRS; was yellow", days[2])
    assert shell("events e.db --fail-on yellow")[0] == 0

    Path("in.cdm").write_text(message(1.5))
    assert shell("pc in.cdm --track e.db --fail-on red")[0] == 3
    code, out, _ = shell("events e.db --primary MINE -o e.csv --report e.html --fail-on red")
    assert (code, "still red by CDM CSPOC" in out) == (3, True)
    assert_frame_equal(orbsieve.read_table("e.csv"), orbsieve.tracked_events("e.db").events)
    assert "still red" in shell("screen 2.3le --days 5 --primary 1 --track e.db")[1]

    assert shell("events e.db --since 2025-04-21 --fail-on red")[0] == 0
    code, _, err = shell("events e.db --since 2025-05-01 --fail-on red")
    assert (code, "the latest screening ends before" in err) == (4, True)
    code, _, err = shell("events e.db --primary BYSTANDER --fail-on red")
    assert (code, "3 BYSTANDER was never a primary" in err) == (4, True)
    assert "Pruned 0 events" in shell("events e.db --prune 0")[2]
    assert "Pruned 1 event" in shell("events e.db --prune 2025-05-01")[2]


def test_a_store_clears_no_more_than_its_screenings_did(shell):
    shell("screen 0.3le --days 1 --primary 1 --track e.db")
    shell("screen 2.3le --days 1 --primary 3 --track e.db --uncertainty 1,1,1 --screen-pc 1e-6")
    code, _, err = shell("events e.db --primary 1 --fail-on red")
    assert (code, "no screening of 1 primary reaches" in err) == (4, True)
    assert shell("events e.db --primary 3 --fail-on red")[0] == 0
    assert shell("events e.db --primary 3 --fail-on yellow")[0] == 4


def test_single_minima_do_not_speak_for_an_encounter(shell):
    line = f"screen station.3le {WINDOW} --primary {CORE[0]} --every-minimum"
    assert shell(f"{line} --fail-on red")[0] == 4
    assert shell(f"{line} --track e.db")[0] == 2


def test_no_pair_is_no_all_clear(shell):
    assert shell(f"screen 0.3le {WINDOW} --primary 1,2,3 --exclude-fleet --fail-on red")[0] == 4


def test_a_message_that_cannot_be_read_clears_nothing(shell):
    Path("far.cdm").write_text(message(0, miss_km=1))
    Path("cut.cdm").write_text(message(0)[:300])
    assert shell("pc far.cdm --fail-on yellow")[0] == 0
    assert shell("pc far.cdm cut.cdm --fail-on red --track e.db")[0] == 4


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("events e.db --primary 77", "object 77 is not in e.db"),
        ("events e.db --primary NOBODY", "neither a file nor an object in e.db"),
        ("events e.db --report e.db", "it is one of the inputs"),
        ("events e.db --prune 2150-01-01", "it is still ahead"),
        ("events e.db --prune -1", "the days to keep must be 0 or more"),
        ("events e.db --prune 2025-05-01 --primary 77", "object 77 is not in e.db"),
        ("screen 0.3le --track e.db --report e.db", "cannot write e.db"),
        ("screen 0.3le --track 0.3le", "0.3le: not an event store"),
        ("screen 0.3le --track nowhere/e.db", "the folder nowhere does not exist"),
    ],
)
def test_a_slip_is_refused_and_costs_nothing(shell, line, cause):
    shell("screen 0.3le --days 5 --track e.db")
    before = Path("e.db").read_bytes()
    code, _, err = shell(line)
    assert (code, cause in err, Path("e.db").read_bytes()) == (2, True, before), err


def test_long_names_fit_too(shell):
    sets = [set_of(MINE, 0, name="衛星" * 30), set_of(THEIRS, 0, NEAR, name="LONG NAME " * 12)]
    write_catalog(Catalog(pl.concat(sets)), Path("long.csv"))
    for line in (f"screen long.csv {WINDOW} --primary 1 --track e.db", "events e.db --primary 1"):
        assert "2.8" in shell(line)[1]


def test_the_demos_routine(shell):
    code, out, _ = shell("demo --routine demo --objects 600")
    assert (code, "$ orbsieve events events.db" in out) == (0, True)
    assert Path("demo/report.html").exists()
    assert "must not get synthetic data" in shell("demo --routine demo")[2]
