"""The value of a formula. A scope maps the names that are bound or free to values, and `harvest` to a scheme."""

from contextlib import suppress
from fractions import Fraction
from functools import partial

from . import analysis, reals, slopes, truth
from .grammar import links, name, parse
from .model import SCHEMES, scheme_named
from .reals import ONE, ZERO, CannotTell, Undefined
from .slopes import Moving

OPERATORS = {
    "+": slopes.add,
    "-": slopes.subtract,
    "*": slopes.multiply,
    "/": slopes.divide,
    "^": slopes.power,
    "negative": slopes.negative,
}
FUNCTIONS = {
    **{word: getattr(slopes, word) for word in ("realpow", "sqrt", "log", "exp", "sin", "cos", "tanh", "exprel")},
    "ln": slopes.log,
    "abs": slopes.absolute,
    "min": slopes.smallest,
    "max": slopes.largest,
}
INFINITIES = {parse("inf"): 1, parse("-inf"): -1}


class Formulas:
    def __init__(self, model):
        self.model = model
        self.steps_left = 0  # counted, not timed, so that answers repeat
        self.trusted_samples = False
        self._equilibria = {}

    def value(self, node, scope):
        """Raises Undefined or CannotTell."""
        self.steps_left -= 1
        if self.steps_left < 0:
            raise CannotTell
        kind, label, parts = node
        if kind == "number":
            return Fraction(label)
        if kind == "name":
            return scope[label] if label in scope else self._unbound(label, scope)
        if kind == "at":
            return self.value(parts[0], self.scope_at(node, scope))
        if kind == "diff":
            return slopes.derivative(self._in_letter(node, scope), self.value(name(label), scope))
        if kind == "integral":
            return analysis.integral(self._in_letter(node, scope), *self.values(parts[1:], scope))
        if label == "piecewise":
            return self._piecewise(parts, scope)
        arguments = self.values(parts, scope)
        if kind == "call":
            return self.call(label, scope, *arguments)
        if kind == "primed":
            function = partial(self.call, label[0], scope)
            for _ in range(label[1]):
                function = partial(slopes.derivative, function)
            return function(*arguments)
        if kind == "iterate":
            for _ in range(label[1]):
                arguments = [self.call(label[0], scope, *arguments)]
            return arguments[0]
        return OPERATORS[kind](*arguments)

    def values(self, nodes, scope):
        """One undefined part settles the matter, even after a part that cannot be told."""
        values = []
        for node in nodes:
            with suppress(CannotTell):
                values.append(self.value(node, scope))
        if len(values) < len(nodes):
            raise CannotTell
        return values

    def scope_at(self, node, scope):
        settings = dict(zip(node.label, node.parts[1:], strict=True))
        scheme = {"harvest": scheme_named(settings.pop("harvest"))} if "harvest" in settings else {}
        return scope | scheme | dict(zip(settings, self.values(settings.values(), scope), strict=True))

    def abroad(self, scope):
        """The scope that a definition sees: a letter named as a constant stays in its own formula."""
        return {key: value for key, value in scope.items() if key not in self.model.constants}

    def call(self, function, scope, *arguments):
        if definition := self.model.definitions.get(function):
            given = dict(zip(definition.letters, arguments, strict=True))
            return self.value(definition.body, self.abroad(scope) | given)
        if function == "F":
            return self.value(parse(SCHEMES[scope["harvest"]]), scope | {"x": arguments[0]})
        if function == "g":
            return self._per_head(scope, *arguments)
        if function == "unknown":
            raise CannotTell
        return FUNCTIONS[function](*arguments)

    def link(self, left, relation, right, scope):
        try:
            if left in INFINITIES or right in INFINITIES:
                self.values([side for side in (left, right) if side not in INFINITIES], scope)
                return truth.relation(relation, {INFINITIES.get(left) or -INFINITIES[right]})
            return truth.relation(relation, slopes.signs_ahead(slopes.subtract(*self.values((left, right), scope))))
        except Undefined:
            return truth.NEITHER
        except CannotTell:
            return truth.ANY

    def _in_letter(self, node, scope):
        return lambda point: self.value(node.parts[0], scope | {node.label: point})

    def _unbound(self, word, scope):
        if word in self.model.definitions:
            return self.value(self.model.definitions[word].body, self.abroad(scope))
        if word in self.model.equilibrium_names:
            return self.equilibrium(scope)
        return {"e": reals.exp(ONE), "pi": reals.pi()}[word]

    def _piecewise(self, parts, scope):
        for branch, test in zip(parts[::2], parts[1::2], strict=False):
            for link in links(test):
                answer = self.link(*link, scope)
                if answer == truth.FALSE:
                    break
                if answer != truth.TRUE:
                    raise Undefined if answer == truth.NEITHER else CannotTell
            else:
                return self.value(branch, scope)
        return self.value(parts[-1], scope)

    def _per_head(self, scope, point):
        f = partial(self.call, "f", scope)
        if 0 not in reals.signs(slopes.still(point)):
            return slopes.divide(f(point), point)
        if point != 0:
            raise CannotTell
        with suppress(Undefined, CannotTell):
            limit, slope, _ = slopes.one_sided(f, ZERO, ONE)
            if limit == 0:
                return slope
        self.trusted_samples = True
        return analysis.limit_at_zero(lambda x: slopes.divide(f(x), x))

    def _excess(self, scope, x):
        return slopes.subtract(self.call("F", scope, x), x)

    def equilibrium(self, scope):
        self.trusted_samples = True
        names = self.model.free_in(parse("F(1)"), frozenset(), scope["harvest"]) | set(self.model.definitions)
        given = {key: value for key, value in scope.items() if key in names}
        resting = scope | {key: slopes.still(value) for key, value in given.items()}
        if not all(reals.is_narrow(resting[key]) for key in given):
            raise CannotTell
        key = (scope["harvest"], *((word, resting[word]) for word in sorted(given)))
        if key not in self._equilibria:
            try:
                self._equilibria[key] = analysis.largest_root(partial(self._excess, resting))
            except (Undefined, CannotTell) as failure:
                self._equilibria[key] = type(failure)
        root = self._equilibria[key]
        if root in (Undefined, CannotTell):
            raise root
        moving = [value for value in given.values() if isinstance(value, Moving)]
        return self._along_branch(root, moving, scope, resting) if moving else root

    def _along_branch(self, root, moving, scope, resting):
        motion = moving[0].motion
        if not all(slopes.is_first_order(value) and value.motion is motion for value in moving):
            raise CannotTell
        try:
            _, drift = slopes.split(self._excess(scope, root), motion)
            slope = slopes.divide(slopes.negative(drift), slopes.derivative(partial(self._excess, resting), root))
        except Undefined:
            raise CannotTell from None
        if motion.met_kink:
            raise CannotTell
        return Moving(motion, root, slope)
