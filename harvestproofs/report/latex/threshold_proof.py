"""The proof of a list of thresholds: one part for each that is listed, and one for each kind that is ruled out."""

from __future__ import annotations

from collections.abc import Sequence

from ...kernel.bifurcations import Family
from ...kernel.facts import Facts
from ...kernel.formulas import TRUE, negate, substitute
from ...kernel.listings import Entry, Listing, Thresholds
from ...kernel.syntax import parse
from ...kernel.terms import var
from .checks import essential
from .listing import placed
from .outline import Passage, summary
from .page import counted, joined, math
from .proof_prose import Prose
from .proof_tree import Step
from .typesetting import typeset

_NOUNS = {"transcritical": "transcritical bifurcation", "border": "border collision", "neutral": r"multiplier $\pm 1$"}
# What kernel/bifurcations.py asks of each kind. <G> is the map or its iterate, and <p> the parameter.
_TESTS = {
    "flip": r"$<G>'(x) = -1$ and $<G>_{xx}<G>_{<p>} + 2<G>_{x<p>} \ne 0$",
    "fold": r"$<G>'(x) = 1$, $<G>_{xx} \ne 0$ and $<G>_{<p>} \ne 0$",
    "transcritical": r"$<G>'(x) = 1$, $<G>_{<p>} = 0$, $<G>_{xx} \ne 0$ and $<G>_{xx}<G>_{<p><p>} < <G>_{x<p>}^2$",
    "neutral": r"$<G>'(x) = \pm 1$",
    "crisis": "$F'(x) > 1$, and a peak $c$ of $F$ with $0 < c < F(c)$ and $F^2(c) = x$",
    "border": "two pieces of $F$ meeting at $x$",
}


def threshold_parts(listing: Listing, root: Step, prose: Prose, out: Passage) -> bool:
    """False, with nothing said, unless the certificate takes the parts of the goal one by one."""
    question, count = listing.question, len(listing.found)
    if not isinstance(question, Thresholds) or root.rule != "each":
        return False
    if len(root.children) != count + len(question.families):
        return False
    name, left_out, plain = parse(question.name), [], []
    proviso = ", but for the stretches left open" * bool(listing.unresolved)
    for entry, step in zip(listing.found, root.children, strict=False):
        if len(out.items()) >= prose.most_parts:
            left_out.append(step)
            continue
        family, inner = question.families[entry.case], out.item()
        inner.say(rf"\emph{{The {_noun([str(entry.kind)], family)} with}} {placed(name, *entry[:2])}.")
        inner.say(_test(entry, family, question, prose))
        with prose.aside():
            prose.part(step, inner)
    for family, step in zip(question.families, root.children[count:], strict=True):
        noun = _noun([kind for kind in family.kinds if kind != "neutral"], family)
        if not step.weight:
            plain.append(noun)
        elif len(out.items()) >= 2 * prose.most_parts:
            left_out.append(step)
        else:
            is_listed = any(question.families[entry.case] is family for entry in listing.found)
            (inner := out.item()).say(rf"\emph{{No {'other ' * is_listed}{noun}{proviso}.}}")
            with prose.aside():
                _rule_out(step, family, listing, question, prose, inner)
    if plain:
        out.say(f"Signs alone rule out any further {joined(list(dict.fromkeys(plain)), 'or')}{proviso}.")
    if left_out:
        out.say(f"We leave out {counted(len(left_out), 'more part')}, in {summary(left_out)}.")
    return True


def _noun(kinds: Sequence[str], family: Family) -> str:
    words = joined([_NOUNS.get(kind, kind) for kind in kinds], "or") or "size at which the value of $F$ is in doubt"
    return words + " away from 0" * ("transcritical" in kinds) if family.unknowns else f"{words} at 0"


def _test(entry: Entry, family: Family, question: Thresholds, prose: Prose) -> str:
    if not family.unknowns:
        maps = [f.term for f in prose.wording.notation.functions if f.name == "F"][:1]
        start = prose.work.at_zero(maps[0], Facts()) if maps else ""
        need = f"We need the limit of $F(x)/x$ at 0 to {'be' if entry.kind == 'neutral' else 'pass through'} 1"
        return prose.sentence(need + (f"; here {start}" if start else ""))
    G, point = "F", "an equilibrium $x > 0$"
    if question.period > 1:
        G, point = f"(F^{{{question.period}}})", "a cycle with greatest point $x$ and"
    test = _TESTS[str(entry.kind)].replace("<G>", G).replace("<p>", f"{{{typeset(question.name).tex}}}")
    return f"We need {point} with {test}."


def _rule_out(start: Step, family: Family, listing: Listing, question: Thresholds, prose: Prose, out: Passage) -> None:
    """Supposes that there is such a threshold, which is plainer than to deny a disjunction."""
    step, names = start, []
    while step.rule == "fix":
        names.append(step.arguments["name"])
        step = step.children[0]
    if step.rule == "have" and not step.children[1].weight:  # the same claim, in other words
        step = step.children[0]
    unknowns = [question.unknown, *family.unknowns]
    is_paved = step.rule == "unless" and step.children[0].rule == "pave" and step.weight == 1
    if not (step.rule == "deny" or is_paved) or len(names) != len(unknowns) or prose.is_long(step):
        prose.part(start, out, is_stated=False)
        return
    supposed = question.bound(negate(family.absent))
    for unknown, name in zip(unknowns, names, strict=True):
        supposed = substitute(supposed, unknown.data, var(name))
    supposed = essential(supposed, Facts())
    allowed = question.allowed(family, listing.found, listing.unresolved)
    outside = ["the enclosures of this kind"] * any(entry.kind in family.kinds for entry in listing.found)
    if "border" not in family.kinds and any(entry.kind == "border" for entry in listing.found):
        outside.append("the enclosures of border collisions")
    outside += ["the stretches left open"] * bool(listing.unresolved)
    value = math(names[0]) if names[0] == question.name else f"value {math(names[0])} of {math(question.name)}"
    place = f"for some {value}" + f" outside {joined(outside)}" * bool(allowed)
    prose.assumed.append(negate(step.goal.claim))
    out.say(prose.sentence(f"Suppose that {'there is one' if supposed == TRUE else prose.clause(supposed)} {place}"))
    prose.argue(step.children[0], out)
    if is_paved and step.children[0].children:
        out.say("This contradicts the supposition.")
