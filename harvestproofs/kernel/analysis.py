"""Named theorems of analysis. Each returns its hypotheses and its conclusion; docs/theorems.md has the proofs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

from .calculus import derivative
from .errors import Rejected, require
from .facts import Facts
from .formulas import (
    TRUE,
    Formula,
    Value,
    at_most,
    conj,
    continuous,
    defined,
    disj,
    equal,
    exists,
    forall,
    implies,
    less,
    sign,
    smooth,
)  # fmt: skip
from .terms import (
    HOLE,
    KINKS,
    LAMBERT,
    NEG,
    NIL,
    NONNEG,
    NONPOS,
    NONZERO,
    ONE,
    PI,
    POS,
    ZERO,
    Term,
    at,
    branches,
    build,
    num,
    replace,
    switch,
    var,
    walk,
)  # fmt: skip

Theorem = tuple[list[Formula], Formula]
X, Y, Z = var("x#"), var("y#"), var("z#")


def every(condition: Formula, *claims: Formula, name: Term = X) -> Formula:
    return forall(name.data, implies(condition, conj(*claims)))


def between(a: Value, b: Value | None, point: Term = X) -> Formula:
    """The open interval. None is infinity."""
    return conj(less(a, point), TRUE if b is None else less(point, b))


def within(a: Value, b: Value | None, point: Term = X) -> Formula:
    return conj(at_most(a, point), TRUE if b is None else at_most(point, b))


def continuous_at(function: Term) -> Formula:
    return continuous(at(function, X), X.data)


def smooth_at(function: Term) -> Formula:
    return smooth(at(function, X), X.data)


def slope(function: Term, point: Value = X, order: int = 1) -> Term:
    return at(derivative(function, order=order), point)


def slope_has_sign(function: Term, mask: int) -> Formula:
    """At X; a kink that is crossed transversally is excused, since there are only countably many such points."""
    switches = [switch(t) for t in walk([function]) if t.op in KINKS and "#" in switch(t).free]
    crossings = [conj(smooth_at(s), sign(at(s, X), ZERO), sign(slope(s), NONZERO)) for s in switches]
    return disj(*crossings, conj(smooth_at(function), sign(slope(function), mask)))


def _monotone(mask: int) -> Callable[..., Theorem]:
    def theorem(function: Term, a: Term, b: Term) -> Theorem:
        hypotheses = [
            at_most(a, b) if mask & ZERO else less(a, b),
            every(within(a, b), continuous_at(function)),
            every(between(a, b), slope_has_sign(function, mask)),
        ]
        return hypotheses, sign(at(function, b) - at(function, a), mask)

    return theorem


def mean_value(function: Term, a: Term, b: Term) -> Theorem:
    hypotheses = [less(a, b), every(within(a, b), continuous_at(function)), every(between(a, b), smooth_at(function))]
    change = at(function, b) - at(function, a)
    return hypotheses, exists(X.data, conj(between(a, b), equal(change, slope(function) * (b - a))))


def intermediate_value(function: Term, a: Term, b: Term) -> Theorem:
    """The function rises through 0; for one that falls, use its negative."""
    ends = [sign(at(function, a), NONPOS), sign(at(function, b), NONNEG)]
    hypotheses = [at_most(a, b), every(within(a, b), continuous_at(function)), *ends]
    return hypotheses, exists(X.data, conj(within(a, b), sign(at(function, X), ZERO)))


def first_contact(surface: Term, x: Term, t: Term, a: Term, b: Term, start: Term, end: Term) -> Theorem:
    """A surface that is positive on [a, b] at t = start, and not at t = end, first meets 0 at an edge or a tangency."""
    require(x.op == t.op == "var" and x is not t, "first_contact needs two variables")
    e = replace(surface, {x: X, t: Y})
    hypotheses = [
        at_most(start, end),
        every(within(a, b), every(within(start, end, Y), smooth(e, X.data, Y.data), name=Y)),
        every(within(a, b), sign(replace(e, {Y: start}), POS)),
        exists(X.data, conj(within(a, b), sign(replace(e, {Y: end}), NONPOS))),
    ]
    place = disj(equal(X, a), equal(X, b), sign(derivative(e, X.data), ZERO))
    return hypotheses, exists(Y.data, exists(X.data, conj(within(start, end, Y), within(a, b), sign(e, ZERO), place)))


def _system(terms: Sequence[Term]) -> tuple[list[Term], list[Term], Sequence[Term], Sequence[Term]]:
    """Read (variable, function, lower, upper) for each unknown, and bind the variables."""
    names = terms[0::4]
    require(0 < len(names) <= 8 and len(terms) % 4 == 0, "expected four terms for each unknown")
    require(all(t.op == "var" for t in names) and len(set(names)) == len(names), "the unknowns must be distinct")
    points = [var(f"u#{chr(97 + i)}") for i in range(len(names))]
    return points, [replace(f, dict(zip(names, points, strict=True))) for f in terms[1::4]], terms[2::4], terms[3::4]


def _for_all(points: Sequence[Term], body: Formula) -> Formula:
    return reduce(lambda inner, point: forall(point.data, inner), reversed(points), body)


def miranda(*terms: Term) -> Theorem:
    """Function i is at most 0 on the lower face in variable i, and at least 0 on the upper one."""
    points, functions, lowers, uppers = _system(terms)
    inside = conj(*map(within, lowers, uppers, points))
    claims = [continuous(f, *(p.data for p in points)) for f in functions]
    for point, f, lo, hi in zip(points, functions, lowers, uppers, strict=True):
        claims += [sign(replace(f, {point: lo}), NONPOS), sign(replace(f, {point: hi}), NONNEG)]
    root = conj(inside, *(sign(f, ZERO) for f in functions))
    hypotheses = [conj(*map(at_most, lowers, uppers)), _for_all(points, implies(inside, conj(*claims)))]
    return hypotheses, reduce(lambda inner, point: exists(point.data, inner), reversed(points), root)


def one_root(*terms: Term) -> Theorem:
    """With a Jacobian that is diagonally dominant, weighted by the sides of the box, there is at most one root."""
    points, functions, lowers, uppers = _system(terms)
    inside = conj(*map(within, lowers, uppers, points))
    claims = []
    for i, f in enumerate(functions):
        row = [derivative(f, p.data) * (hi - lo) for p, lo, hi in zip(points, lowers, uppers, strict=True)]
        others = sum((build("abs", entry) for j, entry in enumerate(row) if j != i), NIL)
        claims += [smooth(f, *(p.data for p in points)), less(others, row[i])]
    twins = [var("v" + p.data[1:]) for p in points]
    renaming = dict(zip(points, twins, strict=True))
    roots = [sign(g, ZERO) for f in functions for g in (f, replace(f, renaming))]
    both = conj(inside, *map(within, lowers, uppers, twins), *roots)
    hypotheses = [conj(*map(less, lowers, uppers)), _for_all(points, implies(inside, conj(*claims)))]
    return hypotheses, _for_all([*points, *twins], implies(both, conj(*map(equal, points, twins))))


def elementary(term: Term) -> Theorem:
    """The defining property of a term's outermost function."""
    u = term.args[0] if term.args else NIL
    fact: Formula
    if term.op == "rpow" and term.args[1].op == "num" and term.args[1].data.height_bits() < 10:
        fact = equal(term ** int(term.args[1].data.q), u ** int(term.args[1].data.p))
    elif term.op in ("sin", "cos"):
        fact = equal(build("sin", u) ** 2 + build("cos", u) ** 2, 1)
    elif term.op == "exp":
        fact = conj(at_most(1 + u, term), disj(equal(u, 0), less(1 + u, term)))
    elif term.op == "log":
        fact = conj(at_most(term, u - 1), disj(equal(u, 1), less(term, u - 1)))
    elif term.op == "atan":
        cosine = build("cos", term)
        fact = conj(equal(build("sin", term), u * cosine), sign(cosine, POS), between(-PI / 2, PI / 2, term))
    elif term.op in LAMBERT:
        fact = conj(equal(term * build("exp", term), u), sign(term + 1, NONNEG if term.op == "W_0" else NONPOS))
    elif term.op in KINKS:
        fact = disj(*(conj(sign(switch(term), mask), equal(term, branch)) for mask, branch in branches(term)))
    else:
        raise Rejected(f"no elementary fact about {term.op}")
    return [defined(term)], fact


def logarithms(a: Term, b: Term) -> Theorem:
    """log a - log b has the sign of a - b."""
    gap = build("log", a) - build("log", b)
    return [sign(a, POS), sign(b, POS)], disj(*(conj(sign(a - b, s), sign(gap, s)) for s in (NEG, ZERO, POS)))


def eventually(facts: Facts, function: Term) -> Theorem:
    """Each subterm is (c + o(1)) x^k as x tends to infinity. If c > 0 for the whole, it is positive from some x on."""
    hypotheses: list[Formula] = []
    leading: dict[Term, tuple[Term, Term]] = {}

    def aligned(*parts: Term) -> tuple[list[Term], Term]:
        """Coefficients with respect to the higher of two orders."""
        (c, k), (d, m) = (leading[part] for part in parts)
        order = facts.signs(k - m)
        require(order in (POS, NEG, ZERO), "cannot compare two rates of growth")
        return [NIL if order == NEG else c, NIL if order == POS else d], m if order == NEG else k

    def chosen(t: Term) -> tuple[Term, ...]:
        return t.args if "#" in t.free else ()

    for t in walk([function], chosen):
        if "#" not in t.free or t is HOLE:
            hypotheses.append(defined(t))
            leading[t] = (ONE, ONE) if t is HOLE else (t, NIL)
            continue
        require(t.op != "integral", "no rule for the growth of an integral")
        c, k = leading[t.args[0]]
        if t.op in ("add", "min", "max"):
            coefficients, order = aligned(*t.args)
            lead = facts.signs(coefficients[0] - coefficients[1]) if t.op != "add" else ZERO
            if lead in (POS, NEG):  # one branch is taken from some x on
                leading[t] = leading[t.args[(lead == POS) == (t.op == "min")]]
            else:
                leading[t] = build(t.op, *coefficients), order
        elif t.op == "mul":
            leading[t] = c * leading[t.args[1]][0], k + leading[t.args[1]][1]
        elif t.op == "pow":
            hypotheses.append(defined(c**t.data))
            leading[t] = c**t.data, t.data * k
        elif t.op == "abs":
            leading[t] = build("abs", c), k
        elif t.op == "rpow" and "#" not in t.args[1].free:
            hypotheses.append(sign(c, POS))
            leading[t] = build("rpow", c, t.args[1]), t.args[1] * k
        elif t.op == "if":
            require(facts.signs(c) in (POS, NEG), "cannot tell which piece applies for large x")
            leading[t] = leading[t.args[1] if facts.signs(c) & t.data else t.args[2]]
        elif t.op in ("exp", "log", "sin", "cos", "tanh", "atan", "exprel"):
            leading[t] = _composed(t, c, facts.signs(k), hypotheses)
        else:
            raise Rejected(f"no rule for the growth of {t.op}")
    hypotheses.append(sign(leading[function][0], POS))
    conclusion = exists(Y.data, conj(sign(Y, POS), every(at_most(Y, X), sign(at(function, X), POS))))
    return [h for h in dict.fromkeys(hypotheses) if h != TRUE], conclusion


def _composed(t: Term, c: Term, order: int, hypotheses: list[Formula]) -> tuple[Term, Term]:
    """The leading term of a function whose argument has coefficient c, and an order with these signs."""
    slow = ONE / 64
    if t.op == "log":
        hypotheses.append(sign(c, POS))
        return (build("log", c), NIL) if order == ZERO else (NIL, slow)
    if order in (NEG, ZERO):
        return build(t.op, c if order == ZERO else NIL, data=t.data), NIL
    if t.op == "exp" and order == POS:
        hypotheses.append(sign(c, NEG))
        return NIL, num(-1024)
    require(t.op in ("sin", "cos", "tanh", "atan"), f"no rule for the growth of this {t.op}")
    return NIL, slow


# name: (function, how many of its first arguments are functions of HOLE)
THEOREMS: dict[str, tuple[Callable[..., Theorem], int]] = {
    "increasing": (_monotone(POS), 1),
    "nondecreasing": (_monotone(NONNEG), 1),
    "mean_value": (mean_value, 1),
    "intermediate_value": (intermediate_value, 1),
    "first_contact": (first_contact, 0),
    "miranda": (miranda, 0),
    "one_root": (one_root, 0),
    "elementary": (elementary, 0),
    "logarithms": (logarithms, 0),
    "eventually": (eventually, 1),
}
