"""Derivatives, and division by the argument."""

from __future__ import annotations

from .terms import HOLE, KINKS, NIL, NONNEG, ONE, Term, branches, build, replace, switch, var, walk


def derivative(term: Term, name: str = "#", order: int = 1) -> Term:
    """Defined, and equal to the true derivative, wherever `formulas.smooth` holds. Elsewhere it means nothing."""
    key = ("derivative", name)
    for _ in range(order):
        for t in walk([term], lambda t: () if key in t.cache or name not in t.free else t.args):
            if key not in t.cache:
                t.cache[key] = _rule(t, [a.cache[key] for a in t.args], name) if name in t.free else NIL
        term = term.cache[key]
    return term


def _times(a: Term, b: Term) -> Term:
    return NIL if a is NIL or b is NIL else a * b


def _rule(t: Term, slopes: list[Term], name: str) -> Term:
    if t.op == "var":
        return ONE
    u = t.args[0]
    if t.op == "add":
        return slopes[0] + slopes[1]
    if t.op == "mul":
        return _times(slopes[0], t.args[1]) + _times(u, slopes[1])
    if t.op == "rpow":
        b = t.args[1]
        return _times(slopes[0], b * build("rpow", u, b - 1)) + _times(slopes[1], t * build("log", u))
    if t.op == "abs":
        return build("if", u, slopes[0], -slopes[0], data=NONNEG)
    if t.op in KINKS:
        return build("if", switch(t), slopes[-2], slopes[-1], data=branches(t)[0][0])
    if t.op == "integral":
        bound, body = t.data
        inner = NIL if bound == name else derivative(body, name)
        ends = [_times(slope, replace(body, {var(bound): end})) for slope, end in zip(slopes, t.args, strict=True)]
        return ends[1] - ends[0] + (NIL if inner is NIL else build("integral", *t.args, data=(bound, inner)))
    return _times(slopes[0], _outer_slope(t, u))


def _outer_slope(t: Term, u: Term) -> Term:
    match t.op:
        case "pow":
            return t.data * u ** (t.data - 1)
        case "exp":
            return t
        case "log":
            return u**-1
        case "sin":
            return build("cos", u)
        case "cos":
            return -build("sin", u)
        case "tanh":
            return 1 - t**2
        case "atan":
            return (1 + u**2) ** -1
        case "W_0" | "W_m1":
            return build("exp", -t) / (1 + t)
        case "fn":
            return build("fn", u, data=(t.data[0], t.data[1] + 1))
        case "in":  # which is smooth nowhere
            return NIL
    return build(t.op, u, data=t.data + 1)  # exprel and unknown


def schwarzian(function: Term) -> Term:
    """2F'F''' - 3F''^2, which has the sign of the Schwarzian derivative."""
    first, second, third = (derivative(function, order=n) for n in (1, 2, 3))
    return 2 * first * third - 3 * second**2


def per_capita(function: Term) -> Term:
    """function(x)/x, with x cancelled where it is a visible factor, so that it may be defined at 0 too."""
    quotient: dict[Term, Term] = {HOLE: ONE, NIL: NIL}
    for t in walk([function]):
        parts = [quotient.get(a) for a in t.args]
        if t.op == "mul" and parts[0] is not None:
            quotient[t] = parts[0] * t.args[1]
        elif t.op == "mul" and parts[1] is not None:
            quotient[t] = t.args[0] * parts[1]
        elif t.op == "add" and parts[0] is not None and parts[1] is not None:
            quotient[t] = parts[0] + parts[1]
        elif t.op == "pow" and t.data > 0 and parts[0] is not None:
            quotient[t] = parts[0] * t.args[0] ** (t.data - 1)
        elif t.op == "if" and (parts[1] or parts[2]):
            first, second = (parts[i] or t.args[i] / HOLE for i in (1, 2))
            quotient[t] = build("if", t.args[0], first, second, data=t.data)
    return quotient.get(function) or function / HOLE
