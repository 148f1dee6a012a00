"""The options that `validate` and `calibrate` share."""

from typing import Annotated

import typer

Sample = Annotated[
    int | None,
    typer.Option(
        "--sample",
        metavar="N",
        help="Objects to draw from those inside the theory's domain.",
        show_default="all",
    ),
]
Seed = Annotated[int, typer.Option("--seed", metavar="S", help="Seed of the draw.")]
