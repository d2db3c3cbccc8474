"""Text that is refused when typed, and keeps its reading in a claim file; and text that only gets a note."""

import json

import pytest

from harvestproofs.kernel.errors import InputError
from harvestproofs.language.claim_files.claimfile import parse_claim_file
from harvestproofs.language.request import Request

AFTER, SENO = {"map": "ricker", "harvest": "after"}, {"map": "ricker", "harvest": "seno"}
SEASONS = ["r(t) := 1", "k(t) := 1", "q(t) := 1"]
OWN_GAMMA = {"map": "x*exp(gamma*(1 - x))", "where": ["gamma := 1/2"]}


def typed(claim, map=None, harvest=None, where=()):
    return Request(claim, map, harvest, where)


def in_a_file(claim, **model):
    lines = [f"{key} = {json.dumps(value)}" for key, value in {"show": claim, **model}.items()]
    return parse_claim_file("\n".join(["[[claim]]", *lines]).encode(), "t").claims[0]


def ricker(*where):
    return {"map": "ricker", "where": list(where)}


@pytest.mark.parametrize(
    ("claim", "model", "advice"),
    [
        ("K <= K at gamma = 0", AFTER, "(K at gamma = 0)"),
        ("K < 2*K at harvest = before", AFTER, "how much does `at` cover"),
        ("(K - K at gamma = 0) < 0", AFTER, "how much does `at` cover"),
        ("(K at gamma = 0 - K) > 0", AFTER, "where does the value of gamma end"),
        ("stable and K > 0 at r = 1", ricker(), "(K > 0 at r = 1)"),
        ("stable at r = 1 and gamma = 0.5", AFTER, "at r = 1, gamma = 0.5"),
        ("diff(y, x) = 0", {"where": ["y = x^2"]}, "y := x^2"),
        ("diff(x*z, x) = z", {"where": ["x^2 = y", "z = y + 1"]}, "z := y + 1"),
        ("y = x^2 implies diff(y, x) = 0", {}, "y := x^2"),
        ("(y + x at x = 1) = 2", {"where": ["y = x^2"]}, "y := x^2"),
        ("integral(y, x, 0, 1) = 1/3", {"where": ["y = x^2"]}, "y := x^2"),
        ("diff(k, gamma) = 0", AFTER | {"where": ["F(k) = k"]}, "k := K"),
        ("Y > 0", {"map": "logistic-closure", "where": ["A := 1/2"]}, "its own A"),
        ("Y > 0", {"map": "seasonal-closure", "where": [*SEASONS, "effort(t) := t"]}, "its own effort"),
        ("dy/dx > 0", {}, "diff(A, name)"),
        ("tan^2(x) >= 0", {"where": ["tan(u) := sin(u)/cos(u)"]}, "tan(x)^2"),
        ("x = 0 implies F(x) = 1", ricker(), "`x > 0` rules out"),
        ("gamma >= 1 implies stable", AFTER, "rules out"),
        ("(x-1)^+ - 1 >= 0", {}, "max(u, 0)"),
        ("(x-1)^+ x >= 0", {}, "max(u, 0)"),
        ("x_+ 1 >= 0", {}, "max(u, 0)"),
        ("g(1 - x) > 0", {"map": "g*x*exp(-x)"}, "g*(...)"),
        ("stable", ricker("r = 1.5–2.5"), "in [1.5, 2.5]"),
        ("stable", ricker("r = 1.5-2.5"), "in [1.5, 2.5]"),
        ("stable", ricker("r = 1.5 × 10−3"), "10^-3"),
        ("stable", ricker("r = 1.5 × 10 −3"), "10^-3"),
        ("stable", ricker("r = 1.5 × 10− 3"), "10^-3"),
        ("stable", ricker("r = 2 × 103"), "10^3"),
        ("stable", ricker("r = 1.5 +- 0.2"), "tolerance"),
        ("stable", ricker("r = 0.5/day"), "no units"),
        ("stable", ricker("r = 0.5 yr^-1"), "no units"),
        ("x^-1/2 > 0", {}, "^(-1/2)"),
        ("e^-x/2 > 0", {}, "^(-x/2)"),
        ("(K at harvest = after) > 0", OWN_GAMMA, "letter of the harvest scheme"),
        ("K > 0", OWN_GAMMA | {"harvest": "after"}, "letter of the harvest scheme"),
        ("forall a < x < b: x > a", {}, "forall x in (a, ...)"),
        ("R0 > 1 implies stable", ricker(), "R0 := ..."),
        ("stable", {"map": "any", "where": ["g'(x) < 0"]}, "forall x:"),
        ("h(1) = 1", {"where": ["function h", "h(u) = u^2"]}, "forall u:"),
    ],
)
def test_refused_when_typed_and_noted_in_a_file(claim, model, advice):
    with pytest.raises(InputError, match="ambiguous") as error:
        typed(claim, **model).statement()
    assert advice in error.value.message
    kept = in_a_file(claim, **model)
    assert any(advice in note for note in kept.notes)
    assert kept.statement["claim"].replace("*", " ") == claim.replace("*", " ")


@pytest.mark.parametrize(
    ("claim", "model", "advice"),
    [
        (r"\frac{\mathrm{d}F(x)}{\mathrm{d}x} < 1", ricker(), "diff(A, name)"),
        (r"\frac{d^{2} F(x)}{d x^{2}} < 1", ricker(), "diff(A, name)"),
        (r"\frac{\Delta K}{\Delta \gamma} < 0", AFTER, "diff(A, name)"),
        ("(x-1)^+ >= 0", {}, "max(u, 0)"),
        ("(x-1)⁺ >= 0", {}, "max(u, 0)"),
        ("[x-1]_+ >= 0", {}, "max(u, 0)"),
        ("attracts(0)", ricker(), "extinction"),
        ("globally_stable(1)", ricker(), "attracts(k)"),
        ("h(1) > 0", {"where": ["function h(u)"]}, "with no argument"),
        ("h(1) > 0", {"where": ["function h", "h' > 0"]}, "h'(u)"),
        ("(x*g(x))' > 0", {"map": "any"}, "diff(A, name)"),
        ("stable", {"map": "x*g(x)"}, "the map `any`"),
        ("stable", {"map": "any", "where": ["g(x) := 1 - x"]}, "as a formula"),
    ],
)
def test_refused_everywhere(claim, model, advice):
    for read in (lambda: typed(claim, **model).statement(), lambda: in_a_file(claim, **model)):
        with pytest.raises(InputError) as error:
            read()
        assert advice in error.value.message


@pytest.mark.parametrize(
    ("claim", "model", "note"),
    [
        ("x >= 0 implies F(x) > 0", ricker(), "narrows the premise `x >= 0`"),
        ("F(x) = x iff x = 0 or x = 1", ricker(), "narrows the premise"),
        ("gamma in [0, 1] implies K > 0", AFTER, "narrows the premise"),
        ("stable implies stable at theta = 0", SENO, "covering only `stable`"),
        ("F(1) < K at gamma = 0", AFTER, "covering all of"),
        ("diff(gamma*K, gamma) > 0", AFTER | {"where": ["r = 2*gamma"]}, "holds r fixed"),
        ("diff(x*y, x) = y", {"where": ["y - (x^2) = 0"]}, "holds y fixed"),
        ("Y > 0", {"map": "logistic-closure", "where": ["Y := 1"]}, "replaces the map's own Y"),
        ("Y > 0", {"map": "logistic-closure", "where": ["A > 1"]}, "the map's own A"),
        ("g^2(x) > 0", ricker(), "an iterate"),
        ("F(x) < x", {"map": "x*exp(r*(1 - x) - F)"}, "call of the function F"),
        ("stable", ricker("r = 0.5/d"), "not as a unit"),
        ("e^x/2 > 0", {}, "x alone"),
        ("stable(r)", ricker(), "the size r is an equilibrium"),
        ("F(x) < x", {"map": "any", "where": ["g'(x) < 0"]}, "at one x"),
    ],
)
def test_noted(claim, model, note):
    assert any(note in text for text in typed(claim, **model).notes())


@pytest.mark.parametrize(
    ("claim", "model"),
    [
        ("K <= (K at gamma = 0)", AFTER),
        ("(K <= K) at gamma = 0", AFTER),
        ("(stable and K > 0) at r = 1", ricker()),
        ("stable and (K > 0 at r = 1)", ricker()),
        ("K < 2 at gamma = 0", AFTER),
        ("F(x) = x at x = 1", ricker()),
        ("compensatory and stable at theta = 0", SENO),
        ("diff(y, x) = 2*x", {"where": ["y := x^2"]}),
        ("diff(F(x), x) < 1", ricker("F(x) = x")),
        ("diff(a*x, x) = 2", {"where": ["a = 2"]}),
        ("F0(y) > 0", SENO | {"where": ["F0(y) := (F(y) at theta = 0)", "y = 2*theta"]}),
        ("forall x >= 0: F(x) >= 0", ricker()),
        ("x < 1 implies F(x) > x", ricker()),
        ("x >= 0 implies F(x) >= 0", ricker("x >= 0")),
        ("F^2(x) > 0", ricker()),
        (r"\frac{d + 1}{2d} > \frac{\delta a}{\delta b}", {}),
        ("x^-1 / 2 < 10^+3 + e^-x/(1 + x)", {}),
        ("stable", ricker("r = 1-0.5")),
        ("stable", {"map": "x*exp(r*(1 - x))", "where": ["r = 0.5/day", "day in [1, 2]"]}),
        ("stable(k)", {"map": "any", "where": ["F(k) = k", "forall u > 0: g'(u) < 0"]}),
    ],
)
def test_text_with_one_reading_passes_in_silence(claim, model):
    assert typed(claim, **model).notes() == []
