"""The largest equilibrium of an arbitrary map, where no samples show it: the hints `K = ...` say where it lies."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

from ...kernel.formulas import Some, equilibrium_of, free_names
from ...kernel.terms import Term
from ...records.encoding import Proof
from ..core.absorbing import absorb
from ..core.draft import Draft, first_of
from ..core.proving import prove
from ..core.samples import equilibria
from ..core.tactic import is_abstract, tactic
from ..existence.exhibiting import exhibit
from .equilibrium import map_of


def _sizes(draft: Draft) -> list[Term]:
    hints = draft.search.hints
    return hints.for_name("K", free_names(draft.claim) | draft.facts.names) if hints else []


def _is_hinted(draft: Draft) -> bool:
    function = equilibrium_of(draft.claim) if isinstance(draft.claim, Some) else None
    is_new = function is not None and function not in equilibria(draft).values()
    return is_new and is_abstract(draft) and bool(_sizes(draft))


@tactic(_is_hinted)
def equilibrium_at_hinted_sizes(draft: Draft) -> Proof | None:
    """One size is the equilibrium itself. Of two, the map does not shrink at the first, and shrinks from the second."""
    function, sizes = map_of(draft), _sizes(draft)

    def exactly(k: Term, branch: Draft) -> Proof | None:
        if not branch.theorem(prove, "is_largest", function, k):
            return None
        return absorb(branch) or exhibit(k, branch)

    def between(low: Term, high: Term, branch: Draft) -> Proof | None:
        if not branch.theorem(prove, "largest_exists", function, low, high):
            return None
        k = branch.choose_last("K")
        return absorb(branch) or exhibit(k, branch)

    return first_of(draft, *([partial(between, *ends) for ends in pairwise(sizes)] or [partial(exactly, sizes[0])]))
