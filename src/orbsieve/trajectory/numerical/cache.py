"""Propagated paths on disk: a folder for each window, and in it a file for each object.

A file is named after all that its content depends on, so any later run that starts an object from
the same state finds it, whatever catalogue or sample the object comes in.
"""

import hashlib
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError
from orbsieve.support.files import cache_folder, replacing
from orbsieve.support.times import Window
from orbsieve.trajectory.numerical.environment import import_heyoka

VERSION = 1  # of the files, the forces and the integrator: a change to any needs a new one
KEPT_BYTES = 10 * 2**30  # of other windows; 25,000 objects over 5 days take 4 GB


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
        with (
            suppress(OptionError),
            replacing(self._file(start)) as scratch,
            scratch.open("wb") as file,
        ):
            np.save(file, states)

    def _file(self, start: Floats) -> Path:
        return self.folder / f"{hashlib.sha256(start.tobytes()).hexdigest()[:32]}.npy"


def _prune(folders: list[Path]) -> None:
    total_bytes = 0
    for folder in sorted(folders, key=lambda path: -path.stat().st_mtime):
        total_bytes += sum(file.stat().st_size for file in folder.iterdir())
        if total_bytes > KEPT_BYTES:
            shutil.rmtree(folder, ignore_errors=True)
