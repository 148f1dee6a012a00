"""A whole screening: the window cut into slices, each screened alone, and the pieces joined."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

from orbsieve.screening.encounters import by_time, reach_an_end
from orbsieve.screening.execution import Execution, run_slices
from orbsieve.screening.following import settle
from orbsieve.screening.job import Findings, Job, chained, summed
from orbsieve.support.arrays import Records
from orbsieve.support.tasks import map_on_threads
from orbsieve.support.times import Slice

_ENCOUNTERS_PER_BATCH = 65_536
_ENCOUNTERS_PER_TASK = 4096


def stream_conjunctions(job: Job, execution: Execution) -> Iterator[Findings]:
    """Every encounter in the window, whole and once: in batches as they are found, in no order."""
    return join_slices(job, run_slices(job, execution), execution.threads)


def find_conjunctions(job: Job, threads: int | None = None) -> Findings:
    """Every encounter in the window, in order of closest approach."""
    batches, funnels = zip(*stream_conjunctions(job, Execution(threads)), strict=True)
    return Findings(by_time(chained(batches)), summed(funnels))


def join_slices(
    job: Job, parts: Iterable[tuple[Slice, Findings]], threads: int | None
) -> Iterator[Findings]:
    """Encounters that reach an end of their slice wait for the last batches; one always comes.

    All those of an open region wait, since any slice may find a minimum of another.
    """
    waiting: list[Records] = []
    batch: list[Records] = []
    funnel: Counter[str] = Counter()
    count = 0
    for span, (encounters, counted) in parts:
        cut = reach_an_end(encounters, span) | bool(job.open_region)
        waiting.append(encounters.compress(cut))
        funnel.update(counted)
        for part in _split(encounters.compress(~cut), _ENCOUNTERS_PER_BATCH):
            batch.append(part)
            count += len(part)
            if count >= _ENCOUNTERS_PER_BATCH:
                yield Findings(in_region(job, chained(batch), threads), funnel)
                batch, funnel, count = [], Counter(), 0
    window, pieces = Slice(0.0, job.trajectories.window.duration_s), chained(waiting)
    groups = len(pieces) // _ENCOUNTERS_PER_BATCH + 1
    places = pieces["first"] % groups  # all of a pair's pieces are in one group
    for group in range(groups):
        batch.append(settle(job, pieces.compress(places == group), window, threads))
        yield Findings(in_region(job, chained(batch), threads), funnel)
        batch, funnel = [], Counter()


def in_region(job: Job, encounters: Records, threads: int | None) -> Records:
    if not job.region:
        return encounters
    keep = partial(job.region.keep, job.trajectories.motion)
    return chained(map_on_threads(keep, _split(encounters, _ENCOUNTERS_PER_TASK), threads))


def _split(encounters: Records, most: int) -> list[Records]:
    return [encounters[first : first + most] for first in range(0, len(encounters), most)]
