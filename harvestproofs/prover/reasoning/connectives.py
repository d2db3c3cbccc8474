"""Take a claim apart, use the facts, and hand what is left to the solver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from ...kernel.errors import Rejected, TooLarge
from ...kernel.formulas import (
    FALSE,
    All,
    And,
    Formula,
    Is,
    Or,
    Sign,
    Some,
    defined,
    equilibrium_of,
    free_names,
    negate,
    substitute,
)
from ...kernel.terms import ZERO, Term, var
from ...numerics.floats import subterms
from ...numerics.plausibility import disjuncts, is_bound
from ...numerics.sampling import names_of
from ...records.encoding import Proof
from ..arithmetic import solver
from ..arithmetic.sign_problem import Problem
from ..core.draft import DONE, Draft, Tactic, dismiss, evident, is_evident, is_false
from ..core.samples import connected, equilibria, first_of, in_use, plausible
from ..dynamics import equilibrium, survival
from ..existence import witnesses


def is_ground(formula: Formula) -> bool:
    return isinstance(formula, Sign) or (isinstance(formula, And | Or) and all(map(is_ground, formula.parts)))


def signs_in(formula: Formula) -> Iterator[Sign]:
    if isinstance(formula, Sign):
        yield formula
    elif isinstance(formula, And | Or):
        for part in formula.parts:
            yield from signs_in(part)


def prove(draft: Draft) -> Proof | None:
    """The general tactic."""
    if (proof := evident(draft)) is not None:
        return proof
    return first_of(draft, _by_shape)


def _by_shape(draft: Draft) -> Proof | None:
    if (proof := absorb(draft)) is not None:
        return proof
    while _use_hints(draft):  # a lemma may name something that the next one is about
        if (proof := absorb(draft) or evident(draft)) is not None:
            return proof
    if (proof := evident(draft)) is not None:
        return proof
    claim = draft.claim
    match claim:
        case And():
            return draft.solve_all(partial(_on_its_own, draft.fork()), "each")
        case All(name, _):
            fix(draft, name)
            return draft.finish(prove(draft.fork()))
        case Or(parts) if parts and not (is_ground(claim) and isinstance(parts[-1], Sign)):
            choices = [i for i in reversed(range(len(parts))) if not is_ground(parts[i])] or [len(parts) - 1]
            choices = [i for i in choices if not (isinstance(p := parts[i], Is) and p.name == "largest")] or choices
            alone = [partial(_part_alone, parts[i]) for i in choices if len(choices) > 1]
            return first_of(draft, *(partial(_one_part, i, len(choices) > 1) for i in choices), *alone)
        case Some():
            found = equilibrium.prove_about if equilibrium_of(claim) is not None else witnesses.prove_some
            return first_of(draft, found, _by_cases, contradiction)
        case Is():
            return first_of(draft, survival.prove_property, _by_cases, contradiction)
    return deny(draft)


def _on_its_own(whole: Draft, part: Draft) -> Proof | None:
    """One part of a conjunction. The parts before it are facts, but mostly a distraction."""
    if (proof := evident(part)) is not None:
        return proof
    known, table = set(whole.visible()), whole.facts.table
    earlier = range(len(whole.facts.formulas), len(part.facts.formulas))
    small = [
        t
        for t in part.visible()
        if t in known or (t not in table and len(subterms(t)) <= 30 and part.facts.table[t] != ZERO)
    ]
    alone = part.fork()
    alone.used |= {key for i in earlier for key in (i, ("passive", i), ("derived", i))}
    alone.view = part.view._replace(terms=tuple(small), earlier=part.facts.table)
    distracted = part.search.effort > 1 and (earlier or len(small) < len(part.visible()))
    return part.finish(prove(alone) or (prove(part.fork()) if distracted else None))


def fix(draft: Draft, base: str) -> Term:
    name = draft.fresh(base)
    draft.do("fix", name=name)
    draft.mark(("point", name))
    return var(name)


def _one_part(index: int, choosy: bool, draft: Draft) -> Proof | None:
    draft.do("unless", index=index)
    if (proof := absorb(draft) or spread_bounds(draft)) is not None:
        return proof
    if choosy and not plausible(draft, draft.claim):
        return None
    return draft.finish(prove(draft.fork()))


def _part_alone(part: Formula, draft: Draft) -> Proof | None:
    """Without the denials of the other parts, which may bring in a second name for the same equilibrium."""
    return evident(draft) if plausible(draft, part) and draft.have(part, prove) else None


def spread_bounds(draft: Draft, more: Sequence[Term] = ()) -> Proof | None:
    """Bound the variables that are compared with terms. A proof, if the facts turn out to be absurd."""
    whole = Problem(draft, [*more, *draft.visible()])
    whole.propagate(tidy=False)
    return whole.closed()


def deny(draft: Draft) -> Proof | None:
    focus, known = [s.term for s in signs_in(draft.claim)], len(draft.facts.formulas)
    if draft.claim != FALSE:
        draft.do("deny")
    urgent = range(known, len(draft.facts.formulas))
    if urgent and (proof := spread_bounds(draft)) is not None:
        return proof
    return draft.finish(_split_first(draft.fork(), urgent, focus))


def _split_first(draft: Draft, indices: Sequence[int], focus: list[Term]) -> Proof | None:
    """The negated claim is a disjunction if the claim is a conjunction or may be undefined: take its cases."""
    known = len(draft.facts.formulas)
    if (proof := absorb(draft)) is not None:
        return proof
    indices = [*indices, *range(known, len(draft.facts.formulas))]
    pending = [i for i in indices if i not in draft.used and isinstance(draft.facts.formulas[i], Or)]
    if not pending:
        return contradiction(draft, focus)
    known = len(draft.facts.formulas)
    draft.mark(pending[0])
    focus = [*focus, *(s.term for s in signs_in(draft.facts.formulas[pending[0]]))]

    def case(branch: Draft) -> Proof | None:
        return _split_first(branch, [*pending[1:], *range(known, len(branch.facts.formulas))], focus)

    return draft.solve_all(case, "either", index=pending[0])


def absorb(draft: Draft) -> Proof | None:
    """Draw the consequences of new facts that need no choice. A proof, if they are absurd."""
    index = draft.view.formulas_from
    while index < len(draft.facts.formulas) and not draft.facts.absurd:
        fact = draft.facts.formulas[index]
        if index not in draft.used and draft.mark(("absorbed", index)):
            if isinstance(fact, Some):
                name = draft.fresh(fact.name)
                draft.used |= {index, ("point", name)}
                draft.do("choose", index=index, name=name)
            elif isinstance(fact, Or) and (proof := _propagate(draft, index, fact)) is not None:
                return proof
            elif isinstance(fact, Is):
                with suppress(Rejected, TooLarge):
                    fork = draft.fork()
                    equilibrium.unfold(fork, fact)
                    draft.adopt(fork)
        index += 1
    return draft.finish([DONE]) if draft.facts.absurd else None


def _propagate(draft: Draft, index: int, fact: Or) -> Proof | None:
    """A disjunction with only one part that is not evidently false gives that part."""
    earlier = draft.facts
    possible = []
    for i, part in enumerate(fact.parts):
        if not is_false(earlier, part):
            possible.append(i)
            if is_evident(earlier, part):
                draft.mark(index)
                return None
            if len(possible) > 1:
                return None
    others = (part for i, part in enumerate(fact.parts) if i not in possible)
    draft.mark(index)
    if not possible:
        return draft.solve_all(lambda d: dismiss(d, next(others), earlier), "either", index=index)
    if not draft.through(lambda d: dismiss(d, next(others), earlier), "either", keep=possible[0], index=index):
        draft.used -= {index}
    return None


def _pending(draft: Draft) -> list[int]:
    formulas = draft.facts.formulas
    return [
        i for i in range(draft.view.formulas_from, len(formulas)) if i not in draft.used and isinstance(formulas[i], Or)
    ]


def _by_cases(draft: Draft) -> Proof | None:
    for index in reversed(_pending(draft)):
        if ("derived", index) not in draft.used:
            draft.mark(index)
            return draft.solve_all(prove, "either", index=index)
    return None


def in_each_case(draft: Draft, tactic: Tactic) -> Proof | None:
    """Take the cases of every disjunction first."""
    if (proof := absorb(draft) or evident(draft)) is not None:
        return proof
    for index in _pending(draft):
        draft.mark(index)
        if not any(is_evident(draft.facts, part) for part in disjuncts(draft.facts.formulas[index])):
            return draft.solve_all(partial(in_each_case, tactic=tactic), "either", index=index)
    return draft.finish(tactic(draft.fork()))


def propositional(draft: Draft) -> Proof | None:
    """Close a goal by taking the cases of disjunctions, and nothing else."""
    if (proof := absorb(draft) or evident(draft)) is not None:
        return proof
    pending = _pending(draft)
    for index in pending:
        fact = draft.facts.formulas[index]
        assert isinstance(fact, Or)
        if (proof := _propagate(draft, index, fact)) is not None:
            return proof
        if index in draft.used:
            return draft.finish(propositional(draft.fork()))
    if not pending or len(pending) > 8:
        return None
    draft.mark(pending[-1])
    return draft.solve_all(propositional, "either", index=pending[-1])


def contradiction(draft: Draft, focus: Sequence[Term] = ()) -> Proof | None:
    """Show that the facts cannot all hold, starting from those about the names in `focus`."""
    if (proof := absorb(draft) or _instantiate(draft, eager=False)) is not None:
        return proof
    table = draft.facts.table
    focus = [t for t in focus if t in table]
    atoms = list(dict.fromkeys([*(t for t in focus if not is_bound(Sign(t, table[t]))), *in_use(draft)]))
    if (proof := spread_bounds(draft, focus)) is not None:
        return proof
    names = names_of(focus) or names_of(atoms)
    near = [t for t in atoms if t.free <= names]
    for tier in dict.fromkeys([tuple(near), tuple(dict.fromkeys([*near, *connected(atoms, names)]))]):
        if tier and (proof := solver.refute(draft.fork(), tier)) is not None:
            return draft.finish(proof)
    known = len(draft.facts.table), len(draft.facts.formulas)
    if (proof := _instantiate(draft, eager=True)) is not None:
        return proof
    if known != (len(draft.facts.table), len(draft.facts.formulas)):
        return draft.finish(contradiction(draft.fork(), focus))
    for index in reversed(_pending(draft)):
        draft.mark(index)
        more = [*focus, *(s.term for s in signs_in(draft.facts.formulas[index]))] if focus else []
        return draft.solve_all(lambda d, more=more: contradiction(d, more), "either", index=index)  # type: ignore[misc]
    return _disprove_a_fact(draft)


def _disprove_a_fact(draft: Draft) -> Proof | None:
    facts = list(enumerate(draft.facts.formulas))[draft.view.formulas_from :]
    stated = [(i, f) for i, f in facts if isinstance(f, Is | All) and ("derived", i) not in draft.used]
    if not draft.mark(("disproving",)):
        return None
    return first_of(
        draft, *(partial(_disprove, i, f) for i, f in stated if not (isinstance(f, Is) and f.name == "largest"))
    )


def _disprove(index: int, fact: Is | All, draft: Draft) -> Proof | None:
    draft.mark(("derived", index))
    opposite = negate(fact)
    tactic = survival.prove_property if isinstance(fact, Is) else prove
    if not plausible(draft, opposite) or not draft.have(opposite, tactic):
        return None
    return draft.finish(refute_universal(draft.fork(), index) if isinstance(fact, All) else [DONE])


def refute_universal(draft: Draft, index: int) -> Proof | None:
    """The latest fact gives an example that the universal fact at `index` forbids."""
    while isinstance(draft.facts.formulas[index], All) and isinstance(draft.facts.formulas[-1], Some):
        point, known = draft.choose_last(), len(draft.facts.formulas)
        latest = draft.facts.formulas[-1]
        draft.do("instance", index=index, term=point)
        if not (isinstance(latest, Some) and known < len(draft.facts.formulas)):
            break
        index = len(draft.facts.formulas) - 1
        draft.have(latest, evident)
    return first_of(draft, propositional, contradiction)


def _instantiate(draft: Draft, eager: bool) -> Proof | None:
    """Use universal facts at the points in play: always if that yields a term we know about, else only if `eager`."""
    points = [var(name) for name in sorted(draft.facts.names) if ("point", name) in draft.used or eager]
    index = 0
    while index < len(draft.facts.formulas) and len(draft.facts.formulas) < 200:
        fact = draft.facts.formulas[index]
        if isinstance(fact, All) and ("passive", index) not in draft.used:
            stated = ("derived", index) not in draft.used and index >= draft.view.formulas_from
            hinted = draft.search.hints.for_name(fact.name, draft.facts.names) if draft.search.hints and stated else []
            for point in [*hinted, *points]:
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


def _use_hints(draft: Draft) -> bool:
    """Prove the next lemma whose names are all in play. False if there is none."""
    hints = draft.search.hints
    if hints is None or ("in a hint",) in draft.used or draft.view.depth:
        return False
    for number, lemma in enumerate(hints.lemmas):
        needed = free_names(lemma.formula) | names_of(lemma.instance)
        if needed <= draft.facts.names | free_names(draft.claim) and draft.mark(("hint", number)):
            fork = draft.fork()
            fork.mark(("in a hint",))
            with suppress(Rejected, TooLarge):
                widened = lemma.wider is not None and plausible(fork, lemma.wider) and fork.have(lemma.wider, prove)
                if widened or fork.have(lemma.formula, prove):
                    for value in lemma.instance:
                        index = len(fork.facts.formulas) - 1
                        fork.mark(("passive", index))
                        fork.have(defined(value), prove)
                        fork.do("instance", index=index, term=value)
                    fork.used -= {("in a hint",)}
                    draft.adopt(fork)
            return True
    return False
