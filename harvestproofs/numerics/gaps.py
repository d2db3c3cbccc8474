"""Sums such as 1 - gamma, as names of their own. Else their powers count as cancellation, which hides a true sign."""

from __future__ import annotations

from collections.abc import Collection

from ..kernel.facts import linear
from ..kernel.formulas import All, And, Formula, Or, Sign, Some
from ..kernel.terms import Term, replace, var, walk
from .floats import evaluate
from .sampling import Points


class Gaps:
    """For parameters whose values are chosen, not computed, so that such a sum has no error worth the name."""

    def __init__(self, parameters: Collection[str]) -> None:
        self.parameters = parameters
        self.names: dict[Term, Term] = {}

    def named_in(self, formula: Formula) -> Formula:
        match formula:
            case Sign(term, mask):
                for t in walk([term]):
                    if t.op == "add" and (line := linear(t)) and line[0] in self.parameters:
                        self.names.setdefault(t, var(f"gap#{len(self.names)}"))
                return Sign(replace(term, self.names), mask)
            case And(parts) | Or(parts):
                return type(formula)(tuple(map(self.named_in, parts)))
            case All(name, body) | Some(name, body):
                return type(formula)(name, self.named_in(body))
        return formula

    def added_to(self, points: Points) -> Points:
        return points | {name.data: evaluate(t, points) for t, name in self.names.items()}
