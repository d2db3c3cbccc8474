"""Why `derive` has code of its own. If one of these fails, sympy has improved, and that code may go."""

import mpmath
import sympy

from harvestproofs.kernel.terms import POS
from harvestproofs.symbolic.assumptions import Assumptions, Fact
from harvestproofs.symbolic.solving import solve

x, r, p, gamma = sympy.symbols("x r p gamma")
POSITIVE = Assumptions(tuple(Fact(e, POS) for e in (x, r, p, 1 - gamma)))


def test_solve_drops_a_branch_of_lamberts_function():
    equation = r * x * sympy.exp(-x) - 1
    expected = [float(mpmath.findroot(lambda t: 4 * t * mpmath.exp(-t) - 1, start)) for start in (0.3, 2)]
    assert len(sympy.solve(equation, x)) == 1
    found = [float(root.value.subs(r, 4)) for root in solve(equation, x, POSITIVE).roots]
    assert mpmath.norm(mpmath.matrix(found) - mpmath.matrix(expected)) < 1e-9


def test_solve_does_not_say_when_a_root_exists():
    u, a = sympy.symbols("u a", positive=True)
    assert sympy.solve(a / (1 + u) - 1, u) == [a - 1]  # negative for a < 1
    (root,) = solve(r / (1 + x) - 1, x, POSITIVE).roots
    assert [bool(fact.expr.subs(r, 0.5) > 0) == (fact.mask == POS) for fact in root.assumptions.provisos] == [False]


def test_roots_writes_three_real_roots_with_complex_numbers():
    assert all(root.has(sympy.I) for root in sympy.roots(x**3 - 3 * x**2 + 1, x))


def test_ask_cannot_use_a_bound():
    assert sympy.ask(sympy.Q.positive(1 - gamma * sympy.exp(-r)), sympy.Q.lt(gamma, 1) & sympy.Q.positive(r)) is None
    assert POSITIVE.knowing(gamma, POS).signs(1 - gamma * sympy.exp(-r)) == POS


def test_simplify_does_not_cancel_a_root_against_its_power():
    expr = ((1 - gamma) ** (1 / p)) ** p
    assert sympy.simplify(expr) != 1 - gamma
    assert POSITIVE.tidy(expr) == 1 - gamma


def test_factor_does_not_relate_two_powers_of_one_base():
    expr = (x**p + x ** (p - 1)) / (1 + x)
    assert sympy.factor(expr) == expr
    assert POSITIVE.tidy(expr) == x ** (p - 1)
