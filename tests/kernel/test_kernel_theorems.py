"""Each named theorem: a true use goes through, and where the conclusion is false a particular hypothesis fails."""

import pytest
from by_hand import Stuck, function, routine, term
from oracle import holds

from harvestproofs.kernel.errors import Rejected
from harvestproofs.kernel.facts import Facts
from harvestproofs.kernel.formulas import Is, conj
from harvestproofs.kernel.rules import THEOREMS, Goal, state_theorem, theorem
from harvestproofs.kernel.terms import HOLE, build, var

HOLT = "2*x/(1 + x)"  # 1 attracts everything
FLIPPED = "13/4*x*(1 - x)"  # 9/13 repels, and a 2-cycle attracts
SPIKE = "max(0, 9 - 8*(x - 2)^2)"  # fixes 1, and throws its top to 0
TWO_HUMPS = "x*(x - 2)^2"
ALLEE = "3*x^2/(2 + x^2)"  # 2 attracts everything above the threshold 1
LOGISTIC = "2*x*(1 - x)"  # 1/2 attracts (0, 1), and every other start is lost
SYSTEM = "x; x - y/4; -1; 1; y; y - x/4; -1; 1"

# Each fails in one hypothesis alone. Number 2, that h is onto, has no such case: the conclusion holds without it.
NOT_CONJUGATE = [
    ("2*x/(1 + abs(x)); 2*x/(1 + abs(x)); abs(x); x; -1", 0),  # k is not positive
    ("3*x^2/(2 + x^2); (1 + 2*x^2)/3; 1/x; 1/x; 1", 0),  # h falls
    ("5/4; 1/4; piecewise(x - 1, x > 1, x/2); x + 1; 1/2", 1),  # h is not one-to-one
    (f"x/2; {HOLT}; x; x; 1", 3),  # the images differ
    (f"-x; {HOLT}; x; x; 1", 3),  # only G's are positive
]

TRUE_USES = [
    ("increasing", "x^3 + x; 0; 1"),
    ("increasing", "max(x, 2*x); -1; 1"),
    ("nondecreasing", "x^3; -1; 1"),
    ("mean_value", "x^2; 0; 1"),
    ("intermediate_value", "x^2 - 2; 0; 2"),
    ("first_contact", "x^2 + 1 - t; x; t; -1; 1; 0; 2"),
    ("miranda", SYSTEM),
    ("one_root", SYSTEM),
    *(("elementary", text) for text in ("exp(1/3)", "log(3)", "sin(2)", "2^(2/3)", "max(pi, 3)", "abs(1 - pi)")),
    ("logarithms", "2; 3"),
    ("eventually", "x^2 - 10*x + log(x)*sin(x) + x^9*exp(-x)"),
    ("eventually", "min(x, 2) + max(-x, -1)"),
    ("largest_is", f"{HOLT}; 1"),
    ("is_largest", f"{HOLT}; 1"),
    ("largest_exists", f"{HOLT}; 1/2; 2"),
    ("linearisation", f"{HOLT}; 1"),
    ("coppel", f"{HOLT}; 1"),
    ("allwright_singer", "5/2*x*(1 - x); 3/5; 1"),
    ("basin", f"{HOLT}; 1; 2"),
    ("conjugacy", f"{HOLT}; 4*x/(2 + x); 2*x; x/2; 1"),
    ("below_diagonal", "x/2"),
    ("below_diagonal", "x^2; 1"),
    ("above_diagonal", "2*x; 1"),
    ("above_diagonal", "-2*x; 1; 2"),
    ("extinction_is", "x/2; 2"),
    ("trapping", f"{HOLT}; 1/2; 2"),
    ("stable_persists", f"{HOLT}; 1"),
    ("persistent_is", HOLT),
    ("schreiber", f"{SPIKE}; 1; 2"),
    ("essential_extinction_is", SPIKE),
    ("horseshoe", f"{SPIKE}; 1; 1/2; 2; 4"),
    ("few_periods", "x/2; 1"),
    ("few_positive_periods", "-x/2; 1"),
    ("one_peak", "x/(1 + x^2); 1/2; 2"),
    ("rises_then_falls", "min(x, 2 - x); 1"),
    ("unimodal_is", "x/(1 + x^2)"),
    *(("elementary", text) for text in ("atan(2)", "W_0(3)", "W_m1(-1/5)")),
    ("eventually", "x - 9*atan(x)"),
    ("not_fixed", f"{HOLT}; 2"),
    ("never_nearer", "1/x; 1; 2; 2"),
    ("never_nearer", "2*min(x, 1) - 1; 1; 1; 1/2"),
    ("coppel_between", f"{ALLEE}; 2; 1"),
    ("allwright_singer_between", f"{LOGISTIC}; 1/2; 1/4; 3/4"),
    ("attracts_is", f"{HOLT}; 1; 1/2; 3"),
    ("falls_into", f"{HOLT}; 1; 1; 1/2; 2; 1"),
    ("stays_away", f"{LOGISTIC}; 1/2; 1; 1; 0; 0; 3"),
    ("permanence", f"{HOLT}; 1; 2"),
    ("impermanence", f"{LOGISTIC}; 1; 1"),
]

# The number is that of the first hypothesis that is false.
FALSE_USES = [
    ("increasing", "x; 1; 1", 0),
    ("increasing", "piecewise(x, x < 1/2, x - 5); 0; 1", 1),
    ("increasing", "-1/x; -1; 1", 1),
    ("increasing", "max(x - x, -x^2); 0; 1", 2),
    ("nondecreasing", "x; 1; 0", 0),
    ("nondecreasing", "x^2; -1; 1/2", 2),
    ("mean_value", "abs(x); -1; 2", 2),
    ("intermediate_value", "piecewise(-1, x < 1, 1); 0; 2", 1),
    ("intermediate_value", "1/x; -1; 1", 1),
    ("intermediate_value", "x^2 + 1; 0; 1", 2),
    ("first_contact", "abs(x) + 1 - t; x; t; -1; 1; 0; 3/2", 1),
    ("first_contact", "x - t; x; t; -1; 1; 0; 1/2", 2),
    ("miranda", "x; x^2 + 1; -1; 1", 1),
    ("miranda", "x; x; 1; -1", 0),
    ("one_root", "x; x^2 - 1; -2; 2", 1),
    ("elementary", "log(-1)", 0),
    ("logarithms", "-1; 2", 0),
    ("eventually", "10 - x", 0),
    ("eventually", "min(x, 2) - 3", 0),
    ("eventually", "3 - max(x, 2)", 0),
    ("eventually", "1/(x - x) + x", 0),
    ("eventually", "sqrt(1 - x) + x", 0),
    ("largest_is", f"{HOLT}; 2", 0),
    ("is_largest", "3*x^2/(2 + x^2); 1", 2),
    ("is_largest", "x/2; 0", 0),
    ("largest_exists", "piecewise(2*x, x < 1, 1/2); 1/2; 2", 2),
    ("largest_exists", "x/2; 0; 1", 0),
    ("linearisation", "piecewise((x + 1)/2, x <= 1, 2*x - 1); 1", 1),
    ("linearisation", "x/2; 1", 0),
    ("coppel", f"{FLIPPED}; 9/13; 1", 4),
    ("coppel", "2*x*(1 - x); 1/2; 2", 1),
    ("coppel", "piecewise((x + 1)/2, x <= 2, 2 + 9/10*(x - 2)); 1", 1),
    ("coppel", "3*x^2/(2 + x^2); 2", 2),
    ("allwright_singer", f"{FLIPPED}; 9/13; 1", 5),
    ("basin", f"{FLIPPED}; 9/13; 2; 1", 0),
    *(("conjugacy", text, number) for text, number in NOT_CONJUGATE),
    ("below_diagonal", "piecewise(x/2, x <= 1, 1 + 9/10*(x - 1))", 1),
    ("below_diagonal", "-2*abs(x)", 1),
    ("below_diagonal", f"{HOLT}; 0", 0),
    ("above_diagonal", "x/2; 0", 0),
    ("above_diagonal", "-x/2; 1; 2", 1),
    ("extinction_is", f"{HOLT}; 1", 0),
    ("trapping", "x/2; 0; 1", 0),
    ("trapping", "x/2; 1", 1),
    ("stable_persists", "x/2; 0", 0),
    ("persistent_is", "x/2", 0),
    ("schreiber", "max(0, 5/2 - 3/2*(x - 2)^2); 1; 2", 1),
    ("schreiber", f"max({SPIKE}, 4.125 - 12.5*(x - 4.125)^2); 1; 2", 5),
    ("essential_extinction_is", "x/2", 0),
    ("horseshoe", "piecewise(5, 1 < x < 3, 0); 1; 1/2; 2; 4", 1),
    ("horseshoe", f"{HOLT}; 2; 1/2; 1; 2", 2),
    ("few_periods", "max(0, 1 - abs(2*x - 1)); 1", 1),
    ("few_positive_periods", "max(0, 1 - abs(2*x - 1)); 1", 1),
    ("one_peak", f"{TWO_HUMPS}; 1/2; 1", 0),
    ("one_peak", f"{HOLT}; 1; 2", 1),
    ("rises_then_falls", "piecewise(x, x < 1, 2 - x, x < 2, 5 - x); 1", 1),
    ("unimodal_is", TWO_HUMPS, 0),
    ("elementary", "W_0(-1/2)", 0),
    ("elementary", "W_m1(1)", 0),
    ("eventually", "atan(x) - 2", 0),
    ("not_fixed", f"{HOLT}; 1", 0),
    ("never_nearer", f"{HOLT}; 1; 1; 1", 0),
    ("never_nearer", f"{HOLT}; 1; 1; 1/2", 1),
    ("never_nearer", f"{HOLT}; 1; 1; 2", 2),
    ("coppel_between", f"{ALLEE}; 2; 1/2", 1),
    ("coppel_between", f"{ALLEE}; 2; 0", 2),
    ("coppel_between", f"{FLIPPED}; 9/13; 1/10; 9/10", 4),
    ("allwright_singer_between", f"{FLIPPED}; 9/13; 1/10; 9/10", 5),
    ("attracts_is", f"{ALLEE}; 2; 1", 0),
    ("falls_into", f"{ALLEE}; 2; 1; 0; 3; 0", 0),
    ("falls_into", f"{ALLEE}; 2; 2; 1; 3; 1/2", 1),
    ("stays_away", f"{HOLT}; 1; 1; 1/2; 2; 0", 1),  # the trap holds the equilibrium
    ("stays_away", f"{HOLT}; 1; 1; 0; 1/2; 0", 1),  # the interval is no trap
    ("stays_away", f"{ALLEE}; 2; 1; 0; 1/2; 1", 1),  # no start gets there
    ("stays_away", "abs(x - 2)/2; 2/3; 1; 1; 0; 0", 1),  # 2 is taken to 0, and comes back
    ("permanence", f"{ALLEE}; 1/2; 3", 2),
    ("permanence", f"{ALLEE}; 0; 3", 0),
    ("permanence", "2*x; 1; 2", 3),
    ("permanence", "1/x^2; 1; 2", 1),  # orbits swing ever wider
    ("permanence", "max(0, 2*x*(1 - x)); 1/4; 1", 1),
    ("impermanence", f"{HOLT}; 1; 0", 0),
    ("impermanence", f"{HOLT}; 2; 2", 1),
    ("impermanence", "abs(x - 2)/2; 1; 1", 1),
]


def arguments(name, text):
    return [(function if i < THEOREMS[name][1] else term)(part) for i, part in enumerate(text.split(";"))]


def use(name, terms):
    """Replay a use of the theorem. Dynamical hypotheses are granted if simulation bears them out."""
    hypotheses, conclusion = state_theorem(Facts(), name, terms)
    facts = Facts().assume(conj(*(h for h in hypotheses if isinstance(h, Is) and holds(h, {}))))
    *sides, onward = theorem(Goal(facts, conclusion), name, terms)
    for number, goal in enumerate(sides):
        try:
            routine(goal)
        except Stuck:
            return number
    assert onward.facts.evident(conclusion)
    return None


def test_every_theorem_has_both_kinds_of_case():
    assert {case[0] for case in TRUE_USES} == {case[0] for case in FALSE_USES} == set(THEOREMS)


@pytest.mark.parametrize(("name", "text"), TRUE_USES)
def test_true_use_is_accepted(name, text):
    assert use(name, arguments(name, text)) is None


@pytest.mark.parametrize(("name", "text", "number"), FALSE_USES)
def test_false_conclusion_has_a_false_hypothesis(name, text, number):
    terms = arguments(name, text)
    hypotheses, conclusion = state_theorem(Facts(), name, terms)
    assert not holds(conclusion, {})
    assert [holds(h, {}) for h in hypotheses[: number + 1]] == [True] * number + [False]
    assert use(name, terms) in range(number + 1)


@pytest.mark.parametrize(("text", "number"), NOT_CONJUGATE)
def test_conjugacy_is_false_without_the_hypothesis(text, number):
    hypotheses, conclusion = state_theorem(Facts(), "conjugacy", arguments("conjugacy", text))
    assert [i for i, h in enumerate(hypotheses) if not holds(h, {})] == [number] and not holds(conclusion, {})


def test_conjugacy_asks_for_a_bijection():
    assert use("conjugacy", arguments("conjugacy", "x; x; x + 1; x - 1; 1")) == 2


def test_conjugacy_does_not_carry_attraction_through_negative_sizes():
    maps = (f"piecewise({back}, x <= 0, (x + 1)/2, x < 2, -1)" for back in (-1, 1))
    F, G, *_, k = terms = arguments("conjugacy", "; ".join([*maps, "x; x; 1"]))
    hypotheses, conclusion = state_theorem(Facts(), "conjugacy", terms)
    assert holds(Is("attracts", G, (k,)), {}) and not holds(Is("attracts", F, (k,)), {})
    assert holds(conj(*hypotheses, conclusion), {})


@pytest.mark.parametrize(
    ("name", "terms", "message"),
    [
        ("fermat", [], "unknown theorem"),
        *((name, [HOLE, term(1)], "unknown theorem") for name in ("enveloping", "log_convexity", "jensen_timing")),
        ("coppel", [HOLE], "wrong number"),
        ("conjugacy", [HOLE] * 5, "bound name"),
        ("conjugacy", [HOLE, HOLE, HOLE, var("x#"), term(1)], "bound name"),
        ("conjugacy", [*[HOLE] * 4, term("1/r")], "not known to be defined"),
        ("coppel", [HOLE, term("1/r")], "not known to be defined"),
        ("coppel", [HOLE, HOLE], "bound name"),
        ("coppel", [HOLE + var("x#"), term(1)], "bound name"),
        ("increasing", [build("integral", term(0), term(1), data=("x#", HOLE)), term(0), term(1)], "captured"),
        ("miranda", arguments("miranda", "x; x; 0; 1; x; x; 0; 1"), "distinct"),
        ("first_contact", arguments("first_contact", "x; x; x; 0; 1; 0; 1"), "two variables"),
        ("few_periods", [HOLE, term(3)], "power of 2"),
        ("horseshoe", arguments("horseshoe", "x; 1/2; 0; 1; 2"), "whole number"),
        ("eventually", [function("x^a - x")], "cannot compare"),
        ("eventually", [function("piecewise(1, sin(x) > 0, -1)")], "which piece"),
    ],
)
def test_misuse_is_rejected(name, terms, message):
    with pytest.raises(Rejected, match=message):
        state_theorem(Facts(), name, terms)
