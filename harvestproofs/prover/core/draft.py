"""A proof under construction. Each step goes through the kernel's own rule as it is written down."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from itertools import count
from types import MappingProxyType
from typing import Any, NamedTuple

from ...kernel.errors import Rejected, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import Formula, free_names
from ...kernel.rules import RULES, Goal
from ...kernel.terms import ANY, Term, var
from ...numerics.floats import subterms
from ...records.encoding import Proof, Step
from .budget import Budget
from .search import Search

TOO_LARGE_TO_EXPAND = 2000  # subterms
DONE: Step = {"rule": "done"}
Method = Callable[["Draft"], Proof | None]


class Hopeless(Exception):
    """Samples show that this approach fails, however small the cell."""


class Mark(Enum):
    """What a branch knows about a fact, by its index, or about a name. An index alone marks a fact as dealt with."""

    PASSIVE = "a universal fact that is not to be instantiated unasked"
    DERIVED = "a fact that a theorem gave, so there is no use in disproving it"
    CONCLUSION = "a predicate whose consequences need not be drawn"
    POINT = "a name at which universal facts are worth using"
    ROOT = "a name that an equation determines, so it is no parameter"
    FIXED_POINT = "a map and a name for one of its fixed points, which is not yet known to be the largest"
    AUXILIARY = "a name for a bound that merely exists"
    INSTANCE = "an instance of a universal fact, whose range may still have to be checked"
    CITED = "a universal fact from a cited lemma, to be used wherever its functions occur"
    CASES = "a disjunction that was hinted or cited, whose cases are to be taken before the claim is tried"
    SKIP = "a tactic that has had its turn on this branch"


class View(NamedTuple):
    """The facts that a lemma's proof looks at: these terms, and whatever is new since then."""

    terms: tuple[Term, ...] = ()
    earlier: Mapping[Term, int] = MappingProxyType({})
    formulas_from: int = 0
    depth: int = 0
    brief: bool = False  # failing is cheap here: a smaller cell will be tried
    patient: bool = False  # nothing touches here, so paving will get there in the end
    in_region: bool = False  # the goal is a cell of a region, whose plan has been sampled already
    abstract: bool = False  # the statement has arbitrary functions, so samples say little
    bits: int = 0  # the least precision for paving


class Draft:
    """The steps before one open goal, and the steps after its proof."""

    def __init__(
        self,
        goal: Goal,
        search: Search,
        used: frozenset[Any] = frozenset(),
        view: View | None = None,
        budget: Budget | None = None,
    ) -> None:
        self.goal, self.search, self.view = goal, search, view or View()
        self.used = used  # the facts, hints and lemmas already dealt with on this branch
        self.focus: tuple[Term, ...] = ()  # the signs that a contradiction should start from
        self.sampled: tuple[Goal, bool] | None = None  # whether this goal seemed true
        self.budget = budget or search.work
        self.before: Proof = []
        self.after: Proof = []

    @property
    def facts(self) -> Facts:
        return self.goal.facts

    @property
    def claim(self) -> Formula:
        return self.goal.claim

    def fork(self, goal: Goal | None = None) -> Draft:
        return Draft(goal or self.goal, self.search, self.used, self.view, self.budget)

    def with_share(self, share: float) -> Draft:
        fork = self.fork()
        fork.budget = self.budget.share(share)
        return fork

    def looking_at(self, terms: Iterable[Term], share: float = 1) -> Draft:
        fork = self.with_share(share)
        fork.view = self.view._replace(
            terms=tuple(terms),
            earlier=self.facts.table,
            formulas_from=len(self.facts.formulas),
            depth=self.view.depth + 1,
        )
        return fork

    def visible(self) -> list[Term]:
        new = (t for t, mask in self.facts.table.items() if self.view.earlier.get(t) != mask)
        return list(dict.fromkeys([*self.view.terms, *new]))

    def adopt(self, fork: Draft) -> None:
        """Go on from where a fork has got to."""
        self.goal, self.used = fork.goal, fork.used
        self.before, self.after = self.before + fork.before, fork.after + self.after

    def finish(self, proof: Proof | None) -> Proof | None:
        return None if proof is None else self.before + proof + self.after

    def mark(self, key: Any) -> bool:
        """True the first time on this branch."""
        if new := key not in self.used:
            self.used |= {key}
        return new

    def branch(self, rule: str, **arguments: Any) -> list[Draft]:
        """Write a step that has several goals. Their proofs, in order, go to `finish`."""
        self.search.tick()
        self.search.steps += 1
        goals = RULES[rule](self.goal, **arguments)
        self.before.append({"rule": rule, **arguments})
        return [self.fork(goal) for goal in goals]

    def do(self, rule: str, **arguments: Any) -> None:
        (only,) = self.branch(rule, **arguments)
        self.goal = only.goal

    def solve_all(self, method: Method, rule: str, **arguments: Any) -> Proof | None:
        fork = self.fork()
        return self.finish(fork.finish(all_proofs(fork.branch(rule, **arguments), method)))

    def through(self, method: Method, rule: str, keep: int = -1, **arguments: Any) -> bool:
        """Write a step, close all its goals but one with the method, and go on with that one."""
        fork = self.fork()
        drafts = fork.branch(rule, **arguments)
        keep %= len(drafts)
        earlier = all_proofs(drafts[:keep], method)
        later = None if earlier is None else all_proofs(drafts[keep + 1 :], method)
        if earlier is None or later is None:
            return False
        fork.goal, fork.before, fork.after = drafts[keep].goal, fork.before + earlier, later
        self.adopt(fork)
        return True

    def have(self, formula: Formula, method: Method) -> bool:
        return self.through(method, "have", formula=formula)

    def theorem(self, method: Method, name: str, *terms: Term) -> bool:
        known = len(self.facts.formulas)
        proved = self.through(method, "theorem", name=name, terms=list(terms))
        self.used |= {(Mark.DERIVED, index) for index in range(known, len(self.facts.formulas))}
        return proved

    def record(self, term: Term) -> int:
        """Make a term's evident signs plain, so that the rule of signs can use them."""
        mask = self.facts.signs(term) if len(subterms(term)) < TOO_LARGE_TO_EXPAND else self.facts.plain_signs(term)
        if mask != self.facts.plain_signs(term):
            self.do("bound", term=term, mask=mask)
        return mask

    def derive(self, term: Term, other: Term, using: Sequence[tuple[Term, Term]] = ()) -> int:
        """Give `term` the plain signs of `other`, which equals it."""
        mask = self.facts.plain_signs(other)
        if mask != ANY and not self.facts.absurd and (term is not other or self.facts.table.get(term) != mask):
            self.do("identity", term=term, mask=mask, other=other, **({"using": list(using)} if using else {}))
        return mask

    def fresh(self, base: str) -> str:
        taken = self.facts.names | free_names(self.claim)
        base = base.partition("#")[0] or "x"
        return next(n for i in count() if (n := f"{base}_{i}" if i else base) not in taken)

    def choose_last(self, base: str | None = None) -> Term:
        """Name the thing whose existence is the latest fact."""
        index = len(self.facts.formulas) - 1
        name = self.fresh(base or getattr(self.facts.formulas[index], "name", "x"))
        self.do("choose", index=index, name=name)
        self.used |= {
            index,
            *(
                (Mark.DERIVED, i)
                for i in range(index + 1, len(self.facts.formulas))
                if (Mark.DERIVED, index) in self.used
            ),
        }
        return var(name)

    def index(self, formula: Formula) -> int:
        formulas = self.facts.formulas
        return len(formulas) - 1 - formulas[::-1].index(formula)


def all_proofs(drafts: Iterable[Draft], method: Method) -> Proof | None:
    steps: Proof = []
    for draft in drafts:
        proof = method(draft)
        if proof is None:
            return None
        steps += proof
    return steps


def in_turn(*methods: Method) -> Method:
    """One method for each goal of a step; the last serves for all the rest."""
    waiting = list(methods)
    return lambda draft: (waiting.pop(0) if len(waiting) > 1 else waiting[0])(draft)


def first_of(draft: Draft, *methods: Method) -> Proof | None:
    for method in methods:
        with suppress(Rejected, TooLarge, Hopeless):
            if (proof := method(draft.fork())) is not None:
                return draft.finish(proof)
    return None
