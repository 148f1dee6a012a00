"""Downloads from CelesTrak and Space-Track, kept so that neither is asked more than it allows.

Both are asked for OMM as JSON: it holds ids past the TLE's, and shows when it was cut short.
"""

import hashlib
import json
import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from orbsieve.catalog.download.web import DownloadError, RefusedError, Session
from orbsieve.catalog.elements.write import check_catalog_path, write_catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.files import cache_folder, check_writable, replacing

FRESH_FOR = timedelta(hours=2)  # CelesTrak renews its data this often; Space-Track allows hourly
CACHE_VERSION = 1
CELESTRAK_URL = "https://celestrak.org"
SPACE_TRACK_URL = "https://www.space-track.org"
WHOLE_CATALOGUE = (
    "/basicspacedata/query/class/gp/decay_date/null-val/epoch/%3Enow-30"
    "/orderby/norad_cat_id/format/json"
)
_LOOPBACK = ("127.0.0.1", "::1", "localhost")


class Download(NamedTuple):
    path: Path
    fetched: datetime
    from_cache: bool


def check_group(group: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", group):
        raise OptionError(
            f"'{group}' is not the name of a CelesTrak group, such as active or starlink"
        )
    return group.lower()


def fetch_celestrak(group: str) -> Download:
    """One group of CelesTrak's current element sets."""
    name = check_group(group)
    session = Session("CelesTrak", _base_url("ORBSIEVE_CELESTRAK_URL", CELESTRAK_URL))
    query = f"/NORAD/elements/gp.php?GROUP={name}&FORMAT=json"
    return _cached(f"celestrak-{name}", session.base_url, lambda: _elements(session, query))


def fetch_space_track() -> Download:
    """Every object in orbit with an element set from the last 30 days."""
    base_url = _base_url("ORBSIEVE_SPACETRACK_URL", SPACE_TRACK_URL)
    return _cached("space-track", base_url, lambda: _ask_space_track(base_url))


def check_download_path(path: Path) -> None:
    (check_writable if path.suffix.lower() == ".json" else check_catalog_path)(path)


def save_downloads(downloads: Sequence[Download], path: Path) -> None:
    """One file: the records as served for `.json`, else each object's newest set."""
    if path.suffix.lower() != ".json":
        write_catalog(read_catalog(download.path for download in downloads), path)
        return
    records = [
        record for download in downloads for record in json.loads(download.path.read_bytes())
    ]
    with replacing(path) as scratch:
        scratch.write_text("[\n" + ",\n".join(map(json.dumps, records)) + "\n]\n")


def _base_url(variable: str, default: str) -> str:
    url = (os.environ.get(variable) or default).rstrip("/")
    if not re.fullmatch(r"https?://(\[[0-9a-f:]+\]|[\w.-]+)(:\d+)?(/[\w./~-]*)?", url, re.ASCII):
        raise OptionError(f"{variable} must be an address such as {default}")
    return url


def _ask_space_track(base_url: str) -> bytes:
    user, password = (
        os.environ.get(name, "") for name in ("SPACETRACK_USER", "SPACETRACK_PASSWORD")
    )
    if not (user and password):
        raise OptionError("set SPACETRACK_USER and SPACETRACK_PASSWORD to your Space-Track login")
    if not base_url.startswith("https:") and urlsplit(base_url).hostname not in _LOOPBACK:
        raise OptionError("ORBSIEVE_SPACETRACK_URL must be https, since a password is sent to it")
    session = Session("Space-Track", base_url, secrets=(user, password))
    answer = session.request("/ajaxauth/login", {"identity": user, "password": password})
    if re.search(rb'(?i)"login"\s*:\s*"', answer):  # sent with status 200; success is ""
        raise DownloadError(
            "Space-Track refused the login; check SPACETRACK_USER and SPACETRACK_PASSWORD"
        )
    try:
        return _elements(session, WHOLE_CATALOGUE)
    finally:
        with suppress(DownloadError):
            session.request("/ajaxauth/logout")


def _elements(session: Session, query: str) -> bytes:
    """A reply that is whole and holds elements. Both providers send some errors with status 200."""
    body = session.request(query)
    try:
        if isinstance(json.loads(body), list):
            read_catalog(body)
            return body
    except InputError:
        pass
    except (ValueError, RecursionError):
        if re.match(rb"\s*\[\s*\{", body):
            raise DownloadError(
                f"the reply of {session.provider} was cut short or damaged"
            ) from None
    raise DownloadError(
        f"{session.provider} sent no elements: {session.quote(body) or 'an empty reply'}"
    )


def _cached(name: str, base_url: str, download: Callable[[], bytes]) -> Download:
    """A fresh copy if there is one, else a new one. A refusal is remembered for as long."""
    server = hashlib.sha256(base_url.encode()).hexdigest()[:8]
    path = cache_folder() / f"downloads-v{CACHE_VERSION}" / server / f"{name}.json"
    refusal = path.with_name(f".{name}.refused")
    if fetched := _written_if_fresh(path):
        return Download(path, fetched, from_cache=True)
    try:
        if refused := _written_if_fresh(refusal):
            wait = f"not asking again before {refused + FRESH_FOR:%H:%M} UTC"
            raise DownloadError(f"{refusal.read_text('utf-8', 'replace')}; {wait}")
        _make_folder(path)
        body = download()
    except DownloadError as error:
        if isinstance(error, RefusedError):
            _store(str(error).encode(), refusal)
        if path.exists():
            raise DownloadError(f"{error} (the last good copy is still {path})") from None
        raise
    _store(body, path)
    return Download(path, datetime.now(UTC), from_cache=False)


def _written_if_fresh(path: Path) -> datetime | None:
    try:
        written = datetime.fromtimestamp(path.stat().st_mtime, UTC)
    except OSError:
        return None
    return written if abs(datetime.now(UTC) - written) < FRESH_FOR else None


def _make_folder(path: Path) -> None:
    """Before the request, since a reply that cannot be kept may not be asked for again."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OptionError(
            f"cannot keep downloads in {path.parent}: {error.strerror}; set ORBSIEVE_CACHE"
        ) from None
    check_writable(path)


def _store(content: bytes, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)
