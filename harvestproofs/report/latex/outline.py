"""The shape of a written proof: paragraphs, numbered parts, and the sentences that sum up what is left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from .page import counted, joined
from .proof_theorems import titles
from .proof_tree import Step

DEEPEST = 2


@dataclass
class Passage:
    """Sentences, and numbered passages between them. An empty sentence starts a paragraph."""

    number: tuple[int, ...] = ()
    parts: list[str | Passage] = field(default_factory=list)
    consequences: list[str] = field(default_factory=list)  # those in the last sentence, if it is a plain list

    def say(self, sentence: str) -> None:
        if sentence not in self.parts[-1:]:
            self.parts.append(sentence)
            self.consequences = []

    def new_paragraph(self) -> None:
        if len(self.parts) > 1:
            self.say("")

    def then(self, clause: str) -> None:
        """Consequences in a row share a sentence."""
        if clause not in self.consequences:
            self.parts[len(self.parts) - bool(self.consequences) :] = [f"So {joined([*self.consequences, clause])}."]
            self.consequences = [] if "where" in clause else [*self.consequences, clause]

    def item(self) -> Passage:
        self.consequences = []
        self.parts.append(inner := Passage((*self.number, len(self.items()) + 1)))
        return inner

    def items(self) -> list[Passage]:
        return [part for part in self.parts if isinstance(part, Passage)]

    @property
    def label(self) -> str:
        return ".".join(map(str, self.number))

    def latex(self) -> str:
        lines: list[str] = []
        fresh = False
        for part in self.parts:
            if isinstance(part, Passage):
                lines.append(rf"\hpstep{{{len(part.number)}}}{{{part.label}}}" + part.latex())
            elif part:
                lines.append(rf"\hpstep{{{len(self.number)}}}{{}}" * (fresh and bool(lines)) + part)
            fresh = isinstance(part, Passage) or not part
        return "\n".join(lines)


def methods(steps: Sequence[Step]) -> list[str]:
    """The kinds of computation from these steps on."""
    below = [inner for step in steps for inner in step.below()]
    boxes = sum(step.boxes for step in below)
    kinds = ["algebraic identities"] * any(step.rule == "identity" for step in below)
    kinds += ["signs of coefficients"] * any(step.rule == "bound" for step in below)
    return kinds + [f"interval arithmetic on {counted(boxes, 'box', 'boxes')}"] * bool(boxes)


def summary(steps: Sequence[Step]) -> str:
    """How much work the certificate does from these steps on, and with what."""
    below = [inner for step in steps for inner in step.below()]
    tools = titles([step.arguments["name"] for step in below if step.rule == "theorem"])
    tools += ["cited lemmas"] * any(step.rule == "cite" for step in below) + methods(steps)
    return counted(len(below), "step") + (f", by {joined(tools)}" if tools else "")
