"""Take common factors out of sums, without expanding: each variable then occurs less, and enclosures narrow."""

from __future__ import annotations

from functools import reduce
from itertools import product

from flint import fmpq

from ...kernel.facts import linear
from ...kernel.terms import NIL, ONE, Term, add, build, num
from ...numerics.floats import subterms

Powers = dict[Term, int]
Monomial = tuple[fmpq, Powers]
HIGHEST_POWER = 16  # a higher one stays whole, since its coefficient would be a huge number
MOST_OPENED = 4  # summands; multiplying out a longer sum makes many more terms


def occurrences(term: Term) -> int:
    """Of variables, in the term written out as a tree."""
    if "occurrences" not in term.cache:
        for t in subterms(term):
            t.cache["occurrences"] = int(t.op == "var") + sum(a.cache["occurrences"] for a in t.args)
    count: int = term.cache["occurrences"]
    return count


def _times(a: Monomial, b: Monomial) -> Monomial:
    powers = {t: n for t in {**a[1], **b[1]} if (n := a[1].get(t, 0) + b[1].get(t, 0))}
    return a[0] * b[0], powers


def _monomial(t: Term) -> Monomial:
    if t.op == "num":
        return t.data, {}
    if t.op == "mul":
        return _times(_monomial(t.args[0]), _monomial(t.args[1]))
    if t.op == "pow" and (base := _monomial(t.args[0]))[0] and abs(t.data) <= HIGHEST_POWER:
        return base[0] ** t.data, {factor: n * t.data for factor, n in base[1].items()}
    return fmpq(1), {t: 1}


def _summands(t: Term) -> list[Monomial]:
    return [*_summands(t.args[0]), *_summands(t.args[1])] if t.op == "add" else [_monomial(t)]


def _term(monomial: Monomial) -> Term:
    return reduce(lambda result, pair: result * pair[0] ** pair[1], monomial[1].items(), ONE) * num(monomial[0])


def _collected(monomials: list[Monomial]) -> Term:
    """The sum, with like terms together and what they all share taken out."""
    sums: dict[frozenset[tuple[Term, int]], Monomial] = {}
    for scale, powers in monomials:
        key = frozenset(powers.items())
        sums[key] = (scale + sums[key][0], sums[key][1]) if key in sums else (scale, powers)
    parts = [m for m in sums.values() if m[0]]
    if not parts:
        return NIL
    shared = {t: n for t in parts[0][1] if all(t in p for _, p in parts) and (n := min(p[t] for _, p in parts))}
    inverse = fmpq(1), {t: -n for t, n in shared.items()}
    return _term((fmpq(1), shared)) * reduce(add, (_term(_times(m, inverse)) for m in parts))


def _opened(monomial: Monomial) -> list[Monomial]:
    """With its sums multiplied out, so that their terms can meet their like. Sums like 1 - gamma are kept."""
    sums = [t for t, n in monomial[1].items() if t.op == "add" and n == 1 and not linear(t)][:2]
    rest = monomial[0], {t: n for t, n in monomial[1].items() if t not in sums}
    return [reduce(_times, choice, rest) for choice in product(*map(_summands, sums))]


def _tidy_sum(t: Term) -> Term:
    best = min(t, _collected(_summands(t)), key=occurrences)
    scale, powers = _monomial(best)
    inner = [factor for factor, n in powers.items() if factor.op == "add" and n == 1 and not linear(factor)]
    if inner and len(summands := _summands(inner[-1])) <= MOST_OPENED:
        flat = _collected([part for monomial in summands for part in _opened(monomial)])
        if occurrences(flat) < occurrences(inner[-1]):
            return _term((scale, {factor: n for factor, n in powers.items() if factor is not inner[-1]})) * flat
    return best


def tidy(term: Term) -> Term:
    """Equal to the term wherever that is defined."""
    for t in subterms(term):
        if "tidy" not in t.cache:
            same = build(t.op, *(a.cache["tidy"] for a in t.args), data=t.data) if t.args and t.op != "if" else t
            t.cache["tidy"] = _tidy_sum(same) if same.op == "add" and same.free and not linear(same) else same
    result: Term = term.cache["tidy"]
    return result
