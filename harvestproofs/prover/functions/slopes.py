"""What the slopes of arbitrary functions say about their values: monotonicity, convexity and mean values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations

from ...kernel.analysis import slope
from ...kernel.calculus import derivative
from ...kernel.errors import Rejected, TooLarge
from ...kernel.formulas import conj, sign
from ...kernel.intervals import Range
from ...kernel.terms import (
    ANY,
    HOLE,
    NEG,
    NONNEG,
    NONPOS,
    NONZERO,
    ONE,
    POS,
    ZERO,
    Term,
    at,
    build,
    num,
    replace,
    var,
    walk,
)
from ...numerics.floats import subterms
from ...numerics.sampling import names_of
from ...records.encoding import Proof
from ..arithmetic.monotonicity import Slide
from ..arithmetic.sign_problem import STRICT, Problem
from ..core.absorbing import absorb
from ..core.draft import Draft, Mark, first_of
from ..core.proving import EXHAUSTED, contradiction, prove
from ..core.samples import in_use
from ..core.tactic import is_abstract, tactic
from .calls import SLOW_TACTICS, calls_in, calls_in_play, distinct, order_of, quickly, same, solved
from .matching import instantiate
from .monotone import monotone_expressions, named_functions, slope_facts

MOST_ARGUMENTS = 6  # of one function; each pair of them costs a lemma
DEEPEST_SLIDE = 3  # each takes one more derivative; the tangent of a convex function takes two
MOST_ORDERINGS = 2  # pairs of arguments whose order is taken case by case on one branch, less the effort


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


def _arguments(draft: Draft, function: Term) -> list[Term]:
    """The points at which the function's own calls all occur in the goal."""
    calls = [t for t in walk([function]) if t.op == "fn" and "#" in t.free]
    known = {function.data: arguments for function, arguments in _groups(draft)}
    bare = [known.get(t.data, []) for t in calls if t.args[0] is HOLE]
    points = max(bare, key=len, default=[])

    def occurs(call: Term, point: Term) -> bool:
        return any(same(draft.facts, at(call.args[0], point), other) for other in known.get(call.data, []))

    return [
        p
        for p in points
        if all(occurs(t, p) for t in calls)
        and draft.facts.is_defined(replace(function, dict.fromkeys(calls, ONE) | {HOLE: p}))
    ]


def _convex_expressions(draft: Draft) -> Iterator[tuple[Term, int]]:
    """The functions whose slopes are monotone, with the signs of their curvatures."""
    functions = [*(function for function, _ in _groups(draft)), *named_functions(draft.search.statement)]
    for slope_, mask in monotone_expressions(draft):
        yield from [(function, mask) for function in functions if derivative(function) is slope_][:1]


def knows_a_slope(draft: Draft) -> bool:
    return is_abstract(draft) and bool(slope_facts(draft))


def _mentions_a_slope(draft: Draft) -> bool:
    return any(t.op == "fn" and t.data[1] for t in walk(draft.focus))


def _ordered_pairs(draft: Draft, arguments: list[Term]) -> Iterator[tuple[Term, Term, bool]]:
    """The pairs a <= b, and whether a < b."""
    for a, b in combinations(arguments, 2):
        if (order := order_of(draft, a, b)) != ANY and not draft.facts.absurd:
            yield (a, b, order == POS) if order & POS else (b, a, order == NEG)


def _neighbours(draft: Draft, arguments: list[Term]) -> list[tuple[Term, Term, bool]]:
    """Without the pairs whose order follows from that of two others."""
    pairs = {(a, b): apart for a, b, apart in _ordered_pairs(draft, arguments)}

    def follows(a: Term, b: Term) -> bool:
        steps = ((pairs[a, c], pairs[c, b]) for c in arguments if (a, c) in pairs and (c, b) in pairs)
        return any(any(step) or not pairs[a, b] for step in steps)

    return [(a, b, apart) for (a, b), apart in pairs.items() if not follows(a, b)]


def _between(draft: Draft, a: Term, b: Term) -> Draft:
    """For hypotheses about the points between a and b, to which the values elsewhere are nothing."""
    inner = {a, b, *(t for t in walk([a, b]) if t.symbols)}
    lemma = draft.looking_at(t for t in draft.visible() if all(c in inner for c in calls_in([t]) if c.symbols))
    lemma.used |= {(Mark.SKIP, name) for name in SLOW_TACTICS if name != "contradiction_in_each_case"}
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


@tactic(knows_a_slope)
def monotone_values(draft: Draft) -> Proof | None:
    """A function whose slope has a sign takes ordered arguments to ordered values."""
    added = False
    for function, mask in monotone_expressions(draft):
        for a, b, apart in _neighbours(draft, _arguments(draft, function)):
            if draft.mark(("monotone", function, mask, a, b, apart)):
                name = "increasing" if apart and mask in STRICT else "nondecreasing"
                added |= _apply(draft, name, function if mask & POS else -function, a, b)
    return _again(draft, added)


@tactic(knows_a_slope)
def tangents(draft: Draft) -> Proof | None:
    """A convex function lies above its tangents, and a concave one below them."""
    added = False
    for function, mask in list(_convex_expressions(draft)):
        for a, b, apart in _neighbours(draft, _arguments(draft, function)):
            if apart and draft.mark(("tangents", function, a, b)):
                added |= _chord_between_tangents(draft, function if mask & POS else -function, a, b, mask in STRICT)
    return _again(draft, added)


def _chord_between_tangents(draft: Draft, convex: Term, a: Term, b: Term, strict: bool) -> bool:
    def method(lemma: Draft) -> Proof | None:
        if not _apply(lemma, "mean_value", convex, a, b):
            return None
        t, name = lemma.choose_last("t"), "increasing" if strict else "nondecreasing"
        Problem(lemma, lemma.visible()).propagate(tidy=False)
        rises = all(_apply(lemma, name, derivative(convex), *ends) for ends in ((a, t), (t, b)))
        lemma.used |= {(Mark.SKIP, tactic) for tactic in SLOW_TACTICS}
        return lemma.finish(prove(lemma.fork())) if rises else None

    change, mask = at(convex, b) - at(convex, a), POS if strict else NONNEG
    first, last = ((b - a) * slope(convex, point) for point in (a, b))
    return draft.have(conj(sign(change - first, mask), sign(last - change, mask)), method)


@tactic(lambda draft: knows_a_slope(draft) or is_abstract(draft) and _mentions_a_slope(draft))
def mean_values(draft: Draft) -> Proof | None:
    """Between neighbouring arguments, the chord has the slope of some tangent."""
    if not draft.mark(("mean values", draft.search.effort > 1 and ("mean values", False) in draft.used)):
        return None
    added = False
    for function, arguments in list(_groups(draft)):
        for a, b, apart in _neighbours(draft, arguments):
            if apart and draft.mark(("mean value", function, a, b)) and _apply(draft, "mean_value", function, a, b):
                draft.choose_last("t")
                Problem(draft, draft.visible()).propagate(tidy=False)
                added = True
    return _again(draft, added)


@tactic(is_abstract)
def order_of_arguments(draft: Draft) -> Proof | None:
    """Takes the three cases for two arguments whose order is not known."""
    taken = sum(isinstance(key, tuple) and key[0] == "ordered" for key in draft.used)
    pairs = [pair for _, arguments in _groups(draft) for pair in combinations(arguments, 2)]
    wanted = {t.args[0] for t in calls_in(draft.focus)}
    pairs.sort(key=lambda pair: (len(set(pair) - wanted), len(subterms(pair[0] - pair[1]))))
    for a, b in pairs if taken < MOST_ORDERINGS + draft.search.effort else ():
        if (order := order_of(draft, a, b)) not in STRICT and not draft.facts.absurd and draft.mark(("ordered", a, b)):
            gap, focus = _difference(draft, a, b), draft.focus
            masks = [s for s in (ZERO, NEG, POS) if s & (order if gap is b - a else draft.record(gap))]
            proof = draft.solve_all(partial(_in_order, gap, focus), "cases", term=gap, masks=masks)
            draft.mark(EXHAUSTED)
            return proof
    return absorb(draft)


def _in_order(gap: Term, focus: Sequence[Term], draft: Draft) -> Proof | None:
    draft.derive(-gap if gap.op != "add" else -gap.args[1] - gap.args[0], -gap)
    return contradiction(draft, focus)


def _difference(draft: Draft, a: Term, b: Term) -> Term:
    """b - a, or a factor of it without a sign: s*y - s*x turns on y - x."""
    factors = [f for f, _ in Problem(draft, []).factored(b - a)[1] if draft.facts.plain_signs(f) not in STRICT]
    return factors[0] if factors and (a.args or b.args) and not (b - a).symbols else b - a


@tactic(lambda draft: knows_a_slope(draft) and draft.view.depth < min(draft.search.effort, DEEPEST_SLIDE))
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
    met = (solved(draft.facts, pattern, name, value) for pattern in moving[:1] for value in resting)
    limits = [num(end) for end in draft.facts.box.get(name, Range())[:2] if end is not None]
    return distinct(draft.facts, [*filter(None, met), *limits])[:MOST_ARGUMENTS]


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
