import csv
import json
import re
from datetime import timedelta

import pytest
from polars.testing import assert_frame_equal
from scene import FORMATION, HOSTILE, START, write_scene

from orbsieve.api.screen import screen
from orbsieve.cli.main import run
from orbsieve.cli.terminal import printable
from orbsieve.output.saved import read_summary, read_table


@pytest.fixture(autouse=True)
def catalog(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_scene(tmp_path)


def orbsieve(line):
    assert run(line.split()) == 0


def test_the_command_writes_what_the_library_gives(catalog, capsys):
    orbsieve(f"screen {catalog} --days 1 -o events.csv --summary summary.json")
    result = screen(catalog, days=1)
    assert_frame_equal(read_table("events.csv"), result.events, check_exact=True)
    assert read_summary("summary.json") == result.summary

    out, err = capsys.readouterr()
    assert "Starting at 2025-03-01T00:00:00Z" in err
    assert re.search(r"Pairs +19,900\n", out)
    closest = out.partition(" passes:\n")[2].splitlines()[2].split()
    assert int(closest[0]) == result.events.filter(kind="pass").sort("miss_km")["id_1"][0]
    assert "3 OBJECT 3 and 4 OBJECT 4" in out.partition("Slow encounters")[2]
    assert "1 pair of objects docked" in out


def test_slow_pairs_are_shown_when_they_crowd_out_nothing(capsys):
    orbsieve(f"screen scene.3le --days 0.01 --primary {FORMATION[0]}")
    assert "3 OBJECT 3 and 4 OBJECT 4" in capsys.readouterr().out


def test_a_start_with_an_offset_is_the_same_instant(tmp_path):
    orbsieve("screen scene.3le --start 2025-03-01T09:00+09:00 --days 0.25 --summary s.json")
    end = json.loads((tmp_path / "s.json").read_text())["settings"]["end"]
    assert end == f"{START + timedelta(hours=6):%FT%T.%fZ}"


def test_a_warning_is_given_once(capsys):
    orbsieve("screen scene.3le --start 2025-06-01 --days 0.01")
    assert capsys.readouterr().err.count("days before the window") == 1


@pytest.mark.parametrize(("id", "name"), HOSTILE.items())
def test_hostile_names_stay_text_everywhere(tmp_path, capsys, id, name):
    orbsieve(
        f"screen scene.3le --days 1 --threshold 500 --primary {id} --top 1 "
        "-o events.csv --report report.html --cdm cdm --cdm-format xml"
    )
    assert name in capsys.readouterr().out
    (row,) = csv.DictReader((tmp_path / "events.csv").open())
    assert row["name_1"] == ("'" + name if name.startswith("=") else name)
    assert "<script>alert" not in (tmp_path / "report.html").read_text()
    (message,) = (tmp_path / "cdm").iterdir()
    assert name.replace("<", "&lt;").replace(">", "&gt;").lower() in message.read_text().lower()
    assert len(list(tmp_path.iterdir())) == 4


def test_control_characters_never_reach_the_terminal():
    assert printable("A\x1b[2J\nB\u202eÑ") == "A\\x1b[2J\\nB\\u202eÑ"


def test_the_demos_catalogue_screens_to_the_demos_events(capsys):
    orbsieve("demo --objects 2000 --seed 3 -o demo.parquet --summary s.json --report r.html")
    assert "synthetic" in capsys.readouterr().out
    orbsieve("demo --objects 2000 --seed 3 --write-catalog demo.3le --no-screen")
    start = read_summary("s.json")["settings"]["start"]
    orbsieve(f"screen demo.3le --start {start} --days 1 -o again.parquet")
    assert len(read_table("demo.parquet")) > 10
    assert_frame_equal(read_table("demo.parquet"), read_table("again.parquet"), abs_tol=1e-5)


def test_a_saved_result_gives_the_page_that_the_run_gave(tmp_path):
    orbsieve("screen scene.3le --days 1 -o events.json --summary s.json --report direct.html")
    orbsieve("report events.json --summary s.json --catalog scene.3le")
    direct, later = ((tmp_path / name).read_text() for name in ("direct.html", "events.html"))
    assert (
        later.partition('data-column="curve_km"')[0]
        == direct.partition('data-column="curve_km"')[0]
    )
    assert len(later) == len(direct)


def test_another_catalogue_is_not_drawn_as_the_one_screened(capsys):
    orbsieve("screen scene.3le --days 0.1 -o events.csv")
    orbsieve("demo --objects 200 --write-catalog other.3le --no-screen")
    assert run(["report", "events.csv", "--catalog", "other.3le"]) == 2
    assert "does not give these conjunctions" in capsys.readouterr().err


def test_a_plan_that_ends_early_is_not_reported_as_safe(capsys):
    orbsieve("ephemeris scene.3le 10 --days 0.5 -o plan.oem")
    orbsieve("screen scene.3le plan.oem --primary plan.oem --days 1 --summary s.json")
    assert "10 FLEET-10 is not covered from 2025-03-01T12:00:00Z" in capsys.readouterr().err
    summary = read_summary("s.json")
    assert (summary["superseded"], summary["uncovered"][0]["to"]) == (1, summary["settings"]["end"])
