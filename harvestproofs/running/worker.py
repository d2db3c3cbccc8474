"""The child process: runs one task at a time, and talks to its parent in pickles over two inherited pipes."""

from __future__ import annotations

import _thread
import faulthandler
import gc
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
from ..records.collecting import OBJECTS_A_COLLECTION
from .stopping import Stopped

_INTERVAL = 0.05  # seconds between two reports of progress, and between two looks for an interrupt
_GRACE = 10  # seconds past its limit, after which a task knows that no parent is left to kill it
_LONGEST_WATCH = threading.TIMEOUT_MAX / 2  # 24 days on Windows


class _Subtask(Future[Any]):
    def result(self, timeout: float | None = None) -> Any:
        """Waits in short stretches, because an interrupt does not end a wait."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while not self.done() and (deadline is None or time.monotonic() < deadline):
            with suppress(TimeoutError):
                self.exception(_INTERVAL)
        return super().result(0)


class _Parent(Executor):
    """The parent as a task sees it: something to report to, and an executor for subtasks."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.pipe, self.lock = pipe, threading.Lock()
        self.futures: dict[int, Future[Any]] = {}
        self.numbers, self.reported, self._max_workers = itertools.count(), 0.0, 1
        self.is_working = self.is_interrupted = False

    def interrupt(self, *_: object) -> None:
        """Half a message would spoil the pipe, so during one the interrupt is put off."""
        self.is_interrupted = True
        if self.is_working and not self.lock.locked():
            self.is_interrupted = False
            raise KeyboardInterrupt

    def send(self, *message: Any) -> None:
        data = pickle.dumps(message)
        with self.lock:
            try:
                self.pipe.write(data)
                self.pipe.flush()
            except OSError:
                os._exit(0)  # the parent has gone
        if self.is_interrupted:
            self.interrupt()

    def progress(self, share: float) -> None:
        if time.monotonic() - self.reported > _INTERVAL:
            self.reported = time.monotonic()
            self.send("progress", float(share))

    def report(self, finding: Any) -> None:
        self.send("report", pickle.dumps(finding))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        number, future = next(self.numbers), _Subtask()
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
            else:
                _thread.interrupt_main()
    os._exit(0)  # the parent has gone


def _inherited(end: int, mode: str) -> IO[bytes]:
    if sys.platform == "win32":  # there a child inherits handles, not descriptors
        import msvcrt

        end = msvcrt.open_osfhandle(end, os.O_RDONLY if mode == "rb" else os.O_WRONLY)
    os.set_inheritable(end, False)
    return open(end, mode)


def serve(incoming: int, outgoing: int) -> None:
    parent, tasks = _Parent(_inherited(outgoing, "wb")), queue.SimpleQueue[Any]()
    signal.signal(signal.SIGINT, parent.interrupt)
    threading.Thread(target=_listen, args=(_inherited(incoming, "rb"), parent, tasks), daemon=True).start()
    nowhere = os.open(os.devnull, os.O_WRONLY)
    gc.set_threshold(OBJECTS_A_COLLECTION)
    while True:
        task, folder, limit, services, parent._max_workers = tasks.get()
        offered = {"progress": parent.progress, "report": parent.report, "executor": parent}
        reply = _run(parent, task, folder, limit, {name: offered[name] for name in services}, nowhere)
        faulthandler.cancel_dump_traceback_later()
        parent.futures.clear()
        with suppress(OSError):  # Windows cannot delete a folder that some process is in
            os.chdir(os.path.dirname(sys.executable))
        parent.send(*reply)


def _run(
    parent: _Parent, task: bytes, folder: str | None, limit: float | None, services: dict[str, Any], nowhere: int
) -> tuple[str, bytes]:
    try:
        if folder is not None:
            os.chdir(folder)
        function, args, kwargs = pickle.loads(task)
        if limit is not None and limit < _LONGEST_WATCH:
            # During a long FLINT call no Python thread can notice that the parent has gone. This timer is in C.
            faulthandler.dump_traceback_later(limit + _GRACE, exit=True, file=nowhere)
        try:
            parent.is_working = True
            parent.send("started")
            result = function(*args, **kwargs | services)
        finally:
            parent.is_working = False
        return "returned", pickle.dumps(result)
    except (InputError, KeyboardInterrupt, Stopped) as error:
        return "raised", pickle.dumps(error)
    except ModuleNotFoundError as error:
        return "raised", pickle.dumps(ModuleNotFoundError(str(error), name=error.name))
    except Exception as error:
        return "failed", _summary(error).encode(errors="replace")


def _summary(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {str(error)[:300]} ({os.path.basename(place.filename)}, line {place.lineno})"
