"""What each dynamical property says of a map, in the predicates of docs/theorems.md."""

from __future__ import annotations

from collections.abc import Callable

from .errors import MAX_ITERATE, InputError, TooLarge
from .formulas import Formula, Is, conj, disj, equal, exists, sign
from .terms import NONZERO, POS, ZERO, Term, at, iterate, var

ARGUMENT_COUNTS = {
    "cycle": (1,),
    "attracts_below": (1,),
    "unimodal": (0, 1),
    "stable": (0, 1),
    "attracts": (1, 2),
    "attracts_between": (2,),
    "hydra": (0, 1),
}  # the others take none
LOCAL = ("stable", "unstable", "unimodal")  # these follow no orbit out of the positive sizes


def formula_of(name: str, F: Term, values: list[Term], fresh: Callable[[str], str]) -> Formula:
    """Each of these stays true if F is extended to more sizes that are not positive."""
    if name in ("extinction", "essential_extinction", "chaotic", "unimodal", "permanent"):
        return Is(name, F)
    if name == "bistable":
        return conj(Is("zero_attracts", F), Is("persistent", F))
    if name == "cycle":
        p, y = period(values[0]), var(fresh("y"))
        return exists(y.data, conj(on_cycle(F, p, y), Is("attracting", iterate(F, p), (y,))))
    if name == "attracts":
        return Is("attracts", F, tuple(values))
    if name == "stable" and values:
        positive = conj(sign(values[0], POS), Is("attracting", F, tuple(values)))
        return disj(positive, conj(sign(values[0], ZERO), Is("zero_attracts", F)))
    k = var(fresh("K"))
    if name in ("stable", "unstable"):
        behaviour = Is("attracting", F, (k,), name == "stable")
    else:
        behaviour = Is("attracts_from" if name == "attracts_between" else "attracts", F, (k, *values))
    return exists(k.data, conj(Is("largest", F, (k,)), behaviour))


def period(value: Term) -> int:
    if value.op != "num" or value.data.q != 1 or value.data < 1:
        raise InputError("the period of a cycle is a whole number, at least 1")
    if value.data > MAX_ITERATE:
        raise TooLarge(f"a period may be at most {MAX_ITERATE}")
    return int(value.data.p)


def on_cycle(F: Term, p: int, y: Term) -> Formula:
    """y is positive, with least period p."""
    shorter = [sign(at(iterate(F, j), y) - y, NONZERO) for j in range(1, p) if p % j == 0]
    return conj(sign(y, POS), equal(at(iterate(F, p), y), y), *shorter)
