"""The truth of a claim at a point, as an answer of `truth`."""

from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from . import reals, truth
from .formulas import INFINITIES, Formulas
from .grammar import QUANTIFIERS, Node, links, name, parse, ranges
from .reals import CannotTell, Undefined
from .truth import ANY, FALSE, NEITHER, TRUE, TRUE_OR_FALSE

STEPS = 12_000
LANDMARKS = [Fraction(text) for text in "0 1 -1 2 1/2 -2 3 -1/2 3/2 1/3 10 -10".split()]
SIZES = sorted({Fraction(2) ** n for n in (*range(-8, 7), 9, 12, 16, 24)} | {Fraction(n, 6) for n in range(1, 19)})
STRENGTHS = {"before": "gamma", "after": "gamma", "seno": "gamma", "quota": "d", "target": "c", "limiter": "T"}


class Evaluator(Formulas):
    def __init__(self, model, hints=None):
        """`hints` gives a bound name one more value to try."""
        super().__init__(model)
        self.hints = hints or {}

    def _start(self, point):
        self.steps_left = STEPS
        return point | {"harvest": self.model.harvest}

    def number(self, text, point):
        return self.value(parse(text), self._start(point))

    def claim_at(self, point):
        return self.answer(self.model.claim, self._start(point))

    def conditions_at(self, point):
        return truth.conjunction(self.answer(condition, self._start(point)) for condition in self.model.conditions)

    def answer(self, node, scope):
        kind, label, parts = node
        if kind in ("chain", "in"):
            return truth.conjunction(self.link(*link, scope) for link in links(node))
        if kind == "about":
            return self.answer(_window(parts[0], label), scope)
        if kind == "not":
            return truth.negation(self.answer(parts[0], scope))
        if kind in truth.CONNECTIVES:
            left = self.answer(parts[0], scope)
            settled = truth.connect(kind, left, ANY)
            return settled if len(settled) == 1 else truth.connect(kind, left, self.answer(parts[1], scope))
        if kind in QUANTIFIERS:
            return self._quantified(kind, list(zip(label, ranges(node), strict=True)), parts[0], scope)
        if kind == "name":
            return self.answer(self.model.definitions[label].body, self.abroad(scope))
        try:
            if kind == "at":
                return self.answer(parts[0], self.scope_at(node, scope))
            self.values(parts if label != "unimodal" else (), scope)
        except Undefined:
            return NEITHER
        except CannotTell:
            return ANY
        return self._property(node, self.abroad(scope))

    def _quantified(self, kind, binders, body, scope):
        if not binders:
            return self.answer(body, scope)
        if self.steps_left < 0 or (kind == "exists!" and len(binders) > 1):
            return ANY
        (letter, limits), *others = binders

        def in_range(value):
            return self.answer(limits, scope | {letter: value}) if limits else TRUE

        def inner(value):
            answer = self._quantified(kind, others, body, scope | {letter: value})
            return answer if kind == "forall" else truth.negation(answer)

        # `exists` is read as `not forall not`, so a false answer is a counterexample or a witness.
        low, high = self._extent(letter, limits, scope)
        met = []
        for point in self._samples(letter, low, high):
            if in_range(point) == TRUE:
                met.append(inner(point))
                if met.count(FALSE) == (2 if kind == "exists!" else 1):
                    return TRUE if kind == "exists" else FALSE
        possible = _cover(low, high, in_range, inner, depth=1 if others else 3)
        if kind == "exists!":
            return (
                FALSE
                if "false" not in possible
                else TRUE
                if low is not None and low == high and met == [FALSE]
                else TRUE_OR_FALSE
            )
        answer = possible - TRUE | (TRUE if all("true" in seen for seen in met) else frozenset())
        return answer if kind == "forall" else truth.negation(answer)

    def _extent(self, letter, limits, scope):
        """Fractions, or None for no bound, between which the range lies."""
        low = high = None
        for left, relation, right in links(limits) if limits else ():
            on_left = left == name(letter)
            other = right if on_left else left
            if other in INFINITIES or relation == "!=":
                continue
            with suppress(CannotTell, Undefined):
                least, most = reals.ends(self.value(other, scope | {letter: reals.LINE}))
                if relation == "=" or (">" in relation) == on_left:
                    low = least
                if relation == "=" or ("<" in relation) == on_left:
                    high = most
        return low, high

    def _samples(self, letter, low, high):
        points = [self.hints.get(letter), low, high, *_cuts(low, high), *LANDMARKS]
        return list(dict.fromkeys(point for point in points if point is not None))

    def _property(self, node, scope):
        def holds(text):
            return self.answer(parse(text), scope)

        word = node.label
        if word == "compensatory":
            rest = holds("g(0) > 1 and (exists x > 0: g(x) < 1)")
            return FALSE if rest == FALSE else truth.connect("and", rest, self._at_all_sizes("g'(x) < 0", scope))
        if word == "negative_schwarzian":
            return holds("forall x > 0: 2*F'(x)*F'''(x) - 3*F''(x)^2 < 0")
        if word == "hydra":
            strength = STRENGTHS[scope["harvest"].partition("-")[0]]
            return holds(f"stable and diff(xstar, {strength}) {'<' if strength == 'T' else '>'} 0")
        exists = holds("xstar > 0")
        if word == "extinction":
            return FALSE if exists == TRUE or holds("F(0) = 0") == NEITHER else TRUE_OR_FALSE
        if word not in ("stable", "unstable", "globally_stable", "attracts_below", "essential_extinction"):
            return TRUE if node == parse("cycle(1)") and holds("stable") == TRUE else TRUE_OR_FALSE
        if exists == NEITHER:
            return FALSE
        if word != "essential_extinction" and holds("abs(F'(xstar)) > 1") == TRUE:
            return TRUE if word == "unstable" else FALSE
        if word in ("stable", "unstable") and holds("abs(F'(xstar)) < 1") == TRUE:
            return TRUE if word == "stable" else FALSE
        return TRUE_OR_FALSE

    def _at_all_sizes(self, text, scope):
        """`forall x > 0`, taken to be true if it is true at all SIZES and the map has no kink."""
        answer = truth.conjunction(self.answer(parse(text), scope | {"x": size}) for size in SIZES)
        if answer == TRUE and not self.model.may_have_kinks():
            self.trusted_samples = True
            return TRUE
        return truth.connect("and", answer, ANY)


def _window(formula, decimal):
    size = Decimal(decimal).copy_abs()
    unit = Decimal(1).scaleb(size.as_tuple().exponent)
    member = Node("negative", None, (formula,)) if decimal.startswith("-") else formula
    return Node("in", "[)", (member, Node("number", str(size - unit / 2)), Node("number", str(size + unit))))


def _cuts(low, high):
    if low is None or high is None:
        return [Fraction(0) if low is high else low + 2 if high is None else high - 2]
    return [(low + high) / 2]


def _cover(low, high, in_range, inner, depth):
    """The truth values that `inner` may take where the range may be true."""
    bounded = low is not None and high is not None
    if bounded and low > high:
        return frozenset()
    cell = low if bounded and low == high else reals.between(low, high)
    if "true" not in in_range(cell):
        return frozenset()
    answer = inner(cell)
    if len(answer) == 1 or not depth or cell is low:
        return answer
    found = frozenset()
    for piece in pairwise([low, *_cuts(low, high), high]):
        found |= _cover(*piece, in_range, inner, depth - 1)
        if found >= answer:
            break
    return found & answer
