"""The catalogues that benchmarks run on: real ones if they are there, or else synthetic ones."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

_BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "data"
FOLDER = Path(os.environ.get("ORBSIEVE_TEST_DATA", _BESIDE_THE_CHECKOUT)).resolve() / "catalogs"
SYNTHETIC_START = "2026-01-01T00:00:00Z"


class Benchmark(NamedTuple):
    name: str
    start: str
    objects: int

    @cache  # noqa: B019 (there are two, and they last)
    def found(self) -> tuple[str, str]:
        """The catalogue's path, and the start of its window."""
        if (FOLDER / self.name).exists():
            return str(FOLDER / self.name), self.start
        print(f"{self.name} is not in {FOLDER}; a synthetic catalogue stands in", file=sys.stderr)
        return synthetic(self.objects, ".tle"), SYNTHETIC_START


WHOLE = Benchmark("2025-04-15.tle", "2025-04-16T00:00:00Z", 27_485)
SHELLS = Benchmark("2026-07-18.3le", "2026-07-19T00:00:00Z", 18_678)


@cache
def synthetic(objects: int, suffix: str = ".csv") -> str:
    """A file of the population of `orbsieve demo`, which lasts as long as this process."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    path = Path(folder, f"synthetic-{objects}{suffix}")
    options = f"--objects={objects}", f"--write-catalog={path}", "--no-screen"
    subprocess.run([sys.executable, "-m", "orbsieve", "demo", *options], check=True)
    return str(path)
