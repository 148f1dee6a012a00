"""The parts of kernels: plain functions to Python, and compiled no further than need be.

Numba optimises every function and makes machine code of it, and then does both again in each
caller, and in each of theirs. A part is never called by itself, so here it stops at LLVM's
intermediate form, and the entry point is optimised once, as a whole. Numba is told of the parts
only when something has to be compiled, which is seldom.
"""

from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import codegen, compiler
from numba.core.typing.templates import infer_global
from numba.extending import models, register_model

# Numba's passes for what no kernel has: `with`, closures, inlining by Numba itself, and literals.
_IDLE = {
    *("WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "RewriteDynamicRaises"),
    *("InlineInlinables", "InlineOverloads", "FindLiterallyCalls", "LiteralUnroll"),
    *("LiteralPropagationSubPipelinePass", "RewriteSemanticConstants", "DeadBranchPrune"),
}

_undeclared: list[tuple[FunctionType, dict[str, Any]]] = []
_dispatchers: list[Any] = []  # Numba's types hold them only weakly


def add_part(function: FunctionType, options: dict[str, Any]) -> None:
    _undeclared.append((function, options))


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes[:] = [each for each in pipeline.passes if each[0].__name__ not in _IDLE]
        return [pipeline]


class EntryCompiler(_Compiler):
    """An entry point's `pipeline_class`. Numba makes one only while it holds its own lock."""

    def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
        while _undeclared:
            function, options = _undeclared.pop()
            bare = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
            _dispatchers.append(
                numba.njit(function, pipeline_class=_PartCompiler, **bare, **options)
            )
            infer_global(function, _PartType(_dispatchers[-1]))
        library = _Library(target.codegen(), "entry")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)


class _PartType(numba.types.Dispatcher):  # type: ignore[misc]
    def get_call_type(self, context: Any, arguments: Any, named: Any) -> Any:
        """Numba would compile a part anew for each constant that it is given."""
        return super().get_call_type(context, tuple(map(numba.types.unliteral, arguments)), named)


register_model(_PartType)(models.OpaqueModel)


class _PartCompiler(_Compiler):
    def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _PartLibrary(target.codegen(), "part"), *rest)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    _codegen: Any

    def _optimize_functions(self, module: Any) -> None:
        """Only as far as to shrink it, since it will be optimised with all its parts."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())


class _PartLibrary(_Library):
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
