"""The proof of a region: how the box is cut, and the argument in one cell of each kind."""

from __future__ import annotations

from dataclasses import replace

from ...kernel.formulas import TRUE, at_most, conj
from ...kernel.intervals import Range
from ...kernel.regions import REGION_RULES, Piece, Region
from ...kernel.terms import NIL, num, var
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
    cuts = [step for step in root.below() if step.rule in ("label", "slant")]
    decided = [piece for piece in region.pieces if piece.label != "undecided"]
    cells = list(zip((child for cut in cuts for child in cut.children), decided, strict=True))
    if cells:
        out.say("We give the argument for the largest cell of each kind, and leave out the others.")
    for label, verdict in _VERDICTS.items():
        if own := [pair for pair in cells if pair[1].label == label]:
            cell, piece = max(own, key=lambda pair: pair[1].volume())
            inner = out.item()
            prose.work.cell = _place(cell, piece, region, prose.wording)
            inner.say(prose.sentence(rf"\emph{{A cell where {verdict}:}} {prose.work.cell}"))
            with prose.aside():
                prose.goal(_alone(cell), inner)
    return out.latex()


def _place(cell: Step, piece: Piece, region: Region, wording: ProofWording) -> str:
    box = wording.box({name: cell.goal.facts.box.get(name, Range()) for name in region.names})
    if sum(map(bool, piece.normal)) < 2:
        return box
    height = sum((num(n) * var(name) for n, name in zip(piece.normal, region.names, strict=True)), NIL)
    ends = [(piece.lower, height), (height, piece.upper)]
    slab = conj(*(at_most(a, b) for a, b in ends if a is not None and b is not None))
    return box if slab == TRUE else f"{box}, with {wording.clause(slab)}"


def _alone(cell: Step) -> Step:
    """The cell's proof, after the steps that it shares with other cells."""
    step, above = cell, cell.parent
    while above:
        if above.rule not in REGION_RULES:
            children = [*above.children[:-1], step]
            goal = above.goal._replace(claim=step.goal.claim)
            step = replace(above, goal=goal, children=children, weight=1 + sum(child.weight for child in children))
        above = above.parent
    return step
