"""Enclosures, derivatives and normal forms of random terms, against mpmath at random points."""

import os
from contextlib import suppress
from fractions import Fraction

import oracle
from by_hand import term as parsed
from flint import arb, fmpq
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from oracle import Unclear, Undefined, holds, mp, real, sign_of

from harvestproofs.kernel import intervals as iv
from harvestproofs.kernel.algebra import Ring
from harvestproofs.kernel.calculus import derivative, per_capita
from harvestproofs.kernel.enclosures import Program, enclose, tail_signs
from harvestproofs.kernel.errors import TooLarge
from harvestproofs.kernel.facts import Facts
from harvestproofs.kernel.formulas import at_most, conj, defined, less, sign, smooth, undefined
from harvestproofs.kernel.paving import Paving
from harvestproofs.kernel.terms import ANY, HOLE, PI, RELATIONS, build, num, replace, var
from harvestproofs.records.printing import term_text

EXAMPLES = int(os.environ.get("KERNEL_EXAMPLES", 100))
seeded = settings(
    derandomize=True, max_examples=EXAMPLES, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
NAMES, X, Y = ["x", "y"], var("x"), var("y")
rationals = st.builds(fmpq, st.integers(-8, 8), st.sampled_from([1, 1, 2, 3]))


def random_term(random, depth):
    if not depth or random.random() < 0.1:
        return random.choice([X, X, X, Y, Y, PI, *(num(fmpq(random.randint(-4, 4), d)) for d in (1, 1, 2))])
    op = random.choice(
        "add add add add mul mul mul pow pow rpow exp exp log log sin cos tanh abs min max if exprel".split()
        + ["atan", "W_0", "W_m1"]
    )
    count = 3 if op == "if" else 2 if op in ("add", "mul", "rpow", "min", "max") else 1
    data = {"pow": [-2, -1, 2, 3], "if": list(RELATIONS.values()), "exprel": [0, 0, 1, 2]}.get(op, [None])
    return build(op, *(random_term(random, random.randrange(depth)) for _ in range(count)), data=random.choice(data))


terms = st.builds(random_term, st.randoms(use_true_random=True), st.just(5))


@st.composite
def boxes(draw):
    """Facts that confine x and y, with a point that meets them: often at an end, and often at 0."""
    facts, point = Facts(), {}
    for name in NAMES:
        x = point[name] = draw(rationals)
        for side in (-1, 1):
            reach = draw(st.sampled_from([fmpq(0), fmpq(1, 16), fmpq(1, 2), fmpq(3), abs(x), None]))
            if reach is not None:
                relation = less if reach and draw(st.booleans()) else at_most
                facts = facts.assume(relation(side * (var(name) - x), reach))
    return facts, {name: real(x) for name, x in point.items()}


def value(term, point):
    try:
        return oracle.value(term, point, strict=True)
    except (Undefined, Unclear):
        assume(False)


def intervals(facts):
    return [facts.box.get(name, iv.Range()).interval() for name in NAMES]


def contains(interval, number):
    ball = arb(mp.nstr(number, 70)) + arb(0, 1e-40) * (1 + abs(float(number)))
    return not (interval[0] > ball or interval[1] < ball)


def close(a, b, tolerance=1e-30):
    return abs(a - b) <= tolerance * (1 + abs(b))


@seeded
@given(terms, boxes(), st.sampled_from([16, 64, 200]))
def test_natural_enclosure(term, box, bits):
    facts, point = box
    with iv.precision(bits):
        found = (
            enclose(term, dict(zip(NAMES, intervals(facts), strict=True))),
            Program([term], NAMES)(intervals(facts))[0],
        )
    assert all(contains(interval, value(term, point)) for interval in found)


@seeded
@given(terms, boxes(), st.integers(1, 9), st.sampled_from(["1", "1.01", "2", "30"]))
def test_signs_in_the_tail(term, box, start, stretch):
    facts, point = box
    point |= {"x": real(start * Fraction(stretch))}
    mask = tail_signs(term, {"x": (arb(start), iv.NONE), "y": intervals(facts)[1]}, "x")
    assert mask & sign_of(value(term, point))


@seeded
@given(terms, boxes())
def test_evident_signs_and_domains(term, box):
    facts, point = box
    try:
        expected = sign_of(oracle.value(term, point, strict=True))
    except Unclear:
        assume(False)
    except Undefined:
        expected = None
    assert holds(undefined(term), point) == (expected is None) != holds(defined(term), point)
    assert not facts.is_defined(term) if expected is None else facts.signs(term) & expected


@seeded
@given(terms, terms, boxes(), rationals)
def test_no_move_excludes_a_point_that_meets_the_facts(first, second, box, weight):
    facts, point = box
    pair = [t - fmpq(int(mp.nint(4 * value(t, point))), 4) for t in (first, second)]  # near 0, so that tests are close
    assume(all(t.free for t in pair))
    paving = Paving(facts.assume(conj(*(sign(t, sign_of(value(t, point))) for t in pair))), pair)
    cell = paving.root
    with suppress(TooLarge):
        assert not (paving.by_enclosure(cell, 0) or paving.by_coefficients(cell, 0))
    for weights in ([(0, fmpq(1))], [(0, fmpq(-1))], [(0, fmpq(1)), (1, weight)]):
        assert not paving.by_mean_value(cell, weights)
        for axis, name in enumerate(paving.names):
            assert contains(paving.newton(cell, weights, axis), point[name])
            assert not paving.by_tail(cell, 0, axis)


@seeded
@given(terms, boxes())
def test_mean_value_bound(term, box):
    facts, point = box
    assume(term.free)
    paving, weights = Paving(facts.assume(sign(term, ANY)), [term]), [(0, fmpq(1))]
    number, total = value(term, point), paving.smooth_sum(paving.root, weights)
    assume(total is not None)
    assert all(contains((iv.NONE, bound), number) for bound in paving.upper_bounds(paving.root, total))
    assert contains(total.at([arb(point[name]) for name in paving.names]), number)


@seeded
@given(terms, boxes(), st.integers(1, 3))
def test_derivative_where_smooth(term, box, order):
    point = box[1]
    value(term, point)
    assume(holds(smooth(term, "x"), point))
    expected = mp.diff(lambda x: oracle.value(term, point | {"x": x}), point["x"], order, h=mp.mpf(10) ** -18)
    assert close(oracle.value(derivative(term, "x", order), point), expected, 1e-8)


@seeded
@given(terms, terms, boxes())
def test_normal_form(first, second, box):
    facts, point = box
    for term in (
        first,
        build("log", first * build("exp", second)) + build("exp", second / 2 + 2 * build("log", first)),
    ):
        with suppress(Undefined, Unclear, TooLarge):
            expected, ring = oracle.value(term, point, strict=True), Ring([term], facts.signs)
            assert holds(conj(*map(defined, ring.generators)), point)
            assert holds(defined(ring.quotient(ring.fractions[0])), point)
            assert close(oracle.value(ring.quotient(ring.fractions[0]), point), expected, 1e-20)


@seeded
@given(terms, terms, boxes())
def test_per_capita(first, second, box):
    point = box[1] | {"#": box[1]["x"]}
    assume(point["#"])
    term = replace(build("if", Y, X * first + X**2, second, data=RELATIONS[">"]), {X: HOLE})
    assert close(value(term, point) / point["#"], oracle.value(per_capita(term), point))


@seeded
@given(terms, boxes())
def test_printing_then_parsing(term, box):
    """Sums and products may come back regrouped, so the test is of value and domain."""
    again, point = parsed(term_text(term)), box[1]
    assert holds(defined(again), point) or not holds(defined(term), point)
    assert close(value(term, point), oracle.value(again, point))
    assert again.free == term.free
