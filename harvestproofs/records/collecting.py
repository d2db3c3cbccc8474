"""Python's collector of cycles, held back: reading and searching make millions of small objects, and few cycles."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS_A_COLLECTION = 50_000


@contextmanager
def few_collections() -> Iterator[None]:
    before = gc.get_threshold()
    gc.set_threshold(before[0] and max(before[0], OBJECTS_A_COLLECTION))
    try:
        yield
    finally:
        gc.set_threshold(*before)
