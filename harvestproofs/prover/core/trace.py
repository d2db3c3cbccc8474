"""A record of what the search tried: all of it for `--explain`, and its goals for the advice on an undecided claim."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

from ...kernel.errors import Rejected, TooLarge
from ...kernel.facts import Facts
from .places import Place

MOST_STEPS = 200  # kept for one goal; a proof by cells may have thousands, each with its facts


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


@dataclass
class Subgoal:
    """A trial of a claim from known facts. Once it has worked, the steps within it are forgotten."""

    trial: Trial
    facts: Facts
    route: str = ""  # the name of the trial that asked for it
    steps: list[Subgoal] = field(default_factory=list)
    size: int = 0  # the trials within it: unlike seconds, the same in each run
    place: Place | None = None  # where its last paving stuck


class Trace:
    """Records the trials only if it is `kept`, and the subgoals only while it is `following` a proof."""

    def __init__(self, kept: bool = False) -> None:
        self.kept, self.root = kept, Trial("the search")
        self.open = [self.root]
        self.subgoals: list[Subgoal] = []  # the open ones
        self.count = 0

    @contextmanager
    def trial(self, name: str, goal: Any = None, facts: Facts | None = None) -> Iterator[Trial]:
        trial, began, subgoal = Trial(name, goal), monotonic(), None
        self.count = count = self.count + 1
        if self.kept:
            self.open[-1].inner.append(trial)
        if self.subgoals and facts is not None:
            subgoal, siblings = Subgoal(trial, facts, self.open[-1].name), self.subgoals[-1].steps
            del siblings[MOST_STEPS // 2 : -MOST_STEPS // 2]
            siblings.append(subgoal)
            self.subgoals.append(subgoal)
        self.open.append(trial)
        try:
            yield trial
        except (Rejected, TooLarge):
            trial.outcome = "failed"
            raise
        finally:
            self.open.pop().seconds = monotonic() - began
            if subgoal:
                self.subgoals.pop().size = self.count - count
                if trial.outcome == "worked":
                    subgoal.steps.clear()

    @contextmanager
    def following(self, whole: Subgoal | None) -> Iterator[None]:
        """With None, what happens meanwhile is no part of the proof."""
        outer, self.subgoals = self.subgoals, [whole] if whole else []
        try:
            yield
        finally:
            self.subgoals = outer
