"""How a written proof tells the rules of logic: names, denials and cases."""

from __future__ import annotations

from ...kernel.facts import linear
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
    negate,
    sign,
    substitute,
)
from ...kernel.intervals import Range
from ...kernel.terms import ANY, var
from .applications import Applications
from .checks import Scope, by_paving, checks, essential, paved_terms
from .notation import node
from .outline import Passage, summary
from .page import counted, joined, math
from .proof_theorems import citation
from .proof_tree import Step, terms_in
from .proof_wording import is_about_sets, parts_of, rounded_outward, without_domains
from .reasons import Reason

_SHORT = 14  # letters and numbers in a term that is repeated rather than named


class Prose(Applications):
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
            if not isinstance(last.goal.claim, Is | Some) and not _is_hopeless(last):
                out.say(self.sentence(f"It remains to show that {self.clause(last.goal.claim)}"))
            return last
        if found and isinstance(last := found[-1].why, Step) and found[-1].scope == Scope():
            if all(isinstance(check.why, Reason) for check in found[:-1]):  # a lone part needs no number
                self.establish(found[:-1], out)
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
        names = []
        assumed: Formula = TRUE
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
        elif (last := str(out.parts[-1:] and out.parts[-1])).startswith("Take any") and "such that" not in last:
            out.parts[-1] = self.sentence(f"{last[:-1]} such that {self.clause(assumed)}")
        else:
            out.say(self.sentence(f"We may assume that {self.clause(assumed)}"))
        return step

    def _exhibit(self, step: Step, out: Passage) -> Step:
        choices = []
        while step.rule == "exhibit":
            name, term = step.goal.claim.name.partition("#")[0], step.arguments["term"]
            if term.op != "var":
                choices.append(math(node("chain", "=", node("name", [name]), self.wording.tree(term))))
            elif not any(isinstance(part, Is) for part in parts_of(step.children[0].goal.claim, And)):
                choices.append(f"the present {self.wording.term(term)}")
            step = step.children[0]
        if len(choices) > 1 and all(choice.startswith("the present") for choice in choices):
            out.say("Take these values.")
        elif choices:
            out.say(self.sentence(f"Take {joined(choices)}"))
        return step

    def _deny(self, step: Step, out: Passage) -> Step | None:
        found = checks(step)
        if found and not any(check.why is step for check in found):
            self.establish(found, out, True)
            return None
        if step.goal.claim != FALSE and not _is_hopeless(step):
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
            out.say(self.sentence(f"{_origin(step, fact)}, {premise}{self.clause(last)}"))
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
                    out.say(self.sentence(f"{why} {self.clause(essential(negate(main), step.goal.facts))}"))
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
        last = str(out.parts[-1]) if out.parts else ""
        if len(terms) > 1 and last.startswith("Suppose") and together.removesuffix(" together") in last:
            together = "these conditions together"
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


def _is_hopeless(step: Step) -> bool:
    """The claim is plainly false, so what follows derives a contradiction."""
    return bool(step.goal.facts.evident(negate(step.goal.claim)))


def _origin(step: Step, fact: Formula) -> str:
    """The definition that gave a fact, since the fact itself is not printed there."""
    while step.parent and fact in step.parent.goal.facts.formulas:
        step = step.parent
    if step.parent and step.parent.rule == "theorem":
        if step.parent.arguments["name"] == "basin":
            return "Since the fixed point attracts every positive orbit"
        if (title := citation(step.parent.arguments["name"])[0]).startswith("the definition"):
            return f"By {title}"
    return "In particular"


def _introduced(verb: str, names: str, clause: str) -> str:
    if clause.startswith(f"{names} is the ") and " and " not in clause:
        return f"Let {names} be {clause.removeprefix(f'{names} is ')}"
    return f"{'There are' if verb == 'There is' and ' and ' in names else verb} {names} such that {clause}"
