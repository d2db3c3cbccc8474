"""Where functions are applied in a goal, and what is cheaply known about their arguments."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from math import inf

from ...kernel.algebra import Ring
from ...kernel.calculus import derivative
from ...kernel.errors import Rejected, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import All, And, Formula, free_names, sign
from ...kernel.terms import ANY, NEG, NIL, NONNEG, NONPOS, POS, ZERO, Term, flip, replace, var, walk
from ...numerics.plausibility import guess
from ...numerics.sampling import size
from ...records.encoding import Proof
from ..arithmetic.sign_problem import STRICT
from ..core.draft import Draft, Mark
from ..core.evidence import evident, has_symbols, is_evident, is_false, terms_in
from ..core.proving import prove
from ..core.samples import CLEAR_FAILURE, samples

QUICK_BUDGET = 8  # for the order of two arguments, or the range of one: such a lemma is easy or false
# These add facts or take cases. A quick lemma does without them.
SLOW_TACTICS = (
    "monotone_values", "tangents", "monotone_expression", "mean_values", "order_of_arguments",
    "contradiction_in_each_case", "further_instances", "disproof_of_a_fact", "cited_lemmas", "cases_of_a_lemma",
    "hinted_lemma",
)  # fmt: skip
MATCHING = ("instances_at_arguments", "instances_for_a_contradiction")  # these call for quick lemmas themselves
ELEMENTARY = ("exp", "log", "sin", "cos", "tanh", "abs", "rpow")


def head(t: Term) -> str | None:
    """The function that a term applies, whichever derivative or set of it is meant."""
    return t.data[0] if t.op in ("fn", "in") else f"#{t.op}" if t.op in ELEMENTARY else None


def is_closed(term: Term) -> bool:
    return not any("#" in name for name in term.free)


def calls_in(terms: Iterable[Term]) -> list[Term]:
    """Innermost first, and without those that have a bound name."""
    return [t for t in walk(terms) if head(t) and is_closed(t)]


def calls_in_play(draft: Draft) -> list[Term]:
    claimed = [] if isinstance(draft.claim, And | All) else list(terms_in(draft.claim))
    return calls_in([*claimed, *draft.focus, *draft.visible()])


def same(facts: Facts, a: Term, b: Term) -> bool:
    return a is b or (a.free == b.free and facts.has_sign(a - b, ZERO))


def distinct(facts: Facts, terms: Iterable[Term]) -> list[Term]:
    found: list[Term] = []
    for term in terms:
        found += [] if any(same(facts, term, other) for other in found) else [term]
    return found


def solved(facts: Facts, pattern: Term, name: str, value: Term) -> Term | None:
    """The value of the name at which a pattern that is linear in it takes this value."""
    if pattern is var(name):
        return value
    rate, start = derivative(pattern, name), replace(pattern, {var(name): NIL})
    if not is_closed(rate * start + rate + start) or name in rate.free or facts.plain_signs(rate) not in STRICT:
        return None
    ring = Ring([(value - start) / rate], facts.signs)
    return ring.quotient(ring.fractions[0])


def quickly(draft: Draft, formula: Formula, allowing: Collection[str] = ()) -> bool:
    """Prove a small lemma on a small budget, and keep it. A failure is remembered for as long as the facts stay."""
    if is_evident(draft.facts, formula):
        return draft.have(formula, evident)
    relevant = [t for t in draft.visible() if has_symbols(formula) or not t.symbols]
    key = ("quickly", formula, tuple(allowing), frozenset((t, draft.facts.table[t]) for t in relevant))
    if key in draft.search.failures or is_false(draft.facts, formula) or _fails_on_samples(draft, formula):
        return False

    def method(lemma: Draft) -> Proof | None:
        if (earlier := draft.search.quick_proofs.get(formula)) and _closes(earlier, lemma):
            return earlier
        lemma.used |= {
            (Mark.SKIP, name) for name in (*SLOW_TACTICS, *(() if allowing else MATCHING)) if name not in allowing
        }
        lemma.view = lemma.view._replace(terms=tuple(relevant), earlier=draft.facts.table)
        lemma.budget = lemma.budget.at_most(QUICK_BUDGET * (1 + 4 * len(allowing)))
        if (proof := prove(lemma)) is not None:
            draft.search.quick_proofs[formula] = proof
        return proof

    with suppress(Rejected, TooLarge):
        if draft.have(formula, method):
            return True
    draft.search.failures[key] = inf
    return False


def _closes(proof: Proof, draft: Draft) -> bool:
    """Sibling cases ask for the same lemmas, and a proof from one mostly serves in the next."""
    pending = [draft]
    with suppress(Rejected, TooLarge):
        for step in proof:
            if not pending:
                return False
            pending += reversed(pending.pop().fork().branch(**step))
        return not pending
    return False


def _fails_on_samples(draft: Draft, formula: Formula) -> bool:
    """A formula without arbitrary functions seldom follows from facts about them."""
    if has_symbols(formula):
        return False
    points = samples(draft, free_names(formula))
    return bool(size(points)) and bool((guess(formula, points) < -CLEAR_FAILURE).any())


def order_of(draft: Draft, a: Term, b: Term) -> int:
    """The signs that b - a can have, as far as a quick lemma shows. They are then plain for a - b too."""
    for mask in (POS, NEG, NONNEG, NONPOS):
        if quickly(draft, sign(a - b, flip(mask))):
            draft.derive(b - a, -(a - b))
            return mask
    return ANY
