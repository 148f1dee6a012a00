"""Tables of numbers that wait on disk, because memory cannot hold them all at once.

The spool is a file without a name, which goes when its last table does. It lies in the cache
folder, since the temporary one is often held in memory.
"""

import os
import tempfile
import threading
import weakref
from contextlib import suppress
from dataclasses import dataclass, replace
from io import FileIO
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from orbsieve.support.arrays import Floats
from orbsieve.support.files import cache_folder


class Spool:
    """Keeps the first `free_bytes` in memory, and whatever the disk has no room for."""

    def __init__(self, free_bytes: int) -> None:
        self._free_bytes = free_bytes
        self._lock = threading.Lock()
        self._file: FileIO | None = None
        self._size = 0

    def keep(self, table: Floats) -> "Floats | Spooled":
        """The table [n, width], or what stands for it."""
        rows = np.ascontiguousarray(table, np.float64)
        with self._lock, suppress(OSError):
            self._free_bytes -= rows.nbytes
            if self._free_bytes < 0:
                self._file = self._file or self._open()
                self._file.seek(self._size)
                if self._file.write(rows.data) == rows.nbytes:
                    self._size += rows.nbytes
                    return Spooled(self, self._size - rows.nbytes, len(rows), rows.shape[1])
        return rows

    def fill(self, rows: Floats, offset: int) -> None:
        assert self._file
        if hasattr(os, "preadv"):  # forked processes share the file's position, but not the lock
            size_bytes: int | None = os.preadv(self._file.fileno(), [rows.data], offset)
        else:
            with self._lock:
                self._file.seek(offset)
                size_bytes = self._file.readinto(rows.data)
        if size_bytes != rows.nbytes:
            raise OSError("the temporary file of states and covariances cannot be read")

    def _open(self) -> FileIO:
        try:
            cache_folder().mkdir(parents=True, exist_ok=True)
            file = tempfile.TemporaryFile(buffering=0, dir=cache_folder())  # noqa: SIM115
        except OSError:
            file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file


@dataclass(frozen=True, eq=False)
class Spooled:
    """Rows in a spool. A slice of them stays there, and `np.asarray` reads them."""

    spool: Spool
    offset: int
    count: int
    width: int

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, rows: slice) -> "Spooled":
        kept = range(self.count)[rows]
        return replace(self, offset=self.offset + 8 * self.width * kept.start, count=len(kept))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Floats:
        rows = np.empty((self.count, self.width))
        if self.count:
            self.spool.fill(rows, self.offset)
        return rows

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets the numbers themselves."""
        return np.asarray, (np.asarray(self),)
