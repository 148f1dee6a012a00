from pathlib import Path

import pytest

from orbsieve.support.files import replacing


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "events.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_descriptor_that_goes_to_a_file_is_added_to(tmp_path):
    log = tmp_path / "log"
    log.write_text("old ")
    with log.open("a") as stream, replacing(Path(f"/dev/fd/{stream.fileno()}")) as scratch:
        scratch.write_text("new")
    assert log.read_text() == "old new"
