"""The shipped lemmas, applied to whatever map is at hand. Nothing here knows any of them by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from itertools import filterfalse
from typing import Any

from flint import fmpq

from ...kernel.errors import Rejected, TooLarge
from ...kernel.formulas import All, Formula, Is, Sign, Some, conj, conjuncts, equilibrium_of, free_names, substitute
from ...kernel.lemmas import Lemma
from ...kernel.statement import Statement
from ...kernel.syntax import parse
from ...kernel.terms import ZERO, Term, num, walk
from ...kernel.vocabulary import scheme_letters
from ...library import Entry, entries
from ...numerics.plausibility import depth
from ...records.citations import Proved
from ...records.encoding import Proof
from ..core.cells import is_bounded
from ..core.draft import Draft, Mark, first_of
from ..core.evidence import evident, terms_in
from ..core.proving import prove
from ..core.samples import equilibria, plausible, seems_true
from ..core.tactic import tactic
from .instances import (
    Instance,
    alike,
    cite,
    composed_symbols,
    compositions,
    map_symbol,
    namesakes,
    vanishes,
    ways_to_be,
)
from .survivors import survival_form

# For a name that only the lemma's conditions have, such as the shape of an envelope.
GUESSES = (fmpq(1, 2), fmpq(0), fmpq(1, 4), fmpq(1))


class _Shelved(Proved):
    """Its proof is read only if it is cited."""

    def __init__(self, entry: Entry) -> None:
        Lemma.__init__(self, Statement(**entry.statement))
        self.entry, self.label = entry, entry.label

    @cached_property
    def certificate(self) -> dict[str, Any]:  # type: ignore[override]
        return self.entry.certificate()


def _is_a_criterion(entry: Entry) -> bool:
    claim = parse(entry.statement["claim"])
    last = claim.children[-1] if claim.kind == "and" else claim
    return bool(entry.statement["map"]) and last.kind in ("name", "call")


@lru_cache(maxsize=1)
def _shelf() -> list[Proved]:
    """The lemmas about a map; last those that are steps towards others."""
    steps = {label for entry in entries() for label in entry.cites}
    proved = map(_Shelved, filter(_is_a_criterion, entries()))
    fitting = (lemma for lemma in proved if map_symbol(lemma) or composed_symbols(lemma) or survival_form(lemma))
    return sorted(filterfalse(_asks_of_an_iterate, fitting), key=lambda lemma: lemma.label in steps)


def shelved(label: str) -> Proved:
    return next(lemma for lemma in _shelf() if lemma.label == label)


def _asks_of_an_iterate(lemma: Proved) -> bool:
    """Such a condition is as hard as the goal."""
    calls = (t for t in walk(terms_in(lemma.conditions)) if t.op == "fn")
    return any(call.data[0] in call.args[0].symbols for call in calls)


def _predicate(formula: Formula) -> Is | None:
    """What a claim says of a map: `attracts(k)`, or `stable` with its equilibrium."""
    body = formula.body if isinstance(formula, Some) and equilibrium_of(formula) is not None else formula
    return last if conjuncts(body) and isinstance(last := conjuncts(body)[-1], Is) else None


def _fitting(draft: Draft) -> Iterator[Instance]:
    """The instances whose claim is the goal."""
    goal, statement = _predicate(draft.claim), draft.search.statement
    for lemma in _shelf() if goal and draft.search.library else ():
        own = _predicate(lemma.claim)
        if goal is None or own is None or ("citing", lemma) in draft.used:
            continue
        if (own.name, own.truth, len(own.points)) != (goal.name, goal.truth, len(goal.points)):
            continue
        harvest = lemma.statement.scope.harvest
        if harvest not in ("none", statement.scope.harvest):
            continue
        function = goal.map if harvest == "none" else statement.model("f", statement.scope, statement.claim)
        values = (
            {n: v for n, v in namesakes(lemma, statement).items() if n in scheme_letters(harvest)}
            if harvest != "none"
            else {}
        )
        values |= {p.data: value for p, value in zip(own.points, goal.points, strict=True) if p.data in lemma.names}
        for way in (w for w in ways_to_be(lemma, function) if w.functions.keys() >= set(lemma.symbols)):
            with suppress(Rejected, TooLarge):
                conditions, claim = (instance := way._replace(values=values | way.values)).formulas()
                if _has(draft, claim) and not _has(draft, conditions):
                    yield instance


def _has(draft: Draft, formula: Formula) -> bool:
    return any(alike(draft.facts, draft.claim, part) for part in conjuncts(formula))


def _in_doubt(draft: Draft, conditions: Formula) -> Formula:
    """Without the identities: a power of a rounding error does not look like 0."""

    def is_identity(part: Formula) -> bool:
        return isinstance(part, Sign) and part.mask == ZERO and vanishes(draft.facts, part.term)

    return conj(*filterfalse(is_identity, conjuncts(conditions)))


def _apply(instance: Instance, draft: Draft) -> Proof | None:
    conditions, claim = instance.formulas()
    if not plausible(draft, _in_doubt(draft, conditions)) or not cite(draft, instance):
        return None
    if isinstance(claim, Some):
        k = draft.choose_last("K")
        draft.used |= {(Mark.CONCLUSION, part) for part in conjuncts(substitute(claim.body, claim.name, k))}
    draft.used |= {(Mark.SKIP, row.name) for row in (library_lemma, costly_library_lemma)}
    return evident(draft) or draft.finish(prove(draft.fork()))  # which has only to see that the maps are the same


def _other_maps(instance: Instance) -> list[Term]:
    """Those of whose equilibria the lemma's conditions speak."""
    maps = (equilibrium_of(part) for part in conjuncts(instance.formulas()[0]) if isinstance(part, Some))
    return [function for function in maps if function is not None]


def _in_order(draft: Draft, instances: Iterable[Instance]) -> Proof | None:
    """A condition about another equilibrium must be about a known one, or else about a simpler map."""
    known, goal = list(equilibria(draft).values()), _predicate(draft.claim)

    def unknown_maps(instance: Instance) -> list[Term]:
        return [
            function
            for function in _other_maps(instance)
            if not any(vanishes(draft.facts, function - other) for other in known)
        ]

    def is_simpler(function: Term) -> bool:
        return goal is not None and function.free < goal.map.free

    worth = [instance for instance in instances if all(map(is_simpler, unknown_maps(instance)))]

    def named(instance: Instance, branch: Draft) -> Proof | None:
        with branch.search.trace.trial(f"the lemma {instance.lemma.label}", branch.claim) as trial:
            proof: Proof | None = trial.end(_apply(instance, branch))
            return proof

    return first_of(
        draft, *(partial(named, instance) for instance in sorted(worth, key=lambda i: bool(unknown_maps(i))))
    )


def _may_fit(draft: Draft) -> bool:
    goal = _predicate(draft.claim)
    is_paved = goal is not None and goal.name == "attracting" and draft.view.in_region
    return goal is not None and not is_paved and any(_fitting(draft)) and seems_true(draft)


def _is_cheap(instance: Instance) -> bool:
    """Its conditions are about one size at a time, and need no guess."""
    universal = (part for part in conjuncts(instance.lemma.conditions) if isinstance(part, All))
    return not instance.open_names() and all(depth(part) == 1 for part in universal)


def cheap_conditions(draft: Draft) -> list[Formula]:
    return [instance.formulas()[0] for instance in filter(_is_cheap, _fitting(draft))]


@tactic(_may_fit)
def library_lemma(draft: Draft) -> Proof | None:
    return _in_order(draft, filter(_is_cheap, _fitting(draft)))


@tactic(_may_fit)
def costly_library_lemma(draft: Draft) -> Proof | None:
    costly = [instance for instance in _fitting(draft) if not _is_cheap(instance)]
    costly.sort(key=lambda instance: not composed_symbols(instance.lemma))
    open_ones = (instance for instance in costly if len(instance.open_names()) == 1)
    guessed = [i._replace(values=i.values | {i.open_names()[0]: num(guess)}) for i in open_ones for guess in GUESSES]
    return _in_order(draft, [*guessed, *(instance for instance in costly if not instance.open_names())])


def is_composed(draft: Draft) -> bool:
    """The iterate of a composition is out of reach, so the costly lemmas come first."""
    return isinstance(draft.claim, Is) and bool(compositions(draft.claim.map))


def is_about_existence(draft: Draft) -> bool:
    return isinstance(draft.claim, Some)


def is_best_left_to_a_lemma(draft: Draft) -> bool:
    """For a claim about K: some stability is given, or the parameters are too many to pave."""
    given = any(isinstance(f, Is) and f.name == "attracting" and f.truth for f in draft.facts.formulas)
    return is_about_existence(draft) and (given or not is_bounded(draft, free_names(draft.claim)))
