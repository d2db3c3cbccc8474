"""`because`: why a refuted property fails, and that only the kernel's word makes it a fact."""

from math import inf

import numpy as np
import pytest

from harvestproofs.language.request import build_statement
from harvestproofs.prover import engine
from harvestproofs.prover.dynamics.failing_starts import ESTIMATE, why_it_fails

CASES = [
    ("stable", "ricker", "r = 3", "multiplier of about -2, which is below -1"),
    ("stable(0)", "ricker", "r = 1", "the equilibrium 0 has a multiplier of about 2.71828"),
    ("unstable", "ricker", "r = 1.5", "about -0.5, which is between -1 and 1"),
    ("stable", "beverton-holt", "r = 0.5", "no positive equilibrium"),
    ("globally_stable", "ricker", "r = 3", "the start near 0.14144 is on a 2-cycle"),
    ("globally_stable", "3*x^2/(1 + x^2)", (), "the start near 0.381966 is another equilibrium"),
    ("attracts_below(2)", "quadratic", "r = 2", "the start x = 1 is mapped to 0 or below"),
    ("attracts(2)", "ricker", "r = 1", "2 is not an equilibrium"),
    ("attracts(2)", "3*x^2/(2 + x^2)", (), "the start x = 1 is another equilibrium"),
    ("extinction", "ricker", "r = 1", "the start x = 1 is a positive equilibrium"),
    ("bistable", "20*x^2*exp(-x)", (), "the start x = 2 overshoots"),
    ("stable and bistable", "ricker", "r = 1", "0 does not attract"),
    ("cycle(2)", "quadratic", "r = 3.5", "repels: its multiplier is about -1.25"),
    ("chaotic", "ricker", "r = 1.5", "every positive start tends to the equilibrium near 1"),
    ("chaotic", "ricker", "r = 2.2", "an attracting cycle of period 2"),
]


@pytest.mark.parametrize(("claim", "map", "where", "cause"), CASES)
def test_the_cause_is_confirmed(claim, map, where, cause, monkeypatch):
    monkeypatch.setattr(engine, "LONGEST_AFTERWORD", inf)
    decision = engine.decide(build_statement(claim, map, "none", where), timeout=1e6)
    assert decision.verdict == "refuted" and cause in decision.because.partition(ESTIMATE)[0]


def explained(claim, map, witness, confirmed):
    with np.errstate(all="ignore"):
        return why_it_fails(build_statement(claim, map), witness, inf, lambda statement, deadline: confirmed)


def test_what_the_kernel_has_not_accepted_is_an_estimate():
    parts = explained("globally_stable", "ricker", {"r": "3"}, False).split("; ")
    assert len(parts) == 2 and all(part.startswith(ESTIMATE) for part in parts)


def test_a_start_that_escapes():
    assert explained("extinction", "2*x", {}, True) == "the start x = 1 escapes: F(x) > x from there on"


def test_a_start_that_falls_to_zero_and_is_restocked_is_no_cause():
    assert explained("globally_stable", "max(1 - x/2, 0)", {}, True) is None


def test_nothing_is_said_without_a_value_for_each_parameter():
    assert explained("stable", "ricker", {}, True) is None
