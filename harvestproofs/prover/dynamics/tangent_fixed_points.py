"""A map that only touches the diagonal. No grid of sizes sees that, so samples are not asked."""

from __future__ import annotations

from ...kernel.analysis import X
from ...kernel.formulas import Is, conj, equal, exists, free_names, sign
from ...kernel.terms import ONE, POS, at
from ...records.encoding import Proof
from ..core.draft import Draft
from ..core.tactic import is_concrete, tactic
from ..existence.exact_points import exact_point
from .predicates import excluded_by, predicate_of


def _one_map_survives(draft: Draft) -> bool:
    claim = draft.claim
    survives = isinstance(claim, Is) and (claim.name, claim.truth) == ("extinction", False)
    return survives and is_concrete(draft) and not free_names(claim)


@tactic(_one_map_survives)
def touches_the_diagonal(draft: Draft) -> Proof | None:
    function = predicate_of(draft).map
    if not draft.have(exists(X.data, conj(sign(X, POS), equal(at(function, X), X))), exact_point):
        return None
    return excluded_by(None, "extinction_is", function, ONE)(draft)
