"""A folder that keeps the finished slices of one run, so that it can resume after a kill.

`run.json` says which run that is, and `slice-N.npz` holds one slice. Each file appears whole or
not at all. A slice that cannot be read is screened again, and so is one that was searched for
another region. A slice that names no region holds the whole sphere, and serves for any in it.

The trajectories are known by a digest of their arrays, whose layout may change between releases.
Where another release's digest differs, its findings are held against the trajectories instead.
"""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from orbsieve import __version__
from orbsieve.screening.job import ENCOUNTER, Findings, Job
from orbsieve.support.arrays import Records
from orbsieve.support.errors import OptionError
from orbsieve.support.files import replacing
from orbsieve.support.notes import log
from orbsieve.support.times import Slice, iso

FORMAT_VERSION = 1
MANIFEST = "run.json"
_SAME_KM = 1e-3  # the search's tolerance is a tenth of this


@dataclass(frozen=True)
class Checkpoint:
    folder: Path
    manifest: str
    slices: Sequence[Slice]
    region: str | None  # the key of the job's
    proved: bool = True  # whether the digest shows that the trajectories are the same
    is_open: bool = False  # whether the region reaches beyond the sphere

    @classmethod
    def open(cls, folder: Path, job: Job, slices: Sequence[Slice]) -> "Checkpoint":
        """Begin in a new or empty folder, or go on in one that holds this very run."""
        run, region = _describe(job, slices), job.region.key if job.region else None
        manifest = json.dumps(run, indent=2) + "\n"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if (folder / MANIFEST).exists():
                saved, proved = _check_same_run(folder, run)
                return cls(folder, saved, slices, region, proved, bool(job.open_region))
            if any(not path.name.startswith(".") for path in folder.iterdir()):
                raise _refusal(folder, "holds other files")
            with replacing(folder / MANIFEST) as scratch:
                scratch.write_text(manifest, encoding="utf-8")
        except FileExistsError:
            raise _refusal(folder, "is a file") from None
        except OSError as error:
            raise OptionError(f"cannot use the checkpoint {folder}: {error.strerror}") from error
        return cls(folder, manifest, slices, region, is_open=bool(job.open_region))

    def load(self) -> Iterator[tuple[Slice, Findings]]:
        """The finished slices, one at a time."""
        for number, span in enumerate(self.slices):
            if (findings := self._read(number)) is not None:
                yield span, findings

    def confirm(self, job: Job, screen: Callable[[Slice], Findings]) -> None:
        """Refuse unproved findings unless all are real, and the last slice has no other."""
        last = None
        for last in () if self.proved else self.load():
            if not _are_real(job, last[1].encounters):
                raise _refusal(self.folder, "was made with other objects")
        if last is None:
            return
        if not _includes(last[1].encounters, screen(last[0]).encounters, job):
            raise _refusal(self.folder, "was made with other objects")
        log.warning(
            f"the checkpoint {self.folder} is of another release; its encounters and one whole "
            "slice agree with this catalogue, and the other slices are taken as complete"
        )

    def save(self, span: Slice, findings: Findings) -> None:
        number = self.slices.index(span)
        label = json.dumps([self.manifest, number, findings.funnel, *filter(None, [self.region])])
        with replacing(self._path(number)) as scratch, scratch.open("wb") as file:
            np.savez(file, label=label, stays=findings.encounters)  # its name in version 1

    def _read(self, number: int) -> Findings | None:
        try:
            with self._path(number).open("rb") as file, np.load(file) as arrays:
                manifest, saved_number, funnel, *region = json.loads(arrays["label"].item())
                encounters = arrays["stays"]
        except Exception:  # missing, or damaged in any of the ways that an archive can be
            return None
        ours = (manifest, saved_number, encounters.dtype) == (self.manifest, number, ENCOUNTER)
        serves = region == [self.region] or not (region or self.is_open)
        return Findings(encounters, Counter(funnel)) if ours and serves else None

    def _path(self, number: int) -> Path:
        return self.folder / f"slice-{number:04d}.npz"


def _describe(job: Job, slices: Sequence[Slice]) -> dict[str, Any]:
    """All that the findings depend on. Threads and machines are not among it."""
    window, motion = job.trajectories.window, job.trajectories.motion
    return {
        "format_version": FORMAT_VERSION,
        "orbsieve_version": __version__,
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


def _check_same_run(folder: Path, run: dict[str, Any]) -> tuple[str, bool]:
    """The saved manifest, and whether its digest of the trajectories is this run's."""
    try:
        manifest = (folder / MANIFEST).read_text("utf-8")
        saved = json.loads(manifest)
    except ValueError:
        saved = None
    if not isinstance(saved, dict) or "format_version" not in saved:
        raise _refusal(folder, f"has a {MANIFEST} that orbsieve cannot read")
    other_release = saved.get("orbsieve_version") != __version__
    for name, value in run.items():
        if saved.get(name) == value or (other_release and name in ("orbsieve_version", "objects")):
            continue
        if name in ("primaries", "objects", "slices"):
            raise _refusal(folder, f"was made with other {name}")
        raise _refusal(folder, f"was made with {name} {saved.get(name)!r}, not {value!r}")
    return manifest, saved.get("objects") == run["objects"]


def _are_real(job: Job, encounters: Records) -> bool:
    """Whether the trajectories are as far apart as each encounter says, at its time."""
    pairs = np.column_stack([encounters["first"], encounters["second"]])
    if pairs.size and pairs.max() >= len(job.trajectories):
        return False
    states = job.trajectories.states(pairs, encounters["tca_s"][:, np.newaxis])
    miss_km = np.linalg.norm(states[:, 1, :3] - states[:, 0, :3], axis=1)
    return bool((np.abs(miss_km - encounters["miss_km"]) <= _SAME_KM).all())


def _includes(saved: Records, fresh: Records, job: Job) -> bool:
    """Whether each fresh encounter, unless it only grazes, lies within a saved one of its pair."""
    stretches = defaultdict(list)
    for first, second, *ends_s in saved[["first", "second", "entry_s", "exit_s"]].tolist():
        stretches[first, second].append(ends_s)
    certain = fresh[fresh["miss_km"] < job.threshold_km - _SAME_KM]
    return all(
        any(entry_s - 1 <= tca_s <= exit_s + 1 for entry_s, exit_s in stretches[first, second])
        for first, second, tca_s in certain[["first", "second", "tca_s"]].tolist()
    )


def _refusal(folder: Path, reason: str) -> OptionError:
    return OptionError(f"the checkpoint {folder} {reason}; name a new or empty folder")
