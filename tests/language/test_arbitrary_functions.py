"""`function h`, `--map any`, and the claims that come with them."""

import pytest
import sympy

import harvestproofs
from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.vocabulary import SCHEMES
from harvestproofs.language.claim_files.claimfile import parse_claim_file
from harvestproofs.language.request import Request, build_statement

CLASS = ["function g", "forall u >= 0: continuous(g, u)", "forall u > 0: smooth(g, u)"]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_any_map_brings_its_conditions(scheme):
    request = Request("F(x) < x", "any", scheme, ["forall u > 0: g'(u) < 0", "compensatory"])
    assert request.statement().text["map"] == "x*g(x)"
    assert request.statement().text["where"][2:5] == CLASS
    assert request.notes() == []


@pytest.mark.parametrize(
    ("claim", "formula", "where", "symbols"),
    [
        ("stable(k)", "h(x)", ["function h", "h(k) = k"], "h"),
        ("attracts(k) and attracts(k, L)", "any", ["function g", "0 < k < L"], "g"),
        ("continuous(F, x) and smooth(g, x)", "any", [], "g"),
        ("smooth(F, x) and attracts(1)", "ricker", ["r < 1"], ""),
        ("smooth(p, 1)", None, ["p(u) := a u", "a > 0"], ""),
        ("2h(a) < 1", None, ["function h, k; a > 0", "forall u: h(u) < k(u)", "k(b) < 0", "b > 0"], "h k"),
        ("φ'(a) > 0", None, [r"function \phi", "forall u: smooth(φ, u)"], "phi"),
        ("f(1) > g(1)", None, ["function f, g"], "f g"),
        ("r(1) > k(1)", None, ["function r, k, q", "forall t: k(t) > q(t)"], "k q r"),
        ("smooth > 0", None, ["smooth > attracts", "attracts > 0"], ""),
        ("smooth(a, 1) > 0", None, ["smooth(u, v) := u + v", "a > 0"], ""),
        (sympy.Function("h")(sympy.Symbol("a")) > 0, None, ["function h"], "h"),
    ],
)
def test_accepted(claim, formula, where, symbols):
    assert sorted(build_statement(claim, formula, "none", where).symbols) == symbols.split()


@pytest.mark.parametrize(
    ("claim", "formula", "where", "message"),
    [
        ("a > 0", None, ["function h", "h(1) > 0"], "about the function h"),
        ("h > 0", None, ["function h"], "h is a function"),
        ("h(a) > 0", None, ["function h, a, b > 0"], "semicolon"),
        ("g(1) > 0", "ricker", ["function g"], "already has a meaning"),
        ("A > 0", "seasonal-closure", ["function r, k, q"], "an integrand may not hold"),
        ("attracts", "ricker", [], r"attracts\(k\)"),
    ],
)
def test_refused(claim, formula, where, message):
    with pytest.raises(InputError, match=message):
        build_statement(claim, formula, "none", where)


def test_a_shared_declaration_goes_only_to_claims_that_use_it():
    text = b"""where = ["function h, k", "forall u: h(u) > 0", "forall u: smooth(k, u)"]
    claim = [{show = "h(1) > 0"}, {show = "continuous(k, 1)"}, {show = "1 > 0"}]"""
    assert [claim.statement["where"] for claim in parse_claim_file(text, "t").claims] == [
        ["function h", "forall u: h(u) > 0"],
        ["function k", "forall u: smooth(k, u)"],
        [],
    ]


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        ("roots", ["F(x) = x"]),
        ("thresholds", ["r"]),
        ("value", ["K"]),
        ("region", ["stable"]),
        ("derive", []),
        ("plot", ["map"]),
        ("simulate", []),
    ],
)
def test_commands_that_compute_refuse_a_class(command, arguments):
    with pytest.raises(InputError, match=f"{command} needs a formula for every function, and g is arbitrary"):
        getattr(harvestproofs, command)(*arguments, map="any")
