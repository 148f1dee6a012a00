"""`orbsieve fetch`: the one command that downloads."""

from pathlib import Path
from typing import Annotated

import typer

from orbsieve.cli.terminal import say

Groups = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="GROUP",
        help="CelesTrak groups, such as active (which holds no debris), starlink or "
        "fengyun-1c-debris.",
        show_default=False,
    ),
]
SpaceTrack = Annotated[
    bool,
    typer.Option(
        "--space-track",
        help="Get the whole catalogue, as SPACETRACK_USER with SPACETRACK_PASSWORD.",
    ),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write all the element sets as .json, .csv or .3le.",
        show_default="print where the cached copies are",
    ),
]
Supplemental = Annotated[
    list[str] | None,
    typer.Option(
        "--supplemental",
        metavar="NAME",
        help="CelesTrak's sets from an operator's own ephemerides, such as iss or starlink. "
        "May be repeated.",
    ),
]
Satcat = Annotated[
    Path | None,
    typer.Option("--satcat", metavar="FILE", help="Write CelesTrak's SATCAT as .csv, for --radii."),
]
History = Annotated[
    Path | None,
    typer.Option("--history", metavar="DIR", help="Add each new download to this folder."),
]


def command(
    groups: Groups = None,
    space_track: SpaceTrack = False,
    output: Output = None,
    supplemental: Supplemental = None,
    satcat: Satcat = None,
    history: History = None,
) -> None:
    """Download current element sets. A repeat within two hours uses the cached copy."""
    from orbsieve.api.fetch import fetch

    for path in fetch(
        groups or (),
        supplemental=supplemental or (),
        space_track=space_track,
        satcat=satcat,
        history=history,
        output=output,
    ):
        say(path)
