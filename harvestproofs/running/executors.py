"""Where tasks run side by side: on this machine's cores, on a dask cluster, or on the caller's executor."""

from __future__ import annotations

import pickle
import queue
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from ..arguments import job_count
from ..kernel.errors import InputError
from .children import Pool, Stopped


@contextmanager
def open_pool(jobs: int | None, executor: Any = None) -> Iterator[Pool]:
    """`jobs=None` is every core. The threads of a local pool only wait: each task has a child process."""
    size = job_count(jobs)
    if executor is not None:
        if not hasattr(executor, "submit"):
            raise InputError("an executor needs a `submit` method, as in concurrent.futures")
        if hasattr(executor, "get_executor"):  # a dask client, which would otherwise merge equal tasks
            yield Pool(executor.get_executor(pure=False), max(2, sum(executor.nthreads().values())))
        else:
            yield Pool(executor, getattr(executor, "_max_workers", job_count(None)))
        return
    with ThreadPoolExecutor(size) as threads:
        pool = Pool(threads, size, local=True)
        try:
            yield pool
        finally:
            pool.stop.set()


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
    finished: queue.Queue[int] = queue.Queue()
    futures = [pool.submit(task, limit) for task, limit in tasks]
    for index, future in enumerate(futures):
        future.add_done_callback(lambda _, index=index: finished.put(index))
    try:
        for count in range(len(futures)):
            while (index := _next(finished)) < 0:
                progress(count / len(futures))
            yield index, _outcome(futures[index])
            progress((count + 1) / len(futures))
    finally:
        for future in futures:
            if not future.done():
                future.cancel()


def _next(finished: queue.Queue[int]) -> int:
    try:
        return finished.get(timeout=0.1)
    except queue.Empty:
        return -1


def _outcome(future: Any) -> Any:
    try:
        return pickle.loads(future.result())
    except (InputError, Stopped) as error:
        return error
    except ModuleNotFoundError:
        raise
    except Exception as error:
        return Stopped(f"the executor failed: {error!r}")
