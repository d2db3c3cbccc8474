"""Samples and forgeries, as in samples.py, for lemmas, arbitrary functions and properties at a point."""

from by_hand import function, step, term, written
from samples import DONE, Sample, coppel, sample, theorem

from harvestproofs.kernel.terms import HOLE, build, var
from harvestproofs.records.citations import Proved

H, FIX, CONGRUENT = "function h", step("fix", name="v"), step("congruent", index=0)


def lemma(claim, where=(), proof=(DONE,), **model):
    return Proved(written(claim, proof, where, **model))


def citing(cited, *terms):
    return step("cite", lemma=cited, terms=list(terms))


def refuted(claim, where, h):
    return Sample(claim, [H, *where], [DONE], {"verdict": "refuted", "witness": {"h": h}})


SQUARE = lemma("a^2 >= 0")
CUBE = lemma("a^3 > 0", ["a > 0"])
SQUARED = lemma("h(a)^2 >= 0", [H, "h(a) = h(a)"])
SLOPE = lemma("smooth(h, a)", [H, "h'(a) != 0"])
INVERSE = lemma("a != 0", [H, "h(1/a) = 1"])
AT_ZERO = lemma("h(0) >= a", [H, "h(0) = a"])
EVERYWHERE = lemma("h(0) > 0", [H, "forall u: h(u) > 0"], [step("instance", index=0, term=term(0)), DONE])
_SOME_ZERO = [step("choose", index=1, name="z"), step("exhibit", term=var("z")), DONE]
_BOLZANO = step("theorem", name="intermediate_value", terms=[build("fn", HOLE, data=("h", 0)), term(0), term(1)])
ROOT = lemma(
    "exists y: h(y) = 0",
    [H, "forall u: continuous(h, u)", "h(0) <= 0", "h(1) >= 0"],
    [_BOLZANO, DONE, FIX, step("instance", index=0, term=var("v")), DONE, DONE, DONE, *_SOME_ZERO],
)
LEMMAS = [SQUARE, CUBE, SQUARED, SLOPE, INVERSE, AT_ZERO, EVERYWHERE, ROOT]


@sample("0", "-1")
def cite(c):
    return Sample("x^3 > 0", [f"x > {c}"], [citing(CUBE, term("x")), DONE, DONE])


@sample("1/2", "1/4")
def cite_with_a_function(c):
    h = f"piecewise(x - 1/2, x < 1/2, x - {c})"
    proof = [citing(ROOT, function(h)), FIX, DONE, step("choose", index=0, name="z"), *_SOME_ZERO[1:]]
    return Sample(f"exists x: {h} = 0", [], proof)


@sample("1/4", "3/4")
def congruent(c):
    given = ["extinction at r = 1/2, s = 0"]
    return Sample(f"extinction at r = 1/4, s = {c}", given, [CONGRUENT, FIX, DONE], {"map": "r*x + s*x"})


@sample("1", "0")
def continuous_at_a_joint(c):
    return Sample("continuous(F, 1)", [], [DONE], {"map": f"piecewise(x, x < 1, {c})"})


@sample("1", "0")
def smooth_off_a_kink(c):
    return Sample(f"smooth(F, {c})", [], [DONE], {"map": "abs(x)"})


@sample("1", "-1")
def stable_at_a_point(c):
    F = f"(x + {c})/2"
    return Sample(f"stable({c})", [], [theorem("linearisation", F, c), DONE, DONE, DONE], {"map": F})


@sample("1", "2")
def attracts(c):
    return Sample(f"attracts({c})", [], [*coppel("(x + 1)/2", c), DONE], {"map": "(x + 1)/2"})


@sample("-x", "x")
def function_as_witness(c):
    return refuted("h(1) > 0", ["h(0) = 0"], c)


def _cited(claim, cited, *terms):
    return Sample(claim, [], [citing(cited, *terms), DONE, DONE])


def _mapped(claim, where, F, *proof):
    return Sample(claim, where, list(proof or [DONE]), {"map": F})


_OPEN = "does not follow"
_HALVES = "piecewise((x + 1)/2, x < 2, x)"  # 1 attracts the sizes below 2
_IN_A_MAP = lemma("1 < 2", [H, "extinction at r = h'(0)"], map="r*x")
_CAPTURES = build("integral", term(0), term(1), data=(EVERYWHERE.conditions.name, HOLE))

# A refutation here is of a claim that holds of every function, so that no other witness would do.
FUNCTION_FORGERIES = {
    "cite at the undefined": (_cited("(1/x)^2 >= 0", SQUARE, term("1/x")), "not known to be defined"),
    "cite at a bound name": (_cited("x > 0", SQUARE, var("y#1")), "bound name"),
    "cite at the hole": (_cited("x > 0", SQUARE, HOLE), "bound name"),
    "cite a function with a bound name": (_cited("x > 0", EVERYWHERE, var("u#1")), "bound name is used outside"),
    "cite too few terms": (_cited("x^3 > 0", CUBE), "wrong number"),
    "cite too many terms": (_cited("x^3 > 0", CUBE, term(1), term("x")), "wrong number"),
    "cite without the conditions": (_cited("x^3 > 0", CUBE, term("x")), _OPEN),
    "cite a false lemma": (_cited("x > 0", lemma("a > 0"), term("x")), f"lemma 1: step 1 .*{_OPEN}"),
    "cite an unfinished lemma": (_cited("x > 0", lemma("a > 0", proof=[]), term("x")), "lemma 1: .*unproved"),
    "cite a kink as smooth": (_cited("x > 0", SLOPE, function("abs(x)"), term(0)), _OPEN),
    "cite a slope outside the domain": (_cited("x > 0", SLOPE, function("log(x)"), term(-1)), _OPEN),
    "cite a partial function": (_cited("(1/x)^2 >= 0", SQUARED, function("1/x"), term("x")), _OPEN),
    "cite a constant that hides a pole": (_cited("x != 0", INVERSE, term(1), term("x")), _OPEN),
    "cite a function with the lemma's name": (_cited("a >= 1", AT_ZERO, term("a"), term(1)), _OPEN),
    "cite an integral that captures": (_cited("x > 0", EVERYWHERE, _CAPTURES), "captured"),
    "cite a derivative in a map": (_cited("x > 0", _IN_A_MAP, function("abs(x)/2")), "a map has a derivative"),
    "congruent to another predicate": (_mapped("chaotic", ["extinction"], "x/2", CONGRUENT, DONE), "another predicate"),
    "congruent to a denial": (_mapped("not extinction", ["extinction"], "x/2", CONGRUENT, DONE), "another predicate"),
    "congruent without the bound": (
        _mapped("attracts(1)", ["attracts(1, 2)"], _HALVES, CONGRUENT, DONE),
        "another predicate",
    ),
    "congruent at another point": (_mapped("attracts(1, 3)", ["attracts(1, 2)"], _HALVES, CONGRUENT, DONE), _OPEN),
    "congruent on a smaller domain": (
        _mapped("extinction at r = -1", ["extinction at r = 0"], "x/2 + 0*log(1 + r*x)", CONGRUENT, FIX, DONE),
        _OPEN,
    ),
    "congruent at positive sizes only": (
        _mapped("extinction at r = -4", ["extinction at r = 0"], "piecewise(-x/2, x >= 0, r*x)", CONGRUENT, FIX, DONE),
        _OPEN,
    ),
    "congruent to a quantifier": (_mapped("chaotic", ["stable"], "(x + 1)/2", CONGRUENT, DONE), "right form"),
    "a function is taken as total": (Sample("h(0)^2 >= 0", [H], [DONE]), _OPEN),
    "defined is taken as continuous": (Sample("continuous(h, 0)", [H, "h(0) = 0"], [DONE]), _OPEN),
    "continuous is taken as smooth": (Sample("smooth(h, 0)", [H, "continuous(h, 0)"], [DONE]), _OPEN),
    "continuous is taken to have a slope": (Sample("h'(0)^2 >= 0", [H, "continuous(h, 0)"], [DONE]), _OPEN),
    "smooth at another point": (Sample("smooth(h, 1)", [H, "smooth(h, 0)"], [DONE]), _OPEN),
    "continuous at a pole": (_mapped("continuous(F, 0)", [], "1/x"), _OPEN),
    "a smooth map is denied for its spelling": (_mapped("not smooth(F, 0)", [], "abs(x)^2"), _OPEN),
    "a true condition is taken as absurd": (_mapped("1 < 0", ["smooth(F, 0)"], "abs(x)^2"), _OPEN),
    "attracts beyond the bound": (_mapped("attracts(1)", ["attracts(1, 2)"], _HALVES), _OPEN),
    "stable is taken as attracts": (_mapped("attracts(1)", ["stable(1)"], _HALVES), _OPEN),
    "attracts at zero": (_mapped("attracts(0)", ["extinction"], "x/2"), _OPEN),
    "stable at another point": (_mapped("stable(3)", ["stable(1)"], _HALVES), _OPEN),
    "stable at a point that is not the largest": (_mapped("stable", ["stable(1)"], _HALVES), _OPEN),
    "a witness that breaks a condition": (refuted("h(1) >= 0", ["h(1) > 0"], "-x"), _OPEN),
    "a witness without a value": (refuted("h(1)^2 >= 0", ["h(1) = h(1)"], "log(x - 2)"), _OPEN),
    "a witness with a slope at a kink": (refuted("smooth(h, 0)", ["h'(0) != 0"], "abs(x)"), _OPEN),
    "a witness with a parameter": (refuted("h(a) = h(b)", ["a = b", "h(a) > 0"], "x + a"), "in x alone"),
    "a witness in terms of itself": (refuted("h(1) > 0", ["h(1) > 1"], "-h(x)"), "unknown function h"),
}
