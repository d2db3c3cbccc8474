"""Where tasks run side by side: on this machine's cores, on a dask cluster, or on the caller's executor."""

from __future__ import annotations

import pickle
import queue
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

from ..arguments import job_count
from ..kernel.errors import InputError
from .calls import POLL, Pool
from .stopping import Stopped


@contextmanager
def open_pool(jobs: int | None, executor: Any = None) -> Iterator[Pool]:
    """`jobs=None` is every core. However the block is left, its unfinished tasks are stopped."""
    size = job_count(jobs)
    with ExitStack() as stack:
        if executor is None:
            pool = Pool(stack.enter_context(ThreadPoolExecutor(size)), size, local=True)
        elif not hasattr(executor, "submit"):
            raise InputError("an executor needs a `submit` method, as in concurrent.futures")
        elif hasattr(executor, "get_executor"):  # a dask client, which would otherwise merge equal tasks
            pool = Pool(executor.get_executor(pure=False), max(2, sum(executor.nthreads().values())))
        else:
            pool = Pool(executor, getattr(executor, "_max_workers", job_count(None)))
        stack.callback(pool.abandon_all)
        yield pool


@contextmanager
def cluster(address: str | None) -> Iterator[Any]:
    """A client of the dask scheduler at `address`, or None."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs dask: in the checkout, run pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        yield client


def run_all(
    pool: Pool, tasks: Sequence[tuple[bytes, float | None]], progress: Callable[[float | None], None]
) -> Iterator[tuple[int, Any]]:
    """The index and the result of each task, as it ends. A task's InputError or Stopped is its result."""
    return run_ready(pool, deque((index, *task) for index, task in enumerate(tasks)), len(tasks), progress)


def run_ready(
    pool: Pool, ready: deque[tuple[int, bytes, float | None]], total: int, progress: Callable[[float | None], None]
) -> Iterator[tuple[int, Any]]:
    """The same for tasks that wait on others: on seeing a result, the caller may add to `ready`."""
    finished: queue.SimpleQueue[Future[bytes]] = queue.SimpleQueue()
    futures: dict[Future[bytes], int] = {}
    count = 0
    try:
        while ready or count < len(futures):
            while ready:
                index, task, limit = ready.popleft()
                futures[future := pool.submit(task, limit)] = index
                future.add_done_callback(finished.put)
            while (done := _next(finished)) is None:
                progress(count / total)
            yield futures[done], _outcome(done)
            count += 1
            progress(count / total)
    finally:
        for future in reversed(futures):
            pool.abandon(future)


def _next(finished: queue.SimpleQueue[Future[bytes]]) -> Future[bytes] | None:
    try:
        return finished.get(timeout=POLL)
    except queue.Empty:
        return None


def _outcome(future: Future[bytes]) -> Any:
    try:
        return pickle.loads(future.result())
    except (InputError, Stopped) as error:
        return error
    except ModuleNotFoundError:
        raise
    except Exception as error:
        return Stopped(f"the executor failed: {error!r}")
