"""Runs a function in a child process, which is killed if it overruns. Nothing else can stop a long FLINT call.

No library pool does this. In loky, as in concurrent.futures, a running task cannot be cancelled, and killing its
worker fails every other task of the pool. Besides, `check` may need nothing but python-flint.
"""

from __future__ import annotations

import os
import pickle
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from .children import Child
from .stopping import Flag, Overran, Stopped, TravellingFlag

POLL = 0.1  # seconds; on Windows, Ctrl-C takes effect only when a wait ends
_START_ALLOWANCE = 60.0  # seconds for the child's imports, which the task's limit does not count
_RETRIES = 3


def hard_limit(timeout: float) -> float:
    """When to kill a task that was asked to stop after `timeout` seconds."""
    return timeout + 1.5 + timeout / 10


@dataclass
class Pool:
    """An executor whose workers only wait: each task has a child process, so a running task can be abandoned too."""

    executor: Any
    size: int
    local: bool = False
    _flags: dict[Future[bytes], Flag] = field(default_factory=dict)

    @property
    def is_parallel(self) -> bool:
        return self.size > 1 or not self.local

    def submit(self, task: bytes, limit: float | None) -> Future[bytes]:
        stop: Flag = threading.Event() if isinstance(self.executor, ThreadPoolExecutor) else TravellingFlag()
        try:
            future: Future[bytes] = self.executor.submit(run_pickled, task, limit, stop=stop)
            self._flags[future] = stop
        except KeyboardInterrupt:  # the executor may have the task already
            stop.set()
            raise
        future.add_done_callback(lambda done: self._flags.pop(done, None))
        return future

    def abandon(self, future: Future[bytes]) -> None:
        if (stop := self._flags.pop(future, None)) and not future.cancel():
            stop.set()
            future.add_done_callback(lambda _: stop.clear())

    def abandon_all(self) -> None:
        for future in reversed(list(self._flags)):  # or a waiting task would take the place of one that is stopped
            self.abandon(future)


def pack(function: Callable[..., Any], *args: Any, **kwargs: Any) -> bytes:
    return pickle.dumps((function, args, kwargs))


def run(task: bytes, limit: float | None, **options: Any) -> Any:
    return pickle.loads(run_pickled(task, limit, **options))


def run_pickled(
    task: bytes,
    limit: float | None,
    *,
    progress: Callable[[float | None], None] | None = None,
    report: Callable[[Any], None] | None = None,
    pool: Pool | None = None,
    stop: Flag | None = None,
    keep_on_interrupt: bool = False,
    reuse_child: bool = True,
) -> bytes:
    """The pickled result of a packed task.

    The task is given `progress=`, `report=` and `executor=` if `progress`, `report` and `pool` are given here. What it
    reports arrives even if it is killed later. With `keep_on_interrupt`, the first KeyboardInterrupt is passed on to
    the task, which may still return something.
    """
    if stop is not None and stop.is_set():
        raise Stopped("no longer needed")
    services = [name for name, given in (("progress", progress), ("report", report), ("executor", pool)) if given]
    child = Child.take()
    call = _Call(child, limit, progress, report, pool, stop)
    try:
        child.send("run", task, _working_folder(), limit, services, pool.size if pool else 0)
        try:
            kind, content = call.wait()
        except KeyboardInterrupt:
            if not (keep_on_interrupt and call.started):
                raise
            reuse_child = False  # the interrupt may come too late for this task, and must not hit the next
            child.send("interrupt")
            call.abandon_subtasks()
            kind, content = call.wait()
    except BaseException:
        child.kill()
        raise
    finally:
        call.abandon_subtasks()
    if reuse_child:
        child.keep()
    else:
        child.kill()
    if kind == "raised":
        raise pickle.loads(content)
    if kind == "failed":
        raise Stopped(f"internal error: {content.decode()}")
    return content


def _working_folder() -> str | None:
    try:
        return os.getcwd()
    except OSError:  # it has been deleted
        return None


@dataclass
class _Call:
    """The parent's side of one task."""

    child: Child
    limit: float | None
    progress: Callable[[float | None], None] | None
    report: Callable[[Any], None] | None
    pool: Pool | None
    stop: Flag | None
    started: bool = False
    since: float = field(default_factory=time.monotonic)
    subtasks: dict[int, Future[bytes]] = field(default_factory=dict)

    def wait(self) -> tuple[str, bytes]:
        while True:
            allowed = self.limit if self.started else _START_ALLOWANCE
            if allowed is not None and time.monotonic() - self.since > allowed:
                self._collect_reports()
                raise Overran("the time ran out inside one long step")
            if self.stop is not None and self.stop.is_set():
                raise Stopped("no longer needed")
            try:
                kind, *rest = self.child.inbox.get(timeout=POLL)
            except queue.Empty:
                kind, rest = "progress", [None]
            if kind in ("returned", "raised", "failed"):
                return kind, rest[0]
            self._handle(kind, *rest)

    def _collect_reports(self) -> None:
        for _ in range(self.child.inbox.qsize()):
            if (message := self.child.inbox.get())[0] == "report":
                self._handle(*message)

    def _handle(self, kind: str, *rest: Any) -> None:
        if kind == "ended":
            raise Stopped(f"the worker process ended with status {self.child.process.wait()}; is memory short?")
        if kind == "started":
            self.started, self.since = True, time.monotonic()
        elif kind == "progress" and self.progress:
            self.progress(rest[0])
        elif kind == "report" and self.report:
            self.report(pickle.loads(rest[0]))
        elif kind == "submit":
            self._submit(*rest)
        elif kind == "cancel":
            self._cancel(rest[0])
        elif kind == "finished" and rest[1] is self.subtasks.get(rest[0]):
            self._answer(*rest)

    def _submit(self, number: int, task: bytes, attempt: int = 1) -> None:
        assert self.pool is not None
        try:
            future = self.subtasks[number] = self.pool.submit(task, self.limit)
        except RuntimeError as error:  # it is shut down or broken, as a process pool is after Ctrl-C in a terminal
            self.child.send("resolved", number, Stopped(f"the executor failed: {error!r}"))
        else:
            future.add_done_callback(lambda _: self.child.inbox.put(("finished", number, future, task, attempt)))

    def _answer(self, number: int, future: Future[bytes], task: bytes, attempt: int) -> None:
        del self.subtasks[number]
        # Not raised: a worker's KeyboardInterrupt would pass for a second Ctrl-C.
        error = CancelledError() if future.cancelled() else future.exception()
        if error is None or isinstance(error, Stopped | ValueError):
            self.child.send("resolved", number, error or future.result())
        elif attempt < _RETRIES:  # the executor's own trouble, such as a lost worker
            self._submit(number, task, attempt + 1)
        else:
            self.child.send("resolved", number, Stopped(f"the executor failed: {error!r}"))

    def _cancel(self, number: int) -> None:
        if self.pool and number in self.subtasks:
            self.pool.abandon(self.subtasks.pop(number))
            self.child.send("resolved", number, Stopped("cancelled"))

    def abandon_subtasks(self) -> None:
        for number in reversed(list(self.subtasks)):
            self._cancel(number)
