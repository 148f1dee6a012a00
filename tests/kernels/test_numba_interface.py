"""Each use of Numba's private interface, so that a release which changes one fails here by name."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numba.core import codegen

from orbsieve.kernels import cache, parts
from orbsieve.kernels.jit import compiled, is_compiled, kernel, routine
from orbsieve.kernels.transpose import gather_columns


@kernel
def inner(values, k):
    return 3 * values[k]


@routine
def outer(values, k):
    return inner(values, k) + 1


def entry(values, k):
    return outer(values, k) + inner(values, k)


def gather(table, rows, out):
    gather_columns(table, rows, out)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "kernel_folder", lambda: tmp_path)


def test_the_methods_that_are_overridden_exist():
    members = vars(parts._Library) | vars(parts._PartLibrary)
    own = [name for name, value in members.items() if callable(value)]
    assert len(own) == 4
    assert all(callable(getattr(codegen.JITCodeLibrary, name)) for name in own)


def test_a_dispatcher_stores_and_loads_through_our_cache(tmp_path):
    first, second = compiled(entry), compiled(entry)
    assert not is_compiled(first)
    assert first(np.arange(3.0), 2) == 13
    assert (len(list(tmp_path.iterdir())), is_compiled(second)) == (1, True)
    assert second(np.arange(3.0), 1) == 7
    assert (len(second.stats.cache_hits), len(second.stats.cache_misses)) == (1, 0)


def test_a_part_is_compiled_once_for_all_its_callers_and_to_no_machine_code():
    compiled(entry)(np.arange(3.0), 2)
    (dispatcher,) = (each for each in parts._dispatchers if each.py_func is inner)
    (result,) = dispatcher.overloads.values()
    assert isinstance(result.library.codegen, parts._NoMachineCode)
    assert inner([1, 2], 1) == 6


@pytest.mark.parametrize("fields", [8, 20])
def test_rows_are_gathered_as_columns(fields):
    rng = np.random.default_rng(fields)
    table, rows = rng.random((50, fields), np.float32), rng.integers(50, size=24, dtype=np.uint32)
    out = np.empty((fields, 24), np.float32)
    compiled(gather)(table, rows, out)
    assert np.array_equal(out, table[rows].T)


def in_new_process(tmp_path, code, **environment):
    own = {"ORBSIEVE_CACHE": str(tmp_path), "PYTHONPATH": os.path.dirname(__file__), **environment}  # noqa: PTH120
    line = [sys.executable, "-c", f"from test_numba_interface import *\n{code}"]
    done = subprocess.run(line, env=os.environ | own, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_kernel_loads_without_numbas_compiler(tmp_path):
    code = "print(compiled(entry)(np.ones(1), 0), 'numba.np.arraymath' in sys.modules)"
    assert in_new_process(tmp_path, code) == ["7.0", "True"]
    assert in_new_process(tmp_path, code) == ["7.0", "False"]


OUT_OF_BOUNDS = """
values, table = np.ones(9)[:3], np.ones((9, 8), np.float32)[:3]
rows, out = np.full(8, 5, np.uint32), np.empty((8, 8), np.float32)
for function, arguments in [(entry, (values, 5)), (gather, (table, rows, out))] * 2:
    try:
        compiled(function)(*arguments)
        print("unseen")
    except IndexError:
        print("caught")
"""


def test_bounds_checks_act_in_parts_and_from_the_cache_as_the_hostile_run_needs(tmp_path):
    assert in_new_process(tmp_path, OUT_OF_BOUNDS, NUMBA_BOUNDSCHECK="0") == ["unseen"] * 4
    assert in_new_process(tmp_path, OUT_OF_BOUNDS, NUMBA_BOUNDSCHECK="1") == ["caught"] * 4


@routine
def multiple(value, factor):
    return value * factor


def multiples(value):
    return multiple(value, 2) + multiple(value, 3)


def test_a_part_is_compiled_once_for_all_constants():
    assert compiled(multiples)(1.0) == 5
    (dispatcher,) = (each for each in parts._dispatchers if each.py_func is multiple)
    assert len(dispatcher.overloads) == 1
