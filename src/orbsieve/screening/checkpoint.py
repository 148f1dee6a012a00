"""A folder that keeps the finished slices of one run, so that it can resume after a kill.

`run.json` says which run that is, and `slice-N.npz` holds one slice. Each file appears whole or
not at all. A slice that cannot be read is screened again.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from orbsieve.screening.job import ENCOUNTER, Findings, Job
from orbsieve.support.errors import OptionError
from orbsieve.support.files import replacing
from orbsieve.support.times import Slice, iso

FORMAT_VERSION = 1
MANIFEST = "run.json"


@dataclass(frozen=True)
class Checkpoint:
    folder: Path
    manifest: str
    slice_count: int

    @classmethod
    def open(cls, folder: Path, job: Job, slices: Sequence[Slice]) -> "Checkpoint":
        """Begin in a new or empty folder, or go on in one that holds this very run."""
        run = _describe(job, slices)
        manifest = json.dumps(run, indent=2) + "\n"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if (folder / MANIFEST).exists():
                _check_same_run(folder, run)
            elif any(not path.name.startswith(".") for path in folder.iterdir()):
                raise _refusal(folder, "holds other files")
            else:
                with replacing(folder / MANIFEST) as scratch:
                    scratch.write_text(manifest, encoding="utf-8")
        except FileExistsError:
            raise _refusal(folder, "is a file") from None
        except OSError as error:
            raise OptionError(f"cannot use the checkpoint {folder}: {error.strerror}") from error
        return cls(folder, manifest, len(slices))

    def load(self) -> dict[int, Findings]:
        """The finished slices, by number."""
        read = ((number, self._read(number)) for number in range(self.slice_count))
        return {number: findings for number, findings in read if findings is not None}

    def save(self, number: int, findings: Findings) -> None:
        label = json.dumps([self.manifest, number, findings.funnel])
        with replacing(self._path(number)) as scratch, scratch.open("wb") as file:
            np.savez(file, label=label, stays=findings.encounters)  # its name in version 1

    def _read(self, number: int) -> Findings | None:
        try:
            with self._path(number).open("rb") as file, np.load(file) as arrays:
                manifest, saved_number, funnel = json.loads(arrays["label"].item())
                encounters = arrays["stays"]
        except Exception:  # missing, or damaged in any of the ways that an archive can be
            return None
        ours = (manifest, saved_number, encounters.dtype) == (self.manifest, number, ENCOUNTER)
        return Findings(encounters, Counter(funnel)) if ours else None

    def _path(self, number: int) -> Path:
        return self.folder / f"slice-{number:04d}.npz"


def _describe(job: Job, slices: Sequence[Slice]) -> dict[str, Any]:
    """All that the findings depend on. Threads and machines are not among it."""
    window, motion = job.trajectories.window, job.trajectories.motion
    return {
        "format_version": FORMAT_VERSION,
        "orbsieve_version": version("orbsieve"),
        "start": iso(window.start),
        "days": float(window.days),
        "threshold_km": job.threshold_km,
        "method": job.method,
        "within_fleet": bool(job.within_fleet),
        "primaries": None if job.primary is None else _digest(job.primary),
        "objects": _digest(*motion.propagator, *motion.tables, job.trajectories.spans),
        "slices": _digest(np.array(slices)),
    }


def _digest(*arrays: Any) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(repr(array.shape).encode())
        digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()


def _check_same_run(folder: Path, run: dict[str, Any]) -> None:
    try:
        saved = json.loads((folder / MANIFEST).read_bytes())
    except ValueError:
        saved = None
    if not isinstance(saved, dict) or "format_version" not in saved:
        raise _refusal(folder, f"has a {MANIFEST} that orbsieve cannot read")
    for name, value in run.items():
        if saved.get(name) == value:
            continue
        if name in ("primaries", "objects", "slices"):
            raise _refusal(folder, f"was made with other {name}")
        raise _refusal(folder, f"was made with {name} {saved.get(name)!r}, not {value!r}")


def _refusal(folder: Path, reason: str) -> OptionError:
    return OptionError(f"the checkpoint {folder} {reason}; name a new or empty folder")
