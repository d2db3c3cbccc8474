"""The proof of a list of roots, thresholds or values: what is solved, and by which computations."""

from __future__ import annotations

from ...kernel.listings import Listing
from .outline import Passage, methods
from .page import joined
from .proof_prose import Prose
from .proof_theorems import titles
from .proof_tree import Step

_KINDS = (
    "A flip or a fold needs an equilibrium $x > 0$ with $F'(x) = -1$ or $F'(x) = 1$; a transcritical bifurcation, that "
    "$F(x)/x$ tends to 1 at 0; a border collision, an equilibrium where two pieces of $F$ meet; and a crisis, a "
    "peak $c$ that $F^2$ takes to an unstable equilibrium."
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
    if listing.of == "thresholds" and listing.period == 1:
        out.say(_KINDS)
    if used := titles([step.arguments["name"] for step in root.below() if step.rule == "theorem"]) + methods([root]):
        out.say(f"In all, this takes {joined(used)}.")
    out.say("")
    prose.goal(root, out)
    return out.latex()
