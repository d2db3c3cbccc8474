"""The lemmas that a document cites, each stated once."""

from __future__ import annotations

import hashlib
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from typing import Any

from ... import library
from ...kernel.statement import Statement
from ...kernel.syntax import parse
from .escaping import escape
from .notation import node, subtrees
from .page import math
from .statement import Wording, model_paragraph, notation_paragraph, words_of
from .typesetting import typeset

_FORMULA = r"[\w'()]+[/^][\w'/^()]+|(?<= )-\d+|\b[B-Zb-z]\b(?<!'s)'*(?:\(\w\))?(?![\w/^])"


@cache
def _library_gists() -> dict[str, str]:
    """By the text of the statement, since anyone may choose a label."""
    claims = [
        c for path in sorted(library.FOLDER.glob("*.toml")) for c in tomllib.loads(path.read_text("utf-8"))["claim"]
    ]
    says = {claim["label"]: claim.get("says", "") for claim in claims}
    return {key_of(entry.statement): says.get(entry.label, "") for entry in library.entries()}


def key_of(text: Mapping[str, Any]) -> str:
    return str([text[key] for key in ("claim", "map", "harvest")] + list(text["where"]))


def _only_renames_map(lemma: Statement) -> bool:
    """Whether the map is h(x), for an arbitrary function h of which nothing else speaks."""
    if len(lemma.symbols) != 1 or lemma.map is None or lemma.definitions:
        return False
    (letter,) = lemma.symbols
    words = {word for part in (lemma.claim, *lemma.conditions) for tree in subtrees(part) for word in tree.words}
    return typeset(lemma.map).tex == typeset(f"{letter}(x)").tex and letter not in words


class StatedLemmas:
    def __init__(self) -> None:
        self.names: dict[str, str] = {}
        self.count = 0
        self.about_maps: set[str] = set()

    def is_about_map(self, lemma: Statement) -> bool:
        """Whether it has been stated with F itself as its arbitrary function."""
        return key_of(lemma.text) in self.about_maps

    def name(self, lemma: Statement) -> str:
        return self.names[key_of(lemma.text)]

    def has(self, lemma: Statement) -> bool:
        return key_of(lemma.text) in self.names

    def new_name(self) -> str:
        self.count += 1
        return f"Lemma~{self.count}"

    def is_shipped(self, lemma: Statement) -> bool:
        return key_of(lemma.text) in _library_gists()

    def gist(self, lemma: Statement) -> str:
        """What a criterion of the library says, in words."""
        says = _library_gists().get(key_of(lemma.text), "")
        if not says.startswith("If ") or ". " in says:
            return ""
        return (
            re.sub(_FORMULA, r"$\g<0>$", "i" + says[1:-1])
            if re.fullmatch(r"[\w ,.:'/^()+=-]*", says, re.ASCII) and "_" not in says
            else escape("i" + says[1:-1])
        )

    def mark(self, proposition: Statement) -> str:
        """Keeps the number of the present proposition for later ones to cite, in one run of LaTeX."""
        macro = rf"\csname hp@{hashlib.sha256(key_of(proposition.text).encode()).hexdigest()[:8]}\endcsname"
        self.names.setdefault(key_of(proposition.text), f"Proposition~{macro}{{}}")
        return rf"\expandafter\xdef{macro}{{\csname @currentlabel\endcsname}}"

    def state(self, lemma: Statement, label: str, with_proof: bool = True) -> str:
        self.names[key_of(lemma.text)] = name = self.new_name()
        title = f" ({escape(label)})" if label else ""
        wording, model = Wording(lemma), model_paragraph(lemma)
        functions = wording.functions()
        if lemma.map is not None and lemma.scope.harvest == "none" and "f" not in words_of(lemma):
            model = f"Put {math(node('chain', '=', parse('F(x)'), lemma.map))}."
            if not with_proof and _only_renames_map(lemma):
                self.about_maps.add(key_of(lemma.text))
                functions, model = "", "Let $F$ be a real function, not necessarily defined everywhere."
        body = " ".join(filter(None, [functions + model, notation_paragraph(lemma), wording.assertion()]))
        return rf"\par\medskip\noindent\textbf{{{name}}}{title}. {body}"
