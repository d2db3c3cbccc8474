"""A listing is accepted only as it is true: each word of it is part of the goal."""

from copy import deepcopy
from functools import cache

import pytest
from by_hand import function
from flint import fmpq
from oracle import holds, real

from harvestproofs.kernel.bifurcations import SIZE
from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.errors import Rejected
from harvestproofs.kernel.formulas import conj, sign
from harvestproofs.kernel.listings import Entry, Roots, Thresholds
from harvestproofs.kernel.origin import slope_at_zero
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.terms import ZERO, var
from harvestproofs.prover.queries.cycle_thresholds import find_cycle_thresholds
from harvestproofs.prover.queries.roots import find_roots
from harvestproofs.prover.queries.thresholds import find_thresholds
from harvestproofs.prover.queries.values import find_cycle, find_value


@cache
def certificates():
    ricker = Statement("0 = 0", "x*exp(r*(1 - x))", where=["r = 2.2"])
    return {
        "roots": find_roots(Statement("x^2*(x^2 - 2) = 0")).certificate,
        "thresholds": find_thresholds(Statement("0 = 0", "r*x*(1 - x)", where=["r in [1/2, 4]"]), "r").certificate,
        "period": find_cycle_thresholds(Statement("0 = 0", "r*x*(1 - x)", where=["r in [1/2, 4]"]), "r", 3).certificate,
        "value": find_value(ricker, "F'(K)").certificate,
        "cycle": find_cycle(ricker, 2).certificate,
    }


def test_the_originals_are_valid():
    assert [len(verify(certificate).listing.found) for certificate in certificates().values()] == [3, 2, 2, 1, 4]


def neutral(listing):
    return listing["found"][1] | {"kind": "neutral"}


def two_in_one(listing):
    listing["found"][0]["upper"] = listing["found"].pop(1)["upper"]


FORGERIES = {
    "a root left out": ("roots", lambda listing: listing["found"].pop()),
    "a root given twice": ("roots", lambda listing: listing["found"].append(listing["found"][-1])),
    "a root moved": ("roots", lambda listing: listing["found"][1].update(lower="1/9", upper="1/9")),
    "two roots in one enclosure": ("roots", two_in_one),
    "another multiplicity": ("roots", lambda listing: listing["found"][1].update(multiplicity=3)),
    "a multiplicity without factors": ("roots", lambda listing: listing["found"][1].pop("factors")),
    "a root with a kind": ("roots", lambda listing: listing["found"][0].update(kind="flip")),
    "another equation": ("roots", lambda listing: listing.update(subject="x^2*(x^2 - 3) = 0")),
    "a flip called a fold": ("thresholds", lambda listing: listing["found"][1].update(kind="fold")),
    "a flip moved to the folds": ("thresholds", lambda listing: listing["found"][1].update(kind="fold", case=1)),
    "a threshold left out": ("thresholds", lambda listing: listing["found"].pop(0)),
    "a threshold counted twice": ("thresholds", lambda listing: listing["found"].append(listing["found"][1])),
    "a flip also called neutral": ("thresholds", lambda listing: listing["found"].append(neutral(listing))),
    "a cycle's fold left out": ("period", lambda listing: listing["found"].pop(0)),
    "a cycle's flip left out": ("period", lambda listing: listing["found"].pop()),
    "a cycle's fold called a flip": ("period", lambda listing: listing["found"][0].update(kind="flip", case=0)),
    "a cycle's fold called a crisis": ("period", lambda listing: listing["found"][0].update(kind="crisis")),
    "a cycle's fold moved": ("period", lambda listing: listing["found"][0].update(lower="3", upper="3")),
    "thresholds of a multiple of the period": ("period", lambda listing: listing.update(period=6)),
    "those of cycles given to the equilibria": ("period", lambda listing: listing.pop("period")),
    "those of the equilibria given to cycles": ("thresholds", lambda listing: listing.update(period=2)),
    "a period of 0": ("thresholds", lambda listing: listing.update(period=0)),
    "a period that is a truth value": ("thresholds", lambda listing: listing.update(period=True)),
    "a period beyond the limit": ("period", lambda listing: listing.update(period=10**9)),
    "roots with a period": ("roots", lambda listing: listing.update(period=1)),
    "a period by a formula": ("cycle", lambda listing: listing.update(subject="cycle(1 + 1)")),
    "another question": ("thresholds", lambda listing: listing.update(of="value")),
    "another value": ("value", lambda listing: listing["found"][0].update(lower="-1", upper="0")),
    "a value with a kind": ("value", lambda listing: listing["found"][0].update(kind="mean")),
    "no value": ("value", lambda listing: listing["found"].clear()),
    "a point left out": ("cycle", lambda listing: listing["found"].pop(0)),
    "one point twice": ("cycle", lambda listing: listing["found"].__setitem__(1, listing["found"][0])),
    "another mean": ("cycle", lambda listing: listing["found"][2].update(lower="2", upper="3")),
    "another period": ("cycle", lambda listing: listing.update(subject="cycle(4)")),
}  # fmt: skip


@pytest.mark.parametrize(("of", "forge"), FORGERIES.values(), ids=FORGERIES)
def test_a_forged_listing_is_rejected(of, forge):
    certificate = deepcopy(certificates()[of])
    forge(certificate["listing"])
    with pytest.raises(Rejected):
        verify(certificate)


@pytest.mark.parametrize("change", [{"verdict": "refuted"}, {"statement": {"claim": "1 = 0"}}])
def test_a_listing_proves_nothing_but_itself(change):
    certificate = certificates()["value"]
    statement = certificate["statement"] | change.get("statement", {})
    with pytest.raises(Rejected, match="a listing is proved"):
        verify(certificate | change | {"statement": statement})


def test_a_multiplicity_needs_an_identity_beyond_the_root_itself():
    """x = x^2 * 1 at 0, yet 0 is a simple root."""
    entry = Entry(fmpq(0), fmpq(0), multiplicity=2, factors=(var("x"), function("1")))
    assert not holds(Roots(Statement("x = 0")).holds(entry), {})


@pytest.mark.parametrize(
    ("formula", "r", "x", "kinds"),
    [
        ("r*x*(1 - x)", 3, "2/3", {"flip"}),
        ("r*x^2/(1 + x^2)", 2, 1, {"fold"}),
        ("x + (x - 1)*(r - x)", 1, 1, {"transcritical"}),
        ("x + (x - 1)*(r - (x - 1)^2)", 0, 1, set()),  # a pitchfork
        ("1 - (1 + r^2)*(x - 1)", 0, 1, set()),  # the multiplier only touches -1
    ],
)
def test_each_kind_holds_of_its_normal_form_alone(formula, r, x, kinds):
    point = {"r": real(r), SIZE.data: real(x)}
    families = [family for family in Thresholds(Statement("r", formula)).families if family.unknowns == (SIZE,)]
    found = {kind for f in families for kind, test in f.kinds.items() if holds(conj(f.present, test), point)}
    assert found == kinds | {"neutral"} and not all(holds(family.absent, point) for family in families)


@pytest.mark.parametrize(
    ("formula", "slope"),
    [
        ("3*tanh(x)/(1 + sqrt(x))", 3),
        ("x^1.5 + 2*x", 2),
        ("log(1 + 4*x)", 4),
        ("sqrt(x)", None),
        ("x*log(x)", None),
        ("1 + x", None),
    ],
)
def test_the_slope_at_zero(formula, slope):
    value, valid = slope_at_zero(function(formula))
    assert holds(conj(valid, sign(value - (slope or value), ZERO)), {}) == (slope is not None)


@pytest.mark.parametrize(
    ("formula", "period", "r", "x", "kinds"),
    [
        ("4 + r - (x - 4)^2", 2, "3/4", "9/2", set()),  # a fixed point that flips
        ("4 + r - (x - 4)^2", 3, "3/4", "9/2", set()),
        ("5 - r*x", 2, 1, 3, {"neutral"}),  # 3, 2, 3, with the multiplier 1
        ("5 - r*x", 2, 1, 2, set()),  # not its greatest point
        ("5 - r*x", 4, 1, 3, set()),  # not its least period
        ("5 - r*x", 2, 1, 6, set()),  # it passes through -1
        ("r - x - 2*(x - 1)*(x - 2)^2", 2, 3, 2, set()),  # the multiplier is 3
        ("r - x + 2*(x - 1)*(x - 2)^2", 2, 3, 2, {"flip", "neutral"}),
    ],
)
def test_a_cycle_counts_once_and_only_under_its_least_period(formula, period, r, x, kinds):
    point, families = {"r": real(r), SIZE.data: real(x)}, Thresholds(Statement("r", formula), period).families
    found = {kind for f in families for kind, test in f.kinds.items() if holds(conj(f.present, test), point)}
    assert found == kinds and all(holds(family.absent, point) for family in families) == (not kinds)
