"""`orbsieve ephemeris`: one object's trajectory as an OEM, or in Modified ITC."""

from pathlib import Path
from typing import Annotated, cast

import typer

from orbsieve.cli import options
from orbsieve.cli.options import records as record_options


def command(
    catalogs: options.Catalogs,
    wanted: Annotated[
        str, typer.Argument(metavar="ID", help="Catalogue number, designator or name.")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The file; for --format itc, also a folder."
        ),
    ],
    frame: Annotated[
        str, typer.Option("--frame", metavar="FRAME", help="EME2000, GCRF, TEME, TOD, MOD or ITRF.")
    ] = "EME2000",
    start: options.Start = None,
    days: options.Days = 7.0,
    step: Annotated[
        float, typer.Option("--step", metavar="SECONDS", help="Time between states.")
    ] = 60.0,
    strict: options.Strict = False,
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="oem, oem-xml or itc. By default .xml is XML, and .itc or MEME_* Modified ITC.",
        ),
    ] = None,
    as_of: record_options.AsOf = None,
    links: record_options.Links = None,
    uncertainty: Annotated[
        str | None,
        typer.Option(
            "--uncertainty",
            metavar="MODEL",
            help="Write this model's covariance, as in `screen`, for the states that have none.",
        ),
    ] = None,
) -> None:
    """Write one object's trajectory as a CCSDS OEM, or in the Space Force's Modified ITC."""
    from orbsieve.api.ephemeris import EphemerisFormat, write_ephemeris
    from orbsieve.api.states import Frame

    write_ephemeris(
        catalogs,
        wanted,
        output,
        start,
        days,
        step_s=step,
        frame=cast(Frame, frame),
        format=cast(EphemerisFormat | None, format),
        strict=strict,
        as_of=as_of,
        links=links,
        uncertainty=uncertainty,
    )
