"""Universal facts, used at the points in play."""

from __future__ import annotations

from ...kernel.formulas import All, Formula, Or, Sign, defined, free_names, substitute
from ...kernel.terms import Term, flip, var
from ...numerics.plausibility import disjuncts, is_bound
from ...records.encoding import Proof
from ..core.absorbing import absorb, fix
from ..core.draft import Draft, Mark
from ..core.evidence import evident, has_symbols, is_ground, signs_in
from ..core.proving import EXHAUSTED, contradiction, prove
from ..core.samples import equilibria
from ..core.tactic import tactic

MOST_FACTS = 200  # an instance can give rise to others without end


def _has_universal_facts(draft: Draft) -> bool:
    return any(isinstance(fact, All) for fact in draft.facts.formulas)


@tactic(_has_universal_facts)
def matching_instances(draft: Draft) -> Proof | None:
    """The instances that speak of a term about which something is known."""
    return _instantiate(draft, eager=False)


@tactic(_has_universal_facts)
def further_instances(draft: Draft) -> Proof | None:
    """The instances at names like the quantifier's own, at equilibria and at hinted values; then all begins again."""
    known = len(draft.facts.table), len(draft.facts.formulas)
    if (proof := _instantiate(draft, eager=True)) is not None:
        return proof
    if known == (len(draft.facts.table), len(draft.facts.formulas)):
        return None
    proof = draft.finish(contradiction(draft.fork(), draft.focus))
    draft.mark(EXHAUSTED)
    return proof


def _renamed_facts(draft: Draft) -> list[int]:
    claim, facts = draft.claim, enumerate(draft.facts.formulas)
    if not isinstance(claim, All):
        return []
    universal = ((i, f) for i, f in facts if isinstance(f, All) and free_names(f) == free_names(claim))
    return [i for i, f in universal if isinstance(f.body, Or) and isinstance(claim.body, Or) and _says(f, claim)]


def _says(fact: All, claim: All) -> bool:
    """The same parts, however their two sides are ordered."""
    own = (
        [substitute(part, fact.name, var(claim.name)) for part in disjuncts(fact.body)] if is_ground(fact.body) else []
    )
    return bool(own) and all(set(_spellings(part)) & set(disjuncts(claim.body)) for part in own)


def _spellings(part: Formula) -> list[Formula]:
    if isinstance(part, Sign) and part.term.op == "add":
        return [part, Sign(-part.term.args[1] - part.term.args[0], flip(part.mask))]
    return [part]


@tactic(lambda draft: bool(_renamed_facts(draft)))
def known_already(draft: Draft) -> Proof | None:
    """A universal fact is the claim, but for its bound name."""
    index, known = _renamed_facts(draft)[0], len(draft.facts.formulas)
    draft.do("instance", index=index, term=fix(draft, "x"))

    def case(branch: Draft) -> Proof | None:
        for part in (p for p in disjuncts(branch.claim) if isinstance(p, Sign)):
            if isinstance(other := _spellings(part)[-1], Sign) and other != part and other.term in branch.facts.table:
                branch.derive(part.term, -other.term)
        return evident(branch)

    return evident(draft) or draft.solve_all(case, "either", index=known)


def _instantiate(draft: Draft, eager: bool) -> Proof | None:
    """Use universal facts at the points in play: always if that yields a term we know about, else only if `eager`."""
    points = [var(name) for name in sorted(draft.facts.names) if (Mark.POINT, name) in draft.used or eager]
    index = 0
    while index < len(draft.facts.formulas) and len(draft.facts.formulas) < MOST_FACTS:
        fact = draft.facts.formulas[index]
        is_matched = draft.view.abstract and isinstance(fact, All) and has_symbols(fact)  # by its functions' arguments
        if isinstance(fact, All) and (Mark.PASSIVE, index) not in draft.used:
            stated = (Mark.DERIVED, index) not in draft.used and index >= draft.view.formulas_from
            hinted = draft.search.hints.for_name(fact.name, draft.facts.names) if draft.search.hints and stated else []
            for point in hinted if is_matched else [*hinted, *points]:
                if ("instance", index, point) in draft.used or point.free <= free_names(fact) and point not in hinted:
                    continue
                akin = point.op == "var" and (
                    point.data.split("_")[0] == fact.name.partition("#")[0] or point.data in equilibria(draft)
                )
                if (eager and stated and (akin or point in hinted)) or _triggers(draft, fact, point):
                    draft.mark(("instance", index, point))
                    if draft.facts.is_defined(point) or draft.have(defined(point), prove):
                        draft.do("instance", index=index, term=point)
        index += 1
    return absorb(draft)


def _triggers(draft: Draft, fact: All, point: Term) -> bool:
    known = draft.facts.table
    atoms = signs_in(substitute(fact.body, fact.name, point))
    return any(
        len(s.term.args)
        and not is_bound(s)
        and point.free <= s.term.free
        and not _simple(s.term)
        and (s.term in known or -s.term in known)
        for s in atoms
    )


def _simple(term: Term) -> bool:
    """A comparison of two names, which says nothing about the function in a lemma."""
    return all(not a.args or (a.op == "mul" and not a.args[1].args) for a in term.args)
