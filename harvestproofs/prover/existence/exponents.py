"""Powers whose base may be negative or 0. The kernel reads them exactly only once the exponent is a number."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product

from flint import fmpq

from ...kernel.expressions import Scope
from ...kernel.facts import Facts
from ...kernel.formulas import Formula, sign
from ...kernel.intervals import Range
from ...kernel.provisos import Provisos
from ...kernel.statement import Statement
from ...kernel.terms import ANY, NONPOS, POS, ZERO, Term, build
from ...records.printing import term_text

_WHOLE_NUMBERS = (0, 1, 2, 3, -1, -2, 4)  # the commonest exponents first
_MOST_CHOICES = 12  # the choices multiply with each name, and each costs a search
_QUOTED_WIDTH = 40  # characters of a term, so that the advice stays short


class Hopeful(Statement):
    """For guessing only: read as if each map were its term, as it will be once a witness has fixed the exponents."""

    def never(self, formula: Formula, sizes: int, provisos: Provisos) -> None:
        pass


class _Noting(Statement):
    doubtful: dict[Term, None]

    def power(self, base: Term, exponent: Term, scope: Scope, provisos: Provisos) -> Term:
        known = len(provisos.doubts)
        result = super().power(base, exponent, scope, provisos)
        if hasattr(self, "doubtful") and any(not self.ranges.rule_out(d, ANY) for d in provisos.doubts[known:]):
            self.doubtful[build("rpow", base, exponent)] = None
        return result


def doubtful_powers(statement: Statement) -> list[Term]:
    reader = _Noting(**statement.text)
    reader.doubtful = {}
    reader.proof_goal()
    return [t for t in reader.doubtful if t.op == "rpow"]


def whole_exponents(statement: Statement) -> Iterator[dict[str, fmpq]]:
    """Values for the names in those exponents, at which a claim may fail though it holds all around."""
    names = sorted({name for t in doubtful_powers(statement) for name in t.args[1].free if "#" not in name})
    box = Facts().assume(statement.proof_goal()[0]).box
    options = [[fmpq(n) for n in _WHOLE_NUMBERS if box.get(name, Range()).signs(fmpq(n)) & ZERO] for name in names]
    for values in islice(product(*options), _MOST_CHOICES) if names else ():
        yield dict(zip(names, values, strict=True))


def advice(statement: Statement) -> str | None:
    """For an undecided claim, if such a power may be the cause."""
    powers = doubtful_powers(statement)
    if (
        not powers
        or Hopeful(**statement.text).proof_goal() == statement.proof_goal()
        and _only_sizes(statement, powers)
    ):
        return None
    base, exponent = (term_text(t, _QUOTED_WIDTH) for t in powers[0].args)
    return (
        f"{term_text(powers[0], _QUOTED_WIDTH)} has a value for a base that is not positive only at some exponents: "
        f"give {exponent} a value, or write realpow({base}, {exponent})"
    )


def _only_sizes(statement: Statement, powers: list[Term]) -> bool:
    """Whether each base is positive at every positive size."""
    return all(statement.ranges.rule_out(sign(t.args[0], NONPOS), POS) for t in powers)
