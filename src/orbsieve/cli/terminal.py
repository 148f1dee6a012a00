"""What every command says. Results go to stdout; notes, warnings and progress go to stderr.

Nothing here reads markup or passes on control characters, so a name from a file stays text.
"""

from __future__ import annotations

import logging
import re
import sys
import time
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from orbsieve.output.summary_text import counted as counted
from orbsieve.output.summary_text import short_time as short_time
from orbsieve.support.errors import OrbsieveWarning
from orbsieve.support.notes import log
from orbsieve.support.progress import Progress

LOG_INTERVAL_S = 10.0  # between lines of progress where stderr is a file
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: object) -> str:
    """One line in which nothing can move the cursor or turn the text around."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(line: object = "") -> None:
    print(printable(line))


def note(line: object) -> None:
    print(printable(line), file=sys.stderr, flush=True)


@cache
def warn(line: str) -> None:
    """Each warning is given once, though a result repeats those that came before the work."""
    note(f"warning: {line}")


def is_stdout(path: Path) -> bool:
    """Whether an output goes where results are printed, which must then keep out of its way."""
    try:
        return path.samefile("/dev/stdout")
    except OSError:
        return False


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], align: str) -> None:
    """Columns that are never cut short; `align` has a `<` or a `>` for each."""
    from rich.cells import cell_len

    lines = [[printable(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in filter(any, lines):
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
        cells = (
            cell + gap if side == "<" else gap + cell
            for cell, gap, side in zip(line, gaps, align, strict=True)
        )
        print("  " + "  ".join(cells).rstrip())


@contextmanager
def relaying() -> Iterator[None]:
    """Print what the library logs, and its warnings, as lines like the command's own."""
    handler, level = _Relay(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    warn.cache_clear()
    try:
        with warnings.catch_warnings(action="always", category=OrbsieveWarning):
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


class _Relay(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        (warn if record.levelno >= logging.WARNING else note)(record.getMessage())


@cache
def note_compilation() -> None:
    """From now on, explain the wait if a kernel is not in the cache and has to be compiled."""
    from numba.core import event

    _import_numba_without_blas()

    class Listener(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                note("Compiling kernels for this machine. This happens once; later runs skip it.")

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Listener())


def _import_numba_without_blas() -> None:
    """Where SciPy is installed, Numba spends 0.2 s loading its BLAS, which no kernel uses."""
    blas = "scipy.linalg.cython_blas"
    if blas not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]
        try:
            import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A callback that draws bars on a terminal, and writes a line now and then to a log."""
    if not sys.stderr.isatty():
        yield _log_progress()
        return
    from rich import progress as bars
    from rich.console import Console

    display = bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
        console=Console(stderr=True, markup=False, highlight=False),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )
    tasks: dict[str, bars.TaskID] = {}

    def draw(task: str, done: int, total: int) -> None:
        if task not in tasks:
            tasks[task] = display.add_task(printable(task))
        display.update(tasks[task], completed=done, total=total)

    with display:
        yield draw


def _log_progress() -> Progress:
    last_s = time.monotonic()

    def write(task: str, done: int, total: int) -> None:
        nonlocal last_s
        if time.monotonic() - last_s >= LOG_INTERVAL_S:
            last_s = time.monotonic()
            note(f"{task}: {done:,} of {total:,}")

    return write
