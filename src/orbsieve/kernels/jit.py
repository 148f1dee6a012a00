"""The decorators that compile kernels.

`@compiled` marks an entry point, called only from Python. `@kernel` and `@routine` mark the
functions that entry points are built from; called from Python, those run as plain Python.

Compiled code allocates nothing: callers pass in the arrays to fill. That frees it of reference
counts, which would keep loops from vectorising and make threads fight over cache lines.
"""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np

from orbsieve.kernels.cache import KernelCache
from orbsieve.kernels.parts import EntryCompiler, add_part

Function = TypeVar("Function", bound=Callable[..., Any])
Output = TypeVar("Output")

# Conversions that fix an integer's machine type, and leave it an `int` to a type checker.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)  # as an index, it needs no test for being negative

# Fused multiply-add is the one liberty taken: NaN, infinity and the order of sums keep their sense.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}


def kernel(function: Function) -> Function:
    """A small function, inlined into its callers."""
    return _part(function, forceinline=True)


def routine(function: Function) -> Function:
    """A function too large to be worth inlining at every call."""
    return _part(function)


def summing(function: Function) -> Function:
    """A routine whose sums may be taken in any order, so that they vectorise."""
    return _part(function, fastmath={"contract", "reassoc"})


def compiled(function: Function) -> Function:
    """An entry point: compiled on first use, kept on disk, and run without the GIL."""
    options = _marked(function, nogil=True, no_cfunc_wrapper=True)
    dispatcher: Any = numba.njit(function, pipeline_class=EntryCompiler, **options)
    dispatcher._cache = KernelCache(cast(FunctionType, function))
    return cast(Function, dispatcher)


def is_compiled(entry_point: Any) -> bool:
    """For some types of arguments, in this process or on disk."""
    return bool(entry_point.overloads or entry_point._cache.holds_any())


def with_room(
    room: int, allocate: Callable[[int], Output], fill: Callable[[Output], int]
) -> tuple[Output, int]:
    """Run a kernel that returns the room it needs, and again in that room if it had less."""
    while (needed := fill(output := allocate(room))) > room:
        room = needed
    return output, needed


def _part(function: Function, **options: Any) -> Function:
    add_part(cast(FunctionType, function), _marked(function, **{"forceinline": False} | options))
    return function


def _marked(function: Callable[..., Any], **options: Any) -> dict[str, Any]:
    """Numba's options for a function, which it carries for the fingerprint."""
    vars(function)["numba_options"] = _OPTIONS | options
    return _OPTIONS | options
