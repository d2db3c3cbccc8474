"""The child processes that this process owns. An idle one is kept for the next task."""

from __future__ import annotations

import atexit
import os
import pickle
import queue
import threading
from contextlib import suppress
from typing import Any

from .launching import launch
from .stopping import Stopped


class Child:
    def __init__(self) -> None:
        try:
            self.process, self._incoming, self._outgoing = launch()
        except OSError as error:
            raise Stopped(f"cannot start a worker process: {error.strerror}") from None
        self.inbox: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[tuple[Any, ...] | None] = queue.SimpleQueue()
        _alive.add(self)
        # A full pipe blocks its writer, so neither direction may run in the thread that watches the clock.
        for target in (self._read, self._write):
            threading.Thread(target=target, daemon=True).start()

    @staticmethod
    def take() -> Child:
        with suppress(IndexError):
            while (child := _idle.pop()).process.poll() is not None:
                child.kill()
            return child
        return Child()

    def keep(self) -> None:
        _idle.append(self)

    def send(self, *message: Any) -> None:
        self._outbox.put(message)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self._outbox.put(None)
        _alive.discard(self)

    def _read(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._incoming as pipe:
            while True:
                self.inbox.put(pickle.load(pipe))
        self.inbox.put(("ended",))

    def _write(self) -> None:
        with suppress(OSError), self._outgoing as pipe:
            while (message := self._outbox.get()) is not None:
                pipe.write(pickle.dumps(message))
                pipe.flush()


_idle: list[Child] = []
_alive: set[Child] = set()


@atexit.register
def _kill_all() -> None:
    for child in list(_alive):
        child.kill()


def _disown_all() -> None:
    """A fork must not use its parent's children, nor hold open the pipe whose end tells them that it has gone."""
    with open(os.devnull, "wb") as nowhere:
        for child in _alive:
            with suppress(ValueError):  # closed already
                os.dup2(nowhere.fileno(), child._outgoing.fileno(), inheritable=False)
    _idle.clear()
    _alive.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
