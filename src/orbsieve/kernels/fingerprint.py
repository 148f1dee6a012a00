"""A hash of everything that a kernel's machine code is made from.

Numba looks at a kernel's own file alone, and would serve stale code after a change to a function
or constant that the kernel takes from another. This follows the objects themselves, so it does not
matter how they were imported, and a change that no kernel can reach compiles nothing anew.
"""

import hashlib
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


@cache
def fingerprint(kernel: FunctionType) -> str:
    """Of its code, and of the functions, constants and named tuples that the code can reach."""
    digest, seen, queue = hashlib.sha256(), {kernel}, [kernel]
    while queue:
        own, called = _read(queue.pop())
        digest.update(own)
        queue += [function for function in called if function not in seen]
        seen.update(called)
    return digest.hexdigest()


@cache
def _read(function: FunctionType) -> tuple[bytes, tuple[FunctionType, ...]]:
    """The hash of one function with its constants, and the functions that it names."""
    codes = list(_codes(function.__code__))
    names = sorted({name for code in codes for name in code.co_names})
    parts = [
        _name(function),
        getattr(function, "numba_options", None),
        function.__defaults__,
        [cell.cell_contents for cell in function.__closure__ or ()],
        [
            (code.co_code, code.co_names, code.co_varnames[: code.co_argcount], _literals(code))
            for code in codes
        ],
        [(name, function.__globals__[name]) for name in names if name in function.__globals__],
    ]
    called: list[FunctionType] = []
    text = _describe(parts, names, called, function.__module__.partition(".")[0])
    return hashlib.sha256(text.encode()).digest(), tuple(dict.fromkeys(called))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _literals(code: CodeType) -> list[Any]:
    return [None if isinstance(constant, CodeType) else constant for constant in code.co_consts]


def _describe(root: Any, names: list[str], called: list[FunctionType], package: str) -> str:
    """As text. Functions of ours are given by name, and added to `called`."""
    modules: set[ModuleType] = set()

    def describe(value: Any) -> str:
        value = getattr(value, "py_func", value) if callable(value) else value
        if isinstance(value, FunctionType) and hasattr(value, "numba_options"):
            called.append(value)
        if isinstance(value, ModuleType):
            if value in modules or value.__name__.partition(".")[0] != package:
                return value.__name__
            modules.add(value)
            return describe([(name, vars(value)[name]) for name in names if name in vars(value)])
        if isinstance(value, np.ndarray):
            return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        if isinstance(value, tuple | list):
            return f"{describe(type(value))}({','.join(map(describe, value))})"
        if isinstance(value, set | frozenset):
            return repr(sorted(map(describe, value)))
        if isinstance(value, dict):
            return describe(list(value.items()))
        if hasattr(value, "_field_defaults"):
            return _name(value) + describe([value._fields, value._field_defaults])
        return _name(value) if hasattr(value, "__qualname__") else repr(value)

    return describe(root)


def _name(value: Any) -> str:
    return f"{getattr(value, '__module__', '')}.{value.__qualname__}"
