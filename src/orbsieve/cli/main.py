"""The `orbsieve` process: how it starts, and how it ends without a traceback."""

import errno
import gc
import io
import os
import signal
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

from orbsieve.cli.terminal import note, relaying
from orbsieve.support.errors import OrbsieveError

REFUSED = 2
INTERRUPTED = 130  # 128 + SIGINT, as a shell reports it
PIPE_CLOSED = 141  # 128 + SIGPIPE


def main() -> NoReturn:
    _prepare_process()
    code = run(sys.argv[1:])
    if code in (INTERRUPTED, PIPE_CLOSED) or not _can_print():
        _abandon(code)
    gc.freeze()  # or the interpreter would walk all of Numba's objects on its way out
    sys.exit(code)


def run(arguments: Sequence[str]) -> int:
    """Run a command line and give its exit code. A fault that the user can mend is one line."""
    try:
        from orbsieve.cli.app import invoke  # slow enough for Ctrl-C to land in it

        with relaying():
            code = invoke(list(arguments) or ["--help"])
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except (OrbsieveError, OSError, MemoryError, SystemExit) as error:
        if any(isinstance(fault, BrokenPipeError) for fault in (error, error.__context__)):
            return PIPE_CLOSED  # Typer turns it into an exit, and `replacing` into an OptionError
        if isinstance(error, SystemExit):
            raise
        note(f"orbsieve: {_explain(error)}")
        return REFUSED
    return code


def _explain(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; try a shorter window, a smaller threshold or fewer objects"
    if isinstance(error, OSError) and error.strerror:
        if error.errno == errno.ENOSPC and not error.filename:  # every other file has a name
            return f"cannot write standard output or in {tempfile.gettempdir()}: {error.strerror}"
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def _can_print() -> bool:
    """What a full disk has refused stays in the buffer, and Python would complain of it at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        return False
    return True


def _prepare_process() -> None:
    # The work is shared out among our own threads, which a pool of spinning BLAS threads slows.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing Numba makes a great many lasting objects, which the collector need not revisit.
    gc.set_threshold(200_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the locale cannot spell
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that scratch files are removed
    sys.unraisablehook = _unraisable


def _unraisable(fault: Any) -> None:
    """Ctrl-C can land in a callback from LLVM, where Python would print it and carry on."""
    if issubclass(fault.exc_type, KeyboardInterrupt):
        _abandon(INTERRUPTED)
    sys.__unraisablehook__(fault)


def _abandon(code: int) -> NoReturn:
    """Leave without waiting for threads that are still inside a kernel."""
    with suppress(OSError):
        if code == INTERRUPTED:
            note("orbsieve: interrupted")
        sys.stdout.flush()
    os._exit(code)
