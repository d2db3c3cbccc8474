"""The general methods, on which each tactic calls for its lemmas."""

from __future__ import annotations

from collections.abc import Sequence

from ...kernel.formulas import FALSE, conj
from ...kernel.rules import state_theorem
from ...kernel.terms import Term
from ...records.encoding import Proof
from .absorbing import absorb
from .draft import Draft, Method, first_of, in_turn
from .evidence import evident
from .samples import plausible
from .tactic import Row, first_row, has_turn, prove_directly

EXHAUSTED = ("exhausted",)  # the mark of a goal on which a tactic has already tried all that would follow it


def prove(draft: Draft) -> Proof | None:
    return evident(draft) or first_of(draft, _by_the_table)


def _by_the_table(draft: Draft) -> Proof | None:
    strategy = draft.search.strategy
    if (proof := absorb(draft)) is not None:
        return proof
    while any(has_turn(row, draft) and _prepares(row, draft) for row in strategy.preparations):
        if (proof := absorb(draft) or evident(draft)) is not None:
            return proof
    return evident(draft) or prove_directly(draft) or first_row(strategy.last_resorts, draft)


def _prepares(row: Row, draft: Draft) -> bool:
    with draft.search.trace.trial(row.tactic.name) as trial:
        found: bool = row.tactic(draft)
        trial.outcome = "worked" if found else "looked"
    return found


def contradiction(draft: Draft, focus: Sequence[Term] = ()) -> Proof | None:
    """Show that the facts cannot all hold, starting from those about the names in `focus`."""
    if (proof := absorb(draft)) is not None:
        return proof
    draft.focus = tuple(focus)
    for row in draft.search.strategy.contradictions:  # each keeps what those before it have added to the facts
        if EXHAUSTED not in draft.used and has_turn(row, draft):
            with draft.search.trace.trial(row.tactic.name, FALSE) as trial:
                if (proof := trial.end(row.tactic(draft))) is not None:
                    return proof
    draft.used -= {EXHAUSTED}
    return None


def apply_theorem(draft: Draft, name: str, *terms: Term, methods: Sequence[Method] = ()) -> bool:
    """Use a named theorem, unless samples show that a hypothesis fails. The first hypotheses may have own methods."""
    hypotheses = state_theorem(draft.facts, name, terms)[0]
    return plausible(draft, conj(*hypotheses)) and draft.theorem(in_turn(*methods, prove), name, *terms)
