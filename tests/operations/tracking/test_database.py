"""The file stays whole, and is never taken for another."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from polars.testing import assert_frame_equal
from tracked import NEAR, message, morning, only_event, receive

import orbsieve
from orbsieve.cli.main import run
from orbsieve.operations.tracking import database

KILLED_WHILE_WRITING = """
import os, signal, sys
from orbsieve.cli.main import run
from orbsieve.operations.tracking import adding

def add_and_die(database, rows, add=adding.write_updates):
    database.execute("PRAGMA cache_size = 1")  # so that the file itself is written to
    for _ in range(20):
        add(database, rows)
    os.kill(os.getpid(), signal.SIGKILL)

adding.write_updates = add_and_die
run(sys.argv[1:])
"""


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "events ?#.db"


def is_sound(store):
    with closing(sqlite3.connect(store)) as file:
        return file.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
@pytest.mark.parametrize("is_first", [True, False])
def test_a_run_killed_in_mid_update_leaves_nothing(store, is_first):
    if not is_first:
        morning(store, 0, NEAR)
    before = b"" if is_first else store.read_bytes()
    (inbox := store.with_name("new.cdm")).write_text(message(1) + message(2))
    line = [sys.executable, "-c", KILLED_WHILE_WRITING, "pc", inbox, "--track", store]
    assert subprocess.run(line, check=False).returncode == -signal.SIGKILL
    assert store.read_bytes() != before

    assert len(orbsieve.tracked_events(store).updates) == (0 if is_first else 1)
    assert store.read_bytes() == before
    orbsieve.assess_cdms(inbox, track=store)
    assert only_event(store)["updates"] == (2 if is_first else 3)
    assert is_sound(store)


def test_runs_at_once_wait_their_turn_and_lose_nothing(store):
    inboxes = {"a.cdm": [0, 1, 2], "b.cdm": [2, 3]}
    runs = []
    with closing(sqlite3.connect(store, isolation_level=None)) as gate:
        gate.execute("BEGIN IMMEDIATE")  # readers pass, and both runs queue to make the store
        for name, days in inboxes.items():
            store.with_name(name).write_text("".join(message(day, 0.5 - day / 10) for day in days))
            line = [sys.executable, "-m", "orbsieve", "pc", name, "--track", store]
            runs.append(subprocess.Popen(line, stderr=subprocess.PIPE, text=True))
        for each in runs:
            assert any("Waiting for another run" in line for line in each.stderr)
    assert [each.communicate() and each.returncode for each in runs] == [0, 0]
    assert is_sound(store)
    orbsieve.assess_cdms(list(inboxes), track="alone.db")
    together, alone = (orbsieve.tracked_events(each).updates for each in (store, "alone.db"))
    assert_frame_equal(together, alone)
    assert len(together) == 4


def test_a_store_that_stays_locked_is_given_up(store, monkeypatch):
    receive(store, message(0))
    monkeypatch.setattr(database, "PATIENCE_S", 0.05)
    monkeypatch.setattr(database, "_STEP_S", 0.01)
    with closing(sqlite3.connect(store, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(orbsieve.InputError, match="locked"):
            orbsieve.tracked_events(store)


def newer(store):
    receive(store, message(0))
    with closing(sqlite3.connect(store)) as file:
        file.execute("PRAGMA user_version = 2")


def foreign(store):
    with closing(sqlite3.connect(store)) as file:
        file.execute("CREATE TABLE mine (value)")


def scribbled(store):
    receive(store, message(0))
    with closing(sqlite3.connect(store)) as file, file:
        file.execute("UPDATE updates SET rows = substr(rows, 1, 500)")


def test_damage_within_a_batch_is_no_traceback(store):
    scribbled(store)
    with pytest.raises(orbsieve.InputError, match="a part of it is damaged"):
        orbsieve.tracked_events(store)


@pytest.mark.parametrize(
    "edit",
    [
        "DELETE FROM coverage",
        "DELETE FROM runs",
        "UPDATE runs SET start = 'x'",
        "UPDATE runs SET end = NULL",
        "UPDATE updates SET rows = 'abc'",
        "UPDATE updates SET rows = (SELECT spans FROM coverage)",
        "UPDATE coverage SET spans = (SELECT rows FROM updates)",
    ],
)
def test_an_edited_store_is_refused(tmp_path, edit):
    morning(store := tmp_path / "events.db", 0, NEAR)
    with closing(sqlite3.connect(store, isolation_level=None)) as database:
        database.execute(edit)
    with pytest.raises(orbsieve.InputError, match="damaged"):
        orbsieve.tracked_events(store)


def cut_short(store):
    receive(store, message(0))
    store.write_bytes(store.read_bytes()[:9000])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (newer, "an event store of version 2, but this orbsieve knows only version 1"),
        (foreign, "not an event store"),
        (cut_short, "the event store cannot be used: database disk image is malformed"),
        (lambda store: store.write_text("id_1,id_2\n" * 20), "not an event store"),
        (lambda store: store.write_text("x"), "not an event store"),
    ],
)
def test_another_file_is_refused_by_name_before_the_work_and_left_alone(store, capsys, make, cause):
    make(store)
    before = store.read_bytes()
    for line in ("events --prune 1", "events", "pc no.cdm --track", "screen no.3le --track"):
        assert run([*line.split(), str(store)]) == 2
        assert capsys.readouterr().err.startswith(f"orbsieve: {store}: {cause}")
    assert store.read_bytes() == before


def test_reading_makes_no_store(store):
    for call in (orbsieve.tracked_events, lambda path: orbsieve.prune_events(path, 1)):
        with pytest.raises(orbsieve.InputError, match="no such event store"):
            call(store)
    assert not store.exists()
