"""Each result says its statement back in words."""

import pytest
import sympy

import harvestproofs as hp
from harvestproofs.kernel import vocabulary
from harvestproofs.kernel.errors import InputError
from harvestproofs.language.claim_files.claimfile import parse_claim_file
from harvestproofs.language.meaning import glossary
from harvestproofs.language.meaning.explicit import explicit
from harvestproofs.language.request import Request
from harvestproofs.report.text.terminal import row_notes


def said(claim, map=None, harvest=None, where=()):
    return "\n".join(Request(claim, map, harvest, where, for_all=True).meaning())


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("8^2/3", "(8^2)/3"),
        ("x^n-1", "(x^n) - 1"),
        ("e^-r*x", "(e^(-r))*x"),
        ("2^x^3", "2^(x^3)"),
        ("-2^2", "-(2^2)"),
        ("x^1-p", "(x^1) - p"),
        ("K at gamma = 0.2 / K0", "K at gamma = (0.2/K0)"),
        ("K at gamma = 0/2", "K at gamma = (0/2)"),
        ("K at gamma = 1/2, r = -1", "K at gamma = 1/2, r = -1"),
        ("a/b*c/d*x", "((a/b)*c/d)*x"),
        ("x/1+x", "(x/1) + x"),
        ("1+x / 2", "1 + (x/2)"),
        ("a>0 or b>0 and c>0", "a > 0 or (b > 0 and c > 0)"),
        ("not a>0 and b>0", "(not a > 0) and b > 0"),
        ("a>0 implies b>0 implies c>0", "a > 0 implies (b > 0 implies c > 0)"),
        ("forall y in(0,inf):y>a or a>0", "forall y in (0, inf): (y > a or a > 0)"),
        ("stable and K>1 at r=-1", "stable and ((K > 1) at r = -1)"),
        ("x > 0 ^ y > 0", "x > (0^y) > 0"),
        ("x = 1 +- sqrt(2)", "x = 1 + (-sqrt(2))"),
        ("x != +-1", "x != -1"),
        ("(x - T)+ + T", "(x - T) + T"),
        ("function h", "function h"),
    ],
)
def test_a_grouping_that_is_not_evident_gets_brackets(text, shown):
    assert explicit(text) == shown


@pytest.mark.parametrize("text", ["r*x*(1 - x/K)", "x - x^3/6 < sin(x)", "-x^2 + x^n - 1", "r*x/(1 + x^b)", "F^2(x)"])
def test_school_notation_is_left_alone(text):
    assert explicit(text) == text


def test_every_reserved_word_is_explained_or_listed_as_evident():
    v = vocabulary
    reserved = {*v.FUNCTIONS, *v.NEWER_FUNCTIONS, *v.CONSTANTS, *v.PROPERTIES, *v.NEWER_PROPERTIES, *v.REGULARITY}
    assert reserved | {"K", "xstar", "g"} <= {*glossary.EVIDENT, *glossary.OF_A_MAP, *glossary.ANYWHERE}


@pytest.mark.parametrize(
    ("claim", "model", "line"),
    [
        ("x e−x < 1", {}, "`x e−x < 1` is read as `x*e - x < 1`"),
        ("x e−x < 1", {}, "e is Euler's number"),
        ("1.5d-3 < 1", {}, "for every real d"),
        (r"\ln (1+x)(1-x) < 1", {}, "is read as `ln(1 + x)*(1 - x) < 1`"),
        ("stable", {"map": "N -> 2N/1+N"}, "is read as `(2*x/1) + x`"),
        ("stable", {"map": "ricker", "where": "abs(r) < 1"}, "assumed without being typed: r > 0"),
        ("compensatory", {"map": "ricker", "harvest": "after"}, "before any harvest"),
        ("compensatory", {"map": "ricker", "harvest": "after"}, "F(x) = (1 - gamma)*f(x)"),
        ("stable at harvest = before", {"map": "ricker"}, "it is F(x) = f((1 - gamma)*x)"),
        ("F(x) > 0", {"map": "ricker", "where": "x > K - 1"}, "no sign is assumed for x"),
        ("forall n: 2^n > n", {}, "no sign for the real n"),
        (sympy.Symbol("y", positive=True) ** 3 > 1, {"where": "abs(y) > 1"}, "without being typed: y > 0"),
        ("K > 0", {"map": "ricker"}, "K is the largest positive equilibrium"),
        ("hydra(-T)", {"map": "ricker", "harvest": "limiter-after"}, "for hydra(-s), a negative one"),
        ("stable at r = 1", {"map": "ricker", "where": "r > 5"}, "is not the free r"),
        ("forall s > 0: r > 0", {"map": "ricker", "where": "r := log(s)"}, "is not the free s"),
        ("periodic(1.25) > 0", {"map": "logistic-closure"}, "for t in [0, 1] only"),
        ("e^x >= 2e-4", {}, "2e-4 is the number 2*10^(-4)"),
        ("x < 10-3", {}, "is read as `x < 10 - 3`"),
        ("exists n > 0: n^2 = 2", {}, "not only whole ones"),
        ("diff(F(k), r) < 0", {"map": "ricker", "where": "k := K"}, "the equilibrium moves too"),
        ("q(1) > 0", {"where": ["q(t) := q", "q < 1"]}, "no sign is assumed for q"),
        ("x^(1/3) < 1 implies x >= 0", {}, "a power of a negative number is undefined"),
        ("5!=100", {}, "is read as `5 != 100`"),
        ("x_k+1 > 0", {}, "is read as `x_k + 1 > 0`"),
        ("Y > 0", {"map": "logistic-closure", "harvest": "after"}, "leaves out the harvest of F"),
        ("forall a < b: a^3 < b^3", {}, "`forall a` does not bind the b"),
        ("A > 0", {"map": "logistic-closure"}, "A is the map's own A"),
        ("stable(1)", {"map": "ricker"}, "stable(k): k is"),
        ("h^2(1) > 0", {"where": "function h"}, "h applied 2 times"),
    ],
)
def test_said(claim, model, line):
    assert line in said(claim, **model)


@pytest.mark.parametrize(
    ("claim", "model", "line"),
    [
        ("K > 0", {}, "equilibrium"),
        ("K > 0", {"map": "x*exp(1 - x/K)"}, "largest"),
        ("g(1) > 0", {"where": "g(u) := u"}, "harvest"),
        ("tan(1) > 0", {"where": "tan(u) := u"}, "radians"),
        ("F(x) < x", {"map": "ricker", "where": "x > K"}, "no sign"),
        ("a < b^2", {"where": "0 < a < b"}, "no sign"),
        ("stable", {"map": "ricker", "where": "r > 0, r < 2"}, "typed"),
        ("exists gamma in [0, 1): stable", {"map": "ricker", "harvest": "after", "where": "r = 4"}, "every real"),
        ("Y(1/2) = 1/4", {"where": "Y(e) := e*(1 - e)"}, "Euler"),
        ("h(2) < 1", {"map": "ricker", "where": "h(K) := f(K)/K"}, "equilibrium"),
        ("forall x0 > 0: F(x0) > 0", {"map": "logistic-closure", "where": "x0 := 1"}, "periodic solution"),
        ("h(1) > 0", {"map": "logistic-closure", "where": "h(x0) := F(x0)"}, "periodic solution"),
        ("F(x0) = x0", {"map": "A*x/(1 + B*x)", "where": "x0 := (A - 1)/B"}, "periodic solution"),
        ("forall r in [1, 3]: stable", {"map": "ricker", "where": ["r := 1", "K > 0"]}, "not the free r"),
        ("F(x) < K", {"map": "ricker", "where": "x := K/2, r = 1"}, "every real"),
        ("hydra at harvest = quota", {"map": "ricker", "harvest": "after"}, "diff(xstar, gamma)"),
        ("x^2+1>=2*x", {}, "read as"),
    ],
)
def test_not_said(claim, model, line):
    assert line not in said(claim, **model)


def test_results_certificates_and_claim_files_show_it(tmp_path):
    line = "`8^2/3 = 4` is read as `(8^2)/3 = 4`"
    (file := tmp_path / "claims.toml").write_text('[[claim]]\nshow = "8^2/3 = 4"')
    result = hp.prove("8^2/3 = 4")
    assert result.verdict == "refuted" and result.meaning == result.as_json()["meaning"] == [line]
    for shown in (result, hp.check(result), hp.prove(file)):
        assert line in str(shown)
    assert "(8^2)/3" in str(hp.value("8^2/3"))


@pytest.mark.parametrize(
    ("claim", "is_empty"),
    [
        ("forall y in (2, 1): y < 0", True),
        ("forall y > 1: y^2 < 1 implies y < 0", True),
        ("a^2 >= 0 and (forall y in (a^2, -1): y > 5)", True),
        ("forall y in (1, 2): y^2 < 2 implies y < 3", False),
    ],
)
def test_a_proof_about_an_empty_range_says_so(claim, is_empty):
    result = hp.prove(claim)
    assert result.verdict == "proved"
    assert ("there may be none" in (result.reason or "")) == is_empty


@pytest.mark.parametrize("in_file", [False, True])
@pytest.mark.parametrize(
    ("where", "is_positive"),
    [
        (["x < -log(s)", "s in [0.1, 0.5]"], True),
        (["x < -ln(1 - gamma)"], True),
        (["x < -ln(0.5)"], True),
        (["x < -s", "s > 0"], False),
        (["x < -1"], False),
    ],
)
def test_the_default_for_x_goes_by_the_value_of_an_upper_bound(where, is_positive, in_file):
    statement = Request("F(x) > 0", "ricker", "after", where, in_file=in_file).statement()
    assert ("x > 0" in statement.text["where"]) == is_positive


def test_an_upper_bound_of_unknown_sign_is_refused_when_typed():
    with pytest.raises(InputError, match="may x be negative"):
        Request("F(x) > 0", "ricker", None, "x < -s").statement()
    assert "not assumed" in Request("F(x) > 0", "ricker", None, "x < -s", in_file=True).notes()[0]
    assert "x > 0" not in Request("F(x) > 0", "ricker", None, "x < -s, x > -inf").statement().text["where"]


def test_a_witness_gives_the_letter_that_the_claim_binds():
    model = {"map": "ricker", "harvest": "after", "where": "r = 4"}
    assert hp.prove("forall gamma in [0, 1]: F(1) > 0", **model).witness["gamma"] == "1"
    assert not hp.prove("stable at r = 3", map="ricker").witness
    beside_a_condition = hp.prove("stable at r = 3", map="ricker", where="r > 0")
    assert "not the r that the claim binds" in str(hp.check(beside_a_condition))


@pytest.mark.parametrize(
    "claim",
    [
        "(diff(K, gamma) at harvest = before) > 0",
        "(forall gamma in [0.9, 0.95]: stable) at harvest = after",
        "forall x: forall y: 0 < x < y implies F(x) < F(y)",
    ],
)
def test_no_note_denies_what_the_claim_says(claim):
    notes = Request(claim, "ricker", None, "r = 4").notes()
    assert not any(word in note for note in notes for word in ("is 0", "limits nothing", "no lower bound"))


def test_a_bound_letter_takes_no_condition_from_the_map_any():
    where = Request("exists u > 0: g(u) = 1", "any", None, (), for_all=True).statement().text["where"]
    assert "forall u >= 0: continuous(g, u)" in where


def test_a_quantifier_that_leaves_a_default_range_is_noted():
    result = hp.prove("exists gamma > 0: F(1) <= 0", "ricker", "after")
    assert all("gamma of `exists` has no upper bound" in str(shown) for shown in (result, hp.check(result)))


@pytest.mark.parametrize(
    ("claim", "where"),
    [
        ("F(y) < y", ["m := y - 1", "m > 0"]),
        ("K ~= 0.653426409720027", []),
        ("F(x) = x and k = x implies stable(k)", []),
        ("exists x: exists y: 0 < x < y and F(x) = y", []),
        ("xstar < K(1)", ["K(u) := r*(1 + u)"]),
        ("gamma > 1 - 1/r implies (extinction at harvest = after)", []),
        ("F'(k) > -1 implies stable", ["k := K"]),
    ],
)
def test_no_false_alarm(claim, where):
    assert Request(claim, "ricker", None, where).notes() == []


@pytest.mark.parametrize("where", ["-1 < F'(a), F'(b) < 1", "0 < F(a), F(b) < K"])
def test_two_bounds_across_a_comma_are_noted(where):
    assert any("one bound each" in note for note in Request("F(a) < F(b)", "ricker", None, where).notes())


def test_a_caret_between_comparisons_is_noted():
    assert "write `and`" in Request("x > 0 ^ y > 0 implies x*y < 1", None, None, ()).notes()[0]


def test_a_condition_on_the_map_alone_is_not_about_the_harvest():
    request = Request("forall q in (0, 1): K > 1/2", "beverton-holt", "(1 - q)*f(x)", "g(0) > 1", for_all=True)
    assert not any("free q" in line or "q in the map" in line for line in [*request.notes(), *request.meaning()])


def test_a_claims_own_definition_is_said_back_where_a_shared_one_is_left_out():
    text = b'map = "ricker"\nwhere = ["c := F(1)"]\n[[claim]]\nmap = "none"\nwhere = ["c := 8^2/3"]\nshow = "c = 4"'
    (claim,) = parse_claim_file(text, "t").claims
    assert "`c := 8^2/3` is read as `c := (8^2)/3`" in claim.meaning and not claim.notes


def test_a_named_map_captures_no_name_of_a_definition():
    # The yield is log(1 + 2(e^0.25 - 1)x)/2, for the periodic size x when fishing opens: 0.2146.
    model = {"map": "logistic-closure", "where": "r = 2, q = 1, alpha := 1 - t"}
    assert hp.prove("(0.214 < Y < 0.215) at t = 0.25", **model).verdict == "proved"
    # The sine has the mean 0, so A = exp(1 - 0.05) = 2.586.
    seasons = ["r(t) := 1 + s_1*sin(2*pi*t)", "k(t) := 1", "q(t) := 0.1", "alpha = 0.5"]
    assert hp.prove("(A > 2.5) at s_1 = 0.5", "seasonal-closure", None, seasons).verdict == "proved"


def test_a_letter_that_is_bound_twice_is_noted():
    request = Request("forall s in [1, 2]: M > 0", None, None, "h(u) := s*u, M := integral(h(s), s, 0, 1)")
    assert "the s of the integral is also the s in h" in request.notes()


def test_hydra_does_not_hold_its_own_strength_fixed():
    notes = Request("hydra", "beverton-holt", "target-before", "T = 2*c").notes()
    assert [note[:13] for note in notes if note.startswith("hydra")] == ["hydra holds T"]


@pytest.mark.parametrize(
    ("claim", "where", "note"),
    [
        ("x^2 = 4 iff x = +-2", [], "one minus sign"),
        ("h(b) < h(b + 1)", ["function h", "forall a < b: h(a) < h(b)"], "does not bind b"),
        ("not (forall x != y: x^2 != y^2)", [], "does not bind y"),
        ("x - H < x", ["H(x) := x/10", "H >= 0"], "not the function H"),
        ("(x - T)+ - h < x", [], "no positive part"),
        ("diff(h(k), k) > 0", ["h(u) := u*k"], "also moves the k"),
    ],
)
def test_noted(claim, where, note):
    assert any(note in line for line in Request(claim, None, None, where).notes())


def test_a_defined_letter_of_another_scheme_keeps_its_conditions():
    where = ["r = 4", "gamma := 1 - s", "s in [0.5, 0.9]"]
    request = Request("stable at harvest = after", "beverton-holt", None, where)
    assert {*where, "gamma in [0, 1)"} <= {*request.statement().text["where"]}
    text = f'map = "beverton-holt"\nwhere = {where}\n[[claim]]\nshow = "stable at harvest = after"'
    assert "s in [0.5, 0.9]" in parse_claim_file(text.encode(), "t").claims[0].statement["where"]


def test_a_sympy_slope_at_a_parameter_is_the_slope_there():
    x, k = sympy.symbols("x k")
    slope = sympy.Function("h")(x).diff(x).subs(x, k)  # 1 - 3 for the Ricker map
    assert hp.prove(sympy.Eq(slope, -2), where=["h(u) := u*exp(3*(1 - u/k))", "k > 0"]).verdict == "proved"


@pytest.mark.parametrize("own", ["r < log(20)", "r > 0 and r < 4", "r = 1 or r = 3"])
def test_a_shared_value_that_stays_is_said(own):
    text = f'map = "ricker"\nwhere = ["r = 1"]\n[[claim]]\nshow = "stable"\nwhere = ["{own}"]'
    (claim,) = parse_claim_file(text.encode(), "t").claims
    assert "the shared `r = 1` holds" in claim.meaning
    assert any("about that one r" in note for note in claim.notes)


def test_a_letter_that_is_defined_by_the_size_is_said_to_move():
    request = Request("abs(F'(x)) < 1", "beverton-holt", "f(x) - h", ["h := r*x/(1 + x) - x", "x in [1.5, 2.5]"])
    assert "where the model uses h, the x in its definition is the size" in request.meaning()
    assert any("the x of h is the size" in note for note in request.notes())
    tied = Request("F(1) > 1", "beverton-holt", "after", ["gamma := q*x", "x in [2, 3]"])
    assert not any("does not limit" in note for note in tied.notes())


def test_a_line_that_one_row_has_twice_is_not_said_of_every_row():
    rows = [{"label": "one", "notes": ["a", "a"]}, {"label": "two", "notes": []}]
    assert row_notes(rows) == ["note on one: a"]


def test_a_shared_definition_that_stays_is_said_and_so_is_the_map():
    text = b'map = "ricker"\nwhere = ["r := 1.5"]\n[[claim]]\nshow = "stable"\nwhere = ["r < log(20)"]'
    (claim,) = parse_claim_file(text, "t").claims
    assert {"the shared `r := 1.5` holds", "the map is f(x) = x*exp(r*(1 - x))"} <= {*claim.meaning}
    assert any("about that one r" in note for note in claim.notes)


def test_a_helper_that_the_user_replaces_is_not_called_the_maps():
    request = Request("Y < 0.1", "logistic-closure", None, "x0 := 0.1", in_file=True)
    assert not any("periodic solution" in line for line in [*request.meaning(), *request.notes()])
    assert "of the harvest" not in " ".join(Request("K > 0", "logistic-closure", "f(x) - Y", "Y := 0.01").notes())


def test_a_claim_file_takes_a_sympy_condition(tmp_path):
    (file := tmp_path / "claims.toml").write_text('[[claim]]\nshow = "r^2 < 1"')
    r = sympy.Symbol("r", positive=True)
    assert hp.prove(file, where=[r < 1]).claims[0]["verdict"] == "proved"


def test_a_sympy_model_keeps_its_signs_beside_a_claim_file(tmp_path):
    (file := tmp_path / "claims.toml").write_text('[[claim]]\nshow = "F(1) < f(1)"')
    (x, q), f = sympy.symbols("x q", positive=True), sympy.Function("f")
    assert hp.prove(file, map=2 * x / (1 + x), harvest=f(x) - q * x).claims[0]["verdict"] == "proved"


def test_the_maps_own_k_is_said_wherever_it_is_used():
    request = Request("diff(Y, gamma) < 0", "x*exp(r*(1 - x/K))", "before", "Y := gamma*K")
    assert "K is the map's own parameter; the equilibrium is xstar" in request.meaning()
    assert "K is the map's own" in said("stable", "x*exp(r*(1 - x/K))", "after", "abs(F'(K)) < 1")


def test_the_sign_of_a_symbol_replaces_no_range_of_a_file(tmp_path):
    (file := tmp_path / "claims.toml").write_text('where = ["r > 1"]\n[[claim]]\nshow = "r^2 > 1"')
    (row,) = hp.prove(file, where=[sympy.Symbol("r", positive=True) < 2]).claims
    assert row["verdict"] == "proved"
    assert "assumed without being typed: r > 0" in row["meaning"]


def test_a_claim_that_keeps_its_own_map_says_so():
    text = b'[[claim]]\nshow = "stable"\nmap = "ricker"\n[[claim]]\nshow = "stable"'
    own, other = parse_claim_file(text, "t", {"map": "2*x/(1 + x)"}).claims
    assert own.notes == ["this claim keeps its own map, and not the one given beside the file"]
    assert not other.notes


@pytest.mark.parametrize(
    ("definition", "is_held"),
    [
        ("Y(u) := u*K", True),
        ("Y(gamma) := gamma*K", False),
        ("Y(u) := u*(K at gamma = u)", False),
        ("Y(u) := u", False),
        ("Y(u) := u*K - C(u); C(u) := u/10", True),
        ("Y(u) := u*C(u); C(gamma) := K", False),
        ("Y(gamma) := gamma*(K at harvest = none)", True),
        ("Y(u) := u*Ku; Ku := (K at gamma = u)", False),
    ],
)
def test_a_function_whose_letter_does_not_reach_the_equilibrium_says_so(definition, is_held):
    lines = said("Y'(gamma) > 0", "ricker", "after", definition)
    assert ("in Y, the equilibrium does not move with" in lines) == is_held


def test_a_letter_of_another_scheme_reaches_the_equilibrium():
    assert "does not move" not in said("P(0.5) < P(0.1)", "ricker", None, "P(gamma) := (K at harvest = after)")


def test_an_equation_beside_an_at_is_said_to_be_no_definition():
    assert "`r = 2*s` is no definition" in said("K < (K at gamma = 0)", "ricker", "after", "r = 2*s")
    assert "no definition" not in said("K < 1", "ricker", "after", "r = 2*s")


def test_each_letter_of_a_function_is_judged_by_itself():
    assert "not move with h\n" in said("Y(0.7, 4) > Y(0.4, 4)", "beverton-holt", "after", "Y(h, r) := h*K")


def test_diff_says_whether_the_equilibrium_moves():
    outside = said("diff(E*K, E) > 0 at gamma = E", "beverton-holt", "after")
    assert "does not move with E" in outside and "moves too" not in outside
    for claim, where in [("diff(E*(K at gamma = E), E) > 0", ()), ("diff(E*K, E) > 0", "gamma := E")]:
        inside = said(claim, "beverton-holt", "after", where)
        assert "moves too" in inside and "does not move" not in inside


@pytest.mark.parametrize("claim", ["diff(x*y, x) = 3*x^2 at y = x^2", "(forall x > 2: y > 4) at y = x^2"])
def test_an_at_outside_a_binder_is_said_not_to_follow_it(claim):
    assert any("holds y fixed as x changes" in note for note in Request(claim, None, None, ()).notes())


def test_a_default_narrows_no_range_that_lies_within_it():
    assert not Request("stable", "ricker", None, ["r in [0, 2]", "r > 1"]).notes()


@pytest.mark.parametrize(
    ("claim", "harvest", "where", "line"),
    [
        ("diff(K, gamma) < 0 and (K at harvest = after) < K", None, (), "does not move with gamma"),
        ("diff(K, gamma) = 0 at harvest = none", "after", (), "does not move with gamma"),
        ("diff(K, gamma) < 0 at harvest = after", None, (), "moves too"),
        ("diff(K, gamma) < (diff(K, gamma) at harvest = none)", "after", (), "in some places"),
        ("diff(Y(u), u) < 0", "after", "Y(e) := (K at gamma = e)", "moves too"),
        ("diff(h(u), u) > 0", "after", "h(K) := (xstar at r = K)", "moves too"),
        ("diff(K0, E) = 0", "after", "K0 := (K at gamma = 0); gamma := q*E", "does not move with E"),
        ("diff(Y(0.1), E) = 0", "after", "Y(gamma) := gamma*K; gamma := E/2", "does not move with E"),
        ("diff(Y(E), E) > 0", "f(x) - H", "Y(E) := E*K; H := E*x", "moves too"),
        ("diff(K, x) = 0", "after", "gamma := 1/(2 + x)", "does not move with x"),
        ("diff(Y(K, u), u) < 0", "after", "Y(K, u) := (xstar at gamma = u)/K", "moves too"),
    ],
)
def test_the_equilibrium_moves_by_the_scheme_that_is_in_force(claim, harvest, where, line):
    (found,) = [own for own in said(claim, "beverton-holt", harvest, where).splitlines() if "move" in own]
    assert line in found


def test_an_exists_is_said_to_depend_on_the_free_names():
    lines = said("exists M: x^2 <= M")
    assert "for every real x" in lines and "the M of `exists` may differ from one x to another" in lines
    assert "may differ" not in said("exists M: forall x: sin(x) <= M")


def test_a_shared_bound_on_x_is_said_to_miss_a_size_with_another_letter():
    text = (
        b'map = "N -> 4*N/(1 + N)"\nwhere = ["0 <= x <= 1"]\n[[claim]]\nshow = "F(x) < 3"\n[[claim]]\nshow = "F(N) < 3"'
    )
    _, claim = parse_claim_file(text, "t").claims
    assert any("`0 <= x <= 1` is left out, as this claim calls the size N" in note for note in claim.notes)


@pytest.mark.parametrize(("claim", "own"), [("W₀(1) < 1", "W_0(u) := 2*u"), ("arctan(1) < 1", "atan(u) := 2*u")])
def test_a_reading_does_not_carry_over_to_the_next_statement(claim, own):
    Request(claim, None, None, ()).statement()
    with pytest.raises(InputError):
        Request(claim, None, None, own).statement()


def test_a_superscript_is_no_spaced_mantissa():
    assert not Request("x²e-3 < 0", None, None, ()).notes()


def test_a_function_is_not_the_variable_of_its_spelling():
    request = Request("Y(1) > Y(2)", "ricker", "f(x) - h(x)", "h(x) := x/2; Y(h) := K/h")
    assert "in Y, the equilibrium does not move with h" in request.meaning()
    assert not any("also the h" in note for note in request.notes())
    assert "does not replace it" in said("K = 1 + h", "ricker", "f(x) - h(x)", "h(x) := x/2; h := 0")
    assert "moves too" in said("forall h > 0: diff(K, h) < 0", "ricker", "f(x) - h(x)", "h(x) := h*x")


def test_a_reserved_word_as_a_functions_letter_is_said():
    assert "within Y, every e is the function's own letter" in said("Y(1/2) > 0", where="Y(e) := e - e^2")
    assert "within Y, every K is the function's own letter" in said("Y(1/2) > 0", "ricker", None, "Y(K) := K*F(K)")


def test_a_shared_value_is_not_said_to_fix_a_name_that_the_claim_binds():
    text = b'map = "ricker"\nwhere = ["r = 4"]\n[[claim]]\nshow = "exists r > 0: stable"\nwhere = ["r < log(100)"]'
    assert not any("about that one r" in note for note in parse_claim_file(text, "t").claims[0].notes)
