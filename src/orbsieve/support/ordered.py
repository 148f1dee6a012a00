"""Work on a long stream of items with all cores, in order and in bounded memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from itertools import chain, islice
from typing import TypeVar

from orbsieve.support.tasks import core_count, thread_pool

Item = TypeVar("Item")
Result = TypeVar("Result")

_AHEAD_PER_THREAD = 2


def in_order(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None
) -> Iterator[Result]:
    """As `map`, but on several threads, which take only a few items ahead of the results."""
    threads, stream = threads or core_count(), iter(items)
    first = list(islice(stream, 2))
    alone, stream = threads == 1 or len(first) < 2, chain(first, stream)
    if alone:
        yield from map(function, stream)
        return
    pending: deque[Future[Result]] = deque()
    with thread_pool(threads) as pool:
        for item in stream:
            pending.append(pool.submit(function, item))
            if len(pending) > _AHEAD_PER_THREAD * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
