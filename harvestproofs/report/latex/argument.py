"""The frame of a written proof: one main line, short side arguments on the way, and lemmas for what lies deep."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

from ...kernel.formulas import (
    FALSE,
    TRUE,
    And,
    Formula,
    Sign,
    conj,
    negate,
)
from ...kernel.syntax import Node
from ...kernel.terms import NIL, Term, at
from .calculations import Calculations
from .checks import Check, Direct, Scope, checks, is_denial, narrowed
from .hypotheses import hypotheses
from .lemmas import StatedLemmas
from .notation import node
from .outline import DEEPEST, Passage, summary
from .page import capitalised, counted, joined, math
from .proof_tree import Step
from .proof_wording import ProofWording, parts_of, without_domains
from .reasons import Reason, factored

_BODY, _FULL = 90, 600  # computations that are written out; the rest is summed up
_LEMMA = 18  # a side argument with more is a lemma
_TRENDS = {">": "increases", ">=": "does not decrease", "<": "decreases", "<=": "does not increase"}


class Setting(NamedTuple):
    """What the reader has at one place of a proof."""

    assumed: list[Formula]
    told: set[Step]
    aliases: dict[Term, Node]


class Argument:
    """Subclasses have a method for each rule, which says its part and returns the step to go on from, if any."""

    def __init__(self, wording: ProofWording, lemmas: StatedLemmas, full: bool = False) -> None:
        self.wording, self.sentence, self.clause = wording, wording.sentence, wording.clause
        self.lemmas, self.full, self.work = lemmas, full, Calculations(wording)
        self.left, self.most_parts = (_FULL, 24) if full else (_BODY, 5)
        self.moves = self.work.moves
        self.gists: dict[str, str] = {}  # of the theorems and lemmas used, by name
        self.assumed: list[Formula] = []
        self.postponed: list[tuple[str, Step, Setting]] = []

    def proof(self, root: Step) -> str:
        out = Passage()
        self.goal(root, out)
        return out.latex()

    def auxiliaries(self) -> Iterator[str]:
        """The lemmas that the proof has put off, each with its proof."""
        while self.postponed:
            name, step, place = self.postponed.pop(0)
            self.enter(place)
            scope, claim, _ = narrowed(Scope(), step.goal.claim, step.goal.facts)
            given = [*(parts_of(scope.assumed, And) if scope.assumed != TRUE else ()), *hypotheses(step)]
            needed = joined(self.wording.clauses(given))
            stated = self.sentence(f"In the notation above, suppose that {needed}" if needed else "Keep the notation")
            stated += " " + self.sentence("This is impossible" if claim == FALSE else f"Then {self.clause(claim)}")
            yield rf"\par\medskip\noindent\textbf{{{name}}}. {stated}"
            yield f"\\begin{{proof}}\n{self.proof(step)}\n\\end{{proof}}"

    def goal(self, step: Step, out: Passage) -> None:
        found = checks(step)
        if len(found) == 1 and isinstance(found[0].why, Step) or not found and step.weight:
            self.argue(step, out)
        elif not self.establish(found, out, True):
            out.say("This is immediate from the conditions, by exact arithmetic.")

    def argue(self, start: Step, out: Passage) -> None:
        step: Step | None = start
        while step is not None:
            if self.left < 0 and step.weight > 2:
                out.say(f"We leave out the rest, which the certificate does in {summary([step])}.")
                return
            self.left -= step.rule in ("theorem", "cite", "pave", "identity")
            step = getattr(self, f"_{step.rule}")(step, out)

    @contextmanager
    def aside(self, *assumed: Formula) -> Iterator[None]:
        """What is assumed or derived in a side argument is not known after it."""
        before = self.setting()
        self.assumed += assumed
        yield
        self.enter(before)

    def setting(self) -> Setting:
        return Setting(list(self.assumed), set(self.work.told), self.wording.notation.polynomials.aliases)

    def enter(self, setting: Setting) -> None:
        self.assumed, self.work.told = setting.assumed, setting.told
        self.wording.notation.set_aliases(setting.aliases)

    def side(self, step: Step, out: Passage, about: str, assumed: Formula = TRUE, is_case: bool = True) -> None:
        """A case or a claim: as a numbered part, or as a lemma if it is long or would lie too deep."""
        heading = rf"\emph{{Case}} {about}" if is_case else f"We show that {about}"
        with self.aside(assumed):
            if step.weight > max(2 * self.left, 2):
                out.item().say(
                    f"{self.sentence(heading)} We leave this to the certificate, which takes {summary([step])}."
                )
            elif len(out.number) >= DEEPEST or step.weight > _LEMMA:
                self.postponed.append((name := self.lemmas.new_name(), step, self.setting()))
                self.left -= step.weight // 4
                claim = "this cannot be" if step.goal.claim == FALSE else about
                out.say(
                    self.sentence(f"{name} below settles the case {about}" if is_case else f"By {name} below, {claim}")
                )
            else:
                (inner := out.item()).say(self.sentence(heading))
                if (step.rule == "deny" or is_denial(step)) and not is_case:
                    self.assumed.append(negate(step.goal.claim))
                    inner.say("Suppose not.")
                    self.argue(step.children[0], inner)
                else:
                    self.goal(step, inner)

    def is_long(self, step: Step) -> bool:
        return step.weight > min(_LEMMA, max(2 * self.left, 2))

    def part(self, step: Step, out: Passage, is_stated: bool = True) -> None:
        """A goal that has a numbered part to itself."""
        if self.is_long(step):
            self.side(step, out, self.clause(step.goal.claim), is_case=False)
            return
        if not is_stated:
            out.say(self.sentence(f"We show that {self.clause(step.goal.claim)}"))
        self.goal(step, out)

    def scope(self, scope: Scope) -> str:
        names = joined([math(name) for name in scope.names])
        assumed = without_domains(scope.assumed)
        if assumed == TRUE:
            return f"for all {names}" if names else ""
        clause = self.clause(assumed)
        if len(scope.names) == 1 and all(
            isinstance(p, Sign) and scope.names[0] in p.term.free for p in parts_of(assumed, And)
        ):
            return f"for {clause}"
        if clause.startswith(f"{names} is the "):
            return f"if {clause}"
        return f"for all {names} with {clause}" if names else f"if {clause}"

    def establish(self, found: Sequence[Check], out: Passage, with_known: bool = False) -> bool:
        """In the kernel's order, since each may use those before it. False if there was nothing to say."""
        found = [check for check in found if check.why or with_known or self.full]
        hard = [check for check in found if isinstance(check.why, Step | Direct)]
        omitted = hard[self.most_parts :] if len(hard) > self.most_parts + 1 else []
        found = [check for check in found if not any(check is other for other in omitted)][: 4 * self.most_parts]
        for (scope, is_plain), group in groupby(found, lambda c: (c.scope, not isinstance(c.why, Step | Direct))):
            if is_plain:
                self._plain(list(group), self.scope(scope), out)
            for check in () if is_plain else group:
                self._hard(check, out)
        if omitted:
            steps = [
                c.why if isinstance(c.why, Step) else c.why.step for c in omitted if isinstance(c.why, Step | Direct)
            ]
            out.say(f"We leave out {counted(len(steps), 'more part')}, which take {summary(steps)}.")
        return bool(found)

    def _plain(self, group: Sequence[Check], scope: str, out: Passage) -> None:
        is_next = bool(out.parts) and str(out.parts[-1]).startswith("We have")
        lead = f"{capitalised(scope)}, we have" if scope else "Also" if is_next else "We have"
        constants = [check for check in group if not self.full and self.work.is_long_constant(check.claim, check.facts)]
        if constants:
            out.say(
                f"Evaluation with rigorous error bounds gives {counted(len(constants), 'sign')} that we need, "
                "of long constants that we leave out."
            )
        group = [check for check in group if not any(check is other for other in constants)]
        before = ""
        for check in group:
            if isinstance(check.why, Reason) and isinstance(check.claim, Sign):
                shown, _, ground = (text := self.work.because(check.claim, check.why, check.facts)).partition(", as ")
                if ground and ground == before:
                    text = f"{shown}, for the same reason"
                before = ground
                out.say(self.sentence(f"{lead} {text}"))
                lead = "Also" if lead != "Also" else "Moreover"
        if known := [check.claim for check in group if check.why is None]:
            shown = f"{self.clause(conj(*known))} {scope}".strip()
            out.say(self.sentence(f"From the above and the signs of the terms, {shown}"))

    def _hard(self, check: Check, out: Passage) -> None:
        why = check.why
        if isinstance(why, Step):
            inner, claim, _ = narrowed(*check[:3]) if check.scope.names else check[:3]
            self.side(why, out, f"{self.clause(claim)} {self.scope(inner)}".strip(), check.scope.assumed, False)
            return
        scope = self.scope(check.scope)
        assert isinstance(why, Direct) and isinstance(check.claim, Sign)
        lead = f"{capitalised(scope)}, we have" if scope else ""
        if lead and out.parts and str(out.parts[-1]).startswith(lead):
            lead = "There we also have"
        with self.aside():
            if why.step.rule == "pave":
                self.left -= 1
                self.work.paved(check.claim, why, out, lead)
                return
            function, a, b = why.step.arguments["terms"]
            if self.wording.notation.function_for(-function) is None:
                self.wording.function(function, why.step.goal.facts.table, always=True)
            ends = [at(function, end) for end in (b, a)]
            first, second = (NIL if factored(end, check.facts) is NIL else end for end in ends)
            if identity := self.work.multiple(check.claim.term, why.scale, first - second):
                out.say(self.sentence(f"{lead or 'We have'} {identity}"))
            self._monotone(why.step, out)
            out.say(self.sentence(f"Hence {self.clause(check.claim)}"))

    def _monotone(self, step: Step, out: Passage) -> None:
        function, a, b = step.arguments["terms"]
        is_falling = self.wording.notation.function_for(-function) is not None
        function = -function if is_falling else function
        name = self.wording.function(function, step.goal.facts.table, always=True)
        if self.wording.unexplained:
            out.say(self.sentence(f"Consider {name}"))
        subject = name if name.strip("$") in {*self.wording.names, "F", "f"} else "an auxiliary function"
        self.moves.append(f"show that {subject} is monotone")
        order, *others = step.children[:-1]
        needs = [check for check in checks(order) if isinstance(check.why, Step | Direct)]
        needs += [check for part in others for check in checks(part)]
        lead = "So" if self.establish(needs, out) else "By the sign of its derivative,"
        relation = "<>"[not is_falling] + "=" * (step.arguments["name"] != "increasing")
        start = factored(at(function, a), step.goal.facts)
        values = [self.wording.tree(start)] if start and start.op == "num" else []
        ends = [self.wording.value(function, end) for end in (b, a)]
        shown = math(node("chain", [relation] + ["="] * len(values), *ends, *values))
        span = f"from {self.wording.term(a)} to {self.wording.term(b)}"
        out.say(self.sentence(f"{lead} {name} {_TRENDS[relation]} {span}, and {shown}"))
