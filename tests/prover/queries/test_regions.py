"""Certified regions of Cid, Hilker and Liz (2014), compared with a float grid that uses no code of the package."""

from itertools import product
from math import inf

import numpy as np
import pytest
from flint import fmpq

import harvestproofs as hp
from harvestproofs.kernel.terms import POS
from harvestproofs.language.request import build_statement
from harvestproofs.numerics.cell_tests import FloatTests
from harvestproofs.numerics.region_plans import Plan
from harvestproofs.prover.queries import cell_proofs
from harvestproofs.prover.queries.regions import pave_region

GAMMA, THETA = np.meshgrid((np.arange(400) + 0.5) / 400, (np.arange(100) + 0.5) / 100)


def seno(f):
    return lambda x: THETA * (1 - GAMMA) * f(x) + (1 - THETA) * f((1 - GAMMA) * x)


def share_stable(f):
    """For maps whose growth per head falls, so that bisection finds the one positive equilibrium."""
    harvested, below, above = seno(f), np.full_like(GAMMA, 1e-9), np.full_like(GAMMA, 1e4)
    persists = harvested(below) > below
    for _ in range(60):
        middle = (below + above) / 2
        grows = harvested(middle) > middle
        below, above = np.where(grows, middle, below), np.where(grows, above, middle)
    return (persists & ((harvested(below + 1e-6) - harvested(below - 1e-6)) / 2e-6 > -1)).mean()


def share_extinct(f):
    return np.all([seno(f)(x) < x for x in np.geomspace(0.1, 10, 300)], axis=0).mean()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "map", "where", "share", "f"),
    [
        ("stable", "ricker", ["r = 4"], share_stable, lambda x: x * np.exp(4 - 4 * x)),
        (
            "stable",
            "ricker-clark",
            ["r = 4, alpha = 0.55"],
            share_stable,
            lambda x: 0.55 * x + 0.45 * x * np.exp(4 - 4 * x),
        ),
        ("extinction", "3*x^2/(1 + x^2)", [], share_extinct, lambda x: 3 * x**2 / (1 + x**2)),
    ],
    ids=["Fig. 2", "Fig. 5", "Fig. 7"],
)
def test_a_region_brackets_the_share_on_a_grid(claim, map, where, share, f):
    result = hp.region(claim, map=map, harvest="seno", where=where, timeout=300)
    assert result.complete and result.undecided < 0.01 and hp.check(result).valid
    assert result.proved - 0.002 < share(f) < result.proved + result.undecided + 0.002


def test_a_cell_whose_predicted_proof_is_rejected_is_proved_again(monkeypatch):
    monkeypatch.setattr(FloatTests, "signs", lambda self, i: POS)
    paved = pave_region(build_statement("sin(5*a) + a*b < exp(b) - 1", None, "none", ["a, b in [0, 1]"]), undecided=0.1)
    share = (np.sin(5 * GAMMA) + GAMMA * THETA < np.exp(THETA) - 1).mean()
    assert paved.complete and paved.shares["proved"] < share < 1 - paved.shares["refuted"]


@pytest.mark.parametrize(("budget", "label"), [(cell_proofs.SLAB_BUDGET, "proved"), (0.5, "undecided")])
def test_a_slabs_budget_bounds_its_lemmas(budget, label, monkeypatch):
    """The multiplier is 2 - K, with K in [1.5, 2.6]. All the arithmetic is in lemmas: that K exists, and bounds."""
    monkeypatch.setattr(cell_proofs, "SLAB_BUDGET", budget)
    statement, box = build_statement("stable", "r*x^2*exp(-x)", where="r in [3, 5]"), ((fmpq(3), fmpq(5)),)
    (proof,), _ = cell_proofs.prove_cells(statement, [(box, Plan(("proved",)))], [], inf)
    assert proof[0] == {"rule": "label", "name": label}


def test_a_pattern_serves_another_cell_and_proves_nothing_false():
    """The Ricker map's multiplier is 1 - r."""
    statement, plan = build_statement("stable", "ricker", where="r in [1, 3]"), Plan(("proved",))
    cells = [(((fmpq(a, 4), fmpq(a + 1, 4)),), plan) for a in (4, 5, 6, 9)]
    proofs, patterns = cell_proofs.prove_cells(statement, cells, [], inf)
    assert [proof[0]["name"] for proof in proofs] == ["proved"] * 3 + ["undecided"] and len(patterns) == 1


def test_workers_give_the_same_certificate_and_may_cite_the_library():
    one, two = (hp.region("globally_stable", "ricker", where="r in [1, 3]", undecided=0.1, jobs=n) for n in (1, 2))
    assert one.certificate == two.certificate and 0.4 <= one.proved <= 0.5


def schwarzian_is_negative(gamma, theta):
    """For the Ricker map harvested within the season, on a grid of sizes, from derivatives worked out by hand."""
    u, s = np.geomspace(1e-2, 1e3, 4000), 1 - gamma  # u = r*x, so r does not matter
    first, second, third = (
        theta * np.exp(-gamma * u) * (u - k) + (1 - theta) * s ** (k - 1) * (s * u - k) for k in (1, 2, 3)
    )
    return bool((2 * first * third < 3 * second**2).all())


@pytest.mark.slow
@pytest.mark.parametrize("r", [1, 3])
def test_a_claim_about_all_sizes_with_rival_exponentials(r):
    where = f"r = {r}, gamma in [0.5, 0.9], theta in [0.2, 0.5]"
    result = hp.region("negative_schwarzian", map="ricker", harvest="seno", where=where)
    grid = product(np.linspace(0.502, 0.898, 100), np.linspace(0.21, 0.49, 15))
    share = np.mean([schwarzian_is_negative(gamma, theta) for gamma, theta in grid])
    assert result.complete and abs(result.as_json()["proved"] - share) < 0.015
