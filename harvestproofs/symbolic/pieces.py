"""A harvested map cut into smooth pieces, in general and at each end of the season."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from dataclasses import replace as changed
from functools import cached_property

import sympy
from sympy import Expr

from ..kernel.errors import InputError
from ..kernel.formulas import FALSE, And, Sign
from ..kernel.statement import Statement
from ..kernel.syntax import Node
from ..kernel.terms import KINKS, NONZERO, POS, ZERO, Term, at, branches, num, replace, switch, var, walk
from ..kernel.vocabulary import scheme_letters
from ..models.harvests import has_name, letters_of
from .algebra import X
from .assumptions import Assumptions, Fact
from .claims import restatements
from .conditions import condition
from .printing import text
from .results import OUT_OF_TIME, Result
from .terms import from_term


@dataclass(eq=False)
class Piece:
    """F(x), where the provisos of `known` hold."""

    term: Term
    known: Assumptions
    case: tuple[str, ...]
    switches: tuple[Fact, ...]  # those that select this piece

    @cached_property
    def formula(self) -> Expr:
        return from_term(self.term)

    @cached_property
    def slope(self) -> Expr:
        return self.formula.diff(X)

    def in_general(self, expr: Expr) -> Assumptions:
        """With the provisos that keep an expression from vanishing for every x at once."""
        factors = [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(self.known.core(expr))]
        return self.known.provided_all(Fact(f, NONZERO) for f in factors if not f.has(X)) or self.known

    def result(
        self,
        topic: str,
        kind: str,
        title: str,
        formulas: Sequence[str],
        claim: str | None,
        known: Assumptions | None = None,
        value: str | None = None,
        note: str = "",
        definitions: Sequence[str] = (),
        conditions: Sequence[str] | None = None,
        otherwise: Sequence[str] = (),
    ) -> Result:
        """`conditions` restate the provisos. `otherwise` has other claims, each of which gives the result."""
        known = known or self.known
        provided = [condition(fact) for fact in known.provisos]
        where = [*self.case, *definitions, *(provided if conditions is None else conditions)]
        if claim and re.search(r"\bx\b", " ".join([claim, *where])) and not re.search(r"\) at x = ", claim):
            where.append("x > 0")
        reason = OUT_OF_TIME if claim else "there is no claim here to put to the kernel"
        result = Result(
            topic, kind, title, list(formulas), value, list(self.case), provided, note, claim, where, None, reason
        )
        forms = [result, *(changed(result, claim=other) for other in otherwise)]
        forms += self._as_the_map_spells(result) if known.provisos == self.known.provisos else []
        first, *others = [form for plain in forms for form in (*restatements(plain, known), plain)]
        return changed(first, fallbacks=others)

    def _as_the_map_spells(self, result: Result) -> list[Result]:
        """The prover is slow to see that max(u, 0)^p is u^p on this piece. These say the same in the map's terms."""
        forms = []
        for base in (text(expr) for expr, mask in self.switches if mask == POS and result.claim):
            if f"({base})^(" in text(self.formula):
                claim = str(result.claim).replace(f"({base})^(", f"max({base}, 0)^(")
                where = [part.replace(f"({base})^(", f"max({base}, 0)^(") for part in result.where]
                forms += [changed(result, claim=claim, where=where)] if claim != result.claim else []
                forms += [changed(result, where=[*result.where, f"{base} > 0"])] if "x > 0" in where else []
        return forms


def _mentions_x(tree: Node) -> bool:
    return (tree.kind == "name" and tree.words[0] == "x") or any(map(_mentions_x, tree.children))


class Model:
    def __init__(self, statement: Statement) -> None:
        if statement.map is None:
            raise InputError("derive needs a map")
        if "x" in statement.scope.values:
            raise InputError("derive treats x as a variable: leave out the condition that fixes it")
        self.statement = statement
        self.term = at(statement.model("F", statement.scope, statement.map), var("x"))
        met = statement.read(statement.conditions, True, True)
        signs = [part for part in (met.parts if isinstance(met, And) else [met]) if isinstance(part, Sign)]
        given = [Fact(from_term(s.term), s.mask) for s in signs if _is_plain(s.term)]
        source = " ".join([str(statement.text["map"]), *map(str, statement.text["where"] or ())])
        self.harvest, letters = statement.scope.harvest, letters_of(statement)
        taken = frozenset([*re.findall(r"[A-Za-z]\w*", source), *letters, "x"])
        self.known = Assumptions((*given, Fact(X, POS)), taken=taken)
        if self.known.facts.absurd or met == FALSE:
            raise InputError("no point with x > 0 meets the conditions")
        self.limits_x = any(map(_mentions_x, statement.conditions))
        free = self.term.free
        self.has_timing = "theta" in scheme_letters(self.harvest) and "theta" in free
        # What to solve for: the harvest's strength if it is free, else any parameter.
        self.strengths = [sympy.Symbol(n) for n in (letters[:1] if has_name(self.harvest) else letters) if n in free]
        self.parameters = [sympy.Symbol(n) for n in sorted(free - {"x"}, key=lambda n: (source + n).index(n))]
        self.efforts = self.strengths or self.parameters

    def unknowns(self, expr: Expr) -> list[Expr]:
        """The parameters to solve an expression for, best first."""
        return [name for name in self.efforts if expr.has(name)] or [n for n in self.parameters if expr.has(n)]

    @cached_property
    def pieces(self) -> list[Piece]:
        return list(_smooth_pieces(self.term, self.known, ()))

    @cached_property
    def end_pieces(self) -> list[Piece]:
        """The pieces at theta = 0 and theta = 1, if the timing is free."""
        found: list[Piece] = []
        for end in (0, 1) if self.has_timing else ():
            if known := self.known.put(sympy.Symbol("theta"), sympy.Integer(end)):
                found += _smooth_pieces(replace(self.term, {var("theta"): num(end)}), known, (f"theta = {end}",))
        return found


def _is_plain(term: Term) -> bool:
    return not any(t.op in ("if", "unknown", "fn", "in") or "#" in "".join(t.free) for t in walk([term]))


def _smooth_pieces(
    term: Term, known: Assumptions, case: tuple[str, ...], switches: tuple[Fact, ...] = ()
) -> Iterator[Piece]:
    kink = next((t for t in walk([term]) if t.op in KINKS), None)
    if kink is None:
        powers = [t for t in walk([term]) if t.op in ("log", "rpow") or (t.op == "pow" and t.data < 0)]
        needs = [Fact(from_term(t.args[0]), NONZERO if t.op == "pow" else POS) for t in powers if t.args[0].free]
        if inside := known.provided_all(needs):
            is_zero = any(t.op == "rpow" and t.args[0] is num(0) for t in powers)
            exponents = [Fact(from_term(t.args[1]), POS) for t in powers if t.op == "rpow" and t.args[0] is num(0)]
            if is_zero:  # sympy leaves 0^p as it is
                term = replace(term, {t: num(0) for t in powers if t.op == "rpow" and t.args[0] is num(0)})
            if inside := inside.provided_all(exponents):
                yield Piece(term, inside, case, switches)
        return
    test = from_term(switch(kink))
    for mask, branch in branches(kink):
        if not known.signs(test) & ~mask and (not test.has(X) or known.signs(test) == ZERO):
            yield from _smooth_pieces(replace(term, {kink: branch}), known, case, switches)
            return
    for mask, branch in branches(kink):
        strict = mask & NONZERO if test.has(X) else mask
        if strict and (inside := known.provided(test, strict)):
            selected = (*switches, Fact(test, strict)) if test.has(X) else switches
            yield from _smooth_pieces(replace(term, {kink: branch}), inside, case, selected)
