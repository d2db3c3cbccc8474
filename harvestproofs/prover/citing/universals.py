"""Quantified claims that follow from cited lemmas by logic alone, however long their terms."""

from __future__ import annotations

from functools import partial

from ...kernel.formulas import TRUE, All, And, Formula, Or, Sign, Some, conjuncts, free_names
from ...kernel.terms import Term, var
from ...numerics.plausibility import disjuncts, is_bound
from ...numerics.sampling import names_of
from ...records.encoding import Proof
from ..core.absorbing import absorb, open_universal
from ..core.draft import Draft, Mark, first_of
from ..core.evidence import evident, is_false, terms_in
from ..core.proving import prove
from ..core.tactic import tactic
from .cited import instances_of, without_citing
from .instances import Instance, cite


def _at_its_point(draft: Draft) -> list[Instance]:
    """The citations whose values mention the claim's bound name."""
    claim = draft.claim
    if not isinstance(claim, All) or not isinstance(claim.body, Or):
        return []
    if any(isinstance(part, Sign) and part.term.op == "fn" for part in claim.body.parts[:-1]):
        return []  # a premise on a function's value needs the cases that denying the claim takes
    cited = (
        i for lemma, given in draft.search.cited for i in instances_of(lemma, tuple(given), draft.search.statement)
    )
    return [i for i in cited if not i.open_names() and draft.fresh(claim.name) in names_of(i.values.values())]


def _bears_on(fact: Formula, claim: Formula) -> bool:
    """Asked first, since the test of evidence expands a term that is not among the facts."""
    return set(terms_in(conjuncts(claim)[-1])) <= set(terms_in(fact))


def _by_the_lemma(instance: Instance, draft: Draft) -> Proof | None:
    conditions, claim = instance.formulas()
    bounds = filter(is_bound, conjuncts(conditions))
    if (
        _bears_on(claim, draft.claim)
        and not any(is_false(draft.facts, p) for p in bounds)
        and cite(draft, instance, without_citing)
    ):
        return absorb(draft) or evident(draft)
    return None


@tactic(lambda draft: bool(_at_its_point(draft)))
def lemma_at_each_point(draft: Draft) -> Proof | None:
    """This serves for another lemma's condition too, and leaves no universal fact to be matched everywhere."""
    assert isinstance(draft.claim, All)
    instances = _at_its_point(draft)
    open_universal(draft, draft.claim.name)
    return absorb(draft) or first_of(draft, *(partial(_by_the_lemma, instance) for instance in instances))


def _supplied(draft: Draft) -> Term | None:
    """The namesake of an existential claim's name, if a fact has said that there is one."""
    name = draft.claim.name.partition("#")[0] if isinstance(draft.claim, Some) else ""
    return var(name) if (Mark.POINT, name) in draft.used else None


def _at_the_same_point(index: int, point: Term, draft: Draft) -> Proof | None:
    draft.do("instance", index=index, term=point)
    fact = draft.facts.formulas[-1]
    if not isinstance(fact, Or) or not _bears_on(fact, draft.claim):
        return None
    return draft.solve_all(evident, "either", index=draft.index(fact))


def _restate(draft: Draft) -> Proof | None:
    claim = draft.claim
    if isinstance(claim, And):
        return evident(draft) or draft.solve_all(_restate, "each")
    if (value := _supplied(draft)) is not None:
        draft.do("exhibit", term=value)
        return draft.finish(_restate(draft.fork()))
    if isinstance(claim, All) and isinstance(claim.body, Or):
        point = open_universal(draft, claim.name)
        facts = [i for i, fact in enumerate(draft.facts.formulas) if isinstance(fact, All)]
        return first_of(draft, *(partial(_at_the_same_point, index, point) for index in reversed(facts)))
    return evident(draft)


@tactic(lambda draft: bool(draft.search.cited) and _supplied(draft) is not None)
def example_of_a_lemma(draft: Draft) -> Proof | None:
    """A cited lemma says that something exists, and the claim says no more of it."""
    return _restate(draft)


def _examples(draft: Draft) -> list[tuple[Instance, Some]]:
    """Each unconditional lemma that gives an example, with each alternative of the claim that asks for one."""
    parts = [part for part in disjuncts(draft.claim) if isinstance(part, Some) and not free_names(part)]
    closed = [lemma for lemma, _ in draft.search.cited if not lemma.names and not lemma.symbols]
    giving = [lemma for lemma in closed if lemma.conditions == TRUE and isinstance(lemma.claim, Some)]
    return [
        (Instance(lemma, {}, {}), part) for lemma in giving for part in parts if ("example", lemma) not in draft.used
    ]


@tactic(lambda draft: bool(_examples(draft)))
def alternative_from_a_lemma(draft: Draft) -> Proof | None:
    """Samples would miss an example that lies on an edge, so they are not asked."""

    def by_example(instance: Instance, part: Some, branch: Draft) -> Proof | None:
        branch.mark(("example", instance.lemma))
        branch.used |= {("cited", n, 0) for n, (lemma, _) in enumerate(branch.search.cited) if lemma is instance.lemma}
        if not cite(branch, instance, without_citing):
            return None
        if part == branch.claim:
            return branch.finish(prove(branch.fork()))
        return absorb(branch) or (evident(branch) if branch.have(part, _restate) else None)

    return first_of(draft, *(partial(by_example, *pair) for pair in _examples(draft)))
