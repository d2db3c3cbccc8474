"""The goals of a search in the user's own terms: F(x) and not its formula, properties and not predicates."""

from __future__ import annotations

from contextlib import suppress

from ..kernel.calculus import derivative, per_capita
from ..kernel.errors import InputError, Rejected
from ..kernel.formulas import (
    All,
    And,
    Formula,
    Is,
    Or,
    Sign,
    Some,
    conj,
    conjuncts,
    disj,
    equilibrium_of,
    free_names,
    negate,
    substitute,
)
from ..kernel.statement import Statement
from ..kernel.syntax import tokenize
from ..kernel.terms import ANY, MINUS_ONE, NIL, RELATIONS, Term, at, flip, iterate, var
from .printing import comparison, formula_text, shown_name, term_text

LONGEST = 60  # characters of one side of a comparison
_RELATION = {mask: word for word, mask in RELATIONS.items()}
_PREDICATES = {
    "largest": "{1} is the largest equilibrium of {0}", "attracting": "{1} is stable under {0}",
    "attracts": "{1} attracts under {0}", "extinction": "every orbit of {0} dies out",
    "zero_attracts": "0 attracts under {0}", "persistent": "{0} keeps an interval of positive sizes",
    "essential_extinction": "almost every orbit of {0} dies out", "chaotic": "{0} is chaotic",
    "unimodal": "{0} is unimodal", "permanent": "{0} is permanent", "attracts_from": "{1} attracts under {0}",
}  # fmt: skip


class UsersTerms:
    def __init__(self, statement: Statement) -> None:
        self.functions: dict[Term, tuple[str, str]] = {}  # in HOLE -> what stands before and after the argument
        self.names = {token.text for text in statement.text["where"] for token in tokenize(text)}
        self.names |= {token.text for token in tokenize(statement.text["claim"])} | statement.parameters | {"x", "K"}
        self.equilibrium = "xstar" if "K" in statement.parameters else "K"
        self.maps: dict[Term, str] = {}
        with suppress(InputError, Rejected):
            F, f, g = (statement.model(name, statement.scope, statement.claim) for name in "Ffg")
            self.maps = {f: "f", **{iterate(F, n): f"F^{n}" for n in (2, 3, 4)}, F: "F"}
            for term, name in {per_capita(F): "(F/x)", g: "g", **self.maps}.items():
                for order in (3, 2, 1, 0):
                    self.functions[derivative(term, order=order)] = name + "'" * order + "(", ")"

    def knows(self, formula: Formula) -> bool:
        """False if the formula has a name that the search has made up."""
        return free_names(formula) <= self.names

    def knows_the_maps(self, formula: Formula) -> bool:
        """False if it is about a map that the search has made up."""
        if isinstance(formula, And | Or):
            return all(map(self.knows_the_maps, formula.parts))
        if isinstance(formula, All | Some):
            return self.knows_the_maps(formula.body)
        return not isinstance(formula, Is) or formula.map in self.maps

    def denial(self, formula: Formula) -> str:
        return self.formula(_opposite(formula))

    def term(self, term: Term) -> str:
        points = [var(name) for name in sorted(term.free)] + [NIL]
        names = {
            at(f, p): f"{a}{term_text(p)}{b}" for f, (a, b) in self.functions.items() for p in points if "#" in f.free
        }
        return term_text(term, LONGEST, {t: name for t, name in names.items() if len(t.args) and t.free})

    def formula(self, formula: Formula) -> str:
        match formula:
            case Sign(term, _) if term.op == "in":
                return formula_text(formula, LONGEST)
            case Sign(term, mask) if mask == ANY:
                return f"{self.term(term)} is defined"
            case Sign(term, mask) if term.op == "mul" and term.args[0] is MINUS_ONE:
                return self.formula(Sign(-term, flip(mask)))
            case Sign(term, mask):
                left, right = comparison(term) or (term, NIL)
                return f"{self.term(left)} {_RELATION[mask]} {self.term(right)}"
            case Is(name, function, points, truth):
                parts = self.maps.get(function) or self.term(function), *map(self.term, points)
                below = f", from below {parts[2]}" if len(parts) > 2 else ""
                if name == "attracts_from":
                    below = f", from ({parts[2]}, {(*parts, 'inf')[3]})"
                return "it is false that " * (not truth) + _PREDICATES[name].format(*parts) + below
            case And(parts) | Or(parts):
                word = " and " if isinstance(formula, And) else " or "
                texts = [self.formula(p) if isinstance(p, Sign | Is) else f"({self.formula(p)})" for p in parts]
                return word.join(texts) or ("nothing" if isinstance(formula, And) else "a contradiction")
        if isinstance(formula, Some) and (top := equilibrium_of(formula)) and self.maps.get(top) == "F":
            k = var(self.equilibrium)
            rest = [p for p in conjuncts(substitute(formula.body, formula.name, k)) if p != Is("largest", top, (k,))]
            return f"the equilibrium {self.equilibrium} exists" + f" and {self.formula(conj(*rest))}" * bool(rest)
        if isinstance(inner := formula.body, All | Some) and shown_name(inner.name) == shown_name(formula.name):
            other = f"{shown_name(inner.name)}2#"
            formula = type(formula)(formula.name, type(inner)(other, substitute(inner.body, inner.name, var(other))))
        return (
            f"{'for all' if isinstance(formula, All) else 'for some'} {shown_name(formula.name)}: {self._body(formula)}"
        )

    def _body(self, formula: All | Some) -> str:
        """A universal claim's range is stored as its denial."""
        *denied, last = (
            formula.body.parts if isinstance(formula, All) and isinstance(formula.body, Or) else [formula.body]
        )
        if not denied or not all(isinstance(part, Sign) for part in denied):
            return self.formula(formula.body)
        met = conj(*(Sign(part.term, ANY & ~part.mask) for part in denied if isinstance(part, Sign)))
        return f"{self.formula(met)} implies {self.formula(last)}"


def _opposite(formula: Formula) -> Formula:
    """The negation, where everything is defined."""
    match formula:
        case Sign(term, mask) if mask != ANY and term.op != "in":
            return Sign(term, ANY & ~mask)
        case And(parts) | Or(parts):
            return (disj if isinstance(formula, And) else conj)(*map(_opposite, parts))
        case All(name, body) | Some(name, body):
            return (Some if isinstance(formula, All) else All)(name, _opposite(body))
    return negate(formula)
