"""Decide a statement: search for a proof and for a counterexample in turn, ever harder."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from itertools import count
from time import monotonic
from typing import Any

from ..kernel.certificate import read_statement, verify
from ..kernel.errors import Rejected
from ..kernel.facts import Facts
from ..kernel.statement import Statement
from ..records.citations import Proved, Use
from ..records.encoding import certificate
from ..records.outcomes import Decision
from ..records.pruning import pruned
from .advice.advising import advise
from .core.search import TIMEOUT, OutOfTime, Progress, Search
from .core.trace import Subgoal, Trace, Trial
from .counterexamples import find_witness
from .dynamics.failing_starts import why_it_fails
from .existence import exponents
from .session import accepted, attempt, searching
from .vacuity import check_not_empty, idle_premise, undefined_place

MAX_EFFORT = 4  # past this, the time-out always comes first
SEEDS_APART = 1000  # a round of sampling uses fewer seeds than this
DOUBTING_ROUNDS = ((1, 0), (2, 0), (2, SEEDS_APART), (2, 2 * SEEDS_APART))  # effort and seed, before any proof is tried
ROUNDS_A_BATCH = 8  # for `counterexample`: enough to keep a laptop's cores busy
# For advice, or to explain a refutation. With a share of the time-out, it is half of the grace that follows one.
AFTERWORD_SECONDS, AFTERWORD_SHARE, LONGEST_AFTERWORD = 0.75, 0.05, 3.0
LEMMA_SECONDS = 2.5  # of grace to spare, for replaying the library's lemmas, which no clock can stop


class _Refuted(Exception):
    def __init__(self, decision: Decision) -> None:
        self.decision = decision


def _prove(search: Search) -> Decision | None:
    conditions, claim = search.statement.proof_goal()
    name = f"a proof, at effort {search.effort}"
    search.rounds.append(whole := Subgoal(Trial(name, claim), Facts().assume(conditions)))
    with search.trace.trial(name) as trial, search.trace.following(whole):
        proof = trial.end(attempt(search, conditions, claim))
    if proof is None:
        return None
    decision = accepted(search, "proved", proof)
    with suppress(OutOfTime):
        decision.reason = decision.reason or check_not_empty(search, conditions) or idle_premise(search, conditions)
    return decision


def _undecided(search: Search, cause: str, helpful: bool = True) -> Decision:
    decision = Decision("undecided", reason="; ".join(filter(None, [cause, exponents.advice(search.statement)])))
    if helpful:
        advise(decision, search, _last_moment(search), partial(_proves_quickly, search))
    return decision


def _afterword_seconds(search: Search) -> float:
    return min(AFTERWORD_SECONDS + AFTERWORD_SHARE * search.timeout, LONGEST_AFTERWORD)


def _last_moment(search: Search) -> float:
    return min(monotonic(), search.deadline) + _afterword_seconds(search)


def _proves_quickly(main: Search, statement: Statement, deadline: float) -> bool:
    """One round, on the side of the main search and out of its trace. The clock stops the kernel's replay too."""
    has_room = main.deadline + 2 * _afterword_seconds(main) - deadline > LEMMA_SECONDS
    with searching(statement, deadline - monotonic()) as search, suppress(OutOfTime, Rejected):
        search.trace, search.strategy, search.library = Trace(), main.strategy, main.library and has_room
        if (proof := attempt(search, *statement.proof_goal())) is not None:
            search.tick()
            return verify(certificate(statement, "proved", proof), lambda *step: search.tick()).verdict == "proved"
    return False


def _decide(search: Search, doubted: bool, helpful: bool) -> Decision:
    tried: set[Any] = set()
    gap, cause = None, "no method applies"

    def second_thoughts() -> None:
        effort, search.effort = search.effort, min(search.looks + 1, 3)
        if refutation := find_witness(search, tried, SEEDS_APART * max(0, search.looks - 1), brief=True):
            raise _Refuted(refutation)
        search.effort = effort

    try:
        for search.effort, seed in DOUBTING_ROUNDS if doubted else ():  # noqa: B020
            if decision := find_witness(search, tried, seed):
                return decision
        for search.effort in range(1, MAX_EFFORT + 1):  # noqa: B020
            search.second_thoughts = second_thoughts
            decision = None if gap else _prove(search)
            search.second_thoughts = None
            if decision := decision or find_witness(search, tried):
                return decision
            if gap:
                break
            gap = undefined_place(search) if search.effort == 1 and not search.statement.symbols else None
    except _Refuted as found:
        return found.decision
    except OutOfTime:
        cause = f"no answer in {search.timeout:g} s"
    return Decision("undecided", reason=gap) if gap else _undecided(search, cause, helpful)


def decide(
    statement: Statement,
    *,
    timeout: float = TIMEOUT,
    hints: Sequence[str] = (),
    progress: Progress = None,
    doubted: bool = False,
    uses: Sequence[Use] = (),
    library: bool = True,
    helpful: bool = True,
) -> Decision:
    """A `doubted` claim is searched for counterexamples first. Only a `helpful` search gives advice or `because`."""
    with searching(statement, timeout, hints, progress) as search:
        search.cited, search.library = _cited(uses), library
        decision = _decide(search, doubted, helpful)
        return _explained(search, decision) if helpful else decision


def decide_and_prune(statement: Statement, **options: Any) -> Decision:
    decision = decide(statement, **options)
    decision.certificate = decision.certificate and pruned(decision.certificate)
    return decision


def _cited(uses: Sequence[Use]) -> list[tuple[Proved, Sequence[str]]]:
    return [(Proved(use.certificate, use.label), use.given) for use in uses]


def _explained(search: Search, decision: Decision) -> Decision:
    if decision.verdict == "refuted" and not search.statement.symbols:
        proves = partial(_proves_quickly, search)
        decision.because = why_it_fails(search.statement, decision.witness, _last_moment(search), proves)
    return decision


def _hunt_once(text: dict[str, Any], seed: int, timeout: float) -> Decision | None:
    """One independent round of the search, as a worker runs it."""
    with searching(read_statement(text), timeout) as search, suppress(OutOfTime):
        search.effort = 2
        return find_witness(search, set(), SEEDS_APART * seed)
    return None


def find_counterexample(
    statement: Statement,
    *,
    timeout: float = TIMEOUT,
    executor: Executor | None = None,
    progress: Progress = None,
    uses: Sequence[Use] = (),
) -> Decision:
    """Rounds are numbered, and the first that succeeds wins, so any number of workers gives one certificate."""
    with searching(statement, timeout, (), progress) as search:
        search.cited = _cited(uses)
        try:
            for batch in count():
                seeds, left = (
                    range(ROUNDS_A_BATCH * batch, ROUNDS_A_BATCH * (batch + 1)) if batch else range(1),
                    search.deadline - monotonic(),
                )
                if executor is None or not batch:
                    results: Any = (_hunt_once(statement.text, seed, search.deadline - monotonic()) for seed in seeds)
                    futures = []
                else:
                    futures = [executor.submit(_hunt_once, statement.text, seed, left) for seed in seeds]
                    results = (future.result() for future in futures)
                try:
                    for decision in results:
                        if decision and decision.certificate and verify(decision.certificate).verdict == "refuted":
                            return _explained(search, decision)
                        search.tick()
                finally:
                    for future in futures:
                        future.cancel()
                search.effort = min(batch + 1, 2)
                if batch < 2 and (decision := _prove(search) or find_witness(search, set())):
                    return _explained(search, decision)
        except OutOfTime:
            pass
        return _undecided(search, f"no counterexample and no proof in {timeout:g} s")
