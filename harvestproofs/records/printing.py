"""Terms and formulas as text in the statement language."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType

from ..kernel.decoding import MASKS
from ..kernel.formulas import All, And, Formula, Is, Or, Sign
from ..kernel.regions import Region
from ..kernel.terms import ANY, MINUS_ONE, ONE, POS, Term, walk

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_RELATION = {mask: word for word, mask in MASKS.items()}


def shown_name(name: str) -> str:
    """A bound name without its mark; the argument of a map is x."""
    return name.partition("#")[0] or "x"


def term_text(term: Term, limit: int | None = None, names: Mapping[Term, str] = MappingProxyType({})) -> str:
    """Parses back to an equal term. With `limit`, longer parts are cut short, and `names` stand for theirs."""
    shown: dict[Term, tuple[str, int]] = {}

    def operand(t: Term, level: int) -> str:
        text, own = shown[t]
        return text if own >= level else f"({text})"

    for t in walk([term], lambda t: () if t in names else t.args):
        text, level = (names[t], _ATOM) if t in names else _layout(t, operand)
        shown[t] = (text[:limit] + "..." if limit and len(text) > limit else text), level
    return shown[term][0]


def _layout(t: Term, operand: Callable[[Term, int], str]) -> tuple[str, int]:
    a, b = (*t.args, t, t)[:2]
    match t.op:
        case "num":
            return str(t.data), _SUM if t.data < 0 else _ATOM if t.data.q == 1 else _PRODUCT
        case "var":
            return shown_name(t.data), _ATOM
        case "pi":
            return "pi", _ATOM
        case "add":
            right = operand(b, _SUM)
            return operand(a, _SUM) + (f" - {right[1:]}" if right[0] == "-" else f" + {right}"), _SUM
        case "mul" if a.op == "num" and a.data < 0:
            return ("-" if a is MINUS_ONE else f"{a.data}*") + operand(b, _PRODUCT), _SUM
        case "mul" if b.op == "pow" and b.data == -1:
            return f"{operand(a, _PRODUCT)}/{operand(b.args[0], _POWER)}", _PRODUCT
        case "mul":
            return f"{operand(a, _PRODUCT)}*{operand(b, _PRODUCT)}", _PRODUCT
        case "pow":
            return f"{operand(a, _ATOM)}^{t.data if t.data > 0 else f'({t.data})'}", _POWER
        case "rpow":
            if b is ONE / 2:
                return f"sqrt({operand(a, _SUM)})", _ATOM
            if b.op == "num" and b.data.q == 1:
                return f"realpow({operand(a, _SUM)}, {b.data})", _ATOM
            return f"{operand(a, _ATOM)}^{operand(b, _ATOM)}", _POWER
        case "if":
            test = f"{operand(a, _SUM)} {_RELATION[t.data]} 0"
            return f"piecewise({operand(b, _SUM)}, {test}, {operand(t.args[2], _SUM)})", _ATOM
        case "fn":
            return t.data[0] + "'" * t.data[1] + f"({operand(a, _SUM)})", _ATOM
        case "in":
            return f"{('defined', 'continuous', 'smooth')[t.data[1]]}({t.data[0]}, {operand(a, _SUM)})", _ATOM
        case "integral":
            ends = f"{operand(a, _SUM)}, {operand(b, _SUM)}"
            return f"integral({term_text(t.data[1])}, {shown_name(t.data[0])}, {ends})", _ATOM
    primes = "'" * (t.data or 0)
    return f"{t.op}{primes}({', '.join(operand(arg, _SUM) for arg in t.args)})", _ATOM


def box_text(region: Region) -> str:
    """The points of which a region's labels speak."""
    ranges = ((name, region.root.facts.box[name]) for name in region.names)
    sides = [f"{name} in {'[('[r.lo_open]}{r.lo}, {r.hi}{'])'[r.hi_open]}" for name, r in ranges]
    return ", ".join([*sides, *(f"{name} != {value}" for name, value in region.holes)])


def formula_text(formula: Formula, limit: int | None = None) -> str:
    match formula:
        case Sign(term, mask) if term.op == "in":
            return "not " * (not mask & POS) + term_text(term, limit)
        case Sign(term, mask):
            return term_text(term, limit) + (" is defined" if mask == ANY else f" {_RELATION[mask]} 0")
        case Is(name, function, points, truth):
            arguments = ", ".join(term_text(t, limit) for t in (function, *points))
            return f"{'' if truth else 'not '}{name}({arguments})"
        case And(parts) | Or(parts):
            word, empty = (" and ", "0 = 0") if isinstance(formula, And) else (" or ", "0 = 1")
            texts = [
                formula_text(p, limit) if isinstance(p, Sign | Is) else f"({formula_text(p, limit)})" for p in parts
            ]
            return word.join(texts) or empty
    quantifier = "forall" if isinstance(formula, All) else "exists"
    return f"{quantifier} {shown_name(formula.name)}: {formula_text(formula.body, limit)}"


def comparison(term: Term) -> tuple[Term, Term] | None:
    """(a, b), if the term was written a - b."""
    if term.op != "add":
        return None
    a, b = term.args
    if b.op == "mul" and b.args[0].op == "num" and b.args[0].data < 0:
        return a, -b
    return (b, -a) if a.op == "mul" and a.args[0].op == "num" and a.args[0].data < 0 else (a, -b)
