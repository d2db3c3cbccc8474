"""The derivation of a retired theorem goes through for awkward arguments, whether or not its hypotheses are true."""

import pytest

from harvestproofs.kernel.expressions import Expressions, Scope
from harvestproofs.kernel.facts import Facts
from harvestproofs.kernel.formulas import And, conj, defined
from harvestproofs.kernel.intervals import DEFAULT_BITS, precision
from harvestproofs.kernel.provisos import Provisos
from harvestproofs.kernel.rules import RULES, Goal
from harvestproofs.kernel.syntax import parse
from harvestproofs.kernel.terms import HOLE
from harvestproofs.records.retired import bridges, statements
from harvestproofs.records.retired.writer import Writer


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("enveloping", "r*sqrt(x); r^b; 1/4; 2*r^b"),
        ("enveloping", "piecewise(r*x^b, x < T, r*x/(1 + x^b), x < 2*T, log(x)); log(r)/a; s"),
        ("log_convexity", "x*integral(exp(-t*x), t, 0, 1); log(r)/a"),
        ("log_convexity", "piecewise(x/(x + a), piecewise(1/x, x > 1, x^b) < T, x*exp(-x)); k"),
        ("jensen_timing", "tanh(r*x); c*a; t; log(r)"),
        ("jensen_timing", "max(0, r*x*exp(-x) - T); 0; t; 1"),
    ],
)
def test_the_steps_lead_from_the_hypotheses_to_the_conclusion(name, text):
    scope = Scope({"x": HOLE}, "none")
    terms = [Expressions(None, []).term(parse(part), scope, Provisos()) for part in text.split(";")]
    with precision(DEFAULT_BITS):
        hypotheses, conclusion = getattr(statements, name)(*terms)
        facts = Facts().assume(And((conj(*map(defined, terms[1:])), *hypotheses)))
        pending, writer = [Goal(facts, conclusion)], Writer(0)
        getattr(bridges, name)(writer, pending[0], *terms)
        for step in writer.steps:
            pending += reversed(RULES[step.pop("rule")](pending.pop(), **step))
    assert pending == []
