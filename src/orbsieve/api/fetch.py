"""`fetch`: the one call that downloads."""

from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from pathlib import Path

from orbsieve.catalog.download import keep, providers
from orbsieve.catalog.download.cache import Download, store
from orbsieve.catalog.read import read_catalog
from orbsieve.output.summary_text import counted, short_time
from orbsieve.output.tables import check_outputs
from orbsieve.support.errors import OptionError
from orbsieve.support.files import make_folder
from orbsieve.support.notes import issue_warnings, log

NO_DEBRIS = (
    "CelesTrak's group 'active' holds no debris and no rocket bodies, so a screening against it "
    "misses every conjunction with those. Its debris groups, such as fengyun-1c-debris, add a few "
    "clouds; only Space-Track has the whole catalogue"
)


def fetch(
    *groups: str | Iterable[str],
    supplemental: str | Iterable[str] = (),
    space_track: bool = False,
    satcat: str | PathLike[str] | None = None,
    history: str | PathLike[str] | None = None,
    output: str | PathLike[str] | None = None,
) -> list[Path]:
    """Download current element sets, as often as the providers allow.

    A repeat within two hours uses the cached copy, and a request that failed is not made again
    for as long.

    Args:
        groups: CelesTrak's groups, such as "active" (which holds no debris) or "starlink".
        supplemental: CelesTrak's supplemental files, which are fitted to operators' own
            ephemerides, such as "iss" or "starlink".
        space_track: Get the whole catalogue, as `SPACETRACK_USER` with `SPACETRACK_PASSWORD`.
        satcat: A .csv file to write CelesTrak's SATCAT to, for the `radii` of a screening.
        history: A folder that each new download of element sets is added to.
        output: A .json, .csv or .3le file to join all the element sets in.

    Returns:
        The files of element sets, for `screen` or `read_catalog`: `output`, or the cached copies.

    Raises:
        OptionError: Nothing is asked for, a name is malformed, or a file cannot be written.
        OrbsieveError: A provider cannot be reached, or sends something else, or did so lately.

    Example:
        >>> files = orbsieve.fetch("stations", supplemental="iss")  # doctest: +SKIP
        >>> catalog = orbsieve.read_catalog(files)  # doctest: +SKIP

        A slip is refused before any request is made:

        >>> try:
        ...     orbsieve.fetch("stations", output="catalog.pdf")
        ... except orbsieve.OptionError as error:
        ...     print(error)
        cannot write catalog.pdf: name it .3le, .tle or .txt for 3LE, or .csv for OMM
    """
    names = [name for group in groups for name in _names(group)]
    wanted = _sources(names, _names(supplemental), space_track)
    sizes, folder, joined = (Path(path) if path else None for path in (satcat, history, output))
    _check_destinations(bool(wanted), sizes, folder, joined)

    downloads = []
    for label, get in wanted.items():
        downloads.append(download := get())
        if folder and (added := keep.add_to_history(download, folder)):  # now: the next may fail
            log.info(f"Added {added}.")
        issue_warnings(_announce(label, download))
    if joined:
        keep.save_downloads(downloads, joined)
    if sizes:
        download = providers.fetch_satcat()
        store(download.path.read_bytes(), sizes)
        log.info(f"Wrote {sizes}: CelesTrak's SATCAT, {_origin(download)}.")
    no_debris = NO_DEBRIS if "active" in names and not space_track else None
    issue_warnings(filter(None, [no_debris, keep.history_warning(folder) if folder else None]))
    return [joined] if joined else [download.path for download in downloads]


def _names(given: str | Iterable[str]) -> list[str]:
    lists = [given] if isinstance(given, str) else given
    return [providers.check_group(name.strip()) for each in lists for name in each.split(",")]


def _sources(
    groups: list[str], supplemental: list[str], space_track: bool
) -> dict[str, Callable[[], Download]]:
    """Each once, by its name in a message."""
    if "satcat" in groups:
        raise OptionError("the SATCAT is no group of element sets; ask for it with --satcat FILE")
    return {
        **({"Space-Track": providers.fetch_space_track} if space_track else {}),
        **{f"CelesTrak {name}": partial(providers.fetch_celestrak, name) for name in groups},
        **{
            f"CelesTrak supplemental {name}": partial(providers.fetch_supplemental, name)
            for name in supplemental
        },
    }


def _check_destinations(
    has_elements: bool, satcat: Path | None, history: Path | None, output: Path | None
) -> None:
    if not has_elements and (history or output or not satcat):
        raise OptionError(
            "name a CelesTrak group, as in `orbsieve fetch active`, "
            "or pass --supplemental NAME or --space-track"
        )
    if satcat and satcat.suffix.lower() != ".csv":
        raise OptionError(f"cannot write {satcat}: the SATCAT is CSV; name the file .csv")
    for path in filter(None, [output, satcat]):
        if history and path.resolve().is_relative_to(history.resolve()):
            raise OptionError(f"cannot write {path}: it would be read as part of the history")
    check_outputs(output, satcat)
    if output:
        keep.check_download_path(output)
    if history:
        make_folder(history)


def _announce(label: str, download: Download) -> list[str]:
    """Note what came, and give the caveats about it."""
    catalog = read_catalog(download.path)
    log.info(f"{label}: {counted(len(catalog), 'object')}, {_origin(download)}.")
    if not catalog.rejected:
        return []
    bad = counted(len(catalog.rejected), "record")
    return [f"{bad} cannot be used; `orbsieve info {download.path}` says why"]


def _origin(download: Download) -> str:
    how = "cached" if download.from_cache else "downloaded"
    return f"{how} at {short_time(download.fetched.replace(microsecond=0))}"
