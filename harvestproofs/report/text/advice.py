"""The advice on an undecided claim, as labelled lines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

_STATUSES = {
    "proved": "the kernel accepted a proof of this narrower claim",
    "plausible": "held at the sampled points; not certified",
    "doubtful": "seems to fail there; a refutation would settle the claim",
    "untried": "not sampled",
}


def advice_fields(claim: str, found: Mapping[str, Any]) -> list[tuple[str, str]]:
    """`found` is a result's fields, or a row of an audit."""
    tries = []
    for suggestion in found.get("suggestions", ()):
        change = suggestion["options"] if suggestion["claim"] == claim else f"{suggestion['claim']} in place of {claim}"
        tries += [change, f"  ({_STATUSES[suggestion['status']]})"]
    return [
        *_labelled("so far", [f"{step} (not certified)" for step in found.get("established", ())]),
        *_labelled("open step", [found.get("open_step")]),
        *_labelled("sampling", [found.get("sampling")]),
        *_labelled("try", tries),
    ]


def _labelled(label: str, lines: Sequence[str | None]) -> list[tuple[str, str]]:
    return [("" if i else label, line) for i, line in enumerate(lines) if line]
