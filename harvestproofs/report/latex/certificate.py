"""One certificate as a proposition with its proof."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping
from typing import Any

from flint import fmpq

from ...kernel.certificate import Verified
from ...kernel.errors import TooLarge
from ...kernel.intervals import Range
from ...kernel.regions import Region
from ...kernel.statement import Statement, constant, formula_in_x
from ...kernel.syntax import parse
from ...kernel.terms import Term, walk
from ...language.readings import readings_of
from ...records.citable import lemmas_of
from ...records.migration import present_format
from ...symbolic.notation import call, node, rounded
from .escaping import escape, typewriter
from .lemmas import StatedLemmas
from .listing import listing_proposition, placed
from .page import counted, joined, math
from .proof_notation import Numbers, ProofNotation
from .proof_prose import Prose, summary
from .proof_tree import Step, replay
from .proof_wording import ProofWording
from .statement import Wording, model_paragraph, notation_paragraph, words_of

_SHARES = {
    "proved": "the statement holds on", "refuted": "it fails on", "excluded": "its conditions are not met on",
    "undecided": "nothing is claimed about",
}  # fmt: skip


class WriteUp:
    """Raises Rejected unless the kernel accepts the certificate."""

    def __init__(self, certificate: Any, lemmas: StatedLemmas) -> None:
        certificate = present_format(certificate)
        self.verified, self.root = replay(certificate)
        self.lemmas, self.labels = lemmas, [lemma["label"] for lemma in lemmas_of(certificate)]
        self.model = model_paragraph(self.verified.statement)

    def new_lemmas(self) -> list[str]:
        """Those that the proof itself cites and the document has not stated. They go before `blocks`."""
        cited = [step.arguments["lemma"].statement for step in self.root.below() if step.rule == "cite"]
        pairs = zip((lemma.statement for lemma in self.verified.lemmas), self.labels, strict=True)
        return [text for lemma, label in pairs if lemma in cited and (text := self.lemmas.state(lemma, label))]

    def blocks(self, path: object, label: object) -> list[str]:
        title = f"[{{{escape(label)}}}]" if label else ""
        return [
            notation_paragraph(self.verified.statement),
            f"\\begin{{proposition}}{title}\n{self._proposition()}\\par\n\\end{{proposition}}",
            " ".join(f"Note that {escape(note.replace('`', ''))}." for note in readings_of(self.verified)),
            f"\\begin{{proof}}\n{self._proof()}\n\\hpstep{{0}}{{}}{self._replay(path)}\n\\end{{proof}}",
        ]

    def _proposition(self) -> str:
        verified, wording = self.verified, Wording(self.verified.statement)
        if verified.listing is not None:
            return listing_proposition(verified.listing, wording)
        if verified.verdict == "proved":
            return wording.proposition()
        if verified.region is not None:
            conditions = f"Consider the parameters with {wording.conditions()}, and the statement that "
            return f"{conditions}{wording.clause(verified.statement.claim)}. {_shares(verified.region)}"
        conditions = (
            f"Suppose that {wording.conditions()}. It does not follow" if wording.conditions() else "It is not true"
        )
        claim = f"{conditions} that {wording.clause(verified.statement.claim)}."
        claim = wording.functions() + claim
        witness = witness_clause(verified.witness, verified.enclosed, verified.statement.symbols)
        return claim + (f" A counterexample is {witness}." if witness else "")

    def _proof(self) -> str:
        region = self.verified.region
        if region is not None:
            labelled = counted(sum(piece.label != "undecided" for piece in region.pieces), "cell")
            return (
                f"The certificate cuts the box into {counted(len(region.pieces), 'cell')} with rational faces, and the "
                f"shares are their exact volumes. For {labelled} it proves which alternative holds at every point of "
                f"the cell. This takes {summary([self.root])}."
            )
        opening = ""
        if self.verified.verdict == "refuted":
            values = "At these values we" if self.verified.witness else "We"
            met = "the conditions hold and " * bool(self.verified.statement.conditions)
            opening = f"{values} show that {met}the claim fails.\n"
        try:
            return opening + Prose(_wording(self.verified, self.root), self.lemmas).proof(self.root)
        except (RecursionError, TooLarge):
            return f"{opening}The formulas are too large to print. The certificate gives {summary([self.root])}."

    def _replay(self, path: object) -> str:
        command = f"harvestproofs check {shlex.quote(str(path))}" if path else "harvestproofs check FILE"
        steps = counted(sum(1 for _ in self.root.below()), "step")
        saved = "" if path else ", saved as " + typewriter("FILE") + ","
        return (
            f"The certificate{saved} has {steps}, with the exact numbers and the routine checks left out here. "
            f"It is replayed by {typewriter(command)}."
        )


def witness_clause(
    witness: Mapping[str, str], enclosed: Mapping[str, Range] | None = None, functions: Collection[str] = ()
) -> str:
    heads = {name: call(name, node("name", ["x"])) if name in functions else node("name", [name]) for name in witness}
    exact = [math(node("chain", "=", heads[name], parse(value))) for name, value in witness.items()]
    return joined([*exact, *(placed(node("name", [name]), *place[:2]) for name, place in (enclosed or {}).items())])


def _shares(region: Region) -> str:
    """Rounded so that the sentence stays true."""
    parts = []
    for label, share in region.shares().items():
        if share:
            is_upper = label == "undecided"
            bound = "" if (share * 10**4).q == 1 else "at most " if is_upper else "at least "
            parts.append(f"{_SHARES[label]} {bound}{rounded(100 * share, 2, is_upper)}\\,\\%")
    box = [
        math(node("chain", ["<=", "<="], parse(str(lo)), node("name", [name]), parse(str(hi))))
        for name, (lo, hi) in zip(region.names, region.root.box, strict=True)
    ]
    return f"Of the box {', '.join(box)}, {joined(parts)}."


def _wording(verified: Verified, root: Step) -> ProofWording:
    statement, steps = verified.statement, list(root.below())
    given = {name: formula_in_x(text) for name, text in verified.witness.items() if name in statement.symbols}
    values = {name: constant(text) for name, text in verified.witness.items() if name not in given}
    statement = Statement(**statement.text, given=given) if given else statement
    arguments: list[Term] = [*values.values(), *statement.scope.values.values()]
    for step in steps:
        if step.rule in ("theorem", "cite", "exhibit", "instance"):
            arguments += step.arguments["terms"] if "terms" in step.arguments else [step.arguments["term"]]
    points = list(dict.fromkeys(term for term in arguments if term.op == "num"))
    cuts = [step.arguments["term"] for step in steps if step.rule == "cases"]
    numbers: list[fmpq] = [t.data for t in walk([*points, *cuts]) if t.op == "num"]
    notation = ProofNotation(Numbers(numbers), points[:60])
    notation.add_model(statement, statement.scope.bind(values))
    notation.add_iterates({term for term in arguments if "#" in term.free})
    names = {step.arguments["name"] for step in steps if step.rule in ("fix", "choose", "let")}
    return ProofWording(
        notation,
        words_of(statement) | statement.symbols | statement.parameters | names | {n for n, _ in statement.definitions},
    )
