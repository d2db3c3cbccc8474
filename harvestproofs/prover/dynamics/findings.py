"""What floats see in one map: each finding in words, with the claim that would confirm all that the words say."""

from __future__ import annotations

from collections.abc import Iterator
from math import floor, inf, isfinite, log10
from typing import NamedTuple

import numpy as np

from ...kernel.calculus import derivative
from ...kernel.terms import HOLE, Term, iterate
from ...numerics import orbits
from ...numerics.floats import Array, evaluate

DIGITS = 6
SAME, EXACT = 1e-6, 1e-12  # relative gaps: between two computed roots, and to a short decimal
STEPS, LONGEST_PERIOD = 400, 16
SMALL = 1e-3
PLAIN_STARTS = (1, 2, 0.5, 3, 5, 10, 0.1, 20, 100, 0.01, 1000, 0.001, 10000)
_NOWHERE = {"": np.zeros(1)}


class Finding(NamedTuple):
    words: str
    claim: str | None = None  # None if it can only be an estimate


class Number(NamedTuple):
    """A float as it is shown, and the bounds within which that is true: one unit of the last digit."""

    value: float
    digits: int = DIGITS

    def __str__(self) -> str:
        return f"{self.value:.{self.digits}g}"

    def end(self, side: int) -> str:
        unit = 10.0 ** (floor(log10(abs(self.value) or 1)) - self.digits + 1)
        return f"{float(str(self)) + side * unit:.{self.digits + 1}g}"

    def bounds(self, formula: str) -> str:
        return f"{self.end(-1)} <= {formula} <= {self.end(1)}"

    @property
    def range(self) -> str:
        return f"[{self.end(-1)}, {self.end(1)}]"

    @property
    def is_short(self) -> bool:
        return abs(float(f"{self.value:.3g}") - self.value) <= EXACT * abs(self.value)


def same(a: float, b: float) -> bool:
    return abs(a - b) <= SAME * max(abs(a), abs(b))


class Portrait:
    """Of a map without parameters."""

    def __init__(self, function: Term) -> None:
        self.function, self.derivative = function, derivative(function)
        touching = [x for x in self._roots(self.derivative - 1) if abs(self.image(x) - x) <= EXACT * x]
        self.equilibria = sorted([*self._roots(function - HOLE), *touching])

    def _roots(self, term: Term) -> list[float]:
        return [float(x) for x in orbits.crossings(term, "#", _NOWHERE, orbits.SIZES)[1]]

    def image(self, x: float, steps: int = 1) -> float:
        return float(self.images(np.array([float(x)]), steps)[0])

    def images(self, x: Array, steps: int = 1) -> Array:
        for _ in range(steps):
            x = evaluate(self.function, {"#": x}) + np.zeros(len(x))
        return x

    def slope(self, x: float) -> float:
        return float(orbits.apply(self.derivative, _NOWHERE, np.array([x]))[0])

    def cycle_points(self, p: int) -> list[float]:
        """Of least period p."""
        roots = self._roots(iterate(self.function, p) - HOLE)
        return [x for x in roots if not any(same(self.image(x, j), x) for j in range(1, p))]

    def no_equilibrium(self) -> Iterator[Finding]:
        if not self.equilibria:
            growth = self.images(orbits.SIZES) - orbits.SIZES
            side = "<" if (growth < 0).all() else ">" if (growth > 0).all() else None
            if side:
                words = f"there is no positive equilibrium: F(x) {side} x for all x > 0"
                yield Finding(words, f"forall x > 0: F(x) {side} x")
            else:
                yield Finding("there is no positive equilibrium", "not (exists x > 0: F(x) = x)")

    def not_fixed(self, k: float, formula: str) -> Iterator[Finding]:
        if isfinite(image := self.image(k)) and abs(image - k) > EXACT * abs(k):
            claim = f"F({formula}) != {formula} and {Number(image).bounds(f'F({formula})')}"
            yield Finding(f"{formula} is not an equilibrium: it is mapped to about {Number(image)}", claim)

    def multiplier(self, k: float, formula: str, stable: bool = False) -> Iterator[Finding]:
        """If it shows the equilibrium to be unstable, or `stable`."""
        m, slope, size = self.slope(k), f"F'({formula})", Number(k)
        subject, located = f"the equilibrium near {size}" if k else "the equilibrium 0", size.bounds(formula)
        if abs(abs(m) - 1) < EXACT:
            yield Finding(f"{subject} has the borderline multiplier {m:.0f}", f"{located} and {slope} = {m:.0f}")
        elif isfinite(m) and (abs(m) < 1) == stable:
            shown = Number(m if abs(m) > EXACT else 0, max(DIGITS, 2 - floor(log10(abs(abs(m) - 1)))))
            words, test = ("below -1", "< -1") if m < -1 else ("above 1", "> 1")
            words, test = ("between -1 and 1", "in (-1, 1)") if stable else (words, test)
            claim = f"{located} and {shown.bounds(slope)} and {slope} {test}"
            yield Finding(f"{subject} has a multiplier of about {shown}, which is {words}", claim)

    def equilibrium(self, other_than: tuple[float, str] | None = None, top: float = inf) -> Iterator[Finding]:
        for x in (x for x in reversed(self.equilibria) if x < top and not (other_than and same(x, other_than[0]))):
            size, which = Number(x), "another" if other_than else "a positive"
            apart = ""
            if other_than:
                apart = f" and {other_than[1]} " + (f"> {size.end(1)}" if x < other_than[0] else f"< {size.end(-1)}")
            if size.is_short:
                yield Finding(f"the start x = {size} is {which} equilibrium", f"F({size}) = {size}{apart}")
            else:
                claim = f"(exists x in {size.range}: F(x) = x){apart}"
                yield Finding(f"the start near {size} is {which} equilibrium", claim)
            return

    def two_cycle(self, top: float = inf) -> Iterator[Finding]:
        for x in [x for x in self.cycle_points(2) if x < top][:1]:
            size, other = Number(x), Number(self.image(x), DIGITS - 2)
            claim = f"exists x in {size.range}: F^2(x) = x and F(x) != x and {other.bounds('F(x)')}"
            yield Finding(f"the start near {size} is on a 2-cycle, with a size near {other}", claim)

    def lost_start(self, target: float, top: float = inf) -> Iterator[Finding]:
        """A plain start whose orbit does not tend to the target."""
        coarse = [float(f"{x:.2g}") for x in orbits.SIZES[::4]]
        starts = np.array([x for x in (*PLAIN_STARTS, *coarse) if x < top], float)
        first, last = self.images(starts), self.images(starts, STEPS)
        lost = ~(np.abs(last - target) <= SMALL * (target or 1))
        for x in starts[lost & (first <= 0) & ((first < 0) | (starts < 100) & (target > 0))][:1]:  # else underflow
            advice = "; attracts_below(L) asks only about the starts in (0, L)" * (target > 0 and top == inf)
            relation, words = ("<=", "to 0 or below") if target else ("<", "below 0")
            yield Finding(f"the start x = {x:g} is mapped {words}{advice}", f"F({x:g}) {relation} 0")
        for x in starts[lost & (starts > max([target, *self.equilibria])) & (first > starts)][:1]:
            words = f"the start x = {x:g} escapes: F(x) > x from there on"
            yield Finding(words, f"forall x >= {x:g}: F(x) > x")
        for x in starts[lost & np.isnan(first)][:1]:
            yield Finding(f"F is undefined at the start x = {x:g}")

    def growth_near_zero(self) -> Iterator[Finding]:
        edge = float(f"{min([1, *self.equilibria]) / 2:.1g}")
        sizes = np.geomspace(edge * SAME, edge, 40)
        if (self.images(sizes) > sizes).all():
            words = f"0 does not attract: F(x) > x for all x in (0, {edge:g}]"
            yield Finding(words, f"forall x in (0, {edge:g}]: F(x) > x")

    def fall_from_the_peak(self) -> Iterator[Finding]:
        if self.equilibria and isfinite(peak := float(orbits.peak(self.function, _NOWHERE)[0])):
            start, threshold = Number(peak, 4), Number(self.equilibria[0])
            if self.image(float(str(start)), 2) < threshold.value:
                words = f"the start x = {start} overshoots, and in two steps is below the equilibrium near {threshold}"
                fall = f"F({start}) > {start} and F^2({start}) < {threshold.end(-1)}"
                yield Finding(words, f"{fall} and (exists x in {threshold.range}: F(x) = x)")

    def repelling_cycle(self, p: int) -> Iterator[Finding]:
        for x in self.cycle_points(p)[:1]:
            m = float(np.prod([self.slope(self.image(x, j)) for j in range(p)]))
            if isfinite(m) and abs(m) > 1 + SMALL:
                size, shown = Number(x, DIGITS + 2), Number(m, 4)
                product = "*".join(["F'(x)", *(f"F'(F^{j}(x))" for j in range(1, p))])
                parts = [f"F^{p}(x) = x", *(f"F^{j}(x) != x" for j in range(1, p) if p % j == 0), shown.bounds(product)]
                words = f"the {p}-cycle through a size near {size} repels: its multiplier is about {shown}"
                yield Finding(words, f"exists x in {size.range}: {' and '.join(parts)}")

    def attractor(self) -> Iterator[Finding]:
        """Where the orbit of the turning point settles."""
        x = float(orbits.settle(self.function, _NOWHERE)[0])
        if abs(x) < SAME and not self.equilibria:
            yield from self.no_equilibrium()
        elif isfinite(x) and x > SAME:
            period = next((p for p in range(1, LONGEST_PERIOD + 1) if same(self.image(x, p), x)), None)
            if period == 1 and self.equilibria and same(x, self.equilibria[-1]):
                if len(self.equilibria) > 1 or self.cycle_points(2) or any(self.lost_start(x)):
                    yield from self.multiplier(x, "xstar", stable=True)
                else:
                    words = f"every positive start tends to the equilibrium near {Number(x)}"
                    yield Finding(words, f"globally_stable and {Number(x).bounds('xstar')}")
            elif period:
                yield Finding(f"there is an attracting cycle of period {period}", f"cycle({period})")
                yield Finding("the orbit of the turning point settles on that cycle")
