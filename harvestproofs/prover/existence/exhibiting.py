"""Giving an existential claim its values, whether numbers, formulas or roots that are only known to exist."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from flint import fmpq

from ...kernel.formulas import And, Some, conj, defined, sign
from ...kernel.intervals import Range
from ...kernel.terms import NEG, POS, ZERO, Term, at, lift, num, replace, var
from ...numerics import orbits
from ...numerics.floats import FLOAT_BITS, Array
from ...numerics.plausibility import guess
from ...numerics.point_search import Hunt
from ...numerics.sampling import CLEAR_SIGN, Points, ends
from ...numerics.short_numbers import SHORT_BITS, SIMPLE_DENOMINATOR, dyadic, near
from ...records.encoding import Proof
from ..core.draft import Draft, Hopeless, Mark, first_of
from ..core.evidence import evident
from ..core.proving import prove
from .equation_systems import BOX_BITS, PROOF_BITS, name_solution

ROOT_ERROR = 1e-12  # a root this near a simple fraction is tested for being it
ROOMS = (0.3, 0.05, 0.005)  # around roots that vary: wide, for points that no sample saw; then less, to shut out others
TIGHT_ROOMS = (1e-9, 1e-6, 1e-12)  # around a single root, whose bracket is all that later steps know of its value
SIZE_PARTS, LEAST_PAD = 8, 1e-14  # so that a bracket has width though the roots agree, and though they are 0


def exhibit(value: Term, draft: Draft) -> Proof | None:
    if not draft.facts.is_defined(value) and not draft.have(defined(value), prove):
        return None
    draft.do("exhibit", term=value)
    return draft.finish(prove(draft.fork()))


def name_root(
    draft: Draft, function: Term, roots: Array, points: Points, base: str, r: Range = orbits.POSITIVE
) -> Term | None:
    """Name a root near the given ones, one for each sample, by the intermediate value theorem."""
    if not np.isfinite(roots).all():
        raise Hopeless
    lo, hi = roots.min(), roots.max()
    if not function.free - {"#"} and near(lo, ROOT_ERROR).q < SIMPLE_DENOMINATOR:
        simple = num(near(lo, ROOT_ERROR))
        if draft.have(sign(at(function, simple), ZERO), lambda d: first_of(d, evident)):
            return simple
    first, last = ends(r)
    for room in ROOMS if hi > lo else TIGHT_ROOMS:
        pad = room * ((hi - lo) + abs(hi) / SIZE_PARTS) + (0 if hi > lo else LEAST_PAD)
        bits = FLOAT_BITS if hi == lo else SHORT_BITS - int(np.log2(room))
        a, b = dyadic(max(lo - pad, (lo + first) / 2), bits), dyadic(min(hi + pad, (hi + last) / 2), bits)
        for oriented in (function, -function):
            if guess(conj(sign(at(oriented, a), NEG), sign(at(oriented, b), POS)), points).min() >= (
                0 if hi == lo else CLEAR_SIGN
            ):
                if draft.theorem(prove, "intermediate_value", oriented, num(a), num(b)):
                    root = draft.choose_last(base)
                    draft.derive(at(function, root), -at(-function, root)) if oriented is not function else None
                    draft.used |= {(Mark.ROOT, root.data), (Mark.POINT, root.data)}
                    return root
    return None


def realise(
    hunt: Hunt, values: Mapping[str, fmpq | Term], rest: Mapping[str, float | fmpq], draft: Draft
) -> Proof | None:
    """Prove an existential claim from exact values for some names, and approximate roots for the rest."""
    terms = {name: lift(value) for name, value in values.items()}
    if rest:
        equations = [replace(e, {var(name): value for name, value in terms.items()}) for e in hunt.equations]
        bits = max(BOX_BITS, draft.view.bits - PROOF_BITS)
        roots = name_solution(draft, [e for e in equations if e.free], rest, bits)
        if roots is None:
            return None
        terms |= roots

    def supply(branch: Draft) -> Proof | None:
        if isinstance(branch.claim, Some) and branch.claim.name in terms:
            branch.do("exhibit", term=terms[branch.claim.name])
            return branch.finish(supply(branch.fork()))
        return branch.solve_all(supply, "each") if isinstance(branch.claim, And) else prove(branch)

    return draft.finish(supply(draft.fork()))
