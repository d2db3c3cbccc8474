"""The move that finds the tangency at which an inequality in a parameter first fails."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...kernel.errors import Rejected
from ...kernel.formulas import Or, Sign
from ...kernel.intervals import Range
from ...kernel.terms import NEG, NONNEG, NONPOS, POS, Term, num, replace, var
from ...numerics.floats import evaluate, is_polynomial, to_float
from ...numerics.sampling import names_of
from ...records.encoding import Proof
from ..core.draft import Draft, in_turn
from ..core.proving import prove
from ..core.tactic import tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .sign_problem import Problem

LEMMA_SHARE = 2 / 3  # of the move's budget; the double root that is left needs a resultant
TAIL_FROM = 64  # the theorem needs a bounded range, so what lies further out is a case of its own
LINE_SAMPLES = 2000  # to see at which end the surface starts positive; a missed dip costs a failed lemma


@tactic(is_expanded)
def first_contact(impasse: Impasse) -> Moves:
    for row in impasse.system.rows:
        if row.mask == NONNEG and len(row.atom.free) == 2 and is_polynomial(row.atom):
            shared = row.atom.free & names_of(t for t in impasse.problem.terms if t is not row.atom)
            if len(shared) == 1:
                (parameter,), (x,) = shared, row.atom.free - shared
                yield Move(("contact", row.atom), partial(_contact, row.atom, -row.source, x, parameter))


def _contact(atom: Term, surface: Term, x: str, t: str, local: Problem) -> list[Problem]:
    """The surface is at most 0 here. Coming from an end of the parameter's range, it first meets 0 in a double root."""
    away = []
    for side, masks in ((0, [NEG, NONNEG]), (1, [POS, NONPOS])):
        if local.facts.box.get(x, Range())[side] is None:
            tail, local = local.cases(var(x) - (TAIL_FROM if side else -TAIL_FROM), masks)
            away.append(tail)
    (a, b, _, _), (first, last, _, _) = local.facts.box[x], local.facts.box.get(t, Range())
    assert a is not None and b is not None
    line = np.linspace(to_float(a), to_float(b), LINE_SAMPLES)
    starts = [
        end for end in (first, last) if end is not None and (evaluate(surface, {x: line, t: to_float(end)}) > 0).all()
    ]
    if not starts:
        raise Rejected("the surface is positive at neither end")
    parameter, start = var(t), starts[0]
    if start != first:  # run the parameter backwards
        parameter, start, surface = -var(t), -start, replace(surface, {var(t): -var(t)})

    def here(draft: Draft) -> Proof | None:
        draft.do("exhibit", term=var(x))
        return draft.finish(prove(draft.fork()))

    lemma = local.draft.looking_at([atom], LEMMA_SHARE)
    arguments = surface, var(x), var(t), num(a), num(b), num(start), parameter
    if not lemma.theorem(in_turn(prove, prove, prove, here), "first_contact", *arguments):
        raise Rejected("the surface does not start positive")
    local.draft.adopt(lemma)
    known = len(local.facts.table)
    local.draft.choose_last(t)
    local.draft.choose_last(x)
    local.drop(atom)
    for term in list(local.facts.table)[known:]:
        local.add(term)
    places = local.facts.formulas[-1]
    assert isinstance(places, Or)
    cases = local.branches("either", index=len(local.facts.formulas) - 1)
    for case, place in zip(cases, places.parts, strict=True):
        assert isinstance(place, Sign)
        case.add(place.term)
    return [*away, *cases]
