"""The public surface of whichever orbsieve is imported, as plain data."""

import dataclasses
import inspect
from typing import Literal, get_args, get_origin

import typer

import orbsieve
from orbsieve.cli.app import _build


def parameters(function):
    return [
        {"name": p.name, "kind": p.kind.name, "default": default_of(p)}
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def default_of(parameter):
    if parameter.default is parameter.empty:
        return "required"
    plain = isinstance(parameter.default, int | float | str | tuple | None)
    return repr(parameter.default) if plain else "given"


def members(kind):
    """By name, a method's parameters, or None for an attribute."""
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    found = {name: getattr(kind, name, None) for name in [*fields, *vars(kind)]}
    return {
        name: parameters(member) if inspect.isfunction(member) else None
        for name, member in found.items()
        if not name.startswith("_")
    }


def library():
    public = {name: getattr(orbsieve, name) for name in orbsieve.__all__}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    return {
        "functions": {n: parameters(f) for n, f in public.items() if inspect.isfunction(f)},
        "classes": {name: members(kind) for name, kind in classes.items()},
        "bases": {name: [base.__name__ for base in kind.__mro__] for name, kind in classes.items()},
        "tuples": {n: list(kind._fields) for n, kind in classes.items() if issubclass(kind, tuple)},
    }


def choices(annotation):
    return list(get_args(annotation)) if get_origin(annotation) is Literal else []


def commands():
    """For each command, how many values each argument and flag takes, and which they may be."""
    return {
        name: {
            "arguments": [p.nargs for p in command.params if p.param_type_name == "argument"],
            "flags": {
                flag: {
                    "value": not p.is_flag,
                    "repeats": p.multiple,
                    "required": p.required,
                    "choices": choices(p.type_descriptor.annotation),
                }
                for p in command.params
                if p.param_type_name == "option"
                for flag in p.opts
            },
        }
        for name, command in typer.main.get_command(_build("")).commands.items()
    }
