"""Run a function in a child process, which is killed if it overruns.

Nothing else can stop sympy or a long FLINT call. The children are plain subprocesses: forking is unsafe beside
threads, and multiprocessing would import the user's script again. They are kept for later calls.
"""

from __future__ import annotations

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

_START = "import sys; sys.path[:] = sys.argv[1:]; from harvestproofs.running.worker import serve; serve()"
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MPLBACKEND": "agg"}
_POLL = 0.1
_START_ALLOWANCE = 60.0  # seconds for the child's imports, which the task's limit does not count
_RETRIES = 3


class Stopped(Exception):
    """The task gave no result: it ran out of time, or its process failed."""


def hard_limit(timeout: float) -> float:
    """When to kill a task that was asked to stop after `timeout` seconds."""
    return timeout + 1.5 + timeout / 10


@dataclass
class Pool:
    """An executor, with what is needed to end its tasks early if they run in this process."""

    executor: Any
    size: int
    local: bool = False
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def is_parallel(self) -> bool:
        return self.size > 1 or not self.local

    def submit(self, task: bytes, limit: float | None, stop: threading.Event | None = None) -> Any:
        return self.executor.submit(run_pickled, task, limit, stop=(stop or self.stop) if self.local else None)


def pack(function: Callable[..., Any], *args: Any, **kwargs: Any) -> bytes:
    return pickle.dumps((function, args, kwargs))


def run(task: bytes, limit: float | None, **options: Any) -> Any:
    return pickle.loads(run_pickled(task, limit, **options))


def run_pickled(
    task: bytes,
    limit: float | None,
    *,
    progress: Callable[[float | None], None] | None = None,
    pool: Pool | None = None,
    stop: threading.Event | None = None,
    keep_on_interrupt: bool = False,
) -> bytes:
    """The pickled result of a packed task.

    The task is given `progress=` and `executor=` if `progress` and `pool` are given here. With `keep_on_interrupt`,
    the first KeyboardInterrupt is passed on to the task, which may still return something.
    """
    if stop is not None and stop.is_set():
        raise Stopped("no longer needed")
    child = _Child.take()
    call = _Call(child, limit, progress, pool, stop)
    try:
        child.send("run", task, os.getcwd(), limit, progress is not None, pool.size if pool else 0)
        try:
            kind, content = call.wait()
        except KeyboardInterrupt:
            if not (keep_on_interrupt and call.started):
                raise
            child.send("interrupt")
            kind, content = call.wait()
    except BaseException:
        child.kill()
        raise
    finally:
        call.abandon_subtasks()
    _idle.append(child)
    if kind == "raised":
        raise pickle.loads(content)
    if kind == "failed":
        raise Stopped(f"internal error: {content.decode()}")
    return content


class _Child:
    def __init__(self) -> None:
        # In a session of its own, so that Ctrl-C reaches the parent alone.
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ENVIRONMENT,
            start_new_session=True,
        )
        self.owner = os.getpid()
        self.inbox: queue.Queue[tuple[Any, ...]] = queue.Queue()
        self.outbox: queue.SimpleQueue[tuple[Any, ...] | None] = queue.SimpleQueue()
        # A full pipe blocks its writer, so neither direction may run in the thread that watches the clock.
        for target in (self._read, self._write):
            threading.Thread(target=target, daemon=True).start()
        _alive.add(self)

    @staticmethod
    def take() -> _Child:
        with suppress(IndexError):
            while True:
                child = _idle.pop()
                if child.owner == os.getpid() and child.process.poll() is None:
                    return child
        return _Child()

    def _read(self) -> None:
        assert self.process.stdout is not None
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as pipe:
            while True:
                self.inbox.put(pickle.load(pipe))
        self.inbox.put(("ended",))

    def _write(self) -> None:
        assert self.process.stdin is not None
        with suppress(OSError), self.process.stdin as pipe:
            while (message := self.outbox.get()) is not None:
                pipe.write(pickle.dumps(message))
                pipe.flush()

    def send(self, *message: Any) -> None:
        self.outbox.put(message)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self.outbox.put(None)
        _alive.discard(self)


_idle: list[_Child] = []
_alive: set[_Child] = set()


@atexit.register
def _kill_all() -> None:
    for child in list(_alive):
        if child.owner == os.getpid():
            child.kill()


@dataclass
class _Call:
    """The parent's side of one task."""

    child: _Child
    limit: float | None
    progress: Callable[[float | None], None] | None
    pool: Pool | None
    stop: threading.Event | None
    started: bool = False
    since: float = field(default_factory=time.monotonic)
    subtasks: dict[int, tuple[Any, threading.Event]] = field(default_factory=dict)

    def wait(self) -> tuple[str, bytes]:
        while True:
            allowed = self.limit if self.started else _START_ALLOWANCE
            if allowed is not None and time.monotonic() - self.since > allowed:
                raise Stopped("the time ran out inside one long step")
            if self.stop is not None and self.stop.is_set():
                raise Stopped("no longer needed")
            try:
                kind, *rest = self.child.inbox.get(timeout=_POLL)
            except queue.Empty:
                kind, rest = "progress", [None]
            if kind in ("returned", "raised", "failed"):
                return kind, rest[0]
            self._handle(kind, *rest)

    def _handle(self, kind: str, *rest: Any) -> None:
        if kind == "ended":
            raise Stopped(f"the worker process ended with status {self.child.process.wait()}; is memory short?")
        if kind == "started":
            self.started, self.since = True, time.monotonic()
        elif kind == "progress" and self.progress:
            self.progress(rest[0])
        elif kind == "submit":
            self._submit(*rest)
        elif kind == "cancel":
            self._cancel(rest[0])
        elif kind == "finished" and rest[1] is self.subtasks.get(rest[0], (None,))[0]:
            self._answer(*rest)

    def _submit(self, number: int, task: bytes, attempt: int = 1) -> None:
        assert self.pool is not None
        stop = threading.Event()
        future = self.pool.submit(task, self.limit, stop)
        self.subtasks[number] = future, stop
        future.add_done_callback(lambda _: self.child.inbox.put(("finished", number, future, task, attempt)))

    def _answer(self, number: int, future: Any, task: bytes, attempt: int) -> None:
        del self.subtasks[number]
        try:
            outcome = future.result()
        except (Stopped, ValueError) as error:
            outcome = error
        except Exception as error:  # the executor's own trouble, such as a lost worker
            if attempt < _RETRIES:
                return self._submit(number, task, attempt + 1)
            outcome = Stopped(f"the executor failed: {error!r}")
        self.child.send("resolved", number, outcome)

    def _cancel(self, number: int) -> None:
        if number in self.subtasks:
            future, stop = self.subtasks.pop(number)
            stop.set()
            future.cancel()
            self.child.send("resolved", number, Stopped("cancelled"))

    def abandon_subtasks(self) -> None:
        for number in list(self.subtasks):
            self._cancel(number)
