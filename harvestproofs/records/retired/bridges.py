"""From the hypotheses of each retired theorem to its conclusion, by way of the library's lemmas."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path

from ...kernel.analysis import X, continuous_at, every, smooth_at
from ...kernel.calculus import per_capita
from ...kernel.dynamics import POSITIVE
from ...kernel.errors import Rejected
from ...kernel.formulas import Formula, Some, conj, conjuncts, defined, disj, equal, equilibrium_of, sign
from ...kernel.rules import Goal
from ...kernel.terms import HOLE, NIL, ONE, POS, Term, at
from ..citations import Proved
from .statements import seno_map, stable
from .writer import NO_HINTS, Hints, Writer

_PROOFS = Path(__file__).parents[2] / "library" / "proofs"  # read as data: the library's code imports this layer


@cache
def _lemma(label: str) -> Proved:
    files = {entry["label"]: entry["file"] for entry in json.loads((_PROOFS / "index.json").read_bytes())}
    return Proved(json.loads((_PROOFS / files[label]).read_bytes()), label)


def _cite(writer: Writer, goal: Goal, label: str, function: Term, hints: Hints = NO_HINTS, **values: Term) -> Goal:
    lemma = _lemma(label)
    return writer.use(goal, "cite", hints, lemma=lemma, terms=[function, *(values[name] for name in lemma.names)])


def _have(writer: Writer, goal: Goal, formula: Formula, hints: Hints = NO_HINTS) -> Goal:
    return writer.use(goal, "have", hints, formula=formula)


def enveloping(writer: Writer, goal: Goal, F: Term, k: Term, shape: Term, top: Term | None = None) -> None:
    goal = _cite(writer, goal, "Crossing the diagonal", F, k=k, L=top or k + 1)
    label = "Envelope" if top is None else "Envelope below a bound"
    writer.prove(_cite(writer, goal, label, F, k=k, s=shape, L=top or NIL))


def log_convexity(writer: Writer, goal: Goal, F: Term, k: Term) -> None:
    G = per_capita(F)
    product = HOLE * G
    goal = writer.instances(goal, NIL, k)
    goal = _have(writer, goal, every(POSITIVE, continuous_at(G)))
    goal = _cite(writer, goal, "Log-convex growth", G, Hints((at(F, k) - k,)), k=k)
    if product is not F:
        positive = every(POSITIVE, defined(at(F, X)), sign(at(F, X), POS))
        goal = _carry(writer, _have(writer, goal, positive, Hints((product,))), product, F, k, Hints((NIL,)))
    writer.prove(goal)


def jensen_timing(writer: Writer, goal: Goal, f: Term, gamma: Term, theta: Term, end: Term) -> None:
    goal = _have(writer, goal, sign(1 - gamma, POS))
    goal = _have(writer, goal, every(POSITIVE, continuous_at(per_capita(f)), smooth_at(per_capita(f))))
    if end.op == "num":
        _from_one_end(writer, goal, f, gamma, theta, end, end)
        return
    index = goal.facts.formulas.index(disj(equal(end, 0), equal(end, 1)))
    for value, branch in zip((NIL, ONE), writer.do(goal, "either", index=index), strict=True):
        _from_one_end(writer, branch, f, gamma, theta, end, value)


def _from_one_end(writer: Writer, goal: Goal, f: Term, gamma: Term, theta: Term, end: Term, value: Term) -> None:
    lemma = _lemma("Timing, from the start" if value is NIL else "Timing, from the end")
    g, values = per_capita(f), [{"gamma": gamma, "theta": theta}[name] for name in lemma.names]
    conditions, claim = lemma.instance([g], values)
    (premise,) = (part for part in conjuncts(conditions) if isinstance(part, Some))
    points, change = (HOLE, (1 - gamma) * HOLE), seno_map(f, gamma, NIL) - seno_map(f, gamma, ONE)
    given, proving = stable(seno_map(f, gamma, end)), writer.do(goal, "have", formula=premise)
    _restate(writer, proving[0], given, Hints(((end - value) * -change,), points))
    goal = writer.use(proving[1], "cite", lemma=lemma, terms=[g, *values])
    _restate(writer, goal, claim, Hints((NIL,), points))


def _restate(writer: Writer, goal: Goal, fact: Formula, hints: Hints) -> None:
    """The claim and the fact each say that a map is stable, and the maps agree at positive sizes."""
    source, target = _map_of(fact), _map_of(goal.claim)
    goal, k = writer.choose(goal, fact)
    if source is not target:
        goal = _carry(
            writer, writer.use(goal, "theorem", name="largest_is", terms=[source, k]), source, target, k, hints
        )
    writer.prove(writer.use(goal, "exhibit", term=k))


def _map_of(formula: Formula) -> Term:
    function = equilibrium_of(formula) if isinstance(formula, Some) else None
    if function is None:
        raise Rejected("expected the stability of a map")
    return function


def _carry(writer: Writer, goal: Goal, source: Term, target: Term, k: Term, hints: Hints) -> Goal:
    """The identity is a conjugacy. Unlike `congruent`, that asks nothing of the maps at 0 and below."""
    old, new = at(source, X), at(target, X)
    goal = _have(writer, goal, every(POSITIVE, conj(defined(old), defined(new), equal(old, new))), hints)
    terms = [target, source, HOLE, HOLE, k]
    return writer.use(goal, "theorem", Hints((source - (source - target),)), name="conjugacy", terms=terms)
