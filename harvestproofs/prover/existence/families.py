"""Families of concrete functions, among which a counterexample to a claim about a class is sought."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

from flint import fmpq

from ...kernel.errors import InputError
from ...kernel.expressions import Expressions, Scope
from ...kernel.provisos import Provisos
from ...kernel.statement import Statement
from ...kernel.syntax import parse
from ...kernel.terms import num
from ...records.printing import term_text
from .exponents import Hopeful

# Each is a formula in x with ranges for its coefficients. The plainest come first, and each round reaches further.
FAMILIES: tuple[tuple[str, ...], ...] = (
    ("exp({a} - {b}*x)", "{a} in [-2, 6]", "{b} in (0, 3]"),
    ("{a} + {b}*x + {c}*x^2", "{a} in [-4, 4]", "{b} in [-4, 4]", "{c} in [-4, 4]"),
    ("{a}/(1 + {b}*x)", "{a} in (0, 8]", "{b} in (0, 4]"),
    ("{a}*x*exp(-{b}*x)", "{a} in (0, 30]", "{b} in (0, 3]"),
    ("exp({a} - {b}*x + {c}*x^2 - x^4)", "{a} in [1, 8]", "{b} in [1, 8]", "{c} in [1, 8]"),
    ("{a} + {b}/(1 + x^4)", "{a} in [0, 2]", "{b} in [-8, 8]"),
    ("{a}*x/(1 + {b}*x^2)", "{a} in (0, 8]", "{b} in (0, 4]"),
    ("{a} + {b}*exp(-x)", "{a} in [-4, 4]", "{b} in [-8, 8]"),
    ("{a} + {b}*(x - {c})^3", "{a} in [-4, 4]", "{b} in [-2, 2]", "{c} in [-3, 3]"),
    ("{a} + {b}*x + sin({c}*x)", "{a} in [-4, 4]", "{b} in [-2, 2]", "{c} in [1, 8]"),
    ("{a} + {b}*abs(x - {c})", "{a} in [-4, 4]", "{b} in [-2, 2]", "{c} in [-3, 3]"),
    ("piecewise({a}, x < {c}, {b})", "{a} in [-4, 4]", "{b} in [-4, 4]", "{c} in [-3, 3]"),
    ("exp({a} - {b}*x + {c}*x^2 - {d}*x^3)", "{a} in [1, 8]", "{b} in [1, 20]", "{c} in [1, 20]", "{d} in [1, 10]"),
)
POSITIVE_FORMS = ("exp(", "{a}/", "{a}*x")
MOST_COMBINATIONS = 30  # with several functions, each takes its formula from one of the first few families


class Family(NamedTuple):
    statement: Statement  # with a formula for each arbitrary function, and its coefficients as further free names
    formulas: dict[str, str]
    coefficients: list[str]

    def member(self, values: Mapping[str, fmpq]) -> dict[str, str]:
        """The formulas at these coefficients, as a witness gives them."""
        plain, chosen = Expressions(None, []), {name: num(values.get(name, fmpq(1))) for name in self.coefficients}
        terms = {
            name: plain.term(parse(text), Scope(chosen, "none"), Provisos()) for name, text in self.formulas.items()
        }
        return {name: term_text(term) for name, term in terms.items()}


def families_for(statement: Statement) -> Iterator[Family]:
    symbols = sorted(statement.symbols)
    choices = sorted(product(range(len(FAMILIES)), repeat=min(len(symbols), 3)), key=lambda c: (max(c), sum(c)))
    if statement.map is not None:  # a modeller is better served by a map that keeps sizes positive
        choices.sort(key=lambda choice: not all(FAMILIES[i][0].startswith(POSITIVE_FORMS) for i in choice))
    for choice in choices[:MOST_COMBINATIONS]:
        formulas, ranges, coefficients = {}, [], list[str]()
        for number, symbol in enumerate(symbols):
            formula, *own = FAMILIES[choice[number % len(choice)]]
            letters = {letter: f"{letter}_of_{symbol}" for letter in "abcd" if f"{{{letter}}}" in formula}
            formulas[symbol] = formula.format(**letters)
            ranges += [text.format(**letters) for text in own]
            coefficients += letters.values()
        text: dict[str, Any] = statement.text | {"where": [*statement.text["where"], *ranges]}
        given = {symbol: parse(formula) for symbol, formula in formulas.items()}
        with suppress(InputError):
            yield Family(Hopeful(**text, given=given), formulas, coefficients)
