"""Entries of a listing whose proofs differ only by the ends of their enclosures. The kernel's check is their test."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from flint import fmpq

from ...kernel.formulas import And, Or, Sign
from ...kernel.terms import Term, num, replace
from ...numerics.floats import subterms
from ...records.encoding import Proof, Step

_BY_FACT = ("either", "instance", "choose")
_PORTABLE = (*_BY_FACT, "each", "done", "let", "theorem", "identity", "exhibit", "fix", "deny", "have", "bound")


class Model(NamedTuple):
    """The proof for one entry."""

    proof: Proof
    lo: fmpq
    hi: fmpq
    facts: int  # how many formulas stood before its own

    def is_portable(self) -> bool:
        return self.lo != self.hi and all(step["rule"] in _PORTABLE for step in self.proof)

    def moved(self, lo: fmpq, hi: fmpq, facts: int) -> Proof:
        pairs = (self.lo, lo), (self.hi, hi), (self.hi - self.lo, hi - lo)
        changes = {num(sign * old): num(sign * new) for old, new in pairs for sign in (1, -1)}
        return [_step(step, changes, facts - self.facts) for step in self.proof]


def _step(step: Step, changes: Mapping[Term, Term], shift: int) -> Step:
    moved = {key: _changed(value, changes) for key, value in step.items()}
    return moved | {"index": step["index"] + shift} if step["rule"] in _BY_FACT else moved


def _changed(value: Any, changes: Mapping[Term, Term]) -> Any:
    if isinstance(value, Term):
        return replace(value, changes) if not changes.keys().isdisjoint(subterms(value)) else value
    if isinstance(value, Sign):
        return Sign(_changed(value.term, changes), value.mask)
    if isinstance(value, And | Or):
        return type(value)(tuple(_changed(part, changes) for part in value.parts))
    return [_changed(item, changes) for item in value] if isinstance(value, list | tuple) else value
