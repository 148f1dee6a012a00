"""A slip in the command line, in orbsieve's words and not those of Typer's validator."""

import re
from collections.abc import Mapping
from typing import Any

import typer


def explain_slip(error: typer.TyperException) -> str:
    """One line: the option, what it takes, and what it was given."""
    message = " ".join(error.format_message().split())
    option, faults = getattr(error, "param", None), getattr(error.__cause__, "errors", None)
    if option is None or faults is None:  # an unknown or a missing option, which Typer words well
        return message[:1].lower() + message[1:].removesuffix(".")
    fault = faults()[0]
    name = option.opts[0] if option.opts[0].startswith("-") else option.human_readable_name
    if wanted := _wanted(fault):
        return f"{name} must be {wanted}, not '{fault['input']}'{_hint(fault)}"
    return f"{name}: {fault['msg'].removeprefix('Value error, ').removesuffix('.')}"


def _wanted(fault: Mapping[str, Any]) -> str | None:
    kind, limits = fault["type"], fault.get("ctx", {})
    if kind.startswith(("int_", "float_")):
        return "a whole number" if kind.startswith("int_") else "a number"
    if "ge" in limits:
        return f"{limits['ge']:,} or more"
    if "le" in limits:
        return f"at most {limits['le']:,}"
    choices = re.search(r"is not (one of .*)\.$", fault["msg"])
    return choices[1].replace("'", "") if choices else None


def _hint(fault: Mapping[str, Any]) -> str:
    given = str(fault["input"])
    if re.fullmatch(r"[\d.]*,[\d,]+", given):
        return "; write it with no comma, and any decimals after a point"
    return "; leave out the unit" if re.fullmatch(r"[\d.]+ ?[A-Za-z]+", given) else ""
