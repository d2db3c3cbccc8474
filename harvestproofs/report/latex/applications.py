"""How a written proof applies a named theorem or a lemma."""

from __future__ import annotations

from collections.abc import Sequence

from ...kernel.analysis import between, slope
from ...kernel.calculus import derivative
from ...kernel.facts import Facts
from ...kernel.formulas import (
    FALSE,
    And,
    Formula,
    Is,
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
from ...kernel.rules import THEOREMS, state_theorem
from ...kernel.syntax import parse
from ...kernel.terms import ANY, KINKS, ZERO, Term, build, replace, var
from .argument import Argument
from .checks import MONOTONE, Check, Direct, checks
from .equilibrium import Crossing, crossing
from .notation import node, split_coefficient
from .outline import Passage
from .page import joined, math
from .proof_theorems import citation
from .proof_tree import Step
from .proof_wording import parts_of, rounded_outward
from .reasons import Reason, factored

_SHORT = 14  # letters and numbers in a term that is repeated rather than named


class Applications(Argument):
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
        if name == "miranda" and not self.full and _is_chosen(conclusion, onward):
            if all(_is_tiny(hi - lo) for lo, hi in zip(terms[2::4], terms[3::4], strict=True)):
                return self._common_zero(step, out)
        scale, rest = split_coefficient(terms[0])
        is_scaled = name == "intermediate_value" and abs(scale) != 1 and not any(check.why for check in needs)
        functions = [
            self.wording.function(t, facts.table) for t in ([rest] if is_scaled else terms[: THEOREMS[name][1]])
        ]
        is_definition = title.startswith("the definition")
        plain = conj(*(part for part in parts_of(conclusion, And) if _is_used(part, onward)))
        if name == "logarithms":
            self.establish([check for check in needs if not _is_obvious(check)], out)
            gap = build("log", terms[0]) - build("log", terms[1])
            mask = facts.signs(terms[0] - terms[1])
            known = (
                self.clause(sign(gap, mask))
                if mask != ANY
                else f"{self.wording.term(gap)} has the sign of {self.wording.term(terms[0] - terms[1])}"
            )
            out.say(self.sentence(f"Taking logarithms, {known}"))
            return onward
        if is_definition or name == "elementary":
            self.establish(needs, out)
            if not is_definition and terms[0].op in KINKS and (branch := _only_branch(conclusion, onward)):
                out.say(self.sentence(f"By definition, and as signs rule out the rest, {self.clause(branch[0])}"))
                self.assumed.append(branch[0])
                return branch[1]
            conclusion = plain if is_definition else conclusion  # the rest is quoted where it is used
            if onward.rule == "done" and not onward.goal.facts.absurd and is_definition:
                out.say(self.sentence(f"In particular, {self.clause(onward.goal.claim)}"))
                return None
            is_quoted_later = name == "largest_is" or is_definition and onward.rule == "instance"
            if not facts.evident(conclusion) and (self.full or not is_quoted_later):
                lead = (
                    "So, by definition" if is_definition else "By definition" if terms[0].op in KINKS else f"By {title}"
                )
                out.say(self.sentence(f"{lead}, {self.clause(conclusion)}"))
            return onward
        if name == "linearisation" and _is_hyperbolic(terms[0], terms[1], facts):
            gist = gist.partition(";")[0]
        if name not in ("eventually", "largest_exists"):
            self.gists.setdefault(title, gist)
        self.moves.append(f"apply {title}")
        if name == "linearisation" and not onward.weight and onward.goal.claim != FALSE:
            self.establish(needs, out)
            multiplier = slope(terms[0], terms[1])
            if self.work.is_long_constant(Sign(multiplier, ANY), facts):
                if bounds := self.wording.enclosure(var("mu"), facts.enclosure(multiplier)):
                    out.say(f"The multiplier satisfies {bounds}.")
            is_flip = isinstance(claim := onward.goal.claim, Is) and facts.evident(equal(multiplier, -1))
            lead = (
                f"So the Schwarzian derivative is {'negative' if claim.truth else 'positive'} there, and by"
                if is_flip
                else "By"
            )
            out.say(self.sentence(f"{lead} {title}, {self.clause(claim)}"))
            return None
        out.new_paragraph()
        out.say(self.sentence(f"We apply {title}" + (f" to {joined(functions)}" if functions else "")))
        self.establish(needs, out)
        if name == "intermediate_value" and not any(check.why for check in needs):
            a, b = (self.wording.term(term) for term in terms[1:])
            if _is_chosen(conclusion, onward) and "dots" in a + b:  # the enclosure comes next
                out.say("It is continuous on an interval at whose ends its values lie on either side of 0.")
            else:
                out.say(self.sentence(f"It is continuous, and its values at {a} and {b} lie on either side of 0"))
        if name == "largest_exists":
            a, b = (self.wording.term(term) for term in terms[1:])
            out.say(self.sentence(f"The map is continuous, reaches the diagonal at {a} and lies below it from {b} on"))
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
        low = "above the diagonal for small $x > 0$"
        if found.start is not None:
            low = f"on or above the diagonal at {self.wording.term(found.start)}"
        lead = f"So {F} lies {low}, and" if is_shown else f"The map {F} lies {low}, and"
        if found.start is None and (start := self.work.at_zero(found.map, found.onward.goal.facts)):
            lead = f"Here {start}, and {F} lies {low};"
        high = "by its leading term it lies below the diagonal for large $x$"
        if found.end is not None:
            high = f"below the diagonal from {self.wording.term(found.end)} on"
        out.say(self.sentence(f"{lead} {high}"))
        out.say(f"Being continuous between, it has a largest positive fixed point {math(found.name)}.")
        return found.onward

    def _common_zero(self, theorem: Step, out: Passage) -> Step:
        """In a tiny box the functions are numerical mixtures of the equations, which alone mean something."""
        title, gist = citation("miranda")
        self.gists.setdefault(title, gist)
        self.moves.append(f"apply {title}")
        step, names, equations = theorem.children[-1], [], []
        body = state_theorem(theorem.goal.facts, **theorem.arguments)[1]
        while isinstance(body, Some) and _is_chosen(body, step):
            names.append(math(step.arguments["name"]))
            body, step = substitute(body.body, body.name, var(step.arguments["name"])), step.children[0]
        parts = parts_of(body, And)
        zeros = [part for part in parts if isinstance(part, Sign) and part.mask == ZERO]
        while step.rule == "identity" and step.arguments["mask"] == ZERO and not step.children[0].goal.facts.absurd:
            equations.append(Sign(step.arguments["term"], ZERO))
            self.work.told.add(step)
            step = step.children[0]
        if len(equations) >= len(zeros):
            parts = tuple(part for part in parts if part not in zeros)
        out.say(
            "The certificate gives a small box and, for each pair of opposite faces, a continuous function that is "
            f"at most 0 on one and at least 0 on the other. By {title}, these have a common zero."
        )
        found = self.clause(rounded_outward(conj(*parts, *equations)))
        out.say(self.sentence(f"This gives {joined(names)} with {found}"))
        return step

    def _first_contact(self, step: Step, needs: Sequence[Check], out: Passage) -> Step:
        surface, x, t, a, b, start, end = step.arguments["terms"]
        title, gist = citation("first_contact")
        self.gists.setdefault(title, gist)
        self.moves.append("follow a function along a parameter to its first zero")
        self.wording.tree(surface, _SHORT)
        self.wording.notation.polynomials.name_slope(surface, derivative(surface, x.data), x)
        ranges = [math(node("chain", ["<=", "<="], *map(self.wording.tree, r))) for r in ((a, x, b),)]
        first = self.wording.explicit(factored(replace(surface, {t: start}), Facts()) or replace(surface, {t: start}))
        out.new_paragraph()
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
        is_kept = bool(functions)  # each function goes by the lemma's own letter
        is_about_map = self.lemmas.is_about_map(lemma.statement)
        for letter, function in zip(["F"] if is_about_map else lemma.symbols, functions, strict=True):
            shown = self.wording.function(function, wanted=letter)
            if shown != math(letter):
                is_kept = False
                choices.append(f"{shown} for {math(letter)}")
            elif self.wording.unexplained:
                choices.append(self.wording.unexplained.pop())
        self.gists.setdefault(name, self.lemmas.gist(lemma.statement))
        self.moves.append(f"check the hypotheses of {name}")
        out.new_paragraph()
        out.say(self.sentence(f"We apply {name}" + (f", with {joined(choices)}" if choices else "")))
        whole, model = lemma.instance(functions, values)[1], lemma.statement.map
        maps = [part.map for part in parts_of(whole, And) if isinstance(part, Is)]
        if (
            model
            and maps
            and is_kept
            and not is_about_map
            and lemma.statement.scope.harvest == "none"
            and not lemma.statement.parameters - {*lemma.symbols}
        ):
            if self.wording.function(maps[0]) == "$F$" and not self.wording.unexplained:
                out.say(f"Then {math(node('chain', '=', parse('F(x)'), model))}.")
        self.establish(checks(conditions), out)
        news = [part for part in parts_of(whole, And) if not step.goal.facts.evident(part)]
        conclusion = conj(*news) if news else whole
        if is_bare := out.parts[-1] == f"We apply {name}.":
            out.parts.pop()
        out.say(self.sentence(f"{'By' if is_bare else 'So by'} {name}, {self.clause(conclusion)}"))
        return onward if onward.rule != "done" or onward.goal.facts.absurd else self._last(onward, conclusion, out)


def _only_branch(conclusion: Formula, onward: Step) -> tuple[Formula, Step] | None:
    """If the proof splits the conclusion into its cases at once, and all but one are plainly empty."""
    if onward.rule != "either" or (fact := onward.goal.facts.formulas[onward.arguments["index"]]) != conclusion:
        return None
    live = [(case, child) for case, child in zip(fact.parts, onward.children, strict=True) if child.weight]
    ends = [leaf for child in onward.children if not child.weight for leaf in child.below() if leaf.rule == "done"]
    return live[0] if len(live) == 1 and all(leaf.goal.facts.absurd for leaf in ends) else None


def _is_tiny(width: Term) -> bool:
    return width.op == "num" and 10**4 * width.data < 1


def _is_hyperbolic(function: Term, point: Term, facts: Facts) -> bool:
    multiplier = slope(function, point)
    return facts.evident(disj(between(-1, 1, multiplier), less(multiplier, -1), less(1, multiplier)))


def _is_used(part: Formula, onward: Step) -> bool:
    """Whether this part of a definition is a sign, or a predicate that is later claimed or contradicted."""
    if not isinstance(part, Is):
        return isinstance(part, Sign)
    return any(
        part in parts_of(step.goal.claim, And) or negate(part) in step.goal.facts.held for step in onward.below()
    )


def _is_obvious(check: Check) -> bool:
    return isinstance(check.why, Reason) and not any(check.why[1:])


def _is_chosen(conclusion: Formula, onward: Step) -> bool:
    is_choice = isinstance(conclusion, Some) and onward.rule == "choose"
    return is_choice and onward.goal.facts.formulas[onward.arguments["index"]] == conclusion
