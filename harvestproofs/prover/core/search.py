"""What all the goals of one search share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from time import monotonic
from typing import Any

from ...kernel.formulas import Formula
from ...kernel.statement import Statement
from ...kernel.syntax import tokenize
from ...records.citations import Proved
from ...records.encoding import Proof
from .budget import EFFORT_FACTOR, Budget
from .hints import Hints
from .places import Place
from .trace import Subgoal, Trace

Progress = Callable[[float], None] | None
FIRST_DOUBT = 100  # work after which a proof counts as slow; the next looks come at each EFFORT_FACTOR times that
PROGRESS_SECONDS = 0.2  # as often as a progress bar is worth redrawing
TIMEOUT = 60.0  # seconds, for a caller that names none: a search for what cannot be proved may not end by itself


class OutOfTime(Exception):
    pass


@dataclass
class Search:
    statement: Statement
    timeout: float
    strategy: Any  # a `tactic.Strategy`, whose tactics act on drafts, which hold this search
    hints: Hints | None = None
    progress: Progress = None
    trace: Trace = field(default_factory=Trace)
    cited: Sequence[tuple[Proved, Sequence[str]]] = ()  # each with the values and formulas that the user gave it
    library: bool = True  # False while the library itself is proved
    effort: int = 1
    work: Budget = field(default_factory=Budget)
    failures: dict[Any, float] = field(default_factory=dict)  # a problem -> the largest budget that failed on it
    quick_proofs: dict[Formula, Proof] = field(default_factory=dict)  # the latest of each small lemma
    clues: list[dict[str, float]] = field(default_factory=list)  # points where a proof failed: perhaps witnesses
    rounds: list[Subgoal] = field(default_factory=list)  # the attempts at a proof
    obstacle: str | None = None  # the latest, for a query that is left incomplete
    steps: int = 0  # written so far, kept or not
    second_thoughts: Callable[[], None] | None = None
    looks: int = 0  # how often those have come

    def __post_init__(self) -> None:
        self.deadline, self.reported = monotonic() + self.timeout, 0.0

    def take_stock(self) -> None:
        """A proof that is slow to come may be of a false claim: look for a counterexample now and then."""
        is_slow = bool(self.statement.symbols)  # a look goes through whole families of functions
        if self.second_thoughts and self.work.spent > FIRST_DOUBT * EFFORT_FACTOR ** (self.looks + is_slow):
            look, self.second_thoughts, spent = self.second_thoughts, None, self.work.spent
            with self.trace.following(None):
                look()
            self.second_thoughts, self.looks, self.work.spent = look, self.looks + 1, spent

    @cached_property
    def _written(self) -> dict[str, str]:
        text = self.statement.text
        tokens = (token for part in (text["claim"], text["map"] or "", *text["where"]) for token in tokenize(part))
        return {token.text: token.text for token in tokens if token.kind == "name"}

    def stuck_at(self, place: Place) -> None:
        if self.rounds:  # the end of a piece of the user's range is no special place
            place = place._replace(box={**place.box, **self.rounds[0].facts.box})
        words = place.words(self._written)
        self.obstacle = f"the search stuck {words}" if words else "one step of the proof was not found"
        if words and self.trace.subgoals:
            self.trace.subgoals[-1].place = place

    def tick(self) -> None:
        now = monotonic()
        if now > self.deadline:
            raise OutOfTime
        if self.progress and now > self.reported + PROGRESS_SECONDS:
            self.reported = now
            self.progress(1 - (self.deadline - now) / self.timeout)
