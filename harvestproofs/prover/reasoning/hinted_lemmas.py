"""The lemmas that the user has hinted."""

from __future__ import annotations

from contextlib import suppress

from ...kernel.errors import Rejected, TooLarge
from ...kernel.formulas import Or, defined, free_names
from ...numerics.sampling import names_of
from ..core.draft import Draft, Mark
from ..core.proving import prove
from ..core.samples import plausible
from ..core.tactic import tactic


def _has_hints(draft: Draft) -> bool:
    return draft.search.hints is not None and ("in a hint",) not in draft.used and not draft.view.depth


@tactic(_has_hints)
def hinted_lemma(draft: Draft) -> bool:
    """Prove the next lemma whose names are all in play. False if there is none."""
    hints = draft.search.hints
    assert hints is not None
    for number, lemma in enumerate(hints.lemmas):
        needed = free_names(lemma.formula) | names_of(lemma.instance)
        if needed <= draft.facts.names | free_names(draft.claim) and draft.mark(("hint", number)):
            fork = draft.fork()
            fork.mark(("in a hint",))
            with suppress(Rejected, TooLarge):
                widened = lemma.wider is not None and plausible(fork, lemma.wider) and fork.have(lemma.wider, prove)
                if widened or fork.have(lemma.formula, prove):
                    if lemma.is_cases and isinstance(lemma.formula, Or):
                        fork.used |= {(mark, len(fork.facts.formulas) - 1) for mark in (Mark.CITED, Mark.CASES)}
                    for value in lemma.instance:
                        index = len(fork.facts.formulas) - 1
                        fork.mark((Mark.PASSIVE, index))
                        fork.have(defined(value), prove)
                        fork.do("instance", index=index, term=value)
                    fork.used -= {("in a hint",)}
                    draft.adopt(fork)
            return True
    return False
