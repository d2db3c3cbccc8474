"""The formulas of a proof as clauses. A long term gets a letter, which is explained at the end of the sentence."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import TypeGuard

from flint import fmpq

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
    continuous,
    defined,
    disj,
    free_names,
    smooth,
    substitute,
    undefined,
)
from ...kernel.intervals import Interval, Range, rational_bound
from ...kernel.syntax import Node, parse
from ...kernel.terms import ANY, HOLE, NEG, NIL, NONNEG, NONPOS, NONZERO, POS, Term, at, flip, num, replace, var, walk
from .notation import RELATION, SETS, call, node, split_coefficient, subtrees
from .page import display, joined, math
from .polynomials import size
from .proof_notation import (
    Function,
    ProofNotation,
    applied,
    decimal,
    is_polynomial,
    leaves,
    letter_for,
    magnitude,
    main_variable,
)
from .proof_tree import terms_in
from .reasons import factored

_UNNAMED, _FACTOR, _LONG, _TOO_LONG = 8, 13, 26, 420  # letters and numbers
_MOST_CLAUSES = 8
_LONGEST_END = 9  # characters
_ONE_SIDED = (NEG, NONPOS, POS, NONNEG)
# Each predicate when true and when false. <F> is the map, <1> and <2> are the points.
_PREDICATES = {
    "largest": "<1> is[ not] the largest positive fixed point of <F>",
    "attracting": "<1> is[ not] an asymptotically stable fixed point of <F>",
    "attracts": "<1> is[ not] a stable fixed point that attracts every positive orbit of <F>",
    "attracts_from": "<1> is[ not] stable and attracting for every orbit of <F> from above <2>",
    "permanent": "<F> is[ not] permanent",
    "extinction": r"[not ]every orbit of <F> that starts at $x \ge 0$ tends to~0",
    "zero_attracts": "0 is[ not] locally attracting under <F>",
    "persistent": "there is[ not] an interval of positive sizes that <F> maps into itself",
    "essential_extinction": "there is[ not] essential extinction under <F>",
    "chaotic": "the topological entropy of <F> is[ not] positive",
    "smooth": "<F> is smooth at <1>",
    "continuous": "<F> is continuous at <1>",
    "unimodal": "<F> is[ not] unimodal",
}


def parts_of(formula: Formula, kind: type[And] | type[Or]) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, kind) else (formula,)


def without_domains(formula: Formula, deep: bool = True) -> Formula:
    """Leaves out the parts that only say where another part is defined."""
    if not isinstance(formula, And | Or):
        return formula
    kind, join, domain = (And, conj, defined) if isinstance(formula, And) else (Or, disj, undefined)
    parts = [without_domains(part) if deep else part for part in formula.parts]
    implied = {p for part in parts for term in terms_in(part) for p in parts_of(domain(term), kind)}
    return join(*(part for part in parts if part not in implied or _is_range(part)))


def _is_membership(formula: Formula) -> TypeGuard[Sign]:
    return isinstance(formula, Sign) and formula.term.op == "in"


def is_about_sets(formula: Formula) -> bool:
    """It only says where arbitrary functions are defined, continuous or smooth."""
    if isinstance(formula, And | Or):
        return bool(formula.parts) and all(map(is_about_sets, formula.parts))
    return _is_membership(formula)


def _without_wider_sets(formula: Formula) -> Formula:
    """`h is smooth at u` says that it is defined and continuous there too."""
    if not isinstance(formula, And | Or):
        return formula
    is_and = isinstance(formula, And)
    sets = {p: p.term for p in formula.parts if _is_membership(p) and bool(p.mask & POS) == is_and}
    wider = [
        part
        for part, t in sets.items()
        if any((s.args, s.data[0]) == (t.args, t.data[0]) and s.data[1] > t.data[1] for s in sets.values())
    ]
    return (conj if is_and else disj)(*(part for part in formula.parts if part not in wider)) if wider else formula


def rounded_outward(formula: Formula) -> Formula:
    """A weaker formula: the ends of an enclosure, if they have many digits, are moved out to decimals."""
    if isinstance(formula, Some):
        return Some(formula.name, rounded_outward(formula.body))
    parts = parts_of(formula, And)
    lines = {
        part: line
        for part in parts
        if isinstance(part, Sign) and part.mask in _ONE_SIDED and (line := linear(part.term))
    }
    ends = {part: -shift / scale for part, (_, scale, shift) in lines.items()}
    moved: dict[Formula, Formula] = {}
    for part, (name, scale, _) in lines.items():
        if len(str(ends[part])) > _LONGEST_END:
            mask = part.mask if scale > 0 else flip(part.mask)
            same = [ends[other] for other in lines if lines[other][0] == name]
            end = fmpq(
                *Fraction(decimal(ends[part], _digits(min(same), max(same)), bool(mask & NEG))).as_integer_ratio()
            )
            moved[part] = Sign(var(name) - end, mask)
    return conj(*(moved.get(part, part) for part in parts)) if moved else formula


def _digits(lo: fmpq | None, hi: fmpq | None) -> int:
    """Enough to show how wide a range is."""
    if lo is None or hi is None or lo >= hi or not (lo and hi):
        return 6
    return min(max(magnitude(max(abs(lo), abs(hi))) - magnitude(hi - lo) + 2, 6), 40)


def _is_long_sum(tidied: Term | None) -> bool:
    """A sum of three terms or more, is best compared with 0."""
    return tidied is not None and size(tidied) > 3 and ([t.op for t in (tidied, *tidied.args[:1])] == ["add"] * 2)


def _without_numbers(product: Node) -> Node:
    """The same sign: the numbers in a tree are positive."""
    if product.kind != "product" or "/" in product.words:
        return product
    kept = [
        _without_numbers(part) for part in product.children if {p.kind for p in subtrees(part)} - {"number", "product"}
    ]
    return product if not kept else kept[0] if len(kept) == 1 else node("product", "*" * (len(kept) - 1), *kept)


def _is_range(part: Formula) -> bool:
    return isinstance(part, Sign) and part.term.op == "var" and part.mask in (POS, NONPOS)


class ProofWording:
    def __init__(self, notation: ProofNotation, taken: Collection[str]) -> None:
        self.notation, self.taken = notation, {name.partition("_")[0] for name in taken}
        self.names, self.count = set(taken), 0
        self.unexplained: list[str] = []

    def sentence(self, text: str, end: str = ".") -> str:
        explained, self.unexplained = self.unexplained, []
        return text + (f", where {joined(explained)}" if explained else "") + end

    def _new_name(self, letters: str) -> str:
        """The next free letter, and after those a numbered one."""
        if letter := next((c for c in letters if c not in self.taken), None):
            self.taken.add(letter)
            return letter
        while (name := f"{letters[0]}_{self.count + 1}") in self.names:
            self.count += 1
        self.count += 1
        return name

    def _explain(self, head: Node, body: Node, term: Term) -> None:
        if leaves(body) <= _TOO_LONG:
            self.unexplained.append(display(node("define", (), head, body)))
            return
        kind = (
            "a polynomial"
            if all(t.op in ("num", "var", "add", "mul", "pow") and t.total for t in walk([term]))
            else "an expression"
        )
        names = joined([math(self.notation.tree(var(name))) for name in sorted(term.free)]) or "constants"
        self.unexplained.append(f"{math(head)} is {kind} in {names} that is too long to print")

    def tree(self, term: Term, limit: int = _LONG) -> Node:
        """The term, or a new letter for it."""
        if leaves(self.notation.tree(term)) > limit and (tidied := self.notation.tidied(term)):
            self._name_factors(tidied, min(limit, _FACTOR))
        body = self.notation.tree(term)
        return body if leaves(body) <= max(limit, 2 * _FACTOR * (body.kind != "sum")) else self._abbreviate(term, body)

    def explicit(self, form: Term, limit: int = _LONG) -> Node:
        """A factored term as a formula, even where it has a name."""
        if leaves(self.notation.polynomials.tree(form)) > limit:
            self._name_factors(form, _FACTOR)
        return self.notation.polynomials.tree(form)

    def _name_factors(self, form: Term, limit: int) -> None:
        polynomials = self.notation.polynomials
        for factor in self.notation.long_factors(form, limit):
            place = len(self.unexplained)
            head = self._head(factor)
            for part in [] if is_polynomial(factor) else polynomials.operands(factor, "add"):
                for inner in filter(is_polynomial, self.notation.long_factors(part, _UNNAMED)):
                    self._abbreviate(inner, polynomials.tree(inner), self._head(inner, "ABCD"))
            self._abbreviate(factor, polynomials.tree(factor), head)
            self.unexplained.insert(place, self.unexplained.pop())

    def _letters(self, term: Term) -> tuple[Term, ...]:
        """The arguments with which a polynomial is named, so that it keeps its name at other points."""
        names = sorted(term.free, key=lambda name: name != main_variable(term))
        is_family = term.op == "add" and len(names) <= 2 and size(term) > 8 and is_polynomial(term)
        return tuple(map(var, names)) if is_family and not any("#" in name for name in names) else ()

    def _head(self, term: Term, choices: str = "") -> Node:
        name = self._new_name(choices or ("PRSUV" if is_polynomial(term) else "EHJ"))
        letters = self._letters(term) or [var(name) for name in sorted(term.free) if "#" in name]
        return call(name, *map(self.notation.tree, letters)) if letters else node("name", [name])

    def _abbreviate(self, term: Term, body: Node, head: Node | None = None) -> Node:
        head = head or self._head(term)
        self._explain(head, body, term)
        self.notation.abbreviate(term, head)
        if letters := self._letters(term):
            self.notation.add_family(term, letters, head)
        elif len(bound := [name for name in term.free if "#" in name]) == 1:
            self.notation.add_function(head.words[0], replace(term, {var(bound[0]): HOLE}))
        return head

    def is_printed(self, term: Term) -> bool:
        return term in self.notation.abbreviations or -term in self.notation.abbreviations

    def term(self, term: Term) -> str:
        return math(self.tree(term))

    def value(self, function: Term, point: Term) -> Node:
        found = self.notation.function_for(function)
        return applied(found, self.tree(point)) if found else self.tree(at(function, point))

    def function(
        self, term: Term, known: Mapping[Term, int] | None = None, always: bool = False, wanted: str = ""
    ) -> str:
        """The name of a function of HOLE. `known` are the terms that it may have been made from.

        A short one is shown by its formula, unless it must `always` have a name or one is `wanted`.
        """
        function = self.notation.function_for(term) or self._equal_function(term)
        if function is None:
            names = sorted({name for t in known or () for name in t.free} - term.free)
            sources = [var(n) for n in names if known and (at(term, var(n)) in known or -at(term, var(n)) in known)]
            letter = sources[0] if sources else letter_for("x", term.free)
            value = at(term, letter)
            if leaves(self.notation.tree(value)) <= _UNNAMED and not (always or wanted):
                return math(node("chain", ["->"], self.notation.tree(letter), self.notation.tree(value)))
            function = Function(self._new_name(wanted * (len(wanted) == 1) + "hpqw"), 0, term)
            self._explain(applied(function, self.notation.tree(letter)), self.notation.tree(value), value)
            self.notation.add_function(function.name, term)
            self.notation.prefer(function.name)
            if function not in self.notation.functions:
                self.notation.functions.append(function)
        shown = math(applied(function, node("name", ["x"])))
        return shown.replace("(x)$", "$")

    def _equal_function(self, term: Term) -> Function | None:
        """One that has a name, and that the term only writes in another way."""
        for function in [f for f in self.notation.functions if not (f.primes or f.changes) and f.term.total]:
            if term.total and function.term.free == term.free and factored(function.term - term, Facts()) is NIL:
                self.notation.add_function(function.name, term, times=function.times)
                return function
        return None

    def sides(self, fact: Sign) -> tuple[Term, int, Term]:
        scale, core = split_coefficient(fact.term)
        if scale and core.op == "add" and not self.notation.has_name(fact.term):
            fact = Sign(core, fact.mask if scale > 0 else flip(fact.mask))
        whole = fact.term, fact.mask, num(0)
        shown = self.notation.tree(fact.term)
        is_named = (
            self.notation.has_name(fact.term) or (shown.children[0] if shown.kind == "minus" else shown).kind == "call"
        )
        if is_named or leaves(shown) > (8 if self.notation.is_plain(fact.term) else _LONG):
            is_negated = is_named and shown.kind == "minus"
            return (-fact.term, flip(fact.mask), num(0)) if is_negated else whole
        is_about_name = any(split_coefficient(side)[1].op == "var" for side in fact.term.args[1:])
        if _is_long_sum(self.notation.tidied(fact.term)) and not is_about_name:
            return whole
        left, mask, right = self.notation.sides(fact.term, fact.mask)
        if right.op == "num" and self.notation.tree(left).kind == "minus":
            left, mask, right = -left, flip(mask), -right
        is_bound = right.op == "var" and right.data.endswith("#shown") and not any("#shown" in n for n in left.free)
        return (right, flip(mask), left) if is_bound else (left, mask, right)

    def comparison(self, fact: Sign) -> Node:
        left, mask, right = self.sides(fact)
        shown = self.tree(left)
        if right is NIL:
            shown, mask = (shown.children[0], flip(mask)) if shown.kind == "minus" else (shown, mask)
            shown = _without_numbers(shown)
        return node("chain", [RELATION[mask]], shown, self.tree(right))

    def clause(self, formula: Formula, nested: bool = False) -> str:
        formula = _without_wider_sets(without_domains(formula))
        if formula in (TRUE, FALSE):
            return "$0 = 0$" if formula == TRUE else "$0 = 1$"
        match formula:
            case Sign(_, 0):  # no sign is left
                return self.clause(FALSE)
            case Sign(term, mask) if term.op == "in":
                verb = "is" if mask & POS else "is not"
                return f"{math(node('name', term.data[:1]))} {verb} {SETS[term.data[1]]} at {self.term(term.args[0])}"
            case Sign(term, mask):
                return f"{self.term(term)} is defined" if mask == ANY else math(self.comparison(formula))
            case Is():
                return self._predicate(formula)
            case And(parts) | Or(parts):
                is_and = isinstance(formula, And)
                shown = parts[:_MOST_CLAUSES] if len(parts) > _MOST_CLAUSES + 1 else parts
                clauses = self.clauses(shown) if is_and else [self.clause(part, True) for part in shown]
                if left_out := len(parts) - len(shown):
                    clauses.append(f"{left_out} further conditions" if is_and else f"one of {left_out} others")
                text = joined(clauses, "and" if is_and else "or")
                return f"({text})" if nested and len(clauses) > 1 else text
        text = self._quantified(formula)
        return f"({text})" if nested and (isinstance(formula, Some) or text.startswith("for all")) else text

    def clauses(self, parts: Sequence[Formula]) -> list[str]:
        """The parts of a conjunction, with `a < x` and `x < b` as one chain."""
        found, waiting = [], list(parts)
        while waiting:
            first = waiting.pop(0)
            chains = ((other, self._chain(first, other) or self._chain(other, first)) for other in waiting)
            partner, chain = next(((other, chain) for other, chain in chains if chain), (None, None))
            if partner and chain:
                waiting.remove(partner)
            found.append(math(chain) if chain else self.clause(first, len(parts) > 1))
        return list(dict.fromkeys(found))

    def _ascending(self, formula: Formula) -> tuple[Term, int, Term] | None:
        if not isinstance(formula, Sign) or formula.mask not in _ONE_SIDED or formula.term.op == "in":
            return None
        left, mask, right = self.sides(formula)
        return (left, mask, right) if mask & NEG else (right, flip(mask), left)

    def _chain(self, lower: Formula, upper: Formula) -> Node | None:
        below, above = self._ascending(lower), self._ascending(upper)
        if not (below and above and below[2] is above[0] and below[2].op != "num"):
            return None
        if below[0] is above[2] and below[1] == above[1] == NONPOS:
            return node("chain", "=", self.tree(below[2]), self.tree(below[0]))
        return node("chain", [RELATION[below[1]], RELATION[above[1]]], *map(self.tree, (below[0], below[2], above[2])))

    def _predicate(self, formula: Is) -> str:
        text = _PREDICATES.get(formula.name, "<F> has[ not] the property ``" + formula.name.replace("_", " ") + "''")
        before, _, rest = text.partition("[")
        word, _, after = rest.partition("]")
        text = before + ("" if formula.truth else word) + after
        if formula.name == "attracts" and len(formula.points) == 2:
            text += " that starts below <2>"
        if formula.name == "attracts_from" and len(formula.points) == 3:
            text += " and below <3>"
        for i, point in enumerate(formula.points, 1):
            text = text.replace(f"<{i}>", self.term(point))
        return text.replace("<F>", self.function(formula.map))

    def _quantified(self, formula: All | Some) -> str:
        kind = type(formula)
        letters: list[Term] = []
        body: Formula = formula
        while isinstance(body, All | Some) and type(body) is kind:
            letters.append(letter_for(body.name.partition("#")[0], [*free_names(body), *(t.data for t in letters)]))
            body = substitute(body.body, body.name, letters[-1])
        names = joined([math(self.notation.tree(letter)) for letter in letters])
        if kind is Some:
            first, *others = parts_of(body, And)
            if isinstance(first, Is) and first.name == "largest" and first.truth and first.points == (*letters,):
                rest = f", and {self.clause(conj(*others))}" if others else ""
                return f"{self.function(first.map)} has a largest positive fixed point {names}{rest}"
            return f"there {'is' if len(letters) == 1 else 'are'} {names} such that {self.clause(body)}"
        parts = parts_of(without_domains(body, deep=False), Or)
        limits = [part for part in parts[:-1] if isinstance(part, Sign) and self._limits(part, letters)]
        inside = joined(self.clauses([Sign(part.term, ANY & ~part.mask) for part in limits]))
        claim = self.regularity(disj(*(part for part in parts if part not in limits)), letters[0])
        if isinstance(claim, Is) and claim.name in ("smooth", "continuous") and len(letters) == 1:
            return f"{self.function(claim.map)} is {claim.name} " + (f"for {inside}" if limits else "everywhere")
        if len(letters) == len(limits) == 1 and inside.startswith(names[:-1].strip() + " "):
            scope = f"for all {inside}"
        else:
            scope = f"for all {names}" + (f" with {inside}" if limits else "")
        return f"{self.clause(claim)} {scope}" if isinstance(claim, Sign | Is) else f"{scope}, {self.clause(claim)}"

    def regularity(self, claim: Formula, point: Term) -> Formula:
        """The conditions for a named function to be smooth or continuous at a point, by that name."""
        parts = parts_of(claim, And)
        for name, regular in (("smooth", smooth), ("continuous", continuous)):
            for function in [f.term for f in self.notation.functions if not f.primes and point.data not in f.term.free]:
                needed = set(parts_of(regular(at(function, point), point.data), And))
                if needed and needed <= set(parts):
                    return conj(Is(name, function, (point,)), *(part for part in parts if part not in needed))
        return claim

    def _limits(self, fact: Sign, letters: Sequence[Term]) -> bool:
        """Whether a disjunct reads better as the negation of a condition on the bound variables."""
        left, _, right = self.sides(fact)
        return fact.mask != ANY and (left in letters or right in letters or fact.mask == NONZERO)

    def enclosure(self, term: Term, ends: Interval) -> str | None:
        """Rounded outward."""
        lo, hi = rational_bound(ends[0], False), rational_bound(ends[1], True)
        if lo is None or hi is None or lo <= 0 <= hi:
            return None
        lower, upper = parse(decimal(lo, 6, False)), parse(decimal(hi, 6, True))
        return math(node("chain", ["<=", "<="], lower, self.tree(term), upper))

    def box(self, ranges: Mapping[str, Range], outward: bool = False) -> str:
        """`outward` is for an enclosure. A range that is ruled out must not be made any wider."""
        clauses = []
        for name, (lo, hi, lo_open, hi_open) in ranges.items():
            digits = _digits(lo, hi) if outward else None
            ends = [None if end is None else self._end(num(end), digits, up) for end, up in ((lo, False), (hi, True))]
            letter, words = node("name", [name]), ["<" if is_open else "<=" for is_open in (lo_open, hi_open)]
            if ends[0] and lo == hi and ends[0] == ends[1]:
                clauses.append(math(node("chain", "=", letter, ends[0])))
            elif ends[0] and ends[1]:
                clauses.append(math(node("chain", words, ends[0], letter, ends[1])))
            elif ends[0]:
                clauses.append(math(node("chain", [words[0].replace("<", ">")], letter, ends[0])))
            else:
                clauses.append(math(node("chain", words[1:], letter, ends[1])) if ends[1] else f"{math(letter)} real")
        return joined(clauses)

    def _end(self, end: Term, digits: int | None, up: bool) -> Node:
        if digits is None or len(str(end.data)) <= _LONGEST_END:
            return self.notation.tree(end)
        literal = node("number", [decimal(end.data, digits, up).lstrip("-")])
        return node("minus", (), literal) if end.data < 0 else literal
