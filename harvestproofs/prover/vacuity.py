"""Why a statement may deserve no verdict: no point meets its conditions, or it is undefined at one that does."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from time import monotonic

from ..kernel.errors import InputError, Rejected
from ..kernel.facts import Facts
from ..kernel.formulas import FALSE, TRUE, Formula, conj, exists, free_names, negate, substitute
from ..kernel.rules import Goal
from ..kernel.syntax import Node
from ..kernel.terms import var
from ..numerics.plausibility import depth
from ..numerics.point_search import Candidate, Hunt, opened
from ..numerics.short_numbers import decimal_text
from .core.budget import FIRST_ALLOWANCE
from .core.draft import Draft, View, first_of
from .core.evidence import is_ground
from .core.proving import prove
from .core.search import OutOfTime, Search
from .existence import exponents
from .existence.exhibiting import realise
from .existence.families import families_for
from .session import attempt

MEMBER_SECONDS, CONTRADICTION_SECONDS = 1.0, 0.3  # for a member of a class; and at the least, to show that it has none
GLANCES_AND_CLIMBS = ((4, 3), (None, 2))  # the plainest families serve most often, so they have a round of their own
MOST_PLACES = 4  # each costs an attempt at a proof, and only explains an undecided claim


def somewhere(formula: Formula) -> Formula:
    for name in sorted(free_names(formula), reverse=True):
        formula = exists(f"{name}#0", substitute(formula, name, var(f"{name}#0")))
    return formula


def check_not_empty(search: Search, conditions: Formula) -> str | None:
    """Anything is true of no point at all. Raises InputError if that is why the proof went through."""
    if search.statement.symbols:
        return _check_class(search, conditions)
    hunt = Hunt(somewhere(conditions), search.tick)
    if not Facts().assume(conditions).absurd and (hunt.body == TRUE or hunt.finds_any()):
        return None
    search.effort = 1
    if attempt(search, conditions, FALSE) is not None:
        raise InputError("no point meets the conditions: " + "; ".join(search.statement.text["where"]))
    return (
        None
        if attempt(search, TRUE, somewhere(conditions))
        else "no point that meets the conditions was found; there may be none"
    )


def idle_premise(search: Search, conditions: Formula) -> str | None:
    """An implication or a `forall` is also true if the conditions leave nothing of its premise or its range."""
    statement = search.statement
    for supposed in () if statement.symbols else _suppositions(statement.claim):
        with suppress(InputError, Rejected):
            bound, premise = opened(statement.read([supposed], True, False))
            for name in bound:  # no typed name has a full stop
                premise = substitute(premise, name, var(name.replace("#", ".")))
            hunt = Hunt(somewhere(conj(conditions, premise)), search.tick)
            is_plain = depth(premise) <= 1 and not hunt.equations and hunt.body != TRUE
            if Facts().assume(conj(conditions, premise)).absurd or (is_plain and not hunt.finds_any()):
                what = "the range and premises of `forall`" if supposed.kind == "exists" else "the premise"
                return f"no point that meets both the conditions and {what} was found; there may be none"
    return None


def _suppositions(claim: Node) -> list[Node]:
    """For each conclusion that the claim reaches under premises or ranges, the claim that some point meets them."""
    if claim.kind == "and":
        return [supposed for part in claim.children for supposed in _suppositions(part)]
    if claim.kind not in ("implies", "forall"):
        return []
    *own, conclusion = claim.children
    found = [[*own, inner] for inner in _suppositions(conclusion)] or [own] * bool(own)
    joined = [claim._replace(kind="and", words=("and",) * (len(parts) - 1), children=tuple(parts)) for parts in found]
    if claim.kind == "forall":
        return [claim._replace(kind="exists", children=(part,)) for part in joined]
    return joined


def undefined_place(search: Search) -> str | None:
    """A point that meets the conditions, and at which the claim has no truth value: no proof can exist."""
    statement = search.statement
    conditions, claim = statement.proof_goal()
    neither = conj(conditions, negate(claim), negate(statement.read([statement.claim], False, True)))
    about_equilibria = getattr(claim, "name", "").startswith("K#")
    if not is_ground(neither) and not about_equilibria or exponents.advice(statement):
        return None
    hunt = Hunt(somewhere(neither), search.tick)
    found: list[Candidate] = []
    with suppress(Rejected):
        found += islice(hunt.candidates(1, search.clues), MOST_PLACES)
    for values, rest in found:
        if first_of(Draft(Goal(Facts(), somewhere(neither)), search), partial(realise, hunt, values, rest)):
            place = {name[:-2]: decimal_text(x) for name, x in values.items()} | {
                name[:-2]: f"about {x:.6g}" for name, x in rest.items()
            }
            where = ", ".join(f"{name} = {x}" for name, x in sorted(place.items()) if not name.endswith("#"))
            return (
                "part of the claim is undefined" + (f" at {where}" if where else "") + ", so it gets no verdict there"
            )
    return None


def _check_class(search: Search, conditions: Formula) -> str | None:
    """A class is taken to have members if samples find one in some family."""
    if Facts().assume(conditions).absurd:
        raise InputError("no point meets the conditions: " + "; ".join(search.statement.text["where"]))
    proof_seconds = monotonic() - (search.deadline - search.timeout)
    with _for_at_most(search, MEMBER_SECONDS):
        if _has_a_member(search):
            return None
    # If the proof rests on a contradiction, that is about as quick to find as the proof was.
    with _for_at_most(search, max(proof_seconds, CONTRADICTION_SECONDS)):
        draft = Draft(Goal(Facts().assume(conditions), FALSE), search, view=View(abstract=True))
        draft.budget = search.work.at_most(FIRST_ALLOWANCE)
        if prove(draft) is not None:
            raise InputError("no function meets the conditions: " + "; ".join(search.statement.text["where"]))
    return "no function that meets the conditions was found; there may be none"


def _has_a_member(search: Search) -> bool:
    """A glance at a family costs a tenth of a climb in it, so only those that come nearest get one."""
    hunts, waiting = _hunts_in_families(search), list[tuple[int, Hunt]]()
    for glances, climbs in GLANCES_AND_CLIMBS:
        for unmet, hunt in islice(hunts, glances):
            if not unmet:
                return True
            waiting.append((unmet, hunt))
        waiting.sort(key=lambda entry: entry[0])
        nearest, waiting = waiting[:climbs], waiting[climbs:]
        for _, hunt in nearest:
            with suppress(Rejected):
                if hunt.finds_any():
                    return True
    return False


def _hunts_in_families(search: Search) -> Iterator[tuple[int, Hunt]]:
    """Each with the number of conditions that it fails at a glance."""
    for family in families_for(search.statement):
        with suppress(InputError, Rejected):
            hunt = Hunt(somewhere(family.statement.proof_goal()[0]), search.tick)
            if hunt.body != FALSE:
                yield 0 if hunt.body == TRUE else hunt.unmet, hunt


@contextmanager
def _for_at_most(search: Search, seconds: float) -> Iterator[None]:
    """These searches decide a remark and no verdict, so the clock may end them."""
    deadline, search.deadline = search.deadline, min(search.deadline, monotonic() + seconds)
    try:
        with suppress(OutOfTime):
            yield
    finally:
        search.deadline = deadline
