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
from .lemmas import StatedLemmas
from .page import document
from .statement import mathjax


def certificates_latex(entries: Iterable[tuple[object, Any, str | None]], fragment: bool = False) -> str:
    """Each entry is (path or None, certificate, label or None). Raises Rejected if a certificate is invalid."""
    blocks: list[str] = []
    model, lemmas = "", StatedLemmas()
    for path, certificate, label in entries:
        try:
            write_up = WriteUp(certificate, lemmas)
        except Rejected as error:
            raise Rejected(f"{path}: {error}" if path else str(error)) from None
        if stated := write_up.new_lemmas():
            blocks, model = blocks + stated, ""  # a lemma may have a model of its own
        if write_up.model and write_up.model != model:
            blocks.append(rf"\paragraph{{Model.}} {write_up.model}")
        blocks += write_up.blocks(path, label)
        model = write_up.model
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
