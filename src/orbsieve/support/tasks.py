"""Independent tasks, run on this machine's threads or on a Dask cluster."""

import logging
import os
import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import cycle
from typing import Any, TypeVar

from orbsieve import __version__
from orbsieve.support.errors import OptionError, OrbsieveError, import_extra

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_TIMEOUT_S = 4.0
NO_WORKERS_TIMEOUT_S = 60.0
_POLL_S = 0.02
_ROLL_CALL_S = 1.0


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _InLine(Executor):
    """Runs each task at once, on the thread that submits it."""

    def submit(
        self, function: Callable[..., Result], /, *arguments: Any, **named: Any
    ) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(function(*arguments, **named))
        return future


IN_LINE = _InLine()


@contextmanager
def thread_pool(threads: int | None) -> Iterator[Executor]:
    """A pool that drops its queue when the block is left, so that Ctrl-C takes effect at once."""
    pool = ThreadPoolExecutor(threads or core_count(), "orbsieve")
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def pool_or_in_line(threads: int | None) -> AbstractContextManager[Executor]:
    return nullcontext(IN_LINE) if threads == 1 else thread_pool(threads)


def map_on_threads(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int | None
) -> list[Result]:
    """In order. A single item is not worth a thread."""
    if len(items) < 2 or threads == 1:
        return list(map(function, items))
    with thread_pool(threads) as pool:
        return list(pool.map(function, items))


def map_ahead(
    pool: Executor, function: Callable[[Item], Result], items: Iterable[Item], ahead: int
) -> Iterator[Result]:
    """As `pool.map`, but at most `ahead` items before its reader, so results never pile up."""
    futures: deque[Future[Result]] = deque()
    for item in items:
        futures.append(pool.submit(function, item))
        if len(futures) > ahead:
            yield futures.popleft().result()
    while futures:
        yield futures.popleft().result()


@contextmanager
def connect(address: str | None) -> Iterator[Any]:
    """A Dask client for the scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "dask", "a scheduler")
    import asyncio  # slow to load, and of no use to a local run

    if not address.strip():  # Dask would start a cluster of its own
        raise OptionError("the scheduler's address is empty; write it as tcp://HOST:PORT")
    with _quiet("distributed"):
        try:
            asyncio.run(asyncio.wait_for(_greet(distributed, address), CONNECT_TIMEOUT_S))
            client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
        except Exception as error:  # a stranger on that port can make Dask raise anything
            raise OptionError(
                f"no Dask scheduler answers at {address}; check the address (tcp://HOST:PORT) "
                "and that `dask scheduler` is running there"
            ) from error
        with client:
            yield client


def run_tasks(
    function: Callable[[Shared, Item], Result],
    shared: Shared,
    items: Sequence[Item],
    *,
    threads: int | None = None,
    client: Any = None,
) -> Iterator[tuple[int, Result]]:
    """Each item's position and `function(shared, item)`, as they finish.

    For Dask, `function` must be importable. `shared` travels once to each worker.
    """
    if client is not None:
        yield from _run_on_cluster(client, function, shared, items)
        return
    with thread_pool(threads) as pool:
        positions = {pool.submit(function, shared, item): k for k, item in enumerate(items)}
        for future in as_completed(positions):
            yield positions.pop(future), future.result()


def cluster_slots(client: Any) -> int:
    """How many tasks a cluster runs at a time, with the workers that it has now."""
    _check_client(client)
    try:
        return len(_slots(client))
    except OSError as error:
        raise OrbsieveError(f"the Dask cluster was lost: {_one_line(error)}") from error


def cores_per_task() -> int:
    """On a Dask worker: its machine's cores, shared among the tasks that it runs at a time."""
    worker = import_extra("distributed", "dask", "a scheduler").get_worker()
    return max(1, core_count() // int(worker.state.nthreads))


async def _greet(distributed: Any, address: str) -> None:
    """A client would wait for ever on a port that accepts the call and then says nothing."""
    arguments = distributed.Security().get_connection_args("client")
    async with distributed.rpc(address, connection_args=arguments) as peer:
        if "workers" not in await peer.identity():
            raise ConnectionError("not a scheduler")


def _slots(client: Any) -> list[str | None]:
    """Each worker's address once for each of its threads, taking the workers in turn."""
    threads = client.nthreads()
    turns = range(max(threads.values(), default=0))
    return [worker for turn in turns for worker in threads if turn < threads[worker]]


def _check_client(client: Any) -> None:
    distributed = import_extra("distributed", "dask", "a scheduler")
    if not isinstance(client, distributed.Client):
        raise OptionError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    if client.status != "running":
        raise OptionError(f"the Dask client is {client.status}, not running")


def _run_on_cluster(
    client: Any, function: Callable[..., Any], shared: object, items: Sequence[object]
) -> Iterator[tuple[int, Any]]:
    distributed = import_extra("distributed", "dask", "a scheduler")
    _check_client(client)
    if not items:
        return
    pending: dict[Any, int] = {}
    try:
        with warnings.catch_warnings():
            # Scattered data dies with its worker. The scheduler can make a task's result again.
            warnings.filterwarnings("ignore", "Sending large graph")
            parcel = client.submit(bytes, pickle.dumps((function, shared), 4), pure=False)
        # Left to itself, Dask would queue a few tasks on the one worker that holds the parcel.
        slots = cycle(_slots(client) or [None])
        for position, item in enumerate(items):
            worker = next(slots)
            hint = {"workers": [worker], "allow_other_workers": True} if worker else {}
            task = client.submit(_work, __version__, parcel, item, pure=False, **hint)
            pending[task] = position
        while pending:
            for future in _wait_for_some(client, list(pending)):
                result = future.result()
                yield pending.pop(future), result
    except distributed.KilledWorker as error:
        raise OrbsieveError(
            "one task has died with several Dask workers in turn; they may be short of memory"
        ) from error
    except (CancelledError, OSError, distributed.client.ClosedClientError) as error:
        raise OrbsieveError(f"the Dask cluster was lost in mid-run: {_one_line(error)}") from error
    except (ImportError, RuntimeError) as error:
        raise OrbsieveError(
            "the Dask cluster cannot run the work; the scheduler and every worker need this "
            f"version of orbsieve: {_one_line(error)}"
        ) from error
    finally:
        for future in pending:
            future.release()


def _wait_for_some(client: Any, futures: list[Any]) -> list[Any]:
    """A cluster that the client manages may start its workers late, and is given any time."""
    staffed_at = asked_at = time.monotonic()
    while not (done := [future for future in futures if future.done()]):
        time.sleep(_POLL_S)
        if time.monotonic() - asked_at < _ROLL_CALL_S:
            continue
        asked_at = time.monotonic()
        if client.cluster is not None or client.nthreads():
            staffed_at = asked_at
        elif asked_at - staffed_at > NO_WORKERS_TIMEOUT_S:
            address = client.scheduler.address
            raise OrbsieveError(
                f"the Dask scheduler at {address} has had no worker for "
                f"{NO_WORKERS_TIMEOUT_S:g} s; start one with: dask worker {address}"
            )
    return done


def _work(wanted_version: str, parcel: bytes, item: object) -> Any:
    if __version__ != wanted_version:
        raise OrbsieveError(
            f"a Dask worker has orbsieve {__version__}, and this is {wanted_version}; "
            "install the same version everywhere"
        )
    function, shared = pickle.loads(parcel)
    return function(shared, item)


def _one_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs tracebacks for the same failures that are reported here in one line."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
