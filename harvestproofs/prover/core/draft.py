"""A proof under construction. Each step goes through the kernel's own rule as it is written down."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from time import monotonic
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from ...kernel.facts import Facts
from ...kernel.formulas import And, Formula, Is, Or, Sign, free_names, negate
from ...kernel.rules import RULES, Goal
from ...kernel.statement import Statement
from ...kernel.terms import ANY, KINKS, NONZERO, Term, var
from ...numerics.floats import subterms
from ...numerics.sampling import margin, relative, sample
from ...records.encoding import Proof, Step

if TYPE_CHECKING:
    from .hints import Hints

log = logging.getLogger(__name__)
DONE: Step = {"rule": "done"}
Tactic = Callable[["Draft"], Proof | None]


class OutOfTime(Exception):
    pass


class Budget:
    """Counts problems examined. Spending from a share spends from the whole too."""

    def __init__(self, limit: float, whole: Budget | None = None) -> None:
        self.left, self.whole = limit, whole

    def spend(self, amount: float) -> None:
        self.left -= amount
        if self.whole:
            self.whole.spend(amount)

    def share(self, fraction: float) -> Budget:
        return Budget(self.left * fraction, self)


class View(NamedTuple):
    """The facts that a lemma's proof looks at: these terms, and whatever is new since then."""

    terms: tuple[Term, ...] = ()
    earlier: Mapping[Term, int] = MappingProxyType({})
    formulas_from: int = 0
    budget: Budget | None = None
    depth: int = 0
    brief: bool = False  # failing is cheap here: a smaller cell will be tried
    patient: bool = False  # nothing touches here, so paving will get there in the end
    bits: int = 0  # the least precision for paving


@dataclass
class Search:
    """What one search shares. Budgets count work and not seconds, so the proof found is always the same."""

    statement: Statement
    deadline: float
    prove: Tactic  # for the lemmas that tactics raise
    effort: int = 1
    hints: Hints | None = None
    failures: dict[Any, float] = field(default_factory=dict)  # a problem -> the largest budget that failed on it
    clues: list[dict[str, float]] = field(default_factory=list)  # points where a proof failed: perhaps witnesses
    predict: bool = True  # floats may stand in for the kernel's tests while paving
    obstacle: str | None = None
    progress: Callable[[float], None] | None = None
    timeout: float = 60.0
    reported: float = 0.0
    looks: int = 0
    steps: int = 0  # written so far, kept or not
    work: Budget = field(default_factory=lambda: Budget(0))  # minus all that has been spent
    second_thoughts: Callable[[], None] | None = None

    def take_stock(self) -> None:
        """A proof that is slow to come may be of a false claim: look for a counterexample now and then."""
        if self.second_thoughts and self.work.left < -100 * 5**self.looks:
            look, self.second_thoughts, spent = self.second_thoughts, None, self.work.left
            look()
            self.second_thoughts, self.looks, self.work.left = look, self.looks + 1, spent

    def tick(self) -> None:
        now = monotonic()
        if now > self.deadline:
            raise OutOfTime
        if self.progress and now > self.reported + 0.2:
            self.reported = now
            self.progress(1 - (self.deadline - now) / self.timeout)


class Draft:
    """The steps before one open goal, and the steps after its proof."""

    def __init__(
        self, goal: Goal, search: Search, used: frozenset[Any] = frozenset(), view: View | None = None
    ) -> None:
        self.goal, self.search, self.view = goal, search, view or View()
        self.used = used  # the facts, hints and lemmas already dealt with on this branch
        self.before: Proof = []
        self.after: Proof = []

    @property
    def facts(self) -> Facts:
        return self.goal.facts

    @property
    def claim(self) -> Formula:
        return self.goal.claim

    def fork(self, goal: Goal | None = None) -> Draft:
        return Draft(goal or self.goal, self.search, self.used, self.view)

    def looking_at(self, terms: Iterable[Term], budget: Budget | None = None) -> Draft:
        fork = self.fork()
        fork.view = self.view._replace(
            terms=tuple(terms),
            earlier=self.facts.table,
            formulas_from=len(self.facts.formulas),
            budget=budget,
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
        new = key not in self.used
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

    def solve_all(self, tactic: Tactic, rule: str, **arguments: Any) -> Proof | None:
        fork = self.fork()
        return self.finish(fork.finish(all_proofs(fork.branch(rule, **arguments), tactic)))

    def through(self, tactic: Tactic, rule: str, keep: int = -1, **arguments: Any) -> bool:
        """Write a step, close all its goals but one with the tactic, and go on with that one."""
        fork = self.fork()
        drafts = fork.branch(rule, **arguments)
        keep %= len(drafts)
        earlier = all_proofs(drafts[:keep], tactic)
        later = None if earlier is None else all_proofs(drafts[keep + 1 :], tactic)
        if earlier is None or later is None:
            return False
        fork.goal, fork.before, fork.after = drafts[keep].goal, fork.before + earlier, later
        self.adopt(fork)
        return True

    def have(self, formula: Formula, tactic: Tactic) -> bool:
        return self.through(tactic, "have", formula=formula)

    def theorem(self, tactic: Tactic, name: str, *terms: Term) -> bool:
        known = len(self.facts.formulas)
        log.debug("theorem %s", name)
        proved = self.through(tactic, "theorem", name=name, terms=list(terms))
        log.debug("theorem %s: %s", name, "applies" if proved else "fails")
        self.used |= {("derived", index) for index in range(known, len(self.facts.formulas))}
        return proved

    def record(self, term: Term) -> int:
        """Make a term's evident signs plain, so that the rule of signs can use them."""
        mask = self.facts.signs(term) if len(subterms(term)) < 2000 else self.facts.plain_signs(term)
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
            *(("derived", i) for i in range(index + 1, len(self.facts.formulas)) if ("derived", index) in self.used),
        }
        return var(name)

    def index(self, formula: Formula) -> int:
        formulas = self.facts.formulas
        return len(formulas) - 1 - formulas[::-1].index(formula)


def all_proofs(drafts: Iterable[Draft], tactic: Tactic) -> Proof | None:
    steps: Proof = []
    for draft in drafts:
        proof = tactic(draft)
        if proof is None:
            return None
        steps += proof
    return steps


def is_nested(term: Term) -> bool:
    """An exponential of an exponential, as in an iterate: expanding it is costly and rarely of use."""
    return any(t.op == "exp" and any(s.op == "exp" and s.free for s in subterms(t.args[0])) for t in subterms(term))


def has_sign(facts: Facts, term: Term, mask: int) -> bool:
    """`Facts.has_sign`, without expanding a large term when that is unlikely to help."""
    if not facts.table.get(term, ANY) & ~mask or not facts.plain_signs(term) & ~mask:
        return True
    if term in facts.table and not facts.table[term] & mask:
        return False
    parts = subterms(term)
    if len(parts) > 16 and not any(t.op in KINKS for t in parts):
        if is_nested(term):
            return False
        if (margin(relative([term], sample(term.free, facts.box, 12))[0], mask) < (0 if mask != NONZERO else -2)).any():
            return False
    return facts.has_sign(term, mask)


def is_evident(facts: Facts, formula: Formula) -> bool:
    """If so, `Facts.evident` agrees."""
    match formula:
        case Sign(term, mask):
            return has_sign(facts, term, mask) and facts.is_defined(term)
        case And(parts):
            return all(is_evident(facts, part) for part in parts)
        case Or(parts):
            return formula in facts.held or any(is_evident(facts, part) for part in parts)
    return formula in facts.held


def is_false(facts: Facts, formula: Formula) -> bool:
    """Evidently."""
    match formula:
        case Sign(term, mask):
            return has_sign(facts, term, ANY & ~mask)
        case And(parts):
            return any(is_false(facts, part) for part in parts)
        case Or(parts):
            return all(is_false(facts, part) for part in parts)
    return isinstance(formula, Is) and negate(formula) in facts.held


def in_turn(*tactics: Tactic) -> Tactic:
    """One tactic for each goal of a step; the last serves for all the rest."""
    waiting = list(tactics)
    return lambda draft: (waiting.pop(0) if len(waiting) > 1 else waiting[0])(draft)


def evident(draft: Draft) -> Proof | None:
    return draft.finish([DONE]) if draft.facts.absurd or is_evident(draft.facts, draft.claim) else None


def dismiss(draft: Draft, formula: Formula, earlier: Facts) -> Proof | None:
    """Close a branch that has assumed `formula`, which was evidently false on the `earlier` facts."""
    if draft.facts.absurd:
        return draft.finish([DONE])
    match formula:
        case Sign(term, _):
            if not draft.facts.signs(term):
                draft.do("bound", term=term, mask=0)
                return draft.finish([DONE])
        case And(parts):
            return dismiss(draft, next(p for p in parts if is_false(earlier, p)), earlier)
        case Or(parts):
            remaining = iter(parts)
            return draft.solve_all(lambda d: dismiss(d, next(remaining), earlier), "either", index=draft.index(formula))
    return None
