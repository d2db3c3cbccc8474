"""The terms of a proof as a reader knows them: F and its derivatives by name, and polynomials factored."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from itertools import permutations
from math import comb
from typing import NamedTuple

from flint import fmpq

from ...kernel.calculus import derivative
from ...kernel.errors import MAX_ITERATE, InputError, Rejected
from ...kernel.expressions import Scope
from ...kernel.provisos import Provisos
from ...kernel.statement import Statement
from ...kernel.syntax import Node
from ...kernel.terms import HOLE, NIL, ONE, Term, at, build, num, replace, var, walk
from .notation import Notation, call, exact_decimal, node, rounded, split_coefficient
from .polynomials import Algebra, size, tidy
from .statement import nodes_of, shorthands, words_of

_SMALLEST_PATTERN = 5  # parts; a shorter function would be seen everywhere
_MOST_MONOMIALS = 4000
_LONGEST_NUMBER = 14  # characters


class Function(NamedTuple):
    name: str
    primes: int
    term: Term  # in HOLE
    changes: tuple[Node, ...] = ()  # such as theta = 0
    parameters: frozenset[str] = frozenset()  # those that may be found with other values
    times: int = 1  # of an iterate


def magnitude(value: fmpq) -> int:
    """The power of ten of the leading digit."""
    guess = len(str(abs(value.p))) - len(str(value.q))
    return guess - (abs(value) < fmpq(10) ** guess)


def decimal(value: fmpq, digits: int, up: bool) -> str:
    """Rounded up or down to some significant digits."""
    order = magnitude(value) if value else 0
    shift = 0 if -5 < order < digits else order
    text = rounded(value / fmpq(10) ** shift, digits - 1 - order + shift, up)
    return (text.rstrip("0").rstrip(".") if "." in text else text) + (f"e{shift}" if shift else "")


class Numbers(Notation):
    """A long rational is cut off, with dots, after enough digits to tell it from its neighbours in the proof."""

    def __init__(self, numbers: Iterable[fmpq]) -> None:
        super().__init__()
        ordered = sorted({abs(number) for number in numbers} - {fmpq(0)})
        self.digits: dict[fmpq, int] = {}
        for low, high in zip(ordered, ordered[1:], strict=False):
            needed = min(magnitude(high) - magnitude(high - low) + 3, 40)
            self.digits |= {low: max(needed, self.digits.get(low, 0)), high: needed}

    def named(self, term: Term) -> Node | None:
        if term.op != "num" or term.data <= 0 or len(str(term.data)) <= _LONGEST_NUMBER:
            return None
        digits = max(self.digits.get(term.data, 0), 8)
        is_dyadic = not term.data.q & (term.data.q - 1)  # its exact decimal is long, and says nothing
        if (exact := exact_decimal(term.data)) and len(exact) <= (digits if is_dyadic else 40) + 2:
            return node("number", [exact])
        low, high = (decimal(term.data, digits, up) for up in (False, True))
        if low == high:
            return node("number", [low])
        order = magnitude(term.data)
        shift = 0 if -5 < order < digits - 1 else order
        mantissa = rounded(term.data / fmpq(10) ** shift, digits - 1 - order + shift, False)
        return node("number", [f"{mantissa}...{f'e{shift}' if shift else ''}"])


class _Tidied(Notation):
    """For terms that are already tidy. A polynomial keeps its letter in whatever form it comes back."""

    def __init__(self, numbers: Numbers) -> None:
        super().__init__()
        self.numbers = numbers
        self.letters: dict[Term, Node] = {}
        self.aliases: dict[Term, Node] = {}  # a name that only stands for a value of a function
        self.univariate: dict[Term, tuple[str, int, int]] = {}  # a polynomial in x -> its name, primes and sign
        self.families: dict[tuple[Term, ...], dict[Term, Node]] = {}  # by their variables, which a use may rename

    def forget(self) -> None:
        self._trees.clear()

    def keep(self, term: Term, letter: Node) -> None:
        self.letters[term] = letter
        self._trees.clear()

    def name(self, term: Term, letter: Node) -> None:
        self.letters |= {_canonical(-term): node("minus", (), letter), _canonical(term): letter}
        self._trees.clear()

    def name_family(self, term: Term, letters: tuple[Term, ...], shown: Node) -> None:
        negated = shown.children[0] if shown.kind == "minus" else node("minus", (), shown)
        self.families.setdefault(letters, {}).update({_canonical(-term): negated, _canonical(term): shown})
        self._trees.clear()

    def name_slope(self, term: Term, slope: Term, letter: Term) -> None:
        """The derivative of a named polynomial goes by that name too."""
        if not is_polynomial(term):
            return
        shown, (scale, rest) = self.tree(_canonical(term)), split_coefficient(_canonical(slope))
        shown = shown.children[0] if (is_negated := shown.kind == "minus") else shown
        if shown.kind == "call" and rest.op == "add":
            shown, scale = call("diff", shown, self.tree(letter)), -scale if is_negated else scale
            shown = shown if abs(scale) == 1 else node("product", "*", self.tree(num(1 / abs(scale))), shown)
            self.name_family(rest if scale > 0 else -rest, tuple(map(var, sorted(term.free))), shown)

    def _in_family(self, term: Term) -> Node | None:
        for letters, members in self.families.items():
            for own in permutations(map(var, sorted(term.free))) if len(letters) == len(term.free) else ():
                if found := members.get(_canonical(replace(term, dict(zip(own, letters, strict=True))))):
                    return _renamed(found, {a.data: self.tree(b) for a, b in zip(letters, own, strict=True)})
        return None

    def named(self, term: Term) -> Node | None:
        if term in self.aliases:
            return self.aliases[term]
        if self.families and term.op == "add" and size(term) > 8 and is_polynomial(term):
            if member := self._in_family(term):
                return member
        if self.univariate and len(term.free) == 1 and term.op in ("add", "mul") and size(term) > 8:
            letter = var(min(term.free))
            if found := self.univariate.get(_canonical(replace(term, {letter: var("x")}))):
                value = call(found[0], self.tree(letter), primes=found[1])
                return value if found[2] > 0 else node("minus", (), value)
        if term in self.letters:
            return self.letters[term]
        if self.letters and term.op == "add" and size(term) > 8:
            return self.letters.get(_canonical(term))
        return self.numbers.named(term)


def _renamed(tree: Node, names: dict[str, Node]) -> Node:
    if tree.kind == "name":
        return names.get(tree.words[0], tree)
    return tree._replace(children=tuple(_renamed(child, names) for child in tree.children))


def _canonical(term: Term) -> Term:
    return tidy(term, main=main_variable(term))


class ProofNotation(Notation):
    def __init__(self, numbers: Numbers, points: Sequence[Term]) -> None:
        super().__init__()
        self.numbers, self.points = numbers, [NIL, ONE, *points]
        self.functions: list[Function] = []
        self.abbreviations: dict[Term, Node] = {}
        self._values: dict[Term, tuple[Function, Term, fmpq]] = {}
        self._plain: dict[Term, bool] = {}
        self._calls: dict[Term, tuple[Function, dict[Term, Term], fmpq] | None] = {}
        self._tidied: dict[Term, Term | None] = {}
        self.polynomials = _Tidied(numbers)

    def add_model(self, statement: Statement, scope: Scope) -> None:
        """F, f, g and the statement's own definitions, also under each `at` of the statement."""
        for name in sorted(statement.symbols):
            self.add_function(name, build("fn", HOLE, data=(name, 0)))
        scopes: list[tuple[Scope, tuple[Node, ...]]] = [(scope, ())]
        for part in [part for part in nodes_of(statement) if part.kind == "at"][:12]:
            pairs = zip(part.words, part.children[1:], strict=True)
            changes = tuple(node("chain", "=", node("name", [name]), v) for name, v in pairs if name != "x")
            with suppress(InputError, Rejected):
                scopes.append((statement.rescope(part, scope, Provisos()), changes))
        with_g = words_of(statement) & {"g", "compensatory"}
        for inner, changes in scopes if statement.map else ():
            for name in "Ffg" if with_g else "Ff":
                assert statement.map is not None
                term = statement.model(name, inner, statement.map)
                self.add_function(name, term, changes, frozenset() if changes or name == "g" else term.free - {"#"})
        for head, formula in shorthands(statement):
            term = statement.term(formula, scope.bind({head.children[0].words[0]: HOLE}), Provisos())
            self.add_function(head.words[0], term)
        for (name, is_function), (letters, body) in statement.definitions.items():
            with suppress(InputError, Rejected):  # a definition may be a statement, not a formula
                term = statement.term(body, scope.bind(dict.fromkeys(letters, HOLE)), Provisos())
                if len(letters) == 1:
                    self.add_function(name, term)
                elif not is_function and term.args:
                    self.abbreviate(term, node("name", [name]))

    def add_function(
        self,
        name: str,
        term: Term,
        changes: tuple[Node, ...] = (),
        parameters: frozenset[str] = frozenset(),
        times: int = 1,
    ) -> None:
        for primes in range(5 if times == 1 else 2):
            form = derivative(term, order=primes)
            is_new = all(form is not other.term for other in self.functions)
            if is_new and "#" in form.free and (len(walk([form])) >= _SMALLEST_PATTERN or not primes):
                self.functions.append(function := Function(name, primes, form, changes, parameters, times))
                if form.free == {"#"} and not changes and name not in "FfgG" and is_polynomial(form):
                    for side in (1, -1):
                        self.polynomials.univariate.setdefault(
                            _canonical(side * at(form, var("x"))), (name, primes, side)
                        )
                    self.polynomials.forget()
                for point in self.points[
                    2 * bool(changes) :
                ]:  # numbers fold into the formula, so that it cannot be recognised later
                    with suppress(InputError, Rejected):
                        scale, core = split_coefficient(at(form, point))
                        is_telling = len(walk([core])) >= _SMALLEST_PATTERN and size(core) >= 4
                        if scale and (is_telling if point in (NIL, ONE) else core.args):
                            self._values.setdefault(core, (function, point, scale))
        self._calls = {term: found for term, found in self._calls.items() if found}
        self._forget()

    def _forget(self) -> None:
        self._trees.clear()
        self._plain.clear()
        self._tidied = {term: found for term, found in self._tidied.items() if found}

    def add_iterates(self, terms: set[Term]) -> None:
        """Those of the terms that are iterates of F."""
        longest = max((len(walk([term])) for term in terms), default=0)
        for function in [f for f in self.functions if f.name == "F" and not f.primes and not f.changes]:
            times, current = 1, function.term
            while len(walk([current])) < longest and times < MAX_ITERATE:
                times, current = times + 1, at(function.term, current)
                if current in terms:
                    self.add_function("F", current, times=times)

    def function_for(self, term: Term) -> Function | None:
        return next((function for function in self.functions if function.term is term), None)

    def abbreviate(self, term: Term, name: Node) -> None:
        if term.op == "add" and self.is_plain(term) and is_small(term):
            self.polynomials.name(term, name)
        else:
            self.abbreviations[term] = name
        self.polynomials.keep(term, name)
        self._forget()

    def add_family(self, term: Term, letters: tuple[Term, ...], shown: Node) -> None:
        self.polynomials.name_family(term, letters, shown)
        self._forget()

    def set_aliases(self, aliases: dict[Term, Node]) -> None:
        if aliases != self.polynomials.aliases:
            self.polynomials.aliases = aliases
            self.polynomials.forget()
            self._forget()

    def prefer(self, name: str) -> None:
        """A value of this function goes by its name, even if it is also a value of another."""
        for function in [f for f in self.functions if f.name == name and not f.primes]:
            with suppress(InputError, Rejected):
                scale, core = split_coefficient(at(function.term, NIL))
                if core in self._values:
                    self._values[core] = function, NIL, scale
        self._calls.clear()
        self._forget()

    def has_name(self, term: Term) -> bool:
        return term in self.abbreviations or -term in self.abbreviations or self._recognise(term) is not None

    def is_plain(self, term: Term) -> bool:
        """No part of it has a name."""
        known = self._plain
        for t in walk([term], lambda t: () if t in known else t.args):
            if t not in known:
                known[t] = all(known[a] for a in t.args) and not (t.args and self.has_name(t))
        return known[term]

    def named(self, term: Term) -> Node | None:
        if not term.args:
            return self.polynomials.aliases.get(term) or self.numbers.named(term)
        if term in self.abbreviations:
            return self.abbreviations[term]
        if -term in self.abbreviations:
            return node("minus", (), self.abbreviations[-term])
        if found := self._recognise(term):
            return self._call(*found)
        if term.op == "exp" and term.args[0].op == "mul":
            for exponent, logarithm in permutations(term.args[0].args):
                if logarithm.op == "log":
                    return node("power", (), self.tree(logarithm.args[0]), self.tree(exponent))
        if tidied := self.tidied(term):
            return self.polynomials.tree(tidied)
        scale, rest = split_coefficient(term)
        if scale == -1 and rest.op == "add" and split_coefficient(rest.args[1])[0] < 0 and not self.has_name(rest):
            return self.tree(-rest.args[1] - rest.args[0])
        return None

    def tidied(self, term: Term) -> Term | None:
        """The term factored and collected, if no part of it has a name and it reads better so."""
        if not (
            term.op in ("add", "mul") or term.op == "pow" and term.data > 0 and term.args[0].args
        ) or not self.is_plain(term):
            return None
        if term not in self._tidied:
            self._tidied[term] = self._tidy(term)
        return self._tidied[term]

    def is_number(self, term: Term) -> bool:
        return (self.tidied(term) or term).op == "num"

    def long_factors(self, term: Term, limit: int) -> list[Term]:
        factors = self.polynomials.operands(term, "mul")
        bases = [factor.args[0] if factor.op == "pow" else factor for factor in factors]
        return [base for base in bases if base.op == "add" and leaves(self.polynomials.tree(base)) > limit]

    def _tidy(self, term: Term) -> Term | None:
        if not is_small(term):
            return None
        with suppress(InputError):
            result, is_nested = _canonical(term), _is_horner(term)
            if _has_long_number(result):  # do not clear the denominators of long decimals
                algebra = Algebra([term], main=main_variable(term))
                top, bottom = algebra.fractions[0]
                result = algebra.polynomial(top) if bottom.is_one() and len(top) > 1 and is_nested else term
            if (
                size(result) <= size(term) * (3 if is_nested else 1.15)
                or (self.polynomials.letters or self.polynomials.families)
                and leaves(self.polynomials.tree(result)) <= size(term) / 2
            ):
                return result
        return None

    def _recognise(self, term: Term) -> tuple[Function, dict[Term, Term], fmpq] | None:
        if term not in self._calls:
            self._calls[term] = self._search(term) if term.args else None
        return self._calls[term]

    def _search(self, term: Term) -> tuple[Function, dict[Term, Term], fmpq] | None:
        scale, core = split_coefficient(term)
        if core in self._values:
            function, point, own = self._values[core]
            if (scale / own).q == 1 and abs(scale / own) <= 3:
                return function, {HOLE: point}, scale / own
        found = []
        for function in self.functions:
            own, pattern = split_coefficient(function.term)
            ratio = scale / own
            if pattern.op == core.op and (own == 1) <= (ratio == 1) and ratio.height_bits() <= 3:
                binding = _match(pattern, core, function.parameters)
                if binding and HOLE in binding and len(binding) <= 3 and size(function.term) >= 3:
                    # A parameter that takes the value of the argument is a likeness by chance.
                    if not any(new.free & binding[HOLE].free for old, new in binding.items() if old is not HOLE):
                        found.append((function, binding, ratio))
        return min(found, key=lambda match: len(match[1]), default=None)

    def _call(self, function: Function, binding: dict[Term, Term], scale: fmpq) -> Node:
        changed = [
            node("chain", "=", self.tree(old), self.tree(new))
            for old, new in binding.items()
            if old is not HOLE and self.tree(old) != self.tree(new)
        ]
        result = applied(function._replace(changes=(*function.changes, *changed)), self.tree(binding[HOLE]))
        if abs(scale) != 1:
            result = node("product", "*", self.tree(num(abs(scale))), result)
        return node("minus", (), result) if scale < 0 else result


class Combination(Notation):
    """A term as it is put together from some known ones, without being multiplied out."""

    def __init__(self, known: Collection[Term], inner: Callable[[Term], Node]) -> None:
        super().__init__()
        self.known, self.inner = known, inner

    def named(self, term: Term) -> Node | None:
        if term.op == "num" or term.op == "pow" and term.data < 0:
            return None
        is_whole = term in self.known or term.op not in ("add", "mul", "pow")
        return self.inner(term) if is_whole or not any(t in self.known for t in walk([term])) else None


def applied(function: Function, argument: Node) -> Node:
    if not function.changes:
        if function.name == "F" and not function.primes and argument.kind == "call" and argument.words[:2] == ("F", ""):
            return applied(function._replace(times=function.times + int(argument.words[2])), argument.children[0])
        return node("call", [function.name, "'" * function.primes, str(function.times)], argument)
    return node("variant", [function.name, "'" * function.primes], node("list", (), *function.changes), argument)


def _match(pattern: Term, term: Term, parameters: frozenset[str]) -> dict[Term, Term] | None:
    """The argument, and the parameters that differ, for which the pattern equals the term."""
    seen: dict[Term, Term] = {}
    pending = [(pattern, term)]
    while pending:
        wanted, given = pending.pop()
        if wanted in seen:
            if seen[wanted] is not given:
                return None
            continue
        seen[wanted] = given
        if wanted is HOLE or (wanted.op == "var" and wanted.data in parameters and not given.args):
            continue
        scale, rest = split_coefficient(wanted)
        if rest is HOLE and scale:  # the coefficient has merged with the argument's own
            pending.append((HOLE, given / scale))
        elif wanted.op != given.op or wanted.data != given.data:
            return None
        else:
            pending += zip(wanted.args, given.args, strict=True)
    return {old: new for old, new in seen.items() if old is HOLE or (old.op == "var" and new is not old)}


def is_small(term: Term) -> bool:
    """Whether multiplying out is surely quick. Bounds the number of monomials, and the degree."""
    counts: dict[Term, int] = {}
    degrees: dict[Term, int] = {}
    parts = walk([term])
    atoms = sum(t.op not in ("num", "add", "mul", "pow") for t in parts)
    for t in parts:
        a, b = ([counts[arg] for arg in t.args] + [1, 1])[:2]
        inner = [degrees[arg] for arg in t.args]
        if t.op == "pow":
            count, degree = comb(a + min(abs(t.data), 99) - 1, a - 1), inner[0] * abs(t.data)
        elif t.op in ("add", "mul"):
            count, degree = (a + b, max(inner)) if t.op == "add" else (a * b, sum(inner))
        else:
            count, degree = 1, int(t.op != "num")
        counts[t], degrees[t] = min(count, comb(degree + atoms, atoms)), degree
        if counts[t] > _MOST_MONOMIALS or degree > 200:
            return False
    return atoms <= 24


def is_polynomial(term: Term) -> bool:
    return term.total and all(t.op in ("num", "var", "add", "mul", "pow") for t in walk([term])) and is_small(term)


def _has_long_number(term: Term) -> bool:
    return any(t.op == "num" and t.data.height_bits() > 24 for t in walk([term]))


def _is_horner(term: Term) -> bool:
    """Whether a sum is multiplied by a power of one of its own parts, as in (a*z + b)*z + c."""
    for t in walk([term]):
        if t.op == "mul" and t.args[0].op == "add":
            factor = t.args[1].args[0] if t.args[1].op == "pow" and t.args[1].data > 0 else t.args[1]
            if factor.op not in ("add", "mul") and factor.free & t.args[0].free:
                return True
    return False


def main_variable(term: Term) -> str:
    states = [
        name for letter in "zxKyt" for name in sorted(term.free) if name.partition("_")[0].partition("#")[0] == letter
    ]
    return states[0] if states else "x"


def leaves(tree: Node, known: dict[int, int] | None = None) -> int:
    """How long a formula is, without writing it out: shared parts can make that astronomically slow."""
    known = {} if known is None else known
    if id(tree) not in known:
        known[id(tree)] = sum(leaves(child, known) for child in tree.children) + (
            tree.kind in ("name", "number", "call")
        )
    return known[id(tree)]


def letter_for(wanted: str, used: Iterable[str]) -> Term:
    """A bound variable that does not look like any of the names in use."""
    taken = {name.partition("#")[0] for name in used}
    choices = [wanted, *"xytusv", *(f"{wanted}_{i}" for i in range(1, len(taken) + 2))]
    return var(next(name for name in choices if name not in taken) + "#shown")
