"""What `thresholds` looks for: the parameter values at which equilibria or cycles change. See docs/commands.md.

A map with kinks is taken piece by piece, so a kink or a branch counts only where it is in force.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from .analysis import between
from .calculus import derivative
from .errors import MAX_PIECES, TooLarge
from .facts import Facts
from .formulas import (
    FALSE,
    TRUE,
    And,
    Formula,
    Or,
    Sign,
    always_evaluated,
    conj,
    disj,
    equal,
    exists,
    forall,
    free_names,
    implies,
    less,
    negate,
    sign,
    smooth,
    substitute,
)  # fmt: skip
from .origin import domain_continues, just_above_zero, slope_at_zero
from .provisos import Ranges
from .terms import ANY, KINKS, NEG, NONZERO, POS, ZERO, Term, at, branches, flip, iterate, replace, switch, var, walk

SIZE, PEAK, MARGIN = var("x#size"), var("c#peak"), var("delta#margin")
MULTIPLIER_KINDS = ("flip", "fold", "transcritical")  # each of these is `neutral` too
Guards = Sequence[tuple[Term, int]]


class Piece(NamedTuple):
    """The map is this formula wherever each switch has a sign in its mask."""

    formula: Term
    guards: Guards


class Family(NamedTuple):
    """One way to be a threshold, in formulas about the parameter and the unknowns."""

    unknowns: tuple[Term, ...]
    absent: Formula  # where this holds for all values of the unknowns, there is no such threshold
    present: Formula  # where this holds for some, there is one,
    kinds: dict[str, Formula]  # and it is of each kind whose formula holds too


def pieces(function: Term, guards: Guards = ()) -> list[Piece]:
    kink = next((t for t in walk([function], always_evaluated) if t.op in KINKS and t.free), None)
    if kink is None:
        return [Piece(function, guards)]
    found: list[Piece] = []
    for mask, branch in branches(kink):
        found += pieces(replace(function, {kink: branch}), (*guards, (switch(kink), mask)))
        if len(found) > MAX_PIECES:
            raise TooLarge(f"thresholds takes a map of at most {MAX_PIECES} pieces")
    return found


def families(F: Term, doubt: Formula, parameter: str, ranges: Ranges) -> list[Family]:
    """`doubt`, in HOLE, is where the map that is meant may have a value that F lacks."""
    parts = pieces(F)
    found = [_border(piece, other, parameter) for piece, other in permutations(parts, 2)]
    for piece in parts:
        image, surely = at(piece.formula, SIZE), _equilibrium(piece, on_edge=False)
        found += _multipliers(image, parameter, _equilibrium(piece), surely)
        found += [_origin(piece, parameter, ranges), _crisis(piece, F)]
    return _with_doubts(found, doubt, ranges)


def cycle_families(F: Term, doubt: Formula, parameter: str, ranges: Ranges, period: int) -> list[Family]:
    """SIZE is the greatest point of a cycle of positive sizes. The others lie below it, so no period is shorter."""
    *others, image = (at(iterate(F, j), SIZE) for j in range(1, period + 1))
    on_cycle = conj(sign(SIZE, POS), *(between(0, SIZE, point) for point in others), equal(image, SIZE))
    return _with_doubts(list(_multipliers(image, parameter, on_cycle, on_cycle)), doubt, ranges)


def _with_doubts(found: list[Family], doubt: Formula, ranges: Ranges) -> list[Family]:
    if not ranges.rule_out(doubt, POS):
        found.append(Family((SIZE,), negate(conj(sign(SIZE, POS), substitute(doubt, "#", SIZE))), FALSE, {}))
    return [family for family in found if family.absent != TRUE]


def _equilibrium(piece: Piece, on_edge: bool = True) -> Formula:
    signs = (sign(at(s, SIZE), mask | ZERO if on_edge else mask & NONZERO) for s, mask in piece.guards)
    return conj(sign(SIZE, POS), *signs, equal(at(piece.formula, SIZE), SIZE))


def _border(piece: Piece, other: Piece, parameter: str) -> Family:
    """An equilibrium of one piece lies where another formula takes over."""
    if piece.formula is other.formula:
        return Family((), TRUE, FALSE, {})
    parting = next(i for i, guard in enumerate(piece.guards) if guard != other.guards[i])
    edge, beyond = at(piece.guards[parting][0], SIZE), [(at(s, SIZE), m | ZERO) for s, m in other.guards[parting + 1 :]]
    others = (*piece.guards[:parting], *piece.guards[parting + 1 :])
    meets = conj(_equilibrium(Piece(piece.formula, others)), sign(edge, ZERO))
    crossed = disj(*(sign(derivative(edge, name), NONZERO) for name in (SIZE.data, parameter)))
    return Family(
        (SIZE,),
        disj(negate(meets), *(sign(s, ANY & ~mask) for s, mask in beyond)),
        conj(meets, *(_in_force_beside(edge, side) for side in (piece, other))),
        {"border": conj(smooth(edge, SIZE.data, parameter), crossed)},
    )


def _in_force_beside(edge: Term, piece: Piece) -> Formula:
    """At a point where the edge is crossed, that the piece is in force at some points arbitrarily near."""
    side, rest = ANY, []
    for s, mask in ((at(s, SIZE), mask) for s, mask in piece.guards):
        same, opposite = (Facts().has_sign(gap, ZERO) for gap in (s - edge, s + edge))
        side &= mask if same else flip(mask) if opposite else ANY
        rest.append(sign(s, ANY if same or opposite else mask & NONZERO))
    return conj(*rest) if side else FALSE


def _multipliers(image: Term, p: str, possibly: Formula, surely: Formula) -> Iterator[Family]:
    """A point that is its own image has the multiplier -1 or 1. The second derivatives tell what happens to it."""
    x = SIZE.data
    Fx, Fp = derivative(image, x), derivative(image, p)
    Fxx, Fxp, Fpp = derivative(Fx, x), derivative(Fx, p), derivative(Fp, p)
    at_minus_one = {"flip": sign(Fxx * Fp + 2 * Fxp, NONZERO)}
    at_one = {
        "fold": conj(sign(Fxx, NONZERO), sign(Fp, NONZERO)),
        "transcritical": conj(sign(Fxx, NONZERO), sign(Fp, ZERO), less(Fxx * Fpp, Fxp**2)),
    }
    for multiplier, kinds in ((-1, at_minus_one), (1, at_one)):
        yield Family(
            (SIZE,),
            negate(conj(possibly, implies(smooth(image, x), equal(Fx, multiplier)))),
            conj(surely, smooth(image, x), equal(Fx, multiplier)),
            {kind: conj(smooth(image, x, p), test) for kind, test in kinds.items()} | {"neutral": TRUE},
        )


def _origin(piece: Piece, parameter: str, ranges: Ranges) -> Family:
    """F(x)/x tends to 1 as x falls to 0."""
    (slope, valid), image = slope_at_zero(piece.formula), at(piece.formula, SIZE)
    near_one = conj(less((1 - MARGIN) * SIZE, image), less(image, (1 + MARGIN) * SIZE))
    stays_away = conj(sign(MARGIN, POS), forall(SIZE.data, implies(between(0, MARGIN, SIZE), negate(near_one))))
    absent = disj(
        *(just_above_zero(s, ANY & ~mask) for s, mask in piece.guards),
        sign(at(piece.formula, 0), NONZERO),
        conj(valid, sign(slope - 1, NONZERO)),
        exists(MARGIN.data, stays_away),
    )
    nearby = Ranges()
    nearby.confine(parameter, ranges.strict_sign(var(parameter)))
    in_force = (conj(just_above_zero(s, mask), domain_continues(s, nearby)) for s, mask in piece.guards)
    is_limit = conj(*in_force, domain_continues(piece.formula, nearby), valid)
    passes = conj(_around(is_limit, parameter), smooth(slope, parameter), sign(derivative(slope, parameter), NONZERO))
    return Family((), absent, conj(is_limit, equal(slope, 1)), {"transcritical": passes, "neutral": TRUE})


def _around(formula: Formula, name: str) -> Formula:
    """Enough for the formula to hold at all values of the name near this one."""
    if name not in free_names(formula):
        return formula
    if isinstance(formula, And | Or):
        return (conj if isinstance(formula, And) else disj)(*(_around(part, name) for part in formula.parts))
    if not isinstance(formula, Sign):
        return FALSE
    always = Facts().has_sign(formula.term, formula.mask)
    return conj(smooth(formula.term, name), TRUE if always else sign(formula.term, formula.mask & NONZERO))


def _crisis(piece: Piece, F: Term) -> Family:
    """The top of a hump is mapped onto an equilibrium whose multiplier is above 1."""
    image, top = at(piece.formula, SIZE), at(F, PEAK)
    regular = smooth(image, SIZE.data), smooth(top, PEAK.data)
    repels = less(1, derivative(image, SIZE.data))
    peak = conj(sign(derivative(top, PEAK.data), ZERO), sign(derivative(top, PEAK.data, 2), NEG))
    collides = conj(sign(PEAK, POS), less(PEAK, top), equal(at(F, top), SIZE))
    return Family(
        (SIZE, PEAK),
        negate(conj(_equilibrium(piece), implies(regular[0], repels), implies(regular[1], peak), collides)),
        conj(_equilibrium(piece, on_edge=False), *regular, repels, peak, collides),
        {"crisis": TRUE},
    )
