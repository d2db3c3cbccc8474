"""What the slopes of arbitrary functions say about their values: monotonicity, convexity and mean values."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations

from ...kernel.errors import Rejected, TooLarge
from ...kernel.formulas import All, And, Formula, Or, Sign, sign
from ...kernel.intervals import Range
from ...kernel.terms import ANY, HOLE, NEG, NONPOS, NONZERO, POS, ZERO, Term, build, flip, num, replace, var, walk
from ...numerics.sampling import names_of
from ...records.encoding import Proof
from ..arithmetic.monotonicity import Slide
from ..arithmetic.sign_problem import STRICT, Problem
from ..core.draft import Draft, Mark, first_of
from ..core.proving import EXHAUSTED, contradiction, prove
from ..core.samples import in_use
from ..core.tactic import is_abstract, tactic
from .calls import SLOW_TACTICS, calls_in, calls_in_play, distinct, order_of, quickly, solved
from .matching import instantiate

MOST_ARGUMENTS = 6  # of one function; each pair of them costs a lemma
DEEPEST_SLIDE = 3  # each takes one more derivative; the tangent of a convex function takes two
MOST_ORDERINGS = 2  # pairs of arguments whose order is taken case by case, on one branch


def _groups(draft: Draft) -> Iterator[tuple[Term, list[Term]]]:
    """Each function or derivative, in HOLE, with the arguments that it has in the signs that matter."""
    signs = [t for t in draft.visible() if t.op != "in" and draft.facts.table[t] != ANY]
    wanted = {t.data[0] for t in calls_in(draft.focus) if t.op == "fn"}
    calls = [t for t in calls_in([*draft.focus, *(t for t in signs if not _is_bare_slope(t))]) if t.op == "fn"]
    for data in sorted({t.data for t in calls}, key=lambda data: (data[0] not in wanted, data)):
        arguments = distinct(draft.facts, (t.args[0] for t in calls if t.data == data))
        if len(arguments) > 1:
            yield build("fn", HOLE, data=data), arguments[:MOST_ARGUMENTS]


def _is_bare_slope(t: Term) -> bool:
    """Such a sign comes with each instance of a hypothesis, whether or not it is of use."""
    return t.op == "fn" and t.data[1] > 0


def _directions(draft: Draft, function: Term) -> list[int]:
    """The signs that universal facts give the function's slope somewhere."""
    slope_data, found = (function.data[0], function.data[1] + 1), dict[int, None]()
    pending: list[Formula] = [fact for fact in draft.facts.formulas if isinstance(fact, All)]
    while pending:
        match part := pending.pop():
            case Sign(term, mask) if term.op == "fn" and term.data == slope_data and mask not in (ANY, NONZERO):
                found[mask] = None
            case Sign(term, mask) if (-term).op == "fn" and (-term).data == slope_data and mask not in (ANY, NONZERO):
                found[flip(mask)] = None
            case And() | Or():
                pending += part.parts
            case All():
                pending.append(part.body)
    return list(found)


def _ordered_pairs(draft: Draft, arguments: list[Term]) -> Iterator[tuple[Term, Term, bool]]:
    """The pairs a <= b, and whether a < b."""
    for a, b in combinations(arguments, 2):
        if (order := order_of(draft, a, b)) != ANY and not draft.facts.absurd:
            yield (a, b, order == POS) if order & POS else (b, a, order == NEG)


def _between(draft: Draft, a: Term, b: Term) -> Draft:
    """For hypotheses about the points between a and b, to which the values elsewhere are nothing."""
    inner = {a, b, *(t for t in walk([a, b]) if t.symbols)}
    lemma = draft.looking_at(t for t in draft.visible() if all(c in inner for c in calls_in([t]) if c.symbols))
    lemma.used |= {(Mark.SKIP, name) for name in ("monotone_expression", "mean_values", "order_of_arguments")}
    return lemma


def _apply(draft: Draft, name: str, function: Term, a: Term, b: Term) -> bool:
    lemma = _between(draft, a, b)
    skipped = lemma.used - draft.used
    with suppress(Rejected, TooLarge):
        if lemma.theorem(prove, name, function, a, b):
            lemma.used -= skipped
            draft.adopt(lemma)
            return True
    return False


def _again(draft: Draft, added: bool) -> Proof | None:
    if not added:
        return None
    proof = draft.finish(contradiction(draft.fork(), draft.focus))
    draft.mark(EXHAUSTED)
    return proof


@tactic(is_abstract)
def monotone_values(draft: Draft) -> Proof | None:
    """A function whose slope has a sign takes ordered arguments to ordered values."""
    added = False
    for function, arguments in list(_groups(draft)):
        directions = _directions(draft, function)
        for a, b, apart in _ordered_pairs(draft, arguments) if directions else ():
            for mask in directions if draft.mark(("monotone", function, a, b, apart)) else ():
                name = "increasing" if apart and mask in STRICT else "nondecreasing"
                if _apply(draft, name, function if mask & POS else -function, a, b):
                    added = True
                    break
    return _again(draft, added)


@tactic(is_abstract)
def mean_values(draft: Draft) -> Proof | None:
    """Between neighbouring arguments, the chord has the slope of some tangent."""
    if not draft.mark(("mean values", draft.search.effort > 1 and ("mean values", False) in draft.used)):
        return None
    added = False
    for function, arguments in list(_groups(draft)):
        pairs = [(a, b) for a, b, apart in _ordered_pairs(draft, arguments) if apart]
        for a, b in pairs:
            neighbours = not any((a, c) in pairs and (c, b) in pairs for c in arguments)
            if (
                neighbours
                and draft.mark(("mean value", function, a, b))
                and _apply(draft, "mean_value", function, a, b)
            ):
                draft.choose_last("t")
                Problem(draft, draft.visible()).propagate(tidy=False)
                added = True
    return _again(draft, added)


@tactic(is_abstract)
def order_of_arguments(draft: Draft) -> Proof | None:
    """Takes the three cases for two arguments whose order is not known."""
    taken = sum(isinstance(key, tuple) and key[0] == "ordered" for key in draft.used)
    for _, arguments in list(_groups(draft)) if taken < MOST_ORDERINGS else ():
        for a, b in combinations(arguments, 2):
            if (order := order_of(draft, a, b)) not in STRICT and draft.mark(("ordered", a, b)):
                gap, focus = _difference(draft, a, b), draft.focus
                masks = [s for s in (ZERO, NEG, POS) if s & (order if gap is b - a else draft.record(gap))]
                proof = draft.solve_all(lambda case: contradiction(case, focus), "cases", term=gap, masks=masks)  # noqa: B023
                draft.mark(EXHAUSTED)
                return proof
    return None


def _difference(draft: Draft, a: Term, b: Term) -> Term:
    """b - a, or its one factor without a sign: s*y - s*x turns on y - x."""
    factors = [f for f, _ in Problem(draft, []).factored(b - a)[1] if draft.facts.plain_signs(f) not in STRICT]
    return factors[0] if len(factors) == 1 and a.args else b - a


@tactic(lambda draft: is_abstract(draft) and draft.view.depth < DEEPEST_SLIDE)
def monotone_expression(draft: Draft) -> Proof | None:
    """The denied inequality is true where a variable meets another argument, and its two sides part from there on."""
    facts = draft.facts
    for atom in [
        t for t in draft.focus if t.symbols and t.op != "in" and facts.table.get(t, ANY) not in (ANY, NONZERO)
    ]:
        calls = [t for t in calls_in([atom]) if t.op == "fn"]
        for name in sorted(names_of(t.args[0] for t in calls) or atom.free):
            for anchor in _anchors(draft, atom, name, calls) if draft.mark(("slid", atom, name)) else ():
                for direction in [d for d, against in ((1, NEG), (-1, POS)) if not facts.table[atom] & against]:
                    if proof := first_of(draft, partial(_slide, atom, direction, name, anchor)):
                        return proof
    return None


def _anchors(draft: Draft, atom: Term, name: str, calls: list[Term]) -> list[Term]:
    moving = [t.args[0] for t in calls if name in t.args[0].free]
    resting = [t.args[0] for t in [*calls, *calls_in_play(draft)] if t.symbols and name not in t.args[0].free]
    ends = [end for t in walk([atom]) if t.op == "integral" for end in t.args if name not in end.free]
    met = (solved(draft.facts, pattern, name, value) for pattern in moving[:1] for value in resting)
    limits = [num(end) for end in draft.facts.box.get(name, Range())[:2] if end is not None]
    return distinct(draft.facts, [*filter(None, met), *ends, *limits])[:MOST_ARGUMENTS]


def _slide(atom: Term, direction: int, name: str, anchor: Term, draft: Draft) -> Proof | None:
    x, height = var(name), direction * atom
    peak = replace(height, {x: anchor})
    instantiate(draft, calls_in([peak]))
    if not draft.facts.is_defined(anchor) or not quickly(draft, sign(peak, NONPOS)):
        return None
    order_of(draft, anchor, x)
    context = [t for t in draft.visible() if name not in t.free or not t.symbols]
    strict = not draft.facts.has_sign(peak, NEG)
    cases = Slide(atom, height, name, anchor, context).apply(None, strict, Problem(draft, in_use(draft)))
    steps: Proof = []
    for case in cases:
        case.draft.used |= {(Mark.SKIP, tactic) for tactic in SLOW_TACTICS}
        if (proof := contradiction(case.draft, [*case.terms, peak])) is None:
            return None
        steps += proof
    return steps
