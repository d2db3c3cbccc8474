"""derive against the formulas printed in the papers, and against mpmath."""

import random
import signal

import mpmath
import pytest
import sympy

import harvestproofs as hp
from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.syntax import parse
from harvestproofs.language.request import build_statement
from harvestproofs.records.outcomes import Decision
from harvestproofs.running.stopping import Overran, Stopped
from harvestproofs.symbolic import derive
from harvestproofs.symbolic.pieces import Model
from harvestproofs.symbolic.results import TOPICS, Derivation, TopicEnded
from harvestproofs.symbolic.to_sympy import to_sympy

gamma, r, x, z = sympy.symbols("gamma r x z")


def unconfirmed(map, harvest="none", where=(), topics=TOPICS):
    """The algebra alone, in this process."""
    model = Model(build_statement("0 = 0", map, harvest, where))
    return Derivation({}, [result for topic in topics for result in derive.WORK[topic](model)])


def value(derivation, kind, *case):
    (result,) = derivation.find(kind, *case)
    return to_sympy(parse(result.value))


def printed_quartic(g):
    """Franco, Logemann, Perán and Segura (2017), eq. 8 and 9."""
    coefficients = [
        -9 * (g**2 + 4 * g - 4),
        6 * (2 - g) * (g**2 + 4 * g - 4),
        -(g**4) + 6 * g**3 + 30 * g**2 - 72 * g + 36,
        2 * (2 - g) * (1 - g) * (g**2 + 3 * g - 3),
        (g - 1) ** 2 * (-(g**2) - 2 * g + 2),
    ]
    return sum(a * z**k for k, a in enumerate(coefficients))


@pytest.fixture(scope="module")
def ricker_seno():
    return unconfirmed("ricker", "seno")


def test_the_ricker_efforts(ricker_seno):
    assert value(ricker_seno, "transcritical") == 1 - sympy.exp(-r)
    assert value(ricker_seno, "flip", "theta = 0") == 1 - sympy.exp(2 - r)
    assert ricker_seno.find("stability", "theta = 1")[0].formulas == ["1 - exp(2 - r) < gamma < 1 - exp(-r)"]
    assert ricker_seno.find("flip_equation") and not ricker_seno.find("flip")


def test_the_quartic_its_discriminant_and_the_sextic(ricker_seno):
    assert sympy.expand(value(ricker_seno, "polynomial") - printed_quartic(gamma)) == 0
    found = ricker_seno.find("discriminant")[0].as_sympy()
    printed = 432 * (gamma**2 + 4 * gamma - 4) ** 3 * (gamma - 1) ** 6
    assert sympy.simplify(found["Delta"] / printed) == sympy.Function("Q")(gamma)
    assert sympy.expand(printed * found["Q(gamma)"] - sympy.discriminant(printed_quartic(gamma), z)) == 0
    enclosures = [formula.split(" < ")[::2] for formula in ricker_seno.find("roots")[0].formulas]
    roots = [root for root in sympy.real_roots(found["Q(gamma)"]) if 0 <= root < 1]
    assert len(roots) == len(enclosures) == 3
    assert all(sympy.Rational(lo) < root < sympy.Rational(hi) for root, (lo, hi) in zip(roots, enclosures, strict=True))


@pytest.mark.parametrize(
    ("map", "harvest", "where", "letter"),
    [
        ("x*exp(a*(1 - x/K))", "seno", ["a > 0", "K > 0"], "gamma"),
        ("s*x*exp(-b*x)", "seno", ["s > 0", "b > 0"], "gamma"),
        ("t*(1-h)*x*exp(a - a*x) + (1-t)*(1-h)*x*exp(a - a*(1-h)*x)", "none", ["a > 0", "0<h<1", "0<=t<=1"], "h"),
    ],
)
def test_the_quartic_does_not_depend_on_the_letters(map, harvest, where, letter):
    derivation = unconfirmed(map, harvest, where, ["schwarzian"])
    assert sympy.expand(value(derivation, "polynomial") - printed_quartic(sympy.Symbol(letter))) == 0


def holds(condition, point):
    tree = parse(condition)
    is_real = all(to_sympy(side).subs(point).evalf().is_real for side in tree.children)
    return is_real and bool(to_sympy(tree).subs(point))


def applicable(results, point):
    """The values of the results whose provisos hold at a point."""
    found = [result for result in results if all(holds(condition, point) for condition in result.provided)]
    return [{name: float(formula.subs(point)) for name, formula in result.as_sympy().items()} for result in found]


def zeros(function):
    grid = [mpmath.mpf(10) ** (k / 100) * 1.0001 for k in range(-500, 250)]
    signs = [function(t) > 0 for t in grid]
    pairs = [(a, b) for a, b, s, t in zip(grid, grid[1:], signs, signs[1:], strict=False) if s != t]
    return [float(mpmath.findroot(function, pair, solver="anderson")) for pair in pairs]


exp = mpmath.exp
RANGES = {"r": (1.2, 4), "beta": (1, 4), "gamma": (0, 0.5), "T": (0.3, 2), "c": (0.1, 0.9)}
MODELS = [
    ("x^2*exp(r*(1 - x))", "after", ["r > 0"], lambda t, p: (1 - p["gamma"]) * t**2 * exp(p["r"] * (1 - t))),
    ("allee-beverton-holt", "after", [], lambda t, p: (1 - p["gamma"]) * 2 * p["r"] * t**2 / (1 + p["beta"] * t**2)),
    ("maynard-smith", "before", [], lambda t, p: p["r"] * (s := (1 - p["gamma"]) * t) / (1 + s ** p["beta"])),
    (
        "r*x*(1 + x)^(-beta)",
        "after",
        ["r>0", "beta>0"],
        lambda t, p: (1 - p["gamma"]) * p["r"] * t / (1 + t) ** p["beta"],
    ),
    ("x*(r - beta*log(x))", "none", ["r > 0", "beta > 0"], lambda t, p: t * (p["r"] - p["beta"] * mpmath.log(t))),
    ("ricker", "limiter-after", [], lambda t, p: min(t * exp(p["r"] * (1 - t)), p["T"])),
    ("ricker", "limiter-before", [], lambda t, p: min(t, p["T"]) * exp(p["r"] * (1 - min(t, p["T"])))),
    ("beverton-holt", "target-after", [], lambda t, p: (1 - p["c"]) * p["r"] * t / (1 + t) + p["c"] * p["T"]),
]


@pytest.mark.parametrize(("map", "harvest", "where", "F"), MODELS, ids=[f"{m[0]} {m[1]}" for m in MODELS])
def test_every_equilibrium_and_its_multiplier(map, harvest, where, F):
    derivation, chance, seen = unconfirmed(map, harvest, where, ["equilibria", "multiplier"]), random.Random(1), 0
    for _ in range(5):
        p = {name: chance.uniform(*ends) for name, ends in RANGES.items()}
        point = p | {"alpha": 2 * p["r"]}
        expected = zeros(lambda t, p=p: F(t, p) - t)
        found = sorted(v for row in applicable(derivation.find("equilibrium"), point) for v in row.values())
        assert found == pytest.approx(expected)
        slopes = sorted(float(mpmath.diff(lambda t, p=p: F(t, p), k)) for k in expected)
        found = sorted(v for row in applicable(derivation.find("multiplier"), point) for v in row.values())
        assert found == pytest.approx(slopes, abs=1e-6)
        seen += len(expected)
    assert seen


def test_the_quota_thresholds_need_lamberts_function():
    derivation, point = unconfirmed("ricker", "quota", topics=["efforts"]), {"r": 2.6, "theta": 0.7}

    def quota(level, start):
        y = mpmath.findroot(lambda y: (1 - 2.6 * y) * exp(2.6 * (1 - y)) - level, start)
        return pytest.approx(float(y * exp(2.6 * (1 - y)) - y))

    assert [row["d_flip"] for row in applicable(derivation.find("flip"), point)] == [quota(-1, 0.5)]
    assert [row["d_fold"] for row in applicable(derivation.find("fold"), point)] == [quota(1, 0.3)]


def test_both_ends_of_the_ricker_clark_bubble():
    derivation = unconfirmed("ricker-clark", "after", topics=["efforts"])
    rows = applicable(derivation.find("flip"), {"r": 4, "alpha": 0.55})

    def multiplier(g):
        k = 1 - mpmath.log((1 / (1 - g) - 0.55) / 0.45) / 4
        return mpmath.diff(lambda t: (1 - g) * t * (0.55 + 0.45 * exp(4 * (1 - t))), k)

    expected = [float(mpmath.findroot(lambda g: multiplier(g) + 1, start)) for start in (0.2, 0.6)]
    assert sorted(row["gamma_flip"] for row in rows) == pytest.approx(expected)


@pytest.mark.parametrize("formula", ["x*exp(r*(1 - x))", "r*x/(1 + x^4)", "r*x^2*exp(-x)", "r*x*(1 + x)^(-r)"])
def test_the_schwarzian_and_the_critical_points(formula):
    derivation, f = (
        unconfirmed(formula, where=["r > 1"], topics=["critical_points", "schwarzian"]),
        to_sympy(parse(formula)),
    )
    expected = f.diff(x, 3) / f.diff(x) - 1.5 * (f.diff(x, 2) / f.diff(x)) ** 2
    point = {r: 2.5, x: 1.3}
    assert float(value(derivation, "schwarzian").subs(point)) == pytest.approx(float(expected.subs(point)))
    peaks = zeros(sympy.lambdify(x, f.diff(x).subs(r, 2.5), "mpmath"))
    assert [row["x"] for row in applicable(derivation.find("critical_point"), {r: 2.5})] == pytest.approx(peaks)


def test_an_equation_without_a_closed_form_is_not_called_empty():
    derivation = unconfirmed("x*exp(sin(x)) + 1/10", topics=["equilibria"])
    assert [result.kind for result in derivation.results] == ["equilibrium_equation"]


def test_a_confirmed_result_has_a_certificate_of_its_claim():
    derivation = hp.derive("ricker", "after", timeout=50).derivation
    assert derivation.complete and derivation.find("transcritical")[0].confirmed
    for result in derivation.as_json()["results"]:
        assert result["confirmed"] == (result["certificate"] is not None) == (result["reason"] is None)
        if result["confirmed"]:
            verified = verify(result["certificate"])
            assert verified.verdict == "proved"
            where = derivation.model["where"] + result["where"]
            assert verified.statement.text == derivation.model | {"claim": result["claim"], "where": where}
    assert "gamma_star = 1 - exp(-r)" in derivation.text()


@pytest.mark.parametrize("decision", [Decision("refuted", {"verdict": "refuted"}, {"r": "1"}), Decision("undecided")])
def test_only_a_proof_confirms(decision, monkeypatch):
    monkeypatch.setattr(derive, "decide", lambda statement, **options: decision)
    result = unconfirmed("ricker", topics=["model"]).results[0]
    assert derive._confirm(result, build_statement("0 = 0", "ricker").text, 5)[0] is None


def test_a_time_out_lists_what_is_unfinished():
    derivation = hp.derive("ricker", "seno", timeout=1e-300).derivation
    assert not derivation.complete and not derivation.results
    assert [entry["topic"] for entry in derivation.as_json()["unfinished"]] == list(TOPICS)


def test_a_slow_topic_gives_way_to_the_next(monkeypatch):
    def endless(model):
        yield from derive.harvested_map(model)
        while True:
            pass

    monkeypatch.delattr(signal, "setitimer", raising=False)  # as on Windows
    monkeypatch.setattr(derive, "WORK", {"model": endless, "equilibria": derive.equilibria})
    statement, handler = build_statement("0 = 0", "ricker"), signal.getsignal(signal.SIGINT)
    derivation = Derivation.begun(statement.text)
    derive.derive_model(statement, timeout=6, report=derivation.record)
    assert "model" in derivation.unfinished and derivation.find("map")
    assert value(derivation, "equilibrium") == 1 and signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize(
    ("ending", "reason"), [(Overran("late"), "the time ran out"), (Stopped("lost"), "the work stopped early: lost")]
)
def test_what_was_found_is_kept_when_the_child_is_killed(ending, reason, monkeypatch):
    def killed(task, limit, report, **_):
        report(unconfirmed("ricker", topics=["model"]).results[0])
        report(TopicEnded("model"))
        raise ending

    monkeypatch.setattr("harvestproofs.api.run", killed)
    derivation = hp.derive("ricker").derivation
    assert [(result.kind, result.reason) for result in derivation.results] == [("map", reason)]
    assert derivation.unfinished == dict.fromkeys(list(TOPICS)[1:], reason)


@pytest.mark.parametrize(("map", "where", "message"), [(None, [], "needs a map"), ("ricker", ["r < 0"], "no point")])
def test_bad_input(map, where, message):
    with pytest.raises(InputError, match=message):
        hp.derive(map, where=where)


@pytest.mark.slow
def test_a_stability_condition_keeps_the_equation_of_its_root():
    """At the equilibrium u = (1 - gamma) x has u^q = 1 + log(1 - gamma)/r, and the multiplier is 1 - r q u^q."""
    arguments = "x*exp(r*(1-x^q))", "before", ["r>0", "q>0"]
    (result,) = unconfirmed(*arguments, topics=["stability"]).results
    lower, _, upper = parse(result.formulas[0]).children
    point = {"r": 3, "q": 2}
    assert [float(to_sympy(end).subs(point)) for end in (lower, upper)] == pytest.approx([1 - exp(-2), 1 - exp(-3)])
    assert derive._confirm(result, build_statement("0 = 0", *arguments).text, 60)[0]["verdict"] == "proved"


def test_stability_is_claimed_of_the_equilibrium_that_is_printed():
    """The multiplier is 1 - 2a at 1, but 1 - 6a at the largest equilibrium, 3."""
    arguments = "x - x*(x - 1)*(x - 2)*(x - 3)*a", "none", ["a in (0, 1)", "x < 3/2"]
    (result,) = unconfirmed(*arguments, topics=["stability"]).results
    assert derive._confirm(result, build_statement("0 = 0", *arguments).text, 60)[0]["verdict"] == "proved"


@pytest.mark.parametrize(
    ("map", "topic", "kind", "exception"),
    [
        ("r*x", "equilibria", "no_equilibrium", {"r": 2, "gamma": sympy.S.Half}),
        ("x^q", "critical_points", "no_critical_point", {"q": 0}),
        ("2*x^q", "efforts", "no_flip", {"q": -1}),
    ],
)
def test_a_denial_excludes_the_parameters_at_which_it_fails(map, topic, kind, exception):
    found = unconfirmed(map, "after", topics=[topic]).find(kind)
    assert found and not any(all(holds(condition, exception) for condition in result.provided) for result in found)


def test_the_growth_at_zero_is_claimed_on_its_own_piece():
    arguments = "min(2*x/(1 + x^q), 1/2)", "none", ["q > 0"]
    (result,) = unconfirmed(*arguments, topics=["efforts"]).find("growth_at_zero")
    assert result.value == "2"
    assert derive._confirm(result, build_statement("0 = 0", *arguments).text, 60)[0]["verdict"] == "proved"
