"""Work on a long stream of items with all cores, in order and in bounded memory."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from orbsieve.support.tasks import core_count, map_ahead, thread_pool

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
    else:
        with thread_pool(threads) as pool:
            yield from map_ahead(pool, function, stream, _AHEAD_PER_THREAD * threads)
