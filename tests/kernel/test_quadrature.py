import random

import mpmath as mp
import pytest
from flint import arb, ctx

from harvestproofs.kernel import intervals as iv
from harvestproofs.kernel import quadrature
from harvestproofs.kernel.enclosures import enclose, regular_on
from harvestproofs.kernel.formulas import All, Or, Sign, defined, smooth
from harvestproofs.kernel.provisos import Provisos
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.syntax import parse
from harvestproofs.kernel.terms import NEG, NONNEG, POS, build, var


@pytest.fixture(autouse=True)
def precise():
    with mp.workdps(30):
        yield


def term(text):
    statement = Statement("0 = 0")
    return statement.term(parse(text), statement.scope, Provisos())


def box_of(ranges):
    return {name: tuple(iv.NONE if end is None else arb(end) for end in ends) for name, ends in ranges.items()}


def bounds(text, bits=64, **ranges):
    with iv.precision(bits):
        lo, hi = enclose(term(text), box_of(ranges))
        return exact(lo.lower()) if lo.is_finite() else -mp.inf, exact(hi.upper()) if hi.is_finite() else mp.inf


def exact(ball):
    return mp.ldexp(*map(int, ball.man_exp()))


def assert_tight(text, expected, width=1e-16):
    lo, hi = bounds(text)
    assert lo - 1e-24 <= expected <= hi + 1e-24
    assert hi - lo < width * max(1, abs(expected))


@pytest.mark.parametrize(
    "text, expected",
    [
        ("integral(exp(t), t, 0, 1)", lambda: mp.e - 1),
        ("integral(exp(t), t, 1, 0)", lambda: 1 - mp.e),
        ("integral(exp(t), t, 1/3, 1/3)", lambda: 0),
        ("integral(5, t, -1, 1/3)", lambda: mp.mpf(20) / 3),
        ("integral(t^41, t, -1, 2)", lambda: (mp.mpf(2) ** 42 - 1) / 42),
        ("integral(1/(1 + t^2), t, -50, 50)", lambda: 2 * mp.atan(50)),
        ("integral(exp(-t^2), t, -100, 1000)", lambda: mp.sqrt(mp.pi)),
        ("integral(log(t), t, 1, e)", lambda: 1),
        ("integral(sqrt(t), t, 0, 1)", lambda: mp.mpf(2) / 3),
        ("integral(abs(t - 1/3), t, 0, 1)", lambda: mp.mpf(5) / 18),
        ("integral(max(sin(t), cos(t)) + min(t, 1), t, 0, pi/2)", lambda: mp.sqrt(2) + mp.pi / 2 - 0.5),
        ("integral(tanh(t), t, -1, 3)", lambda: mp.log(mp.cosh(3) / mp.cosh(1))),
        ("integral(exprel(3*t), t, -1, 1)", lambda: 2 * mp.shi(3) / 3),
        ("integral(atan(t), t, 0, 1)", lambda: mp.pi / 4 - mp.log(2) / 2),
        ("integral(W_0(t), t, 0, e)", lambda: mp.e - 1),
        ("integral(W_m1(t), t, -0.3, -0.1)", lambda: mp.quad(lambda t: mp.lambertw(t / 10, -1).real, [-3, -1]) / 10),
        ("integral(t^t, t, 1, 2)", lambda: mp.quad(lambda t: t**t, [1, 2])),
        (
            "integral(1 + 100*exp(1000*(cos(2*pi*(t - 0.41658)) - 1)), t, 0, 1)",
            lambda: 1 + 100 * mp.besseli(0, 1000) * mp.exp(-1000),
        ),
        ("integral(exp(-1e10*(t - 0.31)^2), t, 0, 1)", lambda: mp.sqrt(mp.pi) / 10**5),
        ("integral(cos(t)*exp(integral(cos(s), s, 0, t)), t, 0, 5)", lambda: mp.exp(mp.sin(5)) - 1),
        ("integral(integral(1/s, s, t, t^3), t, 1/2, 3)", lambda: 2 * mp.quad(mp.log, [0.5, 3])),
        ("integral(integral(abs(s), s, -1, t), t, -1, 2)", lambda: mp.mpf(8) / 3),
        ("integral(integral(sin(s*t), s, 0, t), t, 0, 2)", lambda: (mp.euler + mp.log(4) - mp.ci(4)) / 2),
        ("integral(integral(exp(-integral(2, u, s, t)), s, 0, t), t, 0, 1)", lambda: (1 + mp.exp(-2)) / 4),
        ("integral(integral(integral(exp(u), u, 0, s), s, 0, t), t, 0, 1)", lambda: mp.e - 2.5),
        ("integral(t, t, 0, integral(exp(t), t, 0, 1))", lambda: (mp.e - 1) ** 2 / 2),
    ],
)
def test_point_data_give_sixteen_digits(text, expected):
    assert_tight(text, expected())


def test_precision_carries_over():
    with mp.workdps(250):
        lo, hi = bounds("integral(exp(-t^2), t, 0, 1)", bits=700)
        assert lo < mp.sqrt(mp.pi) * mp.erf(1) / 2 < hi < lo + mp.mpf(10) ** -200


def random_integrand(rng, depth):
    """A smooth function of t and p, as text and for mpmath."""
    if depth == 0:
        n = rng.randint(1, 3)
        return rng.choice([("t", lambda t, p: t), ("p*t", lambda t, p: p * t), (f"(t - {n})", lambda t, p: t - n)])
    (a, f), (b, g) = random_integrand(rng, depth - 1), random_integrand(rng, rng.randrange(depth))
    return rng.choice(
        [
            (f"({a} + {b})", lambda t, p: f(t, p) + g(t, p)),
            (f"{a}*{b}", lambda t, p: f(t, p) * g(t, p)),
            (f"{a}/(2 + cos({b}))", lambda t, p: f(t, p) / (2 + mp.cos(g(t, p)))),
            (f"exp(sin({a}))", lambda t, p: mp.exp(mp.sin(f(t, p)))),
            (f"log(1 + ({a})^2)", lambda t, p: mp.log(1 + f(t, p) ** 2)),
            (f"sqrt(2 + tanh({a}))", lambda t, p: mp.sqrt(2 + mp.tanh(f(t, p)))),
        ]
    )


@pytest.mark.parametrize("seed", range(30))
def test_random_boxes_hold_the_values_at_their_corners(seed):
    rng = random.Random(seed)
    text, function = random_integrand(rng, 2)
    width = rng.choice([0, 0, 1e-12, 1e-3, 1])
    ranges = {name: (lo := rng.uniform(-2, 2), lo + width * rng.random()) for name in "abp"}
    lo, hi = bounds(f"integral({text}, t, a, b)", **ranges)
    for _ in range(3):
        a, b, p = (mp.mpf(rng.choice(ranges[name])) for name in "abp")
        assert lo - 1e-22 <= mp.quad(lambda t: function(t, p), mp.linspace(a, b, 9)) <= hi + 1e-22  # noqa: B023
    assert hi - lo < 1e-15 + 1000 * width


@pytest.mark.parametrize("bits", [16, 20, 28])
def test_remainders_are_counted_when_they_dominate(bits, monkeypatch):
    """With one piece and few nodes, the sum alone is far from the integral."""
    monkeypatch.setattr(quadrature, "_MAX_PIECES", 1)
    for text, expected in [
        ("integral(t^8, t, -1, 1)", mp.mpf(2) / 9),
        ("integral(-t^8 + p, t, 0, 2)", -mp.mpf(512) / 9),
        ("integral(2 - t^8, t, -1, 1)", 4 - mp.mpf(2) / 9),
        ("integral(integral(1 + s^7, s, 0, t), t, 0, 2)", 2 + mp.mpf(512) / 72),
        ("integral(integral(s^3*t^4, s, 0, t), t, 0, 2)", mp.mpf(512) / 36),
    ]:
        lo, hi = bounds(text, bits, p=(0, 0))
        assert -mp.inf < lo <= expected <= hi < mp.inf


def test_unbounded_ends_and_parameters():
    lo, hi = bounds("integral(exp(-t), t, 0, b)", b=(1, None))
    assert 0.63 < lo <= 1 - mp.exp(-1) and hi >= 1
    lo, hi = bounds("integral(exp(t), t, 0, b)", b=(None, -1))
    assert lo <= -1 and mp.exp(-1) - 1 <= hi < -0.63
    lo, hi = bounds("integral(p*t, t, 0, 1)", p=(1, None))
    assert 0.4 < lo <= 0.5 and hi == mp.inf
    assert bounds("integral(1, t, a, b)") == (-mp.inf, mp.inf)


def test_only_defined_paths_count():
    lo, hi = bounds("integral(sqrt(t), t, a, 1)", a=(-1, 0.25))
    assert 0.5 < lo <= mp.mpf(7) / 12 and mp.mpf(2) / 3 <= hi < 2


def test_a_kink_that_moves_with_a_parameter():
    lo, hi = bounds("integral(abs(t - p), t, 0, 1)", p=(0.25, 0.5))
    assert 0 < lo <= 0.25 and 0.3125 <= hi


def test_unknown_functions_and_poles_give_no_bound():
    assert bounds("integral(unknown(t), t, 0, 1)") == (-mp.inf, mp.inf)
    assert bounds("integral(1/(t - 1/3), t, 0, 1)") == (-mp.inf, mp.inf)


@pytest.mark.parametrize("work", [0, 300, 3000, 30_000])
def test_running_out_of_work_stays_sound(work, monkeypatch):
    monkeypatch.setattr(quadrature, "_MAX_WORK", work)
    lo, hi = bounds("integral(sin(1000*t), t, 0, 1)")
    assert lo <= (1 - mp.cos(1000)) / 1000 <= hi


def test_the_callers_settings_neither_matter_nor_change():
    text, saved = "integral(exp(integral(cos(s), s, 0, t)), t, 0, 3)", (ctx.prec, ctx.cap)
    first = bounds(text)
    ctx.cap = 2
    try:
        assert bounds(text) == first and (ctx.prec, ctx.cap) == (saved[0], 2)
    finally:
        ctx.cap = saved[1]


@pytest.mark.parametrize(
    "text, ranges, expected",
    [
        ("integral(1/(t^2 - t + 1), t, 0, 3)", {}, True),
        ("integral(sqrt(t), t, 0, b)", {"b": (0, None)}, True),
        ("integral(log(t), t, 2, b)", {"b": (0.5, 3)}, True),
        ("integral(log(t), t, 2, b)", {"b": (0, 3)}, False),
        ("integral(1/(t - 1/3), t, 1, 0)", {}, False),
        ("integral(1/(t - 1/3)^2, t, 0, 1)", {}, False),
        ("integral(1/(t - p), t, 0, 1)", {"p": (1.01, 2)}, True),
        ("integral(1/(t - p), t, 0, 1)", {"p": (1, 2)}, False),
        ("integral(1/(1e30 - t), t, 0, b)", {"b": (1, None)}, False),
        ("integral(1/(1 + integral(1/(2 + cos(s)), s, 0, t)), t, 0, 5)", {}, True),
        ("integral(integral(1/(s - 1/3), s, 0, t), t, 0, 1)", {}, False),
    ],
)
def test_defined_along_the_path(text, ranges, expected):
    assert regular_on(defined(term(text)), box_of(ranges), {}) is expected


def test_smooth_along_the_path():
    condition = smooth(term("integral(abs(t - 2), t, 0, b)"), "b")
    assert regular_on(condition, box_of({"b": (1, 1.9)}), {})
    assert not regular_on(condition, box_of({"b": (1, 2)}), {})


def test_other_universal_formulas_are_refused():
    t = var("t#1")
    outside, positive = t * (t - 1), Sign(t + 1, POS)
    assert quadrature.regular_along(All("t#1", Or((Sign(outside, POS), positive))), {})
    for body in [
        positive,
        Or((Sign(outside, NEG), positive)),
        Or((Sign(t * (1 - t), POS), positive)),
        Or((Sign(t * (t + -2 * t), POS), positive)),
        Or((Sign(t * (var("y") - 1), POS), positive)),
        Or((Sign(t * (t - build("log", var("y"))), POS), Sign(build("exp", t), POS))),
        Or((Sign(outside, POS), Sign(build("rpow", t - 2, term("1/2")), NONNEG))),
    ]:
        assert not quadrature.regular_along(All("t#1", body), {})
