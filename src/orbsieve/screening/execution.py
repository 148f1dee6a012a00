"""Running the slices of a screening: here or on a Dask cluster, afresh or from a checkpoint."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from orbsieve.screening.checkpoint import Checkpoint
from orbsieve.screening.job import Findings, Job
from orbsieve.support.progress import Progress, silent
from orbsieve.support.tasks import core_count, cores_per_task, run_tasks, thread_pool
from orbsieve.support.times import Slice

_TASK = "Screening"


class ScreenSlice(Protocol):
    def __call__(self, job: Job, span: Slice, pool: Executor) -> Findings: ...


def run_slices(
    screen_slice: ScreenSlice,
    job: Job,
    slices: Sequence[Slice],
    *,
    threads: int | None = None,
    client: Any = None,
    checkpoint: Path | None = None,
    progress: Progress = silent,
) -> list[Findings]:
    """The findings of each slice, in the order of `slices` wherever and whenever they were made."""
    store = None if checkpoint is None else Checkpoint.open(checkpoint, job, slices)
    found = store.load() if store else {}
    if store:
        store.confirm(
            job, found, lambda n: next(_run_here(screen_slice, job, [slices[n]], threads))[1]
        )
    missing = [number for number in range(len(slices)) if number not in found]
    progress(_TASK, len(found), len(slices))

    work = [slices[number] for number in missing]
    if client is None:
        results = _run_here(screen_slice, job, work, threads)
    else:
        results = run_tasks(_run_on_worker, (screen_slice, job, threads), work, client=client)
    for position, findings in results:
        found[missing[position]] = findings
        if store:
            store.save(missing[position], findings)
        progress(_TASK, len(found), len(slices))
    return [found[number] for number in range(len(slices))]


def _run_here(
    screen_slice: ScreenSlice, job: Job, slices: Sequence[Slice], threads: int | None
) -> Iterator[tuple[int, Findings]]:
    """All threads work on two slices at most, so that memory does not grow with their number.

    The second slice keeps the threads busy while the first is sorting its arcs or finishing.
    """
    threads = threads or core_count()
    with thread_pool(threads) as pool:
        yield from run_tasks(partial(screen_slice, pool=pool), job, slices, threads=min(threads, 2))


def _run_on_worker(shared: tuple[ScreenSlice, Job, int | None], span: Slice) -> Findings:
    screen_slice, job, threads = shared
    with thread_pool(threads or cores_per_task()) as pool:
        return screen_slice(job, span, pool)
