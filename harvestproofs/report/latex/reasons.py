"""Why a term has its sign: its factors, and what settles each of them."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from ...kernel.algebra import Ring
from ...kernel.errors import InputError, Rejected
from ...kernel.facts import Facts, linear, product_signs
from ...kernel.formulas import Sign
from ...kernel.intervals import Range, signs
from ...kernel.terms import ANY, NEG, NIL, NONNEG, NONZERO, POS, ZERO, Term, walk
from .notation import Notation
from .polynomials import size, tidy
from .proof_notation import is_polynomial, is_small, main_variable

_LONGEST_RATIO = 30  # letters and numbers
_MOST_FACTS = 12


class Reason(NamedTuple):
    form: Term  # equal to the term, and factored
    facts: tuple[Sign, ...] = ()  # known signs that settle some factors
    polynomials: tuple[Sign, ...] = ()  # factors that the signs of their coefficients settle
    enclosed: tuple[Term, ...] = ()  # factors that the ranges of their variables settle
    forced: tuple[tuple[Sign, Sign], ...] = ()  # a fact, and the sign that it leaves a variable


class Definite(NamedTuple):
    fact: Sign
    unknown: Term
    discriminant: Term


def is_pinned(term: Term, facts: Facts) -> bool:
    """Whether it is as good as a constant, so that its value is the reason for its sign."""
    ranges = [facts.box.get(name, Range()) for name in term.free]
    return all(r.lo is not None and r.hi is not None and 10**4 * (r.hi - r.lo) < 1 for r in ranges)


class _LinearSigns(NamedTuple):
    facts: Facts

    def __call__(self, term: Term) -> int:
        return self.facts.plain_signs(term) if linear(term) else ANY


def _tidy(term: Term, facts: Facts) -> Term:
    """Signs are used only where they open a part up, so that a polynomial looks the same in every case."""
    is_open = all(t.op in ("num", "var", "add", "mul", "pow", "exp") for t in walk([term]))
    return tidy(term, _LinearSigns(facts) if is_open else facts.signs, main_variable(term))


def factored(term: Term, facts: Facts) -> Term | None:
    try:
        return _tidy(term, facts) if is_small(term) else None
    except (InputError, Rejected):
        return None


def ratio(term: Term, other: Term, facts: Facts) -> Term | None:
    """term/other, if it is short and `other` has cancelled, leaving factors of known sign."""
    if other.op == "num" or not other.free <= term.free or not (is_small(term) and is_small(other)):
        return None
    try:
        found = _tidy(term / other, facts)
    except (InputError, Rejected):
        return None
    if found is NIL or size(found) > _LONGEST_RATIO or _has_sum_below(found, other, facts):
        return None
    return found if facts.signs(found) & NONZERO != NONZERO else None


def _has_sum_below(found: Term, other: Term, facts: Facts) -> bool:
    """Whether a factor of `other` is still in the denominator."""
    below = [base for base, power in factors(found) if power < 0 and base.op == "add"]
    above = [base for base, power in factors(factored(other, facts) or other) if power > 0]
    return any(NIL in (factored(a - b, facts), factored(a + b, facts)) for a in above for b in below)


def factors(term: Term) -> list[tuple[Term, int]]:
    found: list[tuple[Term, int]] = []
    for part in Notation().operands(term, "mul"):
        found += [(b, n * part.data) for b, n in factors(part.args[0])] if part.op == "pow" else [(part, 1)]
    return found


def reason(claim: Sign, facts: Facts) -> Reason | None:
    """None unless the signs of the factors give the claim."""
    if is_pinned(claim.term, facts) and not signs(facts.enclosure(claim.term)) & ~claim.mask:
        return Reason(claim.term)
    if (form := factored(claim.term, facts)) is None:
        return None
    if form is NIL:
        return Reason(form) if claim.mask & ZERO else None
    if found := _by_factors(form, claim.mask, facts):
        return found
    known = _multiple_of_fact(claim.term, facts)
    return Reason(form, (known[0],)) if known and not known[1] & ~claim.mask else None


def _by_factors(form: Term, wanted: int, facts: Facts) -> Reason | None:
    ranges, total, cited, polynomials = Facts().within(facts.box), POS, [], []
    enclosed, forced = [], []
    for base, power in factors(form):
        mask = ranges.plain_signs(base)
        if base.op == "var" and mask == ANY and power % 2 and (found := _forced(base, facts)):
            mask = found[1].mask
            forced.append(found)
        if mask & NONZERO != NONZERO and power % 2 and not linear(base) and not has_terms_of_one_sign(base, facts):
            enclosed.append(base)
        if mask not in (POS, NEG) and base.args and not linear(base) and (power % 2 or not wanted & ZERO):
            if (known := _multiple_of_fact(base, facts)) and mask & ~known[1]:
                mask &= known[1]
                cited.append(known[0])
            elif mask & ~facts.plain_signs(base):
                mask = facts.plain_signs(base)
                cited += [Sign(t, facts.table[t]) for t in _parts_in(base, facts) if ranges.signs(t) & ~facts.table[t]]
            elif mask & ~facts.signs(base) and (mask & NONZERO == NONZERO or not wanted & ZERO):
                mask = facts.signs(base)
                polynomials.append(Sign(base, mask))
        mask = mask if power % 2 else product_signs(mask, mask) & NONNEG
        total = product_signs(total, mask & ~ZERO if power < 0 else mask)
    return (
        Reason(form, tuple(dict.fromkeys(cited)), tuple(polynomials), tuple(enclosed), tuple(forced))
        if total and not total & ~wanted
        else None
    )


def _forced(letter: Term, facts: Facts) -> tuple[Sign, Sign] | None:
    """A fact that plainly fails unless the variable has one sign."""
    halves = {POS: Range(None, fmpq(0), True, False), NEG: Range(fmpq(0), None, False, True)}
    for mask, others in halves.items():
        ranges = Facts().within(facts.box | {letter.data: others})
        for term, known in facts.table.items():
            if letter.data in term.free and is_polynomial(term) and not ranges.plain_signs(term) & known:
                return Sign(term, known), Sign(letter, mask)
    return None


def definite(term: Term, facts: Facts) -> Definite | None:
    """If the term is a quadratic whose discriminant is negative in the present ranges."""
    if not is_polynomial(term) or size(term) > _LONGEST_RATIO:
        return None
    ranges = Facts().within(facts.box)
    ring = Ring([term], ranges.signs)
    top = ring.fractions[0][0]
    for index in [i for i, degree in enumerate(top.degrees()) if degree == 2]:
        value, lead = ring.term(top.discriminant(index)), ring.term(top.derivative(index).derivative(index))
        if ranges.signs(value) == NEG and ranges.signs(lead) in (POS, NEG):
            return Definite(Sign(term, ranges.signs(lead)), ring.generators[index], _tidy(value, ranges))
    return None


def has_terms_of_one_sign(term: Term, facts: Facts) -> bool:
    masks = [Facts().within(facts.box).plain_signs(part) for part in Notation().operands(term, "add")]
    return not any(mask & NEG for mask in masks) or not any(mask & POS for mask in masks)


def _parts_in(term: Term, facts: Facts) -> list[Term]:
    if term in facts.table and term.args and not linear(term):
        return [term]
    return [part for argument in term.args for part in _parts_in(argument, facts)]


def _multiple_of_fact(term: Term, facts: Facts) -> tuple[Sign, int] | None:
    """A fact of which the term is a multiple, and the signs that this leaves it."""
    known = [t for t, mask in facts.table.items() if mask != ANY and t.args and not linear(t) and t.free & term.free]
    for other in known[:_MOST_FACTS] + known[_MOST_FACTS:][-_MOST_FACTS:]:
        if scale := ratio(term, other, facts):
            if (mask := product_signs(facts.signs(scale), facts.table[other])) not in (ANY, NONZERO):
                return Sign(other, facts.table[other]), mask
    return None
