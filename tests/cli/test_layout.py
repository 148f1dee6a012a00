import os
import sys

import pytest

from orbsieve.cli import terminal
from orbsieve.cli.display import layout

WARNING = "the epochs of the elements are 1,234.5 days before the window " * 3


def test_a_table_gives_way_in_its_words_and_never_in_a_number():
    rows = [("name", "km"), ("A VERY LONG NAME OF AN OBJECT", "12,345.678"), ("衛星", "1")]
    assert list(layout.table(rows, "<>", 28)) == [
        "  name                    km",
        "  A VERY LONG     12,345.678",
        "  NAME OF AN",
        "  OBJECT",
        "  衛星                     1",
    ]


def test_a_table_that_cannot_fit_folds_its_rows():
    rows = [("from", "to", "of"), ("2026-01-01T00:00:00Z",) * 3]
    lines = list(layout.table(rows, "<<<", 50))
    assert max(map(len, lines)) <= 50
    assert " ".join(lines).split() == [*rows[0], *rows[1]]


def test_a_path_and_its_line_stay_whole():
    place = "/a/very/long/way/to/catalog.tle, line 14:"
    assert layout.wrap(f"skipped {place} bad checksum", 34) == ["skipped", place, "bad checksum"]


def test_a_warning_is_one_line_in_a_log(capsys):
    terminal.note(WARNING)
    assert capsys.readouterr().err == WARNING + "\n"


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_at_a_terminal_it_is_wrapped_between_words(monkeypatch):
    import termios

    screen, line = os.openpty()
    termios.tcsetwinsize(line, (24, 60))
    with os.fdopen(line, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        terminal.note(WARNING + "end")
        shown = ""
        while not shown.endswith("end\r\n"):
            shown += os.read(screen, 4096).decode()
    os.close(screen)
    assert 50 < max(map(len, shown.splitlines())) <= 60
    assert shown.split() == [*WARNING.split(), "end"]
