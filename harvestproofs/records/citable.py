"""Which certificates may be cited, and which lemmas a certificate holds."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..kernel.certificate import load
from ..kernel.errors import InputError, Rejected
from .migration import open_certificate


def lemmas_of(certificate: dict[str, Any] | None) -> list[dict[str, Any]]:
    """The label and the statement of each, from a valid certificate. The kernel does not read a label."""
    entries = certificate.get("lemmas", []) if certificate else []
    labels = [label if isinstance(label := entry.get("label"), str) else "" for entry in entries]
    return [{"label": label, "statement": entry["statement"]} for label, entry in zip(labels, entries, strict=True)]


def stored(path: Path) -> Any:
    try:
        return load(path)
    except (InputError, Rejected) as error:
        raise InputError(f"cannot cite {path}: {error}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def citable(content: Any, name: str) -> dict[str, Any]:
    """The certificate in the present format, once the kernel has replayed it."""
    try:
        certificate, result, _ = open_certificate(content)
    except (InputError, Rejected) as error:
        raise InputError(f"cannot cite {name}, which is not a valid certificate: {error}") from None
    if result.region or result.listing or result.verdict != "proved":
        kind = (
            "a region" if result.region else f"a listing of {result.listing.of}" if result.listing else "a refutation"
        )
        raise InputError(f"cannot cite {name}: it is {kind}, and only a proved claim is a lemma")
    return dict(certificate)
