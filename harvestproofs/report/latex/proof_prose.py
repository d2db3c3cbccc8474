"""A proof tree as numbered paragraphs."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from ...kernel.facts import linear
from ...kernel.formulas import FALSE, TRUE, All, And, Formula, Is, Or, Sign, Some, conj, negate, sign, substitute
from ...kernel.intervals import Range
from ...kernel.rules import THEOREMS, state_theorem
from ...kernel.syntax import Node
from ...kernel.terms import ANY, NONZERO, Term, var, walk
from ...symbolic.notation import RELATION, node, split_coefficient
from .lemmas import StatedLemmas
from .page import counted, joined, math
from .proof_notation import leaves
from .proof_theorems import citation, titles
from .proof_tree import Step
from .proof_wording import ProofWording, is_about_sets, parts_of, rounded_outward, without_domains

_ABSURD = "This is a contradiction."
_BUDGET = 90  # steps that are written out; what lies deeper is summarised
_MOST_CASES = 6
_DEEPEST = 5
_SHORT = 14  # letters and numbers in a term that is repeated rather than named
_TESTS = {"m": "mean value forms", "n": "Newton steps", "c": "exact signs of coefficients", "t": "bounds on the tail"}


@dataclass
class Passage:
    """Sentences, and numbered passages between them."""

    parts: list[str | Passage] = field(default_factory=list)
    consequences: list[str] = field(default_factory=list)  # those in the last sentence, if it is a plain list

    def say(self, sentence: str) -> None:
        last = str(self.parts[-1]) if self.parts else ""
        if (
            sentence == _ABSURD
            and last.startswith("Suppose, on the contrary")
            and "where" not in last
            and "some" not in last
        ):
            self.parts[-1] = "This is a matter of algebra."
        elif sentence not in (self.parts if sentence.startswith("By definition") else self.parts[-1:]):
            self.parts.append(sentence)
            self.consequences = []

    def then(self, lead: str, clause: str) -> None:
        """Short consequences in a row share a sentence."""
        if not any(isinstance(part, str) and clause in part for part in self.parts[-3:]):
            if self.consequences and str(self.parts[-1]).startswith(lead):
                self.parts.pop()
            else:
                self.consequences = []
            self.consequences.append(clause)
            self.parts.append(f"{lead} {joined(self.consequences)}.")

    def item(self, sentence: str) -> Passage:
        self.parts.append(inner := Passage([sentence]))
        return inner

    def latex(self, number: tuple[int, ...] = ()) -> str:
        lines, count, after_item = [], 0, False
        indent = min(max(len(number) - 1, 0), 3)
        for part in self.parts:
            if isinstance(part, Passage):
                count += 1
                label = ".".join(map(str, (*number, count)))
                lines.append(rf"\hpstep{{{min(len(number), 3)}}}{{{label}}}" + part.latex((*number, count)))
            else:
                lines.append(rf"\hpstep{{{indent}}}{{}}" * after_item + part)
            after_item = isinstance(part, Passage)
        return "\n".join(lines)


def summary(steps: Sequence[Step]) -> str:
    """How much work the certificate does from these steps on, and with what."""
    below = [inner for step in steps for inner in step.below()]
    boxes = sum(step.boxes for step in below)
    tools = titles([step.arguments["name"] for step in below if step.rule == "theorem"])
    tools += ["cited lemmas"] * any(step.rule == "cite" for step in below)
    tools += ["exact algebra"] * any(step.rule in ("identity", "bound") for step in below)
    tools += [f"interval arithmetic on {counted(boxes, 'box', 'boxes')}"] * bool(boxes)
    return counted(len(below), "step") + (f", by {joined(tools)}" if tools else "")


class Prose:
    def __init__(self, wording: ProofWording, lemmas: StatedLemmas) -> None:
        self.lemmas = lemmas
        self.wording, self.sentence, self.clause = wording, wording.sentence, wording.clause
        self.explained: set[str] = set()

    def proof(self, root: Step) -> str:
        passage = Passage()
        self.argue(root, passage, _BUDGET, 0)
        return passage.latex()

    def argue(self, start: Step, out: Passage, budget: float, depth: int) -> None:
        """Follow the main line of a proof. Side goals and cases become numbered passages."""
        if not start.weight:
            self._evident(start, out)
            return
        step: Step | None = start
        while step is not None:
            if step.weight > 1 and (budget < 1 or depth > _DEEPEST):
                what = "this" if step is start else "the rest"
                out.say(f"The certificate proves {what} in {summary([step])}.")
                return
            share = min(budget / max(step.weight, 1), 1.0)
            write = getattr(self, f"_{step.rule}", self._other)
            following: Step | None = write(step, out, share, depth)
            budget -= (step.weight - following.weight) * share if following else 0
            budget -= (1 - share) * (step.rule in ("identity", "theorem", "let") and step.needed)
            step = following

    def _evident(self, start: Step, out: Passage) -> None:
        """A proof in which nothing happens. If it comes down to the signs of constants, give their values."""
        values: list[str] = []
        for goal in [step.goal for step in start.below() if step.rule == "done" and not step.goal.facts.absurd]:
            signs = [p for part in parts_of(goal.claim, And) for p in parts_of(part, Or) if isinstance(p, Sign)]
            for term in [p.term for p in signs if not p.term.free and goal.facts.evident(p)]:
                if clause := len(values) < _MOST_CASES and self.wording.enclosure(term, goal.facts.enclosure(term)):
                    values.append(clause)
        if values:
            out.say(self.sentence(f"Evaluation with rigorous error bounds gives {joined(values)}"))
        elif start.goal.claim == TRUE:
            out.say("This follows by exact arithmetic with rational numbers.")
        else:
            out.say("This follows by exact algebra, from what we know and the signs of the terms.")

    def _side(self, step: Step, out: Passage, heading: str, share: float, depth: int) -> None:
        self.argue(step, out.item(self.sentence(heading)), step.weight * share, depth + 1)

    def _then(self, formula: Formula, out: Passage, lead: str = "Then") -> None:
        if is_about_sets(formula):
            return
        if formula in (TRUE, FALSE) or isinstance(formula, Sign) and self.wording.notation.is_number(formula.term):
            return
        clause = self.clause(formula, isinstance(formula, Or))
        if self.wording.unexplained:
            out.say(self.sentence(f"{lead} {clause}"))
        else:
            out.then(lead, clause)

    def _other(self, step: Step, out: Passage, share: float, depth: int) -> None:
        out.say(f"The certificate proves the rest in {summary([step])}.")

    def _done(self, step: Step, out: Passage, share: float, depth: int) -> None:
        if step.goal.facts.absurd:
            out.say(_ABSURD)
        elif depth == 0:
            out.say("The claim follows.")

    def _bound(self, step: Step, out: Passage, share: float, depth: int) -> Step | None:
        term, mask = step.arguments["term"], step.arguments["mask"]
        if step.children[0].goal.facts.absurd and step.goal.facts.table.get(term, ANY) != ANY:
            out.say(self.sentence(f"But in this range the signs of its coefficients rule out {self._fact(step, term)}"))
            return None
        if step.needed and mask not in (0, ANY) and leaves(self.wording.notation.tree(term)) > 8:
            out.say(self.sentence(f"By the signs of its coefficients in this range, {self.clause(sign(term, mask))}"))
        return step.children[0]

    def _fact(self, step: Step, term: Term) -> str:
        return self.clause(sign(term, step.goal.facts.table[term]))

    def _each(self, step: Step, out: Passage, share: float, depth: int) -> Step | None:
        hard = [child for child in step.children if child.weight]
        if not hard:
            out.say(f"{'What we set out to show' if depth else 'The claim'} now follows by exact algebra.")
            return None
        if len(hard) == 1:
            out.say(self.sentence(f"The part that is not evident is that {self.clause(hard[0].goal.claim)}"))
            return hard[0]
        if len(hard) > _MOST_CASES:  # such as a list of roots: the first parts show the method
            self._obligations(hard[:2], out, share, depth)
            out.say(f"The certificate proves the next {len(hard) - 3} parts in {summary(hard[2:-1])}.")
            self._obligations(hard[-1:], out, share, depth)
        else:
            self._obligations(step.children, out, share, depth)
        return None

    def _obligations(self, steps: Sequence[Step], out: Passage, share: float, depth: int) -> None:
        """In the kernel's order, since each may use those before it."""
        shown, lead = 0, "From what we know and the signs of the terms"
        steps = [
            step for step in steps if step.goal.claim != TRUE and (step.weight or not is_about_sets(step.goal.claim))
        ]
        for is_plain, group in groupby(steps, lambda step: not step.weight and not isinstance(step.goal.claim, All)):
            for run in [list(group)] if is_plain else [[step] for step in group]:
                if shown >= 2 * _MOST_CASES:
                    rest = steps[steps.index(run[0]) :]
                    out.say(f"The certificate proves {counted(len(rest), 'more part')} in {summary(rest)}.")
                    return
                shown, clause = shown + 1, self.clause(conj(*(step.goal.claim for step in run)))
                if run[0].weight:
                    self._side(run[0], out, f"We show that {clause}", share, depth)
                else:
                    out.say(self.sentence(f"{lead}, {clause}"))
                    lead = "Also"

    def _unless(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        parts, chosen = step.goal.claim.parts, step.arguments["index"]
        assumed = conj(*(negate(part) for i, part in enumerate(parts) if i != chosen))
        out.say(self.sentence(f"Assume that {self.clause(assumed)}"))
        return step.children[0]

    def _fix(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        names = []
        while step.rule == "fix":
            names.append(math(step.arguments["name"]))
            step = step.children[0]
        letters, claim = joined(names), step.goal.claim
        if step.rule == "deny":
            clause = self.clause(negate(claim))
            if found := re.fullmatch(
                rf"({re.escape(letters[:-1].strip())} +(?:>|<|\\ge|\\le) [^$]*\$) and (.*)", clause
            ):
                letters, clause = found.groups()
            out.say(self.sentence(f"Suppose, on the contrary, that for some {letters}, {clause}"))
        elif step.rule == "unless":
            assumed = conj(*(negate(part) for i, part in enumerate(claim.parts) if i != step.arguments["index"]))
            out.say(self.sentence(_introduced("Take any", letters, self.clause(assumed))))
        else:
            out.say(f"Take any {letters}.")
            return step
        return step.children[0]

    def _exhibit(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        name, term = step.goal.claim.name.partition("#")[0], step.arguments["term"]
        if term is not var(name):
            out.say(self.sentence(f"Take {math(node('chain', '=', node('name', [name]), self.wording.tree(term)))}"))
        return step.children[0]

    def _deny(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        if step.goal.claim != FALSE:
            out.say(self.sentence(f"Suppose, on the contrary, that {self.clause(negate(step.goal.claim))}"))
        return step.children[0]

    def _have(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        lemma, onward = step.children
        if lemma.weight == 1 and lemma.rule == "theorem" and not citation(lemma.arguments["name"]).gist:
            out.say(self.sentence(f"By {citation(lemma.arguments['name']).title}, {self.clause(lemma.goal.claim)}"))
        elif lemma.weight:
            self._side(lemma, out, f"We show that {self.clause(lemma.goal.claim)}", share, depth)
        elif not all(isinstance(p, Sign) and p.mask == NONZERO for p in parts_of(lemma.goal.claim, And)):
            self._then(lemma.goal.claim, out, "Note that")
        return onward

    def _instance(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        fact = step.goal.facts.formulas[step.arguments["index"]]
        found = substitute(fact.body, fact.name, step.arguments["term"])
        if step.children[0].rule != "either" and not isinstance(found, All):
            *others, last = parts_of(without_domains(found), Or) or [FALSE]
            if is_about_sets(last):
                return step.children[0]
            premise = f"if {self.clause(conj(*map(negate, others)))}, then " if others else ""
            out.say(self.sentence(f"In particular, {premise}{self.clause(last)}"))
        return step.children[0]

    def _choose(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        fact, name = step.goal.facts.formulas[step.arguments["index"]], step.arguments["name"]
        clause = self.clause(substitute(fact.body, fact.name, var(name)))
        out.say(self.sentence(_introduced("Fix", math(name), clause)))
        return step.children[0]

    def _let(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        name, term = node("name", [step.arguments["name"]]), step.arguments["term"]
        out.say(self.sentence(f"Put {math(node('chain', '=', name, self.wording.tree(term, 200)))}"))
        return step.children[0]

    def _either(self, step: Step, out: Passage, share: float, depth: int) -> Step | None:
        fact: Or = step.goal.facts.formulas[step.arguments["index"]]
        cases = list(zip(fact.parts, step.children, strict=True))
        hard = [(case, child) for case, child in cases if child.weight]
        if len(hard) == 1 and without_domains(fact) == hard[0][0]:
            return hard[0][1]
        return self._branches(cases, out, share, depth)

    def _cases(self, step: Step, out: Passage, share: float, depth: int) -> Step | None:
        cases = [sign(step.arguments["term"], mask) for mask in step.arguments["masks"]]
        return self._branches(list(zip(cases, step.children, strict=True)), out, share, depth, step.arguments["term"])

    def _branches(
        self, cases: list[tuple[Formula, Step]], out: Passage, share: float, depth: int, about: Term | None = None
    ) -> Step | None:
        hard = [(case, step) for case, step in cases if step.weight]
        if len(hard) == 1 and all(is_about_sets(case) for case, _ in cases):
            return hard[0][1]
        easy = [step for _, step in cases if not step.weight]
        absurd = all(leaf.goal.facts.absurd for step in easy for leaf in step.below() if leaf.rule == "done")
        if not hard:
            claim = cases[0][1].goal.claim if cases else FALSE
            out.say(_ABSURD if absurd else self.sentence(f"Hence {self.clause(claim)}"))
            return None
        if len(hard) == 1:
            if about:
                self.wording.tree(about, _SHORT)  # a letter for it, if it is long
            if absurd:
                self._then(hard[0][0], out)
            else:
                out.say(self.sentence(f"The only case that is not evident is {self.clause(hard[0][0])}"))
            return hard[0][1]
        evident = " that are not evident" * (len(hard) < len(cases))
        subject = f", by the sign of {math(self.wording.tree(about, _SHORT))}" if about and not linear(about) else ""
        out.say(self.sentence(f"There are {len(hard)} cases{evident}{subject}"))
        for case, step in hard[:_MOST_CASES]:
            self._side(step, out, f"Case {self.clause(case)}", share, depth)
        if rest := [step for _, step in hard[_MOST_CASES:]]:
            out.say(f"The certificate settles the other cases in {summary(rest)}.")
        return None

    def _identity(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        term, mask, other = (step.arguments[key] for key in ("term", "mask", "other"))
        onward, using, known = step.children[0], step.arguments.get("using", ()), step.goal.facts.table
        tree, notation = self.wording.tree, self.wording.notation
        if not step.needed or mask in (0, ANY) or (linear(term) and not onward.goal.facts.absurd):
            return onward
        if not using and _same(notation.tree(term), notation.tree(other)):
            if other in notation.abbreviations:
                notation.abbreviate(term, notation.abbreviations[other])
            elif other not in known:
                self._then(sign(term, mask), out)
            return onward
        if using:
            if not other.args or not term.args:
                return onward
            equations = [math(node("chain", "=", tree(old), tree(new))) for old, new in using[:3]]
            place = f" in {math(notation.tree(other))}" if leaves(notation.tree(other)) <= 3 else ""
            lead = f"Substituting {joined(equations + ['so on'] * (len(using) > 3))}{place} gives"
        elif scaling := _scaling(other, known):
            source, factor = scaling
            if factor.op == "num" and leaves(notation.tree(term)) <= _SHORT:
                return onward
            verb = "Dividing" if factor.op == "pow" and factor.data == -1 else "Multiplying"
            by = factor.args[0] if verb == "Dividing" else factor
            if (turned := notation.reciprocal(by)) is not None:
                verb, by = "Multiplying" if verb == "Dividing" else "Dividing", turned
            lead = f"{verb} {math(tree(source))} by {math(tree(by, 40))} gives"
        else:
            lead = "Completing the square gives the sign of the discriminant:" if _is_discriminant(other) else "Hence"
            sides = tree(term, _SHORT), tree(other, 120), node("number", "0")
            if _same(*sides[:2]):
                self._then(sign(term, mask), out)
                return onward
            chain = node("chain", ["=", RELATION[mask]], *sides)
            out.say(self.sentence(f"{lead} {math(chain)}"))
            return onward
        tree(term, _SHORT)  # a letter, so that later steps can refer to it
        out.say(self.sentence(f"{lead} {self.clause(sign(term, mask))}"))
        return onward

    def _theorem(self, step: Step, out: Passage, share: float, depth: int) -> Step | None:
        name, terms = step.arguments["name"], step.arguments["terms"]
        *hypotheses, onward = step.children
        title, gist = citation(name)
        is_definition = title.startswith("the definition")
        functions = [self.wording.function(term, step.goal.facts.table) for term in terms[: THEOREMS[name][1]]]
        conclusion = state_theorem(step.goal.facts, name, terms)[1]
        if isinstance(conclusion, Some) and onward.rule == "choose":
            if onward.goal.facts.formulas[onward.arguments["index"]] == conclusion:
                letter = var(onward.arguments["name"] + "#chosen")
                conclusion = Some(letter.data, substitute(conclusion.body, conclusion.name, letter))
                onward = onward.children[0]
        conclusion = rounded_outward(conclusion)
        plain = [part for part in parts_of(conclusion, And) if isinstance(part, Sign | Is)]
        conclusion = conj(*plain) if plain and is_definition else conclusion  # the rest is quoted where it is used
        target = f" to {joined(functions)}" if functions else ""
        if is_definition and step.goal.facts.evident(conclusion) and not any(h.weight for h in hypotheses):
            return onward
        is_routine = is_definition or name in ("elementary", "logarithms")
        if is_routine and not any(hypothesis.weight for hypothesis in hypotheses):
            lead = "By definition" if is_definition else f"By {title}"
            out.say(self.sentence(f"{lead}, {self.clause(conclusion)}"))
            return onward
        passage = out.item(self.sentence(rf"\emph{{We apply {title}{target}}}"))
        if gist and name not in self.explained:
            self.explained.add(name)
            passage.say(f"It says that {gist}.")
        self._obligations(hypotheses, passage, share, depth + 1)
        if name != "linearisation":  # its conclusion is its gist, formula by formula
            passage.say(self.sentence(f"Therefore {self.clause(conclusion)}"))
        elif not onward.weight and onward.goal.claim != FALSE:
            passage.say(self.sentence(f"Therefore {self.clause(onward.goal.claim)}"))
            return None
        return onward

    def _cite(self, step: Step, out: Passage, share: float, depth: int) -> Step:
        lemma, terms = step.arguments["lemma"], step.arguments["terms"]
        (conditions, onward), count = step.children, len(lemma.symbols)
        functions, values = terms[:count], terms[count:]
        choices = [f"{self.wording.function(t)} for {math(n)}" for n, t in zip(lemma.symbols, functions, strict=True)]
        choices += [
            f"{self.wording.term(t)} for {math(n)}" for n, t in zip(lemma.names, values, strict=True) if t is not var(n)
        ]
        given = f", with {joined(choices)}" if choices else ""
        passage = out.item(self.sentence(rf"\emph{{We apply {self.lemmas.name(lemma.statement)}}}{given}"))
        parts = conditions.children if conditions.rule == "each" else [conditions]
        self._obligations(parts, passage, share, depth + 1)
        passage.say(self.sentence(f"Therefore {self.clause(lemma.instance(functions, values)[1])}"))
        return onward

    def _congruent(self, step: Step, out: Passage, share: float, depth: int) -> Step | None:
        fact, (agreement,) = step.goal.facts.formulas[step.arguments["index"]], step.children
        out.say(self.sentence(f"We know that {self.clause(fact)}"))
        if not agreement.weight:
            out.say("This is what we need, written in another way.")
            return None
        out.say(self.sentence(f"So it is enough to show that {self.clause(agreement.goal.claim)}"))
        return agreement

    def _pave(self, step: Step, out: Passage, share: float, depth: int) -> Step | None:
        facts, terms, moves = step.goal.facts, _used_terms(step), step.arguments["cells"]
        names = sorted(frozenset[str]().union(*(term.free for term in terms)))
        tests = [text for key, text in _TESTS.items() if any(move[0] == key for move in moves)]
        conditions = [Sign(term, facts.table[term]) for term in terms]
        together = self.clause(conj(*conditions)) + " together" * (len(conditions) > 1)
        if not names:
            out.say(self.sentence(f"But evaluation with rigorous error bounds rules out {together}"))
            return None
        boxes = f" on {counted(step.boxes, 'box', 'boxes')}" * (step.boxes > 1)
        method = f"interval arithmetic{boxes}" + (f" (with {joined(tests)})" if tests else "")
        place = self.wording.box({name: facts.box.get(name, Range()) for name in names})
        if not step.children:
            out.say(self.sentence(f"But for {place}, {method} rules out {together}"))
            return None
        out.say(self.sentence(f"For {place}, {method} narrows down where we can have {together}"))
        cells = [
            self.wording.box({n: child.goal.facts.box.get(n, Range()) for n in names}, True) for child in step.children
        ]
        if len(cells) == 1:
            out.say(f"Rounded outward, what is left is {cells[0]}.")
            return step.children[0]
        out.say(f"There are {len(cells)} parts left, whose ends we round outward.")
        for cell, child in zip(cells[:_MOST_CASES], step.children, strict=False):
            self._side(child, out, f"Case {cell}", share, depth)
        if rest := step.children[_MOST_CASES:]:
            out.say(f"The certificate settles the other parts in {summary(rest)}.")
        return None


def _introduced(verb: str, names: str, clause: str) -> str:
    if clause.startswith(f"{names} is the ") and " and " not in clause:
        return f"Let {names} be {clause.removeprefix(f'{names} is ')}"
    return f"{verb} {names} such that {clause}"


def _scaling(term: Term, known: Mapping[Term, int]) -> tuple[Term, Term] | None:
    """(source, factor), if the term is a multiple of one whose sign is a fact."""
    if term.op != "mul":
        return None
    pairs = [(a, b) for a, b in (term.args, term.args[::-1]) if a.args and (a in known or -a in known)]
    return max(pairs, key=lambda pair: len(walk(pair[:1])), default=None)


def _used_terms(paving: Step) -> list[Term]:
    indices = set()
    for kind, first, *_ in (move for move in paving.arguments["cells"] if move[0] not in "sl"):
        indices.update([index for index, _ in first] if kind in "mn" else [first])
    return [term for i, term in enumerate(paving.arguments["terms"]) if i in indices or not indices]


def _same(a: Node, b: Node) -> bool:
    return leaves(a) == leaves(b) <= 2000 and a == b


def _is_discriminant(term: Term) -> bool:
    """(2az + b)^2 - 4a p(z)."""
    if term.op != "add" or term.args[0].op != "pow" or term.args[0].data != 2:
        return False
    return term.args[1].op == "mul" and split_coefficient(term.args[1])[0] < 0
