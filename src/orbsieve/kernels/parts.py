"""The parts of kernels: plain functions to Python, and compiled no further than need be.

Numba optimises every function and makes machine code of it, and then does both again in each
caller, and in each of theirs. A part is never called by itself, so here it stops at LLVM's
intermediate form, and the entry point is optimised once, as a whole. Numba is told of the parts
only when something has to be compiled, which is seldom.
"""

from types import FunctionType
from typing import Any

import numba
from numba.core import codegen, compiler
from numba.core.typing.templates import infer_global

_undeclared: list[tuple[FunctionType, dict[str, Any]]] = []
_dispatchers: list[Any] = []  # Numba's types hold them only weakly


def add_part(function: FunctionType, options: dict[str, Any]) -> None:
    _undeclared.append((function, options))


class EntryCompiler(compiler.Compiler):  # type: ignore[misc]
    """An entry point's `pipeline_class`. Numba makes one only while it holds its own lock."""

    def __init__(self, *arguments: Any) -> None:
        while _undeclared:
            function, options = _undeclared.pop()
            bare = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
            _dispatchers.append(
                numba.njit(function, pipeline_class=_PartCompiler, **bare, **options)
            )
            infer_global(function, numba.types.Dispatcher(_dispatchers[-1]))
        super().__init__(*arguments)


class _PartCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _PartLibrary(target.codegen(), "part"), *rest)


class _PartLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized, self._codegen = True, _NoMachineCode()

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0  # as Numba's own does for a function without a wrapper for Python


class _NoMachineCode:
    def set_env(self, name: str, environment: object) -> None:
        """Only a wrapper for Python would read the environment."""
