"""What the facts settle without a normal form, which is too costly to try on every part of every `or`."""

from __future__ import annotations

from functools import lru_cache

from flint import fmpq

from ...kernel.facts import Facts
from ...kernel.formulas import And, Formula, Is, Or, Sign, negate
from ...kernel.terms import ONE, Term, num


def holds(facts: Facts, formula: Formula) -> bool:
    """If so, it is evident."""
    match formula:
        case Sign(term, mask):
            return (term.total or term in facts.table) and not facts.plain_signs(term) & ~mask
        case And(parts):
            return all(holds(facts, part) for part in parts)
        case Or(parts):
            return formula in facts.held or any(holds(facts, part) for part in parts)
    return formula in facts.held


def fails(facts: Facts, formula: Formula) -> bool:
    match formula:
        case Sign(term, mask):
            return any(not facts.plain_signs(same) & mask for same in (term, *multiples(facts, term)))
        case And(parts):
            return any(fails(facts, part) for part in parts)
        case Or(parts):
            return all(fails(facts, part) for part in parts)
    return isinstance(formula, Is) and negate(formula) in facts.held


def multiples(facts: Facts, term: Term) -> list[Term]:
    """The term as a multiple of others whose signs are facts: a - b is -1 times b - a."""
    ours, found = _summands(term), []
    for known in facts.table:
        if known is not term and known.free == term.free and (theirs := _summands(known)).keys() == ours.keys():
            ratios = [ours[part] / theirs[part] for part in ours]
            found += [num(ratios[0]) * known] if ratios and all(r == ratios[0] for r in ratios) else []
    return found


@lru_cache(maxsize=4096)
def _summands(term: Term) -> dict[Term, fmpq]:
    weights: dict[Term, fmpq] = {}
    pending = [(term, fmpq(1))]
    while pending:
        part, weight = pending.pop()
        if part.op == "add":
            pending += [(summand, weight) for summand in part.args]
        elif part.op == "mul" and part.args[0].op == "num":
            pending.append((part.args[1], weight * part.args[0].data))
        else:
            part, weight = (ONE, weight * part.data) if part.op == "num" else (part, weight)
            weights[part] = weights.get(part, fmpq(0)) + weight
    return {part: weight for part, weight in weights.items() if weight}
