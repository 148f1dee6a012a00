"""The options that say which records count, and whose they are."""

from typing import Annotated

import typer

AsOf = Annotated[
    str | None,
    typer.Option(
        "--as-of",
        metavar="TIME",
        help="Ignore the records from after this time, to replay what was known then.",
    ),
]
Links = Annotated[
    list[str] | None,
    typer.Option(
        "--link",
        metavar="NAME=ID",
        help="Say that an ephemeris, by its name or its file, is this catalogue object. "
        "Can be repeated.",
    ),
]
