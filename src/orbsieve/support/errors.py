"""Faults that the user can mend. The command prints them as one line and exits with code 2."""

from importlib import import_module
from types import ModuleType


class OrbsieveError(Exception):
    """The base of every error that orbsieve raises on purpose."""


class OrbsieveWarning(UserWarning):
    """A caveat about a result: something was left out, assumed, or read on a guess."""


class OptionError(OrbsieveError, ValueError):
    """An option or argument that makes no sense."""


class InputError(OrbsieveError, ValueError):
    """A file, or a record in one, that cannot be read."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause, self.source, self.line = cause, source, line

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else None
        place = ", ".join(filter(None, [self.source, line]))
        return f"{place}: {self.cause}" if place else self.cause


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise OrbsieveError(
            f"{purpose} needs {module.partition('.')[0]}; "
            f"install it with: pip install '.[{extra}]' in the orbsieve checkout"
        ) from error
