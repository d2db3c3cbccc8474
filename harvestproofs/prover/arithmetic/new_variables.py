"""Names for terms, and for the roots that would otherwise become exponentials."""

from __future__ import annotations

from ...kernel.formulas import always_evaluated
from ...kernel.terms import ANY, NEG, NIL, NONNEG, ZERO, Term, var, walk
from ..core.evidence import evident
from .sign_problem import STRICT, Problem

HIGHEST_ROOT, HIGHEST_POWER = 6, 24  # past these, the equation of a root is harder than the root
MOST_ROOTS = 6  # each adds a variable


def name_term(problem: Problem, term: Term, base: str) -> Term:
    """A new variable equal to a term, with what is plain about its range."""
    new = var(problem.draft.fresh(base))
    problem.draft.record(term)
    r = problem.facts.range(term)
    problem.draft.do("let", name=new.data, term=term)
    problem.draft.derive(new, (new - term) + term)
    for end in (r.lo, r.hi):
        if end and problem.draft.record(term - end) in (*STRICT, NONNEG, NEG | ZERO):
            problem.draft.derive(new - end, (new - term) + (term - end))
    return new


def name_radicals(problem: Problem) -> bool:
    """Make each root a variable with a polynomial equation. False if there is none."""

    def is_root(t: Term) -> bool:
        exponent = t.args[1] if t.op == "rpow" else NIL
        return exponent.op == "num" and 1 < exponent.data.q <= HIGHEST_ROOT and abs(exponent.data.p) < HIGHEST_POWER

    for count in range(MOST_ROOTS):
        root = next((t for t in walk(problem.terms, always_evaluated) if is_root(t)), None)
        if root is None or not problem.draft.theorem(evident, "elementary", root):
            return count > 0
        problem.add(root ** int(root.args[1].data.q) - root.args[0] ** int(root.args[1].data.p))
        new = name_term(problem, root, "w")
        problem.draft.derive(root - new, -(new - root))
        problem.substitute(root, new)
    return True


def name_function_values(problem: Problem) -> None:
    """Make each value of an arbitrary function a variable: one for all the ways in which it is written."""
    problem.terms = [t for t in problem.terms if t.op != "in" and not (t.symbols and problem.facts.table[t] == ANY)]
    _drop_lone_values(problem)
    named: list[tuple[Term, Term]] = []
    while (
        call := next((t for t in walk(problem.terms, always_evaluated) if t.op == "fn"), None)
    ) and not problem.facts.absurd:
        twin = next(((other, new) for other, new in named if _same_value(problem, call, other)), None)
        if twin is None:
            new = name_term(problem, call, "v")
            problem.draft.derive(call - new, -(new - call))
            named.append((call, new))
        else:
            other, new = twin
            using = [(call.args[0], other.args[0])]
            problem.draft.do("identity", term=call - new, mask=ZERO, other=other - new, using=using)
        problem.substitute(call, new)


def _drop_lone_values(problem: Problem) -> None:
    """An instance of a hypothesis, such as g'(x) < 0, says nothing unless that value occurs elsewhere too."""
    values = {term: [t for t in walk([term]) if t.op == "fn"] for term in problem.terms}
    for term in [t for t in problem.terms if t.op == "fn" and len(values[t]) == 1]:
        others = (t for other in problem.terms if other is not term for t in values[other])
        if not any(t.data == term.data and t.free == term.free or _same_value(problem, term, t) for t in others):
            problem.drop(term)


def _same_value(problem: Problem, call: Term, other: Term) -> bool:
    return call.data == other.data and problem.facts.has_sign(call.args[0] - other.args[0], ZERO)
