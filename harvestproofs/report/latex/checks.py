"""A goal taken apart into single claims, each argued directly where a denial adds nothing."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from ...kernel.errors import InputError, Rejected
from ...kernel.facts import Facts, linear, product_signs
from ...kernel.formulas import FALSE, TRUE, And, Formula, Or, Sign, conj, disj, negate
from ...kernel.rules import RULES, Goal, state_theorem
from ...kernel.terms import ANY, NIL, NONZERO, ZERO, Term
from .proof_tree import Step
from .proof_wording import is_about_sets, parts_of, without_domains
from .reasons import Reason, is_pinned, ratio, reason

MONOTONE = ("increasing", "nondecreasing")
_SLIGHT = ("done", "bound", "identity", "deny", "either", "instance", "cases", "have", "each", "unless")


class Scope(NamedTuple):
    """For all these names, where the assumption holds."""

    names: tuple[str, ...] = ()
    assumed: Formula = TRUE


class Direct(NamedTuple):
    """The claim's term is `scale` times that of `fact`, which the paving or the theorem of `step` gives."""

    step: Step
    fact: Sign
    scale: Term


class Check(NamedTuple):
    scope: Scope
    claim: Formula
    facts: Facts
    why: Reason | Direct | Step | None  # a step is a proof to be written out; None, a claim that is already known


def checks(step: Step, scope: Scope | None = None) -> list[Check]:
    scope, (facts, claim) = scope or Scope(), step.goal
    if claim == TRUE or (is_about_sets(claim) and not step.weight):
        return []
    if step.rule == "fix":
        return checks(step.children[0], scope._replace(names=(*scope.names, step.arguments["name"])))
    if is_denial(step) and step.weight:
        return [Check(scope, claim, facts, step)]
    if step.rule == "unless":
        others = [negate(part) for i, part in enumerate(claim.parts) if i != step.arguments["index"]]
        return checks(step.children[0], scope._replace(assumed=conj(scope.assumed, essential(conj(*others), facts))))
    if step.rule == "each":
        return [check for child in step.children for check in checks(child, scope)]
    if all(inner.rule in _SLIGHT for inner in step.below()):
        found = _by_signs(scope, claim, facts)
        if all(check.why or check.facts.evident(check.claim) for check in found) and claim != FALSE:
            return found
    elif step.rule == "deny":
        if _is_identity(step):
            return [Check(scope, claim, facts, Reason(NIL))]
        inner, last, given = narrowed(scope, claim, facts)
        if isinstance(last, Sign) and (why := reason(last, given)) and why.forced and not why.polynomials:
            return [Check(inner, last, given, why)]
        if isinstance(last, Sign) and (direct := _direct(step, last, given)):
            return [Check(inner, last, given, direct)]
    return [Check(scope, claim, facts, step if step.weight else None)]


def essential(assumed: Formula, facts: Facts) -> Formula:
    """Without the parts that the facts give, or the facts and the parts before."""
    kept = []
    for part in parts_of(without_domains(assumed), And):
        if isinstance(part, Or):
            part = disj(*(case for case in part.parts if not facts.evident(negate(case))))
        if not facts.evident(part):
            kept.append(part)
            facts = facts.assume(part)
    return conj(*kept)


def narrowed(scope: Scope, claim: Formula, facts: Facts) -> tuple[Scope, Formula, Facts]:
    """A disjunction as one of its parts, on the assumption that the others fail."""
    parts = parts_of(without_domains(claim), Or) or (FALSE,)
    last = next((part for part in reversed(parts) if facts.evident(part)), None) or _last_open(parts, facts)
    others = TRUE if facts.evident(last) and not scope.names else conj(*(negate(p) for p in parts if p is not last))
    return scope._replace(assumed=conj(scope.assumed, essential(others, facts))), last, facts.assume(others)


def _last_open(parts: tuple[Formula, ...], facts: Facts) -> Formula:
    """The last part that can hold when those before it fail. The ones after it are only about domains."""
    last = parts[-1]
    for part in parts:
        if not facts.evident(negate(part)):
            last = part
            if isinstance(part, Sign):
                facts = facts.assume(negate(part))
    return last


def is_denial(step: Step) -> bool:
    """Whether it proves a disjunction through a part that cannot hold, which is to deny the others."""
    return step.rule == "unless" and step.goal.facts.evident(negate(step.children[0].goal.claim))


def _is_identity(denial: Step) -> bool:
    """An equation that a change of variables proves from the ranges alone."""
    facts, claim = denial.goal
    rules = {step.rule for step in denial.below()}
    is_algebra = "let" in rules and rules <= {"deny", "either", "let", "identity", "done"}
    is_equation = isinstance(claim, Sign) and claim.mask == ZERO
    if not (is_equation and is_algebra):
        return False
    ranges = Facts().within(facts.box)
    plain = conj(*(Sign(term, mask) for term, mask in facts.table.items() if not ranges.signs(term) & ~mask))
    return replays(denial, Goal(Facts().assume(plain), claim))


def _by_signs(scope: Scope, claim: Formula, facts: Facts) -> list[Check]:
    scope, claim, facts = narrowed(scope, claim, facts)
    if isinstance(claim, And):
        return [check for part in claim.parts for check in _by_signs(scope, part, facts)]
    if claim == TRUE or is_about_sets(claim) or facts.absurd:
        return []
    if not isinstance(claim, Sign):
        return [Check(scope, claim, facts, None)]
    is_known = not facts.table.get(claim.term, ANY) & ~claim.mask
    is_routine = (
        linear(claim.term) or claim.mask == NONZERO and not Facts().within(facts.box).signs(claim.term) & ~NONZERO
    )
    if is_routine and facts.evident(claim) and (linear(claim.term) or scope.names or not is_pinned(claim.term, facts)):
        return []
    return [Check(scope, claim, facts, None if is_known else reason(claim, facts))]


def ending(step: Step) -> Step:
    """The first step that does more than rewrite signs and drop empty cases."""
    while True:
        live = [child for child in step.children if child.weight]
        if step.rule not in ("deny", "identity", "bound", "either", "cases") or len(live) != 1:
            return step
        step = live[0]


def paved_terms(paving: Step) -> list[Term]:
    indices = set()
    for kind, first, *_ in (move for move in paving.arguments["cells"] if move[0] not in "sl"):
        indices.update([index for index, _ in first] if kind in "mn" else [first])
    terms = [term for i, term in enumerate(paving.arguments["terms"]) if i in indices or not indices]
    return [term for i, term in enumerate(terms) if -term not in terms[:i] and term not in terms[:i]]


def _direct(denial: Step, claim: Sign, facts: Facts) -> Direct | None:
    return by_paving(denial, claim, facts) or _by_monotony(ending(denial), claim, facts)


def by_paving(start: Step, claim: Sign, facts: Facts) -> Direct | None:
    """If the steps end in a paving that rules out the claim's negation, and needs that negation for nothing else."""
    step = ending(start)
    if step.rule != "pave" or step.children:
        return None
    table, terms, facts = step.goal.facts.table, paved_terms(step), _derived(start, step, facts)
    if any(step.goal.facts.box.get(name) != facts.box.get(name) for term in terms for name in term.free):
        return None
    new = [term for term in terms if facts.table.get(term, ANY) & ~table[term]]
    if len(new) != 1 or (scale := ratio(claim.term, new[0], facts)) is None:
        return None
    fact = Sign(new[0], ANY & ~table[new[0]])
    return None if product_signs(facts.signs(scale), fact.mask) & ~claim.mask else Direct(step, fact, scale)


def _derived(start: Step, end: Step, facts: Facts) -> Facts:
    """With the results of those identities and bounds on the way that the kernel accepts from these facts."""
    path = []
    while end is not start and end.parent:
        end = end.parent
        path.append(end)
    for step in [step for step in reversed(path) if step.rule in ("identity", "bound")]:
        with suppress(InputError, Rejected):
            facts = RULES[step.rule](Goal(facts, FALSE), **step.arguments)[0].facts
    return facts


def _by_monotony(step: Step, claim: Sign, facts: Facts) -> Direct | None:
    if step.rule != "theorem" or step.arguments["name"] not in MONOTONE:
        return None
    fact = state_theorem(step.goal.facts, **step.arguments)[1]
    if not isinstance(fact, Sign) or (scale := ratio(claim.term, fact.term, facts)) is None:
        return None
    is_enough = not product_signs(facts.signs(scale), fact.mask) & ~claim.mask
    if is_enough and all(replays(part, Goal(facts, part.goal.claim)) for part in step.children[:-1]):
        return Direct(step, fact, scale)
    return None


def replays(step: Step, goal: Goal, every_step: bool = False) -> bool:
    """Whether the kernel accepts these steps from other facts. It may skip identities and bounds, unless told."""
    pending = [(step, goal)]
    while pending:
        step, goal = pending.pop()
        arguments = dict(step.arguments)
        try:
            if step.rule in ("either", "instance", "choose", "congruent"):
                arguments["index"] = goal.facts.formulas.index(step.goal.facts.formulas[arguments["index"]])
            pending += zip(step.children, RULES[step.rule](goal, **arguments), strict=True)
        except (InputError, Rejected, ValueError):
            if every_step or step.rule not in ("identity", "bound"):
                return False
            pending.append((step.children[0], goal))
    return True
