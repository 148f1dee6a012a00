"""Running the slices of a screening: here or on a Dask cluster, afresh or from a checkpoint."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from importlib import import_module
from operator import call
from pathlib import Path
from typing import Any, NamedTuple

from orbsieve.screening.checkpoint import Checkpoint
from orbsieve.screening.encounters import by_time
from orbsieve.screening.following import settle
from orbsieve.screening.job import Findings, Job, Pieces, Plan, chained, summed
from orbsieve.support.progress import Progress, silent
from orbsieve.support.tasks import (
    cluster_slots,
    core_count,
    cores_per_task,
    map_ahead,
    pool_or_in_line,
    run_tasks,
    thread_pool,
)
from orbsieve.support.times import Slice

_TASK = "Screening"
STEPS_PER_SLICE = 100
_TASKS_AHEAD_PER_THREAD = 4  # enough to last while the caller works on a batch of findings
_FEW_SPANS = 1000  # counted once in each slice
_SHARES_PER_SLOT = 2  # so that a slow worker holds up the others for less than its whole part
_ENCOUNTERS_PER_SHARE = 2_000_000  # 80 MB to send


class Execution(NamedTuple):
    """How a job is run. None of it changes what is found."""

    threads: int | None = None
    client: Any = None
    checkpoint: Path | None = None
    progress: Progress = silent
    expected: float = 0.0  # encounters in the window


class _Share(NamedTuple):
    """Every `of`-th task of a slice, from the `first` on."""

    span: Slice
    first: int
    of: int


class _Part(NamedTuple):
    span: Slice
    of: int  # how many parts the slice comes in
    pieces: Pieces


def run_slices(job: Job, execution: Execution) -> Iterator[tuple[Slice, Findings]]:
    """The encounters of each slice, cut off at its ends: some at a time, as they are found."""
    slices, store = _slices(job, execution), None
    missing, steps = set(slices), dict.fromkeys(slices, 0)

    def advance(span: Slice, share: float) -> None:
        if (reached := int(share * STEPS_PER_SLICE)) > steps[span]:
            steps[span] = reached
            execution.progress(_TASK, sum(steps.values()), STEPS_PER_SLICE * len(slices))

    if execution.checkpoint:
        store = Checkpoint.open(execution.checkpoint, job, slices)
        store.confirm(job, partial(screen_slice, job, threads=execution.threads))
    execution.progress(_TASK, 0, STEPS_PER_SLICE * len(slices))
    for span, findings in store.load() if store else ():
        missing.remove(span)
        yield span, findings
        advance(span, 1)

    run = _run_here if execution.client is None else _run_on_cluster
    begun: dict[Slice, list[Pieces]] = defaultdict(list)
    for span, parts, pieces in run(job, sorted(missing), execution):
        yield span, Findings(pieces.whole, pieces.funnel)
        begun[span].append(pieces if store else pieces._replace(whole=chained([])))
        share = len(begun[span]) / parts
        if share == 1:
            whole, cut, funnel = _together(begun.pop(span))
            settled = settle(job, cut, span, execution.threads)
            if store:
                store.save(span, Findings(by_time(chained([whole, settled])), funnel))
            yield span, Findings(settled, Counter())
        advance(span, share)


def _slices(job: Job, execution: Execution) -> list[Slice]:
    """The window's; but a few objects take them as one, since starting each is most of the work.

    That finds the same bits, unless a region's encounters are followed to the ends of slices.
    """
    window, is_sphere = job.trajectories.window, job.method == "chain" and not job.region
    is_few = len(job.trajectories.spans) * len(window.slices) <= _FEW_SPANS
    is_plain = execution.client is None and not execution.checkpoint
    return [Slice(0.0, window.duration_s)] if is_few and is_sphere and is_plain else window.slices


def screen_slice(job: Job, span: Slice, threads: int | None = None) -> Findings:
    """One slice by itself, on this machine."""
    with pool_or_in_line(threads) as pool:
        plan = _plan(job, pool, span)
        whole, cut, funnel = _together(list(pool.map(call, plan.tasks)))
    return Findings(chained([whole, settle(job, cut, span)]), summed([plan.funnel, funnel]))


def _plan(job: Job, pool: Executor, span: Slice) -> Plan:
    plan: Plan = import_module(f"orbsieve.screening.{job.method}").plan_slice(job, span, pool)
    return plan


def _together(parts: Sequence[Pieces]) -> Pieces:
    return Pieces(
        chained(part.whole for part in parts),
        chained(part.cut for part in parts),
        summed(part.funnel for part in parts),
    )


def _run_here(job: Job, slices: Sequence[Slice], execution: Execution) -> Iterator[_Part]:
    """The next slice is planned while this one's tasks run, so that no thread waits for it."""
    threads = execution.threads or core_count()
    ahead = _TASKS_AHEAD_PER_THREAD * threads if threads > 1 else 0
    with pool_or_in_line(threads) as pool, pool_or_in_line(min(threads, 2)) as planner:
        plans = map_ahead(planner, partial(_plan, job, pool), slices, int(threads > 1))
        tasks = (
            (span, plan, number)
            for span, plan in zip(slices, plans, strict=True)
            for number in range(len(plan.tasks))
        )
        yield from map_ahead(pool, _run_task, tasks, ahead)


def _run_task(task: tuple[Slice, Plan, int]) -> _Part:
    span, plan, number = task
    return _Part(span, len(plan.tasks), _counted(plan.tasks[number](), plan, number == 0))


def _run_on_cluster(job: Job, slices: Sequence[Slice], execution: Execution) -> Iterator[_Part]:
    """A slice is cut into shares if the slices are too few for the workers, or too rich to send."""
    for_workers = _SHARES_PER_SLOT * cluster_slots(execution.client) / max(len(slices), 1)
    for_size = execution.expected / len(job.trajectories.window.slices) / _ENCOUNTERS_PER_SHARE
    count = math.ceil(max(for_workers, for_size, 1))
    shares = [_Share(span, first, count) for span in slices for first in range(count)]
    results = run_tasks(_run_share, (job, execution.threads), shares, client=execution.client)
    return (_Part(shares[position].span, count, pieces) for position, pieces in results)


def _run_share(shared: tuple[Job, int | None], share: _Share) -> Pieces:
    """Each worker plans the slice for itself: sending the arcs would cost as much."""
    job, threads = shared
    with thread_pool(threads or cores_per_task()) as pool:
        plan = _plan(job, pool, share.span)
        pieces = _together(list(pool.map(call, plan.tasks[share.first :: share.of])))
    return _counted(pieces, plan, share.first == 0)


def _counted(pieces: Pieces, plan: Plan, is_first: bool) -> Pieces:
    """Every part names the plan's stages, so that they lead the funnel; the first counts them."""
    stages = Counter({stage: count * is_first for stage, count in plan.funnel.items()})
    return pieces._replace(funnel=summed([stages, pieces.funnel]))
