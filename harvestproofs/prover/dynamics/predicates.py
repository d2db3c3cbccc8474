"""What the tactics for the dynamical predicates share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...kernel.analysis import X, Y, every
from ...kernel.formulas import Formula, Is, conj, exists, less, sign
from ...kernel.terms import POS, Term, at
from ...numerics.sampling import Points
from ...records.encoding import Proof
from ..core.absorbing import absorb
from ..core.cells import by_cells
from ..core.draft import Draft, Method
from ..core.evidence import evident
from ..core.proving import apply_theorem, contradiction, prove
from ..core.samples import in_use, plausible, seems_true
from ..core.tactic import Tactic, is_concrete


def about(
    name: str, truth: bool, general: bool = False
) -> Callable[[Callable[..., Proof | None]], Tactic[Draft, Proof | None]]:
    """Makes a tactic for a predicate, or its denial, from a function of the draft, the map and the points.

    A `general` one needs no samples, and so applies to arbitrary functions too.
    """

    def applies(draft: Draft) -> bool:
        claim = draft.claim
        fits = isinstance(claim, Is) and (claim.name, claim.truth) == (name, truth)
        return fits and (general or is_concrete(draft)) and ("proving", claim) not in draft.used and seems_true(draft)

    def as_tactic(method: Callable[..., Proof | None]) -> Tactic[Draft, Proof | None]:
        def run(draft: Draft) -> Proof | None:
            assert isinstance(draft.claim, Is)
            draft.mark(("proving", draft.claim))  # or two predicates could be derived from each other for ever
            return method(draft, draft.claim.map, *draft.claim.points)

        return Tactic(method.__name__, applies, run)

    return as_tactic


def predicate_of(draft: Draft) -> Is:
    assert isinstance(draft.claim, Is)
    return draft.claim


def by_theorem(name: str, *terms: Term, methods: tuple[Method, ...] = ()) -> Method:
    return lambda draft: evident(draft) if apply_theorem(draft, name, *terms, methods=methods) else None


def excluded_by(lemma: Formula | None, name: str, *terms: Term) -> Method:
    """The predicate, if it held, would by the named theorem contradict the lemma, or else be absurd."""

    def method(draft: Draft) -> Proof | None:
        if lemma is not None and not (plausible(draft, lemma) and draft.have(lemma, prove)):
            return None
        if (proof := absorb(draft) or evident(draft)) is not None:
            return proof
        draft.do("deny")
        last = draft.looking_at(in_use(draft))
        return draft.finish(contradiction(last) if last.theorem(prove, name, *terms) else None)

    return method


def follows_from(lemma: Formula, name: str, *terms: Term) -> Method:
    def method(draft: Draft) -> Proof | None:
        proved = plausible(draft, lemma) and draft.have(lemma, prove)
        return evident(draft) if proved and draft.theorem(prove, name, *terms) else None

    return method


def cellwise(attempt: Callable[[Term, Draft, Points], Proof | None], function: Term) -> Method:
    return lambda draft: by_cells(draft, function.free, partial(attempt, function))


def about_k(function: Term, name: str | None = None) -> Formula:
    return exists(Y.data, conj(Is("largest", function, (Y,)), *([Is(name, function, (Y,))] if name else [])))


def shrinks(function: Term) -> Formula:
    return every(sign(X, POS), less(at(function, X), X))
