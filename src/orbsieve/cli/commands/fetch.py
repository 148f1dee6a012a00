"""`orbsieve fetch`: the one command that downloads."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from orbsieve.cli.terminal import counted, note, say, short_time, warn
from orbsieve.support.errors import OptionError


def command(
    groups: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[GROUP]...",
            help="CelesTrak groups, such as active, starlink or fengyun-1c-debris.",
            show_default=False,
        ),
    ] = None,
    space_track: Annotated[
        bool,
        typer.Option(
            "--space-track",
            help="Get the whole catalogue, as SPACETRACK_USER with SPACETRACK_PASSWORD.",
        ),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write it all as .json, .csv or .3le.",
            show_default="print where the cached copies are",
        ),
    ] = None,
) -> None:
    """Download current element sets. A repeat within two hours uses the cached copy."""
    from orbsieve.catalog.download import fetch
    from orbsieve.catalog.read import read_catalog

    names = [fetch.check_group(name.strip()) for group in groups or () for name in group.split(",")]
    wanted = {f"CelesTrak {name}": partial(fetch.fetch_celestrak, name) for name in names}
    if space_track:
        wanted = {"Space-Track": partial(fetch.fetch_space_track), **wanted}
    if not wanted:
        raise OptionError(
            "name a CelesTrak group, as in `orbsieve fetch active`, or pass --space-track"
        )
    if output:
        fetch.check_download_path(output)
    downloads = []
    for label, get in wanted.items():
        download = get()
        downloads.append(download)
        catalog = read_catalog(download.path)
        how = "cached" if download.from_cache else "downloaded"
        when = short_time(download.fetched.replace(microsecond=0))
        note(f"{label}: {counted(len(catalog), 'object')}, {how} at {when}.")
        if catalog.rejected:
            bad = counted(len(catalog.rejected), "record")
            warn(f"{bad} cannot be used; `orbsieve info {download.path}` says why")
    if output:
        fetch.save_downloads(downloads, output)
    for path in [output] if output else [download.path for download in downloads]:
        say(path)
