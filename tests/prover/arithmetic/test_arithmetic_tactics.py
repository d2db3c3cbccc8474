"""The tactics for systems of signs. A search that fails here spends all that it may, so most cases limit the work."""

import pytest
from tactic_cases import Case, assert_needs_its_tactic

MONOTONE = "monotone_up_to_a_point"  # the rival of most moves, since it can remove any variable
WAVES = "sin(5*x) + cos(3*x) < 1.9"  # on [0, 1] the sum is at most 1.69
QUARTIC = "x^4 + y^4 + 3 > 4*x*y"  # the mean of x^4, y^4, 1 and 1 is at least x*y
CASES = [
    # Before the terms are expanded.
    Case("pave_as_written", WAVES, "x in [0, 1]", rivals="expand_and_factor"),
    Case("pave_patiently", QUARTIC, "x, y in [-3, 3]", rivals="pave_as_written expand_and_factor", patient=True),
    Case("each_branch_of_a_kink", "max(x, y) + min(x, y) = x + y", rivals="kink_cases"),
    Case("name_the_roots", "sqrt(x + 1) - sqrt(x) = 1/(sqrt(x + 1) + sqrt(x))", "x > 0", work=50),
    Case("name_the_inverses", "W_0(u)*exp(W_0(u)) = u", "u in [1, 2]", rivals=MONOTONE, work=50),
    Case("one_power_of_each_base", "(1 + x)^(1/c) = (1 + x)*(1 + x)^(1/c - 1)", "x > 0; c > 0", work=3),
    Case("expand_and_factor", "x^2 + y^2 >= 2*x*y"),
    # Equations.
    Case("solve_an_equation", "x*y <= 1", "x + y = 2"),
    Case("reduce_by_an_equation", "x^4 + y^4 <= 1", "x^2 + y^2 = 1", work=50),
    Case(
        "resultant",
        "x^3 = (x + 1)^2 or y^2 != x or y^3 != x + 1",
        rivals="solve_an_equation reduce_by_an_equation",
        work=25,
    ),
    Case("take_logarithms", "x = y", "exp(x) = exp(y)", rivals="rescale", work=50),
    Case("times_the_conjugate", "sin(pi/3) = sqrt(3)/2", work=50),
    Case("base_of_a_power", "x*(1 - x)^c <= c^c/(1 + c)^(1 + c)", "x in [0, 1]; c > 0", rivals="closer_look", work=60),
    Case(
        "drop_logarithms",
        "a*b < c^2",
        "a > 0; b > 0; c > 0; log(a) + log(b) < 2*log(c)",
        rivals=f"{MONOTONE} logarithmic_variable take_logarithms",
        work=20,
    ),
    # Inequalities.
    Case("fewer_facts", "a < c", "a < b, b < c, a^3 + b^3 + c^3 != 1", work=50),
    Case("compare_bounds", "a < c", "a < b, b < c", work=50),
    Case("compare_with_enclosure", "a*sin(x) < b", "0 < a < b", rivals="rescale compare_bounds in_proportion"),
    Case("parabola", "x^2 + x*y + y^2 >= 0", rivals=MONOTONE),
    Case(
        "ends_of_a_range",
        "x^2 + t*x*y + y^2 >= 0",
        "t in [-2, 2]",
        rivals=f"compare_bounds parabola {MONOTONE}",
        work=50,
    ),
    Case("known_inequality", "sin(x)^2 + cos(x)^2 = 1"),
    Case("monotone_up_to_a_point", "exp(x) >= 1 + x + x^2/2", "x >= 0", rivals="taylor_bound", work=50),
    Case(
        "taylor_bound",
        "exp(x) < 1e-10 + (120 + 60*x + 12*x^2 + x^3)/(120 - 60*x + 12*x^2 - x^3)",
        "x in [-0.1, 0.1]",
        rivals=MONOTONE,
        work=10,
    ),
    Case("addition_formulas", "sin(2*x) = 2*sin(x)*cos(x)", rivals=MONOTONE, work=25),
    Case("first_contact", "x^3 - t*x + 1 > 0", "x >= 0, t >= 0, 4*t^3 < 27", rivals="closer_look"),  # the discriminant
    # Cases. To solve for x, `resume` waits for the sign of a; its rivals restate the problem, which begins it afresh.
    Case("resume", "sin(a*x) = sin(a^2 + 1)", "a*x = a^2 + 1", rivals="mirror closer_look", work=50),
    Case("hole_in_the_line", "sin(x)/x < 1", "x != 0", rivals="factor_cases", work=50),
    Case("factor_cases", "(x - y)*(exp(x) - exp(y)) >= 0", rivals="fewer_facts rescale", work=50),
    Case("kink_cases", "max(x, y) + min(x, y) = x + y", rivals="each_branch_of_a_kink"),
    Case("exprel_cases", "x*exprel(x) = exp(x) - 1", work=50),
    # New variables. For z > 0, z^n*exp(-z) is at most (n/e)^n.
    Case("rescale", "(x - a)*exp(a - x) < 0.4", rivals=MONOTONE, work=50),
    Case("mirror", "x^4*exp(x) + x*exp(2*x) < 5", "x < 0", rivals=MONOTONE),
    Case("logarithmic_variable", "log(x)^2 < x", "x > 1", rivals=MONOTONE, work=50),
    Case("reciprocal_variable", "x*sin(1/x) < 1", "x > 0", rivals="contact_at_infinity", work=50),
    Case("contact_at_infinity", "x*sin(1/x) < 1", "x > 0", rivals="reciprocal_variable", work=50),
    Case("in_proportion", "(x - y)^4 + 4*x*y > y^2", "x > 0, y >= 1", work=50),
    # Paving.
    Case("pave_further", QUARTIC, "x, y in [-3, 3]", rivals="pave_as_written closer_look"),
    Case("closer_look", QUARTIC, rivals="in_proportion", work=50),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_goal_needs_its_tactic(case):
    assert_needs_its_tactic(case)
