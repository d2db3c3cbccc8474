"""The child process: runs one task at a time, and talks to its parent in pickles over standard input and output."""

from __future__ import annotations

import _thread
import itertools
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import IO, Any

from ..kernel.errors import InputError
from .children import Stopped

_PROGRESS_INTERVAL = 0.05


class _Parent(Executor):
    """The parent as a task sees it: something to report progress to, and an executor for subtasks."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.pipe, self.lock = pipe, threading.Lock()
        self.futures: dict[int, Future[Any]] = {}
        self.numbers, self.reported, self._max_workers = itertools.count(), 0.0, 1

    def send(self, *message: Any) -> None:
        data = pickle.dumps(message)
        with self.lock:
            self.pipe.write(data)
            self.pipe.flush()

    def progress(self, share: float) -> None:
        if time.monotonic() - self.reported > _PROGRESS_INTERVAL:
            self.reported = time.monotonic()
            self.send("progress", float(share))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        number, future = next(self.numbers), Future[Any]()
        self.futures[number] = future
        future.add_done_callback(lambda done: self.send("cancel", number) if done.cancelled() else None)
        self.send("submit", number, pickle.dumps((fn, args, kwargs)))
        return future

    def resolve(self, number: int, outcome: bytes | BaseException) -> None:
        future = self.futures.pop(number, None)
        if future is None or not future.set_running_or_notify_cancel():
            return
        if isinstance(outcome, BaseException):
            future.set_exception(outcome)
        else:
            future.set_result(pickle.loads(outcome))


def _listen(pipe: IO[bytes], parent: _Parent, tasks: queue.SimpleQueue[Any]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            kind, *rest = pickle.load(pipe)
            if kind == "run":
                tasks.put(rest)
            elif kind == "resolved":
                parent.resolve(*rest)
            elif hasattr(signal, "pthread_kill"):  # unlike interrupt_main, this also ends a wait
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
            else:
                _thread.interrupt_main()
    os._exit(0)  # the parent has gone


def _alarm(seconds: float | None) -> None:
    """If the parent is killed during a long FLINT call, no thread here gets to notice. The system then ends us."""
    if hasattr(signal, "alarm"):
        signal.alarm(0 if seconds is None else int(min(seconds, 10**8)) + 10)


def serve() -> None:
    incoming, parent = os.fdopen(os.dup(0), "rb"), _Parent(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # a stray print must not reach the pipe
    signal.signal(signal.SIGINT, signal.default_int_handler)
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, parent, tasks), daemon=True).start()
    while True:
        with suppress(KeyboardInterrupt):  # one that arrives just after its task has ended
            _run(parent, *tasks.get())


def _run(parent: _Parent, task: bytes, folder: str, limit: float | None, reports: bool, workers: int) -> None:
    try:
        os.chdir(folder)
        function, args, kwargs = pickle.loads(task)
        parent._max_workers = workers
        kwargs |= ({"progress": parent.progress} if reports else {}) | ({"executor": parent} if workers else {})
        _alarm(limit)
        parent.send("started")
        reply = "returned", pickle.dumps(function(*args, **kwargs))
    except (InputError, KeyboardInterrupt, Stopped) as error:
        reply = "raised", pickle.dumps(error)
    except ModuleNotFoundError as error:
        reply = "raised", pickle.dumps(ModuleNotFoundError(str(error), name=error.name))
    except Exception as error:
        place = traceback.extract_tb(sys.exc_info()[2])[-1]
        summary = (
            f"{type(error).__name__}: {str(error)[:300]} ({os.path.basename(place.filename)}, line {place.lineno})"
        )
        reply = "failed", summary.encode(errors="replace")
    _alarm(None)
    parent.futures.clear()
    parent.send(*reply)
