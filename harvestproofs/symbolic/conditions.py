"""Provisos in words: as comparisons, or as bounds on one letter."""

from __future__ import annotations

import sympy
from sympy import Expr

from ..kernel.terms import NEG, POS, RELATIONS, flip
from .algebra import X
from .assumptions import Assumptions, Fact
from .printing import text
from .solving import solve

RELATION = {mask: word for word, mask in RELATIONS.items()}


def condition(fact: Fact) -> str:
    """With the negative terms on the other side, and a lone letter on the left."""
    terms, mask = sympy.Add.make_args(fact.expr), fact.mask
    right = -sympy.Add(*(term for term in terms if term.could_extract_minus_sign()))
    left = sympy.Add(*(term for term in terms if not term.could_extract_minus_sign()))
    if left.is_Number or right == X:
        left, right, mask = right, left, flip(mask)
    return f"{text(left)} {RELATION[mask]} {text(right)}"


def window(name: Expr, inside: Assumptions) -> list[str] | None:
    """The provisos as bounds on one letter, if each is monotone in it and has one zero."""
    model = Assumptions(inside.given, taken=inside.taken)
    sides: dict[bool, list[Expr]] = {True: [], False: []}
    others = []
    for fact in inside.provisos:
        if not fact.expr.has(name):
            others.append(condition(fact))
            continue
        rest = Assumptions(inside.given, tuple(p for p in inside.provisos if p is not fact), inside.taken)
        slope = model.tidy(fact.expr.diff(name))
        direction = model.signs(slope) & rest.signs(slope)
        if direction not in (POS, NEG) or fact.mask not in (POS, NEG):
            return None
        ranges = model if name == X else model.without(name)
        roots, unsolved = solve(fact.expr, name, ranges.defining(fact.expr) or ranges)
        if len(roots) > 1:
            roots = [root for root in roots if ranges.signs(ranges.tidy(slope.subs(name, root.value))) & direction]
        if unsolved or len(roots) != 1 or roots[0].assumptions.provisos:
            return None
        sides[direction == fact.mask].append(roots[0].value)
    lower, upper = _tightest(sides[True], POS, model), _tightest(sides[False], NEG, model)
    if len(lower) == len(upper) == 1:
        return [f"{lower[0]} < {name} < {upper[0]}", *others]
    return [*(f"{name} > {bound}" for bound in lower), *(f"{name} < {bound}" for bound in upper), *others]


def _tightest(bounds: list[Expr], side: int, known: Assumptions) -> list[str]:
    return [text(a) for a in bounds if not any(known.provided(b - a, side) is known for b in bounds)]
