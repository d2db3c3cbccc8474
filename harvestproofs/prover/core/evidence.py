"""What the facts show at a glance, without expanding large terms in vain."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...kernel.facts import Facts
from ...kernel.formulas import All, And, Formula, Is, Or, Sign, Some, negate
from ...kernel.intervals import Range
from ...kernel.terms import ANY, KINKS, NONZERO, Term
from ...numerics.floats import Array, subterms
from ...numerics.sampling import GLANCE, margin, relative, sample
from ...records.encoding import Proof
from .draft import DONE, Draft

ITERATE_DEPTH, ITERATE_DEGREE = 4, 1000  # derivatives of a plain map stay below one or the other
PLAINLY_SMALL = 16  # subterms; up to here, expanding a term costs less than sampling it first


def nestings(term: Term) -> int:
    """How many exponentials of exponentials it has, as an iterate does."""
    return sum(t.op == "exp" and any(s.op == "exp" and s.free for s in subterms(t.args[0])) for t in subterms(term))


def is_nested(term: Term) -> bool:
    """Expanding such a term is costly, and rarely of use."""
    return nestings(term) > 0 or is_a_long_iterate(term)


def is_a_long_iterate(term: Term) -> bool:
    """Powers of sums of powers, so deep that the degree is out of all proportion to the length."""
    if "long iterate" not in term.cache:
        degree: dict[Term, int] = {}
        depth: dict[Term, int] = {}
        for t in subterms(term):
            parts, is_power = [degree[a] for a in t.args], t.op == "pow" and t.args[0].op != "var" and bool(t.free)
            own = sum(parts) if t.op == "mul" else abs(t.data) * parts[0] if t.op == "pow" else max(parts, default=0)
            degree[t] = own if t.op in ("add", "mul", "pow") else int(bool(t.free))
            depth[t] = max((depth[a] for a in t.args), default=0) + is_power
        term.cache["long iterate"] = depth[term] >= ITERATE_DEPTH and degree[term] > ITERATE_DEGREE
    return bool(term.cache["long iterate"])


def has_sign(facts: Facts, term: Term, mask: int) -> bool:
    """`Facts.has_sign`, without expanding a large term when that is unlikely to help."""
    if not facts.table.get(term, ANY) & ~mask or not facts.plain_signs(term) & ~mask:
        return True
    if term in facts.table and not facts.table[term] & mask:
        return False
    parts = subterms(term)
    if len(parts) > PLAINLY_SMALL and not any(t.op in KINKS for t in parts):
        if is_nested(term):
            return False
        if mask != NONZERO and (margin(_at_a_glance(term, facts.box), mask) < 0).any():
            return False
    return facts.has_sign(term, mask)


def _at_a_glance(term: Term, box: Mapping[str, Range]) -> Array:
    ranges, last = [box.get(name) for name in term.free], term.cache.get("glance")
    if last is None or last[0] != ranges:
        last = term.cache["glance"] = ranges, relative([term], sample(term.free, box, GLANCE))[0]
    return last[1]


def is_evident(facts: Facts, formula: Formula) -> bool:
    """If so, `Facts.evident` agrees."""
    match formula:
        case Sign(term, mask):
            return has_sign(facts, term, mask) and facts.is_defined(term)
        case And(parts):
            return all(is_evident(facts, part) for part in parts)
        case Or(parts):
            return formula in facts.held or any(is_evident(facts, part) for part in parts)
    return formula in facts.held


def is_false(facts: Facts, formula: Formula) -> bool:
    """Evidently."""
    match formula:
        case Sign(term, mask):
            return has_sign(facts, term, ANY & ~mask)
        case And(parts):
            return any(is_false(facts, part) for part in parts)
        case Or(parts):
            return all(is_false(facts, part) for part in parts)
    return isinstance(formula, Is) and negate(formula) in facts.held


def evident(draft: Draft) -> Proof | None:
    return draft.finish([DONE]) if draft.facts.absurd or is_evident(draft.facts, draft.claim) else None


def dismiss(draft: Draft, formula: Formula, earlier: Facts) -> Proof | None:
    """Close a branch that has assumed `formula`, which was evidently false on the `earlier` facts."""
    if draft.facts.absurd:
        return draft.finish([DONE])
    match formula:
        case Sign(term, _):
            if not draft.facts.signs(term):
                draft.do("bound", term=term, mask=0)
                return draft.finish([DONE])
        case And(parts):
            return dismiss(draft, next(p for p in parts if is_false(earlier, p)), earlier)
        case Or(parts):
            remaining = iter(parts)
            return draft.solve_all(lambda d: dismiss(d, next(remaining), earlier), "either", index=draft.index(formula))
    return None


def is_ground(formula: Formula) -> bool:
    return isinstance(formula, Sign) or (isinstance(formula, And | Or) and all(map(is_ground, formula.parts)))


def signs_in(formula: Formula) -> Iterator[Sign]:
    if isinstance(formula, Sign):
        yield formula
    elif isinstance(formula, And | Or):
        for part in formula.parts:
            yield from signs_in(part)


def terms_in(formula: Formula) -> Iterator[Term]:
    match formula:
        case Sign(term, _):
            yield term
        case And(parts) | Or(parts):
            yield from (term for part in parts for term in terms_in(part))
        case All(_, body) | Some(_, body):
            yield from terms_in(body)


def has_symbols(formula: Formula) -> bool:
    return any(term.symbols for term in terms_in(formula))
