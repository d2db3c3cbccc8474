"""Write certificates without the prover, so that the kernel's tests do not depend on its heuristics."""

from flint import fmpq

from harvestproofs.kernel.expressions import Expressions, Scope
from harvestproofs.kernel.formulas import FALSE, All, And, Or, Some, free_names
from harvestproofs.kernel.intervals import Range
from harvestproofs.kernel.paving import Paving
from harvestproofs.kernel.provisos import Provisos
from harvestproofs.kernel.rules import RULES
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.syntax import parse
from harvestproofs.kernel.terms import HOLE, KINKS, NEG, POS, ZERO, num, switch, var, walk
from harvestproofs.records.encoding import certificate


def term(text, **values):
    return Expressions(None, []).term(parse(str(text)), Scope(values, "none"), Provisos())


def function(text):
    return term(text, x=HOLE)


def formula(text):
    return Statement(text).proof_goal()[1]


def step(rule, **arguments):
    return {"rule": rule, **arguments}


def written(claim, proof, where=(), verdict="proved", witness=None, **model):
    return certificate(Statement(claim, where=where, **model), verdict, proof, witness)


class Stuck(Exception):
    pass


def follow(goal, first, depth=7):
    """`first`, then routine steps for each goal that it leaves."""
    rule, arguments = first["rule"], {key: item for key, item in first.items() if key != "rule"}
    return [first, *(s for left in RULES[rule](goal, **arguments) for s in routine(left, depth))]


def routine(goal, depth=7):
    """Steps that take a claim apart, deny what is left and bisect until some fact is evidently false."""
    facts, claim = goal
    if facts.absurd or facts.evident(claim):
        return [step("done")]
    if claim == FALSE:
        return _contradiction(goal, depth)
    if isinstance(claim, And):
        return follow(goal, step("each"), depth)
    if isinstance(claim, All):
        return follow(goal, step("fix", name=f"v{len(facts.names | free_names(claim))}"), depth)
    if isinstance(claim, Some):
        options = [step("exhibit", term=num(n)) for n in (0, 1, 2)]
    elif isinstance(claim, Or):
        options = [step("unless", index=len(claim.parts) - 1)]
    else:
        options = [step("deny")]
    for option in options[:-1]:
        try:
            return follow(goal, option, depth)
        except Stuck:
            pass
    return follow(goal, options[-1], depth)


def _contradiction(goal, depth):
    facts = goal.facts
    for fact in facts.table:
        if not facts.signs(fact):
            return follow(goal, step("bound", term=fact, mask=0))
        if (paving := Paving(facts, [fact])).by_coefficients(paving.root, 0):
            return follow(goal, step("pave", terms=[fact], cells=[["c", 0]]))
    for index, fact in enumerate(facts.formulas):
        if isinstance(fact, Or) and not any(_recorded(facts, part) for part in fact.parts):
            return follow(goal, step("either", index=index), depth)
    for test in (switch(t) for t in walk(facts.table) if t.op in KINKS):
        if facts.signs(test) not in (NEG, ZERO, POS) and facts.is_defined(test):
            return follow(goal, step("cases", term=test, masks=[NEG, ZERO, POS]), depth)
    names = sorted(name for name in facts.names if (r := facts.box.get(name, Range())).lo is None or r.lo != r.hi)
    if not depth or not names:
        raise Stuck
    name = names[depth % len(names)]
    lo, hi, _, _ = facts.box.get(name, Range())
    cut = (
        fmpq(0) if lo is None and hi is None else 2 * lo + 1 if hi is None else hi - 1 if lo is None else (lo + hi) / 2
    )
    return follow(goal, step("cases", term=var(name) - cut, masks=[NEG, ZERO, POS]), depth - 1)


def _recorded(facts, part):
    if isinstance(part, And):
        return all(_recorded(facts, inner) for inner in part.parts)
    return part in facts.held or (
        getattr(part, "term", None) in facts.table and not facts.table[part.term] & ~part.mask
    )
