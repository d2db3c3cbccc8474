"""Letters and definitions that meet inside a model, where the user cannot see them."""

import pytest
import sympy

import harvestproofs as hp
from harvestproofs.kernel.errors import InputError
from harvestproofs.language.request import Request


def notes(claim, map, harvest="none", where=(), **options):
    return " ".join(Request(claim, map, harvest, where, **options).notes())


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        (("exists k > 0: F(k) = k", "shepherd"), "the k of `exists` is also the k in the map"),
        (("exists k > 0: K = 2*k", "shepherd"), "the k of `exists` is also the k in the map"),
        (("h(1) = 0", "shepherd", "none", ["h(k) := F(k) - k"]), "the k of h(...) is also the k in the map"),
        (("F(k) = k implies stable(k)", "shepherd"), "k stands for a size here"),
        (("F'(c) > 0", "beverton-holt", "target-after"), "c stands for a size here"),
        (("F'(x) < 1", "x*G", "none", ["G = 2/(1 + x)"]), "the model holds G fixed"),
        (("Y(2/5) > Y(1/4)", "beverton-holt", "after", ["Y := gamma*K"]), "Y(...) is a product"),
        (("K(gamma/2) > K", "beverton-holt", "after"), "K(...) is a product"),
        (("K = 1/2", "beverton-holt", "f(x) - H(f(x))", ["H := x/2"]), "H(...) is a product"),
        (("exists E > 0: stable", "ricker", "after", ["gamma = 1 - exp(-E)"]), "`exists` holds gamma fixed"),
        (("forall s in (2, 7): stable", "ricker", "none", ["r = log(s)"]), "`forall` holds r fixed"),
        (("forall x: (x - a)^2 > 0", None, "none", ["x != a"]), "is about the free x"),
        (("hydra", "beverton-holt", "after", ["r = 1 + 20*gamma"]), "hydra holds r fixed"),
        (("F(N) > N", "ricker", "none", ["N < K"]), "so N may be negative"),
        (("stable at r = 1.5", "ricker", "after", ["gamma < 1 - exp(-r)"]), "is about the free r"),
        (("F(x) > x at r = 2", "beverton-holt", "none", ["0 < x < K"]), "is about the free r"),
        (("a*b <= 1/4 at a = 0.5", None, "none", ["0 < b < a"]), "is about the free a"),
        (("diff(gamma*x, gamma) > 0", "beverton-holt", "after", ["F(x) = x"]), "diff holds x fixed"),
        (("F(x) = x implies x < (x at gamma = 0)", "beverton-holt", "after"), "`at` holds x fixed"),
        (("diff(E*K, E) > 0", "beverton-holt", "after", ["1 - gamma = exp(-E)"]), "diff holds gamma fixed"),
        (("K = 1 at a = 0.5", "a*x + b*x*exp(1 - x)", "none", ["a + b = 1"]), "`at` holds b fixed"),
        (("F(x) < x", "beverton-holt", "none", ["x > r - 1"]), "x > 0 is not assumed"),
        (("forall y < K: F(y) > y", "ricker"), "may be 0 or negative"),
        (("forall x < K: D(x) > 0", "ricker", "none", ["D(x) := F(x) - x"]), "may be 0 or negative"),
        (("extinction", "ricker", "after", ["D(u) := F(u) - u", "D(u) < 0"]), "holding at one u"),
        (("unimodal", "ricker", "limiter-after"), "unimodal is about f"),
        (("F(x) < x", "beverton-holt", "f(x) - h*x_t", ["h = 1"]), "x_t is a parameter with no range"),
        (("F(1) < 1", "N_{t+1} = 2N_t/(1 + N_t)", "f(N_t) - h N_n", ["h = 1"]), "N_n is a parameter"),
        (("F(x) < x", "ricker", "f(x) - h N", ["h = 1"]), "N is a parameter with no range"),
        (("F(x) <= 1", "r*x*(1 - x_n)", "none", ["r = 4"]), "x_n is a parameter with no range"),
        (("sinx^2 + cosx^2 = 1", None), "for the function write cos(x)"),
        (("a < 0.01", None, "none", ["a = 1.5 × 10 − 3"]), "for a power of ten write 10^-3"),
        (("a < 0.01", None, "none", ["a = 2.5 e-3"]), "no power of ten"),
        (("|a b| < 1", None, "none", ["0 < |a|, |b| < 1"]), "with one bound each"),
        (("a*b < 1", None, "none", ["0 < 2a, 2b < 1"]), "with one bound each"),
        (("x*+1 = 2", "ricker"), "the equilibrium is xstar"),
        (("x∗ (1 − gamma) ≤ 1", "ricker", "after"), "the equilibrium is xstar"),
        (("tanhx < 1", None), "for the function write tanh(x)"),
        (("extinction", "2*x^2/(0.75 + x^2)", "none", ["x := 0.1"]), "sets no start"),
        (("extinction", "N -> 2*N^2/(0.75 + N^2)", "none", ["N := 0.1"]), "sets no start"),
        (("forall x0 in (0, 1): globally_stable", "quadratic"), "`forall x0` limits nothing"),
        (("forall x in (0, 1), r in (1, 2): globally_stable", "quadratic"), "`forall x` limits nothing"),
        (("exists! x > 0: F(x) = x or extinction", "beverton-holt"), "covers both sides of `or`"),
        (("diff(K, h) = 0", "beverton-holt", "none", ["h > 0"]), "does not depend on h"),
        (("xstar < K", "ricker", "after"), "K and xstar are both"),
        (("F'(K) > 1 and stable", "3*x^2/(1 + x^2)", "none", ["K := 0.38"]), "K is your own definition"),
        (("stable", "ricker", "after", ["gamma = 0 or gamma = 1"]), "narrows the range given for gamma"),
        (("stable", "ricker", "none", ["r = log(s)", "s in (0, 7)"]), "names to which r is tied"),
        (("exists gamma: (K at harvest = after) > K", "ricker"), "no lower or upper bound"),
        (("stable", "a*x*e^-b*x"), "the exponent is read as -b alone"),
        (("hydra(q)", "ricker", "(1 - q)/u*f(u*x)", ["u = 1 - q"]), "hydra holds u fixed"),
        (("s + gamma = 1 implies hydra", "x*exp(3 - s*x)", "after"), "hydra holds s fixed"),
        ((r"K \left(\frac{\gamma}{2}\right) > K", "beverton-holt", "after"), "K(...) is a product"),
        (("φ(γ/2) > φ", "beverton-holt", "after", ["φ := K"]), "phi(...) is a product"),
        (("exists M > 0: F(x) <= M", "2*x"), "does not bind x"),
        (("1900 ≈ 1e3", None), "such as 1999.9"),
        (("K ≈ 0", "ricker"), "such as 0.9"),
        (("stable", "ricker", "none", ["gamma := 0.9"]), "gamma is defined, but neither"),
        (("stable", "ricker", "none", ["r := log(s)", "s in [0.5, 2]"]), "may limit the free names by which r"),
        (("stable", "logistic-closure", "f(x) - B"), "the B of the harvest is the map's own"),
    ],
)
def test_the_meeting_is_noted(arguments, note):
    assert note in notes(*arguments)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (("stable", "beverton-holt", "f(x) - H", ["H = f(x)/2"]), "does H move with the size"),
        (("stable", "x*G", "none", ["G = 2/(1 + y)", "y = x^2", "x > 0"]), "does G move with the size"),
        (("stable", "ricker", "after", ["gamma(x) := x/(10 + 10*x)"]), "the scheme's gamma is a number"),
        (("Y'(E) > 0", None, "none", ["Y(E) := E*B", "B = 1 - E", "E in (0, 1)"]), "does B move with E"),
        (("h(1) = h(2)", None, "none", ["h(x) := y + 1", "y = x^2"]), "does y move with x"),
        (("forall r in (0, 2): abs(m) < 1", "ricker", "none", ["m = F'(1)"]), "does m move with r"),
        (("exists gamma in (0, 1): Y > 0.1", "beverton-holt", "after", ["Y = gamma*K"]), "does Y move with gamma"),
        (("Y > (Y at harvest = after)", "beverton-holt", "before", ["Y = gamma*K"]), "does Y move with harvest"),
        (("(K0 at r = 3) > K0", "beverton-holt", "after", ["K0 = K at gamma = 0"]), "does K0 move with r"),
        (("K < (K at h = 0)", "ricker", "f(x) - h(x)", ["h(x) := x/2"]), "h is a function"),
        (("forall h > 0: stable", "ricker", "f(x) - h(x)", ["h(x) := x/2"]), "h is a function"),
        (("hydra(h)", "ricker", "f(x) - h(x)", ["h(x) := x/2"]), "h is a function"),
        (("H(1/2) > 0", None, "none", ["H(e) := 1 - e^(-q*e)"]), "write exp"),
        (("H(1/2) > 0", None, "none", ["H(e) := 1 - e^(-e)"]), "write exp"),
        (("diff(K, R0) > 0", "beverton-holt", "after", ["R0 := r*(1 - gamma)"]), "is gamma to move with R0"),
        (("forall y > 4: abs(x) > 2", None, "none", ["y := x^2"]), "is x to move with y"),
        (("(K = R0 - 1) at R0 = 2", "beverton-holt", "none", ["R0 := 2*r"]), "is r to move with R0"),
        (("exists k > 0: F(k) = k and diff(k, gamma) < 0", "beverton-holt", "after"), "does k move with gamma"),
        (("E1 + 2E2 > 3", None, "none", ["0 < E1 < E2 < 1"]), "for a product, or"),
        (("stable", "ricker", "quota", ["d(x) := x/10"]), "the scheme's d is a number"),
    ],
)
def test_a_term_that_would_not_move_with_its_letter_is_refused(arguments, advice):
    with pytest.raises(InputError, match=advice):
        notes(*arguments)
    assert advice in notes(*arguments, in_file=True)


def test_a_quantified_parameter_needs_no_note():
    assert notes("exists r > 0: stable", "ricker") == ""


def test_the_letter_of_a_scheme_may_be_defined_by_others():
    statement = Request("stable", "ricker", "after", ["gamma := 1 - exp(-E)", "E in [0, 4]"]).statement()
    assert set(statement.names()) == {"r", "E"}


def test_the_declared_sign_of_a_sympy_function_is_not_dropped():
    h = sympy.Function("h", positive=True)
    with pytest.raises(InputError, match="declared with a sign"):
        notes(sympy.exp(h(sympy.Symbol("x"))) > 1, None, where=["function h"])


def test_an_x_that_the_map_binds_is_not_its_state():
    # The map is 1.2*(1 - exp(-N)), whose slope at 0 is 1.2.
    formula = "N_{t+1} = 1.2*N_t*integral(exp(-x*N_t), x, 0, 1)"
    assert Request("extinction", formula, None, ()).statement().text["map"] == "1.2*x*integral(exp(-x_1*x), x_1, 0, 1)"
    assert hp.prove("1.03 < F(2) < 1.04", formula).verdict == "proved"
    with pytest.raises(InputError, match="x stands beside the state N"):
        Request("F(x) < 2", formula, None, ()).statement()


def test_the_width_of_an_approximation_is_about_its_own_number():
    assert not Request("sqrt(3) ~= 1.73 < 2", None, None, ()).notes()
    assert "such as 1.9" in Request("sqrt(3) ≈ 1 < 2.5", None, None, ()).notes()[0]
