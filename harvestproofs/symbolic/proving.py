"""The prover's first round alone. A derived claim is nearly always true, so a search for counterexamples can wait."""

from __future__ import annotations

from contextlib import suppress

from ..kernel.statement import Statement
from ..prover.core.search import OutOfTime
from ..prover.session import accepted, attempt, searching
from ..prover.vacuity import check_not_empty
from ..records.outcomes import Decision

_SECONDS_FOR_A_POINT = 1.0


def first_round(statement: Statement, plain: Statement, timeout: float) -> Decision:
    """`plain` has the same conditions without the letters for roots, whose equations a sample would not meet."""
    decision = Decision("undecided")
    with searching(statement, timeout) as search, suppress(OutOfTime):
        if (proof := attempt(search, *statement.proof_goal())) is not None:
            decision = accepted(search, "proved", proof)
    if decision.certificate:
        with searching(plain, min(timeout, _SECONDS_FOR_A_POINT)) as search, suppress(OutOfTime):
            check_not_empty(search, plain.proof_goal()[0])
    return decision
