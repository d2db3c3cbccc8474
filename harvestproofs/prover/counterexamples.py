"""From the points that floats suggest to a refutation that the kernel accepts."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from flint import fmpq

from ..kernel.errors import InputError, Rejected
from ..kernel.facts import Facts
from ..kernel.formulas import FALSE
from ..kernel.rules import Goal
from ..kernel.terms import num, replace, var
from ..numerics.point_search import Hunt
from ..numerics.short_numbers import decimal_text, near
from ..records.outcomes import Decision
from ..records.printing import term_text
from .core.budget import Budget
from .core.draft import Draft, first_of
from .core.proving import prove
from .core.search import Search
from .existence import exponents
from .existence.exact_points import Point, exact_points, surely_fails
from .existence.exhibiting import realise
from .existence.families import families_for
from .session import accepted

FAMILIES_AN_EFFORT = 4  # squared: the plainest serve most often
MEMBERS_AN_EFFORT = 2  # of each family; if these fail, the family is mostly the wrong one
CANDIDATES_AN_EFFORT = 8  # each costs an attempt at a proof
MOST_ZEROS = 15  # a reader cannot count more
EXACT_WORK = 60  # times the effort squared; a true claim looks just as doubtful on its boundary, and must not pay much


def find_witness(search: Search, tried: set[Any], seed: int = 0) -> Decision | None:
    if (search.effort, seed, len(search.clues)) in tried:
        return None
    tried.add((search.effort, seed, len(search.clues)))
    if search.statement.symbols:
        return _in_families(search, tried, seed)
    hopeful = exponents.Hopeful(**search.statement.text)
    for given in [dict[str, fmpq](), *(exponents.whole_exponents(search.statement) if not seed else ())]:
        with suppress(InputError, Rejected):
            hunt = Hunt(hopeful.refutation_goal({name: str(n) for name, n in given.items()}), search.tick)
            with search.trace.trial(f"a counterexample, at effort {search.effort}") as trial:
                if decision := trial.end(_try_candidates(search, hunt, given, tried, seed)):
                    return decision
    return None if seed else _at_exact_points(search, tried)


def _at_exact_points(search: Search, tried: set[Any]) -> Decision | None:
    if (key := ("exact", search.effort)) in tried:
        return None
    tried.add(key)
    obstacle = search.obstacle
    with suppress(InputError, Rejected), search.trace.trial("a counterexample at an exact point") as trial:
        hunt = Hunt(search.statement.refutation_goal({}), search.tick)
        for point in exact_points(hunt) if hunt.body != FALSE else ():
            with suppress(RecursionError):
                if decision := _certify_witness(search, point, {}, search.work.at_most(EXACT_WORK * search.effort**2)):
                    return trial.end(decision)
        trial.end(None)
    search.obstacle = obstacle
    return None


def _in_families(search: Search, tried: set[Any], seed: int) -> Decision | None:
    """A counterexample to a claim about a class is a member of it."""
    for family in islice(families_for(search.statement), FAMILIES_AN_EFFORT * search.effort**2):
        with (
            suppress(InputError, Rejected),
            search.trace.trial(f"a counterexample, like {', '.join(family.member({}).values())}") as trial,
        ):
            hunt = Hunt(family.statement.refutation_goal({}), search.tick)
            found = hunt.candidates(search.effort, (), seed) if hunt.body != FALSE else ()
            for values, rest in islice(found, MEMBERS_AN_EFFORT * search.effort):
                own = {name: values.get(f"{name}#0") for name in family.coefficients}
                own |= {name: near(rest[f"{name}#0"], 1e-9) for name in own if f"{name}#0" in rest}
                member = family.member({name: value for name, value in own.items() if value is not None})
                candidate = tuple({n: x for n, x in part.items() if n[:-2] not in own} for part in (values, rest))
                if (key := (*member.items(), *candidate[0].items())) not in tried:
                    tried.add(key)
                    if decision := trial.end(_certify_witness(search, _point(*candidate), member)):
                        return decision
            trial.end(None)
    return None


def _try_candidates(search: Search, hunt: Hunt, given: dict[str, fmpq], tried: set[Any], seed: int) -> Decision | None:
    if hunt.body == FALSE:
        return None
    for values, rest in islice(
        hunt.candidates(search.effort, search.clues, seed), CANDIDATES_AN_EFFORT * search.effort
    ):
        candidate = values | {f"{name}#0": n for name, n in given.items()}, rest
        key = (search.effort if not hunt.names else 0, *candidate[0].items())
        if (key not in tried or not candidate[0]) and not surely_fails(hunt, values):
            tried.add(key)
            with suppress(RecursionError):
                if decision := _certify_witness(search, _point(*candidate), {}):
                    return decision
    return None


def _point(values: Mapping[str, Any], rest: Mapping[str, Any]) -> Point:
    return Point({name: num(x) for name, x in values.items()}, rest)


def _certify_witness(
    search: Search, point: Point, functions: dict[str, str], budget: Budget | None = None
) -> Decision | None:
    statement, (values, rest, equations) = search.statement, point
    fixed = {name: text for name, value in statement.scope.values.items() if (text := _constant_text(value))}
    given = {name.partition("#")[0]: _constant_text(x) for name, x in values.items() if name.endswith("#0")}
    own = {name.partition("#")[0]: _constant_text(x) for name, x in values.items() if not name.endswith("#0")}
    for witness in (own | fixed | given | functions, fixed | given | functions):
        with suppress(InputError):
            goal = statement.refutation_goal(witness)
            break
    else:
        return None
    draft = Draft(Goal(Facts(), goal), search, budget=budget)
    inner = Hunt(goal, search.tick)
    known = {name: values[name] for name in inner.names if name in values}
    located = set(inner.names) == {*known, *rest}
    if equations:
        inner = inner.on([replace(e, {var(name): value for name, value in values.items()}) for e in equations])
    proof = first_of(draft, partial(realise, inner, known, rest)) if located else prove(draft)
    if proof is None:
        return None
    decision = accepted(search, "refuted", proof, dict(sorted(witness.items())))
    return decision if decision.verdict == "refuted" else None


def _constant_text(value: Any) -> str:
    if value.op != "num":
        return term_text(value)
    zeros = len(str(abs(value.data.p) * value.data.q)) - 1
    for exponent in (zeros, -zeros) if zeros > MOST_ZEROS else ():
        if abs(value.data) == fmpq(10) ** exponent:
            return f"{'-' if value.data < 0 else ''}1e{exponent}"
    return decimal_text(value.data)
