"""Certified numbers to quote: any formula at fixed parameters, and attracting cycles."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np
from flint import fmpq

from ...kernel import intervals as iv
from ...kernel.enclosures import enclose
from ...kernel.facts import Facts
from ...kernel.formulas import And, Some
from ...kernel.listings import Cycle, Entry, Listing, Value
from ...kernel.properties import formula_of
from ...kernel.rules import Goal
from ...kernel.statement import Statement
from ...kernel.terms import Term, at, num, var
from ...numerics import orbits
from ...numerics.plausibility import candidates
from ...records.enclosures import Enclosures
from ...records.encoding import Proof
from ..core.draft import Draft, Method, View, first_of
from ..core.proving import prove
from ..core.search import TIMEOUT, OutOfTime
from ..existence.equation_systems import refine
from ..session import searching
from .surveys import DIGITS, accepted_listing, bits_for, decimal_enclosure, facts_of
from .thresholds import exists_near

_NOWHERE = {"": np.zeros(1)}
PROOF_BITS = 90  # beyond an enclosure's ends, since a formula or an iterate magnifies the error in its point
CYCLE_RESOLUTION = 2000  # an iterate's fixed points lie close together, and there is only one map to tabulate


def _approximate(term: Term, point: dict[str, fmpq], digits: int) -> tuple[fmpq, fmpq] | None:
    bits = 2 * bits_for(digits)
    with iv.precision(bits):
        ends = enclose(term, {name: iv.point(x) for name, x in point.items()})
        lo, hi = iv.rational_bound(ends[0], False, bits), iv.rational_bound(ends[1], True, bits)
    if lo is None or hi is None:
        return None
    tiny = fmpq(1, 10 ** (digits + 1))
    if max(abs(lo), abs(hi)) < tiny**2:
        return -tiny, tiny
    return decimal_enclosure(lo, digits)[0], decimal_enclosure(hi, digits)[1]


def _certified(listing: Listing, method: Method, timeout: float) -> Enclosures:
    bits = (
        max((e.upper - e.lower).q.bit_length() + abs(e.upper).floor().bit_length() for e in listing.found) + PROOF_BITS
    )
    with searching(listing.question.statement, timeout) as search, suppress(OutOfTime):
        for search.effort in (1, 2):  # noqa: B020
            proof = first_of(Draft(Goal(Facts(), listing.goal()), search, view=View(bits=bits)), method)
            if (result := accepted_listing(search, listing, proof)) is not None:
                return result
    obstacle = f"; {search.obstacle}" if search.obstacle else ""
    return Enclosures(listing.question.name, [], False, reason=f"the value could not be certified{obstacle}")


def find_value(statement: Statement, quantity: str, *, digits: int = DIGITS, timeout: float = TIMEOUT) -> Enclosures:
    question = Value(statement.about(quantity))
    facts_of(question)
    point: dict[str, fmpq] = {}
    for name, function in question.provisos.equilibria.items():
        start = orbits.largest(function, _NOWHERE)[0] if function.free == {"#"} else np.nan
        solution = np.isfinite(start) and refine(
            [at(function, var("k")) - var("k")], {"k": float(start)}, 2 * bits_for(digits)
        )
        if not solution:
            return Enclosures(quantity, [], False, reason="no simple positive equilibrium was found")
        point[name] = solution.centre["k"]
    ends = _approximate(question.term, point, digits)
    if ends is None:
        return Enclosures(quantity, [], False, reason="the formula seems to be undefined, or too large to print")
    return _certified(Listing("value", question, [Entry(*ends)], []), prove, timeout)


def find_cycle(statement: Statement, period: int, *, digits: int = DIGITS, timeout: float = TIMEOUT) -> Enclosures:
    question = Cycle(statement.about(f"cycle({period})"))
    facts_of(question)
    claim, y = formula_of("cycle", question.F, [num(period)], question.statement.fresh), question.start
    assert isinstance(claim, Some)
    _, starts, scores = candidates(claim, _NOWHERE, CYCLE_RESOLUTION)
    solution = (
        len(starts)
        and scores.max() > 0
        and refine([question.back - y], {y.data: float(starts[scores > 0].min())}, 2 * bits_for(digits))
    )
    if not solution:
        return Enclosures(question.name, [], False, reason=f"no attracting cycle of least period {period} was found")
    found = []
    for (kind, index), term in question.quantities.items():
        if (ends := _approximate(term, solution.centre, digits)) is None:
            return Enclosures(question.name, [], False, reason="the cycle's values are too large to print")
        found.append(Entry(*ends, kind, index))
    found[:period] = sorted(found[:period])
    return _certified(Listing("cycle", question, found, []), partial(_cycle_near, solution.centre[y.data]), timeout)


def _cycle_near(start: fmpq, draft: Draft) -> Proof | None:
    if isinstance(draft.claim, And):  # the conditions come first
        return draft.solve_all(partial(_cycle_near, start), "each")
    is_cycle = isinstance(draft.claim, Some) and draft.claim.name == "x#start"
    return exists_near([start], draft) if is_cycle else prove(draft)
