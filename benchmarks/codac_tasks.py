"""The five benchmark tasks in Codac, built from the very terms that harvestproofs reads, centred form on.

Codac gets the benefit of our collecting of common factors, which makes it several times faster.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import and_
from typing import Any

import codac

from harvestproofs.kernel.provisos import Provisos
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.syntax import parse
from harvestproofs.kernel.terms import walk
from harvestproofs.prover.arithmetic.common_factors import tidy

INF = float("inf")


def contractor(statement: Statement, names: Sequence[str], constraints: Sequence[tuple[str, float, float]]) -> Any:
    """For `low <= formula <= high`, all at once."""
    unknowns = codac.VectorVar(len(names))
    terms = [tidy(statement.term(parse(text), statement.scope, Provisos())) for text, _, _ in constraints]
    built: dict[Any, Any] = {}
    for t in walk(terms):
        args = [built[a] for a in t.args]
        if t.op == "num":
            built[t] = codac.Interval(int(t.data.p)) / int(t.data.q)
        elif t.op == "var":
            built[t] = unknowns[names.index(t.data)]
        elif t.op == "pow":
            positive = (
                args[0] if abs(t.data) == 1 else codac.sqr(args[0]) if abs(t.data) == 2 else args[0] ** abs(t.data)
            )
            built[t] = positive if t.data > 0 else 1 / positive
        else:
            built[t] = (
                codac.exp(args[0]) if t.op == "exp" else args[0] + args[1] if t.op == "add" else args[0] * args[1]
            )
    parts = [
        codac.CtcInverse(codac.AnalyticFunction([unknowns], built[term]), codac.Interval(low, high), True)
        for term, (_, low, high) in zip(terms, constraints, strict=True)
    ]
    return reduce(and_, parts)


def left_over(ctc: Any, box: Sequence[Sequence[float]], width: float) -> Any:
    return codac.pave(codac.IntervalVector([list(side) for side in box]), ctc, width)


def is_empty(ctc: Any, box: Sequence[Sequence[float]]) -> bool:
    return all(part.is_empty() for part in left_over(ctc, box, 1e-6).boxes(codac.PavingOut.outer))


def _empties(ctc: Any, box: Any) -> bool:
    trial = codac.IntervalVector(box)
    ctc.contract(trial)
    return bool(trial.is_empty())


def b1(statement: Statement) -> bool:
    ctc = contractor(statement, ["gamma", "theta", "x"], [("2*F'(x)*F'''(x) - 3*F''(x)^2", 0, INF)])
    return is_empty(ctc, [(0.05, 0.63), (0, 1), (0, 20)])


def b2(statement: Statement) -> bool:
    failures = [[("F(x) - x", 0, 0), ("F'(x)", low, high)] for low, high in ((-INF, -1), (1, INF))]
    box = [(0.87, 0.97), (0, 1), (0.01, 12)]
    return all(is_empty(contractor(statement, ["gamma", "theta", "x"], failure), box) for failure in failures)


def b3(statement: Statement) -> bool:
    """Codac has no regions over an implicit equilibrium, so a loop bisects the parameters around its contractors."""
    names, fixed = ["gamma", "theta", "x"], ("F(x)/x - 1", 0, 0)
    locate = contractor(statement, names, [("theta*(1 - gamma)*g(x) + (1 - theta)*(1 - gamma)*g((1 - gamma)*x)", 1, 1)])
    sides = [contractor(statement, names, [fixed, ("F'(x)", low, high)]) for low, high in ((-INF, -1), (-1, INF))]
    level, area = [codac.IntervalVector([[0.5, 0.95], [0, 1], [0.01, 12]])], 1.0
    for depth in range(40):
        undecided = []
        for box in level:
            locate.contract(box)
            locate.contract(box)
            if not any(_empties(ctc, box) for ctc in sides):
                undecided.append(box)
        if len(undecided) * area <= 0.001:
            return True
        level, area = [half for box in undecided for half in box.bisect(depth % 2, 0.5)], area / 2
    return False


def b4(statement: Statement) -> bool:
    paving = left_over(contractor(statement, ["x"], [("F^5(x) - x", 0, 0)]), [(0.001, 6)], 1e-10)
    return len(paving.connected_subsets()) == 21


def b5(statement: Statement) -> bool:
    failure = [("F(x) - x", 0, 0), ("F'(x)", -INF, -1), ("(1 - gamma)*r", 1.05, 1.95)]
    return is_empty(contractor(statement, ["gamma", "theta", "r", "x"], failure), [(0, 1), (0, 1), (3, 10), (0.01, 20)])
