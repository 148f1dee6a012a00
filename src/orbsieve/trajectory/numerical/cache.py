"""Propagated paths on disk: a folder for each window, and in it a file for each object.

A file is named after all that its content depends on, so any later run that starts an object from
the same state finds it, whatever catalogue or sample the object comes in.
"""

import hashlib
import io
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError
from orbsieve.support.files import cache_folder, replacing
from orbsieve.support.notes import issue_warnings
from orbsieve.support.times import Window
from orbsieve.trajectory.numerical.environment import import_heyoka

VERSION = 1  # of the files, the forces and the integrator: a change to any needs a new one
KEPT_BYTES = 10 * 2**30  # of other windows; 25,000 objects over 5 days take 4 GB

_FOLDER_NAME = re.compile(r"v\d+-heyoka[\w.+]+--?\d+-[\d.e+-]+")
_FILE_NAME = re.compile(r"[0-9a-f]{32}\.npy")


@dataclass(frozen=True)
class PathCache:
    """A cache that cannot be read or written only costs time: it never fails a run."""

    folder: Path

    @classmethod
    def open(cls, window: Window) -> "PathCache":
        """This window's cache. Those of others are dropped, oldest first, to `KEPT_BYTES`."""
        model = f"v{VERSION}-heyoka{import_heyoka().__version__}"  # which fixes its data too
        folder = cache_folder() / "paths" / f"{model}-{window.start_us}-{window.duration_s!r}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            folder.touch()
            _prune([other for other in folder.parent.iterdir() if other != folder])
        return cls(folder)

    def load(self, start: Floats) -> Floats | None:
        try:
            return np.asarray(np.load(self._file(start)))
        except (OSError, ValueError, EOFError):
            return None

    def save(self, start: Floats, states: Floats) -> None:
        try:
            with replacing(self._file(start)) as scratch:
                content = io.BytesIO()  # NumPy's own writing loses the system's reason
                np.save(content, states)
                scratch.write_bytes(content.getbuffer())
        except OptionError as error:
            _warn_once(self.folder, str(error).rpartition(": ")[2])

    def _file(self, start: Floats) -> Path:
        return self.folder / f"{hashlib.sha256(start.tobytes()).hexdigest()[:32]}.npy"


@cache
def _warn_once(folder: Path, cause: str) -> None:
    issue_warnings(
        [f"cannot write {folder}: {cause}; paths are not kept until ORBSIEVE_CACHE has room"]
    )


def _prune(folders: list[Path]) -> None:
    """The cache may lie among the user's own files, so only names that it gives are touched."""
    ours = [
        folder
        for folder in folders
        if _FOLDER_NAME.fullmatch(folder.name) and folder.is_dir() and not folder.is_symlink()
    ]
    total_bytes = 0
    for folder in sorted(ours, key=lambda path: -path.stat().st_mtime):
        files = [file for file in folder.iterdir() if _FILE_NAME.fullmatch(file.name)]
        total_bytes += sum(file.stat().st_size for file in files)
        if total_bytes > KEPT_BYTES:
            for file in files:
                file.unlink(missing_ok=True)
            with suppress(OSError):  # it holds something else too
                folder.rmdir()
