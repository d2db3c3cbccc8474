"""A record of what the search tried, for `--explain`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

from ...kernel.errors import Rejected, TooLarge


@dataclass
class Trial:
    """One use of a tactic, or one stage of the search."""

    name: str
    goal: Any = None  # the formula that was to be shown
    seconds: float = 0.0
    outcome: str = "was cut short"  # or: worked, failed, looked (for moves)
    inner: list[Trial] = field(default_factory=list)

    def end(self, result: Any) -> Any:
        self.outcome = "failed" if result is None else "worked"
        return result


class Trace:
    """Records nothing unless it is `kept`."""

    def __init__(self, kept: bool = False) -> None:
        self.kept, self.root = kept, Trial("the search")
        self.open = [self.root]

    @contextmanager
    def trial(self, name: str, goal: Any = None) -> Iterator[Trial]:
        trial, began = Trial(name, goal), monotonic()
        if self.kept:
            self.open[-1].inner.append(trial)
        self.open.append(trial)
        try:
            yield trial
        except (Rejected, TooLarge):
            trial.outcome = "failed"
            raise
        finally:
            self.open.pop().seconds = monotonic() - began
