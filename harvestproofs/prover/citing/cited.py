"""The lemmas that the user cites. What the user has not put in for their names is taken from the statement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice, product

from ...kernel.errors import Rejected, TooLarge
from ...kernel.formulas import TRUE, All, And, Formula, Is, Sign, Some, conj, conjuncts, forall, free_names, implies
from ...kernel.provisos import Provisos
from ...kernel.statement import Statement
from ...kernel.syntax import Node, parse
from ...kernel.terms import HOLE, NIL, ZERO, Term, build, replace, var
from ...kernel.vocabulary import fail
from ...models.harvests import letters_of
from ...numerics.plausibility import disjuncts, is_bound
from ...numerics.sampling import names_of
from ...records.citations import Proved
from ...records.encoding import Proof
from ..core.absorbing import absorb, fix, pending_cases
from ..core.draft import Draft, Mark
from ..core.evidence import is_false, is_ground, terms_in
from ..core.proving import prove
from ..core.samples import plausible
from ..core.tactic import is_concrete, tactic
from ..functions.calls import calls_in, quickly
from ..functions.matching import instantiate
from ..functions.monotone import defined_functions
from ..reasoning.denial import has_alternatives, refute_each_case
from .instances import Instance, cite, map_symbol, namesakes, open_name, with_map
from .restating import restate

MOST_LEMMA_CASES = 5  # disjunctions; each at least doubles the goals
MOST_CHOICES = 6  # each costs an attempt at the lemma's conditions


def _may_cite(draft: Draft) -> bool:
    """Not before the claim's own premises have been assumed."""
    at_a_leaf = is_ground(draft.claim) or not isinstance(draft.claim, And | All) and not has_alternatives(draft)
    in_a_lemma = any(isinstance(key, tuple) and key[0] == "citing" and key[1] is None for key in draft.used)
    return bool(draft.search.cited) and at_a_leaf and not draft.view.depth and not in_a_lemma


@tactic(_may_cite)
def cited_lemmas(draft: Draft) -> bool:
    """Cites the next lemma whose conditions can be proved here. False if there is none."""
    names = draft.facts.names | free_names(draft.claim) | set(draft.search.statement.names())
    for number, (lemma, given) in enumerate(draft.search.cited):
        for place, instance in enumerate(instances_of(lemma, tuple(given), draft.search.statement)):
            cases = sum(isinstance(key, int) and (Mark.DERIVED, key) not in draft.used for key in draft.used)
            instance = _at_fixed_names(draft, instance, given)
            ready = names_of([*instance.values.values(), *instance.functions.values()]) - {"#"} <= names
            if ready and ("cited", number, place) not in draft.used and draft.mark(("tried", number, place, cases)):
                with suppress(Rejected, TooLarge), draft.search.trace.trial(f"the lemma {lemma.label}") as trial:
                    fork = draft.fork()
                    if trial.end(_cite_in_general(fork, instance) or None):
                        draft.adopt(fork)
                        restate(draft, draft.claim)
                        return draft.mark(("cited", number, place))
    return False


def _at_fixed_names(draft: Draft, instance: Instance, given: Sequence[str]) -> Instance:
    """In `with gamma = gamma`, a name that the claim quantifies means the point fixed for it, and waits for one."""
    renamed = {}
    for name in _bound_names(draft.search.statement.claim) & _given_as_themselves(tuple(given)):
        fixed = [n for n in (name, f"{name}_1") if (Mark.POINT, n) in draft.used]
        if fixed or name not in free_names(draft.claim):
            renamed[var(name)] = var(fixed[-1]) if fixed else open_name(name)
    return instance._replace(values={name: replace(value, renamed) for name, value in instance.values.items()})


def _bound_names(node: Node) -> set[str]:
    own = set(node.words) if node.kind in ("forall", "exists", "exists!") else set()
    return own.union(*map(_bound_names, node.children))


@lru_cache(maxsize=64)
def _given_as_themselves(given: tuple[str, ...]) -> set[str]:
    sides = (node.children for node in map(parse, given))
    return {head.words[0] for head, body in sides if body.kind == "name" and body.words == head.words}


def _open_cases(draft: Draft) -> list[int]:
    return [index for index in pending_cases(draft) if (Mark.CITED, index) in draft.used]


@tactic(lambda draft: 0 < len(_open_cases(draft)) <= MOST_LEMMA_CASES)
def cases_of_a_lemma(draft: Draft) -> Proof | None:
    """The user has said that the lemma matters, so its cases come before others, unless they are many."""
    return refute_each_case(draft, _open_cases(draft)[0])


def _given_cases(draft: Draft) -> list[int]:
    return (
        [i for i in _open_cases(draft) if (Mark.CASES, i) in draft.used] if isinstance(draft.claim, Some | Is) else []
    )


@tactic(lambda draft: bool(_given_cases(draft)))
def claim_by_given_cases(draft: Draft) -> Proof | None:
    index = _given_cases(draft)[0]
    draft.mark(index)
    return draft.solve_all(prove, "either", index=index)


def without_citing(goal: Draft) -> Proof | None:
    goal.mark(("citing", None))
    goal.mark(("in a hint",))
    for part in conjuncts(goal.claim):
        restate(goal, part)
    return prove(goal)


def _is_doubtful(draft: Draft, condition: Formula) -> bool:
    """It may hold in some cases only."""
    if not is_ground(condition):
        return False
    if isinstance(condition, Sign) and is_bound(condition) and not condition.mask & ZERO:
        if draft.facts.plain_signs(condition.term) == condition.mask | ZERO:  # no sample tells s > 0 from s >= 0
            return True
    if is_concrete(draft):
        return not plausible(draft, condition)
    instantiate(draft, calls_in(terms_in(condition)))
    return not quickly(draft, condition, ["monotone_values"])


def _cite_in_general(draft: Draft, instance: Instance) -> bool:
    """For all values of the names that have none. The conditions on those become premises, as do doubtful ones."""
    loose, (conditions, claim) = instance.open_names(), instance.formulas()
    bound = {open_name(name).data for name in loose}
    premises = conj(*(p for p in conjuncts(conditions) if free_names(p) & bound or _is_doubtful(draft, p)))
    if not loose and premises == TRUE:
        return plausible(draft, conditions) and cite(draft, instance, without_citing)
    if not loose and is_false(draft.facts, premises):
        return False
    general = implies(premises, claim)
    for name in reversed(loose):
        general = forall(open_name(name).data, general)

    def method(goal: Draft) -> Proof | None:
        values = dict.fromkeys(loose, NIL)
        while isinstance(goal.claim, All) and goal.claim.name in bound:
            name = goal.claim.name.partition("#")[0]
            values[name] = fix(goal, name)
        if premises != TRUE:
            goal.do("unless", index=len(disjuncts(goal.claim)) - 1)
        if (proof := absorb(goal)) is not None:
            return proof
        if not cite(goal, instance._replace(values=instance.values | values), without_citing):
            return None
        return without_citing(goal)

    known = len(draft.facts.formulas)
    if not draft.have(general, method):
        return False
    draft.used |= {(mark, i) for i in range(known, len(draft.facts.formulas)) for mark in (Mark.CITED, Mark.INSTANCE)}
    draft.used |= {(Mark.CASES, known)} if not loose and not is_ground(claim) else set()
    return True


@lru_cache(maxsize=64)
def instances_of(lemma: Proved, given: tuple[str, ...], statement: Statement) -> list[Instance]:
    functions, values = _read(lemma, given, statement)
    shared = namesakes(lemma, statement) | values
    found = []
    for choice in _function_choices(lemma, statement, functions):
        found.append(Instance(lemma, choice, shared))
        # A lemma about a point x is of use at other points too.
        points = {name for name in shared.keys() - values.keys() if name not in lemma.statement.parameters}
        points -= set(letters_of(lemma.statement))
        if points and not given and is_ground(lemma.claim):
            found.append(Instance(lemma, choice, {name: v for name, v in shared.items() if name not in points}))
    return found


def _read(lemma: Proved, given: Sequence[str], statement: Statement) -> tuple[dict[str, Term], dict[str, Term]]:
    functions, values = dict[str, Term](), dict[str, Term]()
    for node in map(parse, given):
        if node.kind != "define" and node.words != ("=",):
            fail("a lemma is given `name = value` or `h(u) := formula`", node)
        head, body = node.children
        name, letters = head.words[0], {letter.words[0]: HOLE for letter in head.children}
        if name not in (lemma.symbols if letters else lemma.names) or len(letters) > 1:
            known = ", ".join([*(f"{symbol}(u)" for symbol in lemma.symbols), *lemma.names]) or "nothing"
            fail(f"the lemma {lemma.label} has no {name} to replace; it has {known}", head)
        provisos, letter = Provisos(), var("u#given")
        term = statement.term(body, statement.scope.bind(dict.fromkeys(letters, letter)), provisos)
        if provisos.equilibria:
            fail("a lemma cannot be given K itself: name it by a condition, such as `k = K`", body)
        (functions if letters else values)[name] = replace(term, {letter: HOLE})
    return functions, values


def _function_choices(lemma: Proved, statement: Statement, given: dict[str, Term]) -> Iterator[dict[str, Term]]:
    """The statement's map for the lemma's; for any other function its namesake, or else each that the statement has."""
    own = {name: build("fn", HOLE, data=(name, 0)) for name in sorted(statement.symbols)}
    own |= defined_functions(statement)
    maps: list[Term] = []
    if statement.map is not None:
        which = "Ff" if lemma.statement.scope.harvest == "none" else "f"
        maps = list(dict.fromkeys(statement.model(name, statement.scope, statement.map) for name in which))
    symbol = (map_symbol(lemma) or ("",))[0]
    for base in [with_map(lemma, function) for function in maps] if symbol and symbol not in given and maps else [{}]:
        settled = own | {name: term for name, term in base.items() if name == symbol or name not in own} | given
        missing = [name for name in lemma.symbols if name not in settled]
        for choice in islice(product([*own.values(), *maps], repeat=len(missing)), MOST_CHOICES):
            yield settled | dict(zip(missing, choice, strict=True))
