"""The two or three sentences that open a proof."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...kernel.statement import Statement
from .page import capitalised, joined, math
from .statement import nodes_of

_ROUTINE = ("argue", "take out", "read off", "settle")  # the first to go if there is much to say
_MOST_MOVES = 4


def idea(moves: Sequence[str], gists: Mapping[str, str]) -> str:
    """From what the written proof does, in its order, and the results that it rests on."""
    kept = list(dict.fromkeys(moves))
    for routine in _ROUTINE:
        if len(kept) > _MOST_MOVES:
            kept = [move for move in kept if not move.startswith(routine)]
    kept.sort(key=lambda move: move.startswith(("read off", "settle")))
    if not kept:
        return ""
    kept = kept[: _MOST_MOVES + 1]
    plan = (
        "We "
        + joined(
            [
                move.replace("apply", "then", 1) if move.startswith("apply") and before.startswith("apply") else move
                for before, move in zip(["", *kept], kept, strict=False)
            ]
        )
        + "."
    )
    main = [f"{capitalised(name)} says that {gist}." for name, gist in gists.items() if gist][-2:]
    return " ".join([plan, *main])


def sensitivities(statement: Statement) -> list[str]:
    """What a derivative of K stands for: the proof only ever meets the right side."""
    calls = [part.children for part in nodes_of(statement) if part.kind == "call" and part.words[0] == "diff"]
    pairs = [(c[0].words[0], c[1].words[0]) for c in calls if [part.kind for part in c] == ["name", "name"]]
    names = [math(name).strip("$") for of, name in dict.fromkeys(pairs) if of == "K" and name != "x"]
    return [
        rf"Differentiating $F(K) = K$ gives $\partial_{{{name}}} K = -(\partial_{{{name}}} F)(K)/(F'(K) - 1)$."
        for name in names
    ]
