"""Roots that share the steps of a proof."""

import mpmath
import pytest

from harvestproofs.language.request import build_statement
from harvestproofs.prover.queries.like_entries import Model
from harvestproofs.prover.queries.roots import find_roots


def ricker(x):
    return x * mpmath.exp(3.25 * (1 - x))


@pytest.mark.parametrize("is_fitting", [True, False])
def test_each_root_is_listed_whether_or_not_the_shared_steps_fit(monkeypatch, is_fitting):
    moved, calls = Model.moved, []

    def move(model, *place):
        calls.append(place)
        return moved(model, *place) if is_fitting else model.proof

    monkeypatch.setattr(Model, "moved", move)
    result = find_roots(build_statement("F^3(x) = x", "ricker", "none", ["r = 3.25", "x in [0.001, 6]"]), digits=10)
    assert calls and result.complete and len(result.found) == 7  # the equilibrium, and two cycles of three
    for root in result.found:
        low, high = (mpmath.mpf(end.numerator) / end.denominator for end in (root.lower, root.upper))
        assert (ricker(ricker(ricker(low))) - low) * (ricker(ricker(ricker(high))) - high) <= 0
