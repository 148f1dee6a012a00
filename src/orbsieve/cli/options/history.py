"""The arguments and options of the commands that learn from a history."""

from pathlib import Path
from typing import Annotated

import typer

History = Annotated[
    list[Path],
    typer.Argument(
        metavar="HISTORY",
        help="Element sets of several days: files, folders or archives.",
        show_default=False,
    ),
]
Floor = Annotated[
    str | None,
    typer.Option(
        "--floor",
        metavar="R,I,C",
        help="The least sigmas in km, for the bias that all sets share.",
        show_default="0.02,0.1,0.02",
    ),
]
