"""A proof tree as paragraphs: one main line, short side arguments on the way, and lemmas for what lies deep."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

from ...kernel.analysis import between, slope
from ...kernel.calculus import derivative
from ...kernel.facts import Facts, linear
from ...kernel.formulas import (
    FALSE,
    TRUE,
    All,
    And,
    Formula,
    Is,
    Or,
    Sign,
    Some,
    conj,
    disj,
    equal,
    less,
    negate,
    sign,
    substitute,
)
from ...kernel.intervals import Range
from ...kernel.rules import THEOREMS, state_theorem
from ...kernel.syntax import Node
from ...kernel.terms import ANY, NIL, Term, at, replace, var
from ...symbolic.notation import node
from .calculations import Calculations
from .checks import MONOTONE, Check, Direct, Scope, by_paving, checks, essential, narrowed, paved_terms
from .equilibrium import Crossing, crossing
from .lemmas import StatedLemmas
from .outline import DEEPEST, Passage, summary
from .page import capitalised, counted, joined, math
from .proof_theorems import citation
from .proof_tree import Step, terms_in
from .proof_wording import ProofWording, is_about_sets, parts_of, rounded_outward, without_domains
from .reasons import Reason, factored

_BODY, _FULL = 90, 600  # computations that are written out; the rest is summed up
_LEMMA = 18  # a side argument with more is a lemma
_SHORT = 14  # letters and numbers in a term that is repeated rather than named
_TRENDS = {">": "increases", ">=": "does not decrease", "<": "decreases", "<=": "does not increase"}


class Setting(NamedTuple):
    """What the reader has at one place of a proof."""

    assumed: list[Formula]
    told: set[Step]
    aliases: dict[Term, Node]


class Prose:
    def __init__(self, wording: ProofWording, lemmas: StatedLemmas, full: bool = False) -> None:
        self.wording, self.sentence, self.clause = wording, wording.sentence, wording.clause
        self.lemmas, self.full, self.work = lemmas, full, Calculations(wording)
        self.left, self.most_parts = (_FULL, 24) if full else (_BODY, 5)
        self.moves = self.work.moves
        self.gists: dict[str, str] = {}  # of the theorems and lemmas used, by name
        self.assumed: list[Formula] = []
        self.postponed: list[tuple[str, str, Step, Setting]] = []

    def proof(self, root: Step) -> str:
        out = Passage()
        self.goal(root, out)
        return out.latex()

    def auxiliaries(self) -> Iterator[str]:
        """The lemmas that the proof has put off, each with its proof."""
        while self.postponed:
            name, about, step, place = self.postponed.pop(0)
            self.enter(place)
            setting = "Keep the notation and the facts of the place where this lemma is used"
            if (assumed := conj(*self.assumed)) != TRUE:
                setting += f", so that {self.clause(assumed)}"
            claim = (
                "This is impossible" if step.goal.claim == FALSE else f"Then {about or self.clause(step.goal.claim)}"
            )
            stated = f"{self.sentence(setting)} {self.sentence(claim)}"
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
                self.postponed.append((name := self.lemmas.new_name(), "" if is_case else about, step, self.setting()))
                self.left -= step.weight // 4
                out.say(
                    self.sentence(f"{name} below settles the case {about}" if is_case else f"By {name} below, {about}")
                )
            else:
                (inner := out.item()).say(self.sentence(heading))
                if step.rule == "deny" and not is_case:
                    self.assumed.append(negate(step.goal.claim))
                    inner.say("Suppose not.")
                    self.argue(step.children[0], inner)
                else:
                    self.goal(step, inner)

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
        for check in group:
            if isinstance(check.why, Reason) and isinstance(check.claim, Sign):
                out.say(self.sentence(f"{lead} {self.work.because(check.claim, check.why, check.facts)}"))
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
        self.moves.append("show by the sign of its derivative that a function is monotone")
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

    def _done(self, step: Step, out: Passage) -> None:
        if step.goal.facts.absurd:
            out.say("This is a contradiction.")
        elif not self.establish(checks(step), out) and not out.number:
            out.say("This proves the claim.")

    def _identity(self, step: Step, out: Passage) -> Step | None:
        steps = [step]
        while (after := steps[-1].children[0]).rule in ("identity", "bound", "let") and not after.goal.facts.absurd:
            steps.append(after)
        self.work.run(steps, out)
        return None if after.goal.facts.absurd else after

    _bound = _let = _identity

    def _each(self, step: Step, out: Passage) -> Step | None:
        found = [check for check in checks(step) if check.why]
        if len(found) == 1 and isinstance(last := found[0].why, Step) and found[0].scope == Scope():
            if not isinstance(last.goal.claim, Is | Some):
                out.say(self.sentence(f"It remains to show that {self.clause(last.goal.claim)}"))
            return last
        if not self.establish(found, out):
            out.say("The rest is immediate." if out.number else "This proves the claim.")
        return None

    def _unless(self, step: Step, out: Passage) -> Step | None:
        if not any(isinstance(check.why, Step) for check in checks(step)):
            self.establish(checks(step), out, True)
            return None
        return self._fix(step, out)

    def _fix(self, step: Step, out: Passage) -> Step:
        names, assumed = [], TRUE
        while step.rule == "fix":
            names.append(math(step.arguments["name"]))
            step = step.children[0]
        if step.rule == "unless":
            assumed = conj(*(negate(p) for i, p in enumerate(step.goal.claim.parts) if i != step.arguments["index"]))
            step = step.children[0]
        self.assumed.append(assumed)
        if assumed == TRUE:
            out.say(f"Take any {joined(names)}.")
        elif names:
            out.say(self.sentence(_introduced("Take any", joined(names), self.clause(assumed))))
        else:
            out.say(self.sentence(f"We may assume that {self.clause(assumed)}"))
        return step

    def _exhibit(self, step: Step, out: Passage) -> Step:
        choices = []
        while step.rule == "exhibit":
            name, term = step.goal.claim.name.partition("#")[0], step.arguments["term"]
            if term.op != "var":
                choices.append(math(node("chain", "=", node("name", [name]), self.wording.tree(term))))
            step = step.children[0]
        if choices:
            out.say(self.sentence(f"Take {joined(choices)}"))
        return step

    def _deny(self, step: Step, out: Passage) -> Step | None:
        found = checks(step)
        if found and not any(check.why is step for check in found):
            self.establish(found, out, True)
            return None
        if step.goal.claim != FALSE:
            self.moves.append("argue by contradiction")
            self.assumed.append(denial := essential(negate(step.goal.claim), step.goal.facts))
            out.say(self.sentence(f"Suppose, on the contrary, that {self.clause(denial)}"))
        return step.children[0]

    def _have(self, step: Step, out: Passage) -> Step:
        part, onward = step.children
        if part.rule in ("cite", "theorem") and not part.children[-1].weight:  # it assumes nothing, so needs no number
            getattr(self, f"_{part.rule}")(part, out)
        else:
            self.establish(checks(part), out)
        return onward

    def _instance(self, step: Step, out: Passage) -> Step:
        fact = step.goal.facts.formulas[step.arguments["index"]]
        found = substitute(fact.body, fact.name, step.arguments["term"])
        *others, last = parts_of(without_domains(found), Or) or [FALSE]
        if not isinstance(found, All) and not is_about_sets(last) and last not in (TRUE, FALSE):
            open_ = [negate(part) for part in others if not step.goal.facts.evident(negate(part))]
            if open_ and not self.full and any(term.symbols for term in terms_in(last)):
                return step.children[0]  # a standing hypothesis on a function
            premise = f"if {self.clause(conj(*open_))}, then " if open_ else ""
            out.say(self.sentence(f"In particular, {premise}{self.clause(last)}"))
        return step.children[0]

    def _choose(self, step: Step, out: Passage) -> Step:
        names = []
        while True:
            fact = step.goal.facts.formulas[step.arguments["index"]]
            names.append(math(step.arguments["name"]))
            body, step = substitute(fact.body, fact.name, var(step.arguments["name"])), step.children[0]
            if step.rule != "choose" or step.goal.facts.formulas[step.arguments["index"]] != body:
                break
        out.say(self.sentence(_introduced("There is", joined(names), self.clause(rounded_outward(body)))))
        return step

    def _either(self, step: Step, out: Passage) -> Step | None:
        fact: Or = step.goal.facts.formulas[step.arguments["index"]]
        live = [(case, child) for case, child in zip(fact.parts, step.children, strict=True) if child.weight]
        is_told = step.parent is not None and step.parent.rule == "instance"
        if len(live) == 1 and (without_domains(fact) == live[0][0] or is_told or is_about_sets(fact)):
            return live[0][1]
        return self._branches(step, list(zip(fact.parts, step.children, strict=True)), out)

    def _cases(self, step: Step, out: Passage) -> Step | None:
        cases = [sign(step.arguments["term"], mask) for mask in step.arguments["masks"]]
        return self._branches(step, list(zip(cases, step.children, strict=True)), out)

    def _branches(self, step: Step, cases: list[tuple[Formula, Step]], out: Passage) -> Step | None:
        """The lighter cases are dealt with first, and the heaviest goes on as the main line."""
        live = sorted((pair for pair in cases if pair[1].weight), key=lambda pair: pair[1].weight)
        leaves = [leaf for _, child in cases if not child.weight for leaf in child.below() if leaf.rule == "done"]
        is_absurd = all(leaf.goal.facts.absurd for leaf in leaves)
        if not live:
            out.say("This is a contradiction." if is_absurd else self.sentence(f"Hence {self.clause(step.goal.claim)}"))
            return None
        *lighter, (main, onward) = live
        if not lighter:
            if len(cases) > 1 and not is_about_sets(main):
                why = "Signs alone rule out" if is_absurd else "Signs alone settle"
                dead = [case for case, child in cases if not child.weight]
                self.assumed.append(main)
                if step.rule == "cases" and is_absurd:
                    out.then(self.sentence(self.clause(main), ""))
                elif step.rule == "cases":
                    out.say(self.sentence(f"{why} {self.clause(negate(main))}"))
                elif not all(step.goal.facts.evident(negate(case)) for case in dead):
                    out.say(self.sentence(f"{why} all but the case {self.clause(main)}"))
            return onward
        if step.rule == "cases" and not linear(step.arguments["term"]):
            self.wording.tree(step.arguments["term"], _SHORT)  # a letter for it, if it is long
            if self.wording.unexplained:
                out.say(self.sentence(f"Consider the sign of {self.wording.term(step.arguments['term'])}"))
        is_proved = len(cases) == 2
        for case, child in lighter[: self.most_parts]:
            is_proved &= self._case(step, case, child, out)
        if rest := [child for _, child in lighter[self.most_parts :]]:
            out.say(f"We leave out {counted(len(rest), 'more case')}, which take {summary(rest)}.")
        self.assumed.append(main)
        if not is_proved:
            others = "There remains the case" if is_absurd else "Signs alone settle all other cases but"
            out.say(self.sentence(f"{others} {self.clause(main)}"))
        return onward

    def _case(self, step: Step, case: Formula, child: Step, out: Passage) -> bool:
        """True if the case's negation has been stated outright."""
        if isinstance(case, Sign):
            opposite = Sign(case.term, ANY & ~case.mask)
            if direct := by_paving(child, opposite, step.goal.facts):
                with self.aside():
                    self.work.paved(opposite, direct, out)
                return True
            if child.rule == "bound" and child.children[0].goal.facts.absurd:
                term, facts = child.arguments["term"], child.goal.facts
                found = f"{self.clause(Sign(term, ANY & ~facts.table[term]))} by {self.work.coefficients()}"
                out.say(self.sentence(f"For {self.work.place([term], facts)}, we would have {found}"))
                out.then(self.sentence(self.clause(opposite), ""))
                return True
        self.side(child, out, self.clause(case), case)
        return False

    def _theorem(self, step: Step, out: Passage) -> Step | None:
        name, terms, facts = step.arguments["name"], step.arguments["terms"], step.goal.facts
        *hypotheses, onward = step.children
        if not self.full and (found := crossing(step)):
            return self._crossing(found, out)
        if name in MONOTONE:
            self._monotone(step, out)
            return onward
        title, gist = citation(name)
        conclusion = state_theorem(facts, name, terms)[1]
        needs = [check for part in hypotheses for check in checks(part)]
        if name == "first_contact":
            return self._first_contact(step, needs, out)
        functions = [self.wording.function(term, facts.table) for term in terms[: THEOREMS[name][1]]]
        is_definition = title.startswith("the definition")
        plain = conj(*(part for part in parts_of(conclusion, And) if isinstance(part, Sign | Is)))
        if is_definition or name in ("elementary", "logarithms"):
            self.establish(needs, out)
            conclusion = plain if is_definition and plain != TRUE else conclusion  # the rest is quoted where it is used
            if onward.rule == "done" and not onward.goal.facts.absurd and is_definition:
                out.say(self.sentence(f"In particular, {self.clause(onward.goal.claim)}"))
                return None
            if not facts.evident(conclusion) and (self.full or name != "largest_is"):
                lead = "So, by definition" if is_definition else f"By {title}"
                out.say(self.sentence(f"{lead}, {self.clause(conclusion)}"))
            return onward
        if name == "linearisation" and _is_hyperbolic(terms[0], terms[1], facts):
            gist = gist.partition(";")[0]
        if name not in ("eventually", "largest_exists"):
            self.gists.setdefault(title, gist)
        self.moves.append(f"apply {title}")
        if name == "linearisation" and not onward.weight and onward.goal.claim != FALSE:
            self.establish(needs, out)
            is_flip = isinstance(claim := onward.goal.claim, Is) and facts.evident(equal(slope(terms[0], terms[1]), -1))
            lead = (
                f"So the Schwarzian derivative is {'negative' if claim.truth else 'positive'} there, and by"
                if is_flip
                else "By"
            )
            out.say(self.sentence(f"{lead} {title}, {self.clause(claim)}"))
            return None
        out.say("")
        out.say(self.sentence(f"We apply {title}" + (f" to {joined(functions)}" if functions else "")))
        self.establish(needs, out)
        if name == "intermediate_value" and not any(check.why for check in needs):
            a, b = (self.wording.term(term) for term in terms[1:])
            out.say(self.sentence(f"It is continuous, at most 0 at {a} and at least 0 at {b}"))
        if _is_chosen(conclusion, onward):
            return onward
        if name != "linearisation":  # its conclusion is its gist, formula by formula
            out.say(self.sentence(f"Therefore {self.clause(rounded_outward(conclusion))}"))
        return onward if onward.rule != "done" or onward.goal.facts.absurd else self._last(onward, conclusion, out)

    def _last(self, done: Step, conclusion: Formula, out: Passage) -> Step | None:
        return None if done.goal.claim == conclusion else done

    def _crossing(self, found: Crossing, out: Passage) -> Step:
        F = self.wording.function(found.map)
        self.moves.append("find the equilibrium where the map crosses the diagonal")
        is_shown = self.establish([check for part in found.hypotheses for check in checks(part)], out)
        low = (
            "above the diagonal for small $x > 0$"
            if found.start is None
            else f"on or above the diagonal at {self.wording.term(found.start)}"
        )
        out.say(
            self.sentence(
                f"{'So' if is_shown else 'The map'} {F} lies {low}, and by its leading term it lies below the diagonal for large "
                f"$x$. Being continuous between, it has a largest positive fixed point {math(found.name)}"
            )
        )
        return found.onward

    def _first_contact(self, step: Step, needs: Sequence[Check], out: Passage) -> Step:
        surface, x, t, a, b, start, end = step.arguments["terms"]
        title, gist = citation("first_contact")
        self.gists.setdefault(title, gist)
        self.moves.append("follow a function along a parameter to its first zero")
        self.wording.tree(surface, _SHORT)
        self.wording.notation.polynomials.name_slope(surface, derivative(surface, x.data), x)
        ranges = [math(node("chain", ["<=", "<="], *map(self.wording.tree, r))) for r in ((a, x, b),)]
        first = self.wording.explicit(factored(replace(surface, {t: start}), Facts()) or replace(surface, {t: start}))
        out.say("")
        moving = f"as {self.wording.term(t)} grows from {self.wording.term(start)}"
        moving += " to its present value" if end is t else f" to {self.wording.term(end)}"
        out.say(self.sentence(f"Follow {self.wording.term(surface)} on {ranges[0]} {moving}"))
        pavings = [c.why.step for c in needs if isinstance(c.why, Direct) and c.why.step.rule == "pave"]
        needs = [c for c in needs if not (isinstance(c.why, Step) and c.why.rule == "exhibit" and c.why.weight == 1)]
        hard = [check for check in needs if isinstance(check.why, Step | Direct)]
        if len(hard) == len(pavings) == 1 and hard[0].scope.names:
            out.say(
                self.sentence(f"At the start it is {math(first)}, which is positive by {self.work.method(pavings[0])}")
            )
        else:
            out.say(self.sentence(f"At the start it is {math(first)}"))
            self.establish(needs, out)
        out.say("At the end it is at most 0 somewhere. So it has a first zero, at an edge or with zero slope.")
        return step.children[-1]

    def _cite(self, step: Step, out: Passage) -> Step | None:
        lemma, terms = step.arguments["lemma"], step.arguments["terms"]
        (conditions, onward), count = step.children, len(lemma.symbols)
        functions, values, name = terms[:count], terms[count:], self.lemmas.name(lemma.statement)
        choices = [
            f"{self.wording.term(t)} for {math(n)}" for n, t in zip(lemma.names, values, strict=True) if t is not var(n)
        ]
        for letter, function in zip(lemma.symbols, functions, strict=True):
            shown = self.wording.function(function, wanted=letter)
            if shown != math(letter):
                choices.append(f"{shown} for {math(letter)}")
            elif self.wording.unexplained:
                choices.append(self.wording.unexplained.pop())
        self.gists.setdefault(name, self.lemmas.gist(lemma.statement))
        self.moves.append(f"check the hypotheses of {name}")
        out.say("")
        out.say(self.sentence(f"We apply {name}" + (f", with {joined(choices)}" if choices else "")))
        self.establish(checks(conditions), out)
        whole = lemma.instance(functions, values)[1]
        news = [part for part in parts_of(whole, And) if not step.goal.facts.evident(part)]
        conclusion = conj(*news) if news else whole
        out.say(self.sentence(f"So by {name}, {self.clause(conclusion)}"))
        return onward if onward.rule != "done" or onward.goal.facts.absurd else self._last(onward, conclusion, out)

    def _congruent(self, step: Step, out: Passage) -> Step | None:
        fact, (agreement,) = step.goal.facts.formulas[step.arguments["index"]], step.children
        if not agreement.weight:
            if self.clause(fact) != self.clause(step.goal.claim):
                out.say(self.sentence(f"We know that {self.clause(fact)}"))
                out.say("This is what we need, written in another way.")
            return None
        out.say(self.sentence(f"As {self.clause(fact)}, it is enough to show that {self.clause(agreement.goal.claim)}"))
        return agreement

    def _pave(self, step: Step, out: Passage) -> Step | None:
        facts, terms = step.goal.facts, paved_terms(step)
        for term in terms:
            self.work.recall(step, term, out)
        for term in terms:
            if found := self.work.quadratic(Sign(term, ANY & ~facts.table[term]), facts):
                out.say(self.sentence(f"But {found}"))
                return None
        together = self.clause(conj(*(Sign(t, facts.table[t]) for t in terms))) + " together" * (len(terms) > 1)
        if not (place := self.work.place(terms, facts)):
            out.say(self.sentence(f"But evaluation with rigorous error bounds rules out {together}"))
            return None
        if not step.children:
            out.say(self.sentence(f"But for {place}, {self.work.method(step)} rules out {together}"))
            return None
        out.say(self.sentence(f"For {place}, {self.work.method(step)} narrows down where we can have {together}"))
        names = sorted({name for term in terms for name in term.free})
        cells = [self.wording.box({n: c.goal.facts.box.get(n, Range()) for n in names}, True) for c in step.children]
        if len(cells) == 1:
            out.say(f"Rounded outward, what is left is {cells[0]}.")
            return step.children[0]
        out.say(f"There are {len(cells)} parts left, whose ends we round outward.")
        for cell, child in zip(cells[: self.most_parts], step.children, strict=False):
            self.side(child, out, cell)
        if rest := step.children[self.most_parts :]:
            out.say(f"We leave out the other parts, which take {summary(rest)}.")
        return None


def _is_hyperbolic(function: Term, point: Term, facts: Facts) -> bool:
    multiplier = slope(function, point)
    return facts.evident(disj(between(-1, 1, multiplier), less(multiplier, -1), less(1, multiplier)))


def _is_chosen(conclusion: Formula, onward: Step) -> bool:
    is_choice = isinstance(conclusion, Some) and onward.rule == "choose"
    return is_choice and onward.goal.facts.formulas[onward.arguments["index"]] == conclusion


def _introduced(verb: str, names: str, clause: str) -> str:
    if clause.startswith(f"{names} is the ") and " and " not in clause:
        return f"Let {names} be {clause.removeprefix(f'{names} is ')}"
    return f"{'There are' if verb == 'There is' and ' and ' in names else verb} {names} such that {clause}"
