"""The lemmas that a document cites, each stated once."""

from __future__ import annotations

from ...kernel.statement import Statement
from .escaping import escape
from .statement import Wording, model_paragraph, notation_paragraph


class StatedLemmas:
    def __init__(self) -> None:
        self.names: dict[str, str] = {}

    def name(self, lemma: Statement) -> str:
        return self.names[str(lemma.text)]

    def state(self, lemma: Statement, label: str) -> str:
        """Nothing, if it has been stated before."""
        if str(lemma.text) in self.names:
            return ""
        self.names[str(lemma.text)] = name = f"Lemma~{len(self.names) + 1}"
        title = f" ({escape(label)})" if label else ""
        body = " ".join(filter(None, [model_paragraph(lemma), notation_paragraph(lemma), Wording(lemma).proposition()]))
        return rf"\par\medskip\noindent\textbf{{{name}}}{title}. {body} The certificate holds its proof.\par\medskip"
