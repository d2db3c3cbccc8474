"""How a task ends early, and how one that runs on an executor learns that it is no longer needed."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import Protocol


class Stopped(Exception):
    """The task gave no result: it ran out of time, or its process failed."""


class Overran(Stopped):
    """The task was killed at its time limit."""


class Flag(Protocol):
    """As much of threading.Event as a task needs."""

    def set(self) -> None: ...
    def clear(self) -> None: ...
    def is_set(self) -> bool: ...


class TravellingFlag:
    """A flag that can be pickled. On this machine it is a file, and on a dask worker the state of the task."""

    def __init__(self) -> None:
        from tempfile import gettempdir  # slow to import

        self.path = os.path.join(gettempdir(), f"harvestproofs-stop-{os.urandom(12).hex()}")

    def set(self) -> None:
        with suppress(OSError):  # the task then runs to its time limit
            open(self.path, "xb").close()

    def clear(self) -> None:
        with suppress(OSError):
            os.remove(self.path)

    def is_set(self) -> bool:
        return os.path.exists(self.path) or _is_cancelled_by_dask()


def _is_cancelled_by_dask() -> bool:
    """Dask cannot stop a running task, but marks it when its future is cancelled or its client has gone."""
    if (distributed := sys.modules.get("distributed")) is None:
        return False
    try:
        worker = distributed.get_worker()
        return bool(worker.state.tasks[worker.get_current_task()].state == "cancelled")
    except (ValueError, KeyError, AttributeError):  # not inside a dask task
        return False
