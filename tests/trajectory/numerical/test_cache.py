import numpy as np
import pytest

from orbsieve.support.errors import OrbsieveWarning
from orbsieve.support.times import Window, parse_instant
from orbsieve.trajectory.numerical import cache

STATE = np.arange(6.0)


def test_pruning_deletes_only_paths(tmp_path, monkeypatch):
    pytest.importorskip("heyoka")
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    old, shared = (cache.PathCache.open(Window(parse_instant(f"{y}-001"), 1)) for y in (1960, 2026))
    for paths in (old, shared):
        paths.save(STATE, STATE[None])
    (tmp_path / "paths/thesis").mkdir()
    theirs = [tmp_path / "paths/a.txt", tmp_path / "paths/thesis/b.npy", shared.folder / "c.npy"]
    for file in theirs:
        file.write_text("mine")

    monkeypatch.setattr(cache, "KEPT_BYTES", 0)
    cache.PathCache.open(Window(parse_instant("2027-001"), 1))
    assert {file for file in tmp_path.rglob("*") if file.is_file()} == set(theirs)
    assert not old.folder.exists()


def test_a_cache_that_cannot_be_written_is_one_warning(tmp_path):
    paths = cache.PathCache(tmp_path / "gone")
    with pytest.warns(OrbsieveWarning, match="cannot write .*gone") as caught:
        for start in (STATE, STATE + 1):
            paths.save(start, STATE[None])
    assert len(caught) == 1
