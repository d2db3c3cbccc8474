"""A harvested map cut into smooth pieces, in general and at each end of the season."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from ..kernel.calculus import derivative
from ..kernel.errors import InputError
from ..kernel.formulas import FALSE, And, Sign
from ..kernel.statement import Statement
from ..kernel.syntax import Node, parse
from ..kernel.terms import KINKS, NIL, NONZERO, POS, ZERO, Term, at, branches, flip, num, replace, switch, var, walk
from ..kernel.vocabulary import scheme_letters
from ..models.harvests import has_name, letters_of
from .assumptions import Assumptions
from .notation import RELATION, Notation, call, node, split_coefficient, subtrees, written
from .polynomials import Algebra, total
from .results import OUT_OF_TIME, Result

X = var("x")


def text(term: Term, level: int = 0) -> str:
    return written(Notation().tree(term), level)


def condition(fact: Sign) -> str:
    return written(_balanced(fact, Notation()))


def _balanced(fact: Sign, notation: Notation) -> Node:
    """With the negative terms on the other side, and a lone letter on the left."""
    parts = notation.operands(fact.term, "add")
    left = total(t for t in parts if split_coefficient(t)[0] > 0)
    right, mask = total(-t for t in parts if split_coefficient(t)[0] < 0), fact.mask
    if left.op == "num" or right is X:
        left, right, mask = right, left, flip(mask)
    if right is NIL and len(parts) == 2 and parts[-1].op == "num":
        return notation.comparison(fact.term, fact.mask)
    return node("chain", [RELATION[mask]], notation.tree(left), notation.tree(right))


class _WithLambert(Notation):
    def __init__(self, known: Assumptions) -> None:
        super().__init__()
        self.lamberts = {var(w.name): w for w in known.lamberts}

    def named(self, term: Term) -> Node | None:
        w = self.lamberts.get(term)
        return w and call("W_m1" if w.branch else "W_0", self.tree(w.argument))


def shown(term: Term, known: Assumptions) -> str:
    """`text`, with Lambert's W in place of each variable that stands for it."""
    return written(_WithLambert(known).tree(term))


@dataclass(eq=False)
class Piece:
    """F(x), where the provisos of `known` hold."""

    formula: Term
    known: Assumptions
    case: tuple[str, ...]
    switches: tuple[Sign, ...]  # those that select this piece

    @cached_property
    def slope(self) -> Term:
        return derivative(self.formula, "x")

    def in_general(self, term: Term) -> Assumptions:
        """With the provisos that keep a term from vanishing for every x at once."""
        algebra = Algebra([term], self.known.signs)
        core = algebra.strip()[1]
        factors = [] if core.is_constant() else [algebra.fraction(factor) for factor, _ in algebra.factors(core)[1]]
        return self.known.provided_all(Sign(f, NONZERO) for f in factors if "x" not in f.free) or self.known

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
    ) -> Result:
        """`conditions` restate the provisos. All else that the claim rests on is added to them here."""
        known = known or self.known
        where = [*self.case, *definitions, *(conditions or map(condition, known.provisos))]
        for w in known.lamberts:
            where += [f"{w.name}*exp({w.name}) = {text(w.argument)}", f"{w.name} {'<' if w.branch else '>'} -1"]
        if claim and re.search(r"\bx\b", " ".join([claim, *where])) and not re.search(r"\) at x = ", claim):
            where.append("x > 0")
        if claim:
            claim = _with_named_roots(claim, where, known)
        provided = [written(_balanced(fact, _WithLambert(known))) for fact in known.provisos]
        reason = OUT_OF_TIME if claim else "there is no claim here to put to the kernel"
        return Result(
            topic, kind, title, list(formulas), value, list(self.case), provided, note, claim, where, None, reason
        )


def _with_named_roots(claim: str, where: list[str], known: Assumptions) -> str:
    """u^(1/p) becomes the v > 0 with v^p = u, which is added to `where`: the kernel's algebra handles that form."""
    parts = list(subtrees(parse(claim)))
    rebound = {"x", *(name for part in parts if part.kind == "at" for name in part.words)}
    for part in [part for part in parts if part.kind == "power"]:
        base, exponent = part.children
        names = {inner.words[0] for inner in subtrees(part) if inner.kind == "name"}
        if (
            written(part) in claim
            and not names & rebound
            and (p := re.fullmatch(r"(-?)1/([a-zA-Z]\w*)", written(exponent)))
        ):
            v = next(n for i in count() if (n := f"v{i or ''}") not in known.taken and f"{n} > 0" not in where)
            where += [f"{v} > 0", f"{v}^({p[1]}{p[2]}) = {written(base)}"]
            claim = re.sub(rf"(?<![\w.]){re.escape(written(part))}", v, claim)
    return claim


class Model:
    def __init__(self, statement: Statement) -> None:
        if statement.map is None:
            raise InputError("derive needs a map")
        if "x" in statement.scope.values:
            raise InputError("derive treats x as a variable: leave out the condition that fixes it")
        self.statement = statement
        self.formula = at(statement.model("F", statement.scope, statement.map), X)
        met = statement.read(statement.conditions, True, True)
        given = [part for part in (met.parts if isinstance(met, And) else [met]) if isinstance(part, Sign)]
        source = " ".join([str(statement.text["map"]), *map(str, statement.text["where"] or ())])
        harvest, letters = statement.scope.harvest, letters_of(statement)
        taken = frozenset([*re.findall(r"[A-Za-z]\w*", source), *letters, "x"])
        self.known = Assumptions((*given, Sign(X, POS)), taken=taken)
        if self.known.facts.absurd or met == FALSE:
            raise InputError("no point with x > 0 meets the conditions")
        self.limits_x = any(
            part.kind == "name" and part.words[0] == "x" for tree in statement.conditions for part in subtrees(tree)
        )
        self.has_timing = "theta" in scheme_letters(harvest) and "theta" in self.formula.free
        # What to solve for: the harvest's strength if it is free, else any parameter.
        strength = [name for name in (letters[:1] if has_name(harvest) else letters) if name in self.formula.free]
        self.parameters = sorted(self.formula.free - {"x"}, key=lambda name: (source + name).index(name))
        self.efforts = strength or self.parameters

    def unknowns(self, term: Term) -> list[str]:
        """The parameters to solve a term for, best first."""
        return [name for name in self.efforts if name in term.free] or [n for n in self.parameters if n in term.free]

    @cached_property
    def pieces(self) -> list[Piece]:
        return list(_smooth_pieces(self.formula, self.known, ()))

    @cached_property
    def end_pieces(self) -> list[Piece]:
        """The pieces at theta = 0 and theta = 1, if the timing is free."""
        found: list[Piece] = []
        for end in (0, 1) if self.has_timing else ():
            if known := self.known.put("theta", num(end)):
                formula = replace(self.formula, {var("theta"): num(end)})
                found += _smooth_pieces(formula, known, (f"theta = {end}",))
        return found


def _smooth_pieces(
    formula: Term, known: Assumptions, case: tuple[str, ...], switches: tuple[Sign, ...] = ()
) -> Iterator[Piece]:
    kink = next((t for t in walk([formula]) if t.op in KINKS), None)
    if kink is None:
        if inside := known.defining(formula):
            yield Piece(formula, inside, case, switches)
        return
    test = switch(kink)
    for mask, branch in branches(kink):
        if not known.signs(test) & ~mask and ("x" not in test.free or known.signs(test) == ZERO):
            yield from _smooth_pieces(replace(formula, {kink: branch}), known, case, switches)
            return
    for mask, branch in branches(kink):
        strict = mask & NONZERO if "x" in test.free else mask
        if strict and (inside := known.provided(test, strict)):
            selected = (*switches, Sign(test, strict)) if "x" in test.free else switches
            yield from _smooth_pieces(replace(formula, {kink: branch}), inside, case, selected)
