"""A function just to the right of 0."""

from __future__ import annotations

from .calculus import derivative
from .formulas import Formula, conj, disj, less, negate, sign, smooth, substitute
from .provisos import Ranges
from .terms import ANY, LAMBERT, NEG, NIL, NONZERO, POS, ZERO, Term, at, past_branch_point, walk


def at_zero(formula: Formula) -> Formula:
    return substitute(formula, "#", NIL)


def pieces_continue(function: Term) -> Formula:
    """Each piece that is taken at 0 is also taken just above 0. Then a value at 0 is a limit, within the domain."""
    parts = []
    for t in walk([function]):
        if t.op == "if" and "#" in (test := t.args[0]).free:
            like_zero = t.data if t.data & ZERO else ANY & ~t.data
            crossing = conj(smooth(test, "#"), sign(derivative(test), like_zero & NONZERO))
            parts.append(at_zero(disj(sign(test, NONZERO), crossing)))
    return conj(*parts)


def domain_continues(function: Term, ranges: Ranges) -> Formula:
    """The domain does not end at 0. Only a real power, W, an integral and an arbitrary function have an edge."""
    parts = []
    for t in walk([function]):
        if t.op == "rpow" and "#" in t.args[0].free and not ranges.rule_out(sign(t.args[0], NEG), POS):
            parts.append(at_zero(sign(t.args[0], POS)))
        if t.op in LAMBERT and "#" in t.free:
            parts.append(at_zero(sign(past_branch_point(t), POS)))
        if "#" in t.free and (t.op == "fn" or (t.op == "integral" and not t.data[1].total)):
            parts.append(at_zero(smooth(t, "#")))
    return conj(*(part for part in parts if not ranges.rule_out(negate(part))))


def slope_at_zero(t: Term) -> tuple[Term, Formula]:
    """For a term without kinks: the limit of t/x from the right, provided that it is defined and the formula holds."""
    if t.op == "mul" and any(map(_vanishes, t.args)):
        small, other = t.args if _vanishes(t.args[0]) else t.args[::-1]
        slope, valid = slope_at_zero(small)
        return slope * at(other, 0), valid
    if t.op == "add" and _vanishes(t):
        (first, valid), (second, also) = map(slope_at_zero, t.args)
        return first + second, conj(valid, also)
    if t.op == "rpow" and _vanishes(t):
        slope, valid = slope_at_zero(t.args[0])
        return NIL * slope, conj(valid, less(1, at(t.args[1], 0)))
    return at(derivative(t), 0), at_zero(conj(sign(t, ZERO), smooth(t, "#")))


def _vanishes(t: Term) -> bool:
    """This only chooses among the rules of `slope_at_zero`, each of which is sound for any term."""
    if at(t, 0) is NIL or t.op not in ("add", "mul", "rpow"):
        return at(t, 0) is NIL
    return (all if t.op == "add" else any)(map(_vanishes, t.args[:1] if t.op == "rpow" else t.args))


def just_above_zero(t: Term, mask: int) -> Formula:
    """Enough for a term without kinks to have a sign in the mask, and not 0, at all small x where it is defined."""
    slope, valid = slope_at_zero(t)
    return disj(sign(at(t, 0), mask & NONZERO), conj(valid, sign(slope, mask & NONZERO)))
