"""What each provider last sent, and what it last refused, so that neither is asked too often.

A *hold* is a hidden file that says why a request failed. While it is fresh, the request is not
made again: both providers block users whose scripts carry on after an error.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from orbsieve.catalog.download.web import DownloadError, RefusedError, UnsentError
from orbsieve.support.errors import OptionError
from orbsieve.support.files import cache_folder, check_writable, replacing

VERSION = 1
FRESH_FOR = timedelta(hours=2)  # CelesTrak renews its data this often; Space-Track allows hourly
HELD_FOR = timedelta(hours=2)

_EVERYTHING = "provider"  # the name of the hold on all requests to a server
_UNFINISHED = "the last request was interrupted, or is still running"


class Download(NamedTuple):
    path: Path
    fetched: datetime
    from_cache: bool


class DownloadCache:
    """The copies and holds of one provider at one address."""

    def __init__(self, provider: str, base_url: str) -> None:
        server = hashlib.sha256(base_url.encode()).hexdigest()[:8]
        self._folder = cache_folder() / f"downloads-v{VERSION}" / server
        self._everything = f"{_EVERYTHING}-{provider.lower()}"

    def get(
        self, file_name: str, download: Callable[[Path], None], fresh_for: timedelta = FRESH_FOR
    ) -> Download:
        """A fresh copy if there is one. Else `download` makes one, unless a hold forbids it."""
        path = self._folder / file_name
        if fetched := _written_within(path, fresh_for):
            return Download(path, fetched, from_cache=True)
        try:
            self._check_holds(path.stem)
            self._make_folder(path)
            download(path)
        except DownloadError as error:
            if path.exists():
                raise DownloadError(f"{error} (the last good copy is still {path})") from None
            raise
        return Download(path, _written(path), from_cache=False)

    @contextmanager
    def asking(self, name: str) -> Iterator[None]:
        """Around a request. Its hold is set beforehand, so it outlasts a crash or a full disk."""
        self._check_holds(name)
        hold = self._hold(name)
        store(_UNFINISHED.encode(), hold)
        try:
            yield
        except UnsentError:
            hold.unlink(missing_ok=True)
            raise
        except DownloadError as error:
            store(str(error).encode(), hold)
            if isinstance(error, RefusedError):
                hold.replace(self._hold(self._everything))
            raise
        hold.unlink(missing_ok=True)

    def _hold(self, name: str) -> Path:
        return self._folder / f".{name}.refused"

    def _check_holds(self, name: str) -> None:
        for hold in (self._hold(self._everything), self._hold(name)):
            if failed := _written_within(hold, HELD_FOR):
                raise DownloadError(
                    f"{hold.read_text('utf-8', 'replace')}; not asking again before "
                    f"{failed + HELD_FOR:%H:%M} UTC, unless you mend the cause and delete {hold}"
                )

    def _make_folder(self, path: Path) -> None:
        """Before the request, since a reply that cannot be kept may not be asked for again."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OptionError(
                f"cannot keep downloads in {self._folder}: {error.strerror}; set ORBSIEVE_CACHE"
            ) from None
        check_writable(path)


def store(content: bytes, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _written(path: Path) -> datetime:
    return datetime.fromtimestamp(path.stat().st_mtime, UTC)


def _written_within(path: Path, age: timedelta) -> datetime | None:
    try:
        written = _written(path)
    except OSError:
        return None
    return written if abs(datetime.now(UTC) - written) < age else None
