"""The steps that a search got through, and the one at which it stopped, in the user's terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, reduce

from flint import fmpq

from ...kernel.formulas import (
    FALSE,
    All,
    Formula,
    Is,
    Or,
    Some,
    conj,
    disj,
    equilibrium_of,
    free_names,
    substitute,
)
from ...kernel.intervals import Range
from ...kernel.statement import Statement
from ...kernel.terms import var
from ...numerics.sampling import ends
from ...records.users_terms import UsersTerms
from ..core.places import Place
from ..core.trace import Subgoal
from .tidying import is_routine, numbers_in, terms_of, tidy

LONGEST = 220  # characters of a step that is still worth reading
MOST_ESTABLISHED = 4
PLAIN_NUMBERS = {fmpq(1, 2), *map(fmpq, range(7))}  # any other that the user did not write, the search has chosen
# Within these, a goal has assumptions that are not the user's.
_BY_CASES = ("one_alternative", "denial", "absurd_facts", "claim_in_each_case", "claim_by_given_cases")


class Steps:
    """`rounds` are the attempts at a proof, in order."""

    def __init__(self, statement: Statement, rounds: Sequence[Subgoal]) -> None:
        self.rounds, self.names = rounds, frozenset(statement.names())
        self.terms = UsersTerms(statement)
        self.k = self.terms.equilibrium
        written = [t for whole in rounds[:1] for t in (*terms_of(whole.trial.goal), *whole.facts.table)]
        self.numbers = PLAIN_NUMBERS | numbers_in([*written, *self.terms.functions])
        self.proved = {self._key(s) for whole in rounds for s in _within(whole) if s.trial.outcome == "worked"}

    def established(self, seems_true: Callable[[Formula], bool]) -> list[str]:
        """Only what was shown on the user's whole range; samples guard against a case that passes for the whole."""
        found: dict[str, Formula] = {}
        for step in (step for whole in self.rounds for step in self._unconditional(whole)):
            if self._equilibria(step):
                found.setdefault(f"the equilibrium {self.k} exists", self._with_k(conj()))
            if step.trial.outcome == "worked" and not is_routine(goal := self._goal(step)) and self._text(step):
                about_k = self.k in free_names(goal) - self.names
                found.setdefault(self._text(step), self._with_k(goal) if about_k else goal)
        # Properties say more than the inequalities on the way to them.
        ranked = sorted(found, key=lambda text: any(c in text for c in "<>="))
        return [text for text in ranked[:MOST_ESTABLISHED] if seems_true(found[text])]

    def open_step(self) -> str | None:
        if not (path := self._deepest_path):
            return None
        step = next(step for step in reversed(path) if self._text(step))
        above = path[: next(i for i, other in enumerate(path) if self._key(other) == self._key(step))]
        text = "the claim as a whole" if self._is_whole(step) else self._text(step)
        if self._lacks_the_equilibrium(step):
            text = f"that the equilibrium {self.k} exists"
        if premises := self._premises([*above, step]):
            text += f", given {premises}"
        if cell := self._cell(step):
            text += f", for {cell}"
        if lemma := next((s.route for s in reversed([*above, step]) if s.route.startswith("the lemma ")), None):
            text += f' (a condition of the lemma "{lemma.removeprefix("the lemma ")}")'
        elif aim := next((s for s in reversed(above) if isinstance(s.trial.goal, Is) and self._text(s)), None):
            text += f" (to show that {self._text(aim)})"
        if stuck := self._place(step):
            text += f"; the search stuck {stuck[1]}"
        return text

    def stuck_cell(self) -> Mapping[str, Range]:
        """Of the open step, if it is too small to cut."""
        stuck = next((self._place(step) for step in reversed(self._deepest_path) if self._text(step)), None)
        return stuck[0].cell if stuck and stuck[0].tiny else {}

    @cached_property
    def _deepest_path(self) -> list[Subgoal]:
        """A round that was cut short may not have got as far as the one before it."""
        paths = [self._path(whole) for whole in self.rounds[-2:]]
        return max(paths, key=lambda path: len({self._text(step) for step in path}), default=[])

    def _is_whole(self, step: Subgoal) -> bool:
        return bool(step.trial.goal == self.rounds[0].trial.goal)

    def _lacks_the_equilibrium(self, step: Subgoal) -> bool:
        goal = step.trial.goal
        asks = isinstance(goal, Some) and (top := equilibrium_of(goal)) and self.terms.maps.get(top) == "F"
        everything = [other for whole in self.rounds for other in _within(whole)]
        tried = any(other.trial.name == "the_equilibrium" and other.trial.goal == goal for other in everything)
        return bool(asks) and tried and not any(map(self._equilibria, everything))

    def _path(self, whole: Subgoal) -> list[Subgoal]:
        """Down through the open goals that took the most work, for as long as they have the user's names."""
        path, step = [], whole
        while steps := [s for s in self._steps(step) if self._is_open(s) and self._is_ours(s)]:
            path.append(step := max(reversed(steps), key=lambda s: s.size))
        return path if any(map(self._text, path)) else []

    def _steps(self, parent: Subgoal) -> list[Subgoal]:
        """Until the equilibrium has a name, the goals are about sizes that the search has picked."""
        return [step for step in parent.steps if parent.trial.name != "the_equilibrium" or self._equilibria(step)]

    def _is_open(self, step: Subgoal) -> bool:
        return step.trial.outcome != "worked" and self._key(step) not in self.proved

    def _key(self, step: Subgoal) -> tuple[Formula, str]:
        return self._goal(step), self._cell(step)

    def _equilibria(self, step: Subgoal) -> list[str]:
        """The search's names for the equilibrium of F."""
        known = (f for f in step.facts.formulas if isinstance(f, Is) and f.name == "largest" and f.truth)
        own = (f.points[0] for f in known if self.terms.maps.get(f.map) == "F")
        return [point.data for point in own if point.op == "var" and point.data not in self.names]

    def _goal(self, step: Subgoal) -> Formula:
        goal: Formula = step.trial.goal
        return reduce(lambda f, name: substitute(f, name, var(self.k)), self._equilibria(step), goal)

    def _with_k(self, goal: Formula) -> Formula:
        function = next((term for term, name in self.terms.maps.items() if name == "F"), var("#"))
        return Some("K#0", substitute(conj(Is("largest", function, (var(self.k),)), goal), self.k, var("K#0")))

    def _is_ours(self, step: Subgoal) -> bool:
        goal = step.trial.goal
        return (
            goal != FALSE
            and free_names(goal) <= self.names.union(self._equilibria(step))
            and (self._is_whole(step) or self.terms.knows_the_maps(goal))
        )

    def _text(self, step: Subgoal) -> str:
        """Empty if it would mean nothing to the user."""
        if not self._is_ours(step) or not numbers_in(terms_of(step.trial.goal)) <= self.numbers:
            return ""
        if isinstance(goal := tidy(self._goal(step), self.rounds[0].facts), Or) and goal.parts:
            text = f"if {self.terms.denial(disj(*goal.parts[:-1]))}, then {self.terms.formula(goal.parts[-1])}"
        else:
            text = self.terms.formula(goal)
        return text if self._is_whole(step) or (len(text) <= LONGEST and "..." not in text) else ""

    def _unconditional(self, parent: Subgoal) -> Iterator[Subgoal]:
        for step in self._steps(parent):
            if not self._cell(step):
                yield step
                if step.trial.name not in _BY_CASES and self._is_ours(step):
                    yield from self._unconditional(step)

    def _premises(self, path: Sequence[Subgoal]) -> str:
        """One part of a disjunction is proved on the assumption that the others fail."""
        texts = []
        for step, inner in zip(path, path[1:], strict=False):
            if isinstance(goal := self._goal(step), Or) and step.trial.name == "one_alternative":
                others = disj(*(part for part in goal.parts if part != self._goal(inner)))
                texts.append(self.terms.denial(tidy(others, self.rounds[0].facts)))
        text = " and ".join(dict.fromkeys(texts))
        return text if len(text) <= LONGEST and "..." not in text else "the premises"

    def _cell(self, step: Subgoal) -> str:
        """The ranges that are narrower than the user's. A new bound on an endless side is mostly a deduction."""
        sides = []
        for name in sorted(self.names):
            own, whole = (facts.box.get(name, Range()) for facts in (step.facts, self.rounds[0].facts))
            if (own.lo, own.hi) != (whole.lo, whole.hi) and own.lo is not None and own.hi is not None:
                lo, hi = (f"{end:.6g}" for end in ends(own))
                sides.append(f"{name} from {lo} to {hi}" if lo != hi else f"{name} near {lo}")
        return ", ".join(sides)

    def _place(self, step: Subgoal) -> tuple[Place, str] | None:
        names = {name: name for name in self.names} | dict.fromkeys(self._equilibria(step), self.k)
        goal = step.trial.goal
        while isinstance(goal, All):
            names.setdefault(shown := goal.name.partition("#")[0], shown)
            goal = goal.body
        places = (s.place for s in (step, *_within(step, self._is_open)) if s.place)
        return next(((place, words) for place in places if (words := place.words(names))), None)


def _within(parent: Subgoal, wanted: Callable[[Subgoal], bool] = lambda step: True) -> Iterator[Subgoal]:
    for step in filter(wanted, parent.steps):
        yield step
        yield from _within(step, wanted)
