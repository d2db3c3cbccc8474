"""From the points that floats suggest to a refutation that the kernel accepts."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial, reduce
from itertools import islice
from typing import Any

from flint import fmpq

from ..kernel.errors import InputError, Rejected
from ..kernel.facts import Facts
from ..kernel.formulas import FALSE, Or, conj, conjuncts, exists, free_names
from ..kernel.rules import Goal
from ..kernel.statement import Statement
from ..kernel.terms import num, replace, var
from ..numerics.point_search import Hunt, opened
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
BRIEF_WORK, PLAIN_BITS = 25, 24  # for each candidate of a brief look, times the effort squared; and its length
MOST_ZEROS = 15  # a reader cannot count more
EXACT_WORK = 60  # times the effort squared; a true claim looks just as doubtful on its boundary, and must not pay much


def find_witness(search: Search, tried: set[Any], seed: int = 0, brief: bool = False) -> Decision | None:
    """A `brief` look interrupts a proof, so it takes only plain candidates, and gives each little work."""
    key = search.effort, seed, len(search.clues)
    if key in tried or (brief and (*key, "brief") in tried):
        return None
    tried.add((*key, "brief") if brief and not search.statement.symbols else key)
    if search.statement.symbols:
        return _in_families(search, tried, seed)
    if not seed and (decision := _in_each_alternative(search, tried)):
        return decision
    hopeful = exponents.Hopeful(**search.statement.text)
    for given in [dict[str, fmpq](), *(exponents.whole_exponents(search.statement) if not seed else ())]:
        with suppress(InputError, Rejected):
            hunt = Hunt(hopeful.refutation_goal({name: str(n) for name, n in given.items()}), search.tick)
            with search.trace.trial(f"a counterexample, at effort {search.effort}") as trial:
                if decision := trial.end(_try_candidates(search, hunt, given, tried, seed, brief)):
                    return decision
    return None if seed else _at_exact_points(search, tried)


def _in_each_alternative(search: Search, tried: set[Any]) -> Decision | None:
    """`exists!` fails with no root or with two. Solving for two finds a window of parameters too thin to sample."""
    with suppress(InputError, Rejected):
        names, body = opened(search.statement.refutation_goal({}))
        *conditions, last = conjuncts(body) or [body]
        for part in last.parts if isinstance(last, Or) else ():
            whole = reduce(lambda inner, name: exists(name, inner), reversed(names), conj(*conditions, part))
            if len((hunt := Hunt(whole, search.tick)).equations) < 2:
                continue
            for values, rest in islice(_kept_apart(hunt).candidates(search.effort), MEMBERS_AN_EFFORT * search.effort):
                own = {name: values[name] if name in values else near(rest[name], 1e-9) for name in names}
                is_plain = all(x.height_bits() <= 2 * PLAIN_BITS for x in own.values())
                if is_plain and (key := ("alternative", *own.items())) not in tried:
                    tried.add(key)
                    budget = search.work.at_most(EXACT_WORK * search.effort**2)
                    if decision := _certify_witness(search, _point(own, {}), {}, budget):
                        return decision
    return None


def _kept_apart(hunt: Hunt) -> Hunt:
    """Two roots of one equation: without the quotient, Newton's method takes both to the same."""
    first, second, *others = hunt.equations
    own = [*map(var, first.free - second.free), *map(var, second.free - first.free)]
    return hunt.on([first, (first - second) / (own[0] - own[1]), *others]) if len(own) == 2 else hunt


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


def _try_candidates(
    search: Search, hunt: Hunt, given: dict[str, fmpq], tried: set[Any], seed: int, brief: bool
) -> Decision | None:
    if hunt.body == FALSE:
        return None
    for values, rest in islice(
        hunt.candidates(search.effort, search.clues, seed), CANDIDATES_AN_EFFORT * search.effort
    ):
        candidate = values | {f"{name}#0": n for name, n in given.items()}, rest
        key = (search.effort if not hunt.names else 0, *candidate[0].items())
        if brief and ((*key, "brief") in tried or any(x.height_bits() > PLAIN_BITS for x in values.values())):
            continue
        if (key not in tried or not candidate[0]) and not surely_fails(hunt, values):
            budget = search.work.at_most(BRIEF_WORK * search.effort**2) if brief else None
            with suppress(RecursionError):
                if decision := _certify_witness(search, _point(*candidate), {}, budget):
                    return decision
            tried.add((*key, "brief") if budget and budget.left < budget.spent else key)
    return None


def _point(values: Mapping[str, Any], rest: Mapping[str, Any]) -> Point:
    return Point({name: num(x) for name, x in values.items()}, rest)


def _with_namesakes(statement: Statement, point: Point) -> Point:
    """Beside `forall r`, the r of a default range is idle. A witness shows it, so it gets the bound one's value."""
    bound = {f"{name.partition('#')[0]}#0": x for name, x in point[0].items() if not name.endswith("#0")}
    shared = bound.keys() & point[0].keys()
    idle = {name for name in shared if name[:-2] not in free_names(statement.proof_goal()[1])}
    return Point({**point[0], **{name: bound[name] for name in idle}}, *point[1:])


def _certify_witness(
    search: Search, point: Point, functions: dict[str, str], budget: Budget | None = None
) -> Decision | None:
    if (matched := _with_namesakes(search.statement, point)) != point:
        if decision := _certify_witness(search, matched, functions, budget):
            return decision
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
