"""The proof of a list of roots, thresholds or values: what is solved, and by which computations."""

from __future__ import annotations

from ...kernel.facts import Facts
from ...kernel.listings import Listing
from .outline import Passage, methods
from .page import joined
from .proof_prose import Prose
from .proof_theorems import titles
from .proof_tree import Step
from .threshold_proof import threshold_parts

_KINDS = (
    "At a flip or a fold, an equilibrium $x > 0$ has $F'(x) = -1$ or $F'(x) = 1$, and a further derivative is not 0. "
    "At a transcritical bifurcation, $F(x)/x$ tends to 1 at 0, or two equilibria cross. At a "
    "border collision, an equilibrium lies where two pieces of $F$ meet. At a crisis, $F^2$ takes a peak $c$ to an "
    "equilibrium with $F'(x) > 1$."
)
_PLANS = {
    "roots": "We show that each enclosure holds exactly one solution, and then that the rest of the range holds none.",
    "thresholds": "We show that each enclosure holds a threshold, and then rule out each kind elsewhere.",
    "value": "We enclose the formula by evaluating it with rigorous error bounds.",
    "cycle": "We enclose a fixed point of the iterate, and then bound its images and the multiplier there.",
}


def listing_proof(listing: Listing, root: Step, prose: Prose) -> str:
    out = Passage()
    out.say(_PLANS[listing.of])
    parts = Passage()
    is_by_kind = threshold_parts(listing, root, prose, parts)
    if listing.of == "thresholds" and listing.period == 1 and not is_by_kind:
        out.say(_KINDS)
        maps = [f.term for f in prose.wording.notation.functions if f.name == "F"][:1]
        if maps and (start := prose.work.at_zero(maps[0], Facts())):
            out.say(prose.sentence(f"Here {start}"))
    if used := titles([step.arguments["name"] for step in root.below() if step.rule == "theorem"]) + methods([root]):
        out.say(f"In all, this takes {joined(used)}.")
    out.say("")
    if is_by_kind:
        out.parts += parts.parts
    else:
        prose.goal(root, out)
    return out.latex()
