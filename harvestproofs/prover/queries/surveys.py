"""Turn located solutions into a proved listing: each enclosure holds a solution, and there is none elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from math import ceil, log2

from flint import fmpq

from ...kernel import listings
from ...kernel.bifurcations import MULTIPLIER_KINDS, Family
from ...kernel.errors import MAX_PRECISION, InputError, Rejected
from ...kernel.facts import Facts
from ...kernel.formulas import All, And, Or, Sign, conjuncts
from ...kernel.intervals import Range
from ...kernel.listings import Entry, Listing, Question, Solutions, Stretch
from ...kernel.rules import Goal
from ...kernel.terms import NEG, NONNEG, NONPOS, POS, Term, var
from ...numerics.plausibility import disjuncts, is_bound
from ...records import encoding
from ...records.enclosures import Enclosures, enclosures_of, ends_of
from ...records.encoding import Proof
from ..core.absorbing import absorb, fix, in_each_case
from ..core.draft import Draft, Mark, Method, View, first_of, in_turn
from ..core.evidence import evident, is_false
from ..core.search import OutOfTime, Search
from ..session import replayed
from .like_entries import Model
from .plainly import deny

DIGITS, MAX_DIGITS = 15, 10_000  # by default about what a float holds; the kernel's precision is limited
SEARCHING_SHARE, GRACE_PARTS = 0.75, 4  # of the time; then a part more, to certify that the rest is unresolved
SPARE_BITS, ENCLOSURE_BITS = 80, 60  # beyond the digits, and beyond an enclosure's ends, for what cancels near a root
MOST_ATTEMPTS, PIECEMEAL_ATTEMPTS = 200, 40  # each proves the listing again, so after some the whole line is given up
CLEARANCE = fmpq(1, 8)  # of the last place: an end any nearer to the solution would make its sign hard to see
DIGITS_A_BIT = fmpq(30103, 100000)  # log10(2), as a fraction so that every machine rounds alike
AMPLE_DIGITS_A_BIT, SCANT_DIGITS_A_BIT = fmpq(302, 1000), fmpq(3, 10)  # where it is safe to err up, and down


def bits_for(digits: int) -> int:
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"the number of digits must be from 1 to {MAX_DIGITS:,}")
    return min(ceil(digits * log2(10)) + SPARE_BITS, MAX_PRECISION)


def bits_below_one(x: fmpq) -> int:
    """About -log2 |x|."""
    return x.q.bit_length() - abs(x).p.bit_length()


def digits_in(bits: int, rate: fmpq = DIGITS_A_BIT) -> int:
    return int((bits * rate).floor())


def places_to_part(gap: fmpq, digits: int) -> int:
    """The digits asked for, or more if it takes that to keep apart two enclosures with this gap."""
    return max(digits, digits_in(bits_below_one(gap), AMPLE_DIGITS_A_BIT) + 2)


def decimal_enclosure(centre: fmpq, digits: int) -> tuple[fmpq, fmpq]:
    """Decimals on both sides of a number, good to so many places and so many significant digits."""
    lead = min(0, digits_in(-bits_below_one(centre) - 1)) if centre else 0
    unit = fmpq(10) ** (lead - digits - 1)
    return (centre / unit - CLEARANCE).floor() * unit, (centre / unit + CLEARANCE).ceil() * unit


@dataclass(eq=False)
class Spot:
    """A stretch of the line. With methods, it is claimed to hold a solution; without, it is left unresolved."""

    lo: fmpq | None
    hi: fmpq | None
    methods: Sequence[Method] = ()  # one for each conjunct of what its entry says; the last serves for the rest
    kinds: Sequence[str] = ()  # to try, the most telling first
    index: int = 0
    multiplicity: int | None = None
    factors: Sequence[Term] = ()
    doubtful: bool = False  # it was thought to hold a solution; perhaps it can be shown to hold none
    likeness: Hashable = None  # spots that share one are likely to share the steps of their proofs

    def entry(self) -> Entry:
        assert self.lo is not None and self.hi is not None
        return Entry(self.lo, self.hi, next(iter(self.kinds), None), self.index, self.multiplicity, self.factors)


def facts_of(question: Question) -> Facts:
    facts = Facts().assume(question.met)
    if facts.absurd:
        raise InputError("no point meets the conditions: " + "; ".join(question.statement.text["where"] or ()))
    return facts


Exclusion = Callable[[Family, dict[str, Term], Draft], Proof | None]  # it is told the names given to the unknowns


@dataclass
class Survey:
    """A question about one name, and the spots at which its solutions seem to be."""

    of: str
    question: Solutions
    exclude: Exclusion
    spots: list[Spot] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.name, self.facts = self.question.name, facts_of(self.question)
        self.range = self.facts.box.get(self.name, Range())
        self.exclusions: dict[Hashable, Proof | None] = {}  # for a listing that is proved a second time

    def claimed(self) -> list[Spot]:
        """Without a spot that says no more than another at the same place."""
        spots: list[Spot] = []
        for spot in sorted((s for s in self.spots if s.methods), key=lambda s: s.kinds[:1] == ["neutral"]):
            rivals = (*spot.kinds[:1], *(MULTIPLIER_KINDS if spot.kinds[:1] == ["neutral"] else ()))
            if not rivals or not any(other.kinds[0] in rivals and _meet(other, spot) for other in spots):
                spots.append(spot)
        return sorted(spots, key=lambda spot: (spot.lo, *spot.kinds[:1]))

    def listing(self) -> Listing:
        left = listings.merged((s.lo, s.hi) for s in self.spots if not s.methods and not s.doubtful)
        return Listing(self.of, self.question, [spot.entry() for spot in self.claimed()], left)

    def nowhere_else(self, family: Family, allowed: list[Stretch], draft: Draft) -> Proof | None:
        return _nowhere_else(self, family, allowed, draft)


class Gap(Exception):
    """The proof of a listing has failed at this spot."""

    def __init__(self, spot: Spot) -> None:
        self.spot = spot


def accepted_listing(search: Search, listing: Listing, proof: Proof | None) -> Enclosures | None:
    """What is reported is read back from what the kernel has verified."""
    if proof is None:
        return None
    try:
        certificate, verified = replayed(search, proof, partial(encoding.listing_certificate, listing))
    except Rejected:
        return None
    assert verified.listing is not None
    return enclosures_of(verified.listing, certificate)


def certify(survey: Survey, search: Search, bits: int) -> Enclosures:
    """What cannot be proved is given up, spot by spot, and reported as unresolved."""
    reason, alike = None, [spot.likeness for spot in survey.spots if spot.likeness]
    if len(alike) > len(set(alike)):
        with suppress(Gap, OutOfTime):
            if (result := _prove_all(survey, search, bits, {})) is not None:
                return result
    for attempts in range(MOST_ATTEMPTS):
        try:
            if (result := _prove_all(survey, search, bits)) is not None:
                result.reason = None if result.complete else reason
                return result
            break
        except Gap as gap:
            _give_up(survey.spots, gap.spot, attempts > PIECEMEAL_ATTEMPTS)
            reason = search.obstacle
        except OutOfTime:
            if search.deadline == float("inf") or attempts and reason == "time ran out":
                break
            reason, search.deadline = "time ran out", search.deadline + max(1, search.timeout / GRACE_PARTS)
            survey.spots.append(Spot(survey.range.lo, survey.range.hi))
    return Enclosures(survey.name, [], False, [ends_of(survey.range)], None, reason or "no proof was found")


def merged(spots: Sequence[Spot]) -> list[Spot]:
    return [Spot(*stretch) for stretch in listings.merged((spot.lo, spot.hi) for spot in spots)]


def _give_up(spots: list[Spot], spot: Spot, everything: bool) -> None:
    if spot in spots and len(spot.kinds) > 1:
        spot.kinds = spot.kinds[1:]
    elif spot in spots:
        spot.methods, spot.doubtful = (), True
    else:
        doubted = [s for s in spots if s.doubtful and _meet(s, spot)]
        for s in doubted:
            s.doubtful = False
        if everything or not doubted:
            spots.append(Spot(None, None) if everything else spot)


def _meet(one: Spot, other: Spot) -> bool:
    return len(merged([one, other])) == 1


def _prove_all(
    survey: Survey, search: Search, bits: int, models: dict[Hashable, Model] | None = None
) -> Enclosures | None:
    """With `models`, a spot takes the steps of an earlier one that is like it, untried."""
    listing, question = survey.listing(), survey.question
    methods: list[Method] = [partial(_holds, spot, bits, models) for spot in survey.claimed()]
    listed = (*(entry[:5] for entry in listing.found), *listing.unresolved)
    for number, family in enumerate(question.families):
        allowed = listings.merged(question.allowed(family, listing.found, listing.unresolved))
        exclusion = partial(_alone, partial(survey.nowhere_else, family, allowed), bits)
        methods.append(partial(_once, survey.exclusions, (number, listed), exclusion))
    draft = Draft(Goal(Facts(), listing.goal()), search, view=View(bits=bits))
    return accepted_listing(search, listing, draft.solve_all(in_turn(*methods), "each") if methods else evident(draft))


def _once(proofs: dict[Hashable, Proof | None], key: Hashable, method: Method, draft: Draft) -> Proof | None:
    if not proofs.get(key):
        proofs[key] = method(draft)
    return proofs[key]


def _alone(method: Method, bits: int, part: Draft) -> Proof | None:
    """The earlier parts of a listing are facts, but of no use."""
    part.used |= {(Mark.PASSIVE, i) for i in range(len(part.facts.formulas))}
    part.view = View((), part.facts.table, len(part.facts.formulas), bits=bits)
    return evident(part) if part.claim == And(()) else method(part)


def _holds(spot: Spot, bits: int, models: dict[Hashable, Model] | None, draft: Draft) -> Proof:
    place = *spot.entry()[:2], len(draft.facts.formulas)
    if models and spot.likeness in models:
        return models[spot.likeness].moved(*place)
    each = in_turn(*(partial(_alone, method, bits) for method in spot.methods))
    several = len(conjuncts(draft.claim)) > 1
    if (proof := first_of(draft, lambda d: d.solve_all(each, "each") if several else each(d))) is None:
        raise Gap(spot)
    if models is not None and spot.likeness and (model := Model(proof, *place)).is_portable():
        models[spot.likeness] = model
    return proof


def _nowhere_else(survey: Survey, family: Family, spots: list[Stretch], draft: Draft) -> Proof | None:
    """Assume a solution outside the spots, and cut the line at their ends."""
    given: dict[str, Term] = {}
    while isinstance(claim := draft.claim, All):
        given[claim.name] = fix(draft, claim.name)
    x = given.get(survey.question.unknown.data) or var(draft.fresh(survey.name))
    name, exclude = x.data, partial(survey.exclude, family, given)
    known = len(draft.facts.formulas)
    deny(draft)
    outside = [
        i for i, f in enumerate(draft.facts.formulas) if i >= known and isinstance(f, Or) and _only_about(f, name)
    ]
    draft.used |= set(outside)
    if (proof := absorb(draft)) is not None:
        return proof

    def inside(branch: Draft) -> Proof | None:
        if (proof := evident(branch)) is not None:
            return proof
        index = next(i for i in outside if is_false(branch.facts, branch.facts.formulas[i]))
        return branch.solve_all(evident, "either", index=index)

    def between(branch: Draft, far: bool = False) -> Proof | None:
        lo, hi, _, _ = branch.facts.box.get(name, Range())
        if family.unknowns and spots and not far and lo is not None and hi is None:  # pave nearby, algebra beyond
            method = in_turn(between, partial(between, far=True))
            return branch.solve_all(method, "cases", term=x - fmpq(abs(lo).ceil() * 2 + 1), masks=[NONPOS, POS])
        branch.view = branch.view._replace(bits=0 if far else branch.view.bits, patient=not far)
        if (proof := first_of(branch.fork(), partial(in_each_case, method=exclude))) is None:
            raise Gap(Spot(lo, hi))
        return proof

    def cut(rest: list[Stretch], branch: Draft) -> Proof | None:
        if not rest or branch.facts.absurd:
            return between(branch)
        middle = len(rest) // 2
        lo, hi = rest[middle]

        def onward(upper: Draft) -> Proof | None:
            method = in_turn(inside, partial(cut, rest[middle + 1 :]))
            return inside(upper) if hi is None else upper.solve_all(method, "cases", term=x - hi, masks=[NONPOS, POS])

        method = in_turn(partial(cut, rest[:middle]), onward)
        return onward(branch) if lo is None else branch.solve_all(method, "cases", term=x - lo, masks=[NEG, NONNEG])

    return draft.finish(cut(spots, draft.fork()))


def _only_about(fact: Or, name: str) -> bool:
    return all(isinstance(p, Sign) and is_bound(p) and p.term.free == {name} for p in disjuncts(fact))
