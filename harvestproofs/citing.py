"""What `use=` and `--use` name, as certificates that the kernel has replayed."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from . import library
from .kernel.errors import InputError
from .language.claim_files.citing import Citation, names_a_certificate
from .language.givens import check_givens, split_citation, strict_givens
from .language.request import Request
from .paths import expanded
from .records.citable import citable, stored
from .records.citations import Use
from .results import Result


def uses_for(use: Any, request: Request) -> list[Use]:
    uses = []
    for (label, certificate, _), text in citations(use):
        assert certificate is not None
        given = strict_givens(text, request)
        check_givens(given, certificate["statement"], label)
        uses.append(Use(certificate, label, given))
    return uses


def citations(use: Any) -> list[tuple[Citation, str]]:
    """Each with the values that it is given, as they were typed."""
    if use is None:
        return []
    if isinstance(use, str):
        return [_typed(use)]
    if isinstance(use, os.PathLike):
        return [(_from_file(use), "")]
    if isinstance(use, dict):
        return [(_verified(use, None), "")]
    if isinstance(use, Result):
        return [
            (_verified(content, path.stem if path and not label else label), "")
            for path, content, label in use._sources()
        ]
    if _is_pair(use):
        return [(citation, ", ".join(filter(None, [text, use[1]]))) for citation, text in citations(use[0])]
    if isinstance(use, Iterable) and not isinstance(use, bytes):
        return [found for item in use for found in citations(item)]
    raise InputError(f"`use` takes a certificate, its path or a result, not {type(use).__name__}")


def _is_pair(use: Any) -> bool:
    """A tuple may also be a list of two citations."""
    if not (isinstance(use, tuple) and len(use) == 2 and isinstance(use[1], str)):
        return False
    return "=" in use[1] and not split_citation(use[1], lambda name: _is_known(name) or names_a_certificate(name))


def _is_known(name: str) -> bool:
    return os.path.isfile(expanded(name)) or any(lemma.label == name for lemma in library.entries())


def _typed(text: str) -> tuple[Citation, str]:
    name, given = split_citation(text, _is_known) or split_citation(text, names_a_certificate) or (text, "")
    shipped = (Citation(name, lemma.certificate()) for lemma in library.entries() if lemma.label == name)
    return next(shipped, None) or _from_file(name), given


def _from_file(name: str | os.PathLike[str]) -> Citation:
    path = expanded(name)
    return Citation(path.stem, citable(stored(path), str(path)))


def _verified(content: Any, label: str | None) -> Citation:
    certificate = citable(content, label or "the certificate given")
    return Citation(label or certificate["statement"]["claim"], certificate)
