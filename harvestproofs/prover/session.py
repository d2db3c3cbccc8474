"""One search from beginning to end: it is set up here, and here its proof goes to the kernel."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from ..kernel.certificate import Verified, verify
from ..kernel.errors import Rejected
from ..kernel.facts import Facts
from ..kernel.formulas import Formula
from ..kernel.intervals import DEFAULT_BITS, precision
from ..kernel.rules import Goal
from ..kernel.statement import Statement
from ..records import encoding
from ..records.collecting import few_collections
from ..records.enclosures import ends_of
from ..records.encoding import Proof, Step
from ..records.outcomes import Certificate, Decision
from .arithmetic.paver import GUARD_BITS, Paver
from .core.draft import Draft, View
from .core.hints import Hints
from .core.proving import prove
from .core.search import OutOfTime, Progress, Search
from .core.tactic import Strategy
from .core.trace import Trace
from .strategy import STRATEGY

RECURSION_LIMIT = 5000  # tactics call each other, a dozen frames to a step
REPAIR_WORK, REPAIR_RESOLUTION = 3e7, 40  # ample, since floats have seen the paving close
MOST_REPAIRS = 20  # each replays the proof again; floats mislead about one paving in some thousands


@dataclass
class Settings:
    """What `--explain` and the tests may change about the searches of this process."""

    strategy: Strategy = STRATEGY
    trace: Trace | None = None


SETTINGS = Settings()


@contextmanager
def searching(
    statement: Statement, timeout: float, hints: Sequence[str] = (), progress: Progress = None
) -> Iterator[Search]:
    """A search, at the kernel's precision whatever the caller's."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, RECURSION_LIMIT))
    try:
        with precision(DEFAULT_BITS), np.errstate(all="ignore"), few_collections():
            read = Hints(statement, hints) if hints else None
            yield Search(statement, timeout, SETTINGS.strategy, read, progress, SETTINGS.trace or Trace())
    finally:
        sys.setrecursionlimit(limit)


def attempt(search: Search, given: Formula, claim: Formula) -> Proof | None:
    try:
        return prove(
            Draft(Goal(Facts().assume(given), claim), search, view=View(abstract=bool(search.statement.symbols)))
        )
    except RecursionError:
        return None


class Unaccepted(Rejected):
    def __init__(self, error: Rejected, step: int) -> None:
        super().__init__(str(error))
        self.step = step


def replayed(search: Search, proof: Proof, written: Callable[[Proof], Certificate]) -> tuple[Certificate, Verified]:
    """The one way from a proof to a verdict, and the one place that does without floats where they have misled.

    The paver predicts the kernel's tests in floats. A paving that the kernel rejects is made again in balls, in place.
    """
    accepted: list[Sequence[Any]] = []  # the goals that each step has left
    for repairs in count():
        certificate = written(proof)
        accepted.clear()
        try:
            with search.trace.trial("the kernel's check") as trial:
                return trial.end((certificate, verify(certificate, lambda goal, rule, _, left: accepted.append(left))))
        except Rejected as error:
            step = proof[len(accepted)] if len(accepted) < len(proof) and repairs < MOST_REPAIRS else {}
            if not (accepted and step.get("rule") == "pave" and _repair(step, _next_goal(accepted), search)):
                raise Unaccepted(error, len(accepted)) from None
    raise AssertionError


def _next_goal(accepted: list[Sequence[Any]]) -> Goal:
    pending: list[Any] = []
    for left in accepted:
        pending[-1:] = reversed(left)
    goal: Goal = pending[-1]
    return goal


def _repair(step: Step, goal: Goal, search: Search) -> bool:
    with suppress(Rejected, OutOfTime):
        paver = Paver(goal.facts, step["terms"], bits=step.get("bits", DEFAULT_BITS), predict=False)
        again = paver.run(REPAIR_WORK, search.tick, max(REPAIR_RESOLUTION, paver.bits - GUARD_BITS)).step
        if again not in (None, step):
            step.update(again or {})
            return True
    return False


def accepted(search: Search, verdict: str, proof: Proof, witness: dict[str, str] | None = None) -> Decision:
    try:
        certificate, verified = replayed(
            search, proof, lambda steps: encoding.certificate(search.statement, verdict, steps, witness)
        )
    except Rejected as error:
        return Decision("undecided", reason=f"the kernel rejected the proof that the search found, at {error}")
    enclosed = {name: ends_of(place) for name, place in verified.enclosed.items()}
    return Decision(
        verified.verdict,
        certificate,
        verified.witness,
        enclosed,
        verified.theorems,
        lemmas=[lemma.get("label", "") for lemma in certificate.get("lemmas", [])],
    )
