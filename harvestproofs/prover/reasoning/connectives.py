"""Tactics that take a claim apart by its connectives."""

from __future__ import annotations

from functools import partial

from ...kernel.formulas import All, And, Formula, Is, Some, free_names
from ...kernel.terms import ZERO
from ...numerics.floats import subterms
from ...numerics.plausibility import disjuncts, guess
from ...numerics.sampling import size
from ...records.encoding import Proof
from ..core.absorbing import absorb, fix, pending_cases
from ..core.budget import BRIEF_ALLOWANCE
from ..core.draft import Draft, Mark, first_of
from ..core.evidence import evident, is_ground
from ..core.proving import contradiction, prove
from ..core.samples import plausible, samples, seems_true
from ..core.tactic import claim_is, is_concrete, tactic
from .denial import has_alternatives, spread_bounds

SMALL_FACT = 30  # subterms; an earlier part of a conjunction that is larger mostly distracts from the later ones


@tactic(claim_is(And))
def each_part(draft: Draft) -> Proof | None:
    return draft.solve_all(partial(_on_its_own, draft.fork()), "each")


def _on_its_own(whole: Draft, part: Draft) -> Proof | None:
    """One part of a conjunction. The parts before it are facts, but mostly a distraction."""
    if (proof := evident(part)) is not None:
        return proof
    known, table = set(whole.visible()), whole.facts.table
    earlier = range(len(whole.facts.formulas), len(part.facts.formulas))
    small = [
        t
        for t in part.visible()
        if t in known or (t not in table and len(subterms(t)) <= SMALL_FACT and part.facts.table[t] != ZERO)
    ]
    alone = part.fork()
    alone.used |= {key for i in earlier for key in (i, (Mark.PASSIVE, i), (Mark.DERIVED, i))}
    alone.view = part.view._replace(terms=tuple(small), earlier=part.facts.table)
    distracted = part.search.effort > 1 and (earlier or len(small) < len(part.visible()))
    return part.finish(prove(alone) or (prove(part.fork()) if distracted else None))


@tactic(claim_is(All))
def arbitrary_point(draft: Draft) -> Proof | None:
    assert isinstance(draft.claim, All)
    fix(draft, draft.claim.name)
    return draft.finish(prove(draft.fork()))


def _choices(draft: Draft) -> list[int]:
    """The parts worth proving, the last first. The others are mostly premises, which are better assumed."""
    parts = disjuncts(draft.claim)
    choices = [i for i in reversed(range(len(parts))) if not is_ground(parts[i])] or [len(parts) - 1]
    if draft.view.abstract and is_ground(parts[-1]):
        return [len(parts) - 1, *(i for i in choices if i < len(parts) - 1)]
    return [i for i in choices if not (isinstance(p := parts[i], Is) and p.name == "largest")] or choices


@tactic(has_alternatives)
def one_alternative(draft: Draft) -> Proof | None:
    """Proves one part of a disjunction, assuming that the others fail."""

    def unless_the_others(index: int, branch: Draft) -> Proof | None:
        branch.do("unless", index=index)
        if (proof := absorb(branch) or spread_bounds(branch)) is not None:
            return proof
        return branch.finish(prove(branch.fork())) if len(choices) == 1 or seems_true(branch) else None

    choices = _choices(draft)
    return first_of(draft, *(partial(unless_the_others, index) for index in choices))


@tactic(lambda draft: has_alternatives(draft) and len(_choices(draft)) > 1)
def alternative_alone(draft: Draft) -> Proof | None:
    """Without the denials of the other parts, which may bring in a second name for the same equilibrium."""

    def alone(part: Formula, branch: Draft) -> Proof | None:
        return evident(branch) if plausible(branch, part) and branch.have(part, prove) else None

    return first_of(draft, *(partial(alone, disjuncts(draft.claim)[index]) for index in _choices(draft)))


def _stated_cases(draft: Draft) -> list[int]:
    return [index for index in pending_cases(draft) if (Mark.DERIVED, index) not in draft.used]


@tactic(lambda draft: isinstance(draft.claim, Some | Is) and bool(_stated_cases(draft)))
def claim_in_each_case(draft: Draft) -> Proof | None:
    index = _stated_cases(draft)[-1]
    draft.mark(index)
    return draft.solve_all(prove, "either", index=index)


def _unseen_cases(draft: Draft) -> list[int]:
    facts = draft.facts.formulas
    return [i for i in _stated_cases(draft) if is_ground(facts[i]) and ("sampled cases", i) not in draft.used]


@tactic(lambda draft: is_concrete(draft) and isinstance(draft.claim, Some | Is) and bool(_unseen_cases(draft)))
def only_possible_case(draft: Draft) -> bool:
    """A condition with a power has a case for a negative base, which other conditions often rule out."""
    index = _unseen_cases(draft)[0]
    draft.mark(("sampled cases", index))
    parts, points = disjuncts(draft.facts.formulas[index]), samples(draft, free_names(draft.facts.formulas[index]))
    seen = [i for i, part in enumerate(parts) if size(points) and (guess(part, points) > 0).any()]
    if len(seen) != 1:
        return False
    fork = draft.fork()
    fork.mark(index)
    fork.budget = draft.budget.at_most(BRIEF_ALLOWANCE)
    if not fork.through(lambda case: first_of(case, contradiction), "either", keep=seen[0], index=index):
        return False
    draft.adopt(fork)
    return True
