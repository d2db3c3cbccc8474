"""Breaks into slow Python code in the main thread, without SIGALRM, which Windows lacks."""

from __future__ import annotations

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Rang(BaseException):
    """Not an Exception, so that no handler on the way up swallows it."""


@contextmanager
def alarm(seconds: float) -> Iterator[None]:
    """Raises Rang in the block after so long. A call into FLINT is finished first."""
    if seconds <= 0:
        raise Rang
    is_due, is_armed = False, True

    def ring() -> None:
        nonlocal is_due
        is_due = True
        _thread.interrupt_main()

    def handle(*_: object) -> None:
        if not is_due:
            raise KeyboardInterrupt
        if is_armed:
            raise Rang

    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), ring)
    previous = signal.signal(signal.SIGINT, handle)
    try:
        timer.start()
        yield
    finally:
        is_armed = False
        timer.cancel()
        if timer.is_alive():
            timer.join()  # a late ring must not reach the previous handler
        signal.signal(signal.SIGINT, previous)
