"""Stability under Seno's scheme at any time of harvest, from stability at an end of the season."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ...kernel.errors import InputError
from ...kernel.formulas import Is, Some, conjuncts, equilibrium_of
from ...kernel.terms import HOLE, NIL, ONE, Term, at, var
from ...records.encoding import Proof
from ..core.cells import is_bounded
from ..core.draft import Draft, Mark, first_of
from ..core.proving import apply_theorem
from ..core.samples import equilibria, seems_true
from ..core.tactic import tactic
from ..existence.exhibiting import exhibit
from .equilibrium import map_of


def _claims_stability(draft: Draft) -> bool:
    claim = draft.claim
    function = equilibrium_of(claim) if isinstance(claim, Some) else None
    if function is None or not isinstance(claim, Some):
        return False
    return Is("attracting", function, (var(claim.name),)) in conjuncts(claim.body) and seems_true(draft)


@tactic(_claims_stability)
def stable_at_any_time(draft: Draft) -> Proof | None:
    return first_of(draft, *(partial(_by_timing, *parts) for parts in _as_seno(draft, map_of(draft))))


def timing_looks_best(draft: Draft) -> bool:
    """Some stability is given, or the parameters are too many to pave."""
    given = any(isinstance(f, Is) and f.name == "attracting" and f.truth for f in draft.facts.formulas)
    return given or not is_bounded(draft, map_of(draft).free)


def seno_map(f: Term, gamma: Term, theta: Term) -> Term:
    return theta * (1 - gamma) * f + (1 - theta) * at(f, (1 - gamma) * HOLE)


def _as_seno(draft: Draft, function: Term) -> Iterator[tuple[Term, Term, Term, Term]]:
    """(f, gamma, theta, end) for each end of the season, if the map is a Seno map whose timing is not an end."""
    statement = draft.search.statement
    with suppress(InputError):
        f = statement.model("f", statement.scope, statement.claim)
        gamma, theta = (statement.scope.values.get(name, var(name)) for name in ("gamma", "theta"))
        if theta not in (NIL, ONE) and seno_map(f, gamma, theta) is function:
            late = seno_map(f, gamma, ONE) in equilibria(draft).values()
            yield f, gamma, theta, ONE if late else NIL


def _by_timing(f: Term, gamma: Term, theta: Term, end: Term, draft: Draft) -> Proof | None:
    if not apply_theorem(draft, "jensen_timing", f, gamma, theta, end):
        return None
    k = draft.choose_last("K")
    draft.mark((Mark.CONCLUSION, Is("attracting", seno_map(f, gamma, theta), (k,))))
    return draft.finish(exhibit(k, draft.fork()))
