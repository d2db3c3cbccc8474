"""What statements mean, above all where something in them has no value."""

import pytest
from by_hand import function
from oracle import holds, real

from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.formulas import FALSE, All, Or, Some, continuous, defined, size, smooth, undefined
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.terms import at, iterate, var


def readings(text, point, where=(), **model):
    """Whether the text is surely true, possibly true, and surely false."""
    statement, values = Statement(text, where=where, **model), {name: real(x) for name, x in point.items()}
    asked = (True, True), (True, False), (False, True)
    return tuple(holds(statement.read([statement.claim], truth, sure), values) for truth, sure in asked)


YES, NO, UNDEFINED, UNKNOWN = (True, True, False), (False, False, True), (False, False, False), (False, True, False)


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("1/x > 0", 1, YES),
        ("1/x > 0", -1, NO),
        ("1/x > 0", 0, UNDEFINED),
        ("not 1/x > 0", 0, UNDEFINED),
        ("1/x > 0 or x = 0", 0, YES),
        ("1/x > 0 and x > 0", 0, NO),
        ("1/x > 0 implies x > 0", 0, YES),
        ("0*log(x) = 0", 0, UNDEFINED),
        ("(1/x)^0 = 1", 0, UNDEFINED),
        ("1/x < inf", 0, UNDEFINED),
        ("piecewise(1/x, x > 0, 1) > 0", 0, YES),
        ("(-2)^x > 0", 2, UNKNOWN),
        ("0^x > 0", 0, UNKNOWN),
        ("diff(abs(x), x) > 0", 0, UNKNOWN),
        ("diff(x*abs(x), x) = 0", 0, UNKNOWN),
        ("(1 > 0 at y = 1/x)", 0, UNKNOWN),
        ("forall y in [0, 1]: 1/(y - x)^2 > 0", 1, UNDEFINED),
        ("forall y in [0, 1): 1/(y - x)^2 > 0", 1, YES),
        ("forall a, b in [0, 1]: a*b <= x", 1, YES),
        ("exists a, b in [0, 1]: a + b = x", 5, NO),
        ("forall a, b in [a, a]: b = a", 0, YES),
        ("realpow(x, 2) > 0", -2, UNDEFINED),
        ("exists! y: y^2 = x", 1, NO),
        ("exists! y >= 0: y^2 = x", 1, YES),
        ("exists! y: y^2 = x", -1, NO),
        ("x > 0 iff x > 1", "1/2", NO),
        ("x ~= 1.57", "1.565", YES),
        ("x ~= 1.57", "1.5799", YES),
        ("x ~= 1.57", "1.58", NO),
        ("x ~= -1.57", "-1.5799", YES),
        ("x ~= -1.57", "-1.564", NO),
        ("-x^2 = -4 and 2^-x = 1/4 and 2^x^3 = 256 and 8/x/2 = 2 and 1 - x - 1 = -2", 2, YES),
    ],
)
def test_truth_values(text, x, expected):
    assert readings(text, {"x": x}) == expected


def test_a_limit_of_g_at_zero_is_not_taken_for_a_failed_condition():
    assert readings("compensatory", {}, map="tanh(2*x)") == UNKNOWN
    assert readings("compensatory", {}, map="2*x^2/(exp(x) - 1)") == UNKNOWN
    assert readings("compensatory", {}, map="2*x/(1 + x)") == YES
    assert readings("g(0) = 2", {}, map="2*x*tanh(sqrt(x))/sqrt(x)") == UNKNOWN
    assert readings("g(0) = 2", {}, map="x*(2 + sqrt(-x))") == UNKNOWN
    assert readings("g(0) = 2", {}, map="2*x/(1 + sqrt(x))") == YES


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("piecewise(2*x, x > 0, 0)", UNKNOWN),
        ("piecewise(3*x, x <= 0, 2*x)", UNKNOWN),
        ("piecewise(3*x, x = 0, 2*x)", UNKNOWN),
        ("piecewise(2*x, x^2 > 0, 3*x)", UNKNOWN),
        ("piecewise(2*x, x >= 0, 0)", YES),
        ("piecewise(0, 0 > x, 2*x)", YES),
        ("piecewise(2*x, x < 1, 2)", YES),
    ],
)
def test_g_at_zero_is_not_read_off_a_piece_that_ends_there(text, expected):
    assert readings("g(0) = 2", {}, map=text) == expected
    assert readings("g(1/2) = 2", {}, map=text) == YES


@pytest.mark.parametrize(
    "text",
    [
        "(K at r = (-n)^n) > 0",
        "(K at r = 4 + diff(sqrt((n - 2)^4), n)) > 0",
        "h((-n)^n) > 0",
        "h'((-n)^n) > 0",
        "j^2(4) > 0",
    ],
)
def test_an_equilibrium_may_exist_where_a_parameter_is_in_doubt(text):
    """Each is true at n = 2, where r = 4 and K = 3, though the kernel's term for the map is undefined."""
    definitions = ["h(r) := K", "j(r) := K - 3 + (-n)^n"]
    statement = Statement(text, "r*x/(1 + x)", where=definitions)
    possibly = statement.read([statement.claim], True, False)
    assert isinstance(possibly, Or)
    assert any(holds(part, {"n": real(2)}) for part in possibly.parts if not isinstance(part, Some))


def test_an_exponent_is_whole_once_its_value_is():
    statement = Statement("stable", "4*x*(1 - x)^(2 + a*n)", where=["a = 0"])
    assert function("4*x*(1 - x)^2") is statement.model("F", statement.scope, statement.claim)


def test_values_given_inside_a_scheme_do_not_mix():
    model = {"map": "r*x + s", "harvest": "after", "where": ["gamma := (f(0) at r = 2, s = r)"]}
    assert readings("F(1) = 3/4 at r = 1/4, s = 3/4", {}, **model) == YES  # gamma = 1/4


def test_a_whole_power_inside_an_integral_is_not_taken_for_a_failed_condition():
    statement = Statement("integral(t^n, t, -1, 0) > 0")
    possibly = statement.read([statement.claim], True, False)
    assert isinstance(possibly, Or) and holds(possibly.parts[-1], {"n": real(2)})


def test_an_equilibrium_in_an_unused_piece_need_not_exist():
    text, model = "piecewise(K, r > 1, 0) >= 0", {"map": "r*x/(1 + x)"}
    assert readings(text, {"r": "1/2"}, **model) == UNKNOWN
    assert readings(text, {"r": 2}, **model) == YES
    assert readings("K >= 0", {"r": "1/2"}, **model) == UNDEFINED


@pytest.mark.parametrize(
    ("claim", "where"),
    [("K = 3/2", ["n = 2"]), ("K = 3/2", ["2 = n"]), ("K = 3/2", ["n = m + 1 and m = 1"]), ("K = 3/2 at n = 2", [])],
)
def test_a_whole_exponent_gives_the_map_its_whole_domain(claim, where):
    """4x(1 - x)^2 = x at 1/2 and at 3/2."""
    assert readings(claim, {}, where, map="4*x*(1 - x)^n") == YES


def test_an_exponent_that_may_be_whole_leaves_the_largest_equilibrium_open():
    model = {"map": "4*x*(1 - x)^n"}
    assert isinstance(Statement("K < 1", where=["n in [1, 3]"], **model).proof_goal()[1].body.parts[1], All)
    plain = Statement("K < 1", "4*x*realpow(1 - x, n)").proof_goal()[1]
    assert Statement("K < 1", where=["n in (1, 2)"], **model).proof_goal()[1] == plain and len(plain.body.parts) == 2
    assert readings("F(2) = 8", {"n": 2}, ["n in [1, 3]"], **model) == UNKNOWN


def test_an_orbit_that_turns_negative_may_go_on_where_the_exponent_is_whole():
    """So a failure of attraction needs more than a success does."""
    statement = Statement("attracts_below(2)", "x*(1 + r*(1 - x^n))", where=["n in [1, 3]", "r > 0"])
    success, failure = (statement.read([statement.claim], truth, True) for truth in (True, False))
    assert isinstance(success, Some) and isinstance(failure.parts[0], All)


@pytest.mark.parametrize(("x", "r", "expected"), [(1, "1/2", NO), (3, "1/2", UNDEFINED), (3, 5, YES), (3, 3, NO)])
def test_a_chain_is_the_conjunction_of_its_links(x, r, expected):
    """K = r - 1, if that is positive."""
    for text in ("2 < x < K", "2 < x and x < K"):
        assert readings(text, {"x": x, "r": r}, map="r*x/(1 + x)") == expected


def test_a_letter_called_e_stays_in_its_own_definition():
    assert readings("h(2) > 2.7 and j(2) = 2", {}, ["h(e) := F(1)", "j(e) := e"], map="x*e^x") == YES


def test_a_map_is_undefined_where_an_argument_in_it_is():
    assert readings("F(1) = 1", {"r": 0}, ["h(y) := 1"], map="x*h(1/r)") == UNDEFINED
    assert readings("F(1) = 1", {"r": 0}, ["h(harvest) := 1"], map="x*h(1/r)") == UNDEFINED


def test_a_closed_range_does_not_hold_on_both_sides_of_its_end():
    """For r < 0 the map has no value at any positive size, so g(0) has no derivative at r = 0."""
    assert readings("diff(g(0), r) = 1", {"r": 0}, ["r >= 0"], map="x*(r + sqrt(r*x))") == UNKNOWN


def test_a_witness_cannot_name_an_equilibrium():
    with pytest.raises(InputError, match="not a name of the statement"):
        Statement("(K at r = 2) > 3", "r*x/(1 + x)", where=["r = 5"]).refutation_goal({"K": "1"})


def test_a_derivative_needs_the_arguments_to_be_defined_nearby():
    assert readings("diff(h(sqrt(-x^2)), x) = 0", {"x": 0}, ["h(y) := 1"]) == UNKNOWN


def test_a_witness_must_agree_with_a_fixed_value():
    assert Statement("r > 0", where=["r = 1"]).refutation_goal({"r": "-1"}) == FALSE


def test_the_derivative_of_k_follows_the_equilibrium():
    model = {"map": "4*x/(1 + x)", "harvest": "after"}  # K = 3 - 4 gamma
    assert readings("diff(K, gamma) = -4 and K = 2 and (K at gamma = 1/2) = 1", {"gamma": "1/4"}, **model) == YES


def test_a_map_may_call_a_definition_on_a_quotient():
    assert readings("f(2) = 1", {"r": 2}, ["h(y) := y"], map="x*h(1/r)") == YES


@pytest.mark.parametrize(
    ("claim", "model", "message"),
    [
        ("F(2) > 0", {"map": "r*x", "harvest": "after", "where": ["gamma := (f(1) at r = x)"]}, "depend on x"),
        ("a > 0", {"where": ["a := b + 1", "b := a"]}, "refers to itself"),
        ("stable", {"map": "f(x)"}, "refers to itself"),
        ("stable", {"map": "x*xstar"}, "equilibrium"),
        ("r < 2", {"map": "r*x", "where": ["stable = 1"]}, "is a property"),
        ("forall x, y > c: y < x", {"where": ["c := x"]}, "also cover x"),
        ("forall r, y > K: y < 0", {"map": "r*x/(1 + x)"}, "also cover r"),
        ("forall t, y > integral(t, t, 0, 1): t > 0", {}, "also cover t"),
        ("forall chaotic: 1 < 2", {}, "not a variable"),
        ("(a at a = 1, a = 2) = 2", {}, "two values"),
        ("stable", {"map": "x", "where": ["stable := 0 = 0"]}, "already has a meaning"),
        ("stable at harvest = after + 1", {"map": "x"}, "unknown harvest"),
        ("diff(integral(abs(t - x), t, 0, 1), x) > 0", {}, "integrand"),
        ("integral(f(t), t, 0, 1) > 0", {"map": "piecewise(x, x < 1, 1)"}, "integrand"),
        ("stable", {"map": "diff(x^2, x)"}, "derivative"),
    ],
)
def test_refusals(claim, model, message):
    with pytest.raises(InputError, match=message):
        Statement(claim, **model).proof_goal()


def test_conditions_on_iterates_of_a_piecewise_map_stay_small_and_right():
    orbit = at(iterate(function("piecewise(log(x), x > 2, 1/x)"), 12), var("x"))
    assert max(map(size, (defined(orbit), undefined(orbit), smooth(orbit, "x"), continuous(orbit, "x")))) < 1000
    for x, exists in ((0, False), (1, True), (3, True), (-1, True)):
        assert (holds(defined(orbit), {"x": real(x)}), holds(undefined(orbit), {"x": real(x)})) == (exists, not exists)
    assert [holds(smooth(orbit, "x"), {"x": real(x)}) for x in ("1/2", 1)] == [False, True]  # 1/2 goes to the jump
