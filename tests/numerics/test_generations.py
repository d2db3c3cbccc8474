"""The batched search only predicts, so each paving that it finds is given to the kernel."""

import pytest

from harvestproofs.kernel.facts import Facts
from harvestproofs.kernel.formulas import FALSE
from harvestproofs.kernel.rules import RULES, Goal
from harvestproofs.language.request import build_statement
from harvestproofs.prover.arithmetic.batches import Task, pave_together, suits_a_batch


def task(conditions):
    facts = Facts().assume(build_statement("x = y", where=conditions).proof_goal()[0])
    terms = [t for t in facts.table if len(t.free) > 1]
    assert suits_a_batch(facts, terms)
    return Task(facts, terms, 5000)


def paved(*tasks):
    steps = pave_together(tasks, lambda: None)
    for (facts, _, _), step in zip(tasks, steps, strict=True):
        assert step is None or RULES["pave"](Goal(facts, FALSE), step["terms"], step["cells"]) == []
    return [step is not None for step in steps]


def test_planes_are_told_apart_within_one_batch():
    """On the unit circle x + y is at most sqrt(2)."""
    tasks = [task(f"x, y in [-2, 2]; x^2 + y^2 = 1; x + y >= {level}") for level in (1.42, 1.41, 1.5)]
    assert paved(*tasks) == [True, False, True]


@pytest.mark.parametrize(
    "conditions",
    [
        "x, y in [1, 3]; exp(y*log(x))*log(x + y) + sqrt(x*y) > 51.4",  # 27 log 6 + 3 = 51.38
        "x, y in [-1, 1]; tanh(x*y) + atan(x - y) > 1.2",
        "x in [2, 3]; y in [0, 1]; abs(x - y) + max(x, y) - min(x*y, 9)/(1 + x^2) > 6.01",
        "x >= 0; y in [1, 2]; y*exp(-x)*(1 + x^2) > 2.01",
    ],
)
def test_the_kernel_accepts_what_is_predicted(conditions):
    assert paved(task(conditions)) == [True]
