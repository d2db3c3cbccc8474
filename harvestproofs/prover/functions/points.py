"""The values of existential claims about arbitrary functions: the points in play, and roots between them."""

from __future__ import annotations

from functools import partial

from ...kernel.calculus import per_capita
from ...kernel.formulas import Sign, Some, conjuncts, sign, substitute
from ...kernel.terms import ANY, HOLE, NEG, NIL, NONNEG, NONPOS, POS, Term, at, replace, var, walk
from ...numerics.floats import subterms
from ...records.encoding import Proof
from ..core.draft import Draft, Mark, first_of
from ..core.evidence import is_ground, terms_in
from ..core.proving import prove
from ..core.tactic import is_abstract, tactic
from ..existence.exhibiting import exhibit
from ..existence.witnesses import equation_of, existential, is_plain_existence
from .calls import calls_in, distinct, head, order_of, quickly, solved
from .matching import instantiate

MOST_POINTS = 8  # each costs a lemma or two


def _is_abstract_existence(draft: Draft) -> bool:
    return is_abstract(draft) and is_plain_existence(draft)


def _points(draft: Draft, claim: Some) -> list[Term]:
    """Where some argument in the claim meets one of which something is known; and the ends of the claim's range."""
    patterns = [t for t in walk(terms_in(claim.body)) if t.op == "fn" and claim.name in t.free]
    known = [t for t in calls_in(draft.visible()) if t.op == "fn"]
    met = (solved(draft.facts, p.args[0], claim.name, t.args[0]) for t in known for p in patterns if head(p) == head(t))
    limits = [
        p.term
        for p in conjuncts(claim.body)
        if isinstance(p, Sign) and not p.term.symbols and claim.name in p.term.free
    ]
    ends = (solved(draft.facts, limit, claim.name, NIL) for limit in limits)
    named = (var(name) for name in sorted(draft.facts.names) if (Mark.POINT, name) in draft.used)
    points = distinct(draft.facts, filter(None, [*ends, *met, *named]))
    return [point for point in points if draft.facts.is_defined(point)][:MOST_POINTS]


@tactic(_is_abstract_existence)
def point_in_play(draft: Draft) -> Proof | None:
    claim = existential(draft)

    def at_point(point: Term, branch: Draft) -> Proof | None:
        body = substitute(claim.body, claim.name, point)
        instantiate(branch, calls_in(terms_in(body)))
        if not all(quickly(branch, part, ["monotone_values"]) for part in conjuncts(body) if is_ground(part)):
            return None
        return exhibit(point, branch)

    return first_of(draft, *(partial(at_point, point) for point in _points(draft, claim)))


@tactic(lambda draft: _is_abstract_existence(draft) and equation_of(existential(draft)) is not None)
def root_between_points(draft: Draft) -> Proof | None:
    """By the intermediate value theorem. F(x) - x is divided by x first, so that 0 can be one of the points."""
    claim = existential(draft)
    function = replace(equation_of(claim) or NIL, {var(claim.name): HOLE})
    function = rate if HOLE**-1 not in subterms(rate := per_capita(function)) else function
    sides: dict[int, list[Term]] = {NONNEG: [], NONPOS: []}
    for point in _points(draft, claim):
        instantiate(draft, calls_in([at(function, point)]))
        for mask, strict in ((NONNEG, POS), (NONPOS, NEG)):
            if any(quickly(draft, sign(at(function, point), m), ["monotone_values"]) for m in (strict, mask)):
                sides[mask].append(point)
                break

    def between_them(high: Term, low: Term, branch: Draft) -> Proof | None:
        order = order_of(branch, high, low)
        arguments = (-function, high, low) if order & POS else (function, low, high)
        if order == ANY or not branch.theorem(prove, "intermediate_value", *arguments):
            return None
        return exhibit(branch.choose_last(claim.name), branch)

    return first_of(draft, *(partial(between_them, high, low) for high in sides[NONNEG] for low in sides[NONPOS]))
