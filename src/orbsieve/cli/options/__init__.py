"""The arguments and options that several commands share.

Their values are checked as the command line is parsed, so a slip is refused before any file is
read or any kernel loaded.
"""

import inspect
import os
import sys
from collections.abc import Callable, Mapping
from copy import copy
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from orbsieve.api.arguments import (
    check_days,
    check_start,
    check_threads,
    check_threshold,
)

Command = Callable[..., None]


def checked(check: Callable[[Any], object]) -> Callable[[Any], Any]:
    """A Typer callback that runs `check` on a value that was given, and passes the value on."""

    def callback(value: Any) -> Any:
        if value is not None:
            check(value)
        return value

    return callback


def passing_on(keywords: Mapping[str, Any]) -> Callable[[Command], Command]:
    """Give a command an option for each keyword of the public function that it calls.

    The command's `**given` gets those that the user gave, so the defaults are the function's own.
    """

    def decorate(command: Command) -> Command:
        def run(**values: Any) -> None:
            absent = [name for name in keywords if values[name] is None or values[name] is False]
            command(**{name: value for name, value in values.items() if name not in absent})

        first, *own, _ = inspect.signature(command, eval_str=True).parameters.values()
        passed = [
            first.replace(name=name, annotation=kind, default=_absent(kind))
            for name, kind in keywords.items()
        ]
        parameters = [first, *passed, *own]
        run.__doc__ = command.__doc__
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        vars(run)["__signature__"] = inspect.Signature(parameters)
        return run

    return decorate


def shown(option: Any, default: object) -> Any:
    """The option, with the default of the function that it is passed on to in its help."""
    kind, info = get_args(option)
    info = copy(info)
    info.show_default = str(default)
    return Annotated[kind, info]


def _absent(kind: Any) -> bool | None:
    return False if get_args(kind)[0] is bool else None


def _limit_threads(threads: int) -> None:
    """Polars has a pool of its own, whose size it reads once, when it is imported."""
    check_threads(threads)
    if "polars" not in sys.modules:
        os.environ.setdefault("POLARS_MAX_THREADS", str(threads))


Catalogs = Annotated[
    list[Path],
    typer.Argument(
        metavar="CATALOG",
        help="TLE, OMM, OEM or OCM files, folders or archives; - is standard input.",
        show_default=False,
    ),
]
Start = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="TIME",
        help="Such as 2026-03-12T08:00, '12 Mar 2026', today or now; UTC by default.",
        show_default="from the catalogue's epochs",
        callback=checked(check_start),
    ),
]
Days = Annotated[
    float,
    typer.Option(
        "--days", metavar="DAYS", help="Length of the window.", callback=checked(check_days)
    ),
]
Threshold = Annotated[
    float,
    typer.Option(
        "--threshold",
        metavar="KM",
        help="Greatest distance that counts as an approach.",
        callback=checked(lambda km: check_threshold(km, zero=True)),
    ),
]
Threads = Annotated[
    int | None,
    typer.Option(
        "--threads",
        metavar="N",
        help="Threads to use.",
        show_default="one for each core",
        callback=checked(_limit_threads),
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="tcp://HOST:PORT", help="Run on this Dask scheduler."),
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Stop at a bad record instead of skipping it.")
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write the table as .csv, .parquet or .json."
    ),
]
Summary = Annotated[
    Path | None,
    typer.Option("--summary", metavar="FILE", help="Write the settings and counts as JSON."),
]
