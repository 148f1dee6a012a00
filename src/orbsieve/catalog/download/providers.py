"""What is asked of CelesTrak and Space-Track, and what counts as a good reply.

Both are asked for OMM as JSON: it holds ids past the TLE's, and shows when it was cut short.
"""

import hashlib
import json
import os
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

from orbsieve.catalog.download.cache import FRESH_FOR, Download, DownloadCache, store
from orbsieve.catalog.download.web import DownloadError, Session
from orbsieve.catalog.read import read_catalog
from orbsieve.support.delimited import find_heading, read_columns
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.text import decode

SATCAT_FRESH_FOR = timedelta(hours=12)  # it changes slowly, and a daily job should still renew it
SUPPLEMENTAL_PREFIX = "supplemental-"
CELESTRAK_URL = "https://celestrak.org"
SPACE_TRACK_URL = "https://www.space-track.org"
WHOLE_CATALOGUE = (
    "/basicspacedata/query/class/gp/decay_date/null-val/epoch/%3Enow-30"
    "/orderby/norad_cat_id/format/json"
)
_LOOPBACK = ("127.0.0.1", "::1", "localhost")


def check_group(group: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", group):
        raise OptionError(
            f"'{group}' is not the name of a CelesTrak group, such as active or starlink"
        )
    return group.lower()


def fetch_celestrak(group: str) -> Download:
    """One group of CelesTrak's current element sets."""
    query = f"/NORAD/elements/gp.php?GROUP={group}&FORMAT=json"
    return _from_celestrak(f"celestrak-{group}.json", query, _elements)


def fetch_supplemental(name: str) -> Download:
    """One file of the sets that CelesTrak fits to operators' ephemerides."""
    query = f"/NORAD/elements/supplemental/sup-gp.php?FILE={name}&FORMAT=json"
    return _from_celestrak(f"{SUPPLEMENTAL_PREFIX}{name}.json", query, _elements)


def fetch_satcat() -> Download:
    """CelesTrak's table of every object's type, status and radar cross-section."""
    return _from_celestrak("satcat.csv", "/pub/satcat.csv", _satcat, SATCAT_FRESH_FOR)


def fetch_space_track() -> Download:
    """Every object in orbit with an element set from the last 30 days."""
    base_url = _base_url("ORBSIEVE_SPACETRACK_URL", SPACE_TRACK_URL)
    cache = DownloadCache("Space-Track", base_url)

    def download(path: Path) -> None:
        session = _log_in(base_url, cache)
        try:
            with cache.asking(path.stem):
                store(_elements(session, WHOLE_CATALOGUE), path)
        finally:
            with suppress(DownloadError):
                session.request("/ajaxauth/logout")

    return cache.get("space-track.json", download)


def _from_celestrak(
    file_name: str,
    query: str,
    ask: Callable[[Session, str], bytes],
    fresh_for: timedelta = FRESH_FOR,
) -> Download:
    session = Session("CelesTrak", _base_url("ORBSIEVE_CELESTRAK_URL", CELESTRAK_URL))
    cache = DownloadCache(session.provider, session.base_url)

    def download(path: Path) -> None:
        with cache.asking(path.stem):
            store(ask(session, query), path)

    return cache.get(file_name, download, fresh_for)


def _base_url(variable: str, default: str) -> str:
    url = (os.environ.get(variable) or default).rstrip("/")
    if not re.fullmatch(r"https?://(\[[0-9a-f:]+\]|[\w.-]+)(:\d+)?(/[\w./~-]*)?", url, re.ASCII):
        raise OptionError(f"{variable} must be an address such as {default}")
    return url


def _log_in(base_url: str, cache: DownloadCache) -> Session:
    user, password = (
        os.environ.get(name, "") for name in ("SPACETRACK_USER", "SPACETRACK_PASSWORD")
    )
    if not (user and password):
        raise OptionError("set SPACETRACK_USER and SPACETRACK_PASSWORD to your Space-Track login")
    if not base_url.startswith("https:") and urlsplit(base_url).hostname not in _LOOPBACK:
        raise OptionError("ORBSIEVE_SPACETRACK_URL must be https, since a password is sent to it")
    session = Session("Space-Track", base_url, secrets=(user, password))
    # Twelve bits tell a mended login from the one that failed, and are too few to find it from.
    mark = hashlib.sha256(ascii((user, password)).encode()).hexdigest()[:3]
    with cache.asking(f"login-{mark}"):
        answer = session.request("/ajaxauth/login", {"identity": user, "password": password})
        if re.search(rb'(?i)"login"\s*:\s*"', answer):  # sent with status 200; success is ""
            raise DownloadError(
                "Space-Track refused the login; check SPACETRACK_USER and SPACETRACK_PASSWORD"
            )
    return session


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


def _satcat(session: Session, query: str) -> bytes:
    body = session.request(query)
    with suppress(InputError):
        text = decode(body, query)
        if heading := find_heading(text, lambda cells: {"NORAD_CAT_ID", "RCS"} <= set(cells)):
            rows, ragged = read_columns(text, heading, {}, query)
            if not len(rows) or (ragged and (ragged[-1].line or 0) > rows["line"][-1]):
                raise DownloadError(f"the reply of {session.provider} was cut short or damaged")
            return body
    raise DownloadError(
        f"{session.provider} sent no SATCAT: {session.quote(body) or 'an empty reply'}"
    )
