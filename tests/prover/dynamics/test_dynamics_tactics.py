"""The tactics for equilibria, stability, attraction, survival, chaos and the shape of a map."""

import pytest
from tactic_cases import Case, assert_needs_its_tactic

from harvestproofs.kernel.formulas import Is
from harvestproofs.kernel.terms import ONE

DECLINING = "x/(1 + x)"  # below the diagonal
SATURATING = "2*x/(1 + x)"  # rising and concave, with K = 1
ALLEE = "3*x^2/(1 + x^2)"  # rising, with a threshold at 0.38 and K = 2.62
ONLY_COPPEL = "library_lemma costly_library_lemma negative_schwarzian monotone_up_to_a_point"
OTHER_ROUTES = "split_between_criteria no_two_cycle costly_library_lemma"
NO_CRITERION = "library_lemma costly_library_lemma no_two_cycle"
OTHER_POINTS = "value_for_each_cell largest_fixed_point value_at_a_landmark"
BY_AN_INTERVAL = "invariant_interval falls_into_an_invariant_interval"
BY_THE_MULTIPLIER = "multiplier_inside disproof_of_a_fact"
WITHOUT_CONJUGACY = "library_lemma some_fixed_point absurd_facts"


def one_is_the_largest_equilibrium(statement):
    return Is("largest", statement.model("F", statement.scope, statement.claim), (ONE,))


CASES = [
    Case("sizes_come_no_nearer", "unstable", "", "1/x"),  # every other size has period 2
    # F(x)/x falls, and F rises with b.
    Case("slope_of_the_equilibrium", "diff(K, b) > 0", "b > 0; c in (0, 1); m > 0", "b*x^c/(1 + x^m)"),
    # The equilibrium.
    Case("the_equilibrium", "K = 1", map=SATURATING, rivals="equilibrium_by_formula"),
    Case("equation_of_the_equilibrium", "K = r - 1", "r > 1", "r*x/(1 + x)", rivals="equilibrium_by_formula"),
    Case("largest_fixed_point", "exists x > 0: F(x) = x", "r > 1", "r*x/(1 + x + x^3)"),
    Case("not_the_equilibrium", "K > 0 implies r > 1", "r > 0", "r*x/(1 + x)"),
    Case("no_equilibrium_beyond", "0 = 0", map=SATURATING, goal=one_is_the_largest_equilibrium),
    # Local stability. Ricker's multiplier is 1 - r.
    Case("multiplier_inside", "stable", map=ALLEE),
    Case("multiplier_outside", "unstable", "r = 3", "ricker"),
    Case("bounds_on_the_multiplier", "r <= 2", "r > 0, stable", "ricker", rivals="multiplier_outside"),
    Case("stable_by_a_criterion", "stable", "r = 2", "ricker", rivals="multiplier_inside stable_by_attraction"),
    Case(
        "stable_by_attraction", "stable", map="min(2*x, (1 + x)/2, 1)", rivals="stable_by_a_criterion"
    ),  # a kink at K = 1, so no multiplier
    Case("period_is_shorter", "not cycle(2)", "r = 1.5", "ricker", work=50),
    # Global attraction. Ricker's equilibrium attracts for r <= 2, and the logistic map's for r <= 3.
    Case("negative_schwarzian", "attracts_below(1)", map="3*x*(1 - x)", rivals=f"{OTHER_ROUTES} library_lemma"),
    Case("no_two_cycle", "globally_stable", map="min(2*x, 1)", rivals="library_lemma costly_library_lemma"),
    Case("what_a_basin_excludes", "stable", "globally_stable", SATURATING, rivals="multiplier_inside"),
    Case("orbit_that_stays_away", "not globally_stable", map=ALLEE),
    Case(
        "side_of_the_diagonal", "globally_stable", "r = 1.9", "ricker", rivals=f"{ONLY_COPPEL} taylor_bound", work=100
    ),
    Case("some_fixed_point", "K > 0", "compensatory", "any"),
    Case(
        "same_map",
        "attracts(k)",
        "function h; c > 0; k = c; attracts(c)",
        "h(x)",
        rivals=f"{NO_CRITERION} absurd_facts",
    ),
    Case(
        "equilibrium_at_hinted_sizes",
        "K = 2",
        "function h; h(2) = 2; forall u > 2: h(u) < u",
        "h(x)",
        rivals="some_fixed_point",
        hint="K = 2",
    ),
    Case("conjugate_map", "stable at theta = 1", "stable at theta = 0", "any", "seno", rivals=WITHOUT_CONJUGACY),
    Case("equilibrium_by_formula", "globally_stable", "b in (0, 2)", "x*exp(a - b*log(x))"),  # K = exp(a/b)
    Case(
        "power_of_the_size",
        "globally_stable",
        "r > 0, p > 0, r*p <= 2",
        "x*exp(r*(1 - x^p))",
        rivals=f"{OTHER_ROUTES} library_lemma split_between_criteria",
        work=60,
    ),
    Case(
        "split_between_criteria",
        "globally_stable",
        "a > 0, b > 0, a*b <= 2*(1 + a)",
        "(1 + a)^b*x/(1 + a*x)^b",
        rivals="no_two_cycle costly_library_lemma",
        rival_lemma="Convex reciprocal",
        work=150,
    ),
    # Cycles. The logistic map has an attracting 2-cycle up to 1 + sqrt(6), and a 3-cycle from 1 + sqrt(8) to 3.8415.
    Case("cycle_by_formula", "cycle(2)", "3 < r <= 3.4", "quadratic", rivals=f"{OTHER_POINTS} cycle_after_a_flip"),
    # Ricker's 2-cycle is born at r = 2, and attracts up to 2.526.
    Case("cycle_after_a_flip", "cycle(2)", "2 < r <= 2.5", "ricker", rivals=f"{OTHER_POINTS} cycle_by_simulation"),
    Case("cycle_by_simulation", "cycle(3)", "r in [3.83, 3.84]", "quadratic", rivals=OTHER_POINTS),
    Case("no_equilibrium_there", "not stable(2)", map=SATURATING, rivals="sizes_come_no_nearer"),
    # Attraction of an interval.
    Case("attracts_every_size", "attracts_between(1/2, 3)", map=SATURATING, rivals=BY_AN_INTERVAL),
    Case("invariant_interval", "attracts_between(1/2, 10)", map=ALLEE, rivals="falls_into_an_invariant_interval"),
    Case("falls_into_an_invariant_interval", "attracts_between(1/2, 1)", map=ALLEE),
    Case("start_that_stays_away", "not attracts_between(0.1, 0.2)", map=ALLEE),
    Case("basin_has_a_stable_centre", "stable", "attracts_between(1, 2)", ALLEE, rivals=BY_THE_MULTIPLIER),
    # Survival.
    Case("grows_when_rare_and_shrinks_when_large", "permanent", "r = 4", "ricker"),
    Case("permanent_by_attraction", "permanent", "r = 1/2", "gompertz"),  # undefined at 0
    Case("dies_or_escapes", "not permanent", map=ALLEE),
    Case("below_the_diagonal", "extinction", map=DECLINING),
    Case("touches_the_diagonal", "not extinction", map="e*x^2*exp(-x)", rivals="something_survives"),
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
