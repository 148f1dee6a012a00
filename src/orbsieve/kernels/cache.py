"""Machine code on disk: one file for each kernel, set of argument types and kind of processor.

A file is named by a hash of all that it was made from, so it is never stale, and it begins with
a hash of its content, so a damaged one is compiled again. Loading a file runs it: the folder must
not be writable by anyone who is not trusted.

This module, `jit`, `parts` and `transpose` hold the uses of Numba's private interface, for which
`pyproject.toml` bounds its version. `tests/kernels/test_numba_interface.py` names each.
"""

import hashlib
import pickle
import sys
import tempfile
import warnings
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
import numpy as np
from llvmlite import ir
from numba.core import compiler, serialize
from numba.core.registry import cpu_target

from orbsieve.kernels.fingerprint import fingerprint
from orbsieve.support.errors import OrbsieveWarning
from orbsieve.support.files import cache_folder, scratch_for
from orbsieve.support.notes import log

FORMAT_VERSION = 4
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """Takes the place of a Numba dispatcher's own cache."""

    def __init__(self, kernel: FunctionType) -> None:
        self._kernel = kernel

    @property
    def cache_path(self) -> str:
        return str(kernel_folder())

    def load_overload(self, signature: Any, context: Any) -> Any:
        stored = b""
        with suppress(OSError):
            stored = self._path(signature).read_bytes()
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() != checksum:
            note_compilation()
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses, which hold in this process alone
            return
        (name, kind, (machine_code, _)), *rest = result._reduce()
        content = serialize.dumps(((name, kind, (machine_code, _stub(result.fndesc))), *rest))
        path = self._path(signature)
        scratch = scratch_for(path)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(hashlib.sha256(content).digest() + content)
            scratch.replace(path)
        except OSError as error:
            _warn_once(f"cannot write {path.parent}: {error.strerror}")
        finally:
            with suppress(OSError):
                scratch.unlink()

    def flush(self) -> None:
        """There is no index to empty."""

    def holds_any(self) -> bool:
        return any(kernel_folder().glob(f"{self._stem}-*.kernel"))

    def _path(self, signature: Any) -> Path:
        return kernel_folder() / f"{self._stem}-{_digest(list(map(_describe, signature)))}.kernel"

    @cached_property
    def _stem(self) -> str:
        origins = (
            FORMAT_VERSION,
            fingerprint(self._kernel),
            cpu_target.target_context.codegen().magic_tuple(),
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            (numba.config.BOUNDSCHECK, repr(numba.config.OPT), numba.config.LOOP_VECTORIZE),
        )
        return f"{self._kernel.__name__.strip('_')}-{_digest(origins)}"


@cache
def kernel_folder() -> Path:
    return cache_folder() / "kernels"


def writable_fault() -> str | None:
    """Why no kernel can be kept, if that is so."""
    try:
        kernel_folder().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=kernel_folder()).close()
    except OSError as error:
        return f"cannot write {kernel_folder()}: {error.strerror}"
    return None


@cache
def note_compilation() -> None:
    log.info("Compiling kernels for this machine. This happens once; later runs skip it.")


def _stub(function: Any) -> bytes:
    """In place of the intermediate form, which is slow to load and only serves another kernel."""
    module = ir.Module()
    for name in (function.llvm_func_name, function.llvm_cpython_wrapper_name):
        empty = ir.Function(module, ir.FunctionType(ir.VoidType(), ()), name)
        ir.IRBuilder(empty.append_basic_block()).ret_void()
    return bytes(llvm.parse_assembly(str(module)).as_bitcode())


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:20]


def _describe(kind: Any) -> Any:
    """Numba's name for a named tuple leaves out its fields, and so their order."""
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    owner = getattr(kind, "instance_class", tuple)
    return owner.__module__, str(kind), getattr(kind, "fields", ()), list(map(_describe, kind))


@cache
def _warn_once(fault: str) -> None:
    warnings.warn(
        f"{fault}; kernels are compiled on every run until ORBSIEVE_CACHE names a folder with room",
        OrbsieveWarning,
        stacklevel=1,
    )
