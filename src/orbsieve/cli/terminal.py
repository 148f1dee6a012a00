"""What every command says. Results go to stdout; notes, warnings and progress go to stderr.

Nothing here reads markup or passes on control characters, so a name from a file stays text.
"""

from __future__ import annotations

import logging
import os
import re
import sys
import time
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from typing import TextIO

from orbsieve.cli.display import layout
from orbsieve.output.summary_text import counted as counted
from orbsieve.output.summary_text import short_time as short_time
from orbsieve.support.errors import OrbsieveWarning
from orbsieve.support.notes import log
from orbsieve.support.progress import Progress

WIDTH = 80  # where there is no terminal to ask
LOG_INTERVAL_S = 10.0  # between lines of progress where stderr is a file
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_COLOURS = {"red": "1;31", "yellow": "33", "green": "32"}
_held: list[list[str]] = []


def printable(text: object) -> str:
    """One line in which nothing can move the cursor or turn the text around."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(line: object = "", hanging: str | None = None) -> None:
    """Text is wrapped. Anything else, such as a path for another program, stays on one line."""
    text = printable(line)
    if isinstance(line, str):
        hanging = "  " * line.startswith(" ") if hanging is None else hanging
        text = "\n".join(layout.wrap(text, _width(sys.stdout), hanging))
    print(text)


def note(line: object) -> None:
    """Wrapped at a terminal; in a log it stays one line, for whoever searches there."""
    text = printable(line)
    if sys.stderr.isatty():
        text = "\n".join(layout.wrap(text, _width(sys.stderr), "  "))
    print(text, file=sys.stderr, flush=True)


def warn(line: str) -> None:
    if _held:
        _held[-1].append(line)
    else:
        _warn_once(line)


@cache
def _warn_once(line: str) -> None:
    """A result repeats the warnings that came before the work."""
    note(f"warning: {line}")


@contextmanager
def warnings_last(wanted: bool = True) -> Iterator[list[str]]:
    """Give the block's warnings once it has ended, however it ends. It may edit their list."""
    held: list[str] = []
    if not wanted:
        yield held
        return
    _held.append(held)
    try:
        yield held
    finally:
        _held.pop()
        with suppress(OSError):
            sys.stdout.flush()
        for line in held:
            warn(line)


def coloured(text: str, colour: str) -> str:
    """At a terminal, unless `NO_COLOR` is set."""
    is_wanted = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    if is_wanted and colour in _COLOURS and os.environ.get("TERM") != "dumb":
        return f"\x1b[{_COLOURS[colour]}m{text}\x1b[0m"
    return text


def is_stdout(path: Path) -> bool:
    """Whether an output goes where results are printed, which must then keep out of its way."""
    try:
        return path.samefile("/dev/stdout")
    except OSError:
        return False


@contextmanager
def clear_of(outputs: Iterable[Path]) -> Iterator[None]:
    """Print the block's results on stderr if one of the outputs takes stdout."""
    with redirect_stdout(sys.stderr if any(map(is_stdout, outputs)) else sys.stdout):
        yield
        sys.stdout.flush()


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], align: str) -> None:
    """Columns that are never cut short; `align` has a `<` or a `>` for each."""
    texts = [[printable(cell) for cell in row] for row in (headings, *rows)]
    for line in layout.table(texts, align, _width(sys.stdout)):
        print(line)


def _width(stream: TextIO) -> int:
    try:
        return os.get_terminal_size(stream.fileno()).columns or WIDTH
    except (OSError, ValueError):
        return WIDTH


@contextmanager
def relaying() -> Iterator[None]:
    """Print what the library logs, and its warnings, as lines like the command's own."""
    handler, level = _Relay(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    _warn_once.cache_clear()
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
