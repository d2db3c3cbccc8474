"""Decide a statement: search for a proof and for a counterexample in turn, ever harder."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count, islice
from time import monotonic
from typing import Any

import numpy as np
from flint import fmpq

from ..kernel.certificate import read_statement, verify
from ..kernel.errors import InputError, Rejected
from ..kernel.facts import Facts
from ..kernel.formulas import FALSE, TRUE, Formula, conj, exists, free_names, negate, substitute
from ..kernel.intervals import DEFAULT_BITS, precision
from ..kernel.rules import Goal
from ..kernel.statement import Statement
from ..kernel.terms import var
from ..numerics.point_search import Candidate, Hunt
from ..numerics.short_numbers import decimal_text
from ..records import encoding
from ..records.enclosures import ends_of
from ..records.encoding import Proof
from ..records.outcomes import Decision
from ..records.printing import term_text
from .core.draft import Draft, OutOfTime, Search, log
from .core.hints import Hints
from .core.samples import first_of
from .dynamics.failing_starts import failing_start
from .existence import exponents, witnesses
from .reasoning import connectives

Progress = Callable[[float], None] | None
MAX_EFFORT = 4
EXPLANATION_SECONDS = 0.4  # three of these fit in the grace that follows a time-out


class _Refuted(Exception):
    def __init__(self, decision: Decision) -> None:
        self.decision = decision


@contextmanager
def searching(
    statement: Statement, timeout: float, hints: Sequence[str] = (), progress: Progress = None
) -> Iterator[Search]:
    """A search, at the kernel's precision whatever the caller's."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, 5000))
    try:
        with precision(DEFAULT_BITS), np.errstate(all="ignore"):
            yield Search(
                statement,
                monotonic() + timeout,
                connectives.prove,
                hints=Hints(statement, hints) if hints else None,
                progress=progress,
                timeout=timeout,
            )
    finally:
        sys.setrecursionlimit(limit)


def accepted(statement: Statement, verdict: str, proof: Proof, witness: dict[str, str] | None = None) -> Decision:
    """The one place where a search's result becomes a verdict."""
    certificate = encoding.certificate(statement, verdict, proof, witness)
    try:
        verified = verify(certificate)
    except Rejected as error:
        log.debug("the kernel rejects: %s", error)
        return Decision("undecided", reason=f"the kernel rejected the proof that the search found, at {error}")
    enclosed = {name: ends_of(place) for name, place in verified.enclosed.items()}
    return Decision(verified.verdict, certificate, verified.witness, enclosed, verified.theorems)


def _attempt(search: Search, given: Formula, claim: Formula) -> Proof | None:
    try:
        return connectives.prove(Draft(Goal(Facts().assume(given), claim), search))
    except RecursionError:
        return None


def _somewhere(formula: Formula) -> Formula:
    for name in sorted(free_names(formula), reverse=True):
        formula = exists(f"{name}#0", substitute(formula, name, var(f"{name}#0")))
    return formula


def _prove(search: Search) -> Decision | None:
    conditions, claim = search.statement.proof_goal()
    proof = _attempt(search, conditions, claim)
    if proof is None:
        return None
    decision = accepted(search.statement, "proved", proof)
    if decision.certificate is None and search.predict:
        search.predict = False
        return _prove(search)
    with suppress(OutOfTime):
        decision.reason = decision.reason or _check_not_empty(search, conditions)
    return decision


def _check_not_empty(search: Search, conditions: Formula) -> str | None:
    """Anything is true of no point at all. Raises InputError if that is why the proof went through."""
    hunt = Hunt(_somewhere(conditions), search.tick)
    if not Facts().assume(conditions).absurd and (hunt.body == TRUE or hunt.finds_any()):
        return None
    search.effort = 1
    if _attempt(search, conditions, FALSE) is not None:
        raise InputError("no point meets the conditions: " + "; ".join(search.statement.text["where"]))
    return (
        None
        if _attempt(search, TRUE, _somewhere(conditions))
        else "no point that meets the conditions was found; there may be none"
    )


def _certify_witness(search: Search, hunt: Hunt, candidate: Candidate) -> Decision | None:
    statement, (values, rest) = search.statement, candidate
    fixed = {name: text for name, value in statement.scope.values.items() if (text := _constant_text(value))}
    given = {name.partition("#")[0]: decimal_text(x) for name, x in values.items() if name.endswith("#0")}
    own = {name.partition("#")[0]: decimal_text(x) for name, x in values.items() if not name.endswith("#0")}
    for witness in (own | fixed | given, fixed | given):
        with suppress(InputError):
            goal = statement.refutation_goal(witness)
            break
    else:
        return None
    draft = Draft(Goal(Facts(), goal), search)
    inner = Hunt(goal, search.tick)
    known = {name: values[name] for name in inner.names if name in values}
    located = set(inner.names) == {*known, *rest}
    proof = first_of(draft, partial(witnesses.realise, inner, known, rest)) if located else connectives.prove(draft)
    if proof is None:
        return None
    decision = accepted(statement, "refuted", proof, dict(sorted(witness.items())))
    if decision.certificate is None and search.predict:
        search.predict = False
        return _certify_witness(search, hunt, candidate)
    return decision if decision.verdict == "refuted" else None


def _constant_text(value: Any) -> str:
    return decimal_text(value.data) if value.op == "num" else term_text(value)


def _refute(search: Search, tried: set[Any], seed: int = 0) -> Decision | None:
    if (search.effort, seed, len(search.clues)) in tried:
        return None
    tried.add((search.effort, seed, len(search.clues)))
    hopeful = exponents.Hopeful(**search.statement.text)
    for given in [dict[str, fmpq](), *(exponents.whole_exponents(search.statement) if not seed else ())]:
        with suppress(InputError, Rejected):
            hunt = Hunt(hopeful.refutation_goal({name: str(n) for name, n in given.items()}), search.tick)
            if decision := _try_candidates(search, hunt, given, tried, seed):
                return decision
    return None


def _try_candidates(search: Search, hunt: Hunt, given: dict[str, fmpq], tried: set[Any], seed: int) -> Decision | None:
    if hunt.body == FALSE:
        return None
    for values, rest in islice(hunt.candidates(search.effort, search.clues, seed), 8 * search.effort):
        candidate = values | {f"{name}#0": n for name, n in given.items()}, rest
        key = (search.effort if not hunt.names else 0, *candidate[0].items())
        if key not in tried or not candidate[0]:
            tried.add(key)
            obstacle = search.obstacle
            with suppress(RecursionError):
                if decision := _certify_witness(search, hunt, candidate):
                    return decision
            search.obstacle = obstacle or search.obstacle
    return None


def _gap(search: Search) -> str | None:
    """A point that meets the conditions, and at which the claim has no truth value: no proof can exist."""
    statement = search.statement
    conditions, claim = statement.proof_goal()
    neither = conj(conditions, negate(claim), negate(statement.read([statement.claim], False, True)))
    about_equilibria = getattr(claim, "name", "").startswith("K#")
    if not connectives.is_ground(neither) and not about_equilibria or exponents.advice(statement):
        return None
    hunt = Hunt(_somewhere(neither), search.tick)
    found: list[Candidate] = []
    with suppress(Rejected):
        found += islice(hunt.candidates(1, search.clues), 4)
    for values, rest in found:
        if first_of(Draft(Goal(Facts(), _somewhere(neither)), search), partial(witnesses.realise, hunt, values, rest)):
            place = {name[:-2]: decimal_text(x) for name, x in values.items()} | {
                name[:-2]: f"about {x:.6g}" for name, x in rest.items()
            }
            where = ", ".join(f"{name} = {x}" for name, x in sorted(place.items()) if not name.endswith("#"))
            return (
                "part of the claim is undefined" + (f" at {where}" if where else "") + ", so it gets no verdict there"
            )
    return None


def _undecided(search: Search, cause: str) -> Decision:
    return Decision(
        "undecided", reason="; ".join(filter(None, [cause, exponents.advice(search.statement), search.obstacle]))
    )


def _decide(statement: Statement, timeout: float, hints: Sequence[str], progress: Progress, doubted: bool) -> Decision:
    with searching(statement, timeout, hints, progress) as search:
        tried: set[Any] = set()
        gap = None

        def second_thoughts() -> None:
            effort, search.effort = search.effort, min(search.looks + 1, 2)
            if refutation := _refute(search, tried, 1000 * max(0, search.looks - 1)):
                raise _Refuted(refutation)
            search.effort = effort

        try:
            for search.effort, seed in ((1, 0), (2, 0), (2, 1000), (2, 2000)) if doubted else ():  # noqa: B020
                if decision := _refute(search, tried, seed):
                    return decision
            for search.effort in range(1, MAX_EFFORT + 1):  # noqa: B020
                search.second_thoughts = second_thoughts
                decision = None if gap else _prove(search)
                search.second_thoughts = None
                if decision := decision or _refute(search, tried):
                    return decision
                if gap:
                    break
                gap = _gap(search) if search.effort == 1 else None
        except _Refuted as found:
            return found.decision
        except OutOfTime:
            return Decision("undecided", reason=gap) if gap else _undecided(search, f"no answer in {timeout:g} s")
        return Decision("undecided", reason=gap) if gap else _undecided(search, "no method applies")


def decide(
    statement: Statement,
    *,
    timeout: float = 60.0,
    hints: Sequence[str] = (),
    progress: Progress = None,
    doubted: bool = False,
) -> Decision:
    """A `doubted` claim is searched for counterexamples first."""
    return _explained(statement, _decide(statement, timeout, hints, progress, doubted))


def _explained(statement: Statement, decision: Decision) -> Decision:
    if decision.verdict == "refuted" and not decision.enclosed:
        decision.because = failing_start(statement, decision.witness, _quick_refutation)
    return decision


def _quick_refutation(statement: Statement) -> Decision | None:
    with searching(statement, EXPLANATION_SECONDS) as search, suppress(OutOfTime):
        return _refute(search, set())
    return None


def _hunt_once(text: dict[str, Any], seed: int, timeout: float) -> Decision | None:
    """One independent round of the search, as a worker runs it."""
    with searching(read_statement(text), timeout) as search, suppress(OutOfTime):
        search.effort = 2
        return _refute(search, set(), 1000 * seed)
    return None


def find_counterexample(
    statement: Statement, *, timeout: float = 60.0, executor: Executor | None = None, progress: Progress = None
) -> Decision:
    """Rounds are numbered, and the first that succeeds wins, so any number of workers gives one certificate."""
    with searching(statement, timeout, (), progress) as search:
        try:
            for batch in count():
                seeds, left = range(8 * batch, 8 * batch + 8) if batch else range(1), search.deadline - monotonic()
                if executor is None or not batch:
                    results: Any = (_hunt_once(statement.text, seed, search.deadline - monotonic()) for seed in seeds)
                    futures = []
                else:
                    futures = [executor.submit(_hunt_once, statement.text, seed, left) for seed in seeds]
                    results = (future.result() for future in futures)
                try:
                    for decision in results:
                        if decision and decision.certificate and verify(decision.certificate).verdict == "refuted":
                            return _explained(statement, decision)
                        search.tick()
                finally:
                    for future in futures:
                        future.cancel()
                search.effort = min(batch + 1, 2)
                if batch < 2 and (decision := _prove(search) or _refute(search, set())):
                    return _explained(statement, decision)
        except OutOfTime:
            pass
        return _undecided(search, f"no counterexample and no proof in {timeout:g} s")
