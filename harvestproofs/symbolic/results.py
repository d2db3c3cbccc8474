"""What `derive` returns. Plain data, so that it can cross between processes."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..kernel.syntax import parse

OUT_OF_TIME = "the time ran out"
TOPICS = {
    "model": "The harvested map",
    "equilibria": "Positive equilibria",
    "multiplier": "Multiplier",
    "stability": "Local stability",
    "efforts": "Critical values",
    "cycles": "Cycles of period 2",
    "hydra": "Hydra effect",
    "yield": "Yield",
    "critical_points": "Critical points",
    "schwarzian": "Schwarzian derivative",
}


@dataclass
class Result:
    """Formulas are text in the statement language, in which W_0 and W_m1 stand for Lambert's two real branches."""

    topic: str
    kind: str
    title: str  # in the title and the note, formulas stand between backticks
    formulas: list[str]
    value: str | None = None  # the closed form, if the result is one
    case: list[str] = field(default_factory=list)  # such as `theta = 0`
    provided: list[str] = field(default_factory=list)
    note: str = ""  # a remark that the kernel does not see
    claim: str | None = None  # what is put to the kernel, with `where` beside the model's own conditions
    where: list[str] = field(default_factory=list)
    certificate: dict[str, Any] | None = None
    reason: str | None = OUT_OF_TIME  # why there is no certificate
    fallbacks: list[Result] = field(default_factory=list)  # restated or weaker, to stand in its place if confirmed

    @property
    def confirmed(self) -> bool:
        return self.certificate is not None

    def as_sympy(self) -> dict[str, Any]:
        """The right side of each equation as a sympy expression, under the text of its left side."""
        from .to_sympy import to_sympy  # sympy is slow to import, and nothing else here needs it

        trees = {formula.partition(" = ")[0]: parse(formula) for formula in self.formulas}
        equations = {left: tree for left, tree in trees.items() if tree.kind == "chain" and tree.words == ("=",)}
        return {left: to_sympy(tree.children[1]) for left, tree in equations.items()}

    @property
    def expr(self) -> Any:
        """The closed form in sympy, in plain symbols; or if there is none, the formulas as one condition."""
        import sympy

        from .to_sympy import to_sympy

        if self.value is None:
            return sympy.And(*(to_sympy(parse(formula)) for formula in self.formulas))
        named = {to_sympy(parse(left)): right for left, right in self.as_sympy().items() if self.kind == "discriminant"}
        return to_sympy(parse(self.value)).xreplace({call: body for call, body in named.items() if call.args})

    def _repr_latex_(self) -> str:
        return "$" + r",\quad ".join(self.as_json()["latex"]) + "$"

    def as_json(self) -> dict[str, Any]:
        from .printing import latex

        return {
            "topic": self.topic,
            "kind": self.kind,
            "title": self.title.replace("`", ""),
            "case": self.case,
            "value": self.value,
            "formulas": self.formulas,
            "latex": [latex(formula) for formula in self.formulas],
            "provided": self.provided,
            "note": self.note.replace("`", ""),
            "confirmed": self.confirmed,
            "claim": self.claim,
            "where": self.where,
            "reason": self.reason,
            "certificate": self.certificate,
        }

    def text(self) -> str:
        lines = ["".join(f"[{case}] " for case in self.case) + self.title.replace("`", "")]
        lines += [f"    {formula}" for formula in self.formulas]
        if self.provided:
            lines.append("    provided " + " and ".join(self.provided))
        lines += textwrap.wrap(self.note.replace("`", ""), 110, initial_indent="    ", subsequent_indent="    ")
        if self.confirmed:
            lines.append("    [confirmed]")
        else:
            lines.append("    [not confirmed] " + textwrap.shorten(self.reason or "", 200, placeholder=" ..."))
        return "\n".join(lines)


class TopicEnded(NamedTuple):
    topic: str
    failure: str | None = None


class Restated(NamedTuple):
    """The result in this place was put to the prover, and is now this one."""

    place: int
    result: Result


class Dropped(NamedTuple):
    """The result in this place is none: its provisos can never hold, or the kernel refuted it."""

    place: int


Finding = Result | TopicEnded | Restated | Dropped


@dataclass
class Derivation:
    model: dict[str, Any]  # map, harvest and where, as in a certificate's statement
    results: list[Result] = field(default_factory=list)
    unfinished: dict[str, str] = field(default_factory=dict)  # topic -> why it was not worked through

    @staticmethod
    def begun(statement: dict[str, Any]) -> Derivation:
        """With nothing finished yet."""
        model = {key: statement[key] for key in ("map", "harvest", "where")}
        return Derivation(model, unfinished=dict.fromkeys(TOPICS, OUT_OF_TIME))

    def record(self, finding: Finding) -> None:
        match finding:
            case Result():
                self.results.append(finding)
            case TopicEnded(topic, None):
                del self.unfinished[topic]
            case TopicEnded(topic, str(failure)):
                self.unfinished[topic] = failure
            case Restated(place, result):
                self.results[place] = result
            case Dropped(place):
                del self.results[place]

    def cut_short(self, reason: str) -> None:
        """Gives this reason for all that was still to do."""
        self.unfinished = {topic: reason if why == OUT_OF_TIME else why for topic, why in self.unfinished.items()}
        for result in self.results:
            result.reason = reason if result.reason == OUT_OF_TIME else result.reason

    @property
    def complete(self) -> bool:
        return not self.unfinished

    def find(self, kind: str, *case: str) -> list[Result]:
        """The results of one kind, in general or in a case such as "theta = 0"."""
        return [result for result in self.results if result.kind == kind and result.case == list(case)]

    def as_json(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "results": [result.as_json() for result in self.results],
            "complete": self.complete,
            "unfinished": [{"topic": topic, "reason": reason} for topic, reason in self.unfinished.items()],
        }

    def text(self) -> str:
        lines = [f"f(x) = {self.model['map']}, harvest: {self.model['harvest']}"]
        if self.model["where"]:
            lines.append("where " + ", ".join(self.model["where"]))
        for topic, heading in TOPICS.items():
            blocks = [textwrap.indent(result.text(), "  ") for result in self.results if result.topic == topic]
            if topic in self.unfinished:
                blocks.append(f"  Unfinished: {self.unfinished[topic]}")
            lines += ["", heading, *blocks] if blocks else []
        confirmed = sum(result.confirmed for result in self.results)
        return "\n".join([*lines, "", f"The kernel confirmed {confirmed} of {len(self.results)} results."])
