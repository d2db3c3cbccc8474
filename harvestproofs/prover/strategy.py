"""Every tactic, in the order in which it is tried, with its share of the budget. To add one, add a row.

A row is passed over unless its tactic applies to the goal. A share is of the budget that is then left.
"""

from __future__ import annotations

from ..kernel.formulas import Is, free_names
from .arithmetic import (
    angles,
    as_written,
    cases,
    closer_look,
    combinations,
    equations,
    fewer_facts,
    inequalities,
    inverses,
    kinks,
    known_inequalities,
    logarithms,
    monotonicity,
    neighbouring_powers,
    paving,
    solver,
    substitutions,
    tangency,
    taylor,
)
from .arithmetic.as_written import Outlook, outlook_is
from .citing import cited, library, universals
from .core.cells import is_bounded
from .core.draft import Draft
from .core.tactic import Grade, Row, Strategy, is_concrete
from .dynamics import (
    attraction,
    basins,
    chaos,
    conjugates,
    cycles,
    diagonal,
    equilibrium,
    essential_extinction,
    explicit,
    flips,
    hinted_equilibrium,
    periodic,
    permanence,
    routes,
    stability,
    survival,
    tangent_fixed_points,
    unimodality,
)
from .existence import exact_points, landmarks, uniqueness, witnesses
from .functions import boxes, matching, points, slopes
from .reasoning import connectives, denial, hinted_lemmas, instances, lambert

SURE, GOOD, FAIR, MIDDLING, POOR, REMOTE = Grade
REVERSIBLE = 0.9  # nothing is lost by such a move, so if it fails the others are unlikely to do better
ONE_WAY = 0.75  # this one may give too much away, so more is kept for the others
SHORT_TRY = 0.15  # the conditions of the right criterion mostly take a few moves, and those of a wrong one take all


def _is_concrete_predicate(draft: Draft) -> bool:
    return isinstance(draft.claim, Is) and is_concrete(draft)


def _in_a_box(draft: Draft) -> bool:
    return witnesses.may_exist(draft) and is_bounded(draft, free_names(draft.claim))


def _on_a_ray(draft: Draft) -> bool:
    return witnesses.may_exist(draft) and not is_bounded(draft, free_names(draft.claim))


CONSEQUENCES = [
    Row(equilibrium.equation_of_the_equilibrium),
    Row(attraction.what_a_basin_excludes),
    Row(basins.basin_has_a_stable_centre),
    Row(stability.bounds_on_the_multiplier),
]

PREPARATIONS = [
    Row(matching.instances_at_arguments),
    Row(cited.cited_lemmas),
    Row(hinted_lemmas.hinted_lemma),
    Row(connectives.only_possible_case),
]

CLAIMS = [
    # Connectives.
    Row(stability.slope_of_the_equilibrium),
    Row(connectives.each_part),
    Row(instances.known_already),
    Row(uniqueness.monotone_has_one_root),
    Row(diagonal.side_of_the_diagonal),
    Row(universals.lemma_at_each_point),
    Row(boxes.long_inequality_on_a_range),
    Row(connectives.arbitrary_point),
    Row(universals.alternative_from_a_lemma),
    Row(connectives.one_alternative),
    Row(connectives.alternative_alone),
    Row(denial.denial),
    Row(cited.claim_by_given_cases),
    # "There is an x such that": formulas first, since one serves for all parameters. Cells end only in a box.
    Row(witnesses.hinted_value),
    Row(universals.example_of_a_lemma),
    Row(witnesses.numerical_point, when=witnesses.wants_several_roots),
    Row(witnesses.closed_form, when=witnesses.may_exist),
    Row(periodic.cycle_by_formula),
    Row(flips.cycle_after_a_flip),
    Row(periodic.cycle_by_simulation),
    Row(boxes.root_in_the_stated_box),
    Row(witnesses.numerical_point),
    Row(exact_points.exact_point),
    Row(witnesses.value_for_each_cell, when=_in_a_box),
    Row(witnesses.value_in_the_limit, when=witnesses.may_exist),
    Row(witnesses.value_by_scale, when=witnesses.may_exist),
    Row(equilibrium.largest_fixed_point, when=witnesses.may_exist),
    Row(landmarks.root_between_landmarks, when=witnesses.may_exist),
    Row(landmarks.value_at_a_landmark),
    Row(witnesses.value_for_each_cell, when=_on_a_ray),
    Row(points.root_between_points),
    Row(points.point_in_play),
    # "K exists, and".
    Row(conjugates.same_map),
    Row(conjugates.conjugate_map),
    Row(library.library_lemma, when=library.is_best_left_to_a_lemma),
    Row(conjugates.power_of_the_size),
    Row(explicit.equilibrium_by_formula, when=explicit.is_best_explicit),
    Row(equilibrium.the_equilibrium),
    Row(explicit.equilibrium_by_formula, when=lambda draft: not explicit.is_best_explicit(draft)),
    Row(hinted_equilibrium.equilibrium_at_hinted_sizes),
    Row(equilibrium.some_fixed_point),
    Row(library.library_lemma, when=lambda d: library.is_about_existence(d) and not library.is_best_left_to_a_lemma(d)),
    Row(equilibrium.no_equilibrium_beyond),
    Row(equilibrium.not_the_equilibrium),
    # Local stability.
    Row(stability.stable_by_a_criterion, when=lambda draft: not stability.on_a_plain_box(draft)),
    Row(stability.multiplier_inside),
    Row(stability.stable_by_a_criterion, when=stability.on_a_plain_box),
    Row(stability.stable_by_attraction),
    Row(basins.no_equilibrium_there),
    Row(cycles.period_is_shorter),
    Row(stability.multiplier_outside),
    Row(stability.sizes_come_no_nearer),
    # Global attraction: the routes whose hypotheses are about F alone come before those about its iterate.
    Row(library.library_lemma, share=SHORT_TRY, when=_is_concrete_predicate),
    Row(library.library_lemma, when=lambda draft: isinstance(draft.claim, Is) and not is_concrete(draft)),
    Row(library.costly_library_lemma, when=library.is_composed),
    Row(attraction.negative_schwarzian),
    Row(library.library_lemma, when=_is_concrete_predicate),
    Row(routes.split_between_criteria),
    Row(attraction.no_two_cycle),
    Row(
        library.costly_library_lemma, when=lambda draft: isinstance(draft.claim, Is) and not library.is_composed(draft)
    ),
    Row(attraction.orbit_that_stays_away),
    # Attraction of an interval.
    Row(basins.attracts_every_size),
    Row(basins.invariant_interval),
    Row(basins.falls_into_an_invariant_interval),
    Row(basins.start_that_stays_away),
    # Survival.
    Row(permanence.grows_when_rare_and_shrinks_when_large),
    Row(permanence.permanent_by_attraction),
    Row(permanence.dies_or_escapes),
    Row(survival.below_the_diagonal),
    Row(survival.something_survives),
    Row(tangent_fixed_points.touches_the_diagonal),
    Row(survival.shrinks_near_zero),
    Row(survival.grows_near_zero),
    Row(survival.trapping_interval),
    Row(survival.stable_equilibrium_persists),
    Row(survival.almost_all_die),
    Row(essential_extinction.peak_falls_below_threshold),
    Row(essential_extinction.no_equilibrium_or_a_trap),
    # Chaos, and the shape of the map.
    Row(chaos.horseshoe),
    Row(chaos.all_orbits_die),
    Row(chaos.all_orbits_converge),
    Row(chaos.doubling_stops),
    Row(unimodality.only_peaks),
    Row(unimodality.rises_then_falls),
    Row(unimodality.dip),
    Row(unimodality.never_turns),
]

LAST_RESORTS = [
    Row(connectives.claim_in_each_case),
    Row(denial.absurd_facts),
]

CONTRADICTIONS = [
    Row(instances.matching_instances),
    Row(matching.instances_for_a_contradiction),
    Row(cited.cases_of_a_lemma, when=is_concrete),
    Row(lambert.only_solution_on_the_branch),
    Row(denial.impossible_signs),
    Row(slopes.monotone_values),
    Row(cited.cases_of_a_lemma),
    Row(slopes.tangents),
    Row(slopes.order_of_arguments),
    Row(slopes.monotone_expression),
    Row(slopes.mean_values),
    Row(instances.further_instances),
    Row(denial.contradiction_in_each_case),
    Row(denial.disproof_of_a_fact),
]

SYSTEMS = [
    Row(neighbouring_powers.one_power_of_each_base, share=REVERSIBLE),
    Row(as_written.pave_patiently),
    Row(combinations.sum_of_products, when=lambda problem: not as_written.has_kinks(problem)),
    Row(as_written.pave_as_written, share=0.8, when=outlook_is(Outlook.CHEAP_TO_FAIL)),
    Row(as_written.pave_as_written, share=0.3, when=outlook_is(Outlook.FAIR)),
    Row(as_written.pave_as_written, share=0.05, when=outlook_is(Outlook.UNBOUNDED)),
    Row(as_written.pave_as_written, share=0.02, when=outlook_is(Outlook.BLEAK)),
    Row(as_written.each_branch_of_a_kink),
    Row(as_written.expand_and_factor, share=0.4, when=as_written.has_roots_among_functions),
    Row(as_written.name_the_roots, share=0.7),
    Row(inverses.name_the_inverses, share=0.6),
    Row(as_written.expand_and_factor),
]

MOVES = [
    # Moves that only simplify.
    Row(equations.solve_an_equation, SURE, REVERSIBLE),
    Row(equations.resultant, SURE, ONE_WAY),
    Row(kinks.base_of_a_power, share=REVERSIBLE, rare=True),
    Row(fewer_facts.fewer_facts, SURE, ONE_WAY),
    Row(solver.resume, share=REVERSIBLE),
    Row(fewer_facts.fewer_facts, GOOD, ONE_WAY),
    Row(cases.hole_in_the_line, share=REVERSIBLE),
    Row(cases.factor_cases, share=REVERSIBLE),
    Row(logarithms.take_logarithms, SURE, REVERSIBLE),
    Row(logarithms.drop_logarithms, share=REVERSIBLE, rare=True),
    Row(kinks.kink_cases, share=REVERSIBLE),
    Row(equations.solve_an_equation, GOOD, REVERSIBLE),
    Row(substitutions.rescale, GOOD, REVERSIBLE),
    Row(inequalities.ends_of_a_range, share=REVERSIBLE),
    Row(inequalities.parabola, GOOD, ONE_WAY),
    Row(angles.addition_formulas, GOOD, ONE_WAY, rare=True),
    Row(taylor.taylor_bound, GOOD, ONE_WAY, rare=True),
    Row(substitutions.contact_at_infinity, share=ONE_WAY, rare=True),
    # A first paving, before the algebra that lengthens terms. Tails seldom close by paving alone.
    Row(paving.pave_further, share=0.3, when=paving.in_a_bounded_box),
    Row(paving.pave_further, share=0.03, when=paving.in_an_unbounded_box),
    # Algebra that removes a variable.
    Row(equations.solve_an_equation, FAIR, REVERSIBLE),
    Row(logarithms.take_logarithms, GOOD, REVERSIBLE),
    Row(equations.reduce_by_an_equation, GOOD, REVERSIBLE),
    Row(equations.solve_an_equation, MIDDLING, REVERSIBLE),
    Row(known_inequalities.known_inequality, GOOD, ONE_WAY),
    Row(equations.resultant, FAIR, ONE_WAY),
    Row(inequalities.compare_bounds, GOOD, ONE_WAY),
    Row(inequalities.parabola, FAIR, ONE_WAY),
    Row(inequalities.compare_bounds, FAIR, ONE_WAY),
    Row(kinks.exprel_cases, FAIR, REVERSIBLE),
    Row(inequalities.parabola, MIDDLING, ONE_WAY),
    Row(fewer_facts.fewer_facts, POOR, ONE_WAY),
    Row(equations.times_the_conjugate, share=ONE_WAY, rare=True),
    # Analysis, for inequalities that touch; and algebra that treats a function as a variable.
    Row(logarithms.take_logarithms, POOR, REVERSIBLE),
    Row(tangency.first_contact, share=ONE_WAY),
    Row(inequalities.compare_bounds, MIDDLING, ONE_WAY),
    Row(monotonicity.monotone_up_to_a_point, GOOD, ONE_WAY),
    Row(taylor.taylor_bound, FAIR, ONE_WAY, rare=True),
    Row(angles.addition_formulas, FAIR, ONE_WAY, rare=True),
    Row(substitutions.rescale, FAIR, REVERSIBLE),
    Row(substitutions.mirror, share=REVERSIBLE),
    Row(substitutions.rescale, MIDDLING, REVERSIBLE),
    Row(inequalities.compare_bounds, POOR, ONE_WAY),
    Row(inequalities.parabola, POOR, ONE_WAY),
    Row(monotonicity.monotone_up_to_a_point, FAIR, ONE_WAY),
    Row(substitutions.rescale, POOR, REVERSIBLE),
    Row(equations.reduce_by_an_equation, POOR, REVERSIBLE),
    Row(inequalities.compare_with_enclosure, share=ONE_WAY),
    Row(substitutions.logarithmic_variable, share=REVERSIBLE),
    Row(substitutions.in_proportion, share=ONE_WAY, rare=True),
    # A longer paving, and then the long shots.
    Row(paving.pave_further, share=0.6, when=paving.cells_may_help),
    Row(inequalities.compare_bounds, REMOTE, ONE_WAY),
    Row(inequalities.parabola, REMOTE, ONE_WAY),
    Row(logarithms.take_logarithms, REMOTE, REVERSIBLE, rare=True),
    Row(kinks.exprel_cases, REMOTE, REVERSIBLE),
    Row(monotonicity.monotone_up_to_a_point, POOR, ONE_WAY),
    Row(substitutions.reciprocal_variable, share=REVERSIBLE),
    Row(closer_look.closer_look, share=REVERSIBLE),
    Row(known_inequalities.known_inequality, REMOTE, ONE_WAY),
    Row(paving.pave_further),
]

STRATEGY = Strategy(CONSEQUENCES, PREPARATIONS, CLAIMS, LAST_RESORTS, CONTRADICTIONS, SYSTEMS, MOVES)
