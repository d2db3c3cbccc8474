"""Validated integrals: Gauss-Legendre sums, with the remainder bounded by a Taylor coefficient.

If f is smooth on a piece of length h, its integral is the n-point sum plus c h^(2n+1) / ((2n+1) C(2n,n)^2), where
c is Taylor coefficient number 2n of f somewhere on the piece. Elsewhere the integral is h times a value of f.
How a path is cut into pieces affects only the width of the result.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import reduce
from math import comb, factorial
from typing import Any

from flint import arb, arb_poly, arb_series, ctx

from . import intervals as iv
from .enclosures import Program
from .formulas import All, And, Formula, Or, Sign, conj, defined, disj
from .intervals import LINE, NOUGHT, UNIT, Interval
from .terms import NIL, POS, Term, replace, var, walk

Box = Mapping[str, Interval]
_MAX_WORK = 2_000_000  # interval operations in one attempt: a few seconds
_MAX_PIECES, _MAX_BITS, _MAX_DEPTH = 500, 4096, 60
_ENDLESS = arb.pos_inf()


class _Exhausted(Exception):
    """The limit on work was reached."""


class _Rough(Exception):
    """A term is not certainly smooth."""


def integrate(integral: Term, start: Interval, end: Interval, box: Box) -> Interval:
    """Holds the integral wherever it is defined, for ends in `start` and `end` and parameters in `box`."""
    for pieces in (_MAX_PIECES, 4):
        with _attempt(pieces) as work:
            return work.integral(integral, start, end, box)
    return LINE


def regular_along(condition: All, box: Box) -> bool:
    """Whether the condition that an integrand is regular along its path holds on the whole box."""
    with _attempt(_MAX_PIECES) as work:
        return work.holds(condition, box, {})
    return False


@contextmanager
def _attempt(pieces: int) -> Iterator[_Quadrature]:
    """Sets the precision and the length of series, and abandons the block when the work runs out."""
    bits, saved = min(ctx.prec, _MAX_BITS), ctx.cap
    try:
        with iv.precision(bits + 12):
            work = _Quadrature(bits, pieces)
            ctx.cap = work.order + 1
            yield work
    except _Exhausted:
        pass
    finally:
        ctx.cap = saved


@dataclass
class _Piece:
    lo: arb  # both ends are exact
    hi: arb
    error: arb  # an estimate of the width that cutting the piece can remove
    floor: arb  # an estimate of the width that rounding and the parameters leave in any case
    coefficient: arb | None = None  # holds c, if the integrand is smooth here
    total: Interval | None = None
    primitive: arb_poly | None = None  # of the Taylor polynomial about the middle, where that is accurate enough


class _Quadrature:
    def __init__(self, bits: int, pieces: int) -> None:
        nodes = max(bits // 7, 4)
        self.order, self.divisor = 2 * nodes, (2 * nodes + 1) * comb(2 * nodes, nodes) ** 2
        self.rule = [arb.legendre_p_root(nodes, k, weight=True) for k in range(nodes)]
        self.tolerance, self.max_pieces, self.left = arb(2) ** -bits, pieces, _MAX_WORK // (1 + bits // 256)
        self.plans: dict[Term, tuple[list[str], list[Term], Program]] = {}
        self.kept: dict[Any, tuple[list[Interval], list[Any]]] = {}

    def spend(self, operations: int) -> None:
        self.left -= operations
        if self.left < 0:
            raise _Exhausted

    def memory(self, key: Any, names: frozenset[str], box: Box) -> list[Any]:
        """A list for what is found about `key` with these very intervals. They are kept, so no id is used again."""
        intervals = [box.get(name, LINE) for name in sorted(names)]
        return self.kept.setdefault((key, *map(id, intervals)), (intervals, []))[1]

    def plan(self, term: Term) -> tuple[list[str], list[Term], Program]:
        """A program for the term that takes its names, then the values of its outermost integrals."""
        if term not in self.plans:
            names = sorted(term.free)
            integrals = [t for t in walk([term], lambda t: () if t.op == "integral" else t.args) if t.op == "integral"]
            slots = {t: var(f"integral {i}") for i, t in enumerate(integrals)}  # no real name has a space
            program = Program([replace(term, slots)], names + [slot.data for slot in slots.values()])
            self.plans[term] = names, integrals, program
        return self.plans[term]

    def value(self, term: Term, box: Box) -> Interval:
        """`enclose`, with inner integrals sharing this attempt's pieces and its limit on work."""
        names, integrals, program = self.plan(term)
        self.spend(3 + len(program.steps))
        inputs = [box.get(name, LINE) for name in names]
        for t in integrals:
            if not (found := self.memory(t, t.free, box)):
                self.spend(30)
                found.append(self.integral(t, self.value(t.args[0], box), self.value(t.args[1], box), box))
            inputs.append(found[0])
        return program(inputs)[0]

    def integral(self, integral: Term, start: Interval, end: Interval, box: Box) -> Interval:
        """The part that every path has in common, plus what a path may add at each end."""
        name, body = integral.data
        for first, last, orient in ((start, end, lambda a: a), (end, start, iv.neg)):
            lo, hi = first[1].upper(), last[0].lower()
            if name in body.free and lo.is_finite() and hi.is_finite() and lo <= hi:
                total = iv.point(0)
                for piece in self.pieces(integral, lo, hi, box):
                    if lo <= piece.lo and piece.hi <= hi:
                        piece.total = piece.total or self.part(integral, piece, piece.lo, piece.hi, box)
                        total = iv.add(total, piece.total)
                    elif lo < piece.hi and piece.lo < hi:
                        total = iv.add(total, self.part(integral, piece, max(lo, piece.lo), min(hi, piece.hi), box))
                for side in ((first[0], lo), (hi, last[1])):
                    if not (length := side[1] - side[0]).is_zero():
                        total = iv.add(total, iv.mul((NOUGHT, length), self.value(body, {**box, name: side})))
                return orient(total)
        return iv.mul(iv.sub(end, start), self.value(body, {**box, name: iv.hull(start, end)}))

    def part(self, integral: Term, piece: _Piece, lo: arb, hi: arb, box: Box) -> Interval:
        """The integral over [lo, hi], which lies in the piece."""
        (name, body), length = integral.data, hi - lo
        if piece.coefficient is None:
            return iv.mul((length, length), self.value(body, {**box, name: (lo, hi)}))
        if piece.primitive is not None:  # Taylor's remainder is c (t - middle)^(2n), and that power is not negative
            ends = [(end - (piece.lo + piece.hi) / 2,) * 2 for end in (lo, hi)]
            weight = iv.sub(iv.power(ends[1], self.order + 1), iv.power(ends[0], self.order + 1))[1] / (self.order + 1)
            ball = piece.primitive(ends[1][0]) - piece.primitive(ends[0][0]) + piece.coefficient * weight
            return ball, ball
        remainder = piece.coefficient * iv.power((length, length), self.order + 1)[1] / self.divisor
        total, half = (remainder, remainder), length / 2
        for root, weight in self.rule:
            node, share = lo + half * (1 + root), half * weight
            total = iv.add(total, iv.mul((share, share), self.value(body, {**box, name: (node, node)})))
        return total

    def pieces(self, integral: Term, lo: arb, hi: arb, box: Box) -> list[_Piece]:
        """Adjacent pieces, in ascending order, that cover at least [lo, hi]."""
        name, body = integral.data
        pieces = self.memory(integral.data, body.free - {name}, box)
        if not pieces:
            pieces += self.cut(integral, lo, hi, box)
        if pieces and lo < pieces[0].lo:
            pieces[:0] = self.cut(integral, lo, pieces[0].lo, box)
        if pieces and pieces[-1].hi < hi:
            pieces += self.cut(integral, pieces[-1].hi, hi, box)
        self.spend(len(pieces))
        return pieces

    def cut(self, integral: Term, lo: arb, hi: arb, box: Box) -> list[_Piece]:
        """Halve the worst piece until none has an error that matters."""
        pieces = [self.examine(integral, lo, hi, box, hi - lo)] if lo < hi else []
        while 0 < len(pieces) < self.max_pieces:
            index, worst = max(enumerate(pieces), key=lambda pair: pair[1].error)
            middle = ((worst.lo + worst.hi) / 2).mid()
            if worst.error * len(pieces) <= sum(p.floor for p in pieces) or not worst.lo < middle < worst.hi:
                break
            halves = (worst.lo, middle), (middle, worst.hi)
            pieces[index : index + 1] = [self.examine(integral, a, b, box, hi - lo) for a, b in halves]
            self.spend(len(pieces) // 4)
        return pieces

    def examine(self, integral: Term, lo: arb, hi: arb, box: Box, whole: arb) -> _Piece:
        (name, body), length, middle = integral.data, hi - lo, (lo + hi) / 2
        at_middle, across = {**box, name: (middle, middle)}, {**box, name: (lo, hi)}
        for inner in self.plan(body)[1]:  # cut an inner integral's whole reach at once, not a bit for each value
            reach = iv.hull(*(self.value(end, across) for end in inner.args))
            if name not in inner.data[1].free and inner.data[0] in inner.data[1].free and _width(reach).is_finite():
                self.pieces(inner, reach[0].lower(), reach[1].upper(), box)
        centre = self.value(body, at_middle)
        if not _width(centre).is_finite():  # no cut can make the result finite; a few may improve one side
            return _Piece(lo, hi, _ENDLESS if 10 * length > whole else NOUGHT, NOUGHT)
        floor = length * (self.tolerance * abs(centre[0]) + _width(centre) / 32)
        piece = _Piece(lo, hi, _size(length * (_width(self.value(body, across)) - _width(centre))), floor.mid())
        if piece.error <= floor:
            return piece
        with suppress(_Rough):
            coefficient = self.series(body, across, {name: arb_series([lo.union(hi), UNIT])})[self.order]
            spread = _size(coefficient * length ** (self.order + 1))
            if not spread / self.divisor < piece.error:
                return piece
            piece.coefficient, piece.error = coefficient, _size(spread / self.divisor)
            # Taylor's polynomial needs shorter pieces, and repays them in an inner integral. It needs exact data.
            if _width(centre) < abs(centre[0]) / 2**30 and not any(name in t.data[1].free for t in self.plan(body)[1]):
                series = self.series(body, at_middle, {name: arb_series([middle, UNIT])})
                primitive = arb_poly(series.coeffs()[: self.order]).integral()
                if primitive(length / 2).rad() < 64 * floor:
                    piece.primitive, piece.error = primitive, _size(spread / 2**self.order / self.order)
        return piece

    def series(self, term: Term, box: Box, moving: Mapping[str, arb_series]) -> arb_series:
        """Holds the Taylor coefficients at each point of a piece, along which the names of `moving` vary.

        For fixed parameters the term is then smooth on the whole piece, or else defined nowhere on it.
        """
        found: dict[Term, arb_series] = {}
        for t in walk([term], lambda t: () if t.free.isdisjoint(moving) else t.args):
            if t.free.isdisjoint(moving):
                found[t] = arb_series([_ball(self.value(t, box))])
            elif t.op == "var":
                found[t] = moving[t.data]
            elif t.op == "integral":
                found[t] = self.integral_series(t, [found[a] for a in t.args], box, moving)
            else:
                self.spend(self.order * (self.order if t.op == "exprel" else 1) // 2)
                found[t] = _operation(t, [found[a] for a in t.args], self.order)
            if not (found[t][0].is_finite() and found[t].prec > self.order):  # a product with 0 would hide a NaN
                raise _Rough
        return found[term]

    def integral_series(self, t: Term, ends: list[arb_series], box: Box, moving: Mapping[str, Any]) -> arb_series:
        name, body = t.data
        if not (body.free - {name}).isdisjoint(moving):
            return (ends[1] - ends[0]) * self.mean_series(t, ends, (NOUGHT, UNIT), box, moving)
        result = arb_series([_ball(self.value(t, box))])  # only the ends move: the fundamental theorem of calculus
        for sign, end, path in zip((-1, 1), t.args, ends, strict=True):
            if not end.free.isdisjoint(moving):
                rate = self.series(body, {**box, name: self.value(end, box)}, {name: path}) * path.derivative()
                result += sign * rate.integral()
        return result

    def mean_series(
        self, t: Term, ends: list[arb_series], shares: Interval, box: Box, moving: Mapping[str, Any]
    ) -> arb_series:
        """The integral over u in `shares` of the integrand at start + u (end - start)."""
        (name, body), (lo, hi) = t.data, shares
        path = ends[0] + (ends[1] - ends[0]) * lo.union(hi)
        if 32 * (hi - lo) <= UNIT or path[0].rad() <= 3 * max(other[0].rad() for other in moving.values()):
            return (hi - lo) * self.series(body, {**box, name: (path[0], path[0])}, {**moving, name: path})
        first, second = (self.mean_series(t, ends, s, box, moving) for s in ((lo, (lo + hi) / 2), ((lo + hi) / 2, hi)))
        return first + second

    def holds(self, formula: Formula, box: Box, settled: dict[Formula, bool]) -> bool:
        """Whether the formula is certainly true on the whole box. `settled` keeps the answers for this box."""
        if formula not in settled:
            match formula:
                case Sign(term, mask):
                    answer = self.holds(defined(term), box, settled) and not iv.signs(self.value(term, box)) & ~mask
                case And(parts) | Or(parts):
                    answer = (all if isinstance(formula, And) else any)(self.holds(p, box, settled) for p in parts)
                case All(name, Or((Sign(product, mask), *rest))) if mask == POS and (ends := _ends(product, name)):
                    answer = self.holds(conj(*map(defined, ends)), box, settled) and self.holds_along(
                        disj(*rest), name, iv.hull(*(self.value(end, box) for end in ends)), box
                    )
                case _:
                    answer = False
            settled[formula] = answer
        return settled[formula]

    def holds_along(self, formula: Formula, name: str, path: Interval, box: Box) -> bool:
        pending = [(path, 0)]
        while pending:
            (lo, hi), depth = pending.pop()
            if not self.holds(formula, {**box, name: (lo, hi)}, {}):
                # Any cut will do: two intervals that share an end cover what lies between their other ends.
                cuts = ((lo + hi) / 2, lo + abs(lo) + 1, hi - abs(hi) - 1, NOUGHT)
                cut = next(c for c in cuts if c.is_finite()).mid()
                if depth == _MAX_DEPTH or not self.holds(formula, {**box, name: (cut, cut)}, {}):
                    return False
                self.spend(20)
                pending += [((cut, hi), depth + 1), ((lo, cut), depth + 1)]
        return True


def _ends(product: Term, name: str) -> list[Term]:
    """[a, b], if the term is (name - a)(name - b) as `formulas.outside_range` builds it."""
    ends = []
    for factor in product.args if product.op == "mul" else ():
        if factor is var(name):
            ends.append(NIL)
        elif factor.op == "add" and factor.args[0] is var(name) and name not in factor.args[1].free:
            ends.append(-factor.args[1])
    return ends if len(ends) == 2 else []


def _operation(t: Term, args: list[arb_series], order: int) -> arb_series:
    """The series of one operation, if its arguments stay clear of its singular points."""
    u, start = args[0], args[0][0]
    match t.op:
        case "add":
            return u + args[1]
        case "mul":
            return u * args[1]
        case "exp" | "sin" | "cos" | "atan":
            return getattr(u, t.op)()
        case "pow" if t.data > 0 or start > NOUGHT or start < NOUGHT:
            base = u if t.data > 0 else u.inv()
            return reduce(lambda p, bit: p * p * base if bit == "1" else p * p, f"{abs(t.data):b}"[1:], base)
        case "log" if start > NOUGHT:
            return u.log()
        case "rpow" if start > NOUGHT:
            return (args[1] * u.log()).exp()
        case "tanh" if (bottom := (2 * u).exp() + 1)[0] > NOUGHT:
            return 1 - 2 * bottom.inv()
        case "W_0" | "W_m1" if start > -arb(-1).exp() and (t.op == "W_0" or start < NOUGHT):
            return u.lambertw(0 if t.op == "W_0" else -1)
        case "abs" if start > NOUGHT or start < NOUGHT:
            return u if start > NOUGHT else -u
        case "min" | "max" if start > args[1][0] or start < args[1][0]:
            return u if (start > args[1][0]) == (t.op == "max") else args[1]
        case "exprel":  # derivative number k of exprel is the one whose order is higher by k
            step, result = arb_series([NOUGHT, *u.coeffs()[1:]]), arb_series([])
            for k in range(order, -1, -1):
                result = result * step + _ball(iv.exprel((start.lower(), start.upper()), t.data + k)) / factorial(k)
            return result
    raise _Rough


def _ball(a: Interval) -> arb:
    return a[0].union(a[1]) if a[0].is_finite() and a[1].is_finite() else iv.NONE


def _size(ball: arb) -> arb:
    return abs(ball).upper() if ball.is_finite() else _ENDLESS


def _width(a: Interval) -> arb:
    return _size(a[1] - a[0])
