"""The proof of a region: how the box is cut, and the argument in one cell of each kind."""

from __future__ import annotations

from dataclasses import replace

from ...kernel.intervals import Range
from ...kernel.regions import Region
from .outline import Passage, methods
from .page import counted, joined
from .proof_prose import Prose
from .proof_theorems import titles
from .proof_tree import Step
from .proof_wording import ProofWording

_VERDICTS = {"proved": "the statement holds", "refuted": "it fails", "excluded": "its conditions are not met"}


def region_proof(region: Region, root: Step, prose: Prose) -> str:
    labelled = sum(piece.label != "undecided" for piece in region.pieces)
    used = titles([step.arguments["name"] for step in root.below() if step.rule == "theorem"]) + methods([root])
    out = Passage()
    out.say(
        f"We cut the box into {counted(len(region.pieces), 'cell')} with rational faces; the shares are their exact "
        f"volumes. For {counted(labelled, 'cell')} the certificate proves one verdict at every point"
        + (f", by {joined(used)}." if used else ".")
    )
    cells = [step for step in root.below() if step.rule in ("label", "slant")]
    pieces = iter(region.pieces)
    whole = [(step, piece) for step in cells for piece in [next(pieces) for _ in step.arguments.get("labels", "1")]]
    for label, verdict in _VERDICTS.items():
        if own := [pair for pair in whole if pair[0].rule == "label" and pair[1].label == label]:
            cell, _ = max(own, key=lambda pair: pair[1].volume())
            if len(out.parts) == 1:
                out.say("We give the argument for the largest box of each kind, and leave out the other cells.")
            inner = out.item()
            inner.say(rf"\emph{{A cell where {verdict}:}} {_place(cell, region, prose.wording)}.")
            with prose.aside():
                prose.goal(_alone(cell), inner)
    return out.latex()


def _place(cell: Step, region: Region, wording: ProofWording) -> str:
    return wording.box({name: cell.goal.facts.box.get(name, Range()) for name in region.names})


def _alone(cell: Step) -> Step:
    """The cell's proof, after the steps that it shares with other cells."""
    step, above = cell.children[0], cell.parent
    while above:
        if above.rule != "divide":
            children = [*above.children[:-1], step]
            goal = above.goal._replace(claim=step.goal.claim)
            step = replace(above, goal=goal, children=children, weight=1 + sum(child.weight for child in children))
        above = above.parent
    return step
