"""Small certificates that between them use every rule and move.

Each sample is written for a constant c, with one value that makes it true and one that makes it false, so that the
false one differs from a valid certificate in nothing but the mathematics. Forgeries abuse one rule each.
"""

from fractions import Fraction
from typing import NamedTuple

from by_hand import formula, function, step, term, written
from flint import fmpq

from harvestproofs.kernel.formulas import All, Is, Sign
from harvestproofs.kernel.terms import HOLE, NEG, NONNEG, NONPOS, POS, ZERO, var


class Sample(NamedTuple):
    claim: str
    where: list
    proof: list
    options: dict = {}

    def certificate(self):
        return written(self.claim, self.proof, self.where, **self.options)


DONE, DENY, EACH = step("done"), step("deny"), step("each")
REGION = {"verdict": "region"}
ONCE = [(0, fmpq(1))]
TRUE, FALSE = {}, {}


def q(text):
    return fmpq(*Fraction(text).as_integer_ratio())


def sample(true, false):
    def register(write):
        TRUE[write.__name__], FALSE[write.__name__] = write(true), write(false)

    return register


def pave(text, *cells, **options):
    return step("pave", terms=[term(part) for part in text.split(";")], cells=list(cells), **options)


def theorem(name, text, *points):
    return step("theorem", name=name, terms=[function(text), *map(term, points)])


def identity(text, mask, other, **options):
    return step("identity", term=term(text), mask=mask, other=term(other), **options)


def label(name):
    return step("label", name=name)


def for_each(index):
    return [step("fix", name="v"), step("unless", index=index), DONE]


def coppel(F, k):
    return [theorem("coppel", F, k), DONE, *for_each(1), *for_each(2), *for_each(1), *for_each(2)]


def bisected(lo, hi, depth):
    middle = (lo + hi) / 2
    return (
        [["s", 0, middle], *bisected(lo, middle, depth - 1), *bisected(middle, hi, depth - 1)] if depth else [["e", 0]]
    )


@sample("1", "0")
def done(c):
    return Sample(f"x^2 + {c} > 0", [], [DONE])


@sample("1", "0")
def each(c):
    return Sample(f"x + {c} >= 0 and 1/(x + {c}) > 0", ["x >= 0"], [EACH, DONE, DONE])


@sample("1", "0")
def unless(c):
    return Sample(f"x < {c} or x > 0", [], [step("unless", index=1), DONE])


@sample("0", "-1e-30")
def fix(c):
    return Sample(f"forall y > {c}: y > 0", [], for_each(1))


@sample("1", "0")
def exhibit(c):
    return Sample(f"exists y: x < y < x + {c}", [], [step("exhibit", term=term(f"x + {c}/2")), DONE])


@sample("1/4", "0.6138")  # the least value is 2 - 2 log 2 = 0.61370...
def enclosure(c):
    cells = bisected(fmpq(0), fmpq(2), 4)
    return Sample(f"exp(x) - 2*x > {c}", ["x in [0, 2]"], [DENY, pave(f"exp(x) - 2*x - {c}", *cells, bits=80)])


@sample("1", "-1")
def have(c):
    return Sample("exp(x)*y > 0", [f"y > {c}"], [step("have", formula=formula("y > 0")), DONE, DONE])


@sample("1", "-1")
def either(c):
    return Sample("x != 0", [f"x < -1 or x > {c}"], [step("either", index=0), DONE, DONE])


@sample("0", "-1")
def instance(c):
    return Sample("x > 0", [f"forall y: y^2 + x > {c}"], [step("instance", index=0, term=term(0)), DONE])


@sample("0", "-1")
def choose(c):
    proof = [step("choose", index=0, name="y"), identity("x", POS, "(x - y) + y"), DONE]
    return Sample("x > 0", [f"exists y: y > {c} and x > y"], proof)


@sample("1", "0.999")
def let(c):
    square = identity(f"x^2 - 2*x + {c}", NONNEG, "u^2", using=[(term("u"), term("x - 1"))])
    return Sample(f"x^2 - 2*x + {c} >= 0", [], [step("let", name="u", term=term("x - 1")), square, DONE])


@sample("1", "1.001")
def cases(c):
    return Sample(f"abs(x) + {c}*x >= 0", [], [step("cases", term=term("x"), masks=[NEG, NONNEG]), DONE, DONE])


@sample("1", "1.001")
def bound(c):
    proof = [step("bound", term=term(f"x - {c}*x^2"), mask=POS), DONE]
    return Sample(f"sqrt(x - {c}*x^2) > 0", ["x in (0, 1)"], proof)


@sample("2", "3")
def logarithm(c):
    text = f"log(x^2*exp(y)) - {c}*log(x) - y"
    return Sample(f"{text} = 0", ["x > 0"], [identity(text, ZERO, "0"), DONE])


@sample("1", "2")
def high_power(c):
    text = f"(x + y)^41*(x + y)^-10 - (x + y)^(30 + {c})"
    return Sample(f"{text} = 0", ["x > 0", "y > 0"], [identity(text, ZERO, "0"), DONE])


@sample("40", "41")
def sign_of_a_high_power(c):
    return Sample(f"(x + 1)*(x*y - x)^{c} - (x*y - x)^{c} > 0", ["x > 0", "y < 1"], [DONE])


@sample("-3", "3")
def constant_multiple(c):
    return Sample("sin(x) < 0", [f"{c}*sin(x) > 0"], [DONE])


@sample("1", "1.001")
def power_of_one(c):
    return Sample(f"{c}^x = 1", [], [DONE])


@sample("y", "2*y")
def substitution(c):
    proof = [identity("unknown(x)", POS, f"unknown({c})", using=[(term("x"), term("y"))]), DONE]
    return Sample("unknown(x) > 0", ["x = y", f"unknown({c}) > 0"], proof)


@sample("1", "-0.001")
def increasing(c):
    proof = [theorem("increasing", f"x^3 + {c}*x", "a", "b"), DONE, DONE, *for_each(2), DONE]
    return Sample(f"b^3 + {c}*b > a^3 + {c}*a", ["a < b"], proof)


@sample("0.2501", "1/4")
def mean_value(c):
    cells = ["s", 0, q("1/2")], ["m", ONCE], ["m", ONCE]
    return Sample(f"x*(1 - x) < {c}", ["x in [0, 1]"], [DENY, pave(f"x*(1 - x) - {c}", *cells)])


@sample("1.37", "1.4143")
def newton(c):
    proof = [pave("x^2 - 2", ["n", ONCE, 0, q(c), q("3/2")], ["l"]), DONE]
    return Sample(f"x >= {c}", ["x in [1, 2]", "x^2 = 2"], proof)


@sample("1", "1.001")
def coefficients(c):
    return Sample(f"x - {c}*x^2 > 0", ["x in (0, 1)"], [DENY, pave(f"x - {c}*x^2", ["c", 0])])


@sample("22", "22.03")  # e^10 = 22026.46...
def tail(c):
    return Sample(f"exp(x) > {c}*x^3", ["x >= 10"], [DENY, pave(f"exp(x) - {c}*x^3", ["t", 0, 0])])


@sample("0.7468", "0.7469")  # sqrt(pi) erf(1)/2 = 0.746824...
def integral(c):
    return Sample(f"integral(exp(-t^2), t, 0, 1) > {c}", [], [DONE])


@sample("1/4", "0.2499")
def witness(c):
    return Sample(f"x^2 > {c}", ["x >= 1/2"], [DONE], {"verdict": "refuted", "witness": {"x": "1/2"}})


@sample("2", "4.01")
def open_witness(c):
    proof = [theorem("intermediate_value", f"x^2 - {c}", "1", "2"), *[DONE] * 4, step("choose", index=0, name="z")]
    proof += [step("exhibit", term=term("z")), DONE]
    return Sample("x > 2", ["x >= 1", f"x^2 = {c}"], proof, {"verdict": "refuted", "witness": {}})


@sample("2.9", "3.01")
def stable(c):
    F, k = f"{c}*x*(1 - x)", f"1 - 1/{c}"
    proof = [theorem("is_largest", F, k), DONE, DONE, *for_each(1), theorem("linearisation", F, k), DONE, DONE]
    return Sample("stable", [], [*proof, step("exhibit", term=term(k)), DONE], {"map": F})


@sample("0.999", "1.001")
def globally_stable(c):
    F = f"1 + {c}*(x - 1)"
    proof = [theorem("is_largest", F, "1"), DONE, DONE, *for_each(1), *coppel(F, "1")]
    proof += [step("exhibit", term=term("1")), DONE]
    return Sample("globally_stable", [], proof, {"map": F})


@sample("1/2", "0.499")
def divide(c):
    proof = [step("have", formula=formula("x < 2")), DONE]
    for cut, part in (
        ("1/2", [label("proved"), DONE]),
        ("3/5", [label("undecided")]),
        ("4/5", [label("refuted"), DONE]),
    ):
        proof += [step("divide", index=0, cut=q(cut)), *part]
    proof += [step("divide", index=0, cut=q("9/10")), label("undecided"), label("excluded"), DONE]
    return Sample(f"x <= {c}", ["x in [0, 1]", "x^2 < 0.8"], proof, REGION)


@sample("1", "1.2")
def slant(c):
    cut = step("slant", normal=[q(1), q(1)], levels=[q("0.9"), q("1.1")], labels=["proved", "undecided", "refuted"])
    below = identity(f"x + y - {c}", NEG, f"(x + y - 0.9) + (0.9 - {c})")
    above = identity(f"x + y - {c}", NONNEG, f"-(1.1 - (x + y)) + (1.1 - {c})")
    return Sample(f"x + y < {c}", ["x in [0, 1]", "y in [0, 1]"], [cut, below, DONE, above, DONE], REGION)


UNIT = ["x in [0, 1]"]
_SLANT = {"normal": [q(1)], "labels": ["proved", "undecided", "proved"]}
_FOR_ALL = All("y#", Sign(var("y#") - var("x"), ZERO))

# name: (a false claim with a proof that abuses one rule, what the rejection must say)
FORGERIES = {
    "done where undefined": (Sample("1/x > 0", UNIT, [DONE]), "does not follow"),
    "done hides a pole": (Sample("0*(1/x) = 0", [], [DONE]), "does not follow"),
    "done cancels a pole": (Sample("x/x = 1", [], [DONE]), "does not follow"),
    "done drops an absolute value": (Sample("sqrt(x^2) = x", [], [DONE]), "does not follow"),
    "a power of one hides a pole": (Sample("1^(1/x) = 1", [], [DONE]), "does not follow"),
    "a multiple by zero": (Sample("1/x = 0", ["0*(1/x) = 0"], [DONE]), "does not follow"),
    "a plain part that is undefined": (Sample("x^-2 > 0 or x > 1", [], [DONE]), "does not follow"),
    "a fact of sign zero": (Sample("y > 0", ["x*y = 0"], [DONE]), "does not follow"),
    "high powers of zero": (Sample("(x - y)^40 + (x - y)^20 > 0", [], [DONE]), "does not follow"),
    "an exponential at one": (Sample("exp(x) - 1 > 0", ["x >= 0"], [DONE]), "does not follow"),
    "a logarithm at zero": (Sample("x*log(x) > 0", ["x >= 1"], [DONE]), "does not follow"),
    "identity of the same pole": (Sample("x != 0", [], [identity("x^-2", POS, "x^-2"), DONE]), "defined"),
    "identity of the same term": (Sample("x > 0", [], [identity("x", POS, "x"), DONE]), "not plainly"),
    "no proof": (Sample("x > 0", [], []), "unproved"),
    "each drops a part": (Sample("x >= 0 and x > 0", UNIT, [EACH, DONE]), "unproved"),
    "each on a disjunction": (Sample("x < 0 or x > 0", [], [EACH]), "right form"),
    "unless forgets a gap": (Sample("1/x > 0 or x < 0", [], [step("unless", index=0), DONE]), "does not follow"),
    "deny forgets a gap": (Sample("1/x > 0", UNIT, [DENY, pave("1/x", ["e", 0])]), "not a fact"),
    "fix reuses a fact's name": (Sample("forall y: y >= 0", UNIT, [step("fix", name="x"), DONE]), "in use"),
    "fix reuses the claim's name": (Sample("forall y: y = x", [], [step("fix", name="x"), DONE]), "in use"),
    "fix takes a bound name": (Sample("forall y: y > 0", [], [step("fix", name="#"), DONE]), "not a name"),
    "exhibit the undefined": (Sample("exists y: x*y = 1", [], [step("exhibit", term=term("1/x")), DONE]), "defined"),
    "exhibit a bound name": (
        Sample("exists y: forall z: y = z", [], [step("exhibit", term=var("z#2")), step("fix", name="z"), DONE]),
        "bound name",
    ),
    "have without proof": (Sample("x > 0", [], [step("have", formula=formula("x > 0")), DONE]), "does not follow"),
    "have with a loose hole": (Sample("x > 0", [], [step("have", formula=Sign(HOLE, POS))]), "bound name"),
    "have a predicate": (Sample("x > 0", [], [step("have", formula=Is("chaotic", HOLE)), DONE]), "does not follow"),
    "have then capture": (Sample("x > 0", [], [step("have", formula=_FOR_ALL), step("fix", name="x")]), "in use"),
    "either drops a case": (Sample("x > 0", ["x > 1 or x < -1"], [step("either", index=0), DONE]), "unproved"),
    "instance of an existential": (
        Sample("x > 0", ["exists y: x > y"], [step("instance", index=0, term=term(0)), DONE]),
        "right form",
    ),
    "instance at the undefined": (
        Sample("x != 0", ["forall y: y^2 >= 0"], [step("instance", index=0, term=term("1/x")), DONE]),
        "defined",
    ),
    "choose an old name": (Sample("x > 0", ["exists y: y > 0"], [step("choose", index=0, name="x"), DONE]), "in use"),
    "let an old name": (Sample("x > 0", [], [step("let", name="x", term=term(1)), DONE]), "in use"),
    "let in a circle": (Sample("x > 0", [], [step("let", name="u", term=term("u + 1")), DONE]), "refers to itself"),
    "let the undefined": (Sample("x > 0", [], [step("let", name="u", term=term("log(x)")), DONE]), "defined"),
    "cases miss zero": (Sample("x != 0", [], [step("cases", term=term("x"), masks=[NEG, POS]), DONE, DONE]), "leave"),
    "cases of the undefined": (Sample("x != 0", [], [step("cases", term=term("x^-2"), masks=[POS]), DONE]), "defined"),
    "bound the undefined": (Sample("x != 0", [], [step("bound", term=term("x^-2"), mask=POS), DONE]), "defined"),
    "identity over a pole": (Sample("x != 0", [], [identity("x/x", POS, "1"), DONE]), "defined"),
    "identity with a wrong sign": (Sample("x^2 > 0", [], [identity("x^2", POS, "x*x"), DONE]), "not plainly"),
    "identity with a false equation": (
        Sample("x > 0", [], [identity("x", POS, "1", using=[(term("x"), term(1))]), DONE]),
        "not a fact",
    ),
    "identity of powers": (Sample("x >= 0", [], [identity("x", NONNEG, "(x^2)^(1/2)"), DONE]), "not identical"),
    "pave leaves a cell": (Sample("x < 1", UNIT, [DENY, pave("x - 1", ["s", 0, q(2)], ["e", 0])]), "outside its cell"),
    "pave drops a cell": (
        Sample("x^2 < 1", UNIT, [DENY, pave("x^2 - 1", ["s", 0, q("1/2")], ["e", 0])]),
        "do not cover",
    ),
    "pave drops a later cell": (Sample("x^2 < 1", UNIT, [DENY, pave("x^2 - 1", ["l"])]), "unproved"),
    "mean value across a jump": (
        Sample("piecewise(1, x < 1/4, -1) < 0", UNIT, [DENY, pave("piecewise(1, x < 1/4, -1)", ["m", ONCE])]),
        "does not exclude",
    ),
    "mean value across a pole": (
        Sample("1/x < 0", ["x in [-1, 1]", "x != 0", "1/x >= 0"], [pave("1/x", ["m", ONCE])]),
        "does not exclude",
    ),
    "mean value with the wrong sign": (
        Sample("x^2 < 0", UNIT, [DENY, pave("x^2 + 0", ["m", [(0, q(-1))]])]),
        "does not exclude",
    ),
    "mean value on a ray": (Sample("x^2 < 9", ["x >= 0"], [DENY, pave("x^2 - 9", ["m", ONCE])]), "does not exclude"),
    "newton on a ray": (
        Sample("x <= 5", ["y >= 0", "x in [0, 9]", "x = y"], [pave("x - y", ["n", ONCE, 0, None, q(5)], ["l"]), DONE]),
        "upper bound",
    ),
    "newton at a turning point": (
        Sample("x >= 0", ["x in [-2, 3]", "x^2 = 1"], [pave("x^2 - 1", ["n", ONCE, 0, q(0), None], ["l"]), DONE]),
        "lower bound",
    ),
    "coefficients at a closed end": (
        Sample("x - x^2 > 0", ["x in (0, 1]"], [DENY, pave("x - x^2", ["c", 0])]),
        "does not exclude",
    ),
    "tail below one": (Sample("x^2 > x/2", ["x > 0"], [DENY, pave("x^2 - x/2", ["t", 0, 0])]), "does not exclude"),
    "tail too early": (
        Sample("exp(x) > x^9/1000", ["x >= 1"], [DENY, pave("exp(x) - x^9/1000", ["t", 0, 0])]),
        "does not exclude",
    ),
    "witness outside the conditions": (
        Sample("x >= 0", UNIT, [DONE], {"verdict": "refuted", "witness": {"x": "-1"}}),
        "does not follow",
    ),
    "witness that is undefined": (
        Sample("x^2 >= 0", [], [DONE], {"verdict": "refuted", "witness": {"x": "sqrt(-1)"}}),
        "does not follow",
    ),
    "witness against a fixed value": (
        Sample("x > 0", ["x = 1"], [DONE], {"verdict": "refuted", "witness": {"x": "-1"}}),
        "does not follow",
    ),
    "divide outside the cell": (
        Sample("x > 2", UNIT, [step("divide", index=0, cut=q(3)), label("undecided"), label("proved"), DONE], REGION),
        "outside its cell",
    ),
    "divide drops a half": (
        Sample("x < 3/4", UNIT, [step("divide", index=0, cut=q("1/2")), label("proved"), DONE], REGION),
        "unproved",
    ),
    "label without proof": (Sample("x < 3/4", UNIT, [label("proved")], REGION), "unproved"),
    "label as excluded": (Sample("x < 3/4", UNIT, [label("excluded"), DONE], REGION), "does not follow"),
    "done on a cell": (Sample("x < 3/4", UNIT, [DONE], REGION), "without a label"),
    "let a parameter": (Sample("x < 3/4", UNIT, [step("let", name="x", term=term(0))], REGION), "in use"),
    "slabs that overlap": (
        Sample("x < 2", UNIT, [step("slant", levels=[q(1), q(0)], **_SLANT), DONE, DONE], REGION),
        "out of order",
    ),
    "bound on a cell": (Sample("x < 3/4", UNIT, [step("bound", term=term("x"), mask=NONPOS)], REGION), "evidently"),
}
