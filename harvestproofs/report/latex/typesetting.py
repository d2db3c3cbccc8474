"""Syntax trees as LaTeX mathematics that MathJax reads too.

TeX cannot break a fraction, a root or an exponent, so a wide one is written in a form that it can break.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...kernel.syntax import Node, parse
from ...kernel.vocabulary import NEWER_PROPERTIES, PROPERTIES, REGULARITY

GREEK = frozenset(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
)
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~=": r"\approx", "->": r"\mapsto"}
_OPERATORS = {"log": r"\ln"} | {name: "\\" + name for name in ("ln", "exp", "sin", "cos", "tanh", "min", "max")}
_OPERATORS |= {"tan": r"\tan", "atan": r"\arctan", "sinh": r"\sinh", "cosh": r"\cosh", "log10": r"\log_{10}"}
_FUNCTIONS = {"exprel": r"\operatorname{exprel}", "unknown": r"\varphi", "W_m1": "W_{-1}", "SF": "SF"}
_CONNECTIVES = {"and": r"\ \text{and}\ ", "or": r"\ \text{or}\ ", "implies": r"\implies ", "iff": r"\iff "}
_QUANTIFIERS = {"forall": r"\forall ", "exists": r"\exists ", "exists!": r"\exists!\, "}
_LOGIC, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(6)

# A run of _BREAK is a place to break the line: the longer the run, the worse the place. _TIMES is one in a product.
_BREAK, _TIMES = "\0", "\1"
_UNBROKEN = 48  # the widest piece that may not break, in digits; a narrow page holds about 68


class Math(NamedTuple):
    source: str
    width: float
    level: int = _ATOM
    height: int = 0  # 0 plain, 1 has brackets, 2 has a fraction

    @property
    def tex(self) -> str:
        """On one line."""
        return self.source.replace(_BREAK, "").replace(_TIMES, "")

    @property
    def breakable(self) -> str:
        """With a penalty wherever a line may end, lowest outside all brackets."""
        marked = re.sub(f"{_BREAK}+", lambda run: rf"\penalty{min(40 * len(run[0]), 2000)} ", self.source)
        return marked.replace(_TIMES, r"\*")


def typeset(formula: Node | str, inline: bool = False) -> Math:
    """With `inline`, fractions are written with a slash."""
    return _Typesetter().math(parse(formula) if isinstance(formula, str) else formula, inline)


def symbol(name: str) -> Math:
    if name not in GREEK and len(name) > 4 and name[1:] in (*GREEK, "star"):  # xstar, xalpha
        name = f"{name[0]}_{name[1:]}"
    found = re.fullmatch(r"([A-Za-z]+)(?:_([A-Za-z0-9]{1,10})|([0-9]{1,10}))?", name)
    if not found or (len(found[1]) > 1 and found[1] not in GREEK):
        pieces = [name[i : i + 12].replace("_", r"\_") for i in range(0, len(name), 12)]
        return Math((_BREAK * 20).join(rf"\mathit{{{piece}}}" for piece in pieces), _letters(name))
    letter, index = f"\\{found[1]} " if found[1] in GREEK else found[1], found[2] or found[3]
    if not index:
        return Math(letter, 1.2 if found[1] in GREEK else _letters(letter))
    if index == "star":
        return Math(letter.strip() + "^*", 2, _POWER)
    shown = f"\\{index}" if index in GREEK else index if index.isdigit() or len(index) <= 2 else rf"\mathrm{{{index}}}"
    return Math(f"{letter.strip()}_{{{shown}}}", 1.4 + 0.75 * _letters(index))


def _letters(name: str) -> float:
    return sum(2.1 if c in "MW" else 1.7 if c.isupper() or c in "mw" else 1.2 for c in name)


def _digits(digits: str) -> str:
    return digits if len(digits) <= 30 else (_BREAK * 20).join(digits[i : i + 10] for i in range(0, len(digits), 10))


def _number(literal: str) -> Math:
    """A literal that ends in three dots is cut off there."""
    mantissa, _, exponent = literal.lower().partition("e")
    shown = _digits(mantissa.removesuffix("...")) + r"\ldots " * mantissa.endswith("...")
    if not exponent:
        return Math(shown, len(literal))
    return Math((rf"{shown}\cdot " if mantissa != "1" else "") + f"10^{{{int(exponent)}}}", len(literal) + 3, _PRODUCT)


def _row(parts: Iterable[Math | str], level: int, extra: float = 0) -> Math:
    parts = list(parts)
    boxes = [part for part in parts if isinstance(part, Math)]
    source = "".join(part if isinstance(part, str) else part.source for part in parts)
    return Math(source, sum(box.width for box in boxes) + extra, level, max((box.height for box in boxes), default=0))


def _bracket(inner: Math, left: str = "(", right: str = ")", small: bool = False) -> Math:
    size = "" if small else ("", r"\big", r"\Big")[inner.height]
    opening, closing = (f"{size}l{left}", f"{size}r{right}") if size else (left, right)
    deeper = re.sub(f"{_BREAK}+", lambda run: run[0] + _BREAK * 3, inner.source)
    last_resort = _BREAK * 50 * (inner.width > _UNBROKEN)  # for brackets nested by the dozen
    return Math(opening + last_resort + deeper + last_resort + closing, inner.width + 1.8, _ATOM, max(inner.height, 1))


def _listed(parts: Iterable[Math], separator: str = f",{_BREAK} ", level: int = _LOGIC) -> Math:
    items = list(parts)
    return _row([piece for item in items for piece in (separator, item)][1:], level, 1.5 * (len(items) - 1))


class _Typesetter:
    def __init__(self) -> None:
        self.known: dict[tuple[int, bool], tuple[Node, Math]] = {}

    def math(self, node: Node, small: bool, level: int = _LOGIC) -> Math:
        if (id(node), small) not in self.known:
            self.known[id(node), small] = node, self.layout(node, small)
        result = self.known[id(node), small][1]
        return result if result.level >= level else _bracket(result, small=small)

    def layout(self, node: Node, small: bool) -> Math:
        children = node.children
        match node.kind:
            case "number":
                return _number(node.words[0])
            case "inf":
                return Math(r"\infty ", 2)
            case "name":
                name = node.words[0]
                return _property(name) if name in PROPERTIES else symbol(name)
            case "minus":
                return _row(["-", self.math(children[0], small, _PRODUCT)], _SUM, 1.6)
            case "sum":
                parts: list[Math | str] = [self.math(children[0], small, _SUM)]
                for word, child in zip(node.words, children[1:], strict=True):
                    bare = word == "+" and not self.math(child, small).source.startswith("-")
                    parts += [f" {_BREAK * 2}{word} ", self.math(child, small, _SUM if bare else _PRODUCT)]
                return _row(parts, _SUM, 2.5 * len(node.words))
            case "product":
                return self.product(node, small)
            case "power":
                return self.power(*children, small=small)
            case "call":
                return self.call(node, small)
            case "variant":  # a function, with some of its parameters changed: name, primes; changes, arguments
                changes = self.math(children[0], True)
                head = f"{symbol(node.words[0]).tex.strip()}{node.words[1]}"
                arguments = _bracket(_listed(self.math(child, small) for child in children[1:]), small=small)
                if changes.width > 24 or "_" in head:
                    return _row([head, arguments, _bracket(changes, "[", "]", small)], _PRODUCT, 2)
                return _row([f"{head}_{{{changes.tex}}}", arguments], _ATOM, 2 + 0.6 * changes.width)
            case "list":
                return _listed(self.math(child, small) for child in children)
            case "chain" | "define":
                return self.chain(node, small)
            case "at":
                return self.at(node, small)
            case "not":
                return _row([r"\text{not}\ ", self.math(children[0], small, _RELATION)], _RELATION, 4)
            case "forall" | "exists" | "exists!":
                ranges = [self.math(child, small) for child in children[:-1]]
                bare_names = [symbol(name) for name in node.words if name not in ranged_names(node)]
                head_row = _row([_QUANTIFIERS[node.kind], _listed([*bare_names, *ranges])], _LOGIC, 2)
                return _row([head_row, rf"\colon {_BREAK}", self.math(children[-1], small)], _LOGIC, 2)
        joined = _listed((self.math(child, small, _RELATION) for child in children), _BREAK + _CONNECTIVES[node.kind])
        return joined._replace(width=joined.width + 4 * len(children))

    def chain(self, node: Node, small: bool) -> Math:
        sides, words = list(node.children), list(node.words or ["="])
        if len(sides) == 3 and sides[2].kind == "inf" and words[0] in ("<", "<=") and sides[0].kind != "minus":
            sides, words = [sides[1], sides[0]], [words[0].replace("<", ">")]
        parts: list[Math | str] = [self.math(sides[0], small, _SUM)]
        for word, side in zip(words, sides[1:], strict=True):
            level = _LOGIC if node.kind == "define" else _SUM
            parts += [f" {_BREAK * 3}{_RELATIONS.get(word, word)} ", self.math(side, small, level)]
        return _row(parts, _RELATION, 2.7 * len(words))

    def at(self, node: Node, small: bool) -> Math:
        subject, *values = node.children
        changes = _listed(
            _row([symbol(name), " = ", self.math(value, True)], _RELATION, 2.7)
            for name, value in zip(node.words, values, strict=True)
        )
        shown = self.math(subject, small)
        if shown.level >= _SUM and changes.width < 30:
            shown = self.math(subject, small, _PRODUCT)
            return _row([shown, rf"\big|_{{{changes.tex}}}"], _PRODUCT, 1 + 0.6 * changes.width)
        return _row([self.math(subject, small, _RELATION), rf"{_BREAK}\ \text{{at}}\ ", changes], _LOGIC, 4)

    def juxtaposed(self, factors: list[Node], small: bool) -> Math:
        if len(factors) == 1:
            return self.math(factors[0], small)
        parts: list[Math | str] = []
        run = 0.0
        for i, factor in enumerate(factors):
            shown = self.math(factor, small, _PRODUCT)
            if small and factor.kind == "product" and "/" in factor.words:
                shown = _bracket(shown, small=True)
            run += shown.width
            if i and re.match(r"[0-9.]|\\frac\{[0-9]", shown.source):
                parts.append(rf"{_BREAK * 6}\cdot ")
            elif i:
                spaced = factors[i - 1].kind == "call" or r"\mathit" in shown.source[:8] + parts[-1][0][:8]
                parts.append(r"\," * spaced + _TIMES * (run > 14))
                run = shown.width if run > 14 else run
            parts.append(shown)
        return _row(parts, _PRODUCT, 0.3 * len(factors))

    def product(self, node: Node, small: bool) -> Math:
        pairs = list(zip(("*", *node.words), node.children, strict=True))
        above, below = ([child for word, child in pairs if word == wanted] for wanted in "*/")
        if above[0].kind == "minus":
            rest = node._replace(children=(above[0].children[0], *node.children[1:]))
            return _row(["-", self.product(rest, small)], _SUM, 1.6)
        top = self.juxtaposed(above, small)
        if not below:
            return top
        bottom = self.juxtaposed(below, small)
        if not small and max(top.width, bottom.width) <= _UNBROKEN:
            return Math(rf"\frac{{{top.tex}}}{{{bottom.tex}}}", max(top.width, bottom.width) + 1, _PRODUCT, 2)
        top = top if top.level >= _PRODUCT else _bracket(top, small=small)
        bottom = bottom if bottom.level > _PRODUCT else _bracket(bottom, small=small)
        slash = "/" if top.width + bottom.width < 20 else _BREAK * 3 + ("/" if small else r"\big/")
        return _row([top, slash, bottom], _PRODUCT, 1)

    def power(self, base: Node, exponent: Node, *, small: bool) -> Math:
        raised = self.math(exponent, True)
        if base.kind == "name" and base.words[0] == "e":
            return self.exponential(exponent, small)
        shown = self.math(base, small, _ATOM)
        if raised.width > 36:
            return _row([shown, r"\mathbin{\hat{}}", _bracket(raised, small=small)], _POWER, 2)
        return _row([shown, f"^{{{raised.tex}}}"], _POWER, 0.7 * raised.width)

    def exponential(self, exponent: Node, small: bool) -> Math:
        raised = self.math(exponent, True)
        if raised.tex == "1":
            return Math("e", 1)
        if raised.width <= 30 and "e^" not in raised.source:
            return Math(f"e^{{{raised.tex}}}", 1 + 0.65 * raised.width, _POWER)
        return _row([r"\exp", _bracket(self.math(exponent, small), small=small)], _POWER, 3.3)

    def call(self, node: Node, small: bool) -> Math:
        name, primes, times = node.words
        arguments = [self.math(child, small) for child in node.children]
        match name, len(arguments), primes:
            case "exp", 1, "":
                return self.exponential(node.children[0], small)
            case "abs", 1, "":
                return _bracket(arguments[0], r"\lvert ", r"\rvert ", small)
            case "sqrt", 1, "":
                if arguments[0].width <= _UNBROKEN:
                    return Math(rf"\sqrt{{{arguments[0].tex}}}", arguments[0].width + 2, _POWER, arguments[0].height)
                return _row([_bracket(arguments[0], small=small), "^{1/2}"], _POWER, 2.5)
            case "diff", 2, "":
                operator = rf"\partial_{{{arguments[1].tex}}}"
                return _row([operator, self.math(node.children[0], small, _ATOM)], _PRODUCT, 1.5 + arguments[1].width)
            case "integral", 4, "" if arguments[2].width + arguments[3].width < 40:
                lower, upper = (self.math(child, True) for child in node.children[2:])
                sign = Math(rf"\int_{{{lower.tex}}}^{{{upper.tex}}} ", 3 + max(lower.width, upper.width), height=2)
                return _row([sign, self.math(node.children[0], small, _PRODUCT), r"\,d", arguments[1]], _PRODUCT, 2)
            case "piecewise", count, "" if count % 2:
                return _piecewise(arguments, small)
        head = _property(name) if name in (*PROPERTIES, *NEWER_PROPERTIES, *REGULARITY) else symbol(name)
        if name in _OPERATORS or name in _FUNCTIONS:
            head = Math((_OPERATORS | _FUNCTIONS)[name], 1.1 * len(name))
        marks = primes if len(primes) <= 3 else f"^{{({len(primes)})}}"
        if times != "1":
            head = Math(f"{{{head.tex}}}^{{{times}}}", head.width + 1.5, _POWER)
        if marks and head.level < _ATOM:
            head = _bracket(head, small=True)
        return _row([head, marks, _bracket(_listed(arguments), small=small)], _ATOM, 0.6 * len(primes) + 0.4)


def _property(name: str) -> Math:
    words = name.replace("_", " ").replace("schwarzian", "Schwarzian")
    return Math(rf"\text{{{words}}}", len(words), _RELATION)


def _piecewise(arguments: list[Math], small: bool) -> Math:
    values, tests = arguments[0::2], arguments[1::2]
    width = max(value.width for value in values) + max((test.width for test in tests), default=0) + 10
    if not small and width <= _UNBROKEN + 6 and len(values) <= 8:
        rows = [rf"{value.tex} & \text{{if }} {test.tex}" for value, test in zip(values, tests, strict=False)]
        rows.append(rf"{values[-1].tex} & \text{{otherwise}}")
        return Math(r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}", width, _SUM, 2)
    cases = [_row([v, rf"{_BREAK * 2}\ \text{{if}}\ ", t], _LOGIC, 3) for v, t in zip(values, tests, strict=False)]
    last = _row([values[-1], rf"{_BREAK * 2}\ \text{{otherwise}}"], _LOGIC, 10)
    return _bracket(_listed([*cases, last], rf";{_BREAK}\ "), r"\{", r"\}", small)


def ranged_names(quantifier: Node) -> set[str]:
    """The bound names that come with a range."""
    subjects = []
    for chain in quantifier.children[:-1]:
        subjects += [side for side in chain.children[:2] if side.kind == "name" and side.position == chain.position]
    return {subject.words[0] for subject in subjects}
