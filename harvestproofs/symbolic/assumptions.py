"""What is assumed while a formula is derived: the model's conditions, and the provisos picked up on the way.

Signs come from the kernel's quick test, because sympy's `ask` cannot use a bound such as gamma < 1.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from dataclasses import replace as changed
from functools import cached_property, reduce
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly
from sympy import Expr

from ..kernel.facts import Facts, product_signs
from ..kernel.formulas import Sign, conj
from ..kernel.terms import ANY, NEG, NONZERO, POS, ZERO, flip
from ..records.monomials import used
from .algebra import Algebra, X, has_surd, size, tidy
from .generators import is_power, rational
from .terms import to_term


class Fact(NamedTuple):
    expr: Expr
    mask: int  # its possible signs


def _unwieldy(expr: Expr) -> bool:
    return size(expr) > 60 and has_surd(expr)


def _same_sign(algebra: Algebra, factor: fmpq_mpoly) -> Expr | None:
    """A plainer expression with the sign of e^u - c, of u^p - 1 or of W(u) - c, since these are monotone."""
    atoms = [algebra.atoms[i] for i in used(factor)]
    (high, a), *rest = factor.terms()
    side, level = (1 if a > 0 else -1), rational(-rest[0][1] / a) if rest else sympy.S.Zero
    if len(rest) == 1 and level > 0 and all(atom.as_base_exp()[0] is sympy.E for atom in atoms):
        exponent = sum(int(high[i] - rest[0][0][i]) * algebra.atoms[i].as_base_exp()[1] for i in used(factor))
        return side * (exponent - sympy.log(level))
    if len(atoms) != 1 or factor.total_degree() != 1:
        return None
    atom = atoms[0]
    if atom.is_Pow and level == 1:
        return side * atom.exp * (atom.base - 1)
    if isinstance(atom, sympy.LambertW) and (level <= -1 if atom.args[1:] else level >= -1):
        return (-side if atom.args[1:] else side) * (atom.args[0] - level * sympy.exp(level))
    return None


@dataclass(frozen=True, eq=False)
class Assumptions:
    given: tuple[Fact, ...]
    provisos: tuple[Fact, ...] = ()
    taken: frozenset[str] = frozenset()  # the names that the statement uses

    @cached_property
    def facts(self) -> Facts:
        return Facts().assume(conj(*(Sign(to_term(expr), mask) for expr, mask in (*self.given, *self.provisos))))

    @cached_property
    def _signs(self) -> dict[Expr, int]:
        return {}

    @cached_property
    def _shifted(self) -> tuple[Facts, Expr] | None:
        """Where x > s is assumed, x = s + y with y > 0 makes more signs evident."""
        y = sympy.Symbol("~y")
        for expr, mask in self.provisos:
            gap = expr if mask == POS else -expr
            if len(expr.free_symbols) > 1 and mask in (POS, NEG) and gap.diff(X) == 1:
                return self.facts.assume(Sign(to_term(y), POS)), y - gap.subs(X, 0)
        return None

    def signs(self, expr: Expr) -> int:
        """The kernel's quick test, and a comparison with each assumption, in case it is one in another form."""
        if expr not in self._signs:
            term = to_term(expr)
            mask = self.facts.plain_signs(term) if _unwieldy(expr) else self.facts.signs(term)
            if mask not in (POS, NEG, ZERO) and expr.is_Mul:
                mask &= reduce(product_signs, map(self.signs, expr.args))
            elif mask not in (POS, NEG, ZERO) and expr.is_Pow and self.signs(expr.base) == POS:
                mask = POS
            if mask not in (POS, NEG, ZERO) and expr.has(X) and self._shifted and size(expr) <= 100:
                facts, shifted = self._shifted
                mask &= facts.signs(to_term(expr.xreplace({X: shifted})))
            for fact in (*self.provisos, *self.given) if mask & POS and mask & NEG else ():
                other = to_term(fact.expr)
                if term.free and other.free == term.free and size(expr) + size(fact.expr) <= 70:
                    ratio = self.facts.signs(term / other)
                    mask &= product_signs(ratio, fact.mask) if ratio in (POS, NEG) else ANY
            self._signs[expr] = mask
        return self._signs[expr]

    def tidy(self, expr: Expr, main: Expr = X) -> Expr:
        return expr if _unwieldy(expr) else tidy(expr, self.signs, main)

    def algebra(self, *exprs: Expr, main: Expr = X) -> Algebra:
        return Algebra(exprs, self.signs, main)

    def core(self, expr: Expr) -> Expr:
        """What is left without the positive factors."""
        algebra = self.algebra(expr)
        return algebra.product(*algebra.factors(algebra.core()))

    def fresh(self, name: str) -> str:
        return next(n for i in range(len(self.taken) + 1) if (n := f"{name}{i or ''}") not in self.taken)

    def without(self, name: Expr) -> Assumptions:
        """With nothing assumed of a name."""
        given, provisos = (tuple(f for f in facts if not f.expr.has(name)) for facts in (self.given, self.provisos))
        return changed(self, given=given, provisos=provisos)

    def knowing(self, expr: Expr, mask: int) -> Assumptions:
        """With one more fact, which needs no mention."""
        return self if mask == ANY else changed(self, given=(*self.given, Fact(expr, mask)))

    def provided(self, expr: Expr, mask: int) -> Assumptions | None:
        """With one more proviso, in its simplest form. None if it evidently cannot hold."""
        if expr.is_Pow and is_power(expr) and mask == POS:
            expr = expr.base
        possible = self.signs(expr)
        if possible & mask and possible & ~mask and not _unwieldy(expr):
            expr, mask = self._simplest(expr, mask)
            possible = self.signs(expr)
        if not possible & mask:
            return None
        if not possible & ~mask:
            return self
        others = Assumptions(self.given, (Fact(expr, mask),))
        kept = [p for p in self.provisos if others.signs(p.expr) & ~p.mask]
        return changed(self, provisos=(*kept, Fact(expr, mask & possible if mask == NONZERO else mask)))

    def provided_all(self, facts: Iterable[Fact]) -> Assumptions | None:
        result: Assumptions | None = self
        for fact in facts:
            result = result and result.provided(*fact)
        return result

    def _simplest(self, expr: Expr, mask: int) -> Fact:
        algebra = self.algebra(self.tidy(expr))
        scale, factors = algebra.factors(algebra.core())
        plainer = [_same_sign(algebra, factor) for factor, _ in factors]
        if any(part is not None for part in plainer):
            parts = zip(plainer, factors, strict=True)
            product = sympy.Mul(scale, *((algebra.expanded(f) if p is None else p) ** n for p, (f, n) in parts))
            return self._simplest(product, mask)
        if not factors:
            return Fact(scale, mask)
        return Fact(algebra.product(sympy.S.One, factors), mask if scale > 0 else flip(mask))

    def defining(self, expr: Expr) -> Assumptions | None:
        """With the provisos under which an expression is real and smooth."""
        needs = []
        for part in sympy.postorder_traversal(expr):
            if isinstance(part, sympy.log) or (part.is_Pow and is_power(part)):
                needs.append(Fact(part.args[0], POS))
            elif part.is_Pow and part.exp < 0:
                needs.append(Fact(part.base, NONZERO))
        bound = expr.free_symbols
        return self.provided_all(need for need in dict.fromkeys(needs) if need.expr.free_symbols <= bound)

    def put(self, name: Expr, value: Expr) -> Assumptions | None:
        """What was assumed of a name becomes a proviso on its value."""
        moved = [
            Fact(f.expr.xreplace({name: value}), f.mask) for f in (*self.given, *self.provisos) if f.expr.has(name)
        ]
        if any(fact.expr.has(sympy.zoo, sympy.nan, sympy.I) for fact in moved):
            return None
        rest = self.without(name).defining(value)
        return rest and rest.provided_all(sorted(moved, key=lambda fact: bool(fact.mask & ZERO)))

    def with_lambert(self, branch: int, argument: Expr) -> tuple[Expr, Assumptions] | None:
        """A real branch of W, away from the point where the two meet."""
        inside = self.provided(argument + sympy.exp(-1), POS)
        inside = inside and (inside.provided(argument, NEG) if branch else inside)
        if inside is None:
            return None
        w = sympy.LambertW(argument, branch)
        return w, inside.knowing(w + 1, NEG if branch else POS).knowing(w, inside.signs(argument))
