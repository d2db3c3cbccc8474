"""Sentences for the computations of a proof: factorisations, derived signs and pavings."""

from __future__ import annotations

from collections.abc import Sequence

from ...kernel.analysis import X, slope, smooth_at
from ...kernel.facts import Facts, linear
from ...kernel.formulas import Formula, Sign, conj, substitute
from ...kernel.intervals import Range
from ...kernel.syntax import Node
from ...kernel.terms import (
    ANY,
    NEG,
    NIL,
    NONNEG,
    NONPOS,
    NONZERO,
    ONE,
    POS,
    ZERO,
    Term,
    at,
    flip,
    num,
    replace,
    var,
    walk,
)
from .checks import Direct, paved_terms
from .notation import RELATION, node, split_coefficient, subtrees
from .outline import Passage
from .page import counted, joined, math
from .polynomials import size
from .proof_notation import Combination, applied, is_polynomial, leaves
from .proof_tree import Step
from .proof_wording import ProofWording
from .provenance import Changes, changed, core, discriminant, maker, premises, source
from .reasons import Reason, definite, factored, factors, has_terms_of_one_sign, is_pinned, reason
from .roots import only_place

_SHORT, _LONGEST_FORM = 14, 70  # letters and numbers
_SIGNS = {POS: "positive", NEG: "negative", NONNEG: "at least 0", NONPOS: "at most 0", NONZERO: "not 0", ZERO: "0"}
_NIL = node("number", "0")


def _same(a: Node, b: Node) -> bool:
    return leaves(a) == leaves(b) <= 2000 and a == b


def _calls(tree: Node) -> set[tuple[str, ...]]:
    return {part.words for part in subtrees(tree) if part.kind in ("call", "variant")}


def _times(scale: Node, other: Node) -> Node:
    if other.kind == "minus":
        return _times(scale.children[0] if scale.kind == "minus" else node("minus", (), scale), other.children[0])
    if scale.kind == "minus":
        return node("minus", (), _times(scale.children[0], other))
    if scale.kind == "product" and scale.words == ("/",):
        return node("product", "/", _times(scale.children[0], other), scale.children[1])
    return other if scale == node("number", "1") else node("product", "*", scale, other)


def _fixed(term: Term, facts: Facts) -> dict[str, Range]:
    """The variables that have one value, if those values make the term vanish."""
    ranges = {name: facts.box.get(name, Range()) for name in sorted(term.free)}
    values = {name: r.lo for name, r in ranges.items() if r.lo is not None and r.lo == r.hi}
    if values and factored(replace(term, {var(name): num(value) for name, value in values.items()}), facts) is NIL:
        return {name: ranges[name] for name in values}
    return {}


class Calculations:
    def __init__(self, wording: ProofWording) -> None:
        self.wording, self.sentence, self.clause = wording, wording.sentence, wording.clause
        self.told: set[Step] = set()  # the identities whose results the reader has, in the present case
        self.moves: list[str] = []  # for the idea of the proof
        self.has_explained_coefficients = False
        self.defined: set[str] = set()
        self.identities: set[str] = set()  # those printed
        self.cell = ""  # the heading of the present cell of a region

    def place(self, terms: Sequence[Term], facts: Facts) -> str:
        names = sorted({name for term in terms for name in term.free})
        return self.wording.box({name: facts.box.get(name, Range()) for name in names})

    def coefficients(self) -> str:
        explained, self.has_explained_coefficients = self.has_explained_coefficients, True
        mapped = "with the ranges mapped as before" if explained else r"once each range is mapped onto $[0, \infty)$"
        return f"the signs of its coefficients ({mapped})"

    def because(self, claim: Sign, why: Reason, facts: Facts) -> str:
        """The claim with its left side factored, and why the factors have their signs."""
        if why.form is NIL:
            return f"{self.clause(claim)} identically"
        if is_pinned(claim.term, facts) and (values := self._evaluation(claim, facts)):
            return self.clause(claim) + values
        if any(self.wording.sides(fact)[::2] == self.wording.sides(claim)[::2] for fact in why.facts):
            return self.clause(claim)
        if claim.mask == ZERO and why.facts:
            shown, given = self.clause(claim), self.clause(conj(*why.facts))
            return shown if shown == given else f"{shown}, since {given}"
        if claim.mask == ZERO and (fixed := _fixed(claim.term, facts)):
            return f"{self.clause(claim)}, as {self.wording.box(fixed)}"
        self.moves.append("read off signs from factored forms")
        is_obvious = not (why.facts or why.polynomials or why.enclosed or why.forced)
        if is_obvious and size(why.form) > _SHORT and self.wording.notation.tree(claim.term).kind in ("call", "minus"):
            return f"{self.clause(claim)}, as each of its factors has a fixed sign"
        shown = self._factorisation(claim, why, facts)
        grounds = [f"since {joined([self.clause(fact) for fact in why.facts])}"] if why.facts else []
        grounds += [f"as {self.clause(fact)} forces {self.clause(result)}" for fact, result in why.forced]
        sums = [base for base, _ in factors(why.form) if base.op == "add" and not linear(base)]
        for part in [part for part in why.polynomials if part.term.op == "add" and size(part.term) > 4]:
            is_only = len(sums) == 1 and size(part.term) > _SHORT // 2
            name = (
                "the long factor"
                if is_only and len(factors(why.form)) > 1
                else "it"
                if is_only or part.term is why.form
                else math(self.wording.explicit(part.term))
            )
            if has_terms_of_one_sign(part.term, facts):
                grounds.append(f"as the terms of {name} have one sign and do not all vanish")
            else:
                small = [t for t in walk([part.term]) if t.op == "exp" and facts.plain_signs(t.args[0]) == NEG]
                bounds = [math(node("chain", "<", self.wording.explicit(t), node("number", "1"))) for t in small]
                given = f", given that {joined(bounds)}" if bounds else ""
                grounds.append(f"as {name} is {_SIGNS[part.mask]} by {self.coefficients()}{given}")
        if why.enclosed and not grounds and (place := self.place(why.enclosed, facts)):
            grounds.append(f"by bounding each term for {place}")
        return shown + (f", {joined(grounds)}" if grounds else "")

    def _evaluation(self, claim: Sign, facts: Facts) -> str:
        left, _, right = self.wording.sides(claim)
        if not (enclosure := self.wording.enclosure(left, facts.enclosure(left))):
            return ""
        if right is not NIL and facts.plain_signs(claim.term**2 * 10**8 - right**2) != POS:
            return ", by evaluation with rigorous error bounds"  # six digits would not show it
        is_new = enclosure not in self.identities
        self.identities.add(enclosure)
        return f", as evaluation gives {enclosure}" if is_new else ", by the same bounds"

    def is_long_constant(self, claim: Formula, facts: Facts) -> bool:
        return (
            isinstance(claim, Sign)
            and is_pinned(claim.term, facts)
            and leaves(self.wording.notation.tree(claim.term)) > 2 * _SHORT
        )

    def _factorisation(self, claim: Sign, why: Reason, facts: Facts) -> str:
        (left, mask, right), form = self.wording.sides(claim), why.form
        is_bound = not right.free and right is not NIL and len(factors(form)) < 3 and not why.polynomials
        own = factored(left, facts) if is_bound else None
        if own is None:
            is_turned = split_coefficient(form)[0] < 0 and self.wording.notation.tree(claim.term).kind != "call"
            left, right, own = (-claim.term, NIL, -form) if is_turned else (claim.term, NIL, form)
            mask = flip(claim.mask) if is_turned else claim.mask
        head = self.wording.notation.tree(left)
        is_definition = head.kind == "call" and not head.words[1] and head.children[0].kind == "name"
        if self.wording.is_printed(left) or is_definition and size(own) > 0.8 * size(left):
            return self.clause(claim)
        if (
            leaves(head) > _LONGEST_FORM // 2
            and size(own) < leaves(head) / 2
            and not self.wording.notation.is_plain(left)
        ):
            shown = math(node("chain", [RELATION[mask]], self.wording.explicit(own), self.wording.tree(right)))
            return f"{shown}, which is the next condition, simplified"
        sides = [self.wording.explicit(own, _LONGEST_FORM), self.wording.tree(right)]
        if not self.wording.notation.is_plain(left) or leaves(head) <= _SHORT:
            sides[:0] = [] if _same(head, sides[0]) else [self.wording.tree(left)]
        return math(node("chain", ["=", RELATION[mask]][3 - len(sides) :], *sides))

    def multiple(self, term: Term, scale: Term, other: Term) -> str:
        """term = scale * other, or nothing if that says nothing."""
        right = _times(self.wording.explicit(scale), self.wording.tree(other, _SHORT))
        left = self.wording.tree(term)
        is_reordered = self.wording.notation.is_plain(term) or _calls(left) == _calls(right)
        is_idle = _same(left, right) or scale.op == "num" and is_reordered
        return "" if is_idle else math(node("chain", "=", left, right))

    def changes(self, changes: Changes) -> str:
        pairs = [(self.wording.tree(old), self.wording.tree(new)) for old, new in dict.fromkeys(map(tuple, changes))]
        return joined(
            [
                f"the value of {math(old)}"
                if old.kind == "name" and old.words[0] in self.defined and leaves(new) > _SHORT // 2
                else math(node("chain", "=", old, new))
                for old, new in pairs
                if not _same(old, new)
            ]
        )

    def recall(self, step: Step, term: Term, out: Passage) -> None:
        """Makes sure that the reader has the term's sign."""
        if earlier := maker(step, term):
            self.derive(earlier, out)

    def run(self, steps: Sequence[Step], out: Passage) -> None:
        """Identities, bounds and new names in a row. Only those are told that the others do not merely pass on."""
        after = steps[-1].children[0]
        passed = {maker(step, fact.term) for step in steps if step.rule == "identity" for fact in premises(step)}
        closes = after.goal.facts.absurd
        if closes and len(steps) > 1 and steps[-2].rule == "identity" and self._is_trivial(steps[-1]):
            steps = steps[:-1]  # it only records that 0 = 0
        for step in steps[: -1 if closes else None]:
            if step.rule == "let":
                self._put(step.arguments["name"], step.arguments["term"], out)
            elif step.rule == "identity" and (step not in passed or discriminant(step)):
                self.derive(step, out)
        if closes:
            self.close(steps[-1], out)

    def _is_trivial(self, step: Step) -> bool:
        sides = [step.arguments[key] for key in ("term", "other") if key in step.arguments]
        if step.rule == "identity" and len(premises(step)) > 1:
            return False  # the facts cancel, and that is the contradiction
        return not step.arguments.get("using") and all(map(self.wording.notation.is_number, sides))

    def _put(self, name: str, term: Term, out: Passage) -> None:
        notation, value = self.wording.notation, self.wording.tree(term, 200)
        if term.op == "fn" and leaves(value) <= _SHORT // 2:
            notation.set_aliases(notation.polynomials.aliases | {var(name): value})
        else:
            self.defined.add(name)
            out.say(self.sentence(f"Put {math(node('chain', '=', node('name', [name]), value))}"))

    def _is_idle(self, step: Step) -> bool:
        """Whether the identity tells a reader nothing."""
        term, mask, other = (step.arguments[key] for key in ("term", "mask", "other"))
        if mask in (0, ANY) or not term.args or other.op == "num" or not step.goal.facts.table.get(term, ANY) & ~mask:
            return True
        left, _, right = self.wording.sides(Sign(term, mask))
        if _same(self.wording.notation.tree(left), self.wording.notation.tree(right)):
            return True
        is_renamed = term.symbols and term.free & {name.data for name in self.wording.notation.polynomials.aliases}
        is_plain = size(term) <= 2 and not step.arguments.get("using") and term.total
        return (
            bool(is_renamed and mask == ZERO and size(term) <= _SHORT // 2)
            or is_plain
            and all(size(p.term) <= 2 for p in premises(step))
        )

    def derive(self, step: Step, out: Passage) -> None:
        term, mask, other = (step.arguments[key] for key in ("term", "mask", "other"))
        facts, claim = step.goal.facts, Sign(term, mask)
        if step in self.told or self._is_idle(step):
            return
        found = source(step, self.told)
        self.told.add(step)
        if linear(term) and not found or Facts().within(facts.box).plain_signs(term) & ~mask == 0:
            return
        if found:
            self.recall(step, found.fact.term, out)
            changes = self.changes(found.changes)
            tree = self.wording.notation.tree(found.fact.term)
            is_product = (tree.children[0] if tree.kind == "minus" else tree).kind == "product"
            is_restated = (
                found.scale.op == "num"
                if changes
                else is_product or found.scale.op == "num" and self.wording.notation.is_plain(found.fact.term)
            )
            identity = "" if is_restated else self.multiple(found.fact.term, found.scale, term)
            if identity and not changes and identity in self.identities:
                out.say(self.sentence(f"As before, {self.clause(found.fact)} gives {self.clause(claim)}"))
            elif identity and self.clause(claim) != self.clause(found.fact):
                self.identities.add(identity)
                self.moves.append("take out the factors whose sign is known")
                lead = f"With {changes}, we have" if changes else "We have"
                out.say(self.sentence(f"{lead} {identity}"))
                out.then(self.sentence(self.clause(claim), ""))
            elif changes:
                out.say(self.sentence(f"With {changes}, {self.clause(found.fact)} becomes {self.clause(claim)}"))
            elif (clause := self.clause(claim)) != self.clause(found.fact):
                if is_product and mask == ZERO:
                    out.say(self.sentence(f"The other factors are not 0, so {clause}"))
                elif any(self.clause(found.fact) in str(part) for part in out.parts[-3:]) or is_product:
                    out.then(self.sentence(clause, ""))
                else:
                    out.say(self.sentence(f"As {self.clause(found.fact)}, we have {clause}"))
            return
        for fact in premises(step)[:3]:
            self.recall(step, fact.term, out)
        if square := discriminant(step):
            name, unknown = self.wording.term(square.fact.term), self.wording.term(square.unknown)
            value = self.wording.explicit(square.value)
            shown = math(node("chain", [RELATION[mask]], value, _NIL))
            if square.fact.mask == ZERO:
                self.moves.append("locate a double root by its discriminant")
                out.say(self.sentence(f"So {unknown} is a double root of {name}, whose discriminant vanishes: {shown}"))
            else:
                self.moves.append("use the discriminant of a quadratic")
                text = f"Now {name} is a quadratic in {unknown}. Given the sign of its leading coefficient, "
                text += f"{self.clause(square.fact)} requires of its discriminant that"
                out.say(self.sentence(f"{text} {shown}"))
            return
        zeros = [fact for fact in premises(step) if fact.mask == ZERO]
        changes = self.changes(step.arguments.get("using", ()))
        lead = f"With {changes}, we have" if changes else "We have"
        if not changes and (why := reason(claim, facts)) and (why.facts or why.polynomials or not premises(step)):
            if why.polynomials or len(factors(why.form)) > 1 and not self.wording.notation.is_plain(term):
                out.say(self.sentence(f"{lead} {self.because(claim, why, facts)}"))
            elif why.facts and self.clause(why.facts[0]) != self.clause(claim):
                out.say(self.sentence(f"As {self.clause(conj(*why.facts))}, we have {self.clause(claim)}"))
        elif not changes and not zeros and premises(step) and factored(other, facts) is factored(term, facts):
            given = self.clause(conj(*premises(step)[:4]))
            out.say(self.sentence(f"From {given} we get {self.clause(claim)}"))
        elif changes and mask == ZERO and zeros and size(term) <= size(other):
            out.then(self.sentence(self.clause(claim), ""))
        elif zeros and leaves(self.wording.notation.tree(other)) > _LONGEST_FORM:
            given = self.clause(conj(*zeros))
            out.say(self.sentence(f"Adding multiples of {given} (an identity, left out) gives {self.clause(claim)}"))
        elif (identity := f"{lead} {self._combination(step)}") in self.identities:
            since = f", since {self.clause(conj(*zeros))}" if zeros else ""
            out.say(self.sentence(f"As before, {self.clause(claim)}{since}"))
        else:
            self.identities.add(identity)
            out.say(self.sentence(identity))

    def _combination(self, step: Step) -> str:
        """The step's identity, with the known signs in it left standing."""
        term, mask, other = (step.arguments[key] for key in ("term", "mask", "other"))
        known = [fact for fact in premises(step) if fact.mask != NONZERO]
        right = Combination({fact.term for fact in known}, self.wording.tree).tree(other)
        if leaves(right) > _LONGEST_FORM:
            right = self.wording.tree(other, _LONGEST_FORM)
        sides = [self.wording.tree(term, _SHORT), right, _NIL]
        if _same(right, _NIL):
            return math(node("chain", [RELATION[mask]], sides[0], _NIL))
        is_repeated = _same(*sides[:2])
        shown = math(node("chain", ["=", RELATION[mask]][is_repeated:], *sides[is_repeated:]))
        short = [fact for fact in known if leaves(self.wording.notation.tree(fact.term)) <= _SHORT]
        return shown + (f", since {self.clause(conj(*short[:4]))}" if short else "")

    def close(self, step: Step, out: Passage) -> None:
        """The identity or bound that makes the facts absurd."""
        term, mask, facts = step.arguments["term"], step.arguments["mask"], step.goal.facts
        own = term if term in facts.table else core(term)
        held = Sign(own, facts.table.get(own, ANY))
        if step.rule == "identity" and self._substituted(step, out):
            return
        self.recall(step, held.term, out)
        if step.rule == "bound" and held.mask != ANY and term.free:
            place, why = self.place([term], facts), self.coefficients()
            if self.clause(held) in str(out.parts[-1:] and out.parts[-1]):
                out.say(f"This is impossible for {place}, by {why}.")
            else:
                out.say(self.sentence(f"But for {place}, {self.clause(Sign(own, ANY & ~held.mask))} by {why}"))
            return
        said = len(out.parts)
        if step.rule == "identity" and mask:
            self.derive(step, out)
        if held.mask == ANY or self.wording.notation.is_number(own):
            if step.rule == "identity" and mask and len(out.parts) == said and premises(step):
                for fact in premises(step)[:4]:
                    self.recall(step, fact.term, out)
                out.say(self.sentence(f"But then {self._combination(step)}"))
            elif step.rule == "identity" and not mask and (known := premises(step)):
                out.say(self.sentence(f"With the signs above, this contradicts {self.clause(known[0])}"))
                return
            out.say("This is a contradiction.")
        elif len(out.parts) > said and step in self.told and leaves(self.wording.notation.tree(own)) > _SHORT // 2:
            out.say("But we found the opposite above.")
        elif len(out.parts) > 1 and self.clause(held) in str(out.parts[-1]):
            out.say(self._opposite(Sign(term, mask), facts) if mask else "This is a contradiction.")
        else:
            is_shown = len(out.parts) > said or step.rule == "bound" or not mask
            if not is_shown and not _same(
                self.wording.notation.tree(term), self.wording.notation.tree(step.arguments["other"])
            ):
                out.say(self.sentence(f"But {self._combination(step)}"))
            lead = "This" if len(out.parts) > said else "With the signs above, this"
            out.say(self.sentence(f"{lead} contradicts {self.clause(held)}"))

    def _opposite(self, fact: Sign, facts: Facts) -> str:
        """The fact that the last sentence contradicts."""
        if fact.term.free and not Facts().within(facts.box).signs(fact.term) & ~fact.mask:
            return self.sentence(f"But {self.clause(fact)} for {self.place([fact.term], facts)}")
        return self.sentence(f"This contradicts {self.clause(fact)}")

    def _substituted(self, step: Step, out: Passage) -> bool:
        """If putting equals for equals in a fact makes it false."""
        facts, changes = step.goal.facts, tuple(map(tuple, step.arguments.get("using", ())))
        if not (changes and (known := premises(step))):
            return False
        value = factored(changed(known[0].term, changes), facts)
        if value is None or not self.changes(changes) or step.arguments["mask"] and facts.signs(value) & known[0].mask:
            return False
        self.recall(step, known[0].term, out)
        if value is NIL and not known[0].mask & ZERO:
            fact = self.clause(known[0])
            out.say(self.sentence(f"But {self.changes(changes)} makes the two sides of {fact} equal"))
            return True
        becomes = math(node("chain", [RELATION[known[0].mask]], self.wording.explicit(value), _NIL))
        verdict = "which is false" + (f" for {self.place([value], facts)}" if value.free else "")
        if Facts().within(facts.box).signs(value) & known[0].mask:
            verdict = "contrary to the signs above"
        out.say(self.sentence(f"With {self.changes(changes)}, {self.clause(known[0])} becomes {becomes}, {verdict}"))
        return True

    def at_zero(self, function: Term, facts: Facts) -> str:
        """The map's value at 0 or, if that is 0, its slope there. Nothing unless it is smooth there."""
        if not facts.evident(substitute(smooth_at(function), X.data, NIL)):
            return ""
        order = int(factored(at(function, NIL), facts) is NIL)
        value = factored(slope(function, NIL) if order else at(function, NIL), facts)
        if value is None or size(value) > _SHORT or (name := self.wording.notation.function_for(function)) is None:
            return ""
        sides = [applied(name._replace(primes=order), _NIL), self.wording.explicit(value)]
        origin = f"{math(node('chain', '=', applied(name, _NIL), _NIL))} and " if order else ""
        if order and value.op != "num" and facts.signs(value - 1) == POS:
            return origin + math(node("chain", ["=", ">"], *sides, node("number", "1")))
        return origin + math(node("chain", "=", *sides))

    def quadratic(self, fact: Sign, facts: Facts) -> str:
        """The fact with its reason, if that is a negative discriminant: one that a reader can check."""
        if not (found := definite(fact.term, facts)) or found.fact.mask & ~fact.mask:
            return ""
        self.moves.append("use the discriminant of a quadratic")
        shown, unknown = self.clause(found.fact), self.wording.term(found.unknown)
        value = math(node("chain", "<", self.wording.explicit(found.discriminant), _NIL))
        return f"{shown}, as this quadratic in {unknown} has the discriminant {value}"

    def method(self, paving: Step) -> str:
        kinds = {move[0] for move in paving.arguments["cells"]}
        boxes = f" on {counted(paving.boxes, 'box', 'boxes')}" * (paving.boxes > 1)
        self.moves.append("settle the remaining signs by interval arithmetic")
        return "interval arithmetic" + " with signs of coefficients" * ("c" in kinds) + boxes

    def paved(self, claim: Sign, direct: Direct, out: Passage, lead: str = "") -> None:
        step, facts, terms = direct.step, direct.step.goal.facts, paved_terms(direct.step)
        others = [Sign(term, facts.table[term]) for term in terms if term is not direct.fact.term]
        for fact in [] if definite(direct.fact.term, facts) else others:
            self.recall(step, fact.term, out)
        is_unwieldy = (
            not is_polynomial(direct.fact.term) and leaves(self.wording.notation.tree(direct.fact.term)) > 2 * _SHORT
        )
        identity = (
            "" if direct.scale is ONE or is_unwieldy else self.multiple(claim.term, direct.scale, direct.fact.term)
        )
        if identity:
            self.moves.append("take out the factors whose sign is known")
            out.say(self.sentence(f"{lead or 'We have'} {identity}"))
        if by_discriminant := self.quadratic(direct.fact, facts):
            out.say(self.sentence(f"{'Here' if identity else lead or 'We have'} {by_discriminant}"))
            if identity:
                out.say(self.sentence(f"Hence {self.clause(claim)}"))
            return
        left = self.wording.sides(claim)[0]
        head, form = self.wording.notation.tree(left), factored(left, facts)
        if not identity and head.kind in ("call", "variant") and head.words[1] and form and size(form) <= 2 * _SHORT:
            if not _same(head, formula := self.wording.explicit(form, _LONGEST_FORM)):
                if (equation := math(node("chain", "=", head, formula))) not in self.identities:
                    self.identities.add(equation)
                    out.say(self.sentence(f"Here {equation}"))
        shown = self.clause(direct.fact if identity else claim)
        unsaid = [fact for fact in others if not (self.cell and self.clause(fact) in self.cell)]
        given = " in this cell" * (unsaid != others) + (f" wherever {self.clause(conj(*unsaid))}" if unsaid else "")
        if place := self.place(terms, facts):
            out.say(self.sentence(f"For {place}, {self.method(step)} shows that {shown}{given}"))
        else:
            out.say(self.sentence(f"Evaluation with rigorous error bounds shows that {shown}"))
        if identity:
            out.say(self.sentence(f"Hence {self.clause(claim)}"))
        self._values(left, others, facts, out)

    def _values(self, term: Term, given: Sequence[Sign], facts: Facts, out: Passage) -> None:
        """Where an equation fixes the only unknown, its value and the term's say more than a count of boxes."""
        equations = [fact.term for fact in given if fact.mask == ZERO and fact.term.free == term.free]
        if len(term.free) != 1 or not equations or is_pinned(term, facts):
            return
        (name,) = term.free
        if found := only_place(equations[0], name, facts.box.get(name, Range())):
            there = Facts().within({name: found})
            if bounds := self.wording.enclosure(term, there.enclosure(term)):
                place = self.wording.enclosure(var(name), there.enclosure(var(name)))
                out.say(self.sentence(f"In numbers, the equation leaves only {place}, and there {bounds}"))
