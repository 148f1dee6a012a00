import importlib
import sys

import pytest

from orbsieve.kernels.fingerprint import fingerprint

HEAD = "from orbsieve.kernels.jit import *\nfrom typing import NamedTuple\nimport numpy as np\n"
LEAF = """
SCALE = 2.0
TABLE = np.array([1.0, 2.0])
UNUSED = 1
class Pair(NamedTuple):
    left: float
    right: float
@kernel
def f(x, offset=0.5):
    return Pair(x, 1.0).left * SCALE + TABLE[1] + offset
"""
IMPORTS = {
    "re-export": ("from made.inner import f", "f"),
    "second name": ("from made import other, inner", "inner.f"),
    "relative": ("from .inner.leaf import f as g", "g"),
    "whole path": ("import made.inner.leaf", "made.inner.leaf.f"),
}


@pytest.fixture
def fingerprint_of(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "made" / "inner").mkdir(parents=True)

    def build(leaf, statement, name):
        for file, text in {
            "__init__": "",
            "other": "",
            "inner/__init__": "from made.inner.leaf import f",
            "inner/leaf": HEAD + leaf,
            "entry": f"{HEAD}{statement}\n@compiled\ndef entry(x):\n    return {name}(x)",
        }.items():
            (tmp_path / "made" / f"{file}.py").write_text(text)
        importlib.invalidate_caches()
        try:
            return fingerprint(importlib.import_module("made.entry").entry.py_func)
        finally:
            for module in [name for name in sys.modules if name.partition(".")[0] == "made"]:
                del sys.modules[module]

    return build


@pytest.mark.parametrize("form", IMPORTS)
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("* SCALE", "/ SCALE"),
        ("SCALE = 2.0", "SCALE = 3.0"),
        ("SCALE = 2.0", "SCALE = np.float32(2.0)"),
        ("1.0, 2.0]", "1.0, 2.5]"),
        ("offset=0.5", "offset=0.6"),
        ("left: float\n    right", "right: float\n    left"),
        ("@kernel", "@summing"),
    ],
)
def test_any_change_that_a_kernel_can_reach_changes_its_fingerprint(fingerprint_of, form, old, new):
    changed = LEAF.replace(old, new)
    assert fingerprint_of(LEAF, *IMPORTS[form]) != fingerprint_of(changed, *IMPORTS[form])


def test_other_changes_do_not(fingerprint_of):
    changed = "# a remark\n" + LEAF.replace("UNUSED = 1", "UNUSED = 2")
    form = IMPORTS["re-export"]
    assert fingerprint_of(LEAF, *form) == fingerprint_of(changed, *form)
