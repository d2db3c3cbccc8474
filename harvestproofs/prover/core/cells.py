"""Proofs that go cell by cell over the parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ...kernel.errors import Rejected, TooLarge
from ...kernel.intervals import Range
from ...kernel.terms import NEG, NONNEG, NONPOS, POS, var
from ...numerics.sampling import Points, endless_sides, size
from ...numerics.short_numbers import cut_point
from ...records.encoding import Proof
from .draft import Draft, Mark, all_proofs
from .proving import contradiction
from .samples import equilibria, samples, varies

FAILED_CELLS, MORE_AN_EFFORT = 3, 4  # the cells that may fail at some cost before giving up; and a factor on that
CUTS_AN_AXIS, EXTRA_CUTS = 6, 8  # a cell finer than this is at a bifurcation, where cutting does not help
CUTS_A_RAY = 3  # an unbounded cell stays unbounded, so it is cut only to set its near end apart


def parameters(draft: Draft, names: Iterable[str]) -> list[str]:
    """The names that can be cut into cells: those that are not fixed, and not determined by an equation."""
    tops = equilibria(draft)
    names = set(names).union(*(tops[k].free for k in names if k in tops)) - set(tops) - {"#"}
    return sorted(name for name in names if (Mark.ROOT, name) not in draft.used)


def is_bounded(draft: Draft, names: Iterable[str]) -> bool:
    return not endless_sides(draft.facts.box, parameters(draft, names))


def by_cells(
    draft: Draft,
    names: Iterable[str],
    attempt: Callable[[Draft, Points], Proof | None],
    depth: int = 0,
    patience: list[int] | None = None,
) -> Proof | None:
    """Try with numbers taken from samples of the whole cell; failing that, cut it in two."""
    names = frozenset(names)
    axes, points = parameters(draft, names), samples(draft, names)
    axes = [name for name in axes if varies(draft.facts.box.get(name, Range()))]
    patience = patience or [FAILED_CELLS * MORE_AN_EFFORT**draft.search.effort]
    trial, steps = draft.fork(), draft.search.steps
    trial.view = trial.view._replace(brief=trial.view.brief or bool(axes))
    try:
        proof = attempt(trial, points) if size(points) else contradiction(trial)
    except (Rejected, TooLarge):
        proof = None
    patience[0] -= proof is None and draft.search.steps > steps  # failing on samples alone costs little
    if (
        proof is not None
        or not axes
        or patience[0] < 0
        or depth >= (EXTRA_CUTS + CUTS_AN_AXIS * len(axes) if is_bounded(draft, names) else CUTS_A_RAY * len(axes))
    ):
        return draft.finish(proof)
    name = axes[depth % len(axes)]
    r = draft.facts.box.get(name, Range())
    masks = [POS, NONPOS] if r.hi is None else [NEG, NONNEG]  # an unbounded part fails soonest
    halves = draft.branch("cases", term=var(name) - cut_point(r), masks=masks)
    return draft.finish(all_proofs(halves, lambda half: by_cells(half, names, attempt, depth + 1, patience)))
