"""Terms as syntax trees in the shape that people write, and syntax trees as text."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from flint import fmpq

from ...kernel.syntax import Node
from ...kernel.terms import NIL, ONE, RELATIONS, Term, flip, num

RELATION = {mask: word for word, mask in RELATIONS.items()}
SETS = ("defined", "continuous", "smooth")  # of an arbitrary function, in the kernel's order
SUM, PRODUCT, POWER, ATOM = range(4)


def node(kind: str, words: Sequence[str] = (), *children: Node) -> Node:
    return Node(kind, tuple(words), children, 0, "")


def call(name: str, *arguments: Node, primes: int = 0) -> Node:
    return node("call", (name, "'" * primes, "1"), *arguments)


def subtrees(tree: Node) -> Iterator[Node]:
    yield tree
    for child in tree.children:
        yield from subtrees(child)


def exact_decimal(value: fmpq) -> str | None:
    """The value as a decimal, if it has at most 40 places."""
    places = next((n for n in range(41) if 10**n % value.q == 0), None)
    return None if places is None else rounded(value, places, False)


def rounded(value: fmpq, places: int, up: bool) -> str:
    """A decimal that is at least the value if `up`, and else at most."""
    scaled = value * 10**places
    whole = scaled.ceil() if up else scaled.floor()
    digits = str(abs(whole)).rjust(places + 1, "0")
    return "-" * (whole < 0) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def split_coefficient(term: Term) -> tuple[fmpq, Term]:
    if term.op == "num":
        return term.data, ONE
    return (term.args[0].data, term.args[1]) if term.op == "mul" and term.args[0].op == "num" else (fmpq(1), term)


class Notation:
    """Subclasses give some terms a name, through `named`."""

    def __init__(self) -> None:
        self._trees: dict[Term, Node] = {}

    def named(self, term: Term) -> Node | None:
        return None

    def has_name(self, term: Term) -> bool:
        return self.named(term) is not None

    def tree(self, term: Term) -> Node:
        if term not in self._trees:
            self._trees[term] = self.named(term) or self._layout(term)
        return self._trees[term]

    def operands(self, term: Term, op: str) -> list[Term]:
        found, pending = [], [term]
        while pending:
            t = pending.pop()
            if t.op == op and (t is term or self.named(t) is None):
                pending += reversed(t.args)
            else:
                found.append(t)
        return found

    def sides(self, term: Term, mask: int) -> tuple[Term, int, Term]:
        """`a - b > 0` as `a > b`, with a number on the right."""
        left, right = term, NIL
        if term.op == "add" and not self.has_name(term):
            first, second = term.args
            if second.op == "num" or split_coefficient(second)[0] < 0:
                left, right = first, -second
            elif first.op == "num":
                left, right = second, -first
        if split_coefficient(left)[0] < 0 and right.op == "num" and not self.has_name(left):
            left, mask, right = -left, flip(mask), -right
        return (right, flip(mask), left) if left.op == "num" and right.op != "num" else (left, mask, right)

    def comparison(self, term: Term, mask: int) -> Node:
        left, mask, right = self.sides(term, mask)
        return node("chain", [RELATION[mask]], self.tree(left), self.tree(right))

    def _layout(self, t: Term) -> Node:
        match t.op:
            case "var":
                return node("name", [t.data.partition("#")[0] or "x"])
            case "pi":
                return node("name", ["pi"])
            case "add":
                return _sum([self.tree(part) for part in self.operands(t, "add")])
            case "num" | "mul":
                return self._product(self.operands(t, "mul"))
            case "pow":
                base = self.tree(t.args[0])
                base = base.children[0] if base.kind == "minus" and t.data % 2 == 0 else base
                return self._product([t]) if t.data < 0 else node("power", (), base, self.tree(num(t.data)))
            case "rpow" if t.args[1] is ONE / 2:
                return call("sqrt", self.tree(t.args[0]))
            case "rpow":
                return node("power", (), *map(self.tree, t.args))
            case "if":
                return call("piecewise", self.tree(t.args[1]), self.comparison(t.args[0], t.data), self.tree(t.args[2]))
            case "fn":
                return call(t.data[0], self.tree(t.args[0]), primes=t.data[1])
            case "in":
                return call(SETS[t.data[1]], node("name", t.data[:1]), self.tree(t.args[0]))
            case "integral":
                letter = node("name", [t.data[0].partition("#")[0]])
                return call("integral", self.tree(t.data[1]), letter, *map(self.tree, t.args))
        return call(t.op, *map(self.tree, t.args), primes=t.data or 0)

    def _product(self, factors: list[Term]) -> Node:
        scale, above, below = fmpq(1), [], []
        for factor in factors:
            if factor.op == "num":
                scale *= factor.data
            elif factor.op == "pow" and factor.data < 0 and self.named(factor) is None:
                below.append(self.tree(factor.args[0] ** -factor.data))
            elif (shown := self.tree(factor)).kind == "minus":
                scale = -scale
                above.append(shown.children[0])
            else:
                above.append(shown)
        size, above = abs(scale), [shown for shown in above if shown != node("number", "1")]
        decimal = exact_decimal(size) if size.q > 16 else None
        if whole := self.named(num(size)):
            above.insert(0, whole)
        elif decimal and len(decimal) <= len(str(size)):
            above.insert(0, node("number", [decimal]))
        else:
            above[:0] = [node("number", [str(size.p)])] * (size.p != 1 or not above)
            below[:0] = [node("number", [str(size.q)])] * (size.q != 1)
        result = node("product", "/", _times(above), _times(below)) if below else _times(above)
        return node("minus", (), result) if scale < 0 else result


def _times(factors: list[Node]) -> Node:
    return factors[0] if len(factors) == 1 else node("product", "*" * (len(factors) - 1), *factors)


def _sum(parts: list[Node]) -> Node:
    words = ["-" if part.kind == "minus" else "+" for part in parts[1:]]
    return node("sum", words, parts[0], *(part.children[0] if part.kind == "minus" else part for part in parts[1:]))


def written(tree: Node, level: int = SUM) -> str:
    """A formula or a comparison in the statement language."""
    text, own = _written(tree, written)
    return text if own >= level else f"({text})"


def _written(tree: Node, inner: Callable[[Node, int], str]) -> tuple[str, int]:
    first, *rest = tree.children or [tree]
    links = list(zip(tree.words, rest, strict=False))
    match tree.kind:
        case "sum" | "chain":
            tail = "".join(f" {word} {inner(part, PRODUCT if word == '-' else SUM)}" for word, part in links)
            return inner(first, SUM) + tail, SUM
        case "product":
            tail = "".join(word + inner(part, POWER if word == "/" else PRODUCT) for word, part in links)
            level = SUM if first.kind == "minus" else PRODUCT
            return inner(first, level) + tail, level
        case "minus":
            return "-" + inner(first, PRODUCT), SUM
        case "power":
            return f"{inner(first, ATOM)}^{inner(rest[0], ATOM)}", POWER
        case "call":
            return f"{tree.words[0]}{tree.words[1]}({', '.join(inner(part, SUM) for part in tree.children)})", ATOM
    return tree.words[0], ATOM
