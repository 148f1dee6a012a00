import subprocess
import sys

import pytest

from orbsieve.api import compile as compiling
from orbsieve.api.rehearsals import CORE, REHEARSALS, Rehearsal
from orbsieve.cli.main import run
from orbsieve.kernels import cache

AFTER_THE_CORE = """
import gc, numba, orbsieve
from orbsieve.api.rehearsals import CORE, rehearse
for name in CORE:
    rehearse(name)
kernels = [each for each in gc.get_objects() if isinstance(each, numba.core.dispatcher.Dispatcher)]
kernels = [each for each in kernels if each.overloads and each.targetoptions.get("nogil")]
orbsieve.screen(orbsieve.synthetic_catalog(500), days=1, volume="2,25,25", uncertainty="socrates")
print(len(kernels), max(len(each.overloads) for each in kernels))
"""


def test_rehearsals_give_kernels_the_types_that_a_real_job_does():
    done = subprocess.run([sys.executable, "-c", AFTER_THE_CORE], capture_output=True, text=True)
    count, most_signatures = map(int, done.stdout.split())
    assert count >= len(CORE)
    assert most_signatures == 1


def test_the_command_leaves_every_rehearsal_done(capsys):
    assert run(["compile"]) == 0
    assert str(cache.kernel_folder()) in capsys.readouterr().out
    assert [name for name, each in REHEARSALS.items() if not each.is_done()] == []


@pytest.mark.parametrize("workers", [2, 3, 6])
def test_work_is_dealt_out_whole_and_evenly(workers):
    shares = compiling._deal(CORE, workers)
    assert [name for share in shares for name in share] == list(CORE)
    costs_s = [sum(REHEARSALS[name].cost_s for name in share) for share in shares]
    assert max(costs_s) <= sum(costs_s) / workers + 6


@pytest.mark.parametrize("python", [sys.executable, "no-such-python"], ids=["helper", "none"])
def test_the_first_share_is_done_here_and_a_helper_may_fail(monkeypatch, python):
    here = []
    monkeypatch.setattr(Rehearsal, "is_done", lambda _: False)
    monkeypatch.setattr(compiling, "core_count", lambda: 2)
    monkeypatch.setattr(compiling, "rehearse", here.append)
    monkeypatch.setattr(sys, "executable", python)
    compiling._compile(["lifetimes", "search"], 2)
    assert here == ["lifetimes"]


def test_a_cache_that_cannot_be_written_is_refused(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "kernel_folder", lambda: tmp_path / "file" / "kernels")
    assert run(["compile"]) == 2
    assert "ORBSIEVE_CACHE" in capsys.readouterr().err
