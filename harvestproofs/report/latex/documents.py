"""LaTeX for certificates, derivations and audits: a whole document, or a fragment for \\input."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...kernel.errors import Rejected
from ...kernel.statement import Statement
from ...symbolic.results import Derivation
from .audit import audit_blocks
from .certificate import WriteUp
from .derivation import derivation_blocks
from .escaping import escape
from .lemmas import StatedLemmas, key_of
from .page import document
from .statement import mathjax

Entry = tuple[object, Any, str | None]


def _cited_first(entries: list[Entry]) -> list[Entry]:
    """In the given order, except that a proposition comes before those that cite it."""
    try:
        places = {key_of(entry[1]["statement"]): i for i, entry in reversed(list(enumerate(entries)))}
        cited = [[key_of(lemma["statement"]) for lemma in entry[1].get("lemmas", [])] for entry in entries]
    except (AttributeError, KeyError, TypeError):  # the kernel will say what is wrong
        return entries
    order = [j for i, keys in enumerate(cited) for j in [*(places[key] for key in keys if key in places), i]]
    return [entries[i] for i in dict.fromkeys(order)]


def certificates_latex(
    entries: Iterable[Entry], fragment: bool = False, full: bool = False, unproved: Sequence[str] = ()
) -> str:
    """Each entry is (path or None, certificate, label or None). Raises Rejected if a certificate is invalid."""
    blocks: list[str] = []
    model, lemmas = "", StatedLemmas()
    for path, certificate, label in _cited_first(list(entries)):
        try:
            write_up = WriteUp(certificate, lemmas, full)
        except Rejected as error:
            raise Rejected(f"{path}: {error}" if path else str(error)) from None
        if stated := write_up.new_lemmas():
            blocks, model = blocks + stated, ""  # a lemma may have a model of its own
        if write_up.model and write_up.model != model:
            blocks.append(rf"\paragraph{{Model.}} {write_up.model}")
        blocks += write_up.blocks(path, label)
        model = write_up.model
    if unproved:
        blocks.append(f"These claims have no certificate, and are left out: {'; '.join(map(escape, unproved))}.")
    return document(blocks, fragment)


def derivation_latex(derivation: Derivation, fragment: bool = False) -> str:
    return document(derivation_blocks(derivation), fragment)


def audit_latex(
    rows: Sequence[Mapping[str, Any]], fragment: bool = False, results: Sequence[Mapping[str, Any]] = ()
) -> str:
    return document(audit_blocks(rows, results), fragment, tables=True)


def statement_latex(statement: Statement) -> str:
    """Mathematics without delimiters, using only what MathJax knows."""
    return mathjax(statement)
