"""Downloads as the user keeps them: joined in one file, or added to a folder of history."""

import gzip
import json
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from orbsieve.catalog.download.cache import Download, store
from orbsieve.catalog.download.providers import SUPPLEMENTAL_PREFIX
from orbsieve.catalog.elements.write import check_catalog_path, write_catalog
from orbsieve.catalog.formats import read_any
from orbsieve.catalog.history.timeline import by_id_and_epoch
from orbsieve.catalog.model import Catalog
from orbsieve.support.files import check_writable
from orbsieve.support.text import read_text

_HISTORY_SUFFIX = ".json.gz"
_STAMP = "%Y%m%dT%H%M%SZ"


def check_download_path(path: Path) -> None:
    (check_writable if path.suffix.lower() == ".json" else check_catalog_path)(path)


def save_downloads(downloads: Sequence[Download], path: Path) -> None:
    """One file: the records as served for `.json`, else the fields that SGP4 uses."""
    if path.suffix.lower() != ".json":
        write_catalog(Catalog(_distinct_sets(downloads)), path)
        return
    records = [record for each in downloads for record in json.loads(each.path.read_bytes())]
    store(("[\n" + ",\n".join(map(json.dumps, records)) + "\n]\n").encode(), path)


def add_to_history(download: Download, folder: Path) -> Path | None:
    """A packed copy, named by its source and the time of its download. None if it is there."""
    path = folder / f"{download.fetched:{_STAMP}}-{download.path.stem}{_HISTORY_SUFFIX}"
    if path.exists():
        return None
    store(gzip.compress(download.path.read_bytes(), compresslevel=6, mtime=0), path)
    return path


def history_warning(folder: Path) -> str | None:
    kinds = {f"Z-{SUPPLEMENTAL_PREFIX}" in file.name for file in folder.glob(f"*{_HISTORY_SUFFIX}")}
    if len(kinds) < 2:
        return None
    return (
        f"{folder} holds supplemental sets beside the general catalogue's. Their errors differ, "
        "and their epochs can lie ahead of their download, so give them a history of their own"
    )


def _distinct_sets(downloads: Sequence[Download]) -> pl.DataFrame:
    """Each object's newest general set, and every supplemental one: those are parts of a plan."""
    parts = (read_any(read_text(each.path), each.path.stem).elements for each in downloads)
    sets = by_id_and_epoch(pl.concat(parts))
    is_planned = pl.col("source").str.starts_with(SUPPLEMENTAL_PREFIX)
    is_newest = pl.col("id").is_last_distinct().over(is_planned)
    return sets.filter(is_planned | is_newest | (pl.col("id") < 0))
