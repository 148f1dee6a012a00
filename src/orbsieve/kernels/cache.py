"""Machine code on disk: one file for each kernel, set of argument types and kind of processor.

A file is named by a hash of all that it was made from, so it is never stale, and it begins with
a hash of its content, so a damaged one is compiled again. Loading a file runs it: the folder must
not be writable by anyone who is not trusted.

This module and `jit` hold the uses of Numba's private interface, for which `pyproject.toml`
bounds its version.
"""

import hashlib
import pickle
import sys
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import compiler, serialize

from orbsieve.kernels.fingerprint import fingerprint
from orbsieve.support.errors import OrbsieveWarning
from orbsieve.support.files import cache_folder, scratch_for

FORMAT_VERSION = 2
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """Takes the place of a Numba dispatcher's own cache."""

    def __init__(self, kernel: FunctionType) -> None:
        self._kernel = kernel

    @property
    def cache_path(self) -> str:
        return str(_folder())

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            stored = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() != checksum:
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses, which hold in this process alone
            return
        content = serialize.dumps(result._reduce())
        path = self._path(signature, result.codegen)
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

    def _path(self, signature: Any, codegen: Any) -> Path:
        origins = (
            FORMAT_VERSION,
            fingerprint(self._kernel),
            [_describe(kind) for kind in signature],
            codegen.magic_tuple(),
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            (numba.config.BOUNDSCHECK, repr(numba.config.OPT), numba.config.LOOP_VECTORIZE),
        )
        digest = hashlib.sha256(repr(origins).encode()).hexdigest()
        return _folder() / f"{self._kernel.__name__.strip('_')}-{digest[:24]}.kernel"


def _describe(kind: Any) -> Any:
    """Numba's name for a named tuple leaves out its fields, and so their order."""
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    owner = getattr(kind, "instance_class", tuple)
    return owner.__module__, str(kind), getattr(kind, "fields", ()), list(map(_describe, kind))


@cache
def _folder() -> Path:
    return cache_folder() / "kernels"


@cache
def _warn_once(fault: str) -> None:
    warnings.warn(
        f"{fault}; kernels are compiled on every run until ORBSIEVE_CACHE names a folder with room",
        OrbsieveWarning,
        stacklevel=1,
    )
