"""One certificate as a proposition with its proof."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping
from pathlib import PurePath
from typing import Any

from flint import fmpq

from ...kernel.certificate import FORMAT, Verified
from ...kernel.errors import TooLarge
from ...kernel.intervals import Range
from ...kernel.regions import Region
from ...kernel.statement import Statement, constant, formula_in_x
from ...kernel.syntax import parse
from ...kernel.terms import Term, walk
from ...language.readings import readings_of
from ...records.citable import lemmas_of
from ...records.migration import present_format
from ...records.pruning import pruned
from .escaping import escape, typewriter
from .idea import idea, sensitivities
from .lemmas import StatedLemmas
from .listing import listing_proposition, placed
from .listing_proof import listing_proof
from .notation import call, node, rounded
from .outline import summary
from .page import joined, math
from .proof_notation import Numbers, ProofNotation
from .proof_prose import Prose
from .proof_tree import Step, replay
from .proof_wording import ProofWording
from .region_figure import figure
from .region_proof import region_proof
from .statement import Wording, model_paragraph, notation_paragraph, words_of

_SHARES = {
    "proved": "the statement holds on", "refuted": "it fails on", "excluded": "its conditions are not met on",
    "undecided": "nothing is claimed about",
}  # fmt: skip


class WriteUp:
    """Raises Rejected unless the kernel accepts the certificate."""

    def __init__(self, certificate: Any, lemmas: StatedLemmas, full: bool = False) -> None:
        self.certificate = present_format(certificate)
        if isinstance(self.certificate, dict) and self.certificate.get("verdict") != "region":
            self.certificate = pruned(self.certificate)  # which replays it whole first
        self.verified, self.root = replay(self.certificate)
        self.lemmas, self.full = lemmas, full
        self.model = model_paragraph(self.verified.statement)

    def new_lemmas(self) -> list[str]:
        """Those that the proof cites and the document has not stated. They go before `blocks`."""
        cited = [step.arguments["lemma"].statement for step in self.root.below() if step.rule == "cite"]
        blocks, entries = [], self.certificate.get("lemmas", [])
        for i, (lemma, about) in enumerate(zip(self.verified.lemmas, lemmas_of(self.certificate), strict=True)):
            if lemma.statement not in cited or self.lemmas.has(lemma.statement):
                continue
            if self.full:
                own = entries[i] | {"format": FORMAT, "verdict": "proved", "lemmas": entries[:i]}
                inner = WriteUp(own, self.lemmas, True)
                blocks += [*inner.new_lemmas(), self.lemmas.state(lemma.statement, about["label"]), *inner._proof("")]
            else:
                origin = "It is from the library; the" if self.lemmas.is_shipped(lemma.statement) else "The"
                stated = self.lemmas.state(lemma.statement, about["label"], with_proof=False)
                blocks.append(rf"{stated} ({origin} certificate holds its proof.)\par\medskip")
        return blocks

    def blocks(self, path: object, label: object) -> list[str]:
        title = f"[{{{escape(label)}}}]" if label else ""
        proof = self._proof(rf"\hpstep{{0}}{{}}{self._replay(path)}")
        is_citable = self.verified.verdict == "proved" and self.verified.listing is None
        mark = self.lemmas.mark(self.verified.statement) if is_citable else ""
        return [
            notation_paragraph(self.verified.statement),
            f"\\begin{{proposition}}{title}\n{mark}{self._proposition()}\\par\n\\end{{proposition}}",
            " ".join(f"Note that {escape(note.replace('`', ''))}." for note in readings_of(self.verified)),
            figure(self.verified.region) if self.verified.region else "",
            *proof,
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

    def _proof(self, last_line: str) -> list[str]:
        """The proof, and the lemmas that it puts off."""
        verified, later = self.verified, []
        try:
            prose = Prose(_wording(verified, self.root), self.lemmas, self.full)
            if verified.region is not None:
                text = region_proof(verified.region, self.root, prose)
            elif verified.listing is not None:
                text = listing_proof(verified.listing, self.root, prose)
            else:
                body, later = prose.proof(self.root), list(prose.auxiliaries())
                opening = " ".join(
                    filter(None, [self._aim(), idea(prose.moves, prose.gists), *sensitivities(verified.statement)])
                )
                text = f"{opening}\n\\hpstep{{0}}{{}}{body}" if opening else body
            later += list(prose.auxiliaries())
        except (RecursionError, TooLarge):
            text = f"The formulas are too large to print. The certificate gives {summary([self.root])}."
        return [f"\\begin{{proof}}\n{text}\n{last_line}\n\\end{{proof}}", *later]

    def _aim(self) -> str:
        if self.verified.verdict != "refuted":
            return ""
        met = "the conditions hold and " * bool(self.verified.statement.conditions)
        return f"{'At these values we' if self.verified.witness else 'We'} show that {met}the claim fails."

    def _replay(self, path: object) -> str:
        name = PurePath(str(path)).name if path else "FILE"  # its folders mean nothing to a reader
        command = typewriter(f"harvestproofs check {shlex.quote(name)}")
        return f"The algebra left out here, and that each term is defined, is checked by {command}."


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
        words_of(statement)
        | statement.symbols
        | statement.parameters
        | names
        | {n for n, _ in statement.definitions}
        | {"f", "F"},
    )
