"""Puts the advice on an undecided claim together, in the little time that is left."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from ...kernel.errors import InputError, Rejected, TooLarge
from ...kernel.formulas import Formula
from ...kernel.statement import Statement
from ...numerics.plausibility import guess
from ...numerics.sampling import select, size
from ...records.outcomes import Decision, Suggestion
from ..core.samples import CLEAR_FAILURE, SAMPLES
from ..core.search import Search
from .narrower import Narrower, local_claim, narrower_claims
from .sampled import Sampler, Tally, equations_for, summary
from .steps import Steps

SAMPLING_SHARE = 0.3  # of the time; the narrower claims get the rest
LEAST_FOR_ALL_RANGES = 1.0  # seconds; the algebra on endless ranges has steps that the clock cannot stop
NO_SAMPLES = "no guide: a claim about arbitrary functions cannot be sampled"
_MISHAPS = (InputError, Rejected, TooLarge, RecursionError, OverflowError)  # each costs only a part of the advice

Proves = Callable[[Statement, float], bool]  # whether the kernel accepts a proof that is found by the deadline


def advise(decision: Decision, search: Search, deadline: float, proves: Proves) -> None:
    statement, candidates, local = search.statement, list[Narrower](), list[Narrower]()
    sampler = tally = None
    with suppress(*_MISHAPS):
        if statement.symbols:
            decision.sampling = NO_SAMPLES
        elif (now := monotonic()) < deadline:
            sampler = Sampler(statement, now + SAMPLING_SHARE * (deadline - now))
            tally, sampler.deadline = sampler.tally(), deadline
            failing = sampler.failing_point(tally) if sampler.names and len(tally.failures) else {}
            decision.sampling = summary(sampler, tally, failing)
            if failing:
                decision.suggestions.append(_suggestion(statement, Narrower(None, equations_for(failing)), "doubtful"))
    with suppress(*_MISHAPS):
        steps = Steps(statement, search.rounds)
        decision.open_step = steps.open_step()
        decision.established = steps.established(lambda formula: _seems_true(formula, tally))
        if sampler and tally and monotonic() < deadline:
            candidates += narrower_claims(sampler, tally, steps.stuck_cell())
    with suppress(*_MISHAPS):
        local += local_claim(statement, deadline) if monotonic() < deadline else ()
    # The narrowest is tried first: it is soon done, and leaves its time to the others.
    proved = [one for one in reversed(candidates) if _is_proved(statement, one, deadline, proves)]
    if deadline - monotonic() > LEAST_FOR_ALL_RANGES:
        proved += [one for one in local if _is_proved(statement, one, deadline, proves)]
    for one in (*candidates, *local):
        status = "proved" if one in proved else "untried" if statement.symbols else "plausible"
        decision.suggestions.append(_suggestion(statement, one, status))


def _is_proved(statement: Statement, narrower: Narrower, deadline: float, proves: Proves) -> bool:
    with suppress(*_MISHAPS):
        return monotonic() < deadline and proves(narrower.of(statement), deadline)
    return False


def _suggestion(statement: Statement, narrower: Narrower, status: str) -> Suggestion:
    claim = narrower.claim or statement.text["claim"]
    return {"claim": claim, "where": narrower.where, "options": narrower.options, "status": status}


def _seems_true(formula: Formula, tally: Tally | None) -> bool:
    if tally is None or not size(tally.points):
        return True
    return bool((guess(formula, select(tally.points, slice(SAMPLES))) >= -CLEAR_FAILURE).all())
