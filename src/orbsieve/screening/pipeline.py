"""A whole screening: the window cut into slices, each screened alone, and the pieces joined."""

from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np

from orbsieve.screening import chain, sweep
from orbsieve.screening.encounters import join, merge
from orbsieve.screening.execution import run_slices
from orbsieve.screening.job import Findings, Job, combine
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import Slice

_METHODS = {"chain": chain.screen_slice, "sweep": sweep.screen_slice}


def find_conjunctions(
    job: Job,
    *,
    threads: int | None = None,
    client: Any = None,
    checkpoint: Path | None = None,
    progress: Progress = silent,
) -> Findings:
    """Every encounter in the window, in order of closest approach."""
    slices = job.trajectories.window.slices
    parts = run_slices(
        screen_slice,
        job,
        slices,
        threads=threads,
        client=client,
        checkpoint=checkpoint,
        progress=progress,
    )
    encounters, funnel = combine(parts)
    start_s, end_s = np.repeat(slices, [len(part.encounters) for part in parts], axis=0).T
    return Findings(join(encounters, start_s, end_s), funnel)


def screen_slice(job: Job, span: Slice, pool: Executor) -> Findings:
    pieces, funnel = _METHODS[job.method](job, span, pool)
    return Findings(merge(pieces), funnel)
