"""The commands as one Typer application. None loads a kernel until it is run."""

import pkgutil
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from orbsieve import __version__
from orbsieve.cli import commands
from orbsieve.cli.slips import explain_slip
from orbsieve.support.errors import OptionError
from orbsieve.support.files import matching


def invoke(arguments: list[str]) -> int:
    """Run a command and give its exit code. A slip in the command line is an `OptionError`."""
    try:
        code = _build(arguments[0])(arguments, prog_name="orbsieve", standalone_mode=False)
    except typer.Abort:
        raise KeyboardInterrupt from None
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "orbsieve")
        raise OptionError(f"{explain_slip(error)} (see `{command} --help`)") from None
    return code if isinstance(code, int) else 0


def _build(wanted: str) -> typer.Typer:
    """If `wanted` names a command, the others are not even imported."""
    app = typer.Typer(
        cls=_Group,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_orbsieve)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [wanted] if wanted in names else names:
        app.command(name, cls=_Command)(import_module(f"{commands.__name__}.{name}").command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"orbsieve {__version__}")
        raise typer.Exit


def _orbsieve(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find every close approach among all objects in Earth orbit."""


class _Command(TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        """Wherever several files are taken, a pattern is too: not every shell expands one."""
        for name, value in ctx.params.items():
            if value and isinstance(value, list | tuple) and isinstance(value[0], Path):
                ctx.params[name] = [file for path in value for file in matching(path)]
        return super().invoke(ctx)

    def get_params(self, ctx: Any) -> Any:
        return _bare_flags(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> Any:
        return _bare_flags(super().get_params(ctx))


def _bare_flags(parameters: list[Any]) -> list[Any]:
    """Typer's help would show `<bool>` beside a flag, as if it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters
