"""The command as a process: how it starts, refuses and stops."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from scene import write_scene

from orbsieve import __version__
from orbsieve.cli.main import run

ORBSIEVE = [sys.executable, "-m", "orbsieve"]


def test_help_loads_no_kernel():
    command = [sys.executable, "-X", "importtime", "-m", "orbsieve", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "screen" in done.stdout
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "polars"}


def test_version(capsys):
    assert run(["--version"]) == 0
    assert capsys.readouterr().out == f"orbsieve {__version__}\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("scren", "no such command"),
        ("screen", "missing argument"),
        ("screen scene.3le --dais 3", "no such option"),
        ("screen scene.3le --days x", "--days must be a number, not 'x' (see"),
        ("screen scene.3le --days 1,5", "with no comma"),
        ("screen scene.3le --threshold 5km", "leave out the unit"),
        ("screen scene.3le --threads 1.5", "--threads must be a whole number, not '1.5'"),
        ("screen *.oem", "*.oem: no file matches"),
        ("screen *.3le --report scene.3le", "one of the inputs"),
        ("screen scene.3le --days nan", "days must be"),
        ("screen scene.3le --days 1e9", "at most 366"),
        ("screen scene.3le --threshold 0", "above 0"),
        ("screen scene.3le --threshold inf", "at most 10,000"),
        ("screen scene.3le --threads 0", "threads must be"),
        ("screen scene.3le --start soon", "is not a time"),
        ("screen scene.3le --start 03/04/2026", "could be 2026-03-04 or 2026-04-03"),
        ("screen scene.3le --method fast", "--method must be one of "),
        ("screen scene.3le --primary 999", "999 is not in the catalogue"),
        ("screen scene.3le --exclude-fleet", "no fleet"),
        ("screen scene.3le --drag", "numerical"),
        ("screen scene.3le --min-pc 2", "probability"),
        ("screen scene.3le --max-miss nan", "miss distance"),
        ("screen scene.3le --top 0", "top must be"),
        ("screen scene.3le --hbr -1", "radius"),
        ("screen scene.3le --volume 1,2", "volume"),
        ("screen scene.3le --volume-shape ellipsoid", "no volume"),
        ("screen scene.3le -o events.xlsx", "must end in"),
        ("screen scene.3le -o nowhere/events.csv", "does not exist"),
        ("screen scene.3le --report scene.3le", "one of the inputs"),
        ("screen scene.3le --primary empty.csv -o empty.csv", "one of the inputs"),
        ("screen scene.3le -o a.json --summary ./a.json", "two outputs"),
        ("screen scene.3le --format socrates -o a.json", "is CSV"),
        ("screen scene.3le --format socrates", "add -o"),
        ("screen scene.3le --cdm empty.csv", "not a folder"),
        ("screen missing.tle", "missing.tle"),
        ("screen empty.csv", "empty"),
        ("demo --objects 0", "number of objects"),
        ("demo --seed -1", "--seed must be 0 or more, not '-1'"),
        ("demo --no-screen", "--write-catalog"),
        ("report scene.3le", "not a table of conjunctions"),
        ("report missing.csv", "missing.csv"),
    ],
)
def test_a_slip_is_one_line_and_exit_code_2(tmp_path, monkeypatch, capsys, line, cause):
    monkeypatch.chdir(tmp_path)
    before = write_scene(tmp_path).read_text()
    (tmp_path / "empty.csv").touch()
    assert run(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith("orbsieve: ")
    assert cause in err
    assert sorted(os.listdir()) == ["empty.csv", "scene.3le"]  # noqa: PTH208
    assert (tmp_path / "scene.3le").read_text() == before


def test_a_pattern_that_the_shell_left_alone(tmp_path, capsys):
    write_scene(tmp_path)
    assert run(["info", str(tmp_path / "s*.3l?")]) == 0
    assert "scene.3le" in capsys.readouterr().out


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_printing_to_a_full_disk_is_one_line(tmp_path):
    with Path("/dev/full").open("w") as full:
        command = [*ORBSIEVE, "--version"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert re.fullmatch("orbsieve: cannot write standard output.*: No space left.*\n", done.stderr)


def test_running_out_of_memory_is_a_message(monkeypatch, capsys):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr("orbsieve.catalog.synthetic.synthetic_catalog", exhaust)
    assert run(["demo"]) == 2
    assert capsys.readouterr().err.startswith("orbsieve: out of memory")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_traceback_and_no_half_file(tmp_path, stop):
    (old := tmp_path / "events.csv").write_text("old")
    command = [*ORBSIEVE, "demo", "--days", "300", "-o", old]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=_heed) as process:
        try:
            assert process.stderr.readline().startswith("Screening")
            time.sleep(1)
            process.send_signal(stop)
            assert process.wait(60) == 130
        finally:
            process.kill()
        assert "Traceback" not in process.stderr.read()
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "old"


def _heed():
    """A job that a shell put in the background inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_a_closed_pipe_is_silent_and_costs_no_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*ORBSIEVE, "demo", "--objects", "300", "-o", tmp_path / "events.csv"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 141
    assert "rror" not in done.stderr
    assert (tmp_path / "events.csv").read_text().startswith("id_1,id_2,")
