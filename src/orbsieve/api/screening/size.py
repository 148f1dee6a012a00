"""What a screening is about to make: said before it starts, and refused if it cannot fit."""

import math
import os
import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from orbsieve.api.screening.selection import EventSelection
from orbsieve.output.sorted_rows import ROWS_IN_MEMORY
from orbsieve.risk.encounters import Assessor
from orbsieve.screening.estimate import sample_encounters
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import log

# Bytes for each row, as measured without covariances, which add a fifth.
FILE_BYTES = {".csv": 390, ".parquet": 120, ".json": 1400}
CDM_BYTES = 8192
FRAME_BYTES = 550
_SPOOL_BYTES = 190
_CHECKPOINT_BYTES = 40
_SLICE_BYTES = 140  # of memory, while a checkpoint's slice is put together

_WORTH_SAYING = 10_000
_LONG_RUN = 20_000_000  # some minutes on a few cores
_ADVICE = (
    "shorten the window, lower --threshold, name --primary objects, or cut with --max-miss or --top"
)


class Size(NamedTuple):
    found: float = 0.0
    kept: float = 0.0  # by the cut-offs


def foresee(assessor: Assessor, selection: EventSelection, checkpoint: Path | None) -> Size:
    """Estimate a run's size, say it, and refuse it if its temporary files would not fit."""
    if (sample := sample_encounters(assessor.job)) is None:
        return Size()
    found = kept = float(sample.weights.sum())
    cut_offs = replace(selection, sort=None, top=None)
    if found > _WORTH_SAYING and (assessor.least_pc or cut_offs != EventSelection()):
        rows = assessor.events(sample.encounters, 1)
        kept *= len(cut_offs.apply(rows)) / len(sample.encounters)
        if assessor.least_pc:  # the encounters below it are no conjunctions
            found *= len(rows) / len(sample.encounters)
    kept = min(kept, selection.top or kept)

    if kept > ROWS_IN_MEMORY:
        check_disk(Path(tempfile.gettempdir()), kept, _SPOOL_BYTES, "to sort them (see TMPDIR)")
    if checkpoint:
        check_disk(checkpoint, found, _CHECKPOINT_BYTES, "for the checkpoint")
        per_slice = _SLICE_BYTES / len(assessor.job.trajectories.window.slices)
        check_memory(found, per_slice, "for each slice of the checkpoint")
    if found > _LONG_RUN:
        log.warning(f"this is a long run, of {_about(found)} conjunctions; Ctrl-C stops it")
    elif found > _WORTH_SAYING:
        log.info(f"Expecting {_about(found)} conjunctions.")
    return Size(found, kept)


def check_disk(place: Path, rows: float, bytes_each: float, purpose: str) -> None:
    folder = next(path for path in (place.resolve(), *place.resolve().parents) if path.is_dir())
    if rows * bytes_each > (free := shutil.disk_usage(folder).free):
        raise _refusal(rows, bytes_each, f"{purpose}, and {folder} has {_gigabytes(free)} free")


def check_memory(rows: float, bytes_each: float, purpose: str) -> None:
    if rows * bytes_each > (size := _memory_bytes()):
        raise _refusal(rows, bytes_each, f"of memory {purpose}, and there are {_gigabytes(size)}")


def _memory_bytes() -> float:
    """The machine's, or its container's. Where neither is known, a shortage shows when it comes."""
    sizes = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(sizes)


def _refusal(rows: float, bytes_each: float, shortage: str) -> OptionError:
    needed = _gigabytes(rows * bytes_each)
    return OptionError(f"{_about(rows)} conjunctions would take {needed} {shortage}; {_ADVICE}")


def _about(count: float) -> str:
    return f"about {float(f'{count:.2g}'):,.0f}"


def _gigabytes(size: float) -> str:
    return f"{float(f'{size / 1e9:.2g}'):,g} GB"
