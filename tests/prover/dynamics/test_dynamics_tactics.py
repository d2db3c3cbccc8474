"""The tactics for equilibria, stability, attraction, survival, chaos and the shape of a map."""

import pytest
from tactic_cases import Case, assert_needs_its_tactic

from harvestproofs.kernel.formulas import Is
from harvestproofs.kernel.terms import ONE

DECLINING = "x/(1 + x)"  # below the diagonal
SATURATING = "2*x/(1 + x)"  # rising and concave, with K = 1
ALLEE = "3*x^2/(1 + x^2)"  # rising, with a threshold at 0.38 and K = 2.62
ONLY_COPPEL = "library_lemma costly_library_lemma negative_schwarzian monotone_up_to_a_point"
WITHOUT_CONJUGACY = "library_lemma some_fixed_point absurd_facts"


def one_is_the_largest_equilibrium(statement):
    return Is("largest", statement.model("F", statement.scope, statement.claim), (ONE,))


CASES = [
    # The equilibrium.
    Case("the_equilibrium", "K = 1", map=SATURATING),
    Case("equation_of_the_equilibrium", "K = r - 1", "r > 1", "r*x/(1 + x)"),
    Case("largest_fixed_point", "exists x > 0: F(x) = x", "r > 1", "r*x/(1 + x + x^3)"),
    Case("not_the_equilibrium", "K > 0 implies r > 1", "r > 0", "r*x/(1 + x)"),
    Case("no_equilibrium_beyond", "0 = 0", map=SATURATING, goal=one_is_the_largest_equilibrium),
    # Local stability. Ricker's multiplier is 1 - r.
    Case("multiplier_inside", "stable", map=ALLEE),
    Case("multiplier_outside", "unstable", "r = 3", "ricker"),
    Case("bounds_on_the_multiplier", "r <= 2", "r > 0, stable", "ricker", rivals="multiplier_outside"),
    Case("stable_by_a_criterion", "stable", "r = 2", "ricker", rivals="multiplier_inside stable_by_attraction"),
    Case("stable_by_attraction", "stable", map="min(2*x, (1 + x)/2, 1)"),  # a kink at K = 1, so no multiplier
    Case("period_is_shorter", "not cycle(2)", "r = 1.5", "ricker", work=50),
    # Global attraction. Ricker's equilibrium attracts for r <= 2, and the logistic map's for r <= 3.
    Case("negative_schwarzian", "attracts_below(1)", map="3*x*(1 - x)", rivals="no_two_cycle costly_library_lemma"),
    Case("no_two_cycle", "globally_stable", map="min(2*x, 1)", rivals="library_lemma costly_library_lemma"),
    Case("what_a_basin_excludes", "stable", "globally_stable", SATURATING, rivals="multiplier_inside"),
    Case("orbit_that_stays_away", "not globally_stable", map=ALLEE),
    Case("side_of_the_diagonal", "globally_stable", "r = 1.9", "ricker", rivals=ONLY_COPPEL, work=100),
    Case("some_fixed_point", "K > 0", "compensatory", "any"),
    Case(
        "equilibrium_at_hinted_sizes",
        "K = 2",
        "function h; h(2) = 2; forall u > 2: h(u) < u",
        "h(x)",
        rivals="some_fixed_point",
        hint="K = 2",
    ),
    Case("same_map", "attracts(k)", "function h; k = c; attracts(c)", "h(x)", rivals="no_two_cycle"),
    Case("conjugate_map", "stable at theta = 1", "stable at theta = 0", "any", "seno", rivals=WITHOUT_CONJUGACY),
    # Survival.
    Case("below_the_diagonal", "extinction", map=DECLINING),
    Case("something_survives", "not extinction", map=SATURATING),
    Case("shrinks_near_zero", "bistable", map=ALLEE),
    Case("grows_near_zero", "not bistable", map=SATURATING),
    Case("trapping_interval", "not essential_extinction", "r = 3", "ricker"),
    Case("stable_equilibrium_persists", "not essential_extinction", "r > 1", "r*x/(1 + x)"),
    Case("almost_all_die", "not bistable", map=DECLINING),
    # The peak, at 2, is taken to 10.83 and then to 0.047, which is below the threshold 0.053.
    Case("peak_falls_below_threshold", "essential_extinction", map="20*x^2*exp(-x)"),
    Case("no_equilibrium_or_a_trap", "not essential_extinction", map=SATURATING),
    # Chaos. Ricker's map has a 3-cycle from r = 3.103 on, and a rising map has no cycle.
    Case("horseshoe", "chaotic", "r = 4", "ricker"),
    Case("all_orbits_die", "not chaotic", map=DECLINING, rivals="doubling_stops"),
    Case("all_orbits_converge", "not chaotic", "r = 1", "ricker", rivals="doubling_stops"),
    Case("doubling_stops", "not chaotic", map=ALLEE),
    # Shape.
    Case("only_peaks", "unimodal", "r > 0", "ricker"),
    Case("rises_then_falls", "unimodal", map="min(2*x, 2/x^2)"),
    Case("dip", "not unimodal", map="x*(2 + sin(3*x))"),
    Case("never_turns", "not unimodal", map=SATURATING),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_goal_needs_its_tactic(case):
    assert_needs_its_tactic(case)
